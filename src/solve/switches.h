/* Loads that switch with T, as an ideal thermostat does. Where the part settles at the switch,
 * neither on nor off balances its heat, so the equations have no solution. */
#ifndef FEOSM_SOLVE_SWITCHES_H
#define FEOSM_SOLVE_SWITCHES_H

#include "case/setup.h"
#include "formula/interval.h"

/* If a load jumps within this range of T, names it, and says how to smooth it. Returns whether. */
bool feosm_switches_describe(const feosm_setup *setup, feosm_interval range, char *text,
                             size_t size);

#endif
