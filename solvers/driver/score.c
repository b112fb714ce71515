#include "solvers/driver/score.h"

/* The MATLAB interface links this file without the rest of the driver. */

/* A smaller reference has no relative error. */
static const double LEAST_REFERENCE = 1e-200;

static double digits_of(double error)
{
    return error == 0 ? 16 : 0.0 - log10(error);
}

static double mixed_error(const struct run_plan *plan, int i, double y, double reference)
{
    return fabs(y - reference) / (plan->mescd_floor[i] + fabs(reference));
}

double score_mescd(const struct run_plan *plan, const double *y, const double *reference)
{
    double worst = 0;
    for (int i = 0; i < plan->n; i++)
        worst = fmax(worst, mixed_error(plan, i, y[i], reference[i]));
    return digits_of(worst);
}

struct worst_digits score_index_one(const struct run_plan *plan, const double *y,
                                    const double *reference)
{
    double worst = 0;
    int component = 0;
    for (int i = 0; i < plan->n; i++) {
        double error = plan->def.index[i] == 1 ? mixed_error(plan, i, y[i], reference[i]) : 0;
        if (error > worst)
            worst = error, component = i;
    }
    return (struct worst_digits){digits_of(worst), component};
}

static double *problem_reference(const struct run_plan *plan, double t)
{
    double *reference = ARENA_NEW(plan->arena, double, plan->n);
    for (int i = 0; i < plan->n; i++)
        reference[i] = NAN;
    plan->def.solut(plan->n, t, reference);
    int bad = 0;
    while (bad < plan->n && isfinite(reference[bad]))
        bad++;
    if (bad == plan->n)
        return reference;
    warn_user(plan->warnings, "bad_reference",
              "solut leaves y(%d) unset or not finite, so the run is not scored. It must set all "
              "%d components.",
              bad + 1, plan->n);
    return NULL;
}

static void list_digits(const struct run_plan *plan, struct solve_result *result)
{
    const ivp_problem *p = &plan->def;
    struct component_digits *digits = ARENA_NEW(plan->arena, struct component_digits, plan->n);
    for (int k = 0; k < p->nscd; k++)
        digits[p->scd_components[k] - 1].in_scd = true;
    double worst = NAN; /* stays so if no component counts */
    for (int i = 0; i < plan->n; i++) {
        double y = result->y[i], reference = result->reference[i], error = fabs(y - reference);
        bool has_relative = fabs(reference) >= LEAST_REFERENCE;
        double relative = has_relative ? error / fabs(reference) : NAN;
        digits[i].in_scd = (digits[i].in_scd || !p->nscd) && (has_relative || p->scd_absolute);
        digits[i].mixed = error > 0 ? digits_of(mixed_error(plan, i, y, reference)) : NAN;
        digits[i].absolute = error > 0 ? digits_of(error) : NAN;
        digits[i].relative = error > 0 ? digits_of(relative) : NAN;
        if (digits[i].in_scd)
            worst = fmax(worst, p->scd_absolute ? error : relative);
    }
    result->digits = digits;
    result->scd = digits_of(worst);
}

void score_result(const struct run_plan *plan, struct solve_result *result)
{
    if (plan->def.solut) {
        result->reference = problem_reference(plan, result->t);
    } else if (plan->options.reference_count) {
        result->reference =
            arena_copy(plan->arena, plan->options.reference, plan->n, sizeof(double));
        result->reference_estimated = true;
    }
    if (!result->reference)
        return;
    list_digits(plan, result);
    result->mescd = score_mescd(plan, result->y, result->reference);
}
