/* Plans a scorecard: one solver beside auto, on every built-in problem that it fits. */
#include "server/formats/result_json.h"
#include "server/library/tolerances.h"
#include "server/operations/job_reader.h"
#include "server/operations/series.h"

/* Marks the chosen built-ins. One that was asked for by name must fit. */
static bool choose_problems(struct call *call, const struct solver_info *solver, bool *chosen)
{
    struct request *request = &call->request;
    const struct builtins *builtins = &call->service->builtins;
    struct word_list names = {0};
    if (!typed_words(request, "problems", &names))
        return false;

    struct failure unfit;
    for (int i = 0; i < builtins->count && !names.count; i++) {
        const struct problem_info *info = builtins->items[i].info;
        chosen[i] = info && (!solver || solver_fits(solver, info, &unfit));
    }
    for (int i = 0; i < names.count; i++) {
        const struct builtin *builtin = builtins_find(builtins, names.words[i], &request->failure);
        if (builtin && !builtin->info)
            fail(&request->failure, FAIL_BAD_REQUEST, "%s exceeds the limits here.", builtin->name);
        else if (builtin && solver && !solver_fits(solver, builtin->info, &unfit))
            fail(&request->failure, unfit.code, "%s: %s", builtin->name, unfit.message);
        if (!builtin || request->failure.code) {
            g_strlcpy(request->failure.field, "problems", sizeof request->failure.field);
            return false;
        }
        chosen[builtin - builtins->items] = true;
    }
    return true;
}

static void add_problem(struct series *series, const struct builtin *builtin,
                        const struct solver_info *solver, struct number_list rtols)
{
    double usual[SCORECARD_TOLERANCES];
    if (!rtols.count) {
        tolerances_of_scorecard(builtin->name, &builtin->info->ladder, usual);
        rtols = (struct number_list){SCORECARD_TOLERANCES, usual};
    }
    struct curve *pair = ARENA_NEW(&series->call->request.arena, struct curve, 2);
    pair[0] = pair[1] = (struct curve){
        .solver = solver, .builtin = builtin->name, .info = builtin->info, .role = "solver"};
    pair[1].solver = solver_info_find("auto");
    pair[1].role = "auto";
    for (int m = 0; m < rtols.count; m++)
        for (int i = 0; i < 2; i++)
            series->points[series->planned++] = (struct point){&pair[i], rtols.values[m]};
}

json_t *scorecard_plan(struct series *series)
{
    struct call *call = series->call;
    struct request *request = &call->request;
    const struct settings *settings = &call->service->settings;
    const struct builtins *builtins = &call->service->builtins;
    struct job *job = &series->job;
    series->name = "scorecard";
    series->budget_seconds = settings->scorecard_seconds;
    series->run_seconds = fmin(settings->scorecard_run_seconds, settings->pool.limits.cpu_seconds);

    struct number_list rtols = {0};
    if (!job_begin(call, OP_SCORECARD, job) || !job_read_solver(call, job) ||
        !job_read_effort(call, job) || !series_read_rtols(series, &rtols))
        return error_json(request);
    const struct solver_info *solver =
        job->solver.size ? NULL : solver_info_find(job->options.solver);
    bool *chosen = ARENA_NEW(&request->arena, bool, builtins->count);
    if (!choose_problems(call, solver, chosen))
        return error_json(request);

    long count = 0;
    for (int i = 0; i < builtins->count; i++)
        count += chosen[i] * 2L * (rtols.count ?: SCORECARD_TOLERANCES);
    if (!count)
        fail_field(&request->failure, "problems", "No built-in problem fits this solver here.");
    if (!count || !series_reserve(series, count))
        return error_json(request);
    for (int i = 0; i < builtins->count; i++)
        if (chosen[i])
            add_problem(series, &builtins->items[i], solver, rtols);
    return NULL;
}
