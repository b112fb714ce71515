#include "sandbox/pool/stages.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static bool perform(const struct assignment *assignment, const struct run_task *run,
                    struct task_result *result)
{
    struct failure *failure = &assignment->reply->result.failure;
    struct task task = {.order = {ORDER_RUN, run->memory_mb, run->job.cpu_seconds},
                        .exchange = memfd_create("run", MFD_CLOEXEC),
                        .watch_fd = assignment->watch_fd,
                        .max_printed = assignment->limits->max_output_bytes};
    if (task.exchange < 0)
        return fail_no_resources(failure, errno);
    bool done = wire_write_run_task(task.exchange, run)
                    ? worker_perform(assignment->worker, &task, assignment->arena, result, failure)
                    : fail_no_resources(failure, errno);
    close(task.exchange);
    return done;
}

/* For a process that left no reply that can be believed. */
static bool explain_silence(const struct task_result *result, const struct run_task *run,
                            struct failure *failure)
{
    int status = result->outcome.wait_status;
    int signal_number = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    if (result->outcome.intervention != INTERVENTION_NONE)
        return fail(failure, FAIL_TIME_LIMIT,
                    "The program did not end within the time limit of %.3g s, and was killed. Look "
                    "for an endless loop.",
                    run->job.cpu_seconds);
    if (result->reply_size == MAX_MESSAGE_BYTES)
        return fail(failure, FAIL_MEMORY_LIMIT,
                    "The result is larger than %d MB. Ask for fewer times in t_out.",
                    MAX_MESSAGE_BYTES >> 20);
    if (signal_number == SIGSYS)
        return fail(failure, FAIL_FORBIDDEN_CALL,
                    "The program made a forbidden system call. Uploaded code may compute, allocate "
                    "and print, but not use files, the network or other processes.");
    if (signal_number == SIGKILL)
        return fail(failure, FAIL_CRASHED,
                    "The program was killed from outside, perhaps because the server's machine ran "
                    "out of memory. Try again.");
    if (signal_number)
        return fail(failure, FAIL_CRASHED,
                    "The program crashed (%s). Check array bounds and pointers.",
                    sigdescr_np(signal_number));
    if (result->reply_size == 0 && WEXITSTATUS(status) != EXIT_DAMAGED)
        return fail(failure, FAIL_STOPPED,
                    "The program stopped itself (exit, with status %d) before the run was over.",
                    WEXITSTATUS(status));
    return fail(failure, FAIL_CRASHED,
                "The program damaged its own memory, so that it has no valid result. Check array "
                "bounds and pointers.");
}

/* Takes the job's word for the result and the info, after the warnings of earlier stages. */
static void adopt(struct job_reply *reply, const struct job_reply *claimed)
{
    struct warnings warnings = reply->result.warnings;
    for (int i = 0; i < claimed->result.warnings.count && warnings.count < MAX_WARNINGS; i++)
        warnings.items[warnings.count++] = claimed->result.warnings.items[i];
    reply->result = claimed->result;
    reply->result.warnings = warnings;
    reply->has_info = claimed->has_info;
    reply->info = claimed->info;
}

static void blame_wall_clock(struct failure *failure, double cpu_seconds)
{
    struct failure earlier = *failure;
    fail(failure, FAIL_TIME_LIMIT,
         "The run reached the time limit of %.3g s by the clock before it had used its %.3g s of "
         "CPU time. Either the program sleeps or waits, or the server is overloaded.",
         wall_seconds_for(cpu_seconds), cpu_seconds);
    failure->has_t = earlier.has_t;
    failure->t = earlier.t;
}

void stage_run(const struct assignment *assignment, const struct image *problem,
               const struct image *solver)
{
    const struct job_limits *limits = assignment->limits;
    struct job_reply *reply = assignment->reply;
    struct run_task run = {
        *assignment->job,    *problem, *solver, limits->memory_mb, limits->max_equations,
        limits->max_restarts};
    if (!(run.job.cpu_seconds > 0 && run.job.cpu_seconds < limits->cpu_seconds))
        run.job.cpu_seconds = limits->cpu_seconds;

    struct task_result result = {.printed = ""};
    bool performed = perform(assignment, &run, &result);
    reply->printed = result.printed;
    reply->cpu_seconds += result.outcome.cpu_seconds;
    if (result.printed_cut)
        warn_user(&reply->result.warnings, "output_truncated",
                  "The program's output was cut after %d bytes. Print less to see the rest.",
                  limits->max_output_bytes);
    if (!performed)
        return;

    struct job_reply claimed;
    if (result.outcome.wait_status == 0 &&
        wire_decode_reply(result.reply, result.reply_size, assignment->arena, &claimed) &&
        wire_reply_answers(&claimed, &run)) {
        adopt(reply, &claimed);
    } else {
        reply->result.status = run.job.kind == JOB_DESCRIBE ? RUN_ERROR : RUN_FAILED;
        explain_silence(&result, &run, &reply->result.failure);
    }
    if (result.outcome.intervention == INTERVENTION_WALL_CLOCK &&
        reply->result.failure.code == FAIL_TIME_LIMIT)
        blame_wall_clock(&reply->result.failure, run.job.cpu_seconds);
}
