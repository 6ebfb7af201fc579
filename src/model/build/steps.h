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
    uint8_t *side_of;        /* by label; all 0 between uses */
    feosm_facing *facing;    /* by contact that is meshed apart: from its finer face to the other */
    feosm_facing *back;      /* likewise the other way, once feosm_model_facing has been asked */
    feosm_gap *gaps;         /* by contact that has a reach */
    feosm_refinement raised; /* the mesh with curved cells, if a gap has needed it */
    double *xyz;             /* workspace of the gaps */
    feosm_keys carriers;     /* numbers the sheets' cells by the first side of their carrier */
    size_t heater_capacity;
    feosm_error *err;
} feosm_model_builder;

/* Gives every cell exactly one material. */
feosm_status feosm_model_bind_regions(feosm_model_builder *b);

/* Adds the sheets' cells to the model's mesh, unless it has them from its parent's. */
feosm_status feosm_model_bind_sheets(feosm_model_builder *b);
/* The sheet's cell on a facet of the solids, and the region of the sheet of a name; or -1. */
feosm_index feosm_model_sheet_on(const feosm_model_builder *b, const feosm_facet *facet);
int feosm_model_find_sheet(const feosm_model_builder *b, const char *name);

/* The two regions that `between` names, and the facets from the first to the second. */
feosm_status feosm_model_find_shared(feosm_model_builder *b, const feosm_reference between[2],
                                     const feosm_group *groups[2], feosm_surface *surface);

/* The facets of a contact whose between[sheet_side] is a sheet. */
feosm_status feosm_model_bind_to_sheet(feosm_model_builder *b, const feosm_contact *given,
                                       int sheet_side, feosm_surface *surface);
/* For any other contact: where a sheet lies on its facets, it becomes that sheet's contact on the
 * outside, and ends on the inside. */
feosm_status feosm_model_yield_to_sheets(feosm_model_builder *b, const feosm_contact *given,
                                         feosm_surface *surface);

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

/* Finds each boundary's facets. */
feosm_status feosm_model_bind_boundaries(feosm_model_builder *b);

/* Lists the outside but for the axis, the sides in `listed` and what contacts cover. */
feosm_status feosm_model_list_exterior(feosm_model_builder *b, const uint8_t *listed,
                                       feosm_surface *surface);

/* The group of points, or of curves in 3D, that a name stands for if no faces have it; or NULL. */
const feosm_group *feosm_model_find_marked(const feosm_model_builder *b, const char *name);
/* Binds a boundary that names such a group. */
feosm_status feosm_model_bind_spots(feosm_model_builder *b, const feosm_boundary *given,
                                    feosm_model_boundary *boundary);

/* Where boundaries and faces meshed apart have a sheet on them, moves them to its front. */
void feosm_model_lift_onto_sheets(const feosm_model_builder *b);

/* Numbers the sectors and the unknowns, and finds the bodies. */
feosm_status feosm_model_number(feosm_model_builder *b);

/* On a share of a mesh, finds the whole regions' sizes and the whole bodies. Collective. */
feosm_status feosm_model_join_shares(feosm_model_builder *b);

/* Makes side 1 of a crack the same face along its whole length. */
feosm_status feosm_model_orient_cracks(feosm_model_builder *b);

/* Marks the unknowns that boundaries fix. */
feosm_status feosm_model_fix_boundaries(feosm_model_builder *b);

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
