#include "schwarz/interface/copies.h"

#include <stdlib.h>

static int compare_copies(const void *left, const void *right)
{
    const feosm_copy *a = left, *b = right;
    if (a->dof != b->dof) return a->dof < b->dof ? -1 : 1;
    if (a->kappa != b->kappa) return a->kappa > b->kappa ? -1 : 1;
    if (a->subdomain != b->subdomain) return a->subdomain < b->subdomain ? -1 : 1;
    return (a->corner > b->corner) - (a->corner < b->corner);
}

/* Only then can two subdomains share an unknown. */
static bool cuts_a_body(const feosm_copies *list, feosm_error *err)
{
    const feosm_model *model = list->model;
    const feosm_elements *cells = &model->mesh->cells;
    feosm_index *met = feosm_indices_create(model->n_bodies, -1, err);
    bool cuts = false;
    for (feosm_index cell = 0; met && !cuts && cell < cells->count; cell++) {
        feosm_index *before = &met[model->body[model->dofs.of_corner[cells->start[cell]]]];
        if (*before < 0) *before = list->subdomain[cell];
        cuts = *before != list->subdomain[cell];
    }
    feosm_free(met);
    return cuts;
}

/* Leaves `shared` NULL if nothing is. */
static feosm_status mark_shared(feosm_copies *list, feosm_error *err)
{
    const feosm_model *model = list->model;
    const feosm_elements *cells = &model->mesh->cells;
    feosm_index *met = feosm_indices_create(model->dofs.count, -1, err);
    for (feosm_index cell = 0; met && cell < cells->count; cell++)
        for (feosm_index corner = cells->start[cell]; corner < cells->start[cell + 1]; corner++) {
            feosm_index dof = model->dofs.of_corner[corner], before = met[dof];
            met[dof] = list->subdomain[cell];
            if (before < 0 || before == met[dof] || model->fixed[dof]) continue;
            if (!list->shared) list->shared = FEOSM_NEW(uint8_t, model->mesh->n_nodes, err);
            if (!list->shared) goto done;
            list->shared[cells->nodes[corner]] = 1;
        }
done:
    feosm_free(met);
    return err->status;
}

static feosm_status list_corners(feosm_copies *list, const feosm_physics *physics,
                                 const uint8_t *wanted, feosm_error *err)
{
    const feosm_model *model = list->model;
    const feosm_elements *cells = &model->mesh->cells;
    size_t capacity = 0;
    for (feosm_index corner = 0, cell = 0; corner < cells->start[cells->count]; corner++) {
        if (!wanted[cells->nodes[corner]]) continue;
        while (cells->start[cell + 1] <= corner)
            cell++;
        if (feosm_reserve(&list->copies, &capacity, list->count + 1, sizeof(feosm_copy), err))
            break;
        list->copies[list->count++] =
            (feosm_copy){model->dofs.of_corner[corner], list->subdomain[cell], cell, corner,
                         physics->properties[feosm_model_region_of(model, cell)].typical};
    }
    return err->status;
}

/* Keeps the first corner of each unknown in each subdomain. */
static void keep_best(feosm_copies *list)
{
    feosm_copy *copies = list->copies;
    if (!copies) return;
    qsort(copies, list->count, sizeof *copies, compare_copies);
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        bool known = false;
        for (size_t k = kept; k > 0 && copies[k - 1].dof == copies[i].dof; k--)
            known = known || copies[k - 1].subdomain == copies[i].subdomain;
        if (!known) copies[kept++] = copies[i];
    }
    list->count = kept;
}

feosm_status feosm_copies_list(const feosm_physics *physics, const feosm_index *subdomain,
                               int n_subdomains, feosm_copies *copies, feosm_error *err)
{
    const feosm_model *model = physics->model;
    *copies = (feosm_copies){.model = model, .subdomain = subdomain};
    if (n_subdomains > 1 && cuts_a_body(copies, err)) mark_shared(copies, err);
    if (err->status) return err->status;
    if (!copies->shared && model->links.count == 0) return FEOSM_OK;
    size_t n_nodes = (size_t)model->mesh->n_nodes;
    uint8_t *wanted = copies->shared ? feosm_duplicate(copies->shared, n_nodes, 1, err)
                                     : FEOSM_NEW(uint8_t, n_nodes, err);
    if (!wanted) return err->status;
    for (size_t l = 0; l < model->links.count; l++) {
        const feosm_link *link = &model->links.links[l];
        for (int side = 0; side < 2 && link->end - link->start == 2; side++)
            wanted[model->mesh->cells.nodes[model->links.terms[link->start + side].corner]] = 1;
    }
    if (!list_corners(copies, physics, wanted, err)) keep_best(copies);
    feosm_free(wanted);
    return err->status;
}

void feosm_copies_release(feosm_copies *copies)
{
    feosm_free(copies->copies);
    feosm_free(copies->shared);
}

const feosm_copy *feosm_copies_best(const feosm_copies *copies, feosm_index corner)
{
    feosm_index dof = copies->model->dofs.of_corner[corner];
    const feosm_copy *at = copies->copies;
    for (size_t n = copies->count; n > 1; n -= n / 2)
        at += at[n / 2 - 1].dof < dof ? n / 2 : 0;
    return at;
}

void feosm_copies_attach(const feosm_copies *copies, const feosm_copy *copy, feosm_links *links,
                         size_t link, int side)
{
    links->terms[links->links[link].start + side] =
        feosm_term_at(copies->model, copy->cell, copy->corner, side ? -1 : 1, side);
    links->links[link].region[side] = feosm_model_region_of(copies->model, copy->cell);
}
