/* Line charts as SVG that needs no style sheet: panels, one below the other. */
#ifndef SERVER_PAGES_CHART_H
#define SERVER_PAGES_CHART_H

#include <glib.h>
#include <jansson.h>
#include <stdbool.h>

struct curve {
    const char *name;    /* null leaves it out of the legend */
    const json_t *x, *y; /* arrays; a point that an axis cannot show is a gap */
    int style;           /* picks the colour and the marker */
    int panel;           /* from 0 */
};

struct chart {
    const char *title;
    const char *x_label, *y_label; /* y_label may be null */
    bool x_log, y_log;
    bool markers;
    int panel_count, panel_height;
    int curve_count;
    const struct curve *curves;
};

void chart_draw(const struct chart *chart, GString *svg);

#endif
