#include "tests/unit/support/solving.h"

#include "tests/unit/support/check.h"

static void init_one(int neqn, double t, double *y, double *yprime)
{
    y[0] = 1;
}

static int decay(int neqn, double t, const double *y, const double *yprime, double *f)
{
    f[0] = -y[0];
    return 0;
}

static void decay_solution(int neqn, double t, double *y)
{
    y[0] = exp(-t);
}

static void decay_problem(ivp_problem *p)
{
    p->neqn = 1;
    p->tend = ivp_param(p, "tend", 2);
    p->init = init_one;
    p->feval = decay;
    p->solut = decay_solution;
    p->solut_any_params = 1;
}

static void solves_in_both_directions(void **state)
{
    for (const struct solver_info *solver = solver_infos; solver->name; solver++)
        for (int back = 0; back < 2; back++) {
            const struct problem *problem = load_prob(decay_problem, back ? "tend=-2" : NULL);
            if (!solver_applies(solver, problem) || solver->takes_fixed_step)
                continue;
            const struct solve_result *result =
                solve_loaded(problem, options_for(solver->name, 1e-7));
            assert_clean(result);
            assert_between(result->scd, 5, 16);
        }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(solves_in_both_directions)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
