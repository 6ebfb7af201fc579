#include "schwarz/interface/split.h"

#include "linalg/partition.h"

/* The vertices of the graph, and the sets of them that share a cell. */
typedef struct {
    feosm_index n_vertices;
    feosm_index *vertex; /* by unknown */
    feosm_index n_cliques, *start, *members;
    size_t start_capacity, member_capacity;
} cell_graph;

static feosm_status describe(const feosm_model *model, const feosm_index *cells, feosm_index count,
                             cell_graph *graph, feosm_error *err)
{
    const feosm_index *start = model->mesh->cells.start, *dof = model->dofs.of_corner;
    feosm_index n_members = 0;
    for (feosm_index i = 0; i < count; i++) {
        if (feosm_reserve(&graph->start, &graph->start_capacity, graph->n_cliques + 2U,
                          sizeof(feosm_index), err) ||
            feosm_reserve(&graph->members, &graph->member_capacity,
                          (size_t)n_members + FEOSM_MAX_NODES, sizeof(feosm_index), err))
            return err->status;
        feosm_index *members = graph->members + n_members;
        int n = 0;
        for (feosm_index corner = start[cells[i]]; corner < start[cells[i] + 1]; corner++) {
            feosm_index *vertex = &graph->vertex[dof[corner]];
            if (*vertex < 0) *vertex = graph->n_vertices++;
            if (n == 0 || (*vertex != members[0] && *vertex != members[n - 1]))
                members[n++] = *vertex;
        }
        graph->start[graph->n_cliques] = n_members;
        if (n > 1) graph->start[++graph->n_cliques] = n_members += n;
    }
    return FEOSM_OK;
}

/* A cell goes to the piece that has most of its nodes. Returns whether every piece has one. */
static bool assign(const feosm_model *model, const feosm_index *cells, feosm_index count,
                   const cell_graph *graph, const feosm_index *part, int n_pieces, uint8_t *used,
                   feosm_index *piece)
{
    const feosm_index *start = model->mesh->cells.start, *dof = model->dofs.of_corner;
    int n_used = 0;
    for (feosm_index i = 0; i < count; i++) {
        feosm_index votes[FEOSM_MAX_NODES];
        for (int a = 0, most = 0; a < start[cells[i] + 1] - start[cells[i]]; a++) {
            votes[a] = part[graph->vertex[dof[start[cells[i]] + a]]];
            int alike = 0;
            for (int b = 0; b <= a; b++)
                alike += votes[b] == votes[a];
            if (alike <= most) continue;
            most = alike;
            piece[i] = votes[a];
        }
        n_used += !used[piece[i]];
        used[piece[i]] = 1;
    }
    return n_used == n_pieces;
}

feosm_status feosm_cells_split(const feosm_model *model, const feosm_index *cells,
                               feosm_index count, int n_pieces, feosm_index *piece,
                               feosm_error *err)
{
    cell_graph graph = {0};
    feosm_matrix pattern = {0};
    feosm_index *part = NULL;
    uint8_t *used = NULL;
    bool complete = false;
    if (n_pieces > 1 && count > 4 * (int64_t)n_pieces) {
        graph.vertex = feosm_indices_create(model->dofs.count, -1, err);
        if (!graph.vertex || describe(model, cells, count, &graph, err)) goto done;
        feosm_cliques cliques = {graph.n_cliques, 0, graph.start, graph.members};
        part = FEOSM_NEW(feosm_index, graph.n_vertices, err);
        used = FEOSM_NEW(uint8_t, n_pieces, err);
        if (err->status || feosm_matrix_pattern(graph.n_vertices, &cliques, 1, &pattern, err) ||
            feosm_graph_partition(&pattern, n_pieces, part, err))
            goto done;
        complete = assign(model, cells, count, &graph, part, n_pieces, used, piece);
    }
    /* With a few cells to a piece, follow the mesh's own order, in which near cells are near. */
    for (feosm_index i = 0; !complete && i < count; i++)
        piece[i] = (feosm_index)((int64_t)i * n_pieces / count);
done:
    feosm_free(used);
    feosm_free(part);
    feosm_matrix_release(&pattern);
    feosm_free(graph.members);
    feosm_free(graph.start);
    feosm_free(graph.vertex);
    return err->status;
}
