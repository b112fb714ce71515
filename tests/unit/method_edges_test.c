/* Multistep and collocation methods at the edges of a problem: jumps, domains and a large t0. */
#include "tests/unit/support/published_run.h"

#include "tests/unit/support/check.h"

static const char *const solvers[] = {"pside", "mebdfdae", "mebdfi", "vode", "dassl", "dopri5"};

enum { JUMPING_SOLVERS = 3 };

static void assert_ends_at(void (*prob)(ivp_problem *p), const char *solver, double expected)
{
    struct arena arena = {0};
    struct solve_result result = solve_with(prob, options_for(solver, 1e-6), &arena);
    if (result.status != RUN_OK)
        fail_msg("%s: %s", solver, result.failure.message);
    assert_near(result.y[0], expected, 2e-5);
    arena_release(&arena);
}

static void start_at_one(int neqn, double t, double *y, double *yp)
{
    y[0] = 1;
}

static int positive_decay_f(int neqn, double t, const double *y, const double *yp, double *f)
{
    f[0] = -50 * y[0];
    return y[0] < 0 ? -1 : 0;
}

static void positive_decay(ivp_problem *p)
{
    p->name = "decay";
    p->neqn = 1;
    p->tend = 2;
    p->init = start_at_one;
    p->feval = positive_decay_f;
}

static void stay_inside_the_domain(void **state)
{
    for (int i = 0; i < COUNT(solvers); i++)
        assert_ends_at(positive_decay, solvers[i], 0);
}

static int relaxation_f(int neqn, double t, const double *y, const double *yp, double *f)
{
    f[0] = 1024 * (2 - y[0]);
    return 0;
}

static void late_transient(ivp_problem *p)
{
    p->name = "late";
    p->neqn = 1;
    p->t0 = 1e9;
    p->tend = 1e9 + 1.0 / 256;
    p->init = start_at_one;
    p->feval = relaxation_f;
}

static void resolve_a_transient_at_a_large_t0(void **state)
{
    for (int i = 0; i < COUNT(solvers); i++)
        assert_ends_at(late_transient, solvers[i], 2 - exp(-4));
}

/* x' = u - x, with an algebraic u that jumps from 0 to 1 at the restart. */
static void switch_init(int neqn, double t, double *y, double *yp)
{
    y[0] = 1;
    yp[0] = -1;
    y[1] = yp[1] = 0;
}

static int switch_f(int neqn, double t, const double *y, const double *yp, double *f)
{
    f[0] = y[1] - y[0];
    f[1] = y[1] - (t > 1);
    return 0;
}

static int switch_mass(int ldim, int neqn, double t, const double *y, const double *yp, double *m)
{
    m[0] = 1;
    return 0;
}

static void switched_input(ivp_problem *p)
{
    static const double restart = 1;
    p->name = "switch";
    p->type = IVP_DAE;
    p->neqn = 2;
    p->tend = 2;
    p->ndisc = 1;
    p->tdisc = &restart;
    p->init = switch_init;
    p->feval = switch_f;
    p->meval = switch_mass;
}

static void step_over_an_algebraic_jump(void **state)
{
    for (int i = 0; i < JUMPING_SOLVERS; i++)
        assert_ends_at(switched_input, solvers[i], 1 - exp(-1) + exp(-2));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stay_inside_the_domain),
        cmocka_unit_test(resolve_a_transient_at_a_large_t0),
        cmocka_unit_test(step_over_an_algebraic_jump),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
