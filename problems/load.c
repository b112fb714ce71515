#include "problems/load.h"

#include "problems/catalogue.h"
#include "problems/declaration.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { DEFAULT_PLOT_COUNT = 8 };

/* The host's side of one call of prob. */
struct loader {
    ivp_host host; /* first, so that p->host leads back here */
    const struct load_request *request;
    struct arena *arena;
    struct problem_info *info;
    struct failure *failure; /* keeps the first fault */
};

static struct loader *loader_of(const ivp_problem *p)
{
    return (struct loader *)p->host;
}

static void copy_text(char *to, size_t size, const char *from)
{
    size_t length = from ? strnlen(from, size - 1) : 0;
    memcpy(to, from ? from : "", length);
    to[length] = '\0';
}

/* Parameters. */

static void blame_parameter(struct failure *failure, const char *name)
{
    snprintf(failure->field, sizeof failure->field, "params.%.40s", name);
}

static const struct param_value *given_value(const struct load_request *request, const char *name)
{
    for (int k = request->param_count - 1; k >= 0; k--)
        if (strcmp(request->params[k].name, name) == 0)
            return &request->params[k];
    return NULL;
}

static const struct param_info *known_parameter(const struct problem_info *info, const char *name)
{
    for (int k = 0; k < info->param_count; k++)
        if (strcmp(info->params[k].name, name) == 0)
            return &info->params[k];
    return NULL;
}

static bool check_value(const struct param_info *param, double value, struct failure *failure)
{
    if (isfinite(value) && value >= param->min && value <= param->max &&
        (!param->integer || value == floor(value)))
        return true;
    char range[80] = "";
    if (isfinite(param->min) && isfinite(param->max))
        snprintf(range, sizeof range, " from %.10g to %.10g", param->min, param->max);
    else if (isfinite(param->min))
        snprintf(range, sizeof range, " of at least %.10g", param->min);
    else if (isfinite(param->max))
        snprintf(range, sizeof range, " of at most %.10g", param->max);
    fail(failure, FAIL_BAD_REQUEST,
         "The parameter %s cannot be %.10g. Allowed is a %s number%s; the default is %.10g.",
         param->name, value, param->integer ? "whole" : "finite", range, param->default_value);
    blame_parameter(failure, param->name);
    return false;
}

/* After a fault prob goes on with the default, so that it never sees an impossible value. */
static double host_param(ivp_problem *p, const ivp_parameter *declared)
{
    struct loader *loader = loader_of(p);
    struct problem_info *info = loader->info;
    const char *name = declared->name ? declared->name : "";
    const struct param_info *known = known_parameter(info, name);
    if (known)
        return known->value;
    if (!*name || strlen(name) >= NAME_BYTES || info->param_count == MAX_PARAMETERS) {
        fail(loader->failure, FAIL_INVALID_PROBLEM,
             "A problem may have %d parameters, each with a name of 1 to %d characters.",
             MAX_PARAMETERS, NAME_BYTES - 1);
        return declared->value;
    }

    if (!info->params)
        info->params = ARENA_NEW(loader->arena, struct param_info, MAX_PARAMETERS);
    struct param_info *param = &info->params[info->param_count++];
    bool bounded = declared->min != 0 || declared->max != 0;
    copy_text(param->name, sizeof param->name, name);
    copy_text(param->meaning, sizeof param->meaning, declared->meaning);
    param->value = param->default_value = declared->value;
    param->min = bounded ? declared->min : -INFINITY;
    param->max = bounded ? declared->max : INFINITY;
    param->integer = declared->integer;

    const struct param_value *given = given_value(loader->request, name);
    if (given && !loader->failure->code && check_value(param, given->value, loader->failure)) {
        param->value = given->value;
        info->default_params &= param->value == param->default_value;
    }
    return param->value;
}

static void *host_alloc(ivp_problem *p, size_t count, size_t size)
{
    return arena_alloc(loader_of(p)->arena, count, size);
}

static void host_refuse(ivp_problem *p, const char *reason)
{
    struct loader *loader = loader_of(p);
    if (loader->failure->code)
        return;
    fail_field(loader->failure, "params", "%s", reason ? reason : "The parameters are refused.");
    if (loader->request->param_count == 1)
        blame_parameter(loader->failure, loader->request->params[0].name);
}

static bool check_all_known(const struct loader *loader)
{
    const struct problem_info *info = loader->info;
    for (int k = 0; k < loader->request->param_count; k++) {
        const char *name = loader->request->params[k].name;
        if (known_parameter(info, name))
            continue;
        char allowed[480] = "";
        size_t length = 0;
        for (int j = 0; j < info->param_count && length < sizeof allowed; j++)
            length += snprintf(allowed + length, sizeof allowed - length, "%s%s (default %.10g)",
                               j ? ", " : "", info->params[j].name, info->params[j].default_value);
        fail(loader->failure, FAIL_BAD_REQUEST, "The problem has no parameter %s. %s%s.", name,
             length ? "Its parameters are: " : "It takes no parameters", allowed);
        blame_parameter(loader->failure, name);
        return false;
    }
    return true;
}

/* The declaration. */

static bool declare(const struct load_request *request, struct arena *arena,
                    struct problem *problem, struct failure *failure)
{
    struct loader *loader = ARENA_NEW(arena, struct loader, 1);
    *loader = (struct loader){
        {host_param, host_alloc, host_refuse}, request, arena, &problem->info, failure};
    problem->warnings.count = 0;
    problem->info = (struct problem_info){.default_params = true};
    problem->def = (ivp_problem){.host = &loader->host,
                                 .tend = NAN,
                                 .mljac = IVP_FULL,
                                 .mujac = IVP_FULL,
                                 .mlmas = IVP_FULL,
                                 .mumas = IVP_FULL};
    request->prob(&problem->def);
    if (failure->code)
        return false;
    if (problem->def.host != &loader->host)
        return fail(failure, FAIL_INVALID_PROBLEM,
                    "prob overwrites *p as a whole, which loses its defaults: a Jacobian would "
                    "count as diagonal, for one. Set the fields one by one, as in p->neqn = 2, "
                    "with no memset and no assignment to *p.");
    return check_all_known(loader) && declaration_normalize(problem, request, arena, failure);
}

static bool declares_ladder(const ivp_ladder *ladder)
{
    return ladder->steps_per_decade != DEFAULT_LADDER.steps_per_decade ||
           ladder->m_max != DEFAULT_LADDER.m_max ||
           ladder->first_exponent != DEFAULT_LADDER.first_exponent || ladder->atol != 0 ||
           ladder->atol_per_rtol != 0 || ladder->h0 != 0 || ladder->h0_per_rtol != 0;
}

/* The test set keeps these rules in its drivers, by name, so its own files do not carry them. */
static void adopt_builtin_rules(const struct load_request *request, struct arena *arena,
                                ivp_problem *p)
{
    const struct builtin *builtin = catalogue_find(p->name);
    if (!builtin || builtin->prob == request->prob)
        return;
    struct problem *original = ARENA_NEW(arena, struct problem, 1);
    struct failure ignored = {0};
    if (!declare(&(struct load_request){.prob = builtin->prob}, arena, original, &ignored) ||
        original->def.neqn != p->neqn)
        return;
    const ivp_problem *rules = &original->def;
    if (p->nscd == 0 && !p->scd_absolute) {
        p->nscd = rules->nscd;
        p->scd_components = rules->scd_components;
        p->scd_absolute = rules->scd_absolute;
    }
    if (!declares_ladder(&p->ladder))
        p->ladder = rules->ladder;
    if (p->nuntested == 0 && p->type == rules->type &&
        memcmp(p->index, rules->index, p->neqn * sizeof *p->index) == 0) {
        p->nuntested = rules->nuntested;
        p->untested = rules->untested;
        p->untested_tolerance = rules->untested_tolerance;
    }
    p->index_as_declared |= rules->index_as_declared;
    p->jeval_approximate |= rules->jeval_approximate;
}

/* The description. */

static void describe_index(const ivp_problem *p, struct arena *arena, struct problem_info *info)
{
    if (p->type == IVP_ODE)
        return;
    bool *untested = ARENA_NEW(arena, bool, p->neqn);
    for (int k = 0; k < p->nuntested; k++)
        untested[p->untested[k] - 1] = true;
    info->max_index = info->max_tested_index = 1;
    for (int i = 0; i < p->neqn; i++) {
        if (p->index[i] > info->max_index)
            info->max_index = p->index[i];
        if (p->index[i] > info->max_tested_index && !(untested[i] && p->index[i] == 2))
            info->max_tested_index = p->index[i];
    }
}

static void describe_components(struct problem *problem, struct arena *arena)
{
    const ivp_problem *p = &problem->def;
    struct problem_info *info = &problem->info;
    if ((p->names || p->name_of) && p->neqn <= MAX_NAMED_COMPONENTS) {
        info->name_count = p->neqn;
        info->names = ARENA_NEW(arena, struct component_name, p->neqn);
        for (int i = 0; i < p->neqn; i++)
            info->names[i] = problem_component_name(problem, i);
    }
    int first_few = p->neqn < DEFAULT_PLOT_COUNT ? p->neqn : DEFAULT_PLOT_COUNT;
    info->plot_count = p->nplot ? p->nplot : first_few;
    info->plot = ARENA_NEW(arena, int, info->plot_count);
    for (int k = 0; k < info->plot_count; k++)
        info->plot[k] = p->nplot ? p->plot[k] : k + 1;
}

static void describe(struct problem *problem, struct arena *arena)
{
    const ivp_problem *p = &problem->def;
    struct problem_info *info = &problem->info;
    copy_text(info->name, sizeof info->name, p->name);
    copy_text(info->title, sizeof info->title, p->title ? p->title : p->name);
    copy_text(info->time_name, sizeof info->time_name, p->time_name ? p->time_name : "t");
    info->type = p->type;
    info->neqn = p->neqn;
    info->t0 = p->t0;
    info->tend = p->tend;
    info->ndisc = p->ndisc;
    info->nevents = p->nevents;
    info->mljac = p->mljac;
    info->mujac = p->mujac;
    info->mlmas = p->mlmas;
    info->mumas = p->mumas;
    info->has_jacobian = p->jeval;
    info->has_reference = p->solut;
    info->scd_absolute = p->scd_absolute;
    info->ladder = p->ladder;
    describe_index(p, arena, info);
    describe_components(problem, arena);
}

static bool load(const struct load_request *request, struct arena *arena, struct problem *problem,
                 struct failure *failure)
{
    if (!declare(request, arena, problem, failure))
        return false;
    adopt_builtin_rules(request, arena, &problem->def);
    if (!problem->info.default_params && !problem->def.solut_any_params)
        problem->def.solut = NULL;
    describe(problem, arena);
    return true;
}

bool problem_load(const struct load_request *request, struct arena *arena, struct problem *problem,
                  struct failure *failure)
{
    jmp_buf on_exhaustion, *outer = arena->on_exhaustion;
    *failure = (struct failure){0};
    arena->on_exhaustion = &on_exhaustion;
    if (setjmp(on_exhaustion) == 0)
        load(request, arena, problem, failure);
    else
        fail(failure, FAIL_MEMORY_LIMIT,
             "The problem asks for more memory than a run may have. Make it smaller.");
    arena->on_exhaustion = outer;
    return failure->code == FAIL_NONE;
}

struct component_name problem_component_name(const struct problem *problem, int i)
{
    const ivp_problem *p = &problem->def;
    struct component_name name = {{0}};
    if (p->names)
        copy_text(name.text, sizeof name.text, p->names[i]);
    else if (p->name_of)
        p->name_of(i, name.text, sizeof name.text);
    name.text[sizeof name.text - 1] = '\0';
    if (!name.text[0])
        snprintf(name.text, sizeof name.text, "y%d", i + 1);
    return name;
}
