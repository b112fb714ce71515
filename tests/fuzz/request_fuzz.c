/* A request's body, through its fields and its job to the answer and the form that is filled in
 * again. The first byte chooses the operation. */
#include "server/request/body.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/mock_service.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const enum operation operations[] = {OP_RUN, OP_SWEEP, OP_SCORECARD, OP_DESCRIBE,
                                                OP_UPLOAD};
    if (size == 0)
        return 0;
    g_autofree char *bytes = terminated(data + 1, size - 1);
    struct body body = {bytes, size - 1, .max_depth = 8, .max_values = 200};
    struct call call;
    mock_call_begin(&call, NULL);
    struct fields *fields = &call.request.fields;
    fields->from_form = !body_is_json(&body);
    if (fields->from_form)
        body_read_form(&body, fields);
    else
        body_read_json(&body, fields);
    mock_call_finish(&call, operations[data[0] % G_N_ELEMENTS(operations)]);
    return 0;
}
