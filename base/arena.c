#include "base/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { ALIGNMENT = 32, SHARED_BLOCK_BYTES = 16384, LARGEST_SHARED_BYTES = 4096 };

#ifdef __SANITIZE_ADDRESS__
enum { SHARE_BLOCKS = 0 }; /* a block each lets the sanitizer see overruns */
#else
enum { SHARE_BLOCKS = 1 };
#endif

struct arena_block {
    struct arena_block *previous;
};

struct arena_cleanup {
    struct arena_cleanup *previous;
    void (*cleanup)(void *);
    void *object;
};

_Noreturn void arena_exhausted(struct arena *arena)
{
    if (arena->on_exhaustion)
        longjmp(*arena->on_exhaustion, 1);
    abort();
}

/* Links a block from the C library into the arena, and returns its aligned payload. */
static char *adopt(struct arena *arena, struct arena_block *block)
{
    if (!block)
        arena_exhausted(arena);
    block->previous = arena->blocks;
    arena->blocks = block;
    return (char *)block + ALIGNMENT - (uintptr_t)block % ALIGNMENT;
}

void *arena_alloc(struct arena *arena, size_t count, size_t size)
{
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2)
        arena_exhausted(arena);
    if (!SHARE_BLOCKS || bytes > LARGEST_SHARED_BYTES)
        return adopt(arena, calloc(1, bytes + ALIGNMENT));

    bytes = (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (!arena->next || bytes > (size_t)(arena->end - arena->next)) {
        arena->next = adopt(arena, malloc(SHARED_BLOCK_BYTES + ALIGNMENT));
        arena->end = arena->next + SHARED_BLOCK_BYTES;
    }
    char *memory = arena->next;
    arena->next += bytes;
    return memset(memory, 0, bytes);
}

void *arena_copy(struct arena *arena, const void *source, size_t count, size_t size)
{
    void *copy = arena_alloc(arena, count, size);
    return count ? memcpy(copy, source, count * size) : copy;
}

void arena_defer(struct arena *arena, void (*cleanup)(void *), void *object)
{
    struct arena_cleanup *entry = ARENA_NEW(arena, struct arena_cleanup, 1);
    *entry = (struct arena_cleanup){arena->cleanups, cleanup, object};
    arena->cleanups = entry;
}

void arena_release(struct arena *arena)
{
    for (struct arena_cleanup *entry = arena->cleanups; entry; entry = entry->previous)
        entry->cleanup(entry->object);
    while (arena->blocks) {
        struct arena_block *block = arena->blocks;
        arena->blocks = block->previous;
        free(block);
    }
    *arena = (struct arena){0};
}
