#include "solvers/methods/mebdf/formulas.h"

#include "solvers/linalg/simd.h"

/* H_j = 1 + 1/2 + ... + 1/j, which is N_j'(1). */
static double harmonic(int j)
{
    static const double sums[] = {0,          1,         3.0 / 2,     11.0 / 6,    25.0 / 12,
                                  137.0 / 60, 49.0 / 20, 363.0 / 140, 761.0 / 280, 7129.0 / 2520};
    return sums[j];
}

/* N_j'(2). */
static double slope_ahead(int j)
{
    return (j + 1) * (harmonic(j + 1) - 1);
}

struct mebdf_formulas mebdf_formulas(int k)
{
    /* beta1 N_j'(1) + beta2 N_j'(2) = 1 for j = k and k + 1, by Cramer's rule. */
    double determinant = harmonic(k) * slope_ahead(k + 1) - harmonic(k + 1) * slope_ahead(k);
    struct mebdf_formulas formulas = {.k = k,
                                      .beta = 1 / harmonic(k),
                                      .beta1 = (slope_ahead(k + 1) - slope_ahead(k)) / determinant,
                                      .beta2 = (harmonic(k) - harmonic(k + 1)) / determinant};
    for (int j = 0; j < k; j++) {
        formulas.a[j] = 1 - formulas.beta * harmonic(j);
        formulas.b[j] = 1 - formulas.beta1 * harmonic(j) - formulas.beta2 * slope_ahead(j);
    }
    return formulas;
}

double mebdf_error_divisor(int k)
{
    return k == 0 ? 1 : (k + 1) * harmonic(k);
}

struct differences differences_new(struct arena *arena, int n)
{
    struct differences table = {.n = n};
    for (int j = 0; j < MEBDF_ROWS; j++)
        table.row[j] = ARENA_NEW(arena, double, padded(n));
    return table;
}

/* From the highest row down, so that the small terms meet first. */
VECTORISED static void combine(int n, double *const *row, int count, const double *weight,
                               double *out)
{
    for (int i = 0; i < n; i += LANES) {
        vec sum = {0};
        for (int j = count - 1; j >= 0; j--)
            sum += weight[j] * VEC(row[j] + i);
        VEC(out + i) = sum;
    }
}

void differences_combine(const struct differences *table, int count, const double *weight,
                         double *out)
{
    combine(table->n, table->row, count, weight, out);
}

static void newton_basis(int degree, double x, double *basis)
{
    basis[0] = 1;
    for (int j = 1; j <= degree; j++)
        basis[j] = basis[j - 1] * ((x + (j - 1)) / j);
}

void differences_evaluate(const struct differences *table, int degree, double x, double *out)
{
    double basis[MEBDF_ROWS];
    newton_basis(degree, x, basis);
    differences_combine(table, degree + 1, basis, out);
}

void differences_extrapolate(const struct differences *table, int degree, double *out)
{
    static const double basis[MEBDF_ROWS] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    differences_combine(table, degree + 1, basis, out);
}

VECTORISED void differences_append(const struct differences *table, int last,
                                   const struct differences *next)
{
    for (int i = 0, n = table->n; i < n; i += LANES) {
        vec difference = VEC(next->row[0] + i);
        for (int j = 0; j < last; j++) {
            difference -= VEC(table->row[j] + i);
            VEC(next->row[j + 1] + i) = difference;
        }
    }
}

/* New row i is the sum over j >= i of row_j times the i-th difference of N_j on the new grid. */
void differences_rescale(const struct differences *table, int degree, double ratio)
{
    double basis[MEBDF_ROWS][MEBDF_ROWS]; /* [m][j]: N_j at m new steps back, then differences */
    for (int m = 0; m <= degree; m++)
        newton_basis(degree, -m * ratio, basis[m]);
    double diagonal = 1;
    for (int i = 1; i <= degree; i++) {
        for (int m = 0; m <= degree - i; m++)
            for (int j = i; j <= degree; j++)
                basis[m][j] -= basis[m + 1][j];
        basis[0][i] = diagonal *= ratio; /* free of the cancellation in its differences */
        combine(table->n, table->row + i, degree + 1 - i, basis[0] + i, table->row[i]);
    }
}
