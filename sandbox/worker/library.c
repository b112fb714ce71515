#include "sandbox/worker/library.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

static volatile int awaited_fd = -1;

bool library_stage(struct library *library, const char *role, const struct image *image,
                   struct failure *failure)
{
    *library = (struct library){.role = role, .fd = -1};
    if (image->size == 0)
        return true;
    library->fd = memfd_create(role, MFD_ALLOW_SEALING);
    if (library->fd < 0 || !write_fully(library->fd, image->bytes, image->size) ||
        fcntl(library->fd, F_ADD_SEALS, F_SEAL_GROW) || lseek(library->fd, 0, SEEK_SET))
        return fail(failure, FAIL_INTERNAL, "The compiled %s could not be put in memory: %s.", role,
                    strerror(errno));
    return true;
}

bool library_load(struct library *library, int memory_mb, struct failure *failure)
{
    char name[32];
    snprintf(name, sizeof name, "/%s", library->role);
    awaited_fd = library->fd;
    library->handle = dlopen(name, RTLD_NOW | RTLD_LOCAL);
    if (library->handle)
        return true;
    const char *reason = dlerror();
    if (strstr(reason, "failed to map") || strstr(reason, "cannot map"))
        return fail(failure, FAIL_MEMORY_LIMIT,
                    "The static arrays of the %s do not fit in the memory limit of %d MB. Make "
                    "them smaller.",
                    library->role, memory_mb);
    return fail(failure, FAIL_COMPILE_ERROR, "The compiled %s cannot be loaded (%s).",
                library->role, reason + (reason[0] == '/'));
}

void *library_find(void *handle, const char *symbol)
{
    return dlsym(handle, symbol);
}

bool library_answer_call(int number, const long *arguments, long *answer)
{
    if (number == SYS_openat && awaited_fd >= 0) {
        *answer = awaited_fd;
        awaited_fd = -1;
        return true;
    }
    /* The C library's fstat, which a filter cannot tell from a look at a path. */
    if (number == SYS_newfstatat && (arguments[3] & AT_EMPTY_PATH)) {
        *answer = syscall(SYS_fstat, arguments[0], arguments[2]) ? -errno : 0;
        return true;
    }
    return false;
}
