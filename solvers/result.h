/* The outcome of one run, as plain data. NAN stands for a number that does not apply. */
#ifndef SOLVERS_RESULT_H
#define SOLVERS_RESULT_H

#include "base/failure.h"
#include "problems/digits.h"
#include "problems/info.h"
#include "solvers/stats.h"

enum run_status {
    RUN_ERROR,  /* it never started */
    RUN_FAILED, /* it started and did not reach its end */
    RUN_OK
};

struct plot_series {
    int component; /* from 1 */
    struct component_name name;
    double *y; /* plot.point_count values */
};

struct plot {
    int point_count;
    double *t;
    int series_count;
    struct plot_series *series;
    int step_count; /* accepted step sizes against time, thinned like the series */
    double *step_t, *step_h;
};

/* The solution at the times of t_out that the run reached, in the order asked for. */
struct output {
    int count;
    double *t;
    double *y; /* count rows of neqn */
};

struct verification {
    bool attempted;
    double mescd;     /* an estimate for the user's run; NAN if none can be given */
    double agreement; /* the mescd of one tight solution against the other */
    char methods[64];
    char message[320];
};

struct solve_result {
    enum run_status status;
    struct failure failure;
    struct warnings warnings;

    char solver[32];
    char method[200];      /* what auto chose; else empty */
    double rtol, atol, h0; /* with the defaults filled in */

    int neqn; /* the length of y, reference and digits; each may be null */
    double t;
    double *y, *reference;
    struct component_digits *digits;
    bool reference_estimated; /* scored against options.reference */
    double scd, mescd;
    int event_index; /* from 1; 0 unless an event ended the run, at t */

    struct stats stats;
    int repeats; /* the integrations behind stats.cpu_seconds */
    struct plot plot;
    struct output output;
    struct verification verification;
};

#endif
