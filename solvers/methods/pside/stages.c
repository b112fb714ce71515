#include "solvers/methods/pside/stages.h"

#include "solvers/linalg/simd.h"
#include "solvers/methods/weights.h"

#include <float.h>
#include <string.h>

enum { S = PSIDE_STAGES, LAST = S - 1, MAX_ITERATIONS = 15 };

static const double NEWTON_TOLERANCE = 0.01;
static const double MAX_GROWTH = 100;

static const struct pside_tableau *const tableau = &pside_tableau;

/* Variables of higher index are exempt from the growth test. So are the algebraic ones of a DAE,
 * which may be such in disguise: shorter steps then make them grow the more. */
static bool *growth_limited_variables(struct integration *run)
{
    bool *limited = ARENA_NEW(run->arena, bool, run->n);
    bool is_dae = run->system.type == IVP_DAE;
    struct pencil_entries mass =
        is_dae ? pencil_mass(system_pencil(&run->system)) : (struct pencil_entries){0};
    for (int c = 0; c < run->n; c++) {
        bool differential = !is_dae;
        if (is_dae)
            for (int k = mass.column_start[c]; k < mass.column_start[c + 1]; k++)
                differential |= mass.value[k] != 0;
        limited[c] = differential && run->system.index[c] <= 1;
    }
    return limited;
}

void pside_stages_init(struct pside_stages *stages, struct integration *run)
{
    stages->run = run;
    stages->growth_limited = growth_limited_variables(run);
    double **vectors[] = {&stages->k,       &stages->y,       &stages->k_accepted,
                          &stages->work[0], &stages->work[1], &stages->work[2]};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = ARENA_NEW(run->arena, double, S * run->n);
    stages->weights = ARENA_NEW(run->arena, double, run->n);
    for (int i = 0; i < S; i++)
        stages->lu[i] = real_lu_new(system_pencil(&run->system));
}

/* out_i = factor sum_j m_ij x_j, for stage vectors. */
VECTORISED static void mix(int n, double factor, const struct pside_matrix *matrix,
                           const double *restrict x, double *restrict out)
{
    const struct pside_matrix m = *matrix;
#pragma GCC ivdep
    for (int c = 0; c < n; c++) {
        double x0 = x[c], x1 = x[n + c], x2 = x[2 * n + c], x3 = x[3 * n + c];
        for (int i = 0; i < S; i++)
            out[i * n + c] =
                factor * (m.at[i][0] * x0 + m.at[i][1] * x1 + m.at[i][2] * x2 + m.at[i][3] * x3);
    }
}

static void add(int n, const double *restrict x, double *restrict sum)
{
    for (int c = 0; c < n; c++)
        sum[c] += x[c];
}

static double lagrange(int i, double x)
{
    const double *l = tableau->lagrange.at[i];
    return l[0] + x * (l[1] + x * (l[2] + x * l[3]));
}

static double lagrange_integral(int i, double x)
{
    const double *l = tableau->lagrange.at[i];
    return x * (l[0] + x * (l[1] / 2 + x * (l[2] / 3 + x * l[3] / 4)));
}

/* Continues the cubic through the last step's K. Working on K_j - K_4 keeps constants exact. */
static void extrapolate(struct pside_stages *stages)
{
    int n = stages->run->n;
    const double *k_last = stages->k_accepted + LAST * n;
    double *differences = stages->work[0], ratio = stages->h / stages->h_accepted;
    struct pside_matrix basis;
    for (int i = 0; i < S; i++) {
        for (int j = 0; j < S; j++)
            basis.at[i][j] = lagrange(j, 1 + tableau->c[i] * ratio);
        for (int c = 0; c < n; c++)
            differences[i * n + c] = stages->k_accepted[i * n + c] - k_last[c];
    }
    mix(n, 1, &basis, differences, stages->k);
    for (int i = 0; i < S; i++)
        add(n, k_last, stages->k + i * n);
}

void pside_predict(struct pside_stages *stages, double h, double t_new)
{
    const struct integration *run = stages->run;
    int n = run->n;
    stages->h = h;
    stages->t_new = t_new;
    weights_by_index(run, run->y, h, stages->weights);
    stages->roundoff = 50 * DBL_EPSILON * weighted_norm(n, run->y, stages->weights);
    if (stages->h_accepted > 0)
        extrapolate(stages);
    else
        for (int i = 0; i < S; i++)
            memcpy(stages->k + i * n, run->yp, n * sizeof(double));
    mix(n, h, &tableau->a, stages->k, stages->y);
    for (int i = 0; i < S; i++)
        add(n, run->y, stages->y + i * n);
}

static double sigma(const struct pside_stages *stages, int i)
{
    return 1 / (stages->h_lu * tableau->d[i]);
}

bool pside_factor(struct pside_stages *stages)
{
    stages->h_lu = stages->h;
    stages->run->stats.lu += S;
    for (int i = 0; i < S; i++)
        if (!real_lu_factor(stages->lu[i], sigma(stages, i))) {
            stages->h_lu = 0;
            return false;
        }
    return true;
}

/* x_i = (M - h_lu d_i J)^-1 b_i for each stage. x may be b. */
static void solve_stages(const struct pside_stages *stages, const double *b, double *x)
{
    int n = stages->run->n;
    for (int i = 0; i < S; i++) {
        double sigma_i = sigma(stages, i);
        for (int c = i * n; c < (i + 1) * n; c++)
            x[c] = sigma_i * b[c];
        real_lu_solve(stages->lu[i], x + i * n);
    }
}

/* With U = B V, V becomes U + (M - h d_i J)^-1 (R - M U). As B^2 = 0, this second sweep removes the
 * error that the first leaves in infinitely stiff components. */
static void sweep_again(const struct pside_stages *stages, const double *r, double *v, double *u)
{
    int n = stages->run->n;
    const struct pencil *pencil = system_pencil(&stages->run->system);
    mix(n, 1, &tableau->b, v, u);
    for (int i = 0; i < S; i++)
        pencil_mass_times(pencil, u + i * n, v + i * n);
    for (int c = 0; c < S * n; c++)
        v[c] = r[c] - v[c];
    solve_stages(stages, v, v);
    add(S * n, u, v);
}

/* Corrects K and Y once, and gives the norm of the change in Y. False after a refusal. */
static bool correct(struct pside_stages *stages, double *change)
{
    struct integration *run = stages->run;
    int n = run->n;
    double *v = stages->work[0], *r = stages->work[1], *dk = stages->work[2], *dy = r;
    for (int i = 0; i < S; i++) {
        double t = i == LAST ? stages->t_new : run->t + tableau->c[i] * stages->h;
        if (!system_residual(&run->system, t, stages->y + i * n, stages->k + i * n, v + i * n))
            return false;
    }
    mix(n, 1, &tableau->q_inverse, v, r);
    solve_stages(stages, r, v);
    if (run->system.max_index > 1 || stages->expects_jump)
        sweep_again(stages, r, v, dk);
    mix(n, 1, &tableau->q, v, dk);
    mix(n, stages->h, &tableau->a, dk, dy);
    add(S * n, dk, stages->k);
    add(S * n, dy, stages->y);

    double sum = 0;
    for (int i = 0; i < S; i++)
        sum += weighted_mean_square(n, dy + i * n, stages->weights);
    *change = sqrt(sum / S);
    return true;
}

/* Guards f against overflow. */
static bool grows_too_fast(const struct pside_stages *stages)
{
    const struct integration *run = stages->run;
    const double *y_new = stages->y + LAST * run->n;
    if (stages->expects_jump)
        return false;
    for (int c = 0; c < run->n; c++) {
        double limit = MAX_GROWTH * greater(fabs(run->y[c]), run->atol[c]);
        if (fabs(y_new[c]) > limit && stages->growth_limited[c])
            return true;
    }
    return false;
}

enum pside_outcome pside_iterate(struct pside_stages *stages)
{
    double previous = 0, rate = stages->rate = 0.1;
    if (grows_too_fast(stages))
        return PSIDE_GROWTH;
    for (int m = 1;; m++) {
        double change;
        if (!correct(stages, &change))
            return PSIDE_REFUSED;
        if (!isfinite(change) || grows_too_fast(stages))
            return PSIDE_GROWTH;
        if (m == 1 && change == 0)
            return PSIDE_EXACT;
        if (m > 1) {
            rate = stages->rate = sqrt(rate * change / previous);
            if (change < stages->roundoff)
                return PSIDE_CONVERGED;
            if (rate >= 1)
                return PSIDE_DIVERGING;
            double remaining = change * rate / (1 - rate);
            if (remaining < NEWTON_TOLERANCE)
                return PSIDE_CONVERGED;
            if (m == MAX_ITERATIONS ||
                remaining * __builtin_powi(rate, MAX_ITERATIONS - 1 - m) > NEWTON_TOLERANCE)
                return PSIDE_TOO_SLOW;
        }
        previous = change;
    }
}

/* One Newton step from Y_4 towards an implicit formula of order 4 that shares the last matrix. */
bool pside_estimate_error(struct pside_stages *stages, double *error)
{
    struct integration *run = stages->run;
    int n = run->n;
    const double *k = stages->k, *v = tableau->v, *yp = run->yp;
    double *restrict z = stages->work[0], *e = stages->work[1];
    for (int c = 0; c < n; c++)
        z[c] = (v[0] * k[c] + v[1] * k[n + c] + v[2] * k[2 * n + c] + v[3] * k[3 * n + c] -
                tableau->b0 * yp[c]) /
               tableau->d[LAST];
    if (!system_residual(&run->system, stages->t_new, stages->y + LAST * n, z, e))
        return false;
    real_lu_solve(stages->lu[LAST], e);
    *error = stages->h / stages->h_lu * weighted_norm(n, e, stages->weights);
    return true;
}

/* The collocation polynomial, written from the end of the step. */
static void evaluate_dense(void *work, double t, double *y)
{
    const struct pside_stages *stages = work;
    int n = stages->run->n;
    double x = 1 + (t - stages->t_new) / stages->h;
    memcpy(y, stages->y + LAST * n, n * sizeof *y);
    for (int i = 0; i < S; i++) {
        double weight = stages->h * (lagrange_integral(i, x) - lagrange_integral(i, 1));
        for (int c = 0; c < n; c++)
            y[c] += weight * stages->k_accepted[i * n + c];
    }
}

bool pside_accept(struct pside_stages *stages)
{
    struct integration *run = stages->run;
    double *k = stages->k;
    stages->k = stages->k_accepted;
    stages->k_accepted = k;
    stages->h_accepted = stages->h;
    memcpy(run->yp, k + LAST * run->n, run->n * sizeof *k);
    return step_accepted(run, stages->t_new, stages->y + LAST * run->n,
                         (struct dense_output){evaluate_dense, stages});
}
