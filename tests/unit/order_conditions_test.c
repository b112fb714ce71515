/* The coefficients of Rodas5P and of Verner's pair against the order conditions, one for each
 * rooted tree (Hairer, Norsett and Wanner I, II.2; Hairer and Wanner II, IV.7). */
#include "solvers/methods/auto/verner_tableau.h"
#include "solvers/methods/rodas_tableau.h"

#include <stdbool.h>

#include "tests/unit/support/check.h"

enum { S = VERNER_STAGES + 1, MOST_ORDER = 8, MOST_TREES = 700 };

/* A vertex with one child takes beta, and others take alpha. They differ for Rosenbrock methods. */
struct scheme {
    double alpha[S][S], beta[S][S];
};

struct tree {
    int order;
    double density;
    double product[S], phi[S]; /* over the children with alpha, and as the conditions use it */
};

static struct tree trees[MOST_TREES];
static int tree_count;

static struct tree graft(const struct scheme *scheme, const struct tree *root,
                         const struct tree *child)
{
    struct tree tree = {.order = root->order + child->order};
    tree.density = root->density / root->order * child->density * tree.order;
    for (int i = 0; i < S; i++) {
        double by_alpha = 0, by_beta = 0;
        for (int j = 0; j < S; j++) {
            by_alpha += scheme->alpha[i][j] * child->phi[j];
            by_beta += scheme->beta[i][j] * child->phi[j];
        }
        tree.product[i] = root->product[i] * by_alpha;
        tree.phi[i] = root->order == 1 ? by_beta : tree.product[i];
    }
    return tree;
}

/* Every tree, some of them more than once. */
static void grow_trees(const struct scheme *scheme)
{
    trees[0] = (struct tree){.order = 1, .density = 1};
    for (int i = 0; i < S; i++)
        trees[0].product[i] = trees[0].phi[i] = 1;
    tree_count = 1;
    for (int order = 2; order <= MOST_ORDER; order++)
        for (int count = tree_count, root = 0; root < count; root++)
            for (int child = 0; child < count; child++)
                if (trees[root].order + trees[child].order == order)
                    trees[tree_count++] = graft(scheme, &trees[root], &trees[child]);
}

/* The order of the value that these weights give for the part theta of a step. */
static int order_of(const double *weights, double theta)
{
    for (int k = 0; k < tree_count; k++) {
        double sum = 0;
        for (int i = 0; i < S; i++)
            sum += weights[i] * trees[k].phi[i];
        if (!(fabs(sum - pow(theta, trees[k].order) / trees[k].density) < 1e-11))
            return trees[k].order - 1;
    }
    return MOST_ORDER;
}

static void verner_has_orders_7_and_6_and_5_between_steps(void **state)
{
    struct scheme scheme = {0};
    double b[S] = {0}, embedded[S] = {0}, dense[S];
    for (int i = 0; i < VERNER_STAGES; i++) {
        double node = 0;
        for (int j = 0; j < i; j++)
            node += scheme.alpha[i][j] = scheme.beta[i][j] = vern7.a[i][j];
        assert_near(node, vern7.c[i], 1e-13);
        scheme.alpha[S - 1][i] = scheme.beta[S - 1][i] = b[i] = vern7.b[i];
        embedded[i] = vern7.b[i] - vern7.e[i];
    }
    grow_trees(&scheme);
    assert_int_equal(order_of(b, 1), 7);
    assert_int_equal(order_of(embedded, 1), 6);

    double theta = 0.3, bump = theta * (1 - theta);
    for (int i = 0; i < S; i++)
        dense[i] = theta * b[i] +
                   bump * ((1 - theta) * ((i == 0) - b[i]) + theta * (b[i] - (i == S - 1))) +
                   bump * bump * (vern7.P[i] + theta * vern7.Q[i]);
    assert_int_equal(order_of(dense, theta), 5);
}

/* The stages are U = Gamma k, where Gamma is the inverse of I / gamma - C. */
static double gammas[S][S];

static void times_gammas(const double *row, double *out)
{
    for (int j = 0; j < S; j++) {
        out[j] = 0;
        for (int k = 0; k < RODAS_STAGES; k++)
            out[j] += row[k] * gammas[k][j];
    }
}

static struct scheme untransformed_rodas(void)
{
    struct scheme scheme = {0};
    for (int i = 0; i < RODAS_STAGES; i++) {
        double row[S], node = 0, drift = 0;
        times_gammas(rodas5p.C[i], row);
        for (int j = 0; j <= i; j++)
            gammas[i][j] = rodas5p.gamma * (row[j] + (i == j));
        times_gammas(rodas5p.a[i], scheme.alpha[i]);
        for (int j = 0; j <= i; j++) {
            scheme.beta[i][j] = scheme.alpha[i][j] + gammas[i][j];
            node += scheme.alpha[i][j];
            drift += gammas[i][j];
        }
        assert_near(node, rodas5p.c[i], 1e-12);
        assert_near(drift, rodas5p.d[i], 1e-12);
    }
    return scheme;
}

static void rodas_has_orders_5_and_4_and_4_between_steps(void **state)
{
    enum { LAST = RODAS_STAGES - 1 };
    struct scheme scheme = untransformed_rodas();
    grow_trees(&scheme);
    assert_int_equal(order_of(scheme.beta[LAST], 1), 5); /* so it is stiffly accurate too */
    assert_int_equal(order_of(scheme.alpha[LAST], 1), 4);

    double theta = 0.3, of_stages[RODAS_STAGES], dense[S];
    for (int j = 0; j < RODAS_STAGES; j++)
        of_stages[j] =
            theta *
            (rodas5p.a[LAST][j] + (j == LAST) +
             (1 - theta) * (rodas5p.H[0][j] + theta * (rodas5p.H[1][j] + theta * rodas5p.H[2][j])));
    times_gammas(of_stages, dense);
    assert_int_equal(order_of(dense, theta), 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(verner_has_orders_7_and_6_and_5_between_steps),
        cmocka_unit_test(rodas_has_orders_5_and_4_and_4_between_steps)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
