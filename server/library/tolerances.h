/* The relative tolerances at which a problem is usually run. `builtin` is empty for an upload. */
#ifndef SERVER_LIBRARY_TOLERANCES_H
#define SERVER_LIBRARY_TOLERANCES_H

#include "problems/ivp.h"

enum { MAX_RUNGS = 200, SCORECARD_TOLERANCES = 3 };

/* From loose to tight. Returns their count. An upload may have put anything in the ladder. */
int tolerances_of_ladder(const ivp_ladder *ladder, double rtols[MAX_RUNGS]);

/* The published one that is nearest to 1e-7; else 1e-6, or the end of the ladder nearest to it. */
double tolerance_usual(const char *builtin, const ivp_ladder *ladder);

/* From loose to tight: the published ones, made up to three from the ladder. */
void tolerances_of_scorecard(const char *builtin, const ivp_ladder *ladder,
                             double rtols[SCORECARD_TOLERANCES]);

void tolerances_sort(double *rtols, int count);

#endif
