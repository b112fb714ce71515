/* Times auto and our named solvers beside the established ones, at equal accuracy.
 *
 * Each solver climbs a ladder of tolerances. Its time for a level of accuracy is that of its
 * fastest run that reaches the level. The fastest runs are then repeated in turn, and their medians
 * are compared. See docs/speed.md.
 *
 * Usage: bench [--quick | --unseen] [--ours A,B] [--json FILE] [PROBLEM...] */
#include "problems/catalogue.h"
#include "solvers/solver_info.h"
#include "tests/bench/trial.h"
#include "tests/bench/unseen.h"

#include <getopt.h>
#include <jansson.h>
#include <limits.h>
#include <malloc.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LEVELS = 2, MOST_ENTRANTS = 32, RUNGS_PER_DECADE = 4, RUNGS = 49, MOST_ROUNDS = 15 };

static const double LOOSEST_RTOL = 0.1;
static const double LONGEST_RUN_SECONDS = 20;
static const double HOPELESS = 60; /* times auto's time */

/* mescd 4 and 7, except where the reference or every peer falls short of that. */
static const struct contest {
    const char *problem;
    double levels[LEVELS];
    bool quick;
    int positions; /* see struct bench_problem */
} contests[] = {
    {"hires", {4, 7}, true, 0},    {"pollu", {4, 7}, true, 0},   {"ringmod", {4, 7}, false, 0},
    {"medakzo", {4, 7}, true, 0},  {"emep", {4, 7}, false, 0},   {"plei", {4, 7}, true, 14},
    {"beam", {3, 4}, false, 40},   {"vdpol", {4, 7}, true, 0},   {"vdpolm", {4, 7}, true, 0},
    {"orego", {4, 7}, true, 0},    {"rober", {4, 7}, true, 0},   {"e5", {4, 7}, true, 0},
    {"chemakzo", {4, 7}, true, 0}, {"andrews", {3, 4}, true, 7}, {"transamp", {4, 7}, true, 0},
    {"pump", {4, 7}, true, 0},     {"tba", {3, 4}, false, 0},    {"caraxis", {4, 7}, true, 4},
    {"fekete", {4, 7}, false, 0},  {"crank", {2, 4}, false, 7},  {"water", {4, 7}, true, 0},
    {"nand", {4, 7}, true, 0},     {"wheel", {4, 7}, false, 0},  {"flowmol", {4, 7}, true, 0},
};

/* An entrant's fastest run for one level. */
struct best {
    double rtol; /* 0 if it never reached the level */
    double seconds;
    double samples[MOST_ROUNDS];
};

struct standing {
    struct entrant entrant;
    struct best best[LEVELS];
};

struct race {
    const struct contest *contest;
    struct bench_problem bench;
    struct standing standings[MOST_ENTRANTS]; /* auto is the first */
    int count;
};

static const struct standing *fastest_peer(const struct race *race, int level)
{
    const struct standing *fastest = NULL;
    for (const struct standing *s = race->standings; s < race->standings + race->count; s++)
        if (s->entrant.peer && s->best[level].rtol > 0 &&
            (!fastest || s->best[level].seconds < fastest->best[level].seconds))
            fastest = s;
    return fastest;
}

/* A run that takes this long cannot matter. The two Radau codes are compared with each other, so
 * they get longer. */
static double patience(const struct race *race, const struct standing *standing)
{
    const struct standing *peer = fastest_peer(race, LEVELS - 1);
    const struct best *ours = &race->standings[0].best[LEVELS - 1];
    double limit = LONGEST_RUN_SECONDS;
    if (peer && !strcasestr(standing->entrant.name, "radau5"))
        limit = (standing->entrant.peer ? 2 : 5) * peer->best[LEVELS - 1].seconds;
    else if (ours->rtol > 0)
        limit = HOPELESS * ours->seconds;
    return fmin(limit + 0.01, LONGEST_RUN_SECONDS);
}

/* The least of a few repeats, where they are cheap. */
static struct trial steady_trial(struct race *race, const struct standing *standing, double rtol)
{
    double limit = patience(race, standing);
    struct trial trial = trial_run(&race->bench, standing->entrant, rtol, limit);
    for (int repeat = 0; repeat < 4 && trial.finished && trial.seconds < 1e-3; repeat++)
        trial.seconds =
            fmin(trial.seconds, trial_run(&race->bench, standing->entrant, rtol, limit).seconds);
    return trial;
}

static void climb(struct race *race, struct standing *standing)
{
    const struct best *tight = &standing->best[LEVELS - 1];
    int timeouts = 0, rungs_beyond = 0;
    for (int rung = 0; rung < RUNGS && timeouts < 3 && rungs_beyond < 2; rung++) {
        double rtol = LOOSEST_RTOL * pow(10, -(double)rung / RUNGS_PER_DECADE);
        struct trial trial = steady_trial(race, standing, rtol);
        /* While runs are quicker than the best so far, one of them may yet reach the level. */
        rungs_beyond += tight->rtol > 0 && !(trial.finished && trial.seconds < tight->seconds);
        /* At loose tolerances a solver may lose its way and crawl, so the ladder goes on. */
        timeouts = trial.timed_out ? timeouts + (rtol < 1e-4) : 0;
        if (trial.timed_out)
            rung += RUNGS_PER_DECADE / 2;
        for (int level = 0; level < LEVELS && trial.finished; level++) {
            struct best *best = &standing->best[level];
            if (trial.mescd >= race->contest->levels[level] &&
                (best->rtol == 0 || trial.seconds < best->seconds))
                *best = (struct best){.rtol = rtol, .seconds = trial.seconds};
        }
    }
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static int rounds_for(const struct best *best)
{
    return best->rtol == 0 ? 0 : best->seconds > 1 ? 1 : best->seconds > 0.03 ? 3 : MOST_ROUNDS;
}

static void retime(struct race *race, int level)
{
    for (int round = 0; round < MOST_ROUNDS; round++)
        for (struct standing *s = race->standings; s < race->standings + race->count; s++) {
            struct best *best = &s->best[level];
            if (round < rounds_for(best))
                best->samples[round] = steady_trial(race, s, best->rtol).seconds;
        }
    for (struct standing *s = race->standings; s < race->standings + race->count; s++) {
        struct best *best = &s->best[level];
        int rounds = rounds_for(best);
        qsort(best->samples, rounds, sizeof(double), ascending);
        best->seconds = best->samples[rounds / 2];
    }
}

static void enter(struct race *race, const char *ours)
{
    race->standings[race->count++].entrant.name = "auto";
    const struct peer *families[] = {desolve_peers, sundials_peers};
    for (int f = 0; f < 2; f++)
        for (const struct peer *peer = families[f]; peer->name; peer++)
            if (peer->fits(&race->bench))
                race->standings[race->count++].entrant = (struct entrant){peer->name, peer};
    char *names = arena_copy(race->bench.system.arena, ours, strlen(ours) + 1, 1);
    for (char *name = strsep(&names, ","); name; name = strsep(&names, ",")) {
        const struct solver_info *solver = solver_info_find(name);
        struct failure unfit;
        if (solver && race->count < MOST_ENTRANTS &&
            solver_fits(solver, &race->bench.problem->info, &unfit))
            race->standings[race->count++].entrant.name = solver->name;
    }
}

static json_t *seconds_or_null(const struct standing *standing, int level)
{
    return standing && standing->best[level].rtol > 0 ? json_real(standing->best[level].seconds)
                                                      : json_null();
}

static double seconds_in(const json_t *solvers, const char *solver)
{
    const json_t *entry = json_object_get(solvers, solver);
    return entry ? json_real_value(json_object_get(entry, "seconds")) : NAN;
}

/* A solver that is entered in two forms is listed by the faster. */
static json_t *row_of(const struct race *race, int level)
{
    const struct standing *peer = fastest_peer(race, level);
    json_t *all = json_object();
    for (const struct standing *s = race->standings; s < race->standings + race->count; s++)
        if (s->best[level].rtol > 0 && !(seconds_in(all, s->entrant.name) < s->best[level].seconds))
            json_object_set_new(all, s->entrant.name,
                                json_pack("{sf sf}", "seconds", s->best[level].seconds, "rtol",
                                          s->best[level].rtol));
    return json_pack("{ss sf ss? so so so}", "problem", race->contest->problem, "level",
                     race->contest->levels[level], "peer", peer ? peer->entrant.name : NULL,
                     "peer_seconds", seconds_or_null(peer, level), "auto_seconds",
                     seconds_or_null(race->standings, level), "solvers", all);
}

static double seconds_of(const json_t *row, const char *solver)
{
    return seconds_in(json_object_get(row, "solvers"), solver ? solver : "");
}

static const char *peer_of(const json_t *row)
{
    return json_string_value(json_object_get(row, "peer"));
}

static void print_row(const json_t *row)
{
    const char *peer = peer_of(row);
    printf("| %s | %g | %s | %.3g | %.3g | %.2f | %.2f |\n",
           json_string_value(json_object_get(row, "problem")),
           json_real_value(json_object_get(row, "level")), peer ? peer : "none",
           1e3 * seconds_of(row, peer), 1e3 * seconds_of(row, "auto"),
           seconds_of(row, peer) / seconds_of(row, "auto"),
           seconds_of(row, "deSolve RADAU5") / seconds_of(row, "radau5"));
    fflush(stdout);
}

static void run_contest(const struct contest *contest, const struct builtin *source,
                        const char *ours, json_t *rows)
{
    struct arena arena = {0};
    struct problem problem;
    struct failure failure;
    struct load_request request = {.prob = source->prob};
    if (!problem_load(&request, &arena, &problem, &failure)) {
        fprintf(stderr, "%s: %s\n", contest->problem, failure.message);
        exit(1);
    }
    struct race *race = ARENA_NEW(&arena, struct race, 1);
    race->contest = contest;
    bench_problem_prepare(&race->bench, &problem, &arena);
    race->bench.positions = contest->positions;
    race->bench.reference = final_values(&problem, &arena);
    if (!race->bench.reference) {
        fprintf(stderr, "%s has no reference.\n", contest->problem);
        exit(1);
    }
    enter(race, ours);
    for (int s = 0; s < race->count; s++)
        climb(race, &race->standings[s]);
    for (int level = 0; level < LEVELS; level++) {
        retime(race, level);
        json_array_append_new(rows, row_of(race, level));
        print_row(json_array_get(rows, json_array_size(rows) - 1));
    }
    arena_release(&arena);
}

/* A rival of null is each row's fastest peer. */
static void print_summary(const json_t *rows, const char *ours, const char *rival)
{
    int count = 0, losses = 0;
    double logs = 0;
    for (size_t r = 0; r < json_array_size(rows); r++) {
        const json_t *row = json_array_get(rows, r);
        double theirs = seconds_of(row, rival ? rival : peer_of(row));
        double ratio = theirs / seconds_of(row, ours);
        losses += !isnan(theirs) && !(ratio > 1);
        count += !isnan(ratio);
        logs += isnan(ratio) ? 0 : log(ratio);
    }
    if (count)
        printf("%s is %.2f times as fast as %s over %d rows (geometric mean), and loses %d.\n",
               ours, exp(logs / count), rival ? rival : "the best peer", count, losses);
}

static bool is_chosen(const struct contest *contest, bool quick, char **names)
{
    for (char **name = names; *name; name++)
        if (strcmp(*name, contest->problem) == 0)
            return true;
    return !*names && (contest->quick || !quick);
}

int main(int argc, char **argv)
{
    static const struct option options[] = {{"quick", no_argument, NULL, 'q'},
                                            {"unseen", no_argument, NULL, 'u'},
                                            {"ours", required_argument, NULL, 'o'},
                                            {"json", required_argument, NULL, 'j'},
                                            {NULL, 0, NULL, 0}};
    const char *ours = "radau5", *path = NULL;
    bool quick = false, unseen = false;
    for (int option; (option = getopt_long(argc, argv, "", options, NULL)) != -1;) {
        if (option == '?')
            return 2;
        quick = quick || option == 'q';
        unseen = unseen || option == 'u';
        ours = option == 'o' ? optarg : ours;
        path = option == 'j' ? optarg : path;
    }
    /* Memory that went back to the kernel would add page faults to whichever solver ran next. */
    mallopt(M_TRIM_THRESHOLD, INT_MAX);
    mallopt(M_MMAP_MAX, 0);
    if (!desolve_load()) {
        fputs("deSolve is missing: install r-cran-desolve.\n", stderr);
        return 1;
    }

    puts("| Problem | mescd | Best peer | Peer, ms | auto, ms | Peer / auto | RADAU5 / radau5 |\n"
         "|---|---|---|---|---|---|---|");
    json_t *rows = json_array();
    for (size_t c = 0; !unseen && c < sizeof contests / sizeof *contests; c++)
        if (is_chosen(&contests[c], quick, argv + optind))
            run_contest(&contests[c], catalogue_find(contests[c].problem), ours, rows);
    for (int k = 0; unseen && k < UNSEEN_COUNT; k++) {
        const struct builtin *source = &unseen_problems[k];
        struct contest contest = {source->name, {4, 7}, true, 0};
        if (is_chosen(&contest, quick, argv + optind))
            run_contest(&contest, source, ours, rows);
    }
    puts("");
    print_summary(rows, "auto", NULL);
    print_summary(rows, "radau5", "deSolve RADAU5");
    json_t *report = json_pack("{so}", "rows", rows);
    int status = path && json_dump_file(report, path, JSON_INDENT(1)) != 0;
    json_decref(report);
    return status;
}
