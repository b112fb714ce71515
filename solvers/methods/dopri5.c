/* dopri5: the Dormand-Prince pair on SUNDIALS ERKStep, with the step size control and the dense
 * output of DOPRI5 (Hairer, Norsett and Wanner, Solving ODEs I, sections II.4 to II.6). */
#include "solvers/methods/methods.h"
#include "solvers/methods/sundials/stepper.h"

#include <arkode/arkode_erkstep.h>
#include <math.h>
#include <string.h>

enum { ORDER = 5, STAGES = 7 };

struct dopri5 {
    struct stepper stepper;
    /* ERKStep's interpolant is either of order 3 or calls f, so the stages are recorded for the
     * pair's own. They are the latest six values of f, and the last one of the step before. */
    double *slopes[STAGES - 1], *first_slope, *next_first_slope;
    int oldest;
    double *y_old;
};

static int record_f(double s, N_Vector y, N_Vector f, void *user)
{
    struct dopri5 *dopri = user;
    const struct integration *run = dopri->stepper.run;
    if (stepper_f(s, y, f, user) != CALLBACK_OK)
        return CALLBACK_RETRY;
    if (run->needs_dense) {
        memcpy(dopri->slopes[dopri->oldest], sundials_data(f), run->n * sizeof(double));
        dopri->oldest = (dopri->oldest + 1) % (STAGES - 1);
    }
    return CALLBACK_OK;
}

/* k_j of the latest step, for j from 2 to 7. */
static const double *slope(const struct dopri5 *dopri, int j)
{
    return dopri->slopes[(dopri->oldest + j - 2) % (STAGES - 1)];
}

/* The cubic Hermite interpolant, plus the quartic term that raises its order to 4. */
static void interpolate(struct stepper *stepper, double s, N_Vector result)
{
    static const double d1 = -12715105075.0 / 11282082432, d3 = 87487479700.0 / 32700410799,
                        d4 = -10690763975.0 / 1880347072, d5 = 701980252875.0 / 199316789632,
                        d6 = -1453857185.0 / 822651844, d7 = 69997945.0 / 29380423;
    const struct dopri5 *dopri = (struct dopri5 *)stepper;
    const double *y0 = dopri->y_old, *y1 = sundials_data(stepper->y), *k1 = dopri->first_slope;
    const double *k3 = slope(dopri, 3), *k4 = slope(dopri, 4), *k5 = slope(dopri, 5);
    const double *k6 = slope(dopri, 6), *k7 = slope(dopri, 7);
    double *restrict y = sundials_data(result);
    double h = stepper->s - stepper->s_old, x = (s - stepper->s_old) / h;
    for (int i = 0, n = stepper->run->n; i < n; i++) {
        double rise = y1[i] - y0[i];
        double cubic = (1 - x) * (h * k1[i] - rise) + x * (rise - h * k7[i]);
        double quartic =
            h * (d1 * k1[i] + d3 * k3[i] + d4 * k4[i] + d5 * k5[i] + d6 * k6[i] + d7 * k7[i]);
        y[i] = y0[i] + x * (rise + (1 - x) * (cubic + x * (1 - x) * quartic));
    }
}

static void start(struct stepper *stepper, double first_step)
{
    struct dopri5 *dopri = (struct dopri5 *)stepper;
    struct integration *run = stepper->run;
    if (first_step == 0) {
        first_step = run->h0 > 0 ? run->h0 : integration_first_step(run, ORDER);
        memcpy(dopri->next_first_slope, run->yp, run->n * sizeof(double));
    }
    stepper_require(stepper, ERKStepReInit(stepper->memory, record_f, 0, stepper->y));
    ERKStepSetInitStep(stepper->memory, fmin(first_step, stepper->length));
    ERKStepSetMaxStep(stepper->memory, stepper_max_step(stepper));
    ERKStepSetStopTime(stepper->memory, stepper->length);
}

static struct stepper_report step(struct stepper *stepper)
{
    struct dopri5 *dopri = (struct dopri5 *)stepper;
    void *erk = stepper->memory;
    struct stepper_report report = {.outcome = STEPPER_FAILED};
    int status = ERKStepEvolve(erk, stepper->length, stepper->y, &report.s, ARK_ONE_STEP);
    if (status == ARK_SUCCESS || status == ARK_TSTOP_RETURN) {
        report.outcome = status == ARK_SUCCESS ? STEPPER_STEPPED : STEPPER_LANDED;
        if (stepper->run->needs_dense) {
            size_t bytes = stepper->run->n * sizeof(double);
            memcpy(dopri->y_old, stepper->run->y, bytes);
            memcpy(dopri->first_slope, dopri->next_first_slope, bytes);
            memcpy(dopri->next_first_slope, slope(dopri, STAGES), bytes);
        }
    } else if (status == ARK_UNREC_RHSFUNC_ERR) { /* ERKStep never retries after a refusal */
        report.outcome = STEPPER_REFUSED;
        ERKStepGetCurrentStep(erk, &report.h);
    }
    ERKStepGetNumErrTestFails(erk, &report.error_test_failures);
    return report;
}

static void free_erk(void *memory)
{
    ERKStepFree(memory);
}

/* h_new = 0.9 h err^-0.17 err_old^0.04, between h / 5 and 10 h. */
static void set_controller(void *erk)
{
    double exponents_times_order[] = {0.17 * ORDER, 0.04 * ORDER, 0};
    ERKStepSetAdaptivityMethod(erk, ARK_ADAPT_PI, SUNFALSE, SUNTRUE, exponents_times_order);
    ERKStepSetSafetyFactor(erk, 0.9);
    ERKStepSetErrorBias(erk, 1);
    ERKStepSetMinReduction(erk, 0.2);
    ERKStepSetMaxGrowth(erk, 10);
    ERKStepSetMaxFirstGrowth(erk, 10);
    ERKStepSetFixedStepBounds(erk, 1, 1);
    ERKStepSetMaxErrTestFails(erk, STEPPER_MAX_FAILURES);
}

static void *create(struct integration *run)
{
    static const struct stepper_ops ops = {start, step, interpolate};
    struct dopri5 *dopri = ARENA_NEW(run->arena, struct dopri5, 1);
    struct stepper *stepper = &dopri->stepper;
    stepper_init(stepper, run, &ops);
    for (int j = 0; j < STAGES - 1; j++)
        dopri->slopes[j] = ARENA_NEW(run->arena, double, run->n);
    dopri->first_slope = ARENA_NEW(run->arena, double, run->n);
    dopri->next_first_slope = ARENA_NEW(run->arena, double, run->n);
    dopri->y_old = ARENA_NEW(run->arena, double, run->n);

    arena_defer(run->arena, free_erk, &stepper->memory);
    void *erk = stepper->memory = ERKStepCreate(record_f, 0, stepper->y, stepper->context);
    stepper_require(stepper, erk == NULL);
    ERKStepSetErrHandlerFn(erk, stepper_ignore_message, stepper);
    ERKStepSetUserData(erk, dopri);
    stepper_require(stepper, ERKStepSetTableNum(erk, ARKODE_DORMAND_PRINCE_7_4_5));
    ERKStepSetInterpolantDegree(erk, 1); /* it serves only to round the last step to its end */
    ERKStepWFtolerances(erk, stepper_weights);
    set_controller(erk);
    return dopri;
}

const struct method method_dopri5 = {
    .create = create, .integrate = stepper_integrate, .needs_yp = true, .open_interval = true};
