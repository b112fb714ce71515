/* The Rosenbrock method Rodas5P, step by step, for rodas and auto. */
#ifndef SOLVERS_METHODS_RODAS_H
#define SOLVERS_METHODS_RODAS_H

#include "solvers/methods/stepper.h"

/* eager: see struct one_step. */
struct rodas *rodas_new(struct integration *run, bool eager);

extern const struct stepper rodas_stepper;

#endif
