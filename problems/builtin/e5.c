/* E5: Datta's model of chemical pyrolysis (1967). Figures from the Test Set for IVP Solvers. */
#include <ivp.h>

#include <string.h>

enum { A1, A2, A3, A4, SPECIES };

static const double k1 = 7.89e-10, k2 = 1.13e9, k3 = 1.1e7, k4 = 1.13e3;

static void init(int neqn, double t, double *y, double *yprime)
{
    y[A1] = 1.76e-3;
    y[A2] = y[A3] = y[A4] = 0;
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    double r1 = k1 * y[A1];         /* A1 -> A2 + A3 */
    double r2 = k2 * y[A2] * y[A3]; /* A2 + A3 -> A5 */
    double r3 = k3 * y[A1] * y[A3]; /* A1 + A3 -> A4 */
    double r4 = k4 * y[A4];         /* A4 -> A3 + A6 */

    f[A1] = -r1 - r3;
    f[A2] = r1 - r2;
    f[A4] = r3 - r4;
    f[A3] = f[A2] - f[A4]; /* in this form, rounding does least harm to A2 = A3 + A4 */
    return 0;
}

#define J(i, j) dfdy[(i) + (j)*ldim]

static int jeval(int ldim, int neqn, double t, const double *y, const double *yprime, double *dfdy)
{
    J(A1, A1) = -k1 - k3 * y[A3];
    J(A1, A3) = -k3 * y[A1];
    J(A2, A1) = k1;
    J(A2, A2) = -k2 * y[A3];
    J(A2, A3) = -k2 * y[A2];
    J(A4, A1) = k3 * y[A3];
    J(A4, A3) = k3 * y[A1];
    J(A4, A4) = -k4;
    for (int j = 0; j < SPECIES; j++)
        J(A3, j) = J(A2, j) - J(A4, j);
    return 0;
}

static void solut(int neqn, double t, double *y)
{
    static const double reference[] = {1.152903278711829e-291, 8.86765551764212e-23,
                                       8.854814626268838e-23, 0.0};
    memcpy(y, reference, sizeof reference);
}

void prob(ivp_problem *p)
{
    static const char *const names[] = {"A1", "A2", "A3", "A4"};
    static const int scored[] = {2, 3}; /* the other two end at zero */
    static const int plot[] = {1, 2, 3, 4};

    p->name = "e5";
    p->title = "Chemical pyrolysis E5";
    p->type = IVP_ODE;
    p->neqn = SPECIES;
    p->t0 = 0;
    p->tend = 1e13;
    p->init = init;
    p->feval = feval;
    p->jeval = jeval;
    p->solut = solut;
    p->nscd = 2;
    p->scd_components = scored;
    p->ladder.first_exponent = 4;
    p->ladder.steps_per_decade = 4;
    p->ladder.m_max = 32;
    p->ladder.atol = 1.7e-24;
    p->ladder.h0_per_rtol = 1e-2;
    p->names = names;
    p->nplot = 4;
    p->plot = plot;
}
