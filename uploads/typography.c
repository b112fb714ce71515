/* Characters that papers and word processors put in place of those of a program. */
#include "uploads/intake_steps.h"

static char look_alike(gunichar character)
{
    switch (character) {
    case 0x00b4: /* acute accent */
    case 0x2018:
    case 0x2019:
    case 0x201a:
    case 0x2032: /* prime */
        return '\'';
    case 0x201c:
    case 0x201d:
    case 0x201e:
    case 0x2033:
        return '"';
    case 0x2010:
    case 0x2011:
    case 0x2012:
    case 0x2013:
    case 0x2014:
    case 0x2212:
        return '-';
    case 0x00b7: /* middle dot */
    case 0x00d7:
    case 0x2217:
    case 0x22c5:
        return '*';
    case 0x2044:
    case 0x2215:
        return '/';
    default: /* the full-width forms of East Asian keyboards */
        return character > 0xff00 && character < 0xff5f ? (char)(character - 0xfee0) : '\0';
    }
}

gunichar plain_character(gunichar character, struct quoting *quoting, int line,
                         struct intake *intake)
{
    char plain = character < 0x80 ? (char)character : look_alike(character);
    if (quoting->quote) {
        if (plain != quoting->quote || (character >= 0x80 && !quoting->typographic))
            return character;
        quoting->quote = '\0';
    } else if (plain == '\'' || plain == '"') {
        *quoting = (struct quoting){plain, character >= 0x80};
    }
    /* These two can stand for something else: "--" in C, and a decimal point. */
    bool long_dash = character == 0x2013 || character == 0x2014;
    if ((long_dash && intake->source.language == LANGUAGE_C) || character == 0x00b7)
        intake_warn(intake, "typography", line,
                    "a typographic %s was read as %c. Retype it if that is not what it means.",
                    long_dash ? "dash" : "dot", plain);
    return plain ? (gunichar)plain : character;
}

bool refuse_character(gunichar character, int line, struct intake *intake)
{
    char shown[8] = "?";
    if (g_unichar_isgraph(character))
        shown[g_unichar_to_utf8(character, shown)] = '\0';
    return intake_refuse(intake, FAIL_COMPILE_ERROR, line,
                         "the character %s (U+%04X) can stand only in a comment or a string. It "
                         "may have come with text pasted from a document: retype it in ASCII.",
                         shown, character);
}
