/* Slider crank with an elastic connecting rod: a stiff mechanical DAE, by default of index 2,
 *     x' = v,  v' = a,  0 = M(x) a - f(x, v) + G(x)^T lambda,  0 = constraints.
 * Model by B. Simeon; figures from the Test Set for IVP Solvers (University of Bari). SI units,
 * and no gravity. */
#include <ivp.h>
#include <math.h>
#include <string.h>

/* The angles of crank and rod, the slider's position, and the rod's four deformations. */
enum { PHI1, PHI2, X3, Q1, Q2, Q3, Q4, COORDINATES, MODES = 4 };
enum { X = 0, V = 7, A = 14, LAMBDA = 21, NEQN = 24 }; /* where each part of y begins */
enum { ALGEBRAIC = NEQN - A };
enum { SMOOTH_START = 1, RIGID_START };

static const double pi = 3.1415927; /* as in the benchmark; its reference depends on it */
static const double l1 = 0.15, l2 = 0.30, m2 = 0.151104, m3 = 0.075552;
static const double inertia1 = 0.002727, inertia2 = 0.0045339259;
static const double thickness = 0.008, density = 7870, young = 2e11; /* the rod is square */
static const double omega = 150;

static int form, nonlinear, damping, start;

static inline double dot(const double *a, const double *b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
}

static inline double rod_mass(void)
{
    return density * thickness * thickness * l2;
}

/* out = M_delta q. */
static inline void modal_mass(const double *q, double *out)
{
    out[0] = rod_mass() / 2 * q[0];
    out[1] = rod_mass() / 2 * q[1];
    out[2] = rod_mass() * (8 * q[2] + q[3]);
    out[3] = rod_mass() * (q[2] + 2 * q[3]);
}

/* out = rho B q. B is skew, and couples bending to stretching. */
static inline void gyroscopic(const double *q, double *out)
{
    double b13 = rod_mass() * -16 / (pi * pi * pi);
    double b14 = rod_mass() * (8 / (pi * pi * pi) - 1 / pi), b24 = rod_mass() / (2 * pi);
    out[0] = b13 * q[2] + b14 * q[3];
    out[1] = b24 * q[3];
    out[2] = -b13 * q[0];
    out[3] = -b14 * q[0] - b24 * q[1];
}

/* out = grad W(q) + D q'. */
static inline void elastic_forces(const double *q, const double *dq, double *out)
{
    double axial = young * thickness * thickness / l2;
    double bending = axial * pi * pi * pi * pi * (thickness / l2) * (thickness / l2);
    out[0] = bending / 24 * q[0];
    out[1] = bending * 2 / 3 * q[1];
    out[2] = axial / 3 * (16 * q[2] - 8 * q[3]);
    out[3] = axial / 3 * (7 * q[3] - 8 * q[2]);
    if (nonlinear) {
        double k = 0.5 * pi * pi * axial / l2, beta = 80 / (9 * pi * pi);
        double curvature = 2 * q[3] - 4 * q[2];
        out[0] += k * (q[0] * q[3] - beta * q[1] * curvature);
        out[1] += k * (4 * q[1] * q[3] - beta * q[0] * curvature);
        out[2] += k * 4 * beta * q[0] * q[1];
        out[3] += k * (0.5 * q[0] * q[0] + 2 * q[1] * q[1] - 2 * beta * q[0] * q[1]);
    }
    if (damping) {
        out[0] += 5 * dq[0];
        out[1] += 25 * dq[1];
        out[2] += 115.41877276323955 * dq[2] - 131.3442439960263 * dq[3];
        out[3] += 210.8710918578409 * dq[3] - 131.3442439960263 * dq[2];
    }
}

struct pose {
    double sin1, cos1, sin2, cos2;
    double rod; /* its present length */
};

/* out = M(x) a - f(x, v). */
static void unbalanced_forces(const struct pose *p, const double *y, double *out)
{
    const double *q = y + X + Q1, *dq = y + V + Q1, *ddq = y + A + Q1;
    double v1 = y[V + PHI1], v2 = y[V + PHI2], a1 = y[A + PHI1], a2 = y[A + PHI2];
    double c = p->cos1 * p->cos2 + p->sin1 * p->sin2; /* of phi1 - phi2 */
    double s = p->sin1 * p->cos2 - p->cos1 * p->sin2;

    /* The modes' moments: rho l1 (c c1 + s c2), rho l1 (c c2 - s c1), rho c12 and rho c21. */
    double k1 = rod_mass() * l1, k2 = rod_mass() * l2;
    double along[MODES] = {k1 * 2 / pi * s, 0, k1 * 2 / 3 * c, k1 / 6 * c};
    double across[MODES] = {k1 * 2 / pi * c, 0, -k1 * 2 / 3 * s, -k1 / 6 * s};
    double c12[MODES] = {0, 0, k2 / 3, k2 / 6}, c21[MODES] = {k2 / pi, -k2 / (2 * pi), 0, 0};

    double mq[MODES], mddq[MODES], bq[MODES], bdq[MODES], elastic[MODES];
    modal_mass(q, mq);
    modal_mass(ddq, mddq);
    gyroscopic(q, bq);
    gyroscopic(dq, bdq);
    elastic_forces(q, dq, elastic);

    double radial[MODES], turning[MODES];
    for (int k = 0; k < MODES; k++) {
        radial[k] = mq[k] + c12[k];
        turning[k] = c21[k] - bq[k];
        out[Q1 + k] = across[k] * a1 + turning[k] * a2 + mddq[k] + elastic[k] -
                      (v2 * v2 * radial[k] + v1 * v1 * along[k] + 2 * v2 * bdq[k]);
    }
    double m12 = 0.5 * l1 * l2 * m2 * c + dot(along, q);
    double m22 = inertia2 + dot(q, mq) + 2 * dot(c12, q);
    double centrifugal = dot(across, q) - 0.5 * l1 * l2 * m2 * s;
    out[PHI1] = (inertia1 + m2 * l1 * l1) * a1 + m12 * a2 + dot(across, ddq) -
                v2 * v2 * centrifugal + 2 * v2 * dot(along, dq);
    out[PHI2] =
        m12 * a1 + m22 * a2 + dot(turning, ddq) + v1 * v1 * centrifugal + 2 * v2 * dot(radial, dq);
    out[X3] = m3 * y[A + X3];
}

/* out = G(x) v. */
static inline void constraint_rates(const struct pose *p, const double *v, double *out)
{
    out[0] = l1 * p->cos1 * v[PHI1] + p->rod * p->cos2 * v[PHI2] + p->sin2 * v[Q4];
    out[1] = l1 * p->sin1 * v[PHI1] + p->rod * p->sin2 * v[PHI2] + v[X3] - p->cos2 * v[Q4];
    out[2] = v[PHI1];
}

/* out += G(x)^T lambda. */
static inline void add_reactions(const struct pose *p, const double *lambda, double *out)
{
    out[PHI1] += l1 * (p->cos1 * lambda[0] + p->sin1 * lambda[1]) + lambda[2];
    out[PHI2] += p->rod * (p->cos2 * lambda[0] + p->sin2 * lambda[1]);
    out[X3] += lambda[1];
    out[Q4] += p->sin2 * lambda[0] - p->cos2 * lambda[1];
}

/* The rod ends on the slider's track and at the slider, and the crank turns evenly. Each
 * differentiation of that lowers the index by one. */
static void constraints(int index_form, const struct pose *p, double t, const double *y,
                        double *out)
{
    if (index_form == 3) {
        out[0] = l1 * p->sin1 + p->rod * p->sin2;
        out[1] = y[X3] - l1 * p->cos1 - p->rod * p->cos2;
        out[2] = y[PHI1] - omega * t;
    } else if (index_form == 2) {
        constraint_rates(p, y + V, out);
        out[2] -= omega;
    } else {
        double v1 = y[V + PHI1], v2 = y[V + PHI2];
        double crank = l1 * v1 * v1, rod = p->rod * v2 * v2, coriolis = 2 * v2 * y[V + Q4];
        constraint_rates(p, y + A, out);
        out[0] += coriolis * p->cos2 - crank * p->sin1 - rod * p->sin2;
        out[1] += coriolis * p->sin2 + crank * p->cos1 + rod * p->cos2;
    }
}

static void algebraic_equations(int index_form, double t, const double *y, double *out)
{
    double phi1 = y[PHI1], phi2 = y[PHI2];
    struct pose pose = {sin(phi1), cos(phi1), sin(phi2), cos(phi2), l2 + y[Q4]};
    unbalanced_forces(&pose, y, out);
    add_reactions(&pose, y + LAMBDA, out);
    constraints(index_form, &pose, t, y, out + COORDINATES);
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    memcpy(f, y + V, sizeof *f * 2 * COORDINATES);
    algebraic_equations(form, t, y, f + A);
    return 0;
}

static int meval(int ldim, int neqn, double t, const double *y, const double *yprime, double *mass)
{
    for (int i = 0; i < A; i++)
        mass[i * ldim] = 1;
    return 0;
}

/* Makes a and lambda consistent. The index 1 equations are linear in them, and their matrix
 * [M G^T; G 0] needs no pivoting, since M is positive definite. */
static void balance(double t, double *y)
{
    double columns[ALGEBRAIC + 1][ALGEBRAIC], *residual = columns[ALGEBRAIC];
    algebraic_equations(1, t, y, residual);
    for (int j = 0; j < ALGEBRAIC; j++) {
        double kept = y[A + j], step = 1024;
        y[A + j] += step;
        algebraic_equations(1, t, y, columns[j]);
        y[A + j] = kept;
        for (int i = 0; i < ALGEBRAIC; i++)
            columns[j][i] = (columns[j][i] - residual[i]) / step;
    }
    for (int k = 0; k < ALGEBRAIC; k++)
        for (int i = 0; i < ALGEBRAIC; i++) {
            double factor = i == k ? 0 : columns[k][i] / columns[k][k];
            for (int j = k; j <= ALGEBRAIC; j++)
                columns[j][i] -= factor * columns[j][k];
        }
    for (int k = 0; k < ALGEBRAIC; k++)
        y[A + k] -= residual[k] / columns[k][k];
}

static void init(int neqn, double t, double *y, double *yprime)
{
    /* clang-format off */
    static const double smooth[NEQN] = {
        0, 0, 0.450016933, 0, 0, 1.03339863e-05, 1.69327969e-05, 150, -74.99576703969453,
        -2.68938671997904e-06, 0.444896112581599, 0.00463433931923867, -1.78591076000055e-06,
        -2.68938671997904e-06, 0, -0.001344541576709835, -5062.194924490193, -6.82972566598631e-05,
        1.813207639590617e-20, -4.268463266810281, 0.2098339029337557, -6.552727150584648e-08,
        382.4589509350831, -4.635908708561371e-09};
    /* clang-format on */
    static const double rigid[NEQN] = {[X + X3] = 0.45,
                                       [V + PHI1] = 150,
                                       [V + PHI2] = -75,
                                       [A + X3] = -3789.473684210526,
                                       [A + Q3] = 192.4342105263158,
                                       [A + Q4] = 1273.026315789474,
                                       [LAMBDA + 1] = 286.3023157894737};
    memcpy(y, start == SMOOTH_START ? smooth : rigid, sizeof smooth);
    if (form == 3) /* the published x3 misses its constraint by 2e-10 */
        y[X3] = l1 + l2 + y[Q4];
    if (damping) /* the published a and lambda are those of the undamped rod */
        balance(t, y);
    for (int i = 0; i < NEQN; i++)
        yprime[i] = i < A ? y[V + i] : 0;
}

static void solut(int neqn, double t, double *y)
{
    /* clang-format off */
    static const double reference[NEQN] = {
        15.00000000000104, -0.331173498825626, 0.169737332842786, 0.0001893192899613509,
        2.375751249879174e-05, -5.323896770569702e-06, -8.363313279112129e-06, 150,
        60.25346755138369, -8.753116326670527, -0.03005541400289738, -0.005500431812571696,
        0.0004974111734266989, 0.001105560003626645, 0, 6488.737541276957, 2167.938629509884,
        33.91137060286523, 0.1715134772216488, -1.422449408912512, 1.00394642812481,
        -62.32935833287916, -163.7920993367306, 25.29857947066878};
    /* clang-format on */
    memcpy(y, reference, sizeof reference);
}

static void read_parameters(ivp_problem *p)
{
    static const ivp_parameter parameters[] = {
        {"index", 2, 1, 3, 1, "constraints on accelerations (1), velocities (2) or positions (3)"},
        {"nonlinear", 0, 0, 1, 1, "1 couples the rod's bending and stretching"},
        {"damping", 0, 0, 1, 1, "1 gives the rod 0.5 % of damping"},
        {"start", SMOOTH_START, 1, 2, 1,
         "1 starts near the smooth motion, 2 with an undeformed rod"}};
    form = (int)ivp_param_checked(p, parameters[0]);
    nonlinear = (int)ivp_param_checked(p, parameters[1]);
    damping = (int)ivp_param_checked(p, parameters[2]);
    start = (int)ivp_param_checked(p, parameters[3]);
}

void prob(ivp_problem *p)
{
    static const char *const names[NEQN] = {
        "phi1",  "phi2", "x3",   "q1",   "q2",   "q3",      "q4",      "phi1'",
        "phi2'", "x3'",  "q1'",  "q2'",  "q3'",  "q4'",     "phi1''",  "phi2''",
        "x3''",  "q1''", "q2''", "q3''", "q4''", "lambda1", "lambda2", "lambda3"};
    static const int scored[] = {1, 2, 3, 4, 5, 6, 7, 22, 23, 24};
    static const int plot[] = {2, 3, 4, 5, 6, 7, 22, 23, 24};
    static int indices[NEQN];
    read_parameters(p);
    for (int i = 0; i < NEQN; i++)
        indices[i] = i >= A ? form : i >= V && form == 3 ? 2 : 1;

    p->name = "crank";
    p->title = "Slider Crank";
    p->type = IVP_DAE;
    p->neqn = NEQN;
    p->t0 = 0;
    p->tend = 0.1;
    p->init = init;
    p->feval = feval;
    p->meval = meval;
    p->mlmas = p->mumas = 0;
    p->index = indices;
    p->solut = solut;
    p->nscd = sizeof scored / sizeof *scored;
    p->scd_components = scored;
    p->ladder.first_exponent = 4;
    p->ladder.steps_per_decade = 4;
    p->ladder.m_max = 24;
    p->ladder.h0_per_rtol = 1e-2;
    p->names = names;
    p->nplot = sizeof plot / sizeof *plot;
    p->plot = plot;
}
