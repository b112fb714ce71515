#include "solvers/linalg/sparse_planner.h"

#include <math.h>
#include <string.h>

/* A plan takes four bytes for each product. */
static const double MOST_PLANNED_PRODUCTS = 2e7;

enum { CHAIN_PIECES = 4, WIDEST_CHAIN = 3 };

static void forget(void *object)
{
    struct sparse_planner *planner = object;
    klu_free_symbolic(&planner->ordering, &planner->settings);
    sparse_plan_release(planner->plan);
    planner->plan = NULL;
    planner->too_long = false;
    arena_release(&planner->storage);
}

static void merge_patterns(struct sparse_planner *planner, const struct pencil *pencil)
{
    const struct sparse_matrix *a = &pencil->mass, *b = &pencil->jacobian;
    planner->storage = scratch_arena(pencil->arena);
    planner->pattern = sparse_empty(pencil->n, &planner->storage);
    int *row = ARENA_NEW(&planner->storage, int, sparse_count(a) + sparse_count(b)), count = 0;
    for (int j = 0, in_a = 0, in_b = 0; j < pencil->n; j++) {
        while (in_a < a->column_start[j + 1] || in_b < b->column_start[j + 1]) {
            int row_a = in_a < a->column_start[j + 1] ? a->row[in_a] : pencil->n;
            int row_b = in_b < b->column_start[j + 1] ? b->row[in_b] : pencil->n;
            row[count++] = row_a < row_b ? row_a : row_b;
            in_a += row_a <= row_b;
            in_b += row_b <= row_a;
        }
        planner->pattern.column_start[j + 1] = count;
    }
    planner->pattern.row = row;
    planner->rows = sparse_transposed_pattern(&planner->pattern, &planner->storage);
    planner->values = ARENA_NEW(&planner->storage, double, 2L * count);
}

/* A narrow band is one long chain of eliminations, each waiting for the last. Cut into a few
 * pieces, with the cuts eliminated last, it has a little more fill, and chains that run side by
 * side. */
static void cut_chain(struct sparse_planner *planner, int width)
{
    int n = planner->pattern.n, piece = n / CHAIN_PIECES, count = 0;
    int *rows = ARENA_NEW(&planner->storage, int, 2L * n), *columns = rows + n;
    for (int cuts = 0; cuts < 2; cuts++)
        for (int k = 0; k < n; k++) {
            int j = planner->ordering->Q[k];
            if (cuts != (j >= piece && j < CHAIN_PIECES * piece && j % piece < width))
                continue;
            rows[count] = planner->ordering->P[k];
            columns[count++] = j;
        }
    klu_free_symbolic(&planner->ordering, &planner->settings);
    planner->settings.btf = false;
    planner->ordering = klu_analyze_given(n, planner->pattern.column_start, planner->pattern.row,
                                          rows, columns, &planner->settings);
}

static void order(struct sparse_planner *planner, const struct pencil *pencil)
{
    /* The search for blocks also puts entries on the diagonal, which only a singular M needs. */
    planner->settings.btf = !pencil->mass_is_identity;
    planner->ordering = klu_analyze(pencil->n, planner->pattern.column_start, planner->pattern.row,
                                    &planner->settings);
    struct band_widths band = pencil_band_widths(pencil);
    int width = band.lower > band.upper ? band.lower : band.upper;
    if (planner->ordering && width <= WIDEST_CHAIN && pencil->n >= 32 * CHAIN_PIECES)
        cut_chain(planner, width);
}

struct sparse_planner *sparse_planner_of(struct pencil *pencil)
{
    struct sparse_planner *planner = pencil->planner;
    if (!planner) {
        planner = pencil->planner = ARENA_NEW(pencil->arena, struct sparse_planner, 1);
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
    order(planner, pencil);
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
        struct pivot_order pivots = {factors->Pnum, planner->ordering->Q, planner->row_size};
        planner->plan = sparse_plan_new(pencil, &planner->rows, pivots);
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
