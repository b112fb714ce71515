#include "sandbox/compile/routes.h"

#include "sandbox/compile/symbols.h"
#include "sandbox/jail/toolchain.h"

#include <errno.h>
#include <libtcc.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

struct launch {
    const struct build *build;
    const char *const *command;
    pid_t parent;
    int error_number;
};

/* Borrows its parent's memory until the program starts. */
static int become_tool(void *data)
{
    struct launch *launch = data;
    const struct build *build = launch->build;
    rlim_t bytes = (rlim_t)build->cell->memory_mb << 20;
    setrlimit(RLIMIT_AS, &(struct rlimit){bytes, bytes}); /* only ever tighter than the jail's */
    char *environment[] = {"TMPDIR=.", NULL};
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == launch->parent &&
        dup2(build->log_fd, STDOUT_FILENO) >= 0 && dup2(build->log_fd, STDERR_FILENO) >= 0 &&
        close(EXCHANGE_FD) == 0 && jail_seal_compiler(build->jail, build->failure))
        execve(launch->command[0], (char *const *)launch->command, environment);
    launch->error_number = errno;
    _exit(EXIT_FAILURE);
}

/* -1, with a failure, if it did not start. */
static pid_t start_tool(const struct build *build, const char *const *command)
{
    _Alignas(16) static char stack[64 << 10];
    struct launch launch = {build, command, getpid(), 0};
    pid_t tool =
        clone(become_tool, stack + sizeof stack, CLONE_VM | CLONE_VFORK | SIGCHLD, &launch);
    if (tool > 0 && !launch.error_number)
        return tool;
    fail(build->failure, FAIL_INTERNAL, "The compiler's %s could not be started: %s.",
         basename(command[0]), strerror(tool < 0 ? errno : launch.error_number));
    return -1;
}

static bool tool_succeeds(const struct build *build, pid_t tool)
{
    int status = 0;
    if (tool < 0 || waitpid(tool, &status, 0) < 0)
        return false;
    if (WIFSIGNALED(status))
        build->failure->code = WTERMSIG(status) == SIGKILL ? FAIL_TIME_LIMIT : FAIL_CRASHED;
    return status == 0;
}

static bool run_tool(const struct build *build, const char *const *command)
{
    return tool_succeeds(build, start_tool(build, command));
}

static void log_message(void *data, const char *message)
{
    dprintf(((const struct build *)data)->log_fd, "%s\n", message);
}

/* The process ends soon, so the compiler's state is not freed. */
static TCCState *prepare_tcc(const struct build *build)
{
    TCCState *tcc = tcc_new();
    tcc_set_error_func(tcc, (void *)build, log_message);
    tcc_set_options(tcc, "-std=c11 -nostdinc -nostdlib -Wl,-Bsymbolic");
    tcc_set_options(tcc, "-Wl,-section-alignment=10000"); /* rather than 2 MB: fewer page tables */
    tcc_set_options(tcc, build->language == LANGUAGE_C ? "-Wall" : "-w");
    tcc_add_sysinclude_path(tcc, ".");
    tcc_add_sysinclude_path(tcc, TCC_FOLDER "/include");
    tcc_add_sysinclude_path(tcc, "/usr/include/" MULTIARCH);
    tcc_add_sysinclude_path(tcc, "/usr/include");
    tcc_set_output_type(tcc, TCC_OUTPUT_DLL);
    return tcc;
}

static bool finish_with_tcc(TCCState *tcc, const char *file_name)
{
    return tcc_add_file(tcc, file_name) == 0 && tcc_add_file(tcc, TCC_FOLDER "/libtcc1.a") == 0 &&
           tcc_output_file(tcc, IMAGE_FILE) == 0;
}

/* Page faults are most of a short compilation, and these can be taken while f2c works. */
static void rehearse(const struct build *build)
{
    TCCState *tcc = prepare_tcc(build);
    tcc_compile_string(tcc, "#include <f2c.h>\n"
                            "double exp(); int f(double *x) { return x[0] < exp(x[1] * 2.5); }");
    tcc_output_file(tcc, "rehearsal");
    tcc_delete(tcc);
    symbols_rehearse();
}

bool build_with_tcc(const struct build *build)
{
    if (build->language == LANGUAGE_C)
        return jail_seal_compiler(build->jail, build->failure) &&
               finish_with_tcc(prepare_tcc(build), build->file_name);

    /* As in gfortran, REAL stays single precision (-R, -r) and a backslash is a character. */
    const char *const f2c[] = {F2C, "-A", "-R", "-r", "-!bs", "-T.", build->file_name, NULL};
    pid_t translator = start_tool(build, f2c);
    if (!jail_seal_compiler(build->jail, build->failure))
        return false;
    rehearse(build);
    TCCState *tcc = prepare_tcc(build);
    char c_name[32];
    snprintf(c_name, sizeof c_name, "%.*s.c", (int)strcspn(build->file_name, "."),
             build->file_name);
    return tool_succeeds(build, translator) && finish_with_tcc(tcc, c_name);
}

/* Old code indexes past declared bounds and puns types, which must not license the optimizer. */
#define CODE_FLAGS                                                                                 \
    "-quiet", "-O2", "-fPIC", "-fno-semantic-interposition", "-ffp-contract=off",                  \
        "-fno-math-errno", "-fno-strict-aliasing", "-fno-aggressive-loop-optimizations",           \
        "-fstack-clash-protection", "-fdiagnostics-plain-output", "-fmax-errors=20", "-o",         \
        "image.s"

// NOLINTBEGIN(bugprone-suspicious-missing-comma): paths are joined from macros
bool build_with_gcc(const struct build *build)
{
    const char *const c[] = {C_COMPILER,
                             build->file_name,
                             CODE_FLAGS,
                             "-std=gnu11",
                             "-nostdinc",
                             "-isystem",
                             ".",
                             "-isystem",
                             GCC_FOLDER "/include",
                             "-isystem",
                             "/usr/include/" MULTIARCH,
                             "-isystem",
                             "/usr/include",
                             "-ftrack-macro-expansion=0",
                             "-Werror=implicit-function-declaration",
                             "-Wreturn-type",
                             "-Wuninitialized",
                             "-Wno-maybe-uninitialized",
                             "-Wabsolute-value",
                             "-Warray-bounds",
                             "-Wformat",
                             NULL};
    /* Local variables keep their values between calls, as they do under f2c. */
    const char *const fortran[] = {FORTRAN_COMPILER,
                                   build->file_name,
                                   CODE_FLAGS,
                                   "-std=legacy",
                                   "-fno-automatic",
                                   "-ffree-line-length-none",
                                   "-fdollar-ok",
                                   "-fintrinsic-modules-path",
                                   GCC_FOLDER "/finclude",
                                   NULL};
    const char *const assemble[] = {ASSEMBLER, "image.s", "-o", "image.o", NULL};
    /* -Bsymbolic: a user's own `time` or `index` must not turn into the C library's. */
    const char *const link[] = {LINKER,
                                "-shared",
                                "-Bsymbolic",
                                "-s",
                                "-o",
                                IMAGE_FILE,
                                "image.o",
                                GCC_FOLDER "/libgcc.a",
                                LIBRARY_FOLDER "/libm.so.6",
                                NULL};
    bool built = run_tool(build, build->language == LANGUAGE_C ? c : fortran) &&
                 run_tool(build, assemble) && run_tool(build, link);
    return jail_seal_compiler(build->jail, build->failure) && built;
}
// NOLINTEND(bugprone-suspicious-missing-comma)
