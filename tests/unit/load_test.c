#include "tests/unit/support/small_problem.h"

#include "tests/unit/support/check.h"

EQUATIONS(decay, for (int i = 0; i < neqn; i++) f[i] = -y[i])

static void solution(int neqn, double t, double *y)
{
    y[0] = y[1] = 0;
}

static prob_function *adjusted(void (*adjust)(ivp_problem *p))
{
    return small_prob(&(struct small_problem){
        .neqn = 2, .tend = 1, .feval = decay, .solut = solution, .adjust = adjust});
}

static void with_parameters(ivp_problem *p)
{
    double n = ivp_param_checked(p, (ivp_parameter){"N", 10, 2, 50, 1, "Cells"});
    p->tend = ivp_param(p, "length", 1.5);
    assert_between(n, 2, 50);
    if (p->tend > n)
        ivp_refuse(p, "The length may not exceed N.");
}

static void parameters_are_listed_and_checked(void **state)
{
    const struct problem *problem = load_prob(adjusted(with_parameters), "N=10");
    assert_int_equal(problem->info.param_count, 2);
    assert_true(problem->info.default_params && problem->info.has_reference);
    assert_true(problem->info.params[0].max == 50 && isinf(problem->info.params[1].max));
    problem = load_prob(adjusted(with_parameters), "length=2");
    assert_true(problem->def.tend == 2 && !problem->info.default_params && !problem->def.solut);

    static const char *const refused[][3] = {{"N=51", "params.N", "from 2 to 50"},
                                             {"N=2.5", "params.N", "whole"},
                                             {"length=nan", "params.length", "finite"},
                                             {"length=11", "params.length", "may not exceed"},
                                             {"n=3", "params.n", "N (default 10), length"}};
    for (int k = 0; k < COUNT(refused); k++) {
        struct failure failure = load_failure(adjusted(with_parameters), refused[k][0]);
        assert_int_equal(failure.code, FAIL_BAD_REQUEST);
        assert_string_equal(failure.field, refused[k][1]);
        assert_contains(failure.message, refused[k][2]);
    }
}

static int fault;

static void with_fault(ivp_problem *p)
{
    static const double falling[] = {0.6, 0.4};
    static const int four[] = {1, 4};
    p->neqn = fault == 0 ? 0 : fault == 1 ? 100001 : 2;
    p->type = fault == 2 ? 7 : IVP_DAE;
    p->feval = fault == 3 ? NULL : decay;
    p->ndisc = fault == 4 ? 2 : 0;
    p->tdisc = falling;
    p->mljac = fault == 5 ? 1 : IVP_FULL;
    p->index = fault == 6 ? four : NULL;
    p->nplot = fault == 7 ? 2 : 0;
    p->plot = four;
    p->nevents = fault == 8;
    if (fault == 9)
        *p = (ivp_problem){.neqn = 2, .tend = 1, .init = p->init, .feval = decay};
}

static void faulty_declarations_are_named(void **state)
{
    static const char *const messages[] = {
        "neqn is 0", "1 to 100000", "type is 7",   "feval", "Restart time 2",
        "mujac",     "variable 2",  "component 4", "geval", "as a whole"};
    for (fault = 0; fault < COUNT(messages); fault++) {
        struct failure failure = load_failure(adjusted(with_fault), NULL);
        assert_int_equal(failure.code, FAIL_INVALID_PROBLEM);
        assert_contains(failure.message, messages[fault]);
    }
}

static void with_loose_ends(ivp_problem *p)
{
    static const double times[] = {0, 0.5, 0.5, 1};
    p->ndisc = COUNT(times);
    p->tdisc = times;
    p->mljac = p->mujac = 2;
}

static void the_normal_form_is_tidy(void **state)
{
    const struct problem *problem = load_prob(adjusted(with_loose_ends), NULL);
    assert_true(problem->def.ndisc == 1 && problem->def.tdisc[0] == 0.5);
    assert_true(problem->def.mljac == IVP_FULL && problem->def.mujac == IVP_FULL);
    assert_true(problem->def.index[1] == 1 && problem->info.max_index == 0);
    assert_string_equal(problem_component_name(problem, 1).text, "y2");
}

static void with_greed(ivp_problem *p)
{
    ivp_alloc(p, SIZE_MAX / 2, 4);
}

static void lack_of_memory_is_a_failure(void **state)
{
    assert_int_equal(load_failure(adjusted(with_greed), NULL).code, FAIL_MEMORY_LIMIT);
}

static int copy_size;

static void named_medakzo(ivp_problem *p)
{
    p->name = "MEDAKZO";
    p->neqn = copy_size;
}

static void a_copy_of_a_built_in_gets_its_rules(void **state)
{
    ivp_ladder ladder = load_prob(builtin_prob("medakzo"), NULL)->info.ladder;
    copy_size = 400;
    const struct problem *copy = load_prob(adjusted(named_medakzo), NULL);
    assert_true(copy->info.scd_absolute && copy->info.ladder.h0_per_rtol == ladder.h0_per_rtol);
    copy_size = 40;
    copy = load_prob(adjusted(named_medakzo), NULL);
    assert_true(!copy->info.scd_absolute && copy->info.ladder.h0_per_rtol == 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(parameters_are_listed_and_checked),
                                       cmocka_unit_test(faulty_declarations_are_named),
                                       cmocka_unit_test(the_normal_form_is_tidy),
                                       cmocka_unit_test(lack_of_memory_is_a_failure),
                                       cmocka_unit_test(a_copy_of_a_built_in_gets_its_rules)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
