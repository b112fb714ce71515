/* The HTML pages. Each is made from the JSON that its route would otherwise answer with. */
#ifndef SERVER_PAGES_H
#define SERVER_PAGES_H

#include <glib.h>
#include <jansson.h>
#include <stdbool.h>

enum page {
    PAGE_WORKBENCH, /* GET /: an empty object */
    PAGE_RESULT,    /* POST /run and GET /runs/{id}, whatever the status */
    PAGE_SWEEP,     /* POST /sweep */
    PAGE_SCORECARD, /* POST /scorecard; an empty object for GET, which shows the form */
    PAGE_PROBLEMS,
    PAGE_PROBLEM,
    PAGE_SOLVERS,
    PAGE_UPLOAD, /* POST /uploads */
    PAGE_MANUAL, /* GET /docs/{name}: {"name", "markdown"} */
    PAGE_ERROR
};

struct page_input {
    json_t *data;
    json_t *fields;   /* the request's fields, sources as text, to fill the form again; or null */
    json_t *problems; /* the array of GET /problems */
    json_t *solvers;  /* the array of GET /solvers */
    bool uploads;     /* whether this server takes sources */
};

/* Appends the page to html. Changes none of the JSON, which threads share. */
void page_render(enum page page, const struct page_input *input, GString *html);

/* Appends a run's plot as an SVG document. */
void page_plot_svg(const json_t *result, GString *svg);

#endif
