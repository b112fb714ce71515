/* The thresholds are where the methods' times at equal accuracy cross. */
#include "solvers/methods/auto/choice.h"

#include "solvers/linalg/simd.h"
#include "solvers/linalg/sparse_matrix.h"

#include <math.h>

enum { TINY = 4, SMALL = 12, LARGE = 40 }; /* equations */

static double tightest_rtol(const struct integration *run)
{
    double rtol = run->rtol[0];
    for (int i = 1; i < run->n; i++)
        rtol = lesser(rtol, run->rtol[i]);
    return rtol;
}

enum engine choose_implicit(const struct integration *run)
{
    const struct system *system = &run->system;
    const ivp_problem *problem = system->problem;
    double rtol = tightest_rtol(run);

    /* Multistep methods have one real factorization, and keep it for many steps. MEBDF's high
     * orders pay on a smooth constrained motion, and plain BDF is the surer across kinks and
     * restarts. */
    if (system->type == IVP_IDE)
        return system->max_index < 3 ? ENGINE_BDF : ENGINE_MEBDF;
    if (system->max_index > 1)
        return problem->ndisc > 0 && system->max_index < 3 ? ENGINE_BDF : ENGINE_MEBDF;

    /* A Rosenbrock step is the cheapest while J is: it needs no iteration and no complex matrices.
     * Radau's orders, up to 13, win at tight tolerances. */
    bool cheap_jacobian = run->n <= SMALL || (problem->jeval && !problem->jeval_approximate);
    if (run->n >= LARGE || !cheap_jacobian)
        return rtol >= 1e-9 ? ENGINE_BDF : ENGINE_RADAU;
    return rtol >= (run->n <= TINY ? 2e-4 : 5e-8) ? ENGINE_RODAS : ENGINE_RADAU;
}

static double entry(struct pencil_entries matrix, int row, int column)
{
    int low = matrix.column_start[column], end = matrix.column_start[column + 1];
    for (int high = end; low < high;) {
        int middle = (low + high) / 2;
        if (matrix.row[middle] < row)
            low = middle + 1;
        else
            high = middle;
    }
    return low < end && matrix.row[low] == row ? matrix.value[low] : 0;
}

/* Two unknowns oscillate together where their 2 x 2 block of J has complex eigenvalues. */
static bool mostly_oscillates(const struct integration *run)
{
    struct pencil_entries jacobian = pencil_jacobian(run->system.pencil);
    int oscillating = 0;
    for (int j = 0; j < run->n; j++) {
        double own = entry(jacobian, j, j);
        for (int e = jacobian.column_start[j]; e < jacobian.column_start[j + 1]; e++) {
            int i = jacobian.row[e];
            double coupling = jacobian.value[e] * entry(jacobian, j, i);
            double gap = coupling < 0 ? own - entry(jacobian, i, i) : 0;
            if (gap * gap + 4 * coupling < 0) {
                oscillating++;
                break;
            }
        }
    }
    return 4 * oscillating > run->n;
}

/* BDF of order 3 and above is unstable near the imaginary axis, and would have to follow every fast
 * oscillation. Loose tolerances keep it at the lower orders. */
enum engine review_choice(const struct integration *run, enum engine first)
{
    bool in_doubt = first == ENGINE_BDF && run->system.type == IVP_ODE && tightest_rtol(run) < 5e-3;
    return in_doubt && mostly_oscillates(run) ? ENGINE_RADAU : first;
}
