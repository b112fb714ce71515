#include "problems/matlab/linked.h"

#include "problems/fortran.h"

#include <mex.h>
#include <string.h>

/* minterface sets this to prob, to a built-in's function, or to fortran_prob. */
#ifndef LINKED_PROB
#define LINKED_PROB prob
#endif
void LINKED_PROB(ivp_problem *p); // NOLINT(readability-redundant-declaration)

enum { MAX_EQUATIONS = 10000000, MAX_RESTARTS = 1000000 };

#define FORTRAN_ROUTINES(X)                                                                        \
    X(pidate_)                                                                                     \
    X(prob_) X(init_) X(settolerances_) X(setoutput_) X(feval_) X(jeval_) X(meval_) X(solut_)

/* Weak, so that an absent routine is null; hidden, so that it is not taken from another MEX file.
 */
#define X(symbol) __attribute__((weak, visibility("hidden"))) void symbol(void);
FORTRAN_ROUTINES(X)
#undef X

static void *find_routine(void *handle, const char *name)
{
    (void)handle;
#define X(symbol)                                                                                  \
    if (strcmp(name, #symbol) == 0)                                                                \
        return symbol;
    FORTRAN_ROUTINES(X)
#undef X
    return NULL;
}

static struct arena arena;
static struct problem problem;
static bool loaded;
static struct param_value params[MAX_PARAMETERS];
static int param_count;

static void unload(void)
{
    arena_release(&arena);
    fortran_unbind();
    loaded = false;
}

void linked_choose(struct param_choice choice)
{
    bool same = choice.count == param_count;
    for (int i = 0; i < choice.count; i++) {
        same = same && strcmp(params[i].name, choice.values[i].name) == 0 &&
               params[i].value == choice.values[i].value;
        params[i] = choice.values[i];
    }
    param_count = choice.count;
    if (!same)
        unload();
}

const struct problem *linked_problem(void)
{
    if (loaded)
        return &problem;
    struct fortran_library library = {
        .find = find_routine, .max_equations = MAX_EQUATIONS, .max_restarts = MAX_RESTARTS};
    struct load_request request = {.prob = LINKED_PROB,
                                   .param_count = param_count,
                                   .params = params,
                                   .max_equations = MAX_EQUATIONS,
                                   .max_restarts = MAX_RESTARTS};
    struct failure failure = {0};
    loaded = (request.prob != fortran_prob || fortran_bind(&library, &failure)) &&
             problem_load(&request, &arena, &problem, &failure);
    if (!loaded) {
        unload();
        mexErrMsgIdAndTxt("ivplab:problem", "%s", failure.message);
    }
    mexAtExit(unload);
    for (int i = 0; i < problem.warnings.count; i++)
        mexWarnMsgIdAndTxt("ivplab:problem", "%s", problem.warnings.items[i].message);
    return &problem;
}
