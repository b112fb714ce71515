/* The Oregonator: Field, Koros and Noyes's model of the Belousov-Zhabotinskii reaction.
 * Figures from the Test Set for IVP Solvers. */
#include <ivp.h>

#include <string.h>

enum { X, Y, Z, SPECIES }; /* scaled concentrations of HBrO2, Br- and Ce(IV) */

static const double s = 77.27, w = 0.161, q = 8.375e-6;

static void init(int neqn, double t, double *y, double *yprime)
{
    y[X] = 1;
    y[Y] = 2;
    y[Z] = 3;
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    f[X] = s * (y[Y] + y[X] * (1 - q * y[X] - y[Y]));
    f[Y] = (y[Z] - (1 + y[X]) * y[Y]) / s;
    f[Z] = w * (y[X] - y[Z]);
    return 0;
}

#define J(i, j) dfdy[(i) + (j)*ldim]

static int jeval(int ldim, int neqn, double t, const double *y, const double *yprime, double *dfdy)
{
    J(X, X) = s * (1 - 2 * q * y[X] - y[Y]);
    J(X, Y) = s * (1 - y[X]);
    J(Y, X) = -y[Y] / s;
    J(Y, Y) = -(1 + y[X]) / s;
    J(Y, Z) = 1 / s;
    J(Z, X) = w;
    J(Z, Z) = -w;
    return 0;
}

static void solut(int neqn, double t, double *y)
{
    static const double reference[] = {1.000814870318523, 1228.178521549917, 132.0554942846706};
    memcpy(y, reference, sizeof reference);
}

void prob(ivp_problem *p)
{
    static const char *const names[] = {"HBrO2", "Br-", "Ce(IV)"};
    static const int plot[] = {1, 2, 3};

    p->name = "orego";
    p->title = "Oregonator";
    p->type = IVP_ODE;
    p->neqn = SPECIES;
    p->t0 = 0;
    p->tend = 360;
    p->init = init;
    p->feval = feval;
    p->jeval = jeval;
    p->solut = solut;
    p->ladder.first_exponent = 4;
    p->ladder.steps_per_decade = 4;
    p->ladder.m_max = 32;
    p->ladder.h0_per_rtol = 1e-2;
    p->names = names;
    p->nplot = 3;
    p->plot = plot;
}
