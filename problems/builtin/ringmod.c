/* The ring modulator: four diodes between two transformers mix a 1 kHz signal with a 10 kHz
 * carrier. After Horneber, and Kampowski, Rentrop and Schmidt. Figures from the Test Set for IVP
 * Solvers. */
#include <ivp.h>

#include <math.h>
#include <string.h>

enum { U1, U2, U3, U4, U5, U6, U7, I1, I2, I3, I4, I5, I6, I7, I8, UNKNOWNS };
enum { DIODES = 4 };

static const double pi = 3.14159265358979323846;
static const double C = 1.6e-8, Cp = 1e-8;                         /* farad */
static const double Lh = 4.45, Ls1 = 2e-3, Ls2 = 5e-4, Ls3 = 5e-4; /* henry */
static const double R = 25000, Rp = 50, Ri = 50, Rc = 600;         /* ohm */
static const double Rg1 = 36.3, Rg2 = 17.3, Rg3 = 17.3;
static const double leakage = 40.67286402e-9,
                    delta = 17.7493332; /* q = leakage (e^(delta U) - 1) */

/* 1 / Cs. Without these capacitors it is 1, and rows U3 to U6 are balances of current. */
static double per_Cs;

/* e^(delta U) of each diode; fails short of overflow. */
static int diode_exponentials(double t, const double *y, double *e)
{
    double drive = y[U7] + 2 * sin(20000 * pi * t);
    double voltage[DIODES] = {y[U3] - y[U5] - drive, y[U6] - y[U4] - drive, y[U4] + y[U5] + drive,
                              drive - y[U3] - y[U6]};

    for (int d = 0; d < DIODES; d++) {
        if (delta * voltage[d] > 300)
            return -1;
        e[d] = exp(delta * voltage[d]);
    }
    return 0;
}

static void init(int neqn, double t, double *y, double *yprime)
{
    memset(y, 0, UNKNOWNS * sizeof *y);
}

/* Without capacitors the ring follows the carrier at once, so that no diode sees a voltage. */
static void init_dae(int neqn, double t, double *y, double *yprime)
{
    init(neqn, t, y, yprime);
    memset(yprime, 0, UNKNOWNS * sizeof *yprime);
    yprime[U3] = yprime[U6] = 20000 * pi;
    yprime[U4] = yprime[U5] = -20000 * pi;
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    double e[DIODES];
    if (diode_exponentials(t, y, e) != 0)
        return -1;
    double q1 = leakage * (e[0] - 1), q2 = leakage * (e[1] - 1);
    double q3 = leakage * (e[2] - 1), q4 = leakage * (e[3] - 1);
    double signal = 0.5 * sin(2000 * pi * t);

    /* Kirchhoff's current law at each capacitor. */
    f[U1] = 1 / C * (y[I1] - 0.5 * y[I3] + 0.5 * y[I4] + y[I7] - 1 / R * y[U1]);
    f[U2] = 1 / C * (y[I2] - 0.5 * y[I5] + 0.5 * y[I6] + y[I8] - 1 / R * y[U2]);
    f[U3] = per_Cs * (y[I3] - q1 + q4);
    f[U4] = per_Cs * (-y[I4] + q2 - q3);
    f[U5] = per_Cs * (y[I5] + q1 - q3);
    f[U6] = per_Cs * (-y[I6] - q2 + q4);
    f[U7] = 1 / Cp * (-1 / Rp * y[U7] + q1 + q2 - q3 - q4);

    /* His voltage law round each inductor. */
    f[I1] = -1 / Lh * y[U1];
    f[I2] = -1 / Lh * y[U2];
    f[I3] = 1 / Ls2 * (0.5 * y[U1] - y[U3] - Rg2 * y[I3]);
    f[I4] = 1 / Ls3 * (-0.5 * y[U1] + y[U4] - Rg3 * y[I4]);
    f[I5] = 1 / Ls2 * (0.5 * y[U2] - y[U5] - Rg2 * y[I5]);
    f[I6] = 1 / Ls3 * (-0.5 * y[U2] + y[U6] - Rg3 * y[I6]);
    f[I7] = 1 / Ls1 * (-y[U1] + signal - (Ri + Rg1) * y[I7]);
    f[I8] = 1 / Ls1 * (-y[U2] - (Rc + Rg1) * y[I8]);
    return 0;
}

#define J(i, j) dfdy[(i) + (j)*ldim]

static void set_linear_elements(int ldim, double *dfdy)
{
    J(U1, U1) = J(U2, U2) = -1 / (C * R);
    J(U1, I1) = J(U1, I7) = J(U2, I2) = J(U2, I8) = 1 / C;
    J(U1, I3) = J(U2, I5) = -0.5 / C;
    J(U1, I4) = J(U2, I6) = 0.5 / C;
    J(U3, I3) = J(U5, I5) = per_Cs;
    J(U4, I4) = J(U6, I6) = -per_Cs;
    J(U7, U7) = -1 / (Cp * Rp);

    J(I1, U1) = J(I2, U2) = -1 / Lh;
    J(I3, U1) = J(I5, U2) = 0.5 / Ls2;
    J(I3, U3) = J(I5, U5) = -1 / Ls2;
    J(I3, I3) = J(I5, I5) = -Rg2 / Ls2;
    J(I4, U1) = J(I6, U2) = -0.5 / Ls3;
    J(I4, U4) = J(I6, U6) = 1 / Ls3;
    J(I4, I4) = J(I6, I6) = -Rg3 / Ls3;
    J(I7, U1) = J(I8, U2) = -1 / Ls1;
    J(I7, I7) = -(Ri + Rg1) / Ls1;
    J(I8, I8) = -(Rc + Rg1) / Ls1;
}

static int jeval(int ldim, int neqn, double t, const double *y, const double *yprime, double *dfdy)
{
    /* The three voltages across each diode, with their signs. */
    static const struct {
        int node, sign;
    } across[DIODES][3] = {{{U3, 1}, {U5, -1}, {U7, -1}},
                           {{U4, -1}, {U6, 1}, {U7, -1}},
                           {{U4, 1}, {U5, 1}, {U7, 1}},
                           {{U3, -1}, {U6, -1}, {U7, 1}}};
    double e[DIODES];
    if (diode_exponentials(t, y, e) != 0)
        return -1;

    set_linear_elements(ldim, dfdy);
    for (int d = 0; d < DIODES; d++) {
        double conductance = leakage * delta * e[d];
        for (int i = 0; i < 3; i++) {
            int node = across[d][i].node;
            double slope = across[d][i].sign * conductance * (node == U7 ? 1 / Cp : per_Cs);
            for (int j = 0; j < 3; j++)
                J(node, across[d][j].node) -= across[d][j].sign * slope;
        }
    }
    return 0;
}

static int meval(int ldim, int neqn, double t, const double *y, const double *yprime, double *mass)
{
    for (int i = 0; i < UNKNOWNS; i++)
        mass[i * ldim] = i < U3 || i > U6;
    return 0;
}

/* The four balances add up to I3 + I4 + I5 + I6 = 0, in which no voltage appears, so one
 * degree of freedom has index 2: a common shift of the ring, for which U3 stands. U4 to U6 keep the
 * full error test. With all four relaxed, Newton's method loses the diodes as they switch. */
static void remove_ring_capacitors(ivp_problem *p)
{
    static const int variable_index[UNKNOWNS] = {1, 1, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};

    p->type = IVP_DAE;
    p->init = init_dae;
    p->meval = meval;
    p->mlmas = p->mumas = 0;
    p->index = variable_index;
}

static void solut(int neqn, double t, double *y)
{
    static const double reference[] = {
        -0.02339057358486745,   -0.007367485485540825, 0.2582956709291169,   -0.406446572128345,
        -0.4039455665149794,    0.2607966765422943,    0.1106761861269975,   2.939904342435596e-07,
        -2.840029933642329e-08, 0.0007267198267264553, 0.000792948719696084, -0.0007255283495698965,
        -0.0007941401968526521, 7.088495416976114e-05, 2.39005907523657e-05};
    memcpy(y, reference, sizeof reference);
}

void prob(ivp_problem *p)
{
    static const char *const names[] = {"U1", "U2", "U3", "U4", "U5", "U6", "U7", "I1",
                                        "I2", "I3", "I4", "I5", "I6", "I7", "I8"};
    static const int plot[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

    double Cs = ivp_param_checked(
        p, (ivp_parameter){"Cs", 2e-12, 0, 1e-3, 0,
                           "Capacitance in the ring, F; 0 gives a DAE of index 2"});
    if (Cs > 0 && Cs < 1e-30) {
        ivp_refuse(p, "Cs must be 0, or from 1e-30 to 0.001");
        return;
    }
    per_Cs = Cs > 0 ? 1 / Cs : 1;

    p->name = "ringmod";
    p->title = "Ring modulator";
    p->type = IVP_ODE;
    p->neqn = UNKNOWNS;
    p->t0 = 0;
    p->tend = 1e-3;
    p->init = init;
    p->feval = feval;
    p->jeval = jeval;
    p->solut = solut;
    p->ladder.first_exponent = 4;
    p->ladder.steps_per_decade = 4;
    p->ladder.m_max = 32;
    p->ladder.h0_per_rtol = 1e-2;
    p->names = names;
    p->nplot = 15;
    p->plot = plot;
    if (Cs == 0)
        remove_ring_capacitors(p);
}
