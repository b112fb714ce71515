/* The settings of one run, as plain data. */
#ifndef SOLVERS_OPTIONS_H
#define SOLVERS_OPTIONS_H

#include <math.h>
#include <stdbool.h>

enum { PLOT_DEFAULT = -1, MAX_PLOT_SERIES = 64 };

struct solve_options {
    char solver[32];
    double rtol;
    double atol, h0; /* NAN: the problem's ladder rule */
    double hmax;     /* NAN: no limit */
    double h;        /* the fixed step of the Euler methods; NAN: none */
    long max_steps;

    int plot_count; /* PLOT_DEFAULT: the problem's choice; 0: no plot */
    int *plot;      /* from 1 */
    int plot_points;
    int t_out_count;
    double *t_out;

    bool verify;
    int reference_count; /* 0, or neqn: an estimate to score against where solut is absent */
    double *reference;

    /* How often to integrate for cpu_seconds. From 3 on, the slowest and the fastest are dropped.
     * Fewer are made where they would take over repeat_seconds together. */
    int repeats;
    double repeat_seconds;
};

static inline struct solve_options solve_defaults(void)
{
    return (struct solve_options){.solver = "auto",
                                  .rtol = 1e-6,
                                  .atol = NAN,
                                  .h0 = NAN,
                                  .hmax = NAN,
                                  .h = NAN,
                                  .max_steps = 5000000,
                                  .plot_count = PLOT_DEFAULT,
                                  .plot_points = 2000,
                                  .repeats = 1,
                                  .repeat_seconds = 0.5};
}

#endif
