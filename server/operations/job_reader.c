#include "server/operations/job_reader.h"

#include "server/operations/keep.h"
#include "server/request/spelling.h"
#include "uploads/intake.h"

#include <string.h>

enum { SERIES_REPEATS = 10, MAX_REPEATS = 1000 };

static bool blame(struct failure *failure, const char *field)
{
    g_strlcpy(failure->field, field, sizeof failure->field);
    return false;
}

bool job_begin(struct call *call, enum operation operation, struct job *job)
{
    struct request *request = &call->request;
    bool series = operation == OP_SWEEP || operation == OP_SCORECARD;
    *job = (struct job){.kind = JOB_RUN, .in_series = series, .options = solve_defaults()};
    job->options.max_steps = call->service->settings.max_steps;
    job->options.plot_points = call->service->settings.max_plot_points;
    if (series) {
        job->options.repeats = SERIES_REPEATS;
        job->options.plot_count = 0;
    }

    const char *compiler = series ? "gcc" : "tcc";
    if (!fields_check(&request->fields, operation, &request->failure) ||
        !typed_text(request, "compiler", &compiler))
        return false;
    if (!g_ascii_strcasecmp(compiler, "gcc") || !g_ascii_strcasecmp(compiler, "gfortran"))
        job->compiler = COMPILER_GCC;
    else if (!g_ascii_strcasecmp(compiler, "tcc") || !g_ascii_strcasecmp(compiler, "f2c"))
        job->compiler = COMPILER_TCC;
    else
        return fail_field(&request->failure, "compiler",
                          "There is no compiler \"%.48s\". Choose tcc, which starts at once, or "
                          "gcc, which optimizes.",
                          compiler);
    return true;
}

static bool take_in(struct call *call, const struct upload *upload, struct job *job)
{
    struct request *request = &call->request;
    int max_kb = call->service->settings.max_source_kb;
    if (upload->size > (size_t)max_kb * 1024) {
        fail(&request->failure, FAIL_TOO_LARGE,
             "%s has %zu bytes, and the limit here is %d KiB. Compute large tables in a loop.",
             upload->field, upload->size, max_kb);
        return blame(&request->failure, upload->field);
    }

    struct intake intake = {0};
    bool read = intake_read(upload, &request->arena, &intake);
    for (const struct warning *w = intake.warnings.items;
         w < intake.warnings.items + intake.warnings.count; w++)
        warn_user(&request->warnings, w->code, "%s", w->message);
    if (!read) {
        request->failure = intake.failure;
        request->failure_line = intake.failure_line;
        return blame(&request->failure,
                     *intake.failure.field ? intake.failure.field : upload->field);
    }
    struct source *source = upload->is_solver ? &job->solver : &job->problem;
    *source = intake.source;
    if (intake.needs_gfortran)
        job->compiler = COMPILER_GCC;
    /* What the user typed stays as it is, unless it could not be shown. */
    if (!g_utf8_validate(upload->bytes, (gssize)upload->size, NULL))
        json_object_set_new(request->fields.values, upload->field,
                            json_stringn_nocheck(source->text, source->size));
    return true;
}

static bool read_source(struct call *call, bool is_solver, struct job *job)
{
    struct request *request = &call->request;
    const char *field = is_solver ? "solver_source" : "source";
    if (!service_takes_uploads(call->service, &request->failure))
        return blame(&request->failure, field);
    json_auto_t *text = json_incref(fields_get(&request->fields, field));
    if (!json_is_string(text))
        return fail_field(&request->failure, field, "%s must be the text of a file.", field);

    struct upload upload = {
        .bytes = json_string_value(text),
        .size = json_string_length(text),
        .field = field,
        .file_name = json_string_value(json_object_get(request->fields.file_names, field)),
        .is_solver = is_solver};
    return typed_text(request, is_solver ? "solver_language" : "language", &upload.language) &&
           take_in(call, &upload, job);
}

static bool read_params(struct request *request, struct job *job)
{
    json_t *params = fields_get(&request->fields, "params"), *value = NULL;
    if (json_object_size(params) > MAX_PARAMETERS)
        return fail_field(&request->failure, "params", "A problem has at most %d parameters.",
                          MAX_PARAMETERS);
    job->params = ARENA_NEW(&request->arena, struct param_value, json_object_size(params));
    const char *name = NULL;
    json_object_foreach (params, name, value) {
        struct param_value *param = &job->params[job->param_count++];
        if (!*name || g_strlcpy(param->name, name, sizeof param->name) >= sizeof param->name)
            return fail_field(&request->failure, "params",
                              "A parameter's name has 1 to %d characters.", NAME_BYTES - 1);
        g_autofree char *field = g_strconcat("params.", name, NULL);
        if (!typed_value(request, field, value, ANY_NUMBER, &param->value))
            return false;
    }
    return true;
}

bool job_read_problem(struct call *call, struct job *job, const struct builtin **builtin)
{
    struct request *request = &call->request;
    const char *name = NULL;
    *builtin = NULL;
    if (!read_params(request, job))
        return false;
    if (fields_get(&request->fields, "source"))
        return read_source(call, false, job);
    if (!typed_text(request, "problem", &name))
        return false;
    if (!name)
        return fail_field(&request->failure, "problem",
                          "There is no problem to solve. Name a built-in one in problem, such as "
                          "hires, or give a file that is not empty in source.");
    if (store_id_valid(name))
        return keep_recall_source(call, name) ? read_source(call, false, job)
                                              : blame(&request->failure, "problem");

    *builtin = builtins_find(&call->service->builtins, name, &request->failure);
    if (*builtin)
        g_strlcpy(job->builtin, (*builtin)->name, sizeof job->builtin);
    return *builtin;
}

const struct solver_info *job_find_solver(const char *name, const char *field,
                                          struct failure *failure)
{
    const struct solver_info *solver = solver_info_find(name);
    if (solver)
        return solver;
    struct spelling spelling = {.typed = name};
    g_autoptr(GString) all = g_string_new("");
    for (solver = solver_infos; solver->name; solver++) {
        spelling_offer(&spelling, solver->name);
        if (solver->alias)
            spelling_offer(&spelling, solver->alias);
        g_string_append_printf(all, all->len ? ", %s" : "%s", solver->name);
    }
    fail(failure, FAIL_UNSUPPORTED_SOLVER,
         "There is no solver \"%.48s\". Did you mean %s? The solvers are %s.", name,
         spelling.nearest, all->str);
    blame(failure, field);
    return NULL;
}

bool job_read_solver(struct call *call, struct job *job)
{
    if (fields_get(&call->request.fields, "solver_source"))
        return read_source(call, true, job);
    const char *name = "auto";
    if (!typed_text(&call->request, "solver", &name))
        return false;
    const struct solver_info *solver = job_find_solver(name, "solver", &call->request.failure);
    if (solver)
        g_strlcpy(job->options.solver, solver->name, sizeof job->options.solver);
    return solver;
}

bool job_read_effort(struct call *call, struct job *job)
{
    long repeats = job->options.repeats;
    if (!typed_count(&call->request, "repeats", MAX_REPEATS, &repeats))
        return false;
    job->options.repeats = (int)repeats;
    return typed_count(&call->request, "max_steps", call->service->settings.max_steps,
                       &job->options.max_steps);
}

/* Their ranges are the driver's to check. */
bool job_read_steps(struct call *call, struct job *job)
{
    struct request *request = &call->request;
    struct solve_options *options = &job->options;
    return typed_number(request, "rtol", TOLERANCE, &options->rtol) &&
           typed_number(request, "atol", TOLERANCE, &options->atol) &&
           typed_number(request, "h0", TOLERANCE, &options->h0) &&
           typed_number(request, "hmax", ANY_NUMBER, &options->hmax) &&
           typed_number(request, "h", ANY_NUMBER, &options->h);
}
