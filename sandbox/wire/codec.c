#include "sandbox/wire/codec.h"

#include "sandbox/wire/wire.h"

#include <limits.h>
#include <string.h>

void codec_start_reading(struct codec *codec, const void *bytes, size_t size, struct arena *arena)
{
    codec->failed = false;
    codec->arena = arena;
    codec->input = bytes;
    codec->size = size;
}

void codec_start_writing(struct codec *codec, int fd)
{
    codec_start_reading(codec, NULL, 0, NULL);
    codec->fd = fd;
}

static void flush(struct codec *codec)
{
    codec->failed = codec->failed || !write_fully(codec->fd, codec->buffer, codec->size);
    codec->size = 0;
}

bool codec_finish(struct codec *codec)
{
    if (!codec->arena)
        flush(codec);
    return !codec->failed && codec->size == 0;
}

void codec_require(struct codec *codec, bool condition)
{
    if (codec->arena && !condition)
        codec->failed = true;
}

static void put(struct codec *codec, const void *bytes, size_t size)
{
    if (size > sizeof codec->buffer - codec->size)
        flush(codec);
    if (size > sizeof codec->buffer) {
        codec->failed = codec->failed || !write_fully(codec->fd, bytes, size);
        return;
    }
    memcpy(codec->buffer + codec->size, bytes, size);
    codec->size += size;
}

static void take(struct codec *codec, void *bytes, size_t size)
{
    codec_require(codec, size <= codec->size);
    if (codec->failed) {
        memset(bytes, 0, size);
        return;
    }
    memcpy(bytes, codec->input, size);
    codec->input += size;
    codec->size -= size;
}

void codec_bytes(struct codec *codec, void *bytes, size_t size)
{
    if (size == 0)
        return;
    if (codec->arena)
        take(codec, bytes, size);
    else
        put(codec, bytes, size);
}

void codec_bool(struct codec *codec, bool *value)
{
    unsigned char byte = *value;
    CODEC_NUMBER(codec, byte);
    codec_require(codec, byte <= 1);
    *value = byte == 1;
}

void codec_int(struct codec *codec, int *value, int min, int max)
{
    CODEC_NUMBER(codec, *value);
    codec_require(codec, *value >= min && *value <= max);
    if (codec->arena && codec->failed)
        *value = 0;
}

void codec_text(struct codec *codec, char *text, size_t capacity)
{
    int length = (int)strnlen(text, capacity - 1);
    codec_int(codec, &length, 0, (int)capacity - 1);
    codec_bytes(codec, text, length);
    if (codec->arena) {
        text[length] = '\0';
        repair_utf8(text, length);
    }
}

/* A job cannot speak for the service: it is never busy or unauthorized, for instance. */
static bool job_may_claim(enum failure_code code)
{
    return code != FAIL_NOT_FOUND && code != FAIL_UNAUTHORIZED && code != FAIL_FORBIDDEN &&
           code != FAIL_CANCELLED && code != FAIL_BUSY && code != FAIL_UNAVAILABLE &&
           code != FAIL_STORAGE_FULL;
}

void codec_failure(struct codec *codec, struct failure *failure)
{
    CODEC_ENUM(codec, failure->code, FAILURE_CODE_COUNT - 1);
    codec_require(codec, job_may_claim(failure->code));
    codec_bool(codec, &failure->has_t);
    CODEC_NUMBER(codec, failure->t);
    codec_int(codec, &failure->component, 0, INT_MAX);
    CODEC_TEXT(codec, failure->field);
    CODEC_TEXT(codec, failure->message);
}

void *codec_items(struct codec *codec, void *items, int count, size_t item_size)
{
    if (!codec->arena)
        return items;
    return count ? arena_alloc(codec->arena, count, item_size) : NULL;
}

void *codec_array(struct codec *codec, void *items, size_t count, size_t item_size)
{
    if (codec->arena) {
        codec_require(codec, count <= codec->size / item_size);
        if (codec->failed || count == 0)
            return NULL;
        items = arena_alloc(codec->arena, count, item_size);
    }
    codec_bytes(codec, items, count * item_size);
    return items;
}

const char *codec_blob(struct codec *codec, const char *bytes, size_t *size)
{
    CODEC_NUMBER(codec, *size);
    if (codec->arena) {
        codec_require(codec, *size <= codec->size);
        if (codec->failed)
            *size = 0;
        bytes = arena_alloc(codec->arena, *size + 1, 1);
    }
    codec_bytes(codec, (char *)bytes, *size);
    return bytes;
}
