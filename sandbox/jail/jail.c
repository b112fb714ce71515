#include "sandbox/jail/jail.h"

#include "sandbox/jail/layers.h"
#include "sandbox/jail/toolchain.h"
#include "sandbox/wire/wire.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <linux/capability.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { NOBODY = 65534, MAX_DESCRIPTORS = 64 };

// NOLINTBEGIN(bugprone-suspicious-missing-comma): paths are joined from macros
const char *const toolchain_paths[] = {"/usr/include",
                                       GCC_FOLDER,
                                       LIBRARY_FOLDER,
                                       "/lib/" MULTIARCH,
                                       "/lib64/ld-linux-x86-64.so.2",
                                       "/lib/ld-linux-aarch64.so.1",
                                       ASSEMBLER,
                                       LINKER,
                                       F2C,
                                       NULL};
// NOLINTEND(bugprone-suspicious-missing-comma)

bool jail_failed(struct failure *failure, const char *call)
{
    return fail(failure, FAIL_INTERNAL, "The sandbox could not be set up (%s: %s).", call,
                strerror(errno));
}

static bool drop_capabilities(struct failure *failure)
{
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = {0};
    return syscall(SYS_capset, &header, none) == 0 || jail_failed(failure, "capset");
}

/* A container may have no user but root. Its children then only lose their capabilities. */
static bool leave_root(void)
{
    if (getuid() != 0 && geteuid() != 0)
        return true;
    return setgroups(0, NULL) == 0 && setresgid(NOBODY, NOBODY, NOBODY) == 0 &&
           setresuid(NOBODY, NOBODY, NOBODY) == 0;
}

static size_t address_space_bytes(void)
{
    char pages[32] = "";
    int fd = open("/proc/self/statm", O_RDONLY);
    if (fd < 0)
        return 0;
    ssize_t length = read(fd, pages, sizeof pages - 1);
    close(fd);
    return length > 0 ? strtoul(pages, NULL, 10) * (size_t)getpagesize() : 0;
}

/* If the machine runs out of memory, jobs go before the server. */
static void volunteer_for_oom_killer(void)
{
    int fd = open("/proc/self/oom_score_adj", O_WRONLY);
    if (fd >= 0) {
        write_fully(fd, "500", 3);
        close(fd);
    }
}

/* Never raises a hard limit that the host has set. */
static bool set_limit(int resource, rlim_t value, struct failure *failure)
{
    struct rlimit limit = {value, value};
    if (setrlimit(resource, &limit) == 0)
        return true;
    if (getrlimit(resource, &limit) == 0 && limit.rlim_max < value) {
        limit.rlim_cur = limit.rlim_max;
        if (setrlimit(resource, &limit) == 0)
            return true;
    }
    return jail_failed(failure, "setrlimit");
}

/* What the worker and all its children have in common. */
static bool restrict_worker(struct failure *failure)
{
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || prctl(PR_SET_DUMPABLE, 0) ||
        prctl(PR_SET_CHILD_SUBREAPER, 1))
        return jail_failed(failure, "prctl");
    /* A core limit of 1, unlike 0, also stops dumps to a pipe. */
    return set_limit(RLIMIT_CORE, 1, failure) &&
           set_limit(RLIMIT_NOFILE, MAX_DESCRIPTORS, failure) &&
           set_limit(RLIMIT_FSIZE, MAX_MESSAGE_BYTES, failure) &&
           set_limit(RLIMIT_STACK, (rlim_t)STACK_MB << 20, failure);
}

bool jail_prepare(struct jail *jail, struct failure *failure)
{
    if (!filters_build(jail, failure))
        return false;
    if (pipe2(jail->lifeline, O_CLOEXEC))
        return jail_failed(failure, "pipe");
    jail->inherited_bytes = address_space_bytes();
    jail->landlock = jail->landlock && landlock_available();
    volunteer_for_oom_killer();
    jail->unprivileged_user = leave_root();
    if (chdir("/"))
        return jail_failed(failure, "chdir");
    return (jail->namespaces ? namespaces_enter(failure) : drop_capabilities(failure)) &&
           restrict_worker(failure);
}

static bool die_with_worker(const struct jail *jail)
{
    /* The worker may have died before the request for a signal. */
    struct pollfd lifeline = {.fd = jail->lifeline[0]};
    return prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && close(jail->lifeline[1]) == 0 &&
           poll(&lifeline, 1, 0) == 0;
}

pid_t jail_fork(const struct jail *jail, int exchange_fd, int printed_fd)
{
    long flags = SIGCHLD | (jail->namespaces ? CLONE_NEWPID : 0);
    pid_t pid = (pid_t)syscall(SYS_clone, flags, NULL, NULL, NULL, NULL);
    if (pid != 0)
        return pid;
    if (!die_with_worker(jail) || dup2(printed_fd, STDOUT_FILENO) < 0 ||
        dup2(printed_fd, STDERR_FILENO) < 0 || dup2(exchange_fd, EXCHANGE_FD) < 0)
        _exit(EXIT_FAILURE);
    if (close_range(EXCHANGE_FD + 1, ~0U, 0))
        for (int fd = EXCHANGE_FD + 1; fd < MAX_DESCRIPTORS; fd++)
            close(fd);
    return 0;
}

static bool limit_memory(size_t inherited_bytes, int memory_mb, struct failure *failure)
{
    return set_limit(RLIMIT_AS, inherited_bytes + ((rlim_t)memory_mb << 20), failure);
}

/* The worker keeps the CPU limit of a run: RLIMIT_CPU would coarsen the process's clock. */
bool jail_enter_run(const struct jail *jail, int memory_mb, struct failure *failure)
{
    return limit_memory(jail->inherited_bytes, memory_mb, failure) &&
           set_limit(RLIMIT_NPROC, 0, failure) && drop_capabilities(failure) &&
           (!jail->landlock || landlock_restrict(NULL, failure)) &&
           filter_load(&jail->run_filter, failure);
}

bool jail_enter_compile(const struct jail *jail, const struct compile_cell *cell,
                        struct failure *failure)
{
    if (!jail->landlock && !jail->namespaces)
        return fail(failure, FAIL_INTERNAL,
                    "Neither Landlock nor user namespaces are available on this host, so a "
                    "compiler cannot be kept from reading its files.");
    if (chdir(cell->scratch))
        return jail_failed(failure, "chdir");
    return limit_memory(jail->inherited_bytes, cell->memory_mb, failure) &&
           set_limit(RLIMIT_CPU, (rlim_t)ceil(cell->cpu_seconds), failure) &&
           drop_capabilities(failure) &&
           (!jail->landlock || landlock_restrict(cell->scratch, failure));
}

bool jail_seal_compiler(const struct jail *jail, struct failure *failure)
{
    return filter_load(&jail->compile_filter, failure);
}
