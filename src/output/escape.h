/* Users' names and numbers, spelt so that JSON and CSV readers take them for what they are.
 *
 * Each function appends to `text`, and does nothing once `err` holds a failure. Bytes that are not
 * UTF-8 become U+FFFD. */
#ifndef FEOSM_OUTPUT_ESCAPE_H
#define FEOSM_OUTPUT_ESCAPE_H

#include "base/text.h"

/* In quotes. The result is also a TOML basic string. */
void feosm_text_add_json(feosm_text *text, feosm_error *err, const char *string);

/* One cell, in quotes where needed. A cell that a spreadsheet would run as a formula gains a
 * leading apostrophe. */
void feosm_text_add_csv(feosm_text *text, feosm_error *err, const char *string);

/* Digits that read back to the same value, under any locale; `null` if it is not finite. */
void feosm_text_add_number(feosm_text *text, feosm_error *err, double value);

/* The bytes in the character at the start of `string`, from 1 to 4; 0 if they are not UTF-8. */
int feosm_utf8_length(const char *string);

#endif
