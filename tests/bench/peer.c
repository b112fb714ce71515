#include "tests/bench/peer.h"

#include "solvers/linalg/sparse_matrix.h"
#include "solvers/solve.h"

#include <string.h>

enum { PATTERN_SAMPLES = 300 };

struct peer_context peer_context;

int peer_residual(double t, const double *y, const double *yp, double *r)
{
    struct bench_problem *bench = peer_context.run->bench;
    int refused = peer_f(t, y, yp, r);
    if (bench->def->type == IVP_IDE)
        return refused;
    if (bench->def->type == IVP_DAE) {
        pencil_mass_times(bench->system.pencil, yp, bench->system.scratch);
        yp = bench->system.scratch;
    }
    for (int i = 0; i < bench->n; i++)
        r[i] -= yp[i];
    return refused;
}

bool peer_band(const struct bench_problem *bench, int *lower, int *upper)
{
    const ivp_problem *def = bench->def;
    bool has_mass = def->type != IVP_ODE;
    *lower = has_mass && def->mlmas > def->mljac ? def->mlmas : def->mljac;
    *upper = has_mass && def->mumas > def->mujac ? def->mumas : def->mujac;
    return def->mljac != IVP_FULL && !(has_mass && def->mlmas == IVP_FULL);
}

void peer_add_jacobian(double t, const double *y, double mass_factor, struct peer_matrix out)
{
    struct bench_problem *bench = peer_context.run->bench;
    const ivp_problem *def = bench->def;
    if (def->mljac == IVP_FULL)
        def->jeval(out.stride, bench->n, t, y, bench->yp0, out.first);
    else
        def->jeval(out.stride + 1, bench->n, t, y, bench->yp0, out.first - def->mujac);
    if (mass_factor == 0)
        return;
    struct pencil_entries mass = pencil_mass(bench->system.pencil);
    for (int j = 0; j < bench->n; j++)
        for (int e = mass.column_start[j]; e < mass.column_start[j + 1]; e++)
            out.first[mass.row[e] + j * out.stride] += mass_factor * mass.value[e];
}

static void learn_pattern(struct bench_problem *bench, struct arena *arena)
{
    const ivp_problem *def = bench->def;
    double times[PATTERN_SAMPLES];
    for (int k = 0; k < PATTERN_SAMPLES; k++)
        times[k] = def->t0 + (def->tend - def->t0) * k / PATTERN_SAMPLES;
    struct solve_request request = {.problem = bench->problem, .options = solve_defaults()};
    request.options.rtol = 1e-4;
    request.options.plot_count = 0;
    request.options.t_out = times;
    request.options.t_out_count = PATTERN_SAMPLES;
    struct solve_result result;
    solve_problem(&request, arena, &result);

    struct position_list entries = {.arena = arena};
    for (int k = 0; k < result.output.count; k++) {
        struct jacobian_point point = {
            .t = result.output.t[k], .y = result.output.y + k * bench->n, .yp = bench->yp0};
        if (!system_jacobian(&bench->system, &point))
            continue;
        struct pencil_entries both[] = {pencil_mass(bench->system.pencil),
                                        pencil_jacobian(bench->system.pencil)};
        for (int m = 0; m < 2; m++)
            for (int j = 0; j < bench->n; j++)
                for (int e = both[m].column_start[j]; e < both[m].column_start[j + 1]; e++)
                    if (both[m].value[e] != 0)
                        position_list_add(&entries, both[m].row[e], j);
    }
    for (int j = 0; j < bench->n; j++)
        position_list_add(&entries, j, j);
    struct sparse_matrix pattern = sparse_empty(bench->n, arena);
    sparse_widen(&pattern, &entries, arena);
    bench->column_start = pattern.column_start;
    bench->row = pattern.row;
}

static int *sort_by_index(const ivp_problem *def, struct arena *arena)
{
    int *order = ARENA_NEW(arena, int, def->neqn), count = 0;
    bool moved = false;
    for (int index = 1; index <= 3; index++)
        for (int i = 0; i < def->neqn; i++)
            if (def->index[i] == index) {
                moved = moved || i != count;
                order[count++] = i;
            }
    return moved ? order : NULL;
}

void bench_problem_prepare(struct bench_problem *bench, const struct problem *problem,
                           struct arena *arena)
{
    const ivp_problem *def = &problem->def;
    int n = def->neqn;
    *bench = (struct bench_problem){.problem = problem, .def = def, .n = n};
    bench->y0 = ARENA_NEW(arena, double, n);
    bench->yp0 = ARENA_NEW(arena, double, n);
    def->init(n, def->t0, bench->y0, bench->yp0);
    double *tolerance = ARENA_NEW(arena, double, n);
    for (int i = 0; i < n; i++)
        tolerance[i] = 1e-4;
    bench->system = (struct system){.problem = def,
                                    .rtol = tolerance,
                                    .atol = tolerance,
                                    .arena = arena,
                                    .stats = &bench->ignored};
    system_prepare(&bench->system, bench->y0, bench->yp0);
    system_pencil(&bench->system);
    learn_pattern(bench, arena);
    bench->by_index = sort_by_index(def, arena);
}
