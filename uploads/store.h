/* Keeps uploads and saved runs as immutable files named by their hash.
 * Any number of threads and of replicas may use one directory at once.
 *
 * Format 1:
 *     uploads/ID, runs/ID   One item: the line "ivplab 1 KIND\n", where KIND is "upload" or "run",
 *                           and then the item's bytes. ID is the first 128 bits of the SHA-256 of
 *                           the whole file, in lower-case hexadecimal.
 *     usage                 The bytes that the items take, in decimal. Writers hold flock on it.
 *                           It is only a cache, and is counted anew when missing or in doubt.
 *     incoming.tmp          The item being written. It is renamed once it is on the disk, so one
 *                           that the holder of the lock finds was left by a killed writer.
 *
 * Nothing is ever evicted. An operator may delete items at any time. */
#ifndef UPLOADS_STORE_H
#define UPLOADS_STORE_H

#include "base/arena.h"
#include "base/failure.h"

#include <stdint.h>

enum store_kind { STORE_UPLOAD, STORE_RUN };

enum {
    STORE_ID_LENGTH = 32,
    STORE_BLOCK_BYTES = 4096, /* an item counts against the quota in whole blocks */
    STORE_MAX_ITEM_BYTES = 256 << 20
};

struct store_id {
    char text[STORE_ID_LENGTH + 1];
};

struct store_item {
    const char *bytes; /* followed by a NUL that size leaves out */
    size_t size;
};

/* Creates the directory if need be. Null, with a failure, if it cannot be opened. */
struct store *store_open(const char *directory, uint64_t quota_bytes, struct failure *failure);
void store_close(struct store *store);

/* Whether the text has the form of an id. No built-in problem's name has. */
bool store_id_valid(const char *text);

/* On success the item is on the disk. The same bytes give the same id, and storing them again
 * succeeds even when the store is full. Fails with storage_full, too_large, busy or unavailable,
 * and then leaves nothing behind. */
bool store_put(struct store *store, enum store_kind kind, struct store_item item,
               struct store_id *id, struct failure *failure);

/* Takes any text as the id. The bytes live in the arena. Fails with not_found, or with internal
 * for an item that is damaged or unreadable. */
bool store_get(struct store *store, enum store_kind kind, const char *id, struct arena *arena,
               struct store_item *item, struct failure *failure);

/* What the items of all replicas take of the quota, as of the latest write. */
uint64_t store_used_bytes(struct store *store);

#endif
