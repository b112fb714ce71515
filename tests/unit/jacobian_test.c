/* The Jacobian layer, on a ring of cells whose derivatives are known in closed form. */
#include "solvers/system.h"
#include "tests/unit/support/check.h"

/* f_i = y_(i-1) y_(i+1) - y_i^2, and after t = 1 the first cell also hears from a far one. */
static int far_cell(int n)
{
    return n / 2 + 1;
}

static int ring(int n, double t, const double *y, const double *yprime, double *f)
{
    for (int i = 0; i < n; i++)
        f[i] = y[(i + n - 1) % n] * y[(i + 1) % n] - y[i] * y[i];
    if (t > 1)
        f[0] += 0.01 * y[far_cell(n)];
    return y[3] > 5 ? -1 : 0;
}

static int ring_jacobian(int ldim, int n, double t, const double *y, const double *yprime,
                         double *dfdy)
{
    for (int i = 0; i < n; i++) {
        dfdy[i + (i + n - 1) % n * ldim] = y[(i + 1) % n];
        dfdy[i + (i + 1) % n * ldim] = y[(i + n - 1) % n];
        dfdy[i + i * ldim] = -2 * y[i];
    }
    if (t > 1)
        dfdy[far_cell(n) * ldim] = 0.01;
    return 0;
}

struct fixture {
    struct arena arena;
    ivp_problem problem;
    struct stats stats;
    struct system system;
    double *y;
};

static void set_up(struct fixture *fixture, int n, ivp_matrix_function *jeval)
{
    *fixture = (struct fixture){0};
    struct arena *arena = &fixture->arena;
    int *index = ARENA_NEW(arena, int, n);
    double *tolerance = ARENA_NEW(arena, double, n);
    for (int i = 0; i < n; i++) {
        index[i] = 1;
        tolerance[i] = 1e-4;
    }
    fixture->y = ARENA_NEW(arena, double, n);
    fixture->problem = (ivp_problem){
        .neqn = n, .tend = 2, .feval = ring, .jeval = jeval, .mljac = IVP_FULL, .index = index};
    fixture->system = (struct system){.problem = &fixture->problem,
                                      .rtol = tolerance,
                                      .atol = tolerance,
                                      .arena = arena,
                                      .stats = &fixture->stats};
    assert_true(system_prepare(&fixture->system, fixture->y, fixture->y));
}

/* Takes J at (t, y), and holds its product with a random vector against the closed form. */
static void check_jacobian(struct fixture *fixture, double t, uint64_t seed)
{
    int n = fixture->problem.neqn;
    const double *y = fixture->y;
    assert_true(system_jacobian(&fixture->system, &(struct jacobian_point){.t = t, .y = y}));
    double *x = ARENA_NEW(&fixture->arena, double, n), *jx = ARENA_NEW(&fixture->arena, double, n);
    for (int i = 0; i < n; i++)
        x[i] = 2 + random_unit(&seed);
    pencil_jacobian_times(system_pencil(&fixture->system), x, jx);
    for (int i = 0; i < n; i++) {
        int left = (i + n - 1) % n, right = (i + 1) % n;
        double far = i == 0 && t > 1 ? 0.01 * x[far_cell(n)] : 0;
        assert_near(jx[i], x[left] * y[right] + y[left] * x[right] - 2 * y[i] * x[i] + far, 2e-6);
    }
}

static void randomise(struct fixture *fixture, uint64_t seed)
{
    for (int i = 0; i < fixture->problem.neqn; i++)
        fixture->y[i] = 2 + random_unit(&seed);
}

static int stored_entries(struct fixture *fixture)
{
    return pencil_jacobian(system_pencil(&fixture->system)).column_start[fixture->problem.neqn];
}

/* At the start y = 0, where every entry vanishes. */
static void follow_the_pattern(int n, ivp_matrix_function *jeval)
{
    struct fixture fixture;
    set_up(&fixture, n, jeval);
    check_jacobian(&fixture, 0, 1);
    randomise(&fixture, 2);
    check_jacobian(&fixture, 0.5, 3);
    check_jacobian(&fixture, 1.5, 4);
    if (n > 20)
        assert_int_equal(stored_entries(&fixture), 3 * n + 1);
    arena_release(&fixture.arena);
}

static void differences_follow_a_changing_pattern(void **state)
{
    for (int n = 6; n < 6000; n = 2 * n + 1)
        follow_the_pattern(n, NULL);
}

static void an_analytic_jacobian_is_stored_by_its_pattern(void **state)
{
    for (int n = 6; n < 500; n = 2 * n + 1)
        follow_the_pattern(n, ring_jacobian);
}

static void a_large_pattern_costs_far_fewer_calls_than_columns(void **state)
{
    struct fixture fixture;
    set_up(&fixture, 10000, NULL);
    randomise(&fixture, 5);
    check_jacobian(&fixture, 0, 6);
    assert_between(fixture.stats.f_evals_jac, 1, 400);
    fixture.stats.f_evals_jac = 0;
    check_jacobian(&fixture, 0.5, 7);
    assert_between(fixture.stats.f_evals_jac, 3, 7);
    assert_int_equal(fixture.stats.f_evals, 0);
    arena_release(&fixture.arena);
}

static void differences_turn_back_at_the_edge_of_the_domain(void **state)
{
    for (int n = 6; n < 300; n *= 6) {
        struct fixture fixture;
        set_up(&fixture, n, NULL);
        randomise(&fixture, 8);
        fixture.y[3] = 5;
        check_jacobian(&fixture, 0, 9);
        check_jacobian(&fixture, 1.5, 10);
        arena_release(&fixture.arena);
    }
}

static int forgetful(int n, double t, const double *y, const double *yprime, double *f)
{
    for (int i = 0; i < n - 1; i++)
        f[i] = 1 / t;
    return 0;
}

static void unset_and_infinite_values_are_told_apart(void **state)
{
    for (int n = 2; n < 20; n++) {
        struct fixture fixture;
        set_up(&fixture, n, NULL);
        fixture.problem.feval = forgetful;
        double *f = ARENA_NEW(&fixture.arena, double, n);
        assert_false(system_f(&fixture.system, 1, fixture.y, f));
        assert_int_equal(fixture.system.refusal.kind, REFUSAL_UNSET);
        assert_int_equal(fixture.system.refusal.component, n);
        assert_false(system_f(&fixture.system, 0, fixture.y, f));
        assert_int_equal(fixture.system.refusal.kind, REFUSAL_NOT_FINITE);
        assert_int_equal(fixture.system.refusal.component, 1);
        arena_release(&fixture.arena);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(differences_follow_a_changing_pattern),
        cmocka_unit_test(an_analytic_jacobian_is_stored_by_its_pattern),
        cmocka_unit_test(a_large_pattern_costs_far_fewer_calls_than_columns),
        cmocka_unit_test(differences_turn_back_at_the_edge_of_the_domain),
        cmocka_unit_test(unset_and_infinite_values_are_told_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
