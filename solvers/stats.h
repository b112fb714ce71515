/* The run characteristics of section II.4 of the test set's report, summed over all intervals. */
#ifndef SOLVERS_STATS_H
#define SOLVERS_STATS_H

struct stats {
    long steps; /* rejected ones included */
    long accepted;
    long f_evals;
    long f_evals_jac; /* calls of f spent on Jacobians and their structure */
    long jac_evals;
    long lu; /* counted as the published solver counts them */
    double cpu_seconds;
};

static inline void stats_add(struct stats *sum, const struct stats *more)
{
    sum->steps += more->steps;
    sum->accepted += more->accepted;
    sum->f_evals += more->f_evals;
    sum->f_evals_jac += more->f_evals_jac;
    sum->jac_evals += more->jac_evals;
    sum->lu += more->lu;
    sum->cpu_seconds += more->cpu_seconds;
}

#endif
