#include "sandbox/worker/endings.h"

#include "sandbox/jail/jail.h"
#include "sandbox/wire/control.h"
#include "sandbox/worker/allocation.h"
#include "sandbox/worker/library.h"

#include <errno.h>
#include <seccomp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <ucontext.h>
#include <unistd.h>

#if defined(__x86_64__)
#define STACK_POINTER(machine) ((machine)->gregs[REG_RSP])
#define CALL_RESULT(machine) ((machine)->gregs[REG_RAX])
#define CALL_ARGUMENTS(machine)                                                                    \
    {                                                                                              \
        (machine)->gregs[REG_RDI], (machine)->gregs[REG_RSI], (machine)->gregs[REG_RDX],           \
            (machine)->gregs[REG_R10]                                                              \
    }
#elif defined(__aarch64__)
#define STACK_POINTER(machine) ((machine)->sp)
#define CALL_RESULT(machine) ((machine)->regs[0])
#define CALL_ARGUMENTS(machine)                                                                    \
    {                                                                                              \
        (machine)->regs[0], (machine)->regs[1], (machine)->regs[2], (machine)->regs[3]             \
    }
#else
#error "The sandbox knows the registers of x86-64 and AArch64 only."
#endif

enum { SIGNAL_STACK_BYTES = 256 << 10, STACK_MARGIN_BYTES = 256 << 10 };

static struct progress *watched;
static uintptr_t stack_top;
static volatile sig_atomic_t ending;

static bool write_reply(const struct job_reply *reply)
{
    return lseek(EXCHANGE_FD, 0, SEEK_SET) == 0 && wire_write_reply(EXCHANGE_FD, reply);
}

static void begin_ending(void)
{
    if (ending++)
        _exit(EXIT_DAMAGED);
    if (watched->task->problem.size || watched->task->solver.size)
        fflush_unlocked(stdout);
}

_Noreturn void end_with_reply(const struct job_reply *reply)
{
    begin_ending();
    /* A reply that is too long ends at the limit on file size, where the server looks for it. */
    _exit(write_reply(reply) ? EXIT_SUCCESS : EXIT_FAILURE);
}

/* Allocates nothing: the heap may be in ruins. */
static _Noreturn void end_abruptly(enum failure_code code, const char *what, const char *advice)
{
    static struct job_reply reply;
    wire_blank_reply(&watched->task->job, &reply);
    double t = watched->t;
    char when[64] = "";
    if (!watched->info)
        snprintf(when, sizeof when, " while the problem was being set up");
    else if (isfinite(t))
        snprintf(when, sizeof when, " near t = %.6g", t);
    fail(&reply.result.failure, code, "The program %s%s. %s", what, when, advice);
    if (watched->info) {
        reply.has_info = true;
        reply.info = *watched->info;
        reply.result.status = RUN_FAILED;
        reply.result.failure.has_t = isfinite(t);
        reply.result.failure.t = t;
    }
    end_with_reply(&reply);
}

static _Noreturn void on_no_memory(void)
{
    char what[80];
    snprintf(what, sizeof what, "asked for more than its %d MB of memory",
             watched->task->memory_mb);
    end_abruptly(FAIL_MEMORY_LIMIT, what,
                 "Use smaller arrays, and free what is allocated in each call.");
}

static _Noreturn void on_abort(void)
{
    if (allocation_has_failed())
        on_no_memory();
    end_abruptly(FAIL_CRASHED, "aborted",
                 "It called abort, an assertion failed, or a library found an error such as "
                 "damaged memory; what it printed may say which.");
}

static void on_program_exit(int status, void *unused)
{
    (void)unused;
    if (!watched)
        return;
    char what[80];
    snprintf(what, sizeof what, "stopped itself (STOP or exit, with status %d)", status);
    end_abruptly(FAIL_STOPPED, what,
                 "What it printed may say why. Where f cannot be evaluated, return -1 (IERR = -1 "
                 "in Fortran) instead, and the solver tries a smaller step.");
}

static bool overflowed_stack(uintptr_t stack_pointer, uintptr_t fault_address)
{
    bool at_limit = stack_top - stack_pointer > ((uintptr_t)STACK_MB << 20) - STACK_MARGIN_BYTES;
    /* A fault right at the stack pointer: a lower limit kept the stack from growing. */
    return stack_pointer < stack_top && (at_limit || stack_pointer + 256 - fault_address < 4096);
}

static void on_crash(int signal_number, siginfo_t *details, void *context)
{
    const mcontext_t *machine = &((ucontext_t *)context)->uc_mcontext;
    if (signal_number == SIGSEGV &&
        overflowed_stack(STACK_POINTER(machine), (uintptr_t)details->si_addr))
        end_abruptly(FAIL_MEMORY_LIMIT, "overflowed its stack",
                     "Look for endless recursion, and make large local arrays static or allocate "
                     "them.");
    if (allocation_has_failed())
        on_no_memory();
    if (signal_number == SIGFPE)
        end_abruptly(FAIL_CRASHED, "crashed with an arithmetic fault (SIGFPE)",
                     "Look for an integer division by zero.");
    if (signal_number == SIGILL || signal_number == SIGTRAP)
        end_abruptly(FAIL_CRASHED, "crashed on an illegal instruction",
                     "Look for a null pointer, or a call through a wrong function pointer.");
    end_abruptly(FAIL_CRASHED, "crashed with an invalid memory access (segmentation fault)",
                 "Check array bounds, pointers and the argument lists of your routines.");
}

static void on_trapped_call(int signal_number, siginfo_t *details, void *context)
{
    (void)signal_number;
    mcontext_t *machine = &((ucontext_t *)context)->uc_mcontext;
    const long arguments[] = CALL_ARGUMENTS(machine);
    long answer = 0;
    int saved_errno = errno;
    if (library_answer_call(details->si_syscall, arguments, &answer)) {
        CALL_RESULT(machine) = answer;
        errno = saved_errno;
        return;
    }
    if (details->si_syscall == SCMP_SYS(tgkill) && arguments[2] == SIGABRT)
        on_abort();
    /* The name is allocated. Should that fault, the crash is reported instead. */
    const char *name = seccomp_syscall_resolve_num_arch(SCMP_ARCH_NATIVE, details->si_syscall);
    char what[120];
    snprintf(what, sizeof what, "made the forbidden system call %s", name ? name : "(unknown)");
    end_abruptly(FAIL_FORBIDDEN_CALL, what,
                 "Uploaded code may compute, allocate and print, but not use files, the network or "
                 "other processes. Put any data in the source.");
}

static void on_time_limit(int signal_number, siginfo_t *details, void *context)
{
    (void)signal_number, (void)details, (void)context;
    if (ending || watched->interrupt++ == 0)
        return;
    char what[80];
    snprintf(what, sizeof what, "reached the time limit of %.3g s", watched->task->job.cpu_seconds);
    end_abruptly(FAIL_TIME_LIMIT, what,
                 "A single step or call did not end: look for an endless loop, or make the problem "
                 "smaller.");
}

void endings_prepare(void)
{
    static char signal_stack[SIGNAL_STACK_BYTES], output_buffer[BUFSIZ];
    sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack}, NULL);
    setvbuf(stdout, output_buffer, _IOLBF, sizeof output_buffer);
    on_exit(on_program_exit, NULL);
    signal(SIGXFSZ, SIG_IGN);
    stack_top = (uintptr_t)__builtin_frame_address(0);
}

static void handle(int signal_number, void (*handler)(int, siginfo_t *, void *))
{
    struct sigaction action = {.sa_sigaction = handler,
                               .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | SA_RESTART};
    sigaction(signal_number, &action, NULL);
}

void endings_watch(struct progress *progress)
{
    watched = progress;
    static const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP};
    for (size_t i = 0; i < sizeof crashes / sizeof *crashes; i++)
        handle(crashes[i], on_crash);
    handle(SIGSYS, on_trapped_call);
    handle(SIGXCPU, on_time_limit);
    allocation_watch(on_no_memory);
}
