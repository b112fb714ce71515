/* The index and the start of a DAE or an IDE, both read from R = (sigma M - J)^-1 for a sigma far
 * above every rate of the problem.
 *
 * P = R sigma M then keeps the part of a vector that the differential equations govern. So of the
 * Newton correction d = R r, the part d - P d is the jump that y must make to satisfy the algebraic
 * equations, and sigma P d is the error of y'. A variable of index k makes P grow like
 * sigma^(k - 1). */
#include "solvers/checks/checks.h"

#include "solvers/jacobian/probe.h"

#include <float.h>
#include <stdio.h>
#include <string.h>

enum { MOST_ITERATIONS = 60, MOST_HALVINGS = 20, SLOPE_SWEEPS = 200 };

static const double SIGMA_PER_RATE = 1e6;
static const double ROUNDED_INPUT = 1e-6; /* the relative error of values typed to a few digits */

struct start {
    struct run_plan *plan;
    struct inspector *inspector;
    int n;
    const int *index; /* as declared or as found, whichever is higher */
    int max_index;
    struct pencil *pencil;
    struct real_lu *lu;
    double sigma;
    struct state at;
    double *r, *jump, *slope_error, *scratch;
};

/* The sum of each row's entries, weighed by the sizes of y. */
static double *row_sizes(const struct start *s, struct pencil_entries matrix)
{
    double *sizes = inspector_vector(s->inspector);
    for (int j = 0; j < s->n; j++)
        for (int e = matrix.column_start[j]; e < matrix.column_start[j + 1]; e++)
            sizes[matrix.row[e]] += fabs(matrix.value[e]) * typical_size(s->plan, j, s->at.y[j]);
    return sizes;
}

static double fastest_rate(const struct start *s)
{
    const double *mass = row_sizes(s, pencil_mass(s->pencil));
    const double *jacobian = row_sizes(s, pencil_jacobian(s->pencil));
    double rate = 1 / (plan_boundary(s->plan, 1) - plan_start(s->plan));
    for (int i = 0; i < s->n; i++)
        if (mass[i] > 0)
            rate = fmax(rate, jacobian[i] / mass[i]);
    return rate;
}

static bool factor(struct start *s, double sigma)
{
    s->sigma = sigma;
    return real_lu_factor(s->lu, sigma);
}

/* out = P x */
static void project(const struct start *s, const double *x, double *out)
{
    pencil_mass_times(s->pencil, x, out);
    for (int i = 0; i < s->n; i++)
        out[i] *= s->sigma;
    real_lu_solve(s->lu, out);
}

/* The index. */

static bool refit_solver(const struct start *s, int variable, int index, struct failure *failure)
{
    const struct run_plan *plan = s->plan;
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
static int measure_index(struct start *s, double rate, int *index)
{
    const double growth = 100;
    double *x = s->scratch, *low = s->jump, *high = s->slope_error;
    for (int j = 0; j < s->n; j++)
        x[j] = probe_jitter(j) * typical_size(s->plan, j, s->at.y[j]);
    if (!factor(s, SIGMA_PER_RATE / growth * rate))
        return -1;
    project(s, x, low);
    if (!factor(s, SIGMA_PER_RATE * rate))
        return -1;
    project(s, x, high);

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
static bool check_index(struct start *s, double *rate, struct failure *failure)
{
    int *index = ARENA_NEW(s->plan->arena, int, s->n);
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
    s->plan->true_index = index;
    if (s->plan->def.index_as_declared)
        return true;
    if (index[worst] > 3)
        return fail(failure, FAIL_INVALID_PROBLEM,
                    "%s has index %d, and no solver takes more than 3. Reduce the index by "
                    "differentiating the constraints.",
                    component_phrase(s->plan, worst).text, index[worst]);
    s->plan->def.index = index;
    return refit_solver(s, worst, index[worst], failure);
}

/* The start. */

static bool has_higher_index(const struct start *s)
{
    return s->max_index > 1;
}

static bool evaluate(struct start *s)
{
    return system_residual(&s->inspector->system, s->at.t, s->at.y, s->at.yp, s->r);
}

/* With a higher index only the jumps of index 1 variables mean anything. */
static void split_correction(struct start *s)
{
    memcpy(s->jump, s->r, s->n * sizeof(double));
    real_lu_solve(s->lu, s->jump);
    project(s, s->jump, s->slope_error);
    for (int i = 0; i < s->n; i++) {
        s->jump[i] = s->index[i] == 1 ? s->jump[i] - s->slope_error[i] : 0;
        s->slope_error[i] *= has_higher_index(s) ? 0 : s->sigma;
    }
}

struct excess {
    double size; /* NAN counts as infinite */
    int component;
};

/* The largest change of y, in units of its tolerance or of `least` times its size. */
static struct excess largest_change(const struct start *s, const double *change, double least)
{
    struct excess excess = {0, 0};
    for (int i = 0; i < s->n; i++) {
        double y = s->plan->y0[i];
        double unit = fmax(plan_tolerance(s->plan, i, y), least * typical_size(s->plan, i, y));
        double size = isnan(change[i]) ? INFINITY : fabs(change[i]) / unit;
        if (size > excess.size)
            excess = (struct excess){size, i};
    }
    return excess;
}

/* The error of y', beside the largest y'. */
static double slope_doubt(const struct start *s)
{
    double error = 0, size = 0;
    for (int i = 0; i < s->n; i++) {
        double weight = 1 / typical_size(s->plan, i, s->at.y[i]);
        double noise = 1e3 * DBL_EPSILON * s->sigma / SIGMA_PER_RATE;
        error = fmax(error, weight * fabs(s->slope_error[i]) - noise);
        size = fmax(size, weight * typical_slope(s->plan, i, &s->at));
    }
    return error / size;
}

/* The equation that is furthest from satisfied, algebraic ones first. From 1. */
static int worst_equation(const struct start *s)
{
    const double *mass = row_sizes(s, pencil_mass(s->pencil));
    const double *jacobian = row_sizes(s, pencil_jacobian(s->pencil));
    int worst = 0;
    double largest = 0;
    for (int i = 0; i < s->n; i++) {
        double size = fabs(s->r[i]) / (jacobian[i] + s->sigma * mass[i] + DBL_MIN);
        if (size > largest)
            largest = size, worst = i;
    }
    return worst + 1;
}

static void move(struct start *s, double part)
{
    for (int i = 0; i < s->n; i++) {
        s->at.y[i] += part * s->jump[i];
        s->at.yp[i] += part * s->slope_error[i];
    }
}

static double correction_size(const struct start *s)
{
    double size = 0;
    for (int i = 0; i < s->n; i++) {
        double change = fabs(s->jump[i]) + fabs(s->slope_error[i]) / s->sigma;
        size = fmax(size,
                    isnan(change) ? INFINITY : change / typical_size(s->plan, i, s->plan->y0[i]));
    }
    return size;
}

/* Takes as much of the correction as brings the next one down, by Deuflhard's natural test. */
static bool damped_move(struct start *s, struct start *trial)
{
    double size = correction_size(s);
    trial->sigma = s->sigma;
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        double part = ldexp(1, -halvings);
        for (int i = 0; i < s->n; i++) {
            trial->at.y[i] = s->at.y[i] + part * s->jump[i];
            trial->at.yp[i] = s->at.yp[i] + part * s->slope_error[i];
        }
        if (!evaluate(trial))
            continue;
        split_correction(trial);
        if (correction_size(trial) < size || size < 1e-13) {
            move(s, part);
            return true;
        }
    }
    return false;
}

static void take_vectors(struct start *s)
{
    s->r = inspector_vector(s->inspector);
    s->jump = inspector_vector(s->inspector);
    s->slope_error = inspector_vector(s->inspector);
    s->scratch = inspector_vector(s->inspector);
    s->at = state_of_start(s->plan, s->inspector->arena);
}

/* Newton's method, which keeps what the differential equations govern. */
static bool repair(struct start *s)
{
    struct start trial = *s;
    take_vectors(&trial);
    for (int m = 0; m < MOST_ITERATIONS; m++) {
        double jump = largest_change(s, s->jump, 1e-11).size, doubt = slope_doubt(s);
        if (!damped_move(s, &trial))
            return jump < 1 && doubt < 1e-3;
        if (jump < 1e-3 && doubt < 1e-7)
            return true;
        if (!evaluate(s) || !inspector_jacobian(s->inspector, &s->at) ||
            !factor(s, fmax(s->sigma, SIGMA_PER_RATE * fastest_rate(s))))
            return false;
        split_correction(s);
    }
    return largest_change(s, s->jump, 1e-11).size < 1;
}

/* For a higher index: the y' that satisfies the differential equations, by Gauss-Seidel on the
 * least squares problem. One sweep is exact for a diagonal M. */
static void fit_slopes(struct start *s)
{
    struct pencil_entries mass = pencil_mass(s->pencil);
    bool moving = evaluate(s);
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
static void check_hidden_constraints(struct start *s, double rate)
{
    double *changes[] = {s->jump, s->slope_error};
    for (int k = 0; k < 2; k++) {
        double t = s->at.t + s->plan->direction / ((k ? 1e5 : 1e4) * rate), h = t - s->at.t;
        for (int i = 0; i < s->n; i++)
            s->scratch[i] = s->at.y[i] + h * s->at.yp[i];
        if (h == 0 || !factor(s, 1 / h) ||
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
    struct excess jump = largest_change(s, changes[1], 1e-4);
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

static void warn_of_repair(struct start *s, int equation, bool slope_was_wrong)
{
    const struct run_plan *plan = s->plan;
    for (int i = 0; i < s->n; i++)
        s->scratch[i] = s->at.y[i] - plan->y0[i];
    struct excess jump = largest_change(s, s->scratch, ROUNDED_INPUT);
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

static bool check_values(struct start *s, double rate, struct failure *failure)
{
    const struct run_plan *plan = s->plan;
    if (!evaluate(s) || !factor(s, SIGMA_PER_RATE * rate))
        return true;
    split_correction(s);
    bool guessed = plan->def.inconsistent || !plan->yp0_given;
    bool y_wrong = largest_change(s, s->jump, has_higher_index(s) ? ROUNDED_INPUT : 1e-11).size > 1;
    bool slope_wrong = slope_doubt(s) > 1e-3;
    if (y_wrong || slope_wrong || (guessed && !has_higher_index(s))) {
        int equation = worst_equation(s);
        double residual = s->r[equation - 1];
        if (has_higher_index(s) && !plan->def.inconsistent)
            return fail_inconsistent(equation, residual,
                                     "Correct them in init, or have them repaired by declaring "
                                     "them a guess (inconsistent = 1, or CONSIS = .FALSE.).",
                                     failure);
        if (!repair(s))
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

/* A start at which the matrices are singular or refused cannot be judged; the solver then says so.
 */
bool check_consistency(struct run_plan *plan, struct inspector *inspector, struct failure *failure)
{
    struct start s = {.plan = plan,
                      .inspector = inspector,
                      .n = plan->n,
                      .index = plan->def.index,
                      .max_index = inspector->system.max_index};
    take_vectors(&s);
    if (!inspector_jacobian(inspector, &s.at))
        return true;
    s.pencil = system_pencil(&inspector->system);
    s.lu = real_lu_new(s.pencil);
    double rate = fastest_rate(&s);
    return check_index(&s, &rate, failure) && check_values(&s, rate, failure);
}
