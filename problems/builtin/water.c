/* Water tube system: laminar and turbulent flow in a network with two buffers. A DAE of index 2.
 * Model by the CWI group with B. Koren and Paragon Decision Technology; figures from the Test Set
 * for IVP Solvers (University of Bari). SI units. */
#include <ivp.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define PI 3.14159265358979323846
#define LOG10_E 0.43429448190325182765

enum { TUBES = 18, NODES = 13, BUFFERS = 2 };
enum { FLOW = 0, RESISTANCE = 18, PRESSURE = 36, NEQN = 49 }; /* where each part of y begins */

/* The components that hold the nodes' pressures. The two nodes with a buffer come first. */
enum { N5 = PRESSURE, N8, N1, N2, N3, N4, N6, N7, N9, N10, N11, N12, N13 };
static const int node_numbers[NODES] = {5, 8, 1, 2, 3, 4, 6, 7, 9, 10, 11, 12, 13};

static const struct tube {
    int from, to;
} tubes[TUBES] = {{N1, N2},  {N2, N3},  {N2, N6},   {N3, N4},  {N3, N5},  {N4, N5},
                  {N5, N10}, {N6, N5},  {N7, N4},   {N7, N8},  {N8, N5},  {N8, N10},
                  {N9, N8},  {N11, N9}, {N11, N12}, {N12, N7}, {N12, N8}, {N13, N11}};

static const double length = 1000, diameter = 1, roughness = 2e-4, buffer_area = 200;
static const double density = 1000, kinematic_viscosity = 1.31e-6, gravity = 9.8;
static const double critical_reynolds = 2300;

static inline double tube_area(void)
{
    return PI * diameter * diameter / 4;
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    double hours = t / 3600, supply = 1 - cos(exp(-hours) - 1);
    memset(f + PRESSURE, 0, NODES * sizeof *f);
    f[N1] = supply / 200;
    f[N13] = supply / 80;
    f[N10] = -hours * hours * (3 * hours * hours - 92 * hours + 720) / 1e6;

    for (int k = 0; k < TUBES; k++) {
        double flow = y[FLOW + k], lambda = y[RESISTANCE + k];
        if (lambda <= 0)
            return -1;
        double speed = flow * (1 / tube_area());
        double reynolds = fabs(speed) * (diameter / kinematic_viscosity);
        double friction, viscous_term;
        if (reynolds > critical_reynolds) {
            friction = density * length / diameter * lambda * speed * speed;
            viscous_term = 18.7 / reynolds;
        } else {
            friction = 32 * kinematic_viscosity * density * length / (diameter * diameter) * speed;
            viscous_term = 18.7 / critical_reynolds;
        }
        f[FLOW + k] = y[tubes[k].from] - y[tubes[k].to] - friction;

        /* Colebrook and White's formula. log is much quicker than log10. */
        double inverse_root = 1 / sqrt(lambda);
        double argument = 2 * roughness / diameter + viscous_term * inverse_root;
        f[RESISTANCE + k] = inverse_root - 1.74 + 2 * LOG10_E * log(argument);

        f[tubes[k].from] -= flow;
        f[tubes[k].to] += flow;
    }
    return 0;
}

static int meval(int ldim, int neqn, double t, const double *y, const double *yprime, double *mass)
{
    for (int k = 0; k < TUBES; k++)
        mass[(FLOW + k) * ldim] = density * length / tube_area();
    mass[N5 * ldim] = mass[N8 * ldim] = buffer_area / (density * gravity);
    return 0;
}

/* At rest, with one metre of water in each buffer and one bar above it. */
static void init(int neqn, double t, double *y, double *yprime)
{
    for (int k = 0; k < TUBES; k++) {
        y[FLOW + k] = 0;
        y[RESISTANCE + k] = 0.047519404529185289807;
    }
    for (int i = PRESSURE; i < NEQN; i++)
        y[i] = 1e5 + density * gravity;
    memset(yprime, 0, NEQN * sizeof *yprime);
}

static void settolerances(int neqn, double *rtol, double *atol)
{
    for (int i = PRESSURE; i < NEQN; i++)
        atol[i] *= 1e6;
}

static void solut(int neqn, double t, double *y)
{
    static const double reference[NEQN] = {
        0.00229848829647743,   0.001188984650746585,  0.001109503645730845,  0.0001589620100314825,
        0.001030022640715102,  0.0008710606306836165, 0.003243571480903489,  0.001109503645730845,
        0.0007120986206521341, 0.0006414613963833099, 0.0009416978549524347, 0.003403428519096511,
        0.002397639310739395,  0.002397639310739395,  0.00334858143045418,   0.001353560017035444,
        0.001995021413418736,  0.005746220741193575,  0.04751940452918529,   0.04751940452918529,
        0.04751940452918529,   0.04751940452918529,   0.04751940452918529,   0.04751940452918529,
        0.04311196778792902,   0.04751940452918529,   0.04751940452918529,   0.04751940452918529,
        0.04751940452918529,   0.0424921743360116,    0.04732336439609648,   0.04732336439609648,
        0.04270002118868241,   0.04751940452918529,   0.04751940452918529,   0.03651427026675656,
        111126.8591478108,     111127.0045592387,     111127.1078730254,     111126.9851929858,
        111126.9255355337,     111126.9322658045,     111126.9221703983,     111127.0121140691,
        111127.4419515807,     111125.5158881087,     111127.8793439227,     111127.0995171642,
        111129.8338971779};
    memcpy(y, reference, sizeof reference);
}

static void name_of(int i, char *name, size_t size)
{
    if (i >= PRESSURE) {
        snprintf(name, size, "p%d", node_numbers[i - PRESSURE]);
        return;
    }
    const struct tube *tube = &tubes[i % TUBES];
    snprintf(name, size, "%s%d-%d", i < RESISTANCE ? "phi" : "lambda",
             node_numbers[tube->from - PRESSURE], node_numbers[tube->to - PRESSURE]);
}

void prob(ivp_problem *p)
{
    static int indices[NEQN];
    /* The flows from both inlets and to the outlet, and the pressures in the buffers. */
    static const int plot[] = {1, 18, 7, 12, N5 + 1, N8 + 1};
    for (int i = 0; i < NEQN; i++)
        indices[i] = i < PRESSURE + BUFFERS ? 1 : 2;

    p->name = "water";
    p->title = "Water tube system";
    p->type = IVP_DAE;
    p->neqn = NEQN;
    p->t0 = 0;
    p->tend = 17 * 3600;
    p->init = init;
    p->feval = feval;
    p->meval = meval;
    p->mlmas = p->mumas = 0;
    p->index = indices;
    p->settolerances = settolerances;
    p->solut = solut;
    p->ladder.first_exponent = 4;
    p->ladder.steps_per_decade = 4;
    p->ladder.m_max = 24;
    p->ladder.h0_per_rtol = 1;
    p->name_of = name_of;
    p->nplot = sizeof plot / sizeof *plot;
    p->plot = plot;
}
