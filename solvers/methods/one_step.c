#include "solvers/methods/one_step.h"

void one_step_create(struct one_step *step, struct integration *run)
{
    size_t ld = padded(run->n);
    double *vectors = ARENA_NEW(run->arena, double, 6 * ld);
    *step = (struct one_step){.system = &run->system,
                              .n = run->n,
                              .ld = ld,
                              .vectors = small_vectors(&run->system),
                              .reciprocal_n = 1.0 / run->n,
                              .rtol = vectors,
                              .atol = vectors + ld,
                              .y = vectors + 2 * ld,
                              .f = vectors + 3 * ld,
                              .y_new = vectors + 4 * ld,
                              .f_new = vectors + 5 * ld};
    for (int i = 0; i < step->ld; i++) {
        step->rtol[i] = i < run->n ? run->rtol[i] : 0;
        step->atol[i] = i < run->n ? run->atol[i] : 1;
    }
}

bool one_step_start(struct one_step *step, struct integration *run, int order)
{
    step->exponent = -0.5 / order;
    step->largest_root = rough_power(1e-4, step->exponent);
    step->largest_ratio = step->eager ? 100 : 6;
    step->accepted_h = 0;
    step->retrying = false;
    step->t = run->t;
    memcpy(step->y, run->y, run->n * sizeof(double));
    if (system_f(&run->system, step->t, step->y, step->f))
        return true;
    integration_give_up(run, REJECTED_REFUSAL);
    return false;
}
