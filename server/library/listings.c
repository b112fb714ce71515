#include "server/library/listings.h"

#include "server/formats/json_values.h"
#include "server/library/published.h"
#include "server/library/tolerances.h"
#include "solvers/solver_info.h"

#include <glib.h>
#include <string.h>

static json_t *params_json(const struct problem_info *info)
{
    json_t *params = json_array();
    for (const struct param_info *p = info->params; p < info->params + info->param_count; p++)
        json_array_append_new(
            params, json_pack("{so so so so so sb so}", "name", text_json(p->name), "default",
                              number_json(p->default_value), "value", number_json(p->value), "min",
                              number_json(p->min), "max", number_json(p->max), "integer",
                              p->integer, "meaning", text_json(p->meaning)));
    return params;
}

static json_t *rule_json(double value)
{
    return number_json(value > 0 ? value : NAN);
}

static json_t *ladder_json(const ivp_ladder *ladder)
{
    double rtols[MAX_RUNGS];
    int count = tolerances_of_ladder(ladder, rtols);
    return json_pack("{so so so so so}", "rtols", numbers_json(rtols, count), "atol",
                     rule_json(ladder->atol), "atol_per_rtol", rule_json(ladder->atol_per_rtol),
                     "h0", rule_json(ladder->h0), "h0_per_rtol", rule_json(ladder->h0_per_rtol));
}

/* The first paragraph that is not a heading, on one line. */
static json_t *summary_json(const char *markdown)
{
    while (*markdown == '#' || *markdown == '\n')
        markdown += strcspn(markdown, "\n") + (strchr(markdown, '\n') != NULL);
    const char *end = strstr(markdown, "\n\n") ?: markdown + strlen(markdown);
    g_autofree char *summary = g_strndup(markdown, (gsize)(end - markdown));
    return text_json(g_strstrip(g_strdelimit(summary, "\n", ' ')));
}

static void add_fit(json_t *entry, const struct problem_info *info)
{
    json_t *fitting = json_array(), *unfit = json_object();
    for (const struct solver_info *solver = solver_infos; solver->name; solver++) {
        struct failure why;
        if (solver_fits(solver, info, &why))
            json_array_append_new(fitting, json_string(solver->name));
        else
            json_object_set_new(unfit, solver->name, text_json(why.message));
    }
    json_object_set_new(entry, "solvers", fitting);
    json_object_set_new(entry, "unfit", unfit);
}

json_t *listing_problem(const struct problem_info *info, const struct builtin *builtin)
{
    json_t *entry = json_pack(
        "{so so ss si si so so so so}", "name", text_json(builtin ? builtin->name : info->name),
        "title", text_json(info->title), "type", problem_type_name(info->type), "neqn", info->neqn,
        "index", info->max_index, "t0", number_json(info->t0), "tend", number_json(info->tend),
        "time_name", text_json(info->time_name), "summary",
        summary_json(builtin ? builtin->description : ""));
    add_fit(entry, info);
    json_object_set_new(entry, "params", params_json(info));
    json_object_set_new(entry, "ladder", ladder_json(&info->ladder));
    json_object_set_new(entry, "usual_rtol",
                        number_json(tolerance_usual(builtin ? builtin->name : "", &info->ladder)));
    json_object_set_new(entry, "has_reference", json_boolean(info->has_reference));
    json_t *plot = json_array();
    for (int i = 0; i < info->plot_count; i++)
        json_array_append_new(plot, json_integer(info->plot[i]));
    json_object_set_new(entry, "plot", plot);
    return entry;
}

json_t *listing_names(const struct problem_info *info)
{
    json_t *names = json_array();
    for (int i = 0; i < info->name_count; i++)
        json_array_append_new(names, text_json(info->names[i].text));
    return names;
}

json_t *listing_problem_in_full(const struct builtin *builtin)
{
    json_t *entry = listing_problem(builtin->info, builtin);
    json_object_set_new(entry, "description", text_json(builtin->description));
    json_object_set_new(entry, "source", text_json(builtin->source->data));
    json_object_set_new(entry, "names", listing_names(builtin->info));
    json_object_set(entry, "published", published_rows(builtin->name));
    return entry;
}

json_t *listing_problems(const struct builtins *builtins)
{
    json_t *entries = json_array();
    for (const struct builtin *b = builtins->items; b < builtins->items + builtins->count; b++)
        if (b->info)
            json_array_append_new(entries, listing_problem(b->info, b));
    return entries;
}

json_t *listing_solvers(void)
{
    json_t *entries = json_array();
    for (const struct solver_info *solver = solver_infos; solver->name; solver++) {
        json_t *types = json_array();
        for (int type = IVP_ODE; type <= IVP_IDE; type++)
            if (solver->types & (1 << type))
                json_array_append_new(types, json_string(problem_type_name(type)));
        json_array_append_new(
            entries,
            json_pack("{ss ss? ss ss ss so si sb sb sb}", "name", solver->name, "alias",
                      solver->alias, "method", solver->method, "implementation",
                      solver->implementation, "advice", solver->advice, "types", types, "max_index",
                      solver->max_index, "takes_h0", solver->takes_h0, "takes_fixed_step",
                      solver->takes_fixed_step, "in_test_set", solver->in_test_set));
    }
    return entries;
}

/* An example opens with a comment, whose first line is its title. */
static json_t *example_json(const struct embedded_file *file)
{
    const char *name = file->path + strlen(EXAMPLES_FOLDER);
    const char *start = file->data + strcspn(file->data, " ");
    g_autofree char *title = g_strndup(start, strcspn(start, "\n"));
    bool is_solver = strstr(name, "solver") || strstr(file->data, "<ivp_solver.h>");
    return json_pack("{ss so ss ss}", "name", name, "title", text_json(g_strstrip(title)),
                     "language", g_str_has_suffix(name, ".c") ? "c" : "fortran", "kind",
                     is_solver ? "solver" : "problem");
}

json_t *listing_examples(void)
{
    json_t *entries = json_array();
    for (const struct embedded_file *file = embedded_files; file->path; file++)
        if (g_str_has_prefix(file->path, EXAMPLES_FOLDER))
            json_array_append_new(entries, example_json(file));
    return entries;
}
