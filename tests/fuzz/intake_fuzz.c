/* An uploaded file. The first byte chooses its name, its declared language and its role. */
#include "sandbox/compile/tcc_guards.h"
#include "tests/fuzz/fuzz.h"
#include "uploads/intake.h"

static int count_lines(const struct source *source)
{
    int count = 0;
    for (size_t i = 0; i < source->size; i++)
        count += source->text[i] == '\n';
    return count;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const names[] = {NULL, "a.c", "a.f", "a.f90"};
    static const char *const languages[] = {NULL, NULL, "c", "fortran"};
    if (size == 0)
        return 0;
    struct upload upload = {.bytes = (const char *)data + 1,
                            .size = size - 1,
                            .field = "source",
                            .file_name = names[data[0] & 3],
                            .language = languages[data[0] >> 2 & 3],
                            .is_solver = data[0] & 16};
    struct arena arena = {0};
    struct intake intake;
    if (!intake_read(&upload, &arena, &intake)) {
        g_assert(intake.failure.code && intake.failure.message[0]);
    } else {
        const struct source *source = &intake.source;
        g_assert(source->size && g_utf8_validate_len(source->text, source->size, NULL));
        g_assert(!memchr(source->text, '\r', source->size));
        if (source->language == LANGUAGE_C) {
            struct source guarded = add_tcc_guards(source, &arena);
            g_assert(count_lines(&guarded) >= count_lines(source));
        }
    }
    arena_release(&arena);
    return 0;
}
