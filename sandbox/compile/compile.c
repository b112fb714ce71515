#include "sandbox/compile/compile.h"

#include "base/embedded.h"
#include "sandbox/compile/diagnostics.h"
#include "sandbox/compile/routes.h"
#include "sandbox/compile/symbols.h"
#include "sandbox/compile/tcc_guards.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_LOG_BYTES = 1 << 20 };

static bool fail_scratch(struct failure *failure)
{
    return fail(failure, FAIL_INTERNAL, "The compiler's scratch folder cannot be used: %s.",
                strerror(errno));
}

static bool write_file(const char *name, const char *text, size_t size)
{
    int fd = open(name, O_WRONLY | O_CREAT | O_EXCL, 0600);
    if (fd < 0)
        return false;
    bool written = write_fully(fd, text, size);
    return close(fd) == 0 && written;
}

static bool write_c_headers(void)
{
    for (const struct embedded_file *header = embedded_files; header->path; header++)
        if (!write_file(basename(header->path), header->data, header->size))
            return false;
    return true;
}

/* f2c.h needs only these types, and the C library's header takes longer than a small problem. */
static bool write_f2c_header(void)
{
    static const char types[] = "typedef short int16_t; typedef int int32_t;\n"
                                "typedef unsigned uint32_t;\n";
    return write_file("inttypes.h", types, sizeof types - 1);
}

static bool write_sources(const struct compile_task *task, const char *file_name,
                          struct arena *arena)
{
    struct source source = task->source;
    if (source.language == LANGUAGE_C && task->compiler == COMPILER_TCC)
        source = add_tcc_guards(&source, arena);
    return (source.language == LANGUAGE_C ? write_c_headers() : write_f2c_header()) &&
           write_file(file_name, source.text, source.size);
}

static char *read_log(int fd)
{
    static char log[MAX_LOG_BYTES + 1];
    return pread(fd, log, MAX_LOG_BYTES, 0) < 0 ? NULL : log;
}

/* Compilers tell of a limit only in words. */
static void recognize_limit(const char *log, struct failure *failure)
{
    static const struct {
        const char *words;
        enum failure_code code;
    } signs[] = {
        {"out of memory", FAIL_MEMORY_LIMIT},         {"memory exhausted", FAIL_MEMORY_LIMIT},
        {"memory full", FAIL_MEMORY_LIMIT},           {"Cannot allocate memory", FAIL_MEMORY_LIMIT},
        {"failed to map segment", FAIL_MEMORY_LIMIT}, {"No space left", FAIL_TOO_LARGE},
        {"File too large", FAIL_TOO_LARGE},           {"internal compiler error", FAIL_CRASHED}};
    if (strstr(log, "relocation truncated"))
        fail(failure, FAIL_MEMORY_LIMIT,
             "The static arrays take more than 2 GB of memory. Make them smaller.");
    for (size_t i = 0; i < sizeof signs / sizeof *signs && failure->code == FAIL_NONE; i++)
        if (strcasestr(log, signs[i].words))
            failure->code = signs[i].code;
}

static void read_image(struct arena *arena, struct compile_reply *reply)
{
    int fd = open(IMAGE_FILE, O_RDONLY);
    if (fd < 0) {
        fail_scratch(&reply->failure);
        return;
    }
    /* tcc does not notice a full folder, which MAX_IMAGE_BYTES lies well below. */
    if (lseek(fd, 0, SEEK_END) > MAX_IMAGE_BYTES)
        reply->failure.code = FAIL_TOO_LARGE;
    else if (!(reply->image.bytes = read_fully(fd, arena, &reply->image.size)))
        fail_scratch(&reply->failure);
    close(fd);
}

static void sum_up(const struct diagnostic *error, const char *role, struct failure *failure)
{
    char place[32] = "";
    if (error->line)
        snprintf(place, sizeof place, " (line %d)", error->line);
    fail(failure, FAIL_COMPILE_ERROR, "The %s does not compile%s: %s.", role, place,
         error->message);
}

static void compile(const struct jail *jail, const struct compile_cell *cell,
                    const struct compile_task *task, struct arena *arena,
                    struct compile_reply *reply)
{
    static const char *const extensions[] = {
        [LANGUAGE_C] = "c", [LANGUAGE_FORTRAN_FIXED] = "f", [LANGUAGE_FORTRAN_FREE] = "f90"};
    const char *role = task->is_solver ? "solver" : "problem";
    char file_name[32];
    snprintf(file_name, sizeof file_name, "%s.%s", role, extensions[task->source.language]);
    struct failure *failure = &reply->failure;
    int log_fd = open("log", O_RDWR | O_CREAT | O_EXCL | O_APPEND | O_CLOEXEC, 0600);
    if (log_fd < 0 || !write_sources(task, file_name, arena)) {
        fail_scratch(failure);
        return;
    }

    struct build build = {jail, cell, file_name, task->source.language, log_fd, failure};
    bool built = task->compiler == COMPILER_TCC ? build_with_tcc(&build) : build_with_gcc(&build);
    char *log = read_log(log_fd);
    if (!log)
        fail_scratch(failure);
    else if (!built)
        recognize_limit(log, failure);
    if (failure->code != FAIL_NONE)
        return;

    diagnostics_parse(log, file_name, reply);
    if (built && !diagnostics_first_error(reply))
        read_image(arena, reply);
    if (reply->image.bytes)
        symbols_check(task, reply);
    if (!built && !diagnostics_first_error(reply))
        diagnostics_add(reply, SEVERITY_ERROR, 0, "it could not be translated and linked");
    if (diagnostics_first_error(reply))
        sum_up(diagnostics_first_error(reply), role, failure);
}

_Noreturn void compile_child(const struct jail *jail, const struct compile_cell *cell)
{
    struct arena arena = {0};
    struct compile_task task;
    struct compile_reply reply = {0};
    size_t size = 0;
    const char *bytes = read_fully(EXCHANGE_FD, &arena, &size);
    if (ftruncate(EXCHANGE_FD, 0) || lseek(EXCHANGE_FD, 0, SEEK_SET) || !bytes ||
        !wire_decode_compile_task(bytes, size, &arena, &task))
        _exit(EXIT_FAILURE);
    if (jail_enter_compile(jail, cell, &reply.failure))
        compile(jail, cell, &task, &arena, &reply);
    if (reply.failure.code != FAIL_NONE)
        reply.image.size = 0;
    _exit(wire_write_compile_reply(EXCHANGE_FD, &reply) ? EXIT_SUCCESS : EXIT_FAILURE);
}
