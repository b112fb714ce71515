/* The Radau IIA methods with s = 3, 5 and 7 stages (Hairer and Wanner II, sections IV.5 and IV.8).
 *
 * The nodes c are the zeros of P_s(2x - 1) - P_{s-1}(2x - 1). With l_j the Lagrange basis on
 * 0, c_1 ... c_s, the stage derivatives are G Z / h, where G_ij = l_j'(c_i), and g_j = l_j'(0).
 * G has one real eigenvalue and (s - 1) / 2 conjugate pairs. In the coordinates W of its
 * eigenvectors, Z = to_stages W, and G acts on W_0, W_1 + i W_2, ... as lambda_0,
 * lambda_1 + i lambda_2, ... The real eigenvector has length 1; the others end in 1. */
#ifndef SOLVERS_METHODS_RADAU_TABLEAU_H
#define SOLVERS_METHODS_RADAU_TABLEAU_H

enum { RADAU_ORDERS = 3, RADAU_MOST_STAGES = 7 };

struct radau_tableau {
    int s;
    double c[RADAU_MOST_STAGES];
    double g[RADAU_MOST_STAGES];
    double lambda[RADAU_MOST_STAGES];
    double to_stages[RADAU_MOST_STAGES][RADAU_MOST_STAGES];
    double from_stages[RADAU_MOST_STAGES][RADAU_MOST_STAGES];
};

extern const struct radau_tableau radau_tableaus[RADAU_ORDERS];

#endif
