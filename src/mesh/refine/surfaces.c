#include "mesh/refine/surfaces.h"

#include "base/sets.h"
#include "base/vector.h"
#include "mesh/corners.h"
#include "mesh/facets.h"
#include "mesh/refine/refine.h"

/* Cosines of the turn between two facets beyond which they meet in a crease. Within one of Gmsh's
 * entities it is 65 degrees, as a circle has at least 7 edges. Where the file does not tell, it is
 * 35: a polygon of 12 sides is taken for a circle, and one of 10 is not. */
static const double CREASE_IN_ENTITY = 0.42, CREASE = 0.82;

const feosm_shape_info *feosm_surfaces_nodes(const feosm_surfaces *surfaces, feosm_index facet,
                                             feosm_index nodes[FEOSM_MAX_SIDE_NODES])
{
    const feosm_mesh *mesh = surfaces->mesh;
    const feosm_facet *f = &surfaces->facets[facet].facet;
    feosm_side_nodes(mesh, f->cell[0], f->side[0], nodes);
    return &feosm_shapes[feosm_shapes[mesh->cells.shape[f->cell[0]]].side_shape[f->side[0]]];
}

static feosm_status list_facets(feosm_surfaces *p, feosm_error *err)
{
    const feosm_mesh *mesh = p->mesh;
    feosm_facet *lists[3] = {NULL, NULL, mesh->faces};
    feosm_index counts[3] = {0, 0, mesh->n_faces};
    uint8_t *listed = FEOSM_NEW(uint8_t, mesh->cells.count, err); /* a bit for each side */
#pragma omp task shared(lists, counts)
    feosm_mesh_list_outside(mesh, &lists[0], &counts[0], err);
    feosm_mesh_list_joints(mesh, &lists[1], &counts[1], err);
#pragma omp taskwait
    if (listed && !err->status)
        p->facets = FEOSM_NEW(feosm_surface_facet, (size_t)counts[0] + counts[1] + counts[2], err);
    for (int i = 0; i < 3 && p->facets; i++)
        for (feosm_index k = 0; k < counts[i]; k++) {
            feosm_facet f = lists[i][k];
            if (listed[f.cell[0]] >> f.side[0] & 1) continue;
            for (int which = 0; which < 2 && f.cell[which] >= 0; which++)
                listed[f.cell[which]] |= 1U << f.side[which];
            p->facets[p->count++] = (feosm_surface_facet){.facet = f, .misfit = FEOSM_UNFITTED};
        }
    feosm_free(lists[0]);
    feosm_free(lists[1]);
    feosm_free(listed);
    return err->status;
}

static feosm_status index_corners(feosm_surfaces *p, feosm_error *err)
{
    feosm_index nodes[FEOSM_MAX_SIDE_NODES], n_nodes = p->mesh->n_nodes;
    p->start = FEOSM_NEW(feosm_index, n_nodes + 2U, err);
    p->around = FEOSM_NEW(feosm_index, FEOSM_MAX_SIDE_CORNERS * (size_t)p->count, err);
    if (err->status) return err->status;
    for (feosm_index f = 0; f < p->count; f++)
        for (int k = feosm_surfaces_nodes(p, f, nodes)->n_corners - 1; k >= 0; k--)
            p->start[nodes[k] + 2]++;
    for (feosm_index node = 0; node < n_nodes; node++)
        p->start[node + 2] += p->start[node + 1];
    for (feosm_index f = 0; f < p->count; f++)
        for (int k = feosm_surfaces_nodes(p, f, nodes)->n_corners - 1; k >= 0; k--)
            p->around[p->start[nodes[k] + 1]++] = f;
    return FEOSM_OK;
}

static feosm_entity entity_of(const feosm_mesh *mesh, feosm_index node)
{
    return mesh->node_entity ? mesh->node_entity[node] : 0;
}

/* The curve or surface of the geometry that a facet lies on; 0 if none of its nodes tells. */
static feosm_entity facet_entity(const feosm_surfaces *p, feosm_index facet)
{
    feosm_index nodes[FEOSM_MAX_SIDE_NODES];
    for (int k = feosm_surfaces_nodes(p, facet, nodes)->n_corners - 1; k >= 0; k--)
        if (feosm_entity_dimension(entity_of(p->mesh, nodes[k])) == p->mesh->dimension - 1)
            return entity_of(p->mesh, nodes[k]);
    return 0;
}

/* The unit vector from a ridge, square to it, into a facet. In 2D a ridge is one node, twice. */
static void inward(const feosm_surfaces *p, feosm_index facet, const feosm_index ridge[2],
                   double way[3])
{
    const double *xyz = p->mesh->xyz, *origin = &xyz[3 * (size_t)ridge[0]];
    feosm_index nodes[FEOSM_MAX_SIDE_NODES];
    double along[3];
    feosm_subtract(&xyz[3 * (size_t)ridge[1]], origin, along);
    way[0] = way[1] = way[2] = 0;
    for (int a = feosm_surfaces_nodes(p, facet, nodes)->n_corners - 1; a >= 0; a--)
        for (int k = 0; k < 3; k++)
            way[k] += xyz[3 * (size_t)nodes[a] + k] - origin[k];
    double share = ridge[0] == ridge[1] ? 0 : feosm_dot(way, along) / feosm_dot(along, along);
    for (int k = 0; k < 3; k++)
        way[k] -= share * along[k];
    double length = sqrt(feosm_dot(way, way));
    for (int k = 0; k < 3; k++)
        way[k] /= length;
}

/* The one other facet at a ridge; -1 if there are more or fewer. */
static feosm_index facet_across(const feosm_surfaces *p, feosm_index facet,
                                const feosm_index ridge[2])
{
    feosm_index found = -1;
    for (feosm_index i = p->start[ridge[0]]; i < p->start[ridge[0] + 1]; i++) {
        feosm_index other = p->around[i], first = p->start[ridge[1]];
        if (other == facet ||
            !feosm_corners_shared(&other, 1, &p->around[first], p->start[ridge[1] + 1] - first))
            continue;
        if (found >= 0) return -1;
        found = other;
    }
    return found;
}

static bool is_crease(const feosm_surfaces *p, feosm_index f, feosm_index g,
                      const feosm_index ridge[2])
{
    feosm_entity first = facet_entity(p, f), second = facet_entity(p, g);
    feosm_entity ends[2] = {entity_of(p->mesh, ridge[0]), entity_of(p->mesh, ridge[1])};
    if (first && second && first != second) return true;
    if (ends[0] == ends[1] && feosm_entity_dimension(ends[0]) == p->mesh->dimension - 2)
        return true;
    double ways[2][3];
    inward(p, f, ridge, ways[0]);
    inward(p, g, ridge, ways[1]);
    return !(-feosm_dot(ways[0], ways[1]) > (first && second ? CREASE_IN_ENTITY : CREASE));
}

/* Fills joined[ridge] with the later facet that goes on smoothly from there, or else the facet. */
static void find_continuations(const feosm_surfaces *p, feosm_index f, feosm_index *joined)
{
    feosm_index nodes[FEOSM_MAX_SIDE_NODES];
    const int n = feosm_surfaces_nodes(p, f, nodes)->n_corners;
    for (int k = 0; k < FEOSM_MAX_SIDE_CORNERS; k++) {
        joined[k] = f;
        if (k >= n) continue;
        feosm_index ridge[2] = {nodes[k], nodes[n == 2 ? k : (k + 1) % n]};
        feosm_index g = facet_across(p, f, ridge);
        if (g > f && !is_crease(p, f, g, ridge)) joined[k] = g;
    }
}

static feosm_status join_facets(feosm_surfaces *p, feosm_error *err)
{
    feosm_index(*joined)[FEOSM_MAX_SIDE_CORNERS] = feosm_allocate(p->count, sizeof *joined, err);
    feosm_index *surface = joined ? feosm_sets_create(p->count, err) : NULL;
    if (!surface) {
        feosm_free(joined);
        return err->status;
    }
#pragma omp taskloop num_tasks(32)
    for (feosm_index f = 0; f < p->count; f++)
        find_continuations(p, f, joined[f]);
    for (feosm_index f = 0; f < p->count; f++)
        for (int k = 0; k < FEOSM_MAX_SIDE_CORNERS; k++)
            if (joined[f][k] != f) feosm_sets_join(surface, f, joined[f][k]);
    feosm_free(joined);
    for (feosm_index f = 0; f < p->count; f++) {
        p->facets[f].surface = feosm_sets_find(surface, f);
        if (facet_entity(p, f)) p->facets[p->facets[f].surface].smooth = true;
    }
    for (feosm_index f = 0; f < p->count; f++)
        p->facets[f].smooth = p->facets[p->facets[f].surface].smooth;
    feosm_free(surface);
    return FEOSM_OK;
}

feosm_status feosm_surfaces_find(const feosm_mesh *mesh, feosm_surfaces *surfaces, feosm_error *err)
{
    *surfaces = (feosm_surfaces){.mesh = mesh, .count = mesh->n_surface_facets};
    if (mesh->n_surface_facets) {
        surfaces->facets =
            feosm_duplicate(mesh->surface_facets, surfaces->count, sizeof *surfaces->facets, err);
        return err->status ? err->status : index_corners(surfaces, err);
    }
    if (list_facets(surfaces, err) || index_corners(surfaces, err)) return err->status;
    return join_facets(surfaces, err);
}

void feosm_surfaces_release(feosm_surfaces *surfaces)
{
    feosm_free(surfaces->facets);
    feosm_free(surfaces->start);
    feosm_free(surfaces->around);
}

feosm_status feosm_mesh_note_misfit(feosm_mesh *mesh, const double *true_xyz, feosm_error *err)
{
    feosm_surfaces surfaces;
    if (!feosm_surfaces_find(mesh, &surfaces, err)) {
        for (feosm_index f = 0; f < surfaces.count; f++) {
            feosm_index nodes[FEOSM_MAX_SIDE_NODES];
            for (int k = feosm_surfaces_nodes(&surfaces, f, nodes)->n_nodes - 1; k >= 0; k--) {
                size_t at = 3 * (size_t)nodes[k];
                float off = (float)feosm_distance(&mesh->xyz[at], &true_xyz[at]);
                surfaces.facets[f].misfit = fmaxf(surfaces.facets[f].misfit, off);
            }
        }
        feosm_free(mesh->surface_facets);
        mesh->surface_facets = surfaces.facets;
        mesh->n_surface_facets = surfaces.count;
        surfaces.facets = NULL;
    }
    feosm_surfaces_release(&surfaces);
    return err->status;
}
