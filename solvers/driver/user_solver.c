/* The service's side of ivp_solver.h. The solver works on its own copies of t, y and the
 * tolerances, so that whatever it does after a stop leaves the result as it was. */
#include "solvers/driver/user_solver.h"

#include "solvers/driver/plan.h"
#include "solvers/driver/step_history.h"
#include "solvers/evaluation.h"
#include "solvers/ivp_solver.h"

#include <float.h>
#include <string.h>

enum { ASSUMED_ORDER = 3, LANDING_ULPS = 16 };

struct adapter {
    ivp_run public;
    ivp_problem problem; /* as the solver sees it */
    struct integration *run;
    struct arena *work_arena;
    struct step_history history;
    double t_max, landing_slack;

    struct real_lu *real[IVP_SLOTS];
    struct complex_lu *complex_lu[IVP_SLOTS];
    bool real_ready[IVP_SLOTS], complex_ready[IVP_SLOTS];
    bool has_jacobian;
    bool minds_form; /* it has asked for M, or varied y' */

    bool stopped;
    jmp_buf escape;
    char reason[240];
};

/* The routines of an ivp_problem carry no context. */
static struct adapter *current;

/* Every call of the service starts here, so a solver cannot go on after it was told to stop. */
static struct adapter *enter(void)
{
    if (!current->stopped && *current->run->interrupt) {
        fail(&current->run->failure, FAIL_TIME_LIMIT, "time_limit");
        current->stopped = true;
    }
    if (current->stopped)
        longjmp(current->escape, 1);
    return current;
}

/* A time that is beyond tend by more than rounding is the solver's choice, and is not clamped. */
static struct system *system_at(double t)
{
    struct adapter *adapter = enter();
    struct integration *run = adapter->run;
    run->system.t_max = t > run->tend + adapter->landing_slack ? INFINITY : adapter->t_max;
    return &run->system;
}

static _Noreturn void misuse(const char *what)
{
    fail(&current->run->failure, FAIL_SOLVER_FAILED, "The solver %s.", what);
    longjmp(current->escape, 1);
}

static void require_yprime(const double *yprime)
{
    if (!yprime)
        misuse("passed no yprime where it is needed. A residual and an IDE both depend on it");
}

/* The problem's routines. */

static void negate(double *values, size_t count)
{
    for (size_t e = 0; e < count; e++)
        values[e] = -values[e];
}

/* A refusal leaves NaN, so that a solver which overlooks it cannot succeed. */
static int status_of(bool evaluated, double *values)
{
    for (int i = 0; !evaluated && i < current->run->n; i++)
        values[i] = NAN;
    return evaluated ? 0 : -1;
}

static int residual(ivp_run *run, double t, const double *y, const double *yprime, double *r)
{
    (void)run;
    require_yprime(yprime);
    current->minds_form = current->minds_form || current->problem.type != IVP_IDE ||
                          memcmp(yprime, current->run->yp, current->run->n * sizeof *yprime) != 0;
    return status_of(system_residual(system_at(t), t, y, yprime, r), r);
}

static int feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    (void)neqn;
    if (current->problem.type != IVP_IDE)
        return status_of(system_f(system_at(t), t, y, f), f);
    int status = residual(NULL, t, y, yprime, f);
    negate(f, current->run->n);
    return status;
}

/* Reflected time turns the sign of df/dy for an ODE or a DAE, and of df/dy' for an IDE. */
static int evaluate_matrix(bool of_yp, int ldim, const struct jacobian_point *point, double *matrix)
{
    struct system *system = system_at(point->t);
    const ivp_problem *p = system->problem;
    int lower = of_yp ? p->mlmas : p->mljac, upper = of_yp ? p->mumas : p->mujac;
    if (ldim < (lower == IVP_FULL ? p->neqn : lower + upper + 1))
        misuse("called jeval or meval with too small an ldim. A full matrix needs neqn rows, and "
               "a band matrix as many as it has diagonals");
    if (p->type == IVP_IDE)
        require_yprime(point->yp);
    size_t size = (size_t)ldim * p->neqn;
    memset(matrix, 0, size * sizeof *matrix);
    struct problem_point at = system_problem_point(system, point->t, point->yp);
    int status = (of_yp ? p->meval : p->jeval)(ldim, p->neqn, at.t, point->y, at.yp, matrix);
    if (system->backward && of_yp == (p->type == IVP_IDE))
        negate(matrix, size);
    return status;
}

static int jeval(int ldim, int neqn, double t, const double *y, const double *yprime, double *dfdy)
{
    (void)neqn;
    enter()->run->stats.jac_evals++;
    return evaluate_matrix(false, ldim, &(struct jacobian_point){.t = t, .y = y, .yp = yprime},
                           dfdy);
}

static int meval(int ldim, int neqn, double t, const double *y, const double *yprime, double *mass)
{
    (void)neqn;
    current->minds_form = true;
    return evaluate_matrix(true, ldim, &(struct jacobian_point){.t = t, .y = y, .yp = yprime},
                           mass);
}

/* Linear algebra. */

static int jacobian(ivp_run *run, double t, const double *y, const double *yprime)
{
    (void)run;
    struct system *system = system_at(t);
    if (system->type == IVP_IDE)
        require_yprime(yprime);
    struct jacobian_point point = {.t = t, .y = y, .yp = yprime, .exact = true};
    current->has_jacobian = system_jacobian(system, &point);
    return current->has_jacobian ? 0 : -1;
}

static struct pencil *pencil_with_jacobian(void)
{
    if (!enter()->has_jacobian)
        misuse("used the Jacobian with no successful call of ivp_jacobian before");
    return system_pencil(&current->run->system);
}

static void mass_times(ivp_run *run, const double *x, double *out)
{
    (void)run;
    struct system *system = &enter()->run->system;
    current->minds_form = true;
    pencil_mass_times(system->type == IVP_IDE ? pencil_with_jacobian() : system_pencil(system), x,
                      out);
}

static void jacobian_times(ivp_run *run, const double *x, double *out)
{
    (void)run;
    pencil_jacobian_times(pencil_with_jacobian(), x, out);
}

static void count_lu(ivp_run *run)
{
    (void)run;
    enter()->run->stats.lu++;
}

static void require_slot(int slot, const bool *ready)
{
    enter()->minds_form = true;
    if (slot < 0 || slot >= IVP_SLOTS)
        misuse("named a slot outside 0 to IVP_SLOTS - 1");
    if (ready && !ready[slot])
        misuse("called for a solve with a slot that holds no successful factorization");
}

static int factor(ivp_run *run, int slot, double sigma)
{
    require_slot(slot, NULL);
    struct pencil *pencil = pencil_with_jacobian();
    if (!current->real[slot])
        current->real[slot] = real_lu_new(pencil);
    count_lu(run);
    current->real_ready[slot] = real_lu_factor(current->real[slot], sigma);
    return current->real_ready[slot] ? 0 : -1;
}

static void backsolve(ivp_run *run, int slot, double *b)
{
    (void)run;
    require_slot(slot, current->real_ready);
    real_lu_solve(current->real[slot], b);
}

static int factor_complex(ivp_run *run, int slot, double sigma_re, double sigma_im)
{
    require_slot(slot, NULL);
    struct pencil *pencil = pencil_with_jacobian();
    if (!current->complex_lu[slot])
        current->complex_lu[slot] = complex_lu_new(pencil);
    count_lu(run);
    current->complex_ready[slot] = complex_lu_factor(current->complex_lu[slot], sigma_re, sigma_im);
    return current->complex_ready[slot] ? 0 : -1;
}

static void backsolve_complex(ivp_run *run, int slot, double *b_re, double *b_im)
{
    (void)run;
    require_slot(slot, current->complex_ready);
    complex_lu_solve(current->complex_lu[slot], b_re, b_im);
}

/* Steps. */

/* An ODE's y' for the service's own use, which is not counted against the solver. */
static bool slope_at(struct integration *run, double t, const double *y, double *slope)
{
    long counted = run->stats.f_evals;
    bool evaluated = run->system.type == IVP_ODE && system_f(&run->system, t, y, slope);
    run->stats.f_evals = counted;
    return evaluated;
}

static void remember(struct adapter *adapter, double t, const double *y)
{
    struct integration *run = adapter->run;
    if (!run->needs_dense)
        return;
    struct history_node *node = step_history_add(&adapter->history, t, y);
    node->has_slope = !adapter->public.dense && slope_at(run, t, y, node->slope);
    adapter->history.stiff = run->stats.jac_evals > 0 || run->stats.lu > 0;
}

static void evaluate_own_dense(void *work, double t, double *y)
{
    ivp_run *public = work;
    public->dense(public, t, y);
}

/* Takes over the solver's t and y. */
static bool advance(struct adapter *adapter)
{
    struct integration *run = adapter->run;
    ivp_run *public = &adapter->public;
    double t = fabs(public->t - run->tend) <= adapter->landing_slack ? run->tend : public->t;
    if (!(t >= run->t && t <= run->tend))
        return fail(&run->failure, FAIL_SOLVER_FAILED,
                    "The solver went from t = %.17g to %.17g. It must move towards the end of its "
                    "interval, %.17g, and land on it without going past.",
                    run->t, public->t, run->tend);
    int bad = first_not_finite(public->y, run->n);
    if (bad >= 0) {
        fail(&run->failure, FAIL_NOT_FINITE,
             "The solver gave y(%d) = %g, which is not finite, for t = %.10g. It should reject "
             "such a step, and one in which feval returns -1, and try a smaller one.",
             bad + 1, public->y[bad], plan_user_time(run->plan, t));
        run->failure.component = bad + 1;
        return false;
    }
    if (t > run->t)
        remember(adapter, t, public->y);
    struct dense_output own = {evaluate_own_dense, public};
    struct dense_output ours = {step_history_evaluate, &adapter->history};
    return step_accepted(run, t, public->y, public->dense ? own : ours);
}

static int verdict(struct adapter *adapter, bool go_on)
{
    struct integration *run = adapter->run;
    if (go_on && run->stats.steps > run->max_steps) /* by a solver that lingers at tend */
        go_on = fail(&run->failure, FAIL_MAX_STEPS, "max_steps");
    adapter->stopped = !go_on;
    return !go_on;
}

static int accept(ivp_run *run)
{
    (void)run;
    return verdict(current, advance(enter()));
}

static int reject(ivp_run *run)
{
    (void)run;
    return verdict(current, step_rejected(enter()->run, INFINITY, REJECTED_ERROR_TEST));
}

static void explain(ivp_run *run, const char *reason)
{
    (void)run;
    memccpy(current->reason, reason ? reason : "", '\0', sizeof current->reason - 1);
}

static double *work(ivp_run *run, size_t count)
{
    (void)run;
    return ARENA_NEW(enter()->work_arena, double, count);
}

/* The method. */

static ivp_problem solver_view(const struct run_plan *plan, struct arena *arena)
{
    ivp_problem p = plan->def;
    double *tdisc = ARENA_NEW(arena, double, p.ndisc + 1);
    for (int k = 0; k < p.ndisc; k++)
        tdisc[k] = plan_boundary(plan, k + 1);
    p.t0 = plan_start(plan);
    p.tend = plan_end(plan);
    p.tdisc = tdisc;
    p.feval = feval;
    p.jeval = p.jeval ? jeval : NULL;
    p.meval = p.meval ? meval : NULL;
    p.solut = NULL;
    p.geval = NULL;
    p.nevents = 0;
    return p;
}

static void *create(struct integration *run)
{
    struct adapter *adapter = ARENA_NEW(run->arena, struct adapter, 1);
    adapter->run = run;
    adapter->problem = solver_view(run->plan, run->arena);
    adapter->work_arena = child_arena(run->arena);
    if (run->needs_dense)
        step_history_create(&adapter->history, run->n, run->arena);
    return adapter;
}

static double *lend(const struct adapter *adapter, const double *values)
{
    return arena_copy(adapter->work_arena, values, adapter->run->n, sizeof *values);
}

static void begin_interval(struct adapter *adapter)
{
    static const ivp_solver_host host = {
        accept,         reject, explain,   work,           residual,          jacobian, mass_times,
        jacobian_times, factor, backsolve, factor_complex, backsolve_complex, count_lu};
    struct integration *run = adapter->run;
    long counted = run->stats.f_evals;
    double guess = integration_first_step(run, ASSUMED_ORDER); /* which sets yp of an ODE */
    run->stats.f_evals = counted;

    arena_release(adapter->work_arena);
    adapter->work_arena->on_exhaustion = run->arena->on_exhaustion;
    adapter->public = (ivp_run){.host = &host,
                                .t = run->t,
                                .tend = run->tend,
                                .h0 = fmin(run->h0 > 0 ? run->h0 : guess, run->hmax),
                                .hmax = run->hmax,
                                .y = lend(adapter, run->y),
                                .yprime = lend(adapter, run->yp),
                                .rtol = lend(adapter, run->rtol),
                                .atol = lend(adapter, run->atol)};
    adapter->t_max = run->system.t_max;
    adapter->landing_slack = LANDING_ULPS * DBL_EPSILON * fmax(fabs(run->t), fabs(run->tend));
    adapter->history.count = 0;
    remember(adapter, run->t, run->y);
}

static void check_form_is_minded(const struct adapter *adapter)
{
    const struct integration *run = adapter->run;
    if (adapter->minds_form || run->system.type == IVP_ODE ||
        (run->system.type == IVP_DAE && pencil_mass_is_identity(run->system.pencil)))
        return;
    warn_user(run->warnings, "form_ignored",
              "The problem is %s, but the solver never %s. If it took the problem for y' = f, its "
              "answer is wrong. Have it look at p->type.",
              run->system.type == IVP_DAE ? "M y' = f(t, y)" : "f(t, y, y') = 0",
              run->system.type == IVP_DAE ? "asked for M" : "varied y'");
}

/* The solver may have moved on since its last ivp_accept, which then counts as no step. */
static void end_interval(struct adapter *adapter)
{
    struct integration *run = adapter->run;
    struct stats counted = run->stats;
    if (counted.accepted == 0 && adapter->public.t > run->t)
        warn_user(run->warnings, "steps_unreported",
                  "The solver never calls ivp_accept, so its steps are not counted, and plots, "
                  "output times and events are unreliable. Call it after each accepted step.");
    if (adapter->public.t != run->t || run->t == run->tend)
        advance(adapter);
    run->stats = counted;
    memcpy(run->yp, adapter->public.yprime, run->n * sizeof *run->yp);
}

static void integrate(void *work, struct integration *run)
{
    struct adapter *adapter = current = work;
    begin_interval(adapter);
    if (setjmp(adapter->escape) != 0)
        return;
    int status = run->plan->request->user_solver(&adapter->problem, &adapter->public);
    check_form_is_minded(adapter);
    if (adapter->stopped)
        return;
    if (status == 0) {
        end_interval(adapter);
        return;
    }
    integration_give_up(run, REJECTED_ERROR_TEST);
    fail(&run->failure, FAIL_SOLVER_FAILED, "The solver gave up at t = %.10g and returned %d%s%s.",
         plan_user_time(run->plan, run->t), status, *adapter->reason ? ": " : "", adapter->reason);
}

const struct method user_solver_method = {
    .create = create, .integrate = integrate, .open_interval = true};
