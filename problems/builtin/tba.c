/* Two bit adding unit: 39 MOSFETs on 175 nodes. A stiff DAE in the nodes' charges Q and voltages x,
 *     Q' = current(t, x),  0 = Q - charge(x).
 * Circuit by M. Guenther; figures from the Test Set for IVP Solvers (University of Bari). */
#include <ivp.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* The nodes 1 to 175 have equations. The named terminals have given voltages; N marks an inverted
 * bit. */
enum { NODES = 175, NEQN = 2 * NODES };
enum { GND = 0, VDD = NODES + 1, A0N, B0N, A1N, B1N, CIN, TERMINALS };
enum { SUM0 = 49, SUM1 = 130, CARRY_N = 148 };
enum { SOURCE, DRAIN, SOURCE_BULK, DRAIN_BULK }; /* the inner nodes of a transistor */

static const double v_supply = 5, v_substrate = -2.5;
static const double g_contact = 1250, g_bulk = 500; /* conductances */
static const double c_gate = 0.6, c_output = 2;
static const double c_junction = 0.24, junction_potential = 0.87;
static const double i_saturation = 5e-11, u_thermal = 25.85;
static const double delta = 0.02; /* channel-length modulation */

/* The depletion pull-up, and enhancement transistors for one, two and three in series. */
enum { D, E1, E2, E3, KINDS };
static const struct device {
    double threshold, body_factor, phi, beta;
} devices[KINDS] = {{-2.43, 0.2, 1.28, 2.675},
                    {0.2, 0.035, 1.01, 8.74},
                    {0.2, 0.035, 1.01, 17.48},
                    {0.2, 0.035, 1.01, 26.22}};

/* `reference` is the node against which the bulk side of the drain junction counts its charge.
 * By physics it is the drain; the benchmark has another in the pull-ups and the NOR gates. */
static const struct transistor {
    int kind, drain, gate, source, inner, reference;
} netlist[] = {
    /* NOR of A0N and B0N */
    {D, VDD, 5, 5, 1, GND},
    {E1, 5, A0N, GND, 6, 5},
    {E1, 5, B0N, GND, 10, 15},
    /* ANDOI: A0 xor B0 */
    {D, VDD, 18, 18, 14, GND},
    {E1, 18, 5, GND, 19, 18},
    {E2, 18, B0N, 27, 23, 18},
    {E2, 27, A0N, GND, 28, 27},
    /* NOR of node 18 and CIN */
    {D, VDD, 36, 36, 32, GND},
    {E1, 36, 18, GND, 37, 36},
    {E1, 36, CIN, GND, 41, 46},
    /* ANDOI: the sum bit S0 */
    {D, VDD, 49, 49, 45, GND},
    {E1, 49, 36, GND, 50, 49},
    {E2, 49, CIN, 58, 54, 49},
    {E2, 58, 18, GND, 59, 58},
    /* ANDOI: the inverted carry into the second bit */
    {D, VDD, 67, 67, 63, GND},
    {E1, 67, 5, GND, 68, 67},
    {E2, 67, CIN, 76, 72, 67},
    {E2, 76, 18, GND, 77, 76},
    /* NOR of A1N and B1N */
    {D, VDD, 85, 85, 81, GND},
    {E1, 85, A1N, GND, 86, 85},
    {E1, 85, B1N, GND, 90, 95},
    /* ANDOI: A1 xor B1 */
    {D, VDD, 98, 98, 94, GND},
    {E1, 98, 85, GND, 99, 98},
    {E2, 98, B1N, 107, 103, 98},
    {E2, 107, A1N, GND, 108, 107},
    /* NAND of nodes 67 and 98 */
    {D, VDD, 116, 116, 112, GND},
    {E2, 116, 67, 121, 117, 116},
    {E2, 121, 98, GND, 122, 121},
    /* ORANI: the sum bit S1 */
    {D, VDD, 130, 130, 126, GND},
    {E2, 130, 116, 135, 131, 130},
    {E2, 135, 67, GND, 136, 135},
    {E2, 135, 98, GND, 140, 135},
    /* ANDOI: the inverted carry */
    {D, VDD, 148, 148, 144, GND},
    {E1, 148, 85, GND, 149, 148},
    {E2, 148, 5, 157, 153, 148},
    {E2, 157, 98, GND, 158, 157},
    /* A further path to ground, for a carry that CIN causes */
    {E3, 148, 98, 166, 162, 148},
    {E3, 166, 18, 171, 167, 166},
    {E3, 171, CIN, GND, 172, 171},
};
enum { TRANSISTORS = sizeof netlist / sizeof *netlist };

/* Trapezoids between 0 and 5, with ramps of slope 1. */
static const struct input {
    int terminal;
    double delay, width, period;
} inputs[] = {{A0N, 0, 5, 20},
              {B0N, 10, 15, 40},
              {A1N, 30, 35, 80},
              {B1N, 70, 75, 160},
              {CIN, 150, 155, 320}};

static const int inner_gate_outputs[] = {5, 18, 36, 67, 85, 98, 116};

static double c_load;
static int quirks;
static double root_phi[KINDS];

struct circuit {
    double x[TERMINALS], current[TERMINALS], charge[TERMINALS];
    double input_slope[TERMINALS - A0N];
};

static void drive(struct circuit *c, const struct input *input, double t)
{
    double tau = t - input->period * floor(t / input->period) - input->delay;
    double *voltage = &c->x[input->terminal], *slope = &c->input_slope[input->terminal - A0N];
    *voltage = *slope = 0;
    if (tau <= 0 || tau > 10 + input->width)
        return;
    if (tau <= 5) {
        *voltage = tau;
        *slope = 1;
    } else if (tau <= 5 + input->width) {
        *voltage = 5;
    } else {
        *voltage = 10 + input->width - tau;
        *slope = -1;
    }
}

/* One side of a transistor: contact resistance, gate capacitance, and the junction to the bulk. */
static inline void add_side(struct circuit *c, int gate, int end, int terminal, int reference)
{
    int bulk = end + SOURCE_BULK;
    double u = c->x[bulk] - c->x[terminal], capacitance, leakage = 0;
    if (u <= 0) {
        capacitance = c_junction / sqrt(1 - u * (1 / junction_potential));
        leakage = i_saturation * (exp(u * (1 / u_thermal)) - 1);
    } else {
        capacitance = c_junction * (1 + u * (0.5 / junction_potential));
    }
    double contact = g_contact * (c->x[end] - c->x[terminal]);
    c->current[end] = -contact;
    c->current[bulk] = -g_bulk * (c->x[bulk] - v_substrate) - leakage;
    c->current[terminal] += contact + leakage;
    c->charge[bulk] = capacitance * (c->x[bulk] - c->x[reference]);
    c->charge[terminal] -= capacitance * u;

    if (gate >= A0N) { /* an input's share of the gate charge enters as a current */
        c->charge[end] = c_gate * c->x[end];
        c->current[end] += c_gate * c->input_slope[gate - A0N];
    } else {
        c->charge[end] = c_gate * (c->x[end] - c->x[gate]);
        c->charge[gate] -= c->charge[end];
    }
}

/* The channel after Shichman and Hodges, which conducts from its higher end to its lower one. */
static inline int add_channel(struct circuit *c, const struct transistor *m)
{
    const struct device *device = &devices[m->kind];
    int forward = c->x[m->inner + DRAIN] > c->x[m->inner + SOURCE];
    int low = m->inner + (forward ? SOURCE : DRAIN), high = m->inner + (forward ? DRAIN : SOURCE);
    double u = c->x[high] - c->x[low];
    if (u == 0)
        return 0;

    double u_bulk = c->x[low + SOURCE_BULK] - c->x[forward ? m->source : m->drain];
    if (device->phi - u_bulk < 0)
        return -1;
    double body = device->body_factor * (sqrt(device->phi - u_bulk) - root_phi[m->kind]);
    double w = c->x[m->gate] - c->x[low] - (device->threshold + body);
    if (w <= 0)
        return 0;

    double current = device->beta * (1 + delta * u) * (w <= u ? w * w : u * (2 * w - u));
    c->current[high] -= current;
    c->current[low] += current;
    return 0;
}

/* Finds all currents and charges. Returns -1 if some channel is outside its model's range. */
static int evaluate(struct circuit *c, double t, const double *voltages)
{
    int status = 0;
    memset(c->current, 0, sizeof c->current);
    memset(c->charge, 0, sizeof c->charge);
    memcpy(c->x + 1, voltages, NODES * sizeof *voltages);
    c->x[GND] = 0;
    c->x[VDD] = v_supply;
    for (size_t k = 0; k < sizeof inputs / sizeof *inputs; k++)
        drive(c, &inputs[k], t);

    for (const struct transistor *m = netlist; m < netlist + TRANSISTORS; m++) {
        add_side(c, m->gate, m->inner + SOURCE, m->source, m->source);
        add_side(c, m->gate, m->inner + DRAIN, m->drain, quirks ? m->reference : m->drain);
        status |= add_channel(c, m);
    }
    c->charge[SUM0] += c_output * c->x[SUM0];
    c->charge[SUM1] += c_output * c->x[SUM1];
    c->charge[CARRY_N] += c_output * c->x[CARRY_N];
    for (size_t k = 0; k < sizeof inner_gate_outputs / sizeof *inner_gate_outputs; k++)
        c->charge[inner_gate_outputs[k]] += c_load * c->x[inner_gate_outputs[k]];
    return status;
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    struct circuit c;
    if (evaluate(&c, t, y + NODES) != 0)
        return -1;
    memcpy(f, c.current + 1, NODES * sizeof *f);
    for (int i = 0; i < NODES; i++)
        f[NODES + i] = y[i] - c.charge[i + 1];
    return 0;
}

static int meval(int ldim, int neqn, double t, const double *y, const double *yprime, double *mass)
{
    for (int i = 0; i < NODES; i++)
        mass[i * ldim] = 1;
    return 0;
}

static void init(int neqn, double t, double *y, double *yprime)
{
    /* At rest with all inputs low. Nodes between closed transistors float, so this is data. */
    /* clang-format off */
    static const double voltages[NODES] = {
        4.999999999996544, 4.99999999999997, -2.499999999999975, -2.499999999999975,
        4.999999999996514, 0, 4.999999999996514, -2.499999999999991, -2.499999999999975, 0,
        4.999999999996514, -2.499999999999991, -2.499999999999975, 0.215858486765796,
        4.988182208251953, -2.49999999999999, -2.499999999999975, 0.204040695017748,
        0.011817791748026, 0.192222903269723, -2.499999999999991, -2.49999999999999,
        -0.228160951881239, 0.204040695017748, -2.499999999999992, -2.49999999999999,
        -0.228160951881241, 0, -0.228160951881239, -2.499999999999991, -2.499999999999992,
        4.999999999996547, 4.99999999999997, -2.499999999999975, -2.499999999999975,
        4.999999999996517, 0, 4.999999999996517, -2.499999999999991, -2.499999999999975, 0,
        4.999999999996517, -2.499999999999991, -2.499999999999975, 0.215858484247529,
        4.988182208251953, -2.49999999999999, -2.499999999999975, 0.204040692499482,
        0.011817791748035, 0.192222900751447, -2.499999999999991, -2.49999999999999,
        -0.026041071738432, 0.204040692499482, -2.499999999999992, -2.49999999999999,
        -0.026041071738434, 0, -0.026041071738432, -2.499999999999991, -2.499999999999992,
        0.215858484880918, 4.988182208251953, -2.49999999999999, -2.499999999999975,
        0.20404069313287, 0.011817791748026, 0.192222901384845, -2.499999999999991,
        -2.49999999999999, -0.026041071737961, 0.20404069313287, -2.499999999999992,
        -2.49999999999999, -0.026041071737963, 0, -0.026041071737961, -2.499999999999991,
        -2.499999999999992, 4.999999999996546, 4.99999999999997, -2.499999999999975,
        -2.499999999999975, 4.999999999996516, 0, 4.999999999996516, -2.499999999999991,
        -2.499999999999975, 0, 4.999999999996516, -2.499999999999991, -2.499999999999975,
        0.215858481060569, 4.988182208251953, -2.49999999999999, -2.499999999999975,
        0.204040689312522, 0.011817791748023, 0.192222897564498, -2.499999999999991,
        -2.49999999999999, 4.734672533390068, 0.204040689312522, -2.499999999999977,
        -2.49999999999999, 4.734672533390062, 0, 4.734672533390068, -2.499999999999991,
        -2.499999999999977, 4.99999999999687, 4.999999999999972, -2.499999999999975,
        -2.499999999999975, 4.999999999996843, -0.025968303070038, 4.999999999996843,
        -2.499999999999992, -2.499999999999975, -0.02596830307004, 0, -0.025968303070038,
        -2.499999999999991, -2.499999999999992, 4.999999999997699, 4.99999999999998,
        -2.499999999999975, -2.499999999999975, 4.999999999997678, 4.744923533081106,
        4.999999999997678, -2.499999999999977, -2.499999999999975, 4.744923533081098, 0,
        4.744923533081106, -2.499999999999991, -2.499999999999977, 0, 4.744923533081106,
        -2.499999999999991, -2.499999999999977, 0.215858484844162, 4.988182208251953,
        -2.49999999999999, -2.499999999999975, 0.204040693096114, 0.011817791748023,
        0.192222901348091, -2.499999999999991, -2.49999999999999, 0.204040693096045,
        0.204040693096107, -2.49999999999999, -2.49999999999999, 0.204040693096037, 0,
        0.204040693096037, -2.499999999999991, -2.49999999999999, -0.026017361873565,
        0.204040693096114, -2.499999999999992, -2.49999999999999, -0.026017361873568,
        -0.026017590106916, -0.026017361873565, -2.499999999999992, -2.499999999999992,
        -0.026017590106918, 0, -0.026017590106916, -2.499999999999991, -2.499999999999992};
    /* clang-format on */
    struct circuit c;
    evaluate(&c, t, voltages);
    memcpy(y, c.charge + 1, sizeof voltages);
    memcpy(y + NODES, voltages, sizeof voltages);
    memset(yprime, 0, NEQN * sizeof *yprime);
}

static void solut(int neqn, double t, double *y)
{
    static const double reference[NEQN] = {
        5.329676348348893e-06,  0.0006083199215822746,  -0.5802788414936773,
        -0.1934408303298687,    19.24683208304517,      -5.14379819840226e-62,
        2.999386350402069,      -0.3048568278060051,    -0.5802788414936773,
        -5.14379819840226e-62,  2.999386350402069,      -0.3048568278060051,
        -0.5794434527225972,    0.007090602915275927,   2.870386839346849,
        -0.3201995162025645,    -0.1934408303298687,    -3.831797456449475,
        -2.992291455828521,     -2.883958687237743,     -0.3048568278060051,
        -0.3201995162025645,    -0.1408045046739925,    0.1225221993879181,
        -0.2863915327854759,    -0.3201995162025645,    0.5727830655709517,
        -3.568994249538271e-07, -0.140804506124525,     -0.3048568278060051,
        -0.2863915327854759,    1.046493633015554e-07,  1.194233059399546e-05,
        -0.5803216340894781,    -0.1934408303298687,    7.618503612049611,
        -0.1225225577378757,    2.877465395282166,      -0.3048568278060051,
        -0.5803216340894781,    -5.144043562440774e-62, 2.999987953020043,
        -0.3048568278060051,    -0.5794087680278276,    0.007090674536833933,
        2.870484175935613,      -0.3201875688249403,    -0.1934408303298687,
        -1.50892831454472,      -2.992897263001197,     -2.884653493511335,
        -0.3048568278060051,    -0.3201875688249403,    -0.02207815941707912,
        0.1224251495275525,     -0.3020231631441768,    -0.3201875688249403,
        0.6040463262883536,     -0.1225235639587947,    -0.1445997109340358,
        -0.3048568278060051,    -0.3020231631441768,    0.007090617704627438,
        2.870406940405611,      -0.3201970487035549,    -0.1934408303298687,
        -7.839517558869167,     -2.992292602180288,     -2.883977656734086,
        -0.3048568278060051,    -0.3201970487035549,    -0.02207815941706669,
        0.1225024418897568,     -0.3020231631441784,    -0.3201970487035548,
        0.6040463262883567,     -0.1225235639587947,    -0.1445997109340232,
        -0.3048568278060051,    -0.3020231631441784,    2.827557455215537e-07,
        3.226083665770413e-05,  -0.5803201765692529,    -0.1934408303298687,
        13.49596894124011,      -5.144029989944615e-62, 2.999967456407596,
        -0.3048568278060051,    -0.5803201765692529,    -5.144029989944615e-62,
        2.999967456407596,      -0.3048568278060051,    -0.579409953068221,
        0.007090627069218701,   2.870419659132725,      -0.3201954889813194,
        -0.1934408303298687,    -4.564991969572258,     -2.992873132356891,
        -2.884572066660236,     -0.3048568278060051,    -0.3201954889813193,
        -0.1408098389641259,    0.1224893544588554,     -0.2863908148025885,
        -0.3201954889813194,    0.5727816296051769,     -3.578850567906977e-07,
        -0.1408098404182732,    -0.3048568278060051,    -0.2863908148025885,
        -5.030971301117276e-06, -0.0005741341370739308, -0.5803636949068757,
        -0.1934408303298687,    1.342161027531811,      0.4675775943965132,
        2.878076723218615,      -0.3737359865057522,    -0.5803636949068773,
        0.7474719730115046,     -0.1224897137980597,    0.4675903224882113,
        -0.3048568278060051,    -0.3737359865057511,    1.438859667693932e-05,
        0.00164346683023834,    -0.5802045234551009,    -0.1934408303298687,
        11.15322810290722,      -0.178608507248635,     -0.002245965361045817,
        -0.5675131482652329,    -0.5802045234550925,    1.702539444795697,
        -0.1225024418897565,    2.699459271144151,      -0.3048568278060051,
        -0.5675131482652329,    -0.1224897137980597,    2.699471999235856,
        -0.3048568278060051,    -0.5675131482652517,    0.007090737749608171,
        2.870570104712901,      -0.3201770176390597,    -0.1934408303298687,
        -1.189155590887148,     -2.992881712346612,     -2.884714042931089,
        -0.3048568278060051,    -0.3201770176390597,    -2.877042169326476,
        -2.877046623845863,     -0.3201777033645129,    -0.3201770176390597,
        0.6403554067290257,     -0.1224897137980597,    -0.0001449637037525297,
        -0.3048568278060051,    -0.3201777033645128,    -0.1512233366530073,
        -0.0001567296590745326, -0.3011638803836413,    -0.3201770176390597,
        0.6023277607672893,     -0.1545119766856435,    -0.1512657482779617,
        -0.300743527508374,     -0.3011638803836447,    0.6014870550167479,
        -5.144056888603891e-62, -0.03199281323439955,   -0.3048568278060051,
        -0.300743527508374,     4.998987079433206,      4.999992063175263,
        -2.499999831773528,     -2.499999999999975,     4.998978196639293,
        -8.572996997335921e-62, 4.998977250670116,      -2.499999999999991,
        -2.499999831773528,     -8.572996997335921e-62, 4.998977250670116,
        -2.499999999999991,     -2.500000136347459,     0.2160218554281297,
        4.98818224948075,       -2.500000024216612,     -2.499999999999975,
        0.2042041839026698,     0.01182577025842485,    0.1923803845763885,
        -2.499999999999991,     -2.500000024216612,     -0.2346741744566541,
        0.2042036656465303,     -2.499999823257662,     -2.500000024216613,
        -0.2346742463623664,    -5.948323749230453e-07, -0.2346741768742084,
        -2.499999999999991,     -2.499999823257662,     4.99998011419791,
        4.999999843666627,      -2.499999996784775,     -2.499999999999975,
        4.999979939782303,      -7.899378970256425e-08, 4.999979842706281,
        -2.499999999999991,     -2.499999996784775,     -8.5734059374007e-62,
        4.999979921700072,      -2.499999999999991,     -2.500000002605499,
        0.2158597056211766,     4.988182207952476,      -2.500000000353345,
        -2.499999999999975,     0.2040419147264534,     0.01181783478030806,
        0.1922241172634104,     -2.499999999999991,     -2.500000000353345,
        -0.03679693236179853,   0.2040419158792541,     -2.499999772012851,
        -2.500000000353345,     -0.03679622453612054,   -1.756028654736632e-06,
        -0.03679533432072315,   -2.499999999999991,     -2.499999772012851,
        0.2159883644910842,     4.988182235659396,      -2.50000002090102,
        -2.499999999999975,     0.2041706683167043,     0.01182385967214655,
        0.1923487687491322,     -2.499999999999991,     -2.50000002090102,
        -0.03679693236177788,   0.2041707364829278,     -2.499999772012851,
        -2.500000020901019,     -0.03679622453609997,   -1.756028654731466e-06,
        -0.03679533432070254,   -2.499999999999991,     -2.49999977201285,
        4.999946292289309,      4.999999589090829,      -2.499999989270124,
        -2.499999999999975,     4.999945821029733,      -8.57338331657259e-62,
        4.999945760679328,      -2.499999999999991,     -2.499999989270124,
        -8.57338331657259e-62,  4.999945760679329,      -2.499999999999991,
        -2.500000008700431,     0.2159672042326096,     4.98818225767178,
        -2.500000009368004,     -2.499999999999975,     0.2041494924505785,
        0.01182393376824584,    0.1923257099293294,     -2.499999999999991,
        -2.500000009368003,     -0.2346830649402098,    0.2041489240980933,
        -2.499999822769364,     -2.500000009368002,     -0.2346831370442538,
        -5.964750946511629e-07, -0.2346830673637887,    -2.499999999999991,
        -2.499999822769363,     5.000956289101704,      5.00000778382542,
        -2.500000106879903,     -2.499999999999975,     5.000964674053872,
        0.9834666589775638,     5.000965207014408,      -2.500000011950726,
        -2.500000106879903,     0.9834666825678713,     -3.054618845645094e-08,
        0.9834666965975977,     -2.499999999999991,     -2.500000011950726,
        4.997262436706446,      4.999977567095746,      -2.499999724698131,
        -2.499999999999975,     4.997238455712048,      4.703283828639512,
        4.997221398452132,      -2.499999197373328,     -2.499999724698136,
        4.703273936740555,      -6.816622292221013e-08, 4.703269453557049,
        -2.499999999999991,     -2.499999197373328,     -3.054618845625812e-08,
        4.70326949117707,       -2.499999999999991,     -2.499999197373338,
        0.2157164867589083,     4.988182098364394,      -2.500000001646564,
        -2.499999999999975,     0.2038985905095614,     0.01180963378537931,
        0.1920890828112512,     -2.499999999999991,     -2.500000001646564,
        0.2039079144284985,     0.2039004902295213,     -2.50000000449359,
        -2.500000001646564,     0.2039079021505135,     -3.054618845623932e-08,
        0.2039078862776569,     -2.499999999999991,     -2.50000000449359,
        -0.04788940197110148,   0.2038882763521206,     -2.49999935349032,
        -2.500000001646564,     -0.04789765786972171,   -0.05331577724007001,
        -0.04790539656059958,   -2.499999201728321,     -2.49999935349032,
        -0.05331888562403928,   -8.573428147674035e-62, -0.0533213553906659,
        -2.499999999999991,     -2.499999201728321};
    memcpy(y, reference, sizeof reference);
}

static void name_of(int i, char *name, size_t size)
{
    int node = i % NODES + 1;
    const char *signal = node == SUM0      ? " (S0)"
                         : node == SUM1    ? " (S1)"
                         : node == CARRY_N ? " (not C)"
                                           : "";
    snprintf(name, size, "%c%d%s", i < NODES ? 'Q' : 'x', node, signal);
}

void prob(ivp_problem *p)
{
    static const int outputs[] = {NODES + SUM0, NODES + SUM1, NODES + CARRY_N};
    static double corners[63];
    for (int k = 0; k < 63; k++)
        corners[k] = 5 * (k + 1);
    for (int kind = 0; kind < KINDS; kind++)
        root_phi[kind] = sqrt(devices[kind].phi);
    c_load = ivp_param_checked(
        p, (ivp_parameter){"c_load", 0, 0, 10, 0, "the load capacitance of the seven inner gates"});
    quirks = (int)ivp_param_checked(
        p,
        (ivp_parameter){"quirks", 1, 0, 1, 1,
                        "1 for the benchmark's drain junction charges, 0 for the physical ones"});

    p->name = "tba";
    p->title = "Two bit adding unit";
    p->type = IVP_DAE;
    p->neqn = NEQN;
    p->t0 = 0;
    p->tend = 320;
    p->ndisc = sizeof corners / sizeof *corners;
    p->tdisc = corners;
    p->init = init;
    p->index_as_declared = 1; /* strictly it is 2, but the benchmark tells solvers 1 */
    p->feval = feval;
    p->meval = meval;
    p->mlmas = p->mumas = 0;
    p->solut = solut;
    p->nscd = 3;
    p->scd_components = outputs;
    p->ladder.first_exponent = 2;
    p->ladder.steps_per_decade = 8;
    p->ladder.m_max = 32;
    p->ladder.h0_per_rtol = 10;
    p->name_of = name_of;
    p->nplot = 3;
    p->plot = outputs;
}
