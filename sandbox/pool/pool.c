#include "sandbox/pool.h"

#include "sandbox/pool/queue.h"
#include "sandbox/pool/stages.h"

#include <glib.h>
#include <string.h>

/* Further workers start when they are first needed, so that a large machine idles lightly. */
enum { EAGER_WORKERS = 4 };

struct pool {
    struct pool_settings settings;
    struct worker_recipe recipe;
    struct greeting jail; /* as the first worker found it */
    struct worker *workers;
    struct queue *queue;
    struct cache *cache;
    atomic_long jobs;
};

struct pool_settings pool_defaults(void)
{
    /* One more than the processors, so that long runs on all of them leave room for a short one. */
    return (struct pool_settings){.workers = (int)g_get_num_processors() + 1,
                                  .max_queued = 128,
                                  .cache_mb = 16,
                                  .limits = {.cpu_seconds = 20,
                                             .compile_seconds = 20,
                                             .memory_mb = 1024,
                                             .compile_memory_mb = 1024,
                                             .max_equations = 100000,
                                             .max_restarts = 10000,
                                             .max_output_bytes = 64 << 10}};
}

static bool check_settings(const struct pool_settings *settings, struct failure *failure)
{
    const struct job_limits *limits = &settings->limits;
    if (settings->workers > 0 && settings->max_queued >= 0 && settings->cache_mb >= 0 &&
        limits->cpu_seconds > 0 && limits->compile_seconds > 0 && limits->memory_mb > 0 &&
        limits->compile_memory_mb > 0 && limits->max_equations > 0 && limits->max_restarts >= 0 &&
        limits->max_output_bytes >= 0)
        return true;
    return fail(failure, FAIL_BAD_REQUEST,
                "The number of workers and the limits must be positive.");
}

static bool choose_layers(struct worker_recipe *recipe, const char *disabled,
                          struct failure *failure)
{
    recipe->namespaces = recipe->landlock = true;
    g_auto(GStrv) names = g_strsplit(disabled ? disabled : "", ",", -1);
    for (char **name = names; *name; name++) {
        if (strcmp(*name, "namespaces") == 0)
            recipe->namespaces = false;
        else if (strcmp(*name, "landlock") == 0)
            recipe->landlock = false;
        else
            return fail(failure, FAIL_BAD_REQUEST,
                        "The layers that can be disabled are namespaces and landlock, not %s.",
                        *name);
    }
    return true;
}

/* The first worker finds out what the host allows. The others are held to the same. */
static bool start_workers(struct pool *pool, struct failure *failure)
{
    struct worker *first = &pool->workers[0];
    bool started = worker_start(first, &pool->jail, failure);
    if (pool->recipe.namespaces && !(started && pool->jail.can_compile)) {
        worker_stop(first);
        pool->recipe.namespaces = false;
        *failure = (struct failure){0};
        started = worker_start(first, &pool->jail, failure);
    }
    for (int i = 1; started && i < MIN(pool->settings.workers, EAGER_WORKERS); i++)
        started = worker_start(&pool->workers[i], &(struct greeting){0}, failure);
    return started;
}

struct pool *pool_start(const struct pool_settings *settings, struct failure *failure)
{
    if (!check_settings(settings, failure))
        return NULL;
    struct pool *pool = g_new0(struct pool, 1);
    pool->settings = *settings;
    pool->queue = queue_new(settings->workers, settings->max_queued);
    pool->cache = cache_new((size_t)settings->cache_mb << 20);
    pool->workers = g_new0(struct worker, settings->workers);
    for (int i = 0; i < settings->workers; i++)
        pool->workers[i].recipe = &pool->recipe;
    pool->recipe.program = worker_find_program(failure);
    if (pool->recipe.program && choose_layers(&pool->recipe, settings->disabled_layers, failure) &&
        start_workers(pool, failure))
        return pool;
    pool_stop(pool);
    return NULL;
}

void pool_run(struct pool *pool, const struct job *job, struct job_ticket ticket,
              struct arena *arena, struct job_reply *reply)
{
    wire_blank_reply(job, reply);
    struct failure *failure = &reply->result.failure;
    if ((job->problem.size || job->solver.size) && !pool->jail.can_compile) {
        fail(failure, FAIL_UNAVAILABLE,
             "This server takes no uploads, and solves built-in problems only. %s",
             pool->jail.reason);
        return;
    }
    int slot = queue_acquire(pool->queue, ticket, job->in_series, failure);
    if (slot < 0)
        return;
    struct assignment assignment = {.job = job,
                                    .limits = &pool->settings.limits,
                                    .worker = &pool->workers[slot],
                                    .cache = pool->cache,
                                    .watch_fd = ticket.watch_fd,
                                    .arena = arena,
                                    .reply = reply};
    struct image problem, solver;
    if (has_hung_up(ticket.watch_fd))
        fail_cancelled(failure);
    else if (stage_compile(&assignment, false, &problem) &&
             stage_compile(&assignment, true, &solver))
        stage_run(&assignment, &problem, &solver);
    pool->jobs++;
    queue_release(pool->queue, slot);
}

struct pool_status pool_status(struct pool *pool)
{
    struct queue_load load = queue_load(pool->queue);
    for (int slot = 0; slot < pool->settings.workers; slot++)
        if (queue_try_acquire(pool->queue, slot)) {
            worker_check(&pool->workers[slot]);
            queue_release(pool->queue, slot);
        }
    struct pool_status status = {.seccomp = true,
                                 .landlock = pool->jail.landlock,
                                 .namespaces = pool->jail.namespaces,
                                 .unprivileged_user = pool->jail.unprivileged_user,
                                 .uploads = pool->jail.can_compile,
                                 .workers = pool->settings.workers,
                                 .busy = load.busy,
                                 .queued = load.waiting,
                                 .jobs = pool->jobs,
                                 .worker_restarts = pool->recipe.restarts,
                                 .cache_hits = cache_hits(pool->cache)};
    g_strlcpy(status.why_no_uploads, pool->jail.reason, sizeof status.why_no_uploads);
    return status;
}

void pool_stop(struct pool *pool)
{
    queue_close(pool->queue);
    for (int i = 0; i < pool->settings.workers; i++)
        worker_stop(&pool->workers[i]);
    cache_free(pool->cache);
    g_free(pool->workers);
    g_free(pool->recipe.program);
    g_free(pool);
}
