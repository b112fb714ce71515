#include "tests/fuzz/mock_service.h"

#include "sandbox/wire/wire.h"
#include "server/formats/result_json.h"
#include "server/formats/views.h"
#include "server/library/listings.h"
#include "server/operations/series.h"
#include "server/operations/single.h"
#include "server/pages.h"

#include <string.h>

/* The seeds and the dictionary hold this tag. It must never come out as markup. */
static const char CANARY[] = "<canary";

static struct service service;
static struct page_input listings = {.uploads = true};
static const struct job_reply *chosen_reply;

struct pool_settings pool_defaults(void)
{
    return (struct pool_settings){.limits = {.cpu_seconds = 20, .max_equations = 100000}};
}

struct pool *pool_start(const struct pool_settings *settings, struct failure *failure)
{
    return (struct pool *)&service;
}

void pool_stop(struct pool *pool)
{
}

struct pool_status pool_status(struct pool *pool)
{
    return (struct pool_status){.uploads = true};
}

void pool_run(struct pool *pool, const struct job *job, struct job_ticket ticket,
              struct arena *arena, struct job_reply *reply)
{
    static struct param_info parameter = {.name = "N", .max = 9};
    wire_blank_reply(job, reply);
    reply->has_info = true;
    reply->info = (struct problem_info){.name = "mock",
                                        .type = IVP_ODE,
                                        .neqn = 2,
                                        .tend = 1,
                                        .has_reference = true,
                                        .param_count = 1,
                                        .params = &parameter,
                                        .ladder = {4, 1, 1, NAN, 1, NAN, NAN}};
    reply->result.status = job->kind == JOB_DESCRIBE ? RUN_OK : RUN_FAILED;
    if (job->kind != JOB_DESCRIBE)
        fail(&reply->result.failure, FAIL_MAX_STEPS, "Too many steps.");

    struct run_task task = {.job = *job, .max_equations = pool_defaults().limits.max_equations};
    if (chosen_reply && wire_reply_answers(chosen_reply, &task))
        *reply = *chosen_reply;
}

/* Every page holds the lists, and whole ones would take most of the fuzzer's time. */
static json_t *first_of(json_t *list)
{
    while (json_array_remove(list, 1) == 0)
        continue;
    return list;
}

static void start_service(void)
{
    struct settings settings = settings_defaults();
    settings.data_dir = "/dev/null/nothing-is-saved";
    settings.max_sweep_runs = 32;
    service_start(&service, &settings, &(struct failure){0});
    builtins_describe(&service.builtins, service.pool);
    listings.problems = first_of(listing_problems(&service.builtins));
    listings.solvers = first_of(listing_solvers());
}

void mock_call_begin(struct call *call, const struct job_reply *reply)
{
    if (!service.pool)
        start_service();
    chosen_reply = reply;
    *call = (struct call){.service = &service, .ticket.watch_fd = -1};
    request_init(&call->request);
}

static void check_text(const GString *text, enum format format)
{
    g_assert(g_utf8_validate_len(text->str, text->len, NULL));
    if (format == FORMAT_HTML || format == FORMAT_SVG)
        g_assert(!strstr(text->str, CANARY));
    if (format == FORMAT_TEXT)
        g_assert(!strchr(text->str, '\033'));
    if (format == FORMAT_JSON) {
        json_auto_t *parsed = json_loadb(text->str, text->len, JSON_ALLOW_NUL, NULL);
        g_assert(parsed);
    }
}

static void check_formats(struct request *request, json_t *answer, enum view view, enum page page)
{
    bool refused = result_has_status(answer, "error");
    g_autoptr(GString) text = g_string_new("");
    json_auto_t *fields = fields_as_text(&request->fields);
    struct page_input input = listings;
    input.data = answer;
    input.fields = fields;
    page_render(refused && page == PAGE_UPLOAD ? PAGE_ERROR : page, &input, text);
    check_text(text, FORMAT_HTML);

    const bool offered[] = {[FORMAT_JSON] = true,
                            [FORMAT_TEXT] = !refused,
                            [FORMAT_CSV] = !refused && view != VIEW_OBJECT,
                            [FORMAT_SVG] = !refused && view == VIEW_RUN};
    for (enum format format = 0; format < G_N_ELEMENTS(offered); format++)
        if (offered[format]) {
            view_write(g_string_truncate(text, 0), view, format, answer);
            check_text(text, format);
        }
}

void mock_call_finish(struct call *call, enum operation operation)
{
    struct request *request = &call->request;
    struct series series = {0};
    json_auto_t *answer = NULL;
    if (operation == OP_RUN) {
        answer = operation_run(call);
        check_formats(request, answer, VIEW_RUN, PAGE_RESULT);
    } else if (operation == OP_SWEEP || operation == OP_SCORECARD) {
        answer = series_open(&series, call, operation) ?: series_finish(&series, NULL);
        check_formats(request, answer, VIEW_SERIES,
                      operation == OP_SWEEP ? PAGE_SWEEP : PAGE_SCORECARD);
    } else {
        answer = operation == OP_UPLOAD ? operation_upload(call) : operation_describe(call);
        check_formats(request, answer, VIEW_OBJECT, PAGE_UPLOAD);
    }
    series_close(&series);
    request_release(request);
}
