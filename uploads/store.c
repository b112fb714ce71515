#include "uploads/store.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LOCK_WAIT_US = 10000000, LOCK_POLL_US = 1000, RECOUNT_PAUSE_US = 5000000 };
enum { USAGE_DIGITS = 20, MAX_HEADER_BYTES = 32 };

static const char USAGE[] = "usage", INCOMING[] = "incoming.tmp";

static const struct {
    const char *folder, *header, *noun;
} kinds[] = {
    [STORE_UPLOAD] = {"uploads", "ivplab 1 upload\n", "upload"},
    [STORE_RUN] = {"runs", "ivplab 1 run\n", "saved run"},
};

struct store {
    int directory;
    uint64_t quota_bytes;
    GMutex writing;       /* so that one thread at a time polls for the replicas' lock */
    gint64 counted_at_us; /* 0 until this process has counted the items */
};

struct item_path {
    char text[16 + STORE_ID_LENGTH];
};

static struct item_path item_path(enum store_kind kind, const char *id)
{
    struct item_path path;
    snprintf(path.text, sizeof path.text, "%s/%s", kinds[kind].folder, id);
    return path;
}

static struct store_id item_id(enum store_kind kind, struct store_item item)
{
    struct store_id id;
    GChecksum *checksum = g_checksum_new(G_CHECKSUM_SHA256);
    g_checksum_update(checksum, (const guchar *)kinds[kind].header, -1);
    g_checksum_update(checksum, (const guchar *)item.bytes, (gssize)item.size);
    g_strlcpy(id.text, g_checksum_get_string(checksum), sizeof id.text);
    g_checksum_free(checksum);
    return id;
}

bool store_id_valid(const char *text)
{
    return strspn(text, "0123456789abcdef") == STORE_ID_LENGTH && !text[STORE_ID_LENGTH];
}

/* Reading. */

static bool read_file(int file, struct arena *arena, struct store_item *content)
{
    struct stat status;
    if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode) ||
        status.st_size > STORE_MAX_ITEM_BYTES + MAX_HEADER_BYTES)
        return false;
    size_t size = (size_t)status.st_size;
    char *bytes = arena_alloc(arena, size + 1, 1);
    for (size_t done = 0; done < size;) {
        ssize_t count = TEMP_FAILURE_RETRY(read(file, bytes + done, size - done));
        if (count <= 0)
            return false;
        done += (size_t)count;
    }
    *content = (struct store_item){bytes, size};
    return true;
}

bool store_get(struct store *store, enum store_kind kind, const char *id, struct arena *arena,
               struct store_item *item, struct failure *failure)
{
    const char *noun = kinds[kind].noun;
    if (!store_id_valid(id))
        return fail(failure, FAIL_NOT_FOUND,
                    "There is no such %s: an id has %d digits from 0-9 and a-f. Check that it was "
                    "copied whole.",
                    noun, STORE_ID_LENGTH);
    int file = openat(store->directory, item_path(kind, id).text,
                      O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (file < 0 && errno == ENOENT)
        return fail(failure, FAIL_NOT_FOUND, "There is no %s %s on this server.", noun, id);
    if (file < 0)
        return fail(failure, FAIL_INTERNAL, "The %s %s cannot be read: %s.", noun, id,
                    g_strerror(errno));
    struct store_item content = {0};
    bool complete = read_file(file, arena, &content);
    close(file);

    if (complete && g_str_has_prefix(content.bytes, kinds[kind].header)) {
        size_t header_size = strlen(kinds[kind].header);
        *item = (struct store_item){content.bytes + header_size, content.size - header_size};
        if (strcmp(item_id(kind, *item).text, id) == 0)
            return true;
    }
    *item = (struct store_item){0};
    return fail(failure, FAIL_INTERNAL,
                "The %s %s is damaged on the server's disk, or was written by a later release. "
                "Store it again.",
                noun, id);
}

static bool holds(struct store *store, enum store_kind kind, const char *id)
{
    struct arena arena = {0};
    struct store_item item;
    struct failure failure;
    bool sound = store_get(store, kind, id, &arena, &item, &failure);
    arena_release(&arena);
    return sound;
}

/* The quota. */

static uint64_t whole_blocks(uint64_t bytes)
{
    return (bytes + STORE_BLOCK_BYTES - 1) / STORE_BLOCK_BYTES * STORE_BLOCK_BYTES;
}

static uint64_t charge_of_file(int directory, const char *path)
{
    struct stat status;
    bool exists = fstatat(directory, path, &status, AT_SYMLINK_NOFOLLOW) == 0;
    return exists ? whole_blocks((uint64_t)status.st_size) : 0;
}

static uint64_t count_usage(const struct store *store)
{
    uint64_t used = 0;
    for (size_t kind = 0; kind < G_N_ELEMENTS(kinds); kind++) {
        int folder = openat(store->directory, kinds[kind].folder, O_DIRECTORY | O_CLOEXEC);
        DIR *listing = folder < 0 ? NULL : fdopendir(folder);
        if (!listing) {
            if (folder >= 0)
                close(folder);
            continue;
        }
        for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing))
            if (store_id_valid(entry->d_name))
                used += charge_of_file(folder, entry->d_name);
        closedir(listing);
    }
    return used;
}

static bool read_usage(int ledger, uint64_t *used)
{
    char text[USAGE_DIGITS + 1] = {0};
    guint64 value = 0;
    if (pread(ledger, text, USAGE_DIGITS, 0) != USAGE_DIGITS ||
        !g_ascii_string_to_unsigned(text, 10, 0, G_MAXINT64, &value, NULL))
        return false;
    *used = value;
    return true;
}

static bool write_usage(int ledger, uint64_t used)
{
    char text[USAGE_DIGITS + 2];
    snprintf(text, sizeof text, "%0*" PRIu64 "\n", USAGE_DIGITS, used);
    errno = ENOSPC; /* the meaning of a short write */
    return pwrite(ledger, text, USAGE_DIGITS + 1, 0) == USAGE_DIGITS + 1;
}

/* The ledger runs high after a kill or a deletion, so a refusal has it checked now and then. */
static uint64_t current_usage(struct store *store, int ledger, uint64_t wanted)
{
    uint64_t used = 0;
    gint64 now = g_get_monotonic_time();
    if (store->counted_at_us && read_usage(ledger, &used) &&
        (used + wanted <= store->quota_bytes || now - store->counted_at_us < RECOUNT_PAUSE_US))
        return used;
    store->counted_at_us = now;
    used = count_usage(store);
    write_usage(ledger, used);
    return used;
}

uint64_t store_used_bytes(struct store *store)
{
    uint64_t used = 0;
    int ledger = openat(store->directory, USAGE, O_RDONLY | O_CLOEXEC | O_NOFOLLOW);
    bool known = ledger >= 0 && read_usage(ledger, &used);
    if (ledger >= 0)
        close(ledger);
    return known ? used : count_usage(store);
}

/* Writing. These leave the cause of a failure in errno. */

static bool close_keeping_errno(int file, bool success)
{
    int cause = errno;
    if (close(file) != 0 && success)
        return false;
    errno = cause;
    return success;
}

/* The usage file, locked until it is closed; or -1. */
static int lock_ledger(const struct store *store, gint64 deadline_us)
{
    int ledger = openat(store->directory, USAGE, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0660);
    if (ledger < 0)
        return -1;
    while (flock(ledger, LOCK_EX | LOCK_NB) != 0) {
        if (errno != EWOULDBLOCK || g_get_monotonic_time() >= deadline_us) {
            close_keeping_errno(ledger, false);
            return -1;
        }
        g_usleep(LOCK_POLL_US);
    }
    unlinkat(store->directory, INCOMING, 0);
    return ledger;
}

static bool write_all(int file, const char *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t count = TEMP_FAILURE_RETRY(write(file, bytes + done, size - done));
        if (count < 0)
            return false;
        done += (size_t)count;
    }
    return true;
}

static bool write_incoming(const struct store *store, enum store_kind kind, struct store_item item)
{
    int file = openat(store->directory, INCOMING, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0640);
    const char *header = kinds[kind].header;
    return file >= 0 && close_keeping_errno(file, write_all(file, header, strlen(header)) &&
                                                      write_all(file, item.bytes, item.size) &&
                                                      fsync(file) == 0);
}

static bool publish_incoming(const struct store *store, enum store_kind kind, const char *id)
{
    if (mkdirat(store->directory, kinds[kind].folder, 0770) == 0)
        fsync(store->directory);
    else if (errno != EEXIST)
        return false;
    int folder = openat(store->directory, kinds[kind].folder, O_DIRECTORY | O_CLOEXEC);
    return folder >= 0 &&
           close_keeping_errno(folder, renameat(store->directory, INCOMING, folder, id) == 0 &&
                                           fsync(folder) == 0);
}

static bool fail_to_write(struct failure *failure, int cause)
{
    if (cause == ENOSPC || cause == EDQUOT || cause == EFBIG)
        return fail(failure, FAIL_STORAGE_FULL,
                    "The server's disk is full, so nothing new can be stored. Keep a copy of your "
                    "own, and tell the operator.");
    if (cause == EWOULDBLOCK)
        return fail(failure, FAIL_BUSY, "The server's storage is busy. Try again shortly.");
    return fail(failure, FAIL_UNAVAILABLE, "The server cannot write to its data directory: %s.",
                g_strerror(cause));
}

static bool put_locked(struct store *store, int ledger, enum store_kind kind,
                       struct store_item item, const char *id, struct failure *failure)
{
    if (holds(store, kind, id)) /* another writer came first */
        return true;
    uint64_t charge = whole_blocks(strlen(kinds[kind].header) + item.size);
    uint64_t damaged = charge_of_file(store->directory, item_path(kind, id).text);
    uint64_t growth = charge - MIN(charge, damaged);
    uint64_t used = current_usage(store, ledger, growth);
    if (growth && used + growth > store->quota_bytes)
        return fail(failure, FAIL_STORAGE_FULL,
                    "The server's storage quota is full, so nothing new can be stored. What was "
                    "stored before stays. Keep a copy of your own, and tell the operator.");

    /* The ledger comes first, so that a kill can only leave it too high. */
    if (write_usage(ledger, used + growth) && write_incoming(store, kind, item) &&
        publish_incoming(store, kind, id))
        return true;
    int cause = errno;
    unlinkat(store->directory, INCOMING, 0);
    write_usage(ledger, used);
    return fail_to_write(failure, cause);
}

bool store_put(struct store *store, enum store_kind kind, struct store_item item,
               struct store_id *id, struct failure *failure)
{
    if (item.size > STORE_MAX_ITEM_BYTES)
        return fail(failure, FAIL_TOO_LARGE, "The %s is too large to store: the limit is %d MiB.",
                    kinds[kind].noun, STORE_MAX_ITEM_BYTES >> 20);
    *id = item_id(kind, item);
    if (holds(store, kind, id->text))
        return true;

    gint64 deadline_us = g_get_monotonic_time() + LOCK_WAIT_US;
    g_mutex_lock(&store->writing);
    int ledger = lock_ledger(store, deadline_us);
    bool stored = ledger >= 0 ? put_locked(store, ledger, kind, item, id->text, failure)
                              : fail_to_write(failure, errno);
    if (ledger >= 0)
        close(ledger);
    g_mutex_unlock(&store->writing);
    return stored;
}

struct store *store_open(const char *directory, uint64_t quota_bytes, struct failure *failure)
{
    int opened =
        g_mkdir_with_parents(directory, 0770) == 0 ? open(directory, O_DIRECTORY | O_CLOEXEC) : -1;
    if (opened < 0) {
        fail(failure, FAIL_UNAVAILABLE, "The data directory %s cannot be opened: %s.", directory,
             g_strerror(errno));
        return NULL;
    }
    struct store *store = g_new0(struct store, 1);
    store->directory = opened;
    store->quota_bytes = quota_bytes;
    g_mutex_init(&store->writing);

    /* Taking the lock clears what a killed writer left. If it is held, the writer is alive. */
    int ledger = faccessat(opened, INCOMING, F_OK, 0) == 0 ? lock_ledger(store, 0) : -1;
    if (ledger >= 0)
        close(ledger);
    return store;
}

void store_close(struct store *store)
{
    if (!store)
        return;
    close(store->directory);
    g_mutex_clear(&store->writing);
    g_free(store);
}
