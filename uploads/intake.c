#include "uploads/intake.h"

#include "uploads/intake_steps.h"

#include <stdarg.h>
#include <string.h>

bool intake_refuse(struct intake *intake, enum failure_code code, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    intake->failure_line = line;
    return line ? fail(&intake->failure, code, "Line %d: %s", line, message)
                : fail(&intake->failure, code, "%s", message);
}

void intake_warn(struct intake *intake, const char *code, int line, const char *format, ...)
{
    int earlier = 0;
    for (int i = 0; i < intake->warnings.count; i++)
        earlier += strcmp(intake->warnings.items[i].code, code) == 0;
    if (earlier >= MAX_WARNINGS_OF_A_KIND)
        return;
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    warn_user(&intake->warnings, code, "Line %d: %s%s", line, message,
              earlier + 1 == MAX_WARNINGS_OF_A_KIND ? " Later cases are not listed." : "");
}

static bool run_steps(const struct upload *upload, struct reading *reading)
{
    struct intake *intake = reading->intake;
    g_autoptr(GString) text = g_string_sized_new(upload->size + 1);
    if (!decode_upload(upload, text, intake) || !detect_language(upload, text->str, intake))
        return false;
    bool sound = intake->source.language == LANGUAGE_C
                     ? read_c(text->str, reading)
                     : read_fortran(text->str, reading) &&
                           check_fortran_units(&reading->code, upload->is_solver, intake);
    if (sound)
        check_constants(&reading->code, intake);
    return sound;
}

bool intake_read(const struct upload *upload, struct arena *arena, struct intake *intake)
{
    *intake = (struct intake){0};
    g_autoptr(GString) source = g_string_sized_new(upload->size + 1);
    g_autoptr(GString) code = g_string_new(NULL);
    g_autoptr(GArray) lines = g_array_new(false, false, sizeof(int));
    struct reading reading = {intake, source, {code, lines}};
    if (!run_steps(upload, &reading)) {
        if (!intake->failure.field[0] && upload->field)
            g_strlcpy(intake->failure.field, upload->field, sizeof intake->failure.field);
        return false;
    }
    intake->source.text = arena_copy(arena, source->str, source->len + 1, 1);
    intake->source.size = source->len;
    return true;
}
