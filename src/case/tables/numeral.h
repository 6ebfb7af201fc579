/* Numbers as spreadsheets write them, with a decimal point or comma and with grouped digits. */
#ifndef FEOSM_CASE_TABLES_NUMERAL_H
#define FEOSM_CASE_TABLES_NUMERAL_H

#include <stdbool.h>

typedef struct {
    bool valid;
    bool grouped;  /* a point or a comma separates thousands */
    bool fraction; /* it has the decimal mark */
    double value;  /* finite */
} feosm_numeral;

/* Reads all of `text`, with '.' or ',' as the decimal mark. */
feosm_numeral feosm_numeral_read(const char *text, char mark);

/* Whether it is a number with either mark. */
bool feosm_is_numeral(const char *text);

/* Whether it may be a mistyped number: it begins as one, and has hardly any letters. */
bool feosm_resembles_numeral(const char *text);

#endif
