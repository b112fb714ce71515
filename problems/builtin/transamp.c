/* Transistor amplifier: two stages, coupled by capacitors. A stiff DAE of index 1.
 * Model by P. Rentrop, K. Glashoff and H. J. Oberle; figures from the Test Set for IVP Solvers
 * (University of Bari). y holds the voltages of the eight nodes. */
#include <ivp.h>
#include <math.h>
#include <string.h>

#define PI 3.14159265358979323846

/* Each stage has three nodes, which follow its base. */
enum { INPUT, STAGE1, STAGE2 = 4, OUTPUT = 7, NEQN };
enum { BASE, EMITTER, COLLECTOR };
enum { JACOBIAN_UPPER = 1, MASS_UPPER = 1 };

static const double u_supply = 6, u_thermal = 0.026;
static const double alpha = 0.99, beta = 1e-6;
static const double g_input = 1.0 / 1000, g = 1.0 / 9000; /* 1 / R0, and 1 / R1 ... 1 / R9 */
static const double c1 = 1e-6, c2 = 2e-6, c3 = 3e-6, c4 = 4e-6, c5 = 5e-6;
static const double max_exponent = 300;

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    for (int stage = STAGE1; stage <= STAGE2; stage += STAGE2 - STAGE1) {
        const double *u = y + stage;
        double exponent = (u[BASE] - u[EMITTER]) / u_thermal;
        if (exponent > max_exponent)
            return -1;
        double current = beta * (exp(exponent) - 1);
        f[stage + BASE] = g * (2 * u[BASE] - u_supply) + (1 - alpha) * current;
        f[stage + EMITTER] = g * u[EMITTER] - current;
        f[stage + COLLECTOR] = g * (u[COLLECTOR] - u_supply) + alpha * current;
    }
    f[INPUT] = g_input * (y[INPUT] - 0.1 * sin(200 * PI * t));
    f[OUTPUT] = g * y[OUTPUT];
    return 0;
}

static int jeval(int ldim, int neqn, double t, const double *y, const double *yprime, double *dfdy)
{
#define J(i, j) dfdy[(i) - (j) + JACOBIAN_UPPER + (j)*ldim]
    for (int stage = STAGE1; stage <= STAGE2; stage += STAGE2 - STAGE1) {
        int base = stage + BASE, emitter = stage + EMITTER, collector = stage + COLLECTOR;
        double exponent = (y[base] - y[emitter]) / u_thermal;
        if (exponent > max_exponent)
            return -1;
        double slope = beta / u_thermal * exp(exponent);
        J(base, base) = 2 * g + (1 - alpha) * slope;
        J(base, emitter) = -(1 - alpha) * slope;
        J(emitter, base) = -slope;
        J(emitter, emitter) = g + slope;
        J(collector, base) = alpha * slope;
        J(collector, emitter) = -alpha * slope;
        J(collector, collector) = g;
    }
    J(INPUT, INPUT) = g_input;
    J(OUTPUT, OUTPUT) = g;
    return 0;
}

#define M(i, j) mass[(i) - (j) + MASS_UPPER + (j)*ldim]

static void couple_to_next(double *mass, int ldim, int node, double capacitance)
{
    M(node, node) = M(node + 1, node + 1) = -capacitance;
    M(node, node + 1) = M(node + 1, node) = capacitance;
}

static int meval(int ldim, int neqn, double t, const double *y, const double *yprime, double *mass)
{
    couple_to_next(mass, ldim, INPUT, c1);
    M(STAGE1 + EMITTER, STAGE1 + EMITTER) = -c2;
    couple_to_next(mass, ldim, STAGE1 + COLLECTOR, c3);
    M(STAGE2 + EMITTER, STAGE2 + EMITTER) = -c4;
    couple_to_next(mass, ldim, STAGE2 + COLLECTOR, c5);
    return 0;
}

static void init(int neqn, double t, double *y, double *yprime)
{
    static const double start[NEQN] = {0, 3, 3, 6, 3, 3, 6, 0};
    static const double slope[NEQN] = {51.338775,    51.338775,   -166.66666666666669,
                                       -24.9757667,  -24.9757667, -83.33333333333334,
                                       -10.00564453, -10.00564453};
    memcpy(y, start, sizeof start);
    memcpy(yprime, slope, sizeof slope);
}

static void solut(int neqn, double t, double *y)
{
    static const double reference[NEQN] = {
        -0.005562145012262709, 3.006522471903042, 2.849958788608128, 2.926422536206241,
        2.704617865010554,     2.761837778393145, 4.770927631616772, 1.236995868091548};
    memcpy(y, reference, sizeof reference);
}

void prob(ivp_problem *p)
{
    static const char *const names[NEQN] = {"input", "base1",    "emitter1",   "collector1",
                                            "base2", "emitter2", "collector2", "output"};
    static const int plot[NEQN] = {1, 2, 3, 4, 5, 6, 7, 8};

    p->name = "transamp";
    p->title = "Transistor Amplifier";
    p->type = IVP_DAE;
    p->neqn = NEQN;
    p->t0 = 0;
    p->tend = 0.2;
    p->init = init;
    p->feval = feval;
    p->jeval = jeval;
    p->mljac = 2;
    p->mujac = JACOBIAN_UPPER;
    p->meval = meval;
    p->mlmas = 1;
    p->mumas = MASS_UPPER;
    p->solut = solut;
    p->ladder.first_exponent = 4;
    p->ladder.steps_per_decade = 8;
    p->ladder.m_max = 40;
    p->ladder.h0_per_rtol = 1e-2;
    p->names = names;
    p->nplot = NEQN;
    p->plot = plot;
}
