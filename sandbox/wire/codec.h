/* The primitives of the wire format. One function describes a struct for both directions: it
 * writes the fields to a writer, and fills them from a reader, which trusts nothing. Both ends are
 * one build on one machine, so numbers travel as they lie in memory. */
#ifndef SANDBOX_WIRE_CODEC_H
#define SANDBOX_WIRE_CODEC_H

#include "base/arena.h"
#include "base/failure.h"

struct codec {
    bool failed;         /* once set, reads give zeros and writes are dropped */
    struct arena *arena; /* a reader's; null in a writer */
    const char *input;
    size_t size; /* bytes left to read, or waiting in the buffer */
    int fd;
    char buffer[4096];
};

void codec_start_reading(struct codec *codec, const void *bytes, size_t size, struct arena *arena);

/* A writer allocates nothing, so that a crashed process can still use one. */
void codec_start_writing(struct codec *codec, int fd);

/* True if all was well, and a reader has used every byte. */
bool codec_finish(struct codec *codec);

/* Fails a reader unless the condition holds. */
void codec_require(struct codec *codec, bool condition);

void codec_bytes(struct codec *codec, void *bytes, size_t size);
void codec_bool(struct codec *codec, bool *value);
void codec_int(struct codec *codec, int *value, int min, int max);
void codec_text(struct codec *codec, char *text, size_t capacity);
void codec_failure(struct codec *codec, struct failure *failure);

/* A reader's room for `count` items that follow one by one; a writer returns `items`. */
void *codec_items(struct codec *codec, void *items, int count, size_t item_size);

/* An array in which any bytes are valid. */
void *codec_array(struct codec *codec, void *items, size_t count, size_t item_size);

/* Bytes with their size. A reader's copy is followed by a NUL. */
const char *codec_blob(struct codec *codec, const char *bytes, size_t *size);

#define CODEC_NUMBER(codec, field) codec_bytes(codec, &(field), sizeof(field))
#define CODEC_TEXT(codec, field) codec_text(codec, field, sizeof(field))
#define CODEC_ENUM(codec, field, last) codec_int(codec, (int *)&(field), 0, last)
#define CODEC_ITEMS(codec, field, count)                                                           \
    ((field) = codec_items(codec, field, count, sizeof *(field)))
#define CODEC_ARRAY(codec, field, count)                                                           \
    ((field) = codec_array(codec, field, count, sizeof *(field)))

/* Defines wire_write_NAME and wire_decode_NAME from code_NAME. Writing works on a shallow copy. */
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type
#define CODEC_MESSAGE(name, type)                                                                  \
    bool wire_write_##name(int fd, const type *message)                                            \
    {                                                                                              \
        struct codec codec;                                                                        \
        codec_start_writing(&codec, fd);                                                           \
        type copy = *message;                                                                      \
        return code_##name(&codec, &copy);                                                         \
    }                                                                                              \
    bool wire_decode_##name(const void *bytes, size_t size, struct arena *arena, type *message)    \
    {                                                                                              \
        struct codec codec;                                                                        \
        codec_start_reading(&codec, bytes, size, arena);                                           \
        *message = (type){0};                                                                      \
        return code_##name(&codec, message);                                                       \
    }
// NOLINTEND(bugprone-macro-parentheses)

#endif
