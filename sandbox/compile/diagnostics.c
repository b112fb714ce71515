#include "sandbox/compile/diagnostics.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static struct diagnostic *room_for(struct compile_reply *reply, enum severity severity)
{
    if (reply->diagnostic_count < MAX_DIAGNOSTICS)
        return &reply->diagnostics[reply->diagnostic_count++];
    for (int i = MAX_DIAGNOSTICS - 1; i >= 0 && severity == SEVERITY_ERROR; i--)
        if (reply->diagnostics[i].severity != SEVERITY_ERROR) {
            struct diagnostic *last = &reply->diagnostics[MAX_DIAGNOSTICS - 1];
            memmove(&reply->diagnostics[i], &reply->diagnostics[i + 1],
                    (MAX_DIAGNOSTICS - 1 - i) * sizeof *last);
            return last;
        }
    return NULL;
}

void diagnostics_add(struct compile_reply *reply, enum severity severity, int line,
                     const char *format, ...)
{
    struct diagnostic diagnostic = {severity, line, ""};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(diagnostic.message, sizeof diagnostic.message, format, arguments);
    va_end(arguments);
    for (int i = 0; i < reply->diagnostic_count; i++)
        if (reply->diagnostics[i].line == line &&
            strcmp(reply->diagnostics[i].message, diagnostic.message) == 0)
            return;
    struct diagnostic *room = room_for(reply, severity);
    if (room)
        *room = diagnostic;
}

const struct diagnostic *diagnostics_first_error(const struct compile_reply *reply)
{
    for (int i = 0; i < reply->diagnostic_count; i++)
        if (reply->diagnostics[i].severity == SEVERITY_ERROR)
            return &reply->diagnostics[i];
    return NULL;
}

/* One message of a compiler. */
struct remark {
    enum severity severity;
    const char *file; /* null for the user's */
    int line;
    char *text;
};

static int line_number(const char *digits)
{
    long number = strtol(digits, NULL, 10);
    return number > 0 && number <= INT_MAX ? (int)number : 0;
}

/* "Error on line 9 of problem.f: syntax error" */
static bool parse_f2c(char *line, struct remark *remark)
{
    const char *place = strstr(line, " on line ");
    char *colon = place ? strstr(place, ": ") : NULL;
    bool is_warning = starts_with(line, "Warning on");
    if (!colon || !(is_warning || starts_with(line, "Error ")))
        return false;
    *remark = (struct remark){is_warning ? SEVERITY_WARNING : SEVERITY_ERROR, NULL,
                              line_number(place + strlen(" on line ")), colon + 2};
    return true;
}

/* "problem.c:9:20: error: expected ';'", where the numbers may be missing. */
static bool parse_gnu(char *line, const char *file_name, struct remark *remark)
{
    static const struct {
        const char *label;
        enum severity severity;
    } labels[] = {{": error: ", SEVERITY_ERROR},
                  {": fatal error: ", SEVERITY_ERROR},
                  {": warning: ", SEVERITY_WARNING},
                  {": note: ", SEVERITY_NOTE}};
    for (char *colon = strchr(line, ':'); colon; colon = strchr(colon + 1, ':'))
        for (size_t i = 0; i < sizeof labels / sizeof *labels; i++) {
            size_t length = strlen(labels[i].label);
            if (strncasecmp(colon, labels[i].label, length) != 0)
                continue;
            char *file_end = strchr(line, ':');
            *file_end = '\0';
            *remark = (struct remark){labels[i].severity, strcmp(line, file_name) ? line : NULL,
                                      line_number(file_end + 1), colon + length};
            return true;
        }
    return false;
}

static void erase(char *text, const char *unwanted)
{
    size_t length = strlen(unwanted);
    for (char *found; (found = strstr(text, unwanted));)
        memmove(found, found + length, strlen(found + length) + 1);
}

/* Drops what refers to flags, or to a marked copy of the line, neither of which the user sees. */
static void tidy(char *text)
{
    text[strnlen(text, 2 * sizeof(struct diagnostic))] = '\0';
    char *flag = strstr(text, " [-W");
    if (flag)
        *flag = '\0';
    erase(text, " at (1)");
    erase(text, " at (2)");
    for (size_t n = strlen(text); n > 0 && strchr(".,: ", text[n - 1]); n--)
        text[n - 1] = '\0';
}

/* Messages that do not bear on the result. */
static bool is_noise(const struct remark *remark)
{
    static const char *const harmless[] = {"never used",
                                           "discards",
                                           "inconsistent calling sequences",
                                           "Nonconforming tab",
                                           "(rank-1 and scalar)",
                                           "undeclared identifier is reported only once",
                                           "declared here"};
    if (remark->severity != SEVERITY_ERROR)
        for (size_t i = 0; i < sizeof harmless / sizeof *harmless; i++)
            if (remark->file || strstr(remark->text, harmless[i]))
                return true;
    return strcmp(remark->text, "(1)") == 0;
}

/* The name between the first two quotes; without quotes, the text before the first colon. */
static char *cut_out_name(char *text)
{
    char *quote = strchr(text, '\'');
    char *name = quote ? quote + 1 : text;
    name[strcspn(name, quote ? "'" : ":")] = '\0';
    return name;
}

/* A file that is there but out of bounds gets the same words as one that is not there. */
static bool is_missing_include(const char *text)
{
    return strstr(text, ": No such file") || strstr(text, ": Permission denied") ||
           strstr(text, ": Not a directory") || strstr(text, "open included file") ||
           starts_with(text, "include file '");
}

static void record(const struct remark *remark, int including_line, struct compile_reply *reply)
{
    char *text = remark->text;
    int line = remark->file ? including_line : remark->line;
    if (is_missing_include(text)) {
        diagnostics_add(
            reply, SEVERITY_ERROR, line,
            "the included file %.80s is not available: an upload is a single file, so paste "
            "the text in",
            cut_out_name(text));
    } else if (starts_with(text, "implicit declaration of function")) {
        /* C would guess that it returns int, and go on to a wrong answer. */
        diagnostics_add(
            reply, SEVERITY_ERROR, line,
            "%.80s is called but not declared: check its spelling, define it before this "
            "line, or include its header, such as <math.h>",
            cut_out_name(text));
    } else if (strcmp(text, "constant expression expected") == 0) {
        diagnostics_add(reply, remark->severity, line,
                        "an array size or other value is not a constant");
    } else if (remark->file && strstr(remark->file, ".h")) {
        diagnostics_add(reply, remark->severity, line, "in %s: %s", basename(remark->file), text);
    } else {
        diagnostics_add(reply, remark->severity, line, "%s", text);
    }
}

void diagnostics_parse(char *log, const char *file_name, struct compile_reply *reply)
{
    char included_from[64];
    snprintf(included_from, sizeof included_from, " from %s:", file_name);
    int including_line = 0;
    for (char *line; (line = strsep(&log, "\n"));) {
        struct remark remark;
        const char *inclusion = strstr(line, included_from);
        if (parse_f2c(line, &remark) || parse_gnu(line, file_name, &remark)) {
            tidy(remark.text);
            if (!is_noise(&remark))
                record(&remark, including_line, reply);
        } else if (inclusion) {
            including_line = line_number(inclusion + strlen(included_from));
        }
    }
}
