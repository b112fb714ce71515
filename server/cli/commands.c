#include "server/cli/command.h"
#include "server/formats/reports.h"
#include "server/formats/result_json.h"
#include "server/http/serve.h"
#include "server/library/listings.h"
#include "server/operations/series.h"
#include "server/operations/single.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

static bool print(const GString *text)
{
    if (fwrite(text->str, 1, text->len, stdout) == text->len && fflush(stdout) == 0)
        return true;
    fprintf(stderr, "ivplab: cannot write the answer: %s\n", g_strerror(errno));
    return false;
}

static void print_remarks(const json_t *answer)
{
    g_autoptr(GString) remarks = g_string_new("");
    text_of_remarks(remarks, answer);
    fputs(remarks->str, stderr);
}

static int exit_status(const json_t *answer)
{
    if (result_has_status(answer, "error"))
        return EXIT_BAD_INPUT;
    bool cut_off = json_is_false(json_object_get(answer, "complete"));
    return cut_off || result_has_status(answer, "failed") ? EXIT_RUN_FAILED : EXIT_SUCCESS;
}

/* What the format has no place for goes to standard error. */
int command_print(const struct invocation *invocation, json_t *answer)
{
    enum format format = invocation->format;
    int status = exit_status(answer);
    bool json = format == FORMAT_JSON || format == FORMAT_NDJSON;
    g_autoptr(GString) text = g_string_new("");
    if (json || status != EXIT_BAD_INPUT)
        view_write(text, invocation->command->view, format, answer);
    if (!json && (format != FORMAT_TEXT || status == EXIT_BAD_INPUT))
        print_remarks(answer);
    json_decref(answer);
    return print(text) ? status : EXIT_BAD_INPUT;
}

static int serve(struct invocation *invocation)
{
    struct request *request = &invocation->call.request;
    return serve_http(invocation->call.service, &request->failure)
               ? EXIT_SUCCESS
               : command_print(invocation, error_json(request));
}

static int run(struct invocation *invocation)
{
    return command_print(invocation, operation_run(&invocation->call));
}

static int describe(struct invocation *invocation)
{
    return command_print(invocation, operation_describe(&invocation->call));
}

static int source(struct invocation *invocation)
{
    json_auto_t *answer = operation_source(&invocation->call);
    if (invocation->format != FORMAT_TEXT || result_has_status(answer, "error"))
        return command_print(invocation, json_incref(answer));
    print_remarks(answer);
    g_autoptr(GString) text = g_string_new(json_string_value(json_object_get(answer, "source")));
    return print(text) ? EXIT_SUCCESS : EXIT_BAD_INPUT;
}

static void show_progress(const struct series *series)
{
    fprintf(stderr, "\r%d of %d runs", series->done, series->planned);
}

static int stream(struct series *series)
{
    bool written = true;
    for (json_t *run; written && (run = series_next_line(series));) {
        g_autoptr(GString) line = g_string_new("");
        view_write(line, VIEW_RUN, FORMAT_NDJSON, run);
        json_decref(run);
        written = print(line);
    }
    if (!written)
        return EXIT_BAD_INPUT;
    json_auto_t *rest = series_finish(series, NULL);
    print_remarks(rest);
    return exit_status(rest);
}

static int run_series(struct invocation *invocation)
{
    struct series series;
    json_t *answer = series_open(&series, &invocation->call, invocation->command->operation);
    if (!answer && invocation->format != FORMAT_NDJSON) {
        bool watched = isatty(STDERR_FILENO);
        answer = series_finish(&series, watched ? show_progress : NULL);
        if (watched)
            fputs("\r\033[K", stderr);
    }
    int status = answer ? command_print(invocation, answer) : stream(&series);
    series_close(&series);
    return status;
}

static int scorecard(struct invocation *invocation)
{
    struct service *service = invocation->call.service;
    builtins_describe(&service->builtins, service->pool);
    return run_series(invocation);
}

static int list(struct invocation *invocation)
{
    struct service *service = invocation->call.service;
    json_t *answer = json_object();
    if (g_strcmp0(invocation->list, "solvers") != 0) {
        builtins_describe(&service->builtins, service->pool);
        json_object_set_new(answer, "problems", listing_problems(&service->builtins));
    }
    if (g_strcmp0(invocation->list, "problems") != 0)
        json_object_set_new(answer, "solvers", listing_solvers());
    return command_print(invocation, answer);
}

const struct command commands[] = {
    {"serve", serve, 0, NO_OPERAND, VIEW_OBJECT, true, "[FLAGS]",
     "Serve the workbench and the HTTP interface"},
    {"run", run, OP_RUN, PROBLEM_OPERAND, VIEW_RUN, false, "NAME|FILE [FLAGS]",
     "Solve a problem, and report its digits and its cost"},
    {"sweep", run_series, OP_SWEEP, PROBLEM_OPERAND, VIEW_SERIES, false, "NAME|FILE [FLAGS]",
     "Compare solvers on a problem over a ladder of tolerances"},
    {"scorecard", scorecard, OP_SCORECARD, SOLVER_OPERAND, VIEW_SERIES, false,
     "SOLVER|FILE [FLAGS]", "Run a solver beside auto on all built-in problems"},
    {"describe", describe, OP_DESCRIBE, PROBLEM_OPERAND, VIEW_OBJECT, false, "NAME|FILE [FLAGS]",
     "Show a problem's size, parameters and solvers"},
    {"source", source, OP_DESCRIBE, PROBLEM_OPERAND, VIEW_OBJECT, false, "NAME|FILE [FLAGS]",
     "Print a built-in's C file, or your own file as the compilers get it"},
    {"list", list, 0, LIST_OPERAND, VIEW_LIST, false, "[problems|solvers] [FLAGS]",
     "List the built-in problems and solvers"},
    {NULL, NULL, 0, NO_OPERAND, VIEW_OBJECT, false, NULL, NULL}};
