#include "model/cell/sides.h"

#include "mesh/facets.h"

#include <math.h>
#include <stdlib.h>

/* The share of a side that may lack a counterpart. In 3D a hole's outline is a different polygon on
 * each side, and Gmsh's coarsest has 13% less area than its circle. */
static const double UNMATCHED_LENGTH = 1e-3, UNMATCHED_AREA = 0.05;

static const char REMEDY[] =
    "[homogenization] needs a rectangle or a box along the axes: cut one out (BooleanIntersection "
    "in Gmsh), and mesh any pores that opposite sides do not share as a material of very low "
    "conductivity";

unsigned feosm_box_sides_at(const feosm_mesh *mesh, feosm_index node)
{
    unsigned sides = 0;
    for (int axis = 0; axis < mesh->dimension; axis++) {
        double share = (mesh->xyz[3 * (size_t)node + axis] - mesh->low[axis]) /
                       (mesh->high[axis] - mesh->low[axis]);
        if (share <= FEOSM_ON_SIDE) sides |= 1U << 2 * axis;
        if (share >= 1 - FEOSM_ON_SIDE) sides |= 2U << 2 * axis;
    }
    return sides;
}

static bool lies_at(const feosm_mesh *mesh, const feosm_facet *facet, int axis, int end)
{
    feosm_index nodes[FEOSM_MAX_SIDE_NODES];
    int n = feosm_side_nodes(mesh, facet->cell[0], facet->side[0], nodes);
    while (n > 0 && feosm_box_sides_at(mesh, nodes[n - 1]) >> (2 * axis + end) & 1)
        n--;
    return n == 0;
}

static int compare_labels(const void *left, const void *right, void *labels)
{
    const feosm_facet *a = left, *b = right;
    const feosm_index *label = labels;
    if (label[a->cell[0]] != label[b->cell[0]]) return label[a->cell[0]] - label[b->cell[0]];
    return a->cell[0] - b->cell[0];
}

/* Returns the side's measure. */
static double gather(const feosm_model *model, const feosm_surface *outside, int axis, int end,
                     feosm_surface *side, feosm_error *err)
{
    size_t capacity = 0;
    double measure = 0, shares[FEOSM_MAX_NODES];
    for (const feosm_facet *f = outside->facets; f < outside->facets + outside->count; f++) {
        if (!lies_at(model->mesh, f, axis, end)) continue;
        if (feosm_reserve(&side->facets, &capacity, side->count + 1U, sizeof *f, err)) return 0;
        side->facets[side->count++] = *f;
        measure += feosm_facet_lump(model, f, shares);
    }
    if (side->count)
        qsort_r(side->facets, (size_t)side->count, sizeof *side->facets, compare_labels,
                model->mesh->cells.label);
    return measure;
}

feosm_status feosm_box_sides_check(const feosm_box_sides *sides, const feosm_model *model,
                                   const feosm_setup *setup, int axis, double common,
                                   feosm_error *err)
{
    const feosm_mesh *mesh = model->mesh;
    const double *measure = sides->measure[axis];
    int larger = measure[1] > measure[0];
    double unmatched = 1 - common / measure[larger];
    const double planes[2] = {mesh->low[axis], mesh->high[axis]};
    char name = (char)('x' + axis);
    if (measure[!larger] == 0)
        return FEOSM_BAD_INPUT(err, "%s: %s is no box: it has no flat side at %c = %g m; %s",
                               setup->mesh.where, mesh->path, name, planes[!larger], REMEDY);
    if (unmatched <= (mesh->dimension == 2 ? UNMATCHED_LENGTH : UNMATCHED_AREA)) return FEOSM_OK;
    return FEOSM_BAD_INPUT(err,
                           "%s: %s is no box: %.3g%% of its side at %c = %g m has nothing "
                           "opposite it at %c = %g m; %s",
                           setup->mesh.where, mesh->path, 100 * unmatched, name, planes[larger],
                           name, planes[!larger], REMEDY);
}

feosm_status feosm_box_sides_find(const feosm_model *model, const feosm_setup *setup, bool derived,
                                  feosm_box_sides *sides, feosm_error *err)
{
    const feosm_mesh *mesh = model->mesh;
    feosm_surface outside = {0};
    *sides = (feosm_box_sides){0};
    if (mesh->dimension == 2 && fabs(model->plane_normal[2]) < 1 - 1e-9)
        return FEOSM_BAD_INPUT(err,
                               "%s: [homogenization] needs a 2D cell in the x-y plane, but %s is "
                               "in another; turn it",
                               setup->mesh.where, mesh->path);
    feosm_mesh_list_outside(mesh, &outside.facets, &outside.count, err);
    for (int axis = 0; axis < mesh->dimension && !err->status; axis++) {
        double *measure = sides->measure[axis];
        for (int end = 0; end < 2; end++)
            measure[end] = gather(model, &outside, axis, end, &sides->at[axis][end], err);
        if (!derived && !err->status)
            feosm_box_sides_check(sides, model, setup, axis, fmin(measure[0], measure[1]), err);
    }
    feosm_free(outside.facets);
    return err->status;
}

void feosm_box_sides_release(feosm_box_sides *sides)
{
    for (int i = 0; i < 6; i++)
        feosm_free(sides->at[i / 2][i % 2].facets);
}
