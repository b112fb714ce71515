/* The report's tables of run characteristics, from problems/published-runs.csv. */
#ifndef SERVER_LIBRARY_PUBLISHED_H
#define SERVER_LIBRARY_PUBLISHED_H

#include <jansson.h>

struct published_key {
    const char *problem;
    const char *solver; /* null for all */
    double rtol, atol;
};

/* A problem's rows, as objects with the table's column names. They are shared: change nothing. */
json_t *published_rows(const char *problem);

/* A new array of the rows that match. */
json_t *published_matching(struct published_key key);

#endif
