#include "sandbox/compile/tcc_guards.h"

#include <ctype.h>
#include <string.h>

/* The width of a bit-field must be a constant. */
#define GUARD "__ivp_fixed("
#define DEFINITION "#define " GUARD "n) ((n) + 0 * sizeof(struct { int b : 1 + !(n); }))\n#line 1\n"

#define REFUSAL "\n\n#line 0\n#error __attribute__ is a feature of gcc\n"

enum { MAX_ADDRESSED = 256 };

/* A word or one other character. The length is 0 at the end of the text. */
struct token {
    const char *text;
    size_t length;
};

struct names {
    int count; /* above MAX_ADDRESSED, every name counts as one of them */
    struct token items[MAX_ADDRESSED];
};

static bool is_word_character(char c)
{
    return isalnum((unsigned char)c) || c == '_';
}

static const char *skip_comments(const char *at)
{
    for (;;) {
        at += strspn(at, " \t\n\f\v\\");
        if (at[0] != '/' || (at[1] != '/' && at[1] != '*'))
            return at;
        const char *closer = at[1] == '/' ? "\n" : "*/";
        const char *end = strstr(at + 2, closer);
        at = end ? end + strlen(closer) : at + strlen(at);
    }
}

static struct token after(struct token token)
{
    const char *start = skip_comments(token.text + token.length), *end = start;
    if (*start == '"' || *start == '\'') {
        for (end++; *end && *end != *start && *end != '\n'; end++)
            end += end[0] == '\\' && end[1];
        end += *end != '\0';
    } else if (is_word_character(*start)) {
        while (is_word_character(*end))
            end++;
    } else {
        end += *start != '\0';
    }
    return (struct token){start, end - start};
}

static bool same(struct token a, struct token b)
{
    return a.length == b.length && memcmp(a.text, b.text, a.length) == 0;
}

static bool is(struct token token, const char *text)
{
    return same(token, (struct token){text, strlen(text)});
}

static bool is_name(struct token token)
{
    return token.length && is_word_character(token.text[0]) && !is(token, "return") &&
           !is(token, "else") && !is(token, "sizeof");
}

static bool has_name(const struct names *names, struct token name)
{
    for (int i = 0; i < names->count && i < MAX_ADDRESSED; i++)
        if (same(names->items[i], name))
            return true;
    return names->count > MAX_ADDRESSED;
}

/* The names that occur as `&name`, as opposed to `&name[i]` and `a && name`. */
static void find_addressed(const char *text, struct names *names)
{
    names->count = 0;
    for (struct token token = after((struct token){text, 0}); token.length; token = after(token)) {
        if (!is(token, "&") || (token.text > text && token.text[-1] == '&'))
            continue;
        struct token name = after(token);
        if (!is_name(name) || is(after(name), "[") || has_name(names, name))
            continue;
        if (names->count < MAX_ADDRESSED)
            names->items[names->count] = name;
        names->count++;
    }
}

/* For `(*name)` or `(*)`, with any qualifiers: the token that follows. Otherwise `open` itself. */
static struct token after_pointer_declarator(struct token open)
{
    struct token token = after(open);
    if (!is(open, "(") || !is(token, "*"))
        return open;
    while (is(token, "*") || is_name(token))
        token = after(token);
    return is(token, ")") ? after(token) : open;
}

struct rewrite {
    const char *copied; /* the source up to here is in the output */
    char *output;
};

static void insert(struct rewrite *rewrite, const char *at, const char *text)
{
    rewrite->output = mempcpy(rewrite->output, rewrite->copied, at - rewrite->copied);
    rewrite->output = stpcpy(rewrite->output, text);
    rewrite->copied = at;
}

/* Puts `guard` and ")" around what the bracket `open` holds, and returns its closing bracket. */
static struct token enclose(struct rewrite *rewrite, struct token open, const char *guard)
{
    const char *closer = is(open, "[") ? "]" : ")";
    struct token close = open;
    for (int depth = 1; depth > 0 && close.length;) {
        close = after(close);
        depth += same(close, open) - is(close, closer);
    }
    if (close.length && after(open).text != close.text) {
        insert(rewrite, open.text + 1, guard);
        insert(rewrite, close.text, ")");
    }
    return close;
}

/* Guards each size of `[a][b]...`, and returns the last token that it took. */
static struct token guard_sizes(struct rewrite *rewrite, struct token open)
{
    struct token close = enclose(rewrite, open, GUARD);
    while (is(after(close), "["))
        close = enclose(rewrite, after(close), GUARD);
    return close;
}

struct source add_tcc_guards(const struct source *source, struct arena *arena)
{
    struct names addressed;
    find_addressed(source->text, &addressed);
    /* A guard needs at least the three characters of `[n]`. */
    size_t room =
        sizeof DEFINITION + sizeof REFUSAL + source->size + source->size / 3 * sizeof GUARD;
    char *text = arena_alloc(arena, room, 1);
    struct rewrite rewrite = {source->text, stpcpy(text, DEFINITION)};

    bool in_typedef = false, has_attribute = false;
    struct token previous = {source->text, 0};
    for (struct token token; (token = after(previous)).length; previous = token) {
        in_typedef = is(token, "typedef") || (in_typedef && !is(token, ";"));
        has_attribute = has_attribute || is(token, "__attribute__");
        struct token next = after_pointer_declarator(token);
        if (is_name(token) && is(after(token), "[") && has_name(&addressed, token))
            next = after(token);
        bool may_declare = is_name(previous) || is(previous, ",") || is(previous, "*");
        if (is(next, "[") && (in_typedef || (may_declare && next.text != token.text)))
            token = guard_sizes(&rewrite, next);
        else if (is(token, "abs") && is(after(token), "(") && !is_name(previous))
            token = enclose(&rewrite, after(token), "0 | (");
    }
    insert(&rewrite, source->text + source->size, has_attribute ? REFUSAL : "");
    return (struct source){text, rewrite.output - text, LANGUAGE_C};
}
