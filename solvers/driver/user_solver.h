/* Presents solve_request.user_solver as a method. */
#ifndef SOLVERS_DRIVER_USER_SOLVER_H
#define SOLVERS_DRIVER_USER_SOLVER_H

#include "solvers/integration.h"

extern const struct method user_solver_method;

#endif
