/* The coefficients of the generalized Adams methods (Iavernaro and Mazzia, "Solving ordinary
 * differential equations by generalized Adams methods", 1998). */
#ifndef SOLVERS_METHODS_GAMD_FORMULAS_H
#define SOLVERS_METHODS_GAMD_FORMULAS_H

enum { GAMD_LEVELS = 4, GAMD_MOST_POINTS = 9, ADAMS_MOST_NODES = 10 };

/* The formulas of order p. Row k integrates over [k, k + 1] the polynomial that interpolates f at
 * 0 ... p - 1, with the truncation error error[k] h^(p+1) y^(p+1). */
struct adams_family {
    int p;
    double denominator;
    double numerators[ADAMS_MOST_NODES - 1][ADAMS_MOST_NODES];
    double error[ADAMS_MOST_NODES - 1];
};

/* The first node of the formula for [t_(i-1), t_i] in a block of r points. The nodes lie on both
 * sides of that interval, as evenly as the block allows. */
static inline int adams_first_node(const struct adams_family *family, int r, int i)
{
    int first = i - family->p / 2, last_possible = r + 1 - family->p;
    return first < 0 ? 0 : first > last_possible ? last_possible : first;
}

static inline int adams_row(const struct adams_family *family, int r, int i)
{
    return i - 1 - adams_first_node(family, r, i);
}

struct gamd_method {
    int r;
    const struct adams_family *formulas;
    const struct adams_family *lower; /* of order p - 2; null for the first method */
    const struct adams_family *full;  /* on all r + 1 points */
    /* The bidiagonal L that stands in for the formulas' matrix B in Newton's iteration, chosen to
     * make I - L^-1 B nilpotent: gamma on its diagonal, and beta[i] to the left of it in row i. */
    double gamma, beta[GAMD_MOST_POINTS + 1];
};

/* Of orders 3, 5, 7 and 9. */
extern const struct gamd_method gamd_methods[GAMD_LEVELS];

#endif
