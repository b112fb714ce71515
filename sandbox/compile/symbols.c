#include "sandbox/compile/symbols.h"

#include "sandbox/compile/diagnostics.h"

#include <ctype.h>
#include <dlfcn.h>
#include <elf.h>
#include <stdio.h>
#include <string.h>

/* What uploads may use of the C library, beside all of libm. */
static const char offered[] =
    /* Printing and scanning. */
    " printf fprintf sprintf snprintf vprintf vfprintf vsprintf vsnprintf puts fputs putchar putc"
    " fputc fwrite fflush perror setbuf setvbuf ferror stdout stderr write sscanf __isoc99_sscanf"
    /* Memory. */
    " malloc calloc realloc free aligned_alloc posix_memalign memalign"
    " memcpy memmove memset memcmp memchr bcmp bzero mempcpy"
    /* Strings. */
    " strlen strnlen strcpy strncpy stpcpy strcat strncat strcmp strncmp strcasecmp strncasecmp"
    " strcoll strxfrm strchr strrchr strstr strspn strcspn strpbrk strtok strtok_r strsep strdup"
    " strndup strerror isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct"
    " isspace isupper isxdigit tolower toupper __ctype_b_loc __ctype_tolower_loc"
    " __ctype_toupper_loc atof atoi atol atoll strtod strtof strtold strtol strtoll strtoul"
    " strtoull strtoimax strtoumax"
    /* Numbers. */
    " abs labs llabs imaxabs div ldiv lldiv qsort bsearch rand srand rand_r random srandom drand48"
    " erand48 lrand48 srand48 isnan isnanf isnanl isinf isinff isinfl __isnan __isnanf __isnanl"
    " __isinf __isinff __isinfl"
    /* Time. */
    " clock time difftime clock_gettime gettimeofday timespec_get sleep usleep nanosleep"
    /* Control. */
    " exit _exit _Exit abort __assert_fail __errno_location __stack_chk_fail __tls_get_addr"
    " setjmp _setjmp __sigsetjmp longjmp _longjmp syscall ";

static bool is_offered(const char *name)
{
    char word[48];
    return snprintf(word, sizeof word, " %s ", name) < (int)sizeof word && strstr(offered, word);
}

/* The name of the worker's library that has the symbol, or "". */
static const char *library_of(const char *name)
{
    void *address = dlsym(RTLD_DEFAULT, name);
    Dl_info place;
    return address && dladdr(address, &place) ? basename(place.dli_fname) : "";
}

void symbols_rehearse(void)
{
    library_of("exp");
    library_of("s_copy");
}

static bool is_in(const char *library, const char *stem)
{
    return strncmp(library, stem, strlen(stem)) == 0;
}

static bool is_word_character(char c)
{
    return isalnum((unsigned char)c) || c == '_';
}

static bool is_comment(const struct source *source, const char *line)
{
    if (source->language == LANGUAGE_FORTRAN_FIXED && strchr("cC*", line[0]))
        return true;
    line += strspn(line, " \t");
    if (source->language != LANGUAGE_C)
        return line[0] == '!';
    return line[0] == '/' || (line[0] == '*' && line[1] == ' ');
}

/* A linker knows no lines, so this is the first on which the name stands outside a comment. */
static int line_of(const struct source *source, const char *name)
{
    size_t length = strlen(name);
    const char *line = source->text;
    int number = 1;
    for (const char *at = line; *at; at++) {
        if (*at == '\n') {
            line = at + 1;
            number++;
        } else if ((at == line || !is_word_character(at[-1])) &&
                   strncasecmp(at, name, length) == 0 && !is_word_character(at[length]) &&
                   !is_comment(source, line)) {
            return number;
        }
    }
    return 0;
}

static void check_import(const struct source *source, const char *symbol,
                         struct compile_reply *reply)
{
    if (is_offered(symbol))
        return;
    const char *library = library_of(symbol);
    char name[80];
    int length = snprintf(name, sizeof name, "%.79s", symbol);
    bool is_routine = source->language != LANGUAGE_C && name[length - 1] == '_';
    /* libf2c's routines, such as erf_, guess at types where gfortran knows them as intrinsics. */
    bool is_fortran_support =
        is_in(library, "libgfortran") || is_in(library, "libquadmath") || is_in(library, "libf2c");
    if (is_in(library, "libm.") ||
        (source->language != LANGUAGE_C && is_fortran_support && !is_routine))
        return;
    while (is_routine && length > 1 && name[length - 1] == '_')
        name[--length] = '\0';

    int line = line_of(source, name);
    if (is_in(library, "libc."))
        diagnostics_add(
            reply, SEVERITY_ERROR, line,
            "%s is not allowed: uploaded code may compute, allocate and print, but not use "
            "files, the network, the environment or other processes",
            name);
    else
        diagnostics_add(reply, SEVERITY_ERROR, line,
                        "%s is used but not defined: check its spelling%s, or add it to this file",
                        name, is_routine ? " (an array must be declared)" : "");
}

void symbols_check(const struct compile_task *task, struct compile_reply *reply)
{
    /* The linker made the image in this same jail, so its tables are taken as they come. */
    const char *image = reply->image.bytes;
    const Elf64_Ehdr *header = (const Elf64_Ehdr *)image;
    const Elf64_Shdr *sections = (const Elf64_Shdr *)(image + header->e_shoff);
    const char *entry = task->is_solver ? "solve" : "prob";
    bool has_entry = false;
    for (int s = 0; s < header->e_shnum; s++) {
        if (sections[s].sh_type != SHT_DYNSYM)
            continue;
        const Elf64_Sym *symbols = (const Elf64_Sym *)(image + sections[s].sh_offset);
        const char *names = image + sections[sections[s].sh_link].sh_offset;
        for (size_t i = 1; i < sections[s].sh_size / sizeof *symbols; i++) {
            const char *name = names + symbols[i].st_name;
            if (symbols[i].st_shndx != SHN_UNDEF)
                has_entry = has_entry || (strcmp(name, entry) == 0 &&
                                          ELF64_ST_TYPE(symbols[i].st_info) == STT_FUNC);
            else if (name[0] && ELF64_ST_BIND(symbols[i].st_info) != STB_WEAK)
                check_import(&task->source, name, reply);
        }
    }
    /* The Fortran adapters name missing routines themselves. */
    if (task->source.language == LANGUAGE_C && !has_entry)
        diagnostics_add(reply, SEVERITY_ERROR, 0,
                        "the function %s is missing: define %s, without static", entry,
                        task->is_solver ? "int solve(const ivp_problem *p, ivp_run *run)"
                                        : "void prob(ivp_problem *p)");
}
