/* dassl: SUNDIALS IDA, BDF of orders 1 to 5 for implicit equations. */
#include "solvers/methods/methods.h"
#include "solvers/methods/sundials/stepper.h"

#include <ida/ida.h>
#include <string.h>

struct dassl {
    struct stepper stepper;
    N_Vector yp;
};

static int residual(double s, N_Vector y, N_Vector yp, N_Vector r, void *user)
{
    struct stepper *stepper = user;
    return system_residual(&stepper->run->system, stepper_time(stepper, s), sundials_data(y),
                           sundials_data(yp), sundials_data(r))
               ? CALLBACK_OK
               : CALLBACK_RETRY;
}

/* IDA asks for dr/dy + sigma dr/dy', which is -(sigma M - J). */
static int set_matrix(double s, double sigma, N_Vector y, N_Vector yp, N_Vector r, SUNMatrix matrix,
                      void *user, N_Vector unused1, N_Vector unused2, N_Vector unused3)
{
    (void)matrix, (void)unused1, (void)unused2, (void)unused3;
    struct stepper *stepper = user;
    struct system *system = &stepper->run->system;
    stepper->linear->sigma = sigma;
    stepper->linear->factor = -1;
    struct jacobian_point point = {.t = stepper_time(stepper, s),
                                   .y = sundials_data(y),
                                   .yp = sundials_data(yp),
                                   .f = system->type == IVP_IDE ? sundials_data(r) : NULL};
    return system_jacobian(system, &point) ? CALLBACK_OK : CALLBACK_RETRY;
}

static void start(struct stepper *stepper, double first_step)
{
    N_Vector yp = ((struct dassl *)stepper)->yp;
    memcpy(sundials_data(yp), stepper->run->yp, stepper->run->n * sizeof(double));
    stepper_require(stepper, IDAReInit(stepper->memory, 0, stepper->y, yp));
    IDASetInitStep(stepper->memory, first_step);
    IDASetMaxStep(stepper->memory, stepper_max_step(stepper));
    IDASetStopTime(stepper->memory, stepper->length);
}

static struct stepper_report step(struct stepper *stepper)
{
    void *ida = stepper->memory;
    N_Vector yp = ((struct dassl *)stepper)->yp;
    struct stepper_report report = {.outcome = STEPPER_FAILED};
    int status = IDASolve(ida, stepper->length, &report.s, stepper->y, yp, IDA_ONE_STEP);
    if (status == IDA_SUCCESS || status == IDA_TSTOP_RETURN) {
        report.outcome = status == IDA_SUCCESS ? STEPPER_STEPPED : STEPPER_LANDED;
        memcpy(stepper->run->yp, sundials_data(yp), stepper->run->n * sizeof(double));
    }
    IDAGetNumErrTestFails(ida, &report.error_test_failures);
    IDAGetNumStepSolveFails(ida, &report.newton_failures);
    return report;
}

static void interpolate(struct stepper *stepper, double s, N_Vector y)
{
    IDAGetDky(stepper->memory, s, 0, y);
}

static void free_ida(void *memory)
{
    IDAFree(memory);
}

static void *create(struct integration *run)
{
    static const struct stepper_ops ops = {start, step, interpolate};
    struct dassl *dassl = ARENA_NEW(run->arena, struct dassl, 1);
    struct stepper *stepper = &dassl->stepper;
    stepper_init(stepper, run, &ops);
    struct sundials_linear *linear = stepper->linear = sundials_linear_new(run, stepper->context);
    dassl->yp = sundials_vector_new(run->arena, run->n, stepper->context);

    arena_defer(run->arena, free_ida, &stepper->memory);
    void *ida = stepper->memory = IDACreate(stepper->context);
    stepper_require(stepper, ida == NULL);
    IDASetErrHandlerFn(ida, stepper_ignore_message, stepper);
    IDASetUserData(ida, stepper);
    stepper_require(stepper, IDAInit(ida, residual, 0, stepper->y, dassl->yp));
    stepper_require(stepper, IDASetLinearSolver(ida, &linear->solver, &linear->matrix));
    IDASetJacFn(ida, set_matrix);
    IDAWFtolerances(ida, stepper_weights);
    IDASetMaxErrTestFails(ida, STEPPER_MAX_FAILURES);
    IDASetMaxConvFails(ida, STEPPER_MAX_FAILURES);
    return dassl;
}

const struct method method_dassl = {
    .create = create, .integrate = stepper_integrate, .needs_yp = true, .open_interval = true};
