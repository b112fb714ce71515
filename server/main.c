#include "server/cli/command.h"
#include "server/formats/plain.h"
#include "server/formats/result_json.h"
#include "server/request/spelling.h"

#include <stdio.h>
#include <string.h>

/* Null, with a message on standard error, if there is none. */
static const struct command *find_command(const char *name)
{
    struct spelling spelling = {.typed = name};
    for (const struct command *command = commands; command->name; command++) {
        if (strcmp(command->name, name) == 0)
            return command;
        spelling_offer(&spelling, command->name);
    }
    g_autoptr(GString) shown = g_string_new("");
    plain_line(shown, name);
    fprintf(stderr, "There is no command \"%s\". Did you mean %s? `ivplab --help` lists them.\n",
            shown->str, spelling.nearest);
    return NULL;
}

static bool read_invocation(struct invocation *invocation, char **arguments)
{
    struct request *request = &invocation->call.request;
    bool read = arguments_read(invocation, arguments);
    if (!view_read_format(request, invocation->command->view, &invocation->format))
        return false;
    if (invocation->format == FORMAT_HTML)
        return fail_field(&request->failure, "format", "Pages come only from `ivplab serve`.");
    return read;
}

static int execute(struct invocation *invocation, char **arguments)
{
    struct request *request = &invocation->call.request;
    bool read = read_invocation(invocation, arguments);
    if (invocation->help) {
        help_print(invocation->command);
        return EXIT_SUCCESS;
    }
    if (!invocation->command->serves) {
        invocation->settings.pool.workers = 1;
        /* Here --max-steps is the run's own field, and nobody else's limit stands above it. */
        if (fields_get(&request->fields, "max_steps"))
            invocation->settings.max_steps = G_MAXINT;
    }
    struct service service;
    if (!read || !service_start(&service, &invocation->settings, &request->failure))
        return command_print(invocation, error_json(request));
    invocation->call.service = &service;
    int status = invocation->command->execute(invocation);
    service_stop(g_steal_pointer(&invocation->call.service));
    return status;
}

int main(int argc, char **argv)
{
    if (argc < 2 || !strcmp(argv[1], "--help") || !strcmp(argv[1], "-h") ||
        !strcmp(argv[1], "help")) {
        help_print(argc > 2 ? find_command(argv[2]) : NULL);
        return argc < 2 ? EXIT_BAD_INPUT : EXIT_SUCCESS;
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("ivplab " IVPLAB_VERSION);
        return EXIT_SUCCESS;
    }
    struct invocation invocation = {.command = find_command(argv[1]),
                                    .settings = settings_defaults(),
                                    .call.ticket.watch_fd = -1,
                                    .format = FORMAT_TEXT};
    if (!invocation.command)
        return EXIT_BAD_INPUT;
    request_init(&invocation.call.request);
    int status = execute(&invocation, argv + 2);
    request_release(&invocation.call.request);
    return status;
}
