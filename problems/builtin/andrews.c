/* Andrews' squeezing mechanism: seven rigid bodies in a plane. A DAE of index 3,
 *     q' = v,  v' = w,  0 = M(q) w - f(q, v) + G(q)^T lambda,  0 = g(q).
 * In the form and notation of E. Hairer and G. Wanner; figures from the Test Set for IVP Solvers
 * (University of Bari). */
#include <ivp.h>
#include <math.h>
#include <string.h>

enum { BODIES = 7, CONSTRAINTS = 6 };
enum { Q = 0, V = 7, W = 14, LAMBDA = 21, NEQN = 27 }; /* where each part of y begins */

/* Masses and moments of inertia. */
static const double m1 = 0.04325, m2 = 0.00365, m3 = 0.02373, m4 = 0.00706, m5 = 0.07050,
                    m6 = 0.00706, m7 = 0.05498;
static const double i1 = 2.194e-6, i2 = 4.410e-7, i3 = 5.255e-6, i4 = 5.667e-7, i5 = 1.169e-5,
                    i6 = 5.667e-7, i7 = 1.912e-5;
/* The fixed points A, B and C, and the lengths on the bodies. */
static const double xa = -0.06934, ya = -0.00227, xb = -0.03635, yb = 0.03273, xc = 0.014,
                    yc = 0.072;
static const double d = 0.028, da = 0.0115, e = 0.02, ea = 0.01421, rr = 0.007, ra = 0.00092;
static const double ss = 0.035, sa = 0.01874, sb = 0.01043, sc = 0.018, sd = 0.02;
static const double ta = 0.02308, tb = 0.00916, u = 0.04, ua = 0.01228, ub = 0.00449;
static const double zf = 0.02, zt = 0.04, fa = 0.01421;
static const double spring_stiffness = 4530, spring_length = 0.07785, drive_torque = 0.033;

struct angle {
    double sin, cos;
};

struct pose {
    struct angle q1, q2, q3, q4, q5, q6, q7;
    struct angle q12, q45, q67; /* sums of two */
};

static inline struct angle angle_of(double q)
{
    struct angle a = {sin(q), cos(q)};
    return a;
}

static inline struct angle sum_of(struct angle a, struct angle b)
{
    struct angle sum = {a.sin * b.cos + a.cos * b.sin, a.cos * b.cos - a.sin * b.sin};
    return sum;
}

static void find_pose(const double *q, struct pose *p)
{
    p->q1 = angle_of(q[0]);
    p->q2 = angle_of(q[1]);
    p->q3 = angle_of(q[2]);
    p->q4 = angle_of(q[3]);
    p->q5 = angle_of(q[4]);
    p->q6 = angle_of(q[5]);
    p->q7 = angle_of(q[6]);
    p->q12 = sum_of(p->q1, p->q2);
    p->q45 = sum_of(p->q4, p->q5);
    p->q67 = sum_of(p->q6, p->q7);
}

/* out = M(q) w. */
static inline void inertia(const struct pose *p, const double *w, double *out)
{
    double arm4 = e - ea, arm6 = zf - fa;
    double m22 = m2 * da * da + i2, cross2 = m2 * da * rr * p->q2.cos;
    double m44 = m4 * arm4 * arm4 + i4, cross4 = m4 * zt * arm4 * p->q4.sin;
    double m66 = m6 * arm6 * arm6 + i6, cross6 = m6 * u * arm6 * p->q6.sin;
    double m11 = m1 * ra * ra + m2 * rr * rr + i1 + m22 - 2 * cross2;
    double m55 = m4 * zt * zt + m5 * (ta * ta + tb * tb) + i5 + m44 + 2 * cross4;
    double m77 = m6 * u * u + m7 * (ua * ua + ub * ub) + i7 + m66 - 2 * cross6;

    out[0] = m11 * w[0] + (m22 - cross2) * w[1];
    out[1] = (m22 - cross2) * w[0] + m22 * w[1];
    out[2] = (m3 * (sa * sa + sb * sb) + i3) * w[2];
    out[3] = m44 * w[3] + (m44 + cross4) * w[4];
    out[4] = (m44 + cross4) * w[3] + m55 * w[4];
    out[5] = m66 * w[5] + (m66 - cross6) * w[6];
    out[6] = (m66 - cross6) * w[5] + m77 * w[6];
}

/* out -= f(q, v): the drive, the spring, and the centrifugal and Coriolis terms. */
static inline void subtract_forces(const struct pose *p, const double *v, double *out)
{
    double arm_x = sd * p->q3.cos + sc * p->q3.sin, arm_y = sd * p->q3.sin - sc * p->q3.cos;
    double dx = arm_x + xb - xc, dy = arm_y + yb - yc, length = sqrt(dx * dx + dy * dy);
    double pull = -spring_stiffness * (length - spring_length) / length;
    double k2 = m2 * da * rr * p->q2.sin;
    double k4 = m4 * zt * (e - ea) * p->q4.cos;
    double k6 = m6 * u * (zf - fa) * p->q6.cos;

    out[0] -= drive_torque - k2 * v[1] * (v[1] + 2 * v[0]);
    out[1] -= k2 * v[0] * v[0];
    out[2] -= pull * (dy * arm_x - dx * arm_y);
    out[3] -= k4 * v[4] * v[4];
    out[4] -= -k4 * v[3] * (v[3] + 2 * v[4]);
    out[5] -= -k6 * v[6] * v[6];
    out[6] -= k6 * v[5] * (v[5] + 2 * v[6]);
}

/* Three chains, one from B and two from A, must each end at the joint that the crank drives. */
static inline void constraints(const struct pose *p, double *g)
{
    double x = rr * p->q1.cos - d * p->q12.cos, y = rr * p->q1.sin - d * p->q12.sin;
    g[0] = x - ss * p->q3.sin - xb;
    g[1] = y + ss * p->q3.cos - yb;
    g[2] = x - e * p->q45.sin - zt * p->q5.cos - xa;
    g[3] = y + e * p->q45.cos - zt * p->q5.sin - ya;
    g[4] = x - zf * p->q67.cos - u * p->q7.sin - xa;
    g[5] = y - zf * p->q67.sin + u * p->q7.cos - ya;
}

/* out += G(q)^T lambda. */
static inline void add_reactions(const struct pose *p, const double *lambda, double *out)
{
    double fx = lambda[0] + lambda[2] + lambda[4], fy = lambda[1] + lambda[3] + lambda[5];
    double on2 = d * (p->q12.sin * fx - p->q12.cos * fy);
    double on4 = -e * (p->q45.cos * lambda[2] + p->q45.sin * lambda[3]);
    double on6 = zf * (p->q67.sin * lambda[4] - p->q67.cos * lambda[5]);

    out[0] += on2 + rr * (p->q1.cos * fy - p->q1.sin * fx);
    out[1] += on2;
    out[2] -= ss * (p->q3.cos * lambda[0] + p->q3.sin * lambda[1]);
    out[3] += on4;
    out[4] += on4 + zt * (p->q5.sin * lambda[2] - p->q5.cos * lambda[3]);
    out[5] += on6;
    out[6] += on6 - u * (p->q7.cos * lambda[4] + p->q7.sin * lambda[5]);
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    struct pose pose;
    find_pose(y + Q, &pose);
    memcpy(f, y + V, sizeof *f * 2 * BODIES);
    inertia(&pose, y + W, f + W);
    subtract_forces(&pose, y + V, f + W);
    add_reactions(&pose, y + LAMBDA, f + W);
    constraints(&pose, f + LAMBDA);
    return 0;
}

/* The benchmark's approximation: it leaves out the derivatives of M, f and G. */
static int jeval(int ldim, int neqn, double t, const double *y, const double *yprime, double *dfdy)
{
    struct pose pose;
    double unit[BODIES] = {0};
    find_pose(y + Q, &pose);
    for (int i = 0; i < 2 * BODIES; i++)
        dfdy[i + (V + i) * ldim] = 1;
    for (int j = 0; j < BODIES; j++) {
        unit[j] = 1;
        inertia(&pose, unit, dfdy + W + (W + j) * ldim);
        unit[j] = 0;
    }
    for (int k = 0; k < CONSTRAINTS; k++) {
        double *gradient = dfdy + W + (LAMBDA + k) * ldim;
        unit[k] = 1;
        add_reactions(&pose, unit, gradient);
        unit[k] = 0;
        for (int j = 0; j < BODIES; j++)
            dfdy[LAMBDA + k + (Q + j) * ldim] = gradient[j];
    }
    return 0;
}

static int meval(int ldim, int neqn, double t, const double *y, const double *yprime, double *mass)
{
    for (int i = 0; i < W; i++)
        mass[i * ldim] = 1;
    return 0;
}

static void init(int neqn, double t, double *y, double *yprime)
{
    static const double angles[BODIES] = {-0.06171389001427645, 0,
                                          0.45527981916307037,  0.22266839016588588,
                                          0.48736497954384256,  -0.22266839016588588,
                                          1.2305474445498212};
    memset(y, 0, NEQN * sizeof *y);
    memcpy(y + Q, angles, sizeof angles);
    y[W] = 14222.443919954114;
    y[W + 1] = -10666.832939965585;
    y[LAMBDA] = 98.56687039624109;
    y[LAMBDA + 1] = -6.122688344255662;
    for (int i = 0; i < NEQN; i++)
        yprime[i] = i < W ? y[V + i] : 0;
}

static void solut(int neqn, double t, double *y)
{
    static const double reference[NEQN] = {
        15.81077119629904,  -15.75637105984298, 0.04082224013073101, -0.5347301163226948,
        0.5244099658805303, 0.5347301163226948, 1.048080741042263,   1139.920302151208,
        -1424.379294994111, 11.03291221937134,  19.29337464421385,   0.5735699284790808,
        -19.29337464421385, 0.3231791658026955, -24631.76316945196,  51850.37701610329,
        324102.5686413781,  566749.3645176213,  16743.62929479361,   -566749.3645176222,
        9826.520791458423,  199.175333373191,   -29.75531228015052,  23.06654119098399,
        31.45271365475927,  22.64249232082739,  11.61740700019673};
    memcpy(y, reference, sizeof reference);
}

void prob(ivp_problem *p)
{
    static const char *const names[NEQN] = {
        "q1", "q2", "q3", "q4",      "q5",      "q6",      "q7",      "v1",      "v2",
        "v3", "v4", "v5", "v6",      "v7",      "w1",      "w2",      "w3",      "w4",
        "w5", "w6", "w7", "lambda1", "lambda2", "lambda3", "lambda4", "lambda5", "lambda6"};
    static const int indices[NEQN] = {1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2,
                                      3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3};
    static const int angles[BODIES] = {1, 2, 3, 4, 5, 6, 7};

    p->name = "andrews";
    p->title = "Andrews' squeezing mechanism";
    p->type = IVP_DAE;
    p->neqn = NEQN;
    p->t0 = 0;
    p->tend = 0.03;
    p->init = init;
    p->feval = feval;
    p->jeval = jeval;
    p->jeval_approximate = 1;
    p->meval = meval;
    p->mlmas = p->mumas = 0;
    p->index = indices;
    p->solut = solut;
    p->nscd = BODIES;
    p->scd_components = angles;
    p->ladder.first_exponent = 4;
    p->ladder.steps_per_decade = 8;
    p->ladder.m_max = 48;
    p->ladder.h0_per_rtol = 1;
    p->names = names;
    p->nplot = BODIES;
    p->plot = angles;
}
