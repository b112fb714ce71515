#include "tests/survey/published.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ROWS = 512, MOST_COLUMNS = 16, LONGEST_LINE = 256 };

/* The columns of the two files. */
enum { PROBLEM, SOLVER, RTOL, ATOL, H0, MESCD, SCD, STEPS, ACCEPTED, F_EVALS };
enum { RUNGS = SOLVER + 1, REASON };

struct table {
    int count;
    struct table_row {
        const struct builtin *problem;
        const struct solver_info *solver;
        char *cells[MOST_COLUMNS];
        char line[LONGEST_LINE];
    } rows[MOST_ROWS];
};

static bool split(struct table_row *row, int last_column)
{
    char *rest = row->line;
    rest[strcspn(rest, "\r\n")] = '\0';
    for (int column = 0; column < MOST_COLUMNS && rest; column++)
        row->cells[column] = strsep(&rest, ",");
    if (!row->cells[last_column])
        return false;
    row->problem = catalogue_find(row->cells[PROBLEM]);
    row->solver = solver_info_find(row->cells[SOLVER]);
    return row->problem && row->solver;
}

static const struct table *read_table(const char *path, int last_column, struct arena *arena)
{
    struct table *table = ARENA_NEW(arena, struct table, 1);
    char header[LONGEST_LINE];
    FILE *file = fopen(path, "r");
    if (!file || !fgets(header, sizeof header, file))
        err(2, "cannot read %s (start in the project's top folder)", path);
    for (struct table_row *row = table->rows; fgets(row->line, LONGEST_LINE, file); row++)
        if (++table->count == MOST_ROWS || !split(row, last_column))
            errx(2, "cannot use line %d of %s", table->count + 1, path);
    fclose(file);
    return table;
}

static double number(const struct table_row *row, int column)
{
    return *row->cells[column] ? strtod(row->cells[column], NULL) : NAN;
}

struct reruns published_reruns(const struct selection *selection, struct arena *arena)
{
    const struct table *table = read_table("problems/published-runs.csv", F_EVALS, arena);
    struct reruns reruns = {.rows = ARENA_NEW(arena, struct published_row, table->count),
                            .trials = ARENA_NEW(arena, struct trial, table->count)};
    for (const struct table_row *row = table->rows; row < table->rows + table->count; row++) {
        if (!selects_solver(selection, row->solver) ||
            !selects_problem(selection, row->problem->name))
            continue;
        reruns.rows[reruns.count] = (struct published_row){
            number(row, MESCD), (long)number(row, STEPS), (long)number(row, F_EVALS)};
        reruns.trials[reruns.count++] = (struct trial){.problem = *row->problem,
                                                       .solver = row->solver,
                                                       .rtol = number(row, RTOL),
                                                       .atol = number(row, ATOL),
                                                       .h0 = number(row, H0)};
    }
    return reruns;
}

bool rerun_is_accurate(const struct published_row *row, const struct trial *trial)
{
    return trial->ending == TRIAL_FINISHED && trial->mescd >= row->mescd - 1;
}

bool rerun_has_like_steps(const struct published_row *row, const struct trial *trial)
{
    return trial->ending == TRIAL_FINISHED &&
           10 * labs(trial->stats.steps - row->steps) <= 3 * row->steps;
}

bool solver_is_rewritten(const struct solver_info *solver)
{
    return solver->in_test_set && !strstr(solver->implementation, "SUNDIALS");
}

/* Reads a list such as "0-6 8 9". */
static void read_rungs(const char *list, bool *at_rung)
{
    for (const char *at = list; *at;) {
        char *end = NULL;
        long first = strtol(at, &end, 10), last = *end == '-' ? strtol(end + 1, &end, 10) : first;
        if (end == at || first < 0 || last < first || last >= MOST_PUBLISHED_RUNGS)
            errx(2, "\"%s\" is no list of rungs", list);
        for (long m = first; m <= last; m++)
            at_rung[m] = true;
        at = end;
    }
}

const struct published_failure *published_failures(struct arena *arena)
{
    const struct table *table = read_table("problems/published-failures.csv", REASON, arena);
    struct published_failure *failures =
        ARENA_NEW(arena, struct published_failure, table->count + 1);
    for (int k = 0; k < table->count; k++) {
        const struct table_row *row = &table->rows[k];
        failures[k] = (struct published_failure){.problem = row->problem, .solver = row->solver};
        read_rungs(row->cells[RUNGS], failures[k].at_rung);
        snprintf(failures[k].reason, sizeof failures[k].reason, "%s", row->cells[REASON]);
    }
    return failures;
}

const char *published_failure_reason(const struct published_failure *failures,
                                     const struct trial *trial, int rung)
{
    for (const struct published_failure *row = failures; row->problem; row++)
        if (row->problem->prob == trial->problem.prob && row->solver == trial->solver &&
            rung < MOST_PUBLISHED_RUNGS && row->at_rung[rung])
            return row->reason;
    return NULL;
}
