/* NAND gate: three MOSFETs after Shichman and Hodges. A stiff IDE, C(y) y' - f(t, y) = 0.
 * Model by M. Guenther and P. Rentrop; figures from the Test Set for IVP Solvers (University of
 * Bari). Each residual is the current that leaves one node. Time is in nanoseconds. */
#include <ivp.h>
#include <math.h>
#include <string.h>

/* A transistor is named by the first of its four inner nodes. The terminals from GND on have
 * given voltages and no equation. */
enum { MD = 0, OUTPUT = 4, ME1, MIDDLE = 9, ME2, NEQN = 14, GND = NEQN, VDD, IN1, IN2, NODES };
enum { SOURCE, DRAIN, SOURCE_BULK, DRAIN_BULK };

static const double v_supply = 5, v_substrate = -2.5;
static const double r_contact = 4, r_bulk = 10;
static const double c_gate = 0.6e-4, c_load = 0.5e-4;
static const double c_junction = 0.24e-4, junction_potential = 0.87;
static const double i_saturation = 1e-14, u_thermal = 25.85;
static const double delta = 0.02; /* channel-length modulation */

struct device {
    double threshold, body_factor, phi, beta_forward, beta_reverse;
};

static const struct device depletion = {-2.43, 0.2, 1.28, 5.35e-4, 5.35e-4};
/* The benchmark's reference solution rests on the smaller gain in reverse. */
static const struct device enhancement = {0.2, 0.035, 1.01, 1.748e-3, 1.748e-4};

struct transistor {
    const struct device *device;
    int drain, gate, source, inner;
};

static const struct transistor netlist[] = {{&depletion, VDD, OUTPUT, OUTPUT, MD},
                                            {&enhancement, OUTPUT, IN1, MIDDLE, ME1},
                                            {&enhancement, MIDDLE, IN2, GND, ME2}};

struct circuit {
    double u[NODES], du[NODES]; /* voltages and their rates */
    double leaving[NODES];
};

/* A trapezoid that rises from `rise` and is back at 0 when its period ends. */
static void drive(struct circuit *c, int node, double t, double rise, double period)
{
    double tm = t - period * floor(t / period);
    c->u[node] = c->du[node] = 0;
    if (tm > period - 5) {
        c->u[node] = period - tm;
        c->du[node] = -1;
    } else if (tm > rise + 5) {
        c->u[node] = 5;
    } else if (tm > rise) {
        c->u[node] = tm - rise;
        c->du[node] = 1;
    }
}

static inline void flow(struct circuit *c, int from, int to, double current)
{
    c->leaving[from] += current;
    c->leaving[to] -= current;
}

/* One side of a transistor: contact resistance, gate capacitance, and the junction to the bulk. */
static inline void add_side(struct circuit *c, int terminal, int gate, int end, int bulk)
{
    double u = c->u[bulk] - c->u[terminal], capacitance, leakage = 0;
    if (u <= 0) {
        capacitance = c_junction / sqrt(1 - u * (1 / junction_potential));
        leakage = i_saturation * (exp(u * (1 / u_thermal)) - 1);
    } else {
        capacitance = c_junction * (1 + u * (0.5 / junction_potential));
    }
    flow(c, end, terminal, (c->u[end] - c->u[terminal]) / r_contact);
    flow(c, end, gate, c_gate * (c->du[end] - c->du[gate]));
    flow(c, bulk, terminal, capacitance * (c->du[bulk] - c->du[terminal]) + leakage);
    c->leaving[bulk] += (c->u[bulk] - v_substrate) * (1 / r_bulk);
}

static inline int add_channel(struct circuit *c, const struct transistor *m)
{
    const struct device *device = m->device;
    int forward = c->u[m->inner + DRAIN] > c->u[m->inner + SOURCE];
    int low = m->inner + (forward ? SOURCE : DRAIN), high = m->inner + (forward ? DRAIN : SOURCE);
    double u = c->u[high] - c->u[low];
    if (u == 0)
        return 0;

    double u_bulk = c->u[low + SOURCE_BULK] - c->u[forward ? m->source : m->drain];
    if (device->phi - u_bulk < 0)
        return -1;
    double body = device->body_factor * (sqrt(device->phi - u_bulk) - sqrt(device->phi));
    double overdrive = c->u[m->gate] - c->u[low] - (device->threshold + body);
    if (overdrive <= 0)
        return 0;

    double gain = (forward ? device->beta_forward : device->beta_reverse) * (1 + delta * u);
    flow(c, high, low, gain * (overdrive <= u ? overdrive * overdrive : u * (2 * overdrive - u)));
    return 0;
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    struct circuit c;
    memcpy(c.u, y, NEQN * sizeof *y);
    memcpy(c.du, yprime, NEQN * sizeof *yprime);
    memset(c.leaving, 0, sizeof c.leaving);
    c.u[GND] = c.du[GND] = c.du[VDD] = 0;
    c.u[VDD] = v_supply;
    drive(&c, IN1, t, 5, 20);
    drive(&c, IN2, t, 15, 40);

    for (const struct transistor *m = netlist; m < netlist + 3; m++) {
        add_side(&c, m->source, m->gate, m->inner + SOURCE, m->inner + SOURCE_BULK);
        add_side(&c, m->drain, m->gate, m->inner + DRAIN, m->inner + DRAIN_BULK);
        if (add_channel(&c, m) != 0)
            return -1;
    }
    c.leaving[OUTPUT] += c_load * yprime[OUTPUT];
    c.leaving[MIDDLE] += c_load * yprime[MIDDLE];
    memcpy(f, c.leaving, NEQN * sizeof *f);
    return 0;
}

static void init(int neqn, double t, double *y, double *yprime)
{
    static const double start[NEQN] = {5,    5,    -2.5,    -2.5, 5,       3.62385, 5,
                                       -2.5, -2.5, 3.62385, 0,    3.62385, -2.5,    -2.5};
    memcpy(y, start, sizeof start);
    memset(yprime, 0, sizeof start);
}

static void solut(int neqn, double t, double *y)
{
    static const double reference[NEQN] = {
        4.971088699385777,  4.999752103929311,   -2.499998781491227,     -2.499999999999975,
        4.970837023296724,  -0.2091214032073855, 4.970593243278363,      -2.500077409198803,
        -2.499998781491227, -0.20902895838781,   -0.0002399999999966269, -0.2091214032073855,
        -2.499999999999991, -2.500077409198803};
    memcpy(y, reference, sizeof reference);
}

void prob(ivp_problem *p)
{
    static const char *const names[NEQN] = {"MD.s",  "MD.d",  "MD.bs",  "MD.bd",  "output",
                                            "ME1.s", "ME1.d", "ME1.bs", "ME1.bd", "middle",
                                            "ME2.s", "ME2.d", "ME2.bs", "ME2.bd"};
    static const double corners[] = {5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60, 65, 70, 75};
    static const int scored[] = {OUTPUT + 1};
    static const int plot[NEQN] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14};

    p->name = "nand";
    p->title = "NAND gate";
    p->type = IVP_IDE;
    p->neqn = NEQN;
    p->t0 = 0;
    p->tend = 80;
    p->ndisc = sizeof corners / sizeof *corners;
    p->tdisc = corners;
    p->init = init;
    p->feval = feval;
    p->solut = solut;
    p->nscd = 1;
    p->scd_components = scored;
    p->ladder.first_exponent = 4;
    p->ladder.steps_per_decade = 8;
    p->ladder.m_max = 64;
    p->ladder.h0_per_rtol = 1;
    p->names = names;
    p->nplot = NEQN;
    p->plot = plot;
}
