/* The steps of feosm_model_create, in their order. Each fills in more of the model. */
#ifndef FEOSM_MODEL_BUILD_STEPS_H
#define FEOSM_MODEL_BUILD_STEPS_H

#include "mesh/refine/refine.h"
#include "mesh/search/gap.h"
#include "model/build/lookup.h"
#include "model/model.h"

typedef struct {
    feosm_model *model;
    const feosm_model *parent; /* NULL unless the model is derived */
    const feosm_setup *setup;
    const feosm_options *options;
    feosm_lookup lookup;
    feosm_facing *facing;    /* by contact that is meshed apart: from its finer face to the other */
    feosm_facing *back;      /* likewise the other way, once feosm_model_facing has been asked */
    feosm_gap *gaps;         /* by contact that has a reach */
    feosm_refinement raised; /* the mesh with curved cells, if a gap has needed it */
    double *xyz;             /* workspace of the gaps */
    size_t heater_capacity;
    feosm_error *err;
} feosm_model_builder;

/* Gives every cell exactly one material. */
feosm_status feosm_model_bind_regions(feosm_model_builder *b);

/* Finds each contact's facets. */
feosm_status feosm_model_bind_contacts(feosm_model_builder *b);

/* No faces conduct across more than this fraction of their two sizes together. It is what a mesh of
 * one facet a face cannot tell from rounding. */
#define FEOSM_WIDEST_GAP 1e-3

/* For the step above: finds the faces of contacts that were meshed apart, and the widest gaps that
 * they may conduct across. */
feosm_status feosm_model_bind_faces(feosm_model_builder *b);

/* Finds where the faces of contacts that were meshed apart face each other. */
feosm_status feosm_model_pair_faces(feosm_model_builder *b);

/* For the step above, across a drawn gap. */
feosm_status feosm_model_pair_gap(feosm_model_builder *b, int contact);

/* After it: the pieces of face 0 or 1 of such a contact that face the other. NULL on failure. */
const feosm_facing *feosm_model_facing(feosm_model_builder *b, int contact, int face);

/* Numbers the sectors and the unknowns, and finds the bodies. */
feosm_status feosm_model_number(feosm_model_builder *b);

/* Makes side 1 of a crack the same face along its whole length. */
feosm_status feosm_model_orient_cracks(feosm_model_builder *b);

/* Finds each boundary's facets, and the fixed unknowns. */
feosm_status feosm_model_bind_boundaries(feosm_model_builder *b);

/* Lists the outside but for the axis, the sides in `listed` and what contacts cover. */
feosm_status feosm_model_list_exterior(feosm_model_builder *b, const uint8_t *listed,
                                       feosm_surface *surface);

/* Links a contact whose nodes cannot be paired off: it was meshed apart, or has quadratic
 * triangles. */
feosm_status feosm_model_link_mortar(feosm_model_builder *b, int contact);

/* The same for any two faces, whose links belong to the contact `owner`. The unknowns marked in
 * `held` get no link of their own. Fills in the faces' surface and link_at. */
feosm_status feosm_model_link_faces(feosm_model_builder *b, int owner, feosm_model_contact *faces,
                                    const feosm_facing *facing, const uint8_t *held);

/* Of a unit cell, before and after its contacts are linked. The plates are those of the first axis
 * that the setup asks for. */
feosm_status feosm_model_fix_plates(feosm_model_builder *b);
feosm_status feosm_model_close_cell(feosm_model_builder *b);

/* Whether the unknowns that this fixed suit another run. */
bool feosm_model_pins_fit(const feosm_model *model, const feosm_setup *setup);

/* Gives heaters to the contact that was linked last. */
feosm_status feosm_model_heat_joint(feosm_model_builder *b, int contact);

#endif
