/* What a job's process sends back, through to every format and page: an upload can write it all.
 * The first byte chooses the operation. */
#include "sandbox/wire/wire.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/mock_service.h"

static void answer_with(const struct job_reply *reply, uint8_t choice)
{
    static const struct {
        enum operation operation;
        const char *fields;
    } requests[] = {{OP_RUN, "{\"problem\": \"hires\", \"t_out\": [1, 2]}"},
                    {OP_SWEEP, "{\"problem\": \"medakzo\", \"params\": {\"N\": 2}, "
                               "\"solvers\": \"radau\"}"},
                    {OP_DESCRIBE, "{\"problem\": \"medakzo\", \"params\": {\"N\": 2}}"}};
    choice %= G_N_ELEMENTS(requests);
    struct call call;
    mock_call_begin(&call, reply);
    json_auto_t *fields = json_loads(requests[choice].fields, 0, NULL);
    fields_add_object(&call.request.fields, fields);
    mock_call_finish(&call, requests[choice].operation);
}

static void blame_source(struct compile_reply *compiled, struct job_reply *reply)
{
    wire_blank_reply(&(struct job){.options = solve_defaults()}, reply);
    reply->result.failure = compiled->failure;
    reply->problem_compile = (struct compile_report){.attempted = true,
                                                     .diagnostic_count = compiled->diagnostic_count,
                                                     .diagnostics = compiled->diagnostics};
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    char *bytes = terminated(data + 1, size - 1);
    struct arena arena = {0};
    struct compile_reply compiled;
    struct job_reply reply;
    if (wire_decode_compile_reply(bytes, size - 1, &arena, &compiled)) {
        blame_source(&compiled, &reply);
        answer_with(&reply, data[0]);
    }
    if (wire_decode_reply(bytes, size - 1, &arena, &reply)) {
        /* The last bytes also stand for what the program printed. */
        size_t length = MIN(size, 64);
        char *printed = terminated(data + size - length, length);
        repair_utf8(printed, length);
        reply.printed = printed;
        answer_with(&reply, data[0]);
        g_free(printed);
    }
    arena_release(&arena);
    g_free(bytes);
    return 0;
}
