/* Repeats the test set's published runs, and prints ours beside them. See docs/solvers.md.
 * Exits with 1 if the solvers written here meet the goal in under 90 % of their rows. */
#include "tests/survey/published.h"

#include <stdio.h>

struct tally {
    int rows, finished, accurate, like_steps, both;
    double mescd_gain, log_step_ratio, log_f_ratio; /* summed over the finished runs */
};

static void print_row(const struct published_row *row, const struct trial *trial)
{
    printf("%-9s %-7s %6.0e  %6.2f %6.2f  %7ld %7ld  %8ld %8ld ", trial->problem.name,
           trial->solver->name, trial->rtol, trial->mescd, row->mescd, trial->stats.steps,
           row->steps, trial->stats.f_evals, row->f_evals);
    if (trial->ending != TRIAL_FINISHED)
        printf(" %s\n", trial_cause(trial));
    else
        printf("%s%s\n", rerun_is_accurate(row, trial) ? "" : " mescd",
               rerun_has_like_steps(row, trial) ? "" : " steps");
}

static void add(struct tally *tally, const struct published_row *row, const struct trial *trial)
{
    tally->rows++;
    if (trial->ending != TRIAL_FINISHED)
        return;
    tally->finished++;
    tally->accurate += rerun_is_accurate(row, trial);
    tally->like_steps += rerun_has_like_steps(row, trial);
    tally->both += rerun_is_accurate(row, trial) && rerun_has_like_steps(row, trial);
    tally->mescd_gain += trial->mescd - row->mescd;
    tally->log_step_ratio += log((double)trial->stats.steps / (double)row->steps);
    tally->log_f_ratio += log((double)trial->stats.f_evals / (double)row->f_evals);
}

/* Of one solver, or of all those written here if it is null. */
static struct tally summarize(const struct reruns *reruns, const struct solver_info *solver)
{
    struct tally tally = {0};
    for (int k = 0; k < reruns->count; k++) {
        const struct trial *trial = &reruns->trials[k];
        if (solver ? trial->solver == solver : solver_is_rewritten(trial->solver))
            add(&tally, &reruns->rows[k], trial);
    }
    if (tally.rows > 0)
        printf("%-12s %5d %8d %6d %6d %5d %4.0f %%  %+10.2f %11.2f %8.2f%s\n",
               solver ? solver->name : "written here", tally.rows, tally.finished, tally.accurate,
               tally.like_steps, tally.both, 100.0 * tally.both / tally.rows,
               tally.mescd_gain / tally.finished, exp(tally.log_step_ratio / tally.finished),
               exp(tally.log_f_ratio / tally.finished),
               solver && !solver_is_rewritten(solver) ? "  (no target)" : "");
    return tally;
}

int main(int argc, char **argv)
{
    struct selection selection = selection_parse(argc, argv);
    struct arena arena = {0};
    struct reruns reruns = published_reruns(&selection, &arena);
    trials_run(reruns.trials, reruns.count, selection.limits);

    puts("Each pair is ours, then the published figure.\n"
         "problem   solver    rtol          mescd            steps         calls of f  misses");
    for (int k = 0; k < reruns.count; k++)
        print_row(&reruns.rows[k], &reruns.trials[k]);

    puts("\nRows with mescd at most 1 below the published, with steps within 30 %, and the means.\n"
         "solver        rows finished  mescd  steps  both         mescd gain  step ratio  f ratio");
    for (const struct solver_info *solver = solver_infos; solver->name; solver++)
        summarize(&reruns, solver);
    struct tally total = summarize(&reruns, NULL);
    arena_release(&arena);
    return 10 * total.both < 9 * total.rows;
}
