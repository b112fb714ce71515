/* The inside of a pencil, for the layer that fills it and the factorizations that read it. */
#ifndef SOLVERS_LINALG_PENCIL_STORE_H
#define SOLVERS_LINALG_PENCIL_STORE_H

#include "solvers/linalg/pencil.h"
#include "solvers/linalg/sparse_matrix.h"

enum { UNEXAMINED = -1 };

struct pencil {
    int n;
    struct arena *arena;
    struct sparse_matrix mass, jacobian;
    bool mass_is_identity;
    const double *mass_diagonal; /* padded; null unless M is constant and diagonal */

    const double *mass_columns; /* padded; for a small, constant M that is not diagonal */
    int second_order;           /* see dense.c; UNEXAMINED after each renewal of J */

    /* How to factor: chosen in lu.c, for the patterns as they were at chosen_version. */
    const struct factorizer *factorizer;
    int chosen_version;
    long factorizations, next_review;
    struct sparse_planner *planner;
};

/* Up to this size a factorization is the inverse, padded with zeros to whole vectors both ways, and
 * with the imaginary plane after the real one. */
enum { ALWAYS_INVERTED = 12 };

/* From this size on, a sparse analysis pays from the first factorization. */
enum { SPARSE_AT_ONCE = 40 };

/* Takes a real_lu or a complex_lu of such a size, whose first member this is. */
static inline const double *lu_inverse(const void *lu)
{
    return *(const double *const *)lu;
}

/* M and J start with no entries. */
struct pencil *pencil_new(int n, struct arena *arena);

void pencil_set_identity_mass(struct pencil *pencil);

/* Says that M will not change again, which lets products with it take short cuts. */
void pencil_fix_mass(struct pencil *pencil);

static inline int pencil_version(const struct pencil *pencil)
{
    return pencil->mass.version + pencil->jacobian.version;
}

#endif
