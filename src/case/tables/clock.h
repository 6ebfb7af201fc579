/* Times as a logger's clock writes them: 14:30:05.25, or 2024-03-01 14:30:05. */
#ifndef FEOSM_CASE_TABLES_CLOCK_H
#define FEOSM_CASE_TABLES_CLOCK_H

#include <stdbool.h>

/* The fraction is kept apart, so that differences keep their digits. */
typedef struct {
    bool valid;
    double seconds, fraction;
} feosm_clock;

/* Reads all of `text`. Only a date that begins with its year is safe from being misread, and only
 * after one may the seconds be left out. */
feosm_clock feosm_clock_read(const char *text);

#endif
