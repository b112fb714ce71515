/* The routines of section IV.3 as C sees them. f2c and gfortran agree on all but the type of hidden
 * string lengths: INTEGER and LOGICAL are int, and every argument is passed by address. */
#ifndef PROBLEMS_FORTRAN_ABI_H
#define PROBLEMS_FORTRAN_ABI_H

#include <stddef.h>

enum { FORTRAN_PIDATE = 20060828 };

typedef int fortran_pidate(void);

#define FORTRAN_PROB_ARGUMENTS                                                                     \
    char *fullnm, char *problm, char *type, int *neqn, int *ndisc, double *t, int *numjac,         \
        int *mljac, int *mujac, int *nummas, int *mlmas, int *mumas, int *ind
typedef void fortran_prob_f2c(FORTRAN_PROB_ARGUMENTS, int, int, int);
typedef void fortran_prob_gfortran(FORTRAN_PROB_ARGUMENTS, size_t, size_t, size_t);

typedef void fortran_init(int *neqn, double *t, double *y, double *yprime, int *consis);
typedef void fortran_settolerances(int *neqn, double *rtol, double *atol, int *tolvec);
typedef void fortran_setoutput(int *neqn, int *solref, int *printsolout, int *nindsol, int *indsol);
typedef void fortran_feval(int *neqn, double *t, double *y, double *yprime, double *f, int *ierr,
                           double *rpar, int *ipar);
/* JEVAL and MEVAL. */
typedef void fortran_matrix(int *ldim, int *neqn, double *t, double *y, double *yprime,
                            double *matrix, int *ierr, double *rpar, int *ipar);
typedef void fortran_solut(int *neqn, double *t, double *y);

#endif
