#include "sandbox/pool/cache.h"

#include <glib.h>
#include <stdatomic.h>

enum { PENDING_WAIT_US = 50000 };

struct entry {
    struct cache_key key;
    bool pending;
    GList use; /* its place in the order of use */
    struct compilation compilation;
};

struct cache {
    GMutex lock;
    GCond settled;
    GHashTable *entries;
    GQueue by_use; /* the settled entries, latest first */
    size_t bytes, max_bytes;
    atomic_long hits;
};

static void free_entry(void *data)
{
    struct entry *entry = data;
    g_free((char *)entry->compilation.reply.image.bytes);
    g_free(entry);
}

struct cache *cache_new(size_t max_bytes)
{
    struct cache *cache = g_new0(struct cache, 1);
    g_mutex_init(&cache->lock);
    g_cond_init(&cache->settled);
    cache->entries = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, free_entry);
    cache->max_bytes = max_bytes;
    return cache;
}

void cache_free(struct cache *cache)
{
    g_hash_table_unref(cache->entries);
    g_cond_clear(&cache->settled);
    g_mutex_clear(&cache->lock);
    g_free(cache);
}

struct cache_key cache_key_of(const struct compile_task *task)
{
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_SHA256);
    const guchar route[] = {task->source.language, task->compiler, task->is_solver};
    g_checksum_update(checksum, route, sizeof route);
    g_checksum_update(checksum, (const guchar *)task->source.text, (gssize)task->source.size);
    struct cache_key key;
    g_strlcpy(key.hex, g_checksum_get_string(checksum), sizeof key.hex);
    return key;
}

enum cache_answer cache_claim(struct cache *cache, const struct cache_key *key, struct arena *arena,
                              struct compilation *compilation)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&cache->lock);
    struct entry *entry = g_hash_table_lookup(cache->entries, key->hex);
    if (!entry) {
        entry = g_new(struct entry, 1);
        *entry = (struct entry){.key = *key, .pending = true, .use.data = entry};
        g_hash_table_insert(cache->entries, entry->key.hex, entry);
        return CACHE_MISS;
    }
    if (entry->pending) {
        g_cond_wait_until(&cache->settled, &cache->lock, g_get_monotonic_time() + PENDING_WAIT_US);
        return CACHE_PENDING;
    }
    g_queue_unlink(&cache->by_use, &entry->use);
    g_queue_push_head_link(&cache->by_use, &entry->use);
    *compilation = entry->compilation;
    struct image *image = &compilation->reply.image;
    image->bytes = arena_copy(arena, image->bytes, image->size, 1);
    cache->hits++;
    return CACHE_HIT;
}

static size_t cost(const struct compilation *compilation)
{
    return sizeof(struct entry) + compilation->reply.image.size;
}

static void evict_oldest(struct cache *cache)
{
    struct entry *entry = g_queue_pop_tail_link(&cache->by_use)->data;
    cache->bytes -= cost(&entry->compilation);
    g_hash_table_remove(cache->entries, entry->key.hex);
}

void cache_settle(struct cache *cache, const struct cache_key *key,
                  const struct compilation *compilation)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&cache->lock);
    g_cond_broadcast(&cache->settled);
    if (compilation->reply.failure.code != FAIL_NONE || cost(compilation) > cache->max_bytes) {
        g_hash_table_remove(cache->entries, key->hex);
        return;
    }
    cache->bytes += cost(compilation);
    while (cache->bytes > cache->max_bytes)
        evict_oldest(cache);
    struct entry *entry = g_hash_table_lookup(cache->entries, key->hex);
    entry->pending = false;
    entry->compilation = *compilation;
    struct image *image = &entry->compilation.reply.image;
    image->bytes = g_memdup2(image->bytes, image->size);
    g_queue_push_head_link(&cache->by_use, &entry->use);
}

long cache_hits(struct cache *cache)
{
    return cache->hits;
}
