/* vode: SUNDIALS CVODE, BDF of orders 1 to 5 in fixed-leading-coefficient form. */
#include "solvers/methods/methods.h"
#include "solvers/methods/sundials/stepper.h"

#include <cvode/cvode.h>

/* CVODE asks for I - gamma J, which is (sigma I - J) / sigma with sigma = 1 / gamma. */
static int set_matrix(double s, N_Vector y, N_Vector f, SUNMatrix matrix, int keep_jacobian,
                      int *renewed, double gamma, void *user, N_Vector unused1, N_Vector unused2,
                      N_Vector unused3)
{
    (void)matrix, (void)unused1, (void)unused2, (void)unused3;
    struct stepper *stepper = user;
    stepper->linear->sigma = stepper->linear->factor = 1 / gamma;
    *renewed = !keep_jacobian || !stepper->linear->has_jacobian;
    if (!*renewed)
        return CALLBACK_OK;
    struct jacobian_point point = {
        .t = stepper_time(stepper, s), .y = sundials_data(y), .f = sundials_data(f)};
    stepper->linear->has_jacobian = system_jacobian(&stepper->run->system, &point);
    return stepper->linear->has_jacobian ? CALLBACK_OK : CALLBACK_RETRY;
}

static void start(struct stepper *stepper, double first_step)
{
    stepper_require(stepper, CVodeReInit(stepper->memory, 0, stepper->y));
    CVodeSetInitStep(stepper->memory, first_step);
    CVodeSetMaxStep(stepper->memory, stepper_max_step(stepper));
    CVodeSetStopTime(stepper->memory, stepper->length);
}

static enum stepper_outcome outcome_of(int status)
{
    switch (status) {
    case CV_SUCCESS:
        return STEPPER_STEPPED;
    case CV_TSTOP_RETURN:
        return STEPPER_LANDED;
    case CV_REPTD_RHSFUNC_ERR:
    case CV_UNREC_RHSFUNC_ERR:
        return STEPPER_REFUSED;
    default:
        return STEPPER_FAILED;
    }
}

/* CVODE never evaluates f at the y that it accepts, and cannot go on from one outside its domain.
 * Once a refusal has shown that there is an edge, each new y is tried first. */
static bool is_in_domain(struct stepper *stepper, double s)
{
    return stepper->run->system.refusal.count == 0 ||
           stepper_f(s, stepper->y, stepper->interpolated, stepper) == CALLBACK_OK;
}

static struct stepper_report step(struct stepper *stepper)
{
    void *cvode = stepper->memory;
    struct stepper_report report = {0};
    report.outcome = outcome_of(CVode(cvode, stepper->length, stepper->y, &report.s, CV_ONE_STEP));
    if (report.outcome == STEPPER_REFUSED)
        CVodeGetCurrentStep(cvode, &report.h);
    else if (report.outcome == STEPPER_STEPPED && !is_in_domain(stepper, report.s))
        report = (struct stepper_report){.outcome = STEPPER_REFUSED, .h = report.s - stepper->s};
    CVodeGetNumErrTestFails(cvode, &report.error_test_failures);
    CVodeGetNumStepSolveFails(cvode, &report.newton_failures);
    return report;
}

static void interpolate(struct stepper *stepper, double s, N_Vector y)
{
    CVodeGetDky(stepper->memory, s, 0, y);
}

static void free_cvode(void *memory)
{
    CVodeFree(memory);
}

static void *create(struct integration *run)
{
    static const struct stepper_ops ops = {start, step, interpolate};
    struct stepper *stepper = ARENA_NEW(run->arena, struct stepper, 1);
    stepper_init(stepper, run, &ops);
    struct sundials_linear *linear = stepper->linear = sundials_linear_new(run, stepper->context);

    arena_defer(run->arena, free_cvode, &stepper->memory);
    void *cvode = stepper->memory = CVodeCreate(CV_BDF, stepper->context);
    stepper_require(stepper, cvode == NULL);
    CVodeSetErrHandlerFn(cvode, stepper_ignore_message, stepper);
    CVodeSetUserData(cvode, stepper);
    stepper_require(stepper, CVodeInit(cvode, stepper_f, 0, stepper->y));
    stepper_require(stepper, CVodeSetLinearSolver(cvode, &linear->solver, &linear->matrix));
    CVodeSetLinSysFn(cvode, set_matrix);
    CVodeWFtolerances(cvode, stepper_weights);
    CVodeSetMaxErrTestFails(cvode, STEPPER_MAX_FAILURES);
    CVodeSetMaxConvFails(cvode, STEPPER_MAX_FAILURES);
    return stepper;
}

const struct method method_vode = {
    .create = create, .integrate = stepper_integrate, .open_interval = true};
