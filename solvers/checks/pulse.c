/* A solver cannot know of a pulse in f that falls between its evaluations. So after the run, f is
 * sampled in time across each long step, with y held still. A sharp feature there is a suspect.
 * It is a missed pulse if a run with short steps parts from the first one just there. */
#include "solvers/checks/checks.h"

#include "solvers/driver/clock.h"
#include "solvers/driver/execute.h"
#include "solvers/driver/observer.h"
#include "solvers/driver/track.h"
#include "solvers/driver/trail.h"

#include <string.h>

enum {
    SAMPLED_VALUES = 16384, /* samples times equations, which bounds the cost */
    FEWEST_SAMPLES = 256,
    SHORTEST_GAP = 12, /* samples: a shorter step is not searched */
    MOST_SUSPECTS = 8
};

/* The times at which a suspect is looked at. */
enum { STEP_START, BEFORE_PEAK, PEAK, AFTER_PEAK, WELL_AFTER_PEAK, STEP_END, TIMES_PER_SUSPECT };

struct suspect {
    int component;
    double bend; /* its largest second difference */
    /* A corner, or the tail of what the solver met at an end of the step, matters only if it
     * changes the final values. */
    bool is_slight;
};

static const double MOST_SECONDS = 0.5;
static const double SHARPNESS = 4; /* of the largest second difference, over the mean one */

struct scan {
    const struct integration *run;
    const struct run_plan *plan;
    struct inspector *inspector;
    struct state at;
    int samples;
    double width;
    double *f[3];               /* the latest three samples */
    double *total, *net, *peak; /* of the second differences: sizes, signed values, the largest */
    int *peak_at;
    int point; /* of the run's track, at which y is held */

    int count;
    struct suspect suspects[MOST_SUSPECTS];
    double times[MOST_SUSPECTS * TIMES_PER_SUSPECT];
};

static double time_of(const struct scan *scan, double sample)
{
    return plan_user_time(
        scan->plan, fmin(plan_start(scan->plan) + sample * scan->width, plan_end(scan->plan)));
}

/* By the size of the problem. Only an f that is very dear for its size brings the clock into it. */
static void choose_samples(struct scan *scan)
{
    const struct stats *stats = &scan->run->stats;
    double seconds = stats->cpu_seconds / (double)(stats->f_evals + 1);
    for (int k = 0; k < 3 && seconds * TRAIL_CELLS > MOST_SECONDS; k++) {
        double start = cpu_clock();
        inspector_function(scan->inspector, &scan->at, scan->f[0]);
        seconds = fmin(seconds, cpu_clock() - start);
    }
    double most = fmin((double)SAMPLED_VALUES / scan->plan->n, MOST_SECONDS / seconds);
    scan->samples = TRAIL_CELLS;
    while (scan->samples > FEWEST_SAMPLES && scan->samples > most)
        scan->samples /= 2;
    scan->width = (plan_end(scan->plan) - plan_start(scan->plan)) / scan->samples;
}

static bool has_step_end(const struct scan *scan, int sample)
{
    int cells = TRAIL_CELLS / scan->samples;
    return trail_visited(scan->run->trail, sample * cells, cells);
}

static void add_differences(struct scan *scan, int sample)
{
    for (int i = 0; i < scan->plan->n; i++) {
        double middle = scan->f[1][i], second = scan->f[0][i] - 2 * middle + scan->f[2][i];
        double bend = fabs(second);
        scan->net[i] += second;
        scan->total[i] += bend + 1e-12 * fabs(middle);
        if (bend > scan->peak[i]) {
            scan->peak[i] = bend;
            scan->peak_at[i] = sample - 1;
        }
    }
}

/* Whether a diode opens depends on y, so y is held where the step began, if that is known. */
static void hold_y(struct scan *scan, int first)
{
    const struct track *track = scan->run->track;
    if (!track || !track->count)
        return;
    double t = plan_start(scan->plan) + first * scan->width;
    while (scan->point + 1 < track->count && track_at(track, scan->point + 1)->t <= t)
        scan->point++;
    const struct track_point *start = track_at(track, scan->point);
    if (start->t <= t - 2 * scan->width)
        return;
    for (int i = 0; i < scan->plan->n; i++)
        scan->at.y[i] = start->y[i] != 0 ? start->y[i] : scan->at.y[i];
}

/* Searches the samples from first up to end, in none of which a step ended. */
static void scan_gap(struct scan *scan, int first, int end)
{
    size_t bytes = scan->plan->n * sizeof(double);
    memset(scan->total, 0, bytes);
    memset(scan->net, 0, bytes);
    memset(scan->peak, 0, bytes);
    hold_y(scan, first);
    int known = 0, last_change = -SHORTEST_GAP;
    for (int sample = first; sample < end && !*scan->run->interrupt; sample++) {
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
            double *times = scan->times + TIMES_PER_SUSPECT * scan->count;
            double peak = scan->peak_at[i] + 0.5;
            const double samples[] = {first, peak - 1, peak, peak + 1, fmin(peak + 3, end), end};
            for (int j = 0; j < TIMES_PER_SUSPECT; j++)
                times[j] = time_of(scan, samples[j]);
            bool is_slight =
                peak < first + 2 || peak > end - 2 || fabs(scan->net[i]) > 0.5 * scan->total[i];
            scan->suspects[scan->count++] = (struct suspect){i, scan->peak[i], is_slight};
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

struct trial {
    struct output output; /* at the suspects' times */
    const double *y_end;
};

static struct trial solve_at(struct run_plan plan, struct scan *scan)
{
    plan.options.t_out = scan->times;
    plan.options.t_out_count = TIMES_PER_SUSPECT * scan->count;
    const struct integration *run = execute(&plan);
    return (struct trial){observer_output(run->observer), run->failure.code ? NULL : run->y};
}

static double *row_at(const struct scan *scan, struct output output, int suspect, int time)
{
    return output.y + (size_t)(suspect * TIMES_PER_SUSPECT + time) * scan->plan->n;
}

/* A feature may be there only because y was held still, as where y tracks a moving front. */
static bool lies_on_solution(struct scan *scan, struct output fine, int k)
{
    int i = scan->suspects[k].component;
    for (int j = 0; j < 3; j++) {
        struct state at = {scan->times[k * TIMES_PER_SUSPECT + BEFORE_PEAK + j],
                           row_at(scan, fine, k, BEFORE_PEAK + j), scan->at.yp};
        if (!inspector_function(scan->inspector, &at, scan->f[j]))
            return true;
    }
    return fabs(scan->f[0][i] - 2 * scan->f[1][i] + scan->f[2][i]) > 0.01 * scan->suspects[k].bend;
}

/* Within a long step the dense output alone can part from the solution, though only gradually. */
static bool was_missed(struct scan *scan, struct trial coarse, struct trial fine, int k)
{
    double gaps[TIMES_PER_SUSPECT], widest = 0;
    for (int j = 0; j < TIMES_PER_SUSPECT; j++) {
        gaps[j] = gap_between(scan->plan, row_at(scan, coarse.output, k, j),
                              row_at(scan, fine.output, k, j));
        widest = fmax(widest, gaps[j]);
    }
    double ordinary = 30 * fmax(gaps[STEP_START], 1);
    bool lasting = !fine.y_end || gap_between(scan->plan, coarse.y_end, fine.y_end) > ordinary;
    bool sudden = fabs(gaps[AFTER_PEAK] - gaps[BEFORE_PEAK]) > fmax(0.7 * widest, 10 * ordinary);
    if (widest <= ordinary || lasting || scan->suspects[k].is_slight)
        return widest > ordinary && lasting;
    return sudden || lies_on_solution(scan, fine.output, k);
}

/* The time of the first suspect that proves to matter; NAN if none does. */
static double confirm(struct scan *scan, struct arena *arena)
{
    const struct run_plan *plan = scan->plan;
    struct run_plan careful = plan_variant(plan, plan_takes_hmax(plan) ? NULL : "radau5", arena);
    careful.options.hmax = scan->width;
    careful.options.max_steps += 4L * scan->samples; /* kinks cost rejected steps */
    struct trial coarse = solve_at(plan_variant(plan, NULL, arena), scan);
    struct trial fine = solve_at(careful, scan);
    int reached = fine.output.count < coarse.output.count ? fine.output.count : coarse.output.count;
    for (int k = 0; coarse.y_end && k < reached / TIMES_PER_SUSPECT; k++)
        if (was_missed(scan, coarse, fine, k))
            return scan->times[k * TIMES_PER_SUSPECT + PEAK];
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
                        .peak_at = ARENA_NEW(arena, int, plan->n)};
    for (int k = 0; k < 3; k++)
        scan.f[k] = inspector_vector(scan.inspector);
    scan.total = inspector_vector(scan.inspector);
    scan.net = inspector_vector(scan.inspector);
    scan.peak = inspector_vector(scan.inspector);
    /* A component that has come to rest at zero would hide a pulse in a rate that multiplies it. */
    for (int i = 0; i < plan->n; i++)
        scan.at.y[i] = scan.at.y[i] != 0 ? scan.at.y[i] : plan->y0[i];

    if (inspector_prepare(scan.inspector, &scan.at)) {
        choose_samples(&scan);
        list_suspects(&scan);
    }
    double t = scan.count ? confirm(&scan, arena) : NAN;
    arena_release(arena);
    return isnan(t) ? (struct missed_pulse){0} : (struct missed_pulse){t, scan.width};
}
