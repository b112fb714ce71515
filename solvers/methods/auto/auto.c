/* auto: an explicit method while an ODE is not stiff, and otherwise the implicit one of choice.c.
 * Where that fails, the run starts over with the next of a list of sturdier methods. */
#include "solvers/methods/auto/bdf.h"
#include "solvers/methods/auto/choice.h"
#include "solvers/methods/auto/pace.h"
#include "solvers/methods/auto/stiffness.h"
#include "solvers/methods/auto/verner.h"
#include "solvers/methods/methods.h"
#include "solvers/methods/radau/radau.h"
#include "solvers/methods/rodas.h"

#include <stdio.h>
#include <string.h>

enum {
    STIFF_STEPS = 10, /* explicit steps at the edge of stability, before the change */
    CALM_STEPS = 6,   /* in a row, that clear the count */
    FIRST_WINDOW = 1000,
    TRIAL_STEPS = 200,
    STEPS_PER_TEST = 16, /* implicit ones between tests for the end of stiffness */
    CALM_TESTS = 3       /* in a row, before the change back; doubled each time */
};

/* A bound on h |lambda|. The explicit method is stable up to 4.64. */
static const double EDGE_OF_STABILITY = 3;

/* Each has a stepper, or else is a method that takes whole intervals. */
static const struct {
    const char *name;
    const struct stepper *stepper;
    const struct method *method;
} engines[ENGINE_COUNT] = {[ENGINE_VERNER] = {"verner", &verner_stepper, NULL},
                           [ENGINE_RODAS] = {"rodas", &rodas_stepper, NULL},
                           [ENGINE_RADAU] = {"radau", &radau_stepper, NULL},
                           [ENGINE_BDF] = {"bdf", &bdf_stepper, NULL},
                           [ENGINE_MEBDF] = {"mebdfi", NULL, &method_mebdfi},
                           [ENGINE_PSIDE] = {"pside", NULL, &method_pside},
                           [ENGINE_WARY] = {"wary radau", &radau_stepper, NULL}};

static const enum engine fallbacks[] = {ENGINE_RADAU, ENGINE_BDF, ENGINE_PSIDE};

struct automatic {
    enum engine implicit;
    bool reviewed;
    bool has_failed;          /* then it keeps to one method */
    bool spent[ENGINE_COUNT]; /* has failed */
    bool noted[ENGINE_COUNT]; /* is named in the note on the present attempt */
    const char *conjunction;
    void *work[ENGINE_COUNT]; /* null until first used */
    struct stiffness stiffness;
    int calm_tests_needed;
    long window;         /* steps over which the pace is measured */
    enum engine crawler; /* has handed over to the wary method, which is on trial */
    double crawl_speed;
};

/* How far the current method is from handing over. */
struct watch {
    int stiff, calm;
    long steps;
};

static void note(struct integration *run, const char *text)
{
    size_t length = strlen(run->method_note);
    strncat(run->method_note + length, text, sizeof run->method_note - length - 1);
}

static void *new_work(struct integration *run, enum engine engine)
{
    switch (engine) {
    case ENGINE_VERNER:
        return verner_new(run);
    case ENGINE_RODAS:
        return rodas_new(run, true);
    case ENGINE_RADAU:
        return radau_new(run, (struct radau_rules){.most_stages = 7, .improved = true});
    case ENGINE_WARY:
        return radau_new(run, (struct radau_rules){.most_stages = 3, .wary = true});
    case ENGINE_BDF:
        return bdf_new(run);
    default:
        return engines[engine].method->create(run);
    }
}

static void *engage(struct automatic *automatic, struct integration *run, enum engine engine)
{
    if (!automatic->noted[engine]) {
        note(run, automatic->conjunction);
        note(run, engines[engine].name);
        automatic->noted[engine] = true;
        automatic->conjunction = " and ";
    }
    if (!automatic->work[engine])
        automatic->work[engine] = new_work(run, engine);
    return automatic->work[engine];
}

static bool has_turned_stiff(struct watch *watch, const struct verner *verner)
{
    if (verner_stiffness(verner) > EDGE_OF_STABILITY) {
        watch->calm = 0;
        return ++watch->stiff >= STIFF_STEPS;
    }
    if (++watch->calm >= CALM_STEPS)
        watch->stiff = 0;
    return false;
}

/* The h |lambda| below which explicit steps would be cheaper. It grows with what an implicit step
 * costs: little for BDF and for small systems. */
static double calm_bound(enum engine engine, int n)
{
    return engine == ENGINE_BDF ? 0.7 : n <= 12 ? 1.2 : EDGE_OF_STABILITY;
}

static bool has_calmed(struct automatic *automatic, struct watch *watch, struct integration *run,
                       double h)
{
    if (run->system.type != IVP_ODE || automatic->has_failed || ++watch->steps % STEPS_PER_TEST)
        return false;
    bool calm = h * stiffness_of_jacobian(&automatic->stiffness, run) <
                calm_bound(automatic->implicit, run->n);
    watch->calm = calm ? watch->calm + 1 : 0;
    if (watch->calm < automatic->calm_tests_needed)
        return false;
    automatic->calm_tests_needed *= 2;
    return true;
}

/* Whether stability would allow the interval in 100 explicit steps, or 1,000 for a large system. */
static bool starts_mildly(struct automatic *automatic, struct integration *run)
{
    return run->system.type == IVP_ODE && !automatic->has_failed &&
           stiffness_is_below(&automatic->stiffness, run,
                              (run->n <= 40 ? 400 : 4000) / (run->tend - run->t));
}

/* Limits of steps, time and memory hold for the run as a whole, and no other method has more. */
static bool is_method_at_fault(enum failure_code code)
{
    return code == FAIL_STEP_TOO_SMALL || code == FAIL_SINGULAR_MATRIX ||
           code == FAIL_NO_CONVERGENCE || code == FAIL_SOLVER_FAILED;
}

static enum engine end_trial(struct automatic *automatic)
{
    automatic->window *= 4;
    return automatic->crawler;
}

/* A method that crawls, as along a kink in a stiff f, hands over to the wary one. That keeps the
 * run for as long as it is much faster. */
static enum engine review_pace(struct automatic *automatic, const struct integration *run,
                               enum engine engine, struct pace *pace)
{
    double speed = pace_speed(pace, run);
    bool crawls = pace_is_crawl(pace, run);
    *pace = pace_start(run, automatic->window);
    if (automatic->has_failed || run->system.max_index > 1)
        return engine;
    if (engine == ENGINE_WARY)
        return speed > 10 * automatic->crawl_speed ? engine : end_trial(automatic);
    automatic->crawler = engine;
    automatic->crawl_speed = speed;
    return crawls ? ENGINE_WARY : engine;
}

/* Steps until another engine is due, and returns that. ENGINE_COUNT means that the run is over. */
static enum engine run_engine(struct automatic *automatic, struct integration *run,
                              enum engine engine, double *h)
{
    const struct stepper *stepper = engines[engine].stepper;
    void *work = engage(automatic, run, engine);
    struct watch watch = {0};
    struct pace pace = pace_start(run, engine == ENGINE_WARY ? TRIAL_STEPS : automatic->window);
    if (!stepper->start(work, run))
        return ENGINE_COUNT;
    while (stepper->step(work, run, h) && run->t < run->tend) {
        if (run->stats.steps >= pace.due) {
            enum engine next = review_pace(automatic, run, engine, &pace);
            if (next != engine)
                return next;
        } else if (engine == ENGINE_WARY) {
            continue;
        } else if (engine == ENGINE_VERNER) {
            if (has_turned_stiff(&watch, work))
                return automatic->implicit;
        } else if (!automatic->reviewed) {
            automatic->reviewed = true;
            automatic->implicit = review_choice(run, engine);
            if (automatic->implicit != engine)
                return automatic->implicit;
        } else if (has_calmed(automatic, &watch, run, *h)) {
            return ENGINE_VERNER;
        }
    }
    if (engine != ENGINE_WARY || run->is_wary || !is_method_at_fault(run->failure.code))
        return ENGINE_COUNT;
    integration_resume(run);
    return end_trial(automatic);
}

static void integrate_interval(struct automatic *automatic, struct integration *run)
{
    enum engine engine = starts_mildly(automatic, run) ? ENGINE_VERNER : automatic->implicit;
    if (engines[engine].stepper) {
        double h = stepper_first_step(engines[engine].stepper, run);
        while (engine != ENGINE_COUNT)
            engine = run_engine(automatic, run, engine, &h);
    } else if (run->system.type == IVP_ODE && !system_f(&run->system, run->t, run->y, run->yp)) {
        integration_give_up(run, REJECTED_REFUSAL);
    } else {
        engines[engine].method->integrate(engage(automatic, run, engine), run);
    }
}

static void fall_back(struct automatic *automatic, struct integration *run)
{
    automatic->spent[automatic->implicit] |= automatic->noted[automatic->implicit];
    size_t next = 0, count = sizeof fallbacks / sizeof *fallbacks;
    while (next < count && automatic->spent[fallbacks[next]])
        next++;
    if (next == count)
        return;

    char text[48];
    snprintf(text, sizeof text, " (failed at t = %.4g)", run->system.backward ? -run->t : run->t);
    note(run, text);
    memset(automatic->noted, 0, sizeof automatic->noted);
    automatic->conjunction = ", then ";
    automatic->implicit = fallbacks[next];
    automatic->spent[automatic->implicit] = automatic->has_failed = automatic->reviewed = true;
    integration_start_over(run);
}

/* At index 3 the error test sees positions alone in full, and their errors grow fast. */
static void tighten_tolerances(struct integration *run)
{
    double *tighter = ARENA_NEW(run->arena, double, 2L * run->n);
    for (int i = 0; i < run->n; i++) {
        double factor = run->rtol[i] > 1e-11 ? 0.1 : 1;
        tighter[i] = factor * run->rtol[i];
        tighter[run->n + i] = factor * run->atol[i];
    }
    run->rtol = tighter;
    run->atol = tighter + run->n;
}

static void *create(struct integration *run)
{
    struct automatic *automatic = ARENA_NEW(run->arena, struct automatic, 1);
    automatic->implicit = run->is_wary ? ENGINE_WARY : choose_implicit(run);
    automatic->has_failed = automatic->reviewed = run->is_wary;
    if (run->system.max_index == 3)
        tighten_tolerances(run);
    automatic->conjunction = "";
    automatic->window = FIRST_WINDOW;
    automatic->calm_tests_needed = CALM_TESTS;
    if (run->system.type == IVP_ODE)
        automatic->stiffness = stiffness_new(run);
    return automatic;
}

static void integrate(void *work, struct integration *run)
{
    integrate_interval(work, run);
    if (is_method_at_fault(run->failure.code) && !run->is_wary)
        fall_back(work, run);
}

const struct method method_auto = {.create = create, .integrate = integrate, .open_interval = true};
