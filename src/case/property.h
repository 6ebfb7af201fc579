/* Reads a law: a number, a formula, a table or a CSV file. */
#ifndef FEOSM_CASE_PROPERTY_H
#define FEOSM_CASE_PROPERTY_H

#include "case/reader.h"

/* A constant, and each row of a table, must lie in `range`. The setup's time settings and unit must
 * be known. NULL for a NULL node and on failure. */
const feosm_law *feosm_read_law(feosm_reader *r, const feosm_node *node, unsigned allowed,
                                feosm_range range);

/* Likewise, for a law of a contact whose table goes by another temperature than T. */
const feosm_law *feosm_read_law_by(feosm_reader *r, const feosm_node *node, unsigned allowed,
                                   feosm_range range, feosm_variable temperature);

/* The offset to kelvin of a table's `temperature_unit`. */
double feosm_read_unit(feosm_reader *r, const feosm_node *table, double fallback);

#endif
