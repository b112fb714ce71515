#include "server/cli/command.h"

#include <stdio.h>

static void print_flag(const char *name, const char *placeholder, const char *meaning)
{
    g_autofree char *usage = g_strdup_printf("--%s %s", name, placeholder);
    printf("  %-29s %s\n", g_strdelimit(usage, "_", '-'), meaning);
}

static void print_program_help(void)
{
    puts("ivplab solves initial value problems, and compares solvers on them.\n\n"
         "Usage: ivplab COMMAND [ARGUMENTS]\n\nCommands:");
    for (const struct command *command = commands; command->name; command++)
        printf("  %-11s %s\n", command->name, command->summary);
    puts("\nOptions:\n"
         "  --help      Show this text; after a command, its flags\n"
         "  --version   Show the version\n\n"
         "Example: ivplab run hires --solver radau --rtol 1e-7");
}

static void print_fields(const struct command *command)
{
    puts("\nFlags:");
    for (const struct field_info *field = field_infos; field->name; field++) {
        if (!(field->operations & command->operation))
            continue;
        if (field->kind == FIELD_PARAMS)
            print_flag("param", "NAME=VALUE", "A parameter of the problem; may be repeated");
        else if (field->placeholder)
            print_flag(field->name, field->placeholder, field->meaning);
    }
    print_flag("json", "", "Print JSON");
    if (command->view != VIEW_OBJECT)
        print_flag("csv", "", "Print CSV");
}

static void print_settings(const struct command *command)
{
    struct settings defaults = settings_defaults();
    puts("\nSettings and limits:");
    for (const struct flag *flag = setting_flags; flag->name; flag++) {
        if (flag->serve_only && !command->serves)
            continue;
        g_autofree char *meaning =
            flag->type == FLAG_COUNT || flag->type == FLAG_SECONDS
                ? g_strdup_printf("%s (%.15g)", flag->meaning, settings_number(&defaults, flag))
                : g_strdup(flag->meaning);
        print_flag(flag->name, flag->placeholder, meaning);
    }
}

void help_print(const struct command *command)
{
    if (!command) {
        print_program_help();
        return;
    }
    printf("Usage: ivplab %s %s\n\n%s.\n", command->name, command->synopsis, command->summary);
    if (!command->serves)
        print_fields(command);
    if (command->serves || command->operation)
        print_settings(command);
    if (command->operation)
        puts("\nThe exit status is 0 for a success, 1 for a failed run or a series that was cut\n"
             "off, and 2 for bad input.");
}
