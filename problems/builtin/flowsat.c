/* Steady flow of water up a heated channel, followed along z until it starts to boil.
 * After Thompson and Tuttle, with IAPWS-IF97 as the equation of state. */
#include <ivp.h>
#include <ivp_water.h>

#include <string.h>

enum { RHO, T, UNKNOWNS };

static const double inlet_density = 795.521, inlet_celsius = 255;
static const double gravity = 9.80665, heated_perimeter = 797.318, flow_area = 3.8276;

static double G0, K, Phi;

static void init(int neqn, double t, double *y, double *yprime)
{
    y[RHO] = inlet_density;
    y[T] = inlet_celsius;
}

static int feval(int neqn, double z, const double *y, const double *yprime, double *f)
{
    double rho = y[RHO], kelvin = y[T] + IVP_ZERO_CELSIUS;
    ivp_water w;
    if (ivp_water_at_density(rho, kelvin, &w) != 0)
        return -1;
    double u = G0 / rho, a2 = w.sound_speed * w.sound_speed;

    /* Momentum and energy: two linear equations for rho' and T'. */
    double m_rho = 1 / (rho * w.kappa) - u * u, m_T = w.beta / w.kappa;
    double e_rho = -w.beta * a2 * kelvin * u / (rho * w.cp), e_T = u;
    double force = -K * G0 * u - gravity * rho;
    double heating = a2 * w.kappa * Phi * heated_perimeter / (flow_area * w.cp);
    double determinant = m_rho * e_T - m_T * e_rho;

    f[RHO] = (force * e_T - m_T * heating) / determinant;
    f[T] = (m_rho * heating - e_rho * force) / determinant;
    return 0;
}

/* Boiling starts where the density has fallen to that of saturated liquid. */
static int geval(int neqn, double z, const double *y, double *g)
{
    double kelvin = y[T] + IVP_ZERO_CELSIUS;
    ivp_water saturated;
    if (ivp_water_at_pressure(ivp_water_saturation_pressure(kelvin), kelvin, &saturated) != 0)
        return -1;
    g[0] = saturated.density - y[RHO];
    return 0;
}

/* At the event, z = 2.3068882345043304; from extrapolation in 32-digit arithmetic. */
static void solut(int neqn, double t, double *y)
{
    static const double reference[] = {726.5313294787837, 292.79689684392196};
    memcpy(y, reference, sizeof reference);
}

void prob(ivp_problem *p)
{
    static const char *const names[] = {"rho", "T"};
    static const int plot[] = {1, 2};

    G0 = ivp_param_checked(p, (ivp_parameter){"G0", 270.9, 1, 1e4, 0, "Mass flux, kg/(m^2 s)"});
    K = ivp_param_checked(p, (ivp_parameter){"K", 10, 0, 1e4, 0, "Friction coefficient, 1/m"});
    Phi = ivp_param_checked(
        p, (ivp_parameter){"Phi", 1.1e5, 0, 1e7, 0, "Heat flux through the wall, W/m^2"});

    p->name = "flowsat";
    p->title = "Heated channel: steady flow up to saturation";
    p->type = IVP_ODE;
    p->neqn = UNKNOWNS;
    p->t0 = 0;
    p->tend = 3;
    p->init = init;
    p->feval = feval;
    p->solut = solut;
    p->nevents = 1;
    p->geval = geval;
    p->ladder.first_exponent = 4;
    p->ladder.steps_per_decade = 4;
    p->ladder.m_max = 24;
    p->ladder.h0_per_rtol = 1e-2;
    p->time_name = "z";
    p->names = names;
    p->nplot = 2;
    p->plot = plot;
}
