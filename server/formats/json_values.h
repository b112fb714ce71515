/* Makes JSON values in ways that cannot fail. They are read as the pages read them. */
#ifndef SERVER_FORMATS_JSON_VALUES_H
#define SERVER_FORMATS_JSON_VALUES_H

#include "server/pages/values.h"

#include <jansson.h>

/* Bytes that are not UTF-8 become U+FFFD. */
json_t *text_json(const char *text);

/* JSON's null unless the number is finite. */
json_t *number_json(double number);

/* JSON's null if numbers is null. */
json_t *numbers_json(const double *numbers, int count);

#endif
