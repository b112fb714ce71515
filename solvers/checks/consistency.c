/* The index and the start of a DAE or an IDE. A variable of index k makes the P of projection.h
 * grow like sigma^(k - 1). */
#include "solvers/checks/checks.h"

#include "solvers/checks/projection.h"
#include "solvers/jacobian/probe.h"

#include <stdio.h>

enum { SLOPE_SWEEPS = 200 };

static const double ROUNDED_INPUT = 1e-6; /* the relative error of values typed to a few digits */

/* The index. */

static bool refit_solver(const struct run_plan *plan, int variable, int index,
                         struct failure *failure)
{
    struct problem_info info = plan->request->problem->info;
    info.max_index = info.max_tested_index = index;
    if (plan->solver && !solver_fits(plan->solver, &info, failure)) {
        fail(failure, failure->code, "%s has index %d, which the problem does not declare. %.400s",
             component_phrase(plan, variable).text, index, failure->message);
        snprintf(failure->field, sizeof failure->field, "solver");
        return false;
    }
    warn_user(plan->warnings, "index_undeclared",
              "%s has index %d, but is declared with a lower one. The run uses the indices that "
              "were found; declare them in index (IND in Fortran).",
              component_phrase(plan, variable).text, index);
    return true;
}

/* Raises each declared index to the one that P shows at this rate. Returns the variable with the
 * highest of those raised, or -1. */
static int measure_index(struct projection *s, double rate, int *index)
{
    const double growth = 100;
    double *x = s->scratch, *low = s->jump, *high = s->slope_error;
    for (int j = 0; j < s->n; j++)
        x[j] = probe_jitter(j) * typical_size(s->plan, j, s->at.y[j]);
    if (!projection_factor(s, SIGMA_PER_RATE / growth * rate))
        return -1;
    projection_apply(s, x, low);
    if (!projection_factor(s, SIGMA_PER_RATE * rate))
        return -1;
    projection_apply(s, x, high);

    int worst = -1;
    for (int i = 0; i < s->n; i++) {
        double powers = log(fabs(high[i] / low[i])) / log(growth), whole = round(powers);
        index[i] = s->plan->def.index[i];
        if (!(fabs(powers - whole) < 0.05 && whole + 1 > index[i] && fabs(high[i]) > x[i]))
            continue;
        index[i] = (int)whole + 1;
        worst = worst < 0 || index[i] > index[worst] ? i : worst;
    }
    return worst;
}

/* A rate that acts through an algebraic equation, as with a tiny capacitance, looks like a higher
 * index until sigma passes it. *rate is raised in that case. */
static bool check_index(struct run_plan *plan, struct projection *s, double *rate,
                        struct failure *failure)
{
    int *index = ARENA_NEW(plan->arena, int, s->n);
    int worst = measure_index(s, *rate, index);
    if (worst < 0)
        return true;
    if (s->max_index == 1 &&
        measure_index(s, *rate * SIGMA_PER_RATE, ARENA_NEW(s->inspector->arena, int, s->n)) < 0) {
        *rate *= SIGMA_PER_RATE;
        return true;
    }
    /* Up to the highest index that is declared, how a variable is weighed is the author's choice.
     */
    bool declared = index[worst] <= s->max_index;
    s->index = index;
    s->max_index = declared ? s->max_index : index[worst];
    if (declared)
        return true;
    plan->true_index = index;
    if (plan->def.index_as_declared)
        return true;
    if (index[worst] > 3)
        return fail(failure, FAIL_INVALID_PROBLEM,
                    "%s has index %d, and no solver takes more than 3. Reduce the index by "
                    "differentiating the constraints.",
                    component_phrase(plan, worst).text, index[worst]);
    plan->def.index = index;
    return refit_solver(plan, worst, index[worst], failure);
}

/* The start. */

/* For a higher index: the y' that satisfies the differential equations, by Gauss-Seidel on the
 * least squares problem. One sweep is exact for a diagonal M. */
static void fit_slopes(struct projection *s)
{
    struct pencil_entries mass = pencil_mass(s->pencil);
    bool moving = projection_evaluate(s);
    for (int sweep = 0; sweep < SLOPE_SWEEPS && moving; sweep++) {
        moving = false;
        for (int j = 0; j < s->n; j++) {
            double along = 0, square = 0;
            for (int e = mass.column_start[j]; e < mass.column_start[j + 1]; e++) {
                along += mass.value[e] * s->r[mass.row[e]];
                square += mass.value[e] * mass.value[e];
            }
            if (square == 0)
                continue;
            s->at.yp[j] += along / square;
            moving |= fabs(along / square) > 1e-10 * fabs(s->at.yp[j]);
            for (int e = mass.column_start[j]; e < mass.column_start[j + 1]; e++)
                s->r[mass.row[e]] -= mass.value[e] * along / square;
        }
    }
}

/* A velocity that breaks the derivative of a constraint jumps in a step however short. */
static void check_hidden_constraints(struct projection *s, double rate)
{
    double *changes[] = {s->jump, s->slope_error};
    for (int k = 0; k < 2; k++) {
        double t = s->at.t + s->plan->direction / ((k ? 1e5 : 1e4) * rate), h = t - s->at.t;
        for (int i = 0; i < s->n; i++)
            s->scratch[i] = s->at.y[i] + h * s->at.yp[i];
        if (h == 0 || !projection_factor(s, 1 / h) ||
            !system_residual(&s->inspector->system, t, s->scratch, s->at.yp, changes[k]))
            return;
        real_lu_solve(s->lu, changes[k]);
    }
    struct pencil_entries mass = pencil_mass(s->pencil);
    for (int j = 0; j < s->n; j++) {
        bool differential = false;
        for (int e = mass.column_start[j]; e < mass.column_start[j + 1]; e++)
            differential |= mass.value[e] != 0;
        if (!differential || !(fabs(changes[0][j] - changes[1][j]) < 0.05 * fabs(changes[1][j])))
            changes[1][j] = 0;
    }
    struct excess jump = projection_excess(s, changes[1], 1e-4);
    if (jump.size <= 1)
        return;
    warn_user(s->plan->warnings, "inconsistent_start",
              "The initial values break the time derivative of a constraint, so %s is changed "
              "from %.10g to about %.4g. Check the initial velocities.",
              component_phrase(s->plan, jump.component).text, s->at.y[jump.component],
              s->at.y[jump.component] + changes[1][jump.component]);
    for (int j = 0; j < s->n; j++)
        s->at.y[j] += changes[1][j];
    fit_slopes(s);
}

static bool fail_inconsistent(int equation, double residual, const char *advice,
                              struct failure *failure)
{
    fail(failure, FAIL_INCONSISTENT,
         "The initial values are inconsistent: equation %d, f(%d), is off by %.3g. %s", equation,
         equation, fabs(residual), advice);
    failure->component = equation;
    return false;
}

static void warn_of_repair(struct projection *s, int equation, bool slope_was_wrong)
{
    const struct run_plan *plan = s->plan;
    for (int i = 0; i < s->n; i++)
        s->scratch[i] = s->at.y[i] - plan->y0[i];
    struct excess jump = projection_excess(s, s->scratch, ROUNDED_INPUT);
    if (jump.size > 1)
        warn_user(plan->warnings, "inconsistent_start",
                  "The initial values are inconsistent with equation %d and were repaired: %s is "
                  "changed from %.10g to %.10g. Give consistent values in init to choose for "
                  "yourself.",
                  equation, component_phrase(plan, jump.component).text, plan->y0[jump.component],
                  s->at.y[jump.component]);
    else if (slope_was_wrong && plan->def.type == IVP_IDE && plan->yp0_given &&
             !plan->def.inconsistent)
        warn_user(plan->warnings, "inconsistent_start",
                  "The initial y' is inconsistent with equation %d and was repaired. Correct it in "
                  "init, or declare it a guess (inconsistent = 1, or CONSIS = .FALSE.).",
                  equation);
}

static bool check_values(struct projection *s, double rate, struct failure *failure)
{
    const struct run_plan *plan = s->plan;
    if (!projection_evaluate(s) || !projection_factor(s, SIGMA_PER_RATE * rate))
        return true;
    projection_split(s);
    bool guessed = plan->def.inconsistent || !plan->yp0_given;
    bool y_wrong =
        projection_excess(s, s->jump, has_higher_index(s) ? ROUNDED_INPUT : 1e-11).size > 1;
    bool slope_wrong = projection_slope_doubt(s) > 1e-3;
    if (y_wrong || slope_wrong || (guessed && !has_higher_index(s))) {
        int equation = projection_worst_equation(s);
        double residual = s->r[equation - 1];
        if (has_higher_index(s) && !plan->def.inconsistent)
            return fail_inconsistent(equation, residual,
                                     "Correct them in init, or have them repaired by declaring "
                                     "them a guess (inconsistent = 1, or CONSIS = .FALSE.).",
                                     failure);
        if (!projection_repair(s))
            return fail_inconsistent(equation, residual,
                                     "Newton's method finds no consistent values near them. Give "
                                     "better ones for y and y' in init.",
                                     failure);
        warn_of_repair(s, equation, slope_wrong);
    }
    if (has_higher_index(s)) {
        if (guessed)
            fit_slopes(s);
        check_hidden_constraints(s, rate);
    }
    for (int i = 0; i < s->n; i++) {
        plan->y0[i] = s->at.y[i];
        plan->yp0[i] = plan->direction * s->at.yp[i];
    }
    return true;
}

/* Whether P drops anything. */
static bool has_algebraic_part(struct projection *s)
{
    double *x = s->scratch, *kept = s->jump;
    for (int j = 0; j < s->n; j++)
        x[j] = probe_jitter(j) * typical_size(s->plan, j, s->at.y[j]);
    projection_apply(s, x, kept);
    for (int j = 0; j < s->n; j++)
        if (fabs(x[j] - kept[j]) > 1e-3 * fabs(x[j]))
            return true;
    return false;
}

/* A start at which the matrices are singular or refused cannot be judged; the solver then says so.
 */
bool check_consistency(struct run_plan *plan, struct inspector *inspector, struct failure *failure)
{
    struct state start = state_of_start(plan, inspector->arena);
    struct projection s;
    if (!projection_begin(&s, inspector, &start))
        return true;
    double rate = projection_rate(&s);
    if (!check_index(plan, &s, &rate, failure) || !check_values(&s, rate, failure))
        return false;
    if (plan->def.ndisc && !has_higher_index(&s) && projection_factor(&s, SIGMA_PER_RATE * rate) &&
        has_algebraic_part(&s))
        plan->cross_restart = cross_restart;
    return true;
}
