/* The matrices M and J of a system, and factorizations of sigma M - J for real and complex sigma.
 * Everything lives in the pencil's arena. */
#ifndef SOLVERS_LINALG_PENCIL_H
#define SOLVERS_LINALG_PENCIL_H

#include <stdbool.h>

struct pencil;
struct real_lu;
struct complex_lu;

/* out = M x and out = J x. out may not alias x. */
void pencil_mass_times(const struct pencil *pencil, const double *x, double *out);
void pencil_jacobian_times(const struct pencil *pencil, const double *x, double *out);

bool pencil_mass_is_identity(const struct pencil *pencil);

/* The entries that are stored, by columns; all others are zero. Valid until J is renewed. */
struct pencil_entries {
    const int *column_start; /* n + 1 */
    const int *row;
    const double *value;
};
struct pencil_entries pencil_mass(const struct pencil *pencil);
struct pencil_entries pencil_jacobian(const struct pencil *pencil);

/* A factorization keeps its own copy, so it survives a renewal of J.
 * Factoring returns false for a singular matrix. Solving overwrites b with the solution. */
struct real_lu *real_lu_new(struct pencil *pencil);
bool real_lu_factor(struct real_lu *lu, double sigma);
void real_lu_solve(const struct real_lu *lu, double *b);

struct complex_lu *complex_lu_new(struct pencil *pencil);
bool complex_lu_factor(struct complex_lu *lu, double sigma_re, double sigma_im);
void complex_lu_solve(const struct complex_lu *lu, double *b_re, double *b_im);

#endif
