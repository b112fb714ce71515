/* Charge pump: a MOS transistor between two capacitors, its gate pulsed. A stiff DAE of index 2.
 * Model by M. Guenther, G. Denk and U. Feldmann; figures from the Test Set for IVP Solvers
 * (University of Bari). */
#include <ivp.h>
#include <math.h>
#include <string.h>

/* Five charges, the voltages of gate, source and drain, and the current through the supply. */
enum { Q_GATE, Q_CS, Q_SOURCE, Q_CD, Q_DRAIN, U_GATE, U_SOURCE, U_DRAIN, CURRENT, NEQN };
enum { MASS_UPPER = 2 };

static const double c_source = 1.6e-12, c_drain = 0.4e-12, c_oxide = 4e-12;
static const double threshold = 0.2, body_factor = 0.035, phi = 1.01;

static double input_voltage(double t)
{
    double nanoseconds = 1e9 * t, tau = nanoseconds - 120 * floor(nanoseconds / 120);
    if (tau < 50)
        return 0;
    if (tau < 60)
        return 2 * (tau - 50);
    return tau < 110 ? 20 : 2 * (120 - tau);
}

struct charges {
    double gate, channel_end; /* source and drain hold the same */
};

static int transistor_charges(const double *y, struct charges *q)
{
    double flat_band = threshold - body_factor * sqrt(phi) - phi;
    q->channel_end = 0;
    if (y[U_GATE] <= flat_band) { /* accumulation */
        q->gate = c_oxide * (y[U_GATE] - flat_band);
        return 0;
    }

    /* The lower end of the channel acts as the source. */
    int swapped = y[U_DRAIN] < y[U_SOURCE];
    double u_gs = y[U_GATE] - y[swapped ? U_DRAIN : U_SOURCE];
    double u_gd = y[U_GATE] - y[swapped ? U_SOURCE : U_DRAIN];
    double u_bs = u_gs - y[U_GATE];
    if (phi - u_bs < 0)
        return -1;
    double root = sqrt(phi - u_bs), u_te = threshold + body_factor * (root - sqrt(phi));
    if (u_gs <= u_te) { /* depletion */
        double half = body_factor / 2;
        q->gate = c_oxide * body_factor * (sqrt(half * half + y[U_GATE] - flat_band) - half);
        return 0;
    }

    /* Inversion. */
    double u_gst = u_gs - u_te, u_gdt = u_gd > u_te ? u_gd - u_te : 0;
    double channel = 2.0 / 3 * (u_gdt + u_gst - u_gdt * u_gst / (u_gdt + u_gst));
    q->gate = c_oxide * (channel + body_factor * root);
    q->channel_end = -0.5 * c_oxide * channel;
    return 0;
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    struct charges q;
    if (transistor_charges(y, &q) != 0)
        return -1;
    f[0] = -y[CURRENT];
    f[1] = f[2] = 0;
    f[3] = input_voltage(t) - y[U_GATE];
    f[4] = y[Q_GATE] - q.gate;
    f[5] = y[Q_CS] - c_source * y[U_SOURCE];
    f[6] = y[Q_SOURCE] - q.channel_end;
    f[7] = y[Q_CD] - c_drain * y[U_DRAIN];
    f[8] = y[Q_DRAIN] - q.channel_end;
    return 0;
}

/* The first three rows balance the charge at gate, source and drain. */
static int meval(int ldim, int neqn, double t, const double *y, const double *yprime, double *mass)
{
#define M(i, j) mass[(i) - (j) + MASS_UPPER + (j)*ldim]
    M(0, Q_GATE) = 1;
    M(1, Q_CS) = M(1, Q_SOURCE) = 1;
    M(2, Q_CD) = M(2, Q_DRAIN) = 1;
    return 0;
}

static void init(int neqn, double t, double *y, double *yprime)
{
    struct charges q = {0, 0};
    memset(y, 0, NEQN * sizeof *y);
    memset(yprime, 0, NEQN * sizeof *yprime);
    transistor_charges(y, &q);
    y[Q_GATE] = q.gate;
}

static void settolerances(int neqn, double *rtol, double *atol)
{
    for (int i = Q_GATE; i <= Q_DRAIN; i++)
        atol[i] *= 1e-6;
}

static void solut(int neqn, double t, double *y)
{
    memset(y, 0, NEQN * sizeof *y);
    y[Q_GATE] = 1.2628004298767594e-13;
    y[CURRENT] = 0.00015225568681557768;
}

/* The corners of the input, rounded as in the published runs. */
/* clang-format off */
static const double corners[] = {
    5e-08, 6e-08, 1.1e-07, 1.2e-07, 1.7e-07, 1.7999999999999997e-07, 2.3e-07, 2.4e-07, 2.9e-07,
    3e-07, 3.5e-07, 3.5999999999999994e-07, 4.0999999999999994e-07, 4.1999999999999995e-07,
    4.6999999999999995e-07, 4.8e-07, 5.3e-07, 5.399999999999999e-07, 5.9e-07, 6e-07,
    6.499999999999999e-07, 6.599999999999999e-07, 7.1e-07, 7.199999999999999e-07,
    7.699999999999998e-07, 7.799999999999998e-07, 8.299999999999999e-07, 8.399999999999999e-07,
    8.9e-07, 8.999999999999999e-07, 9.499999999999999e-07, 9.6e-07, 1.0099999999999999e-06,
    1.02e-06, 1.07e-06, 1.0799999999999998e-06, 1.1299999999999998e-06, 1.1399999999999999e-06,
    1.1899999999999998e-06};
/* clang-format on */

void prob(ivp_problem *p)
{
    static const char *const names[NEQN] = {"YT1", "YS", "YT2", "YD", "YT3", "U1", "U2", "U3", "I"};
    static const int indices[NEQN] = {1, 1, 1, 1, 1, 1, 1, 1, 2};
    static const int scored[] = {Q_GATE + 1}, untested[] = {CURRENT + 1}, plot[] = {6, 7, 8, 9};

    p->name = "pump";
    p->title = "Charge pump";
    p->type = IVP_DAE;
    p->neqn = NEQN;
    p->t0 = 0;
    p->tend = 1.2e-6;
    p->ndisc = sizeof corners / sizeof *corners;
    p->tdisc = corners;
    p->init = init;
    p->feval = feval;
    p->meval = meval;
    p->mlmas = 0;
    p->mumas = MASS_UPPER;
    p->index = indices;
    p->settolerances = settolerances;
    p->nuntested = 1;
    p->untested = untested;
    p->untested_tolerance = 1e3;
    p->solut = solut;
    p->nscd = 1;
    p->scd_components = scored;
    p->ladder.first_exponent = 1;
    p->ladder.steps_per_decade = 2;
    p->ladder.m_max = 14;
    p->ladder.h0_per_rtol = 1e-6;
    p->names = names;
    p->nplot = 4;
    p->plot = plot;
}
