/* Which implicit method auto takes, by type, index, size, structure and tolerance. */
#ifndef SOLVERS_METHODS_AUTO_CHOICE_H
#define SOLVERS_METHODS_AUTO_CHOICE_H

#include "solvers/integration.h"

enum engine {
    ENGINE_VERNER,
    ENGINE_RODAS,
    ENGINE_RADAU,
    ENGINE_BDF,
    ENGINE_MEBDF,
    ENGINE_PSIDE,
    ENGINE_WARY,
    ENGINE_COUNT
};

enum engine choose_implicit(const struct integration *run);

/* The same once the first choice has taken a step, and J is known. */
enum engine review_choice(const struct integration *run, enum engine first);

#endif
