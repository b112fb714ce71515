#include "solvers/linalg/pencil_store.h"
#include "solvers/linalg/simd.h"

struct pencil *pencil_new(int n, struct arena *arena)
{
    struct pencil *pencil = ARENA_NEW(arena, struct pencil, 1);
    pencil->n = n;
    pencil->arena = arena;
    pencil->second_order = UNEXAMINED;
    pencil->mass = sparse_empty(n, arena);
    pencil->jacobian = sparse_empty(n, arena);
    return pencil;
}

void pencil_set_identity_mass(struct pencil *pencil)
{
    sparse_set_band(&pencil->mass, 0, 0, pencil->arena);
    for (int i = 0; i < pencil->n; i++)
        pencil->mass.value[i] = 1;
    pencil->mass_diagonal = pencil->mass.value;
    pencil->mass_is_identity = true;
}

static const double *padded_columns(const struct sparse_matrix *matrix, struct arena *arena)
{
    int ld = padded(matrix->n);
    double *columns = ARENA_NEW(arena, double, (size_t)ld * matrix->n);
    for (int j = 0; j < matrix->n; j++)
        for (int e = matrix->column_start[j]; e < matrix->column_start[j + 1]; e++)
            columns[matrix->row[e] + j * ld] = matrix->value[e];
    return columns;
}

void pencil_fix_mass(struct pencil *pencil)
{
    const struct sparse_matrix *mass = &pencil->mass;
    double *diagonal = ARENA_NEW(pencil->arena, double, padded(pencil->n));
    bool identity = true;
    for (int j = 0; j < pencil->n; j++) {
        for (int e = mass->column_start[j]; e < mass->column_start[j + 1]; e++) {
            if (mass->row[e] != j) {
                if (pencil->n <= ALWAYS_INVERTED)
                    pencil->mass_columns = padded_columns(mass, pencil->arena);
                return;
            }
            diagonal[j] = mass->value[e];
        }
        identity = identity && diagonal[j] == 1;
    }
    pencil->mass_diagonal = diagonal;
    pencil->mass_is_identity = identity;
}

INLINE void columns_times(const double *columns, int n, const double *x, double *out)
{
    int ld = padded(n);
    for (int i = 0; i < n; i += LANES) {
        vec even = {0}, odd = VEC(columns + i + (n - 1) * ld) * (n % 2 ? x[n - 1] : 0);
        for (int j = 0; j + 1 < n; j += 2) {
            even += VEC(columns + i + j * ld) * x[j];
            odd += VEC(columns + i + (j + 1) * ld) * x[j + 1];
        }
        vec sum = even + odd;
        if (i + LANES <= n)
            VEC(out + i) = sum;
        else
            for (int lane = 0; i + lane < n; lane++)
                out[i + lane] = sum[lane];
    }
}

VECTORISED void pencil_mass_times(const struct pencil *pencil, const double *x, double *out)
{
    const double *diagonal = pencil->mass_diagonal;
    if (pencil->mass_columns) {
        columns_times(pencil->mass_columns, pencil->n, x, out);
        return;
    }
    if (!diagonal) {
        sparse_times(&pencil->mass, x, out);
        return;
    }
    int i = 0;
    for (; i + LANES <= pencil->n; i += LANES)
        VEC(out + i) = VEC(diagonal + i) * VEC(x + i);
    for (; i < pencil->n; i++)
        out[i] = diagonal[i] * x[i];
}

void pencil_jacobian_times(const struct pencil *pencil, const double *x, double *out)
{
    sparse_times(&pencil->jacobian, x, out);
}

bool pencil_mass_is_identity(const struct pencil *pencil)
{
    return pencil->mass_is_identity;
}

static struct pencil_entries entries_of(const struct sparse_matrix *matrix)
{
    return (struct pencil_entries){matrix->column_start, matrix->row, matrix->value};
}

struct pencil_entries pencil_mass(const struct pencil *pencil)
{
    return entries_of(&pencil->mass);
}

struct pencil_entries pencil_jacobian(const struct pencil *pencil)
{
    return entries_of(&pencil->jacobian);
}
