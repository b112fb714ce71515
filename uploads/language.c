/* Tells languages and the two forms of Fortran apart by content. The file's name only breaks a tie
 * between languages, since it is often wrong or missing. */
#include "uploads/intake_steps.h"

#include <string.h>

enum guess { NOTHING, C, FORTRAN, MATLAB, PYTHON, JULIA, R, CPP, MODELICA, HTML, JSON, LATEX };
enum { GUESS_COUNT = LATEX + 1, KEY_BYTES = 100, MAX_EXAMINED_LINES = 20000 };

static const struct {
    const char *what, *extensions;
} guesses[GUESS_COUNT] = {
    [NOTHING] = {"neither C nor Fortran, as far as can be told", ""},
    [C] = {"C", " c h "},
    [FORTRAN] = {"Fortran", " f for ftn f77 f90 f95 f03 f08 "},
    [MATLAB] = {"MATLAB or Octave code", " m "},
    [PYTHON] = {"Python code", " py "},
    [JULIA] = {"Julia code", " jl "},
    [R] = {"R code", " r "},
    [CPP] = {"C++ code", " cpp cc cxx "},
    [MODELICA] = {"a Modelica model", " mo "},
    [HTML] = {"an HTML or XML page", " html htm xml "},
    [JSON] = {"JSON or a Jupyter notebook", " json ipynb "},
    [LATEX] = {"a LaTeX document", " tex "},
};

/* A sign is a line that starts one way and then has some text, in lower case and without blanks.
 * Each counts once, so that a long quotation in a comment does not outweigh the code. */
static const struct sign {
    enum guess guess;
    int weight;
    const char *start, *then;
} signs[] = {
    {C, 100, "#include", "ivp"},
    {C, 100, "voidprob(", ""},
    {C, 100, "intsolve(", ""},
    {C, 4, "#include", ".h"},
    {C, 4, "intmain(", ""},
    {C, 2, "#define", ""},
    {C, 2, "static", "("},
    {C, 2, "void", "("},
    {C, 2, "/*", ""},
    {C, 1, "int", ";"},
    {C, 1, "double", ";"},
    {C, 1, "return", ";"},
    {FORTRAN, 20, "subroutineprob(", ""},
    {FORTRAN, 20, "subroutinefeval(", ""},
    {FORTRAN, 20, "subroutinesolve(", ""},
    {FORTRAN, 8, "subroutine", ""},
    {FORTRAN, 8, "integerfunction", ""},
    {FORTRAN, 8, "implicitnone", ""},
    {FORTRAN, 8, "doubleprecision", ""},
    {FORTRAN, 8, "endprogram", ""},
    {FORTRAN, 8, "endmodule", ""},
    {FORTRAN, 4, "real", "::"},
    {FORTRAN, 4, "real*8", ""},
    {FORTRAN, 4, "print*,", ""},
    {FORTRAN, 4, "write(*,", ""},
    {FORTRAN, 4, "include'", ""},
    {FORTRAN, 2, "program", ""},
    {MATLAB, 4, "function", "="},
    {MATLAB, 4, "[", "]=ode"},
    {MATLAB, 3, "", "=@("},
    {MATLAB, 2, "%", ""},
    {PYTHON, 4, "def", "):"},
    {PYTHON, 4, "from", "import"},
    {PYTHON, 3, "import", ""},
    {JULIA, 6, "function", "!("},
    {JULIA, 6, "using", "diff"},
    {JULIA, 6, "", "=odeproblem("},
    {R, 6, "", "<-function("},
    {R, 4, "library(", ""},
    {CPP, 400, "#include<iostream>", ""},
    {CPP, 400, "#include<cmath>", ""},
    {CPP, 400, "#include<vector>", ""},
    {CPP, 400, "usingnamespacestd;", ""},
    {MODELICA, 6, "der(", ")="},
    {HTML, 1000, "<!doctype", ""},
    {HTML, 1000, "<html", ""},
    {HTML, 1000, "<?xml", ""},
    {JSON, 6, "\"cells\":", ""},
    {JSON, 4, "{\"", "\":"},
    {LATEX, 1000, "\\documentclass", ""},
};

static const char *next_line(const char *line)
{
    return strchr(line, '\n') + 1;
}

static void make_key(const char *line, char key[KEY_BYTES])
{
    int length = 0;
    for (; *line != '\n' && length < KEY_BYTES - 1; line++)
        if (*line != ' ' && *line != '\t')
            key[length++] = g_ascii_tolower(*line);
    key[length] = '\0';
}

static bool shows(const char *key, const struct sign *sign)
{
    if (sign->start[0] && sign->start[0] != key[0])
        return false;
    size_t length = strlen(sign->start);
    return strncmp(key, sign->start, length) == 0 && strstr(key + length, sign->then);
}

static enum guess guess_from_name(const char *file_name)
{
    const char *dot = file_name ? strrchr(file_name, '.') : NULL;
    if (!dot)
        return NOTHING;
    g_autofree char *word = g_strconcat(" ", dot + 1, " ", NULL);
    for (enum guess guess = C; guess <= LATEX; guess++)
        if (strcasestr(guesses[guess].extensions, word))
            return guess;
    return NOTHING;
}

static enum guess guess_language(const char *text, const char *file_name)
{
    int scores[GUESS_COUNT] = {0}, examined = 0;
    bool seen[G_N_ELEMENTS(signs)] = {0};
    for (const char *line = text; *line && examined < MAX_EXAMINED_LINES; line = next_line(line)) {
        char key[KEY_BYTES];
        make_key(line, key);
        examined += key[0] != '\0';
        for (size_t i = 0; key[0] && i < G_N_ELEMENTS(signs); i++)
            if (!seen[i] && shows(key, &signs[i])) {
                seen[i] = true;
                scores[signs[i].guess] += signs[i].weight;
            }
    }
    enum guess best = guess_from_name(file_name);
    for (enum guess guess = C; guess <= LATEX; guess++)
        if (scores[guess] > scores[best])
            best = guess;
    return best;
}

/* Whether the code of the line ends in "&". A "!" in a string can only hide a vote. */
static bool ends_in_ampersand(const char *line)
{
    size_t length = strcspn(line, "!\n");
    while (length && g_ascii_isspace(line[length - 1]))
        length--;
    return length > 6 && line[length - 1] == '&';
}

/* A comment of fixed form, as against "call", "contains" or "c = 1" in column 1. */
static bool is_fixed_comment(const char *line)
{
    if (line[0] != 'c' && line[0] != 'C')
        return line[0] == '*';
    char after_blanks = line[1 + strspn(line + 1, " \t")];
    return !g_ascii_isalnum(line[1]) && (!strchr("=(%_", after_blanks) || line[2] == '=');
}

static bool has_card_number_or_fits(const char *line)
{
    size_t length = strcspn(line, "!\n");
    while (length && g_ascii_isspace(line[length - 1]))
        length--;
    return length <= 72 || (length == 80 && line[71] == ' ' && g_ascii_isdigit(line[79]));
}

/* Lines that only one form allows vote for it, so that one slip does not change the form. */
static enum language fortran_form(const char *text)
{
    long fixed_votes = 0, free_votes = 0;
    bool continued = false, fits = true;
    for (const char *line = text; *line; line = next_line(line)) {
        size_t indent = strspn(line, " "), label = strspn(line, " 0123456789");
        if (strchr("!\n#", line[strspn(line, " \t")]))
            continue;
        if (!continued && is_fixed_comment(line)) {
            fixed_votes++;
            continue;
        }
        bool marked = indent == 5 && line[5] != '\t';
        bool tab_marked = line[0] == '\t' && strchr("123456789+&$*", line[1]);
        if (continued)
            free_votes += marked && line[5] == '&' ? 0 : 2; /* "&" at both ends suits both */
        else if (marked || tab_marked || line[0] == '&')
            fixed_votes += g_ascii_isalpha(line[indent]) ? 1 : 2;
        else if (label < 5 && g_ascii_isalpha(line[label]) && g_ascii_tolower(line[0]) != 'c')
            free_votes += 2;
        continued = ends_in_ampersand(line);
        free_votes += continued && strcspn(line, "&") < 72;
        fits = fits && has_card_number_or_fits(line);
    }
    if (fixed_votes == 0 && free_votes == 0) /* valid in both, so take the one that drops nothing */
        return fits ? LANGUAGE_FORTRAN_FIXED : LANGUAGE_FORTRAN_FREE;
    return free_votes > fixed_votes ? LANGUAGE_FORTRAN_FREE : LANGUAGE_FORTRAN_FIXED;
}

bool detect_language(const struct upload *upload, const char *text, struct intake *intake)
{
    static const char *const names_of_fortran[] = {"fortran",   "fortran-fixed", "fortran-free",
                                                   "f",         "f77",           "f90",
                                                   "fortran77", "fortran90",     NULL};
    g_autofree char *asked =
        g_strstrip(g_ascii_strdown(upload->language ? upload->language : "", -1));
    enum guess guess = FORTRAN;
    if (!*asked || strcmp(asked, "auto") == 0)
        guess = guess_language(text, upload->file_name);
    else if (strcmp(asked, "c") == 0)
        guess = C;
    else if (!g_strv_contains(names_of_fortran, asked))
        return fail_field(&intake->failure, "language",
                          "The language must be c, fortran, fortran-fixed or fortran-free. Leave "
                          "it out to have it detected.");

    if (guess != C && guess != FORTRAN)
        return intake_refuse(intake, FAIL_INVALID_PROBLEM, 0,
                             "The file is %s. Write the %s in C or Fortran, starting from one of "
                             "the examples. If it is one of these already, set language.",
                             guesses[guess].what, upload->is_solver ? "solver" : "problem");
    intake->source.language = guess == C                            ? LANGUAGE_C
                              : strcmp(asked, "fortran-fixed") == 0 ? LANGUAGE_FORTRAN_FIXED
                              : strcmp(asked, "fortran-free") == 0  ? LANGUAGE_FORTRAN_FREE
                                                                    : fortran_form(text);
    return true;
}
