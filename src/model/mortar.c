/* Links two faces that were meshed apart, by a mortar method (Bernardi, Maday and Patera).
 *
 * Each node of the finer face weighs both temperatures with its basis function over the true
 * overlap. Those functions sum to one and both sides use the same points, so heat is conserved and
 * a uniform flux passes exactly. A node that is fixed or barely covered would over-constrain a tie:
 * it hands its function to a neighbour. */
#include "model/build.h"

#include "mesh/search/search.h"
#include "model/links.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The least covered fraction of its support at which a node keeps a link of its own. */
static const double WELL_COVERED = 0.3;

/* The integral of one node's function against one basis function of either face. */
typedef struct {
    feosm_index row, sector;
    int side;
    feosm_index facet[2]; /* of the finer and the coarser face */
    feosm_term term;
    double x[3]; /* first moment */
} entry;

typedef struct {
    feosm_model *model;
    const feosm_surface *face[2]; /* the finer, then the coarser */
    int finer;                    /* which side of the contact that is */
    feosm_overlap overlap;
    double *merit;        /* by unknown: covered fraction, lowered for a fixed node */
    feosm_index *row;     /* by unknown: the unknown whose link holds its function */
    feosm_index *link_of; /* by unknown that is a row */
    entry *entries;
    size_t n_entries, capacity;
} mortar;

static int facet_dofs(const mortar *m, feosm_index facet, feosm_index *dofs)
{
    int n = feosm_facet_corners(m->model->mesh, &m->face[0]->facets[facet], 0, dofs);
    for (int k = 0; k < n; k++)
        dofs[k] = m->model->dofs.of_corner[dofs[k]];
    return n;
}

static double mean_size(const feosm_mesh *mesh, const feosm_surface *surface)
{
    double sum = 0;
    for (feosm_index f = 0; f < surface->count; f++)
        sum += feosm_facet_size(mesh, &surface->facets[f]);
    return sum / surface->count;
}

static feosm_status rate_nodes(mortar *m, feosm_error *err)
{
    const feosm_model *model = m->model;
    double *support = FEOSM_NEW(double, model->dofs.count, err);
    if (!support) return err->status;
    feosm_index dofs[FEOSM_MAX_SIDE_NODES];
    for (feosm_index f = 0; f < m->face[0]->count; f++) {
        const feosm_facet *facet = &m->face[0]->facets[f];
        double shares[FEOSM_MAX_NODES];
        feosm_facet_lump(model, facet, shares);
        for (int k = 0, n = facet_dofs(m, f, dofs); k < n; k++) {
            support[dofs[k]] += shares[k];
            m->row[dofs[k]] = dofs[k];
        }
    }
    for (size_t i = 0; i < m->overlap.count; i++) {
        const feosm_overlap_point *point = &m->overlap.points[i];
        double weight = point->weight * feosm_model_sweep(model, point->x);
        for (int k = 0, n = facet_dofs(m, point->facet[0], dofs); k < n && weight > 0; k++)
            m->merit[dofs[k]] += weight * point->N[0][k] / support[dofs[k]] *
                                 (model->fixed[dofs[k]] ? 0.1 * WELL_COVERED : 1);
    }
    feosm_free(support);
    return FEOSM_OK;
}

/* A node of little merit takes the row of its best neighbour, or that neighbour's own choice. */
static void choose_rows(mortar *m)
{
    feosm_index dofs[FEOSM_MAX_SIDE_NODES];
    for (feosm_index f = 0; f < m->face[0]->count; f++) {
        int n = facet_dofs(m, f, dofs);
        for (int a = 0; a < n; a++)
            for (int b = 0; b < n && m->merit[dofs[a]] < WELL_COVERED; b++)
                if (m->merit[dofs[b]] > 1.5 * m->merit[m->row[dofs[a]]]) m->row[dofs[a]] = dofs[b];
    }
    for (feosm_index f = 0; f < m->face[0]->count; f++)
        for (int k = 0, n = facet_dofs(m, f, dofs); k < n; k++)
            while (m->row[m->row[dofs[k]]] != m->row[dofs[k]])
                m->row[dofs[k]] = m->row[m->row[dofs[k]]];
}

/* Adds the entries of the points from `first` to `end`, which lie on one pair of facets. */
static feosm_status integrate_pair(mortar *m, const feosm_overlap_point *first,
                                   const feosm_overlap_point *end, feosm_error *err)
{
    const feosm_model *model = m->model;
    feosm_index dofs[FEOSM_MAX_SIDE_NODES], corners[FEOSM_MAX_SIDE_NODES];
    int n_rows = facet_dofs(m, first->facet[0], dofs);
    for (int s = 0; s < 2; s++) {
        const feosm_facet *facet = &m->face[s]->facets[first->facet[s]];
        int n = feosm_facet_corners(model->mesh, facet, 0, corners);
        if (feosm_reserve(&m->entries, &m->capacity, m->n_entries + n_rows * n, sizeof(entry), err))
            return err->status;
        for (int i = 0; i < n_rows * n; i++) {
            int a = i / n, b = i % n;
            entry *e = &m->entries[m->n_entries++];
            *e = (entry){.row = m->row[dofs[a]],
                         .sector = model->sectors.of_corner[corners[b]],
                         .side = s ^ m->finer,
                         .facet = {first->facet[0], first->facet[1]},
                         .term = {facet->cell[0], corners[b], 0}};
            for (const feosm_overlap_point *p = first; p < end; p++) {
                double weight =
                    p->weight * feosm_model_sweep(model, p->x) * p->N[0][a] * p->N[s][b];
                e->term.coefficient += weight;
                for (int k = 0; k < 3; k++)
                    e->x[k] += weight * p->x[k];
            }
        }
    }
    return FEOSM_OK;
}

static int compare_entries(const void *left, const void *right)
{
    const entry *a = left, *b = right;
    const feosm_index keys[2][5] = {{a->row, a->side, a->sector, a->facet[0], a->facet[1]},
                                    {b->row, b->side, b->sector, b->facet[0], b->facet[1]}};
    for (int k = 0; k < 5; k++)
        if (keys[0][k] != keys[1][k]) return keys[0][k] < keys[1][k] ? -1 : 1;
    return 0;
}

/* Makes the link of one row. `terms` has room for an item for each entry. */
static feosm_status add_row(mortar *m, const entry *entries, size_t count, feosm_link link,
                            feosm_term *terms, feosm_error *err)
{
    const feosm_mesh *mesh = m->model->mesh;
    const entry *largest = entries;
    double area[2] = {0, 0};
    for (const entry *e = entries; e < entries + count; e++) {
        area[e->side] += e->term.coefficient;
        if (e->term.coefficient > largest->term.coefficient) largest = e;
    }
    if (!(area[0] > 0 && area[1] > 0)) return FEOSM_OK;
    link.area = area[0];
    size_t n_terms = 0;
    for (const entry *e = entries; e < entries + count; e++) {
        if (e == entries || e->side != e[-1].side || e->sector != e[-1].sector)
            terms[n_terms++] = (feosm_term){e->term.cell, e->term.corner, 0};
        terms[n_terms - 1].coefficient += (e->side ? -1 : 1) * e->term.coefficient / area[e->side];
        for (int k = 0; k < 3; k++)
            link.x[k] += e->x[k] / (area[0] + area[1]);
    }
    for (int s = 0; s < 2; s++) {
        const feosm_facet *facet = &m->face[s]->facets[largest->facet[s]];
        link.region[s ^ m->finer] = feosm_model_region_of(m->model, facet->cell[0]);
        link.h = fmax(link.h, feosm_facet_size(mesh, facet));
        if (s == m->finer) feosm_facet_normal(mesh, facet, link.normal);
    }
    m->link_of[entries->row] = (feosm_index)m->model->links.count;
    return feosm_links_add(&m->model->links, link, terms, n_terms, err);
}

static feosm_status add_links(mortar *m, int contact, feosm_error *err)
{
    const feosm_overlap_point *points = m->overlap.points;
    for (size_t first = 0, end = 0; first < m->overlap.count; first = end) {
        while (end < m->overlap.count &&
               !memcmp(points[end].facet, points[first].facet, sizeof points->facet))
            end++;
        if (integrate_pair(m, points + first, points + end, err)) return err->status;
    }
    if (m->entries) qsort(m->entries, m->n_entries, sizeof(entry), compare_entries);
    double *extents = feosm_surface_extents(m->model->mesh, m->face[0], err);
    feosm_term *terms = FEOSM_NEW(feosm_term, m->n_entries, err);
    for (size_t first = 0, end = 0; m->entries && first < m->n_entries && !err->status;
         first = end) {
        while (end < m->n_entries && m->entries[end].row == m->entries[first].row)
            end++;
        feosm_link link = {.owner = contact, .extent = extents[m->entries[first].facet[0]]};
        add_row(m, m->entries + first, end - first, link, terms, err);
    }
    feosm_free(terms);
    feosm_free(extents);
    return err->status;
}

/* The contact's surface is the covered part of the finer face. */
static feosm_status list_covered(const mortar *m, feosm_model_contact *contact, feosm_error *err)
{
    feosm_surface *surface = &contact->surface;
    surface->facets = FEOSM_NEW(feosm_facet, m->face[0]->count, err);
    contact->link_at = feosm_indices_create(FEOSM_MAX_SIDE_NODES * m->face[0]->count, -1, err);
    for (size_t i = 0; i < m->overlap.count && !err->status; i++) {
        feosm_index f = m->overlap.points[i].facet[0], dofs[FEOSM_MAX_SIDE_NODES];
        if (i > 0 && f == m->overlap.points[i - 1].facet[0]) continue;
        for (int k = 0, n = facet_dofs(m, f, dofs); k < n; k++)
            contact->link_at[FEOSM_MAX_SIDE_NODES * surface->count + k] =
                m->link_of[m->row[dofs[k]]];
        surface->facets[surface->count++] = m->face[0]->facets[f];
    }
    return err->status;
}

feosm_status feosm_model_link_apart(feosm_model *model, const feosm_contact *given, int contact,
                                    feosm_error *err)
{
    const feosm_surface *faces = model->contacts[contact].faces;
    int finer = mean_size(model->mesh, &faces[1]) < mean_size(model->mesh, &faces[0]);
    mortar m = {.model = model, .face = {&faces[finer], &faces[!finer]}, .finer = finer};
    m.merit = FEOSM_NEW(double, model->dofs.count, err);
    m.row = FEOSM_NEW(feosm_index, model->dofs.count, err);
    m.link_of = feosm_indices_create(model->dofs.count, -1, err);
    if (err->status || feosm_mesh_overlap(model->mesh, m.face[0]->facets, m.face[0]->count,
                                          m.face[1]->facets, m.face[1]->count, &m.overlap, err))
        goto done;
    if (m.overlap.count == 0) {
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s: faces \"%s\" and \"%s\" do not face each other: their least distance "
                        "is %.3g m; name two boundaries that lie against each other, or move the "
                        "parts together",
                        given->faces[0].where, given->faces[0].name, given->faces[1].name,
                        m.overlap.distance);
        goto done;
    }
    if (rate_nodes(&m, err)) goto done;
    choose_rows(&m);
    if (!add_links(&m, contact, err)) list_covered(&m, &model->contacts[contact], err);
done:
    feosm_free(m.entries);
    feosm_free(m.link_of);
    feosm_free(m.row);
    feosm_free(m.merit);
    feosm_free(m.overlap.points);
    return err->status;
}
