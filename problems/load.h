/* Calls a problem's prob, and checks what it declares. */
#ifndef PROBLEMS_LOAD_H
#define PROBLEMS_LOAD_H

#include "base/arena.h"
#include "base/failure.h"
#include "problems/info.h"

struct load_request {
    void (*prob)(ivp_problem *p);
    int param_count;
    const struct param_value *params;
    int max_equations, max_restarts; /* 0: the defaults of the service */
};

/* `def` is in normal form: index has neqn entries from 1 to 3, band widths are IVP_FULL or below
 * neqn, tdisc runs strictly from t0 towards tend, and solut is null where no reference applies. */
struct problem {
    ivp_problem def;
    struct problem_info info;
    struct warnings warnings; /* from loading; a run passes them on */
};

/* Fails with bad_request for the user's parameters, and invalid_problem for the declaration.
 * The problem lives in the arena. Problems keep their parameters in static variables, so only the
 * latest load of each may be used. */
bool problem_load(const struct load_request *request, struct arena *arena, struct problem *problem,
                  struct failure *failure);

/* The name of y[i]: the problem's own, or "y1" for i = 0 and so on. */
struct component_name problem_component_name(const struct problem *problem, int i);

#endif
