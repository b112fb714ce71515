#include "problems/digits.h"

#include <math.h>

/* A smaller reference has no relative error. */
static const double LEAST_REFERENCE = 1e-200;

double digits_of_error(double error)
{
    return error == 0 ? 16 : 0.0 - log10(error);
}

double digits_mixed_error(const struct scoring *scoring, int i)
{
    double reference = scoring->reference[i];
    return fabs(scoring->y[i] - reference) / (scoring->floor[i] + fabs(reference));
}

double digits_mescd(const struct scoring *scoring)
{
    double worst = 0;
    for (int i = 0; i < scoring->problem->neqn; i++)
        worst = fmax(worst, digits_mixed_error(scoring, i));
    return digits_of_error(worst);
}

double digits_scd(const struct scoring *scoring, struct component_digits *listing)
{
    const ivp_problem *p = scoring->problem;
    for (int k = 0; k < p->nscd; k++)
        listing[p->scd_components[k] - 1].in_scd = true;
    double worst = NAN; /* stays so if no component counts */
    for (int i = 0; i < p->neqn; i++) {
        struct component_digits *row = &listing[i];
        double reference = scoring->reference[i], error = fabs(scoring->y[i] - reference);
        bool has_relative = fabs(reference) >= LEAST_REFERENCE;
        double relative = has_relative ? error / fabs(reference) : NAN;
        row->in_scd = (row->in_scd || !p->nscd) && (has_relative || p->scd_absolute);
        row->mixed = error > 0 ? digits_of_error(digits_mixed_error(scoring, i)) : NAN;
        row->absolute = error > 0 ? digits_of_error(error) : NAN;
        row->relative = error > 0 ? digits_of_error(relative) : NAN;
        if (row->in_scd)
            worst = fmax(worst, p->scd_absolute ? error : relative);
    }
    return digits_of_error(worst);
}
