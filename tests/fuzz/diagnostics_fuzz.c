/* What compilers print, which quotes the user's text. */
#include "sandbox/compile/diagnostics.h"
#include "tests/fuzz/fuzz.h"

static void check_log(const uint8_t *data, size_t size, const char *file_name)
{
    g_autofree char *log = terminated(data, size);
    struct compile_reply reply = {0};
    diagnostics_parse(log, file_name, &reply);
    g_assert(reply.diagnostic_count <= MAX_DIAGNOSTICS);
    for (int i = 0; i < reply.diagnostic_count; i++) {
        const struct diagnostic *diagnostic = &reply.diagnostics[i];
        g_assert(diagnostic->line >= 0 && diagnostic->severity <= SEVERITY_NOTE);
        g_assert(memchr(diagnostic->message, '\0', sizeof diagnostic->message));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    check_log(data, size, "problem.c");
    check_log(data, size, "problem.f");
    return 0;
}
