/* The Pleiades: seven stars of masses 1 to 7 in a plane, under Newton's gravity.
 * After Hairer, Norsett and Wanner. Figures from the Test Set for IVP Solvers. */
#include <ivp.h>

#include <math.h>
#include <stdio.h>
#include <string.h>

/* The state holds four blocks, each with one entry for every star. */
enum { STARS = 7, X = 0, Y = STARS, VX = 2 * STARS, VY = 3 * STARS, POSITIONS = 2 * STARS };

static const double mass[STARS] = {1, 2, 3, 4, 5, 6, 7};

static void init(int neqn, double t, double *y, double *yprime)
{
    static const double start[4][STARS] = {{3, 3, -1, -3, 2, -2, 2},
                                           {3, -3, 2, 0, 0, -4, 4},
                                           {0, 0, 0, 0, 0, 1.75, -1.5},
                                           {0, 0, 0, -1.25, 1, 0, 0}};
    memcpy(y, start, sizeof start);
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    double ax[STARS] = {0}, ay[STARS] = {0};

    for (int i = 1; i < STARS; i++) {
        double pull_x = 0, pull_y = 0;
        for (int j = 0; j < i; j++) {
            double dx = y[X + j] - y[X + i], dy = y[Y + j] - y[Y + i];
            double r2 = dx * dx + dy * dy, per_r3 = 1 / (r2 * sqrt(r2));
            double gx = dx * per_r3, gy = dy * per_r3;
            pull_x += mass[j] * gx;
            pull_y += mass[j] * gy;
            ax[j] -= mass[i] * gx;
            ay[j] -= mass[i] * gy;
        }
        ax[i] = pull_x;
        ay[i] = pull_y;
    }
    memcpy(f, y + VX, POSITIONS * sizeof *f);
    memcpy(f + VX, ax, sizeof ax);
    memcpy(f + VY, ay, sizeof ay);
    return 0;
}

#define J(i, j) dfdy[(i) + (j)*ldim]

/* The gradient of the pull of a unit mass. */
struct tide {
    double xx, xy, yy;
};

/* Adds weight * tide to the derivative of star i's acceleration by star j's position. */
static inline void add_tide(int ldim, double *dfdy, int i, int j, double weight,
                            const struct tide *tide)
{
    J(VX + i, X + j) += weight * tide->xx;
    J(VX + i, Y + j) += weight * tide->xy;
    J(VY + i, X + j) += weight * tide->xy;
    J(VY + i, Y + j) += weight * tide->yy;
}

static int jeval(int ldim, int neqn, double t, const double *y, const double *yprime, double *dfdy)
{
    for (int i = 0; i < POSITIONS; i++)
        J(i, VX + i) = 1;
    for (int i = 1; i < STARS; i++) {
        for (int j = 0; j < i; j++) {
            double dx = y[X + j] - y[X + i], dy = y[Y + j] - y[Y + i];
            double r2 = dx * dx + dy * dy, per_r5 = 1 / (r2 * r2 * sqrt(r2));
            struct tide tide = {(r2 - 3 * dx * dx) * per_r5, -3 * dx * dy * per_r5,
                                (r2 - 3 * dy * dy) * per_r5};
            add_tide(ldim, dfdy, i, j, mass[j], &tide);
            add_tide(ldim, dfdy, i, i, -mass[j], &tide);
            add_tide(ldim, dfdy, j, i, mass[i], &tide);
            add_tide(ldim, dfdy, j, j, -mass[i], &tide);
        }
    }
    return 0;
}

static void name_of(int i, char *name, size_t size)
{
    static const char *const blocks[] = {"x", "y", "vx", "vy"};
    snprintf(name, size, "%s%d", blocks[i / STARS], i % STARS + 1);
}

static void solut(int neqn, double t, double *y)
{
    static const double reference[] = {
        0.3706139143970502,  3.237284092057233,  -3.222559032418324,  0.659709145577531,
        0.3425581707156584,  1.562172101400631,  -0.7003092922212495, -3.943437585517392,
        -3.27138097397255,   5.225081843456543,  -2.59061243497747,   1.198213693392275,
        -0.2429682344935824, 1.09144924042898,   3.417003806314313,   1.354584501625501,
        -2.590065597810775,  2.025053734714242,  -1.155815100160448,  -0.8072988170223021,
        0.595239635420871,   -3.74124496123401,  0.377345968575063,   0.9386858869551074,
        0.3667922227200571,  -0.347404635380849, 2.344915448180937,   -1.947020434263292};
    memcpy(y, reference, sizeof reference);
}

void prob(ivp_problem *p)
{
    static const int positions[POSITIONS] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14};
    static const int plot[] = {1, 8};

    p->name = "plei";
    p->title = "Pleiades";
    p->type = IVP_ODE;
    p->neqn = 2 * POSITIONS;
    p->t0 = 0;
    p->tend = 3;
    p->init = init;
    p->feval = feval;
    p->jeval = jeval;
    p->solut = solut;
    p->nscd = POSITIONS;
    p->scd_components = positions;
    p->ladder.first_exponent = 4;
    p->ladder.steps_per_decade = 4;
    p->ladder.m_max = 24;
    p->ladder.h0_per_rtol = 1e-2;
    p->name_of = name_of;
    p->nplot = 2;
    p->plot = plot;
}
