/* Answers as text for people (text.c) and as CSV (csv.c). */
#ifndef SERVER_FORMATS_REPORTS_H
#define SERVER_FORMATS_REPORTS_H

#include <glib.h>
#include <jansson.h>

/* The report of section II.4 of the test set. */
void text_of_run(GString *out, const json_t *result);
void text_of_series(GString *out, const json_t *answer);
void text_of_lists(GString *out, const json_t *answer); /* problems, solvers or both */
void text_of_object(GString *out, const json_t *answer);

/* The error and the warnings of any answer. */
void text_of_remarks(GString *out, const json_t *answer);

/* The solution against time: at t_out if that was asked for, else the plot, else the last point. */
void csv_of_run(GString *out, const json_t *result);

/* A line for each run; in a scorecard also for each published row. */
void csv_of_series(GString *out, const json_t *answer);
void csv_of_list(GString *out, const json_t *answer);

/* A new array of the runs, each pair of a scorecard followed by its published rows, which are
 * given the shape of runs and the role "published". */
json_t *series_rows(const json_t *answer);

/* A published row in the shape of a run. */
json_t *published_as_run(const json_t *row);

#endif
