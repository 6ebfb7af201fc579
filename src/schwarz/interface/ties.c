#include "schwarz/interface/ties.h"

#include "model/links.h"

#include <stdlib.h>

/* A facet between two subdomains. */
typedef struct {
    feosm_index subdomain[2];
    feosm_facet facet;
} seam_facet;

static int compare_seams(const seam_facet *a, const seam_facet *b)
{
    int k = a->subdomain[0] == b->subdomain[0];
    return (a->subdomain[k] > b->subdomain[k]) - (a->subdomain[k] < b->subdomain[k]);
}

static int compare_facets(const void *left, const void *right)
{
    const seam_facet *a = left, *b = right;
    int k = a->facet.cell[0] == b->facet.cell[0], order = compare_seams(a, b);
    return order ? order
                 : (a->facet.cell[k] > b->facet.cell[k]) - (a->facet.cell[k] < b->facet.cell[k]);
}

/* Lumps the facets between each pair of subdomains as one surface. */
static feosm_status lump_seams(const feosm_copies *copies, feosm_links *seams, feosm_error *err)
{
    const feosm_index *subdomain = copies->subdomain;
    feosm_surface near = {0};
    if (feosm_mesh_list_facets(copies->model->mesh, copies->shared, &near.facets, &near.count, err))
        return err->status;
    seam_facet *order = FEOSM_NEW(seam_facet, near.count, err);
    size_t count = 0;
    for (feosm_index f = 0; order && f < near.count; f++) {
        const feosm_index *cell = near.facets[f].cell;
        if (cell[1] < 0 || subdomain[cell[0]] == subdomain[cell[1]]) continue;
        if (subdomain[cell[0]] > subdomain[cell[1]]) feosm_facet_turn(&near.facets[f]);
        order[count++] = (seam_facet){{subdomain[cell[0]], subdomain[cell[1]]}, near.facets[f]};
    }
    if (count) qsort(order, count, sizeof *order, compare_facets);
    for (size_t first = 0, end = 0; first < count && !err->status; first = end) {
        for (near.count = 0; end < count && !compare_seams(&order[first], &order[end]); end++)
            near.facets[near.count++] = order[end].facet;
        feosm_links_add_surface(seams, copies->model, &near, FEOSM_TIE, true, NULL, err);
    }
    feosm_free(order);
    feosm_free(near.facets);
    return err->status;
}

/* For each copy, one of its seams' links with the area of them all. */
static void measure_copies(const feosm_copies *copies, const feosm_links *seams, feosm_link *shapes)
{
    for (size_t l = 0; l < seams->count; l++)
        for (int side = 0; side < 2; side++) {
            const feosm_term *term = &seams->terms[seams->links[l].start + side];
            const feosm_copy *copy = feosm_copies_best(copies, term->corner);
            while (copy->subdomain != copies->subdomain[term->cell])
                copy++;
            feosm_link *shape = &shapes[copy - copies->copies];
            double area = shape->area + seams->links[l].area;
            *shape = seams->links[l];
            shape->area = area;
        }
}

/* A copy whose cells share no facet with another subdomain takes the size of one of their own. */
static feosm_link shape_of_point(const feosm_model *model, feosm_index cell)
{
    feosm_facet facet = {{cell, -1}, {feosm_cell_is_sheet(model->mesh, cell) ? FEOSM_FRONT : 0, 0}};
    feosm_link link = {.owner = FEOSM_TIE, .h = feosm_facet_size(model->mesh, &facet)};
    feosm_cell_centre(model->mesh, cell, link.x);
    feosm_facet_normal(model->mesh, &facet, link.normal);
    link.area = pow(link.h, model->mesh->dimension - 1) * feosm_model_circumference(model, link.x);
    link.extent = link.h;
    return link;
}

feosm_status feosm_ties_add(feosm_links *links, const feosm_copies *copies, feosm_error *err)
{
    if (!copies->shared) return FEOSM_OK;
    feosm_links seams = {0};
    feosm_link *shapes = FEOSM_NEW(feosm_link, copies->count, err);
    if (shapes && !lump_seams(copies, &seams, err)) measure_copies(copies, &seams, shapes);
    for (size_t i = 0, best = 0; i < copies->count && !err->status; i++) {
        const feosm_copy *copy = &copies->copies[i];
        if (copy->dof != copies->copies[best].dof) best = i;
        if (i == best || copies->model->fixed[copy->dof]) continue;
        feosm_link link =
            shapes[i].area > 0 ? shapes[i] : shape_of_point(copies->model, copy->cell);
        if (feosm_links_add(links, link, (feosm_term[2]){{0}}, 2, err)) break;
        feosm_copies_attach(copies, &copies->copies[best], links, links->count - 1, 0);
        feosm_copies_attach(copies, copy, links, links->count - 1, 1);
    }
    feosm_links_release(&seams);
    feosm_free(shapes);
    return err->status;
}
