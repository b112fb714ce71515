#include "server/request/fields.h"

#include "server/formats/json_values.h"
#include "server/request/spelling.h"

#include <glib.h>
#include <string.h>

enum {
    ONE_PROBLEM = OP_RUN | OP_SWEEP | OP_DESCRIBE,
    RUN_OR_SWEEP = OP_RUN | OP_SWEEP,
    SOLVING = OP_RUN | OP_SWEEP | OP_SCORECARD,
    ALL = SOLVING | OP_DESCRIBE | OP_UPLOAD,
    MAX_NAME_BYTES = 80
};

const struct field_info field_infos[] = {
    {"problem", FIELD_VALUE, ONE_PROBLEM, NULL, "A built-in problem, or the id of an upload"},
    {"source", FIELD_SOURCE, ONE_PROBLEM | OP_UPLOAD, NULL, "A problem in C or Fortran"},
    {"language", FIELD_VALUE, ALL, "NAME", "c or fortran, where detection goes wrong"},
    {"params", FIELD_PARAMS, ONE_PROBLEM, NULL, "Values of the problem's parameters"},
    {"solver", FIELD_VALUE, SOLVING, "NAME|FILE", "A solver, or a file with your own (auto)"},
    {"solver_source", FIELD_SOURCE, SOLVING, NULL, "A solver in C or Fortran"},
    {"solver_language", FIELD_VALUE, SOLVING, "NAME", "The language of your own solver"},
    {"solvers", FIELD_LIST, OP_SWEEP, "A,B", "The solvers to compare (all adaptive ones that fit)"},
    {"problems", FIELD_LIST, OP_SCORECARD, "A,B", "The problems to run (all that fit)"},
    {"rtol", FIELD_VALUE, RUN_OR_SWEEP, "X", "Relative tolerance (1e-6)"},
    {"rtols", FIELD_LIST, OP_SWEEP | OP_SCORECARD, "X,Y", "Relative tolerances (the problem's)"},
    {"atol", FIELD_VALUE, RUN_OR_SWEEP, "X", "Absolute tolerance (the problem's rule, else rtol)"},
    {"h0", FIELD_VALUE, RUN_OR_SWEEP, "X", "First step (the problem's rule, else automatic)"},
    {"hmax", FIELD_VALUE, RUN_OR_SWEEP, "X", "Largest step"},
    {"h", FIELD_VALUE, RUN_OR_SWEEP, "X", "Fixed step, for the two Euler methods"},
    {"max_steps", FIELD_VALUE, SOLVING, "N", "Give up after this many steps"},
    {"repeats", FIELD_VALUE, SOLVING, "N", "Integrations to time (1 for a run, else 10)"},
    {"compiler", FIELD_VALUE, ALL, "tcc|gcc", "How to compile files (tcc for a run, else gcc)"},
    {"plot", FIELD_LIST, RUN_OR_SWEEP, "1,2|all|none", "Components to plot"},
    {"plot_points", FIELD_VALUE, RUN_OR_SWEEP, "N", "Most points in a plotted series"},
    {"t_out", FIELD_LIST, RUN_OR_SWEEP, "T1,T2", "Times at which to report all of y"},
    {"verify", FIELD_SWITCH, RUN_OR_SWEEP, "", "Estimate the correct digits without a reference"},
    {"save", FIELD_SWITCH, RUN_OR_SWEEP, "", "Keep the run in the data directory"},
    {"format", FIELD_VALUE, ALL, "NAME", "text, json, csv, svg for a run, ndjson for a series"},
    {NULL, FIELD_VALUE, 0, NULL, NULL}};

const struct field_info *field_info_find(const char *name)
{
    char plain[MAX_NAME_BYTES];
    g_strlcpy(plain, name, sizeof plain);
    g_strstrip(g_strdelimit(plain, "-", '_'));
    for (const struct field_info *field = field_infos; field->name; field++)
        if (g_ascii_strcasecmp(field->name, plain) == 0)
            return field;
    return NULL;
}

void fields_init(struct fields *fields)
{
    *fields = (struct fields){.values = json_object(), .file_names = json_object()};
}

void fields_release(struct fields *fields)
{
    json_decref(fields->values);
    json_decref(fields->file_names);
}

json_t *fields_get(const struct fields *fields, const char *name)
{
    return json_object_get(fields->values, name);
}

void fields_refuse(struct fields *fields, const char *field, const char *format, ...)
{
    if (fields->failure.code)
        return;
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    fail_field(&fields->failure, field, "%s", message);
}

static bool is_empty(const json_t *value)
{
    if (json_is_string(value))
        return strspn(json_string_value(value), " \t\r\n") == json_string_length(value);
    return json_is_null(value);
}

static void add_param(struct fields *fields, const char *name, json_t *value)
{
    if (is_empty(value))
        return;
    if (!fields_get(fields, "params"))
        json_object_set_new(fields->values, "params", json_object());
    json_t *params = fields_get(fields, "params");
    json_t *earlier = json_object_get(params, name);
    if (earlier && !json_equal(earlier, value))
        fields_refuse(fields, "params", "The parameter %.48s is given twice.", name);
    else if (json_object_set(params, name, value) != 0)
        fields_refuse(fields, "params", "A parameter's name is not valid UTF-8.");
}

static void add_params(struct fields *fields, json_t *params)
{
    if (!json_is_object(params))
        fields_refuse(fields, "params",
                      "params must be an object such as {\"N\": 400}. In a form, write "
                      "params.N=400.");
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (params, name, value)
        add_param(fields, name, value);
}

static void refuse_unknown(struct fields *fields, const char *name)
{
    struct spelling spelling = {.typed = name};
    for (const struct field_info *field = field_infos; field->name; field++)
        spelling_offer(&spelling, field->name);
    fields_refuse(fields, name,
                  "There is no field \"%.48s\". Did you mean %s? A parameter of the problem "
                  "goes in params.",
                  name, spelling.nearest);
}

static void extend_list(struct fields *fields, const char *name, json_t *value)
{
    json_t *list = fields_get(fields, name);
    if (!json_is_array(list)) {
        list = json_pack("[O]", list);
        json_object_set_new(fields->values, name, list);
    }
    json_array_append(list, value);
}

static void add_value(struct fields *fields, const char *name, json_t *value, const char *file_name)
{
    if (g_str_has_prefix(name, "params.")) {
        add_param(fields, name + strlen("params."), value);
        return;
    }
    const struct field_info *field = field_info_find(name);
    if (!field)
        refuse_unknown(fields, name);
    if (!field || is_empty(value))
        return;

    json_t *earlier = fields_get(fields, field->name);
    bool is_file = field->kind == FIELD_SOURCE && file_name;
    bool earlier_is_file = json_object_get(fields->file_names, field->name);
    if (field->kind == FIELD_PARAMS) {
        add_params(fields, value);
    } else if (earlier && field->kind == FIELD_LIST) {
        extend_list(fields, field->name, value);
    } else if (!earlier || field->kind == FIELD_SWITCH || (is_file && !earlier_is_file)) {
        json_object_set(fields->values, field->name, value);
        if (is_file)
            json_object_set_new(fields->file_names, field->name, text_json(file_name));
    } else if (is_file == earlier_is_file && !json_equal(earlier, value)) {
        fields_refuse(fields, field->name, "%s is given twice, with different values.",
                      field->name);
    }
}

void fields_add_part(struct fields *fields, struct form_part part)
{
    json_auto_t *value = json_stringn_nocheck(part.bytes, part.size);
    add_value(fields, part.name, value, part.file_name);
}

void fields_add_object(struct fields *fields, json_t *object)
{
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (object, name, value)
        add_value(fields, name, value, NULL);
}

bool fields_check(const struct fields *fields, enum operation operation, struct failure *failure)
{
    if (fields->failure.code) {
        *failure = fields->failure;
        return false;
    }
    if (fields->from_form)
        return true;
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (fields->values, name, value) {
        int operations = field_info_find(name)->operations;
        if (!(operations & operation))
            return fail_field(failure, name, "%s does not apply here. It belongs to a %s.", name,
                              operations & OP_RUN     ? "run"
                              : operations & OP_SWEEP ? "sweep"
                                                      : "scorecard");
    }
    return true;
}

static json_t *valid_copy(json_t *value)
{
    if (json_is_string(value)) {
        g_autofree char *text =
            g_utf8_make_valid(json_string_value(value), (gssize)json_string_length(value));
        return json_string_nocheck(text);
    }
    if (!json_is_array(value) && !json_is_object(value))
        return json_incref(value);
    json_t *copy = json_is_array(value) ? json_array() : json_object();
    const char *name = NULL;
    size_t i = 0;
    json_t *item = NULL;
    json_array_foreach (value, i, item)
        json_array_append_new(copy, valid_copy(item));
    json_object_foreach (value, name, item)
        json_object_set_new(copy, name, valid_copy(item));
    return copy;
}

json_t *fields_as_text(const struct fields *fields)
{
    json_t *copy = valid_copy(fields->values);
    json_object_del(copy, "format");
    return copy;
}
