/* Reads { table = ... } and { file = ... }: a law of temperature or of time. */
#ifndef FEOSM_CASE_KEYS_TABLES_H
#define FEOSM_CASE_KEYS_TABLES_H

#include "case/keys/reader.h"
#include "case/tables/columns.h"

/* What a key holds. */
typedef struct {
    const char *unit;  /* SI, as feosm_unit_read takes it */
    unsigned allowed;  /* the FEOSM_USES_ flags of what it may read */
    feosm_range range; /* of a constant, and of each row of a table */
    bool is_load;      /* in a transient, people mean its tables to go by time */
    int face;          /* 1 or 2 if a table goes by that face of a contact, and not by T */
} feosm_quantity;

/* NULL on failure. */
const feosm_law *feosm_read_tabulated(feosm_reader *r, const feosm_node *node,
                                      feosm_quantity quantity);

/* Adds the rows of the file that a table's `file`, `column` and `decimal` describe. `where` begins
 * a message about a missing file. */
void feosm_read_csv(feosm_reader *r, const feosm_node *table, feosm_csv_form form,
                    const char *where, feosm_rows *rows);

#endif
