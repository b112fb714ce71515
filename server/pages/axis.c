#include "server/pages/axis.h"

#include "server/pages/values.h"

#include <math.h>

/* Keeps ranges and their margins finite for a solution that blows up. */
static const double LARGEST = 1e250;

static double coordinate(const struct axis *axis, double value)
{
    double bounded = CLAMP(value, -LARGEST, LARGEST);
    return axis->log ? log10(bounded) : bounded;
}

struct axis axis_empty(bool log)
{
    return (struct axis){.log = log, .low = INFINITY, .high = -INFINITY};
}

void axis_include(struct axis *axis, double value)
{
    double place = coordinate(axis, value);
    if (isfinite(place)) {
        axis->low = fmin(axis->low, place);
        axis->high = fmax(axis->high, place);
    }
}

bool axis_is_flat(const struct axis *axis)
{
    return axis->high - axis->low <= 1e-10 * fmax(fabs(axis->low), fabs(axis->high)) + 1 / LARGEST;
}

static double round_step(double step)
{
    double power = pow(10, floor(log10(step))), lead = step / power;
    return power * (lead < 1.5 ? 1 : lead < 3.5 ? 2 : lead < 7.5 ? 5 : 10);
}

void axis_finish(struct axis *axis, double margin, int ticks)
{
    if (axis->low > axis->high)
        axis->low = axis->high = 0;
    double size = fmax(fabs(axis->low), fabs(axis->high));
    double room = margin * (axis->high - axis->low);
    if (axis_is_flat(axis))
        room = size > 1 / LARGEST && !axis->log ? size / 10 : 0.5;
    axis->low -= room;
    axis->high += room;
    if (axis->log && axis->high - axis->low < 2) {
        axis->low = floor(axis->low);
        axis->high = ceil(axis->high);
    }
    double step = round_step((axis->high - axis->low) / ticks);
    axis->tick_step = axis->log ? fmax(step, 1) : step;
    axis->first_tick = ceil(axis->low / axis->tick_step - 1e-9);
    axis->tick_count = (int)(floor(axis->high / axis->tick_step + 1e-9) - axis->first_tick) + 1;
}

double axis_position(const struct axis *axis, double value)
{
    return (coordinate(axis, value) - axis->low) / (axis->high - axis->low);
}

double axis_tick_position(const struct axis *axis, int tick)
{
    return ((axis->first_tick + tick) * axis->tick_step - axis->low) / (axis->high - axis->low);
}

void axis_append_label(const struct axis *axis, int tick, GString *text)
{
    double place = (axis->first_tick + tick) * axis->tick_step;
    append_number(text, axis->log ? pow(10, place) : place, 14);
}
