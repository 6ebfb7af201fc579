/* The field files of a study: what each is called, and the series that list them. Several threads
 * may add the fields of different runs. */
#ifndef FEOSM_OUTPUT_SERIES_H
#define FEOSM_OUTPUT_SERIES_H

#include "case/plan.h"
#include "study/fields/field.h"
#include "study/scan/field.h"

typedef struct feosm_series feosm_series;

/* Borrows its arguments, and touches no file. On failure *out is NULL. */
feosm_status feosm_series_create(const char *folder, const feosm_plan *plan, feosm_ranks *ranks,
                                 feosm_series **out, feosm_error *err);
void feosm_series_destroy(feosm_series *series); /* accepts NULL */

/* Writes a field and its contacts into the folder, which must exist, and sets run->field. Every
 * rank calls it. */
feosm_status feosm_series_add(feosm_series *series, feosm_run *run, const feosm_field *field,
                              feosm_error *err);

/* Likewise. The run's field is that of its first axis; the others' names end in "~y" and "~z". */
feosm_status feosm_series_add_image(feosm_series *series, feosm_run *run,
                                    const feosm_image_field *field, feosm_error *err);

/* Removes the files of a run on a mesh, while no thread adds any. */
void feosm_series_remove(feosm_series *series, const feosm_run *run);

/* Writes the .pvd files that have gained a frame. */
feosm_status feosm_series_write(feosm_series *series, feosm_error *err);

/* A run's latest contact file, and its .pvd file; NULL if it has none. */
const char *feosm_series_contacts(feosm_series *series, const feosm_run *run);
const char *feosm_series_name(const feosm_series *series, const feosm_run *run);

/* The name of a run's SPICE file, which the caller frees; NULL if it has none, and on failure. */
char *feosm_series_netlist(const feosm_series *series, const feosm_run *run, feosm_error *err);

#endif
