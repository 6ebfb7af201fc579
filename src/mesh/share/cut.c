#include "mesh/share/cut.h"

#include "mesh/facets.h"
#include "mesh/share/deal.h"

#include <string.h>

/* The classes of nodes and cells, in falling order of their numbers in the share. */
enum { FOREIGN, OWN, COMMON, SURFACE };

static void mark_facets(const feosm_mesh *mesh, const feosm_facet *facets, feosm_index count,
                        uint8_t *class)
{
    for (feosm_index f = 0; f < count; f++) {
        feosm_index nodes[FEOSM_MAX_SIDE_NODES];
        for (int k = feosm_side_nodes(mesh, facets[f].cell[0], facets[f].side[0], nodes); k-- > 0;)
            class[nodes[k]] = SURFACE;
    }
}

static feosm_status mark_surfaces(const feosm_mesh *mesh, uint8_t *class, feosm_error *err)
{
    mark_facets(mesh, mesh->faces, mesh->n_faces, class);
    for (int joints = 0; joints < 2 && !err->status; joints++) {
        feosm_facet *facets = NULL;
        feosm_index count = 0;
        (joints ? feosm_mesh_list_joints : feosm_mesh_list_outside)(mesh, &facets, &count, err);
        mark_facets(mesh, facets, count, class);
        feosm_free(facets);
    }
    return err->status;
}

/* Returns the corners of the cells that are kept. */
static feosm_index classify(const feosm_elements *cells, const feosm_index *rank, int me,
                            uint8_t *of_node, uint8_t *of_cell)
{
    feosm_index n_corners = 0;
    for (feosm_index cell = 0; cell < cells->count; cell++) {
        uint8_t class = rank[cell] == me ? OWN : FOREIGN;
        for (feosm_index c = cells->start[cell]; c < cells->start[cell + 1]; c++)
            if (of_node[cells->nodes[c]] == SURFACE) class = COMMON;
        of_cell[cell] = class;
        for (feosm_index c = cells->start[cell]; class && c < cells->start[cell + 1]; c++)
            if (of_node[cells->nodes[c]] < class) of_node[cells->nodes[c]] = class;
        if (class) n_corners += cells->start[cell + 1] - cells->start[cell];
    }
    return n_corners;
}

/* Numbers the items class by class. Those of class c end before end[c]. */
static void renumber(const uint8_t *class, feosm_index count, feosm_index end[SURFACE + 1],
                     feosm_index *number)
{
    feosm_index sizes[SURFACE + 1] = {0};
    for (feosm_index i = 0; i < count; i++)
        sizes[class[i]]++;
    end[SURFACE] = 0;
    for (int c = SURFACE; c > FOREIGN; c--)
        end[c - 1] = end[c] + sizes[c];
    for (feosm_index i = 0; i < count; i++)
        number[i] = end[class[i]]++;
}

/* Leaves the new number of each old node in `number`. */
static feosm_status keep_nodes(feosm_mesh *mesh, const uint8_t *class, feosm_index *number,
                               feosm_error *err)
{
    feosm_share *share = mesh->share;
    feosm_index end[SURFACE + 1];
    renumber(class, mesh->n_nodes, end, number);
    double *xyz = FEOSM_NEW(double, 3 * (size_t)end[OWN], err);
    share->n_surface_nodes = end[SURFACE];
    share->n_common_nodes = end[COMMON];
    share->n_ids = end[COMMON] + mesh->n_nodes;
    share->node_id = FEOSM_NEW(feosm_index, end[OWN], err);
    for (feosm_index node = 0; node < mesh->n_nodes && !err->status; node++) {
        if (!class[node]) continue;
        memcpy(xyz + 3 * (size_t)number[node], mesh->xyz + 3 * (size_t)node, 3 * sizeof *xyz);
        share->node_id[number[node]] = class[node] == OWN ? end[COMMON] + node : number[node];
    }
    feosm_free(mesh->xyz);
    mesh->xyz = xyz;
    mesh->n_nodes = end[OWN];
    return err->status;
}

static void release_cells(const feosm_elements *cells)
{
    feosm_free(cells->shape);
    feosm_free(cells->start);
    feosm_free(cells->nodes);
    feosm_free(cells->label);
}

/* Leaves the new number of each old cell in place of its rank. */
static feosm_status keep_cells(feosm_mesh *mesh, const uint8_t *class, feosm_index n_corners,
                               const feosm_index *node_number, feosm_index *rank, feosm_error *err)
{
    const feosm_elements all = mesh->cells;
    feosm_share *share = mesh->share;
    feosm_index count = 0, used = 0;
    for (feosm_index cell = 0; cell < all.count; cell++) {
        count += class[cell] != FOREIGN;
        share->n_common_cells += class[cell] == COMMON;
    }
    const feosm_elements kept = mesh->cells = (feosm_elements){
        count, FEOSM_NEW(uint8_t, count, err), FEOSM_NEW(feosm_index, count + 1U, err),
        FEOSM_NEW(feosm_index, n_corners, err), FEOSM_NEW(feosm_index, count, err)};
    share->held = FEOSM_NEW(uint8_t, share->n_common_cells, err);
    count = 0;
    for (int c = COMMON; c >= OWN && !err->status; c--)
        for (feosm_index cell = 0; cell < all.count; cell++) {
            if (class[cell] != c) continue;
            if (c == COMMON) share->held[count] = rank[cell] == feosm_ranks_index(share->ranks);
            for (feosm_index corner = all.start[cell]; corner < all.start[cell + 1]; corner++)
                kept.nodes[used++] = node_number[all.nodes[corner]];
            kept.shape[count] = all.shape[cell];
            kept.label[count] = all.label[cell];
            rank[cell] = count;
            kept.start[++count] = used;
        }
    release_cells(&all);
    return err->status;
}

static void drop_geometry(feosm_mesh *mesh)
{
    feosm_middles_release(&mesh->middles);
    feosm_free(mesh->node_entity);
    feosm_free(mesh->surface_facets);
    mesh->middles = (feosm_middles){0};
    mesh->node_entity = NULL;
    mesh->surface_facets = NULL;
    mesh->n_surface_facets = 0;
}

feosm_status feosm_mesh_cut_share(feosm_mesh *mesh, feosm_ranks *ranks, feosm_error *err)
{
    drop_geometry(mesh);
    uint8_t *of_node = FEOSM_NEW(uint8_t, mesh->n_nodes, err);
    uint8_t *of_cell = FEOSM_NEW(uint8_t, mesh->cells.count, err);
    feosm_index *rank = FEOSM_NEW(feosm_index, mesh->cells.count, err), *number = NULL;
    if (err->status || mark_surfaces(mesh, of_node, err) ||
        feosm_mesh_deal(mesh, mesh->cells.label, mesh->n_labels, ranks, rank, err))
        goto done;
    number = FEOSM_NEW(feosm_index, mesh->n_nodes, err);
    mesh->share = FEOSM_NEW(feosm_share, 1, err);
    if (!number || !mesh->share) goto done;
    *mesh->share =
        (feosm_share){ranks, .n_whole_nodes = mesh->n_nodes, .n_whole_cells = mesh->cells.count};
    feosm_index n_corners =
        classify(&mesh->cells, rank, feosm_ranks_index(ranks), of_node, of_cell);
    if (keep_nodes(mesh, of_node, number, err) ||
        keep_cells(mesh, of_cell, n_corners, number, rank, err))
        goto done;
    for (feosm_facet *face = mesh->faces; face != mesh->faces + mesh->n_faces; face++)
        for (int k = 0; k < 2 && face->cell[k] >= 0; k++)
            face->cell[k] = rank[face->cell[k]];
done:
    feosm_free(number);
    feosm_free(rank);
    feosm_free(of_cell);
    feosm_free(of_node);
    return err->status ? err->status : feosm_mesh_connect_share(mesh, err);
}
