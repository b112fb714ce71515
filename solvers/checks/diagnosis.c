/* A method knows only that its step became too small, or that a limit was reached. The cause is
 * sought here, by a few evaluations of f around the last point. */
#include "solvers/checks/checks.h"

#include "solvers/driver/trail.h"
#include "solvers/jacobian/probe.h"

#include <float.h>
#include <stdio.h>

enum { POWER_ITERATIONS = 12 };

struct scene {
    const struct integration *run;
    const struct run_plan *plan;
    struct inspector *inspector;
    struct state at, moved;
    double *f, *slope; /* slope is y' in the direction of the run */
    bool has_f;
    struct phrase what; /* how the run ended */
    struct failure *failure;
};

static bool blame(const struct scene *scene, int component)
{
    scene->failure->component = component + 1;
    return true;
}

static double elapsed(const struct scene *scene)
{
    return scene->run->t - plan_start(scene->plan);
}

static bool blows_up(const struct scene *scene)
{
    const struct run_plan *plan = scene->plan;
    int worst = -1;
    double largest = 1e3;
    for (int i = 0; i < plan->n; i++) {
        double y = scene->at.y[i], growth = fabs(y) / typical_size(plan, i, plan->y0[i]);
        bool racing = fabs(y) > 1e100 || scene->slope[i] / y * elapsed(scene) > 1e5;
        if (growth > largest && racing && plan->def.index[i] == 1)
            largest = growth, worst = i;
    }
    if (worst < 0)
        return false;
    const char *advice = "The solution ends here, or changes faster than t can resolve. Check the "
                         "signs in f, or stop at an earlier tend.";
    if (scene->run->h_fixed > 0)
        advice = "The fixed step may be unstable: try a smaller h, or a solver that chooses its "
                 "steps.";
    fail(scene->failure,
         scene->failure->code == FAIL_NO_CONVERGENCE ? FAIL_STEP_TOO_SMALL : scene->failure->code,
         "%s: the solution blows up. %s grows without bound, and has reached %.3g. %s",
         scene->what.text, component_phrase(plan, worst).text, scene->at.y[worst], advice);
    return blame(scene, worst);
}

static bool f_is_refused(const struct scene *scene)
{
    const struct integration *run = scene->run;
    const struct refusal *refusal = &run->system.refusal;
    bool here = refusal->count > run->trail->refusals_at_accept &&
                refusal->t - run->t <= 1e-6 * elapsed(scene);
    bool recent = run->trail->gave_up ? run->trail->cause == REJECTED_REFUSAL || here
                                      : refusal->count > run->stats.steps / 10;
    if (!recent || refusal->kind == REFUSAL_NONE)
        return false;
    enum failure_code code = scene->failure->code;
    if (run->trail->gave_up)
        code = refusal->kind == REFUSAL_DECLINED ? FAIL_STEP_TOO_SMALL : FAIL_NOT_FINITE;
    fail(scene->failure, code, "%s: %s at t = %.10g. %s", scene->what.text,
         refusal_phrase(refusal).text, plan_user_time(scene->plan, refusal->t),
         refusal->kind == REFUSAL_UNSET ? "The feval routine must set all of f on every path."
         : run->h_fixed > 0             ? "The fixed step leaves the domain of f: try a smaller h."
                            : "The solution has reached the edge of the domain of f. Check the "
                              "model there, stop before it with an event or an earlier tend, or "
                              "lower atol if a small component has strayed below zero.");
    scene->failure->component = refusal->component;
    return true;
}

/* f after a move of dt in time, and of dy along the slope. */
static bool f_ahead(struct scene *scene, double dt, double dy, double *f)
{
    scene->moved.t = scene->at.t + scene->plan->direction * dt;
    for (int i = 0; i < scene->plan->n; i++)
        scene->moved.y[i] = scene->at.y[i] + dy * scene->slope[i];
    return inspector_function(scene->inspector, &scene->moved, f);
}

/* A generous bound for each component of f, from how much it changes with y. */
static const double *rounding_noise(struct scene *scene)
{
    const struct run_plan *plan = scene->plan;
    double *noise = inspector_vector(scene->inspector);
    for (int j = 0; j < plan->n; j++)
        scene->moved.y[j] =
            scene->at.y[j] + 1e-3 * probe_jitter(j) * typical_size(plan, j, scene->at.y[j]);
    bool evaluated = inspector_function(scene->inspector, &scene->moved, noise);
    for (int i = 0; i < plan->n; i++)
        noise[i] = evaluated ? 1e-8 * fabs(noise[i] - scene->f[i]) : 0;
    return noise;
}

/* A component that changes much more across the point than next to it; -1 if none does. */
static int jumping_component(struct scene *scene, double dt, double dy)
{
    double *f[3];
    static const double places[] = {-1, 1, 3};
    for (int k = 0; k < 3; k++) {
        f[k] = inspector_vector(scene->inspector);
        if (!f_ahead(scene, places[k] * dt, places[k] * dy, f[k]))
            return -1;
    }
    const double *noise = rounding_noise(scene);
    for (int i = 0; i < scene->plan->n; i++) {
        double across = fabs(f[1][i] - f[0][i]);
        if (across > 100 * fabs(f[2][i] - f[1][i]) && across > 1e-3 * fabs(f[0][i]) + noise[i])
            return i;
    }
    return -1;
}

static bool meets_switch(struct scene *scene)
{
    const struct run_plan *plan = scene->plan;
    double dt = 1e4 * DBL_EPSILON * fmax(fabs(scene->at.t), elapsed(scene)), speed = 0;
    int i = jumping_component(scene, dt, 0);
    if (i >= 0) {
        fail(scene->failure, scene->failure->code,
             "%s: f(%d) jumps at this time, as at a switch. Declare the discontinuity as a restart "
             "point in tdisc (T and NDISC in Fortran), or make the switch a steep ramp.",
             scene->what.text, i + 1);
        return blame(scene, i);
    }
    for (int j = 0; j < plan->n; j++)
        speed = fmax(speed, fabs(scene->slope[j]) / plan_tolerance(plan, j, scene->at.y[j]));
    i = speed > 0 ? jumping_component(scene, 0, 100 / speed) : -1;
    if (i < 0)
        return false;
    fail(scene->failure, scene->failure->code,
         "%s: f(%d) jumps at this value of y, and the solution chatters on the switch. Make the "
         "discontinuity smooth (tanh in place of sign, say), or stop there with an event.",
         scene->what.text, i + 1);
    return blame(scene, i);
}

/* The largest |eigenvalue| of an ODE's Jacobian, by the power method on differences. */
static double spectral_radius(struct scene *scene)
{
    int n = scene->plan->n;
    double *v = inspector_vector(scene->inspector), *f = inspector_vector(scene->inspector);
    double radius = 0, size = 0;
    for (int i = 0; i < n; i++) {
        v[i] = (probe_jitter(i) - 1) * typical_size(scene->plan, i, scene->at.y[i]);
        size = fmax(size, fabs(v[i]));
    }
    scene->moved.t = scene->at.t;
    for (int round = 0; round < POWER_ITERATIONS; round++) {
        double length = 0;
        for (int i = 0; i < n; i++)
            scene->moved.y[i] = scene->at.y[i] + 1e-7 * v[i];
        if (!inspector_function(scene->inspector, &scene->moved, f))
            break;
        for (int i = 0; i < n; i++)
            length = fmax(length, fabs(f[i] - scene->f[i]));
        radius = length / (1e-7 * size);
        for (int i = 0; i < n && length > 0; i++)
            v[i] = (f[i] - scene->f[i]) / length * size;
    }
    return radius;
}

static bool is_stiff_for_explicit(struct scene *scene)
{
    const struct integration *run = scene->run;
    if (scene->plan->def.type != IVP_ODE || run->stats.jac_evals || run->stats.lu ||
        run->h_fixed > 0 || !run->stats.accepted)
        return false;
    double radius = spectral_radius(scene), usual_h = elapsed(scene) / run->stats.accepted;
    if (!(radius * fmax(run->trail->last_h, usual_h) > 0.7))
        return false;
    return !fail(scene->failure, scene->failure->code,
                 "%s: the problem is stiff. Its fastest time scale is %.2g, and an explicit method "
                 "is stable only for steps of about that size. Use auto, radau or rodas.",
                 scene->what.text, 1 / radius);
}

static bool time_is_too_coarse(const struct scene *scene)
{
    if (!(fabs(scene->plan->def.t0) > 1e3 * elapsed(scene)))
        return false;
    return !fail(scene->failure, FAIL_STEP_TOO_SMALL,
                 "%s: t is so large that a step below %.2g is lost in rounding, and the solution "
                 "changes faster than that. Shift time so that it starts at t0 = 0. If that does "
                 "not help, f is singular at the start.",
                 scene->what.text, 2 * DBL_EPSILON * fabs(scene->at.t));
}

static bool slope_is_unbounded(const struct scene *scene)
{
    int worst = -1;
    double largest = 1e5;
    for (int i = 0; i < scene->plan->n; i++) {
        double size = typical_size(scene->plan, i, scene->at.y[i]);
        double pace = fabs(scene->slope[i]) * elapsed(scene) / size;
        if (pace > largest && scene->plan->def.index[i] == 1)
            largest = pace, worst = i;
    }
    if (worst < 0)
        return false;
    fail(scene->failure, FAIL_STEP_TOO_SMALL,
         "%s: %s = %.6g changes at the rate %.3g, too fast to follow. Its slope probably blows up "
         "at a singularity of the equations; check the model there, or try another tolerance.",
         scene->what.text, component_phrase(scene->plan, worst).text, scene->at.y[worst],
         scene->plan->direction * scene->slope[worst]);
    return blame(scene, worst);
}

static const char *general_advice(const struct scene *scene)
{
    const struct integration *run = scene->run;
    const struct solve_options *options = &scene->plan->options;
    double longest = run->h_fixed > 0 ? run->h_fixed : run->hmax;
    if (!run->trail->gave_up && run->trail->last_h >= 0.99 * longest)
        return "The steps are held down by h or hmax: allow longer ones.";
    if (!run->trail->gave_up)
        return "Loosen the tolerances, shorten the interval, or try another solver.";
    if (run->trail->cause == REJECTED_SINGULAR)
        return "The iteration matrix is singular whatever the step. Check that every unknown "
               "appears in an equation, and that no equation follows from the others.";
    if (run->h_fixed > 0)
        return "Try a smaller h, or a solver that chooses its steps.";
    if (options->rtol < 1e-12)
        return "The tolerance is near the limit of double precision: loosen rtol or atol.";
    if (scene->plan->def.type != IVP_ODE)
        return "Check that each variable has its right index, and that no algebraic equation "
               "jumps or becomes singular here. Or try another tolerance, or auto.";
    return "The solution or f may not be smooth here, or atol may be below the noise in f. Try "
           "another tolerance, or auto.";
}

static struct phrase ending(const struct integration *run, double t)
{
    struct phrase phrase;
    const char *what = "The step size became too small";
    enum failure_code code = run->failure.code;
    if (code == FAIL_MAX_STEPS) {
        snprintf(phrase.text, sizeof phrase.text,
                 "The limit of %ld steps (max_steps) was reached at t = %.10g", run->max_steps, t);
        return phrase;
    }
    if (code == FAIL_TIME_LIMIT)
        what = "The limit on CPU time was reached";
    else if (code == FAIL_NO_CONVERGENCE)
        what = "Newton's iteration failed to converge";
    else if (code != FAIL_STEP_TOO_SMALL || run->h_fixed > 0)
        what = "The solver could not go on";
    snprintf(phrase.text, sizeof phrase.text, "%s at t = %.10g", what, t);
    return phrase;
}

static void explain(const struct integration *run, struct arena *arena, struct failure *failure)
{
    const struct run_plan *plan = run->plan;
    struct scene scene = {.run = run,
                          .plan = plan,
                          .inspector = inspector_new(plan, arena),
                          .at = state_of_run(run, arena),
                          .moved = state_of_run(run, arena),
                          .failure = failure};
    scene.what = ending(run, scene.at.t);
    if (failure->code == FAIL_SOLVER_FAILED) /* a user's solver, with its own reason */
        snprintf(scene.what.text, sizeof scene.what.text, "%.190s", failure->message);
    scene.f = inspector_vector(scene.inspector);
    scene.slope = inspector_vector(scene.inspector);
    scene.has_f = inspector_prepare(scene.inspector, &scene.at) &&
                  inspector_function(scene.inspector, &scene.at, scene.f);
    bool from_f = plan->def.type == IVP_ODE && scene.has_f;
    for (int i = 0; i < plan->n; i++)
        scene.slope[i] = plan->direction * (from_f ? scene.f[i] : scene.at.yp[i]);

    enum failure_code code = failure->code;
    bool stalled = run->trail->gave_up && run->trail->cause != REJECTED_SINGULAR;
    bool explained = blows_up(&scene) || f_is_refused(&scene) ||
                     (scene.has_f && (meets_switch(&scene) || is_stiff_for_explicit(&scene))) ||
                     (stalled && (time_is_too_coarse(&scene) || slope_is_unbounded(&scene)));
    if (code == FAIL_SOLVER_FAILED)
        failure->code = code;
    else if (!explained)
        fail(failure, run->trail->gave_up && !stalled ? FAIL_SINGULAR_MATRIX : code, "%s. %s",
             scene.what.text, general_advice(&scene));
}

struct failure diagnose(const struct integration *run)
{
    struct failure failure = run->failure;
    if (run->trail->gave_up || failure.code == FAIL_MAX_STEPS || failure.code == FAIL_TIME_LIMIT) {
        struct arena *arena = child_arena(run->plan->arena);
        explain(run, arena, &failure);
        arena_release(arena);
    }
    failure.has_t = true;
    failure.t = plan_user_time(run->plan, run->t);
    return failure;
}
