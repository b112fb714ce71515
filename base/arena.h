/* Memory that is released all at once. */
#ifndef BASE_ARENA_H
#define BASE_ARENA_H

#include <setjmp.h>
#include <stddef.h>

/* A zeroed arena is empty and ready for use. */
struct arena {
    struct arena_block *blocks;
    struct arena_cleanup *cleanups;
    char *next, *end;
    jmp_buf *on_exhaustion; /* where arena_alloc jumps when memory runs out; null aborts */
};

/* Zeroed memory, aligned for vector loads. Never returns null. */
void *arena_alloc(struct arena *arena, size_t count, size_t size);
void *arena_copy(struct arena *arena, const void *source, size_t count, size_t size);

/* For callers whose library ran out of memory: leaves as arena_alloc would. */
_Noreturn void arena_exhausted(struct arena *arena);

/* Has arena_release call cleanup(object), the latest first. */
void arena_defer(struct arena *arena, void (*cleanup)(void *), void *object);

void arena_release(struct arena *arena);

#define ARENA_NEW(arena, type, count) ((type *)arena_alloc(arena, (size_t)(count), sizeof(type)))

#endif
