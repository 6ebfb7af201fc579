/* The output folder, kept true while a study runs.
 *
 * The folder is created when there is first something to put in it. Until the store is closed
 * without an error, summary.json says that the study has not finished. */
#ifndef FEOSM_OUTPUT_STORE_H
#define FEOSM_OUTPUT_STORE_H

#include "study/study.h"

typedef struct feosm_store feosm_store;

/* If `folder` holds a summary that fe-osm wrote, replaces it by one of no runs that gives `reason`,
 * or says that the study has not finished if that is NULL. Failing that, removes it. The old one is
 * kept as summary.previous.json until a new study writes to the folder. */
void feosm_store_withdraw(const char *folder, const char *reason);

/* Checks that the folder can be written. Borrows its arguments. On failure *out is NULL. */
feosm_status feosm_store_open(const char *folder, const feosm_plan *plan, feosm_ranks *ranks,
                              feosm_store **out, feosm_error *err);

/* Writes what the study produces. */
feosm_observer feosm_store_observer(feosm_store *store);

/* Writes the final summary and tables, and frees the store. `err` holds the study's outcome, which
 * the summary records. `results` may be NULL. */
void feosm_store_close(feosm_store *store, const feosm_results *results, feosm_error *err);

#endif
