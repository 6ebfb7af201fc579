#include "mesh/msh/decimal.h"

#include <float.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

/* Up to these, the digits and the power of ten are exact in a significand of 64 bits. */
enum { MAX_DIGITS = 19, MAX_POWER = 27 };

static const long double POWERS[MAX_POWER + 1] = {1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,
                                                  1e7L,  1e8L,  1e9L,  1e10L, 1e11L, 1e12L, 1e13L,
                                                  1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L, 1e20L,
                                                  1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};

/* Appends digits to *number, and counts those after its leading zeros. */
static const char *take_digits(const char *at, uint64_t *number, long *count)
{
    uint64_t value = *number;
    while (value == 0 && *at == '0')
        at++;
    const char *first = at;
    for (; *at >= '0' && *at <= '9'; at++)
        value = 10 * value + (uint64_t)(*at - '0');
    *count += at - first;
    *number = value;
    return at;
}

/* Rounding twice can go wrong only if the first result lies half way between two doubles. */
static bool scale(uint64_t digits, long power, double *value)
{
    if (LDBL_MANT_DIG < 64 || labs(power) > MAX_POWER) return false;
    long double wide = power < 0 ? digits / POWERS[-power] : digits * POWERS[power];
    *value = (double)wide;
    long double mirrored = wide + (wide - *value);
    return mirrored == wide || mirrored != (double)mirrored;
}

static size_t parse_slowly(const char *text, double *value)
{
    char *end = NULL;
    *value = strtod(text, &end);
    return (size_t)(end - text);
}

size_t feosm_decimal_parse(const char *text, double *value)
{
    const char *first = text + (*text == '-' || *text == '+');
    uint64_t digits = 0, exponent = 0;
    long n_digits = 0, n_exponent = 0, power = 0;
    const char *at = take_digits(first, &digits, &n_digits);
    if (at == first) return parse_slowly(text, value);
    if (*at == '.') {
        first = at + 1;
        at = take_digits(first, &digits, &n_digits);
        power = first - at;
    }
    if (*at == 'e' || *at == 'E') {
        bool negative = at[1] == '-';
        first = at + 1 + (negative || at[1] == '+');
        at = take_digits(first, &exponent, &n_exponent);
        if (at == first || n_exponent > 3) return parse_slowly(text, value);
        power += negative ? -(long)exponent : (long)exponent;
    }
    if (n_digits > MAX_DIGITS || !scale(digits, power, value)) return parse_slowly(text, value);
    if (*text == '-') *value = -*value;
    return (size_t)(at - text);
}
