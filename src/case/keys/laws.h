/* Reads a law: a number, a formula, or a table. */
#ifndef FEOSM_CASE_KEYS_LAWS_H
#define FEOSM_CASE_KEYS_LAWS_H

#include "case/keys/tables.h"

#define FEOSM_PROPERTY(unit, range) ((feosm_quantity){unit, FEOSM_OF_STATE, range, false, 0})
#define FEOSM_LOAD(unit) ((feosm_quantity){unit, FEOSM_OF_STATE, FEOSM_FINITE, true, 0})
#define FEOSM_TEMPERATURE ((feosm_quantity){"K", FEOSM_OF_PLACE, FEOSM_FINITE, true, 0})

/* The setup's [time] and unit of temperature must be known. NULL for a NULL node and on failure. */
const feosm_law *feosm_read_law(feosm_reader *r, const feosm_node *node, feosm_quantity quantity);

#endif
