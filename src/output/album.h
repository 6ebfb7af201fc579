/* The field files of a study: what each is called, and the series that list them. */
#ifndef FEOSM_OUTPUT_ALBUM_H
#define FEOSM_OUTPUT_ALBUM_H

#include "case/plan.h"
#include "study/field.h"

typedef struct feosm_album feosm_album;

/* Borrows its arguments, and touches no file. On failure *out is NULL. */
feosm_status feosm_album_create(const char *folder, const feosm_plan *plan, feosm_ranks *ranks,
                                feosm_album **out, feosm_error *err);
void feosm_album_destroy(feosm_album *album); /* accepts NULL */

/* Writes a field and its contacts into the folder, which must exist, and sets run->field. Every
 * rank calls it. */
feosm_status feosm_album_add(feosm_album *album, feosm_run *run, const feosm_field *field,
                             feosm_error *err);

/* Writes the .pvd files that have gained a frame. */
feosm_status feosm_album_write_series(feosm_album *album, feosm_error *err);

/* A run's latest contact file, and its .pvd file; NULL if it has none. */
const char *feosm_album_contacts(const feosm_album *album, const feosm_run *run);
const char *feosm_album_series(const feosm_album *album, const feosm_run *run);

#endif
