/* Every way to factor sigma M - J, on seeded random matrices, judged by the residual. */
#include "solvers/linalg/factorizer.h"
#include "tests/unit/support/check.h"

#include <string.h>

struct shape {
    int n;
    int lower, upper; /* J has entries within this band, */
    double density;   /* with this probability */
    int positions;    /* leading equations q' = v */
    bool singular_mass;
};

static void draw_values(struct pencil *pencil, struct shape shape, uint64_t *seed)
{
    struct sparse_matrix *a = &pencil->jacobian;
    for (int j = 0; j < a->n; j++)
        for (int e = a->column_start[j]; e < a->column_start[j + 1]; e++)
            a->value[e] =
                a->row[e] < shape.positions ? j == a->row[e] + shape.positions : random_unit(seed);
}

static struct pencil *random_pencil(struct shape shape, uint64_t *seed, struct arena *arena)
{
    int n = shape.n;
    struct pencil *pencil = pencil_new(n, arena);
    struct position_list entries = {.arena = arena}, mass = {.arena = arena};
    for (int j = 0; j < n; j++) {
        for (int i = 0; i < n; i++)
            if (i == j || j == i + shape.positions ||
                (i - j <= shape.lower && j - i <= shape.upper &&
                 fabs(random_unit(seed)) < shape.density))
                position_list_add(&entries, i, j);
        if (!shape.singular_mass || j % 3 || j < shape.positions)
            position_list_add(&mass, j, j);
        if (shape.singular_mass && j > shape.positions && j % 4 == 0)
            position_list_add(&mass, j - 1, j);
    }
    sparse_widen(&pencil->jacobian, &entries, arena);
    sparse_widen(&pencil->mass, &mass, arena);
    for (int e = 0; e < sparse_count(&pencil->mass); e++)
        pencil->mass.value[e] = 1;
    pencil_fix_mass(pencil);
    draw_values(pencil, shape, seed);
    return pencil;
}

/* Solves for a random right-hand side, and returns the largest residual relative to the solution.
 */
static double residual(const struct factorizer *way, void *storage, struct pencil *pencil,
                       struct shift sigma, uint64_t *seed)
{
    int n = pencil->n;
    double *b[2], *x[2], *mx[2], *jx[2];
    for (int part = 0; part < 2; part++) {
        b[part] = ARENA_NEW(pencil->arena, double, n);
        for (int i = 0; i < n && (part == 0 || sigma.im != 0); i++)
            b[part][i] = random_unit(seed);
        x[part] = arena_copy(pencil->arena, b[part], n, sizeof(double));
    }
    assert_true(way->factor(storage, pencil, sigma));
    if (sigma.im == 0)
        way->solve_real(storage, x[0]);
    else
        way->solve_complex(storage, x[0], x[1]);
    for (int part = 0; part < 2; part++) {
        pencil_mass_times(pencil, x[part], mx[part] = ARENA_NEW(pencil->arena, double, n));
        pencil_jacobian_times(pencil, x[part], jx[part] = ARENA_NEW(pencil->arena, double, n));
    }
    double error = 0, size = 0;
    for (int i = 0; i < n; i++) {
        error += fabs(sigma.re * mx[0][i] - sigma.im * mx[1][i] - jx[0][i] - b[0][i]) +
                 fabs(sigma.re * mx[1][i] + sigma.im * mx[0][i] - jx[1][i] - b[1][i]);
        size += fabs(x[0][i]) + fabs(x[1][i]);
    }
    return error / size;
}

/* New values on the same storage make a sparse plan meet pivots that it did not choose. */
static void check_shape(const struct factorizer *way, struct shape shape)
{
    uint64_t seed = 1000 * shape.n + shape.lower;
    struct arena arena = {0};
    struct pencil *pencil = random_pencil(shape, &seed, &arena);
    void *real = way->create(pencil, false), *complex_storage = way->create(pencil, true);
    for (int round = 0; round < 3; round++) {
        assert_between(residual(way, real, pencil, (struct shift){0.7, 0}, &seed), 0, 1e-9);
        assert_between(residual(way, complex_storage, pencil, (struct shift){0.4, -0.9}, &seed), 0,
                       1e-9);
        draw_values(pencil, shape, &seed);
    }
    arena_release(&arena);
}

static void dense_solves_at_every_size(void **state)
{
    for (int n = 1; n <= 200; n += n < 45 ? 1 : 29) {
        check_shape(&dense_factorizer, (struct shape){n, n, n, 1, 0, false});
        check_shape(&dense_factorizer, (struct shape){n, n, n, 0.3, 0, true});
    }
}

static void second_order_form_is_found_and_reduced(void **state)
{
    for (int m = 7; m < 200; m = 2 * m + 1) {
        struct shape shape = {2 * m + m % 5, 2 * m + 5, 2 * m + 5, m % 3 ? 1 : 0.5, m, m % 5};
        uint64_t seed = m;
        struct arena arena = {0};
        assert_int_equal(dense_reduced_size(random_pencil(shape, &seed, &arena)), shape.n - m);
        arena_release(&arena);
        check_shape(&dense_factorizer, shape);
    }
}

static void band_solves(void **state)
{
    for (int lower = 0; lower < 20; lower += 3)
        for (int upper = 1; upper < 20; upper += 4)
            check_shape(&band_factorizer, (struct shape){70, lower, upper, 1, 0, upper % 3});
}

static void sparse_solves(void **state)
{
    for (int n = 5; n < 700; n *= 3) {
        check_shape(&sparse_factorizer, (struct shape){n, n, n, 3.0 / n, 0, false});
        check_shape(&sparse_factorizer, (struct shape){n, 4, 2, 0.8, 0, true});
    }
}

static void sparse_solves_beyond_the_longest_plan(void **state)
{
    check_shape(&sparse_factorizer, (struct shape){420, 420, 420, 0.3, 0, false});
}

static void a_vanished_pivot_is_replaced(void **state)
{
    uint64_t seed = 5;
    struct arena arena = {0};
    struct pencil *pencil = random_pencil((struct shape){30, 1, 1, 1, 0, false}, &seed, &arena);
    void *storage = sparse_factorizer.create(pencil, false);
    assert_between(residual(&sparse_factorizer, storage, pencil, (struct shift){50, 0}, &seed), 0,
                   1e-12);
    for (int j = 0; j < 30; j++)
        pencil->jacobian.value[pencil->jacobian.column_start[j] + (j > 0)] = 1 - 1e-13;
    assert_between(residual(&sparse_factorizer, storage, pencil, (struct shift){1, 0}, &seed), 0,
                   1e-12);
    arena_release(&arena);
}

static void singular_matrices_are_reported(void **state)
{
    const struct factorizer *ways[] = {&dense_factorizer, &band_factorizer, &sparse_factorizer};
    for (int w = 0; w < COUNT(ways); w++)
        for (int n = 3; n < 300; n *= 8) {
            uint64_t seed = n;
            struct arena arena = {0};
            struct pencil *pencil =
                random_pencil((struct shape){n, 2, 2, 1, 0, true}, &seed, &arena);
            memset(pencil->jacobian.value, 0, pencil->jacobian.column_start[1] * sizeof(double));
            for (int is_complex = 0; is_complex < 2; is_complex++)
                assert_false(ways[w]->factor(ways[w]->create(pencil, is_complex), pencil,
                                             (struct shift){1, is_complex}));
            arena_release(&arena);
        }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dense_solves_at_every_size),
        cmocka_unit_test(second_order_form_is_found_and_reduced),
        cmocka_unit_test(band_solves),
        cmocka_unit_test(sparse_solves),
        cmocka_unit_test(sparse_solves_beyond_the_longest_plan),
        cmocka_unit_test(a_vanished_pivot_is_replaced),
        cmocka_unit_test(singular_matrices_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
