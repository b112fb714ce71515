/* An implicit solver for stiff ODEs, DAEs and implicit equations: Alexander's diagonally implicit
 * Runge-Kutta method with three stages, which is L-stable and of order 3. The service supplies the
 * Jacobian and the linear algebra, so the same lines serve full, banded and sparse problems.
 *
 *     ivplab run hires --solver solver_implicit.c
 */
#include <ivp_solver.h>

#include <math.h>
#include <string.h>

/* The root of 6 x^3 - 18 x^2 + 9 x - 1 that gives A-stability. */
#define GAMMA 0.43586652150845900
#define B1 (-(6 * GAMMA * GAMMA - 16 * GAMMA + 1) / 4)
#define B2 ((6 * GAMMA * GAMMA - 20 * GAMMA + 5) / 4)
#define B2_LOW ((1 - 2 * GAMMA) / (1 - GAMMA)) /* of a solution of order 2, from two stages */

static const double C[3] = {GAMMA, (1 + GAMMA) / 2, 1};
static const double A[3][2] = {{0, 0}, {(1 - GAMMA) / 2, 0}, {B1, B2}};
static const double ERROR_WEIGHTS[3] = {B1 - (1 - B2_LOW), B2 - B2_LOW, GAMMA};

struct step {
    const ivp_problem *p;
    ivp_run *run;
    double h;
    double *k[3];            /* y' at the stages */
    double *y_new, *r, *sum; /* the last stage is the new y */
};

/* The root mean square in units of the tolerance. Each level of index costs a power of h. */
static double norm(const struct step *s, const double *x)
{
    double sum = 0;
    for (int i = 0; i < s->p->neqn; i++) {
        double size = x[i] / (s->run->atol[i] + s->run->rtol[i] * fabs(s->run->y[i]));
        for (int level = 1; level < s->p->index[i]; level++)
            size *= s->h;
        sum += size * size;
    }
    return sqrt(sum / s->p->neqn);
}

/* Newton's method for r(t, Y, k) = 0, where Y = y + h (the earlier stages) + GAMMA h k. */
static int solve_stage(const struct step *s, int stage)
{
    double *k = s->k[stage], h = s->h, previous = HUGE_VAL;
    for (int i = 0; i < s->p->neqn; i++) {
        k[i] = stage ? s->k[stage - 1][i] : s->run->yprime[i];
        s->y_new[i] = s->run->y[i] + GAMMA * h * k[i];
        for (int j = 0; j < stage; j++)
            s->y_new[i] += h * A[stage][j] * s->k[j][i];
    }
    for (int iteration = 0; iteration < 8; iteration++) {
        if (ivp_residual(s->run, s->run->t + C[stage] * h, s->y_new, k, s->r) != 0)
            return -1;
        ivp_backsolve(s->run, 0, s->r);
        for (int i = 0; i < s->p->neqn; i++) {
            s->y_new[i] += s->r[i];
            k[i] += s->r[i] / (GAMMA * h);
        }
        double size = norm(s, s->r);
        if (size < 0.01)
            return 0;
        if (!(size < previous))
            return -1;
        previous = size;
    }
    return -1;
}

/* Returns the step's error in units of the tolerance; infinite if the stages cannot be found. */
static double attempt(const struct step *s)
{
    double sigma = 1 / (GAMMA * s->h);
    if (ivp_factor(s->run, 0, sigma) || solve_stage(s, 0) || solve_stage(s, 1) || solve_stage(s, 2))
        return HUGE_VAL;
    for (int i = 0; i < s->p->neqn; i++) {
        s->sum[i] = 0;
        for (int j = 0; j < 3; j++)
            s->sum[i] += sigma * s->h * ERROR_WEIGHTS[j] * s->k[j][i];
    }
    /* (sigma M - J)^-1 sigma M keeps stiff components from inflating the estimate. */
    ivp_mass_times(s->run, s->sum, s->r);
    ivp_backsolve(s->run, 0, s->r);
    return norm(s, s->r);
}

/* Called once for each smooth interval, to take run->y from run->t to run->tend. */
int solve(const ivp_problem *p, ivp_run *run)
{
    int n = p->neqn, has_jacobian = 0;
    double *work = ivp_work(run, 6 * (size_t)n); /* which the service frees */
    struct step s = {
        p, run, 0, {work, work + n, work + 2 * n}, work + 3 * n, work + 4 * n, work + 5 * n};
    double h = run->h0;
    while (run->t < run->tend) {
        if (!has_jacobian && ivp_jacobian(run, run->t, run->y, run->yprime) != 0)
            return ivp_give_up(run, "the Jacobian cannot be evaluated");
        h = fmin(h, run->hmax);
        double t_new = run->t + 1.001 * h >= run->tend ? run->tend : run->t + h;
        s.h = t_new - run->t;
        if (s.h == 0)
            return ivp_give_up(run, "the step size is too small");

        double error = attempt(&s);
        h = fmin(h, s.h) * fmin(5, fmax(0.2, 0.9 * pow(error, -1.0 / 3)));
        has_jacobian = !(error <= 1); /* a repeated step starts from the same point */
        if (error <= 1) {
            run->t = t_new;
            memcpy(run->y, s.y_new, n * sizeof(double));
            memcpy(run->yprime, s.k[2], n * sizeof(double));
        }
        /* The service counts and plots the step. It says when an event or a limit ends the run. */
        if (error <= 1 ? ivp_accept(run) : ivp_reject(run))
            break;
    }
    return 0;
}
