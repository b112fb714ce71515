/* Wheelset: two conical wheels on one axle, hunting along a straight track. An IDE, by default of
 * index 2. Model by B. Simeon, C. Fuehrer and P. Rentrop, with A. Jaschinski's data; figures from
 * the Test Set for IVP Solvers (University of Bari). SI units. */
#include <ivp.h>
#include <math.h>
#include <string.h>

/* Lateral, vertical and forward displacement, yaw and roll; their rates from V on; the excess
 * spin; the two contact points; and the multipliers. */
enum { X, Y, Z, THETA, PHI, COORDINATES, V = COORDINATES };
enum { BETA = 10, PSI_R, XI_R, PSI_L, XI_L, LAMBDA_L, LAMBDA_R, NEQN };
enum { CONTACT_ROWS = 11, TANGENCY_ROWS = 13 };

static const double pi = 3.1415926; /* as in the benchmark */
static const double mass = 16.08, spin_inertia = 0.0605, tilt_inertia = 0.366;
static const double gravity = 9.81, speed = 30;
static const double spring_x = 6400, spring_z = 6400, spring_arm = 0.19;
static const double cone_angle = 0.0262, wheel_radius = 0.1, half_gauge = 0.1506,
                    rail_radius = 0.06;
static const double friction = 0.12, glide_module = 7.92e10, poisson = 0.28;
static const double kalker11 = 4.72772197, kalker22 = 4.27526987, kalker23 = 1.97203505;
static const double ellipse_g = 0.7115218, ellipse_epsilon = 1.3537956;
static const double multiplier_scale = 1e4;

static int form;
static double cone_sin, cone_cos, cone_tan;
static double initial_gap[2];

struct attitude {
    double sin_theta, cos_theta, sin_phi, cos_phi;
};

struct contact {
    double side; /* 1 on the left, -1 on the right */
    double xi, sin_psi, cos_psi, radius;
    double gap, tangency[2];      /* g1 and g2 */
    double gradient[COORDINATES]; /* of the gap, by the position */
    double sin_delta, cos_delta;  /* of the contact angle */
};

/* The geometry of one contact. Returns -1 if the wheel has left its rail. */
static int locate(struct contact *c, double side, const double *y, const struct attitude *a)
{
    double st = a->sin_theta, ct = a->cos_theta, sp = a->sin_phi, cp = a->cos_phi;
    double psi = y[side > 0 ? PSI_L : PSI_R], xi = y[side > 0 ? XI_L : XI_R];
    if (!(fabs(xi) > 0 && fabs(xi) < 4))
        return -1;
    double ss = sin(psi), cs = cos(psi);
    double r = wheel_radius + cone_tan * (half_gauge - fabs(xi));
    double r_slope = xi > 0 ? -cone_tan : cone_tan;

    double xi_rail = y[X] + xi * ct * cp + r * (ct * sp * cs - st * ss);
    double offset = fabs(xi_rail) - half_gauge - rail_radius * cone_sin;
    if (!(fabs(offset) < rail_radius - 1e-5))
        return -1;
    double root = sqrt(rail_radius * rail_radius - offset * offset);
    double rail = root - wheel_radius - cone_cos * rail_radius;
    double rail_slope = (xi_rail > 0 ? -offset : offset) / root;

    double normal_x = (r_slope * cp - sp * cs) * ct + ss * st, normal_y = r_slope * sp + cp * cs;
    double tan_delta = -side * normal_x / normal_y;
    c->side = side;
    c->xi = xi;
    c->sin_psi = ss;
    c->cos_psi = cs;
    c->radius = r;
    c->gap = rail - y[Y] - xi * sp + r * cp * cs;
    c->tangency[0] = rail_slope * normal_y + normal_x;
    c->tangency[1] = (r_slope * cp - sp * cs) * st - ct * ss;
    c->gradient[X] = rail_slope;
    c->gradient[Y] = -1;
    c->gradient[Z] = 0;
    c->gradient[THETA] = -rail_slope * (xi * st * cp + r * (st * sp * cs + ct * ss));
    c->gradient[PHI] = rail_slope * ct * (r * cp * cs - xi * sp) - xi * cp - r * sp * cs;
    c->cos_delta = 1 / sqrt(1 + tan_delta * tan_delta);
    c->sin_delta = tan_delta * c->cos_delta;
    return 0;
}

/* Slip relative to the rolling speed, and the yaw angle as the contact plane sees it. */
struct creepage {
    double forward, lateral, spin;
    double sin_yaw, cos_yaw;
};

static void find_creepage(const struct contact *c, const double *y, const struct attitude *a,
                          struct creepage *creep)
{
    const double *v = y + V;
    double yaw = y[THETA] / c->cos_delta, st = sin(yaw), ct = cos(yaw);
    double sp = a->sin_phi, cp = a->cos_phi, ss = c->sin_psi, cs = c->cos_psi;
    double xi = c->xi, r = c->radius, spin = speed / wheel_radius + y[BETA];

    double height = xi * sp - r * cp * cs, width = xi * cp + r * sp * cs;
    double slip_x = v[X] - v[THETA] * (st * width + r * ct * ss) - v[PHI] * ct * height -
                    spin * r * (st * cs + sp * ct * ss);
    double slip_y = v[Y] + v[PHI] * width + spin * r * cp * ss;
    double slip_z = v[Z] + speed - v[THETA] * (ct * width - r * st * ss) + v[PHI] * st * height +
                    spin * r * (st * sp * ss - ct * cs);
    double roll_x = slip_x - 2 * v[X], roll_y = slip_y - 2 * v[Y];
    double roll_z = slip_z - 2 * (v[Z] + speed);
    double per_roll = 2 / sqrt(roll_x * roll_x + roll_y * roll_y + roll_z * roll_z);

    double tilt = c->side * c->sin_delta;
    creep->forward = per_roll * (st * slip_x + ct * slip_z);
    creep->lateral = per_roll * (c->cos_delta * (ct * slip_x - st * slip_z) + tilt * slip_y);
    creep->spin = per_roll * (c->cos_delta * v[THETA] - tilt * spin);
    creep->sin_yaw = st;
    creep->cos_yaw = ct;
}

/* Kalker's linear law on Hertz's contact ellipse, saturating at the limit of friction. */
static void creep_force(const struct contact *c, const struct creepage *creep, double normal,
                        double *force)
{
    double limit = friction * fabs(normal);
    force[X] = force[Y] = force[Z] = 0;
    if (limit == 0)
        return;
    double curvature = 0.5 * cone_cos / c->radius + 0.5 / rail_radius;
    double compliance =
        3 * (1 - poisson) * ellipse_epsilon / (2 * pi * glide_module * sqrt(ellipse_g));
    double size = cbrt(compliance * fabs(normal) / curvature);
    double stiffness = glide_module * size * size / limit;
    double t1 = tanh(stiffness * kalker11 * creep->forward);
    double t2 = tanh(stiffness * (kalker22 * creep->lateral + kalker23 * size * creep->spin));
    double square = t1 * t1 + t2 * t2, scale = square > 1 ? -limit / sqrt(square) : -limit;

    force[X] = scale * (creep->sin_yaw * t1 + creep->cos_yaw * c->cos_delta * t2);
    force[Y] = scale * c->side * c->sin_delta * t2;
    force[Z] = scale * (creep->cos_yaw * t1 - creep->sin_yaw * c->cos_delta * t2);
}

/* Adds a force at the contact point to the equations of motion. */
static void apply(const struct contact *c, const struct attitude *a, const double *force, double *f)
{
    double st = a->sin_theta, ct = a->cos_theta, sp = a->sin_phi, cp = a->cos_phi;
    double xi = c->xi, rs = c->radius * c->sin_psi, rc = c->radius * c->cos_psi;
    double sideways = ct * force[X] - st * force[Z], forward = st * force[X] + ct * force[Z];
    for (int k = X; k <= Z; k++)
        f[V + k] += force[k];
    f[V + THETA] -= xi * forward + rs * (cp * sideways + sp * force[Y]);
    f[V + PHI] += (rc * cp - xi * sp) * sideways + (xi * cp + rc * sp) * force[Y];
    f[BETA] += rs * (cp * force[Y] - sp * sideways) - rc * forward;
}

/* The equations of motion without the rails: springs, weight, gyroscopic terms and inertia. */
static void free_motion(const double *y, const double *yprime, const struct attitude *a, double *f)
{
    const double *v = y + V, *dv = yprime + V;
    double sp = a->sin_phi, cp = a->cos_phi;
    double yaw_moment = -2 * spring_z * spring_arm * spring_arm * y[THETA];
    double momentum = spin_inertia * (speed / wheel_radius + y[BETA]) +
                      (spin_inertia - tilt_inertia) * v[THETA] * sp;

    for (int k = 0; k < COORDINATES; k++)
        f[k] = v[k] - yprime[k];
    f[V + X] = -2 * spring_x * y[X] - mass * dv[X];
    f[V + Y] = -mass * (gravity + dv[Y]);
    f[V + Z] = -2 * spring_z * y[Z] - mass * dv[Z];
    f[V + THETA] = (tilt_inertia * v[THETA] * sp - momentum) * v[PHI] +
                   cp * (yaw_moment - tilt_inertia * dv[THETA]);
    f[V + PHI] = momentum * v[THETA] * cp - tilt_inertia * dv[PHI];
    f[BETA] =
        sp * yaw_moment - spin_inertia * (v[THETA] * v[PHI] * cp + yprime[BETA] + dv[THETA] * sp);
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    struct attitude a = {sin(y[THETA]), cos(y[THETA]), sin(y[PHI]), cos(y[PHI])};
    struct contact contacts[2], *left = contacts, *right = contacts + 1;
    if (locate(left, 1, y, &a) != 0 || locate(right, -1, y, &a) != 0)
        return -1;
    double wedge = left->sin_delta * right->cos_delta + right->sin_delta * left->cos_delta;
    if (fabs(wedge) < 1e-8)
        return -1;

    /* The normal forces are the rails' reaction, resolved along the two contact normals. */
    double reaction[COORDINATES];
    for (int k = 0; k < COORDINATES; k++)
        reaction[k] =
            multiplier_scale * (left->gradient[k] * y[LAMBDA_L] + right->gradient[k] * y[LAMBDA_R]);
    double normal[2] = {(right->sin_delta * reaction[Y] - right->cos_delta * reaction[X]) / wedge,
                        (left->sin_delta * reaction[Y] + left->cos_delta * reaction[X]) / wedge};

    free_motion(y, yprime, &a, f);
    for (int k = 0; k < COORDINATES; k++)
        f[V + k] += reaction[k];
    for (int side = 0; side < 2; side++) {
        const struct contact *c = &contacts[side];
        struct creepage creep;
        double force[3], gap_rate = 0;
        find_creepage(c, y, &a, &creep);
        creep_force(c, &creep, normal[side], force);
        apply(c, &a, force, f);

        for (int k = 0; k < COORDINATES; k++)
            gap_rate += c->gradient[k] * y[V + k];
        f[CONTACT_ROWS + side] = form == 3 ? c->gap - initial_gap[side] : gap_rate;
        f[TANGENCY_ROWS + 2 * side] = c->tangency[0];
        f[TANGENCY_ROWS + 2 * side + 1] = c->tangency[1];
    }
    return 0;
}

static void init(int neqn, double t, double *y, double *yprime)
{
    /* clang-format off */
    static const double start[NEQN] = {
        0.0014941, 4.0089e-07, 1.1241e-06, -0.00028573, 0.00026459, 0, 0, 0, 0, 0, 0,
        -7.412238035766714e-06, -0.1521364296121248, 7.563440639517294e-06, 0.1490635714733819,
        -0.0083593, -0.0074144};
    /* clang-format on */
    /* clang-format off */
    static const double slope[NEQN] = {
        0, 0, 0, 0, 0, -1.975258894011285, -0.0010898297102811276, 0.07885508362614259,
        -5.533362821731549, -0.3487021489546511, -2.132968724380927, 0, 0, 0, 0, 0, 0};
    /* clang-format on */
    memcpy(y, start, sizeof start);
    memcpy(yprime, slope, sizeof slope);
}

/* The published start leaves gaps of 5e-10, which the index 2 form preserves. The index 3 form
 * holds the same gaps, so that it starts consistently and has the same solution. */
static void measure_initial_gaps(void)
{
    double y[NEQN], yprime[NEQN];
    init(NEQN, 0, y, yprime);
    struct attitude a = {sin(y[THETA]), cos(y[THETA]), sin(y[PHI]), cos(y[PHI])};
    for (int side = 0; side < 2; side++) {
        struct contact c = {0};
        locate(&c, side == 0 ? 1 : -1, y, &a);
        initial_gap[side] = c.gap;
    }
}

static void solut(int neqn, double t, double *y)
{
    static const double reference[NEQN] = {
        0.0086355386965811, 1.3038281022727e-05, -9.3635784016818e-05, -0.013642299804033,
        0.0015292895005422, -0.076985374142666,  -0.00025151106429207, 0.0020541188079539,
        -0.23904837703692,  -0.013633468454173,  -0.24421377661131,    -0.00033666751972196,
        -0.15949425684022,  0.00037839614386969, 0.14173214964613,     -0.010124044903201,
        -0.0056285630573753};
    memcpy(y, reference, sizeof reference);
}

void prob(ivp_problem *p)
{
    static const char *const names[NEQN] = {"x",   "y",    "z",      "theta",   "phi",    "x'",
                                            "y'",  "z'",   "theta'", "phi'",    "beta",   "psiR",
                                            "xiR", "psiL", "xiL",    "lambdaL", "lambdaR"};
    static const int indices2[NEQN] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2};
    static const int indices3[NEQN] = {1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 1, 1, 1, 1, 3, 3};
    static const int multipliers[] = {LAMBDA_L + 1, LAMBDA_R + 1}, plot[] = {1, 2, 3, 4, 5, 11};
    form = (int)ivp_param_checked(
        p, (ivp_parameter){"index", 2, 2, 3, 1,
                           "contact constraints on velocities (2) or positions (3)"});
    cone_sin = sin(cone_angle);
    cone_cos = cos(cone_angle);
    cone_tan = tan(cone_angle);
    measure_initial_gaps();

    p->name = "wheel";
    p->title = "Wheelset";
    p->type = IVP_IDE;
    p->neqn = NEQN;
    p->t0 = 0;
    p->tend = 10;
    p->init = init;
    p->feval = feval;
    p->index = form == 3 ? indices3 : indices2;
    if (form == 2) {
        p->nuntested = 2;
        p->untested = multipliers;
        p->untested_tolerance = 1e10;
    }
    p->solut = solut;
    p->ladder.first_exponent = 4;
    p->ladder.steps_per_decade = 8;
    p->ladder.m_max = 48;
    p->ladder.h0_per_rtol = 1;
    p->names = names;
    p->nplot = sizeof plot / sizeof *plot;
    p->plot = plot;
}
