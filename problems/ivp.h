/* An initial value problem for ivplab.
 *
 * A problem file exports one function, `void prob(ivp_problem *p)`, and sets the fields that it
 * needs one by one: *p arrives with its defaults in place. The names are those of section IV.3 of
 * the Test Set for IVP Solvers.
 *
 * Arrays are indexed from 0. Lists of component *numbers* (plot, scd_components, untested) count
 * from 1, as the results do. Whatever a field points to must outlive prob: make it static, or take
 * it from ivp_alloc.
 *
 * Matrices are stored by columns and arrive zeroed. Entry (i, j) is at
 *     a[i + j * ldim]              in a full matrix,
 *     a[i - j + mu + j * ldim]     in a band matrix with mu diagonals above the main one.
 */
#ifndef IVP_H
#define IVP_H

#include <stddef.h>

enum {
    IVP_ODE, /* y' = f(t, y) */
    IVP_DAE, /* M y' = f(t, y), with M constant and possibly singular */
    IVP_IDE  /* f(t, y, y') = 0 */
};

enum { IVP_FULL = -1 }; /* the band width of a full matrix */

/* These return 0, or -1 where they cannot be evaluated: the solver then tries a smaller step. */
typedef int ivp_function(int neqn, double t, const double *y, const double *yprime, double *f);
typedef int ivp_matrix_function(int ldim, int neqn, double t, const double *y, const double *yprime,
                                double *matrix);

/* The tolerances of a work-precision diagram:
 * rtol = 10^-(first_exponent + m / steps_per_decade) for m = 0 ... m_max.
 * The rules for atol and h0 also give the defaults of a single run. */
typedef struct ivp_ladder {
    double first_exponent;
    int steps_per_decade;
    int m_max;
    double atol, atol_per_rtol; /* a fixed value or a multiple of rtol; neither means rtol */
    double h0, h0_per_rtol;     /* likewise; neither means an automatic first step */
} ivp_ladder;

/* A parameter with its allowed values. Leave min and max both 0 for any finite number. */
typedef struct ivp_parameter {
    const char *name;
    double value; /* the default */
    double min, max;
    int integer;
    const char *meaning;
} ivp_parameter;

typedef struct ivp_problem ivp_problem;

/* What the service does for prob. Use it through the functions at the end of this file. */
typedef struct ivp_host {
    double (*param)(ivp_problem *p, const ivp_parameter *parameter);
    void *(*alloc)(ivp_problem *p, size_t count, size_t size);
    void (*refuse)(ivp_problem *p, const char *reason);
} ivp_host;

struct ivp_problem {
    const ivp_host *host;

    /* Required. */
    const char *name;
    int type;
    int neqn;
    double t0, tend;
    void (*init)(int neqn, double t, double *y, double *yprime); /* yprime: DAEs and IDEs */
    ivp_function *feval;

    /* The equations. */
    int ndisc;
    const double *tdisc;        /* interior times at which the solver restarts */
    ivp_matrix_function *jeval; /* df/dy; absent means differences */
    ivp_matrix_function *meval; /* M of a DAE, or df/dy' of an IDE */
    int mljac, mujac;           /* diagonals of df/dy below and above the main one */
    int mlmas, mumas;           /* the same for meval */
    const int *index;           /* of each variable; absent or 0 means 1 */
    int index_as_declared;      /* index is lower than the true one on purpose */
    int jeval_approximate;      /* jeval leaves out terms on purpose */
    int inconsistent;           /* init gives only a guess at consistent values (CONSIS false) */

    /* The run stops where some g changes sign. */
    int nevents;
    int (*geval)(int neqn, double t, const double *y, double *g);

    /* Tolerances. rtol and atol arrive filled with the user's values. */
    void (*settolerances)(int neqn, double *rtol, double *atol);
    ivp_ladder ladder;
    int nuntested;
    const int *untested;       /* index 2 components that dassl may leave out of its error test */
    double untested_tolerance; /* their rtol and atol in that case */

    /* Scoring. */
    void (*solut)(int neqn, double t, double *y); /* the reference solution where the run ends */
    int solut_any_params; /* solut follows the parameters; otherwise it holds for the defaults */
    int nscd;
    const int *scd_components; /* absent means all */
    int scd_absolute;          /* scd from absolute rather than relative errors */

    /* Presentation. */
    const char *title;
    const char *time_name;                           /* the independent variable; "t" */
    const char *const *names;                        /* of all neqn components, or: */
    void (*name_of)(int i, char *name, size_t size); /* the name of y[i] */
    int nplot;
    const int *plot; /* the components plotted unless the user chooses */
};

void prob(ivp_problem *p);

/* The user's value of a parameter, checked against its range, or else its default. */
static inline double ivp_param_checked(ivp_problem *p, ivp_parameter parameter)
{
    return p->host->param(p, &parameter);
}

static inline double ivp_param(ivp_problem *p, const char *name, double default_value)
{
    ivp_parameter parameter = {0};
    parameter.name = name;
    parameter.value = default_value;
    return p->host->param(p, &parameter);
}

/* Zeroed memory that lives as long as the problem. Never returns null. */
static inline void *ivp_alloc(ivp_problem *p, size_t count, size_t size)
{
    return p->host->alloc(p, count, size);
}

/* Refuses the user's parameters, for a reason that ranges cannot express. Return after it. */
static inline void ivp_refuse(ivp_problem *p, const char *reason)
{
    p->host->refuse(p, reason);
}

#endif
