#include "solvers/evaluation.h"
#include "solvers/jacobian/derivative.h"
#include "solvers/jacobian/probe.h"
#include "solvers/linalg/pencil_store.h"
#include "solvers/linalg/simd.h"

#include <math.h>
#include <string.h>

/* The routine's storage: entry (i, j) is at i + first + j * stride. */
struct layout {
    int ldim, first, stride;
};

static struct layout layout_of(const struct derivative *derivative, int n)
{
    if (derivative->lower == IVP_FULL)
        return (struct layout){n, 0, n};
    int ldim = derivative->lower + derivative->upper + 1;
    return (struct layout){ldim, derivative->upper, ldim - 1};
}

static inline bool call_routine(struct system *system, const struct derivative *derivative,
                                const struct jacobian_point *point, double *out)
{
    struct problem_point at = system_problem_point(system, point->t, point->yp);
    int ldim = layout_of(derivative, system->n).ldim;
    if (derivative->routine(ldim, system->n, at.t, point->y, at.yp, out) == 0)
        return true;
    return system_refuse(system, (struct refusal){.kind = REFUSAL_DECLINED,
                                                  .routine = derivative->of_yp ? "meval" : "jeval",
                                                  .t = point->t});
}

/* From the problem's derivative to the system's: see system.h. */
static double sign_of(const struct system *system, const struct derivative *derivative)
{
    if (derivative->of_yp)
        return system->type == IVP_IDE && system->backward ? -1 : 1;
    return system->type == IVP_IDE || system->backward ? -1 : 1;
}

VECTORISED static bool all_zero(const double *buffer, size_t count)
{
    vec_mask bits = {0};
    for (size_t e = 0; e < count; e += 2 * LANES)
        bits |= (vec_mask)VEC(buffer + e) | (vec_mask)VEC(buffer + e + LANES);
    return VEC_IS_ZERO(bits);
}

/* Moves the entries of the pattern out of the buffer, or back into it. */
static void exchange_with_buffer(struct derivative *derivative, struct layout layout, bool out)
{
    struct sparse_matrix *matrix = derivative->matrix;
    for (int j = 0; j < matrix->n; j++) {
        double *column = derivative->buffer + layout.first + (size_t)j * layout.stride;
        for (int e = matrix->column_start[j], end = matrix->column_start[j + 1]; e < end; e++) {
            double entry = column[matrix->row[e]];
            column[matrix->row[e]] = out ? 0 : matrix->value[e];
            matrix->value[e] = entry;
        }
    }
}

/* Adds what is left in the buffer to the pattern. The corners of band storage lie outside the
 * matrix, and some routines fill them: they are cleared. */
static void widen(struct system *system, struct derivative *derivative, struct layout layout)
{
    int n = system->n;
    struct arena scratch = scratch_arena(system->arena);
    struct position_list more = {.arena = &scratch};
    for (int j = 0; j < n; j++) {
        double *column = derivative->buffer + (size_t)j * layout.ldim;
        int top = derivative->lower == IVP_FULL ? 0 : j - derivative->upper;
        for (int k = 0; k < layout.ldim; k++) {
            if (column[k] == 0)
                continue;
            if (top + k >= 0 && top + k < n)
                position_list_add(&more, top + k, j);
            else
                column[k] = 0;
        }
    }
    if (more.count) {
        exchange_with_buffer(derivative, layout, false);
        sparse_widen(derivative->matrix, &more, system->arena);
        exchange_with_buffer(derivative, layout, true);
    }
    arena_release(&scratch);
}

static bool fill_sparse(struct system *system, struct derivative *derivative,
                        const struct jacobian_point *point)
{
    struct layout layout = layout_of(derivative, system->n);
    size_t size = (size_t)layout.ldim * system->n;
    if (!derivative->buffer)
        derivative->buffer = ARENA_NEW(system->arena, double, size + 2 * LANES);
    if (!call_routine(system, derivative, point, derivative->buffer)) {
        memset(derivative->buffer, 0, size * sizeof(double));
        return false;
    }
    exchange_with_buffer(derivative, layout, true);
    if (!all_zero(derivative->buffer, size))
        widen(system, derivative, layout);
    return true;
}

/* Learns the pattern before the first J, so that it need not be widened and analysed again. */
static void look_nearby(struct system *system, struct derivative *derivative,
                        const struct jacobian_point *point)
{
    struct jacobian_point near = *point;
    double *y = ARENA_NEW(system->arena, double, system->n);
    for (int j = 0; j < system->n; j++)
        y[j] = point->y[j] + probe_offset(system, point->y, j);
    near.y = y;
    fill_sparse(system, derivative, &near);
}

bool derivative_analytic(struct system *system, struct derivative *derivative,
                         const struct jacobian_point *point)
{
    struct sparse_matrix *matrix = derivative->matrix;
    int n = system->n;
    bool full_storage = derivative->lower == IVP_FULL;
    if (n >= SPARSE_AT_ONCE && !derivative->buffer && !derivative->of_yp)
        look_nearby(system, derivative, point);
    if (full_storage && !matrix->full && !derivative->of_yp &&
        (n <= ALWAYS_INVERTED || sparse_count(matrix) > 0.45 * n * n))
        sparse_set_band(matrix, n, n, system->arena);

    if (full_storage && matrix->full) {
        memset(matrix->value, 0, (size_t)n * n * sizeof(double));
        if (!call_routine(system, derivative, point, matrix->value))
            return false;
    } else if (!fill_sparse(system, derivative, point)) {
        return false;
    }

    int count = sparse_count(matrix);
    if (sign_of(system, derivative) < 0)
        for (int e = 0; e < count; e++)
            matrix->value[e] = -matrix->value[e];
    int bad = first_not_finite(matrix->value, count);
    return bad < 0 ||
           system_refuse(system, (struct refusal){.kind = REFUSAL_NOT_FINITE,
                                                  .routine = derivative->of_yp ? "meval" : "jeval",
                                                  .t = point->t,
                                                  .component = matrix->row[bad] + 1,
                                                  .value = matrix->value[bad]});
}
