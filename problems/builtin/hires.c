/* HIRES: the response of a plant's phytochrome to strong light (Schaefer, 1975).
 * Figures from the Test Set for IVP Solvers. */
#include <ivp.h>

#include <string.h>

/* Red and far-red absorbing phytochrome, free or bound to the receptor X or X'; E is an enzyme. */
enum { PR, PFR, PRX, PFRX, PRX2, PFRX2, PFRX2E, E, SPECIES };

static void init(int neqn, double t, double *y, double *yprime)
{
    memset(y, 0, SPECIES * sizeof *y);
    y[PR] = 1;
    y[E] = 0.0057;
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    double binding = 280 * y[PFRX2] * y[E];
    double complex_growth = binding - 1.81 * y[PFRX2E];

    f[PR] = -1.71 * y[PR] + 0.43 * y[PFR] + 8.32 * y[PRX] + 0.0007;
    f[PFR] = 1.71 * y[PR] - 8.75 * y[PFR];
    f[PRX] = -10.03 * y[PRX] + 0.43 * y[PFRX] + 0.035 * y[PRX2];
    f[PFRX] = 8.32 * y[PFR] + 1.71 * y[PRX] - 1.12 * y[PFRX];
    f[PRX2] = -1.745 * y[PRX2] + 0.43 * (y[PFRX2] + y[PFRX2E]);
    f[PFRX2] = -binding + 0.69 * y[PFRX] + 1.71 * y[PRX2] - 0.43 * y[PFRX2] + 0.69 * y[PFRX2E];
    f[PFRX2E] = complex_growth;
    f[E] = -complex_growth;
    return 0;
}

#define J(i, j) dfdy[(i) + (j)*ldim]

static int jeval(int ldim, int neqn, double t, const double *y, const double *yprime, double *dfdy)
{
    J(PR, PR) = -1.71;
    J(PR, PFR) = 0.43;
    J(PR, PRX) = 8.32;
    J(PFR, PR) = 1.71;
    J(PFR, PFR) = -8.75;
    J(PRX, PRX) = -10.03;
    J(PRX, PFRX) = 0.43;
    J(PRX, PRX2) = 0.035;
    J(PFRX, PFR) = 8.32;
    J(PFRX, PRX) = 1.71;
    J(PFRX, PFRX) = -1.12;
    J(PRX2, PRX2) = -1.745;
    J(PRX2, PFRX2) = 0.43;
    J(PRX2, PFRX2E) = 0.43;
    J(PFRX2, PFRX) = 0.69;
    J(PFRX2, PRX2) = 1.71;
    J(PFRX2, PFRX2) = -280 * y[E] - 0.43;
    J(PFRX2, PFRX2E) = 0.69;
    J(PFRX2, E) = -280 * y[PFRX2];
    J(PFRX2E, PFRX2) = 280 * y[E];
    J(PFRX2E, PFRX2E) = -1.81;
    J(PFRX2E, E) = 280 * y[PFRX2];
    J(E, PFRX2) = -280 * y[E];
    J(E, PFRX2E) = 1.81;
    J(E, E) = -280 * y[PFRX2];
    return 0;
}

static void solut(int neqn, double t, double *y)
{
    static const double reference[] = {
        0.0007371312573325668, 0.0001442485726316185, 5.888729740967575e-05, 0.001175651343283149,
        0.002386356198831331,  0.006238968252742796,  0.002849998395185769,  0.002850001604814231};
    memcpy(y, reference, sizeof reference);
}

void prob(ivp_problem *p)
{
    static const char *const names[] = {"Pr", "Pfr", "PrX", "PfrX", "PrX'", "PfrX'", "PfrX'E", "E"};
    static const int plot[] = {1, 2, 3, 4, 5, 6, 7, 8};

    p->name = "hires";
    p->title = "High irradiance response of plants";
    p->type = IVP_ODE;
    p->neqn = SPECIES;
    p->t0 = 0;
    p->tend = 321.8122;
    p->init = init;
    p->feval = feval;
    p->jeval = jeval;
    p->solut = solut;
    p->ladder.first_exponent = 5;
    p->ladder.steps_per_decade = 4;
    p->ladder.m_max = 28;
    p->ladder.h0_per_rtol = 1e-2;
    p->names = names;
    p->nplot = 8;
    p->plot = plot;
}
