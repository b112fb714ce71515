/* The built-in DAEs and IDEs reach their references, and their variants agree with independent
 * results. */
#include "tests/unit/support/solving.h"

#include <stdio.h>

#include "tests/unit/support/check.h"

enum { MAX_NEQN = 350 };

struct point {
    const ivp_problem *def;
    double y[MAX_NEQN], yprime[MAX_NEQN], f[MAX_NEQN];
};

static struct point start_of(const char *name, const char *params)
{
    struct point point = {.def = &load_prob(builtin_prob(name), params)->def};
    point.def->init(point.def->neqn, point.def->t0, point.y, point.yprime);
    return point;
}

static int evaluate(struct point *point)
{
    return point->def->feval(point->def->neqn, point->def->t0, point->y, point->yprime, point->f);
}

/* df[row]/dy[column], by central differences. */
static double slope(struct point point, int row, int column, double step)
{
    point.y[column] += step;
    assert_int_equal(evaluate(&point), 0);
    double above = point.f[row];
    point.y[column] -= 2 * step;
    assert_int_equal(evaluate(&point), 0);
    return (above - point.f[row]) / (2 * step);
}

/* A first step as short as a tight rtol would drown variables of index 3 in rounding. */
static struct solve_options tight(const char *solver, double rtol)
{
    struct solve_options options = options_for(solver, rtol);
    options.h0 = 1e-6;
    options.max_steps = 200000;
    return options;
}

static const struct solve_result *solved(const char *name, const char *params,
                                         struct solve_options options)
{
    const struct solve_result *result =
        solve_loaded(load_prob(builtin_prob(name), params), options);
    assert_solved(result);
    return result;
}

/* Rounding decides the last digit or two at index 3, so those targets leave more room. */
static void references_are_reached(void **state)
{
    static const struct {
        const char *name, *solver;
        double rtol, scd, mescd;
    } targets[] = {{"chemakzo", "radau", 1e-13, 10.3, 12}, {"transamp", "pside", 1e-13, 11.5, 12},
                   {"nand", "pside", 1e-13, 11.1, 11},     {"andrews", "radau", 1e-14, 8, 2.5},
                   {"caraxis", "mebdfi", 1e-14, 5.5, 8},   {"fekete", "radau", 1e-12, 10.2, 11},
                   {"crank", "radau", 1e-14, 8.5, 5.5},    {"water", "bimd", 1e-13, 8, 10},
                   {"wheel", "pside", 1e-10, 5.2, 6.5},    {"pump", "pside", 1e-7, 11, 8.5},
                   {"tba", "radau5", 1e-6, 5.3, 4.2}};
    for (int k = 0; k < COUNT(targets); k++) {
        const struct solve_result *result =
            solved(targets[k].name, NULL, tight(targets[k].solver, targets[k].rtol));
        if (!(result->scd >= targets[k].scd && result->mescd >= targets[k].mescd))
            fail_msg("%s has scd %.2f and mescd %.2f", targets[k].name, result->scd, result->mescd);
    }
}

static void points_outside_a_model_are_refused(void **state)
{
    static const struct {
        const char *name;
        int component;
        double value;
    } cases[] = {{"chemakzo", 2, -1e-9}, {"transamp", 2, 11}, {"transamp", 5, 11},
                 {"nand", 13, 1.1},      {"pump", 8, -1.1},   {"water", 36, -1e-9},
                 {"tba", 183, 1.1},      {"wheel", 1, 0.07},  {"wheel", 13, 0}};
    for (int k = 0; k < COUNT(cases); k++) {
        struct point point = start_of(cases[k].name, NULL);
        assert_int_equal(evaluate(&point), 0);
        point.y[cases[k].component - 1] = cases[k].value;
        if (evaluate(&point) != -1)
            fail_msg("%s accepts y%d = %g", cases[k].name, cases[k].component, cases[k].value);
    }
}

enum { CRANK_Q1 = 3, CRANK_Q2, CRANK_Q4 = 6, CRANK_FORCES = 14, CRANK_NEQN = 24 };

static void assert_crank_is_joined(const double *y)
{
    double rod = 0.3 + y[CRANK_Q4];
    assert_near(y[0], 15, 1e-8);
    assert_near(0.15 * sin(y[0]) + rod * sin(y[1]), 0, 1e-8);
    assert_near(0.15 * cos(y[0]) + rod * cos(y[1]), y[2], 1e-8);
}

/* Each of the eight models starts consistently, and moves alike at each index. */
static void crank_forms_agree(void **state)
{
    for (int model = 0; model < 8; model++) {
        const double *first = NULL;
        for (int form = 1; form <= 3; form++) {
            char params[64];
            snprintf(params, sizeof params, "index=%d nonlinear=%d damping=%d start=%d", form,
                     model & 1, model >> 1 & 1, 1 + (model >> 2));
            struct point point = start_of("crank", params);
            assert_int_equal(evaluate(&point), 0);
            for (int i = CRANK_FORCES; i < CRANK_NEQN; i++)
                assert_near(point.f[i], 0, 1e-6);

            const double *y = solved("crank", params, tight("radau", form == 3 ? 1e-12 : 1e-9))->y;
            assert_crank_is_joined(y);
            first = first ? first : y;
            for (int i = 0; i <= CRANK_Q4; i++)
                assert_near(y[i], first[i], 2e-7);
        }
    }
}

/* Forces that have a potential have a symmetric derivative. */
static void crank_nonlinear_forces_have_a_potential(void **state)
{
    struct point point = {.def = start_of("crank", "nonlinear=1").def,
                          .y = {0, 0, 0, 3e-3, -2e-3, 1e-5, 5e-5}};
    for (int i = CRANK_Q1; i <= CRANK_Q4; i++)
        for (int j = CRANK_Q1; j < i; j++) {
            double stiffness = slope(point, CRANK_FORCES + i, j, 1e-5);
            assert_between(fabs(stiffness), 1e3, 1e9);
            assert_near(slope(point, CRANK_FORCES + j, i, 1e-5), stiffness, 1e-8 * fabs(stiffness));
        }
}

static void crank_forgets_its_start_when_damped(void **state)
{
    struct solve_options options = tight("radau", 1e-9);
    double undamped = solved("crank", "start=2", options)->y[CRANK_Q1] -
                      solved("crank", "start=1", options)->y[CRANK_Q1];
    double damped = solved("crank", "start=2 damping=1", options)->y[CRANK_Q1] -
                    solved("crank", "start=1 damping=1", options)->y[CRANK_Q1];
    assert_between(fabs(undamped), 1e-4, 1e-3);
    assert_near(damped, 0, 0.2 * fabs(undamped));
}

static void wheel_of_index_3_has_the_same_solution(void **state)
{
    struct point reference = start_of("wheel", NULL);
    reference.def->solut(reference.def->neqn, reference.def->tend, reference.y);
    const struct solve_result *result = solved("wheel", "index=3", tight("radau5", 1e-11));
    for (int i = 0; i < result->neqn; i++)
        assert_near(result->y[i], reference.y[i], 2e-3 * fabs(reference.y[i]));
}

/* The sum of distance^power over all pairs of the final points. */
static double fekete_pair_sum(const char *params, double power)
{
    const struct solve_result *result = solved("fekete", params, tight("radau", 1e-8));
    const double *end = result->y + 3 * result->neqn / 8;
    double sum = 0;
    for (const double *a = result->y; a < end; a += 3)
        for (const double *b = result->y; b < a; b += 3)
            sum += pow(hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]), power);
    return sum;
}

static void fekete_finds_known_configurations(void **state)
{
    assert_near(fekete_pair_sum("N=2", 1), 2, 1e-7);
    assert_near(fekete_pair_sum("N=4", 1), 6 * sqrt(8.0 / 3), 1e-7);

    /* The icosahedron solves Thomson's problem too. */
    double edge = sqrt(2 - 2 / sqrt(5)), diagonal = sqrt(2 + 2 / sqrt(5));
    assert_near(fekete_pair_sum("N=12 gamma=3", -1), 30 / edge + 30 / diagonal + 3, 1e-6);

    /* At rest the centre of mass is the sphere's, and then the squared distances add up to N^2. */
    assert_near(fekete_pair_sum("N=24", 2), 24 * 24, 1e-6);
}

static void fekete_jacobian_follows_the_force_law(void **state)
{
    enum { NEQN = 24 };
    struct point point = start_of("fekete", "N=3 gamma=3");
    double jacobian[NEQN * NEQN] = {0};
    uint64_t seed = 1;
    for (int i = 0; i < NEQN; i++)
        point.y[i] += 0.1 * random_unit(&seed);
    assert_int_equal(point.def->jeval(NEQN, NEQN, 0, point.y, point.yprime, jacobian), 0);
    for (int j = 0; j < NEQN; j++)
        for (int i = 0; i < NEQN; i++)
            assert_near(jacobian[i + j * NEQN], slope(point, i, j, 1e-6), 1e-6);
}

enum { TBA_S0 = 223, TBA_S1 = 304, TBA_NOT_CARRY = 322, TBA_SUMS = 32 };

/* At t = 10 k the inputs, from the fastest to the slowest, spell k in binary. */
static void assert_tba_adds(const char *params)
{
    double times[TBA_SUMS];
    for (int k = 1; k <= TBA_SUMS; k++)
        times[k - 1] = 10 * k;
    struct solve_options options = options_for("radau5", 1e-4);
    options.t_out_count = TBA_SUMS;
    options.t_out = times;
    const struct solve_result *result = solved("tba", params, options);
    for (int k = 1; k <= TBA_SUMS; k++) {
        const double *y = result->output.y + (k - 1) * result->neqn;
        int a = !(k & 1) + 2 * !(k & 4), b = !(k & 2) + 2 * !(k & 8), carry = k >> 4 & 1;
        int sum = (y[TBA_S0] > 2) + 2 * (y[TBA_S1] > 2) + 4 * (y[TBA_NOT_CARRY] < 0.8);
        assert_int_equal(sum, a + b + carry);
    }
}

static void tba_adds(void **state)
{
    assert_tba_adds(NULL);
    assert_tba_adds("c_load=0.5");
}

static void tba_outputs_do_not_depend_on_the_quirks(void **state)
{
    struct point reference = start_of("tba", NULL);
    reference.def->solut(reference.def->neqn, reference.def->tend, reference.y);
    const double *y = solved("tba", "quirks=0", options_for("radau5", 1e-7))->y;
    assert_near(y[TBA_S0], reference.y[TBA_S0], 1e-7);
    assert_near(y[TBA_S1], reference.y[TBA_S1], 1e-5);
    assert_near(y[TBA_NOT_CARRY], reference.y[TBA_NOT_CARRY], 1e-7);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(references_are_reached),
        cmocka_unit_test(points_outside_a_model_are_refused),
        cmocka_unit_test(crank_forms_agree),
        cmocka_unit_test(crank_nonlinear_forces_have_a_potential),
        cmocka_unit_test(crank_forgets_its_start_when_damped),
        cmocka_unit_test(wheel_of_index_3_has_the_same_solution),
        cmocka_unit_test(fekete_finds_known_configurations),
        cmocka_unit_test(fekete_jacobian_follows_the_force_law),
        cmocka_unit_test(tba_adds),
        cmocka_unit_test(tba_outputs_do_not_depend_on_the_quirks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
