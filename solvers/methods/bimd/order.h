/* The choice of step size and order after an accepted block. */
#ifndef SOLVERS_METHODS_BIMD_ORDER_H
#define SOLVERS_METHODS_BIMD_ORDER_H

#include "solvers/methods/bimd/blend.h"

struct bimd_choice {
    int level;
    double h;
};

/* What the choice knows of earlier attempts. It starts zeroed in each interval. */
struct bimd_history {
    double largest_h;
    int caution;       /* while it is positive, neither h nor the order may grow */
    int level_age;     /* accepted blocks at this level */
    int steady_blocks; /* accepted ones in a row whose h was near that of the one before */
    unsigned outcomes; /* at this level, as hexadecimal digits with the latest last */
    double rate;       /* of the iteration in the preceding accepted block */
    int iterations;
};

enum bimd_outcome { BIMD_ACCEPTED = 0xA, BIMD_ERROR_TOO_LARGE = 0xE, BIMD_ITERATION_FAILED = 0xF };

/* Whether the latest two attempts, both at this level, failed the error test. */
static inline bool bimd_failed_twice(const struct bimd_history *history)
{
    return (history->outcomes & 0xFF) == 0xEE;
}

void bimd_record(struct bimd_history *history, enum bimd_outcome outcome);

/* The h with which a method would make an error near the target. */
double bimd_step_for(const struct bimd_block *step, const struct bimd_method *method, double target,
                     double error);

struct bimd_choice bimd_choose(struct bimd_block *step, struct bimd_history *history, double error);

#endif
