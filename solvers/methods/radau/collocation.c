#include "solvers/methods/radau/collocation.h"

#include "solvers/methods/small.h"

#include <math.h>
#include <string.h>

enum { MOST = RADAU_MOST_STAGES };

/* Each routine is expanded for its number of stages, so that the stages stay in registers. */
#define FOR_STAGES(i) UNROLLED_FOR(i, s)
#define FOR_EACH_S(step, routine)                                                                  \
    ((step)->tableau->s == 3   ? routine(step, 3)                                                  \
     : (step)->tableau->s == 5 ? routine(step, 5)                                                  \
                               : routine(step, 7))

void collocation_create(struct collocation *step, struct integration *run, int most_stages)
{
    size_t ld = padded(run->n);
    step->system = &run->system;
    step->n = run->n;
    step->ld = ld;
    step->vectors = small_vectors(&run->system);
    double **vectors[] = {&step->y,     &step->f,       &step->inverse_weight,
                          &step->error, &step->scratch, &step->scratch_f};
    for (size_t v = 0; v < sizeof vectors / sizeof *vectors; v++)
        *vectors[v] = ARENA_NEW(run->arena, double, ld);
    step->z = ARENA_NEW(run->arena, double, most_stages *ld);
    step->w = ARENA_NEW(run->arena, double, most_stages *ld);
    step->stage_y = ARENA_NEW(run->arena, double, most_stages *ld);
    step->stage_f = ARENA_NEW(run->arena, double, most_stages *ld);
    if (run->system.type == IVP_IDE)
        step->stage_yp = ARENA_NEW(run->arena, double, most_stages *ld);
    step->last.difference = ARENA_NEW(run->arena, double, (most_stages + 1) * ld);

    struct pencil *pencil = system_pencil(step->system);
    step->real = real_lu_new(pencil);
    for (int k = 0; k < most_stages / 2; k++)
        step->complex_parts[k] = complex_lu_new(pencil);
}

bool collocation_factor(struct collocation *step)
{
    const double *lambda = step->tableau->lambda;
    double rate = 1 / step->h;
    bool regular = real_lu_factor(step->real, lambda[0] * rate);
    for (int k = 1; regular && k < step->tableau->s; k += 2)
        regular =
            complex_lu_factor(step->complex_parts[k / 2], lambda[k] * rate, lambda[k + 1] * rate);
    return regular;
}

INLINE void transform(const double (*matrix)[MOST], const vec *in, vec *out, int s)
{
    FOR_STAGES (i) {
        out[i] = matrix[i][0] * in[0];
        FOR_STAGES (j)
            if (j > 0)
                out[i] += matrix[i][j] * in[j];
    }
}

/* G Z / h in the coordinates of W. */
INLINE void differentiate(const struct collocation *step, const vec *w, vec *out, int s)
{
    const double *lambda = step->tableau->lambda;
    double rate = 1 / step->h;
    out[0] = lambda[0] * rate * w[0];
    for (int k = 1; k < s; k += 2) {
        out[k] = lambda[k] * rate * w[k] - lambda[k + 1] * rate * w[k + 1];
        out[k + 1] = lambda[k + 1] * rate * w[k] + lambda[k] * rate * w[k + 1];
    }
}

/* Stores the unknowns for the components from e on, with the points at which f is wanted. */
INLINE void set_stages(struct collocation *step, int e, const vec *z, const vec *w, int s)
{
    FOR_STAGES (i) {
        VEC(step->z + i * step->ld + e) = z[i];
        VEC(step->w + i * step->ld + e) = w[i];
        VEC(step->stage_y + i * step->ld + e) = VEC(step->y + e) + z[i];
    }
    if (step->stage_yp) {
        vec w_slope[MOST], slope[MOST];
        differentiate(step, w, w_slope, s);
        transform(step->tableau->to_stages, w_slope, slope, s);
        FOR_STAGES (i)
            VEC(step->stage_yp + i * step->ld + e) = slope[i];
    }
}

INLINE void predict(struct collocation *step, int s)
{
    const struct collocation_polynomial *last = &step->last;
    double x[MOST];
    FOR_STAGES (i)
        x[i] = step->tableau->c[i] * (step->h / last->h);
    for (int e = 0; e < step->ld; e += LANES) {
        vec z[MOST], w[MOST];
        FOR_STAGES (i)
            z[i] = (vec){0};
        for (int k = last->degree; k > 0; k--)
            FOR_STAGES (i)
                z[i] =
                    (z[i] + VEC(last->difference + k * step->ld + e)) * (x[i] - last->node[k - 1]);
        transform(step->tableau->from_stages, z, w, s);
        set_stages(step, e, z, w, s);
    }
}

VECTORISED void collocation_predict(struct collocation *step, bool extrapolate)
{
    if (extrapolate) {
        FOR_EACH_S(step, predict);
        return;
    }
    for (int e = 0; e < step->ld; e += LANES)
        for (int i = 0; i < step->tableau->s; i++) {
            size_t at = (size_t)i * step->ld + e;
            VEC(step->z + at) = VEC(step->w + at) = (vec){0};
            VEC(step->stage_y + at) = VEC(step->y + e);
            if (step->stage_yp)
                VEC(step->stage_yp + at) = (vec){0};
        }
}

INLINE double stage_time(const struct collocation *step, int i, int s)
{
    return i == s - 1 ? step->t_new : step->t + step->tableau->c[i] * step->h;
}

/* The stages do not depend on each other, so their values are checked together. Any trouble is left
 * to the general path, which will meet it again and say what it is. */
INLINE bool evaluate_small_stages(struct collocation *step, int s, int vectors)
{
    struct system *system = step->system;
    ivp_function *feval = system->problem->feval;
    const double *y = step->stage_y, *no_yp = system->problem_yp;
    double *f = step->stage_f;
    int n = step->n, ld = vectors * LANES, declined = 0;
    if (system->backward || stage_time(step, 0, s) < system->t_min || step->t_new > system->t_max)
        return false;
    FOR_STAGES (i)
        small_mark_unset(f + i * ld, n, vectors);
    FOR_STAGES (i)
        declined |= feval(n, stage_time(step, i, s), y + i * ld, no_yp, f + i * ld);
    vec zeros = {0};
    FOR_STAGES (i)
        for (int e = i * ld; e < (i + 1) * ld; e += LANES) {
            vec value = VEC_FRESH(f + e);
            VEC(f + e) = value;
            zeros += value * 0;
        }
    system->stats->f_evals += s;
    return !declined && VEC_IS_ZERO((vec_mask)zeros);
}

static bool evaluate_stages(struct collocation *step, int s)
{
    for (int i = 0; i < s; i++) {
        double t = stage_time(step, i, s);
        size_t at = (size_t)i * step->ld;
        if (!(step->stage_yp ? system_residual(step->system, t, step->stage_y + at,
                                               step->stage_yp + at, step->stage_f + at)
                             : system_f(step->system, t, step->stage_y + at, step->stage_f + at)))
            return false;
    }
    return true;
}

/* Turns stage_f into the residuals f - M G Z / h, in the coordinates of W. */
INLINE void form_residuals(struct collocation *step, int s, int vectors)
{
    int ld = small_length(step->ld, vectors);
    const struct pencil *pencil = step->system->pencil;
    const double *diagonal = pencil->mass_diagonal, *mass_w = step->w;
    if (!diagonal && !step->stage_yp) {
        mass_w = step->stage_y; /* free until the stages are set again */
        for (int i = 0; i < s; i++)
            pencil_mass_times(pencil, step->w + i * ld, step->stage_y + i * ld);
    }
    for (int e = 0; e < ld; e += LANES) {
        vec f[MOST], r[MOST], w[MOST], slope[MOST];
        FOR_STAGES (i) {
            f[i] = VEC(step->stage_f + i * ld + e);
            w[i] = VEC(mass_w + i * ld + e);
            if (diagonal)
                w[i] *= VEC(diagonal + e);
        }
        transform(step->tableau->from_stages, f, r, s);
        differentiate(step, w, slope, s);
        FOR_STAGES (i) {
            if (vectors || !step->stage_yp)
                r[i] -= slope[i];
            VEC(step->stage_f + i * ld + e) = r[i];
        }
    }
}

INLINE double iterate(struct collocation *step, int s, int vectors)
{
    if (!(vectors && evaluate_small_stages(step, s, vectors)) && !evaluate_stages(step, s))
        return -1;
    form_residuals(step, s, vectors);
    double *increment = step->stage_f;
    int ld = small_length(step->ld, vectors);
    small_solve(step->real, increment, NULL, ld, vectors);
    for (int k = 1; k < s; k += 2)
        small_solve_complex(step->complex_parts[k / 2], increment + k * ld,
                            increment + (k + 1) * ld, vectors);

    vec squares = {0};
    for (int e = 0; e < ld; e += LANES) {
        vec w[MOST], z[MOST];
        FOR_STAGES (i) {
            vec scaled = VEC(increment + i * ld + e) * VEC(step->inverse_weight + e);
            squares += scaled * scaled;
            w[i] = VEC(step->w + i * ld + e) + VEC(increment + i * ld + e);
        }
        transform(step->tableau->to_stages, w, z, s);
        set_stages(step, e, z, w, s);
    }
    return sqrt(VEC_SUM(squares) * (1.0 / (s * step->n)));
}

INLINE double iterate_any_size(struct collocation *step, int s)
{
    return EXPAND_SMALL(step->vectors, iterate, step, s);
}

VECTORISED double collocation_iterate(struct collocation *step)
{
    return FOR_EACH_S(step, iterate_any_size);
}

/* out = sum_j weight_j Z_j / h */
INLINE void combine_stages(const struct collocation *step, const double *weight, double *out)
{
    double rate = 1 / step->h;
    for (int e = 0; e < step->ld; e += LANES) {
        vec sum = {0};
        for (int j = 0; j < step->tableau->s; j++)
            sum += weight[j] * VEC(step->z + j * step->ld + e);
        VEC(out + e) = sum * rate;
    }
}

/* Turns the residual in `error` into (lambda_0 M / h - J)^-1 times it, and returns the norm. */
INLINE double filter_defect(struct collocation *step, int vectors)
{
    int ld = small_length(step->ld, vectors);
    small_solve(step->real, step->error, NULL, ld, vectors);
    vec squares = {0};
    for (int e = 0; e < ld; e += LANES) {
        vec scaled = VEC(step->error + e) * VEC(step->inverse_weight + e);
        squares += scaled * scaled;
    }
    return sqrt(VEC_SUM(squares) * (1.0 / step->n));
}

/* The defect is the residual at t, the one point where the polynomial u was not collocated. */
INLINE double estimate_error(struct collocation *step, bool repeat, int vectors)
{
    const double *diagonal = step->system->pencil->mass_diagonal;
    double *slope = step->scratch;
    int ld = small_length(step->ld, vectors);
    combine_stages(step, step->tableau->g, slope);
    if (step->stage_yp) {
        if (!system_residual(step->system, step->t, step->y, slope, step->error))
            return -1;
    } else if (diagonal) {
        for (int e = 0; e < ld; e += LANES)
            VEC(step->error + e) = VEC(step->f + e) - VEC(diagonal + e) * VEC(slope + e);
    } else {
        pencil_mass_times(step->system->pencil, slope, step->error);
        for (int e = 0; e < ld; e += LANES)
            VEC(step->error + e) = VEC(step->f + e) - SMALL_F_AT(step->error, e, vectors);
    }
    double error = filter_defect(step, vectors);
    if (!(error >= 1 && repeat))
        return error;
    for (int e = 0; e < ld; e += LANES)
        VEC(step->scratch_f + e) = VEC(step->y + e) + VEC(step->error + e);
    return system_residual(step->system, step->t, step->scratch_f, slope, step->error)
               ? filter_defect(step, 0)
               : error;
}

VECTORISED double collocation_error(struct collocation *step, bool repeat)
{
    return EXPAND_SMALL(step->vectors, estimate_error, step, repeat);
}

const double *collocation_end(const struct collocation *step)
{
    return step->stage_y + (size_t)(step->tableau->s - 1) * step->ld;
}

/* The last row of to_stages is (v_0s, 1, 0, 1, 0, ...). */
void collocation_end_slope(const struct collocation *step, double *yp)
{
    const struct radau_tableau *tableau = step->tableau;
    double rate = 1 / step->h, first = tableau->to_stages[tableau->s - 1][0] * tableau->lambda[0];
    for (int e = 0; e < step->n; e++) {
        const double *w = step->w + e;
        double sum = first * w[0];
        for (int k = 1; k < tableau->s; k += 2)
            sum += tableau->lambda[k] * w[k * step->ld] -
                   tableau->lambda[k + 1] * w[(k + 1) * step->ld];
        yp[e] = sum * rate;
    }
}

/* Row `stage` of to_stages, times G W / h. */
void collocation_stage_slope(const struct collocation *step, int stage, double *slope)
{
    const double *lambda = step->tableau->lambda, *row = step->tableau->to_stages[stage];
    for (int e = 0; e < step->n; e++) {
        double sum = row[0] * lambda[0] * step->w[e];
        for (int k = 1; k < step->tableau->s; k += 2) {
            double re = step->w[k * step->ld + e], im = step->w[(k + 1) * step->ld + e];
            sum += row[k] * (lambda[k] * re - lambda[k + 1] * im) +
                   row[k + 1] * (lambda[k + 1] * re + lambda[k] * im);
        }
        slope[e] = sum / step->h;
    }
}

VECTORISED double collocation_end_defect(struct collocation *step, const double *f_end)
{
    if (!step->stage_yp) {
        collocation_end_slope(step, step->scratch);
        pencil_mass_times(step->system->pencil, step->scratch, step->error);
    }
    for (int i = 0; i < step->n; i++)
        step->error[i] = step->stage_yp ? f_end[i] : f_end[i] - step->error[i];
    return filter_defect(step, 0);
}

static void set_nodes(struct collocation_polynomial *last, const struct radau_tableau *tableau)
{
    int s = last->degree = tableau->s;
    for (int k = 0; k <= s; k++) {
        last->node[k] = k < s ? tableau->c[s - 1 - k] - 1 : -1;
        for (int order = 1; order <= k; order++)
            last->reciprocal_gap[order][k] = 1 / (last->node[k] - last->node[k - order]);
    }
}

INLINE void divide_differences(struct collocation *step, int s)
{
    struct collocation_polynomial *last = &step->last;
    for (int e = 0; e < step->ld; e += LANES) {
        vec d[MOST + 1];
        FOR_STAGES (k)
            d[k] = VEC(step->z + (s - 1 - k) * step->ld + e);
        d[s] = (vec){0};
        FOR_STAGES (order)
            FOR_STAGES (back)
                if (s - back > order)
                    d[s - back] =
                        (d[s - back] - d[s - back - 1]) * last->reciprocal_gap[order + 1][s - back];
        FOR_STAGES (k)
            VEC(last->difference + (k + 1) * step->ld + e) = d[k + 1];
        VEC(last->difference + e) = VEC(step->y + e) += d[0];
    }
}

VECTORISED void collocation_accept(struct collocation *step)
{
    if (step->last.degree != step->tableau->s)
        set_nodes(&step->last, step->tableau);
    FOR_EACH_S(step, divide_differences);
    step->last.h = step->h;
    step->last.t = step->t = step->t_new;
}

void collocation_interpolate(void *work, double t, double *y)
{
    const struct collocation *step = work;
    const struct collocation_polynomial *last = &step->last;
    double x = (t - last->t) / last->h;
    memcpy(y, last->difference + (size_t)last->degree * step->ld, step->n * sizeof *y);
    for (int k = last->degree - 1; k >= 0; k--)
        for (int e = 0; e < step->n; e++)
            y[e] = last->difference[(size_t)k * step->ld + e] + (x - last->node[k]) * y[e];
}
