/* Robertson's autocatalytic reaction (1966): A -> B, B + B -> C + B, B + C -> A + C.
 * Figures from the Test Set for IVP Solvers. */
#include <ivp.h>

#include <string.h>

enum { A, B, C, SPECIES };

static const double k1 = 0.04, k2 = 3e7, k3 = 1e4;

static void init(int neqn, double t, double *y, double *yprime)
{
    y[A] = 1;
    y[B] = 0;
    y[C] = 0;
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    double r1 = k1 * y[A], r2 = k2 * y[B] * y[B], r3 = k3 * y[B] * y[C];

    f[A] = r3 - r1;
    f[B] = r1 - r3 - r2;
    f[C] = r2;
    return 0;
}

#define J(i, j) dfdy[(i) + (j)*ldim]

static int jeval(int ldim, int neqn, double t, const double *y, const double *yprime, double *dfdy)
{
    J(A, A) = -k1;
    J(A, B) = k3 * y[C];
    J(A, C) = k3 * y[B];
    J(B, A) = k1;
    J(B, B) = -k3 * y[C] - 2 * k2 * y[B];
    J(B, C) = -k3 * y[B];
    J(C, B) = 2 * k2 * y[B];
    return 0;
}

static void solut(int neqn, double t, double *y)
{
    static const double reference[] = {2.083340149701255e-08, 8.333360770334713e-14,
                                       0.999999979166505};
    memcpy(y, reference, sizeof reference);
}

void prob(ivp_problem *p)
{
    static const char *const names[] = {"A", "B", "C"};
    static const int plot[] = {1, 2, 3};

    p->name = "rober";
    p->title = "Robertson's chemical reaction";
    p->type = IVP_ODE;
    p->neqn = SPECIES;
    p->t0 = 0;
    p->tend = 1e11;
    p->init = init;
    p->feval = feval;
    p->jeval = jeval;
    p->solut = solut;
    p->ladder.first_exponent = 4;
    p->ladder.steps_per_decade = 4;
    p->ladder.m_max = 32;
    p->ladder.atol_per_rtol = 1e-4;
    p->ladder.h0_per_rtol = 1e-2;
    p->names = names;
    p->nplot = 3;
    p->plot = plot;
}
