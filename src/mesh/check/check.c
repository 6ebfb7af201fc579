#include "mesh/check/check.h"

#include "base/machine.h"
#include "mesh/check/steps.h"
#include "mesh/facets.h"
#include "mesh/search/cells.h"
#include "mesh/search/crowding.h"

#include <stdio.h>
#include <string.h>

feosm_region_name feosm_mesh_name_region(const feosm_mesh *mesh, feosm_index cell)
{
    const feosm_group *group = feosm_cell_group(mesh, cell);
    feosm_region_name name = {"cells in no group"};
    if (!group) return name;
    const char *kind = mesh->cad ? "solid" : group->entity ? "entity" : "group";
    if (!group->name[0])
        snprintf(name.text, sizeof name.text, "%s %d", kind, group->tag);
    else if (mesh->cad) /* solids may share a name */
        snprintf(name.text, sizeof name.text, "\"%s\" (%s %d)", group->name, kind, group->tag);
    else
        snprintf(name.text, sizeof name.text, "\"%s\"", group->name);
    return name;
}

static feosm_status refuse(const feosm_mesh *mesh, const feosm_overlap *overlap, const char *unit,
                           const char *remedy, feosm_error *err)
{
    const feosm_region_name names[2] = {feosm_mesh_name_region(mesh, overlap->cell[0]),
                                        feosm_mesh_name_region(mesh, overlap->cell[1])};
    bool same =
        feosm_cell_group(mesh, overlap->cell[0]) == feosm_cell_group(mesh, overlap->cell[1]);
    return FEOSM_BAD_INPUT(err,
                           "%s: %s%s %s overlap near (%g, %g, %g)%s, to a depth of at least "
                           "%.3g%s, so that space would count twice; %s",
                           mesh->path, same ? "two parts of" : names[0].text, same ? "" : " and",
                           names[1].text, overlap->x[0], overlap->x[1], overlap->x[2], unit,
                           overlap->depth, unit, remedy);
}

static feosm_status list_unjoined(const feosm_faces *outside, const uint8_t *crowded,
                                  const uint8_t *coupled, feosm_unjoined **unjoined, int *count,
                                  feosm_error *err)
{
    double *partner = FEOSM_NEW(double, outside->count, err);
    if (!partner) return err->status;
#pragma omp parallel for schedule(dynamic, 256) if (outside->count > FEOSM_PARALLEL_WORK / 32)
    for (feosm_index i = 0; i < outside->count; i++)
        partner[i] = crowded[i] ? feosm_find_unjoined(outside, &outside->faces[i], coupled) : -1;
    feosm_ranks_max(feosm_mesh_ranks(outside->mesh), partner, (size_t)outside->count, err);

    const feosm_index *label = outside->mesh->cells.label;
    feosm_keys pairs = {0};
    size_t capacity = 0;
    for (feosm_index i = 0; i < outside->count && !err->status; i++) {
        if (partner[i] < 0) continue;
        feosm_index cell = outside->faces[i].cell, other = (feosm_index)partner[i];
        bool turned = label[other] < label[cell];
        feosm_unjoined example = {.cell = {turned ? other : cell, turned ? cell : other}};
        memcpy(example.x, outside->faces[i].centre, sizeof example.x);
        uint64_t pair = (uint64_t)label[example.cell[0]] << 32 | (uint64_t)label[example.cell[1]];
        if (feosm_keys_add(&pairs, pair, err) == *count &&
            !feosm_reserve(unjoined, &capacity, *count + 1U, sizeof example, err))
            (*unjoined)[(*count)++] = example;
    }
    feosm_keys_release(&pairs);
    feosm_free(partner);
    return err->status;
}

feosm_status feosm_mesh_check(const feosm_mesh *mesh, const char *unit, const uint8_t *coupled,
                              feosm_unjoined **unjoined, int *count, feosm_error *err)
{
    feosm_facet *facets = NULL;
    feosm_index n_facets = 0;
    feosm_faces outside = {0};
    feosm_overlap overlap = {0};
    uint8_t *crowded = NULL;
    *unjoined = NULL;
    *count = 0;
    if (feosm_mesh_list_outside(mesh, &facets, &n_facets, err) ||
        feosm_faces_create(mesh, facets, n_facets, &outside, err) ||
        feosm_find_fold(&outside, &overlap, err))
        goto done;
    if (overlap.found) {
        refuse(mesh, &overlap, unit,
               "the mesh is folded there, with two neighbours on one side of the facet that they "
               "share; in Gmsh, mend curves that cross or a twisted Transfinite patch, list holes "
               "in the surface or volume around them, or mesh more finely there",
               err);
        goto done;
    }
    crowded = feosm_faces_mark_crowded(&outside, err);
    if (err->status || feosm_find_penetration(&outside, crowded, &overlap, err)) goto done;
    if (overlap.found)
        refuse(mesh, &overlap, unit,
               mesh->cad ? "facets of two curved faces cross, so give a smaller mesh.size"
                         : "in Gmsh, move the bodies apart, or cut one out of the other with "
                           "BooleanDifference "
                           "or BooleanFragments",
               err);
    else
        list_unjoined(&outside, crowded, coupled, unjoined, count, err);
done:
    feosm_free(crowded);
    feosm_faces_release(&outside);
    feosm_free(facets);
    return err->status;
}
