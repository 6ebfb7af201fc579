/* The text of summary.json. */
#ifndef FEOSM_OUTPUT_SUMMARY_H
#define FEOSM_OUTPUT_SUMMARY_H

#include "base/text.h"
#include "output/album.h"

/* Every summary begins with this, which tells it from another program's file of the same name. */
#define FEOSM_SUMMARY_OPENING "{\n  \"format\": 1,\n  \"program\": \"fe-osm\""

/* `unfinished` says why the study is not complete, or is NULL. `results` and `album` may both be
 * NULL, for a summary of no runs. */
void feosm_summary_add(feosm_text *text, const feosm_results *results, const feosm_album *album,
                       const char *unfinished, feosm_error *err);

#endif
