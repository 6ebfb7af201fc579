#include "case/tables/clock.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>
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

static double midnight(int year, int month, int day)
{
    struct tm date = {.tm_year = year - 1900, .tm_mon = month - 1, .tm_mday = day};
    double seconds = (double)timegm(&date);
    return date.tm_mon == month - 1 && date.tm_mday == day ? seconds : NAN;
}

/* Dots follow the day wherever they are used; slashes and dashes may follow the month. */
static bool read_date(const char **at, double seconds[2])
{
    const char *c = *at;
    int first = 0, second = 0, third = 0;
    if (!read_field(&c, NULL, 4, &first) || !read_field(&c, "-/.", 2, &second)) return false;
    bool dotted = *c == '.';
    if (!read_field(&c, "-/.", 4, &third)) return false;
    if (first >= 1000) {
        seconds[0] = seconds[1] = midnight(first, second, third);
    } else if (third >= 1000) {
        seconds[0] = midnight(third, second, first);
        seconds[1] = dotted ? NAN : midnight(third, first, second);
    } else {
        return false;
    }
    *at = c;
    return true;
}

/* Turns the hours before AM or PM into those of the day. */
static void read_half_day(const char **at, int *hours)
{
    const char *c = *at + (**at == ' ');
    bool late = !strcasecmp(c, "PM");
    if (*hours > 12 || !(late || !strcasecmp(c, "AM"))) return;
    *hours = *hours % 12 + 12 * late;
    *at = c + 2;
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
    bool dated = read_date(&text, clock.seconds);
    if (!read_field(&text, dated ? " T" : NULL, 4, &hours) ||
        !read_field(&text, ":", 2, &minutes) || !(read_field(&text, ":", 2, &seconds) || dated))
        return clock;
    if (*text == '.' || *text == ',') {
        double digits = 0, scale = 1;
        for (text++; isdigit((unsigned char)*text) && scale < 1e15; text++, scale *= 10)
            digits = 10 * digits + (*text - '0');
        clock.fraction = digits / scale;
    }
    read_half_day(&text, &hours);
    double of_day = 3600.0 * hours + 60.0 * minutes + seconds - (dated ? read_zone(&text) : 0);
    clock.seconds[0] += of_day;
    clock.seconds[1] += of_day;
    clock.valid = !*text && minutes < 60 && seconds <= 60 &&
                  !(isnan(clock.seconds[0]) && isnan(clock.seconds[1]));
    return clock;
}
