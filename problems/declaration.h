/* The part of loading that checks what prob declared. */
#ifndef PROBLEMS_DECLARATION_H
#define PROBLEMS_DECLARATION_H

#include "problems/load.h"

static const ivp_ladder DEFAULT_LADDER = {.first_exponent = 4, .steps_per_decade = 4, .m_max = 24};

/* Brings problem->def into the normal form of load.h, or fails with invalid_problem. */
bool declaration_normalize(struct problem *problem, const struct load_request *request,
                           struct arena *arena, struct failure *failure);

#endif
