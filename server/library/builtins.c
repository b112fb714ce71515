#include "server/library/builtins.h"

#include "server/request/spelling.h"

#include <glib.h>
#include <stdio.h>
#include <string.h>

static const char FOLDER[] = "problems/builtin/";

static bool is_builtin_source(const struct embedded_file *file)
{
    return g_str_has_prefix(file->path, FOLDER) && g_str_has_suffix(file->path, ".c");
}

void builtins_list(struct builtins *builtins)
{
    int count = 0;
    for (const struct embedded_file *file = embedded_files; file->path; file++)
        count += is_builtin_source(file);
    *builtins = (struct builtins){0};
    builtins->items = ARENA_NEW(&builtins->arena, struct builtin, count);

    for (const struct embedded_file *file = embedded_files; file->path; file++) {
        if (!is_builtin_source(file))
            continue;
        struct builtin *builtin = &builtins->items[builtins->count++];
        const char *name = file->path + strlen(FOLDER);
        snprintf(builtin->name, sizeof builtin->name, "%.*s", (int)strcspn(name, "."), name);
        g_autofree char *path = g_strconcat(FOLDER, builtin->name, ".md", NULL);
        const struct embedded_file *description = embedded_find(path);
        builtin->source = file;
        builtin->description = description ? description->data : "";
    }
}

void builtins_describe(struct builtins *builtins, struct pool *pool)
{
    for (struct builtin *builtin = builtins->items; builtin < builtins->items + builtins->count;
         builtin++) {
        struct job job = {.kind = JOB_DESCRIBE, .options = solve_defaults()};
        g_strlcpy(job.builtin, builtin->name, sizeof job.builtin);
        struct job_reply reply;
        pool_run(pool, &job, (struct job_ticket){.watch_fd = -1}, &builtins->arena, &reply);
        if (reply.has_info && !reply.result.failure.code)
            builtin->info = arena_copy(&builtins->arena, &reply.info, 1, sizeof reply.info);
        else
            fprintf(stderr, "ivplab: %s is not listed: %s\n", builtin->name,
                    reply.result.failure.message);
    }
}

const struct builtin *builtins_find(const struct builtins *builtins, const char *name,
                                    struct failure *failure)
{
    for (int i = 0; i < builtins->count; i++)
        if (g_ascii_strcasecmp(builtins->items[i].name, name) == 0)
            return &builtins->items[i];

    struct spelling spelling = {.typed = name};
    for (int i = 0; i < builtins->count; i++)
        spelling_offer(&spelling, builtins->items[i].name);
    fail(failure, FAIL_UNKNOWN_PROBLEM,
         "There is no built-in problem \"%.48s\". Did you mean %s? `ivplab list` and /problems "
         "name them all.",
         name, spelling.nearest);
    g_strlcpy(failure->field, "problem", sizeof failure->field);
    return NULL;
}
