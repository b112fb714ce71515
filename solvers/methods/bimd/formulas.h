/* The coefficients of the blended implicit methods (Brugnano and Magherini, "Blended
 * implementation of block implicit methods for ODEs", 2002). */
#ifndef SOLVERS_METHODS_BIMD_FORMULAS_H
#define SOLVERS_METHODS_BIMD_FORMULAS_H

enum { BIMD_LEVELS = 5, BIMD_MOST_POINTS = 10 };

struct bimd_method {
    int r;
    /* The rows of (b | C). Each integrates polynomials of degree r - 1 from t_0 to its own point,
     * and on y' = lambda y the last gives the Pade approximant of exp with degrees m and r. */
    int m;
    double b_and_c[BIMD_MOST_POINTS][BIMD_MOST_POINTS + 1];
    double c_inverse[BIMD_MOST_POINTS][BIMD_MOST_POINTS];
    /* With gamma exp(i zeta) the eigenvalue of C of least modulus, a = 2 gamma (1 - cos zeta). The
     * iteration contracts by a |h lambda| / |1 - gamma h lambda|^2. */
    double gamma, a;
    /* With v the error constants of the rows: max |v_i|, |(C^-1 v)_r| and |(C^-2 v)_r|. */
    double omega[3];
    double difference[BIMD_MOST_POINTS + 1]; /* the weights of the r-th forward difference */
};

/* Of orders 4, 6, 8, 10 and 12. */
extern const struct bimd_method bimd_methods[BIMD_LEVELS];

#endif
