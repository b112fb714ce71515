/* A quick part of `make fidelity`, and the means by which the surveys count. */
#include "tests/survey/published.h"
#include "tests/unit/support/small_problem.h"

#include <stdlib.h>
#include <string.h>

#include "tests/unit/support/check.h"

static const struct trial_limits LIMITS = {.jobs = 2, .cpu_seconds = 60};

static void cheap_published_runs_meet_the_goal(void **state)
{
    char *names[] = {"hires", "pollu", "plei",     "vdpol",    "vdpolm",  "orego",
                     "rober", "e5",    "chemakzo", "transamp", "caraxis", "andrews"};
    struct selection selection = {.names = names, .name_count = COUNT(names)};
    struct reruns reruns = published_reruns(&selection, solving_arena());
    trials_run(reruns.trials, reruns.count, LIMITS);
    assert_between(reruns.count, 150, 335);
    for (const struct solver_info *solver = solver_infos; solver->name; solver++) {
        int rows = 0, met = 0;
        for (int k = 0; k < reruns.count; k++) {
            const struct trial *trial = &reruns.trials[k];
            if (trial->solver != solver)
                continue;
            if (trial->ending != TRIAL_FINISHED)
                fail_msg("%s on %s at %g: %s", solver->name, trial->problem.name, trial->rtol,
                         trial_cause(trial));
            rows++;
            met += rerun_is_accurate(&reruns.rows[k], trial) &&
                   rerun_has_like_steps(&reruns.rows[k], trial);
        }
        if (solver_is_rewritten(solver) && 10 * met < 9 * rows)
            fail_msg("%s meets the goal in %d of %d rows", solver->name, met, rows);
    }
}

static struct trial trial_of(struct builtin problem, const char *solver, double rtol)
{
    return (struct trial){problem, solver_info_find(solver), rtol, .atol = NAN, .h0 = NAN};
}

/* Table II.14.1 of the report: RADAU fails on transamp for m = 0 to 8 and 30. */
static void runs_lost_to_a_refused_f_finish(void **state)
{
    const struct published_failure *failures = published_failures(solving_arena());
    int lost = 0;
    for (int m = 0; m <= 40; m++) {
        struct trial trial = trial_of(*catalogue_find("transamp"), "radau", pow(10, -4 - m / 8.0));
        const char *reason = published_failure_reason(failures, &trial, m);
        assert_int_equal(reason != NULL, m <= 8 || m == 30);
        if (!reason)
            continue;
        lost += strstr(reason, "IERR=-1") != NULL;
        trials_run(&trial, 1, LIMITS);
        assert_string_equal(trial_cause(&trial), "finished");
        assert_between(trial.mescd, 3, 16);
    }
    assert_int_equal(lost, 10);
}

static volatile bool for_ever = true;

EQUATIONS(ends_the_process, _Exit(1))
EQUATIONS(never_returns, while (for_ever) f[0] = 0)
EQUATIONS(blows_up, f[0] = 1 + y[0] * y[0])

static const char *cause_with(ivp_function *feval)
{
    struct small_problem problem = {.neqn = 1, .tend = 2, .feval = feval};
    struct trial trial = trial_of((struct builtin){"small", small_prob(&problem)}, "radau5", 1e-6);
    trials_run(&trial, 1, (struct trial_limits){.jobs = 1, .cpu_seconds = 1});
    return trial_cause(&trial);
}

static void bad_endings_are_told_apart(void **state)
{
    assert_string_equal(cause_with(ends_the_process), "crashed");
    assert_string_equal(cause_with(never_returns), "hung");
    assert_string_equal(cause_with(blows_up), "step_too_small");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cheap_published_runs_meet_the_goal),
        cmocka_unit_test(runs_lost_to_a_refused_f_finish),
        cmocka_unit_test(bad_endings_are_told_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
