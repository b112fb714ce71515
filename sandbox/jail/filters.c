/* The two system call allowlists. libseccomp turns them into BPF once, and a child only loads it.
 */
#include "sandbox/jail/layers.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <linux/seccomp.h>
#include <seccomp.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Open descriptors, memory, clocks, signal handlers and exit. Nothing here takes a path. */
static const int harmless_calls[] = {SCMP_SYS(read),
                                     SCMP_SYS(pread64),
                                     SCMP_SYS(write),
                                     SCMP_SYS(writev),
                                     SCMP_SYS(lseek),
                                     SCMP_SYS(fstat),
                                     SCMP_SYS(close),
                                     SCMP_SYS(brk),
                                     SCMP_SYS(munmap),
                                     SCMP_SYS(mremap),
                                     SCMP_SYS(mprotect),
                                     SCMP_SYS(clock_gettime),
                                     SCMP_SYS(clock_getres),
                                     SCMP_SYS(gettimeofday),
                                     SCMP_SYS(time),
                                     SCMP_SYS(times),
                                     SCMP_SYS(getrusage),
                                     SCMP_SYS(nanosleep),
                                     SCMP_SYS(clock_nanosleep),
                                     SCMP_SYS(restart_syscall),
                                     SCMP_SYS(rt_sigaction),
                                     SCMP_SYS(rt_sigprocmask),
                                     SCMP_SYS(rt_sigreturn),
                                     SCMP_SYS(getpid),
                                     SCMP_SYS(gettid),
                                     SCMP_SYS(getrandom),
                                     SCMP_SYS(sysinfo),
                                     SCMP_SYS(exit),
                                     SCMP_SYS(exit_group)};

/* Libraries try these in passing, and carry on without them. */
static const int declined_calls[] = {SCMP_SYS(ioctl), SCMP_SYS(madvise), SCMP_SYS(sched_yield)};

/* Files, which Landlock or the mount namespace restrict, and the start of a program. */
static const int compiler_calls[] = {SCMP_SYS(open),
                                     SCMP_SYS(openat),
                                     SCMP_SYS(stat),
                                     SCMP_SYS(lstat),
                                     SCMP_SYS(newfstatat),
                                     SCMP_SYS(access),
                                     SCMP_SYS(faccessat),
                                     SCMP_SYS(faccessat2),
                                     SCMP_SYS(getcwd),
                                     SCMP_SYS(unlink),
                                     SCMP_SYS(unlinkat),
                                     SCMP_SYS(rename),
                                     SCMP_SYS(renameat),
                                     SCMP_SYS(madvise),
                                     SCMP_SYS(execve),
                                     SCMP_SYS(arch_prctl),
                                     SCMP_SYS(set_tid_address),
                                     SCMP_SYS(sigaltstack),
                                     SCMP_SYS(umask),
                                     SCMP_SYS(wait4)};

static bool add_calls(scmp_filter_ctx context, uint32_t action, const int *calls, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (seccomp_rule_add(context, action, calls[i], 0))
            return false;
    return true;
}

static bool allow_if(scmp_filter_ctx context, int call, struct scmp_arg_cmp condition)
{
    return seccomp_rule_add_array(context, SCMP_ACT_ALLOW, call, 1, &condition) == 0;
}

static bool add_common_rules(scmp_filter_ctx context)
{
    /* Shared memory would outlast its mapping, and so escape the limit on address space. */
    return seccomp_attr_set(context, SCMP_FLTATR_ACT_BADARCH, SCMP_ACT_KILL_PROCESS) == 0 &&
           add_calls(context, SCMP_ACT_ALLOW, harmless_calls, COUNT(harmless_calls)) &&
           allow_if(context, SCMP_SYS(mmap),
                    SCMP_A3(SCMP_CMP_MASKED_EQ, MAP_TYPE | MAP_HUGETLB, MAP_PRIVATE)) &&
           allow_if(context, SCMP_SYS(futex), SCMP_A1(SCMP_CMP_EQ, FUTEX_WAKE_PRIVATE));
}

static bool add_run_rules(scmp_filter_ctx context)
{
    return add_calls(context, SCMP_ACT_ERRNO(ENOSYS), declined_calls, COUNT(declined_calls));
}

static bool add_compile_rules(scmp_filter_ctx context)
{
    /* To realpath, EINVAL means that a name is no link. */
    static const int link_calls[] = {SCMP_SYS(readlink), SCMP_SYS(readlinkat)};
    return add_calls(context, SCMP_ACT_ALLOW, compiler_calls, COUNT(compiler_calls)) &&
           add_calls(context, SCMP_ACT_ERRNO(EINVAL), link_calls, COUNT(link_calls)) &&
           allow_if(context, SCMP_SYS(prlimit64), SCMP_A0(SCMP_CMP_EQ, 0)) &&
           allow_if(context, SCMP_SYS(fcntl), SCMP_A1(SCMP_CMP_LE, F_GETFL));
}

static bool read_program(int fd, struct sock_fprog *program)
{
    off_t size = lseek(fd, 0, SEEK_END);
    program->filter = size > 0 ? malloc(size) : NULL;
    program->len = size / sizeof *program->filter;
    return program->filter && pread(fd, program->filter, size, 0) == size;
}

/* In a process of its own: libseccomp leaves the heap in fragments, which would cost every later
 * child a page fault each. */
static bool build(uint32_t otherwise, bool (*add_rules)(scmp_filter_ctx),
                  struct sock_fprog *program)
{
    int fd = memfd_create("filter", MFD_CLOEXEC);
    if (fd < 0)
        return false;
    pid_t builder = fork();
    if (builder == 0) {
        scmp_filter_ctx context = seccomp_init(otherwise);
        _exit(!context || !add_common_rules(context) || !add_rules(context) ||
              seccomp_export_bpf(context, fd));
    }
    int status = -1;
    bool done =
        builder > 0 && waitpid(builder, &status, 0) > 0 && status == 0 && read_program(fd, program);
    close(fd);
    return done;
}

bool filters_build(struct jail *jail, struct failure *failure)
{
    return (build(SCMP_ACT_TRAP, add_run_rules, &jail->run_filter) &&
            build(SCMP_ACT_ERRNO(ENOSYS), add_compile_rules, &jail->compile_filter)) ||
           jail_failed(failure, "libseccomp");
}

bool filter_load(const struct sock_fprog *filter, struct failure *failure)
{
    return prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, filter) == 0 ||
           jail_failed(failure, "seccomp");
}
