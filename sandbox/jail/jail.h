/* The jail. A worker prepares it once; each child of the worker then enters it for good.
 *
 *   worker          unprivileged; where the host allows, in namespaces of its own with no network
 *                   and a read-only root that holds only the toolchain. Reads no user data.
 *   run child       loads and runs user code. Its system call filter alone holds it.
 *   compile child   starts the compiler's programs, none of which can start another. All of them
 *                   see only the toolchain and a scratch folder. No user code runs here.
 *
 * A step that fails names its call, and the caller must not go on. */
#ifndef SANDBOX_JAIL_JAIL_H
#define SANDBOX_JAIL_JAIL_H

#include "base/failure.h"

#include <linux/filter.h>
#include <sys/types.h>

enum {
    EXCHANGE_FD = 3, /* the last descriptor that a child keeps */
    STACK_MB = 64,
    SCRATCH_MB = 64,
};

struct jail {
    bool namespaces, landlock; /* wishes before jail_prepare, facts after it */
    bool unprivileged_user;
    size_t inherited_bytes; /* the worker's address space, which is not charged to a job */
    int lifeline[2];        /* a pipe that only the worker holds open */
    struct sock_fprog run_filter, compile_filter;
};

/* Landlock is left out where the kernel lacks it. Namespaces cannot be left halfway, so if they
 * fail, a new process has to try without them. */
bool jail_prepare(struct jail *jail, struct failure *failure);

/* Like fork. The child dies with the worker, prints to `printed_fd`, has `exchange_fd` as
 * EXCHANGE_FD, and holds no other descriptor of the worker's. */
pid_t jail_fork(const struct jail *jail, int exchange_fd, int printed_fd);

/* From here on a call outside the allowlist is not made, and raises SIGSYS. */
bool jail_enter_run(const struct jail *jail, int memory_mb, struct failure *failure);

struct compile_cell {
    const char *scratch; /* becomes the working folder */
    int memory_mb;
    double cpu_seconds;
};

/* Confines files and resources. The process can still start others, so it and each of them must
 * call jail_seal_compiler before parsing a user's source. */
bool jail_enter_compile(const struct jail *jail, const struct compile_cell *cell,
                        struct failure *failure);
bool jail_seal_compiler(const struct jail *jail, struct failure *failure);

#endif
