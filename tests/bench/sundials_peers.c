/* CVODE and IDA as Debian ships them, with their dense, band and KLU solvers. */
#include "tests/bench/peer.h"

#include <cvode/cvode.h>
#include <ida/ida.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <string.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>

enum { MANY_STEPS = 50000000 };

struct session {
    struct peer_run *run;
    SUNContext context;
    N_Vector y, yp, tested;
    SUNMatrix matrix;
    SUNLinearSolver solver;
    void *cvode, *ida;
};

static void close_session(void *object)
{
    struct session *session = object;
    CVodeFree(&session->cvode);
    IDAFree(&session->ida);
    SUNLinSolFree(session->solver);
    SUNMatDestroy(session->matrix);
    N_VDestroy(session->y);
    N_VDestroy(session->yp);
    N_VDestroy(session->tested);
    SUNContext_Free(&session->context);
}

static struct session *open_session(struct peer_run *run, bool sparse)
{
    struct session *session = ARENA_NEW(run->arena, struct session, 1);
    int n = run->bench->n, lower = 0, upper = 0;
    session->run = run;
    SUNContext_Create(NULL, &session->context);
    SUNContext context = session->context;
    session->y = N_VMake_Serial(n, run->y, context);
    session->yp = N_VMake_Serial(n, run->yp, context);
    if (sparse) {
        session->matrix = SUNSparseMatrix(n, n, run->bench->column_start[n], CSC_MAT, context);
        session->solver = SUNLinSol_KLU(session->y, session->matrix, context);
    } else if (peer_band(run->bench, &lower, &upper)) {
        session->matrix = SUNBandMatrix(n, upper, lower, context);
        session->solver = SUNLinSol_Band(session->y, session->matrix, context);
    } else {
        session->matrix = SUNDenseMatrix(n, n, context);
        session->solver = SUNLinSol_Dense(session->y, session->matrix, context);
    }
    arena_defer(run->arena, close_session, session);
    return session;
}

static int set_weights(N_Vector y, N_Vector weights, void *data)
{
    const struct peer_run *run = peer_context.run;
    const double *values = NV_DATA_S(y);
    double *out = NV_DATA_S(weights);
    for (int i = 0; i < run->bench->n; i++)
        out[i] = 1 / (run->atol[i] + run->rtol[i] * fabs(values[i]));
    return 0;
}

static void add_sparse(SUNMatrix matrix, struct pencil_entries entries, double factor)
{
    const struct bench_problem *bench = peer_context.run->bench;
    double *values = SM_DATA_S(matrix);
    for (int j = 0; j < bench->n; j++) {
        int at = bench->column_start[j], last = bench->column_start[j + 1] - 1;
        for (int e = entries.column_start[j]; e < entries.column_start[j + 1]; e++) {
            while (at < last && bench->row[at] < entries.row[e])
                at++;
            if (bench->row[at] == entries.row[e])
                values[at] += factor * entries.value[e];
        }
    }
}

/* J + mass_factor M. KLU has no difference Jacobian of its own, so it gets our coloured one. */
static int fill_matrix(double t, const double *y, double mass_factor, SUNMatrix matrix)
{
    struct bench_problem *bench = peer_context.run->bench;
    if (SUNMatGetID(matrix) != SUNMATRIX_SPARSE) {
        peer_add_jacobian(t, y, mass_factor,
                          SUNMatGetID(matrix) == SUNMATRIX_DENSE
                              ? (struct peer_matrix){SM_DATA_D(matrix), bench->n}
                              : (struct peer_matrix){SM_DATA_B(matrix) + SM_SUBAND_B(matrix),
                                                     SM_LDIM_B(matrix) - 1});
        return 0;
    }
    if (!system_jacobian(&bench->system, &(struct jacobian_point){.t = t, .y = y}))
        return 1;
    for (int j = 0; j <= bench->n; j++)
        SM_INDEXPTRS_S(matrix)[j] = bench->column_start[j];
    for (int e = 0; e < bench->column_start[bench->n]; e++)
        SM_INDEXVALS_S(matrix)[e] = bench->row[e];
    add_sparse(matrix, pencil_jacobian(bench->system.pencil), 1);
    add_sparse(matrix, pencil_mass(bench->system.pencil), mass_factor);
    return 0;
}

static int cvode_f(double t, N_Vector y, N_Vector f, void *data)
{
    return -peer_f(t, NV_DATA_S(y), NV_DATA_S(y), NV_DATA_S(f));
}

static int cvode_jacobian(double t, N_Vector y, N_Vector f, SUNMatrix matrix, void *data,
                          N_Vector spare1, N_Vector spare2, N_Vector spare3)
{
    return fill_matrix(t, NV_DATA_S(y), 0, matrix);
}

static bool run_cvode(struct peer_run *run, bool sparse)
{
    struct session *session = open_session(run, sparse);
    void *cvode = session->cvode = CVodeCreate(CV_BDF, session->context);
    CVodeSetErrFile(cvode, NULL);
    CVodeInit(cvode, cvode_f, run->t, session->y);
    CVodeWFtolerances(cvode, set_weights);
    CVodeSetLinearSolver(cvode, session->solver, session->matrix);
    if (sparse || run->bench->def->jeval)
        CVodeSetJacFn(cvode, cvode_jacobian);
    CVodeSetMaxNumSteps(cvode, MANY_STEPS);
    CVodeSetStopTime(cvode, run->tend);
    return CVode(cvode, run->tend, session->y, &run->t, CV_NORMAL) >= 0;
}

static int ida_residual(double t, N_Vector y, N_Vector yp, N_Vector r, void *data)
{
    return -peer_residual(t, NV_DATA_S(y), NV_DATA_S(yp), NV_DATA_S(r));
}

static int ida_jacobian(double t, double cj, N_Vector y, N_Vector yp, N_Vector r, SUNMatrix matrix,
                        void *data, N_Vector spare1, N_Vector spare2, N_Vector spare3)
{
    return fill_matrix(t, NV_DATA_S(y), -cj, matrix);
}

/* Variables of higher index are left out of the error test, without which IDA cannot solve them. */
static bool run_ida(struct peer_run *run, bool sparse)
{
    const ivp_problem *def = run->bench->def;
    struct session *session = open_session(run, sparse);
    void *ida = session->ida = IDACreate(session->context);
    IDASetErrFile(ida, NULL);
    IDAInit(ida, ida_residual, run->t, session->y, session->yp);
    IDAWFtolerances(ida, set_weights);
    IDASetLinearSolver(ida, session->solver, session->matrix);
    if (sparse || (def->jeval && def->type != IVP_IDE))
        IDASetJacFn(ida, ida_jacobian);
    if (run->bench->system.max_index > 1) {
        session->tested = N_VClone(session->y);
        for (int i = 0; i < def->neqn; i++)
            NV_Ith_S(session->tested, i) = def->index[i] == 1;
        IDASetId(ida, session->tested);
        IDASetSuppressAlg(ida, true);
    }
    IDASetMaxNumSteps(ida, MANY_STEPS);
    IDASetStopTime(ida, run->tend);
    return IDASolve(ida, run->tend, &run->t, session->y, session->yp, IDA_NORMAL) >= 0;
}

static bool is_sparse(const struct bench_problem *bench)
{
    return bench->n >= 15 && bench->def->type != IVP_IDE;
}

static bool is_ode(const struct bench_problem *bench)
{
    return bench->def->type == IVP_ODE;
}

static bool is_not_ode(const struct bench_problem *bench)
{
    return !is_ode(bench);
}

static bool is_sparse_ode(const struct bench_problem *bench)
{
    return is_ode(bench) && is_sparse(bench);
}

static bool is_sparse_dae(const struct bench_problem *bench)
{
    return !is_ode(bench) && is_sparse(bench);
}

static bool cvode_direct(struct peer_run *run)
{
    return run_cvode(run, false);
}

static bool cvode_klu(struct peer_run *run)
{
    return run_cvode(run, true);
}

static bool ida_direct(struct peer_run *run)
{
    return run_ida(run, false);
}

static bool ida_klu(struct peer_run *run)
{
    return run_ida(run, true);
}

const struct peer sundials_peers[] = {{"CVODE with KLU", is_sparse_ode, cvode_klu},
                                      {"IDA with KLU", is_sparse_dae, ida_klu},
                                      {"CVODE", is_ode, cvode_direct},
                                      {"IDA", is_not_ode, ida_direct},
                                      {NULL, NULL, NULL}};
