/* Sweeps and scorecards: a plan of runs that are made one job at a time, within a CPU budget. */
#ifndef SERVER_OPERATIONS_SERIES_H
#define SERVER_OPERATIONS_SERIES_H

#include "server/service.h"

/* One solver on one problem, over its tolerances. */
struct curve {
    const struct solver_info *solver; /* null for the uploaded one */
    const char *builtin;              /* empty if the problem is a source */
    const struct problem_info *info;
    const char *role; /* in a scorecard; else null */

    int limit_failures; /* the latest runs in a row that a limit ended */
    enum failure_code limit;
};

struct point {
    struct curve *curve;
    double rtol;
};

/* Its arrays live in the call's arena. */
struct series {
    struct call *call;
    struct job job; /* what all runs have in common */
    struct point *points;
    int planned, done;
    const char *name; /* "sweep" or "scorecard" */
    double budget_seconds, run_seconds, spent_seconds;
    json_t *problem; /* of a sweep */

    json_t *first;   /* made by series_open, and not yet handed out */
    json_t *refusal; /* in its place, if that run could not start */
    int fewer_repeats;
    struct failure end; /* why it was cut off, if it was */
    bool end_told;

    /* In a sweep, the fastest run of a built-in solver at the latest tolerance; else zeros. */
    struct {
        double rtol, seconds;
        const char *solver;
    } pace;
};

/* Plans the series and makes its first run, which shows whether the files compile.
 * Returns null, or the error to answer with. */
json_t *series_open(struct series *series, struct call *call, enum operation operation);

/* The next result; null after the last, or when the series is cut off. */
json_t *series_next(struct series *series);

/* The same for a stream. One that is cut off ends with the next run, unmade, to say why. */
json_t *series_next_line(struct series *series);

/* Makes the runs that are left, and returns the answer that holds them. on_run may be null. */
json_t *series_finish(struct series *series, void (*on_run)(const struct series *series));

/* For any series that was opened, with or without success, and for a zeroed one. */
void series_close(struct series *series);

/* The planners, which fill in all above `first`, and return null or the error to answer with. */
json_t *sweep_plan(struct series *series);
json_t *scorecard_plan(struct series *series);

/* For them: reads the field rtols, from loose to tight, and makes room for the points. */
bool series_read_rtols(struct series *series, struct number_list *rtols);
bool series_reserve(struct series *series, long count);

#endif
