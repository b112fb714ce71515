/* To thin, the points are cut into buckets, and each bucket keeps its two ends and the least and
 * greatest value of each series. The buckets are equal in a mix of linear time, logarithmic time
 * and the count of points, so the curve suits either axis and shows where the solver worked. */
#include "solvers/driver/curve.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

enum { TIME, ORDINAL, FIRST_VALUE }; /* the columns of a row */
enum { ROOM_PER_POINT = 8, KEPT_PER_POINT = 2, SPARE_ROWS_PER_SERIES = 16 };

struct curve {
    int series, points;
    int width, count, capacity;
    long added;
    double *rows;
    double *position; /* of each row, from 0 to 1 */
    bool *kept;
};

struct curve *curve_new(struct arena *arena, int series, int points)
{
    struct curve *curve = ARENA_NEW(arena, struct curve, 1);
    curve->series = series;
    curve->points = points;
    curve->width = FIRST_VALUE + series;
    curve->capacity = ROOM_PER_POINT * points + SPARE_ROWS_PER_SERIES * series;
    curve->rows = ARENA_NEW(arena, double, (size_t)curve->capacity * curve->width);
    curve->position = ARENA_NEW(arena, double, curve->capacity);
    curve->kept = ARENA_NEW(arena, bool, curve->capacity);
    return curve;
}

void curve_clear(struct curve *curve)
{
    curve->count = 0;
    curve->added = 0;
}

static double *row_of(const struct curve *curve, int k)
{
    return curve->rows + (size_t)k * curve->width;
}

static void place_rows(struct curve *curve)
{
    const double *last = row_of(curve, curve->count - 1);
    double origin = curve->rows[TIME], span = last[TIME] - origin;
    double nearest = fmax(row_of(curve, 1)[TIME] - origin, 1e-20 * span);
    double log_span = log1p(span / nearest);
    for (int k = 0; k < curve->count; k++) {
        const double *row = row_of(curve, k);
        double elapsed = row[TIME] - origin, by_count = row[ORDINAL] / last[ORDINAL];
        curve->position[k] = nearest > 0 ? 0.45 * elapsed / span + 0.35 * by_count +
                                               0.2 * log1p(elapsed / nearest) / log_span
                                         : by_count;
    }
}

static void keep_extremes(struct curve *curve, int first, int last)
{
    curve->kept[first] = curve->kept[last] = true;
    for (int column = FIRST_VALUE; column < curve->width && last > first + 1; column++) {
        int low = first, high = first;
        double least = row_of(curve, first)[column], greatest = least;
        for (int k = last; k > first; k--) {
            double value = row_of(curve, k)[column];
            if (value < least)
                least = value, low = k;
            if (value > greatest)
                greatest = value, high = k;
        }
        curve->kept[low] = curve->kept[high] = true;
    }
}

/* Returns the number of rows kept. */
static int choose_rows(struct curve *curve, int buckets)
{
    memset(curve->kept, 0, curve->count * sizeof *curve->kept);
    for (int first = 0, last = 0; first < curve->count - 1; first = last) {
        double end = (floor(curve->position[first] * buckets) + 1) / buckets;
        do
            last++;
        while (last < curve->count - 1 && curve->position[last] < end);
        keep_extremes(curve, first, last);
    }
    int kept = 0;
    for (int k = 0; k < curve->count; k++)
        kept += curve->kept[k];
    return kept;
}

static void thin(struct curve *curve, int most)
{
    if (curve->count <= most)
        return;
    place_rows(curve);
    int buckets = most - 1;
    for (int kept; (kept = choose_rows(curve, buckets)) > most && buckets > 1;)
        buckets = (int)fmax(1, 0.9 * buckets * most / kept);

    int count = 0, last = curve->count - 1;
    for (int k = 0; k <= last; k++)
        if (k == last || (curve->kept[k] && count < most - 1))
            memmove(row_of(curve, count++), row_of(curve, k), curve->width * sizeof(double));
    curve->count = count;
}

void curve_add(struct curve *curve, double t, const double *values)
{
    if (curve->count == curve->capacity)
        thin(curve, curve->capacity / ROOM_PER_POINT * KEPT_PER_POINT);
    double *row = row_of(curve, curve->count++);
    row[TIME] = t;
    row[ORDINAL] = (double)curve->added++;
    memcpy(row + FIRST_VALUE, values, curve->series * sizeof *values);
}

int curve_finish(struct curve *curve)
{
    thin(curve, curve->points);
    return curve->count;
}

static double *copy_column(const struct curve *curve, int column, double factor,
                           struct arena *arena)
{
    double *copy = ARENA_NEW(arena, double, curve->count);
    for (int k = 0; k < curve->count; k++)
        copy[k] = factor * row_of(curve, k)[column] + 0.0;
    return copy;
}

double *curve_times(const struct curve *curve, double direction, struct arena *arena)
{
    return copy_column(curve, TIME, direction, arena);
}

double *curve_series(const struct curve *curve, int series, struct arena *arena)
{
    return copy_column(curve, FIRST_VALUE + series, 1, arena);
}
