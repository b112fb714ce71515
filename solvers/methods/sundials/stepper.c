#include "solvers/methods/sundials/stepper.h"

#include "solvers/methods/weights.h"

#include <string.h>

static void free_context(void *context)
{
    SUNContext_Free(context);
}

void stepper_init(struct stepper *stepper, struct integration *run, const struct stepper_ops *ops)
{
    stepper->ops = ops;
    stepper->run = run;
    stepper_require(stepper, SUNContext_Create(NULL, &stepper->context));
    arena_defer(run->arena, free_context, &stepper->context);
    stepper->y = sundials_vector_new(run->arena, run->n, stepper->context);
    stepper->interpolated = sundials_vector_new(run->arena, run->n, stepper->context);
}

void stepper_require(const struct stepper *stepper, int status)
{
    if (status != 0)
        arena_exhausted(stepper->run->arena);
}

int stepper_weights(N_Vector y, N_Vector weights, void *stepper)
{
    weights_at(((struct stepper *)stepper)->run, sundials_data(y), sundials_data(weights));
    return CALLBACK_OK;
}

int stepper_f(double s, N_Vector y, N_Vector f, void *stepper)
{
    struct system *system = &((struct stepper *)stepper)->run->system;
    return system_f(system, stepper_time(stepper, s), sundials_data(y), sundials_data(f))
               ? CALLBACK_OK
               : CALLBACK_RETRY;
}

void stepper_ignore_message(int code, const char *module, const char *function, char *message,
                            void *stepper)
{
    (void)code, (void)module, (void)function, (void)message, (void)stepper;
}

static void evaluate_dense(void *work, double t, double *y)
{
    struct stepper *stepper = work;
    double s = fmin(fmax(t - stepper->origin, stepper->s_old), stepper->s);
    stepper->ops->interpolate(stepper, s, stepper->interpolated);
    memcpy(y, sundials_data(stepper->interpolated), stepper->run->n * sizeof *y);
}

static void start(struct stepper *stepper, double first_step)
{
    struct integration *run = stepper->run;
    stepper->origin = run->t;
    stepper->length = run->tend - run->t;
    stepper->s_old = stepper->s = 0;
    memcpy(sundials_data(stepper->y), run->y, run->n * sizeof *run->y);
    stepper->ops->start(stepper, fmin(first_step, stepper->length));
}

/* Why the attempts within one call failed. SUNDIALS counts a refusal as a Newton failure. */
static enum rejection cause_of(const struct stepper *stepper, const struct stepper_report *report,
                               const struct stepper_report *before, bool refused)
{
    if (refused)
        return REJECTED_REFUSAL;
    if (report->newton_failures == before->newton_failures)
        return REJECTED_ERROR_TEST;
    return stepper->linear->singular ? REJECTED_SINGULAR : REJECTED_NEWTON;
}

static long failures(const struct stepper_report *report)
{
    return report->error_test_failures + report->newton_failures;
}

/* Steps until the run is over or the integrator gives up at a refusal. In that case it returns
 * true, with a first step for a new start. */
static bool advance(struct stepper *stepper, double *first_step)
{
    struct integration *run = stepper->run;
    struct stepper_report before = {0};
    for (;;) {
        long refusals = run->system.refusal.count;
        struct stepper_report report = stepper->ops->step(stepper);
        enum rejection cause =
            cause_of(stepper, &report, &before, run->system.refusal.count != refusals);
        long failed = failures(&report) - failures(&before);
        before = report;

        bool stepped = report.outcome == STEPPER_STEPPED && report.s > stepper->s;
        if (!stepped && report.outcome != STEPPER_LANDED) {
            run->stats.steps += failed;
            if (report.outcome != STEPPER_REFUSED) {
                integration_give_up(run, cause);
                return false;
            }
            *first_step = (report.h > 0 ? report.h : fmin(stepper->length, run->hmax)) / 4;
            return step_rejected(run, *first_step, REJECTED_REFUSAL);
        }

        for (; failed > 0; failed--)
            if (!step_rejected(run, report.s - stepper->s, cause))
                return false;
        stepper->s_old = stepper->s;
        stepper->s = report.s;
        double t = stepped ? stepper_time(stepper, report.s) : run->tend;
        struct dense_output dense = {evaluate_dense, stepper};
        if (!step_accepted(run, t, sundials_data(stepper->y), dense) || t == run->tend)
            return false;
    }
}

void stepper_integrate(void *work, struct integration *run)
{
    (void)run;
    double first_step = 0;
    do
        start(work, first_step);
    while (advance(work, &first_step));
}
