/* The matrices as the problem declares them are set beside matrices by differences, whose pattern
 * is found afresh. Entries that differ are only suspects, since differences err too: a fault is
 * an entry on which careful differences agree with each other and not with the problem. */
#include "solvers/checks/checks.h"

#include "solvers/jacobian/probe.h"

#include <float.h>

enum { MOST_SUSPECTS = 24, ALWAYS_COMPARED = 30 /* equations */ };

static const double ENTRY_TOLERANCE = 1e-4; /* relative */
static const double NEGLIGIBLE = 1e-8;      /* of a row's terms together */

struct suspect {
    int row, column;
    double declared, measured; /* in the system's signs */
    double share;              /* of the difference in its row */
};

/* One matrix: J, or M of an IDE. */
struct comparison {
    struct inspector *inspector; /* with the matrices by differences */
    struct state at;
    bool of_yp;
    int lower, upper;
    bool has_routine;
    double *f, *moved_f;
    double *row_size; /* the terms of each row, by their sizes */
    struct suspect suspects[MOST_SUSPECTS];
    int count;
};

static double column_size(const struct comparison *c, int j)
{
    const struct run_plan *plan = c->inspector->plan;
    return c->of_yp ? typical_slope(plan, j, &c->at) : typical_size(plan, j, c->at.y[j]);
}

static bool in_band(const struct comparison *c, int row, int column)
{
    return c->lower == IVP_FULL || (row - column <= c->lower && column - row <= c->upper);
}

/* Keeps the suspects with the largest shares, in falling order. */
static void consider(struct comparison *c, struct suspect entry)
{
    double gap = fabs(entry.declared - entry.measured);
    entry.share = gap * column_size(c, entry.column) / (c->row_size[entry.row] + DBL_MIN);
    if (!(gap > ENTRY_TOLERANCE * fabs(entry.measured) && entry.share > NEGLIGIBLE) ||
        (!c->has_routine && in_band(c, entry.row, entry.column)))
        return;
    int k = c->count < MOST_SUSPECTS ? c->count++ : MOST_SUSPECTS;
    for (; k > 0 && c->suspects[k - 1].share < entry.share; k--)
        if (k < MOST_SUSPECTS)
            c->suspects[k] = c->suspects[k - 1];
    if (k < MOST_SUSPECTS)
        c->suspects[k] = entry;
}

static void list_suspects(struct comparison *c, struct pencil_entries measured,
                          struct pencil_entries declared)
{
    int n = c->inspector->n;
    for (int j = 0; j < n; j++) {
        int m = measured.column_start[j], m_end = measured.column_start[j + 1];
        int d = 0, d_end = 0;
        if (c->has_routine)
            d = declared.column_start[j], d_end = declared.column_start[j + 1];
        while (m < m_end || d < d_end) {
            int m_row = m < m_end ? measured.row[m] : n, d_row = d < d_end ? declared.row[d] : n;
            struct suspect entry = {.row = m_row < d_row ? m_row : d_row, .column = j};
            entry.measured = m_row == entry.row ? measured.value[m++] : 0;
            entry.declared = d_row == entry.row ? declared.value[d++] : 0;
            consider(c, entry);
        }
    }
}

/* The one-sided difference for an entry; NAN where the problem refuses. */
static double difference(struct comparison *c, const struct suspect *entry, double step)
{
    double *x = (c->of_yp ? c->at.yp : c->at.y) + entry->column, kept = *x;
    *x += step;
    step = *x - kept;
    bool evaluated = inspector_function(c->inspector, &c->at, c->moved_f);
    *x = kept;
    return evaluated ? (c->moved_f[entry->row] - c->f[entry->row]) / (c->of_yp ? -step : step)
                     : NAN;
}

/* Steps fall until rounding errors would hide the answer. The last two must agree: near a pole or a
 * steep front, longer ones can agree by chance. */
static bool confirm(struct comparison *c, struct suspect *entry)
{
    static const double relative_steps[] = {1e-3, 1e-5, 1e-7, 1e-9, 1e-11};
    double previous = NAN, declared = entry->declared;
    bool confirmed = false;
    for (size_t k = 0; k < sizeof relative_steps / sizeof *relative_steps; k++) {
        double step = relative_steps[k] * column_size(c, entry->column);
        double noise = 100 * DBL_EPSILON * c->row_size[entry->row] / step;
        if (noise > 0.01 * fabs(declared - previous))
            break;
        double up = difference(c, entry, step), down = difference(c, entry, -step);
        double margin = ENTRY_TOLERANCE * fabs(declared);
        if (declared >= fmin(up, down) - margin && declared <= fmax(up, down) + margin)
            return false;
        double central = isnan(down) ? up : isnan(up) ? down : (up + down) / 2;
        bool settled = fabs(central - previous) < 0.02 * fabs(central - declared) &&
                       fabs(central) <= 1.05 * fabs(previous) + noise;
        if (settled && !confirmed)
            entry->measured = central;
        confirmed = settled;
        previous = central;
    }
    return confirmed;
}

/* An entry outside the band comes first, and then the one that moves its row's unknown most. */
static const struct suspect *worst_fault(struct comparison *c)
{
    const struct suspect *worst = NULL;
    double worst_effect = 0;
    for (struct suspect *entry = c->suspects; entry < c->suspects + c->count; entry++) {
        if (!confirm(c, entry))
            continue;
        if (!in_band(c, entry->row, entry->column))
            return entry;
        double effect = fabs(entry->declared - entry->measured);
        if (effect > worst_effect) {
            worst = entry;
            worst_effect = effect;
        }
    }
    return worst;
}

static void mend(struct run_plan *plan, const struct comparison *c, const struct suspect *fault)
{
    ivp_problem *p = &plan->def;
    const char *matrix = c->of_yp ? "mas" : "jac", *prime = c->of_yp ? "'" : "";
    double sign = p->type == IVP_IDE && !c->of_yp ? -1 : 1;
    int i = fault->row + 1, j = fault->column + 1;
    *(c->of_yp ? &p->meval : &p->jeval) = NULL;
    if (in_band(c, fault->row, fault->column))
        warn_user(plan->warnings, c->of_yp ? "mass_wrong" : "jacobian_wrong",
                  "%s disagrees with differences of f. The worst Jacobian entry is (%d,%d), "
                  "df(%d)/dy%s(%d): at t = %.6g it is given as %.6g, but is %.6g. Differences are "
                  "used instead. Check its sign, and that the matrix is stored by columns%s.",
                  c->of_yp ? "MEVAL" : "JEVAL", i, j, i, prime, j, c->at.t,
                  sign * fault->declared + 0.0, sign * fault->measured + 0.0,
                  c->lower == IVP_FULL ? "" : ", in band storage with (i,j) in row i - j + mu + 1");
    else
        warn_user(plan->warnings, "band_too_narrow",
                  "The band ml%s = %d, mu%s = %d is too narrow: f(%d) depends on y%s(%d), so the "
                  "Jacobian has an entry (%d,%d) outside it. The band is ignored, and differences "
                  "are used. ml%s counts the diagonals below the main one, and mu%s those above.",
                  matrix, c->lower, matrix, c->upper, i, prime, j, i, j, matrix, matrix);
    /* Whoever misreads the storage may well have misjudged the band too. */
    *(c->of_yp ? &p->mlmas : &p->mljac) = *(c->of_yp ? &p->mumas : &p->mujac) = IVP_FULL;
}

static void add_row_sizes(const struct comparison *c, struct pencil_entries matrix)
{
    for (int j = 0; j < c->inspector->n; j++) {
        double size = column_size(c, j);
        for (int e = matrix.column_start[j]; e < matrix.column_start[j + 1]; e++)
            c->row_size[matrix.row[e]] += fabs(matrix.value[e]) * size;
    }
}

static struct pencil_entries matrix_of(struct inspector *inspector, bool of_yp)
{
    const struct pencil *pencil = system_pencil(&inspector->system);
    return of_yp ? pencil_mass(pencil) : pencil_jacobian(pencil);
}

static bool declares_something(const struct comparison *c)
{
    return c->has_routine || c->lower != IVP_FULL;
}

/* Whether the matrices predict how f responds when all unknowns move at once. This spares a large
 * problem that is sound from the comparison entry by entry. */
static bool predicts_response(struct inspector *declared, const struct state *at)
{
    int n = declared->n, count = declared->def.type == IVP_IDE ? 2 : 1;
    struct state up = state_copy(at, n, declared->arena), down = state_copy(at, n, declared->arena);
    double *f_up = inspector_vector(declared), *f_down = inspector_vector(declared);
    double *predicted = inspector_vector(declared), *terms = inspector_vector(declared);
    for (int of_yp = 0; of_yp < count; of_yp++) {
        struct comparison c = {.inspector = declared, .at = *at, .of_yp = of_yp};
        struct pencil_entries matrix = matrix_of(declared, of_yp);
        for (int j = 0; j < n; j++) {
            double step = 1e-6 * probe_jitter(count * j + of_yp) * column_size(&c, j);
            (of_yp ? up.yp : up.y)[j] += step;
            (of_yp ? down.yp : down.y)[j] -= step;
            for (int e = matrix.column_start[j]; e < matrix.column_start[j + 1]; e++) {
                predicted[matrix.row[e]] += (of_yp ? -2 : 2) * matrix.value[e] * step;
                terms[matrix.row[e]] += fabs(matrix.value[e] * step);
            }
        }
    }
    if (!inspector_function(declared, &up, f_up) || !inspector_function(declared, &down, f_down))
        return false;
    for (int i = 0; i < n; i++)
        if (!(fabs(f_up[i] - f_down[i] - predicted[i]) <=
              1e-6 * terms[i] + 100 * DBL_EPSILON * fabs(f_up[i])))
            return false;
    return true;
}

bool mend_matrices(struct run_plan *plan, const struct state *at, struct arena *arena)
{
    const ivp_problem *p = &plan->def;
    int count = p->type == IVP_IDE ? 2 : 1;
    struct comparison both[] = {
        {.lower = p->mljac, .upper = p->mujac, .has_routine = p->jeval && !p->jeval_approximate},
        {.lower = p->mlmas, .upper = p->mumas, .has_routine = p->meval, .of_yp = true}};
    if (!declares_something(&both[0]) && !declares_something(&both[count - 1]))
        return false;
    struct inspector *declared = inspector_new(plan, arena);
    if (!inspector_prepare(declared, at) || !inspector_jacobian(declared, at) ||
        (plan->n > ALWAYS_COMPARED && predicts_response(declared, at)))
        return false;

    struct inspector *measured = inspector_new(plan, arena);
    measured->def.jeval = measured->def.meval = NULL;
    measured->def.mljac = measured->def.mujac = IVP_FULL;
    measured->def.mlmas = measured->def.mumas = IVP_FULL;
    double *f = inspector_vector(measured), *row_size = inspector_vector(measured);
    if (!inspector_prepare(measured, at) || !inspector_function(measured, at, f) ||
        !inspector_jacobian(measured, at))
        return false;

    for (int i = 0; i < plan->n; i++)
        row_size[i] = fabs(f[i]);
    for (struct comparison *c = both; c < both + count; c++) {
        c->inspector = measured;
        c->at = *at;
        c->f = f;
        c->moved_f = inspector_vector(measured);
        c->row_size = row_size;
        add_row_sizes(c, matrix_of(measured, c->of_yp));
    }
    bool mended = false;
    for (struct comparison *c = both; c < both + count; c++) {
        list_suspects(c, matrix_of(measured, c->of_yp), matrix_of(declared, c->of_yp));
        const struct suspect *fault = worst_fault(c);
        if (fault)
            mend(plan, c, fault);
        mended |= fault != NULL;
    }
    return mended;
}

bool check_mass_constant(const struct inspector *at_start, const struct state *elsewhere,
                         struct failure *failure)
{
    struct inspector *other = inspector_new(at_start->plan, at_start->arena);
    if (!inspector_prepare(other, elsewhere))
        return true;
    double *here = inspector_vector(other), *there = inspector_vector(other);
    double *x = inspector_vector(other);
    for (int j = 0; j < other->n; j++)
        x[j] = 1 + 1.0 / (j + 2);
    pencil_mass_times(at_start->system.pencil, x, here);
    pencil_mass_times(other->system.pencil, x, there);
    for (int i = 0; i < other->n; i++)
        if (fabs(here[i] - there[i]) > 1e-12 * (fabs(here[i]) + fabs(there[i]))) {
            fail(failure, FAIL_INVALID_PROBLEM,
                 "Row %d of the matrix from meval changes with t or y, but M of a DAE must be "
                 "constant. Declare the problem as an IDE, with the residual M(t, y) y' - f(t, y).",
                 i + 1);
            failure->component = i + 1;
            return false;
        }
    return true;
}
