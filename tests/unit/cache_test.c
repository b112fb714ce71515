/* The cache of compiled files. */
#include "sandbox/pool/cache.h"

#include <string.h>

#include "tests/unit/support/check.h"

enum { IMAGE_BYTES = 100000 };

/* Asks for a source, and on a miss "compiles" it to an image full of its first letter. */
static enum cache_answer obtain(struct cache *cache, const char *text, enum failure_code outcome)
{
    static char image[IMAGE_BYTES];
    memset(image, text[0], sizeof image);
    struct cache_key key = cache_key_of(&(struct compile_task){.source = {text, strlen(text)}});
    struct arena arena = {0};
    struct compilation compilation = {.reply = {.failure.code = outcome}};
    enum cache_answer answer = cache_claim(cache, &key, &arena, &compilation);
    if (answer == CACHE_HIT)
        assert_memory_equal(compilation.reply.image.bytes, image, sizeof image);
    compilation.reply.image = (struct image){.bytes = image, .size = sizeof image};
    if (answer == CACHE_MISS)
        cache_settle(cache, &key, &compilation);
    arena_release(&arena);
    return answer;
}

static void the_least_recently_used_file_goes_first(void **state)
{
    struct cache *cache = cache_new(5 * IMAGE_BYTES / 2);
    static const char *const sources[] = {"a", "b", "a", "c", "a", "b", "c"};
    for (int i = 0; i < COUNT(sources); i++)
        assert_int_equal(obtain(cache, sources[i], FAIL_NONE),
                         i == 2 || i == 4 ? CACHE_HIT : CACHE_MISS);
    assert_int_equal(cache_hits(cache), 2);
    cache_free(cache);
}

static void failures_and_oversized_files_are_not_kept(void **state)
{
    struct cache *roomy = cache_new(10L * IMAGE_BYTES), *tiny = cache_new(IMAGE_BYTES / 2);
    for (int i = 0; i < 2; i++) {
        assert_int_equal(obtain(roomy, "a", FAIL_TIME_LIMIT), CACHE_MISS);
        assert_int_equal(obtain(tiny, "a", FAIL_NONE), CACHE_MISS);
    }
    cache_free(roomy);
    cache_free(tiny);
}

static void one_source_is_compiled_by_one_caller_for_each_route(void **state)
{
    struct cache *cache = cache_new(IMAGE_BYTES);
    const struct compile_task tasks[] = {{.source = {"a", 1}},
                                         {.source = {"a", 1, LANGUAGE_FORTRAN_FIXED}},
                                         {.source = {"a", 1}, .compiler = COMPILER_GCC},
                                         {.source = {"a", 1}, .is_solver = true}};
    for (int i = 0; i < COUNT(tasks); i++) {
        struct cache_key key = cache_key_of(&tasks[i]);
        assert_int_equal(cache_claim(cache, &key, NULL, NULL), CACHE_MISS);
    }
    assert_int_equal(obtain(cache, "a", FAIL_NONE), CACHE_PENDING);
    cache_free(cache);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_least_recently_used_file_goes_first),
        cmocka_unit_test(failures_and_oversized_files_are_not_kept),
        cmocka_unit_test(one_source_is_compiled_by_one_caller_for_each_route),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
