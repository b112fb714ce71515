#include "solvers/methods/methods.h"

const struct method *method_of(const struct solver_info *solver)
{
    static const struct method *const methods[] = {
#define METHOD(symbol, ...) &(symbol),
#include "solvers/methods/methods.def"
#undef METHOD
    };
    return methods[solver - solver_infos];
}
