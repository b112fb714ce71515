#include "server/service.h"

#include <stdio.h>
#include <string.h>
#include <sys/utsname.h>

static void name_machine(char *name, size_t size)
{
    struct utsname system;
    g_strlcpy(name, uname(&system) == 0 ? system.machine : "unknown", size);
    FILE *file = fopen("/proc/cpuinfo", "re");
    if (!file)
        return;
    char line[256];
    while (fgets(line, sizeof line, file))
        if (g_str_has_prefix(line, "model name") && strchr(line, ':')) {
            g_strlcpy(name, g_strstrip(strchr(line, ':') + 1), size);
            break;
        }
    fclose(file);
}

bool service_start(struct service *service, const struct settings *settings,
                   struct failure *failure)
{
    *service = (struct service){.settings = *settings};
    service->pool = pool_start(&settings->pool, failure);
    if (!service->pool)
        return false;
    g_mutex_init(&service->store_lock);
    name_machine(service->machine, sizeof service->machine);
    builtins_list(&service->builtins);
    return true;
}

void service_stop(struct service *service)
{
    pool_stop(service->pool);
    if (service->store)
        store_close(service->store);
    g_mutex_clear(&service->store_lock);
    arena_release(&service->builtins.arena);
}

struct store *service_store(struct service *service, struct failure *failure)
{
    g_mutex_lock(&service->store_lock);
    if (!service->store) {
        const struct settings *settings = &service->settings;
        g_autofree char *folder =
            g_strdup(settings->data_dir) ?: g_build_filename(g_get_user_data_dir(), "ivplab", NULL);
        service->store = store_open(folder, (uint64_t)settings->store_mb << 20, failure);
    }
    struct store *store = service->store;
    g_mutex_unlock(&service->store_lock);
    return store;
}

bool service_takes_uploads(struct service *service, struct failure *failure)
{
    if (service->settings.no_uploads)
        return fail(failure, FAIL_FORBIDDEN,
                    "This server takes no uploads. Choose a built-in problem and solver.");
    struct pool_status status = pool_status(service->pool);
    if (!status.uploads)
        return fail(failure, FAIL_UNAVAILABLE,
                    "This server takes no uploads, since it cannot confine a compiler: %s",
                    status.why_no_uploads);
    return true;
}
