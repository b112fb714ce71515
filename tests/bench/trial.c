#include "tests/bench/trial.h"

#include "solvers/solve.h"

#include <stdio.h>
#include <sys/time.h>
#include <time.h>

static void on_timer(int signal_number)
{
    peer_context.out_of_time = 1;
}

static void set_timer(double seconds)
{
    struct itimerval timer = {.it_value = {(long)seconds, (long)(fmod(seconds, 1) * 1e6)}};
    signal(SIGVTALRM, on_timer);
    setitimer(ITIMER_VIRTUAL, &timer, NULL);
    peer_context.out_of_time = 0;
}

static double cpu_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

static struct trial run_ours(struct bench_problem *bench, const char *solver, double rtol,
                             struct arena *arena)
{
    struct solve_request request = {.problem = bench->problem,
                                    .options = solve_defaults(),
                                    .interrupt = &peer_context.out_of_time};
    snprintf(request.options.solver, sizeof request.options.solver, "%s", solver);
    request.options.rtol = rtol;
    request.options.plot_count = 0;
    request.options.reference = bench->reference;
    request.options.reference_count = bench->n;
    struct solve_result result;
    solve_problem(&request, arena, &result);
    return (struct trial){.finished = result.status == RUN_OK,
                          .mescd = result.mescd,
                          .seconds = result.stats.cpu_seconds};
}

static struct peer_run set_up(struct bench_problem *bench, double rtol, struct arena *arena)
{
    const ivp_ladder *ladder = &bench->problem->info.ladder;
    int n = bench->n;
    struct peer_run run = {.bench = bench,
                           .h0 = ladder->h0 > 0 ? ladder->h0 : ladder->h0_per_rtol * rtol,
                           .y = arena_copy(arena, bench->y0, n, sizeof(double)),
                           .yp = arena_copy(arena, bench->yp0, n, sizeof(double)),
                           .rtol = ARENA_NEW(arena, double, n),
                           .atol = ARENA_NEW(arena, double, n)};
    for (int i = 0; i < n; i++) {
        run.rtol[i] = rtol;
        run.atol[i] = ladder->atol > 0            ? ladder->atol
                      : ladder->atol_per_rtol > 0 ? ladder->atol_per_rtol * rtol
                                                  : rtol;
    }
    if (bench->def->settolerances)
        bench->def->settolerances(n, run.rtol, run.atol);
    return run;
}

static bool integrate_intervals(const struct peer *peer, struct peer_run *run)
{
    const ivp_problem *def = run->bench->def;
    if (setjmp(peer_context.abandon))
        return false;
    for (int k = 0; k <= def->ndisc; k++) {
        run->t = k ? def->tdisc[k - 1] : def->t0;
        run->tend = k < def->ndisc ? def->tdisc[k] : def->tend;
        if (def->type == IVP_ODE)
            peer_f(run->t, run->y, run->y, run->yp);
        if (!peer->integrate(run))
            return false;
        arena_release(run->arena);
    }
    return true;
}

static double mescd_of(const struct peer_run *run)
{
    const double *reference = run->bench->reference;
    double worst = 1e-16;
    for (int i = 0; i < run->bench->n; i++) {
        double error =
            fabs(run->y[i] - reference[i]) / (run->atol[i] / run->rtol[i] + fabs(reference[i]));
        worst = isnan(error) ? INFINITY : fmax(worst, error);
    }
    return -log10(worst);
}

static struct trial run_peer(struct bench_problem *bench, const struct peer *peer, double rtol,
                             struct arena *arena)
{
    struct arena work = {0};
    struct peer_run run = set_up(bench, rtol, arena);
    run.arena = &work;
    peer_context.run = &run;
    double start = cpu_clock();
    struct trial trial = {.finished = integrate_intervals(peer, &run)};
    trial.seconds = cpu_clock() - start;
    trial.mescd = mescd_of(&run);
    arena_release(&work);
    peer_context.run = NULL;
    return trial;
}

struct trial trial_run(struct bench_problem *bench, struct entrant entrant, double rtol,
                       double limit_seconds)
{
    struct arena arena = {0};
    set_timer(limit_seconds);
    struct trial trial = entrant.peer ? run_peer(bench, entrant.peer, rtol, &arena)
                                      : run_ours(bench, entrant.name, rtol, &arena);
    trial.timed_out = peer_context.out_of_time;
    set_timer(0);
    arena_release(&arena);
    return trial;
}
