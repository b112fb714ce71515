#include "sandbox/worker/run.h"

#include "problems/catalogue.h"
#include "problems/fortran.h"
#include "sandbox/worker/endings.h"
#include "sandbox/worker/library.h"
#include "solvers/fortran_solver.h"
#include "solvers/solve.h"

#include <stdlib.h>
#include <unistd.h>

void dgetrf_(const int *m, const int *n, double *a, const int *lda, int *pivots, int *info);

/* The user's code, once it is in memory. */
struct program {
    struct library problem_library, solver_library;
    struct load_request load;
    struct solve_request solve;
};

static struct progress progress;
static ivp_function *users_feval;

void run_prepare(void)
{
    /* OpenBLAS maps a large buffer on first use, and spins if a memory limit refuses it. */
    int one = 1, pivot = 0, info = 0;
    dgetrf_(&one, &one, &(double){1}, &one, &pivot, &info);
    endings_prepare();
}

/* Notes how far the run has come, in case it ends abruptly. */
static int tracked_feval(int neqn, double t, const double *y, const double *yprime, double *f)
{
    progress.t = t;
    return users_feval(neqn, t, y, yprime, f);
}

static struct fortran_library as_fortran(const struct library *library, const struct image *image,
                                         const struct run_task *task)
{
    return (struct fortran_library){.find = library_find,
                                    .handle = library->handle,
                                    .from_f2c = image->compiler == COMPILER_TCC,
                                    .max_equations = task->max_equations,
                                    .max_restarts = task->max_restarts};
}

static bool bind_problem(const struct run_task *task, struct program *program,
                         struct failure *failure)
{
    struct library *library = &program->problem_library;
    if (task->problem.size == 0) {
        const struct builtin *builtin = catalogue_find(task->job.builtin);
        if (!builtin)
            return fail(failure, FAIL_UNKNOWN_PROBLEM, "There is no built-in problem named %s.",
                        task->job.builtin);
        program->load.prob = builtin->prob;
        return true;
    }
    if (!library_load(library, task->memory_mb, failure))
        return false;
    if (task->problem.language == LANGUAGE_C) {
        program->load.prob = library_find(library->handle, "prob");
        return true;
    }
    struct fortran_library fortran = as_fortran(library, &task->problem, task);
    program->load.prob = fortran_prob;
    return fortran_bind(&fortran, failure);
}

static bool bind_solver(const struct run_task *task, struct program *program,
                        struct failure *failure)
{
    struct library *library = &program->solver_library;
    if (task->solver.size == 0)
        return true;
    if (!library_load(library, task->memory_mb, failure))
        return false;
    if (task->solver.language == LANGUAGE_C) {
        program->solve.user_solver = library_find(library->handle, "solve");
        return true;
    }
    struct fortran_library fortran = as_fortran(library, &task->solver, task);
    program->solve.user_solver = fortran_solve;
    return fortran_solver_bind(&fortran, failure);
}

static void run_task(const struct jail *jail, const struct run_task *task, struct arena *arena,
                     struct job_reply *reply)
{
    const struct job *job = &task->job;
    struct solve_result *result = &reply->result;
    struct failure *failure = &result->failure;
    struct problem problem;
    struct program program = {
        .load = {.param_count = job->param_count,
                 .params = job->params,
                 .max_equations = task->max_equations,
                 .max_restarts = task->max_restarts},
        .solve = {.problem = &problem, .options = job->options, .interrupt = &progress.interrupt}};

    if (!library_stage(&program.problem_library, "problem", &task->problem, failure) ||
        !library_stage(&program.solver_library, "solver", &task->solver, failure) ||
        !jail_enter_run(jail, task->memory_mb, failure))
        return;
    if (!bind_problem(task, &program, failure) || !bind_solver(task, &program, failure) ||
        !problem_load(&program.load, arena, &problem, failure))
        return;
    reply->has_info = true;
    reply->info = problem.info;
    if (job->kind == JOB_DESCRIBE) {
        result->status = RUN_OK;
        result->warnings = problem.warnings;
        return;
    }

    progress.info = &reply->info;
    if (task->problem.size || task->solver.size) {
        users_feval = problem.def.feval;
        problem.def.feval = tracked_feval;
    }
    if (job->kind == JOB_RUN)
        solve_problem(&program.solve, arena, result);
    else
        solve_reference(&program.solve, arena, result);
}

_Noreturn void run_child(const struct jail *jail)
{
    struct arena arena = {0};
    struct run_task task;
    size_t size = 0;
    const char *bytes = read_fully(EXCHANGE_FD, &arena, &size);
    if (ftruncate(EXCHANGE_FD, 0) || !bytes || !wire_decode_run_task(bytes, size, &arena, &task))
        _exit(EXIT_FAILURE);

    struct job_reply reply;
    wire_blank_reply(&task.job, &reply);
    progress.task = &task;
    progress.t = NAN;
    endings_watch(&progress);
    run_task(jail, &task, &arena, &reply);
    end_with_reply(&reply);
}
