/* Measures and directions of facets. */
#include "model/model.h"

#include "base/vector.h"
#include "mesh/corners.h"
#include "mesh/search/faces.h"

#include <string.h>

double feosm_model_circumference(const feosm_model *model, const double x[3])
{
    return model->axisymmetric ? 2 * FEOSM_PI * fmax(x[0], 0) : 1;
}

/* Adds the integrals of the basis functions, or of their squares, and returns the measure. */
static double add_shares(const feosm_model *model, const feosm_sample *samples, int n_samples,
                         int n_nodes, bool squared, double *shares)
{
    double measure = 0;
    for (const feosm_sample *s = samples; s < samples + n_samples; s++) {
        double weight = s->weight * feosm_model_circumference(model, s->x);
        for (int a = 0; a < n_nodes; a++)
            shares[a] += weight * s->N[a] * (squared ? s->N[a] : 1);
        measure += weight;
    }
    return measure;
}

static double lump_pieces(const feosm_model *model, const feosm_facet *facet,
                          const feosm_piece *pieces, int n_pieces, double *shares)
{
    feosm_element side;
    feosm_sample samples[FEOSM_MAX_SAMPLES];
    feosm_mesh_side(model->mesh, facet->cell[0], facet->side[0], &side);
    if (side.shape == FEOSM_TRIANGLE6 && n_pieces == 0 && !model->axisymmetric)
        return feosm_triangle_integrate(&side, 1, shares);
    const feosm_shape_info *info = &feosm_shapes[side.shape];
    int n = info->n_nodes;
    bool even = n == info->dimension + 1 && !model->axisymmetric && n_pieces == 0;
    double measure = even ? feosm_element_measure(&side) : 0;
    for (int a = 0; a < n; a++)
        shares[a] = measure / n;
    for (int i = 0; !even && i < (n_pieces ? n_pieces : 1); i++) {
        int count = n_pieces ? feosm_piece_sample(&side, &pieces[i], FEOSM_RULE_STANDARD, samples)
                             : feosm_element_sample_values(&side, FEOSM_RULE_STANDARD, samples);
        measure += add_shares(model, samples, count, n, false, shares);
    }
    return measure;
}

double feosm_facet_lump(const feosm_model *model, const feosm_facet *facet, double *shares)
{
    return lump_pieces(model, facet, NULL, 0, shares);
}

double feosm_surface_lump(const feosm_model *model, const feosm_surface *surface, feosm_index f,
                          double *shares)
{
    const feosm_piece *pieces = NULL;
    int n_pieces = feosm_surface_pieces(surface, f, &pieces);
    return lump_pieces(model, &surface->facets[f], pieces, n_pieces, shares);
}

double feosm_surface_measure(const feosm_model *model, const feosm_surface *surface)
{
    double measure = 0;
    for (feosm_index f = 0; f < surface->count; f++) {
        double shares[FEOSM_MAX_NODES];
        measure += feosm_surface_lump(model, surface, f, shares);
    }
    return measure;
}

void feosm_surface_release(feosm_surface *surface)
{
    feosm_free(surface->facets);
    feosm_free(surface->first_piece);
    feosm_free(surface->pieces);
}

bool feosm_surface_has_quadratic_triangle(const feosm_mesh *mesh, const feosm_surface *surface)
{
    for (const feosm_facet *f = surface->facets; f < surface->facets + surface->count; f++)
        if (feosm_shapes[mesh->cells.shape[f->cell[0]]].side_shape[f->side[0]] == FEOSM_TRIANGLE6)
            return true;
    return false;
}

bool feosm_surface_has_inner_facet(const feosm_surface *surface)
{
    for (feosm_index f = 0; f < surface->count; f++)
        if (surface->facets[f].cell[1] >= 0) return true;
    return false;
}

/* The diagonal of the mass matrix, scaled to the measure (Hinton, Rock and Zienkiewicz). */
double feosm_facet_positive_shares(const feosm_model *model, const feosm_facet *facet,
                                   double *shares)
{
    if (model->mesh->order == 1) return feosm_facet_lump(model, facet, shares);
    feosm_element side;
    feosm_sample samples[FEOSM_MAX_SAMPLES];
    feosm_mesh_side(model->mesh, facet->cell[0], facet->side[0], &side);
    int n = feosm_shapes[side.shape].n_nodes;
    memset(shares, 0, n * sizeof *shares);
    double measure = 0, sum = 0;
    if (side.shape == FEOSM_TRIANGLE6 && !model->axisymmetric)
        measure = feosm_triangle_integrate(&side, 2, shares);
    else
        measure = add_shares(model, samples,
                             feosm_element_sample_values(&side, FEOSM_RULE_STANDARD, samples), n,
                             true, shares);
    for (int a = 0; a < n; a++)
        sum += shares[a];
    for (int a = 0; a < n && sum > 0; a++)
        shares[a] *= measure / sum;
    return measure;
}

int feosm_facet_corners(const feosm_mesh *mesh, const feosm_facet *facet, int which,
                        feosm_index *corners)
{
    const feosm_elements *cells = &mesh->cells;
    const feosm_shape_info *info = &feosm_shapes[cells->shape[facet->cell[0]]];
    int n = feosm_shapes[info->side_shape[facet->side[0]]].n_nodes;
    for (int k = 0; k < n; k++) {
        corners[k] = cells->start[facet->cell[0]] + info->side_nodes[facet->side[0]][k];
        if (which == 0) continue;
        feosm_index node = cells->nodes[corners[k]];
        corners[k] = cells->start[facet->cell[1]];
        while (cells->nodes[corners[k]] != node)
            corners[k]++;
    }
    return n;
}

void feosm_facet_normal(const feosm_mesh *mesh, const feosm_facet *facet, double normal[3])
{
    feosm_face face = feosm_face_describe(mesh, facet->cell[0], facet->side[0]);
    memcpy(normal, face.normal, sizeof face.normal);
}

feosm_box feosm_facet_box(const feosm_mesh *mesh, const feosm_facet *facet)
{
    feosm_index nodes[FEOSM_MAX_SIDE_NODES];
    int count = feosm_side_nodes(mesh, facet->cell[0], facet->side[0], nodes);
    return feosm_box_around(mesh->xyz, nodes, count, 0);
}
