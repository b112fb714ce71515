/* Chemical Akzo Nobel problem: a batch reactor fed with carbon dioxide. A stiff DAE of index 1.
 * Model by W. Stortelder; figures from the Test Set for IVP Solvers (University of Bari). */
#include <ivp.h>
#include <math.h>
#include <string.h>

enum { FLB, CO2, FLBT, ZHU, ZLA, FLB_ZHU, NEQN };

static const double k1 = 18.7, k2 = 0.58, k3 = 0.09, k4 = 0.42; /* rate constants */
static const double K = 34.4, Ks = 115.83;                      /* equilibrium constants */
static const double klA = 3.3;                                  /* mass transfer coefficient */
static const double p_co2 = 0.9, henry = 737;

/* What one unit of each reaction does to the five species that have a rate equation. */
static void combine(double r1, double r2, double r3, double r4, double r5, double *change)
{
    change[FLB] = -2 * r1 + r2 - r3 - r4;
    change[CO2] = -0.5 * r1 - r4 - 0.5 * r5;
    change[FLBT] = r1 - r2 + r3;
    change[ZHU] = -r2 + r3 - 2 * r4;
    change[ZLA] = r2 - r3 + r5;
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    if (y[CO2] < 0)
        return -1;
    double root = sqrt(y[CO2]), flb2 = y[FLB] * y[FLB];
    double r1 = k1 * flb2 * flb2 * root;
    double r2 = k2 * y[FLBT] * y[ZHU];
    double r3 = k2 / K * y[FLB] * y[ZLA];
    double r4 = k3 * y[FLB] * y[ZHU] * y[ZHU];
    double r5 = k4 * y[FLB_ZHU] * y[FLB_ZHU] * root;

    combine(r1, r2, r3, r4, r5, f);
    f[CO2] += klA * (p_co2 / henry - y[CO2]);
    f[FLB_ZHU] = Ks * y[FLB] * y[ZHU] - y[FLB_ZHU];
    return 0;
}

/* Each column combines the derivatives of the five rates by one concentration. */
static int jeval(int ldim, int neqn, double t, const double *y, const double *yprime, double *dfdy)
{
    if (y[CO2] <= 0)
        return -1;
    double root = sqrt(y[CO2]), droot = 0.5 / root;
    double flb = y[FLB], flb3 = flb * flb * flb, zhu = y[ZHU], bound = y[FLB_ZHU];

    combine(4 * k1 * flb3 * root, 0, k2 / K * y[ZLA], k3 * zhu * zhu, 0, dfdy + FLB * ldim);
    combine(k1 * flb3 * flb * droot, 0, 0, 0, k4 * bound * bound * droot, dfdy + CO2 * ldim);
    combine(0, k2 * zhu, 0, 0, 0, dfdy + FLBT * ldim);
    combine(0, k2 * y[FLBT], 0, 2 * k3 * flb * zhu, 0, dfdy + ZHU * ldim);
    combine(0, 0, k2 / K * flb, 0, 0, dfdy + ZLA * ldim);
    combine(0, 0, 0, 0, 2 * k4 * bound * root, dfdy + FLB_ZHU * ldim);
    dfdy[CO2 + CO2 * ldim] -= klA;
    dfdy[FLB_ZHU + FLB * ldim] = Ks * zhu;
    dfdy[FLB_ZHU + ZHU * ldim] = Ks * flb;
    dfdy[FLB_ZHU + FLB_ZHU * ldim] = -1;
    return 0;
}

static int meval(int ldim, int neqn, double t, const double *y, const double *yprime, double *mass)
{
    for (int i = FLB; i <= ZLA; i++)
        mass[i * ldim] = 1;
    return 0;
}

static void init(int neqn, double t, double *y, double *yprime)
{
    y[FLB] = 0.444;
    y[CO2] = 0.00123;
    y[ZHU] = 0.007;
    y[FLBT] = y[ZLA] = 0;
    y[FLB_ZHU] = Ks * y[FLB] * y[ZHU];
    feval(neqn, t, y, NULL, yprime);
}

static void solut(int neqn, double t, double *y)
{
    static const double reference[NEQN] = {0.1150794920661702,  0.001203831471567715,
                                           0.1611562887407974,  0.0003656156421249283,
                                           0.01708010885264404, 0.004873531310307455};
    memcpy(y, reference, sizeof reference);
}

void prob(ivp_problem *p)
{
    static const char *const names[NEQN] = {"FLB", "CO2", "FLBT", "ZHU", "ZLA", "FLB.ZHU"};
    static const int plot[] = {1, 2, 3, 4, 5, 6};

    p->name = "chemakzo";
    p->title = "Chemical Akzo Nobel problem";
    p->type = IVP_DAE;
    p->neqn = NEQN;
    p->t0 = 0;
    p->tend = 180;
    p->init = init;
    p->feval = feval;
    p->jeval = jeval;
    p->meval = meval;
    p->mlmas = p->mumas = 0;
    p->solut = solut;
    p->ladder.first_exponent = 8;
    p->ladder.steps_per_decade = 4;
    p->ladder.m_max = 20;
    p->ladder.h0_per_rtol = 1;
    p->names = names;
    p->nplot = 6;
    p->plot = plot;
}
