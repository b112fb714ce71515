/* What is known of a problem, as plain data that can leave the process that loaded it. */
#ifndef PROBLEMS_INFO_H
#define PROBLEMS_INFO_H

#include "problems/ivp.h"

#include <stdbool.h>

enum { NAME_BYTES = 48, MAX_PARAMETERS = 64, MAX_NAMED_COMPONENTS = 1000 };

struct component_name {
    char text[NAME_BYTES];
};

/* A value that the user gave. */
struct param_value {
    char name[NAME_BYTES];
    double value;
};

struct param_info {
    char name[NAME_BYTES];
    char meaning[160];
    double value, default_value;
    double min, max; /* infinite where there is no bound */
    bool integer;
};

struct problem_info {
    char name[NAME_BYTES];
    char title[160];
    char time_name[NAME_BYTES];
    int type; /* IVP_ODE, IVP_DAE or IVP_IDE */
    int neqn;
    double t0, tend;
    int ndisc, nevents;
    int max_index;                  /* 0 for an ODE */
    int max_tested_index;           /* the same without the problem's untested components */
    int mljac, mujac, mlmas, mumas; /* IVP_FULL, or below neqn */
    bool has_jacobian, has_reference;
    bool default_params; /* no parameter differs from its default */
    bool scd_absolute;
    ivp_ladder ladder; /* a default one if the problem declares none */
    int param_count;
    struct param_info *params;
    int name_count; /* neqn; 0 if the problem names none or is above MAX_NAMED_COMPONENTS */
    struct component_name *names;
    int plot_count;
    int *plot; /* the default choice, from 1 */
};

/* "ODE", "DAE" or "IDE". */
static inline const char *problem_type_name(int type)
{
    return type == IVP_ODE ? "ODE" : type == IVP_DAE ? "DAE" : "IDE";
}

#endif
