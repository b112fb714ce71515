/* From bytes in any common encoding to UTF-8 lines. */
#include "uploads/intake_steps.h"

#include <string.h>

enum { CTRL_Z = 0x1a, ESCAPE = 0x1b, REPLACEMENT = 0xfffd, SNIFFED_BYTES = 4096 };

struct bytes {
    const unsigned char *data;
    size_t size;
};

struct encoding {
    int unit_bytes; /* 1 for UTF-8 and Windows-1252, 2 for UTF-16, 4 for UTF-32 */
    bool big_endian;
};

static bool has_at(struct bytes bytes, size_t offset, const char *magic, size_t length)
{
    return bytes.size >= offset + length && memcmp(bytes.data + offset, magic, length) == 0;
}

static bool check_format(struct bytes bytes, struct intake *intake)
{
    static const char unpack[] = "Unpack it, and send the one C or Fortran file.",
                      copy[] = "Copy the C or Fortran code out of it into a plain text file.",
                      send[] = "Send the C or Fortran source as plain text.";
    static const struct {
        size_t offset;
        const char *magic, *what, *remedy;
    } formats[] = {
        {0, "%PDF-", "a PDF document", copy},
        {0, "%!PS", "a PostScript document", copy},
        {0, "{\\rtf", "a rich text (RTF) document", copy},
        {0, "\xd0\xcf\x11\xe0", "a Microsoft Word or Excel document", copy},
        {30, "[Content_Types].xml", "a Microsoft Word or Excel document (a ZIP archive)", copy},
        {0, "PK\x03\x04", "a ZIP archive, or an office document", unpack},
        {0, "PK\x05\x06", "an empty ZIP archive", send},
        {0, "\x1f\x8b", "a gzip archive", unpack},
        {4, "1AY&SY", "a bzip2 archive", unpack},
        {0, "\3757zXZ", "an xz archive", unpack},
        {0, "\x28\xb5\x2f\xfd", "a zstd archive", unpack},
        {0, "7z\xbc\xaf", "a 7-Zip archive", unpack},
        {0, "Rar!\x1a", "a RAR archive", unpack},
        {0, "\177ELF", "a compiled program or object file", send},
        {0, "MZ\x90", "a compiled Windows program", send},
        {0, "\xcf\xfa\xed\xfe", "a compiled macOS program", send},
        {0, "!<arch>\n", "an archive of compiled code", send},
        {0, "\x89PNG", "a PNG image", send},
        {0, "\xff\xd8\xff", "a JPEG image", send},
        {0, "GIF89a", "a GIF image", send},
        {10, " MAT-file", "a MATLAB data file", send},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++)
        if (has_at(bytes, formats[i].offset, formats[i].magic, strlen(formats[i].magic)))
            return intake_refuse(intake, FAIL_INVALID_PROBLEM, 0, "The file is %s. %s",
                                 formats[i].what, formats[i].remedy);
    if (has_at(bytes, 257, "ustar", 5) && memchr(bytes.data, 0, 257))
        return intake_refuse(intake, FAIL_INVALID_PROBLEM, 0, "The file is a tar archive. %s",
                             unpack);
    return true;
}

/* Source code is mostly ASCII, so without a byte-order mark the zero bytes give a wide one away. */
static struct encoding detect_encoding(struct bytes bytes)
{
    if (has_at(bytes, 0, "\xff\xfe\0\0", 4) || has_at(bytes, 0, "\0\0\xfe\xff", 4))
        return (struct encoding){4, bytes.data[0] == 0};
    if (has_at(bytes, 0, "\xff\xfe", 2) || has_at(bytes, 0, "\xfe\xff", 2))
        return (struct encoding){2, bytes.data[0] == 0xfe};
    size_t groups = MIN(bytes.size, SNIFFED_BYTES) / 4, zeros[4] = {0};
    for (size_t i = 0; i < 4 * groups; i++)
        zeros[i % 4] += bytes.data[i] == 0;
    unsigned mostly_zero = 0;
    for (int i = 0; i < 4; i++)
        mostly_zero = mostly_zero << 1 | (2 * zeros[i] > groups);
    switch (mostly_zero) {
    case 0x5:
    case 0xa:
        return (struct encoding){2, mostly_zero == 0xa};
    case 0x7:
    case 0xe:
        return (struct encoding){4, mostly_zero == 0xe};
    default:
        return (struct encoding){1, false};
    }
}

static void skip(struct bytes *bytes, size_t count)
{
    bytes->data += count;
    bytes->size -= count;
}

/* Bytes that are not UTF-8 are read as Windows-1252, which includes Latin-1. A wrong guess at the
 * code page can touch only comments and strings. */
static gunichar take_narrow(struct bytes *bytes)
{
    static const gunichar2 from_0x80[32] = {
        0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};
    gunichar byte = bytes->data[0];
    if (byte >= 0x80) {
        gunichar character =
            g_utf8_get_char_validated((const char *)bytes->data, (gssize)MIN(bytes->size, 4));
        if (g_unichar_validate(character)) {
            skip(bytes, g_unichar_to_utf8(character, NULL));
            return character;
        }
    }
    skip(bytes, 1);
    return byte >= 0x80 && byte < 0xa0 ? from_0x80[byte - 0x80] : byte;
}

static gunichar take_unit(struct bytes *bytes, struct encoding encoding)
{
    gunichar unit = 0;
    for (int i = 0; i < encoding.unit_bytes; i++)
        unit = unit << 8 | bytes->data[encoding.big_endian ? i : encoding.unit_bytes - 1 - i];
    skip(bytes, encoding.unit_bytes);
    return unit;
}

static gunichar take_wide(struct bytes *bytes, struct encoding encoding)
{
    gunichar unit = take_unit(bytes, encoding);
    if (encoding.unit_bytes == 2 && unit >> 10 == 0xd800 >> 10 && bytes->size >= 2) {
        struct bytes rest = *bytes;
        gunichar low = take_unit(&rest, encoding);
        if (low >> 10 == 0xdc00 >> 10) {
            *bytes = rest;
            return 0x10000 + ((unit & 0x3ff) << 10 | (low & 0x3ff));
        }
    }
    return g_unichar_validate(unit) ? unit : REPLACEMENT;
}

static void append_character(GString *text, gunichar character)
{
    static const char *const ligatures[] = {"ff", "fi", "fl", "ffi", "ffl"};
    if (character < 0x80) {
        if (character != '\f' && character != '\v')
            g_string_append_c(text, (char)character);
    } else if (character >= 0xfb00 && character <= 0xfb04) {
        g_string_append(text, ligatures[character - 0xfb00]);
    } else if (character == 0x2028 || character == 0x2029) {
        g_string_append_c(text, '\n');
    } else if (g_unichar_isspace(character)) {
        g_string_append_c(text, ' ');
    } else if (g_unichar_type(character) != G_UNICODE_FORMAT) { /* marks of no width */
        g_string_append_unichar(text, character);
    }
}

/* CRLF and CR become LF. So does CR CR LF, which is CRLF converted once too often. */
static void unify_line_ends(GString *text)
{
    char *to = text->str;
    for (const char *from = text->str; *from; from++) {
        if (*from != '\r')
            *to++ = *from;
        else if (from[1] != '\n' && !(from[1] == '\r' && from[2] == '\n'))
            *to++ = '\n';
    }
    g_string_truncate(text, to - text->str);
}

/* Code that was copied from Markdown keeps its fences. */
static void blank_fences(GString *text)
{
    for (char *line = text->str; *line; line = strchr(line, '\n') + 1)
        if (strncmp(line, "```", 3) == 0)
            memset(line, ' ', strcspn(line, "\n"));
}

/* Code that was copied from a terminal may keep its colours, as in ESC [ 1 ; 31 m. */
static void drop_colour_codes(GString *text)
{
    char *to = text->str;
    for (const char *from = text->str; *from; from++) {
        size_t length =
            from[0] == ESCAPE && from[1] == '[' ? 2 + strspn(from + 2, "0123456789;") : 0;
        if (length && from[length] == 'm')
            from += length;
        else
            *to++ = *from;
    }
    g_string_truncate(text, to - text->str);
}

static bool refuse_zero_byte(GString *text, struct intake *intake)
{
    int line = 1;
    unify_line_ends(text); /* which stops at the zero */
    for (size_t i = 0; i < text->len; i++)
        line += text->str[i] == '\n';
    return intake_refuse(intake, FAIL_INVALID_PROBLEM, line,
                         "there is a zero (NUL) byte, so the file is binary data or damaged text. "
                         "Send C or Fortran source code as plain text.");
}

bool decode_upload(const struct upload *upload, GString *text, struct intake *intake)
{
    struct bytes bytes = {(const unsigned char *)upload->bytes, upload->size};
    if (!check_format(bytes, intake))
        return false;
    struct encoding encoding = detect_encoding(bytes);
    while (bytes.size >= (size_t)encoding.unit_bytes)
        append_character(text, encoding.unit_bytes == 1 ? take_narrow(&bytes)
                                                        : take_wide(&bytes, encoding));

    /* DOS ends a file with Ctrl-Z, and tapes and some editors pad it with zeros. */
    size_t end = text->len;
    for (size_t i = end; i > 0 && strchr("\x1a\r\n ", text->str[i - 1]); i--)
        if (text->str[i - 1] == CTRL_Z || text->str[i - 1] == '\0')
            end = i - 1;
    g_string_truncate(text, end);
    if (strlen(text->str) != text->len)
        return refuse_zero_byte(text, intake);
    drop_colour_codes(text);
    if (!text->str[strspn(text->str, " \t\r\n")])
        return intake_refuse(intake, FAIL_BAD_REQUEST, 0,
                             "The file is empty. Send C or Fortran source code.");
    unify_line_ends(text);
    if (text->str[text->len - 1] != '\n')
        g_string_append_c(text, '\n');
    blank_fences(text);
    return true;
}
