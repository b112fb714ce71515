/* Two tanks in series, each draining by Torricelli's law. y holds their masses in kg. */
#include <ivp.h>

#include <math.h>
#include <string.h>

enum { M1, M2, TANKS };

static double feed, k1, k2;

static void init(int neqn, double t, double *y, double *yprime)
{
    y[M1] = 100;
    y[M2] = 225;
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    if (y[M1] < 0 || y[M2] < 0)
        return -1;
    double between = k1 * sqrt(y[M1]);

    f[M1] = feed - between;
    f[M2] = between - k2 * sqrt(y[M2]);
    return 0;
}

#define J(i, j) dfdy[(i) + (j)*ldim]

static int jeval(int ldim, int neqn, double t, const double *y, const double *yprime, double *dfdy)
{
    if (y[M1] <= 0 || y[M2] <= 0)
        return -1;
    J(M2, M1) = k1 / (2 * sqrt(y[M1]));
    J(M1, M1) = -J(M2, M1);
    J(M2, M2) = -k2 / (2 * sqrt(y[M2]));
    return 0;
}

/* From a Taylor series in 32-digit arithmetic. */
static void solut(int neqn, double t, double *y)
{
    static const double reference[] = {379.83091381241275, 93.3360601370009};
    memcpy(y, reference, sizeof reference);
}

void prob(ivp_problem *p)
{
    static const char *const names[] = {"M1", "M2"};
    static const int plot[] = {1, 2};

    feed = ivp_param_checked(p, (ivp_parameter){"F", 4, 0, 1e6, 0, "Feed to tank 1, kg/s"});
    k1 = ivp_param_checked(
        p, (ivp_parameter){"k1", 0.2, 0, 1e6, 0, "Outflow of tank 1 over sqrt(M1)"});
    k2 = ivp_param_checked(
        p, (ivp_parameter){"k2", 0.4, 0, 1e6, 0, "Outflow of tank 2 over sqrt(M2)"});

    p->name = "tanks";
    p->title = "Two tanks in series";
    p->type = IVP_ODE;
    p->neqn = TANKS;
    p->t0 = 0;
    p->tend = 500;
    p->init = init;
    p->feval = feval;
    p->jeval = jeval;
    p->solut = solut;
    p->ladder.first_exponent = 4;
    p->ladder.steps_per_decade = 4;
    p->ladder.m_max = 24;
    p->ladder.h0_per_rtol = 1e-2;
    p->names = names;
    p->nplot = 2;
    p->plot = plot;
}
