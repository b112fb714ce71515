/* Column by column a pattern costs n evaluations. For large n the columns move in groups instead,
 * by their remainders modulo three primes near sqrt(n). The remainders that a row answers to under
 * the first two primes give candidates by the Chinese remainder theorem, the third prime weeds
 * them, and a last round over a colouring of the candidates leaves exactly the true entries. */
#include "solvers/jacobian/sparsity.h"

#include "solvers/jacobian/colouring.h"

#include <math.h>

enum { PRIMES = 3, SMALLEST_FOR_GROUPS = 150, MOST_CANDIDATES_PER_ROW = 100 };

static bool answers(const struct probe *probe, int row)
{
    return probe->response[row] != probe->base.f[row];
}

/* Lists (row, label) for each row that answers to a group of columns. */
static bool list_answers(struct probe *probe, const int *columns, int count, int label,
                         struct position_list *found)
{
    if (!probe_columns(probe, columns, count))
        return false;
    for (int i = 0; i < probe->system->n; i++)
        if (answers(probe, i))
            position_list_add(found, i, label);
    return true;
}

static bool column_by_column(struct probe *probe, struct position_list *found)
{
    for (int j = 0; j < probe->system->n; j++)
        if (!list_answers(probe, &j, 1, j, found))
            return false;
    return true;
}

static int prime_from(int candidate)
{
    for (int divisor = 2; divisor * divisor <= candidate; divisor++)
        if (candidate % divisor == 0) {
            candidate++;
            divisor = 1;
        }
    return candidate;
}

/* Column i of *remainders lists the remainders modulo the prime that row i answers to. */
static bool probe_remainders(struct probe *probe, int prime, struct sparse_matrix *remainders,
                             struct arena *scratch)
{
    int n = probe->system->n;
    struct position_list list = {.arena = scratch};
    int *group = ARENA_NEW(scratch, int, n / prime + 1);
    for (int remainder = 0; remainder < prime; remainder++) {
        int count = 0;
        for (int j = remainder; j < n; j += prime)
            group[count++] = j;
        if (!list_answers(probe, group, count, remainder, &list))
            return false;
    }
    for (int e = 0; e < list.count; e++)
        list.items[e] = (struct position){list.items[e].column, list.items[e].row};
    *remainders = sparse_empty(n, scratch);
    sparse_widen(remainders, &list, scratch);
    return true;
}

/* False if there are so many that the matrix is hardly sparse. */
static bool list_candidates(const struct sparse_matrix *remainders, const int *prime,
                            struct position_list *candidates)
{
    int n = remainders[0].n;
    long inverse = 1; /* of prime[0] modulo prime[1] */
    while (inverse * prime[0] % prime[1] != 1)
        inverse++;
    int *third_of = ARENA_NEW(candidates->arena, int, prime[2]);
    for (int i = 0; i < n; i++) {
        const int *first = remainders[0].column_start + i, *second = remainders[1].column_start + i;
        for (int e = remainders[2].column_start[i]; e < remainders[2].column_start[i + 1]; e++)
            third_of[remainders[2].row[e]] = i + 1;
        for (int a = first[0]; a < first[1]; a++)
            for (int b = second[0]; b < second[1]; b++) {
                int gap = remainders[1].row[b] - remainders[0].row[a] + prime[1];
                int j = remainders[0].row[a] + prime[0] * (int)(gap * inverse % prime[1]);
                if (j < n && third_of[j % prime[2]] == i + 1)
                    position_list_add(candidates, i, j);
            }
        if (candidates->count > (long)MOST_CANDIDATES_PER_ROW * n)
            return false;
    }
    return true;
}

static bool confirm(struct probe *probe, const struct position_list *candidates,
                    struct position_list *found)
{
    struct arena *scratch = candidates->arena;
    struct sparse_matrix pattern = sparse_empty(probe->system->n, scratch);
    sparse_widen(&pattern, candidates, scratch);
    struct colouring colouring = colouring_new(pattern.n, scratch);
    colour_columns(&pattern, &colouring, scratch);
    for (int c = 0; c < colouring.count; c++) {
        const int *columns = colouring.columns + colouring.start[c];
        int count = colouring.start[c + 1] - colouring.start[c];
        if (!probe_columns(probe, columns, count))
            return false;
        for (const int *j = columns; j < columns + count; j++)
            for (int e = pattern.column_start[*j]; e < pattern.column_start[*j + 1]; e++)
                if (answers(probe, pattern.row[e]))
                    position_list_add(found, pattern.row[e], *j);
    }
    return true;
}

static bool by_groups(struct probe *probe, struct position_list *found, struct arena *scratch)
{
    int prime[PRIMES];
    struct sparse_matrix remainders[PRIMES];
    for (int p = 0; p < PRIMES; p++) {
        prime[p] = prime_from(p ? prime[p - 1] + 1 : (int)ceil(sqrt(probe->system->n)));
        if (!probe_remainders(probe, prime[p], &remainders[p], scratch))
            return false;
    }
    struct position_list candidates = {.arena = scratch};
    return list_candidates(remainders, prime, &candidates) && confirm(probe, &candidates, found);
}

bool sparsity_find_all(struct probe *probe, struct position_list *found)
{
    struct arena scratch = scratch_arena(found->arena);
    bool done = probe->system->n >= SMALLEST_FOR_GROUPS && by_groups(probe, found, &scratch);
    arena_release(&scratch);
    return done || column_by_column(probe, found);
}

struct row_search {
    struct probe *probe;
    int row;
    struct position_list *found;
};

/* Halves the columns for as long as the row answers to them. */
static bool bisect(const struct row_search *search, const int *columns, int count)
{
    if (!probe_columns(search->probe, columns, count))
        return false;
    if (!answers(search->probe, search->row))
        return true;
    if (count == 1) {
        position_list_add(search->found, search->row, columns[0]);
        return true;
    }
    return bisect(search, columns, count / 2) &&
           bisect(search, columns + count / 2, count - count / 2);
}

bool sparsity_find_in_row(struct probe *probe, const struct sparse_matrix *known, int row,
                          struct position_list *found)
{
    struct arena scratch = scratch_arena(found->arena);
    int *columns = ARENA_NEW(&scratch, int, known->n), count = 0;
    for (int j = 0; j < known->n; j++)
        if (!sparse_has(known, (struct position){row, j}))
            columns[count++] = j;
    bool done = count == 0 || bisect(&(struct row_search){probe, row, found}, columns, count);
    arena_release(&scratch);
    return done;
}
