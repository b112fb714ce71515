/* With J and f_t at (t, y) and E = M / (gamma h) - J, the stages are, for sums over j < i,
 *
 *     Y_i = y + sum a_ij U_j,      E U_i = f(t + c_i h, Y_i) + M (sum C_ij U_j) / h + h d_i f_t.
 *
 * The step ends at Y_s + U_s, and U_s is its error estimate. J is part of the formula, so it is
 * renewed at every point and must be exact. */
#include "solvers/methods/rodas.h"

#include "solvers/methods/one_step.h"
#include "solvers/methods/rodas_tableau.h"

enum { STAGES = RODAS_STAGES, MOST_SINGULAR = 5 };

enum interpolant { INTERPOLANT_UNMADE, INTERPOLANT_SOUND, INTERPOLANT_UNSOUND };

struct rodas {
    struct one_step step;
    struct real_lu *lu;
    double *u; /* the stages, ld apart */
    double *f_t, *stage_y, *carried, *scratch, *increments;
    double *k; /* the terms of the interpolant */
    enum interpolant interpolant;
};

struct rodas *rodas_new(struct integration *run, bool eager)
{
    struct rodas *rodas = ARENA_NEW(run->arena, struct rodas, 1);
    one_step_create(&rodas->step, run);
    rodas->step.eager = eager;
    size_t ld = rodas->step.ld;
    rodas->lu = real_lu_new(system_pencil(&run->system));
    rodas->u = ARENA_NEW(run->arena, double, (STAGES + 5) * ld);
    rodas->f_t = rodas->u + STAGES * ld;
    rodas->stage_y = rodas->f_t + ld;
    rodas->carried = rodas->stage_y + ld;
    rodas->scratch = rodas->carried + ld;
    rodas->increments = rodas->scratch + ld;
    if (run->needs_dense)
        rodas->k = ARENA_NEW(run->arena, double, RODAS_DENSE_TERMS *ld);
    return rodas;
}

/* The increments follow small components down, as the order needs, but not through a change of
 * sign. Algebraic equations have terms that cancel, and need a floor against rounding. */
static void set_increments(struct rodas *rodas)
{
    const struct one_step *step = &rodas->step;
    bool is_dae = step->system->type == IVP_DAE;
    for (int j = 0; j < step->n; j++) {
        double floor = is_dae ? 0.01 * step->atol[j] / step->rtol[j] : step->atol[j];
        double previous = step->accepted_h > 0 ? step->y_new[j] : step->h * step->f[j];
        rodas->increments[j] = 1e-8 * greater(greater(fabs(step->y[j]), fabs(previous)), floor);
    }
}

INLINE bool differentiate(struct rodas *rodas, int vectors)
{
    const struct one_step *step = &rodas->step;
    const ivp_problem *problem = step->system->problem;
    if (!problem->jeval || problem->jeval_approximate)
        set_increments(rodas);
    struct jacobian_point point = {
        .t = step->t, .y = step->y, .f = step->f, .dy = rodas->increments, .exact = true};
    if (!system_jacobian(step->system, &point))
        return false;

    /* The second point lies inside the step, so it never passes the end of the interval. */
    double from = greater(step->t, step->system->t_min);
    double delta = 1e-8 * sqrt(step->h * greater(fabs(step->t), step->h));
    point.t = lesser(from + greater(delta, 1e-15 * fabs(from)), step->t_new);
    step->system->stats->f_evals_jac += vectors > 0;
    if (!(vectors ? small_evaluate(step->system, point.t, step->y, rodas->f_t, vectors)
                  : system_function_for_jacobian(step->system, &point, rodas->f_t)))
        return false;
    double rate = point.t > from ? 1 / (point.t - from) : 0;
    for (int e = 0; e < small_length(step->ld, vectors); e += LANES)
        VEC(rodas->f_t + e) =
            (SMALL_F_AT(rodas->f_t, e, vectors) - SMALL_F_AT(step->f, e, vectors)) * rate;
    return true;
}

/* Y_i, and the part of the right-hand side that does not wait for f. */
INLINE void prepare_stage(struct rodas *rodas, int i, double h, int vectors)
{
    const struct one_step *step = &rodas->step;
    const struct pencil *pencil = step->system->pencil;
    const double *diagonal = pencil->mass_diagonal;
    int ld = small_length(step->ld, vectors);
    double rate = 1 / h, drift = h * rodas5p.d[i];
    for (int e = 0; e < ld; e += LANES) {
        vec y = VEC(step->y + e), sum = {0};
#pragma GCC unroll 8
        for (int j = 0; j < i; j++) {
            y += rodas5p.a[i][j] * VEC(rodas->u + j * ld + e);
            sum += rodas5p.C[i][j] * VEC(rodas->u + j * ld + e);
        }
        VEC(rodas->stage_y + e) = y;
        if (diagonal)
            VEC(rodas->carried + e) =
                sum * (rate * VEC(diagonal + e)) + drift * VEC(rodas->f_t + e);
        else
            VEC(rodas->scratch + e) = sum * rate;
    }
    if (diagonal)
        return;
    pencil_mass_times(pencil, rodas->scratch, rodas->carried);
    for (int e = 0; e < ld; e += LANES)
        VEC(rodas->carried + e) += drift * VEC(rodas->f_t + e);
}

/* The stages of a step from step->t to t_end, and its result. False if f is refused. */
INLINE bool take_stages(struct rodas *rodas, double t_end, double *y_end, int vectors)
{
    const struct one_step *step = &rodas->step;
    int ld = small_length(step->ld, vectors);
    double h = t_end - step->t, *u = rodas->u;
    for (int e = 0; e < ld; e += LANES)
        VEC(u + e) = SMALL_F_AT(step->f, e, vectors) + h * rodas5p.d[0] * VEC(rodas->f_t + e);
    small_solve(rodas->lu, u, NULL, ld, vectors);
#pragma GCC unroll 8
    for (int i = 1; i < STAGES; i++) {
        u += ld;
        prepare_stage(rodas, i, h, vectors);
        double t = rodas5p.c[i] == 1 ? t_end : step->t + rodas5p.c[i] * h;
        if (!small_f(step->system, t, rodas->stage_y, u, vectors))
            return false;
        small_solve(rodas->lu, u, rodas->carried, ld, vectors);
    }
    for (int e = 0; e < ld; e += LANES)
        VEC(y_end + e) = VEC(rodas->stage_y + e) + VEC(u + e);
    return true;
}

/* u(theta) = y + theta dy + theta (1 - theta) (K_1 + theta K_2 + theta^2 K_3) */
static void evaluate_interpolant(const struct rodas *rodas, double theta, double *y)
{
    const struct one_step *step = &rodas->step;
    const double *k1 = rodas->k, *k2 = k1 + step->ld, *k3 = k2 + step->ld;
    for (int i = 0; i < step->n; i++)
        y[i] = step->y[i] + theta * (step->y_new[i] - step->y[i] +
                                     (1 - theta) * (k1[i] + theta * (k2[i] + theta * k3[i])));
}

/* The error estimate does not govern the interpolant of algebraic or very stiff variables. Its
 * defect at the middle of the step does. */
static enum interpolant make_interpolant(struct rodas *rodas)
{
    const struct one_step *step = &rodas->step;
    int ld = step->ld;
    for (int m = 0; m < RODAS_DENSE_TERMS; m++)
        for (int i = 0; i < step->n; i++) {
            double sum = 0;
            for (int j = 0; j < STAGES; j++)
                sum += rodas5p.H[m][j] * rodas->u[j * ld + i];
            rodas->k[m * ld + i] = sum;
        }
    double *slope = rodas->carried, *defect = rodas->scratch;
    evaluate_interpolant(rodas, 0.5, rodas->stage_y);
    for (int i = 0; i < step->n; i++)
        slope[i] =
            (step->y_new[i] - step->y[i] + (rodas->k[ld + i] + rodas->k[2 * ld + i]) / 4) / step->h;
    if (!system_residual(step->system, step->t + step->h / 2, rodas->stage_y, slope, defect))
        return INTERPOLANT_UNSOUND;
    real_lu_solve(rodas->lu, defect);
    return one_step_error(step, defect, 0) <= 10 ? INTERPOLANT_SOUND : INTERPOLANT_UNSOUND;
}

/* Where the interpolant is unsound, a step of its own goes to t. This leaves the run's steps and
 * counts the same whatever output is asked for. */
static void interpolate(void *work, double t, double *y)
{
    struct rodas *rodas = work;
    const struct one_step *step = &rodas->step;
    struct stats counted = *step->system->stats;
    if (rodas->interpolant == INTERPOLANT_UNMADE)
        rodas->interpolant = make_interpolant(rodas);
    double h = t - step->t;
    if (rodas->interpolant == INTERPOLANT_UNSOUND && h > 1e-6 * step->h && t < step->t_new &&
        real_lu_factor(rodas->lu, 1 / (rodas5p.gamma * h)) &&
        take_stages(rodas, t, rodas->scratch, 0))
        memcpy(y, rodas->scratch, step->n * sizeof *y);
    else
        evaluate_interpolant(rodas, h / step->h, y);
    *step->system->stats = counted;
}

static bool start(void *work, struct integration *run)
{
    return one_step_start(&((struct rodas *)work)->step, run, RODAS_ORDER);
}

/* Sets the size of the next attempt, and the cause if this one fails. */
INLINE bool attempt_step(struct rodas *rodas, struct integration *run, double *h,
                         enum rejection *cause, int vectors)
{
    struct one_step *step = &rodas->step;
    *h = step->h / 2;
    *cause = REJECTED_SINGULAR;
    run->stats.lu++;
    if (!real_lu_factor(rodas->lu, 1 / (rodas5p.gamma * step->h)))
        return false;
    *cause = REJECTED_REFUSAL;
    if (!take_stages(rodas, step->t_new, step->y_new, vectors))
        return false;
    double error = one_step_error(step, rodas->u + (STAGES - 1) * step->ld, vectors);
    if (error <= 1 && !small_f(step->system, step->t_new, step->y_new, step->f_new, vectors))
        return false;
    *cause = REJECTED_ERROR_TEST;
    *h = one_step_next_h(step, error);
    return error <= 1;
}

INLINE bool take_step(struct rodas *rodas, struct integration *run, double *h, int vectors)
{
    struct one_step *step = &rodas->step;
    bool differentiated = false;
    for (int singular = 0;;) {
        step->t_new = step_target(run, h);
        step->h = *h;
        enum rejection cause = REJECTED_REFUSAL;
        differentiated = differentiated || differentiate(rodas, vectors);
        if (!differentiated) {
            *h /= 16;
        } else if (attempt_step(rodas, run, h, &cause, vectors)) {
            break;
        }
        step->retrying = true;
        if (!step_rejected(run, *h, cause))
            return false;
        if (cause == REJECTED_SINGULAR && ++singular == MOST_SINGULAR) {
            integration_give_up(run, cause);
            return false;
        }
    }
    if (run->system.type == IVP_DAE)
        for (int i = 0; i < step->n; i++)
            run->yp[i] = (step->y_new[i] - step->y[i]) / step->h;
    rodas->interpolant = INTERPOLANT_UNMADE;
    bool go_on =
        step_accepted(run, step->t_new, step->y_new, (struct dense_output){interpolate, rodas});
    one_step_move(step);
    return go_on;
}

VECTORISED static bool advance(void *work, struct integration *run, double *h)
{
    struct rodas *rodas = work;
    return EXPAND_SMALL(rodas->step.vectors, take_step, rodas, run, h);
}

const struct stepper rodas_stepper = {RODAS_ORDER - 1, start, advance};

static void *create(struct integration *run)
{
    return rodas_new(run, false);
}

static void integrate(void *work, struct integration *run)
{
    stepper_integrate(&rodas_stepper, work, run);
}

const struct method method_rodas = {
    .create = create, .integrate = integrate, .open_interval = true};
