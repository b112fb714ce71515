/* What all fuzz targets share. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include <glib.h>
#include <stdint.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A copy with a NUL after it and no room beyond, so that an overrun is seen. */
static inline char *terminated(const uint8_t *data, size_t size)
{
    char *text = g_malloc0(size + 1);
    return memcpy(text, data, size);
}

#endif
