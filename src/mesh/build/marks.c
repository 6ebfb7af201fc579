/* Keeps where the physical points lie, and the physical curves of a 3D mesh. */
#include "mesh/build/build.h"

/* `nodes` has one more than the mark's dimension. */
static void add_marks(feosm_builder *b, const feosm_origin *origin, const feosm_index *nodes,
                      size_t *capacity)
{
    feosm_mesh *mesh = b->mesh;
    feosm_mark mark = {.dimension = origin->dimension};
    for (int k = 0; k < 3; k++)
        for (int end = 0; end < 2; end++)
            mark.x[end][k] =
                b->scale * b->msh->xyz[3 * (size_t)nodes[end ? mark.dimension : 0] + k];
    if (feosm_reserve(&mesh->marks, capacity, mesh->n_marks + origin->n_tags, sizeof mark, b->err))
        return;
    for (int i = 0; i < origin->n_tags; i++) {
        mark.tag = b->msh->physical_tags[origin->first_tag + i];
        mesh->marks[mesh->n_marks++] = mark;
    }
}

feosm_status feosm_build_marks(feosm_builder *b)
{
    size_t capacity = 0;
    for (int d = 0; d < b->mesh->dimension - 1; d++) {
        const feosm_msh_elements *list = &b->msh->elements[d];
        for (feosm_index i = 0; i < list->count && !b->err->status; i++) {
            const feosm_origin *origin = &b->msh->origins[list->origin[i]];
            const feosm_index *nodes = list->nodes + (size_t)(d + 1) * i;
            if (origin->n_tags && nodes[0] >= 0) add_marks(b, origin, nodes, &capacity);
        }
    }
    return b->err->status;
}
