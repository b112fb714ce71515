/* Runs each problem at each tolerance of its ladder, with auto and the test set's nine solvers, and
 * counts the failures beside those of the originals. See docs/solvers.md.
 * Exits with 1 after a fault: see is_fault. */
#include "tests/survey/published.h"

#include <err.h>
#include <stdio.h>
#include <string.h>

enum { THINNED_STRIDE = 4, MOST_CAUSES = 16 };

static const double LEAST_DIGITS = 0.5;

struct tally {
    int runs, failed, originals_failed, without_digits, faults;
    int refusals_lost, refusals_saved; /* originals that could not handle a refused f */
    double cpu_seconds;
    struct cause {
        const char *name;
        int count;
    } causes[MOST_CAUSES];
};

struct survey {
    struct selection selection;
    const struct published_failure *originals;
    struct tally *tallies; /* in the order of solver_infos */
    struct arena arena;
};

static bool is_auto(const struct solver_info *solver)
{
    return solver == solver_info_find("auto");
}

/* False for a problem that has no reference. */
static bool lacks_digits(const struct trial *trial)
{
    return trial->ending == TRIAL_FINISHED && fmax(trial->scd, trial->mescd) <= LEAST_DIGITS;
}

/* A named solver may fail, if it says why. auto may not. */
static bool is_fault(const struct trial *trial)
{
    if (trial->ending == TRIAL_FINISHED)
        return is_auto(trial->solver) && lacks_digits(trial);
    return trial->ending != TRIAL_FAILED || is_auto(trial->solver) ||
           !strchr(trial->failure.message, ' ');
}

static void count_cause(struct tally *tally, const char *name)
{
    struct cause *cause = tally->causes;
    while (cause->name && strcmp(cause->name, name) != 0 && cause + 1 < tally->causes + MOST_CAUSES)
        cause++;
    cause->name = name;
    cause->count++;
}

static void count(struct tally *tally, const struct trial *trial, const char *original)
{
    bool finished = trial->ending == TRIAL_FINISHED;
    tally->runs++;
    tally->failed += !finished;
    tally->originals_failed += original != NULL;
    tally->without_digits += lacks_digits(trial);
    tally->faults += is_fault(trial);
    tally->cpu_seconds += trial->stats.cpu_seconds;
    if (!finished)
        count_cause(tally, trial_cause(trial));
    if (original && strstr(original, "IERR=-1")) {
        tally->refusals_lost++;
        tally->refusals_saved += finished;
    }
}

static void print_trial(const struct trial *trial, int rung, const char *original)
{
    printf("%-9s %-8s m=%-2d rtol=%.2e %8ld steps %8.3f s  ", trial->problem.name,
           trial->solver->name, rung, trial->rtol, trial->stats.steps, trial->stats.cpu_seconds);
    if (trial->ending == TRIAL_FINISHED)
        printf("scd %.2f, mescd %.2f%s%s", trial->scd, trial->mescd,
               lacks_digits(trial) ? ", no correct digit" : "", trial->warned ? ", warned" : "");
    else
        printf("%s: %s", trial_cause(trial), trial->failure.message);
    if (*trial->method)
        printf(" [%s]", trial->method);
    if (original)
        printf(" [the original: %s]", original);
    puts(is_fault(trial) ? " FAULT" : "");
}

static void climb(struct survey *survey, const struct builtin *problem, const ivp_ladder *ladder,
                  const struct solver_info *solver)
{
    bool dear = strcmp(problem->name, "tba") == 0 || strcmp(problem->name, "ringmod") == 0;
    int stride = survey->selection.stride * (dear && !is_auto(solver) ? THINNED_STRIDE : 1);
    int rungs = ladder->m_max / stride + 1;
    struct arena arena = {0};
    struct trial *trials = ARENA_NEW(&arena, struct trial, rungs);
    for (int k = 0; k < rungs; k++) {
        double exponent = ladder->first_exponent + (double)(k * stride) / ladder->steps_per_decade;
        trials[k] = (struct trial){*problem, solver, pow(10, -exponent), .atol = NAN, .h0 = NAN};
    }
    trials_run(trials, rungs, survey->selection.limits);
    for (int k = 0; k < rungs; k++) {
        const struct trial *trial = &trials[k];
        const char *original = published_failure_reason(survey->originals, trial, k * stride);
        count(&survey->tallies[solver - solver_infos], trial, original);
        if (survey->selection.lists_all || trial->ending != TRIAL_FINISHED || lacks_digits(trial))
            print_trial(trial, k * stride, original);
    }
    arena_release(&arena);
}

static void survey_problem(struct survey *survey, const struct builtin *builtin)
{
    struct problem problem;
    struct failure failure;
    if (!problem_load(&(struct load_request){.prob = builtin->prob}, &survey->arena, &problem,
                      &failure))
        errx(2, "%s does not load: %s", builtin->name, failure.message);
    for (const struct solver_info *solver = solver_infos; solver->name; solver++) {
        bool wanted = survey->selection.names_solvers ? selects_solver(&survey->selection, solver)
                                                      : solver->in_test_set || is_auto(solver);
        if (wanted && solver_fits(solver, &problem.info, &failure))
            climb(survey, builtin, &problem.info.ladder, solver);
    }
}

static void print_tally(const struct solver_info *solver, const struct tally *tally)
{
    printf("%-9s %5d %7d %9d %6d of %-3d %9d %7d %7.0f ", solver->name, tally->runs, tally->failed,
           tally->originals_failed, tally->refusals_saved, tally->refusals_lost,
           tally->without_digits, tally->faults, tally->cpu_seconds);
    for (int k = 0; k < MOST_CAUSES && tally->causes[k].name; k++)
        printf(" %d %s", tally->causes[k].count, tally->causes[k].name);
    putchar('\n');
}

int main(int argc, char **argv)
{
    struct survey survey = {.selection = selection_parse(argc, argv)};
    int solvers = 0, faults = 0;
    while (solver_infos[solvers].name)
        solvers++;
    survey.tallies = ARENA_NEW(&survey.arena, struct tally, solvers);
    survey.originals = published_failures(&survey.arena);
    for (const struct builtin *builtin = catalogue; builtin->name; builtin++)
        if (selects_problem(&survey.selection, builtin->name))
            survey_problem(&survey, builtin);

    puts("\nsolver     runs  failed  original  IERR=-1 saved  no digit  faults   CPU s  causes");
    for (int k = 0; k < solvers; k++) {
        if (survey.tallies[k].runs > 0)
            print_tally(&solver_infos[k], &survey.tallies[k]);
        faults += survey.tallies[k].faults;
    }
    arena_release(&survey.arena);
    return faults > 0;
}
