/* The text of summary.json. */
#ifndef FEOSM_OUTPUT_SUMMARY_H
#define FEOSM_OUTPUT_SUMMARY_H

#include "base/text.h"
#include "output/series.h"

/* Every summary begins with this, which tells it from another program's file of the same name. */
#define FEOSM_SUMMARY_OPENING "{\n  \"format\": 1,\n  \"program\": \"fe-osm\""

typedef struct {
    const char *unfinished;       /* why the study is not complete; NULL if it is */
    const feosm_results *results; /* NULL for a summary of no runs, which needs nothing below */
    feosm_series *series;
    const char *transmission; /* "scaled" or "standard", which decides the unit of p */
} feosm_summary;

void feosm_summary_add(feosm_text *text, const feosm_summary *summary, feosm_error *err);

#endif
