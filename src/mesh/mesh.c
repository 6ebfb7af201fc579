#include "mesh/mesh.h"

#include <string.h>

feosm_status feosm_mesh_connect_share(feosm_mesh *mesh, feosm_error *err)
{
    feosm_share *share = mesh->share;
    return feosm_sharing_create(share->ranks, mesh->n_nodes - share->n_common_nodes,
                                share->node_id + share->n_common_nodes, share->n_ids,
                                &share->sharing, err);
}

static void destroy_share(feosm_share *share)
{
    if (!share) return;
    feosm_sharing_destroy(share->sharing);
    feosm_free(share->node_id);
    feosm_free(share->held);
    feosm_free(share);
}

void feosm_mesh_destroy(feosm_mesh *mesh)
{
    if (!mesh) return;
    destroy_share(mesh->share);
    for (int g = 0; g < mesh->n_groups; g++) {
        feosm_free(mesh->groups[g].name);
        feosm_free(mesh->groups[g].labels);
    }
    feosm_middles_release(&mesh->middles);
    feosm_free(mesh->surface_facets);
    feosm_free(mesh->node_entity);
    feosm_free(mesh->groups);
    feosm_free(mesh->face_label);
    feosm_free(mesh->faces);
    feosm_free(mesh->marks);
    feosm_free(mesh->carriers);
    feosm_free(mesh->cells.label);
    feosm_free(mesh->cells.nodes);
    feosm_free(mesh->cells.start);
    feosm_free(mesh->cells.shape);
    feosm_free(mesh->xyz);
    feosm_free(mesh->flaw);
    feosm_free(mesh->path);
    feosm_free(mesh);
}

static void fill_element(const feosm_mesh *mesh, feosm_shape shape, const feosm_index *nodes,
                         int count, feosm_element *element)
{
    element->shape = shape;
    for (int a = 0; a < count; a++)
        memcpy(element->x[a], &mesh->xyz[3 * (size_t)nodes[a]], sizeof element->x[a]);
}

void feosm_mesh_cell(const feosm_mesh *mesh, feosm_index cell, feosm_element *element)
{
    const feosm_index *start = &mesh->cells.start[cell];
    fill_element(mesh, mesh->cells.shape[cell], &mesh->cells.nodes[start[0]], start[1] - start[0],
                 element);
}

void feosm_mesh_side(const feosm_mesh *mesh, feosm_index cell, int side, feosm_element *element)
{
    feosm_index nodes[FEOSM_MAX_SIDE_NODES];
    int count = feosm_side_nodes(mesh, cell, side, nodes);
    fill_element(mesh, feosm_shapes[mesh->cells.shape[cell]].side_shape[side], nodes, count,
                 element);
}
