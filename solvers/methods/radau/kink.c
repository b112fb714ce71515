#include "solvers/methods/radau/kink.h"

#include "solvers/jacobian/probe.h"

static const double CLEARANCE = 1e-6; /* from the kink, relative to y */
static const double CONTRAST = 2;     /* between the columns of J on its two sides */

struct kink kink_new(struct integration *run)
{
    size_t n = run->n;
    double *vectors = ARENA_NEW(run->arena, double, 3 * n);
    return (struct kink){vectors, vectors + n, vectors + 2 * n};
}

static double clearance(const struct collocation *step, int j)
{
    return CLEARANCE * probe_typical_size(step->system, step->y, j);
}

static double column_size(struct pencil_entries matrix, int j)
{
    double size = 0;
    for (int e = matrix.column_start[j]; e < matrix.column_start[j + 1]; e++)
        size += fabs(matrix.value[e]);
    return size;
}

/* A jeval takes no increments, so it is asked at a point on that side. */
static bool measure_columns(struct kink *kink, struct collocation *step, const double *yp,
                            double way)
{
    for (int j = 0; j < step->n; j++)
        kink->increments[j] = way * clearance(step, j);
    struct jacobian_point point = {
        .t = step->t, .y = step->y, .yp = yp, .f = step->f, .dy = kink->increments};
    if (step->system->problem->jeval) {
        for (int j = 0; j < step->n; j++)
            step->scratch[j] = step->y[j] + probe_jitter(j) * kink->increments[j];
        point.y = step->scratch;
        point.f = NULL;
    }
    return system_jacobian(step->system, &point);
}

bool kink_find(struct kink *kink, struct collocation *step, const double *yp)
{
    double *above = kink->y;
    if (!measure_columns(kink, step, yp, 1))
        return false;
    for (int j = 0; j < step->n; j++)
        above[j] = column_size(pencil_jacobian(step->system->pencil), j);
    if (!measure_columns(kink, step, yp, -1))
        return false;
    bool found = false;
    for (int j = 0; j < step->n; j++) {
        double below = column_size(pencil_jacobian(step->system->pencil), j);
        kink->stiff_way[j] = (above[j] > CONTRAST * below) - (below > CONTRAST * above[j]);
        found |= kink->stiff_way[j] != 0;
    }
    return found;
}

bool kink_jacobian(struct kink *kink, struct collocation *step, const double *yp, enum side side)
{
    double way = side == SIDE_STIFF ? 1 : -1;
    for (int j = 0; j < step->n; j++) {
        double shift = way * kink->stiff_way[j] * clearance(step, j);
        kink->y[j] = side == SIDE_END ? collocation_end(step)[j] : step->y[j] + shift;
        kink->increments[j] = side == SIDE_END || shift == 0 ? clearance(step, j) / 100 : shift;
    }
    struct jacobian_point point = {.t = side == SIDE_END ? step->t_new : step->t,
                                   .y = kink->y,
                                   .yp = yp,
                                   .dy = kink->increments};
    return system_jacobian(step->system, &point);
}

void kink_displace_guess(const struct kink *kink, struct collocation *step)
{
    const struct radau_tableau *tableau = step->tableau;
    for (int j = 0; j < step->n; j++) {
        double rise = fabs(collocation_end(step)[j] - step->y[j]);
        double shift = kink->stiff_way[j] * (0.1 * rise + 30 / step->inverse_weight[j]);
        for (int i = 0; i < tableau->s; i++) {
            step->z[i * step->ld + j] += shift;
            step->stage_y[i * step->ld + j] += shift;
            for (int k = 0; k < tableau->s; k++)
                step->w[i * step->ld + j] += tableau->from_stages[i][k] * shift;
        }
    }
    for (int i = 0; step->stage_yp && i < tableau->s; i++)
        collocation_stage_slope(step, i, step->stage_yp + (size_t)i * step->ld);
}
