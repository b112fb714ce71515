#include "server/operations/series.h"

#include "server/formats/json_values.h"
#include "server/formats/result_json.h"
#include "server/library/tolerances.h"
#include "solvers/solver_info.h"

/* A curve is given up once this many runs in a row have met a limit, and dearly.
 * Otherwise an explicit solver on a stiff problem would take the whole budget. */
enum { HOPELESS_FAILURES = 2 };
static const double DEAR_SECONDS = 0.5;

/* A run of a sweep may take its even share of the time that is left, or else this many times as
 * long as the fastest run at its tolerance. */
static const double SLOWEST_OF_INTEREST = 50;

bool series_read_rtols(struct series *series, struct number_list *rtols)
{
    struct request *request = &series->call->request;
    int most = series->call->service->settings.max_sweep_runs;
    if (!typed_numbers(request, "rtols", TOLERANCE, most, rtols))
        return false;
    for (int i = 0; i < rtols->count; i++)
        if (!(rtols->values[i] > 0 && rtols->values[i] < 1))
            return fail_field(&request->failure, "rtols",
                              "rtols holds %g, and a relative tolerance lies between 0 and 1.",
                              rtols->values[i]);
    tolerances_sort(rtols->values, rtols->count);
    return true;
}

bool series_reserve(struct series *series, long count)
{
    struct request *request = &series->call->request;
    int most = series->call->service->settings.max_sweep_runs;
    if (count > most)
        return fail_field(&request->failure, "rtols",
                          "This %s has %ld runs, and the limit here is %d. Give fewer rtols, or "
                          "compare fewer things at once.",
                          series->name, count, most);
    series->points = ARENA_NEW(&request->arena, struct point, count);
    return true;
}

static double seconds_left(const struct series *series)
{
    return series->budget_seconds - series->spent_seconds;
}

static double fair_seconds(const struct series *series, const struct point *point)
{
    if (series->pace.rtol != point->rtol || !point->curve->solver)
        return INFINITY;
    double share = seconds_left(series) / (series->planned - series->done);
    return fmax(fmax(share, DEAR_SECONDS), SLOWEST_OF_INTEREST * series->pace.seconds);
}

static struct job job_of(const struct series *series, const struct point *point)
{
    struct job job = series->job;
    const struct solver_info *solver = point->curve->solver;
    g_strlcpy(job.builtin, point->curve->builtin, sizeof job.builtin);
    job.options.rtol = point->rtol;
    if (solver) {
        job.solver = (struct source){0};
        g_strlcpy(job.options.solver, solver->name, sizeof job.options.solver);
        if (!solver->takes_fixed_step)
            job.options.h = NAN;
    }
    job.cpu_seconds = fmin(series->run_seconds, seconds_left(series));
    job.cpu_seconds = fmin(job.cpu_seconds, fair_seconds(series, point));
    job.options.repeat_seconds = fmin(job.options.repeat_seconds, job.cpu_seconds / 4);
    return job;
}

static json_t *cut_off(struct series *series, const struct failure *why)
{
    series->end = *why;
    warn_user(&series->call->request.warnings, "incomplete", "Only %d of %d runs were made. %s",
              series->done, series->planned, why->message);
    return NULL;
}

static json_t *out_of_time(struct series *series)
{
    struct failure why;
    fail(&why, FAIL_TIME_LIMIT,
         "The %s reached its limit of %g s of CPU time. Ask for fewer runs or repeats.",
         series->name, series->budget_seconds);
    return cut_off(series, &why);
}

static void note_outcome(struct curve *curve, const struct job_reply *reply)
{
    enum failure_code code = reply->result.failure.code;
    bool dear =
        code == FAIL_TIME_LIMIT || (code == FAIL_MAX_STEPS && reply->cpu_seconds > DEAR_SECONDS);
    curve->limit = code;
    curve->limit_failures = dear ? curve->limit_failures + 1 : 0;
}

static void note_pace(struct series *series, const struct point *point,
                      const struct solve_result *result)
{
    const struct curve *curve = point->curve;
    if (result->status != RUN_OK || curve->role || !curve->solver ||
        (series->pace.rtol == point->rtol && series->pace.seconds <= result->stats.cpu_seconds))
        return;
    series->pace.rtol = point->rtol;
    series->pace.seconds = result->stats.cpu_seconds;
    series->pace.solver = curve->solver->name;
}

static void explain_outpaced(const struct series *series, const struct job *job,
                             struct failure *failure)
{
    g_snprintf(failure->message, sizeof failure->message,
               "Stopped after %.2g s to leave time for the other runs, since %s needs %.2g s here. "
               "Sweep this solver alone to give it longer.",
               job->cpu_seconds, series->pace.solver, series->pace.seconds);
}

static json_t *point_json(const struct job *job, const struct curve *curve, struct job_reply *reply)
{
    if (!reply->has_info) {
        reply->has_info = true;
        reply->info = *curve->info;
    }
    json_t *run = result_json(job, reply);
    if (curve->role)
        json_object_set_new(run, "role", json_string(curve->role));
    return run;
}

static json_t *unmade_run(const struct job *job, const struct curve *curve,
                          const struct failure *why)
{
    struct job_reply reply = {.result = {.status = RUN_FAILED, .failure = *why}, .printed = ""};
    json_t *run = point_json(job, curve, &reply);
    json_object_set_new(run, "skipped", json_true());
    return run;
}

static json_t *skipped_run(const struct job *job, const struct curve *curve)
{
    struct failure why;
    fail(&why, curve->limit,
         "Not run from here on, since this solver met the limit at %d looser tolerances in a row.",
         curve->limit_failures);
    return unmade_run(job, curve, &why);
}

static json_t *make_run(struct series *series, const struct job *job, const struct point *point)
{
    struct curve *curve = point->curve;
    bool paced = job->cpu_seconds < fmin(series->run_seconds, seconds_left(series));
    struct arena arena = {0};
    struct job_reply reply;
    pool_run(series->call->service->pool, job, series->call->ticket, &arena, &reply);
    series->spent_seconds += reply.cpu_seconds;
    struct solve_result *result = &reply.result;
    if (result->status == RUN_ERROR && !result->failure.code)
        fail(&result->failure, FAIL_INTERNAL, "The run gave no result.");

    /* A run that the service ended says nothing about its solver. */
    enum failure_code code = result->failure.code;
    json_t *run = NULL;
    if (code == FAIL_CANCELLED || code == FAIL_BUSY || code == FAIL_UNAVAILABLE) {
        cut_off(series, &result->failure);
    } else if (code == FAIL_TIME_LIMIT && !paced && job->cpu_seconds < series->run_seconds) {
        out_of_time(series);
    } else if (!series->done && result->status == RUN_ERROR && code != FAIL_UNSUPPORTED_SOLVER) {
        series->refusal = outcome_json(&reply);
    } else {
        if (code == FAIL_TIME_LIMIT && paced)
            explain_outpaced(series, job, &result->failure);
        note_outcome(curve, &reply);
        note_pace(series, point, result);
        series->fewer_repeats += !code && result->repeats < job->options.repeats;
        run = point_json(job, curve, &reply);
    }
    arena_release(&arena);
    return run;
}

json_t *series_next(struct series *series)
{
    if (series->first)
        return g_steal_pointer(&series->first);
    if (series->end.code || series->done == series->planned)
        return NULL;
    if (series->call->service->stopping)
        return cut_off(series, &(struct failure){.code = FAIL_UNAVAILABLE,
                                                 .message = "The server is shutting down."});
    if (!(series->spent_seconds < series->budget_seconds))
        return out_of_time(series);

    const struct point *point = &series->points[series->done];
    struct job job = job_of(series, point);
    json_t *run = point->curve->limit_failures >= HOPELESS_FAILURES
                      ? skipped_run(&job, point->curve)
                      : make_run(series, &job, point);
    series->done += run != NULL;
    return run;
}

json_t *series_next_line(struct series *series)
{
    json_t *run = series_next(series);
    if (run || !series->end.code || series->end_told)
        return run;
    series->end_told = true;
    const struct point *point = &series->points[series->done];
    struct job job = job_of(series, point);
    run = unmade_run(&job, point->curve, &series->end);
    json_object_set_new(run, "cut_off", json_true());
    return run;
}

json_t *series_open(struct series *series, struct call *call, enum operation operation)
{
    *series = (struct series){.call = call};
    json_t *error = operation == OP_SWEEP ? sweep_plan(series) : scorecard_plan(series);
    if (error)
        return error;
    series->first = series_next(series);
    if (series->refusal) {
        result_add_warnings(series->refusal, &call->request.warnings);
        return g_steal_pointer(&series->refusal);
    }
    if (series->first || series->end.code == FAIL_TIME_LIMIT)
        return NULL;
    call->request.failure = series->end;
    return error_json(&call->request);
}

static json_t *timing_json(const struct series *series)
{
    int repeats = series->job.options.repeats;
    g_autoptr(GString) text = g_string_new("Each CPU time is ");
    if (repeats == 1)
        g_string_append(text, "that of one integration");
    else
        g_string_append_printf(text, "taken from %d integrations%s", repeats,
                               repeats >= 3 ? ", the slowest and the fastest dropped" : "");
    if (series->fewer_repeats)
        g_string_append_printf(text,
                               "; %d of the runs took too long for that, and give their own "
                               "count as repeats",
                               series->fewer_repeats);
    return json_string(g_string_append_c(text, '.')->str);
}

json_t *series_finish(struct series *series, void (*on_run)(const struct series *series))
{
    json_t *runs = json_array();
    for (json_t *run = series_next(series); run; run = series_next(series)) {
        json_array_append_new(runs, run);
        if (on_run)
            on_run(series);
    }
    json_t *answer = json_pack(
        "{ss sO* so sb si so so}", "status", "ok", "problem", series->problem, "machine",
        text_json(series->call->service->machine), "complete", series->done == series->planned,
        "planned", series->planned, "timing", timing_json(series), "runs", runs);
    result_add_warnings(answer, &series->call->request.warnings);
    return answer;
}

void series_close(struct series *series)
{
    json_decref(series->first);
    json_decref(series->problem);
    *series = (struct series){0};
}
