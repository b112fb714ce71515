/* The Rosenbrock method Rodas5P, step by step, for rodas and auto. */
#ifndef SOLVERS_METHODS_RODAS_H
#define SOLVERS_METHODS_RODAS_H

#include "solvers/integration.h"

struct rodas *rodas_new(struct integration *run);

/* Both return false where the run must stop. */
bool rodas_start(struct rodas *rodas, struct integration *run);

/* Takes one accepted step, trying *h first, and leaves the next size in *h. */
bool rodas_step(struct rodas *rodas, struct integration *run, double *h);

#endif
