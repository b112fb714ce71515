/* Whole reads and writes, and text made valid. */
#include "sandbox/wire/wire.h"

#include <errno.h>
#include <unistd.h>

/* The length of the character at `bytes`, or 0 if it is NUL or not valid (RFC 3629, section 4). */
static size_t character_length(const unsigned char *bytes, size_t available)
{
    unsigned lead = bytes[0];
    if (lead < 0x80)
        return lead != 0;
    size_t length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    if (lead < 0xc2 || lead > 0xf4 || length > available)
        return 0;
    unsigned low = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
    unsigned high = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
    if (bytes[1] < low || bytes[1] > high)
        return 0;
    for (size_t i = 2; i < length; i++)
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
    return length;
}

void repair_utf8(char *text, size_t size)
{
    for (size_t i = 0; i < size;) {
        size_t length = character_length((unsigned char *)text + i, size - i);
        if (length == 0)
            text[i++] = '?';
        i += length;
    }
}

bool write_fully(int fd, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t count = write(fd, (const char *)bytes + done, size - done);
        if (count > 0)
            done += count;
        else if (count == 0 || errno != EINTR)
            return false;
    }
    return true;
}

char *read_fully(int fd, struct arena *arena, size_t *size)
{
    off_t end = lseek(fd, 0, SEEK_END);
    if (end < 0 || end > MAX_MESSAGE_BYTES)
        return NULL;
    char *bytes = arena_alloc(arena, end + 1, 1);
    *size = end;
    return TEMP_FAILURE_RETRY(pread(fd, bytes, end, 0)) == end ? bytes : NULL;
}
