/* Plans a sweep: several solvers on one problem, over a ladder of tolerances. */
#include "server/formats/result_json.h"
#include "server/library/listings.h"
#include "server/library/tolerances.h"
#include "server/operations/job_reader.h"
#include "server/operations/series.h"
#include "server/operations/single.h"

struct curves {
    int count;
    struct curve *items;
    struct curve model; /* the problem's part of each */
};

static void add_curve(struct curves *curves, const struct solver_info *solver)
{
    for (int i = 0; i < curves->count; i++)
        if (curves->items[i].solver == solver)
            return;
    curves->items[curves->count] = curves->model;
    curves->items[curves->count++].solver = solver;
}

static bool add_named(struct request *request, struct curves *curves, const char *name,
                      const char *field)
{
    const struct solver_info *solver = job_find_solver(name, field, &request->failure);
    if (solver && solver_fits(solver, curves->model.info, &request->failure)) {
        add_curve(curves, solver);
        return true;
    }
    g_strlcpy(request->failure.field, field, sizeof request->failure.field);
    return false;
}

/* The uploaded solver comes first, so that a compile error in it is the first thing to show. */
static bool choose_solvers(struct series *series, struct curves *curves)
{
    struct request *request = &series->call->request;
    bool uploaded = series->job.solver.size;
    struct word_list names = {0};
    if (!typed_words(request, "solvers", &names))
        return false;
    int most = 1;
    while (solver_infos[most - 1].name)
        most++;
    curves->items = ARENA_NEW(&request->arena, struct curve, most);

    if (uploaded)
        add_curve(curves, NULL);
    for (int i = 0; i < names.count; i++)
        if (!(uploaded && g_ascii_strcasecmp(names.words[i], UPLOADED_SOLVER) == 0) &&
            !add_named(request, curves, names.words[i], "solvers"))
            return false;
    if (names.count)
        return true;
    /* A form always names a solver for its single run, and auto there is no choice. */
    bool unchosen = request->fields.from_form && g_str_equal(series->job.options.solver, "auto");
    if (uploaded || (fields_get(&request->fields, "solver") && !unchosen))
        return add_named(request, curves, series->job.options.solver, "solver");

    struct failure unfit;
    for (const struct solver_info *solver = solver_infos; solver->name; solver++)
        if (!solver->takes_fixed_step && solver_fits(solver, curves->model.info, &unfit))
            add_curve(curves, solver);
    return curves->count || add_named(request, curves, "auto", "solver");
}

static void warn_of_unused_fields(struct request *request)
{
    static const char *const unused[][2] = {{"rtol", "Give rtols instead."},
                                            {"t_out", "Make a single run for it."},
                                            {"save", "Only single runs are saved."}};
    for (size_t i = 0; i < G_N_ELEMENTS(unused) && !request->fields.from_form; i++) {
        const json_t *value = fields_get(&request->fields, unused[i][0]);
        if (value && !json_is_false(value))
            warn_user(&request->warnings, "unused_field", "A sweep does not use %s. %s",
                      unused[i][0], unused[i][1]);
    }
}

/* Without a reference the sweep still shows what the runs cost. */
static void estimate_reference(struct series *series)
{
    struct call *call = series->call;
    struct job job = series->job;
    job.kind = JOB_REFERENCE;
    job.solver = (struct source){0};
    job.options.repeats = 1;
    job.options.h = NAN;
    job.options.max_steps = MIN(call->service->settings.max_steps, solve_defaults().max_steps);
    job.cpu_seconds = fmin(series->run_seconds, series->budget_seconds / 2);
    struct job_reply reply;
    pool_run(call->service->pool, &job, call->ticket, &call->request.arena, &reply);
    series->spent_seconds += reply.cpu_seconds;

    const struct solve_result *result = &reply.result;
    if (result->status != RUN_OK || result->failure.code || !result->y) {
        warn_user(&call->request.warnings, "no_reference",
                  "No digits can be given, for want of a reference solution. %s",
                  result->failure.code ? result->failure.message : result->verification.message);
        return;
    }
    series->job.options.reference = result->y;
    series->job.options.reference_count = result->neqn;
    warn_user(&call->request.warnings, "estimated_reference",
              "The problem has no reference solution, so all digits are estimates. They rest on "
              "two tight solutions (%s) that agree to %.1f digits, and say nothing beyond that.",
              result->verification.methods, result->verification.agreement);
}

json_t *sweep_plan(struct series *series)
{
    struct call *call = series->call;
    struct request *request = &call->request;
    struct job *job = &series->job;
    series->name = "sweep";
    series->budget_seconds = call->service->settings.sweep_seconds;
    series->run_seconds = call->service->settings.pool.limits.cpu_seconds;

    const struct builtin *builtin = NULL;
    struct number_list rtols = {0};
    if (!job_begin(call, OP_SWEEP, job) || !job_read_problem(call, job, &builtin) ||
        !job_read_solver(call, job) || !job_read_steps(call, job) || !job_read_effort(call, job) ||
        !series_read_rtols(series, &rtols))
        return error_json(request);
    warn_of_unused_fields(request);

    struct job_reply *described = ARENA_NEW(&request->arena, struct job_reply, 1);
    json_t *error = describe_problem(call, job, builtin, described);
    if (error)
        return error;
    series->spent_seconds = described->cpu_seconds;
    const struct problem_info *info = &described->info;
    series->problem = listing_problem(info, builtin);

    double ladder[MAX_RUNGS];
    if (!rtols.count)
        rtols = (struct number_list){tolerances_of_ladder(&info->ladder, ladder), ladder};
    struct curves curves = {.model = {.builtin = job->builtin, .info = info}};
    if (!choose_solvers(series, &curves) ||
        !series_reserve(series, (long)curves.count * rtols.count))
        return error_json(request);

    /* Loose to tight across the solvers, so that a sweep that is cut off still compares them. */
    for (int m = 0; m < rtols.count; m++)
        for (int i = 0; i < curves.count; i++)
            series->points[series->planned++] = (struct point){&curves.items[i], rtols.values[m]};
    job->options.rtol = rtols.values[rtols.count - 1];
    if (!info->has_reference)
        estimate_reference(series);
    return NULL;
}
