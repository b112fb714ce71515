#include "solvers/linalg/sparse_planner.h"

#include <math.h>
#include <string.h>

/* A plan takes four bytes for each product. */
static const double MOST_PLANNED_PRODUCTS = 2e7;

static void forget(void *object)
{
    struct sparse_planner *planner = object;
    klu_free_symbolic(&planner->ordering, &planner->settings);
    sparse_plan_release(planner->plan);
    planner->plan = NULL;
    planner->too_long = false;
}

static void merge_patterns(struct sparse_planner *planner, const struct pencil *pencil)
{
    struct arena scratch = scratch_arena(pencil->arena);
    struct position_list positions = {.arena = &scratch};
    const struct sparse_matrix *matrices[] = {&pencil->mass, &pencil->jacobian};
    for (int m = 0; m < 2; m++)
        for (int j = 0; j < pencil->n; j++)
            for (int e = matrices[m]->column_start[j]; e < matrices[m]->column_start[j + 1]; e++)
                position_list_add(&positions, matrices[m]->row[e], j);
    int capacity = planner->pattern.capacity;
    memset(planner->pattern.column_start, 0, (pencil->n + 1) * sizeof(int));
    sparse_widen(&planner->pattern, &positions, pencil->arena);
    if (!planner->values || planner->pattern.capacity > capacity)
        planner->values = ARENA_NEW(pencil->arena, double, 2 * planner->pattern.capacity);
    arena_release(&scratch);
}

struct sparse_planner *sparse_planner_of(struct pencil *pencil)
{
    struct sparse_planner *planner = pencil->planner;
    if (!planner) {
        planner = pencil->planner = ARENA_NEW(pencil->arena, struct sparse_planner, 1);
        planner->pattern = sparse_empty(pencil->n, pencil->arena);
        planner->row_size = ARENA_NEW(pencil->arena, double, pencil->n);
        klu_defaults(&planner->settings);
        planner->settings.tol = 0.01;
        arena_defer(pencil->arena, forget, planner);
    } else if (planner->version == pencil_version(pencil)) {
        return planner;
    }
    forget(planner);
    planner->version = pencil_version(pencil);
    merge_patterns(planner, pencil);
    planner->ordering = klu_analyze(pencil->n, planner->pattern.column_start, planner->pattern.row,
                                    &planner->settings);
    if (!planner->ordering)
        arena_exhausted(pencil->arena);
    return planner;
}

static void add_values(struct sparse_planner *planner, const struct sparse_matrix *a,
                       struct shift factor, int parts)
{
    for (int j = 0; j < a->n; j++) {
        int at = planner->pattern.column_start[j];
        for (int e = a->column_start[j]; e < a->column_start[j + 1]; e++) {
            while (planner->pattern.row[at] != a->row[e])
                at++;
            planner->values[parts * at] += factor.re * a->value[e];
            if (parts == 2)
                planner->values[2 * at + 1] += factor.im * a->value[e];
        }
    }
}

klu_numeric *sparse_planner_factor(struct pencil *pencil, struct shift sigma, bool is_complex)
{
    struct sparse_planner *planner = sparse_planner_of(pencil);
    struct sparse_matrix *pattern = &planner->pattern;
    int parts = is_complex ? 2 : 1;
    memset(planner->values, 0, (size_t)parts * sparse_count(pattern) * sizeof(double));
    add_values(planner, &pencil->jacobian, (struct shift){-1, 0}, parts);
    add_values(planner, &pencil->mass, sigma, parts);
    klu_numeric *factors = (is_complex ? klu_z_factor : klu_factor)(
        pattern->column_start, pattern->row, planner->values, planner->ordering,
        &planner->settings);
    if (planner->settings.status == KLU_OUT_OF_MEMORY || planner->settings.status == KLU_TOO_LARGE)
        arena_exhausted(pencil->arena);
    return factors;
}

static void measure_rows(struct sparse_planner *planner, int parts)
{
    memset(planner->row_size, 0, planner->pattern.n * sizeof(double));
    for (int e = 0; e < parts * sparse_count(&planner->pattern); e++) {
        double *size = &planner->row_size[planner->pattern.row[e / parts]];
        if (fabs(planner->values[e]) > *size)
            *size = fabs(planner->values[e]);
    }
}

bool sparse_planner_replan(struct pencil *pencil, struct shift sigma, bool is_complex)
{
    klu_numeric *factors = sparse_planner_factor(pencil, sigma, is_complex);
    if (!factors)
        return false;
    struct sparse_planner *planner = pencil->planner;
    (is_complex ? klu_z_flops : klu_flops)(planner->ordering, factors, &planner->settings);
    planner->cost = (struct sparse_cost){planner->settings.flops / 2,
                                         (double)factors->lnz + factors->unz + factors->nzoff};
    sparse_plan_release(planner->plan);
    planner->plan = NULL;
    planner->too_long = planner->cost.factor > MOST_PLANNED_PRODUCTS;
    if (!planner->too_long) {
        measure_rows(planner, is_complex ? 2 : 1);
        struct pivot_order order = {factors->Pnum, planner->ordering->Q, planner->row_size};
        planner->plan = sparse_plan_new(pencil, &planner->pattern, order);
        planner->cost = (struct sparse_cost){planner->plan->products, planner->plan->slots};
    }
    klu_free_numeric(&factors, &planner->settings);
    return true;
}

bool sparse_estimate(struct pencil *pencil, struct shift sigma, bool is_complex,
                     struct sparse_cost *cost)
{
    if (!sparse_planner_replan(pencil, sigma, is_complex))
        return false;
    *cost = pencil->planner->cost;
    return true;
}
