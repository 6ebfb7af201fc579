#include "schwarz/ties.h"

#include "base/sets.h"
#include "model/links.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Something sorted by two numbers, and then by its place in the mesh. */
typedef struct {
    feosm_index key[2];
    feosm_index item, cell;
} keyed;

static int compare_keys(const void *left, const void *right)
{
    const keyed *a = left, *b = right;
    if (a->key[0] != b->key[0]) return a->key[0] < b->key[0] ? -1 : 1;
    return (a->key[1] > b->key[1]) - (a->key[1] < b->key[1]);
}

static int compare_keyed(const void *left, const void *right)
{
    const keyed *a = left, *b = right;
    int order = compare_keys(a, b);
    return order ? order : (a->item > b->item) - (a->item < b->item);
}

/* Marks the nodes that have a free unknown in several subdomains. Returns whether there are any. */
static bool mark_shared(const feosm_model *model, const feosm_index *subdomain, uint8_t *marked,
                        feosm_error *err)
{
    const feosm_elements *cells = &model->mesh->cells;
    feosm_index *met = feosm_indices_create(model->dofs.count, -1, err);
    bool any = false;
    for (feosm_index cell = 0; met && cell < cells->count; cell++)
        for (feosm_index corner = cells->start[cell]; corner < cells->start[cell + 1]; corner++) {
            feosm_index dof = model->dofs.of_corner[corner];
            if (met[dof] == subdomain[cell]) continue;
            if (met[dof] >= 0 && !model->fixed[dof]) {
                marked[cells->nodes[corner]] = 1;
                any = true;
            }
            met[dof] = subdomain[cell];
        }
    feosm_free(met);
    return any;
}

/* Ties the facets between each pair of subdomains as one surface. */
static feosm_status tie_facets(feosm_links *links, const feosm_model *model,
                               const feosm_index *subdomain, const uint8_t *marked,
                               feosm_error *err)
{
    feosm_surface near = {0};
    if (feosm_mesh_list_facets(model->mesh, marked, &near.facets, &near.count, err))
        return err->status;
    keyed *order = FEOSM_NEW(keyed, near.count, err);
    feosm_surface seam = {0, FEOSM_NEW(feosm_facet, near.count, err)};
    size_t count = 0;
    for (feosm_index f = 0; f < near.count && !err->status; f++) {
        const feosm_index *cell = near.facets[f].cell;
        if (cell[1] < 0 || subdomain[cell[0]] == subdomain[cell[1]]) continue;
        if (subdomain[cell[0]] > subdomain[cell[1]]) feosm_facet_turn(&near.facets[f]);
        order[count++] = (keyed){{subdomain[cell[0]], subdomain[cell[1]]}, f, cell[0]};
    }
    if (count) qsort(order, count, sizeof *order, compare_keyed);
    for (size_t first = 0, end = 0; first < count && !err->status; first = end) {
        for (seam.count = 0; end < count && !compare_keys(&order[first], &order[end]); end++)
            seam.facets[seam.count++] = near.facets[order[end].item];
        feosm_links_add_surface(links, model, &seam, FEOSM_TIE, true, NULL, err);
    }
    feosm_free(seam.facets);
    feosm_free(order);
    feosm_free(near.facets);
    return err->status;
}

/* One corner for each copy of a marked free unknown, sorted by unknown and subdomain. */
static keyed *list_copies(const feosm_model *model, const feosm_index *subdomain,
                          const uint8_t *marked, size_t *count, feosm_error *err)
{
    const feosm_elements *cells = &model->mesh->cells;
    keyed *copies = NULL;
    size_t n = 0, capacity = 0;
    for (feosm_index cell = 0; cell < cells->count; cell++)
        for (feosm_index corner = cells->start[cell]; corner < cells->start[cell + 1]; corner++) {
            feosm_index dof = model->dofs.of_corner[corner];
            if (!marked[cells->nodes[corner]] || model->fixed[dof]) continue;
            if (feosm_reserve(&copies, &capacity, n + 1, sizeof *copies, err)) return copies;
            copies[n++] = (keyed){{dof, subdomain[cell]}, corner, cell};
        }
    if (n) qsort(copies, n, sizeof *copies, compare_keyed);
    for (size_t i = 0; i < n; i++)
        if (i == 0 || compare_keys(&copies[i], &copies[*count - 1])) copies[(*count)++] = copies[i];
    return copies;
}

/* A tie between cells that share no facet, given the size of one of their facets. */
static feosm_status tie_point(feosm_links *links, const feosm_model *model, const keyed *copies[2],
                              feosm_error *err)
{
    feosm_facet facet = {{copies[0]->cell, -1}, {0, 0}};
    feosm_link link = {.owner = FEOSM_TIE, .h = feosm_facet_size(model->mesh, &facet)};
    feosm_term terms[2];
    for (int k = 0; k < 2; k++) {
        terms[k] = (feosm_term){copies[k]->cell, copies[k]->item, k ? -1 : 1};
        link.region[k] = feosm_model_region_of(model, copies[k]->cell);
    }
    feosm_cell_centre(model->mesh, copies[0]->cell, link.x);
    feosm_facet_normal(model->mesh, &facet, link.normal);
    link.area = pow(link.h, model->mesh->dimension - 1) * feosm_model_sweep(model, link.x);
    link.extent = link.h;
    return feosm_links_add(links, link, terms, 2, err);
}

/* Bodies may share just a node or an edge. Ties the copies that the facets left apart. */
static feosm_status tie_points(feosm_links *links, const feosm_model *model,
                               const feosm_index *subdomain, const uint8_t *marked,
                               feosm_error *err)
{
    size_t count = 0;
    keyed *copies = list_copies(model, subdomain, marked, &count, err);
    feosm_index *joined = count ? feosm_sets_create((feosm_index)count, err) : NULL;
    for (size_t l = 0; joined && l < links->count; l++) {
        if (links->links[l].owner != FEOSM_TIE) continue;
        feosm_index ends[2];
        for (int k = 0; k < 2; k++) {
            const feosm_term *term = &links->terms[links->links[l].start + k];
            keyed wanted = {.key = {model->dofs.of_corner[term->corner], subdomain[term->cell]}};
            const keyed *found = bsearch(&wanted, copies, count, sizeof wanted, compare_keys);
            ends[k] = (feosm_index)(found - copies);
        }
        feosm_sets_join(joined, ends[0], ends[1]);
    }
    for (feosm_index i = 1; joined && i < (feosm_index)count && !err->status; i++) {
        if (copies[i].key[0] != copies[i - 1].key[0] ||
            feosm_sets_find(joined, i) == feosm_sets_find(joined, i - 1))
            continue;
        feosm_sets_join(joined, i, i - 1);
        tie_point(links, model, (const keyed *[2]){&copies[i - 1], &copies[i]}, err);
    }
    feosm_free(joined);
    feosm_free(copies);
    return err->status;
}

feosm_status feosm_ties_add(feosm_links *links, const feosm_model *model,
                            const feosm_index *subdomain, feosm_error *err)
{
    uint8_t *marked = FEOSM_NEW(uint8_t, model->mesh->n_nodes, err);
    if (marked && mark_shared(model, subdomain, marked, err) &&
        !tie_facets(links, model, subdomain, marked, err))
        tie_points(links, model, subdomain, marked, err);
    feosm_free(marked);
    return err->status;
}
