/* The plots of a run and of a sweep, as SVG. */
#ifndef SERVER_PAGES_PLOTS_H
#define SERVER_PAGES_PLOTS_H

#include <glib.h>
#include <jansson.h>

/* How a run is best shown, here and by the scripts: {"log_time", "panels": [one per series]}. */
json_t *plot_layout(const json_t *result);

void plot_solution(const json_t *result, GString *svg);
void plot_steps(const json_t *result, GString *svg);
void plot_work_precision(const json_t *sweep, GString *svg);

#endif
