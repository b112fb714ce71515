/* The built-in ODEs reach their references, and their variants agree with independent results. */
#include "problems/ivp_water.h"
#include "tests/unit/support/solving.h"

#include <stdio.h>

#include "tests/unit/support/check.h"

static const ivp_problem *definition(const char *name, const char *params)
{
    return &load_prob(builtin_prob(name), params)->def;
}

static const struct solve_result *solve_with(const char *name, const char *params,
                                             struct solve_options options)
{
    const struct solve_result *result =
        solve_loaded(load_prob(builtin_prob(name), params), options);
    assert_solved(result);
    return result;
}

static const struct solve_result *solve_variant(const char *name, const char *params, double rtol)
{
    return solve_with(name, params, options_for("radau", rtol));
}

/* The digits are those that tight integrations are known to reach. e5's are at the mercy of
 * rounding, and its reference has only three. */
static struct target {
    const char *name, *solver;
    double rtol, atol, scd;
} targets[] = {
    {"hires", "radau5", 1e-14, 1e-17, 10.9}, {"pollu", "radau", 1e-13, 1e-18, 11.4},
    {"ringmod", "radau", 1e-13, 1e-15, 9.5}, {"medakzo", "radau", 1e-13, 1e-13, 9.8},
    {"plei", "radau", 1e-13, 1e-13, 10.9},   {"beam", "radau5", 1e-14, 1e-16, 8.9},
    {"vdpol", "radau", 1e-14, 1e-14, 13.2},  {"vdpolm", "bimd", 1e-14, 1e-14, 12.4},
    {"orego", "radau5", 1e-14, 1e-14, 12.5}, {"rober", "radau", 1e-14, 1e-24, 13},
    {"e5", "radau5", 1e-8, 1.7e-24, 2.5},    {"emep", "radau5", 1e-14, 1e-8, 11.5},
    {"tanks", "radau", 1e-13, 1e-13, 12},    {"recycle", "radau", 1e-13, 1e-14, 12},
    {"flowmol", "radau", 1e-8, 1e-8, 9},
};

static void reaches_reference(void **state)
{
    const struct target *target = *state;
    struct solve_options options = options_for(target->solver, target->rtol);
    options.atol = target->atol;
    assert_between(solve_with(target->name, NULL, options)->scd, target->scd, 17);
}

/* The verification values of IAPWS-IF97. */
static void water_matches_the_standard(void **state)
{
    static const struct {
        double kelvin, volume, cp, sound_speed, beta, kappa;
    } at_3_mpa[] = {{300, 1.00215168e-3, 4173.01218, 1507.73921, 2.77354533e-4, 4.46382123e-10},
                    {500, 1.20241800e-3, 4655.80682, 1240.71337, 1.64118128e-3, 1.12892188e-9}};

    for (int i = 0; i < COUNT(at_3_mpa); i++) {
        ivp_water w;
        assert_int_equal(ivp_water_at_pressure(3e6, at_3_mpa[i].kelvin, &w), 0);
        assert_near(w.density * at_3_mpa[i].volume, 1, 5e-9);
        assert_near(w.cp / at_3_mpa[i].cp, 1, 5e-9);
        assert_near(w.sound_speed / at_3_mpa[i].sound_speed, 1, 5e-9);
        assert_near(w.beta / at_3_mpa[i].beta, 1, 5e-9);
        assert_near(w.kappa / at_3_mpa[i].kappa, 1, 5e-9);
    }
    assert_near(ivp_water_saturation_pressure(300), 3536.58941, 1e-5);
    assert_near(ivp_water_saturation_pressure(500), 2638897.76, 1e-2);
    assert_near(ivp_water_saturation_pressure(600), 12344314.6, 1e-1);
}

static void water_pressure_follows_from_density(void **state)
{
    uint64_t seed = 1;
    for (int i = 0; i < 1000; i++) {
        double kelvin = 440 + 160 * random_unit(&seed), pressure = 56e6 + 43e6 * random_unit(&seed);
        ivp_water given, found = {0};
        assert_int_equal(ivp_water_at_pressure(pressure, kelvin, &given), 0);
        assert_int_equal(ivp_water_at_density(given.density, kelvin, &found), 0);
        assert_near(found.pressure, pressure, 1e-3);
    }
}

static void f_is_refused_outside_its_domain(void **state)
{
    double y[60] = {0}, f[60];

    y[2] = 300 / 17.7493332 + 1e-6;
    assert_int_equal(definition("ringmod", NULL)->feval(15, 0, y, NULL, f), -1);
    y[2] = -y[2];
    assert_int_equal(definition("ringmod", NULL)->feval(15, 0, y, NULL, f), -1);
    y[2] += 2e-6;
    assert_int_equal(definition("ringmod", NULL)->feval(15, 0, y, NULL, f), 0);

    assert_int_equal(definition("tanks", NULL)->feval(2, 0, (double[]){-1, 1}, NULL, f), -1);
    assert_int_equal(definition("tanks", NULL)->feval(2, 0, (double[]){1, -1}, NULL, f), -1);
    assert_int_equal(definition("flowsat", NULL)->feval(2, 0, (double[]){NAN, 255}, NULL, f), -1);
    assert_int_equal(definition("flowsat", NULL)->feval(2, 0, (double[]){-800, 255}, NULL, f), -1);
    assert_int_equal(definition("flowmol", NULL)->feval(60, 0, y, NULL, f), -1);
}

/* The event is found on the dense output, which is of lower order than the step: hence hmax. */
static void flowsat_stops_at_saturation(void **state)
{
    struct solve_options options = options_for("radau", 1e-12);
    options.hmax = 0.01;
    const struct solve_result *result = solve_with("flowsat", NULL, options);

    assert_between(result->scd, 11, 17);
    assert_int_equal(result->event_index, 1);
    assert_near(result->t, 2.3068882345, 1e-8);
}

/* Momentum and enthalpy in integral form, where the problem has them in terms of rho' and T'. */
static void flowsat_keeps_its_balances(void **state)
{
    enum { POINTS = 101 };
    const double G = 400, K = 3, Phi = 8e4, dz = 1.0 / (POINTS - 1);
    double z[POINTS], force = 0, enthalpy = 0;
    ivp_water w[POINTS];
    struct solve_options options = options_for("radau", 1e-12);

    for (int i = 0; i < POINTS; i++)
        z[i] = i * dz;
    options.t_out = z;
    options.t_out_count = POINTS;
    const double *y = solve_with("flowsat", "G0=400 K=3 Phi=8e4", options)->output.y;
    for (int i = 0; i < POINTS; i++) {
        double kelvin = y[2 * i + 1] + IVP_ZERO_CELSIUS;
        assert_int_equal(ivp_water_at_density(y[2 * i], kelvin, &w[i]), 0);
        if (i == 0)
            continue;
        double rho = (y[2 * i] + y[2 * i - 2]) / 2, warming = y[2 * i + 1] - y[2 * i - 1];
        force += (K * G * G / rho + 9.80665 * rho) * dz;
        enthalpy += (w[i].cp + w[i - 1].cp) / 2 * warming +
                    (1 - kelvin * w[i].beta) / rho * (w[i].pressure - w[i - 1].pressure);
    }
    const ivp_water *in = &w[0], *out = &w[POINTS - 1];
    assert_near((in->pressure + G * G / in->density - out->pressure - G * G / out->density) / force,
                1, 1e-5);
    assert_near(enthalpy / (Phi * 797.318 / (3.8276 * G)), 1, 1e-3);
}

static void flowmol_has_the_known_flow_errors(void **state)
{
    static const struct {
        int points;
        double error;
    } meshes[] = {{3, 370.13896}, {5, 187.41384}, {11, 90.63052}, {21, 50.89663},
                  {41, 27.51042}, {81, 14.41103}, {101, 11.64577}};

    for (int m = 0; m < COUNT(meshes); m++) {
        char params[32];
        snprintf(params, sizeof params, "M=%d", meshes[m].points - 1);
        const struct solve_result *result =
            solve_with("flowmol", params, options_for("radau5", 1e-5));
        double error = fabs(result->y[0] - 270.9);
        for (int i = 2; i < result->neqn - 2; i += 3)
            error = fmax(error, fabs(result->y[i] - 270.9));
        assert_near(error, meshes[m].error, 1e-4);
    }
}

static void flowmol_has_the_known_transient(void **state)
{
    static const double expected[2][3] = {{331.902909, 767.141522, 271.979154},
                                          {330.925771, 767.821555, 271.641079}};
    struct solve_options options = options_for("radau5", 1e-8);
    options.t_out = (double[]){0.001, 1};
    options.t_out_count = 2;
    const double *y = solve_with("flowmol", NULL, options)->output.y;

    for (int row = 0; row < 2; row++, y += 60) {
        assert_near(y[0], expected[row][0], 1e-4);
        assert_near(y[58], expected[row][1], 1e-5);
        assert_near(y[59], expected[row][2], 1e-5);
    }
}

/* The mesh's error is of first order, so two meshes extrapolate to the steady equations. */
static void flowmol_tends_to_flowsat(void **state)
{
    struct solve_options options = options_for("radau5", 1e-5);
    const double *coarse = solve_with("flowmol", "M=20 G0=400 K=3 Phi=8e4", options)->y + 58;
    const double *fine = solve_with("flowmol", "M=40 G0=400 K=3 Phi=8e4", options)->y + 118;
    options = options_for("radau", 1e-10);
    options.t_out = (double[]){1};
    options.t_out_count = 1;
    const double *steady = solve_with("flowsat", "G0=400 K=3 Phi=8e4", options)->output.y;

    for (int i = 0; i < 2; i++)
        assert_near(2 * fine[i] - coarse[i], steady[i], 0.2 * fabs(fine[i] - steady[i]));
}

static void van_der_pol_forms_agree(void **state)
{
    const struct solve_result *scaled = solve_variant("vdpol", "eps=0.0025", 1e-11);
    const struct solve_result *classical = solve_variant("vdpolm", "mu=20", 1e-11);

    assert_null(scaled->reference);
    assert_near(scaled->y[0], classical->y[0], 1e-9);
    assert_near(scaled->y[1], 20 * classical->y[1], 1e-8);
}

/* Without binding, u is the heat equation's response to a pulse at the surface. */
static double medakzo_diffusion_error(int n, const char *others)
{
    char params[64];
    snprintf(params, sizeof params, "N=%d c=6 %s", n, others);
    const double *y = solve_variant("medakzo", params, 1e-9)->y;
    double error = 0;

    for (int j = 1; j < n; j++) {
        double x = 6.0 * j / (n - j), exact = 2 * (erfc(x / sqrt(4 * 20)) - erfc(x / sqrt(4 * 15)));
        error = fmax(error, fabs(y[2 * j - 2] - exact));
    }
    return error;
}

static void medakzo_converges_at_second_order(void **state)
{
    double coarse = medakzo_diffusion_error(100, "k=0"),
           fine = medakzo_diffusion_error(200, "v0=0");
    assert_between(fine, 0, 1e-4);
    assert_near(coarse / fine, 4, 0.1);
}

/* u = 2 (1 - zeta) meets the boundary value, and differences of it are exact. */
static void medakzo_scales_to_50000_points(void **state)
{
    enum { N = 50000 };
    const ivp_problem *p = definition("medakzo", "N=50000");
    double *y = ARENA_NEW(solving_arena(), double, 2 * N),
           *f = ARENA_NEW(solving_arena(), double, 2 * N);

    assert_int_equal(p->neqn, 2 * N);
    for (int j = 1; j <= N; j++)
        y[2 * j - 2] = 2 * (1 - (double)j / N);
    assert_int_equal(p->feval(p->neqn, 1, y, NULL, f), 0);
    for (int j = 1; j <= N; j++)
        assert_near(f[2 * j - 2], pow(1 - (double)j / N, 3) / 4, 1e-6);
}

/* The resonance that Cs adds is fast, and hardly reaches the slow voltages U1 and U2. */
static void ringmod_without_capacitors_has_index_2(void **state)
{
    const struct problem *problem = load_prob(builtin_prob("ringmod"), "Cs=0");
    assert_int_equal(problem->info.type, IVP_DAE);
    assert_int_equal(problem->info.max_index, 2);
    const struct solve_result *result = solve_loaded(problem, options_for("radau5", 1e-8));
    const double *y = result->y;

    assert_clean(result);
    assert_near(y[9] + y[10] + y[11] + y[12], 0, 1e-10);
    assert_near(y[0], -0.02339057, 2e-5);
    assert_near(y[1], -0.00736749, 2e-5);
    assert_int_equal(definition("ringmod", NULL)->type, IVP_ODE);
}

/* Lagrange's equations with their full mass matrix, which f never forms. */
static void beam_obeys_lagrange_for_any_n(void **state)
{
    enum { N = 7 };
    const double t = 1, push = 1.5 * sin(t) * sin(t);
    double y[2 * N], f[2 * N];
    uint64_t seed = 2;

    for (int i = 0; i < 2 * N; i++)
        y[i] = random_unit(&seed);
    assert_int_equal(definition("beam", "n=7")->feval(2 * N, t, y, NULL, f), 0);
    for (int l = 0; l < N; l++) {
        double inertia = 0, before = l > 0 ? y[l - 1] : -y[0], after = y[l + 1 < N ? l + 1 : l];
        for (int k = 0; k < N; k++)
            inertia += (N - 0.5 - fmax(l, k)) *
                       (cos(y[l] - y[k]) * f[N + k] + sin(y[l] - y[k]) * y[N + k] * y[N + k]);
        assert_near(
            inertia,
            pow(N, 4) * (before - 2 * y[l] + after) + N * N * push * (cos(y[l]) + sin(y[l])), 1e-8);
    }
    assert_int_equal(solve_variant("beam", "n=7", 1e-5)->neqn, 2 * N);
}

static void tanks_follow_their_constants(void **state)
{
    /* The first equation separates, and gives the time as a function of M1. */
    const double F = 3, k1 = 0.1;
    double root = sqrt(solve_variant("tanks", "F=3 k1=0.1", 1e-12)->y[0]);
    double time = 2 / k1 * (10 - root + F / k1 * log((F - k1 * 10) / (F - k1 * root)));
    assert_near(time, 500, 1e-7);

    const double *steady = solve_variant("tanks", "F=12 k1=3 k2=4", 1e-10)->y;
    assert_near(steady[0], 16, 1e-8);
    assert_near(steady[1], 9, 1e-8);
}

static void recycle_is_scored_for_any_constants(void **state)
{
    static const char *const variants[] = {"T1=20 T2=20 r=0", "T1=20 T2=20.000001 r=0",
                                           "T1=1e-6 T2=50 x0=7", "r=1e4", "T1=1e3 T2=300 r=0.5"};
    struct solve_options options = options_for("radau", 1e-11);

    options.atol = 1e-14;
    for (int i = 0; i < COUNT(variants); i++)
        assert_between(solve_with("recycle", variants[i], options)->scd, 9, 17);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(water_matches_the_standard),
        cmocka_unit_test(water_pressure_follows_from_density),
        cmocka_unit_test(f_is_refused_outside_its_domain),
        cmocka_unit_test(flowsat_stops_at_saturation),
        cmocka_unit_test(flowsat_keeps_its_balances),
        cmocka_unit_test(flowmol_has_the_known_flow_errors),
        cmocka_unit_test(flowmol_has_the_known_transient),
        cmocka_unit_test(flowmol_tends_to_flowsat),
        cmocka_unit_test(van_der_pol_forms_agree),
        cmocka_unit_test(medakzo_converges_at_second_order),
        cmocka_unit_test(medakzo_scales_to_50000_points),
        cmocka_unit_test(ringmod_without_capacitors_has_index_2),
        cmocka_unit_test(beam_obeys_lagrange_for_any_n),
        cmocka_unit_test(tanks_follow_their_constants),
        cmocka_unit_test(recycle_is_scored_for_any_constants),
    };
    struct CMUnitTest references[COUNT(targets)];

    for (int i = 0; i < COUNT(targets); i++)
        references[i] = (struct CMUnitTest){
            .name = targets[i].name, .test_func = reaches_reference, .initial_state = &targets[i]};
    return cmocka_run_group_tests(tests, NULL, NULL) +
           cmocka_run_group_tests(references, NULL, NULL);
}
