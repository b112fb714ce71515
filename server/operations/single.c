#include "server/operations/single.h"

#include "server/formats/result_json.h"
#include "server/library/listings.h"
#include "server/operations/job_reader.h"
#include "server/operations/keep.h"

enum { LEAST_PLOT_POINTS = 16 };

static json_t *with_warnings(const struct call *call, json_t *answer)
{
    result_add_warnings(answer, &call->request.warnings);
    return answer;
}

json_t *describe_problem(struct call *call, const struct job *job, const struct builtin *builtin,
                         struct job_reply *reply)
{
    if (builtin && builtin->info && !job->param_count) {
        *reply = (struct job_reply){.has_info = true, .info = *builtin->info, .printed = ""};
        return NULL;
    }
    struct job describe = *job;
    describe.kind = JOB_DESCRIBE;
    describe.solver = (struct source){0};
    describe.options = solve_defaults();
    pool_run(call->service->pool, &describe, call->ticket, &call->request.arena, reply);
    if (!reply->has_info && !reply->result.failure.code)
        fail(&reply->result.failure, FAIL_INVALID_PROBLEM, "The file describes no problem.");
    if (!reply->result.failure.code)
        return NULL;
    reply->result.status = RUN_ERROR;
    return with_warnings(call, outcome_json(reply));
}

static bool is_only(struct word_list list, const char *word)
{
    return list.count == 1 && g_ascii_strcasecmp(list.words[0], word) == 0;
}

static bool read_components(struct request *request, struct word_list list,
                            struct solve_options *options)
{
    if (list.count > MAX_PLOT_SERIES)
        return fail_field(&request->failure, "plot", "A plot holds at most %d components.",
                          MAX_PLOT_SERIES);
    options->plot_count = list.count;
    options->plot = ARENA_NEW(&request->arena, int, list.count);
    for (int i = 0; i < list.count; i++) {
        const char *word = list.words[i];
        gint64 component = 0;
        if (!g_ascii_string_to_signed(word + (*word == 'y'), 10, 1, G_MAXINT, &component, NULL))
            return fail_field(&request->failure, "plot",
                              "plot: \"%.48s\" is not a component. Give numbers from 1, or "
                              "\"all\" or \"none\".",
                              word);
        options->plot[i] = (int)component;
    }
    return true;
}

static bool read_plot(struct request *request, struct solve_options *options, bool *all)
{
    long points = options->plot_points;
    if (!typed_count(request, "plot_points", options->plot_points, &points))
        return false;
    options->plot_points = MAX((int)points, LEAST_PLOT_POINTS);

    const json_t *value = fields_get(&request->fields, "plot");
    struct word_list list = {0};
    if (!json_is_boolean(value) && !typed_words(request, "plot", &list))
        return false;
    *all = is_only(list, "all");
    if (!value || json_is_true(value) || *all)
        return true;
    return read_components(request, is_only(list, "none") ? (struct word_list){0} : list, options);
}

static bool read_t_out(struct call *call, struct solve_options *options)
{
    struct number_list times = {0};
    if (!typed_numbers(&call->request, "t_out", ANY_NUMBER, call->service->settings.max_t_out,
                       &times))
        return false;
    options->t_out_count = times.count;
    options->t_out = times.values;
    return true;
}

/* Settles what depends on the number of equations, which takes a job of its own to learn.
 * Returns null, or the error to answer with. */
static json_t *fit_to_size(struct call *call, struct job *job, const struct builtin *builtin,
                           bool plot_all)
{
    const struct settings *settings = &call->service->settings;
    struct solve_options *options = &job->options;
    long times = options->t_out_count;
    if (!plot_all && times * settings->pool.limits.max_equations <= settings->max_t_out_values)
        return NULL;
    struct job_reply reply;
    json_t *error = describe_problem(call, job, builtin, &reply);
    if (error)
        return error;

    int neqn = reply.info.neqn;
    if (times * neqn > settings->max_t_out_values) {
        fail_field(&call->request.failure, "t_out",
                   "t_out asks for %ld times of %d equations, and the limit here is %d values. "
                   "Ask for at most %d times.",
                   times, neqn, settings->max_t_out_values, settings->max_t_out_values / neqn);
        return error_json(&call->request);
    }
    if (plot_all) {
        options->plot_count = MIN(neqn, MAX_PLOT_SERIES);
        options->plot = ARENA_NEW(&call->request.arena, int, options->plot_count);
        for (int i = 0; i < options->plot_count; i++)
            options->plot[i] = i + 1;
    }
    return NULL;
}

json_t *operation_run(struct call *call)
{
    struct request *request = &call->request;
    struct job job;
    const struct builtin *builtin = NULL;
    bool plot_all = false, save = false;
    if (!job_begin(call, OP_RUN, &job) || !job_read_problem(call, &job, &builtin) ||
        !job_read_solver(call, &job) || !job_read_steps(call, &job) ||
        !job_read_effort(call, &job) || !read_plot(request, &job.options, &plot_all) ||
        !read_t_out(call, &job.options) || !typed_switch(request, "verify", &job.options.verify) ||
        !typed_switch(request, "save", &save))
        return error_json(request);
    json_t *error = fit_to_size(call, &job, builtin, plot_all);
    if (error)
        return error;

    struct job_reply reply;
    pool_run(call->service->pool, &job, call->ticket, &request->arena, &reply);
    if (reply.result.status == RUN_ERROR && !reply.result.failure.code)
        fail(&reply.result.failure, FAIL_INTERNAL, "The run gave no result.");
    json_t *result = with_warnings(call, result_json(&job, &reply));
    if (save && !result_has_status(result, "error") && reply.result.failure.code != FAIL_CANCELLED)
        keep_run(call, result);
    return result;
}

static json_t *describe(struct call *call, enum operation operation, struct job *job)
{
    const struct builtin *builtin = NULL;
    if (!job_begin(call, operation, job) || !job_read_problem(call, job, &builtin))
        return error_json(&call->request);
    struct job_reply reply;
    json_t *error = describe_problem(call, job, builtin, &reply);
    if (error)
        return error;
    json_t *answer = outcome_json(&reply), *entry = listing_problem(&reply.info, builtin);
    json_object_set_new(entry, "names", listing_names(&reply.info));
    json_object_set_new(answer, "problem", entry);
    return with_warnings(call, answer);
}

json_t *operation_describe(struct call *call)
{
    struct job job;
    return describe(call, OP_DESCRIBE, &job);
}

json_t *operation_source(struct call *call)
{
    struct job job;
    const struct builtin *builtin = NULL;
    if (!job_begin(call, OP_DESCRIBE, &job) || !job_read_problem(call, &job, &builtin))
        return error_json(&call->request);
    if (builtin)
        job.problem = (struct source){.language = LANGUAGE_C, .text = builtin->source->data};
    return with_warnings(call, json_pack("{ss ss ss s[]}", "status", "ok", "language",
                                         keep_language_name(&job.problem), "source",
                                         job.problem.text, "warnings"));
}

/* Only a valid problem is stored, so that an id is sure to be of use. */
json_t *operation_upload(struct call *call)
{
    if (!fields_get(&call->request.fields, "source"))
        fields_refuse(&call->request.fields, "source",
                      "There is nothing to store. Give a file that is not empty in source.");
    struct job job;
    json_auto_t *answer = describe(call, OP_UPLOAD, &job);
    if (result_has_status(answer, "ok")) {
        struct store_id id;
        if (!keep_source(call, &job.problem, &id))
            return error_json(&call->request);
        json_object_set_new(answer, "id", json_string(id.text));
    }
    return json_incref(answer);
}
