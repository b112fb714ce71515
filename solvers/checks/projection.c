#include "solvers/checks/projection.h"

#include <float.h>
#include <string.h>

enum { MOST_ITERATIONS = 60, MOST_HALVINGS = 20 };

/* The sum of each row's entries, weighed by the sizes of y. */
static double *row_sizes(const struct projection *s, struct pencil_entries matrix)
{
    double *sizes = inspector_vector(s->inspector);
    for (int j = 0; j < s->n; j++)
        for (int e = matrix.column_start[j]; e < matrix.column_start[j + 1]; e++)
            sizes[matrix.row[e]] += fabs(matrix.value[e]) * typical_size(s->plan, j, s->at.y[j]);
    return sizes;
}

double projection_rate(const struct projection *s)
{
    const double *mass = row_sizes(s, pencil_mass(s->pencil));
    const double *jacobian = row_sizes(s, pencil_jacobian(s->pencil));
    double rate = 1 / (plan_boundary(s->plan, 1) - plan_start(s->plan));
    for (int i = 0; i < s->n; i++)
        if (mass[i] > 0)
            rate = fmax(rate, jacobian[i] / mass[i]);
    return rate;
}

bool projection_factor(struct projection *s, double sigma)
{
    s->sigma = sigma;
    return real_lu_factor(s->lu, sigma);
}

void projection_apply(const struct projection *s, const double *x, double *out)
{
    pencil_mass_times(s->pencil, x, out);
    for (int i = 0; i < s->n; i++)
        out[i] *= s->sigma;
    real_lu_solve(s->lu, out);
}

bool projection_evaluate(struct projection *s)
{
    return system_residual(&s->inspector->system, s->at.t, s->at.y, s->at.yp, s->r);
}

void projection_split(struct projection *s)
{
    memcpy(s->jump, s->r, s->n * sizeof(double));
    real_lu_solve(s->lu, s->jump);
    projection_apply(s, s->jump, s->slope_error);
    for (int i = 0; i < s->n; i++) {
        s->jump[i] = s->index[i] == 1 ? s->jump[i] - s->slope_error[i] : 0;
        s->slope_error[i] *= has_higher_index(s) ? 0 : s->sigma;
    }
}

struct excess projection_excess(const struct projection *s, const double *change, double least)
{
    struct excess excess = {0, 0};
    for (int i = 0; i < s->n; i++) {
        double y = s->origin->y[i];
        double unit = fmax(plan_tolerance(s->plan, i, y), least * typical_size(s->plan, i, y));
        double size = isnan(change[i]) ? INFINITY : fabs(change[i]) / unit;
        if (size > excess.size)
            excess = (struct excess){size, i};
    }
    return excess;
}

double projection_slope_doubt(const struct projection *s)
{
    double error = 0, size = 0;
    for (int i = 0; i < s->n; i++) {
        double weight = 1 / typical_size(s->plan, i, s->at.y[i]);
        double noise = 1e3 * DBL_EPSILON * s->sigma / SIGMA_PER_RATE;
        error = fmax(error, weight * fabs(s->slope_error[i]) - noise);
        size = fmax(size, weight * typical_slope(s->plan, i, &s->at));
    }
    return error / size;
}

int projection_worst_equation(const struct projection *s)
{
    const double *mass = row_sizes(s, pencil_mass(s->pencil));
    const double *jacobian = row_sizes(s, pencil_jacobian(s->pencil));
    int worst = 0;
    double largest = 0;
    for (int i = 0; i < s->n; i++) {
        double size = fabs(s->r[i]) / (jacobian[i] + s->sigma * mass[i] + DBL_MIN);
        if (size > largest)
            largest = size, worst = i;
    }
    return worst + 1;
}

static void move(struct projection *s, double part)
{
    for (int i = 0; i < s->n; i++) {
        s->at.y[i] += part * s->jump[i];
        s->at.yp[i] += part * s->slope_error[i];
    }
}

static double correction_size(const struct projection *s)
{
    double size = 0;
    for (int i = 0; i < s->n; i++) {
        double change = fabs(s->jump[i]) + fabs(s->slope_error[i]) / s->sigma;
        size = fmax(size,
                    isnan(change) ? INFINITY : change / typical_size(s->plan, i, s->origin->y[i]));
    }
    return size;
}

/* Takes as much of the correction as brings the next one down, by Deuflhard's natural test. */
static bool damped_move(struct projection *s, struct projection *trial)
{
    double size = correction_size(s);
    trial->sigma = s->sigma;
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        double part = ldexp(1, -halvings);
        for (int i = 0; i < s->n; i++) {
            trial->at.y[i] = s->at.y[i] + part * s->jump[i];
            trial->at.yp[i] = s->at.yp[i] + part * s->slope_error[i];
        }
        if (!projection_evaluate(trial))
            continue;
        projection_split(trial);
        if (correction_size(trial) < size || size < 1e-13) {
            move(s, part);
            return true;
        }
    }
    return false;
}

static void take_vectors(struct projection *s)
{
    s->r = inspector_vector(s->inspector);
    s->jump = inspector_vector(s->inspector);
    s->slope_error = inspector_vector(s->inspector);
    s->scratch = inspector_vector(s->inspector);
    s->at = state_copy(s->origin, s->n, s->inspector->arena);
}

bool projection_repair(struct projection *s)
{
    struct projection trial = *s;
    take_vectors(&trial);
    for (int m = 0; m < MOST_ITERATIONS; m++) {
        double jump = projection_excess(s, s->jump, 1e-11).size, doubt = projection_slope_doubt(s);
        if (!damped_move(s, &trial))
            return jump < 1 && doubt < 1e-3;
        if (jump < 1e-3 && doubt < 1e-7)
            return true;
        if (!projection_evaluate(s) || !inspector_jacobian(s->inspector, &s->at) ||
            !projection_factor(s, fmax(s->sigma, SIGMA_PER_RATE * projection_rate(s))))
            return false;
        projection_split(s);
    }
    return projection_excess(s, s->jump, 1e-11).size < 1;
}

bool projection_begin(struct projection *s, struct inspector *inspector, const struct state *origin)
{
    *s = (struct projection){.plan = inspector->plan,
                             .inspector = inspector,
                             .origin = origin,
                             .n = inspector->n,
                             .index = inspector->plan->def.index,
                             .max_index = inspector->system.max_index};
    take_vectors(s);
    if (!inspector_jacobian(inspector, &s->at))
        return false;
    s->pencil = system_pencil(&inspector->system);
    s->lu = real_lu_new(s->pencil);
    return true;
}
