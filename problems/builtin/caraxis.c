/* Car axis: a chassis on two stiff springs, one wheel on a bumpy road. A DAE of index 3.
 * Model by S. Schneider; figures from the Test Set for IVP Solvers (University of Bari). */
#include <ivp.h>
#include <math.h>
#include <string.h>

/* The left and right ends of the chassis, their velocities, and the multipliers. */
enum { XL, YL, XR, YR, VXL, VYL, VXR, VYR, LAMBDA1, LAMBDA2, NEQN };

static const double axis_length = 1, rest_length = 0.5;
static const double bump_height = 0.1, bump_frequency = 10;
/* eps^2 M / 2, for a chassis of mass M = 10 on springs of stiffness 1 / eps^2 = 1e4. */
static const double end_mass = 5e-4;
static const double gravity = 1;

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    /* The left wheel is at the origin, the right one at (xb, yb). */
    double yb = bump_height * sin(bump_frequency * t);
    double xb = sqrt(axis_length * axis_length - yb * yb);
    double xl = y[XL], yl = y[YL], xr = y[XR] - xb, yr = y[YR] - yb;
    double left_length = sqrt(xl * xl + yl * yl), right_length = sqrt(xr * xr + yr * yr);
    double left_push = (rest_length - left_length) / left_length;
    double right_push = (rest_length - right_length) / right_length;
    double dx = y[XL] - y[XR], dy = y[YL] - y[YR];
    double lambda1 = y[LAMBDA1], lambda2 = y[LAMBDA2];

    for (int i = XL; i <= YR; i++)
        f[i] = y[VXL + i];
    f[VXL] = left_push * xl + lambda1 * xb + 2 * lambda2 * dx;
    f[VYL] = left_push * yl + lambda1 * yb + 2 * lambda2 * dy - end_mass * gravity;
    f[VXR] = right_push * xr - 2 * lambda2 * dx;
    f[VYR] = right_push * yr - 2 * lambda2 * dy - end_mass * gravity;
    f[LAMBDA1] = xl * xb + yl * yb; /* the left spring stands square on the axis */
    f[LAMBDA2] = dx * dx + dy * dy - axis_length * axis_length; /* the chassis is rigid */
    return 0;
}

static int meval(int ldim, int neqn, double t, const double *y, const double *yprime, double *mass)
{
    for (int i = XL; i <= VYR; i++)
        mass[i * ldim] = i < VXL ? 1 : end_mass;
    return 0;
}

static void init(int neqn, double t, double *y, double *yprime)
{
    static const double start[NEQN] = {0, 0.5, 1, 0.5, -0.5, 0, -0.5, 0, 0, 0};
    static const double slope[NEQN] = {-0.5, 0, -0.5, 0, 0, -1, 0, -1, 0, 0};
    memcpy(y, start, sizeof start);
    memcpy(yprime, slope, sizeof slope);
}

static void solut(int neqn, double t, double *y)
{
    static const double reference[NEQN] = {
        0.04934557842754028,   0.49698946023017115,   1.0417425248854215,   0.37391102726536124,
        -0.07705836840409723,  0.007446866587237785,  0.017556815753723223, 0.7703410437792519,
        -0.004736886590848933, -0.0011046803312573436};
    memcpy(y, reference, sizeof reference);
}

void prob(ivp_problem *p)
{
    static const char *const names[NEQN] = {"xl",  "yl",  "xr",  "yr",      "xl'",
                                            "yl'", "xr'", "yr'", "lambda1", "lambda2"};
    static const int indices[NEQN] = {1, 1, 1, 1, 2, 2, 2, 2, 3, 3};
    static const int plot[] = {1, 2, 3, 4};

    p->name = "caraxis";
    p->title = "Car Axis problem";
    p->type = IVP_DAE;
    p->neqn = NEQN;
    p->t0 = 0;
    p->tend = 3;
    p->init = init;
    p->feval = feval;
    p->meval = meval;
    p->mlmas = p->mumas = 0;
    p->index = indices;
    p->solut = solut;
    p->ladder.first_exponent = 4;
    p->ladder.steps_per_decade = 4;
    p->ladder.m_max = 24;
    p->ladder.h0_per_rtol = 1;
    p->names = names;
    p->nplot = 4;
    p->plot = plot;
}
