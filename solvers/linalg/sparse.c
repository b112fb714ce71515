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
    lu->work = ARENA_NEW(pencil->arena, double, (is_complex ? 4 : 1) * lu->n);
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
        for (int l = plan->l_start[k]; l < plan->l_start[k + 1]; l++) {
            double multiplier = value[l] *= reciprocal;
            if (!(fabs(multiplier) <= plan->largest_multiplier[l]))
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
        for (int l = plan->l_start[k]; l < plan->l_start[k + 1]; l++) {
            pair multiplier = value[l] = times(value[l], reciprocal);
            if (!(fabs(multiplier[0]) + fabs(multiplier[1]) <= plan->largest_multiplier[l]))
                return false;
            for (int u = u_begin; u < u_end; u++)
                value[*updated++] -= times(value[u], multiplier);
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
    const struct substitution *at = plan->substitution;
    const double *value = lu->value;
    double *x = lu->work;
    int n = lu->n, upper = plan->u_start[0];
    memcpy(x, b, n * sizeof *x);
#pragma GCC unroll 4
    for (int s = n; s < upper; s++)
        x[at[s].to] -= value[s] * x[at[s].from];
    for (int k = 0; k < n; k++)
        b[plan->pivot_column[k]] = value[k] * x[plan->pivot_row[k]];
#pragma GCC unroll 4
    for (int s = plan->slots - 1; s >= upper; s--)
        b[at[s].to] -= value[s] * b[at[s].from];
}

VECTORISED static void solve_complex(void *storage, double *b_re, double *b_im)
{
    struct sparse_lu *lu = storage;
    const struct sparse_plan *plan = lu->plan;
    int n = lu->n;
    pair *b = (pair *)lu->work, *x = plan ? b + n : b;
    for (int i = 0; i < n; i++)
        b[i] = (pair){b_re[i], b_im[i]};
    if (plan) {
        const struct substitution *at = plan->substitution;
        const pair *value = (const pair *)lu->value;
        int upper = plan->u_start[0];
        for (int s = n; s < upper; s++)
            b[at[s].to] -= times(value[s], b[at[s].from]);
        for (int k = 0; k < n; k++)
            x[plan->pivot_column[k]] = times(value[k], b[plan->pivot_row[k]]);
        for (int s = plan->slots - 1; s >= upper; s--)
            x[at[s].to] -= times(value[s], x[at[s].from]);
    } else {
        klu_z_solve(&lu->klu_ordering, lu->klu_factors, n, 1, lu->work, &lu->klu_settings);
    }
    for (int i = 0; i < n; i++) {
        b_re[i] = x[i][0];
        b_im[i] = x[i][1];
    }
}

const struct factorizer sparse_factorizer = {create, factor, solve_real, solve_complex};
