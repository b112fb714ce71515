/* Fekete problem: N particles repel each other on the unit sphere until they come to rest.
 * A DAE of index 2. Model by W. Stortelder, J. de Swart and J. Pinter; figures from the Test Set
 * for IVP Solvers (University of Bari).
 *
 * y = (p, q, lambda, mu): 3N coordinates, 3N velocities, and two multipliers for each particle. */
#include <ivp.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define PI 3.14159265358979323846

enum { STANDARD_COUNT = 20 };

static const double adhesion = 0.5;
static int count, exponent; /* the parameters N and gamma */

static inline double dot(const double *a, const double *b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* 1 / r^gamma from 1 / r^2. */
static inline double strength(double inverse_square)
{
    return exponent == 2 ? inverse_square : inverse_square * sqrt(inverse_square);
}

static void add_repulsion(const double *p, double *force)
{
    for (int i = 3; i < 3 * count; i += 3) {
        double x = p[i], y = p[i + 1], z = p[i + 2], fx = 0, fy = 0, fz = 0;
        for (int j = 0; j < i; j += 3) {
            double dx = x - p[j], dy = y - p[j + 1], dz = z - p[j + 2];
            double w = strength(1 / (dx * dx + dy * dy + dz * dz));
            fx += w * dx;
            fy += w * dy;
            fz += w * dz;
            force[j] -= w * dx;
            force[j + 1] -= w * dy;
            force[j + 2] -= w * dz;
        }
        force[i] += fx;
        force[i + 1] += fy;
        force[i + 2] += fz;
    }
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    int n = count;
    for (int i = 0; i < n; i++) {
        const double *p = y + 3 * i, *q = p + 3 * n;
        double lambda = y[6 * n + i], mu = y[7 * n + i];
        for (int k = 0; k < 3; k++) {
            f[3 * i + k] = q[k] + 2 * mu * p[k];
            f[3 * (n + i) + k] = 2 * lambda * p[k] - adhesion * q[k];
        }
        f[6 * n + i] = dot(p, p) - 1;
        f[7 * n + i] = 2 * dot(p, q);
    }
    add_repulsion(y, f + 3 * n);
    return 0;
}

/* Adds the derivative of the repulsion by p to a block of 3N rows and columns. */
static void add_repulsion_derivative(const double *p, double *block, int ldim)
{
    for (int i = 3; i < 3 * count; i += 3)
        for (int j = 0; j < i; j += 3) {
            double d[3] = {p[i] - p[j], p[i + 1] - p[j + 1], p[i + 2] - p[j + 2]};
            double inverse_square = 1 / dot(d, d), w = strength(inverse_square);
            for (int b = 0; b < 3; b++) {
                double *by_i = block + (i + b) * ldim, *by_j = block + (j + b) * ldim;
                double radial = exponent * inverse_square * w * d[b];
                for (int a = 0; a < 3; a++) {
                    double entry = (a == b ? w : 0) - radial * d[a];
                    by_i[i + a] += entry;
                    by_j[j + a] += entry;
                    by_i[j + a] = by_j[i + a] = -entry;
                }
            }
        }
}

static int jeval(int ldim, int neqn, double t, const double *y, const double *yprime, double *dfdy)
{
#define J(i, j) dfdy[(i) + (j)*ldim]
    for (int p = 0; p < 3 * count; p++) {
        int q = 3 * count + p, lambda = 6 * count + p / 3, mu = 7 * count + p / 3;
        J(p, p) = 2 * y[mu];
        J(p, q) = 1;
        J(q, p) = 2 * y[lambda];
        J(q, q) = -adhesion;
        J(p, mu) = J(q, lambda) = J(lambda, p) = J(mu, q) = 2 * y[p];
        J(mu, p) = 2 * y[q];
    }
    add_repulsion_derivative(y, dfdy + 3 * count, ldim);
    return 0;
}

static int meval(int ldim, int neqn, double t, const double *y, const double *yprime, double *mass)
{
    for (int i = 0; i < 6 * count; i++)
        mass[i * ldim] = 1;
    return 0;
}

static void place(double *p, double latitude, double longitude)
{
    p[0] = cos(longitude) * cos(latitude);
    p[1] = sin(longitude) * cos(latitude);
    p[2] = sin(latitude);
}

/* The benchmark's 20 starting points, or as many of them as are needed. */
static void place_on_rings(double *p)
{
    static const struct ring {
        int size, first;
        double latitude, offset; /* in units of pi */
    } rings[] = {{3, 1, 3.0 / 8, 1.0 / 13},
                 {7, 1, 1.0 / 8, 1.0 / 29},
                 {6, 1, -2.0 / 15, 1.0 / 7},
                 {4, 0, -3.0 / 10, 1.0 / 17}};
    int i = 0;
    for (const struct ring *ring = rings; i < count; ring++)
        for (int k = 0; k < ring->size && i < count; k++, i++)
            place(p + 3 * i, PI * ring->latitude,
                  2 * PI * (ring->first + k) / ring->size + PI * ring->offset);
}

static void place_on_spiral(double *p)
{
    double golden_angle = PI * (3 - sqrt(5));
    for (int i = 0; i < count; i++)
        place(p + 3 * i, asin(1 - (2.0 * i + 1) / count), golden_angle * i);
}

static void init(int neqn, double t, double *y, double *yprime)
{
    memset(y, 0, neqn * sizeof *y);
    if (count <= STANDARD_COUNT)
        place_on_rings(y);
    else
        place_on_spiral(y);

    /* lambda cancels the radial part of the force. */
    feval(neqn, t, y, NULL, yprime);
    for (int i = 0; i < count; i++)
        y[6 * count + i] = -0.5 * dot(y + 3 * i, yprime + 3 * (count + i));
    feval(neqn, t, y, NULL, yprime);
}

static void solut(int neqn, double t, double *y)
{
    /* clang-format off */
    static const double reference[8 * STANDARD_COUNT] = {
        -0.4070263380333202, 0.3463758772791802, 0.8451942450030429, 0.0775293475252155,
        -0.2628662719972299, 0.9617122871829146, 0.7100577833343567, 0.121294805558612,
        0.6936177005172217, 0.2348267744557627, 0.7449277976923311, 0.6244509285956391,
        -0.4341114738782885, 0.8785430442262876, 0.199272044423766, -0.9515059600312596,
        0.2203508762787005, 0.2146669498274008, -0.6385191643609878, -0.4310833259390688,
        0.6375425027722121, -0.1464175087914336, -0.9380871635228862, 0.313933729874469,
        0.5666974065069942, -0.6739221885076542, 0.4740073135462156, 0.9843259538440293,
        -0.1696995357819996, -0.0480050429060909, 0.1464175087914331, 0.9380871635228875,
        -0.3139337298744656, -0.7092757549979014, 0.5264062637139616, -0.4688542938854929,
        -0.8665731819284478, -0.4813878059756024, -0.1315929352982178, -0.2347897778700538,
        -0.859434040801313, -0.4541441287957579, 0.5530976940074118, -0.7674370265615124,
        -0.3242273140037833, 0.7711050969896927, 0.6357041816577034, 0.03573685519777001,
        0.7103951209379591, 0.2403570431280519, -0.6614886725910596, -0.0303820873873566,
        0.4501923293640461, -0.8924145871442046, -0.5772996158107093, -0.1766763414971813,
        -0.7971892020969544, 0.2414481766969039, -0.3416456818373135, -0.908284650344625,
        2.409619682166627e-16, -1.139818460497816e-16, 1.627536276556335e-16, 1.745651819597609e-16,
        -1.914278710633076e-16, -6.639600671806291e-17, 1.708576733899083e-16,
        -2.277602521390053e-16, -1.350782790950654e-16, 2.411941341109454e-16,
        -1.438238671800488e-16, 8.087033550666644e-17, 1.618239105233347e-16, 1.837556152070701e-17,
        2.715177369929503e-16, 7.930078658689191e-17, 7.482020588342764e-17, 2.746974939098084e-16,
        8.849338913035911e-17, -5.940734725324115e-17, 4.84598405688991e-17, -3.72883524815562e-17,
        -4.600332954062859e-17, -1.548568884846698e-16, 2.507541692375411e-17,
        -1.560155223230823e-16, -2.517946296860555e-16, -3.73977936150247e-17,
        -1.38166362088502e-16, -2.784051540342329e-16, 6.624397102887671e-17, 4.22620748888312e-17,
        1.57182177229661e-16, -4.112243677286995e-17, 1.939960344265876e-16, 2.800184977692136e-16,
        -9.189023375328813e-17, 1.392943179389155e-16, 9.556003995587458e-17,
        -2.234188557495892e-16, 1.276804778190781e-16, -1.26119621146395e-16,
        -1.887754149742397e-16, -2.140788698695373e-17, -2.713591291421657e-16,
        1.107887633060814e-16, -1.31844371563134e-16, -4.521275683078691e-17,
        -1.277688851278605e-16, 4.850914012115388e-17, -1.195891666741192e-16,
        -1.56964165384375e-16, 1.856239009452638e-16, 9.898466095646496e-17, -2.068030800303723e-16,
        2.451470336752085e-16, 9.542986459336358e-17, -2.456074075580993e-16, 1.5324754806618e-16,
        -1.229326332276474e-16, -4.75, -4.750000000000001, -4.75, -4.75, -4.75, -4.75, -4.75, -4.75,
        -4.75, -4.75, -4.750000000000001, -4.750000000000001, -4.75, -4.75, -4.75, -4.75,
        -4.749999999999999, -4.75, -4.75, -4.75, -3.537526598492654e-20, 2.338193888161182e-19,
        -3.267771993164953e-19, 2.915679914072042e-19, 1.965183195887647e-19,
        -6.224992924096233e-20, -1.715878416756298e-19, -2.704741705248803e-19,
        3.008700893194513e-19, -2.703121624910402e-19, 4.243755291982164e-19, 2.862063003949612e-19,
        1.222125408406218e-20, -4.958862706817728e-19, -7.070673036251212e-19,
        -4.454983024194383e-19, -1.125384872521777e-19, 1.512898724592511e-19,
        -6.163704221424137e-20, 6.255426995473074e-20};
    /* clang-format on */
    memcpy(y, reference, sizeof reference);
}

static void name_of(int i, char *name, size_t size)
{
    if (i < 6 * count)
        snprintf(name, size, "%c%d.%c", i < 3 * count ? 'p' : 'q', i / 3 % count + 1, "xyz"[i % 3]);
    else
        snprintf(name, size, "%s%d", i < 7 * count ? "lambda" : "mu", i % count + 1);
}

void prob(ivp_problem *p)
{
    static const int plot[] = {1, 2, 3, 4, 5, 6};
    count = (int)ivp_param_checked(
        p, (ivp_parameter){"N", STANDARD_COUNT, 2, 250, 1, "the number of particles"});
    exponent = (int)ivp_param_checked(
        p, (ivp_parameter){"gamma", 2, 2, 3, 1,
                           "the force law: 2 for Fekete points, 3 for electric charges"});

    int *indices = ivp_alloc(p, 8 * count, sizeof *indices);
    int *positions = ivp_alloc(p, 3 * count, sizeof *positions);
    for (int i = 0; i < 8 * count; i++)
        indices[i] = i < 6 * count ? 1 : 2;
    for (int i = 0; i < 3 * count; i++)
        positions[i] = i + 1;

    p->name = "fekete";
    p->title = "Fekete problem";
    p->type = IVP_DAE;
    p->neqn = 8 * count;
    p->t0 = 0;
    p->tend = 1000;
    p->init = init;
    p->feval = feval;
    p->jeval = jeval;
    p->meval = meval;
    p->mlmas = p->mumas = 0;
    p->index = indices;
    p->solut = count == STANDARD_COUNT ? solut : NULL;
    p->nscd = 3 * count;
    p->scd_components = positions;
    p->ladder.first_exponent = 2;
    p->ladder.steps_per_decade = 16;
    p->ladder.m_max = 64;
    p->ladder.h0_per_rtol = 1;
    p->name_of = name_of;
    p->nplot = 6;
    p->plot = plot;
}
