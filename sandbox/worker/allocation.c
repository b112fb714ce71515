#include "sandbox/worker/allocation.h"

#include <malloc.h>

// NOLINTBEGIN(bugprone-reserved-identifier): names of the C library and the linker
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *memory, size_t size);
extern const char __executable_start[], etext[];
// NOLINTEND(bugprone-reserved-identifier)

static void (*on_failure)(void);
static bool has_failed;

void allocation_tune(void)
{
    mallopt(M_TOP_PAD, 0);
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    mallopt(M_TRIM_THRESHOLD, 16 << 20);
}

void allocation_watch(void (*handler)(void))
{
    on_failure = handler;
}

bool allocation_has_failed(void)
{
    return has_failed;
}

static void *checked(void *memory, size_t size, const char *caller)
{
    if (memory || size == 0)
        return memory;
    has_failed = true;
    if (on_failure && (caller < __executable_start || caller >= etext))
        on_failure();
    return NULL;
}

void *malloc(size_t size)
{
    return checked(__libc_malloc(size), size, __builtin_return_address(0));
}

void *calloc(size_t count, size_t size)
{
    return checked(__libc_calloc(count, size), size, __builtin_return_address(0));
}

void *realloc(void *memory, size_t size)
{
    return checked(__libc_realloc(memory, size), size, __builtin_return_address(0));
}
