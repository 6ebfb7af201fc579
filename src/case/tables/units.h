/* Units as headings spell them: kW, W/cm2, J/(g K), W m-2, ms. */
#ifndef FEOSM_CASE_TABLES_UNITS_H
#define FEOSM_CASE_TABLES_UNITS_H

#include <stdbool.h>

/* A number in the unit is number * multiplier / divisor + offset in SI. Powers of ten below 1 are
 * divisors, which round correctly. All zero means no unit. */
typedef struct {
    double multiplier, divisor, offset;
} feosm_unit;

static inline double feosm_unit_to_si(feosm_unit unit, double number)
{
    return unit.divisor ? number * unit.multiplier / unit.divisor + unit.offset : number;
}

/* Reads all of `text` as a unit of what `si` measures, such as "W/m2". "s" stands for time, "K" for
 * a temperature and "1" for a pure number. All zero if it is none. */
feosm_unit feosm_unit_read(const char *text, const char *si);

/* Whether it is a unit of anything. */
bool feosm_is_unit(const char *text);

#endif
