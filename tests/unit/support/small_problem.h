/* Problems of a few equations, written in a line or two. */
#ifndef TESTS_UNIT_SUPPORT_SMALL_PROBLEM_H
#define TESTS_UNIT_SUPPORT_SMALL_PROBLEM_H

#include "tests/unit/support/solving.h"

/* Define a routine from statements in t, y and yprime that set f, A(row, column) or g. */
#define EQUATIONS(name, ...)                                                                       \
    static int name(int neqn, double t, const double *y, const double *yprime, double *f)          \
    {                                                                                              \
        __VA_ARGS__;                                                                               \
        return 0;                                                                                  \
    }
#define MATRIX(name, ...)                                                                          \
    static int name(int ldim, int neqn, double t, const double *y, const double *yprime,           \
                    double *matrix)                                                                \
    {                                                                                              \
        __VA_ARGS__;                                                                               \
        return 0;                                                                                  \
    }
#define A(row, column) matrix[(row) + (column)*ldim]
#define EVENTS(name, ...)                                                                          \
    static int name(int neqn, double t, const double *y, double *g)                                \
    {                                                                                              \
        __VA_ARGS__;                                                                               \
        return 0;                                                                                  \
    }

enum { SMALL = 8 };

struct band {
    int lower, upper;
};

/* The fields are those of ivp_problem. Components beyond SMALL start at zero. */
struct small_problem {
    int type, neqn;
    double t0, tend;
    double y0[SMALL], yp0[SMALL];
    int index[SMALL];
    ivp_function *feval;
    ivp_matrix_function *jeval, *meval;
    const struct band *band;
    int inconsistent, ndisc, nevents;
    double tdisc[SMALL];
    int (*geval)(int neqn, double t, const double *y, double *g);
    void (*settolerances)(int neqn, double *rtol, double *atol);
    void (*solut)(int neqn, double t, double *y);
    void (*adjust)(ivp_problem *p); /* sets any other field */
};

/* The prob function describes the problem of the latest call. */
prob_function *small_prob(const struct small_problem *problem);
const struct problem *load_small(const struct small_problem *problem);
const struct solve_result *solve_small(const struct small_problem *problem,
                                       struct solve_options options);

#define FOR_EACH_SOLVER(solver, problem)                                                           \
    for (const struct solver_info *(solver) = solver_infos; (solver)->name; (solver)++)            \
        for (bool applies = solver_applies(solver, load_small(problem)); applies; applies = false)

#endif
