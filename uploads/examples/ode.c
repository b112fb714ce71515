/* A stiff decay chain (ODE)
 *
 * A substance decays slowly into a second one, which decays fast into a third:
 *     y1' = -k1 y1,   y2' = k1 y1 - k2 y2,   y3' = k2 y2,   y(0) = (1, 0, 0).
 * To make it your own, change prob, init and feval, and delete what you do not need.
 */
#include <ivp.h>
#include <math.h>

static double k1, k2;

static void init(int neqn, double t, double *y, double *yprime)
{
    y[0] = 1;
    y[1] = 0;
    y[2] = 0;
}

/* Return -1 where f cannot be evaluated, and the solver tries a smaller step. */
static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    f[0] = -k1 * y[0];
    f[1] = k1 * y[0] - k2 * y[1];
    f[2] = k2 * y[1];
    return 0;
}

/* Optional. df[i]/dy[j] goes to dfdy[i + j * ldim], which arrives zeroed. */
static int jeval(int ldim, int neqn, double t, const double *y, const double *yprime, double *dfdy)
{
    dfdy[0 + 0 * ldim] = -k1;
    dfdy[1 + 0 * ldim] = k1;
    dfdy[1 + 1 * ldim] = -k2;
    dfdy[2 + 1 * ldim] = k2;
    return 0;
}

/* Optional. With the exact solution, the result tells its correct digits. */
static void solut(int neqn, double t, double *y)
{
    y[0] = exp(-k1 * t);
    y[1] = k1 == k2 ? k1 * t * y[0] : k1 * (y[0] - exp(-k2 * t)) / (k2 - k1);
    y[2] = 1 - y[0] - y[1];
}

void prob(ivp_problem *p)
{
    /* Parameters with their defaults. A run can set them by name. */
    k1 = ivp_param(p, "k1", 1);
    k2 = ivp_param(p, "k2", 1000);

    p->name = "chain";
    p->title = "A stiff decay chain";
    p->type = IVP_ODE;
    p->neqn = 3;
    p->t0 = 0;
    p->tend = 2;
    p->init = init;
    p->feval = feval;
    p->jeval = jeval;
    p->solut = solut;
    p->solut_any_params = 1;
}
