/* Finds what a derivative cannot see: a jump that moves through the mesh, from one point to the
 * next. */
#ifndef FEOSM_CASE_KEYS_ANALYSIS_JUMPS_H
#define FEOSM_CASE_KEYS_ANALYSIS_JUMPS_H

#include "case/analysis.h"
#include "case/keys/reader.h"

/* Refuses a varied parameter that places a jump in space, and warns of laws that jump with T. For a
 * reader that has its parameters, once every run has been read. */
void feosm_check_jumps(feosm_reader *r, const feosm_analysis *analysis);

#endif
