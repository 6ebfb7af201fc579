#include "model/links.h"

#include "base/sets.h"
#include "base/vector.h"

#include <stdlib.h>
#include <string.h>

/* Simpson's rule gives a node on the axis no area, but for rounding. */
static const double NO_AREA = 1e-9;

feosm_status feosm_links_add(feosm_links *links, feosm_link link, const feosm_term *terms,
                             size_t n_terms, feosm_error *err)
{
    if (feosm_reserve(&links->links, &links->capacity, links->count + 1, sizeof link, err) ||
        feosm_reserve(&links->terms, &links->term_capacity, links->n_terms + n_terms, sizeof *terms,
                      err))
        return err->status;
    memcpy(links->terms + links->n_terms, terms, n_terms * sizeof *terms);
    link.start = (feosm_index)links->n_terms;
    links->n_terms += n_terms;
    link.end = (feosm_index)links->n_terms;
    links->links[links->count++] = link;
    return FEOSM_OK;
}

void feosm_links_release(feosm_links *links)
{
    feosm_free(links->links);
    feosm_free(links->terms);
    *links = (feosm_links){0};
}

double feosm_facet_size(const feosm_mesh *mesh, const feosm_facet *facet)
{
    feosm_element side;
    feosm_mesh_side(mesh, facet->cell[0], facet->side[0], &side);
    double measure = feosm_element_measure(&side);
    int n = feosm_shapes[side.shape].n_corners;
    return (n == 2 ? measure : sqrt(n == 3 ? 2 * measure : measure)) / mesh->order;
}

/* A node of a facet, with the key that it is sorted by. */
typedef struct {
    feosm_index key[2];
    feosm_index facet, corner[2];
    int position; /* among the facet's nodes */
    double area;
} facet_node;

static int compare_facet_nodes(const void *left, const void *right)
{
    const facet_node *a = left, *b = right;
    for (int k = 0; k < 2; k++)
        if (a->key[k] != b->key[k]) return a->key[k] < b->key[k] ? -1 : 1;
    return (a->facet > b->facet) - (a->facet < b->facet);
}

/* Numbers the connected parts of a surface. */
static feosm_index *find_components(const feosm_mesh *mesh, const feosm_surface *surface,
                                    feosm_error *err)
{
    feosm_keys nodes = {0};
    feosm_index *first =
        FEOSM_NEW(feosm_index, FEOSM_MAX_SIDE_CORNERS * (size_t)surface->count, err);
    feosm_index *component = first ? feosm_sets_create(surface->count, err) : NULL;
    for (feosm_index f = 0; component && f < surface->count && !err->status; f++) {
        const feosm_facet *facet = &surface->facets[f];
        feosm_index own[FEOSM_MAX_SIDE_NODES] = {0};
        feosm_side_nodes(mesh, facet->cell[0], facet->side[0], own);
        feosm_shape shape =
            feosm_shapes[mesh->cells.shape[facet->cell[0]]].side_shape[facet->side[0]];
        for (int k = 0; k < feosm_shapes[shape].n_corners; k++) {
            const feosm_index n_known = nodes.count,
                              i = feosm_keys_add(&nodes, (uint64_t)own[k], err);
            if (i == n_known) first[i] = f;
            if (i >= 0) feosm_sets_join(component, f, first[i]);
        }
    }
    if (component) feosm_sets_number(component, surface->count);
    feosm_keys_release(&nodes);
    feosm_free(first);
    return component;
}

typedef struct {
    double length;
    feosm_box box;
} component_size;

static void add_facet(const feosm_mesh *mesh, const feosm_facet *facet, component_size *size)
{
    feosm_box box = feosm_facet_box(mesh, facet);
    if (size->length == 0) size->box = box;
    feosm_box_enclose(&size->box, &box);
    size->length += feosm_distance(box.low, box.high);
}

double *feosm_surface_extents(const feosm_mesh *mesh, const feosm_surface *surface,
                              feosm_error *err)
{
    feosm_index *component = find_components(mesh, surface, err);
    component_size *sizes = component ? FEOSM_NEW(component_size, surface->count, err) : NULL;
    double *extents = sizes ? FEOSM_NEW(double, surface->count, err) : NULL;
    for (feosm_index f = 0; extents && f < surface->count; f++)
        add_facet(mesh, &surface->facets[f], &sizes[component[f]]);
    for (feosm_index f = 0; extents && f < surface->count; f++) {
        const component_size *size = &sizes[component[f]];
        extents[f] =
            mesh->dimension == 2 ? size->length : feosm_distance(size->box.low, size->box.high);
    }
    feosm_free(sizes);
    feosm_free(component);
    return extents;
}

/* Lists the nodes that get a link, keyed by their two sectors. Returns their count. */
static size_t list_linked_nodes(const feosm_model *model, const feosm_surface *surface, bool ties,
                                facet_node *nodes)
{
    const feosm_index *dof = model->dofs.of_corner, *sector = model->sectors.of_corner;
    size_t count = 0;
    for (feosm_index f = 0; f < surface->count; f++) {
        const feosm_facet *facet = &surface->facets[f];
        feosm_index near[FEOSM_MAX_SIDE_NODES], far[FEOSM_MAX_SIDE_NODES];
        double shares[FEOSM_MAX_NODES];
        int n = feosm_facet_corners(model->mesh, facet, 0, near);
        feosm_facet_corners(model->mesh, facet, 1, far);
        double measure =
            (ties ? feosm_facet_positive_shares : feosm_facet_lump)(model, facet, shares);
        for (int k = 0; k < n; k++) {
            bool shared = dof[near[k]] == dof[far[k]];
            if (shared != ties || (ties && model->fixed[dof[near[k]]])) continue;
            if (!ties && model->mesh->order == 2 && shares[k] <= NO_AREA * measure) continue;
            nodes[count++] =
                (facet_node){{sector[near[k]], sector[far[k]]}, f, {near[k], far[k]}, k, shares[k]};
        }
    }
    return count;
}

/* One link from all the facets around a node. */
static feosm_status add_node(feosm_links *links, const feosm_model *model,
                             const feosm_surface *surface, const facet_node *nodes, size_t count,
                             feosm_link link, feosm_error *err)
{
    const feosm_facet *facet = &surface->facets[nodes[0].facet];
    feosm_term terms[2];
    for (int k = 0; k < 2; k++) {
        terms[k] = feosm_term_at(model, facet->cell[k], nodes[0].corner[k], k ? -1 : 1, k);
        link.region[k] = feosm_model_region_of(model, facet->cell[k]);
    }
    memcpy(link.x, feosm_corner_position(model->mesh, nodes[0].corner[0]), sizeof link.x);
    feosm_facet_normal(model->mesh, facet, link.normal);
    for (size_t i = 0; i < count; i++) {
        link.area += nodes[i].area;
        link.h += feosm_facet_size(model->mesh, &surface->facets[nodes[i].facet]) / (double)count;
    }
    return feosm_links_add(links, link, terms, 2, err);
}

feosm_status feosm_links_add_surface(feosm_links *links, const feosm_model *model,
                                     const feosm_surface *surface, feosm_index owner, bool ties,
                                     feosm_index *link_at, feosm_error *err)
{
    double *extents = feosm_surface_extents(model->mesh, surface, err);
    facet_node *nodes = FEOSM_NEW(facet_node, FEOSM_MAX_SIDE_NODES * surface->count, err);
    size_t count = err->status ? 0 : list_linked_nodes(model, surface, ties, nodes);
    if (count) qsort(nodes, count, sizeof *nodes, compare_facet_nodes);
    for (size_t first = 0, end = 0; first < count && !err->status; first = end) {
        for (; end < count && !memcmp(nodes[end].key, nodes[first].key, sizeof nodes->key); end++)
            if (link_at)
                link_at[FEOSM_MAX_SIDE_NODES * nodes[end].facet + nodes[end].position] =
                    (feosm_index)links->count;
        feosm_link link = {.owner = owner, .extent = extents[nodes[first].facet]};
        add_node(links, model, surface, nodes + first, end - first, link, err);
    }
    feosm_free(nodes);
    feosm_free(extents);
    return err->status;
}
