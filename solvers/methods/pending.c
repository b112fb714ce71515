/* Lets the table link while some of its methods are unwritten: their create is null. */
#include "solvers/integration.h"

#define METHOD(symbol, ...) __attribute__((weak)) const struct method symbol;
#include "solvers/methods/methods.def"
