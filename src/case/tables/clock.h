/* Times as a logger's clock writes them: 14:30:05.25, 2024-03-01 14:30:05 or 3/1/2024 2:30 PM. */
#ifndef FEOSM_CASE_TABLES_CLOCK_H
#define FEOSM_CASE_TABLES_CLOCK_H

#include <stdbool.h>

/* The fraction is kept apart, so that differences keep their digits. */
typedef struct {
    bool valid;
    /* With the day before the month, and after it; NaN where that is no date. They differ only for
     * a date that ends in its year. */
    double seconds[2];
    double fraction;
} feosm_clock;

/* Reads all of `text`. Only after a date may the seconds be left out. */
feosm_clock feosm_clock_read(const char *text);

#endif
