/* Finds outer facets that lie against each other. */
#include "mesh/check/steps.h"

#include "base/vector.h"
#include "mesh/corners.h"

typedef struct {
    const feosm_faces *outside;
    const feosm_face *face;
    const uint8_t *coupled; /* NULL unless the face itself is */
    double reach;
    feosm_index partner;
} search;

/* Whether the centre of `face` lies on `other`. Facets of curved bodies stand a little apart or
 * cut into each other; the faces of a notch and of a thin wall look alike, but do not touch. */
static bool lies_on(const feosm_mesh *mesh, const feosm_face *face, const feosm_face *other)
{
    if (feosm_dot(face->normal, other->normal) > FEOSM_OPPOSED || face->cell == other->cell)
        return false;
    double way[3], tight = 2 * fmin(face->rounding, other->rounding);
    feosm_subtract(face->centre, other->centre, way);
    double height = feosm_dot(way, other->normal), margin = tight + face->sag + other->sag;
    if (fabs(height) > margin) return false;
    feosm_element element;
    double N[FEOSM_MAX_NODES];
    feosm_mesh_side(mesh, other->cell, other->side, &element);
    element.shape = feosm_shapes[element.shape].linear;
    if (feosm_element_locate(&element, face->centre, N) > fabs(height) + 1e-2 * margin)
        return false;
    if (height > tight)
        return !feosm_corners_shared(face->corners, face->n_corners, other->corners,
                                     other->n_corners);
    feosm_mesh_cell(mesh, other->cell, &element);
    element.shape = feosm_shapes[element.shape].linear;
    return feosm_element_locate(&element, face->centre, N) <= (height < 0 ? 1e-4 : 2) * tight;
}

static void try_face(void *context, feosm_index item)
{
    search *s = context;
    const feosm_face *other = &s->outside->faces[item];
    if (s->coupled && s->coupled[other->cell] >> other->side & 1) return;
    if (!lies_on(s->outside->mesh, s->face, other)) return;
    s->partner = other->cell;
    s->reach = -1;
}

feosm_index feosm_find_unjoined(const feosm_faces *outside, const feosm_face *face,
                                const uint8_t *coupled)
{
    search s = {.outside = outside, .face = face, .partner = -1};
    if (coupled && coupled[face->cell] >> face->side & 1) s.coupled = coupled;
    feosm_box box = feosm_box_at(face->centre, feosm_face_margin(face));
    for (int k = 0; k < 3; k++)
        box.low[k + 3] = box.high[k + 3] = face->normal[k];
    feosm_box_oppose(&box);
    feosm_tree_search(&outside->tree, &box, &s.reach, try_face, &s);
    return s.partner;
}
