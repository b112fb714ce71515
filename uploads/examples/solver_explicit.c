/* An explicit solver for ODEs that are not stiff: the Runge-Kutta pair of Bogacki and Shampine,
 * of orders 3 and 2. Copy this file, and put your own method in its place.
 *
 *     ivplab run plei --solver solver_explicit.c
 */
#include <ivp_solver.h>

#include <math.h>
#include <string.h>

/* The vectors of one step. k4 is f at its end, and becomes k1 of the next. */
struct stages {
    double *k1, *k2, *k3, *k4, *y_new;
};

/* Takes a step of size h into y_new, and returns its error in units of the tolerance. Where f
 * cannot be evaluated, the error counts as infinite, so that a smaller step is tried. */
static double attempt(const ivp_problem *p, const ivp_run *run, const struct stages *s, double h)
{
    int n = p->neqn;
    const double *y = run->y;
    for (int i = 0; i < n; i++)
        s->y_new[i] = y[i] + h / 2 * s->k1[i];
    if (p->feval(n, run->t + h / 2, s->y_new, NULL, s->k2) != 0)
        return HUGE_VAL;
    for (int i = 0; i < n; i++)
        s->y_new[i] = y[i] + 3 * h / 4 * s->k2[i];
    if (p->feval(n, run->t + 3 * h / 4, s->y_new, NULL, s->k3) != 0)
        return HUGE_VAL;
    for (int i = 0; i < n; i++)
        s->y_new[i] = y[i] + h / 9 * (2 * s->k1[i] + 3 * s->k2[i] + 4 * s->k3[i]);
    if (p->feval(n, run->t + h, s->y_new, NULL, s->k4) != 0)
        return HUGE_VAL;

    /* The difference from the solution of order 2, in the root mean square norm. */
    double sum = 0;
    for (int i = 0; i < n; i++) {
        double error = h / 72 * (-5 * s->k1[i] + 6 * s->k2[i] + 8 * s->k3[i] - 9 * s->k4[i]);
        double tolerance = run->atol[i] + run->rtol[i] * fmax(fabs(y[i]), fabs(s->y_new[i]));
        sum += (error / tolerance) * (error / tolerance);
    }
    return sqrt(sum / n);
}

/* Called once for each smooth interval, to take run->y from run->t to run->tend. */
int solve(const ivp_problem *p, ivp_run *run)
{
    int n = p->neqn;
    if (p->type != IVP_ODE)
        return ivp_give_up(run, "this explicit method solves only ODEs");

    /* The service frees what ivp_work gives. */
    struct stages s = {ivp_work(run, n), ivp_work(run, n), ivp_work(run, n), ivp_work(run, n),
                       ivp_work(run, n)};
    if (p->feval(n, run->t, run->y, NULL, s.k1) != 0)
        return ivp_give_up(run, "f cannot be evaluated at the start");

    double h = run->h0;
    while (run->t < run->tend) {
        /* The last step lands on tend exactly. */
        h = fmin(h, run->hmax);
        double t_new = run->t + h >= run->tend ? run->tend : run->t + h;
        if (t_new == run->t)
            return ivp_give_up(run, "the step size is too small");

        double error = attempt(p, run, &s, t_new - run->t);
        h = fmin(h, t_new - run->t) * fmin(5, fmax(0.2, 0.9 * pow(error, -1.0 / 3)));
        if (error <= 1) {
            run->t = t_new;
            memcpy(run->y, s.y_new, n * sizeof(double));
            memcpy(s.k1, s.k4, n * sizeof(double));
        }
        /* The service counts and plots the step. It says when an event or a limit ends the run. */
        if (error <= 1 ? ivp_accept(run) : ivp_reject(run))
            break;
    }
    return 0;
}
