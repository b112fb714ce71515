/* The problems of the solver battery. Each starts at t = 0 and has its closed form in solut. */
#ifndef TESTS_UNIT_SUPPORT_BATTERY_PROBLEMS_H
#define TESTS_UNIT_SUPPORT_BATTERY_PROBLEMS_H

#include "tests/unit/support/small_problem.h"

#include <stdint.h>

enum { CHAIN_LENGTH = 30 }; /* no problem has more equations */

/* Motion on the unit circle with y[0] = cos t: under gravity, and held there by a force. */
extern const struct small_problem orbit, wheel_of_index_2, wheel_of_index_3;

extern const struct small_problem coupled_waves, stiff_decay, singular_mass, implicit_equation;

/* With restart points, at which f jumps, and in the last one the algebraic variable too. */
extern const struct small_problem square_wave, kinked_constraint, jumping_constraint;

/* Mildly stiff, with one diagonal below the main one and two above, in full storage. */
extern const struct small_problem chain, chain_with_mass;
struct small_problem chain_in_bands(const struct small_problem *full);

/* The same equations from 0 to -tend. */
struct small_problem mirrored(const struct small_problem *problem);

/* A DAE with its variables and its equations in two random orders. Valid until the next call. */
struct small_problem shuffled(const struct small_problem *problem, uint64_t *seed);

#endif
