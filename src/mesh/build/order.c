/* The curved geometry that a file gives, and quadratic cells on it. */
#include "mesh/build/build.h"

#include "mesh/refine/refine.h"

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

/* Only a cell with two corners at the ends of curved edges can be curved. */
static void check_curved_cells(feosm_builder *b, const feosm_mesh *quadratic)
{
    const feosm_mesh *linear = b->mesh;
    uint8_t *is_end = FEOSM_NEW(uint8_t, linear->n_nodes, b->err);
    if (!is_end) return;
    for (feosm_index i = 0; i < linear->middles.keys.count; i++) {
        uint64_t key = feosm_keys_at(&linear->middles.keys, i);
        is_end[key >> 32] = is_end[key & UINT32_MAX] = 1;
    }
    feosm_index count = 0;
    feosm_element element;
    feosm_sample centre;
    for (feosm_index cell = 0; cell < linear->cells.count; cell++) {
        int n_ends = 0;
        for (feosm_index i = linear->cells.start[cell]; i < linear->cells.start[cell + 1]; i++)
            n_ends += is_end[linear->cells.nodes[i]];
        if (n_ends < 2 || !is_inverted(quadratic, cell, &element)) continue;
        if (count++ == 0) feosm_element_sample(&element, FEOSM_RULE_CENTRE, &centre);
    }
    feosm_free(is_end);
    if (count)
        feosm_error_set(
            &b->flaw, FEOSM_ERROR_INPUT,
            "the curved cell at (%g, %g, %g) in the mesh's units is inverted: a side "
            "bends further than the cell is thick (%d of %d cells are so); mesh more "
            "finely there, set Mesh.HighOrderOptimize = 1 in Gmsh, or solve with mesh.order = 1",
            centre.x[0] / b->scale, centre.x[1] / b->scale, centre.x[2] / b->scale, count,
            linear->cells.count);
}

feosm_status feosm_build_order(feosm_builder *b)
{
    if (b->order != 2 || b->flaw.status) return FEOSM_OK;
    feosm_refinement raised;
    if (!feosm_mesh_raise(b->mesh, &raised, b->err)) {
        check_curved_cells(b, raised.mesh);
        feosm_mesh linear = *b->mesh;
        *b->mesh = *raised.mesh;
        *raised.mesh = linear;
    }
    feosm_refinement_release(&raised);
    return b->err->status;
}
