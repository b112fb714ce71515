/* A chart's axis: its range, its ticks, and where a value falls on it. */
#ifndef SERVER_PAGES_AXIS_H
#define SERVER_PAGES_AXIS_H

#include <glib.h>
#include <stdbool.h>

/* Low, high and the ticks are exponents of ten on a logarithmic axis. */
struct axis {
    bool log;
    double low, high;
    double first_tick, tick_step;
    int tick_count;
};

struct axis axis_empty(bool log);
void axis_include(struct axis *axis, double value);

/* Whether its values differ by no more than rounding errors do. */
bool axis_is_flat(const struct axis *axis);

/* Widens the range by a share of itself on both sides, and chooses about so many ticks. */
void axis_finish(struct axis *axis, double margin, int ticks);

/* From 0 at the low end to 1 at the high end; not finite if the value cannot be shown. */
double axis_position(const struct axis *axis, double value);

double axis_tick_position(const struct axis *axis, int tick);
void axis_append_label(const struct axis *axis, int tick, GString *text);

#endif
