#include "solvers/driver/verify.h"

#include "solvers/checks/checks.h"
#include "solvers/driver/execute.h"
#include "solvers/driver/score.h"
#include "solvers/methods/methods.h"

#include <stdio.h>

enum family { COLLOCATION, MULTISTEP, BLOCK, ROSENBROCK };

/* In the order of trial, until two of different families agree well enough. Looser runs come in
 * because a high index turns rounding errors into large ones at the tightest tolerances. */
static const struct attempt {
    const char *solver;
    enum family family;
    double tightening;
} ATTEMPTS[] = {{"radau", COLLOCATION, 1},    {"mebdfi", MULTISTEP, 1},    {"bimd", BLOCK, 1},
                {"radau", COLLOCATION, 1e-2}, {"mebdfi", MULTISTEP, 1e-2}, {"gamd", BLOCK, 1e-2},
                {"pside", COLLOCATION, 1},    {"rodas", ROSENBROCK, 1},    {"dassl", MULTISTEP, 1},
                {"radau5", COLLOCATION, 1e2}, {"mebdfi", MULTISTEP, 1e2},  {"gamd", BLOCK, 1e2},
                {"pside", COLLOCATION, 1e2}};

enum {
    ATTEMPT_COUNT = sizeof ATTEMPTS / sizeof *ATTEMPTS,
    MOST_SOLUTIONS = 6,
    SPARE_STEPS = 100000
};

static const double TIGHTEST_RTOL = 1e-14, REFERENCE_RTOL = 1e-12;

/* By how many digits the two tight solutions must agree beyond the estimate. With one digit, the
 * error of the better one moves the estimate by 0.05 or so. */
static const double LEAST_MARGIN = 1, AMPLE_MARGIN = 1.5;
static const double LEAST_REFERENCE_DIGITS = 3, AMPLE_REFERENCE_DIGITS = 9;

struct search {
    const struct run_plan *plan;
    const double *y; /* to be judged; null in the search for a reference */
    double hmax;
    long usual_steps; /* the most that a successful run has taken; 0 before the first */

    int count;
    const struct integration *solutions[ATTEMPT_COUNT];
    enum family families[ATTEMPT_COUNT];
    const struct integration *best, *partner, *failed;
    double agreement;
    bool out_of_time;
};

static const struct integration *solve_tightly(const struct search *search, const char *solver,
                                               double rtol)
{
    const struct run_plan *plan = search->plan;
    struct run_plan *tight = ARENA_NEW(plan->arena, struct run_plan, 1);
    *tight = plan_variant(plan, solver, plan->arena);
    plan_tighten(tight, rtol, 1);
    tight->def.index = plan->true_index;
    tight->options.hmax = search->hmax;
    if (search->usual_steps) /* so that a method that stalls leaves time for the next */
        tight->options.max_steps =
            lround(fmin(tight->options.max_steps, SPARE_STEPS + 100.0 * search->usual_steps));
    return execute(tight);
}

static bool fits(const struct run_plan *plan, const char *name)
{
    const struct solver_info *solver = solver_info_find(name);
    for (int i = 0; i < plan->n; i++)
        if (plan->true_index[i] > 1 && plan->true_index[i] > solver->max_index)
            return false;
    return solver->types & (1 << plan->def.type);
}

static void add_solution(struct search *search, const struct integration *run, enum family family)
{
    for (int k = 0; k < search->count; k++) {
        const struct integration *other = search->solutions[k];
        double agreement = score_mescd(search->plan, run->y, other->y);
        if (search->families[k] == family || (search->best && agreement <= search->agreement))
            continue;
        bool tighter = run->plan->options.rtol < other->plan->options.rtol;
        search->best = tighter ? run : other;
        search->partner = tighter ? other : run;
        search->agreement = agreement;
    }
    if (run->stats.steps > search->usual_steps)
        search->usual_steps = run->stats.steps;
    search->solutions[search->count] = run;
    search->families[search->count++] = family;
}

static double margin(const struct search *search)
{
    return search->agreement - score_mescd(search->plan, search->y, search->best->y);
}

static bool is_settled(const struct search *search)
{
    if (!search->best)
        return false;
    return search->count == MOST_SOLUTIONS || search->agreement > 14 ||
           (search->y ? margin(search) >= AMPLE_MARGIN
                      : search->agreement >= AMPLE_REFERENCE_DIGITS);
}

static void find_agreement(struct search *search, double rtol)
{
    for (const struct attempt *a = ATTEMPTS; a < ATTEMPTS + ATTEMPT_COUNT; a++) {
        double tolerance = fmax(rtol * a->tightening, TIGHTEST_RTOL);
        if (!fits(search->plan, a->solver))
            continue;
        const struct integration *run = solve_tightly(search, a->solver, tolerance);
        /* The user's run has had this check, but here there is none. */
        if (!search->y && !search->count && !run->failure.code) {
            struct missed_pulse pulse = find_missed_pulse(run);
            if (pulse.hmax > 0) {
                search->hmax = pulse.hmax;
                run = solve_tightly(search, a->solver, tolerance);
            }
        }
        search->out_of_time = run->failure.code == FAIL_TIME_LIMIT;
        if (!run->failure.code)
            add_solution(search, run, a->family);
        else if (!search->failed)
            search->failed = run;
        if (search->out_of_time || is_settled(search))
            return;
    }
}

#define SAY(verification, ...)                                                                     \
    snprintf((verification)->message, sizeof(verification)->message, __VA_ARGS__)

/* Describes the search. False, with the reason, if it has no two solutions to compare. */
static bool report(const struct search *search, struct verification *verification)
{
    *verification = (struct verification){.attempted = true, .mescd = NAN, .agreement = NAN};
    if (search->best) {
        verification->agreement = search->agreement;
        snprintf(verification->methods, sizeof verification->methods, "%s and %s",
                 search->best->plan->solver->name, search->partner->plan->solver->name);
        return true;
    }
    if (search->out_of_time || !search->failed)
        SAY(verification, "No estimate: the time ran out before two tight solutions were ready.");
    else
        SAY(verification, "No estimate: two tight solutions could not be had. %s failed: %.220s",
            search->failed->plan->solver->name, diagnose(search->failed).message);
    return false;
}

/* Variables of higher index are left aside: they never have many digits. */
static bool agree_broadly(const struct search *search)
{
    return score_index_one(search->plan, search->partner->y, search->best->y).digits >=
           LEAST_REFERENCE_DIGITS;
}

static void report_disagreement(const struct search *search, struct verification *verification)
{
    SAY(verification,
        "No estimate: tight solutions by %s disagree, sharing only %.1f digits%s. The problem may "
        "be so sensitive (chaotic, say) that no tolerance gives y at its end.",
        verification->methods, fmax(search->agreement, 0),
        search->out_of_time ? " when the time ran out" : "");
}

const double *verify_solution(const struct integration *run, struct verification *verification)
{
    const struct run_plan *plan = run->plan;
    const double *y = run->y;
    struct search search = {.plan = plan,
                            .y = y,
                            .hmax = plan->options.hmax,
                            .usual_steps = plan->options.h > 0 ? 0 : run->stats.steps};
    find_agreement(&search, fmax(fmin(1e-4 * plan->options.rtol, 1e-8), 10 * TIGHTEST_RTOL));
    if (!report(&search, verification))
        return NULL;
    double estimate = score_mescd(plan, y, search.best->y);
    if (margin(&search) >= LEAST_MARGIN && estimate < 15) {
        verification->mescd = estimate;
        SAY(verification,
            "An estimate, against much tighter solutions by %s, which agree to %.1f digits.",
            verification->methods, search.agreement);
        return search.best->y;
    }
    if (agree_broadly(&search)) {
        SAY(verification,
            "No estimate: the run agrees to %.1f digits with tighter solutions by %s, but they "
            "agree with each other to only %.1f, which is too few to judge it by.",
            estimate, verification->methods, search.agreement);
    } else {
        report_disagreement(&search, verification);
        warn_user(plan->warnings, "unverified", "%s", verification->message);
    }
    return NULL;
}

const struct integration *verify_reference(const struct run_plan *plan,
                                           struct verification *verification,
                                           struct failure *failure)
{
    const ivp_ladder *ladder = &plan->def.ladder;
    double last_rung = ladder->first_exponent + (double)ladder->m_max / ladder->steps_per_decade;
    double rtol = fmin(pow(10, -last_rung), plan->options.rtol) / 100;
    struct search search = {.plan = plan, .hmax = plan->options.hmax};
    find_agreement(&search, fmax(fmin(rtol, 1e-8), REFERENCE_RTOL));
    if (report(&search, verification)) {
        if (agree_broadly(&search)) {
            SAY(verification,
                "An estimated reference, from tight solutions by %s. They agree to %.1f digits, "
                "so more digits than that cannot be measured.",
                verification->methods, search.agreement);
            return search.best;
        }
        report_disagreement(&search, verification);
    }
    enum failure_code code = search.out_of_time              ? FAIL_TIME_LIMIT
                             : search.best || !search.failed ? FAIL_NO_CONVERGENCE
                                                             : search.failed->failure.code;
    fail(failure, code, "%s", verification->message);
    return NULL;
}

const struct integration *verify_roughly(const struct run_plan *plan)
{
    struct search search = {.plan = plan, .hmax = plan->options.hmax};
    return solve_tightly(&search, "radau5", fmax(fmin(plan->options.rtol, 1e-7), 1e-10));
}
