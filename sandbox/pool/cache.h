/* Compiled files by the hash of their source, in the server's memory, where no job can reach them.
 * The least recently used go first. Every function may be called from any thread. */
#ifndef SANDBOX_POOL_CACHE_H
#define SANDBOX_POOL_CACHE_H

#include "sandbox/wire/wire.h"

struct cache_key {
    char hex[65];
};

struct compilation {
    struct compile_reply reply;
    struct diagnostic fallback_reason; /* why tcc or f2c was passed over; empty if it was not */
};

enum cache_answer {
    CACHE_HIT,
    CACHE_MISS,   /* the caller is to compile, and must then call cache_settle */
    CACHE_PENDING /* another thread is still compiling it: ask again */
};

struct cache *cache_new(size_t max_bytes);
void cache_free(struct cache *cache);

struct cache_key cache_key_of(const struct compile_task *task);

/* Waits briefly for a pending compilation. On a hit the image is copied into the arena. */
enum cache_answer cache_claim(struct cache *cache, const struct cache_key *key, struct arena *arena,
                              struct compilation *compilation);

/* Keeps a copy if the compilation succeeded and fits. */
void cache_settle(struct cache *cache, const struct cache_key *key,
                  const struct compilation *compilation);

long cache_hits(struct cache *cache);

#endif
