/* Chooses a page's template, and gathers what it shows. */
#include "server/pages.h"

#include "base/embedded.h"
#include "server/pages/plots.h"
#include "server/pages/template.h"
#include "server/pages/values.h"
#include "server/pages/views.h"

#include <string.h>

/* Adds the form as the request filled it, and returns whether the request was refused. */
static bool add_form(json_t *root, const struct page_input *input)
{
    json_t *saved = value_at(input->data, "request");
    json_t *fields = saved ? saved : input->fields;
    json_object_set_new(root, "form", view_form(input, fields));
    json_object_set_new(root, "request", view_request(fields));
    return strcmp(text_at(input->data, "status"), "error") == 0;
}

static const char *gather_workbench(enum page page, const struct page_input *input, json_t *root)
{
    if (add_form(root, input))
        json_object_set_new(root, "refused", json_true());
    else if (page == PAGE_RESULT)
        json_object_set_new(root, "result", view_result(input->data));
    else if (page == PAGE_SWEEP)
        json_object_set_new(root, "sweep", view_sweep(input->data));
    else
        json_object_set_new(root, "welcome", json_true());
    return "workbench";
}

static const char *gather_scorecard(const struct page_input *input, json_t *root)
{
    if (add_form(root, input))
        json_object_set_new(root, "refused", json_true());
    else if (value_at(input->data, "runs"))
        json_object_set_new(root, "scorecard", view_scorecard(input->data));
    return "scorecard";
}

/* Adds the page's values to root, and returns the name of its template. */
static const char *gather(enum page page, const struct page_input *input, json_t *root)
{
    switch (page) {
    case PAGE_WORKBENCH:
    case PAGE_RESULT:
    case PAGE_SWEEP:
        return gather_workbench(page, input, root);
    case PAGE_SCORECARD:
        return gather_scorecard(input, root);
    case PAGE_PROBLEMS:
        json_object_set_new(root, "groups", view_problem_groups(input->problems, NULL));
        return "problems";
    case PAGE_PROBLEM:
        return "problem";
    case PAGE_SOLVERS:
        json_object_set_new(root, "explained", json_boolean(embedded_find("docs/solvers.md")));
        return "solvers";
    case PAGE_UPLOAD:
        return value_at(input->data, "error") ? "error" : "upload";
    case PAGE_MANUAL:
        json_object_set_new(root, "manual", view_manual(text_at(input->data, "name")));
        return "manual";
    case PAGE_ERROR:
        break;
    }
    /* What the user typed comes back with the error. */
    bool typed = value_present(value_at(input->fields, "source")) ||
                 value_present(value_at(input->fields, "solver_source"));
    return typed ? gather_workbench(page, input, root) : "error";
}

void page_render(enum page page, const struct page_input *input, GString *html)
{
    json_auto_t *root =
        json_pack("{sO* sO* sO* sb s{}}", "data", input->data, "problems", input->problems,
                  "solvers", input->solvers, "uploads", input->uploads, "at");
    const char *name = gather(page, input, root);
    json_object_set_new(root, "run_warnings", view_run_warnings(input->data));
    json_object_set_new(value_at(root, "at"), name, json_true());
    template_render(name, root, html);
}

void page_plot_svg(const json_t *result, GString *svg)
{
    plot_solution(result, svg);
}
