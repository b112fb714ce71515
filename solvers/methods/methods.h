/* The methods behind the rows of methods.def. */
#ifndef SOLVERS_METHODS_METHODS_H
#define SOLVERS_METHODS_METHODS_H

#include "solvers/integration.h"
#include "solvers/solver_info.h"

#define METHOD(symbol, ...) extern const struct method symbol;
#include "solvers/methods/methods.def"
#undef METHOD

/* Takes an entry of solver_infos. */
const struct method *method_of(const struct solver_info *solver);

#endif
