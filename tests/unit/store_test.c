#include "uploads/store.h"

#include <ftw.h>
#include <glib.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/unit/support/check.h"

enum { QUOTA_ITEMS = 10, WRITERS = 4 };

static char *directory;
static struct store *store;
static struct arena arena;
static struct failure failure;

static struct store *open_replica(void)
{
    return store_open(directory, QUOTA_ITEMS * STORE_BLOCK_BYTES, &failure);
}

static int set_up(void **state)
{
    directory = g_dir_make_tmp("ivplab-store-XXXXXX", NULL);
    store = open_replica();
    return !store;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    return remove(path);
}

static int tear_down(void **state)
{
    store_close(store);
    arena_release(&arena);
    int status = nftw(directory, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
    g_free(directory);
    return status;
}

static const char *path_of(const char *folder, const char *name)
{
    char *path = g_build_filename(directory, folder, name, NULL);
    arena_defer(&arena, g_free, path);
    return path;
}

static bool put_text(const char *text, struct store_id *id)
{
    return store_put(store, STORE_RUN, (struct store_item){text, strlen(text)}, id, &failure);
}

static enum failure_code get_code(enum store_kind kind, const char *id)
{
    struct store_item item;
    return store_get(store, kind, id, &arena, &item, &failure) ? FAIL_NONE : failure.code;
}

static bool put_number(struct store *replica, int number, struct store_id *id)
{
    struct failure ignored;
    struct store_item item = {(const char *)&number, sizeof number};
    return store_put(replica, STORE_UPLOAD, item, id, &ignored);
}

static void test_format_and_round_trip(void **state)
{
    struct store_id id;
    struct store_item item = {"a\0b", 3};
    assert_true(store_put(store, STORE_RUN, item, &id, &failure));
    /* printf 'ivplab 1 run\na\0b' | sha256sum */
    assert_string_equal(id.text, "1ea691be075d7e84abf3ab6f24974abe");
    store_close(store);
    store = open_replica();
    assert_true(store_get(store, STORE_RUN, id.text, &arena, &item, &failure));
    assert_int_equal(item.size, 3);
    assert_memory_equal(item.bytes, "a\0b", 4);
    assert_int_equal(get_code(STORE_UPLOAD, id.text), FAIL_NOT_FOUND);
}

static void test_ids_are_validated(void **state)
{
    struct store_id id;
    assert_true(put_text("run", &id));
    g_autofree char *sideways = g_strconcat("../runs/", id.text, NULL);
    g_autofree char *longer = g_strconcat(id.text, "/", NULL);
    const char *ids[] = {"", "../usage", sideways, longer, id.text + 1};
    for (int i = 0; i < COUNT(ids); i++) {
        assert_false(store_id_valid(ids[i]));
        assert_int_equal(get_code(STORE_RUN, ids[i]), FAIL_NOT_FOUND);
    }
}

static void test_damage_is_found_and_mended(void **state)
{
    const char *damaged[] = {"", "ivplab 1 run\nru", "ivplab 1 run\nrum", "ivplab 2 run\nrun"};
    for (int i = 0; i < COUNT(damaged); i++) {
        struct store_id id;
        assert_true(put_text("run", &id));
        assert_int_equal(get_code(STORE_RUN, id.text), FAIL_NONE);
        assert_true(g_file_set_contents(path_of("runs", id.text), damaged[i], -1, NULL));
        assert_int_equal(get_code(STORE_RUN, id.text), FAIL_INTERNAL);
    }
}

static void *fill_from_a_replica(void *first)
{
    struct store *replica = open_replica();
    struct store_id id;
    int *count = first;
    int start = *count;
    *count = 0;
    for (int number = start; number < start + QUOTA_ITEMS; number++)
        *count += put_number(replica, number, &id);
    store_close(replica);
    return NULL;
}

static void test_replicas_share_the_quota_and_never_evict(void **state)
{
    struct store_id oldest, id;
    assert_true(put_text("oldest", &oldest));
    GThread *threads[WRITERS];
    int counts[WRITERS], stored = 1;
    for (int i = 0; i < WRITERS; i++) {
        counts[i] = 100 * i;
        threads[i] = g_thread_new(NULL, fill_from_a_replica, &counts[i]);
    }
    for (int i = 0; i < WRITERS; i++) {
        g_thread_join(threads[i]);
        stored += counts[i];
    }
    assert_int_equal(stored, QUOTA_ITEMS);
    assert_int_equal(store_used_bytes(store), QUOTA_ITEMS * STORE_BLOCK_BYTES);
    assert_false(put_text("newest", &id));
    assert_int_equal(failure.code, FAIL_STORAGE_FULL);
    assert_int_equal(get_code(STORE_RUN, oldest.text), FAIL_NONE);
    assert_true(put_text("oldest", &id));

    assert_int_equal(unlink(path_of("runs", oldest.text)), 0);
    store_close(store);
    store = open_replica();
    assert_true(put_text("newest", &id));
}

static const char long_text[] = "A run that is longer than the limit on the size of a file.";

static void limit_file_size(rlim_t bytes)
{
    struct rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    limit.rlim_cur = MIN(bytes, limit.rlim_max);
    setrlimit(RLIMIT_FSIZE, &limit);
}

static void test_full_disk_leaves_nothing(void **state)
{
    struct store_id id;
    signal(SIGXFSZ, SIG_IGN);
    limit_file_size(32);
    bool stored = put_text(long_text, &id);
    limit_file_size(RLIM_INFINITY);
    assert_false(stored);
    assert_int_equal(failure.code, FAIL_STORAGE_FULL);
    assert_int_equal(get_code(STORE_RUN, id.text), FAIL_NOT_FOUND);
    assert_int_equal(access(path_of("", "incoming.tmp"), F_OK), -1);
    assert_int_equal(store_used_bytes(store), 0);
}

static void kill_self(int number)
{
    raise(SIGKILL);
}

static void test_kill_in_mid_write(void **state)
{
    struct store_id id;
    pid_t writer = fork();
    if (writer == 0) {
        signal(SIGXFSZ, kill_self);
        limit_file_size(32);
        _exit(put_text(long_text, &id));
    }
    int status = 0;
    waitpid(writer, &status, 0);
    assert_true(WIFSIGNALED(status));
    assert_int_equal(access(path_of("", "incoming.tmp"), F_OK), 0);
    store_close(open_replica());
    assert_int_equal(access(path_of("", "incoming.tmp"), F_OK), -1);
    assert_true(put_text(long_text, &id));
    assert_int_equal(get_code(STORE_RUN, id.text), FAIL_NONE);
    assert_int_equal(store_used_bytes(store), STORE_BLOCK_BYTES);
}

int main(void)
{
#define STORE_TEST(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)
    const struct CMUnitTest tests[] = {
        STORE_TEST(test_format_and_round_trip),
        STORE_TEST(test_ids_are_validated),
        STORE_TEST(test_damage_is_found_and_mended),
        STORE_TEST(test_replicas_share_the_quota_and_never_evict),
        STORE_TEST(test_full_disk_leaves_nothing),
        STORE_TEST(test_kill_in_mid_write),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
