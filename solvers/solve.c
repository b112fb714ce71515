#include "solvers/solve.h"

#include "solvers/driver/execute.h"
#include "solvers/driver/observer.h"
#include "solvers/driver/score.h"

#include <stdio.h>
#include <string.h>

static void solve(const struct solve_request *request, struct arena *arena,
                  struct solve_result *result)
{
    const ivp_problem *def = &request->problem->def;
    struct run_plan plan = {.request = request,
                            .options = request->options,
                            .def = *def,
                            .n = def->neqn,
                            .direction = def->tend < def->t0 ? -1 : 1,
                            .arena = arena,
                            .warnings = &result->warnings};
    if (!plan_settle_options(&plan, &result->failure))
        return;
    snprintf(result->solver, sizeof result->solver, "%s", plan.solver ? plan.solver->name : "user");
    result->rtol = plan.options.rtol;
    result->atol = plan.options.atol;
    result->h0 = plan.options.h0;
    plan.y0 = ARENA_NEW(arena, double, plan.n);
    plan.yp0 = ARENA_NEW(arena, double, plan.n);
    def->init(plan.n, def->t0, plan.y0, plan.yp0);
    for (int i = 0; i < plan.n; i++)
        plan.yp0[i] *= plan.direction;
    if (!plan_settle_tolerances(&plan, &result->failure))
        return;

    const struct integration *run = execute(&plan);
    result->t = plan_user_time(&plan, run->t);
    result->y = run->y;
    result->stats = run->stats;
    result->repeats = 1;
    result->event_index = run->event_index;
    result->plot = observer_plot(run->observer);
    result->output = observer_output(run->observer);
    result->failure = run->failure;
    result->failure.has_t = run->failure.code;
    result->failure.t = result->t;
    result->status = run->failure.code ? RUN_FAILED : RUN_OK;
    memcpy(result->method, run->method_note, sizeof result->method);
    if (result->status == RUN_OK)
        score_result(&plan, result);
}

void solve_problem(const struct solve_request *request, struct arena *arena,
                   struct solve_result *result)
{
    *result = (struct solve_result){.warnings = request->problem->warnings,
                                    .neqn = request->problem->def.neqn,
                                    .t = NAN,
                                    .scd = NAN,
                                    .mescd = NAN,
                                    .verification = {.mescd = NAN, .agreement = NAN}};
    jmp_buf on_exhaustion, *outer = arena->on_exhaustion;
    arena->on_exhaustion = &on_exhaustion;
    if (setjmp(on_exhaustion) == 0) {
        solve(request, arena, result);
    } else {
        result->status = RUN_FAILED;
        fail(&result->failure, FAIL_MEMORY_LIMIT, "The run needs more memory than it may have.");
    }
    arena->on_exhaustion = outer;
}
