/* Writes real replies of workers into the current folder, as seeds for reply_fuzz.c.
 * Usage: record_replies PROBLEM... */
#include "sandbox/pool.h"
#include "sandbox/wire/wire.h"

#include <fcntl.h>
#include <glib.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static bool record(struct pool *pool, const struct job *job)
{
    struct arena arena = {0};
    struct job_reply reply;
    pool_run(pool, job, (struct job_ticket){.watch_fd = -1}, &arena, &reply);
    g_strlcpy(reply.info.title, "<canary>", sizeof reply.info.title);
    g_autofree char *name = g_strdup_printf("%s-%ld.reply", job->builtin, job->options.max_steps);
    int fd = creat(name, 0644);
    bool written = fd >= 0 && wire_write_reply(fd, &reply);
    close(fd);
    arena_release(&arena);
    return written;
}

static bool record_compilation(void)
{
    struct compile_reply reply = {.diagnostic_count = 1,
                                  .diagnostics = {{SEVERITY_ERROR, 3, "<canary> is undeclared"}}};
    fail(&reply.failure, FAIL_COMPILE_ERROR, "Line 3: <canary> is undeclared.");
    int fd = creat("compilation.reply", 0644);
    bool written = fd >= 0 && wire_write_compile_reply(fd, &reply);
    close(fd);
    return written;
}

int main(int argc, char **argv)
{
    struct pool_settings settings = pool_defaults();
    struct failure failure = {0};
    struct pool *pool = pool_start(&settings, &failure);
    if (!pool) {
        fprintf(stderr, "%s\n", failure.message);
        return EXIT_FAILURE;
    }
    bool written = record_compilation();
    for (int i = 1; i < argc; i++) {
        struct job job = {.kind = JOB_RUN, .options = solve_defaults()};
        g_strlcpy(job.builtin, argv[i], sizeof job.builtin);
        job.options.plot_points = 16;
        job.options.t_out_count = 1;
        job.options.t_out = &(double){0.01};
        job.options.verify = i % 2;
        written = record(pool, &job) && written;
        job.options.max_steps = 3;
        written = record(pool, &job) && written;
    }
    pool_stop(pool);
    return written ? EXIT_SUCCESS : EXIT_FAILURE;
}
