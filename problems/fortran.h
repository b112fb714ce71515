/* Presents a problem in the Fortran format of the report's section IV.3 as an ivp_problem. */
#ifndef PROBLEMS_FORTRAN_H
#define PROBLEMS_FORTRAN_H

#include "base/failure.h"
#include "problems/ivp.h"

/* Where the compiled routines are. */
struct fortran_library {
    void *(*find)(void *handle, const char *symbol); /* such as "feval_"; null if absent */
    void *handle;
    bool from_f2c;     /* else from gfortran, whose hidden string lengths may differ */
    int max_equations; /* bounds the arrays that PROB fills */
    int max_restarts;
};

/* Finds the routines, checks PIDATE and calls PROB; fails with invalid_problem. On success
 * fortran_prob describes that problem. A process holds one Fortran problem. */
bool fortran_bind(const struct fortran_library *library, struct failure *failure);
void fortran_prob(ivp_problem *p);

/* RPAR and IPAR of the bound problem. They start as zeros, and keep what its routines put there. */
enum { FORTRAN_PAR_COUNT = 1 << 17 };
double *fortran_rpar(void);
int *fortran_ipar(void);

/* Frees what fortran_bind took. Binding again does so too. */
void fortran_unbind(void);

#endif
