#include "case/tables/clock.h"

#include <ctype.h>
#include <string.h>
#include <time.h>

/* Reads one to `most` digits after one of the characters in `before`, if that is not NULL. */
static bool read_field(const char **at, const char *before, size_t most, int *value)
{
    const char *c = *at;
    if (before && !(*c && strchr(before, *c++))) return false;
    size_t count = strspn(c, "0123456789");
    if (count == 0 || count > most) return false;
    for (*value = 0; count--; c++)
        *value = 10 * *value + (*c - '0');
    *at = c;
    return true;
}

static bool read_date(const char **at, double *seconds)
{
    const char *c = *at;
    int year = 0, month = 0, day = 0;
    if (!read_field(&c, NULL, 4, &year) || year < 1000 || !read_field(&c, "-/.", 2, &month) ||
        !read_field(&c, "-/.", 2, &day) || month > 12 || day > 31)
        return false;
    struct tm date = {.tm_year = year - 1900, .tm_mon = month - 1, .tm_mday = day};
    *seconds = (double)timegm(&date);
    *at = c;
    return true;
}

/* Z, or +01:00 ahead of it, in seconds. */
static double read_zone(const char **at)
{
    int sign = **at == '-' ? -1 : 1, hours = 0, minutes = 0;
    if (**at == 'Z')
        ++*at;
    else if (read_field(at, "+-", 2, &hours))
        read_field(at, ":", 2, &minutes);
    return sign * (3600.0 * hours + 60.0 * minutes);
}

feosm_clock feosm_clock_read(const char *text)
{
    feosm_clock clock = {0};
    int hours = 0, minutes = 0, seconds = 0;
    bool dated = read_date(&text, &clock.seconds);
    if (!read_field(&text, dated ? " T" : NULL, 4, &hours) ||
        !read_field(&text, ":", 2, &minutes) || !(read_field(&text, ":", 2, &seconds) || dated))
        return clock;
    if (*text == '.' || *text == ',') {
        double digits = 0, scale = 1;
        for (text++; isdigit((unsigned char)*text) && scale < 1e15; text++, scale *= 10)
            digits = 10 * digits + (*text - '0');
        clock.fraction = digits / scale;
    }
    clock.seconds += 3600.0 * hours + 60.0 * minutes + seconds - (dated ? read_zone(&text) : 0);
    clock.valid = !*text && minutes < 60 && seconds <= 60;
    return clock;
}
