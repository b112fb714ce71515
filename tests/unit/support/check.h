/* cmocka, with assertions on doubles that fail for NaN. Include it after the project's headers:
 * cmocka has a macro named fail. */
#ifndef TESTS_UNIT_SUPPORT_CHECK_H
#define TESTS_UNIT_SUPPORT_CHECK_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

#define assert_between(value, low, high)                                                           \
    do {                                                                                           \
        double value_ = (value), low_ = (low), high_ = (high);                                     \
        if (!(value_ >= low_ && value_ <= high_))                                                  \
            fail_msg("%s is %.17g, outside [%.17g, %.17g]", #value, value_, low_, high_);          \
    } while (0)

#define assert_near(value, expected, tolerance)                                                    \
    assert_between(value, (expected) - (tolerance), (expected) + (tolerance))

/* A seeded number in [-1, 1), for property tests. */
static inline double random_unit(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (double)(*seed >> 11) / (double)(UINT64_C(1) << 52) - 1;
}

#endif
