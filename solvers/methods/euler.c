/* Euler's two methods, with a fixed step or with the classroom rule: a step of size h errs by about
 * h^2 |y''| / 2, so h is the least of sqrt(2 e / |y''|) over the components, for tolerances e. */
#include "solvers/evaluation.h"
#include "solvers/linalg/simd.h"
#include "solvers/methods/methods.h"
#include "solvers/methods/weights.h"

#include <float.h>
#include <string.h>

enum { MOST_ITERATIONS = 50, UNSTABLE_STEPS = 3 };

/* The rule looks only at the start of a step. One that errs by this many tolerances is rejected. */
static const double MOST_ERROR = 4;

struct euler {
    bool implicit;
    struct real_lu *lu;
    double *f, *f_new;         /* y' at the two ends of the step */
    double *slope, *slope_new; /* the same, but free of the stiff errors that Newton leaves in f */
    double *y_new, *y_probe, *f_probe, *weights;
    double observed_curvature; /* from the two ends of the step before; infinite at a start */
    int unstable_steps;
};

static void *create(struct integration *run, bool implicit)
{
    struct euler *euler = ARENA_NEW(run->arena, struct euler, 1);
    double **vectors[] = {&euler->f,     &euler->f_new,   &euler->slope,   &euler->slope_new,
                          &euler->y_new, &euler->y_probe, &euler->f_probe, &euler->weights};
    for (size_t v = 0; v < sizeof vectors / sizeof *vectors; v++)
        *vectors[v] = ARENA_NEW(run->arena, double, run->n);
    euler->implicit = implicit;
    euler->lu = implicit ? real_lu_new(system_pencil(&run->system)) : NULL;
    return euler;
}

/* max |a - b| / e over the components. b may be null. */
static double distance(const struct euler *euler, int n, const double *a, const double *b)
{
    double largest = 0;
    for (int i = 0; i < n; i++)
        largest = greater(fabs(a[i] - (b ? b[i] : 0)) * euler->weights[i], largest);
    return largest;
}

/* The slope after a move of dt along `slope`, into f_probe. */
static bool probe(struct euler *euler, struct integration *run, const double *slope, double dt)
{
    for (int i = 0; i < run->n; i++)
        euler->y_probe[i] = run->y[i] + dt * slope[i];
    return system_f(&run->system, run->t + dt, euler->y_probe, euler->f_probe);
}

/* y'' is the derivative of f along the solution. On a stiff problem it magnifies the method's own
 * error, so it is trusted only as far as the step before bears it out. */
static double rule_step(struct euler *euler, struct integration *run, double length)
{
    int n = run->n;
    double size = greater(distance(euler, n, run->y, NULL), 1);
    double dt = 1e-7 * lesser(size / distance(euler, n, euler->f, NULL), length);
    double t_probe = step_target(run, &dt);
    if (t_probe == run->tend || !probe(euler, run, euler->f, dt))
        return dt;
    double curvature = distance(euler, n, euler->f_probe, euler->f) / dt;
    if (euler->implicit)
        curvature = lesser(curvature, MOST_ERROR * euler->observed_curvature);
    return sqrt(2 / curvature);
}

struct outcome {
    bool done;
    enum rejection cause;
};

static struct outcome explicit_step(struct euler *euler, struct integration *run, double t_new)
{
    for (int i = 0; i < run->n; i++)
        euler->y_new[i] = run->y[i] + (t_new - run->t) * euler->f[i];
    if (first_not_finite(euler->y_new, run->n) >= 0)
        return (struct outcome){false, REJECTED_ERROR_TEST};
    bool is_last = run->h_fixed > 0 && t_new == run->tend;
    return (struct outcome){is_last || system_f(&run->system, t_new, euler->y_new, euler->f_new),
                            REJECTED_REFUSAL};
}

/* Moves y_new by the increment, or by a part of it where the whole leaves the domain of f. */
static bool apply_increment(struct euler *euler, struct integration *run, double t_new,
                            const double *increment)
{
    for (int halvings = 0; halvings < 10; halvings++) {
        for (int i = 0; i < run->n; i++)
            euler->y_probe[i] = euler->y_new[i] + ldexp(increment[i], -halvings);
        if (system_f(&run->system, t_new, euler->y_probe, euler->f_new)) {
            memcpy(euler->y_new, euler->y_probe, run->n * sizeof(double));
            return true;
        }
    }
    return false;
}

/* Newton's method on y_new = y + h f(t_new, y_new). A fixed step is solved to rounding error, so
 * that it can be checked by hand. */
static struct outcome implicit_step(struct euler *euler, struct integration *run, double t_new)
{
    int n = run->n;
    double h = t_new - run->t, *increment = euler->f_probe, previous = INFINITY;
    double rounding = 8 * DBL_EPSILON * distance(euler, n, run->y, NULL);
    double goal = run->h_fixed > 0 ? rounding : greater(1e-3, rounding);
    memcpy(euler->y_new, run->y, n * sizeof(double));
    if (!system_f(&run->system, t_new, euler->y_new, euler->f_new))
        return (struct outcome){false, REJECTED_REFUSAL};

    bool renew = true;
    for (int m = 0; m < (run->h_fixed > 0 ? MOST_ITERATIONS : MOST_ITERATIONS / 5); m++) {
        if (renew) {
            struct jacobian_point point = {.t = t_new, .y = euler->y_new, .f = euler->f_new};
            if (!system_jacobian(&run->system, &point))
                return (struct outcome){false, REJECTED_REFUSAL};
            run->stats.lu++;
            if (!real_lu_factor(euler->lu, 1 / h))
                return (struct outcome){false, REJECTED_SINGULAR};
        }
        for (int i = 0; i < n; i++)
            increment[i] = euler->f_new[i] - (euler->y_new[i] - run->y[i]) / h;
        real_lu_solve(euler->lu, increment);
        double size = distance(euler, n, increment, NULL);
        if (!apply_increment(euler, run, t_new, increment))
            return (struct outcome){false, REJECTED_REFUSAL};
        if (size <= goal || (renew && size > previous / 2 && size < 1e-3))
            return (struct outcome){.done = true};
        renew = size > previous / 20;
        previous = size;
    }
    return (struct outcome){false, REJECTED_NEWTON};
}

/* The step's error in tolerances. Across a long step f is looked at in between, since its two ends
 * may agree by chance. */
static double step_error(struct euler *euler, struct integration *run, double h, double length)
{
    for (int i = 0; i < run->n; i++)
        euler->slope_new[i] = euler->implicit ? (euler->y_new[i] - run->y[i]) / h : euler->f_new[i];
    double change = distance(euler, run->n, euler->slope_new, euler->slope);
    euler->observed_curvature = change / h;
    const double *slope = euler->implicit ? euler->slope_new : euler->f;
    if (h > 0.05 * length && probe(euler, run, slope, 0.382 * h)) {
        for (int i = 0; i < run->n; i++)
            euler->f_probe[i] = (euler->f_probe[i] - slope[i]) / (euler->implicit ? h : 1);
        if (euler->implicit) /* (I - h J)^-1 takes out what the method damps */
            real_lu_solve(euler->lu, euler->f_probe);
        change = greater(distance(euler, run->n, euler->f_probe, NULL), change);
    }
    return h * change / 2;
}

static bool commit(struct euler *euler, struct integration *run, double t_new)
{
    double *old_f = euler->f;
    euler->f = euler->f_new;
    euler->f_new = old_f;
    memcpy(euler->slope, euler->slope_new, run->n * sizeof(double));
    return step_accepted(run, t_new, euler->y_new, (struct dense_output){0});
}

static struct outcome take_step(struct euler *euler, struct integration *run, double t_new)
{
    return euler->implicit ? implicit_step(euler, run, t_new) : explicit_step(euler, run, t_new);
}

static void integrate_by_rule(struct euler *euler, struct integration *run)
{
    double length = run->tend - run->t, h = 0;
    bool retrying = false;
    euler->observed_curvature = INFINITY;
    while (run->t < run->tend) {
        if (!retrying) {
            weights_at(run, run->y, euler->weights);
            h = rule_step(euler, run, length);
        }
        double t_new = step_target(run, &h);
        struct outcome outcome = take_step(euler, run, t_new);
        double error = outcome.done ? step_error(euler, run, h, length) : INFINITY;
        retrying = !(error <= MOST_ERROR);
        if (retrying)
            h *= greater(1 / sqrt(error), 0.1);
        if (retrying ? !step_rejected(run, h, outcome.done ? REJECTED_ERROR_TEST : outcome.cause)
                     : !commit(euler, run, t_new))
            return;
    }
}

/* For y' = lambda y the explicit step multiplies the slope by 1 + h lambda. Below -1, the slope
 * turns round and grows at every step. */
static void watch_stability(struct euler *euler, struct integration *run)
{
    double along = 0, square = 0;
    for (int i = 0; i < run->n; i++) {
        along += euler->f[i] * euler->f_new[i];
        square += euler->f[i] * euler->f[i];
    }
    bool swings = along < -square && run->h_fixed * distance(euler, run->n, euler->f, NULL) > 1;
    if (euler->unstable_steps == UNSTABLE_STEPS)
        return;
    euler->unstable_steps = swings ? euler->unstable_steps + 1 : 0;
    if (euler->unstable_steps == UNSTABLE_STEPS)
        warn_user(run->warnings, "unstable_step",
                  "The fixed step h = %g is unstable: the solution swings ever wider from step to "
                  "step. Take h below %.2g, or use implicit-euler.",
                  run->h_fixed, 2 * run->h_fixed / (1 - along / square));
}

static void integrate_fixed(struct euler *euler, struct integration *run)
{
    double start = run->t, h = lesser(run->h_fixed, run->hmax);
    for (long k = 1; run->t < run->tend; k++) {
        double t_new = start + (double)k * h;
        if (t_new >= run->tend - 1e-6 * lesser(h, run->tend - start))
            t_new = run->tend;
        weights_at(run, run->y, euler->weights);
        struct outcome outcome = {false, REJECTED_ERROR_TEST};
        if (t_new > run->t)
            outcome = take_step(euler, run, t_new);
        if (!outcome.done) {
            run->stats.steps++;
            integration_give_up(run, outcome.cause);
            return;
        }
        if (!euler->implicit && t_new < run->tend)
            watch_stability(euler, run);
        if (!commit(euler, run, t_new))
            return;
    }
}

static void integrate(void *work, struct integration *run)
{
    struct euler *euler = work;
    memcpy(euler->f, run->yp, run->n * sizeof(double));
    memcpy(euler->slope, run->yp, run->n * sizeof(double));
    if (run->h_fixed > 0)
        integrate_fixed(euler, run);
    else
        integrate_by_rule(euler, run);
}

static void *create_explicit(struct integration *run)
{
    return create(run, false);
}

static void *create_implicit(struct integration *run)
{
    return create(run, true);
}

const struct method method_euler = {
    .create = create_explicit, .integrate = integrate, .needs_yp = true, .open_interval = true};
const struct method method_implicit_euler = {
    .create = create_implicit, .integrate = integrate, .needs_yp = true, .open_interval = true};
