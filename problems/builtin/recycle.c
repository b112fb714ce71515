/* Two stirred tanks, with part of the second one's outflow led back to the first.
 * y holds their concentrations. */
#include <ivp.h>

#include <math.h>

enum { X1, X2, TANKS };

static double T1, T2, r, x0;

static void init(int neqn, double t, double *y, double *yprime)
{
    y[X1] = y[X2] = 0;
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    f[X1] = (x0 + r * y[X2] - (1 + r) * y[X1]) / T1;
    f[X2] = (1 + r) * (y[X1] - y[X2]) / T2;
    return 0;
}

#define J(i, j) dfdy[(i) + (j)*ldim]

static int jeval(int ldim, int neqn, double t, const double *y, const double *yprime, double *dfdy)
{
    J(X1, X1) = -(1 + r) / T1;
    J(X1, X2) = r / T1;
    J(X2, X1) = (1 + r) / T2;
    J(X2, X2) = -(1 + r) / T2;
    return 0;
}

/* The closed form, arranged to keep its digits when the two eigenvalues are close or equal. */
static void solut(int neqn, double t, double *y)
{
    double sum = T1 + T2, difference = T1 - T2;
    double root = sqrt((1 + r) * (difference * difference + r * sum * sum));
    double slow = -2 * (1 + r) / ((1 + r) * sum + root), gap = root / (T1 * T2);
    double D = exp(slow * t) * (gap > 0 ? -expm1(-gap * t) / gap : t);

    y[X2] = x0 * (slow * D - expm1(slow * t));
    y[X1] = y[X2] + x0 * D / T1;
}

void prob(ivp_problem *p)
{
    static const char *const names[] = {"x1", "x2"};
    static const int plot[] = {1, 2};

    T1 = ivp_param_checked(
        p, (ivp_parameter){"T1", 6, 1e-9, 1e4, 0, "Hold-up of tank 1 over the feed rate"});
    T2 = ivp_param_checked(
        p, (ivp_parameter){"T2", 10, 1e-9, 1e4, 0, "Hold-up of tank 2 over the feed rate"});
    r = ivp_param_checked(p, (ivp_parameter){"r", 3, 0, 1e9, 0, "Recycle flow over feed flow"});
    x0 = ivp_param_checked(p, (ivp_parameter){"x0", 0.1, 0, 1e6, 0, "Concentration of the feed"});

    p->name = "recycle";
    p->title = "Two tanks with recycle";
    p->type = IVP_ODE;
    p->neqn = TANKS;
    p->t0 = 0;
    p->tend = 60;
    p->init = init;
    p->feval = feval;
    p->jeval = jeval;
    p->solut = solut;
    p->solut_any_params = 1;
    p->ladder.first_exponent = 4;
    p->ladder.steps_per_decade = 4;
    p->ladder.m_max = 24;
    p->ladder.h0_per_rtol = 1e-2;
    p->names = names;
    p->nplot = 2;
    p->plot = plot;
}
