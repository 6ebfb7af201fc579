#include "fem/quadrature/cube.h"

#include "base/vector.h"
#include "fem/quadratic.h"

#include <string.h>

/* The share of a hull that is left out at each face: well above the error of Gmsh's coordinates. */
static const double FACE = 1e-9;

/* Between the corners of a box, a curved cell bulges by less than this times its sag and the square
 * of the box's size. It is 1 along an edge; the rest allows for the edges and faces adding up. */
static const double BULGE = 4;

int feosm_support_dimension(const feosm_support *support)
{
    const feosm_model *model = support->model;
    return support->surface ? model->mesh->dimension - 1
                            : model->regions[support->region].group->dimension;
}

feosm_index feosm_support_next(const feosm_support *support, feosm_index element)
{
    if (support->surface) return element + 1 < support->surface->count ? element + 1 : -1;
    const feosm_model *model = support->model;
    for (feosm_index cell = element + 1; cell < model->mesh->cells.count; cell++)
        if (feosm_model_region_of(model, cell) == support->region) return cell;
    return -1;
}

feosm_shape feosm_support_shape(const feosm_support *support, feosm_index element)
{
    const uint8_t *shapes = support->model->mesh->cells.shape;
    if (!support->surface) return shapes[element];
    const feosm_facet *facet = &support->surface->facets[element];
    return feosm_shapes[shapes[facet->cell[0]]].side_shape[facet->side[0]];
}

int feosm_support_cubes(const feosm_support *support, feosm_index element)
{
    const feosm_piece *pieces = NULL;
    int count = support->surface ? feosm_surface_pieces(support->surface, element, &pieces) : 0;
    return count ? count : 1;
}

void feosm_support_cube(const feosm_support *support, feosm_index element, int which,
                        feosm_cube *cube)
{
    cube->model = support->model;
    cube->rules = support->rules;
    cube->piece = NULL;
    if (support->surface) {
        const feosm_facet *facet = &support->surface->facets[element];
        const feosm_piece *pieces = NULL;
        feosm_mesh_side(support->model->mesh, facet->cell[0], facet->side[0], &cube->element);
        if (feosm_surface_pieces(support->surface, element, &pieces)) cube->piece = pieces + which;
    } else {
        feosm_mesh_cell(support->model->mesh, element, &cube->element);
    }
    const feosm_shape_info *info = &feosm_shapes[cube->element.shape];
    cube->dimension = info->dimension;
    cube->det = 0;
    if (info->n_nodes > info->dimension + 1 &&
        (support->surface || !feosm_quadratic_is_straight(support->model->mesh, element)))
        return;
    /* A cell's are read from the mesh again: loads from a fresh copy wait for it. */
    const feosm_mesh *mesh = support->model->mesh;
    const double *x[4];
    double edge[3][3] = {{0}}, normal[3];
    for (int a = 0; a <= info->dimension; a++) {
        x[a] = support->surface ? cube->element.x[a]
                                : feosm_corner_position(mesh, mesh->cells.start[element] + a);
        if (a > 0) feosm_subtract(x[a], x[0], edge[a - 1]);
    }
    feosm_cross(edge[0], edge[1], normal);
    const double *span = info->dimension == 1 ? edge[0] : normal;
    cube->det =
        info->dimension == 3 ? fabs(feosm_dot(normal, edge[2])) : sqrt(feosm_dot(span, span));
}

static feosm_rule_point on_piece(const feosm_piece *piece, int dimension, feosm_rule_point point)
{
    const double *origin = piece->xi[0], *xi = point.xi;
    const double u[2] = {piece->xi[1][0] - origin[0], piece->xi[1][1] - origin[1]};
    const double v[2] = {piece->xi[2][0] - origin[0], piece->xi[2][1] - origin[1]};
    double stretch = fabs(dimension == 1 ? u[0] : u[0] * v[1] - u[1] * v[0]);
    return (feosm_rule_point){
        {origin[0] + xi[0] * u[0] + xi[1] * v[0], origin[1] + xi[0] * u[1] + xi[1] * v[1]},
        point.weight * piece->scale * stretch};
}

feosm_rule_point feosm_cube_point(const feosm_cube *cube, const double u[3], double weight)
{
    feosm_shape shape = feosm_shapes[cube->element.shape].linear;
    if (cube->piece && shape == FEOSM_QUADRANGLE) shape = FEOSM_TRIANGLE;
    double depth = shape == FEOSM_TETRAHEDRON ? 1 - u[2] : 1;
    bool collapsed = shape == FEOSM_TRIANGLE || shape == FEOSM_PRISM || shape == FEOSM_TETRAHEDRON;
    double width = collapsed ? (1 - u[1]) * depth : 1;
    feosm_rule_point point = {{u[0] * width, u[1] * depth, u[2]}, weight * width * depth};
    return cube->piece ? on_piece(cube->piece, cube->dimension, point) : point;
}

double feosm_cube_place(const feosm_cube *cube, const feosm_rule_point *point, double x[3],
                        double N[FEOSM_MAX_NODES])
{
    const feosm_element *element = &cube->element;
    double det = cube->det, offset[3] = {0, 0, 0};
    if (det > 0) {
        N[0] = 1;
        for (int d = 0; d < cube->dimension; d++) {
            N[0] -= N[d + 1] = point->xi[d];
            for (int k = 0; k < 3; k++)
                offset[k] += point->xi[d] * (element->x[d + 1][k] - element->x[0][k]);
        }
        const double l[4] = {N[0], point->xi[0], point->xi[1], point->xi[2]};
        if (element->shape == FEOSM_TRIANGLE6) feosm_quadratic_basis(3, l, N);
        if (element->shape == FEOSM_TETRAHEDRON10) feosm_quadratic_basis(4, l, N);
    } else {
        feosm_frame frame;
        feosm_element_frame(element, point->xi, &frame);
        memcpy(N, frame.N, feosm_shapes[element->shape].n_nodes * sizeof *N);
        memcpy(offset, frame.offset, sizeof offset);
        det = fabs(frame.det);
    }
    for (int k = 0; k < 3; k++)
        x[k] = element->x[0][k] + offset[k];
    return point->weight * det * feosm_model_circumference(cube->model, x);
}

/* How far, along an axis of space, the further nodes lie from the middle of their corners. */
static double sag(const feosm_element *element, int axis)
{
    const feosm_shape_info *info = &feosm_shapes[element->shape];
    double most = 0;
    for (int node = info->n_corners; node < info->n_nodes; node++) {
        const int *corners = feosm_shape_parents(element->shape, node)->corners;
        const int count = feosm_shape_parents(element->shape, node)->count;
        double sum = 0;
        for (int i = 0; i < count; i++)
            sum += element->x[corners[i]][axis] - element->x[node][axis];
        most = fmax(most, fabs(sum / count));
    }
    return most;
}

static void include(const double x[3], double low[3], double high[3])
{
    for (int k = 0; k < 3; k++) {
        low[k] = x[k] < low[k] ? x[k] : low[k];
        high[k] = x[k] > high[k] ? x[k] : high[k];
    }
}

void feosm_cube_hull(const feosm_cube *cube, const double from[3], const double to[3],
                     double low[3], double high[3])
{
    double squares = 0;
    for (int k = 0; k < 3; k++) {
        low[k] = INFINITY;
        high[k] = -INFINITY;
        if (k < cube->dimension) squares += (to[k] - from[k]) * (to[k] - from[k]);
    }
    bool whole = !cube->piece && squares == cube->dimension;
    for (int a = 0; whole && a < feosm_shapes[cube->element.shape].n_corners; a++)
        include(cube->element.x[a], low, high);
    for (int corner = 0; !whole && corner < 1 << cube->dimension; corner++) {
        double u[3] = {0, 0, 0}, x[3];
        for (int k = 0; k < cube->dimension; k++)
            u[k] = corner >> k & 1 ? to[k] : from[k];
        feosm_rule_point point = feosm_cube_point(cube, u, 0);
        double N[FEOSM_MAX_NODES];
        feosm_cube_place(cube, &point, x, N);
        include(x, low, high);
    }
    for (int k = 0; k < 3; k++) {
        double margin = (cube->det > 0 ? 0 : BULGE * squares * sag(&cube->element, k)) -
                        FACE * (high[k] - low[k]);
        low[k] -= margin;
        high[k] += margin;
    }
}
