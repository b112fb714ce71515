/* Sparse factorizations, by replaying a plan. At the sizes met here that is two to three times
 * quicker than klu_refactor. The pivots are watched, and chosen again when they decay. */
#include "solvers/linalg/dense_kernels.h"
#include "solvers/linalg/simd.h"
#include "solvers/linalg/sparse_planner.h"

#include <string.h>

struct sparse_lu {
    int n;
    bool is_complex;
    struct sparse_plan *plan; /* kept while these factors are in use */
    double *value;            /* by slot, paired if complex; the pivots as reciprocals */
    int capacity;
    double *work;

    /* Instead of a plan. The ordering is a copy, as the planner's may be replaced meanwhile. */
    klu_numeric *klu_factors;
    klu_symbolic klu_ordering;
    klu_common klu_settings;
};

static void drop_factors(void *object)
{
    struct sparse_lu *lu = object;
    sparse_plan_release(lu->plan);
    lu->plan = NULL;
    if (lu->klu_factors)
        klu_free_numeric(&lu->klu_factors, &lu->klu_settings);
}

static void *create(struct pencil *pencil, bool is_complex)
{
    struct sparse_lu *lu = ARENA_NEW(pencil->arena, struct sparse_lu, 1);
    lu->n = pencil->n;
    lu->is_complex = is_complex;
    lu->work = ARENA_NEW(pencil->arena, double, (is_complex ? 2 : 1) * lu->n);
    klu_defaults(&lu->klu_settings);
    arena_defer(pencil->arena, drop_factors, lu);
    return lu;
}

/* A pair is a complex number here. */
INLINE pair times(pair a, pair b)
{
    return a[0] * b + a[1] * (pair){-b[1], b[0]};
}

/* Both return false if a pivot has decayed. */
VECTORISED static bool replay_real(const struct sparse_plan *plan, const struct pencil *pencil,
                                   double sigma, double *restrict value)
{
    memset(value, 0, plan->slots * sizeof *value);
    for (int e = 0, count = sparse_count(&pencil->jacobian); e < count; e++)
        value[plan->jacobian_slot[e]] = -pencil->jacobian.value[e];
    for (int e = 0, count = sparse_count(&pencil->mass); e < count; e++)
        value[plan->mass_slot[e]] += sigma * pencil->mass.value[e];

    const int *updated = plan->updated;
    for (int k = 0; k < plan->n; k++) {
        if (!usable_pivot(fabs(value[k])))
            return false;
        double reciprocal = value[k] = 1 / value[k];
        int u_begin = plan->u_start[k], u_end = plan->u_start[k + 1];
        for (int e = plan->below_start[k]; e < plan->below_start[k + 1]; e++) {
            int l = plan->below[e].slot;
            double multiplier = value[l] *= reciprocal;
            if (!(fabs(multiplier) <= plan->below[e].limit))
                return false;
            for (int u = u_begin; u < u_end; u++)
                value[*updated++] -= multiplier * value[u];
        }
        for (int u = u_begin; u < u_end; u++)
            value[u] *= reciprocal;
    }
    return true;
}

VECTORISED static bool replay_complex(const struct sparse_plan *plan, const struct pencil *pencil,
                                      pair sigma, pair *restrict value)
{
    memset(value, 0, plan->slots * sizeof *value);
    for (int e = 0, count = sparse_count(&pencil->jacobian); e < count; e++)
        value[plan->jacobian_slot[e]] = (pair){-pencil->jacobian.value[e], 0};
    for (int e = 0, count = sparse_count(&pencil->mass); e < count; e++)
        value[plan->mass_slot[e]] += sigma * pencil->mass.value[e];

    const int *updated = plan->updated;
    for (int k = 0; k < plan->n; k++) {
        if (!usable_pivot(fabs(value[k][0]) + fabs(value[k][1])))
            return false;
        double re = 0, im = 0;
        complex_reciprocal(value[k][0], value[k][1], &re, &im);
        pair reciprocal = value[k] = (pair){re, im};
        int u_begin = plan->u_start[k], u_end = plan->u_start[k + 1];
        for (int e = plan->below_start[k]; e < plan->below_start[k + 1]; e++) {
            int l = plan->below[e].slot;
            pair multiplier = value[l] = times(value[l], reciprocal);
            if (!(fabs(multiplier[0]) + fabs(multiplier[1]) <= plan->below[e].limit))
                return false;
            pair turned = {-multiplier[1], multiplier[0]};
            for (int u = u_begin; u < u_end; u++)
                value[*updated++] -= value[u][0] * multiplier + value[u][1] * turned;
        }
        for (int u = u_begin; u < u_end; u++)
            value[u] = times(value[u], reciprocal);
    }
    return true;
}

static bool replay(struct sparse_lu *lu, struct pencil *pencil, struct shift sigma)
{
    struct sparse_plan *plan = pencil->planner->plan;
    plan->users++;
    drop_factors(lu);
    lu->plan = plan;
    if (plan->slots > lu->capacity) {
        lu->capacity = lu->capacity ? plan->slots + plan->slots / 2 : plan->slots;
        lu->value = ARENA_NEW(pencil->arena, double, (lu->is_complex ? 2L : 1L) * lu->capacity);
    }
    return lu->is_complex
               ? replay_complex(plan, pencil, (pair){sigma.re, sigma.im}, (pair *)lu->value)
               : replay_real(plan, pencil, sigma.re, lu->value);
}

static bool factor_by_klu(struct sparse_lu *lu, struct pencil *pencil, struct shift sigma)
{
    drop_factors(lu);
    lu->klu_factors = sparse_planner_factor(pencil, sigma, lu->is_complex);
    int *column_order = lu->klu_ordering.Q, *block_start = lu->klu_ordering.R;
    if (!column_order) {
        column_order = ARENA_NEW(pencil->arena, int, lu->n);
        block_start = ARENA_NEW(pencil->arena, int, lu->n + 1);
    }
    const klu_symbolic *ordering = pencil->planner->ordering;
    lu->klu_ordering = (klu_symbolic){
        .n = lu->n,
        .nblocks = ordering->nblocks,
        .Q = memcpy(column_order, ordering->Q, lu->n * sizeof(int)),
        .R = memcpy(block_start, ordering->R, (ordering->nblocks + 1) * sizeof(int))};
    return lu->klu_factors != NULL;
}

static bool factor(void *storage, struct pencil *pencil, struct shift sigma)
{
    struct sparse_lu *lu = storage;
    const struct sparse_planner *planner = sparse_planner_of(pencil);
    if (planner->plan && replay(lu, pencil, sigma))
        return true;
    if (!planner->too_long && !sparse_planner_replan(pencil, sigma, lu->is_complex))
        return false;
    return (planner->plan && replay(lu, pencil, sigma)) || factor_by_klu(lu, pencil, sigma);
}

static void solve_real(void *storage, double *b)
{
    struct sparse_lu *lu = storage;
    const struct sparse_plan *plan = lu->plan;
    if (!plan) {
        klu_solve(&lu->klu_ordering, lu->klu_factors, lu->n, 1, b, &lu->klu_settings);
        return;
    }
    const int *column = plan->column, *l_start = plan->l_start, *u_start = plan->u_start;
    const double *value = lu->value;
    double *x = lu->work;
    for (int i = 0, s = l_start[0]; i < plan->n; i++) {
        double sum = b[plan->pivot_row[i]];
        for (int end = l_start[i + 1]; s < end; s++)
            sum -= value[s] * x[column[s]];
        x[i] = sum;
    }
    for (int i = plan->n - 1; i >= 0; i--) {
        double sum = value[i] * x[i];
        for (int s = u_start[i], end = u_start[i + 1]; s < end; s++)
            sum -= value[s] * x[column[s]];
        b[plan->pivot_column[i]] = x[i] = sum;
    }
}

static void solve_complex_by_klu(struct sparse_lu *lu, double *b_re, double *b_im)
{
    pair *b = (pair *)lu->work;
    for (int i = 0; i < lu->n; i++)
        b[i] = (pair){b_re[i], b_im[i]};
    klu_z_solve(&lu->klu_ordering, lu->klu_factors, lu->n, 1, lu->work, &lu->klu_settings);
    for (int i = 0; i < lu->n; i++) {
        b_re[i] = b[i][0];
        b_im[i] = b[i][1];
    }
}

/* start - sum value[s] x[column[s]] over a row. The products with the real and with the imaginary
 * parts are summed apart, and combined once. */
INLINE pair reduce_row(pair start, const struct sparse_lu *lu, const int *row)
{
    const pair *x = (const pair *)lu->work;
    pair turned = {0, 0};
    for (int s = row[0]; s < row[1]; s++) {
        start -= lu->value[2 * s] * x[lu->plan->column[s]];
        turned += lu->value[2 * s + 1] * x[lu->plan->column[s]];
    }
    return start + (pair){turned[1], turned[0]} * (pair){1, -1};
}

VECTORISED static void solve_complex(void *storage, double *b_re, double *b_im)
{
    const struct sparse_lu *lu = storage;
    const struct sparse_plan *plan = lu->plan;
    if (!plan) {
        solve_complex_by_klu(storage, b_re, b_im);
        return;
    }
    const pair *pivot = (const pair *)lu->value;
    pair *x = (pair *)lu->work;
    for (int i = 0; i < plan->n; i++) {
        int row = plan->pivot_row[i];
        x[i] = reduce_row((pair){b_re[row], b_im[row]}, lu, plan->l_start + i);
    }
    for (int i = plan->n - 1; i >= 0; i--) {
        pair value = x[i] = reduce_row(times(pivot[i], x[i]), lu, plan->u_start + i);
        b_re[plan->pivot_column[i]] = value[0];
        b_im[plan->pivot_column[i]] = value[1];
    }
}

const struct factorizer sparse_factorizer = {create, factor, solve_real, solve_complex};
