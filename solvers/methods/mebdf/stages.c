#include "solvers/methods/mebdf/stages.h"

#include "solvers/linalg/simd.h"
#include "solvers/methods/weights.h"

#include <string.h>

/* The equation r(t, z, (z - psi) / (h beta)) = 0, and the rules for Newton's iteration on it. */
struct stage {
    double t;
    double *z, *zp;         /* z holds the first guess; both hold the result */
    const double *known_zp; /* if given, f(t, z) = M known_zp at the first guess */
    double *rate;
    bool is_corrector; /* it takes the rate on trust */
    int min_iterations;
    enum mebdf_outcome on_failure;
};

void mebdf_init(struct mebdf *mebdf, struct integration *run, bool infers_f)
{
    mebdf->run = run;
    mebdf->infers_f = infers_f;
    mebdf->history = differences_new(run->arena, run->n);
    mebdf->trial = differences_new(run->arena, run->n);
    mebdf->lu = real_lu_new(system_pencil(&run->system));
    double **vectors[] = {&mebdf->pp, &mebdf->q,   &mebdf->qp,        &mebdf->y,
                          &mebdf->yp, &mebdf->psi, &mebdf->increment, &mebdf->weights};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = ARENA_NEW(run->arena, double, padded(run->n));
}

double mebdf_row_norm(const struct mebdf *mebdf, const struct differences *table, int row)
{
    return weighted_norm(table->n, table->row[row], mebdf->weights);
}

static double sigma(const struct mebdf *mebdf)
{
    return 1 / (mebdf->state.h * mebdf->state.formulas.beta);
}

static void weigh(struct mebdf *mebdf, const double *z)
{
    weights_by_index(mebdf->run, z, mebdf->state.h, mebdf->weights);
}

/* The derivative comes from the formula and never from f, which stiffness would make useless. */
static void differentiate(const struct mebdf *mebdf, const double *z, double *restrict zp)
{
    double sigma_now = sigma(mebdf);
    for (int i = 0, n = mebdf->run->n; i < n; i++)
        zp[i] = sigma_now * (z[i] - mebdf->psi[i]);
}

static bool first_residual(struct mebdf *mebdf, const struct stage *stage)
{
    struct system *system = &mebdf->run->system;
    differentiate(mebdf, stage->z, stage->zp);
    if (!stage->known_zp)
        return system_residual(system, stage->t, stage->z, stage->zp, mebdf->increment);
    for (int i = 0, n = system->n; i < n; i++)
        stage->zp[i] = stage->known_zp[i] - stage->zp[i];
    pencil_mass_times(system_pencil(system), stage->zp, mebdf->increment);
    return true;
}

/* A new Jacobian and a new factorization always go together, at the first guess of p. */
static enum mebdf_outcome renew_matrix(struct mebdf *mebdf, const struct stage *p)
{
    struct system *system = &mebdf->run->system;
    struct mebdf_state *state = &mebdf->state;
    struct jacobian_point point = {
        .t = p->t, .y = p->z, .yp = p->zp, .f = system->type == IVP_IDE ? mebdf->increment : NULL};
    state->matrix_proven = false;
    state->matrix_age = 0;
    if (!system_jacobian(system, &point))
        return MEBDF_REFUSED;
    mebdf->run->stats.lu++;
    if (!real_lu_factor(mebdf->lu, sigma(mebdf)))
        return MEBDF_SINGULAR;
    state->sigma_lu = sigma(mebdf);
    return MEBDF_OK;
}

/* The squared size below which an increment counts as converged. */
static double newton_bound(int k, bool is_corrector)
{
    double per_step = mebdf_error_divisor(k) / k;
    return per_step * per_step / (is_corrector ? 8 : 8 * k);
}

static enum mebdf_outcome solve_stage(struct mebdf *mebdf, const struct stage *stage)
{
    struct system *system = &mebdf->run->system;
    double *restrict dz = mebdf->increment, *restrict z = stage->z;
    if (!first_residual(mebdf, stage))
        return MEBDF_REFUSED;
    if (mebdf->state.sigma_lu == 0) {
        enum mebdf_outcome outcome = renew_matrix(mebdf, stage);
        if (outcome != MEBDF_OK)
            return outcome;
    }

    int n = system->n, max_iterations = stage->is_corrector && mebdf->infers_f ? 6 : 5;
    double bound = newton_bound(mebdf->state.formulas.k, stage->is_corrector);
    double previous = INFINITY;
    for (int m = 1;; m++) {
        real_lu_solve(mebdf->lu, dz);
        for (int i = 0; i < n; i++)
            z[i] += dz[i];
        differentiate(mebdf, z, stage->zp);
        double square = weighted_mean_square(n, dz, mebdf->weights);
        if (!isfinite(square))
            return stage->on_failure;
        if (m > 1 && !stage->is_corrector)
            *stage->rate = fmax(0.9 * *stage->rate, square / previous);
        double trust = *stage->rate < 0.5 ? 2 * *stage->rate : 1;
        if (square == 0 || (m >= stage->min_iterations && square * trust < bound))
            return MEBDF_OK;
        if (m == max_iterations || (square > previous && !stage->is_corrector))
            return stage->on_failure;
        previous = square;
        if (!system_residual(system, stage->t, z, stage->zp, dz))
            return MEBDF_REFUSED;
    }
}

/* Leaves the table of p in trial, and its weights. */
static enum mebdf_outcome solve_p(struct mebdf *mebdf)
{
    struct mebdf_state *state = &mebdf->state;
    int k = state->formulas.k;
    struct stage p = {.t = state->t_new,
                      .z = mebdf->trial.row[0],
                      .zp = mebdf->pp,
                      .known_zp = state->q_is_next_p && mebdf->infers_f ? mebdf->qp : NULL,
                      .rate = &state->rate_p,
                      .min_iterations = state->measures_rate ? 2 : 1,
                      .on_failure = MEBDF_P_DIVERGED};
    differences_combine(&mebdf->history, k, state->formulas.a, mebdf->psi);
    if (state->q_is_next_p)
        memcpy(p.z, mebdf->q, mebdf->run->n * sizeof *p.z);
    else
        differences_extrapolate(&mebdf->history, k, p.z);
    weigh(mebdf, p.z);
    enum mebdf_outcome outcome = solve_stage(mebdf, &p);
    if (outcome != MEBDF_OK)
        return outcome;
    state->matrix_proven = true;

    differences_append(&mebdf->history, k + 1, &mebdf->trial);
    weigh(mebdf, p.z);
    bool passes = mebdf_row_norm(mebdf, &mebdf->trial, k + 1) <= mebdf_error_divisor(k);
    return passes ? MEBDF_OK : MEBDF_P_INACCURATE;
}

static enum mebdf_outcome solve_q(struct mebdf *mebdf)
{
    struct mebdf_state *state = &mebdf->state;
    double t = state->t_new + state->h, tend = mebdf->run->tend;
    struct stage q = {.t =
                          state->t_new < tend && t > tend ? tend : t, /* past it by rounding only */
                      .z = mebdf->q,
                      .zp = mebdf->qp,
                      .rate = &state->rate_q,
                      .on_failure = MEBDF_Q_DIVERGED};
    differences_combine(&mebdf->trial, state->formulas.k, state->formulas.a, mebdf->psi);
    differences_extrapolate(&mebdf->trial, state->formulas.k, q.z);
    weigh(mebdf, q.z);
    return solve_stage(mebdf, &q);
}

/* The extended formula, with beta1 y' split into beta y' and (beta1 - beta) p'. */
static enum mebdf_outcome solve_y(struct mebdf *mebdf)
{
    struct mebdf_state *state = &mebdf->state;
    const struct mebdf_formulas *formulas = &state->formulas;
    const double *p = mebdf->trial.row[0];
    int n = mebdf->run->n;
    struct stage y = {.t = state->t_new,
                      .z = mebdf->y,
                      .zp = mebdf->yp,
                      .known_zp = mebdf->infers_f ? mebdf->pp : NULL,
                      .rate = &state->rate_p,
                      .is_corrector = true,
                      .on_failure = MEBDF_Y_DIVERGED};
    double *restrict psi = mebdf->psi, *restrict distance = mebdf->increment;
    double of_pp = state->h * (formulas->beta1 - formulas->beta),
           of_qp = state->h * formulas->beta2;
    differences_combine(&mebdf->history, formulas->k, formulas->b, psi);
    for (int i = 0; i < n; i++)
        psi[i] += of_pp * mebdf->pp[i] + of_qp * mebdf->qp[i];
    memcpy(y.z, p, n * sizeof *p);
    weigh(mebdf, p);
    enum mebdf_outcome outcome = solve_stage(mebdf, &y);
    if (outcome != MEBDF_OK)
        return outcome;

    for (int i = 0; i < n; i++)
        distance[i] = y.z[i] - p[i];
    /* A kink just past the end would show in variables of higher index, so there they count fully.
     */
    weights_by_index(mebdf->run, y.z, state->t_new < mebdf->run->tend ? state->h : 1,
                     mebdf->weights);
    return weighted_norm(n, distance, mebdf->weights) <= 2 ? MEBDF_OK : MEBDF_Y_INACCURATE;
}

static enum mebdf_outcome settle_for_p(struct mebdf *mebdf, const double *yp)
{
    size_t bytes = mebdf->run->n * sizeof(double);
    memcpy(mebdf->y, mebdf->trial.row[0], bytes);
    memcpy(mebdf->yp, yp, bytes);
    return MEBDF_OK;
}

enum mebdf_outcome mebdf_attempt(struct mebdf *mebdf)
{
    enum mebdf_outcome outcome = solve_p(mebdf);
    if (mebdf->state.at_jump && (outcome == MEBDF_OK || outcome == MEBDF_P_INACCURATE))
        return settle_for_p(mebdf, mebdf->run->yp); /* p' would be the jump divided by h */
    if (outcome != MEBDF_OK)
        return outcome;
    /* Where times are clamped, f beyond the end would be that of the wrong time. */
    const struct integration *run = mebdf->run;
    if (mebdf->state.t_new == run->tend && run->system.t_max < INFINITY)
        return settle_for_p(mebdf, mebdf->pp);
    outcome = solve_q(mebdf);
    if (outcome == MEBDF_OK)
        outcome = solve_y(mebdf);
    if (outcome == MEBDF_OK && mebdf->state.near_edge &&
        !system_residual(&mebdf->run->system, mebdf->state.t_new, mebdf->y, mebdf->yp,
                         mebdf->increment))
        return MEBDF_REFUSED;
    if (outcome == MEBDF_OK || mebdf->state.t_new < mebdf->run->tend)
        return outcome;

    /* The problem may be undefined or different beyond the end. The plain BDF step, which has
     * passed its error test, does not depend on that. */
    return settle_for_p(mebdf, mebdf->pp);
}

static void evaluate_dense(void *work, double t, double *y)
{
    const struct mebdf *mebdf = work;
    const struct mebdf_state *state = &mebdf->state;
    differences_evaluate(&mebdf->history, state->formulas.k + 1, (t - state->t_new) / state->h,
                         mebdf->increment);
    memcpy(y, mebdf->increment, mebdf->run->n * sizeof *y);
}

bool mebdf_accept(struct mebdf *mebdf)
{
    struct integration *run = mebdf->run;
    struct differences next = mebdf->trial;
    memcpy(next.row[0], mebdf->y, run->n * sizeof(double));
    memcpy(run->yp, mebdf->yp, run->n * sizeof(double));
    differences_append(&mebdf->history, mebdf->state.formulas.k + 2, &next);
    mebdf->trial = mebdf->history;
    mebdf->history = next;
    mebdf->state.q_is_next_p = true;
    mebdf->state.matrix_age++;
    return step_accepted(run, mebdf->state.t_new, mebdf->y,
                         (struct dense_output){evaluate_dense, mebdf});
}
