#include "solvers/linalg/sparse_plan.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* In rows scaled to size 1, a multiplier may cost this much accuracy before pivots are chosen
 * again. That leaves the factors far more accurate than a difference Jacobian. */
static const double GROWTH_LIMIT = 1e6;

/* The entries of L + U in the order of the pivots, as lists by row. */
struct fill {
    struct position_list lower, upper;
    int *upper_start;
    int *level; /* pivots of one level do not depend on each other */
};

static int *inverse_of(const int *permutation, int n, struct arena *arena)
{
    int *inverse = ARENA_NEW(arena, int, n);
    for (int k = 0; k < n; k++)
        inverse[permutation[k]] = k;
    return inverse;
}

/* Row i of the factors has the entries of the matrix, and those of row k of U for each (i, k). */
static struct fill find_fill(const struct sparse_matrix *rows, struct pivot_order order,
                             struct arena *scratch)
{
    int n = rows->n;
    int *place = inverse_of(order.column, n, scratch), *seen = ARENA_NEW(scratch, int, n);
    struct fill fill = {.lower.arena = scratch,
                        .upper.arena = scratch,
                        .upper_start = ARENA_NEW(scratch, int, n + 1),
                        .level = ARENA_NEW(scratch, int, n)};
    fill.upper.capacity = n;
    fill.upper.items = ARENA_NEW(scratch, struct position, n);
    for (int i = 0; i < n; i++) {
        int next = fill.lower.count;
        seen[i] = i + 1;
        for (int e = rows->column_start[order.row[i]]; e < rows->column_start[order.row[i] + 1];
             e++) {
            int j = place[rows->row[e]];
            if (seen[j] != i + 1)
                position_list_add(j < i ? &fill.lower : &fill.upper, i, j);
            seen[j] = i + 1;
        }
        for (; next < fill.lower.count; next++) {
            int k = fill.lower.items[next].column;
            if (fill.level[i] <= fill.level[k])
                fill.level[i] = fill.level[k] + 1;
            for (int e = fill.upper_start[k]; e < fill.upper_start[k + 1]; e++) {
                int j = fill.upper.items[e].column;
                if (seen[j] != i + 1)
                    position_list_add(j < i ? &fill.lower : &fill.upper, i, j);
                seen[j] = i + 1;
            }
        }
        fill.upper_start[i + 1] = fill.upper.count;
        for (int e = fill.upper_start[i]; e < fill.upper.count; e++)
            if (fill.level[fill.upper.items[e].column] <= fill.level[i])
                fill.level[fill.upper.items[e].column] = fill.level[i] + 1;
    }
    return fill;
}

/* The place of each pivot when they are sorted by level. The processor can then overlap neighbours,
 * where the given order would have each wait for the one before. */
static int *rank_by_level(const int *level, int n, struct arena *scratch)
{
    int *start = ARENA_NEW(scratch, int, n + 1), *rank = ARENA_NEW(scratch, int, n);
    for (int k = 0; k < n; k++)
        start[level[k] + 1]++;
    for (int k = 0; k < n; k++)
        start[k + 1] += start[k];
    for (int k = 0; k < n; k++)
        rank[k] = start[level[k]]++;
    return rank;
}

/* The positions of a list as a pattern, with the pivots at their ranks. */
static struct sparse_matrix by_columns(struct position_list *list, const int *rank, int n)
{
    struct sparse_matrix pattern = sparse_empty(n, list->arena);
    for (int e = 0; e < list->count; e++)
        pattern.column_start[rank[list->items[e].column] + 1]++;
    for (int k = 0; k < n; k++)
        pattern.column_start[k + 1] += pattern.column_start[k];
    pattern.row = ARENA_NEW(list->arena, int, list->count);
    int *next = arena_copy(list->arena, pattern.column_start, n, sizeof(int));
    for (int e = 0; e < list->count; e++)
        pattern.row[next[rank[list->items[e].column]]++] = rank[list->items[e].row];
    return pattern;
}

/* L and U by columns, and the slot of each of their entries. */
struct triangles {
    struct sparse_matrix lower, upper;
    int *upper_slot; /* those of L are in the plan's `below` */
};

static int *row_starts(const struct sparse_matrix *triangle, int first, struct arena *arena)
{
    int *start = ARENA_NEW(arena, int, triangle->n + 1);
    start[0] = first;
    for (int e = 0; e < sparse_count(triangle); e++)
        start[triangle->row[e] + 1]++;
    for (int i = 0; i < triangle->n; i++)
        start[i + 1] += start[i];
    return start;
}

static void lay_out(struct sparse_plan *plan, struct triangles *factors, const double *row_size,
                    struct arena *scratch)
{
    int n = plan->n;
    const struct sparse_matrix *lower = &factors->lower, *upper = &factors->upper;
    plan->l_start = row_starts(lower, n, &plan->arena);
    plan->u_start = row_starts(upper, plan->l_start[n], &plan->arena);
    plan->column = ARENA_NEW(&plan->arena, int, plan->slots);
    plan->below_start = arena_copy(&plan->arena, lower->column_start, n + 1, sizeof(int));
    plan->below = ARENA_NEW(&plan->arena, struct multiplier, sparse_count(lower));
    factors->upper_slot = ARENA_NEW(scratch, int, sparse_count(upper));

    int *l_next = arena_copy(scratch, plan->l_start, n, sizeof(int));
    int *u_next = arena_copy(scratch, plan->u_start + 1, n, sizeof(int));
    for (int k = 0; k < n; k++) {
        double limit = GROWTH_LIMIT / row_size[plan->pivot_row[k]];
        for (int e = lower->column_start[k]; e < lower->column_start[k + 1]; e++) {
            int i = lower->row[e];
            plan->below[e] = (struct multiplier){
                l_next[i], (float)fmin(limit * row_size[plan->pivot_row[i]], FLT_MAX)};
            plan->column[l_next[i]++] = k;
            plan->products += plan->u_start[k + 1] - plan->u_start[k];
        }
        for (int e = upper->column_start[k]; e < upper->column_start[k + 1]; e++)
            plan->column[factors->upper_slot[e] = --u_next[upper->row[e]]] = k;
    }
}

static void list_updates(struct sparse_plan *plan, struct arena *scratch)
{
    int n = plan->n;
    plan->updated = ARENA_NEW(&plan->arena, int, plan->products);
    size_t *first = ARENA_NEW(scratch, size_t, plan->u_start[0]), count = 0;
    for (int k = 0; k < n; k++)
        for (int e = plan->below_start[k]; e < plan->below_start[k + 1]; e++) {
            first[plan->below[e].slot] = count;
            count += plan->u_start[k + 1] - plan->u_start[k];
        }

    int *slot_in_row = ARENA_NEW(scratch, int, n);
    for (int i = 0; i < n; i++) {
        slot_in_row[i] = i;
        for (int l = plan->l_start[i]; l < plan->l_start[i + 1]; l++)
            slot_in_row[plan->column[l]] = l;
        for (int u = plan->u_start[i]; u < plan->u_start[i + 1]; u++)
            slot_in_row[plan->column[u]] = u;
        for (int l = plan->l_start[i]; l < plan->l_start[i + 1]; l++) {
            int k = plan->column[l], *updated = plan->updated + first[l];
            for (int u = plan->u_start[k]; u < plan->u_start[k + 1]; u++)
                *updated++ = slot_in_row[plan->column[u]];
        }
    }
}

static void locate_entries(struct sparse_plan *plan, const struct triangles *factors,
                           const struct pencil *pencil, struct arena *scratch)
{
    const struct sparse_matrix *mass = &pencil->mass, *jacobian = &pencil->jacobian;
    const struct sparse_matrix *lower = &factors->lower, *upper = &factors->upper;
    plan->mass_slot = ARENA_NEW(&plan->arena, int, sparse_count(mass));
    plan->jacobian_slot = ARENA_NEW(&plan->arena, int, sparse_count(jacobian));
    int *slot_of_row = ARENA_NEW(scratch, int, plan->n);
    for (int k = 0; k < plan->n; k++) {
        slot_of_row[plan->pivot_row[k]] = k;
        for (int e = lower->column_start[k]; e < lower->column_start[k + 1]; e++)
            slot_of_row[plan->pivot_row[lower->row[e]]] = plan->below[e].slot;
        for (int e = upper->column_start[k]; e < upper->column_start[k + 1]; e++)
            slot_of_row[plan->pivot_row[upper->row[e]]] = factors->upper_slot[e];
        int j = plan->pivot_column[k];
        for (int e = mass->column_start[j]; e < mass->column_start[j + 1]; e++)
            plan->mass_slot[e] = slot_of_row[mass->row[e]];
        for (int e = jacobian->column_start[j]; e < jacobian->column_start[j + 1]; e++)
            plan->jacobian_slot[e] = slot_of_row[jacobian->row[e]];
    }
}

struct sparse_plan *sparse_plan_new(const struct pencil *pencil, const struct sparse_matrix *rows,
                                    struct pivot_order order)
{
    int n = pencil->n;
    struct arena scratch = scratch_arena(pencil->arena);
    struct fill fill = find_fill(rows, order, &scratch);
    const int *rank = rank_by_level(fill.level, n, &scratch);

    struct sparse_plan *plan = malloc(sizeof *plan);
    if (!plan)
        arena_exhausted(pencil->arena);
    *plan = (struct sparse_plan){.arena = scratch_arena(pencil->arena),
                                 .users = 1,
                                 .n = n,
                                 .slots = n + fill.lower.count + fill.upper.count};
    plan->pivot_row = ARENA_NEW(&plan->arena, int, n);
    plan->pivot_column = ARENA_NEW(&plan->arena, int, n);
    for (int k = 0; k < n; k++) {
        plan->pivot_row[rank[k]] = order.row[k];
        plan->pivot_column[rank[k]] = order.column[k];
    }
    struct triangles factors = {.lower = by_columns(&fill.lower, rank, n),
                                .upper = by_columns(&fill.upper, rank, n)};
    lay_out(plan, &factors, order.row_size, &scratch);
    list_updates(plan, &scratch);
    locate_entries(plan, &factors, pencil, &scratch);
    arena_release(&scratch);
    return plan;
}

void sparse_plan_release(struct sparse_plan *plan)
{
    if (plan && --plan->users == 0) {
        arena_release(&plan->arena);
        free(plan);
    }
}
