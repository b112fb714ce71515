/* RADAU5, VODE, LSODA, LSODES and DASPK, as Debian's r-cran-desolve builds them. Its library is
 * opened without starting R, so the few routines of R that it prints through are defined here. */
#include "tests/bench/peer.h"

#include <dlfcn.h>
#include <string.h>

enum { MANY_STEPS = 50000000, BOTH_TOLERANCES_VECTORS = 4, STOP_AT_END = 4 };

/* These codes have no way to refuse f. A huge value makes their iteration fail, and h shrink. */
static const double REFUSED = 1e30;

typedef void fortran_routine();
static fortran_routine *radau5, *dvode, *dlsoda, *dlsodes, *ddaspk;

void Rprintf(void)
{
}

void intpr_(void)
{
}

void dblepr_(void)
{
}

void rexit_(void)
{
    longjmp(peer_context.abandon, 1);
}

bool desolve_load(void)
{
    void *library = dlopen("/usr/lib/R/site-library/deSolve/libs/deSolve.so", RTLD_NOW);
    if (!library)
        return false;
    radau5 = (fortran_routine *)dlsym(library, "radau5_");
    dvode = (fortran_routine *)dlsym(library, "dvode_");
    dlsoda = (fortran_routine *)dlsym(library, "dlsoda_");
    dlsodes = (fortran_routine *)dlsym(library, "dlsodes_");
    ddaspk = (fortran_routine *)dlsym(library, "ddaspk_");
    return radau5 && dvode && dlsoda && dlsodes && ddaspk;
}

/* RADAU5 and DASPK want the variables sorted by index. Equations keep their order. */
static double *unsorted_y, *unsorted_yp;

static const double *unsort(const double *sorted, double *out)
{
    const struct bench_problem *bench = peer_context.run->bench;
    if (!bench->by_index)
        return sorted;
    for (int k = 0; k < bench->n; k++)
        out[bench->by_index[k]] = sorted[k];
    return out;
}

static double *sorted_copy(const struct peer_run *run, const double *x)
{
    double *copy = arena_copy(run->arena, x, run->bench->n, sizeof(double));
    for (int k = 0; run->bench->by_index && k < run->bench->n; k++)
        copy[k] = x[run->bench->by_index[k]];
    return copy;
}

static void copy_back(const struct peer_run *run, const double *sorted, double *x)
{
    memmove(x, unsort(sorted, unsorted_y), run->bench->n * sizeof *x);
}

static void count_by_index(struct peer_run *run, int *counts)
{
    unsorted_y = ARENA_NEW(run->arena, double, 2 * run->bench->n);
    unsorted_yp = unsorted_y + run->bench->n;
    for (int i = 0; i < run->bench->n; i++)
        counts[run->bench->def->index[i] - 1]++;
}

static void function(const int *n, const double *t, const double *y, double *f)
{
    if (peer_f(*t, unsort(y, unsorted_y), y, f))
        for (int i = 0; i < *n; i++)
            f[i] = REFUSED;
}

/* In second-order form RADAU5 takes J and M without their trivial rows. */
static int trivial_rows;
static double *whole_jacobian;

static void jacobian(const int *n, const double *t, const double *y, const int *lower,
                     const int *upper, double *out, const int *ld)
{
    const ivp_problem *def = peer_context.run->bench->def;
    int m = trivial_rows, rows = m ? *n : *ld;
    double *matrix = memset(m ? whole_jacobian : out, 0, (size_t)rows * *n * sizeof *out);
    def->jeval(rows, *n, *t, y, y, matrix);
    for (int j = 0; m && j < *n; j++)
        memcpy(out + j * *ld, matrix + m + j * *n, (*n - m) * sizeof *out);
}

/* ODEPACK hands it a zeroed matrix. */
static void odepack_jacobian(const int *n, const double *t, const double *y, const int *lower,
                             const int *upper, double *out, const int *ld)
{
    peer_context.run->bench->def->jeval(*ld, *n, *t, y, y, out);
}

static void radau5_mass(const int *size, double *out, const int *ld)
{
    const struct bench_problem *bench = peer_context.run->bench;
    int m = trivial_rows;
    memset(out, 0, (size_t)*ld * *size * sizeof *out);
    struct pencil_entries mass = pencil_mass(bench->system.pencil);
    for (int k = 0; k < *size; k++) {
        int j = bench->by_index ? bench->by_index[k] : m + k;
        double *column = out + k * *ld + (*ld < *size ? bench->def->mumas - k : 0);
        for (int e = mass.column_start[j]; e < mass.column_start[j + 1]; e++)
            column[mass.row[e] - m] = mass.value[e];
    }
}

static bool takes_explicit_form(const struct bench_problem *bench)
{
    return bench->def->type != IVP_IDE;
}

static bool integrate_by_radau5(struct peer_run *run)
{
    const ivp_problem *def = run->bench->def;
    bool in_order = !run->bench->by_index;
    int n = def->neqn, lower = 0, upper = 0, vectors = 1, no_output = 0, outcome = 0;
    if (!(peer_band(run->bench, &lower, &upper) && in_order))
        lower = upper = n;
    int analytic = def->jeval && in_order, has_mass = def->type == IVP_DAE;
    int mass_lower = def->mlmas == IVP_FULL || !in_order ? n - trivial_rows : def->mlmas,
        mass_upper = def->mumas;
    int rows = lower == n ? n : 2 * lower + upper + 1;
    int work_size = n * (5 * rows + 12) + 20, iwork_size = 3 * n + 20;
    double *work = ARENA_NEW(run->arena, double, work_size), h = run->h0;
    int *iwork = ARENA_NEW(run->arena, int, iwork_size);
    iwork[1] = MANY_STEPS;
    count_by_index(run, iwork + 4);
    iwork[8] = iwork[9] = trivial_rows;
    if (trivial_rows)
        whole_jacobian = ARENA_NEW(run->arena, double, n *n);
    double *y = sorted_copy(run, run->y);
    radau5(&n, function, &run->t, y, &run->tend, &h, sorted_copy(run, run->rtol),
           sorted_copy(run, run->atol), &vectors, jacobian, &analytic, &lower, &upper, radau5_mass,
           &has_mass, &mass_lower, &mass_upper, NULL, &no_output, work, &work_size, iwork,
           &iwork_size, work, iwork, &outcome);
    copy_back(run, y, run->y);
    return outcome > 0;
}

static bool run_radau5(struct peer_run *run)
{
    trivial_rows = 0;
    return integrate_by_radau5(run);
}

static bool has_second_order_form(const struct bench_problem *bench)
{
    return bench->positions > 0;
}

static bool run_reduced_radau5(struct peer_run *run)
{
    trivial_rows = run->bench->positions;
    return integrate_by_radau5(run);
}

static bool takes_odes(const struct bench_problem *bench)
{
    return bench->def->type == IVP_ODE;
}

struct odepack {
    int n, tolerances, task, state, options, work_size, iwork_size;
    double *work;
    int *iwork;
};

static struct odepack odepack_new(struct peer_run *run, int matrix_size, int more_integers)
{
    int n = run->bench->n;
    struct odepack pack = {.n = n,
                           .tolerances = BOTH_TOLERANCES_VECTORS,
                           .task = STOP_AT_END,
                           .state = 1,
                           .options = 1,
                           .work_size = 40 + 20 * n + matrix_size,
                           .iwork_size = 40 + n + more_integers};
    pack.work = ARENA_NEW(run->arena, double, pack.work_size);
    pack.iwork = ARENA_NEW(run->arena, int, pack.iwork_size);
    pack.work[0] = run->tend;
    pack.iwork[5] = MANY_STEPS;
    return pack;
}

/* VODE and LSODA differ in the flag alone: VODE's is LSODA's plus 20. */
static bool run_dense_or_band(struct peer_run *run, fortran_routine *solver, int flag)
{
    int lower = 0, upper = 0, n = run->bench->n;
    bool banded = peer_band(run->bench, &lower, &upper);
    struct odepack pack = odepack_new(run, 2 * n * (banded ? 2 * lower + upper + 1 : n), 0);
    if (banded) {
        pack.iwork[0] = lower;
        pack.iwork[1] = upper;
    }
    flag += (run->bench->def->jeval ? 1 : 2) + (banded ? 3 : 0);
    solver(function, &pack.n, run->y, &run->t, &run->tend, &pack.tolerances, run->rtol, run->atol,
           &pack.task, &pack.state, &pack.options, pack.work, &pack.work_size, pack.iwork,
           &pack.iwork_size, odepack_jacobian, &flag, pack.work, pack.iwork);
    return pack.state == 2;
}

static bool run_vode(struct peer_run *run)
{
    return run_dense_or_band(run, dvode, 20);
}

static bool run_lsoda(struct peer_run *run)
{
    return run_dense_or_band(run, dlsoda, 0);
}

/* LSODES asks for one column at a time, in order. */
static void jacobian_column(const int *n, const double *t, const double *y, const int *column,
                            const int *starts, const int *rows, double *out)
{
    struct system *system = &peer_context.run->bench->system;
    if (*column == 1)
        system_jacobian(system, &(struct jacobian_point){.t = *t, .y = y});
    struct pencil_entries entries = pencil_jacobian(system->pencil);
    for (int e = entries.column_start[*column - 1]; e < entries.column_start[*column]; e++)
        out[entries.row[e]] = entries.value[e];
}

static bool takes_larger_odes(const struct bench_problem *bench)
{
    return takes_odes(bench) && bench->n >= 8;
}

static bool run_lsodes(struct peer_run *run)
{
    const struct bench_problem *bench = run->bench;
    int n = bench->n, count = bench->column_start[n], flag = bench->def->jeval ? 21 : 22;
    struct odepack pack = odepack_new(run, 10 * count + 20 * n, count);
    for (int j = 0; j <= n; j++)
        pack.iwork[30 + j] = bench->column_start[j] + 1;
    for (int e = 0; e < count; e++)
        pack.iwork[31 + n + e] = bench->row[e] + 1;
    dlsodes(function, &pack.n, run->y, &run->t, &run->tend, &pack.tolerances, run->rtol, run->atol,
            &pack.task, &pack.state, &pack.options, pack.work, &pack.work_size, pack.iwork,
            &pack.iwork_size, pack.work, jacobian_column, &flag, pack.work, pack.iwork);
    return pack.state == 2;
}

static void daspk_residual(const double *t, const double *y, const double *yp, const double *cj,
                           double *r, int *refused)
{
    if (peer_residual(*t, unsort(y, unsorted_y), unsort(yp, unsorted_yp), r))
        *refused = -1;
}

static void daspk_jacobian(const double *t, const double *y, const double *yp, double *out,
                           const double *cj)
{
    const struct bench_problem *bench = peer_context.run->bench;
    int lower = 0, upper = 0;
    peer_add_jacobian(*t, y, -*cj,
                      peer_band(bench, &lower, &upper)
                          ? (struct peer_matrix){out + lower + upper, 2 * lower + upper}
                          : (struct peer_matrix){out, bench->n});
}

static bool takes_all(const struct bench_problem *bench)
{
    return true;
}

static bool run_daspk(struct peer_run *run)
{
    const ivp_problem *def = run->bench->def;
    int n = def->neqn, lower = 0, upper = 0, outcome = 0, info[25] = {0};
    bool in_order = !run->bench->by_index;
    info[1] = info[3] = 1; /* vector tolerances; never pass the end */
    info[4] = def->jeval && def->type != IVP_IDE && in_order;
    info[5] = peer_band(run->bench, &lower, &upper) && in_order;
    count_by_index(run, info + 20);
    int work_size = 60 + n * (16 + (info[5] ? 2 * lower + upper + 1 : n)), iwork_size = 40 + 2 * n;
    double *work = ARENA_NEW(run->arena, double, work_size);
    int *iwork = ARENA_NEW(run->arena, int, iwork_size);
    work[0] = run->tend;
    iwork[0] = lower;
    iwork[1] = upper;
    double *y = sorted_copy(run, run->y), *yp = sorted_copy(run, run->yp);
    double *rtol = sorted_copy(run, run->rtol), *atol = sorted_copy(run, run->atol);
    do { /* it pauses every 500 steps */
        ddaspk(daspk_residual, &n, &run->t, y, yp, &run->tend, info, rtol, atol, &outcome, work,
               &work_size, iwork, &iwork_size, work, iwork, daspk_jacobian, NULL);
        info[0] = 1;
    } while (outcome == -1);
    copy_back(run, y, run->y);
    copy_back(run, yp, run->yp);
    return outcome > 0;
}

const struct peer desolve_peers[] = {{"deSolve RADAU5", takes_explicit_form, run_radau5},
                                     {"deSolve RADAU5", has_second_order_form, run_reduced_radau5},
                                     {"deSolve VODE", takes_odes, run_vode},
                                     {"deSolve LSODA", takes_odes, run_lsoda},
                                     {"deSolve LSODES", takes_larger_odes, run_lsodes},
                                     {"deSolve DASPK", takes_all, run_daspk},
                                     {NULL, NULL, NULL}};
