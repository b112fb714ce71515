#include "solvers/driver/step_history.h"

#include <string.h>

enum { HERMITE_NODES = 3, ENOUGH_WITHOUT_SLOPES = 4 };

/* Nodes that lie closer together than this part of the latest step would magnify their errors. */
static const double CLOSEST = 0.2;

void step_history_create(struct step_history *history, int n, struct arena *arena)
{
    history->n = n;
    for (int k = 0; k < HISTORY_NODES; k++) {
        history->nodes[k].y = ARENA_NEW(arena, double, n);
        history->nodes[k].slope = ARENA_NEW(arena, double, n);
    }
}

struct history_node *step_history_add(struct step_history *history, double t, const double *y)
{
    struct history_node *nodes = history->nodes, oldest = nodes[HISTORY_NODES - 1];
    memmove(nodes + 1, nodes, (HISTORY_NODES - 1) * sizeof *nodes);
    nodes[0] = (struct history_node){t, oldest.y, oldest.slope, false};
    memcpy(nodes[0].y, y, history->n * sizeof *y);
    history->count += history->count < HISTORY_NODES;
    return nodes;
}

/* Lagrange's interpolation on the values, or Hermite's on values and slopes. */
void step_history_evaluate(void *work, double t, double *y)
{
    const struct step_history *history = work;
    const struct history_node *nodes = history->nodes;
    int count = 2, with_slopes = 0;
    while (count < history->count &&
           nodes[count - 1].t - nodes[count].t >= CLOSEST * (nodes[0].t - nodes[1].t))
        count++;
    while (with_slopes < count && with_slopes < HERMITE_NODES && nodes[with_slopes].has_slope)
        with_slopes++;
    bool hermite = with_slopes >= 2 && !(history->stiff && count >= ENOUGH_WITHOUT_SLOPES);
    count = hermite ? with_slopes : count;

    memset(y, 0, history->n * sizeof *y);
    for (int j = 0; j < count; j++) {
        double basis = 1, basis_slope = 0, offset = t - nodes[j].t;
        for (int k = 0; k < count; k++)
            if (k != j) {
                basis *= (t - nodes[k].t) / (nodes[j].t - nodes[k].t);
                basis_slope += 1 / (nodes[j].t - nodes[k].t);
            }
        double of_value = hermite ? (1 - 2 * basis_slope * offset) * basis * basis : basis;
        for (int i = 0; i < history->n; i++)
            y[i] += of_value * nodes[j].y[i] +
                    (hermite ? offset * basis * basis * nodes[j].slope[i] : 0);
    }
}
