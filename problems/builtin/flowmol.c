/* Transient flow of water up a heated channel of length 1, by the method of lines: each of the
 * three characteristics is differenced upwind on the nodes z = i / M, i = 0 ... M.
 *     y = (G_0, rho_1, G_1, T_1, ..., rho_(M-1), G_(M-1), T_(M-1), rho_M, T_M)
 * After Thompson and Tuttle, with IAPWS-IF97 as the equation of state. */
#include <ivp.h>
#include <ivp_water.h>

#include <math.h>
#include <stdio.h>
#include <string.h>

static const double inlet_density = 795.521, inlet_celsius = 255;
static const double gravity = 9.80665, heated_perimeter = 797.318, flow_area = 3.8276;

static double G0, K, Phi;
static int M;
static ivp_water inlet_water;

/* Density, mass flux and temperature in degrees Celsius. */
struct state {
    double rho, G, T;
};

/* A node with its neighbours; an end has its only neighbour on both sides. */
struct stencil {
    struct state here;
    struct state backward, forward; /* the slopes along z */
};

/* The equations of a node in characteristic form, Bk . (rho', G', T') = Ek, with
 *     B1 = (b, 0, -rho cp)                       carried with the flow, at the speed u,
 *     B2 = (1 - G ka, rho ka, rho beta)          sound going up, at u + a,
 *     B3 = (1 + G ka, -rho ka, rho beta)         sound going down, at u - a. */
struct waves {
    double u, b, ka; /* ka is kappa times a */
    double E1, E2, E3;
};

static inline struct state state_at(const double *y, int i)
{
    if (i == 0)
        return (struct state){inlet_density, y[0], inlet_celsius};
    const double *node = y + 3 * i - 2;
    if (i == M)
        return (struct state){node[0], G0, node[1]};
    return (struct state){node[0], node[1], node[2]};
}

/* The slope between nodes i and i + 1. */
static inline struct state slope_after(const double *y, int i)
{
    struct state low = state_at(y, i), high = state_at(y, i + 1);
    return (struct state){M * (high.rho - low.rho), M * (high.G - low.G), M * (high.T - low.T)};
}

/* The sources, less what a wave of this speed carries in from upwind. */
static inline struct state upwind(const struct stencil *s, const struct state *source, double speed)
{
    const struct state *slope = speed > 0 ? &s->backward : &s->forward;
    return (struct state){source->rho - speed * slope->rho, source->G - speed * slope->G,
                          source->T - speed * slope->T};
}

static inline struct waves waves_at(const struct stencil *s, const ivp_water *w)
{
    double rho = s->here.rho, G = s->here.G, u = G / rho, a = w->sound_speed;
    double b = w->beta * a * a * (s->here.T + IVP_ZERO_CELSIUS), ka = w->kappa * a;
    struct state source = {0, -K * G * fabs(u) - gravity * rho,
                           a * ka * Phi * (heated_perimeter / flow_area) / w->cp};
    struct state flow = upwind(s, &source, u);
    struct state up = upwind(s, &source, u + a), down = upwind(s, &source, u - a);
    struct waves waves = {u, b, ka, 0, 0, 0};

    waves.E1 = b * flow.rho - rho * w->cp * flow.T;
    waves.E2 = (1 - G * ka) * up.rho + rho * ka * up.G + rho * w->beta * up.T;
    waves.E3 = (1 + G * ka) * down.rho - rho * ka * down.G + rho * w->beta * down.T;
    return waves;
}

/* rho and T are given, so only the wave that leaves the channel counts. */
static void inlet_rate(const struct stencil *s, double *f)
{
    struct waves c = waves_at(s, &inlet_water);
    f[0] = -c.E3 / (s->here.rho * c.ka);
}

static void interior_rates(const struct stencil *s, const ivp_water *w, double *f)
{
    struct waves c = waves_at(s, w);
    double sound = (c.E2 + c.E3) / 2, d = w->cp + w->beta * c.b;

    f[0] = (w->cp * sound + w->beta * c.E1) / d;
    f[1] = c.u * f[0] + (c.E2 - c.E3) / (2 * s->here.rho * c.ka);
    f[2] = (c.b * sound - c.E1) / (s->here.rho * d);
}

/* G is given, in place of the wave that would enter. */
static void outlet_rates(const struct stencil *s, const ivp_water *w, double *f)
{
    struct waves c = waves_at(s, w);
    double B2_rho = 1 - G0 * c.ka, d = B2_rho * w->cp + w->beta * c.b;

    f[0] = (w->cp * c.E2 + w->beta * c.E1) / d;
    f[1] = (c.b * c.E2 - B2_rho * c.E1) / (s->here.rho * d);
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    struct stencil s;

    s.here = state_at(y, 0);
    s.backward = s.forward = slope_after(y, 0);
    inlet_rate(&s, f);
    for (int i = 1; i <= M; i++) {
        ivp_water w;
        s.here = state_at(y, i);
        s.backward = s.forward;
        if (ivp_water_at_density(s.here.rho, s.here.T + IVP_ZERO_CELSIUS, &w) != 0)
            return -1;
        if (i < M) {
            s.forward = slope_after(y, i);
            interior_rates(&s, &w, f + 3 * i - 2);
        } else {
            outlet_rates(&s, &w, f + 3 * i - 2);
        }
    }
    return 0;
}

/* Uniform flow at the inlet's pressure, warming by 17 degrees along the channel. */
static void init(int neqn, double t, double *y, double *yprime)
{
    *y++ = G0;
    for (int i = 1; i <= M; i++) {
        double celsius = inlet_celsius + 17.0 * i / M;
        ivp_water w;
        ivp_water_at_pressure(inlet_water.pressure, celsius + IVP_ZERO_CELSIUS, &w);
        *y++ = w.density;
        if (i < M)
            *y++ = G0;
        *y++ = celsius;
    }
}

static void name_of(int i, char *name, size_t size)
{
    static const char *const interior[] = {"T", "rho", "G"};
    const char *quantity = i == 0 ? "G" : i == 3 * M - 1 ? "T" : interior[i % 3];
    snprintf(name, size, "%s_%d", quantity, (i + 2) / 3);
}

/* The steady state: the root of f, by Newton's method with residuals in 32-digit arithmetic. */
static void solut(int neqn, double t, double *y)
{
    static const double reference[] = {
        321.79662959908984, 794.3652495069197,  319.7041228281118,  255.73504709390994,
        793.1980510113947,  317.5761344789394,  256.4737140317669,  792.0190643634148,
        315.41121274838093, 257.21611579019094, 790.8279306174396,  313.2078110255538,
        257.96237406984625, 789.6242705004402,  310.9642792334617,  258.71261786235493,
        788.4076827127983,  308.67885414248525, 259.4669840804903,  787.1777420389761,
        306.3496485038185,  260.2256182605384,  785.9339972409684,  303.97463882375285,
        260.9886753472366,  784.6759687028745,  301.551651566858,   261.75632057352664,
        783.4031457892725,  299.0783475361244,  262.5287304495704,  782.1149838732313,
        296.5522041292117,  263.306093878162,   780.8109009814373,  293.9704951097688,
        264.08861341695433, 779.490273993671,   291.33026745831853, 264.8765067119455,
        778.1524343212283,  288.62831477447827, 265.67000813165816, 776.796662973193,
        285.8611465860771,  266.46937063763596, 775.4221848998702,  283.02495277406206,
        267.2748679346447,  774.0281624780064,  280.1155621356027,  268.0867969537455,
        772.6136879711429,  277.1283938688044,  268.9054807338408,  771.1777747584417,
        274.0584004535376,  269.7312717832215,  769.7193470737316,  270.5645560232223};
    memcpy(y, reference, sizeof reference);
}

void prob(ivp_problem *p)
{
    static int plot[3];

    M = (int)ivp_param_checked(p, (ivp_parameter){"M", 20, 2, 1000, 1, "Intervals of the mesh"});
    G0 = ivp_param_checked(p, (ivp_parameter){"G0", 270.9, 1, 1e4, 0, "Mass flux, kg/(m^2 s)"});
    K = ivp_param_checked(p, (ivp_parameter){"K", 10, 0, 1e4, 0, "Friction coefficient, 1/m"});
    Phi = ivp_param_checked(
        p, (ivp_parameter){"Phi", 1.1e5, 0, 1e7, 0, "Heat flux through the wall, W/m^2"});
    ivp_water_at_density(inlet_density, inlet_celsius + IVP_ZERO_CELSIUS, &inlet_water);
    plot[0] = 1;
    plot[1] = 3 * M - 1;
    plot[2] = 3 * M;

    p->name = "flowmol";
    p->title = "Heated channel: pseudo-characteristic method of lines";
    p->type = IVP_ODE;
    p->neqn = 3 * M;
    p->t0 = 0;
    p->tend = 60;
    p->mljac = p->mujac = 5;
    p->init = init;
    p->feval = feval;
    p->solut = solut;
    p->ladder.first_exponent = 4;
    p->ladder.steps_per_decade = 4;
    p->ladder.m_max = 16;
    p->ladder.h0_per_rtol = 1e-2;
    p->name_of = name_of;
    p->nplot = 3;
    p->plot = plot;
}
