/* Keeps where the physical points lie, and the physical curves of a 3D mesh. */
#include "mesh/build/build.h"

/* The point at s, from 0 to 1, of the parabola through two nodes and their middle. */
static void place_on_edge(const feosm_builder *b, feosm_index first, feosm_index last, double s,
                          double x[3])
{
    const feosm_msh *msh = b->msh;
    const double *from = &msh->xyz[3 * (size_t)first], *to = &msh->xyz[3 * (size_t)last];
    feosm_index middle = feosm_keys_find(&msh->middles.keys, feosm_edge_key(first, last));
    for (int k = 0; k < 3; k++) {
        double sag =
            middle < 0 ? 0 : msh->middles.xyz[3 * (size_t)middle + k] - (from[k] + to[k]) / 2;
        x[k] = b->scale * ((1 - s) * from[k] + s * to[k] + 4 * s * (1 - s) * sag);
    }
}

/* `nodes` has one more than the mark's dimension. An edge is halved as often as the cells. */
static void add_marks(feosm_builder *b, const feosm_origin *origin, const feosm_index *nodes,
                      size_t *capacity)
{
    feosm_mesh *mesh = b->mesh;
    feosm_mark mark = {.dimension = origin->dimension};
    const int n_pieces = 1 << (mark.dimension * b->source->refine);
    if (feosm_reserve(&mesh->marks, capacity, mesh->n_marks + (size_t)n_pieces * origin->n_tags,
                      sizeof mark, b->err))
        return;
    for (int piece = 0; piece < n_pieces; piece++) {
        for (int end = 0; end < 2; end++)
            place_on_edge(b, nodes[0], nodes[mark.dimension], (double)(piece + end) / n_pieces,
                          mark.x[end]);
        for (int i = 0; i < origin->n_tags; i++) {
            mark.tag = b->msh->physical_tags[origin->first_tag + i];
            mesh->marks[mesh->n_marks++] = mark;
        }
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
