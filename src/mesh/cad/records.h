/* The records of a STEP file (ISO 10303-21), such as #7 = PRODUCT('fin','',(#8));
 *
 * A value is a pointer to its text. One that is not there is "", and so is all that is asked of it.
 */
#ifndef FEOSM_MESH_CAD_RECORDS_H
#define FEOSM_MESH_CAD_RECORDS_H

#include "base/pool.h"
#include "mesh/keys.h"

/* Starts as all zero. */
typedef struct {
    feosm_keys numbers;
    const char **values; /* [numbers.count] in the file's order */
    size_t capacity;
} feosm_records;

/* Borrows the text. Release the records whatever the status. */
feosm_status feosm_records_index(const char *text, feosm_records *records, feosm_error *err);
void feosm_records_release(feosm_records *records);

/* The position of the record that a value such as #7 refers to, or -1; and that record's value. */
feosm_index feosm_record_position(const feosm_records *records, const char *reference);
const char *feosm_record_at(const feosm_records *records, const char *reference);

/* Whether the value is a simple record whose type begins so. End `type` with ( for a whole name. */
bool feosm_record_is(const char *value, const char *type);
/* The part of a complex record that is of this type, or a simple one itself. */
const char *feosm_record_part(const char *value, const char *type);
/* An item of a list or an argument of a record, counted from 0; and the one after an item. */
const char *feosm_record_item(const char *value, int position);
const char *feosm_record_next(const char *item);

/* A string, with its escapes turned into UTF-8 and without outer blanks. NULL on failure. */
const char *feosm_record_string(const char *value, feosm_pool *pool, feosm_error *err);

#endif
