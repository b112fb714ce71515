/* The coefficients of PSIDE (de Swart, Lioen and van der Veen, Specification of PSIDE, CWI, 1998).
 */
#ifndef SOLVERS_METHODS_PSIDE_TABLEAU_H
#define SOLVERS_METHODS_PSIDE_TABLEAU_H

enum { PSIDE_STAGES = 4 };

struct pside_matrix {
    double at[PSIDE_STAGES][PSIDE_STAGES];
};

struct pside_tableau {
    /* Radau IIA. Row i of lagrange has the coefficients of 1, x, x^2 and x^3 in the polynomial L_i
     * that is 1 at c_i and 0 at the other nodes; a_ij is the integral of L_j from 0 to c_i. */
    double c[PSIDE_STAGES];
    struct pside_matrix lagrange, a;
    /* The splitting A = Q D (I - B) Q^-1, with D diagonal and B^2 = 0. */
    double d[PSIDE_STAGES];
    struct pside_matrix b, q, q_inverse;
    /* The error estimate: v_i = b0 L_i(0), plus d_4 for the last stage. */
    double b0, v[PSIDE_STAGES];
};

extern const struct pside_tableau pside_tableau;

#endif
