/* Y_i = y + h sum a_ij k_j,   k_i = f(t + c_i h, Y_i),   y_new = y + h sum b_i k_i,
 * with the error estimate h sum e_i k_i. */
#include "solvers/methods/auto/verner.h"

#include "solvers/methods/auto/verner_tableau.h"
#include "solvers/methods/one_step.h"

enum { STAGES = VERNER_STAGES };

struct verner {
    struct one_step step;
    double *k;       /* the stages, ld apart */
    double *stage_y; /* the latest two */
    double *error;
    double *terms; /* the sums over P and over Q of the interpolant */
    bool terms_made, exact_output;
    double stiffness;
};

struct verner *verner_new(struct integration *run)
{
    struct verner *verner = ARENA_NEW(run->arena, struct verner, 1);
    one_step_create(&verner->step, run);
    verner->step.eager = true;
    size_t ld = verner->step.ld;
    verner->k = ARENA_NEW(run->arena, double, (STAGES + 5) * ld);
    verner->stage_y = verner->k + STAGES * ld;
    verner->error = verner->stage_y + 2 * ld;
    verner->terms = verner->error + ld;
    verner->exact_output = run->needs_exact_dense;
    return verner;
}

/* sum weight_j k_j over j < count, for the components from e on */
#define ADD_STAGES(sum, weight, count)                                                             \
    _Pragma("GCC unroll 10") for (int j = 0; j < (count); j++) if ((weight)[j] != 0)(sum) +=       \
        (weight)[j] * VEC(k + j * ld + e)

/* The stages of a step from step->t to t_end, its result and its error. False if f is refused. */
INLINE bool take_stages(struct verner *verner, double t_end, double *y_end, int vectors)
{
    const struct one_step *step = &verner->step;
    int ld = small_length(step->ld, vectors);
    double h = t_end - step->t, *k = verner->k;
    for (int e = 0; e < ld; e += LANES)
        VEC(k + e) = SMALL_F_AT(step->f, e, vectors);
#pragma GCC unroll 10
    for (int i = 1; i < STAGES; i++) {
        double *stage_y = verner->stage_y + i % 2 * ld;
        for (int e = 0; e < ld; e += LANES) {
            vec sum = {0}, latest = SMALL_F_AT(k, (i - 1) * ld + e, vectors);
            VEC(k + (i - 1) * ld + e) = latest;
            ADD_STAGES(sum, vern7.a[i], i - 1);
            VEC(stage_y + e) = VEC(step->y + e) + (h * sum + h * vern7.a[i][i - 1] * latest);
        }
        double t = vern7.c[i] == 1 ? t_end : step->t + vern7.c[i] * h;
        if (!small_f(step->system, t, stage_y, k + i * ld, vectors))
            return false;
    }
    for (int e = 0; e < ld; e += LANES) {
        vec sum = {0}, error = {0};
        VEC(k + (STAGES - 1) * ld + e) = SMALL_F_AT(k, (STAGES - 1) * ld + e, vectors);
        ADD_STAGES(sum, vern7.b, STAGES);
        ADD_STAGES(error, vern7.e, STAGES);
        VEC(y_end + e) = VEC(step->y + e) + h * sum;
        VEC(verner->error + e) = h * error;
    }
    return true;
}

static void make_terms(struct verner *verner)
{
    const struct one_step *step = &verner->step;
    const double *weights[] = {vern7.P, vern7.Q};
    for (int m = 0; m < 2; m++)
        for (int i = 0; i < step->n; i++) {
            double sum = weights[m][STAGES] * step->f_new[i];
            for (int j = 0; j < STAGES; j++)
                sum += weights[m][j] * verner->k[j * step->ld + i];
            verner->terms[m * step->ld + i] = step->h * sum;
        }
    verner->terms_made = true;
}

/* The interpolant has order 5, which is ample for a plot. Output times and events get a step of
 * their own, which is not counted, so that the counts are the same whatever output is asked for. */
static void interpolate(void *work, double t, double *y)
{
    struct verner *verner = work;
    const struct one_step *step = &verner->step;
    if (!verner->terms_made)
        make_terms(verner);
    if (verner->exact_output && t < step->t_new) {
        struct stats counted = *step->system->stats;
        bool reached = take_stages(verner, t, verner->stage_y, 0);
        *step->system->stats = counted;
        if (reached) {
            memcpy(y, verner->stage_y, step->n * sizeof *y);
            return;
        }
    }
    double h = step->h, theta = (t - step->t) / h, rest = 1 - theta;
    const double *p = verner->terms, *q = p + step->ld;
    for (int i = 0; i < step->n; i++) {
        double change = step->y_new[i] - step->y[i];
        double hermite = rest * (h * step->f[i] - change) + theta * (change - h * step->f_new[i]);
        y[i] = step->y[i] + theta * change +
               theta * rest * (hermite + theta * rest * (p[i] + theta * q[i]));
    }
}

/* The last two stages share their time, so their difference is that of J on a small vector. */
INLINE double measure_stiffness(const struct verner *verner, int vectors)
{
    const struct one_step *step = &verner->step;
    int ld = small_length(step->ld, vectors);
    const double *k = verner->k + (STAGES - 2) * ld;
    vec of_k = {0}, of_y = {0};
    for (int e = 0; e < ld; e += LANES) {
        vec weight = 1 / (VEC(step->atol + e) + VEC(step->rtol + e) * VEC_ABS(VEC(step->y + e)));
        vec dk = (VEC(k + ld + e) - VEC(k + e)) * weight;
        vec dy = (VEC(verner->stage_y + ld + e) - VEC(verner->stage_y + e)) * weight;
        of_k += dk * dk;
        of_y += dy * dy;
    }
    return VEC_SUM(of_y) > 0 ? step->h * sqrt(VEC_SUM(of_k) / VEC_SUM(of_y)) : 0;
}

static bool start(void *work, struct integration *run)
{
    return one_step_start(&((struct verner *)work)->step, run, VERNER_ORDER);
}

INLINE bool take_step(struct verner *verner, struct integration *run, double *h, int vectors)
{
    struct one_step *step = &verner->step;
    for (;;) {
        step->t_new = step_target(run, h);
        step->h = *h;
        bool evaluated = take_stages(verner, step->t_new, step->y_new, vectors);
        double error = evaluated ? one_step_error(step, verner->error, vectors) : INFINITY;
        if (error <= 1)
            evaluated = small_f(step->system, step->t_new, step->y_new, step->f_new, vectors);
        *h = one_step_next_h(step, evaluated ? error : INFINITY);
        if (evaluated && error <= 1)
            break;
        if (!step_rejected(run, *h, evaluated ? REJECTED_ERROR_TEST : REJECTED_REFUSAL))
            return false;
    }
    verner->stiffness = measure_stiffness(verner, vectors);
    verner->terms_made = false;
    bool go_on =
        step_accepted(run, step->t_new, step->y_new, (struct dense_output){interpolate, verner});
    one_step_move(step);
    return go_on;
}

VECTORISED static bool advance(void *work, struct integration *run, double *h)
{
    struct verner *verner = work;
    return EXPAND_SMALL(verner->step.vectors, take_step, verner, run, h);
}

const struct stepper verner_stepper = {VERNER_ORDER - 1, start, advance};

double verner_stiffness(const struct verner *verner)
{
    return verner->stiffness;
}
