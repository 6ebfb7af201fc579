/* A run of a case that has an image in place of a mesh. Its workspace has no model, physics or
 * solver, but the image is in its mesh cache. */
#ifndef FEOSM_STUDY_IMAGE_IMAGE_H
#define FEOSM_STUDY_IMAGE_IMAGE_H

#include "study/fields/observer.h"
#include "study/workspace.h"

/* Adds a line for each material and contact, and one for the solver. */
void feosm_image_outline(const feosm_workspace *workspace, feosm_text *text, feosm_error *err);

/* As feosm_run_solve. The observer, unless NULL, is shown the field of each axis as it comes.
 * Collective. */
feosm_status feosm_image_solve(feosm_workspace *workspace, const feosm_observer *observer,
                               const feosm_results *results, feosm_run *run, feosm_error *err);

#endif
