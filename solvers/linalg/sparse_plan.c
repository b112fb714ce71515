#include "solvers/linalg/sparse_plan.h"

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
static struct fill find_fill(const struct sparse_matrix *pattern, struct pivot_order order,
                             struct arena *scratch)
{
    int n = pattern->n;
    struct sparse_matrix rows = sparse_transposed_pattern(pattern, scratch);
    int *place = inverse_of(order.column, n, scratch), *seen = ARENA_NEW(scratch, int, n);
    struct fill fill = {.lower.arena = scratch,
                        .upper.arena = scratch,
                        .upper_start = ARENA_NEW(scratch, int, n + 1),
                        .level = ARENA_NEW(scratch, int, n)};
    for (int i = 0; i < n; i++) {
        int next = fill.lower.count;
        seen[i] = i + 1;
        for (int e = rows.column_start[order.row[i]]; e < rows.column_start[order.row[i] + 1];
             e++) {
            int j = place[rows.row[e]];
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

/* Gives each entry a slot. Until name_unknowns, substitution holds its position among the pivots.
 */
static void lay_out(struct sparse_plan *plan, const struct fill *fill, const int *rank,
                    struct arena *scratch)
{
    int n = plan->n;
    plan->l_start[0] = n;
    plan->u_start[0] = n + fill->lower.count;
    for (int e = 0; e < fill->lower.count; e++)
        plan->l_start[rank[fill->lower.items[e].column] + 1]++;
    for (int e = 0; e < fill->upper.count; e++)
        plan->u_start[rank[fill->upper.items[e].row] + 1]++;
    for (int k = 0; k < n; k++) {
        plan->products += (double)plan->l_start[k + 1] * plan->u_start[k + 1];
        plan->l_start[k + 1] += plan->l_start[k];
        plan->u_start[k + 1] += plan->u_start[k];
        plan->substitution[k] = (struct substitution){k, k};
    }
    int *l_next = arena_copy(scratch, plan->l_start, n, sizeof(int));
    int *u_next = arena_copy(scratch, plan->u_start, n, sizeof(int));
    for (int e = 0; e < fill->lower.count; e++) {
        int i = rank[fill->lower.items[e].row], k = rank[fill->lower.items[e].column];
        plan->substitution[l_next[k]++] = (struct substitution){i, k};
    }
    for (int e = 0; e < fill->upper.count; e++) {
        int k = rank[fill->upper.items[e].row], j = rank[fill->upper.items[e].column];
        plan->substitution[u_next[k]++] = (struct substitution){k, j};
    }
}

/* The slots of each row, or of each column. */
struct slot_groups {
    int *start, *slot;
};

static struct slot_groups group_slots(const struct sparse_plan *plan, bool by_row,
                                      struct arena *scratch)
{
    struct slot_groups groups = {ARENA_NEW(scratch, int, plan->n + 2),
                                 ARENA_NEW(scratch, int, plan->slots)};
    const struct substitution *at = plan->substitution;
    for (int s = 0; s < plan->slots; s++)
        groups.start[(by_row ? at[s].to : at[s].from) + 2]++;
    for (int k = 0; k < plan->n; k++)
        groups.start[k + 2] += groups.start[k + 1];
    for (int s = 0; s < plan->slots; s++)
        groups.slot[groups.start[(by_row ? at[s].to : at[s].from) + 1]++] = s;
    return groups;
}

static void list_updates(struct sparse_plan *plan, struct arena *scratch)
{
    int n = plan->n;
    const struct substitution *at = plan->substitution;
    plan->updated = ARENA_NEW(&plan->arena, int, plan->products);
    size_t *first = ARENA_NEW(scratch, size_t, plan->u_start[0]), count = 0;
    for (int l = n; l < plan->u_start[0]; l++) {
        first[l] = count;
        count += plan->u_start[at[l].from + 1] - plan->u_start[at[l].from];
    }

    struct slot_groups rows = group_slots(plan, true, scratch);
    int *slot_in_row = ARENA_NEW(scratch, int, n);
    for (int i = 0; i < n; i++) {
        for (int e = rows.start[i]; e < rows.start[i + 1]; e++)
            slot_in_row[at[rows.slot[e]].from] = rows.slot[e];
        for (int e = rows.start[i]; e < rows.start[i + 1]; e++) {
            int l = rows.slot[e], k = at[l].from;
            for (int u = plan->u_start[k]; k < i && u < plan->u_start[k + 1]; u++)
                plan->updated[first[l]++] = slot_in_row[at[u].from];
        }
    }
}

static void locate_entries(struct sparse_plan *plan, const struct pencil *pencil,
                           struct arena *scratch)
{
    const struct sparse_matrix *mass = &pencil->mass, *jacobian = &pencil->jacobian;
    plan->mass_slot = ARENA_NEW(&plan->arena, int, sparse_count(mass));
    plan->jacobian_slot = ARENA_NEW(&plan->arena, int, sparse_count(jacobian));
    struct slot_groups columns = group_slots(plan, false, scratch);
    int *slot_of_row = ARENA_NEW(scratch, int, plan->n);
    for (int k = 0; k < plan->n; k++) {
        for (int e = columns.start[k]; e < columns.start[k + 1]; e++)
            slot_of_row[plan->pivot_row[plan->substitution[columns.slot[e]].to]] = columns.slot[e];
        int j = plan->pivot_column[k];
        for (int e = mass->column_start[j]; e < mass->column_start[j + 1]; e++)
            plan->mass_slot[e] = slot_of_row[mass->row[e]];
        for (int e = jacobian->column_start[j]; e < jacobian->column_start[j + 1]; e++)
            plan->jacobian_slot[e] = slot_of_row[jacobian->row[e]];
    }
}

static void name_unknowns(struct sparse_plan *plan, const double *row_size)
{
    plan->largest_multiplier = ARENA_NEW(&plan->arena, double, plan->u_start[0]);
    for (int s = plan->n; s < plan->slots; s++) {
        const int *name = s < plan->u_start[0] ? plan->pivot_row : plan->pivot_column;
        struct substitution *at = &plan->substitution[s];
        *at = (struct substitution){name[at->to], name[at->from]};
        if (s < plan->u_start[0])
            plan->largest_multiplier[s] = GROWTH_LIMIT * row_size[at->to] / row_size[at->from];
    }
}

struct sparse_plan *sparse_plan_new(const struct pencil *pencil,
                                    const struct sparse_matrix *pattern, struct pivot_order order)
{
    int n = pencil->n;
    struct arena scratch = scratch_arena(pencil->arena);
    struct fill fill = find_fill(pattern, order, &scratch);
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
    plan->l_start = ARENA_NEW(&plan->arena, int, n + 1);
    plan->u_start = ARENA_NEW(&plan->arena, int, n + 1);
    plan->substitution = ARENA_NEW(&plan->arena, struct substitution, plan->slots);
    for (int k = 0; k < n; k++) {
        plan->pivot_row[rank[k]] = order.row[k];
        plan->pivot_column[rank[k]] = order.column[k];
    }
    lay_out(plan, &fill, rank, &scratch);
    list_updates(plan, &scratch);
    locate_entries(plan, pencil, &scratch);
    name_unknowns(plan, order.row_size);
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
