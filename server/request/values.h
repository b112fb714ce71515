/* Values as people type them. These functions are pure and take any bytes that end in NUL. */
#ifndef SERVER_REQUEST_VALUES_H
#define SERVER_REQUEST_VALUES_H

#include <stdbool.h>

struct reading {
    double value;
    /* Why the text was refused, or a doubt about one that was not; else empty.
     * It continues a sentence whose subject is the text, such as "is not a number". */
    char remark[240];
};

/* Takes 1e-7, 1.0D-07, 1,0E-07, 10^-7, 2*10**(-7), 2×10⁻⁷ and 1,000,000, with stray spaces and
 * any dash for the minus. The value is finite. */
bool value_number(const char *text, struct reading *reading);

/* Replaces a negative tolerance or first step by the power of ten that it stands for. */
bool value_from_logarithm(struct reading *reading);

bool value_switch(const char *text, bool *on);

/* The items between commas, semicolons and spaces. Release them with g_strfreev. */
char **value_words(const char *text);

/* The same for real numbers, where semicolons leave the commas to be decimal marks.
 * Null, with a remark, if the commas could be either. */
char **value_number_list(const char *text, struct reading *reading);

#endif
