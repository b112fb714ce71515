/* Presents a user's SUBROUTINE SOLVE (docs/own-solver-fortran.md) as a solver of ivp_solver.h. */
#ifndef SOLVERS_FORTRAN_SOLVER_H
#define SOLVERS_FORTRAN_SOLVER_H

#include "problems/fortran.h"

struct ivp_run;

/* Finds SOLVE; fails with invalid_problem. On success fortran_solve runs it, on a problem in either
 * language. A process holds one Fortran solver. */
bool fortran_solver_bind(const struct fortran_library *library, struct failure *failure);
int fortran_solve(const ivp_problem *p, struct ivp_run *run);

#endif
