#include "solvers/driver/score.h"

double score_mescd(const struct run_plan *plan, const double *y, const double *reference)
{
    return digits_mescd(&(struct scoring){&plan->def, y, reference, plan->mescd_floor});
}

struct worst_digits score_index_one(const struct run_plan *plan, const double *y,
                                    const double *reference)
{
    struct scoring scoring = {&plan->def, y, reference, plan->mescd_floor};
    double worst = 0;
    int component = 0;
    for (int i = 0; i < plan->n; i++) {
        double error = plan->def.index[i] == 1 ? digits_mixed_error(&scoring, i) : 0;
        if (error > worst)
            worst = error, component = i;
    }
    return (struct worst_digits){digits_of_error(worst), component};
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
    struct scoring scoring = {&plan->def, result->y, result->reference, plan->mescd_floor};
    result->digits = ARENA_NEW(plan->arena, struct component_digits, plan->n);
    result->scd = digits_scd(&scoring, result->digits);
    result->mescd = digits_mescd(&scoring);
}
