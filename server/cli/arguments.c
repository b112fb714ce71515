#include "server/cli/command.h"
#include "server/request/spelling.h"
#include "solvers/solver_info.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static const char *const FORMAT_FLAGS[] = {"json", "csv", "svg", "ndjson", NULL};

/* The flag being read, and the arguments after it. */
struct cursor {
    struct invocation *invocation;
    struct fields *fields;
    struct failure *failure;
    const char *name;
    const char *attached; /* what followed its equals sign; or null */
    char **rest;
};

static void add_field(struct cursor *cursor, const char *name, const char *value)
{
    fields_add_part(cursor->fields, (struct form_part){name, value, strlen(value), NULL});
}

/* Null, with a failure, if there is none. One dash starts a value, such as -7. */
static const char *take_value(struct cursor *cursor)
{
    if (cursor->attached)
        return cursor->attached;
    if (*cursor->rest && !g_str_has_prefix(*cursor->rest, "--"))
        return *cursor->rest++;
    fail_field(cursor->failure, cursor->name, "--%s needs a value.", cursor->name);
    return NULL;
}

/* Stops well above any limit on sources, so that an endless file is refused as too large. */
static bool add_file(struct cursor *cursor, const char *field, const char *path)
{
    enum { MOST_BYTES = 65 << 20 };
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "re");
    g_autoptr(GString) bytes = g_string_new("");
    char block[16384];
    for (size_t size = 1; file && size && bytes->len < MOST_BYTES;) {
        size = fread(block, 1, sizeof block, file);
        g_string_append_len(bytes, block, (gssize)size);
    }
    int error = !file || ferror(file) ? errno : 0;
    if (file && file != stdin)
        fclose(file);
    if (error)
        return fail_field(cursor->failure, field, "Cannot read %.200s: %s.", path,
                          g_strerror(error));
    fields_add_part(cursor->fields, (struct form_part){field, bytes->str, bytes->len, path});
    return fields_get(cursor->fields, field) ||
           fail_field(cursor->failure, field, "%.200s is empty.", path);
}

/* A built-in's name wins over a file of that name, which ./NAME still reaches. */
static bool is_file(const char *word, bool is_known_name)
{
    return !is_known_name && (strpbrk(word, "/.") || strcmp(word, "-") == 0 ||
                              g_file_test(word, G_FILE_TEST_IS_REGULAR));
}

static bool add_problem(struct cursor *cursor, const char *word)
{
    struct builtins builtins;
    struct failure unknown;
    builtins_list(&builtins);
    bool known = builtins_find(&builtins, word, &unknown);
    arena_release(&builtins.arena);
    if (is_file(word, known))
        return add_file(cursor, "source", word);
    add_field(cursor, "problem", word);
    return true;
}

static bool add_solver(struct cursor *cursor, const char *word)
{
    if (is_file(word, solver_info_find(word)))
        return add_file(cursor, "solver_source", word);
    add_field(cursor, "solver", word);
    return true;
}

static bool add_param(struct cursor *cursor, const char *assignment)
{
    const char *equals = strchr(assignment, '=');
    if (!equals)
        return fail_field(cursor->failure, "params", "--param takes NAME=VALUE, such as N=400.");
    g_autofree char *name = g_strdup_printf("params.%.*s", (int)(equals - assignment), assignment);
    add_field(cursor, name, equals + 1);
    return true;
}

static bool takes_field(const struct command *command, const struct field_info *field)
{
    return (field->operations & command->operation) ||
           (strcmp(field->name, "format") == 0 && !command->serves);
}

static bool read_field(struct cursor *cursor, const struct field_info *field)
{
    const char *value =
        field->kind == FIELD_SWITCH ? cursor->attached ?: "true" : take_value(cursor);
    if (!value)
        return false;
    if (field->kind == FIELD_SOURCE)
        return add_file(cursor, field->name, value);
    if (field->kind == FIELD_PARAMS)
        return add_param(cursor, value);
    if (strcmp(field->name, "solver") == 0)
        return add_solver(cursor, value);
    add_field(cursor, field->name, value);
    return true;
}

static bool read_setting(struct cursor *cursor, const struct flag *flag)
{
    if (flag->type == FLAG_SWITCH && cursor->attached)
        return fail_field(cursor->failure, flag->name, "--%s takes no value.", flag->name);
    const char *value = flag->type == FLAG_SWITCH ? "" : take_value(cursor);
    return value && settings_set(&cursor->invocation->settings, flag, value, cursor->failure);
}

static bool read_flag(struct cursor *cursor)
{
    const struct command *command = cursor->invocation->command;
    struct spelling spelling = {.typed = cursor->name};
    for (const char *const *format = FORMAT_FLAGS; *format && !command->serves; format++) {
        if (strcmp(*format, cursor->name) == 0) {
            add_field(cursor, "format", *format);
            return true;
        }
        spelling_offer(&spelling, *format);
    }
    const struct field_info *named =
        field_info_find(strcmp(cursor->name, "param") == 0 ? "params" : cursor->name);
    for (const struct field_info *field = field_infos; field->name; field++) {
        if (!takes_field(command, field))
            continue;
        if (field == named)
            return read_field(cursor, field);
        spelling_offer(&spelling, field->name);
    }
    for (const struct flag *flag = setting_flags; flag->name; flag++) {
        if (flag->serve_only && !command->serves)
            continue;
        if (strcmp(flag->name, cursor->name) == 0)
            return read_setting(cursor, flag);
        spelling_offer(&spelling, flag->name);
    }
    g_autofree char *nearest = g_strdelimit(g_strdup(spelling.nearest), "_", '-');
    return fail_field(cursor->failure, cursor->name,
                      "%s has no flag --%.48s. Did you mean --%s? `ivplab %s --help` lists them.",
                      command->name, cursor->name, nearest, command->name);
}

static bool read_operand(struct cursor *cursor, enum operand operand, const char *word)
{
    if (operand == PROBLEM_OPERAND)
        return add_problem(cursor, word);
    if (operand == SOLVER_OPERAND)
        return add_solver(cursor, word);
    if (operand == LIST_OPERAND && (!strcmp(word, "problems") || !strcmp(word, "solvers"))) {
        cursor->invocation->list = word;
        return true;
    }
    const struct command *command = cursor->invocation->command;
    return fail(cursor->failure, FAIL_BAD_REQUEST, "Unexpected \"%.80s\". Usage: ivplab %s %s",
                word, command->name, command->synopsis);
}

/* It reads on after a mistake, so that --json still applies to the error. */
bool arguments_read(struct invocation *invocation, char **arguments)
{
    struct request *request = &invocation->call.request;
    struct failure failure = {0};
    struct cursor cursor = {invocation, &request->fields, &failure, .rest = arguments};
    enum operand operand = invocation->command->operand;
    while (*cursor.rest) {
        const char *word = *cursor.rest++;
        if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
            invocation->help = true;
        } else if (word[0] == '-' && word[1]) {
            const char *start = word + 1 + (word[1] == '-'), *equals = strchrnul(start, '=');
            g_autofree char *name = g_strndup(start, (gsize)(equals - start));
            cursor.name = g_strdelimit(name, "_", '-');
            cursor.attached = *equals ? equals + 1 : NULL;
            read_flag(&cursor);
        } else {
            read_operand(&cursor, operand, word);
            operand = NO_OPERAND;
        }
        if (!request->failure.code)
            request->failure = failure;
    }
    return !request->failure.code;
}
