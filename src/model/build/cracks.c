/* Tells the two sides of a contact apart where one material lies on both. */
#include "model/build/steps.h"

#include "base/sets.h"

#include <math.h>
#include <string.h>

/* Whether cell[0] lies on the low side, along the axis that the facet faces most. */
static bool faces_forward(const feosm_mesh *mesh, const feosm_facet *facet)
{
    double normal[3];
    feosm_facet_normal(mesh, facet, normal);
    int axis = 0;
    for (int k = 1; k < 3; k++)
        if (fabs(normal[k]) > fabs(normal[axis]) + 1e-6) axis = k;
    return normal[axis] > 0;
}

static bool is_crack(const feosm_model *model, const feosm_facet *facet)
{
    return feosm_model_region_of(model, facet->cell[0]) ==
           feosm_model_region_of(model, facet->cell[1]);
}

/* Sides of facets, 2 f + k, that share a sector belong to one face of the crack. `seen` maps a
 * sector to such a side, and is all -1 before and after. */
static void join_faces(const feosm_model *model, const feosm_surface *surface, feosm_index *seen,
                       feosm_index *face)
{
    for (int pass = 0; pass < 2; pass++)
        for (feosm_index f = 0; f < surface->count; f++) {
            feosm_index corners[2][FEOSM_MAX_SIDE_NODES];
            int n = feosm_facet_corners(model->mesh, &surface->facets[f], 0, corners[0]);
            feosm_facet_corners(model->mesh, &surface->facets[f], 1, corners[1]);
            for (int a = 0; a < n; a++) {
                const feosm_index sector[2] = {model->sectors.of_corner[corners[0][a]],
                                               model->sectors.of_corner[corners[1][a]]};
                for (int k = 0; k < 2 && sector[0] != sector[1]; k++) {
                    if (pass == 0 && seen[sector[k]] >= 0)
                        feosm_sets_join(face, seen[sector[k]], 2 * f + k);
                    seen[sector[k]] = pass == 0 ? 2 * f + k : -1;
                }
            }
        }
}

static feosm_status orient_crack(const feosm_model *model, feosm_surface *surface,
                                 feosm_index *seen, feosm_error *err)
{
    feosm_index *face = feosm_sets_create(2 * surface->count, err);
    int8_t *is_first =
        FEOSM_NEW(int8_t, 2 * surface->count, err); /* by face: 1, -1, or not known */
    if (err->status) goto done;
    join_faces(model, surface, seen, face);
    for (feosm_index f = 0; f < surface->count; f++) {
        feosm_facet *facet = &surface->facets[f];
        if (!is_crack(model, facet)) continue;
        feosm_index near = feosm_sets_find(face, 2 * f), far = feosm_sets_find(face, 2 * f + 1);
        int vote = is_first[near] - is_first[far];
        bool keep = vote ? vote > 0 : faces_forward(model->mesh, facet);
        is_first[near] = keep ? 1 : -1;
        is_first[far] = keep ? -1 : 1;
        if (!keep) feosm_facet_turn(facet);
    }
done:
    feosm_free(is_first);
    feosm_free(face);
    return err->status;
}

feosm_status feosm_model_orient_cracks(feosm_model_builder *b)
{
    feosm_model *model = b->model;
    feosm_error *err = b->err;
    feosm_index *seen = NULL;
    for (int c = 0; c < model->n_contacts && !err->status; c++) {
        feosm_surface *surface = &model->contacts[c].surface;
        const feosm_reference *sides = b->setup->contacts[c].between;
        /* Two solids of one material have been told apart by their names. */
        if (sides[0].name && strcmp(sides[0].name, sides[1].name) != 0) continue;
        bool cracked = false;
        for (feosm_index f = 0; f < surface->count && !cracked; f++)
            cracked = is_crack(model, &surface->facets[f]);
        if (cracked && !seen) seen = feosm_indices_create(model->sectors.count, -1, err);
        if (cracked && seen) orient_crack(model, surface, seen, err);
    }
    feosm_free(seen);
    return err->status;
}
