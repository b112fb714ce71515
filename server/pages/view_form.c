#include "server/pages/views.h"

#include "server/pages/values.h"

#include <string.h>

static const char FIRST_PROBLEM[] = "hires";
static const char PARAM_PREFIX[] = "params.";

/* Names come as an array, or as text with commas. */
static bool is_listed(const json_t *names, const char *name)
{
    for (size_t i = 0; i < json_array_size(names); i++)
        if (is_listed(json_array_get(names, i), name))
            return true;
    if (!json_is_string(names))
        return false;
    g_auto(GStrv) words = g_strsplit_set(json_string_value(names), ", ", -1);
    for (char **word = words; *word; word++)
        if (g_ascii_strcasecmp(*word, name) == 0)
            return true;
    return false;
}

json_t *view_problem_groups(const json_t *problems, const json_t *names)
{
    static const char *const types[][2] = {{"ODE", "Ordinary differential equations"},
                                           {"DAE", "Differential-algebraic equations"},
                                           {"IDE", "Implicit differential equations"}};
    json_t *groups = json_array();
    for (size_t type = 0; type < G_N_ELEMENTS(types); type++) {
        json_t *members = json_array();
        for (size_t i = 0; i < json_array_size(problems); i++) {
            json_t *problem = json_array_get(problems, i);
            if (strcmp(text_at(problem, "type"), types[type][0]) != 0)
                continue;
            json_t *member = extended(problem);
            json_object_set_new(member, "chosen",
                                json_boolean(is_listed(names, text_at(problem, "name"))));
            json_array_append_new(members, member);
        }
        json_array_append_new(groups,
                              json_pack("{ss so}", "label", types[type][1], "problems", members));
    }
    return groups;
}

/* Without scripts the ticks cannot follow the problem, so only these start out ticked. */
static bool fits_every_problem(const json_t *problems, const char *solver)
{
    for (size_t i = 0; i < json_array_size(problems); i++)
        if (json_object_get(value_at(json_array_get(problems, i), "unfit"), solver))
            return false;
    return true;
}

static json_t *solver_choices(const struct page_input *input, const json_t *fields)
{
    const json_t *solvers = input->solvers, *compared = value_at(fields, "solvers");
    const json_t *chosen = entry_named(solvers, text_at(fields, "solver"));
    json_t *choices = json_array();
    for (size_t i = 0; i < json_array_size(solvers); i++) {
        json_t *solver = json_array_get(solvers, i), *choice = extended(solver);
        const char *name = text_at(solver, "name");
        json_object_set_new(choice, "chosen",
                            json_boolean(chosen ? solver == chosen : strcmp(name, "auto") == 0));
        json_object_set_new(choice, "compared",
                            json_boolean(compared ? is_listed(compared, name)
                                                  : fits_every_problem(input->problems, name)));
        json_array_append_new(choices, choice);
    }
    return choices;
}

/* The fields with an object of parameters spread out as a form sends it. */
static json_t *flattened(json_t *fields)
{
    json_t *flat = extended(fields), *value;
    const char *name;
    json_object_foreach (value_at(fields, "params"), name, value) {
        g_autofree char *key = g_strconcat(PARAM_PREFIX, name, NULL);
        json_object_set(flat, key, value);
    }
    json_object_del(flat, "params");
    return flat;
}

/* The parameters of a built-in; for any other problem, those that the request set. */
static json_t *parameter_fields(const json_t *problem, json_t *flat)
{
    json_t *params = json_array(), *value;
    const json_t *declared = value_at(problem, "params");
    for (size_t i = 0; i < json_array_size(declared); i++) {
        json_t *param = extended(json_array_get(declared, i));
        g_autofree char *key = g_strconcat(PARAM_PREFIX, text_at(param, "name"), NULL);
        json_object_set(param, "given", json_object_get(flat, key));
        json_array_append_new(params, param);
    }
    const char *key;
    json_object_foreach (flat, key, value) {
        if (!problem && g_str_has_prefix(key, PARAM_PREFIX))
            json_array_append_new(
                params, json_pack("{ss sO}", "name", key + strlen(PARAM_PREFIX), "given", value));
    }
    return params;
}

static bool is_ticked(const json_t *value)
{
    if (!json_is_string(value))
        return json_is_true(value) || json_number_value(value) != 0;
    json_auto_t *yes = json_string("true on yes 1");
    return value_present(value) && is_listed(yes, json_string_value(value));
}

static bool any_present(const json_t *fields, const char *const names[])
{
    while (*names && !value_present(value_at(fields, *names)))
        names++;
    return *names != NULL;
}

/* {"gcc": true} for the value "gcc", which a template can ask about. */
static json_t *as_choice(const json_t *fields, const char *name)
{
    g_autofree char *choice = g_ascii_strdown(text_at(fields, name), -1);
    return json_pack("{sb}", choice, true);
}

json_t *view_form(const struct page_input *input, json_t *fields)
{
    const char *name = text_at(fields, "problem");
    bool own = value_present(value_at(fields, "source"));
    json_t *problem = own ? NULL : entry_named(input->problems, *name ? name : FIRST_PROBLEM);
    json_t *flat = flattened(fields);
    if (!value_at(fields, "rtol") && !value_at(input->data, "status"))
        json_object_set(flat, "rtol", value_at(problem, "usual_rtol"));

    json_t *form = json_pack("{so sO*}", "fields", flat, "problem", problem);
    if (!own && !problem)
        json_object_set_new(form, "stored_problem", json_string(name));
    json_object_set_new(form, "groups",
                        view_problem_groups(input->problems, value_at(problem, "name")));
    json_object_set_new(form, "scored_groups",
                        view_problem_groups(input->problems, value_at(fields, "problems")));
    json_object_set_new(form, "solvers", solver_choices(input, fields));
    json_object_set_new(form, "params", parameter_fields(problem, flat));
    json_object_set_new(form, "compiler", as_choice(fields, "compiler"));
    json_object_set_new(form, "language", as_choice(fields, "language"));
    json_object_set_new(form, "verify", json_boolean(is_ticked(value_at(fields, "verify"))));
    const char *const rare[] = {"hmax", "max_steps", "h", "plot", "t_out", "compiler", NULL};
    json_object_set_new(form, "rare_settings", json_boolean(any_present(fields, rare)));
    return form;
}

json_t *view_request(json_t *fields)
{
    json_auto_t *flat = flattened(fields);
    json_object_del(flat, "format");
    json_object_del(flat, "save");
    json_t *request = json_array(), *value;
    const char *name;
    json_object_foreach (flat, name, value) {
        if (value_present(value))
            json_array_append_new(request, json_pack("{ss sO}", "name", name, "value", value));
    }
    return request;
}
