/* What the templates need beyond a route's JSON. Each function returns a new value. */
#ifndef SERVER_PAGES_VIEWS_H
#define SERVER_PAGES_VIEWS_H

#include "server/pages.h"

/* The problems as [{"label", "problems"}] by type, with "chosen" on those that names lists. */
json_t *view_problem_groups(const json_t *problems, const json_t *names);

/* The form, filled from the request's fields. */
json_t *view_form(const struct page_input *input, json_t *fields);

/* The fields as [{"name", "value"}], for a form that repeats the request. */
json_t *view_request(json_t *fields);

json_t *view_result(json_t *result);
json_t *view_sweep(const json_t *sweep);
json_t *view_scorecard(const json_t *scorecard);

/* [{"run", "message"}] for the runs of a sweep or a scorecard. */
json_t *view_run_warnings(const json_t *series);

/* The manual's pages as [{"name", "title", "chosen"}], in reading order. */
json_t *view_manual(const char *chosen);

#endif
