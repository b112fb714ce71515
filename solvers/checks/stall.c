/* Where stiffness switches off, as when a diode closes, an implicit method goes on with a J that is
 * far too stiff. That shrinks Newton's increments and the error estimate alike, so steps pass that
 * have solved nothing. After the run, the stiffness of each equation is probed along its track. A
 * step on which one collapses is a suspect, and the worst suspects are solved again warily. */
#include "solvers/checks/checks.h"

#include "solvers/driver/execute.h"
#include "solvers/driver/track.h"
#include "solvers/jacobian/probe.h"
#include "solvers/linalg/simd.h"

#include <float.h>
#include <string.h>

enum { MOST_SUSPECTS = 40, POINTS_PER_PROBE = 6, STEPS_PER_RETRIAL = 2000, LONG_STEPS = 16 };

static const double COLLAPSE = 4;   /* the factor by which an equation's stiffness must fall */
static const double REACH = 1e-3;   /* of a probe, relative to y */
static const double WRONG = 10;     /* tolerances, by which a step must be off */
static const double NOTABLE = 0.25; /* of that: lesser errors that may add up */
static const double ADDED_UP = 3;   /* times that, by which they must be off together */

struct suspect {
    int point;
    double defect; /* a rough one, in tolerances */
};

struct audit {
    const struct run_plan *plan;
    const struct track *track;
    struct inspector *inspector;
    double *slope, *shift, *middle, *moved, *residual, *other;
    /* How each residual answers a shift of y: the lesser and the greater of its two sides. */
    double *softest, *stiffest;
    double *previous, *believed; /* stiffest at the last probe, and since J was last taken */
    double *drift;               /* the sum of the retraced steps' errors, in allowances */
    long jacobians;
    struct suspect suspects[MOST_SUSPECTS]; /* the worst first */
    long steps_left;                        /* for all retrials */
};

static bool residual_at(struct audit *audit, double t, const double *y, const double *yp, double *r)
{
    return system_residual(&audit->inspector->system, plan_user_time(audit->plan, t), y, yp, r);
}

static double chord_time(const struct audit *audit, int k)
{
    return track_at(audit->track, k)->t - track_at(audit->track, k - 1)->t;
}

/* A time just inside a step, since f may jump at its end. */
static double inside(double t, double towards)
{
    return t + copysign(lesser(4 * DBL_EPSILON * fabs(t), fabs(towards - t) / 4), towards - t);
}

/* The residual at y on the chord that ends at point k, and its answers to a shift of y. */
static bool probe_chord(struct audit *audit, int k, double t, const double *y)
{
    const struct run_plan *plan = audit->plan;
    const struct track_point *from = track_at(audit->track, k - 1), *to = track_at(audit->track, k);
    double rate = plan->direction / (to->t - from->t);
    for (int i = 0; i < plan->n; i++)
        audit->slope[i] = rate * (to->y[i] - from->y[i]);
    if (!isfinite(rate) || !residual_at(audit, t, y, audit->slope, audit->residual))
        return false;
    for (int side = 1; side >= -1; side -= 2) {
        for (int i = 0; i < plan->n; i++)
            audit->moved[i] = y[i] + side * audit->shift[i];
        if (!residual_at(audit, t, audit->moved, audit->slope, audit->other))
            return false;
        for (int i = 0; i < plan->n; i++) {
            double answer = fabs(audit->other[i] - audit->residual[i]);
            audit->softest[i] = side > 0 ? answer : lesser(audit->softest[i], answer);
            audit->stiffest[i] = side > 0 ? answer : greater(audit->stiffest[i], answer);
        }
    }
    return true;
}

static bool probe(struct audit *audit, int k)
{
    const struct track_point *to = track_at(audit->track, k);
    return probe_chord(audit, k, inside(to->t, track_at(audit->track, k - 1)->t), to->y);
}

/* One shift serves the whole run, so that answers can be compared. It is sized by a median of |y|.
 */
static void choose_shift(struct audit *audit)
{
    const struct run_plan *plan = audit->plan;
    const double *y[3];
    for (int k = 0; k < 3; k++)
        y[k] = track_at(audit->track, (k + 1) * (audit->track->count - 1) / 3)->y;
    for (int i = 0; i < plan->n; i++) {
        double a = fabs(y[0][i]), b = fabs(y[1][i]), c = fabs(y[2][i]);
        double median = greater(lesser(a, b), lesser(greater(a, b), c));
        audit->shift[i] = probe_jitter(i) * (REACH * median + plan->atol[i]);
    }
}

static bool has_collapsed(const struct audit *audit)
{
    for (int i = 0; i < audit->plan->n; i++)
        if (greater(audit->believed[i], audit->stiffest[i]) > COLLAPSE * audit->softest[i])
            return true;
    return false;
}

/* The largest residual, over what it takes to move y by its shift, among the rows that collapsed.
 * Stiffness that is small beside M / h does not hinder Newton's iteration. */
static double rough_defect(struct audit *audit, int k)
{
    const struct run_plan *plan = audit->plan;
    const struct track_point *to = track_at(audit->track, k);
    double h = chord_time(audit, k), worst = 0;
    for (int i = 0; i < plan->n; i++)
        audit->moved[i] = audit->slope[i] + audit->shift[i] / h;
    if (!residual_at(audit, inside(to->t, to->t - h), to->y, audit->moved, audit->other))
        return 0;
    for (int i = 0; i < plan->n; i++) {
        double inertia = fabs(audit->other[i] - audit->residual[i]);
        double answer = audit->softest[i] + inertia;
        if (greater(audit->believed[i], audit->stiffest[i]) >
            COLLAPSE * audit->softest[i] + inertia / 2)
            worst = greater(worst, (fabs(audit->residual[i]) + 1e-3 * answer) / (answer + DBL_MIN));
    }
    return worst;
}

/* A step that is listed again with a greater defect moves up. */
static void suspect(struct audit *audit, struct suspect new)
{
    int point = new.point;
    for (int k = 0; k < MOST_SUSPECTS; k++)
        if (new.defect > audit->suspects[k].defect) {
            struct suspect displaced = audit->suspects[k];
            audit->suspects[k] = new;
            if (displaced.point == point)
                return;
            new = displaced;
        }
}

/* The method's J dates from after the last probe but one at which the count was different. */
static void update_belief(struct audit *audit, int k)
{
    long jacobians = track_at(audit->track, k)->jacobians;
    for (int i = 0; i < audit->plan->n; i++) {
        double before = jacobians == audit->jacobians ? audit->believed[i] : audit->previous[i];
        audit->believed[i] = greater(before, audit->stiffest[i]);
        audit->previous[i] = audit->stiffest[i];
    }
    audit->jacobians = jacobians;
}

/* Stalled steps grow, as their error seems to be nil, or end in a sudden fall of h. Others are
 * probed only now and then. */
static int next_probe(const struct audit *audit, int last)
{
    int k = last + 1;
    while (last > 0 && k < last + POINTS_PER_PROBE && k < audit->track->count - 1 &&
           chord_time(audit, k) < 2 * lesser(chord_time(audit, last), chord_time(audit, k + 1)))
        k++;
    return k;
}

static void list_suspects(struct audit *audit)
{
    for (int last = 0; last < audit->track->count - 1;) {
        int next = next_probe(audit, last);
        if (probe(audit, next) && !(has_collapsed(audit) && rough_defect(audit, next) > 0))
            update_belief(audit, next);
        else
            for (int k = last + 1; k <= next; k++)
                if (probe(audit, k)) {
                    suspect(audit, (struct suspect){k, rough_defect(audit, k)});
                    update_belief(audit, k);
                }
        last = next;
    }
}

static double long_step(const struct run_plan *plan)
{
    return (plan_end(plan) - plan_start(plan)) / LONG_STEPS;
}

/* Within a long step, stiffness may switch off and on again. */
static void list_long_suspects(struct audit *audit)
{
    int n = audit->plan->n;
    for (int k = 1; k < audit->track->count; k++) {
        if (chord_time(audit, k) < long_step(audit->plan) || !probe(audit, k))
            continue;
        const struct track_point *from = track_at(audit->track, k - 1),
                                 *to = track_at(audit->track, k);
        memcpy(audit->believed, audit->softest, n * sizeof(double));
        for (int i = 0; i < n; i++)
            audit->middle[i] = (from->y[i] + to->y[i]) / 2;
        if (probe_chord(audit, k, (from->t + to->t) / 2, audit->middle) && has_collapsed(audit))
            suspect(audit, (struct suspect){k, INFINITY});
    }
}

static struct run_plan *wary_variant(const struct run_plan *plan, struct arena *arena)
{
    struct run_plan *wary = ARENA_NEW(arena, struct run_plan, 1);
    *wary = plan_variant(plan, "auto", arena);
    wary->is_wary = true;
    return wary;
}

/* Solves from point k - 1 to point k. No point is left out that ends an interval, unless the track
 * was thinned, so restarts are kept for that case. */
static const struct integration *retrace(const struct audit *audit, int k, struct arena *arena)
{
    const struct run_plan *plan = audit->plan;
    struct track_point *from = track_at(audit->track, k - 1), *to = track_at(audit->track, k);
    struct run_plan *wary = wary_variant(plan, arena);
    wary->options.max_steps = STEPS_PER_RETRIAL * (long)audit->track->stride;
    wary->def.t0 = plan_user_time(plan, inside(from->t, to->t));
    wary->def.tend = plan_user_time(plan, to->t);
    wary->def.nevents = wary->def.ndisc = 0;
    for (int d = plan->def.ndisc; d > 0; d--)
        if (plan_boundary(plan, d) > from->t && plan_boundary(plan, d) < to->t) {
            wary->def.tdisc = plan->def.tdisc + d - 1;
            wary->def.ndisc++;
        }
    wary->y0 = from->y;
    wary->yp0 = audit->slope;
    for (int i = 0; i < plan->n; i++)
        wary->yp0[i] = (to->y[i] - from->y[i]) / (to->t - from->t);
    return execute(wary);
}

/* Sound steps come near this too: error norms are means over the components, and some methods ease
 * tight tolerances. Over several steps, a fast change may also come a little early or late. */
static double allowance(const struct audit *audit, const struct integration *again, int i)
{
    const struct run_plan *plan = audit->plan;
    double easing = greater(1, 0.01 / cbrt(plan->rtol[i])), steps = audit->track->stride;
    double lag = (steps - 1) * plan->rtol[i] * (again->t - plan_start(again->plan));
    return WRONG * easing * (1 + sqrt(plan->n)) *
           (steps * plan_tolerance(plan, i, again->y[i]) + lag * fabs(again->yp[i]));
}

static bool is_visible(const struct track *track, int i, double error)
{
    double largest = 0;
    for (int k = 0; k < track->count; k++)
        largest = greater(largest, fabs(track_at(track, k)->y[i]));
    return fabs(error) > 0.01 * largest;
}

static struct stall confirm(struct audit *audit, int k)
{
    const struct run_plan *plan = audit->plan;
    struct arena *arena = child_arena(audit->inspector->arena);
    const struct integration *again = retrace(audit, k, arena);
    const struct track_point *to = track_at(audit->track, k);
    audit->steps_left -= again->stats.steps;
    struct stall stall = {0};
    double worst = 1;
    for (int i = 0; i < plan->n && !again->failure.code; i++) {
        double error = (to->y[i] - again->y[i]) / allowance(audit, again, i);
        audit->drift[i] += fabs(error) > NOTABLE ? error : 0;
        double excess = greater(fabs(error), fabs(audit->drift[i]) / ADDED_UP);
        if (excess > worst) {
            worst = excess;
            stall = (struct stall){i + 1, plan_user_time(plan, to->t), to->y[i], again->y[i],
                                   is_visible(audit->track, i, to->y[i] - again->y[i])};
        }
    }
    arena_release(arena);
    return stall;
}

bool stall_has_healed(const struct integration *run)
{
    const struct run_plan *plan = run->plan;
    struct arena *arena = child_arena(plan->arena);
    struct run_plan *wary = wary_variant(plan, arena);
    /* Two runs that step over the same pulse would agree. */
    wary->options.hmax = fmin(plan->options.hmax, long_step(plan) / 4);
    const struct integration *again = execute(wary);
    bool healed = !again->failure.code && !run->event_index && !again->event_index;
    for (int i = 0; i < plan->n && healed; i++)
        healed = fabs(run->y[i] - again->y[i]) <= WRONG * plan_tolerance(plan, i, again->y[i]);
    arena_release(arena);
    return healed;
}

struct stall find_stall(const struct integration *run)
{
    const struct run_plan *plan = run->plan;
    struct stall stall = {0};
    if (!run->track || run->track->count < 2)
        return stall;
    struct arena *arena = child_arena(plan->arena);
    struct audit audit = {
        .plan = plan, .track = run->track, .inspector = inspector_new(plan, arena)};
    double **vectors[] = {&audit.slope,    &audit.shift,   &audit.moved,    &audit.residual,
                          &audit.other,    &audit.softest, &audit.stiffest, &audit.previous,
                          &audit.believed, &audit.drift,   &audit.middle};
    for (size_t v = 0; v < sizeof vectors / sizeof *vectors; v++)
        *vectors[v] = inspector_vector(audit.inspector);
    struct state start = state_of_start(plan, arena);
    if (inspector_prepare(audit.inspector, &start)) {
        choose_shift(&audit);
        list_suspects(&audit);
        list_long_suspects(&audit);
    }
    audit.steps_left = STEPS_PER_RETRIAL + run->stats.steps / 4;
    for (int k = 0; k < MOST_SUSPECTS && audit.suspects[k].point; k++) {
        struct stall found = confirm(&audit, audit.suspects[k].point);
        if (!stall.component || found.is_visible)
            stall = found;
        if (stall.is_visible || audit.steps_left < 0)
            break;
    }
    arena_release(arena);
    return stall;
}
