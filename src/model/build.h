/* The steps of feosm_model_create, in their order. Each fills in more of the model. */
#ifndef FEOSM_MODEL_BUILD_H
#define FEOSM_MODEL_BUILD_H

#include "model/model.h"

/* Gives every cell exactly one material. */
feosm_status feosm_model_bind_regions(feosm_model *model, const feosm_setup *setup,
                                      feosm_error *err);

/* Finds each contact's facets. */
feosm_status feosm_model_bind_contacts(feosm_model *model, const feosm_setup *setup,
                                       const feosm_options *options, feosm_error *err);

/* Numbers the sectors and the unknowns, and finds the bodies. */
feosm_status feosm_model_number(feosm_model *model, feosm_error *err);

/* Makes side 1 of a crack the same face along its whole length. */
feosm_status feosm_model_orient_cracks(feosm_model *model, feosm_error *err);

/* Finds each boundary's facets, and the fixed unknowns. */
feosm_status feosm_model_bind_boundaries(feosm_model *model, const feosm_setup *setup,
                                         const feosm_options *options, feosm_error *err);

/* Links the two faces of a contact that were meshed apart. */
feosm_status feosm_model_link_apart(feosm_model *model, const feosm_contact *given, int contact,
                                    feosm_error *err);

#endif
