/* Lets the table link while some of its methods are unwritten: their create is null. */
#include "solvers/methods/methods.h"

#if !__has_include("solvers/methods/gamd.c")
const struct method method_gamd;
#endif
#if !__has_include("solvers/methods/bimd.c")
const struct method method_bimd;
#endif
#if !__has_include("solvers/methods/euler.c")
const struct method method_euler, method_implicit_euler;
#endif
