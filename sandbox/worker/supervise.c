#include "sandbox/worker/supervise.h"

#include <math.h>
#include <poll.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static const struct escalation {
    double cpu_grace, wall_grace; /* seconds past the limits */
    int signal_number;
} escalations[] = {{0, 0, SIGXCPU}, {0.4, 1, SIGXCPU}, {0.6, 2, SIGKILL}};

static const double SCRATCH_CHECK_SECONDS = 0.02;

static int child_signals = -1;

struct watch {
    pid_t child;
    const struct order *order;
    const struct scratch *scratch;
    double wall_deadline;
    const struct escalation *next;
    bool killed;
    struct outcome outcome;
};

bool supervise_prepare(void)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGCHLD);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    child_signals = signalfd(-1, &signals, SFD_NONBLOCK | SFD_CLOEXEC);
    return child_signals >= 0;
}

static double cpu_seconds_of(pid_t process)
{
    clockid_t clock = 0;
    struct timespec used;
    if (clock_getcpuclockid(process, &clock) || clock_gettime(clock, &used))
        return 0;
    return (double)used.tv_sec + 1e-9 * (double)used.tv_nsec;
}

static void intervene(struct watch *watch, enum intervention reason, int signal_number)
{
    if (watch->outcome.intervention == INTERVENTION_NONE)
        watch->outcome.intervention = reason;
    kill(watch->child, signal_number);
    watch->killed = signal_number == SIGKILL;
}

/* Acts on a limit that has been reached. Returns the seconds for which none can be. */
static double enforce_limits(struct watch *watch)
{
    const struct escalation *next = watch->next;
    double cpu_left = watch->order->cpu_seconds + next->cpu_grace - cpu_seconds_of(watch->child);
    double wall_left = watch->wall_deadline + next->wall_grace - monotonic_seconds();
    if (!(cpu_left > 0 && wall_left > 0)) {
        intervene(watch, cpu_left > 0 ? INTERVENTION_WALL_CLOCK : INTERVENTION_CPU,
                  watch->scratch ? SIGKILL : next->signal_number);
        watch->next++;
        return 0;
    }
    if (watch->scratch && scratch_overflows(watch->scratch))
        intervene(watch, INTERVENTION_SCRATCH, SIGKILL);
    return fmin(fmin(cpu_left, wall_left), watch->scratch ? SCRATCH_CHECK_SECONDS : 60);
}

static bool reap(struct watch *watch, int options)
{
    struct rusage usage;
    if (wait4(watch->child, &watch->outcome.wait_status, options, &usage) != watch->child)
        return false;
    watch->outcome.cpu_seconds = (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
                                 1e-6 * (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
    return true;
}

struct outcome supervise(pid_t child, const struct order *order, const struct scratch *scratch)
{
    struct watch watch = {.child = child,
                          .order = order,
                          .scratch = scratch,
                          .wall_deadline =
                              monotonic_seconds() + wall_seconds_for(order->cpu_seconds),
                          .next = escalations};
    bool reaped = false;
    double quiet_seconds = fmin(order->cpu_seconds, SCRATCH_CHECK_SECONDS);
    while (!reaped && !watch.killed) {
        struct pollfd events[] = {{child_signals, POLLIN, 0}, {CONTROL_FD, POLLIN, 0}};
        poll(events, 2, 1 + (int)(1000 * quiet_seconds));
        struct signalfd_siginfo notice;
        if (events[0].revents && read(child_signals, &notice, sizeof notice) > 0)
            reaped = reap(&watch, WNOHANG);
        else if (events[1].revents)
            intervene(&watch, INTERVENTION_CANCEL, SIGKILL);
        else
            quiet_seconds = enforce_limits(&watch);
    }
    if (!reaped)
        reap(&watch, 0);
    /* A compiler dies with the child that started it, and then falls to the worker. */
    while (scratch && wait(NULL) > 0)
        continue;
    return watch.outcome;
}
