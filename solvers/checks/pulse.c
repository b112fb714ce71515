/* A solver cannot know of a pulse in f that falls between its evaluations. So after the run, f is
 * sampled in time across each long step, with y held still. A sharp feature there is a suspect.
 * It is a missed pulse if a run with short steps parts from the first one just there. */
#include "solvers/checks/checks.h"

#include "solvers/driver/execute.h"
#include "solvers/driver/observer.h"
#include "solvers/driver/trail.h"

#include <string.h>

enum {
    SAMPLED_VALUES = 16384, /* samples times equations, which bounds the cost */
    FEWEST_SAMPLES = 256,
    SHORTEST_GAP = 12, /* samples: a shorter step is not searched */
    MOST_SUSPECTS = 8,
    TIMES_PER_SUSPECT = 4
};

static const double SHARPNESS = 4; /* of the largest second difference, over the mean one */

struct scan {
    const struct integration *run;
    const struct run_plan *plan;
    struct inspector *inspector;
    struct state at;
    int samples;
    double width;
    double *f[3]; /* the latest three samples */
    double *total, *peak;
    int *peak_at;

    int count; /* for each suspect: its step's start, the feature, just after it, the step's end */
    double times[MOST_SUSPECTS * TIMES_PER_SUSPECT];
};

static double time_of(const struct scan *scan, double sample)
{
    return plan_user_time(
        scan->plan, fmin(plan_start(scan->plan) + sample * scan->width, plan_end(scan->plan)));
}

static bool has_step_end(const struct scan *scan, int sample)
{
    int cells = TRAIL_CELLS / scan->samples;
    return trail_visited(scan->run->trail, sample * cells, cells);
}

static void add_differences(struct scan *scan, int sample)
{
    for (int i = 0; i < scan->plan->n; i++) {
        double middle = scan->f[1][i], bend = fabs(scan->f[0][i] - 2 * middle + scan->f[2][i]);
        scan->total[i] += bend + 1e-12 * fabs(middle);
        if (bend > scan->peak[i]) {
            scan->peak[i] = bend;
            scan->peak_at[i] = sample - 1;
        }
    }
}

/* Searches the samples from first up to end, in none of which a step ended. */
static void scan_gap(struct scan *scan, int first, int end)
{
    size_t bytes = scan->plan->n * sizeof(double);
    memset(scan->total, 0, bytes);
    memset(scan->peak, 0, bytes);
    int known = 0, last_change = -SHORTEST_GAP;
    for (int sample = first; sample < end; sample++) {
        double *f = scan->f[0];
        scan->f[0] = scan->f[1], scan->f[1] = scan->f[2], scan->f[2] = f;
        scan->at.t = time_of(scan, sample + 0.5);
        known = inspector_function(scan->inspector, &scan->at, f) ? known + 1 : 0;
        if (known >= 2 && memcmp(f, scan->f[1], bytes) != 0)
            last_change = sample;
        if (known >= 3 && last_change >= sample - 1)
            add_differences(scan, sample);
    }
    for (int i = 0; i < scan->plan->n; i++)
        if (scan->peak[i] * (end - first) > SHARPNESS * scan->total[i]) {
            double *times = scan->times + TIMES_PER_SUSPECT * scan->count++;
            times[0] = time_of(scan, first);
            times[1] = time_of(scan, scan->peak_at[i] + 0.5);
            times[2] = time_of(scan, scan->peak_at[i] + 3);
            times[3] = time_of(scan, end);
            return;
        }
}

static void list_suspects(struct scan *scan)
{
    for (int first = 0, sample = 0; sample <= scan->samples; sample++) {
        if (!has_step_end(scan, sample))
            continue;
        if (sample - first >= SHORTEST_GAP && scan->count < MOST_SUSPECTS)
            scan_gap(scan, first, sample);
        first = sample + 1;
    }
}

/* The largest difference of index 1 variables, in tolerances. */
static double gap_between(const struct run_plan *plan, const double *a, const double *b)
{
    double gap = 0;
    for (int i = 0; i < plan->n; i++)
        if (plan->def.index[i] == 1)
            gap = fmax(gap, fabs(a[i] - b[i]) / plan_tolerance(plan, i, b[i]));
    return gap;
}

static struct output solve_at(struct run_plan plan, struct scan *scan)
{
    plan.options.t_out = scan->times;
    plan.options.t_out_count = TIMES_PER_SUSPECT * scan->count;
    return observer_output(execute(&plan)->observer);
}

/* The time of the first suspect that proves to matter; NAN if none does. */
static double confirm(struct scan *scan, struct arena *arena)
{
    const struct run_plan *plan = scan->plan;
    struct run_plan careful = plan_variant(plan, plan_takes_hmax(plan) ? NULL : "radau5", arena);
    careful.options.hmax = scan->width;
    struct output coarse = solve_at(plan_variant(plan, NULL, arena), scan);
    struct output fine = solve_at(careful, scan);
    for (int k = 0; k + TIMES_PER_SUSPECT <= coarse.count; k += TIMES_PER_SUSPECT) {
        double gaps[TIMES_PER_SUSPECT];
        for (int j = 0; j < TIMES_PER_SUSPECT; j++) {
            size_t row = (size_t)(k + j) * plan->n;
            gaps[j] = k + j < fine.count ? gap_between(plan, coarse.y + row, fine.y + row) : 0;
        }
        if (fmax(fmax(gaps[1], gaps[2]), gaps[3]) > 30 * fmax(gaps[0], 1))
            return scan->times[k + 1];
    }
    return NAN;
}

struct missed_pulse find_missed_pulse(const struct integration *run)
{
    const struct run_plan *plan = run->plan;
    if (run->t == plan_start(plan))
        return (struct missed_pulse){0};
    struct arena *arena = child_arena(plan->arena);
    struct scan scan = {.run = run,
                        .plan = plan,
                        .inspector = inspector_new(plan, arena),
                        .at = state_of_run(run, arena),
                        .samples = TRAIL_CELLS,
                        .peak_at = ARENA_NEW(arena, int, plan->n)};
    while (scan.samples > FEWEST_SAMPLES && (double)scan.samples * plan->n > SAMPLED_VALUES)
        scan.samples /= 2;
    scan.width = (plan_end(plan) - plan_start(plan)) / scan.samples;
    for (int k = 0; k < 3; k++)
        scan.f[k] = inspector_vector(scan.inspector);
    scan.total = inspector_vector(scan.inspector);
    scan.peak = inspector_vector(scan.inspector);
    /* A component that has come to rest at zero would hide a pulse in a rate that multiplies it. */
    for (int i = 0; i < plan->n; i++)
        scan.at.y[i] = scan.at.y[i] != 0 ? scan.at.y[i] : plan->y0[i];

    if (inspector_prepare(scan.inspector, &scan.at))
        list_suspects(&scan);
    double t = scan.count ? confirm(&scan, arena) : NAN;
    arena_release(arena);
    return isnan(t) ? (struct missed_pulse){0} : (struct missed_pulse){t, scan.width};
}
