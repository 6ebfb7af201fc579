#include "mesh/search/axis.h"

#include "base/vector.h"

/* A fraction of the outer radius. OpenCASCADE's tolerance of 1e-7 is this much of a millimetre in
 * a model in metres, and the volume that is at stake is its square. */
static const double OFF_AXIS = 1e-4;
/* A bore is resolved if its radius is above this fraction of the radius that its cell reaches. */
static const double RESOLVED = 1e-2;

double feosm_mesh_axis_tolerance(const feosm_mesh *mesh)
{
    return fmax(OFF_AXIS * mesh->high[0], 1e-9 * feosm_distance(mesh->low, mesh->high));
}

void feosm_mesh_snap_to_axis(feosm_mesh *mesh)
{
    if (mesh->low[0] >= 0 || mesh->low[0] < -feosm_mesh_axis_tolerance(mesh)) return;
    for (size_t node = 0; node < (size_t)mesh->n_nodes; node++)
        mesh->xyz[3 * node] = fmax(mesh->xyz[3 * node], 0);
    mesh->low[0] = 0;
}

static double outer_radius(const feosm_element *element)
{
    double radius = 0;
    for (int a = 0; a < feosm_shapes[element->shape].n_nodes; a++)
        radius = fmax(radius, element->x[a][0]);
    return radius;
}

bool feosm_facet_on_axis(const feosm_mesh *mesh, const feosm_facet *facet)
{
    feosm_element element;
    feosm_mesh_side(mesh, facet->cell[0], facet->side[0], &element);
    double radius = outer_radius(&element);
    if (radius > feosm_mesh_axis_tolerance(mesh)) return false;
    feosm_mesh_cell(mesh, facet->cell[0], &element);
    return radius <= RESOLVED * outer_radius(&element);
}
