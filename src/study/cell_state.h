/* The state at which [homogenization] evaluates all laws. */
#ifndef FEOSM_STUDY_CELL_STATE_H
#define FEOSM_STUDY_CELL_STATE_H

#include "case/setup.h"

static inline feosm_point feosm_cell_state(const feosm_setup *setup)
{
    double T = setup->homogenization.temperature;
    return (feosm_point){.T = T, .T1 = T, .T2 = T, .Tmean1 = T, .Tmean2 = T};
}

#endif
