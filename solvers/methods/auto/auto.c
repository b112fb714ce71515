#include "solvers/methods/methods.h"
#include "solvers/methods/radau/radau.h"

#include <stdio.h>

static void *create(struct integration *run)
{
    snprintf(run->method_note, sizeof run->method_note, "radau");
    return radau_new(run, radau_published_rules(7));
}

static void integrate(void *work, struct integration *run)
{
    radau_advance(work, run, run->h0 > 0 ? run->h0 : integration_first_step(run, 3));
}

const struct method method_auto = {.create = create, .integrate = integrate, .open_interval = true};
