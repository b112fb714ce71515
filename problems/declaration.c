#include "problems/declaration.h"

#include <math.h>

enum { DEFAULT_MAX_EQUATIONS = 100000, DEFAULT_MAX_RESTARTS = 100000, MAX_EVENTS = 1000 };
enum { MAX_LADDER_RUNGS = 1000 };

#define INVALID(...) fail(failure, FAIL_INVALID_PROBLEM, __VA_ARGS__)

static bool check_required(const ivp_problem *p, int max_equations, struct failure *failure)
{
    if (p->type < IVP_ODE || p->type > IVP_IDE)
        return INVALID("type is %d. Set it to IVP_ODE, IVP_DAE or IVP_IDE.", p->type);
    if (p->neqn < 1 || p->neqn > max_equations)
        return INVALID("neqn is %d. The number of equations must be from 1 to %d.", p->neqn,
                       max_equations);
    if (!p->init)
        return INVALID("prob does not set init, the routine that gives the initial values.");
    if (!p->feval)
        return INVALID("prob does not set feval, the routine that evaluates f.");
    if (!isfinite(p->t0))
        return INVALID("t0 is %g. The start of the interval must be a finite number.", p->t0);
    if (!isfinite(p->tend - p->t0))
        return INVALID("tend is unset, NaN or infinite. Set it to the end of the interval, a "
                       "finite number.");
    if (p->nevents < 0 || p->nevents > MAX_EVENTS)
        return INVALID("nevents is %d. It must be from 0 to %d.", p->nevents, MAX_EVENTS);
    if (p->nevents > 0 && !p->geval)
        return INVALID("nevents is %d, but geval is not set.", p->nevents);
    return true;
}

/* Times that repeat, or that lie at an end of the interval, ask for nothing and are dropped. */
static bool normalize_restarts(ivp_problem *p, int max_restarts, struct arena *arena,
                               struct failure *failure)
{
    if (p->ndisc < 0 || p->ndisc > max_restarts)
        return INVALID("ndisc is %d. The number of restarts must be from 0 to %d.", p->ndisc,
                       max_restarts);
    if (p->ndisc > 0 && !p->tdisc)
        return INVALID("ndisc is %d, but tdisc is not set.", p->ndisc);
    double *times = ARENA_NEW(arena, double, p->ndisc + 1);
    double direction = p->tend < p->t0 ? -1 : 1, previous = p->t0;
    int count = 0;
    for (int k = 0; k < p->ndisc; k++) {
        double t = p->tdisc[k];
        if (!(direction * t >= direction * previous && direction * t <= direction * p->tend))
            return INVALID("Restart time %d in tdisc is %.15g, which is not between %.15g and "
                           "tend = %.15g. List the restart times in order, from t0 towards tend.",
                           k + 1, t, previous, p->tend);
        if (t != previous && t != p->tend)
            times[count++] = t;
        previous = t;
    }
    p->ndisc = count;
    p->tdisc = times;
    return true;
}

static bool normalize_band(int neqn, const char *matrix, int *lower, int *upper,
                           struct failure *failure)
{
    if (*lower >= neqn || (*lower == IVP_FULL && (*upper == IVP_FULL || *upper >= neqn))) {
        *lower = *upper = IVP_FULL;
        return true;
    }
    if (*lower >= 0 && *upper >= 0 && *upper < neqn)
        return true;
    return INVALID("ml%s is %d and mu%s is %d. For a band matrix set both, from 0 to neqn - 1 = "
                   "%d; for a full one set neither.",
                   matrix, *lower, matrix, *upper, neqn - 1);
}

static bool normalize_index(ivp_problem *p, struct arena *arena, struct failure *failure)
{
    int *index = ARENA_NEW(arena, int, p->neqn);
    for (int i = 0; i < p->neqn; i++) {
        int declared = p->index && p->type != IVP_ODE ? p->index[i] : 1;
        if (declared < 0 || declared > 3)
            return INVALID("The index of variable %d is %d, and must be from 0 to 3. Reduce a "
                           "higher index by differentiating the constraints.",
                           i + 1, declared);
        index[i] = declared ? declared : 1;
    }
    p->index = index;
    return true;
}

static bool check_components(int neqn, const char *field, int count, const int *list,
                             struct failure *failure)
{
    if (count < 0 || count > neqn || (count > 0 && !list))
        return INVALID("%s is declared with %d entries. It must be set, and have from 0 to neqn = "
                       "%d of them.",
                       field, count, neqn);
    for (int k = 0; k < count; k++)
        if (list[k] < 1 || list[k] > neqn)
            return INVALID("%s lists component %d. Components count from 1 to neqn = %d.", field,
                           list[k], neqn);
    return true;
}

static bool usable_size(double value)
{
    return value >= 0 && value < INFINITY;
}

static bool normalize_tolerances(ivp_problem *p, struct failure *failure)
{
    ivp_ladder *ladder = &p->ladder;
    if (ladder->steps_per_decade == 0 && ladder->m_max == 0) {
        if (ladder->first_exponent == 0)
            ladder->first_exponent = DEFAULT_LADDER.first_exponent;
        ladder->steps_per_decade = DEFAULT_LADDER.steps_per_decade;
        ladder->m_max = DEFAULT_LADDER.m_max;
    }
    if (ladder->steps_per_decade < 1 || ladder->m_max < 0 || ladder->m_max > MAX_LADDER_RUNGS ||
        !usable_size(ladder->first_exponent) || !usable_size(ladder->atol) ||
        !usable_size(ladder->atol_per_rtol) || !usable_size(ladder->h0) ||
        !usable_size(ladder->h0_per_rtol))
        return INVALID("The ladder needs steps_per_decade from 1, m_max from 0 to %d, and no "
                       "negative or infinite entry.",
                       MAX_LADDER_RUNGS);
    if (p->nuntested > 0 && !(p->untested_tolerance > 0 && p->untested_tolerance < INFINITY))
        return INVALID("untested lists components, so untested_tolerance must be positive.");
    return true;
}

bool declaration_normalize(struct problem *problem, const struct load_request *request,
                           struct arena *arena, struct failure *failure)
{
    ivp_problem *p = &problem->def;
    int max_equations = request->max_equations ? request->max_equations : DEFAULT_MAX_EQUATIONS;
    int max_restarts = request->max_restarts ? request->max_restarts : DEFAULT_MAX_RESTARTS;
    if (!p->name || !*p->name)
        p->name = "problem";
    if (p->type == IVP_ODE && p->meval)
        return INVALID("meval is set, but the type is IVP_ODE, which has no matrix M. For M y' = f "
                       "set type to IVP_DAE.");
    if (p->type == IVP_DAE && !p->meval)
        warn_user(&problem->warnings, "no_mass_matrix",
                  "The problem is a DAE without meval, so M is taken as the identity. Set meval "
                  "if some equations are algebraic.");
    if (p->geval && p->nevents == 0)
        warn_user(&problem->warnings, "events_unused",
                  "geval is set, but nevents is 0, so no event can stop the run. Set nevents.");
    return check_required(p, max_equations, failure) &&
           normalize_restarts(p, max_restarts, arena, failure) &&
           normalize_band(p->neqn, "jac", &p->mljac, &p->mujac, failure) &&
           normalize_band(p->neqn, "mas", &p->mlmas, &p->mumas, failure) &&
           normalize_index(p, arena, failure) &&
           check_components(p->neqn, "plot", p->nplot, p->plot, failure) &&
           check_components(p->neqn, "scd_components", p->nscd, p->scd_components, failure) &&
           check_components(p->neqn, "untested", p->nuntested, p->untested, failure) &&
           normalize_tolerances(p, failure);
}
