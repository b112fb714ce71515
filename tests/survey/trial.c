#include "tests/survey/trial.h"

#include <err.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static volatile sig_atomic_t out_of_time;

static void note_time_limit(int signal_number)
{
    out_of_time = 1;
}

static void record(const struct problem *problem, const struct solve_result *result,
                   struct trial *trial)
{
    trial->failure = result->failure;
    trial->scd = result->scd;
    trial->mescd = result->mescd;
    trial->stats = result->stats;
    memcpy(trial->method, result->method, sizeof trial->method);
    for (int k = 0; k < result->warnings.count; k++)
        trial->warned |= strcmp(result->warnings.items[k].code, "low_accuracy") == 0;
    bool at_end = result->t == problem->def.tend || result->event_index > 0;
    trial->ending = result->status != RUN_OK ? TRIAL_FAILED
                    : at_end                 ? TRIAL_FINISHED
                                             : TRIAL_CUT_SHORT;
}

_Noreturn static void run_child(struct trial *trial, int cpu_seconds)
{
    signal(SIGXCPU, note_time_limit);
    setrlimit(RLIMIT_CPU, &(struct rlimit){cpu_seconds, 2L * cpu_seconds});
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});

    struct arena arena = {0};
    struct problem problem;
    struct solve_result result = {0};
    struct solve_request request = {
        .problem = &problem, .options = solve_defaults(), .interrupt = &out_of_time};
    snprintf(request.options.solver, sizeof request.options.solver, "%s", trial->solver->name);
    request.options.rtol = trial->rtol;
    request.options.atol = trial->atol;
    request.options.h0 = trial->h0;
    request.options.plot_count = 0;
    if (problem_load(&(struct load_request){.prob = trial->problem.prob}, &arena, &problem,
                     &trial->failure)) {
        solve_problem(&request, &arena, &result);
        record(&problem, &result, trial);
    } else {
        trial->ending = TRIAL_FAILED;
    }
    _exit(0);
}

/* A trial in memory that its process shares with ours. */
struct slot {
    struct trial trial;
    struct trial *home;
    pid_t pid; /* 0 if the slot is free */
};

static void start(struct slot *slot, struct trial *trial, int cpu_seconds)
{
    *slot = (struct slot){.trial = *trial, .home = trial};
    slot->trial.ending = TRIAL_CRASHED;
    slot->trial.scd = slot->trial.mescd = NAN;
    pid_t pid = fork();
    if (pid < 0)
        err(2, "cannot start a process");
    if (pid == 0)
        run_child(&slot->trial, cpu_seconds);
    slot->pid = pid;
}

/* Waits for any trial to end, and returns its slot. */
static struct slot *collect(struct slot *slots, struct trial_limits limits)
{
    for (;;) {
        int status;
        struct rusage usage;
        pid_t pid = wait4(-1, &status, 0, &usage);
        if (pid < 0)
            err(2, "cannot wait for a run");
        for (struct slot *slot = slots; slot < slots + limits.jobs; slot++) {
            if (slot->pid != pid)
                continue;
            *slot->home = slot->trial;
            bool overdue = usage.ru_utime.tv_sec + usage.ru_stime.tv_sec >= limits.cpu_seconds;
            if (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL && overdue)
                slot->home->ending = TRIAL_HUNG;
            slot->pid = 0;
            return slot;
        }
    }
}

void trials_run(struct trial *trials, int count, struct trial_limits limits)
{
    size_t bytes = limits.jobs * sizeof(struct slot);
    struct slot *slots =
        mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (slots == MAP_FAILED)
        err(2, "cannot share memory");
    fflush(NULL);
    for (int k = 0; k < count; k++)
        start(k < limits.jobs ? &slots[k] : collect(slots, limits), &trials[k], limits.cpu_seconds);
    for (int k = 0; k < count && k < limits.jobs; k++)
        collect(slots, limits);
    munmap(slots, bytes);
}

const char *trial_cause(const struct trial *trial)
{
    static const char *const words[] = {[TRIAL_CRASHED] = "crashed",
                                        [TRIAL_HUNG] = "hung",
                                        [TRIAL_CUT_SHORT] = "cut_short",
                                        [TRIAL_FINISHED] = "finished"};
    return trial->ending == TRIAL_FAILED ? failure_code_name(trial->failure.code)
                                         : words[trial->ending];
}
