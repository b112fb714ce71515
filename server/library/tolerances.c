#include "server/library/tolerances.h"

#include "server/formats/json_values.h"
#include "server/library/published.h"

#include <glib.h>
#include <math.h>
#include <stdlib.h>

static double last_exponent(const ivp_ladder *ladder)
{
    return ladder->first_exponent + (double)ladder->m_max / MAX(ladder->steps_per_decade, 1);
}

int tolerances_of_ladder(const ivp_ladder *ladder, double rtols[MAX_RUNGS])
{
    int count = CLAMP(ladder->m_max, 0, MAX_RUNGS - 1) + 1;
    for (int m = 0; m < count; m++)
        rtols[m] = pow(10, -ladder->first_exponent - (double)m / MAX(ladder->steps_per_decade, 1));
    return count;
}

double tolerance_usual(const char *builtin, const ivp_ladder *ladder)
{
    double usual = pow(10, -fmin(fmax(6, ladder->first_exponent), last_exponent(ladder)));
    double nearest = INFINITY;
    json_t *rows = published_rows(builtin), *row = NULL;
    size_t i = 0;
    json_array_foreach (rows, i, row) {
        double distance = fabs(log10(number_at(row, "rtol")) + 7);
        if (distance < nearest) {
            nearest = distance;
            usual = number_at(row, "rtol");
        }
    }
    return usual;
}

static int looser_first(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x < y) - (x > y);
}

void tolerances_sort(double *rtols, int count)
{
    if (count > 1)
        qsort(rtols, count, sizeof *rtols, looser_first);
}

static int add_distinct(double *rtols, int count, double rtol)
{
    for (int i = 0; i < count; i++)
        if (fabs(rtols[i] - rtol) <= 1e-9 * rtol)
            return count;
    rtols[count] = rtol;
    return count + 1;
}

void tolerances_of_scorecard(const char *builtin, const ivp_ladder *ladder,
                             double rtols[SCORECARD_TOLERANCES])
{
    double found[MAX_RUNGS];
    int count = 0;
    json_t *rows = published_rows(builtin);
    for (size_t i = 0; i < json_array_size(rows) && count < MAX_RUNGS; i++)
        count = add_distinct(found, count, number_at(json_array_get(rows, i), "rtol"));

    /* Three decades apart, as in most of the report's tables, where the ladder is that long. */
    double first = ceil(ladder->first_exponent),
           last = fmax(floor(last_exponent(ladder)), first + 2);
    const double exponents[] = {first, fmin(first + 6, last), fmin(first + 3, last), first + 1};
    for (size_t i = 0; i < G_N_ELEMENTS(exponents) && count < SCORECARD_TOLERANCES; i++)
        count = add_distinct(found, count, pow(10, -exponents[i]));

    tolerances_sort(found, count);
    for (int i = 0; i < SCORECARD_TOLERANCES; i++)
        rtols[i] = found[MAX(count - SCORECARD_TOLERANCES + i, 0)];
}
