#include "solvers/methods/block.h"

#include "solvers/methods/small.h"

#include <math.h>
#include <string.h>

enum { MOST_SINGULAR = 5 };

static void copy_row(const struct block *block, const double *from, double *to)
{
    memcpy(to, from, block->n * sizeof *to);
}

double *block_new_rows(const struct block *block, int count)
{
    return ARENA_NEW(block->run->arena, double, (size_t)block->ld *count);
}

void block_init(struct block *block, struct integration *run)
{
    *block = (struct block){.run = run, .n = run->n, .ld = padded(run->n), .least_rtol = INFINITY};
    for (int j = 0; j < run->n; j++)
        block->least_rtol = lesser(block->least_rtol, run->rtol[j]);
    block->y = block_new_rows(block, BLOCK_MOST_POINTS + 1);
    block->f = block_new_rows(block, BLOCK_MOST_POINTS + 1);
    block->polynomial.differences = block_new_rows(block, BLOCK_MOST_POINTS + 1);
    block->weights = block_new_rows(block, 1);
    block->scratch = block_new_rows(block, 1);
    block->lu = real_lu_new(system_pencil(&run->system));
}

bool block_start(struct block *block, int r, double *h)
{
    struct integration *run = block->run;
    block->polynomial.degree = 0;
    block->has_jacobian = block->jacobian_is_fresh = false;
    block->singular_count = 0;
    copy_row(block, run->y, block->y);
    if (run->system.type == IVP_ODE) {
        copy_row(block, run->yp, block->f);
    } else if (!system_f(&run->system, run->t, block->y, block->f)) {
        integration_give_up(run, REJECTED_REFUSAL);
        return false;
    }
    *h = run->h0 > 0 ? run->h0 : integration_first_step(run, 3) / r;
    return true;
}

void block_place(struct block *block, int r, double length)
{
    block->t_new = step_target(block->run, &length);
    block->r = r;
    block->h = length / r;
}

void block_set_weights(struct block *block, const double factor[4])
{
    const struct integration *run = block->run;
    for (int j = 0; j < block->n; j++)
        block->weights[j] = lesser(1, factor[run->system.index[j]]) /
                            (run->atol[j] + run->rtol[j] * fabs(block->y[j]));
}

/* Where the problem has no Jacobian at the start of the step, one a little further on will do. */
static bool renew_jacobian(struct block *block)
{
    struct integration *run = block->run;
    struct jacobian_point start = {.t = run->t, .y = block->y, .f = block->f};
    if (system_jacobian(&run->system, &start))
        return true;
    for (int j = 0; j < block->n; j++)
        block->scratch[j] = block->y[j] + block->h * run->yp[j];
    struct jacobian_point further = {.t = run->t + block->h, .y = block->scratch};
    return system_jacobian(&run->system, &further);
}

bool block_factor(struct block *block, double gamma, enum rejection *cause)
{
    if (!block->has_jacobian)
        block->has_jacobian = block->jacobian_is_fresh = renew_jacobian(block);
    if (!block->has_jacobian) {
        *cause = REJECTED_REFUSAL;
        return false;
    }
    block->run->stats.lu++;
    block->sigma = 1 / (block->h * gamma);
    bool regular = real_lu_factor(block->lu, block->sigma);
    block->singular_count = regular ? 0 : block->singular_count + 1;
    *cause = REJECTED_SINGULAR;
    return regular;
}

bool block_factor_at_end(struct block *block, double gamma, enum rejection *cause)
{
    struct jacobian_point end = {.t = block->t_new, .y = block_y(block, block->r)};
    block->has_jacobian = system_jacobian(&block->run->system, &end);
    block->jacobian_is_fresh = false;
    return block_factor(block, gamma, cause);
}

/* Newton's backward formula at t_end + u h. */
static void polynomial_at(const struct block *block, int degree, double u, double *y)
{
    double basis[BLOCK_MOST_POINTS + 1] = {1};
    for (int m = 1; m <= degree; m++)
        basis[m] = basis[m - 1] * ((u + (m - 1)) / m);
    const double *differences = block->polynomial.differences;
    block_combine(block, 1, basis + 1, degree, differences + block->ld, y);
    block_add(block, differences, 1, y, y);
}

void block_guess(struct block *block, int degree)
{
    const struct block_polynomial *polynomial = &block->polynomial;
    double start = block->run->t - polynomial->t_end;
    for (int i = 1; i <= block->r; i++)
        if (degree > 0)
            polynomial_at(block, degree, (start + i * block->h) / polynomial->h, block_y(block, i));
        else
            copy_row(block, block->y, block_y(block, i));
}

bool block_evaluate_at(struct block *block, int i)
{
    double t = i == block->r ? block->t_new : block->run->t + i * block->h;
    return system_f(&block->run->system, t, block_y(block, i), block_f(block, i));
}

bool block_evaluate(struct block *block)
{
    for (int i = 1; i <= block->r; i++)
        if (!block_evaluate_at(block, i))
            return false;
    return true;
}

VECTORISED void block_interpolate(struct block *block)
{
    struct block_polynomial *polynomial = &block->polynomial;
    int r = polynomial->degree = block->r;
    polynomial->t_end = block->t_new;
    polynomial->h = block->h;
    for (int e = 0; e < block->ld; e += LANES) {
        vec table[BLOCK_MOST_POINTS + 1];
        for (int i = 0; i <= r; i++)
            table[i] = VEC(block_y(block, i) + e);
        for (int m = 0; m <= r; m++) {
            VEC(block_row(block, polynomial->differences, m) + e) = table[r];
            for (int i = r; i > m; i--)
                table[i] -= table[i - 1];
        }
    }
}

static void dense_output(void *work, double t, double *y)
{
    const struct block *block = work;
    const struct block_polynomial *polynomial = &block->polynomial;
    polynomial_at(block, polynomial->degree, (t - polynomial->t_end) / polynomial->h,
                  block->scratch);
    copy_row(block, block->scratch, y);
}

static void keep_end_slope(const struct block *block)
{
    static const double reciprocals[BLOCK_MOST_POINTS] = {
        1, 1.0 / 2, 1.0 / 3, 1.0 / 4, 1.0 / 5, 1.0 / 6, 1.0 / 7, 1.0 / 8, 1.0 / 9, 1.0 / 10};
    const double *slope = block_f(block, block->r);
    if (block->run->system.type != IVP_ODE) {
        block_combine(block, 1 / block->h, reciprocals, block->r,
                      block->polynomial.differences + block->ld, block->scratch);
        slope = block->scratch;
    }
    copy_row(block, slope, block->run->yp);
}

bool block_accept(struct block *block)
{
    keep_end_slope(block);
    copy_row(block, block_y(block, block->r), block->y);
    copy_row(block, block_f(block, block->r), block->f);
    block->jacobian_is_fresh = false;
    return step_accepted(block->run, block->t_new, block->y,
                         (struct dense_output){dense_output, block});
}

bool block_reject(struct block *block, double next_length, enum rejection cause)
{
    block->has_jacobian = block->jacobian_is_fresh;
    if (!step_rejected(block->run, next_length, cause))
        return false;
    if (block->singular_count < MOST_SINGULAR)
        return true;
    integration_give_up(block->run, REJECTED_SINGULAR);
    return false;
}

VECTORISED void block_combine(const struct block *block, double scale, const double *c, int count,
                              const double *rows, double *out)
{
    ptrdiff_t ld = block->ld;
    for (int e = 0; e < ld; e += LANES) {
        vec sum = {0};
        for (int j = 0; j < count; j++)
            sum += c[j] * VEC(rows + j * ld + e);
        VEC(out + e) = scale * sum;
    }
}

VECTORISED void block_add(const struct block *block, const double *x, double a, const double *y,
                          double *out)
{
    for (int e = 0, ld = block->ld; e < ld; e += LANES)
        VEC(out + e) = VEC(x + e) + a * VEC(y + e);
}

void block_times_mass(const struct block *block, double *x)
{
    const struct system *system = &block->run->system;
    if (system->type == IVP_ODE)
        return;
    pencil_mass_times(system->pencil, x, block->scratch);
    copy_row(block, block->scratch, x);
}

VECTORISED void block_solve(const struct block *block, double *x)
{
    for (int e = 0, ld = block->ld; e < ld; e += LANES)
        VEC(x + e) *= block->sigma;
    EXPAND_SMALL(small_vectors(&block->run->system), small_solve, block->lu, x, NULL, block->ld);
}

VECTORISED double block_norm(const struct block *block, const double *x)
{
    vec squares = {0};
    for (int e = 0; e < block->ld; e += LANES) {
        vec scaled = VEC(block->weights + e) * VEC(x + e);
        squares += scaled * scaled;
    }
    return lesser(sqrt(VEC_SUM(squares) / block->n), INFINITY);
}
