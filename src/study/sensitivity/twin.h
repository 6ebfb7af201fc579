/* The twin of a solved run: the same cells and the same time steps, with one parameter nudged. Its
 * results differ from the run's by that parameter's effect alone. All calls are collective. */
#ifndef FEOSM_STUDY_SENSITIVITY_TWIN_H
#define FEOSM_STUDY_SENSITIVITY_TWIN_H

#include "study/sensitivity/nudge.h"

/* Starts as all zero, and must not be moved. */
typedef struct {
    feosm_setup *setup;
    feosm_mesh moved; /* a copy of the run's that owns only its xyz and marks, if it has any */
    feosm_workspace workspace;
} feosm_twin;

/* Gives it the setup and the mesh at an offset of the parameter. It keeps its model, and all that
 * was made for that, unless the mesh changes. */
feosm_status feosm_twin_aim(feosm_twin *twin, const feosm_solved *solved, const feosm_nudge *nudge,
                            double offset, feosm_error *err);
/* As feosm_workspace_bind, or as feosm_workspace_set if it is to have a solver. */
feosm_status feosm_twin_bind(feosm_twin *twin, const feosm_solved *solved, bool with_solver,
                             feosm_error *err);
void feosm_twin_release(feosm_twin *twin);

/* The run's time steps, stretched to end at the jumps and the reports of another setup. The caller
 * frees steps->ends. */
feosm_status feosm_twin_steps(const feosm_solved *solved, const feosm_setup *setup,
                              feosm_steps *steps, feosm_error *err);

/* Puts a twin's own parameters into the table of its run. */
void feosm_twin_list_parameters(const feosm_setup *setup, feosm_run *run, feosm_error *err);

#endif
