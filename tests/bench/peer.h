/* The established solvers that the benchmark runs beside ours, on the same compiled f. */
#ifndef TESTS_BENCH_PEER_H
#define TESTS_BENCH_PEER_H

#include "problems/load.h"
#include "solvers/system.h"

#include <setjmp.h>
#include <signal.h>

/* A problem, with what the peers are given for free: M, and the pattern of J along the solution. */
struct bench_problem {
    const struct problem *problem;
    const ivp_problem *def;
    int n;
    struct system system; /* for products with M, and coloured differences on the known pattern */
    struct stats ignored;
    double *y0, *yp0, *reference;
    int *column_start, *row; /* of M, J and the diagonal together */
    int positions;           /* leading equations q' = v, which RADAU5 can eliminate */
    int *by_index;           /* the variables sorted by index; null if they are already */
};

/* One smooth interval for a peer. y and yp go in and come out. */
struct peer_run {
    struct bench_problem *bench;
    struct arena *arena; /* released after each run */
    double t, tend, h0;
    double *y, *yp;
    double *rtol, *atol;
};

struct peer {
    const char *name;
    bool (*fits)(const struct bench_problem *bench);
    bool (*integrate)(struct peer_run *run);
};

/* Both end with an entry whose name is null. Loading fails if deSolve is not installed. */
extern const struct peer desolve_peers[], sundials_peers[];
bool desolve_load(void);

/* The peers' callbacks take no context, and leave a run that is out of time by a jump. */
struct peer_context {
    struct peer_run *run;
    jmp_buf abandon;
    volatile sig_atomic_t out_of_time;
};
extern struct peer_context peer_context;

/* 0, or -1 where the problem refuses. */
static inline int peer_f(double t, const double *y, const double *yp, double *f)
{
    if (peer_context.out_of_time)
        longjmp(peer_context.abandon, 1);
    const struct bench_problem *bench = peer_context.run->bench;
    return bench->def->feval(bench->n, t, y, yp, f);
}

/* f - M y', or the function of an implicit equation. */
int peer_residual(double t, const double *y, const double *yp, double *r);

/* Whether J and M both have a declared band; if so, the band that holds both. */
bool peer_band(const struct bench_problem *bench, int *lower, int *upper);

/* A matrix whose entry (i, j) is at first[i + j * stride]: full or band storage. */
struct peer_matrix {
    double *first;
    int stride;
};

/* Adds the problem's own J, and factor M, to a zeroed matrix. Not for implicit equations. */
void peer_add_jacobian(double t, const double *y, double mass_factor, struct peer_matrix out);

void bench_problem_prepare(struct bench_problem *bench, const struct problem *problem,
                           struct arena *arena);

#endif
