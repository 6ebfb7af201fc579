#include "model/cell/twins.h"

#include "mesh/keys.h"
#include "model/links.h"

#include <math.h>
#include <string.h>

/* The corner of a facet that lies opposite x. */
static feosm_index find_twin(const feosm_mesh *mesh, const feosm_facet *facet, const double x[3],
                             int axis)
{
    feosm_index corners[FEOSM_MAX_SIDE_NODES], twin = -1;
    double least = INFINITY;
    for (int k = feosm_facet_corners(mesh, facet, 0, corners); k-- > 0;) {
        const double *y = feosm_corner_position(mesh, corners[k]);
        double distance = fabs(x[(axis + 1) % 3] - y[(axis + 1) % 3]) +
                          fabs(x[(axis + 2) % 3] - y[(axis + 2) % 3]);
        if (distance < least) twin = corners[k];
        least = fmin(least, distance);
    }
    return twin;
}

/* `pairs` numbers the seam's links by their unknowns. They are the last of the model. */
static void link_facets(feosm_model *model, const feosm_facet *const facets[2], int axis,
                        feosm_link link, bool perfect, feosm_keys *pairs, feosm_error *err)
{
    const feosm_mesh *mesh = model->mesh;
    size_t first = model->links.count - (size_t)pairs->count;
    feosm_index corners[FEOSM_MAX_SIDE_NODES];
    double shares[FEOSM_MAX_NODES];
    (perfect ? feosm_facet_positive_shares : feosm_facet_lump)(model, facets[0], shares);
    feosm_facet_normal(mesh, facets[0], link.normal);
    link.h = feosm_facet_size(mesh, facets[0]);
    for (int k = 0, n = feosm_facet_corners(mesh, facets[0], 0, corners); k < n; k++) {
        memcpy(link.x, feosm_corner_position(mesh, corners[k]), sizeof link.x);
        const feosm_term terms[2] = {feosm_term_at(model, facets[0]->cell[0], corners[k], 1, 0),
                                     feosm_term_at(model, facets[1]->cell[0],
                                                   find_twin(mesh, facets[1], link.x, axis), -1,
                                                   1)};
        uint64_t key = (uint64_t)terms[0].dof << 32 | (uint64_t)terms[1].dof;
        size_t l = first + (size_t)feosm_keys_add(pairs, key, err);
        if (err->status ||
            (l == model->links.count && feosm_links_add(&model->links, link, terms, 2, err)))
            return;
        model->links.links[l].area += shares[k];
    }
}

feosm_status feosm_twins_link(feosm_model *model, const feosm_seam *seam, int owner, bool turned,
                              bool perfect, feosm_error *err)
{
    const feosm_surface *finer = &seam->faces[seam->finer], *other = &seam->faces[!seam->finer];
    double *extents = feosm_surface_extents(model->mesh, finer, err);
    feosm_keys pairs = {0};
    feosm_link link = {.owner = owner,
                       .region = {model->label_region[seam->label[turned]],
                                  model->label_region[seam->label[!turned]]}};
    for (feosm_index f = 0; f < finer->count && !err->status; f++) {
        if (seam->twin[f] < 0) continue;
        const feosm_facet *pair[2] = {&finer->facets[f], &other->facets[seam->twin[f]]};
        bool swapped = seam->finer != turned;
        const feosm_facet *facets[2] = {pair[swapped], pair[!swapped]};
        link.extent = extents[f];
        link_facets(model, facets, seam->axis, link, perfect, &pairs, err);
    }
    feosm_keys_release(&pairs);
    feosm_free(extents);
    return err->status;
}
