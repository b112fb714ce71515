#include "server/request/spelling.h"

#include <glib.h>
#include <string.h>

enum { LONGEST = 48 };

/* Insertions, deletions, changes and swaps of neighbours, whatever the letter case. */
static int edit_distance(const char *a, int a_length, const char *b, int b_length)
{
    int d[LONGEST + 1][LONGEST + 1] = {{0}};
    for (int i = 0; i <= a_length; i++)
        for (int j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            int change = g_ascii_tolower(a[i - 1]) != g_ascii_tolower(b[j - 1]);
            d[i][j] = MIN(MIN(d[i - 1][j], d[i][j - 1]) + 1, d[i - 1][j - 1] + change);
            if (i > 1 && j > 1 && g_ascii_tolower(a[i - 1]) == g_ascii_tolower(b[j - 2]) &&
                g_ascii_tolower(a[i - 2]) == g_ascii_tolower(b[j - 1]))
                d[i][j] = MIN(d[i][j], d[i - 2][j - 2] + 1);
        }
    return d[a_length][b_length];
}

void spelling_offer(struct spelling *spelling, const char *name)
{
    int typed_length = (int)strnlen(spelling->typed, LONGEST);
    int name_length = (int)strnlen(name, LONGEST);
    int distance = 4 * edit_distance(spelling->typed, typed_length, name, name_length);
    /* Names are often cut short or spelled out: robertson is rober, however many edits away. */
    int shorter = MIN(typed_length, name_length);
    if (shorter >= 3 && g_ascii_strncasecmp(spelling->typed, name, shorter) == 0)
        distance = MIN(distance, 5);
    if (!spelling->nearest || distance < spelling->distance) {
        spelling->nearest = name;
        spelling->distance = distance;
    }
}
