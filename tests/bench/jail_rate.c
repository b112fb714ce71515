/* Prints how many empty children this machine can fork, confine and reap in a second, with the
 * worker's own jail and one process for each processor. It bounds the rate of POST /run.
 * Usage: jail_rate [SECONDS [PROCESSES]] */
#include "sandbox/jail/jail.h"
#include "sandbox/wire/control.h"

#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MEMORY_MB = 1024 };

static bool succeeds(pid_t child)
{
    int status = -1;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

static _Noreturn void count_children(bool namespaces, double seconds, atomic_long *count)
{
    struct jail jail = {.namespaces = namespaces, .landlock = true};
    struct failure failure;
    if (!jail_prepare(&jail, &failure))
        _exit(EXIT_FAILURE);
    for (double end = monotonic_seconds() + seconds; monotonic_seconds() < end; ++*count) {
        pid_t child = jail_fork(&jail, STDIN_FILENO, STDERR_FILENO);
        if (child == 0)
            _exit(jail_enter_run(&jail, MEMORY_MB, &failure) ? EXIT_SUCCESS : EXIT_FAILURE);
        if (!succeeds(child))
            _exit(EXIT_FAILURE);
    }
    _exit(EXIT_SUCCESS);
}

/* 0 if the jail cannot be entered. */
static double measure(bool namespaces, double seconds, int processes)
{
    atomic_long *count =
        mmap(NULL, sizeof *count, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (count == MAP_FAILED)
        return 0;
    for (int i = 0; i < processes; i++)
        if (fork() == 0)
            count_children(namespaces, seconds, count);
    int finished = 0;
    for (int status = 0; wait(&status) > 0;)
        finished += status == 0;
    return finished == processes ? (double)*count / seconds : 0;
}

int main(int argc, char **argv)
{
    cpu_set_t processors;
    sched_getaffinity(0, sizeof processors, &processors);
    double seconds = argc > 1 ? strtod(argv[1], NULL) : 3;
    int processes = argc > 2 ? (int)strtol(argv[2], NULL, 10) : CPU_COUNT(&processors);
    double rate = measure(true, seconds, processes);
    if (!(rate > 0))
        rate = measure(false, seconds, processes);
    if (!(rate > 0)) {
        fputs("jail_rate: no child could be confined. Usage: jail_rate [SECONDS [PROCESSES]]\n",
              stderr);
        return EXIT_FAILURE;
    }
    printf("%.0f children a second\n", rate);
    return EXIT_SUCCESS;
}
