/* Checks what compilers let pass: that the routines which the service calls can be reached and take
 * the right arguments, and that variables hold what is put in them. Whatever is in doubt is left to
 * the compiler. */
#include "problems/fortran_abi.h"
#include "uploads/fortran_scope.h"
#include "uploads/intake_steps.h"

#include <math.h>
#include <string.h>

enum { MAX_DEPTH = 8, MAX_ARGUMENTS = 32 };

/* The types of the arguments: i for INTEGER, d for DOUBLE PRECISION, and . for any other. */
static const struct entry {
    const char *name, *types, *arguments;
    bool of_solver;
} entries[] = {
    {"PIDATE", "", "", false},
    {"PROB", "...iid.ii.iii",
     "FULLNM, PROBLM, TYPE, NEQN, NDISC, T, NUMJAC, MLJAC, MUJAC, NUMMAS, MLMAS, MUMAS, IND",
     false},
    {"INIT", "iddd.", "NEQN, T, Y, YPRIME, CONSIS", false},
    {"SETTOLERANCES", "idd.", "NEQN, RTOL, ATOL, TOLVEC", false},
    {"SETOUTPUT", "i..ii", "NEQN, SOLREF, PRINTSOLOUT, NINDSOL, INDSOL", false},
    {"FEVAL", "iddddidi", "NEQN, T, Y, YPRIME, F, IERR, RPAR, IPAR", false},
    {"JEVAL", "iiddddidi", "LDIM, NEQN, T, Y, YPRIME, DFDY, IERR, RPAR, IPAR", false},
    {"MEVAL", "iiddddidi", "LDIM, NEQN, T, Y, YPRIME, DFDDY, IERR, RPAR, IPAR", false},
    {"SOLUT", "idd", "NEQN, T, Y", false},
    {"SOLVE", "iddddddddiiiiii......di",
     "NEQN, T, TEND, Y, YPRIME, H0, HMAX, RTOL, ATOL, ITYPE, IND, MLJAC, MUJAC, MLMAS, MUMAS, "
     "FEVAL, JEVAL, MEVAL, ACCEPT, REJECT, COUNTLU, WORK, IDID",
     true},
};
enum { PIDATE, PROB, INIT, SETTOLERANCES, SETOUTPUT, ENTRY_COUNT = G_N_ELEMENTS(entries) };

enum unit_kind { ROUTINE, MODULE, INTERFACE, OTHER_UNIT };

struct unit {
    enum unit_kind kind;
    const char *name; /* in its first statement, followed by the arguments */
    struct scope scope;
    bool contains, assigns;
};

struct walk {
    const struct code *code;
    struct intake *intake;
    bool is_solver;
    struct unit units[MAX_DEPTH];
    int depth;
    bool lost; /* the structure made no sense, which the compiler will explain */
    const char *external[ENTRY_COUNT], *wrapped[ENTRY_COUNT];
    struct intake mismatch; /* the first routine with wrong arguments */
    bool other_release, boundary_problem;
};

static const char *next_statement(const char *statement)
{
    return statement + strlen(statement) + 1;
}

static bool is_name(const char *text, const char *name)
{
    size_t length = name_length(text);
    return length == strlen(name) && g_ascii_strncasecmp(text, name, length) == 0;
}

static int entry_named(const struct walk *walk, const char *name)
{
    for (int i = 0; i < ENTRY_COUNT; i++)
        if (entries[i].of_solver == walk->is_solver && is_name(name, entries[i].name))
            return i;
    return -1;
}

/* Arguments. */

static bool mentions(const char *statement, const char *name)
{
    int length = name_length(name);
    for (const char *text = statement; *text; text += MAX(name_length(text), 1))
        if (name_length(text) == length && strncmp(text, name, length) == 0)
            return true;
    return false;
}

/* An argument that is never used may have any type. */
static bool is_used(const struct unit *unit, const char *end, const char *name)
{
    for (const char *text = next_statement(unit->name); text < end; text = next_statement(text))
        if ((is_assignment(text) || after_word(text, "if(") || after_word(text, "call")) &&
            mentions(text, name))
            return true;
    return false;
}

static bool type_fits(char expected, enum fortran_type type)
{
    return expected == '.' || type == TYPE_OTHER ||
           type == (expected == 'd' ? TYPE_DOUBLE : TYPE_INTEGER);
}

static bool check_arguments(struct walk *walk, const struct unit *unit, const char *end)
{
    const struct entry *entry = &entries[entry_named(walk, unit->name)];
    int line = code_line(walk->code, unit->name), count = 0;
    const char *list = unit->name + name_length(unit->name), *names[MAX_ARGUMENTS];
    if (list[0] == '(' && list[1] != ')') {
        names[count++] = list + 1;
        for (const char *name = next_item(list + 1); name && count < MAX_ARGUMENTS;
             name = next_item(name))
            names[count++] = name;
    }
    if (list[0] == '(' && list[strcspn(list, ")")] != ')')
        return true;

    if (count != (int)strlen(entry->types))
        return !unit->assigns || /* a dummy */
               intake_refuse(&walk->mismatch, FAIL_INVALID_PROBLEM, line,
                             "%s has %d arguments here, but it is called as %s(%s).", entry->name,
                             count, entry->name, entry->arguments);
    if (entry == &entries[PIDATE] && !strstr(list, "result(") &&
        !type_fits('i', scope_type(&unit->scope, unit->name)))
        return intake_refuse(&walk->mismatch, FAIL_INVALID_PROBLEM, line,
                             "PIDATE must be declared as INTEGER FUNCTION PIDATE().");
    for (int i = 0; i < count; i++)
        if (!type_fits(entry->types[i], scope_type(&unit->scope, names[i])) &&
            is_used(unit, end, names[i]))
            return intake_refuse(&walk->mismatch, FAIL_INVALID_PROBLEM, line,
                                 "the argument %.*s of %s must be declared %s. With the type that "
                                 "it has now, its value would be misread.",
                                 name_length(names[i]), names[i], entry->name,
                                 entry->types[i] == 'd' ? "DOUBLE PRECISION" : "INTEGER");
    return true;
}

/* Assignments. */

/* The value if the text is one number up to the end of its list item, else NAN. */
static double lone_number(const char *text)
{
    char digits[40] = {0}, *end = NULL;
    size_t length = strspn(text, "+-.0123456789de");
    if (length == 0 || length >= sizeof digits || !strchr(",)", text[length]))
        return NAN;
    double value = g_ascii_strtod(g_strdelimit(memcpy(digits, text, length), "d", 'e'), &end);
    return *end ? NAN : value;
}

static void check_store(struct walk *walk, const struct scope *scope, const char *name)
{
    const char *equals = after_parentheses(name + name_length(name));
    if (!name_length(name) || *equals != '=')
        return;
    if (after_word(name, "do") && next_item(equals)) /* a loop */
        return;
    enum fortran_type type = scope_type(scope, name);
    double value = lone_number(equals + 1);
    int line = code_line(walk->code, name);
    if (type == TYPE_SINGLE && (double)(float)value != value)
        intake_warn(walk->intake, "single_precision", line,
                    "%.*s is a single-precision REAL, by declaration or by its first letter, and "
                    "keeps only 7 digits, which the two compilers may round differently. Declare "
                    "it DOUBLE PRECISION.",
                    name_length(name), name);
    if (type == TYPE_INTEGER && isfinite(value) && value != trunc(value))
        intake_warn(walk->intake, "integer_variable", line,
                    "%.*s is an INTEGER, by declaration or by its first letter, so it gets %g and "
                    "not %g. Declare it DOUBLE PRECISION.",
                    name_length(name), name, trunc(value), value);
}

static void read_in_routine(struct walk *walk, struct unit *unit, const char *statement)
{
    if (scope_read(&unit->scope, statement))
        return;
    if (is_assignment(statement)) {
        unit->assigns = true;
        const char *date = after_word(statement, "pidate=");
        if (date && isfinite(lone_number(date)) && lone_number(date) != FORTRAN_PIDATE)
            walk->other_release = true;
        if (!date)
            check_store(walk, &unit->scope,
                        after_word(statement, "if(") ? after_parentheses(statement + 2)
                                                     : statement);
        return;
    }
    for (const char *item = after_word(statement, "parameter("); item; item = next_item(item))
        check_store(walk, &unit->scope, item);
    const char *name = after_word(statement, "entry");
    if (name && walk->depth == 1 && entry_named(walk, name) >= 0)
        walk->external[entry_named(walk, name)] = name;
}

/* Structure. */

/* The name in a SUBROUTINE or FUNCTION statement, or null. `type` is set if the statement has one.
 */
static const char *routine_name(const char *text, enum fortran_type *type, bool *typed)
{
    static const char *const prefixes[] = {"recursive", "pure", "impure", "elemental"};
    for (const char *before = NULL; before != text;) {
        before = text;
        for (size_t i = 0; i < G_N_ELEMENTS(prefixes); i++)
            text = after_word(text, prefixes[i]) ? after_word(text, prefixes[i]) : text;
        if (!*typed && after_type(text, type)) {
            text = after_type(text, type);
            *typed = true;
        }
    }
    const char *name = after_word(text, "function");
    return name ? name : *typed ? NULL : after_word(text, "subroutine");
}

static struct unit *push(struct walk *walk, enum unit_kind kind, const char *name)
{
    walk->lost = walk->lost || walk->depth == MAX_DEPTH;
    if (walk->lost)
        return NULL;
    struct unit *unit = &walk->units[walk->depth];
    *unit = (struct unit){.kind = kind, .name = name};
    scope_init(&unit->scope, walk->depth++ > 0);
    return unit;
}

static void pop(struct walk *walk, const char *end)
{
    struct unit *unit = &walk->units[--walk->depth];
    if (walk->depth == 0 && unit->kind == ROUTINE && entry_named(walk, unit->name) >= 0 &&
        !walk->mismatch.failure.code)
        check_arguments(walk, unit, end);
    scope_clear(&unit->scope);
}

static bool opens_routine(struct walk *walk, const char *statement)
{
    enum fortran_type type = TYPE_OTHER;
    bool typed = false;
    const char *name = routine_name(statement, &type, &typed);
    const struct unit *host = walk->depth ? &walk->units[walk->depth - 1] : NULL;
    if (!name || !name_length(name))
        return false;
    if (host && !host->contains && host->kind != INTERFACE) {
        walk->lost = !typed; /* an END is missing, unless this declares "functions(3)" */
        return false;
    }
    int entry = entry_named(walk, name);
    if (entry >= 0 && !host)
        walk->external[entry] = name;
    if (entry >= 0 && host && host->kind == MODULE)
        walk->wrapped[entry] = name;
    if (is_name(name, "gsub") || is_name(name, "bceval") ||
        (entry == PROB && (mentions(name, "nlbc") || mentions(name, "aleft"))))
        walk->boundary_problem = true;
    struct unit *unit = push(walk, ROUTINE, name);
    if (unit && typed) {
        const char *result = strstr(name, ")result(");
        scope_declare(&unit->scope, result ? after_word(result, ")result(") : name, type);
    }
    return true;
}

static bool closes_unit(const char *statement)
{
    static const char *const units[] = {"subroutine", "function",  "module",
                                        "program",    "blockdata", "interface"};
    const char *rest = after_word(statement, "end");
    for (size_t i = 0; rest && i < G_N_ELEMENTS(units); i++)
        if (!*rest || after_word(rest, units[i]))
            return true;
    return false;
}

/* Whether the statement opens, divides or closes a unit. */
static bool read_structure(struct walk *walk, const char *statement)
{
    if (opens_routine(walk, statement))
        return true;
    if (walk->depth == 0)
        return after_word(statement, "module") && push(walk, MODULE, statement);
    if (closes_unit(statement))
        pop(walk, statement);
    else if (after_word(statement, "interface") || after_word(statement, "abstractinterface"))
        push(walk, INTERFACE, statement);
    else if (strcmp(statement, "contains") == 0)
        walk->units[walk->depth - 1].contains = true;
    else
        return false;
    return true;
}

static bool read_statement(struct walk *walk, const char *statement)
{
    int line = code_line(walk->code, statement);
    const char *included = after_word(statement, "include'");
    if (included)
        return intake_refuse(walk->intake, FAIL_COMPILE_ERROR, line,
                             "the INCLUDE file '%.*s' is missing, since an upload is one file and "
                             "can read no other. Paste its text in place of this line.",
                             (int)MIN(strcspn(included, "'"), 80), included);
    bool assignment = is_assignment(statement);
    if (walk->lost || (!assignment && read_structure(walk, statement)))
        return true;
    if (walk->depth == 0 && !assignment && after_word(statement, "program"))
        return intake_refuse(walk->intake, FAIL_INVALID_PROBLEM, line,
                             "the file has a main program. The service is the main program, and "
                             "calls %s itself. Delete everything from PROGRAM to its END.",
                             walk->is_solver ? "SOLVE" : "PROB, INIT and FEVAL");
    if (walk->depth == 0) /* BLOCK DATA, a main program without a name, or a mistyped routine */
        push(walk, OTHER_UNIT, statement);
    else if (walk->units[walk->depth - 1].kind != OTHER_UNIT)
        read_in_routine(walk, &walk->units[walk->depth - 1], statement);
    return true;
}

/* A misspelt name would otherwise turn these two off without a word. */
static void warn_of_missing(const struct walk *walk)
{
    if (walk->other_release || !walk->external[PROB] || !walk->external[PIDATE])
        return;
    if (!walk->external[SETTOLERANCES])
        warn_user(&walk->intake->warnings, "missing_routine",
                  "The subroutine SETTOLERANCES is missing, so all components get the same "
                  "tolerances.");
    if (!walk->external[SETOUTPUT])
        warn_user(&walk->intake->warnings, "missing_routine",
                  "The subroutine SETOUTPUT is missing, so SOLUT is not used as a reference, and "
                  "the plot shows the default components.");
}

static bool conclude(const struct walk *walk)
{
    struct intake *intake = walk->intake;
    for (int i = 0; i < ENTRY_COUNT; i++)
        if (walk->wrapped[i] && !walk->external[i])
            return intake_refuse(intake, FAIL_INVALID_PROBLEM,
                                 code_line(walk->code, walk->wrapped[i]),
                                 "%s is inside a module, where the service cannot call it. Move it "
                                 "and the other routines of the interface below END MODULE, and "
                                 "give them a USE statement for the module.",
                                 entries[i].name);
    bool mismatch = walk->mismatch.failure.code != FAIL_NONE;
    if (walk->boundary_problem && (mismatch || walk->other_release))
        return intake_refuse(intake, FAIL_INVALID_PROBLEM, 0,
                             "The file describes a boundary value problem (BVP), with the PIDATE "
                             "and arguments of another test set. This service solves initial value "
                             "problems: see the Fortran examples.");
    /* fortran_bind names other releases, and calls none of their routines. */
    if (mismatch && (walk->is_solver || (walk->external[PIDATE] && !walk->other_release))) {
        intake->failure = walk->mismatch.failure;
        intake->failure_line = walk->mismatch.failure_line;
        return false;
    }
    warn_of_missing(walk);
    return true;
}

bool check_fortran_units(const struct code *code, bool is_solver, struct intake *intake)
{
    struct walk walk = {.code = code, .intake = intake, .is_solver = is_solver};
    const char *end = code->text->str + code->text->len;
    bool sound = true;
    for (const char *text = code->text->str; sound && text < end; text = next_statement(text))
        sound = read_statement(&walk, text);
    while (walk.depth)
        scope_clear(&walk.units[--walk.depth].scope);
    return sound && (walk.lost || conclude(&walk));
}
