/* The equations as every method sees them, with the Jacobian layer.
 *
 * Time always runs forward here: for tend < t0 the system is the problem with t replaced by -t.
 * All three types of problem have one residual and one iteration matrix, sigma M - J:
 *
 *     ODE, DAE:   r = f(t, y) - M y'     J = df/dy      M as given, or I
 *     IDE:        r = -F(t, y, y')       J = -dF/dy     M = dF/dy'
 *
 * A Newton step for r(t, y, sigma (y - psi)) = 0 is thus y += (sigma M - J)^-1 r.
 * Whether J and M are full, banded or sparse is settled here and hidden from the methods. */
#ifndef SOLVERS_SYSTEM_H
#define SOLVERS_SYSTEM_H

#include "base/arena.h"
#include "problems/ivp.h"
#include "solvers/linalg/pencil.h"
#include "solvers/stats.h"

#include <stdbool.h>

enum refusal_kind { REFUSAL_NONE, REFUSAL_DECLINED, REFUSAL_NOT_FINITE, REFUSAL_UNSET };

/* Why the latest failed evaluation failed. */
struct refusal {
    enum refusal_kind kind;
    const char *routine; /* "feval", "jeval" or "meval" */
    double t;            /* in the system's time */
    int component;       /* from 1; 0 if none */
    double value;
    long count; /* failed evaluations so far */
};

struct system {
    /* Set by the caller before system_prepare. */
    const ivp_problem *problem; /* in the normal form of problems/load.h */
    const double *rtol, *atol;  /* per component */
    struct arena *arena;
    struct stats *stats;

    /* Set by system_prepare. */
    int n;
    int type;
    bool backward;
    const int *index; /* of each variable, from 1 to 3 */
    int max_index;

    /* Times are clamped to this range before the problem sees them. It starts unbounded. */
    double t_min, t_max;
    struct refusal refusal;

    struct pencil *pencil; /* J and M: use system_pencil */
    struct jacobian *jacobian;
    double *problem_yp, *scratch;
};

/* A place to take the Jacobian. */
struct jacobian_point {
    double t;
    const double *y;
    const double *yp;  /* IDEs only */
    const double *f;   /* f(t, y), or r for an IDE, if the caller has it; else null */
    const double *dy;  /* increments of y for differences; null for a rule that follows atol */
    const double *dyp; /* the same for y' of an IDE */
    bool exact;        /* the method's order depends on J: no approximation, no missed entry */
};

/* Reads the constant M of a DAE at (t0, y0, yp0). False, with a refusal, if meval fails. */
bool system_prepare(struct system *system, const double *y0, const double *yp0);

/* These count their calls. They return false, with a refusal, where the problem declines or gives
 * a value that is not finite; the output is then meaningless. Outputs may not alias inputs. */
bool system_f(struct system *system, double t, const double *y, double *f); /* not for IDEs */
bool system_residual(struct system *system, double t, const double *y, const double *yp, double *r);

/* Renews J, and M for an IDE. Existing factorizations stay usable. After a refusal J is
 * meaningless until a later call succeeds. */
bool system_jacobian(struct system *system, const struct jacobian_point *point);

/* J and M, to multiply by and to factor. */
struct pencil *system_pencil(struct system *system);

#endif
