/* A run's thermal impedance, for SPICE. */
#ifndef FEOSM_OUTPUT_NETLIST_H
#define FEOSM_OUTPUT_NETLIST_H

#include "base/text.h"

/* Adds subcircuits in which a current is a power and a voltage a rise of temperature; nothing if
 * the run has no impedance. */
feosm_status feosm_netlist_add(feosm_text *text, const feosm_run *run, feosm_error *err);

#endif
