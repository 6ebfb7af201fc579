/* What the heading of a column says: its name, its unit, and whether it is a time. */
#ifndef FEOSM_CASE_TABLES_HEADING_H
#define FEOSM_CASE_TABLES_HEADING_H

#include "case/tables/sheet.h"
#include "case/tables/units.h"

/* Starts as all zero, which is no heading. */
typedef struct {
    char text[128]; /* as in "P (kW)", also where the unit has a row of its own */
    int line;
} feosm_heading;

/* The row that names the columns; the first row of data if there is none. */
size_t feosm_heading_row(const feosm_sheet *sheet);
feosm_heading feosm_heading_read(const feosm_sheet *sheet, size_t row, int column);

/* The unit of what `si` measures that it gives, in brackets or at its end; all zero if none. */
feosm_unit feosm_heading_unit(const feosm_heading *heading, const char *si);

/* Whether it has brackets, which should hold a unit. */
bool feosm_heading_has_brackets(const feosm_heading *heading);

/* Whether it ends in a lone letter, which in "Zone C" or T_f is no unit. */
bool feosm_heading_ends_in_label(const feosm_heading *heading);

/* Whether its letter case or spacing leaves a prefix in doubt, as in POWER_MW. */
bool feosm_heading_blurs_prefix(const feosm_heading *heading);

typedef enum {
    FEOSM_HEADS_OTHER,
    FEOSM_HEADS_TIME,
    FEOSM_HEADS_TIME_OR_TEMPERATURE /* such as a bare t */
} feosm_heading_kind;

/* In the first column of numbers a unit of time is enough. */
feosm_heading_kind feosm_heading_classify(const feosm_heading *heading, bool first);

/* Whether a heading's text begins as T and "Temperature" do. */
bool feosm_names_temperature(const char *text);

#endif
