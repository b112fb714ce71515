#include "server/formats/result_json.h"

#include "server/formats/json_values.h"
#include "server/library/published.h"

#include <string.h>

/* A series holds hundreds of results at once, so it leaves out long vectors sooner. */
enum { MAX_DIGIT_ROWS = 1000, MAX_SERIES_DIGIT_ROWS = 100, MAX_SERIES_VECTOR = 1000 };

static void set(json_t *object, const char *name, json_t *value)
{
    json_object_set_new_nocheck(object, name, value);
}

bool result_has_status(const json_t *answer, const char *status)
{
    return strcmp(text_at(answer, "status"), status) == 0;
}

void result_add_warnings(json_t *answer, const struct warnings *warnings)
{
    if (!json_object_get(answer, "warnings"))
        set(answer, "warnings", json_array());
    for (const struct warning *w = warnings->items; w < warnings->items + warnings->count; w++)
        json_array_append_new(
            json_object_get(answer, "warnings"),
            json_pack("{so so}", "code", text_json(w->code), "message", text_json(w->message)));
}

static json_t *diagnostic_json(enum severity severity, int line, const char *message)
{
    static const char *const severities[] = {
        [SEVERITY_ERROR] = "error", [SEVERITY_WARNING] = "warning", [SEVERITY_NOTE] = "note"};
    return json_pack("{si so ss}", "line", line, "message", text_json(message), "severity",
                     severities[severity]);
}

static json_t *diagnostics_json(const struct compile_report *report)
{
    json_t *list = json_array();
    for (int i = 0; i < report->diagnostic_count; i++) {
        const struct diagnostic *d = &report->diagnostics[i];
        json_array_append_new(list, diagnostic_json(d->severity, d->line, d->message));
    }
    return list;
}

static json_t *compile_json(const struct compile_report *report)
{
    if (!report->attempted)
        return json_null();
    return json_pack("{ss ss so sb so}", "language",
                     report->language == LANGUAGE_C ? "c" : "fortran", "compiler",
                     report->compiler == COMPILER_GCC ? "gcc" : "tcc", "seconds",
                     number_json(report->seconds), "cached", report->cached, "diagnostics",
                     diagnostics_json(report));
}

static json_t *failure_json(const struct failure *failure)
{
    json_t *error = json_pack("{ss so}", "code", failure_code_name(failure->code), "message",
                              text_json(failure->message));
    if (*failure->field)
        set(error, "field", text_json(failure->field));
    if (failure->has_t)
        set(error, "t", number_json(failure->t));
    if (failure->component)
        set(error, "component", json_integer(failure->component));
    return error;
}

json_t *error_json(const struct request *request)
{
    json_t *error = failure_json(&request->failure);
    if (request->failure_line || request->failure.code == FAIL_COMPILE_ERROR)
        set(error, "diagnostics",
            json_pack("[o]", diagnostic_json(SEVERITY_ERROR, request->failure_line,
                                             request->failure.message)));
    json_t *answer = json_pack("{ss so}", "status", "error", "error", error);
    result_add_warnings(answer, &request->warnings);
    return answer;
}

static bool has_error(const struct compile_report *report)
{
    for (int i = 0; i < report->diagnostic_count; i++)
        if (report->diagnostics[i].severity == SEVERITY_ERROR)
            return true;
    return false;
}

static json_t *job_failure_json(const struct job_reply *reply)
{
    const struct failure *failure = &reply->result.failure;
    json_t *error = failure_json(failure);
    if (failure->code == FAIL_COMPILE_ERROR) {
        bool in_solver = *failure->field ? strcmp(failure->field, "solver_source") == 0
                                         : reply->solver_compile.attempted &&
                                               !has_error(&reply->problem_compile);
        set(error, "field", json_string(in_solver ? "solver_source" : "source"));
        set(error, "diagnostics",
            diagnostics_json(in_solver ? &reply->solver_compile : &reply->problem_compile));
    }
    return error;
}

/* A failure never counts as a success, whatever status came with it. */
static json_t *begin_answer(const struct job_reply *reply)
{
    const struct solve_result *result = &reply->result;
    bool failed =
        result->status == RUN_FAILED || (result->status == RUN_OK && result->failure.code);
    const char *status = failed ? "failed" : result->failure.code ? "error" : "ok";
    json_t *answer = json_pack("{ss}", "status", status);
    if (failed || result->failure.code)
        set(answer, "error", job_failure_json(reply));
    return answer;
}

static json_t *end_answer(json_t *answer, const struct job_reply *reply)
{
    result_add_warnings(answer, &reply->result.warnings);
    set(answer, "compile", compile_json(&reply->problem_compile));
    set(answer, "solver_compile", compile_json(&reply->solver_compile));
    set(answer, "stdout", text_json(reply->printed));
    return answer;
}

json_t *outcome_json(const struct job_reply *reply)
{
    return end_answer(begin_answer(reply), reply);
}

static json_t *problem_json(const struct job *job, const struct job_reply *reply)
{
    const struct problem_info *info = &reply->info;
    json_t *name = text_json(*job->builtin ? job->builtin : reply->has_info ? info->name : "");
    if (!reply->has_info)
        return json_pack("{so}", "name", name);
    return json_pack("{so so ss si so so so}", "name", name, "title", text_json(info->title),
                     "type", problem_type_name(info->type), "neqn", info->neqn, "time_name",
                     text_json(info->time_name), "t0", number_json(info->t0), "tend",
                     number_json(info->tend));
}

/* A job that died tells nothing of its settings, so those that were asked for stand in. */
static void add_settings(json_t *answer, const struct job *job, const struct solve_result *result)
{
    bool told = *result->solver && result->status != RUN_ERROR;
    set(answer, "solver", text_json(job->solver.size ? UPLOADED_SOLVER : job->options.solver));
    if (*result->method)
        set(answer, "method", text_json(result->method));
    set(answer, "rtol", number_json(told ? result->rtol : job->options.rtol));
    set(answer, "atol", number_json(told ? result->atol : job->options.atol));
    set(answer, "h0", number_json(told ? result->h0 : job->options.h0));
}

static json_t *digits_json(const struct job_reply *reply)
{
    json_t *rows = json_array();
    for (int i = 0; i < reply->result.neqn; i++) {
        const struct component_digits *digits = &reply->result.digits[i];
        json_t *row = json_object();
        set(row, "component", json_integer(i + 1));
        set(row, "name",
            i < reply->info.name_count ? text_json(reply->info.names[i].text)
                                       : json_sprintf("y%d", i + 1));
        set(row, "mixed", number_json(digits->mixed));
        set(row, "absolute", number_json(digits->absolute));
        set(row, "relative", number_json(digits->relative));
        set(row, "in_scd", json_boolean(digits->in_scd));
        json_array_append_new(rows, row);
    }
    return rows;
}

static void add_solution(json_t *answer, const struct job *job, const struct job_reply *reply)
{
    const struct solve_result *result = &reply->result;
    bool ok = result_has_status(answer, "ok");
    bool vectors = !job->in_series || result->neqn <= MAX_SERIES_VECTOR;
    set(answer, "t", number_json(result->y ? result->t : NAN));
    set(answer, "y", numbers_json(vectors ? result->y : NULL, result->neqn));
    set(answer, "reference", numbers_json(ok && vectors ? result->reference : NULL, result->neqn));
    set(answer, "reference_estimated", json_boolean(ok && result->reference_estimated));
    set(answer, "scd", number_json(ok ? result->scd : NAN));
    set(answer, "mescd", number_json(ok ? result->mescd : NAN));
    if (ok && result->digits &&
        result->neqn <= (job->in_series ? MAX_SERIES_DIGIT_ROWS : MAX_DIGIT_ROWS))
        set(answer, "digits", digits_json(reply));
    if (result->event_index)
        set(answer, "event",
            json_pack("{si so}", "index", result->event_index, "t", number_json(result->t)));
}

static json_t *stats_json(const struct stats *stats)
{
    json_t *object = json_object();
    set(object, "steps", json_integer(stats->steps));
    set(object, "accepted", json_integer(stats->accepted));
    set(object, "f_evals", json_integer(stats->f_evals));
    set(object, "f_evals_jac", json_integer(stats->f_evals_jac));
    set(object, "jac_evals", json_integer(stats->jac_evals));
    set(object, "lu", json_integer(stats->lu));
    set(object, "cpu_seconds", number_json(stats->cpu_seconds));
    return object;
}

static json_t *array_json(const double *numbers, int count)
{
    return count ? numbers_json(numbers, count) : json_array();
}

static json_t *plot_json(const struct plot *plot)
{
    json_t *series = json_array();
    for (const struct plot_series *s = plot->series; s < plot->series + plot->series_count; s++)
        json_array_append_new(series, json_pack("{si so so}", "component", s->component, "name",
                                                text_json(s->name.text), "y",
                                                array_json(s->y, plot->point_count)));
    return json_pack("{so so s{so so}}", "t", array_json(plot->t, plot->point_count), "series",
                     series, "steps", "t", array_json(plot->step_t, plot->step_count), "h",
                     array_json(plot->step_h, plot->step_count));
}

static json_t *output_json(const struct output *output, int neqn)
{
    json_t *rows = json_array();
    for (int i = 0; i < output->count; i++)
        json_array_append_new(rows, array_json(output->y + (size_t)i * neqn, neqn));
    return json_pack("{so so}", "t", array_json(output->t, output->count), "y", rows);
}

static json_t *verification_json(const struct verification *verification)
{
    return json_pack("{so so so so sb}", "mescd", number_json(verification->mescd), "agreement",
                     number_json(verification->agreement), "methods",
                     text_json(verification->methods), "message", text_json(verification->message),
                     "estimate", true);
}

/* The report has no rows for auto or for an upload, so they are shown beside all solvers. */
static json_t *published_json(const json_t *answer, const struct job *job,
                              const struct job_reply *reply)
{
    if (!reply->has_info || !reply->info.default_params)
        return json_array();
    bool all = job->solver.size || strcmp(job->options.solver, "auto") == 0;
    return published_matching((struct published_key){job->builtin, all ? NULL : job->options.solver,
                                                     number_at(answer, "rtol"),
                                                     number_at(answer, "atol")});
}

json_t *result_json(const struct job *job, const struct job_reply *reply)
{
    const struct solve_result *result = &reply->result;
    json_t *answer = begin_answer(reply);
    if (result_has_status(answer, "error") && !job->in_series)
        return end_answer(answer, reply);

    set(answer, "problem", problem_json(job, reply));
    add_settings(answer, job, result);
    add_solution(answer, job, reply);
    set(answer, "stats", stats_json(&result->stats));
    set(answer, "repeats", json_integer(result->repeats));
    set(answer, "published", published_json(answer, job, reply));
    if (result->verification.attempted)
        set(answer, "verification", verification_json(&result->verification));
    if (job->options.t_out_count)
        set(answer, "output", output_json(&result->output, result->neqn));
    if (job->options.plot_count && result->plot.point_count)
        set(answer, "plot", plot_json(&result->plot));
    return end_answer(answer, reply);
}
