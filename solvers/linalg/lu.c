/* Chooses how to factor. The choice rests on counts alone, never on timings, so that the same
 * request gives the same digits. */
#include "solvers/linalg/factorizer.h"

#include <limits.h>

enum {
    DENSE_BEFORE_ANALYSIS = 30, /* factorizations that cost about as much as one sparse analysis */
    NARROWEST_BAND = 8,         /* narrower ones have no room for vectors */
    SOLVES_PER_FACTORIZATION = 10,
    FACTORIZER_COUNT = 3
};

struct lu {
    const double *inverse; /* see lu_inverse */
    struct pencil *pencil;
    bool is_complex;
    const struct factorizer *factorizer; /* of the latest factorization */
    void *storage;
    struct {
        const struct factorizer *factorizer;
        void *storage;
    } used[FACTORIZER_COUNT];
};

struct real_lu {
    struct lu lu;
};

struct complex_lu {
    struct lu lu;
};

/* Rough processor cycles for a factorization and its solves. */
static double dense_cycles(double n)
{
    return n * n * n / 20 + 80 * n + SOLVES_PER_FACTORIZATION * (n * n / 6 + 12 * n);
}

static double sparse_cycles(struct sparse_cost cost, double n)
{
    return 2 * cost.factor + 4 * cost.solve + 10 * n +
           SOLVES_PER_FACTORIZATION * (2.2 * cost.solve + 2 * n);
}

static const struct factorizer *choose(struct pencil *pencil, struct shift sigma, bool is_complex)
{
    double n = pencil->n;
    double entries = sparse_count(&pencil->jacobian);
    if (n <= ALWAYS_INVERTED || entries > 0.45 * n * n)
        return &dense_factorizer;
    if (n < SPARSE_AT_ONCE && pencil->factorizations < DENSE_BEFORE_ANALYSIS) {
        pencil->next_review = DENSE_BEFORE_ANALYSIS;
        return &dense_factorizer;
    }

    struct band_widths band = pencil_band_widths(pencil);
    double width = band.lower + band.upper + 1;
    if (band.lower >= NARROWEST_BAND && 3 * width < n && entries > 0.5 * width * n)
        return &band_factorizer;

    struct sparse_cost cost;
    if (sparse_estimate(pencil, sigma, is_complex, &cost) &&
        sparse_cycles(cost, n) > dense_cycles(dense_reduced_size(pencil)))
        return &dense_factorizer;
    return &sparse_factorizer;
}

static void take_storage(struct lu *lu, const struct factorizer *factorizer)
{
    int slot = 0;
    while (lu->used[slot].factorizer && lu->used[slot].factorizer != factorizer)
        slot++;
    if (!lu->used[slot].factorizer) {
        lu->used[slot].storage = factorizer->create(lu->pencil, lu->is_complex);
        lu->used[slot].factorizer = factorizer;
    }
    lu->factorizer = factorizer;
    lu->storage = lu->used[slot].storage;
    if (lu->pencil->n <= ALWAYS_INVERTED)
        lu->inverse = dense_inverse_of(lu->storage);
}

static inline bool factor(struct lu *lu, struct shift sigma)
{
    struct pencil *pencil = lu->pencil;
    if (pencil->chosen_version != pencil_version(pencil) ||
        pencil->factorizations >= pencil->next_review) {
        pencil->chosen_version = pencil_version(pencil);
        pencil->next_review = LONG_MAX;
        pencil->factorizer = choose(pencil, sigma, lu->is_complex);
    }
    pencil->factorizations++;
    if (lu->factorizer != pencil->factorizer)
        take_storage(lu, pencil->factorizer);
    return lu->factorizer->factor(lu->storage, pencil, sigma);
}

struct real_lu *real_lu_new(struct pencil *pencil)
{
    struct real_lu *real = ARENA_NEW(pencil->arena, struct real_lu, 1);
    real->lu.pencil = pencil;
    return real;
}

bool real_lu_factor(struct real_lu *lu, double sigma)
{
    return factor(&lu->lu, (struct shift){sigma, 0});
}

void real_lu_solve(const struct real_lu *lu, double *b)
{
    lu->lu.factorizer->solve_real(lu->lu.storage, b);
}

struct complex_lu *complex_lu_new(struct pencil *pencil)
{
    struct complex_lu *complex_lu = ARENA_NEW(pencil->arena, struct complex_lu, 1);
    complex_lu->lu.pencil = pencil;
    complex_lu->lu.is_complex = true;
    return complex_lu;
}

bool complex_lu_factor(struct complex_lu *lu, double sigma_re, double sigma_im)
{
    return factor(&lu->lu, (struct shift){sigma_re, sigma_im});
}

void complex_lu_solve(const struct complex_lu *lu, double *b_re, double *b_im)
{
    lu->lu.factorizer->solve_complex(lu->lu.storage, b_re, b_im);
}
