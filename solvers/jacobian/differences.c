/* Jacobians by forward differences, with one evaluation for each colour of the pattern.
 *
 * A pattern found by probing can lack entries that were zero at the time, as in a transistor that
 * was off. So each matrix is tested with one more evaluation, in a direction that moves every
 * unknown. Rows that it fails to predict are searched, and the pattern is widened. */
#include "solvers/evaluation.h"
#include "solvers/jacobian/colouring.h"
#include "solvers/jacobian/derivative.h"
#include "solvers/jacobian/sparsity.h"
#include "solvers/linalg/simd.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { SMALLEST_PROBED = 10, MOST_WIDENINGS = 4 };

static const double PATTERN_STEP = 1e-4; /* relative; large, so that weak dependences show */
static const double PREDICTION_TOLERANCE = 1e-5;
/* A row with a kink or with hidden cancellation fails the test although nothing is missing. Its
 * margin is then widened for a while, by this factor at most. */
static const double MOST_EXCUSED = 1e3;
static const double SMALLEST_STEP = 1e-280;

struct differences {
    struct probe probe;
    struct colouring colouring;
    int coloured_version;
    bool probed; /* the pattern rests on probing, so it needs the test */
    int *all;    /* 0 ... n - 1 */
    int *doubtful_rows;
    double *noise; /* by row: the misprediction that a search has found innocent */
    double *predicted, *margin;
    double *jitter; /* 2 n; each test takes another stretch, so that no blind spot lasts */
    int tests;
};

static const double *moving(const struct probe *probe)
{
    return probe->of_yp ? probe->base.yp : probe->base.y;
}

static void set_base(struct probe *probe, const struct jacobian_point *point)
{
    probe->base = *point;
    memcpy(probe->x, moving(probe), probe->system->n * sizeof(double));
}

static void set_difference_steps(struct probe *probe)
{
    const struct system *system = probe->system;
    const double *given = probe->of_yp ? probe->base.dyp : probe->base.dy, *x = moving(probe);
    for (int j = 0; j < system->n; j++) {
        double step = 0;
        if (given) {
            step = given[j];
        } else if (probe->of_yp) { /* F is mostly linear in y', so a long step is safe */
            step = 1e-6 * (fabs(x[j]) + probe_typical_size(system, probe->base.y, j));
        } else {
            step = 1e-8 * (fabs(x[j]) + system->atol[j] / sqrt(system->rtol[j]));
        }
        double least = 8 * DBL_EPSILON * fabs(x[j]) + SMALLEST_STEP;
        probe->step[j] = fabs(step) > least ? step : least;
    }
}

static void set_pattern_steps(struct differences *state)
{
    struct probe *probe = &state->probe;
    for (int j = 0; j < probe->system->n; j++) {
        double size = probe_typical_size(probe->system, probe->base.y, j) + fabs(moving(probe)[j]);
        probe->step[j] = PATTERN_STEP * state->jitter[j] * size;
    }
}

static bool find_first_pattern(struct differences *state, struct position_list *found)
{
    struct probe *probe = &state->probe;
    struct system *system = probe->system;
    struct jacobian_point point = probe->base, near = point;
    double *y = ARENA_NEW(found->arena, double, 3L * system->n);
    double *yp = y + system->n, *f = yp + system->n;
    for (int j = 0; j < system->n; j++) {
        double offset = probe_offset(system, point.y, j);
        y[j] = point.y[j] + offset;
        yp[j] = system->type == IVP_IDE ? point.yp[j] + offset : 0;
    }
    near.y = y;
    near.yp = yp;
    near.f = f;

    bool done = false;
    if (system_function_for_jacobian(system, &near, f)) {
        set_base(probe, &near);
        set_pattern_steps(state);
        done = sparsity_find_all(probe, found);
        set_base(probe, &point);
    }
    if (!done) {
        set_difference_steps(probe);
        done = sparsity_find_all(probe, found);
    }
    return done;
}

static bool choose_pattern(struct derivative *derivative)
{
    struct differences *state = derivative->differences;
    struct system *system = state->probe.system;
    int n = system->n;
    if (derivative->lower != IVP_FULL) {
        sparse_set_band(derivative->matrix, derivative->lower, derivative->upper, system->arena);
        return true;
    }
    if (n < SMALLEST_PROBED) {
        sparse_set_band(derivative->matrix, n, n, system->arena);
        return true;
    }

    state->all = ARENA_NEW(system->arena, int, n);
    state->doubtful_rows = ARENA_NEW(system->arena, int, n);
    state->noise = ARENA_NEW(system->arena, double, 5L * n);
    state->predicted = state->noise + n;
    state->margin = state->predicted + n;
    state->jitter = state->margin + n;
    for (int j = 0; j < n; j++) {
        state->all[j] = j;
        state->jitter[j] = probe_jitter(j);
        state->jitter[n + j] = probe_jitter(n + j);
    }
    struct arena scratch = scratch_arena(system->arena);
    struct position_list found = {.arena = &scratch};
    state->probed = find_first_pattern(state, &found);
    if (state->probed)
        sparse_widen(derivative->matrix, &found, system->arena);
    arena_release(&scratch);
    return state->probed;
}

static void recolour(struct derivative *derivative)
{
    struct differences *state = derivative->differences;
    struct sparse_matrix *matrix = derivative->matrix;
    struct arena *arena = state->probe.system->arena;
    int n = matrix->n;
    colour_columns(matrix, &state->colouring, arena);
    bool saves_little = state->colouring.count + 1 > 0.8 * n;
    if (state->probed && (matrix->full || (saves_little && sparse_count(matrix) > 0.3 * n * n))) {
        state->probed = false;
        sparse_set_band(matrix, n, n, arena);
        colour_columns(matrix, &state->colouring, arena);
    }
    state->coloured_version = matrix->version;
}

static bool fill(struct derivative *derivative)
{
    struct differences *state = derivative->differences;
    struct probe *probe = &state->probe;
    const struct sparse_matrix *matrix = derivative->matrix;
    if (state->coloured_version != matrix->version)
        recolour(derivative);
    set_difference_steps(probe);

    const double *response = probe->response, *f = probe->base.f;
    double sign = probe->of_yp ? -1 : 1;
    for (int c = 0; c < state->colouring.count; c++) {
        const int *columns = state->colouring.columns + state->colouring.start[c];
        int count = state->colouring.start[c + 1] - state->colouring.start[c];
        if (!probe_columns(probe, columns, count))
            return false;
        for (const int *j = columns; j < columns + count; j++) {
            double step = sign * probe->step[*j];
            for (int e = matrix->column_start[*j]; e < matrix->column_start[*j + 1]; e++)
                matrix->value[e] = (response[matrix->row[e]] - f[matrix->row[e]]) / step;
        }
    }
    return true;
}

/* Lists the rows whose response to a move of all unknowns the matrix does not predict. It leaves
 * each row's misprediction in `predicted`. */
static int list_doubtful_rows(struct derivative *derivative, int *rows)
{
    struct differences *state = derivative->differences;
    struct probe *probe = &state->probe;
    const struct sparse_matrix *matrix = derivative->matrix;
    int n = matrix->n, count = 0;
    state->tests = (state->tests + 1) % n;
    for (int j = 0; j < n; j++)
        probe->step[j] *= state->jitter[state->tests + j];
    if (!probe_columns(probe, state->all, n))
        return 0;

    const double rounding = 64 * DBL_EPSILON;
    for (int i = 0; i < n; i++) {
        state->predicted[i] = probe->base.f[i] - probe->response[i];
        state->margin[i] = rounding * fabs(probe->base.f[i]) + DBL_MIN;
    }
    for (int j = 0; j < n; j++) {
        double step = probe->of_yp ? -probe->step[j] : probe->step[j];
        double doubt = PREDICTION_TOLERANCE * fabs(step) + rounding * fabs(probe->x[j]);
        for (int e = matrix->column_start[j]; e < matrix->column_start[j + 1]; e++) {
            state->predicted[matrix->row[e]] += matrix->value[e] * step;
            state->margin[matrix->row[e]] += fabs(matrix->value[e]) * doubt;
        }
    }
    for (int i = 0; i < n; i++) {
        double excused = lesser(state->noise[i], MOST_EXCUSED * state->margin[i]);
        if (fabs(state->predicted[i]) > state->margin[i] + excused)
            rows[count++] = i;
        state->noise[i] = state->noise[i] > DBL_MIN ? 0.98 * state->noise[i] : 0;
    }
    return count;
}

static bool widen_if_needed(struct derivative *derivative)
{
    struct differences *state = derivative->differences;
    struct probe *probe = &state->probe;
    struct sparse_matrix *matrix = derivative->matrix;
    int *rows = state->doubtful_rows;
    int count = list_doubtful_rows(derivative, rows);
    if (count == 0)
        return false;

    struct arena scratch = scratch_arena(probe->system->arena);
    struct position_list found = {.arena = &scratch};
    set_pattern_steps(state);
    bool searched = (double)count * count <= 4.0 * matrix->n;
    for (int r = 0; searched && r < count; r++)
        searched = sparsity_find_in_row(probe, matrix, rows[r], &found);
    if (!searched && !sparsity_find_all(probe, &found)) {
        set_difference_steps(probe);
        sparsity_find_all(probe, &found);
    }

    int added = 0;
    for (int e = 0; e < found.count; e++)
        if (!sparse_has(matrix, found.items[e]))
            found.items[added++] = found.items[e];
    found.count = added;
    if (added)
        sparse_widen(matrix, &found, probe->system->arena);
    for (int r = 0; !added && r < count; r++)
        state->noise[rows[r]] = 4 * fabs(state->predicted[rows[r]]);
    arena_release(&scratch);
    return added > 0;
}

static struct differences *differences_new(struct system *system, bool of_yp)
{
    int n = system->n;
    struct differences *state = ARENA_NEW(system->arena, struct differences, 1);
    double *arrays = ARENA_NEW(system->arena, double, 3L * n);
    state->probe = (struct probe){.system = system,
                                  .of_yp = of_yp,
                                  .x = arrays,
                                  .step = arrays + n,
                                  .response = arrays + 2L * n};
    state->colouring = colouring_new(n, system->arena);
    return state;
}

bool derivative_by_differences(struct system *system, struct derivative *derivative,
                               const struct jacobian_point *point)
{
    if (!derivative->differences)
        derivative->differences = differences_new(system, derivative->of_yp);
    struct differences *state = derivative->differences;
    set_base(&state->probe, point);
    if (!state->coloured_version && !choose_pattern(derivative))
        return false;
    for (int round = 0; fill(derivative); round++)
        if (!state->probed || round == MOST_WIDENINGS || !widen_if_needed(derivative))
            return true;
    return false;
}
