#include "case/tables/units.h"

#include "base/characters.h"

#include <ctype.h>
#include <math.h>
#include <strings.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* A unit that stands alone, in any letter case; `names` has a space after each. */
typedef struct {
    const char *names;
    feosm_unit unit;
} simple_unit;

static const simple_unit TIMES[] = {
    {"s sec secs second seconds sek sekunden ", {1, 1, 0}},
    {"ms msec millis millisecond milliseconds ", {1, 1e3, 0}},
    {"us \u00B5s \u03BCs usec \u00B5sec micros microsecond microseconds ", {1, 1e6, 0}},
    {"ns nsec nanosecond nanoseconds ", {1, 1e9, 0}},
    {"min mins minute minutes minuten ", {60, 1, 0}},
    {"h hr hrs hour hours stunden ", {3600, 1, 0}},
    {"d day days ", {86400, 1, 0}}};

static const simple_unit TEMPERATURES[] = {
    {"K kelvin degK \u00B0K ", {1, 1, 0}},
    {"C celsius degC oC \u00B0C \u00BAC \u2103 ", {1, 1, 273.15}},
    {"F fahrenheit degF \u00B0F \u00BAF \u2109 ", {5, 9, 459.67 * 5 / 9}}};

static feosm_unit read_simple(const char *text, const simple_unit *units, size_t count)
{
    size_t length = strlen(text);
    for (size_t i = 0; i < count; i++)
        for (const char *name = units[i].names; *name; name = strchr(name, ' ') + 1)
            if (strcspn(name, " ") == length && !strncasecmp(name, text, length))
                return units[i].unit;
    return (feosm_unit){0};
}

/* A multiple of a product of powers of W, m, s and K. */
typedef struct {
    int decades;
    signed char power[4];
} product;

/* Prefixes are listed and not composed, as W/mK is per metre and kelvin. */
static const struct {
    const char *symbol;
    product is;
} SYMBOLS[] = {{"W", {0, {1}}},
               {"w", {0, {1}}},
               {"Watt", {0, {1}}},
               {"watt", {0, {1}}},
               {"Watts", {0, {1}}},
               {"watts", {0, {1}}},
               {"GW", {9, {1}}},
               {"MW", {6, {1}}},
               {"kW", {3, {1}}},
               {"KW", {3, {1}}},
               {"kw", {3, {1}}},
               {"mW", {-3, {1}}},
               {"uW", {-6, {1}}},
               {"\u00B5W", {-6, {1}}},
               {"\u03BCW", {-6, {1}}},
               {"m", {0, {0, 1}}},
               {"cm", {-2, {0, 1}}},
               {"mm", {-3, {0, 1}}},
               {"um", {-6, {0, 1}}},
               {"\u00B5m", {-6, {0, 1}}},
               {"\u03BCm", {-6, {0, 1}}},
               {"nm", {-9, {0, 1}}},
               {"K", {0, {0, 0, 0, 1}}},
               {"C", {0, {0, 0, 0, 1}}},
               {"\u00B0C", {0, {0, 0, 0, 1}}},
               {"J", {0, {1, 0, 1}}},
               {"kJ", {3, {1, 0, 1}}},
               {"kg", {0, {1, -2, 3}}},
               {"g", {-3, {1, -2, 3}}},
               {"N", {0, {1, -1, 1}}},
               {"Pa", {0, {1, -3, 1}}},
               {"hPa", {2, {1, -3, 1}}},
               {"kPa", {3, {1, -3, 1}}},
               {"MPa", {6, {1, -3, 1}}},
               {"GPa", {9, {1, -3, 1}}},
               {"bar", {5, {1, -3, 1}}},
               {"mbar", {2, {1, -3, 1}}},
               {"%", {-2, {0}}},
               {"1", {0, {0}}},
               {"-", {0, {0}}}};

/* The longest symbol that begins the text; NULL if none does. */
static const product *read_symbol(const char **at)
{
    const product *found = NULL;
    size_t longest = 0;
    for (size_t i = 0; i < COUNT(SYMBOLS); i++)
        if (feosm_prefix_length(*at, SYMBOLS[i].symbol) > longest) {
            longest = strlen(SYMBOLS[i].symbol);
            found = &SYMBOLS[i].is;
        }
    *at += longest;
    return found;
}

static int read_exponent(const char **at)
{
    static const char *const RAISED[] = {"\u00B9", "\u00B2", "\u00B3"};
    const char *c = *at + feosm_prefix_length(*at, "^") + feosm_prefix_length(*at, "**");
    size_t minus = feosm_minus_length(c) + feosm_prefix_length(c, "\u207B");
    for (int n = 1; n <= 3; n++) {
        size_t digit = (c[minus] == '0' + n) + feosm_prefix_length(c + minus, RAISED[n - 1]);
        if (!digit) continue;
        *at = c + minus + digit;
        return minus ? -n : n;
    }
    return 1;
}

static size_t separator_length(const char *at)
{
    return (*at && strchr("/()*._-", *at)) + feosm_space_length(at) +
           feosm_prefix_length(at, "\u00B7") + feosm_prefix_length(at, "\u22C5");
}

/* All that follows a slash divides. */
static bool read_product(const char *at, product *whole)
{
    enum { MOST_FACTORS = 8 };
    *whole = (product){0};
    int n_factors = 0;
    for (int sign = 1; *at && n_factors < MOST_FACTORS; n_factors++) {
        const product *factor = read_symbol(&at);
        if (!factor) return false;
        int exponent = sign * read_exponent(&at);
        whole->decades += exponent * factor->decades;
        for (int k = 0; k < 4; k++)
            whole->power[k] += exponent * factor->power[k];
        for (; separator_length(at); at += separator_length(at))
            if (*at == '/') sign = -1;
    }
    return n_factors > 0 && !*at;
}

feosm_unit feosm_unit_read(const char *text, const char *si)
{
    if (!strcmp(si, "s")) return read_simple(text, TIMES, COUNT(TIMES));
    if (!strcmp(si, "K")) return read_simple(text, TEMPERATURES, COUNT(TEMPERATURES));
    product given, wanted;
    if (!read_product(text, &given) || !read_product(si, &wanted)) return (feosm_unit){0};
    /* In plane 2D a power is for each metre of depth. */
    if (!strcmp(si, "W") && given.power[1] == -1) wanted.power[1] = -1;
    if (memcmp(given.power, wanted.power, sizeof given.power) != 0) return (feosm_unit){0};
    return (feosm_unit){pow(10, fmax(given.decades, 0)), pow(10, fmax(-given.decades, 0)), 0};
}

bool feosm_is_unit(const char *text)
{
    product any;
    return feosm_unit_read(text, "s").divisor || feosm_unit_read(text, "K").divisor ||
           read_product(text, &any);
}
