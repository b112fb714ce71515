/* Seconds from an arbitrary origin. */
#ifndef SOLVERS_DRIVER_CLOCK_H
#define SOLVERS_DRIVER_CLOCK_H

#include <time.h>

static inline double read_clock(clockid_t clock)
{
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* The thread's clock, since that of the process moves only in ticks while a CPU limit is set. */
static inline double cpu_clock(void)
{
    return read_clock(CLOCK_THREAD_CPUTIME_ID);
}

/* Needs no system call, so it can be read at every step. */
static inline double wall_clock(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

#endif
