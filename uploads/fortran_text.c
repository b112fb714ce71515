/* Reads Fortran lines into statements. Fixed form is rewritten in plain columns, because f2c and
 * gfortran differ on tabs, and both count bytes where the user sees characters. */
#include "uploads/intake_steps.h"

#include <string.h>

enum { LABEL_COLUMNS = 5, BODY_COLUMNS = 66, CARD_COLUMNS = 8, TAB_STOP = 8 };

struct span {
    gunichar *at;
    long length;
};

/* A line of fixed form that is not a comment. */
struct card {
    struct span label, body; /* columns 1 to 5, and 7 onwards */
    gunichar mark;           /* column 6 of a continuation line, or 0 */
    bool tabbed;             /* its columns depend on the editor */
};

struct reader {
    struct reading *reading;
    int line;
    char quote;             /* of a string that is still open */
    size_t statement_start; /* in the code */
    bool continued;         /* free form: the last line ended in "&" */
    bool numbered;          /* fixed form: most lines carry card numbers */
};

static bool is_blank(gunichar character)
{
    return character == ' ' || character == '\t';
}

static bool is_among(gunichar character, const char *set)
{
    return character && character < 0x80 && strchr(set, (int)character);
}

static struct span from(struct span span, long start)
{
    start = MIN(start, span.length);
    return (struct span){span.at + start, span.length - start};
}

static struct span first(struct span span, long count)
{
    return (struct span){span.at, MIN(count, span.length)};
}

static long leading(struct span span, const char *set)
{
    long count = 0;
    while (count < span.length && is_among(span.at[count], set))
        count++;
    return count;
}

static struct span trim_end(struct span span)
{
    while (span.length && is_blank(span.at[span.length - 1]))
        span.length--;
    return span;
}

static struct span trim(struct span span)
{
    return trim_end(from(span, leading(span, " \t")));
}

static struct span take_line(struct span *text)
{
    long length = 0;
    while (text->at[length] != '\n')
        length++;
    struct span line = first(*text, length);
    *text = from(*text, length + 1);
    return trim_end(line);
}

static void write_span(GString *source, struct span span)
{
    for (long i = 0; i < span.length; i++)
        g_string_append_unichar(source, span.at[i]);
}

/* Statements. */

static void end_statement(struct reader *reader)
{
    struct code *code = &reader->reading->code;
    if (code->text->len > reader->statement_start)
        code_append(code, '\0', code_line(code, code->text->str + code->text->len - 1));
    reader->statement_start = code->text->len;
    reader->quote = '\0';
}

/* Mends the typography of the line's code, and returns the part before its comment. */
static struct span plain_code(const struct reader *reader, struct span line)
{
    struct quoting quoting = {.quote = reader->quote};
    for (long i = 0; i < line.length; i++) {
        line.at[i] = plain_character(line.at[i], &quoting, reader->line, reader->reading->intake);
        if (line.at[i] == '!' && !quoting.quote)
            return trim_end(first(line, i));
    }
    return line;
}

static char quote_after(char quote, gunichar character)
{
    if (quote)
        return character == (gunichar)quote ? '\0' : quote;
    return is_among(character, "'\"") ? (char)character : '\0';
}

static bool add_code(struct reader *reader, struct span span)
{
    struct code *code = &reader->reading->code;
    for (long i = 0; i < span.length; i++) {
        gunichar character = span.at[i];
        const char *statement = code->text->str + reader->statement_start;
        bool was_quoted = reader->quote;
        reader->quote = quote_after(reader->quote, character);
        if (was_quoted && reader->quote) {
            /* Only the name of an included file is of interest. */
            if (strncmp(statement, "include'", 8) == 0 && character < 0x80)
                code_append(code, (char)character, reader->line);
        } else if (was_quoted || reader->quote) {
            code_append(code, '\'', reader->line);
        } else if (character >= 0x80) {
            return refuse_character(character, reader->line, reader->reading->intake);
        } else if (character == ';') {
            end_statement(reader);
        } else if (!is_blank(character) && (*statement || !g_ascii_isdigit((char)character))) {
            code_append(code, g_ascii_tolower((char)character), reader->line);
        }
    }
    return true;
}

/* Free form. */

static bool read_free_line(struct reader *reader, struct span line)
{
    struct span code = trim(line);
    if (code.length && code.at[0] != '!') {
        if (!reader->continued)
            end_statement(reader);
        code = plain_code(reader, from(code, code.at[0] == '&'));
        reader->continued = code.length && code.at[code.length - 1] == '&';
        if (!add_code(reader, first(code, code.length - reader->continued)))
            return false;
    }
    write_span(reader->reading->source, line);
    return true;
}

/* Fixed form. */

static bool is_fixed_comment(struct span line)
{
    long indent = leading(line, " \t");
    return indent == line.length || is_among(line.at[0], "cC*") ||
           (line.at[indent] == '!' && leading(line, " ") != LABEL_COLUMNS);
}

static struct card split_card(struct span line)
{
    long label = leading(line, " 0123456789");
    if (line.at[0] == '&')
        return (struct card){first(line, 0), from(line, 1), '&', true};
    if (label <= LABEL_COLUMNS && label < line.length && line.at[label] == '\t') {
        struct card card = {first(line, label), from(line, label + 1), 0, true};
        struct span text = trim(card.body);
        if (text.length && is_among(text.at[0], "123456789+&$*.>")) { /* no statement starts so */
            card.mark = text.at[0];
            card.body = from(text, 1);
        }
        return card;
    }
    gunichar mark = line.length > LABEL_COLUMNS ? line.at[LABEL_COLUMNS] : ' ';
    return (struct card){first(line, LABEL_COLUMNS), from(line, LABEL_COLUMNS + 1),
                         is_among(mark, " \t0") ? 0 : mark, false};
}

/* Whether text from column 73 on could be a name and a number, rather than part of a formula. */
static bool could_be_card_number(struct span tail)
{
    for (long i = 0; i < tail.length; i++)
        if (!(tail.at[i] < 0x80 && g_ascii_isalnum((char)tail.at[i])) &&
            !is_among(tail.at[i], " ._"))
            return false;
    return tail.length > 0 && tail.length <= CARD_COLUMNS;
}

static bool most_lines_are_numbered(struct span text)
{
    long lines = 0, numbered = 0;
    while (text.length) {
        struct span line = take_line(&text);
        if (is_fixed_comment(line))
            continue;
        lines++;
        numbered += could_be_card_number(from(split_card(line).body, BODY_COLUMNS));
    }
    return 2 * numbered > lines;
}

static long width_on_screen(struct span line)
{
    long width = 0;
    for (long i = 0; i < line.length; i++)
        width += line.at[i] == '\t' ? TAB_STOP - width % TAB_STOP : 1;
    return width;
}

/* Among unnumbered lines a card number must stand apart, and end with digits in column 80. */
static struct span without_card_number(const struct reader *reader, struct span line,
                                       struct span body)
{
    if (reader->numbered && could_be_card_number(from(body, BODY_COLUMNS)))
        return trim_end(first(body, BODY_COLUMNS));
    long start = body.length - CARD_COLUMNS;
    bool in_place = start == BODY_COLUMNS ||
                    (start > 0 && body.at[start - 1] == '\t' && width_on_screen(line) == 80);
    if (in_place && is_blank(body.at[start - 1]) && could_be_card_number(from(body, start)) &&
        leading(from(body, body.length - 2), "0123456789") == 2)
        return trim_end(first(body, start));
    return body;
}

static long byte_count(struct span span)
{
    long bytes = 0;
    for (long i = 0; i < span.length; i++)
        bytes += g_unichar_to_utf8(span.at[i], NULL);
    return bytes;
}

/* Takes up to `count` blanks out of the code. They mean nothing outside strings. */
static struct span squeezed(struct span code, char quote, long count)
{
    long length = 0;
    for (long i = 0; i < code.length; i++) {
        quote = quote_after(quote, code.at[i]);
        if (quote || !is_blank(code.at[i]) || count-- <= 0)
            code.at[length++] = code.at[i];
    }
    return first(code, length);
}

static void warn_of_truncation(const struct reader *reader, struct span tail)
{
    tail = trim(tail);
    if (!tail.length || (tail.length == 1 && tail.at[0] == '&')) /* "&" serves free form */
        return;
    g_autofree char *text = g_ucs4_to_utf8(tail.at, MIN(tail.length, 40), NULL, NULL, NULL);
    intake_warn(reader->reading->intake, "line_truncated", reader->line,
                "the code runs past column 72, where fixed-form Fortran ends, so \"%s\" is "
                "ignored. Move it to a continuation line, with + in column 6.",
                text);
}

static void write_card(GString *source, const struct card *card, struct span code,
                       struct span comment)
{
    write_span(source, card->label);
    for (long column = card->label.length; column < LABEL_COLUMNS; column++)
        g_string_append_c(source, ' ');
    g_string_append_c(source, !card->mark ? ' ' : card->mark < 0x80 ? (char)card->mark : '+');
    long excess = byte_count(first(code, BODY_COLUMNS)) - BODY_COLUMNS;
    for (long i = 0; i < code.length; i++) {
        gunichar character = code.at[i] == '\t' ? ' ' : code.at[i];
        if (character >= 0x80 && excess > 0) { /* a letter in a string gives way to the code */
            excess -= g_unichar_to_utf8(character, NULL) - 1;
            character = '?';
        }
        g_string_append_unichar(source, character);
    }
    write_span(source, comment);
}

static bool read_fixed_line(struct reader *reader, struct span line)
{
    if (is_fixed_comment(line)) {
        write_span(reader->reading->source, line);
        return true;
    }
    struct card card = split_card(line);
    if (leading(card.label, " 0123456789") < card.label.length)
        return intake_refuse(reader->reading->intake, FAIL_COMPILE_ERROR, reader->line,
                             "the text starts before column 7, but the rest of the file is "
                             "fixed-form Fortran. Indent code by six spaces, and start a comment "
                             "with C or !. For free form, set language to fortran-free.");
    struct span body = without_card_number(reader, line, card.body);
    if (!card.mark && !body.length && !trim(card.label).length)
        return true;
    if (!card.mark && body.length && trim(body).at[0] != '!')
        end_statement(reader);

    struct span code = plain_code(reader, body), comment = from(body, code.length);
    if (card.tabbed || code.length <= BODY_COLUMNS)
        code = squeezed(code, reader->quote, byte_count(code) - BODY_COLUMNS);
    warn_of_truncation(reader, from(code, BODY_COLUMNS));
    write_card(reader->reading->source, &card, code, comment);
    return add_code(reader, first(code, BODY_COLUMNS));
}

bool read_fortran(const char *text, struct reading *reading)
{
    long length = 0;
    g_autofree gunichar *characters = g_utf8_to_ucs4_fast(text, -1, &length);
    struct span rest = {characters, length};
    bool fixed = reading->intake->source.language == LANGUAGE_FORTRAN_FIXED;
    struct reader reader = {reading, .numbered = fixed && most_lines_are_numbered(rest)};
    for (reader.line = 1; rest.length; reader.line++) {
        struct span line = take_line(&rest);
        /* gfortran would skip the directive, and compile both branches of an #if. */
        if (line.length && line.at[0] == '#')
            return intake_refuse(reading->intake, FAIL_COMPILE_ERROR, reader.line,
                                 "Fortran files are not run through the preprocessor. Replace "
                                 "this # directive by the code that it stands for.");
        if (!(fixed ? read_fixed_line(&reader, line) : read_free_line(&reader, line)))
            return false;
        g_string_append_c(reading->source, '\n');
    }
    end_statement(&reader);
    return true;
}
