/* The steps of intake_read, in their order. Each is a pure function of its input. Those that
 * return bool fail through the intake, and none adds or removes a line. */
#ifndef UPLOADS_INTAKE_STEPS_H
#define UPLOADS_INTAKE_STEPS_H

#include "uploads/intake.h"

#include <glib.h>

/* What the compiler sees, for the checks: no comments, and empty strings. Fortran is in lower case
 * without blanks or labels, with a NUL after each statement. */
struct code {
    GString *text;
    GArray *lines; /* the user's line number of each byte of text, as int */
};

/* A file on its way through the steps. */
struct reading {
    struct intake *intake;
    GString *source; /* for the compilers */
    struct code code;
};

static inline void code_append(struct code *code, char character, int line)
{
    g_string_append_c(code->text, character);
    g_array_append_val(code->lines, line);
}

static inline int code_line(const struct code *code, const char *position)
{
    return g_array_index(code->lines, int, position - code->text->str);
}

/* intake.c. Fails at a line, or with line 0 for the file as a whole. */
G_GNUC_PRINTF(4, 5)
bool intake_refuse(struct intake *intake, enum failure_code code, int line, const char *format,
                   ...);

/* decode.c. Appends the file as UTF-8 with plain spaces, and LF after every line. */
bool decode_upload(const struct upload *upload, GString *text, struct intake *intake);

/* language.c. Sets intake->source.language. */
bool detect_language(const struct upload *upload, const char *text, struct intake *intake);

/* typography.c. */
struct quoting {
    char quote;       /* that of the open string, or 0 */
    bool typographic; /* it was opened by a curly quote, so one may close it */
};
/* The ASCII that a character of code stands for, else itself. Follows strings in *quoting. */
gunichar plain_character(gunichar character, struct quoting *quoting, int line,
                         struct intake *intake);
bool refuse_character(gunichar character, int line, struct intake *intake);

/* c_text.c and fortran_text.c. They fill the reading's source and code. */
bool read_c(const char *text, struct reading *reading);
bool read_fortran(const char *text, struct reading *reading);

/* fortran_units.c. Checks the routines and their arguments. */
bool check_fortran_units(const struct code *code, bool is_solver, struct intake *intake);

/* constants.c. Warns of constants that do not mean what they seem to. */
void check_constants(const struct code *code, struct intake *intake);

/* Warnings of one code stop at this many, so that they leave room for others. */
enum { MAX_WARNINGS_OF_A_KIND = 3 };
/* intake.c. The message follows "Line N: ". */
G_GNUC_PRINTF(4, 5)
void intake_warn(struct intake *intake, const char *code, int line, const char *format, ...);

#endif
