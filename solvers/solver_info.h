/* What each solver is and what it fits. No numerical code is linked through this header. */
#ifndef SOLVERS_SOLVER_INFO_H
#define SOLVERS_SOLVER_INFO_H

#include "base/failure.h"
#include "problems/info.h"

enum { TAKES_ODE = 1 << IVP_ODE, TAKES_DAE = 1 << IVP_DAE, TAKES_IDE = 1 << IVP_IDE };

struct solver_info {
    const char *name;
    const char *alias; /* or null */
    const char *method;
    const char *implementation;
    const char *advice; /* when to choose it */
    int types;
    int max_index;
    bool takes_untested; /* leaves a problem's untested components out of its error test */
    bool takes_h0;
    bool takes_fixed_step;
    bool in_test_set; /* one of the report's nine */
};

/* In the order of methods/methods.def, and ended by an entry whose name is null. */
extern const struct solver_info solver_infos[];

/* Takes a name or an alias in any letter case. Null if there is none. */
const struct solver_info *solver_info_find(const char *name);

/* Fails with unsupported_solver, giving the reason and the solvers that do fit. */
bool solver_fits(const struct solver_info *solver, const struct problem_info *problem,
                 struct failure *failure);

#endif
