/* The numbers of a measurement, from the case or from a logger's file, in the case's units. */
#ifndef FEOSM_CASE_KEYS_ANALYSIS_READINGS_H
#define FEOSM_CASE_KEYS_ANALYSIS_READINGS_H

#include "case/analysis.h"
#include "case/keys/reader.h"

/* Fills the origin and the data of a measurement that has all else. */
void feosm_read_readings(feosm_reader *r, const feosm_node *table, feosm_measurement *measurement);

#endif
