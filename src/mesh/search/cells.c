#include "mesh/search/cells.h"

#include "base/vector.h"

enum { PER_LEAF = 64 };

void feosm_cell_centre(const feosm_mesh *mesh, feosm_index cell, double x[3])
{
    const feosm_index *nodes = &mesh->cells.nodes[mesh->cells.start[cell]];
    int n = feosm_shapes[mesh->cells.shape[cell]].n_corners;
    for (int k = 0; k < 3; k++) {
        x[k] = 0;
        for (int a = 0; a < n; a++)
            x[k] += mesh->xyz[3 * (size_t)nodes[a] + k];
        x[k] /= n;
    }
}

/* The product of a quadrangle's diagonals, or of two edges of a triangle. */
void feosm_cell_normal(const feosm_mesh *mesh, feosm_index cell, double normal[3])
{
    const feosm_index *nodes = &mesh->cells.nodes[mesh->cells.start[cell]];
    int last = feosm_shapes[mesh->cells.shape[cell]].n_corners == 4 ? 3 : 0;
    double u[3], v[3];
    feosm_subtract(&mesh->xyz[3 * (size_t)nodes[2]], &mesh->xyz[3 * (size_t)nodes[0]], u);
    feosm_subtract(&mesh->xyz[3 * (size_t)nodes[last]], &mesh->xyz[3 * (size_t)nodes[1]], v);
    feosm_cross(u, v, normal);
}

static feosm_box box_of_nodes(const feosm_mesh *mesh, feosm_index first, feosm_index end)
{
    const feosm_index *start = mesh->cells.start;
    return feosm_box_around(mesh->xyz, &mesh->cells.nodes[start[first]], start[end] - start[first],
                            0);
}

/* The quadratic functions of a line reach an eighth beyond the range of their nodal values, and
 * those of a volume up to a half, but not in a cell that is fit to solve on. */
feosm_box feosm_cell_box(const feosm_mesh *mesh, feosm_index cell)
{
    feosm_box box = box_of_nodes(mesh, cell, cell + 1);
    for (int k = 0; k < 3 && mesh->order == 2; k++) {
        double margin = (box.high[k] - box.low[k]) / 4;
        box.low[k] -= margin;
        box.high[k] += margin;
    }
    return box;
}

static void bound_cells(const void *context, feosm_index first, feosm_index end, feosm_box *box)
{
    const feosm_mesh *mesh = context;
    *box = box_of_nodes(mesh, first, end);
    for (feosm_index cell = first; cell < end && mesh->order == 2; cell++) {
        feosm_box more = feosm_cell_box(mesh, cell);
        feosm_box_enclose(box, &more);
    }
}

feosm_status feosm_cell_tree_create(const feosm_mesh *mesh, feosm_tree *tree, feosm_error *err)
{
    return feosm_tree_create(mesh->cells.count, PER_LEAF, bound_cells, mesh, tree, err);
}

const feosm_group *feosm_cell_group(const feosm_mesh *mesh, feosm_index cell)
{
    const feosm_group *found = NULL;
    for (int g = 0; g < mesh->n_groups && mesh->groups[g].dimension == mesh->dimension; g++) {
        const feosm_group *group = &mesh->groups[g];
        for (feosm_index i = 0; i < group->n_labels; i++)
            if (group->labels[i] == mesh->cells.label[cell] &&
                (!found || (!group->chosen && group->n_elements < found->n_elements)))
                found = group;
    }
    return found;
}
