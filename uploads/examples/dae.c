/* A capacitor that is charged and then discharged (DAE)
 *
 * y1 is the voltage of a capacitor C, and y2 the current through a resistor R:
 *     C y1' = y2,   0 = u(t) - y1 - R y2,   y(0) = (0, 1 / R).
 * This is M y' = f(t, y) with M = diag(C, 0). The source u is 1 until t = 1, and then falls as
 * 2 - t. The solver restarts at that corner.
 */
#include <ivp.h>
#include <math.h>

static const double resistance = 2, capacitance = 0.25;
static const double corners[] = {1};

/* A DAE needs y' as well, and both should satisfy the equations. */
static void init(int neqn, double t, double *y, double *yprime)
{
    y[0] = 0;
    y[1] = 1 / resistance;
    yprime[0] = y[1] / capacitance;
    yprime[1] = -yprime[0] / resistance;
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    double u = fmin(1, 2 - t);
    f[0] = y[1];
    f[1] = u - y[0] - resistance * y[1];
    return 0;
}

/* M in band storage: entry (i, j) goes to mass[i - j + mumas + j * ldim]. It arrives zeroed. */
static int meval(int ldim, int neqn, double t, const double *y, const double *yprime, double *mass)
{
    mass[0] = capacitance;
    return 0;
}

/* The exact solution after the corner. */
static void solut(int neqn, double t, double *y)
{
    double tau = resistance * capacitance;
    y[0] = 2 - t + tau - (tau + exp(-1 / tau)) * exp((1 - t) / tau);
    y[1] = (2 - t - y[0]) / resistance;
}

void prob(ivp_problem *p)
{
    p->name = "capacitor";
    p->title = "A capacitor that is charged and then discharged";
    p->type = IVP_DAE;
    p->neqn = 2;
    p->t0 = 0;
    p->tend = 2;
    p->ndisc = 1;
    p->tdisc = corners;
    p->init = init;
    p->feval = feval; /* there is no jeval, so df/dy comes from differences */
    p->meval = meval;
    p->mlmas = 0; /* M is diagonal */
    p->mumas = 0;
    p->solut = solut;
}
