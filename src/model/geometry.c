/* Measures and directions of cells and facets. */
#include "model/model.h"

#include "base/vector.h"

double feosm_model_sweep(const feosm_model *model, const double x[3])
{
    return model->axisymmetric ? 2 * FEOSM_PI * fmax(x[0], 0) : 1;
}

double feosm_facet_lump(const feosm_model *model, const feosm_facet *facet, double *shares)
{
    feosm_element side;
    feosm_mesh_side(model->mesh, facet->cell[0], facet->side[0], &side);
    const feosm_shape_info *info = &feosm_shapes[side.shape];
    int n = info->n_nodes;
    if (n == info->dimension + 1 && !model->axisymmetric) {
        double measure = feosm_element_measure(&side);
        for (int a = 0; a < n; a++)
            shares[a] = measure / n;
        return measure;
    }
    feosm_sample samples[FEOSM_MAX_SAMPLES];
    int n_samples = feosm_element_sample(&side, FEOSM_RULE_STANDARD, samples);
    double measure = 0;
    for (int a = 0; a < n; a++) {
        shares[a] = 0;
        for (int i = 0; i < n_samples; i++)
            shares[a] +=
                samples[i].weight * feosm_model_sweep(model, samples[i].x) * samples[i].N[a];
        measure += shares[a];
    }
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

void feosm_cell_centre(const feosm_mesh *mesh, feosm_index cell, double x[3])
{
    feosm_index start = mesh->cells.start[cell], end = mesh->cells.start[cell + 1];
    for (int k = 0; k < 3; k++) {
        x[k] = 0;
        for (feosm_index corner = start; corner < end; corner++)
            x[k] += feosm_corner_position(mesh, corner)[k];
        x[k] /= end - start;
    }
}

void feosm_facet_normal(const feosm_mesh *mesh, const feosm_facet *facet, double normal[3])
{
    feosm_element side;
    double centre[3], outward[3], u[3], v[3];
    feosm_mesh_side(mesh, facet->cell[0], facet->side[0], &side);
    feosm_cell_centre(mesh, facet->cell[0], centre);
    feosm_subtract(side.x[0], centre, outward);
    if (side.shape == FEOSM_LINE) {
        feosm_subtract(side.x[1], side.x[0], u);
        feosm_cross(outward, u, v);
    } else { /* the diagonals of a quadrangle, or two edges of a triangle */
        feosm_subtract(side.x[2], side.x[0], u);
        feosm_subtract(side.x[side.shape == FEOSM_QUADRANGLE ? 3 : 0], side.x[1], v);
    }
    feosm_cross(u, v, normal);
    double length = copysign(sqrt(feosm_dot(normal, normal)), feosm_dot(normal, outward));
    for (int k = 0; k < 3; k++)
        normal[k] /= length;
}
