#include "sandbox/worker/trial.h"

#include "sandbox/jail/scratch.h"
#include "sandbox/jail/toolchain.h"
#include "sandbox/wire/wire.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TRIAL_MB = 64 };

/* These run in a child, which exits with success if the jail holds. */
typedef void trial(const struct jail *jail, const char *scratch, struct failure *failure);

static void pass(int signal_number)
{
    (void)signal_number;
    _exit(EXIT_SUCCESS);
}

static void try_running(const struct jail *jail, const char *scratch, struct failure *failure)
{
    (void)scratch;
    signal(SIGSYS, pass);
    if (!jail_enter_run(jail, TRIAL_MB, failure))
        return;
    syscall(SYS_getppid);
    fail(failure, FAIL_INTERNAL, "This kernel accepts a seccomp filter but does not enforce it.");
}

static void try_compiling(const struct jail *jail, const char *scratch, struct failure *failure)
{
    if (!jail_enter_compile(jail, &(struct compile_cell){scratch, TRIAL_MB, 1}, failure) ||
        !jail_seal_compiler(jail, failure))
        return;
    if (open("/dev/null", O_RDONLY) >= 0 || syscall(SYS_getppid) >= 0)
        fail(failure, FAIL_INTERNAL, "This kernel does not enforce the limits on a compiler.");
    else if (open("trial", O_WRONLY | O_CREAT, 0600) < 0)
        fail(failure, FAIL_INTERNAL, "Compilers cannot write to their scratch folder.");
    else if (open(TCC_FOLDER "/libtcc1.a", O_RDONLY) < 0 || access(C_COMPILER, X_OK))
        fail(failure, FAIL_INTERNAL, "The compilers tcc and gcc are not both installed.");
    else
        pass(0);
}

static bool holds(trial *attempt, const struct jail *jail, const char *scratch,
                  struct failure *failure)
{
    int report[2];
    if (pipe(report))
        return fail(failure, FAIL_INTERNAL, "pipe: %s.", strerror(errno));
    pid_t child = jail_fork(jail, report[1], report[1]);
    if (child == 0) {
        attempt(jail, scratch, failure);
        write_fully(EXCHANGE_FD, failure, sizeof *failure);
        _exit(EXIT_FAILURE);
    }
    close(report[1]);
    int status = -1;
    if (child < 0 || waitpid(child, &status, 0) < 0)
        fail(failure, FAIL_INTERNAL, "A process cannot be started: %s.", strerror(errno));
    else if (status != 0 && read(report[0], failure, sizeof *failure) != sizeof *failure)
        fail(failure, FAIL_INTERNAL, "A trial of the sandbox ended with status %d.", status);
    close(report[0]);
    return status == 0;
}

static bool holds_compilers(const struct jail *jail, struct failure *failure)
{
    if (!jail->namespaces)
        scratch_sweep();
    struct scratch scratch;
    if (!scratch_create(&scratch, jail))
        return fail(failure, FAIL_INTERNAL,
                    "Compilers need a scratch folder in /dev/shm or /tmp: %s.", strerror(errno));
    bool held = holds(try_compiling, jail, scratch.path, failure);
    return scratch_remove(&scratch) && held;
}

struct greeting try_jail(struct jail *jail)
{
    struct failure failure = {0};
    struct greeting greeting = {0};
    greeting.can_run = jail_prepare(jail, &failure) && holds(try_running, jail, NULL, &failure);
    greeting.can_compile = greeting.can_run && holds_compilers(jail, &failure);
    greeting.landlock = jail->landlock;
    greeting.namespaces = jail->namespaces;
    greeting.unprivileged_user = jail->unprivileged_user;
    snprintf(greeting.reason, sizeof greeting.reason, "%.239s", failure.message);
    return greeting;
}
