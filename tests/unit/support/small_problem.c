#include "tests/unit/support/small_problem.h"

static struct small_problem current;

static void init(int neqn, double t, double *y, double *yprime)
{
    for (int i = 0; i < neqn; i++) {
        y[i] = i < SMALL ? current.y0[i] : 0;
        yprime[i] = i < SMALL ? current.yp0[i] : 0;
    }
}

static void describe(ivp_problem *p)
{
    p->type = current.type;
    p->neqn = current.neqn;
    p->t0 = current.t0;
    p->tend = current.tend;
    p->init = init;
    p->feval = current.feval;
    p->jeval = current.jeval;
    p->meval = current.meval;
    p->index = current.neqn <= SMALL ? current.index : NULL;
    if (current.band) {
        p->mljac = current.band->lower;
        p->mujac = current.band->upper;
    }
    p->inconsistent = current.inconsistent;
    p->ndisc = current.ndisc;
    p->tdisc = current.tdisc;
    p->nevents = current.nevents;
    p->geval = current.geval;
    p->settolerances = current.settolerances;
    p->solut = current.solut;
    if (current.adjust)
        current.adjust(p);
}

prob_function *small_prob(const struct small_problem *problem)
{
    current = *problem;
    return describe;
}

const struct problem *load_small(const struct small_problem *problem)
{
    return load_prob(small_prob(problem), NULL);
}

const struct solve_result *solve_small(const struct small_problem *problem,
                                       struct solve_options options)
{
    return solve_loaded(load_small(problem), options);
}
