/* The curved geometry that a file gives, and quadratic cells on it. */
#include "mesh/build/build.h"

feosm_status feosm_build_geometry(feosm_builder *b)
{
    const feosm_msh *msh = b->msh;
    feosm_mesh *mesh = b->mesh;
    mesh->middles_given = msh->higher_order;
    for (feosm_index i = 0; i < msh->middles.keys.count && !b->err->status; i++) {
        uint64_t key = feosm_keys_at(&msh->middles.keys, i);
        const double *x = &msh->middles.xyz[3 * (size_t)i];
        feosm_index first = b->node_number[key >> 32], second = b->node_number[key & UINT32_MAX];
        if (first >= 0 && second >= 0)
            feosm_middles_add(&mesh->middles, feosm_edge_key(first, second),
                              (double[]){b->scale * x[0], b->scale * x[1], b->scale * x[2]},
                              b->err);
    }
    /* Converters put all nodes on one entity, which says nothing. */
    if (msh->n_runs > 1) mesh->node_entity = FEOSM_NEW(feosm_entity, mesh->n_nodes, b->err);
    feosm_index node = 0;
    for (size_t i = 0; mesh->node_entity && i < msh->n_runs; i++)
        for (; node < msh->runs[i].end; node++)
            if (b->node_number[node] >= 0)
                mesh->node_entity[b->node_number[node]] = msh->runs[i].entity;
    return b->err->status;
}

static bool is_inverted(const feosm_mesh *mesh, feosm_index cell, feosm_element *curved)
{
    feosm_mesh_cell(mesh, cell, curved);
    feosm_element straight = *curved;
    straight.shape = feosm_shapes[curved->shape].linear;
    return !(feosm_element_stretch(curved, &straight) > -FEOSM_STRAIGHT);
}

/* Brings the middles of a cell's edges nearer to their chords, by this share of the way. */
static void straighten(feosm_mesh *linear, feosm_index cell, double share)
{
    const feosm_index *nodes = &linear->cells.nodes[linear->cells.start[cell]];
    int n = linear->cells.start[cell + 1] - linear->cells.start[cell];
    for (int a = 0; a < n; a++)
        for (int c = 0; c < a; c++) {
            feosm_index i =
                feosm_keys_find(&linear->middles.keys, feosm_edge_key(nodes[a], nodes[c]));
            for (size_t k = 0; i >= 0 && k < 3; k++) {
                double *x = &linear->middles.xyz[3 * (size_t)i + k];
                double chord = (linear->xyz[3 * (size_t)nodes[a] + k] +
                                linear->xyz[3 * (size_t)nodes[c] + k]) /
                               2;
                *x += share * (chord - *x);
            }
        }
}

/* Counts the inverted cells, gives the centre of the first, and straightens each by `share`. Only a
 * cell with two corners at the ends of curved edges can be curved. */
static feosm_index find_inverted(feosm_builder *b, const feosm_mesh *quadratic, double share,
                                 feosm_sample *centre)
{
    feosm_mesh *linear = b->mesh;
    uint8_t *is_end = FEOSM_NEW(uint8_t, linear->n_nodes, b->err);
    if (!is_end) return 0;
    for (feosm_index i = 0; i < linear->middles.keys.count; i++) {
        uint64_t key = feosm_keys_at(&linear->middles.keys, i);
        is_end[key >> 32] = is_end[key & UINT32_MAX] = 1;
    }
    feosm_index count = 0;
    feosm_element element;
    for (feosm_index cell = 0; cell < linear->cells.count; cell++) {
        int n_ends = 0;
        for (feosm_index i = linear->cells.start[cell]; i < linear->cells.start[cell + 1]; i++)
            n_ends += is_end[linear->cells.nodes[i]];
        if (n_ends < 2 || !is_inverted(quadratic, cell, &element)) continue;
        if (count++ == 0) feosm_element_sample(&element, FEOSM_RULE_CENTRE, centre);
        if (share > 0) straighten(linear, cell, share);
    }
    feosm_free(is_end);
    return count;
}

/* Where the user has not made the mesh, its inverted cells are mended here: by degrees at
 * first, and then wholly, which may in turn invert a neighbour. */
static feosm_status raise_order(feosm_builder *b, feosm_refinement *raised)
{
    enum { GENTLE_ROUNDS = 4, ROUNDS = 12 };
    feosm_sample centre;
    double *true_xyz = NULL; /* if any are mended */
    for (int round = 0; !feosm_mesh_raise(b->mesh, raised, b->err); round++) {
        double share = !b->own_mesh || round == ROUNDS ? 0 : round < GENTLE_ROUNDS ? 0.3 : 1;
        feosm_index count = find_inverted(b, raised->mesh, share, &centre);
        if (count && share == 0)
            feosm_error_set(&b->flaw, FEOSM_ERROR_INPUT,
                            "the curved cell at %s is inverted: a side bends further than the cell "
                            "is thick (%d of %d cells are so); mesh more finely there, set "
                            "Mesh.HighOrderOptimize = 1 in Gmsh, or solve with mesh.order = 1",
                            feosm_build_place(b, centre.x).text, count, b->mesh->cells.count);
        if (count == 0 || share == 0) break;
        if (round == 0) {
            true_xyz = feosm_duplicate(raised->mesh->xyz, 3 * (size_t)raised->mesh->n_nodes,
                                       sizeof *true_xyz, b->err);
            /* Halving makes such a mesh look finer than its shape is. */
            const bool halved = b->source->refine > 0;
            feosm_tell(b->options, halved ? FEOSM_WARNING : FEOSM_NOTICE,
                       "%s: %d of %d cells, the first at %s, would fold if they followed the "
                       "geometry, and are made straighter; a smaller mesh.size avoids that%s",
                       b->mesh->path, count, b->mesh->cells.count,
                       feosm_build_place(b, centre.x).text,
                       halved ? ", which mesh.refine does not" : "");
        }
        feosm_refinement_release(raised);
    }
    if (true_xyz && !b->err->status) feosm_mesh_note_misfit(raised->mesh, true_xyz, b->err);
    feosm_free(true_xyz);
    return b->err->status;
}

void feosm_build_adopt(feosm_builder *b, feosm_refinement *finer)
{
    if (!b->err->status) {
        feosm_mesh parent = *b->mesh;
        *b->mesh = *finer->mesh;
        *finer->mesh = parent;
    }
    feosm_refinement_release(finer);
}

feosm_status feosm_build_order(feosm_builder *b)
{
    if (!feosm_source_is_curved(b->source) || b->flaw.status) return FEOSM_OK;
    feosm_refinement raised;
    raise_order(b, &raised);
    feosm_build_adopt(b, &raised);
    return b->err->status;
}
