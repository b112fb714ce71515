/* A rocket that burns its fuel against drag (IDE)
 *
 * y1 is the mass and y2 the speed. The mass multiplies a derivative, so the equations are
 * written in the implicit form f(t, y, y') = 0:
 *     y1' + burn = 0,   y1 y2' + exhaust y1' + drag y2 = 0,   y(0) = (2, 0).
 */
#include <ivp.h>
#include <math.h>

static const double full_mass = 2, burn = 0.5, exhaust = 3, drag = 0.25;

/* An IDE needs y' as well, and both should satisfy the equations. */
static void init(int neqn, double t, double *y, double *yprime)
{
    y[0] = full_mass;
    y[1] = 0;
    yprime[0] = -burn;
    yprime[1] = exhaust * burn / full_mass;
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    if (y[0] <= 0)
        return -1; /* no rocket is left: the solver tries a smaller step */
    f[0] = yprime[0] + burn;
    f[1] = y[0] * yprime[1] + exhaust * yprime[0] + drag * y[1];
    return 0;
}

/* Optional. df[i]/dy[j] goes to dfdy[i + j * ldim], which arrives zeroed. */
static int jeval(int ldim, int neqn, double t, const double *y, const double *yprime, double *dfdy)
{
    dfdy[1 + 0 * ldim] = yprime[1];
    dfdy[1 + 1 * ldim] = drag;
    return 0;
}

/* Optional. The same for df[i]/dy'[j]. */
static int meval(int ldim, int neqn, double t, const double *y, const double *yprime, double *dfddy)
{
    dfddy[0 + 0 * ldim] = 1;
    dfddy[1 + 0 * ldim] = exhaust;
    dfddy[1 + 1 * ldim] = y[0];
    return 0;
}

/* Optional. With the exact solution, the result tells its correct digits. */
static void solut(int neqn, double t, double *y)
{
    y[0] = full_mass - burn * t;
    y[1] = exhaust * burn / drag * (1 - pow(y[0] / full_mass, drag / burn));
}

void prob(ivp_problem *p)
{
    p->name = "rocket";
    p->title = "A rocket that burns its fuel against drag";
    p->type = IVP_IDE;
    p->neqn = 2;
    p->t0 = 0;
    p->tend = 3;
    p->init = init;
    p->feval = feval;
    p->jeval = jeval;
    p->meval = meval;
    p->solut = solut;
}
