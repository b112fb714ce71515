/* Van der Pol's oscillator: z'' = mu (1 - z^2) z' - z.
 * Figures from the Test Set for IVP Solvers. */
#include <ivp.h>

#include <string.h>

static double mu;

static void init(int neqn, double t, double *y, double *yprime)
{
    y[0] = 2;
    y[1] = 0;
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    f[0] = y[1];
    f[1] = mu * (1 - y[0] * y[0]) * y[1] - y[0];
    return 0;
}

#define J(i, j) dfdy[(i) + (j)*ldim]

static int jeval(int ldim, int neqn, double t, const double *y, const double *yprime, double *dfdy)
{
    J(0, 1) = 1;
    J(1, 0) = -2 * mu * y[0] * y[1] - 1;
    J(1, 1) = mu * (1 - y[0] * y[0]);
    return 0;
}

static void solut(int neqn, double t, double *y)
{
    static const double reference[] = {1.706167732170469, -0.0008928097010248125};
    memcpy(y, reference, sizeof reference);
}

void prob(ivp_problem *p)
{
    static const char *const names[] = {"z", "z'"};
    static const int plot[] = {1, 2};

    mu = ivp_param_checked(
        p, (ivp_parameter){"mu", 1000, 1e-3, 1e8, 0, "Damping; the run ends at t = 2 mu"});

    p->name = "vdpolm";
    p->title = "Van der Pol oscillator, classical form";
    p->type = IVP_ODE;
    p->neqn = 2;
    p->t0 = 0;
    p->tend = 2 * mu;
    p->init = init;
    p->feval = feval;
    p->jeval = jeval;
    p->solut = solut;
    p->ladder.first_exponent = 4;
    p->ladder.steps_per_decade = 4;
    p->ladder.m_max = 32;
    p->ladder.h0_per_rtol = 1e-2;
    p->names = names;
    p->nplot = 2;
    p->plot = plot;
}
