/* The Brusselator on a ring of N cells, with 2N equations:
 *     u' = 1 + u^2 v - 4 u + u_xx / 50,   v' = 3 u - u^2 v + v_xx / 50,   0 <= x < 1.
 * It declares neither a Jacobian nor a band, and none would fit: the ends of the ring meet, and all
 * of u is stored before all of v. */
#include <ivp.h>
#include <math.h>

static void init(int neqn, double t, double *y, double *yprime)
{
    int n = neqn / 2;
    for (int i = 0; i < n; i++) {
        y[i] = 1 + sin(2 * acos(-1) * i / n);
        y[n + i] = 3;
    }
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    int n = neqn / 2;
    const double *u = y, *v = y + n;
    double diffusion = (double)n * n / 50;
    for (int i = 0; i < n; i++) {
        int left = i > 0 ? i - 1 : n - 1, right = i < n - 1 ? i + 1 : 0;
        double reaction = u[i] * u[i] * v[i];
        f[i] = 1 + reaction - 4 * u[i] + diffusion * (u[left] - 2 * u[i] + u[right]);
        f[n + i] = 3 * u[i] - reaction + diffusion * (v[left] - 2 * v[i] + v[right]);
    }
    return 0;
}

void prob(ivp_problem *p)
{
    p->name = "periodic";
    p->title = "The Brusselator on a ring";
    p->type = IVP_ODE;
    p->neqn = 2 * (int)ivp_param_checked(p, (ivp_parameter){"N", 200, 3, 1e6, 1, "Cells"});
    p->t0 = 0;
    p->tend = 10;
    p->init = init;
    p->feval = feval;
}
