/* The formulas have fully variable coefficients, on modified divided differences (Brenan, Campbell
 * and Petzold, section 5.2). With psi_i = t_new - t_(n+1-i),
 *
 *     y_p = sum phi*_j,      y'_p = sum gamma_j phi*_j,      gamma_j = sum_(i<=j) 1 / psi_i,
 *
 * where phi*_j is phi_j carried over to the new step. The corrector is y = y_p + e with
 * y' = y'_p + gamma_k e, and e is the new phi_(k+1).
 *
 * J is taken at the predicted point, which carries the method across kinks in algebraic equations.
 * It is kept for as long as Newton's iteration converges well: a new h costs only a factorization.
 */
#include "solvers/methods/auto/bdf.h"

#include "solvers/methods/one_step.h"

enum { HIGHEST = 5, MOST_ITERATIONS = 4, STEPS_PER_RATE = 8, MOST_SINGULAR = 5 };

static const double TARGET = 0.25;        /* of the error estimate, for a new step size */
static const double SMALLEST_GAIN = 1.5;  /* in h, that is worth a factorization */
static const double LARGEST_DRIFT = 0.35; /* of gamma_k from the factored one */
static const double SLOW_RATE = 0.2;      /* of Newton's iteration, that calls for a new J */
static const double NEWTON_BOUND = 0.25, FINAL_NEWTON_BOUND = 0.003;
/* Low orders damp so strongly that one long step can hide what happens within it. */
static const double FEWEST_STEPS = 20;

struct control {
    int k;
    int steps_at_k, steps_at_h;
    int error_failures; /* in a row */
    bool starting;      /* h and k still rise with every step */
    bool moved;         /* a step has been accepted */
    double psi[HIGHEST + 3];
    double time_unit;

    double factored_sigma; /* 0: factor anew */
    bool needs_jacobian;
    double rate; /* of Newton's iteration */
    int rate_age;
};

struct bdf {
    struct system *system;
    int n, ld, vectors;
    struct real_lu *lu;
    struct control control;
    double longest_step;
    double *rtol, *atol;
    double *phi; /* HIGHEST + 2 vectors */
    double *y, *yp, *e, *delta, *f, *weight;

    /* The attempt. */
    double t_new, h, sigma;
    double psi[HIGHEST + 3], beta[HIGHEST + 3], gamma[HIGHEST + 3];
    double error_factor[HIGHEST + 3]; /* takes phi_(q+1) to the error of order q at a constant h */
    int dense_degree;
};

struct bdf *bdf_new(struct integration *run)
{
    struct bdf *bdf = ARENA_NEW(run->arena, struct bdf, 1);
    bdf->system = &run->system;
    bdf->n = run->n;
    bdf->ld = padded(run->n);
    bdf->vectors = small_vectors(&run->system);
    bdf->longest_step = fabs(run->system.problem->tend - run->system.problem->t0) / FEWEST_STEPS;
    bdf->lu = real_lu_new(system_pencil(&run->system));
    bdf->phi = ARENA_NEW(run->arena, double, (HIGHEST + 2L) * bdf->ld);
    double **vectors[] = {&bdf->rtol, &bdf->atol,  &bdf->y, &bdf->yp,
                          &bdf->e,    &bdf->delta, &bdf->f, &bdf->weight};
    for (size_t v = 0; v < sizeof vectors / sizeof *vectors; v++)
        *vectors[v] = ARENA_NEW(run->arena, double, bdf->ld);
    for (int i = 0; i < bdf->ld; i++) {
        bdf->rtol[i] = i < run->n ? run->rtol[i] : 0;
        bdf->atol[i] = i < run->n ? run->atol[i] : 1;
    }
    return bdf;
}

INLINE void set_coefficients(struct bdf *bdf)
{
    const struct control *control = &bdf->control;
    bdf->beta[0] = 1;
    double scale = 1;
    for (int j = 1; j <= control->k + 2; j++) {
        bdf->psi[j] = bdf->h + control->psi[j - 1];
        double reciprocal = 1 / bdf->psi[j];
        bdf->beta[j] = bdf->beta[j - 1] * (bdf->psi[j] / control->psi[j]);
        bdf->gamma[j] = bdf->gamma[j - 1] + reciprocal;
        scale *= bdf->h * reciprocal;
        bdf->error_factor[j - 1] = scale;
        scale *= j;
    }
    bdf->sigma = bdf->gamma[control->k];
}

INLINE void predict(struct bdf *bdf, int vectors)
{
    int ld = small_length(bdf->ld, vectors);
    for (int e = 0; e < ld; e += LANES) {
        vec y = {0}, yp = {0}, last = VEC(bdf->phi + e);
        for (int j = bdf->control.k; j > 0; j--) {
            vec carried = bdf->beta[j] * VEC(bdf->phi + j * ld + e);
            y += carried;
            yp += bdf->gamma[j] * carried;
        }
        VEC(bdf->y + e) = last + y;
        VEC(bdf->yp + e) = yp;
        VEC(bdf->e + e) = (vec){0};
        VEC(bdf->weight + e) = 1 / (VEC(bdf->atol + e) + VEC(bdf->rtol + e) * VEC_ABS(last));
    }
    if (bdf->system->max_index == 1)
        return;
    /* Each level of index costs a power of h, measured so that a brief run is no laxer. */
    double h = lesser(bdf->h / bdf->control.time_unit, 1);
    const double power_of_h[] = {1, 1, h, h * h};
    for (int i = 0; i < bdf->n; i++)
        bdf->weight[i] *= power_of_h[bdf->system->index[i]];
}

/* The norm of a + factor b. */
INLINE double norm_of_sum(const struct bdf *bdf, const double *a, double factor, const double *b,
                          int vectors)
{
    vec squares = {0};
    for (int e = 0; e < small_length(bdf->ld, vectors); e += LANES) {
        vec scaled = (VEC(a + e) + factor * VEC(b + e)) * VEC(bdf->weight + e);
        squares += scaled * scaled;
    }
    return sqrt(VEC_SUM(squares) / bdf->n);
}

INLINE double norm(const struct bdf *bdf, const double *x, int vectors)
{
    return norm_of_sum(bdf, x, 0, x, vectors);
}

/* The residual into delta, with f(t, y) kept for a difference Jacobian. */
INLINE bool evaluate(struct bdf *bdf, int vectors)
{
    struct system *system = bdf->system;
    if (system->type == IVP_IDE)
        return system_residual(system, bdf->t_new, bdf->y, bdf->yp, bdf->delta);
    if (!small_f(system, bdf->t_new, bdf->y, bdf->f, vectors))
        return false;
    const double *diagonal = system->pencil->mass_diagonal;
    if (!diagonal)
        pencil_mass_times(system->pencil, bdf->yp, bdf->delta);
    for (int e = 0; e < small_length(bdf->ld, vectors); e += LANES) {
        vec inertia = SMALL_F_AT(bdf->delta, e, vectors);
        if (diagonal)
            inertia = VEC(diagonal + e) * VEC(bdf->yp + e);
        VEC(bdf->delta + e) = SMALL_F_AT(bdf->f, e, vectors) - inertia;
    }
    return true;
}

static bool renew_matrix(struct bdf *bdf, struct integration *run, enum rejection *cause)
{
    struct control *control = &bdf->control;
    control->factored_sigma = 0;
    if (control->needs_jacobian) {
        struct jacobian_point point = {.t = bdf->t_new,
                                       .y = bdf->y,
                                       .yp = bdf->yp,
                                       .f = bdf->system->type == IVP_IDE ? bdf->delta : bdf->f};
        *cause = REJECTED_REFUSAL;
        if (!system_jacobian(bdf->system, &point))
            return false;
        control->needs_jacobian = false;
    }
    *cause = REJECTED_SINGULAR;
    run->stats.lu++;
    if (!real_lu_factor(bdf->lu, bdf->sigma))
        return false;
    control->factored_sigma = bdf->sigma;
    control->rate_age = STEPS_PER_RATE;
    return true;
}

/* One iteration is enough where a recent measure of the rate says so. */
INLINE bool correct(struct bdf *bdf, struct integration *run, enum rejection *cause, int vectors)
{
    struct control *control = &bdf->control;
    int ld = small_length(bdf->ld, vectors);
    double previous = 0;
    for (int m = 0; m < MOST_ITERATIONS; m++) {
        *cause = REJECTED_REFUSAL;
        if (!evaluate(bdf, vectors))
            return false;
        bool drifted = !(fabs(control->factored_sigma / bdf->sigma - 1) <= LARGEST_DRIFT);
        if ((drifted || control->needs_jacobian) && !renew_matrix(bdf, run, cause))
            return false;

        small_solve(bdf->lu, bdf->delta, NULL, ld, vectors);
        double damping = 2 * control->factored_sigma / (control->factored_sigma + bdf->sigma);
        for (int e = 0; e < ld; e += LANES) {
            vec delta = damping * VEC(bdf->delta + e);
            VEC(bdf->e + e) += delta;
            VEC(bdf->y + e) += delta;
            VEC(bdf->yp + e) += bdf->sigma * delta;
        }
        double size = norm(bdf, bdf->delta, vectors), drift = fabs(damping - 1), rate = 0.7;
        if (m > 0) {
            rate = control->rate = size / previous;
            control->rate_age = 0;
        } else if (control->rate_age++ < STEPS_PER_RATE) {
            rate = lesser(greater(2 * control->rate, 0.02) + drift, rate);
        }
        *cause = REJECTED_NEWTON;
        /* The last step gives the answer, so it iterates on while it may. */
        double bound =
            bdf->t_new == run->tend && m + 1 < MOST_ITERATIONS ? FINAL_NEWTON_BOUND : NEWTON_BOUND;
        if (size <= 1e-4 || (rate < 0.9 && size * rate <= bound * (1 - rate))) {
            control->needs_jacobian = m > 0 && size > 1e-2 && rate > SLOW_RATE + drift;
            return true;
        }
        if (!(rate < 0.9))
            return false;
        previous = size;
    }
    return false;
}

/* An algebraic variable may jump at a restart. This filter keeps only what differential ones did.
 */
static double filtered_error(struct bdf *bdf)
{
    pencil_mass_times(bdf->system->pencil, bdf->e, bdf->delta);
    real_lu_solve(bdf->lu, bdf->delta);
    return bdf->control.factored_sigma * norm(bdf, bdf->delta, 0);
}

struct proposal {
    int k;
    double ratio;
};

INLINE struct proposal propose(const struct bdf *bdf, int k, double difference, double caution)
{
    double error = caution * bdf->error_factor[k] * difference / TARGET;
    return (struct proposal){k, rough_power(error, -1.0 / (k + 1))};
}

/* The order that allows the longest step. The differences are those after the attempt. */
INLINE struct proposal best_order(const struct bdf *bdf, double size, bool may_rise, int vectors)
{
    int k = bdf->control.k, ld = small_length(bdf->ld, vectors);
    struct proposal best = propose(bdf, k, size, 1);
    if (k > 1) {
        double below = norm_of_sum(bdf, bdf->e, bdf->beta[k], bdf->phi + k * ld, vectors);
        struct proposal lower = propose(bdf, k - 1, below, 1);
        best = lower.ratio > best.ratio ? lower : best;
    }
    if (may_rise && best.k == k && k < HIGHEST) {
        double above =
            norm_of_sum(bdf, bdf->e, -bdf->beta[k + 1], bdf->phi + (k + 1) * ld, vectors);
        struct proposal higher = propose(bdf, k + 1, above, 1.5);
        best = higher.ratio > best.ratio ? higher : best;
    }
    return best;
}

static void set_order(struct control *control, int k)
{
    if (k != control->k)
        control->steps_at_k = 0;
    control->k = k;
}

static double after_error_failure(struct bdf *bdf, double size)
{
    struct control *control = &bdf->control;
    struct proposal best = best_order(bdf, size, false, 0);
    int failures = ++control->error_failures;
    set_order(control, failures > 2 ? 1 : best.k);
    return failures > 1 ? 0.25 : greater(lesser(best.ratio, 0.85), control->moved ? 0.2 : 0.01);
}

/* Steps grow seldom and then by much, which spares factorizations and keeps the formulas stable. */
INLINE struct proposal plan_next_step(struct bdf *bdf, double size, int vectors)
{
    struct control *control = &bdf->control;
    int k = control->k;
    struct proposal best = best_order(bdf, size, ++control->steps_at_k > k, vectors);
    control->steps_at_h++;
    control->starting = control->starting && best.ratio >= 2;
    double largest = best.k == 1 ? 10 : best.k == 2 ? 4 : 2;
    if (best.ratio >= SMALLEST_GAIN && (control->starting || control->steps_at_h > best.k / 2 + 1))
        best.ratio = lesser(best.ratio, largest);
    else
        best.ratio = best.ratio < 0.9 ? greater(best.ratio, 0.5) : 1;
    if (best.ratio != 1)
        control->steps_at_h = 0;
    return best;
}

INLINE void update_history(struct bdf *bdf, int vectors)
{
    struct control *control = &bdf->control;
    int k = control->k, ld = small_length(bdf->ld, vectors);
    for (int e = 0; e < ld; e += LANES) {
        vec difference = VEC(bdf->phi + (k + 1) * ld + e) = VEC(bdf->e + e);
        for (int j = k; j > 0; j--)
            difference = VEC(bdf->phi + j * ld + e) =
                bdf->beta[j] * VEC(bdf->phi + j * ld + e) + difference;
        VEC(bdf->phi + e) = VEC(bdf->y + e);
    }
    for (int j = HIGHEST + 2; j > 0; j--)
        control->psi[j] = bdf->h + control->psi[j - 1];
    control->moved = true;
    control->error_failures = 0;
    bdf->dense_degree = k;
}

static void interpolate(void *work, double t, double *y)
{
    const struct bdf *bdf = work;
    const double *psi = bdf->control.psi;
    double coefficient = 1;
    memcpy(y, bdf->phi, bdf->n * sizeof *y);
    for (int j = 1; j <= bdf->dense_degree; j++) {
        coefficient *= (t - bdf->t_new + psi[j - 1]) / psi[j];
        for (int i = 0; i < bdf->n; i++)
            y[i] += coefficient * bdf->phi[j * bdf->ld + i];
    }
}

/* Until a step is accepted, the past is the tangent, on a grid of the step being tried. */
static void invent_past(struct bdf *bdf, const struct integration *run)
{
    for (int j = 0; j <= HIGHEST + 2; j++)
        bdf->control.psi[j] = j * bdf->h;
    for (int i = 0; i < bdf->n; i++)
        bdf->phi[bdf->ld + i] = bdf->h * run->yp[i];
}

static bool start(void *work, struct integration *run)
{
    struct bdf *bdf = work;
    bdf->control = (struct control){.k = 1,
                                    .starting = true,
                                    .needs_jacobian = true,
                                    .time_unit = lesser(run->tend - run->t, 1)};
    memcpy(bdf->phi, run->y, run->n * sizeof(double));
    if (run->system.type != IVP_ODE || system_f(&run->system, run->t, run->y, run->yp))
        return true;
    integration_give_up(run, REJECTED_REFUSAL);
    return false;
}

/* Returns the ratio for the next attempt, or 0 if this one passes, with the norm of e in *size. */
INLINE double attempt_step(struct bdf *bdf, struct integration *run, enum rejection *cause,
                           double *size, int vectors)
{
    struct control *control = &bdf->control;
    if (!control->moved)
        invent_past(bdf, run);
    set_coefficients(bdf);
    predict(bdf, vectors);
    bool had_old_jacobian = !control->needs_jacobian;
    if (!correct(bdf, run, cause, vectors)) {
        control->needs_jacobian = true;
        return had_old_jacobian && *cause != REJECTED_REFUSAL ? 1 : 0.25;
    }
    *size = norm(bdf, bdf->e, vectors);
    double share = bdf->h / bdf->psi[control->k + 1];
    if (!control->moved && share * *size > 1 && bdf->system->type != IVP_ODE)
        *size = filtered_error(bdf);
    *cause = REJECTED_ERROR_TEST;
    return share * *size <= 1 ? 0 : after_error_failure(bdf, *size);
}

INLINE bool take_step(struct bdf *bdf, struct integration *run, double *h, int vectors)
{
    struct control *control = &bdf->control;
    double size = 0;
    for (int singular = 0;;) {
        *h = lesser(*h, bdf->longest_step);
        /* A short last step would spoil variables of higher index. */
        double left = run->tend - run->t;
        if (*h < left && left < 2 * *h)
            *h = left / 2;
        bdf->t_new = step_target(run, h);
        bdf->h = *h;
        enum rejection cause = REJECTED_NEWTON;
        double ratio = attempt_step(bdf, run, &cause, &size, vectors);
        if (ratio == 0)
            break;
        *h *= ratio;
        control->starting = control->starting && !control->moved;
        control->steps_at_h = 0;
        if (!step_rejected(run, *h, cause))
            return false;
        if (cause == REJECTED_SINGULAR && ++singular == MOST_SINGULAR) {
            integration_give_up(run, cause);
            return false;
        }
    }
    struct proposal next = plan_next_step(bdf, size, vectors);
    update_history(bdf, vectors);
    set_order(control, next.k);
    *h *= next.ratio;
    if (run->system.type != IVP_ODE)
        memcpy(run->yp, bdf->yp, run->n * sizeof(double));
    return step_accepted(run, bdf->t_new, bdf->y, (struct dense_output){interpolate, bdf});
}

VECTORISED static bool advance(void *work, struct integration *run, double *h)
{
    struct bdf *bdf = work;
    return EXPAND_SMALL(bdf->vectors, take_step, bdf, run, h);
}

const struct stepper bdf_stepper = {1, start, advance};
