#include "solvers/jacobian/probe.h"

#include "solvers/evaluation.h"

bool probe_columns(struct probe *probe, const int *columns, int count)
{
    const double *base = probe->of_yp ? probe->base.yp : probe->base.y;
    struct jacobian_point moved = probe->base;
    *(probe->of_yp ? &moved.yp : &moved.y) = probe->x;
    for (int attempt = 0; attempt < 2; attempt++) {
        for (int c = 0; c < count; c++) {
            int j = columns[c];
            probe->x[j] = base[j] + (attempt ? -probe->step[j] : probe->step[j]);
            probe->step[j] = probe->x[j] - base[j]; /* as rounded */
        }
        bool evaluated = system_function_for_jacobian(probe->system, &moved, probe->response);
        for (int c = 0; c < count; c++)
            probe->x[columns[c]] = base[columns[c]];
        if (evaluated)
            return true;
    }
    return false;
}
