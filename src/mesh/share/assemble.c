/* Finds the skeleton, gives it to all ranks, and fetches the nodes of each rank's cells. */
#include "mesh/share/steps.h"

#include "mesh/facets.h"

#include <string.h>

/* What the cells around a node show. */
typedef struct {
    uint64_t sides; /* as feosm_cells_toggle_sides leaves it */
    feosm_index id;
    feosm_index kind; /* 1 + that of all the cells; 0 if there are none, and MIXED if they differ */
} evidence;
enum { MIXED = -1 };

typedef struct {
    double x[3];
    bool on_surface;
} node;

typedef struct {
    feosm_share_reader *r;
    feosm_node_set own, common; /* the nodes of this rank's cells, and of the skeleton */
    uint8_t *on_surface;        /* by node that this rank has read */
    node *own_nodes, *common_nodes;
    feosm_msh_elements skeleton; /* with the file's nodes */
    uint8_t *in_skeleton;        /* by cell of this rank */
    feosm_error *err;
} assembler;

static inline void note_kind(feosm_index *known, feosm_index kind)
{
    *known = *known == 0 || *known == kind ? kind : MIXED;
}

static evidence *gather_evidence(const assembler *a)
{
    const feosm_msh_elements *cells = a->r->cells;
    const feosm_index count = a->own.count;
    evidence *found = FEOSM_NEW(evidence, count, a->err);
    uint64_t *sides = FEOSM_NEW(uint64_t, count, a->err);
    feosm_index *kind = FEOSM_NEW(feosm_index, count, a->err);
    if (!a->err->status) {
        feosm_cells_toggle_sides(cells->count, cells->shape, cells->nodes, a->own.members, sides);
        for (feosm_index i = 0, corner = 0; i < cells->count; i++)
            for (int k = feosm_shapes[cells->shape[i]].n_nodes,
                     own = 1 + a->r->kind[cells->origin[i]];
                 k > 0; k--)
                note_kind(&kind[cells->nodes[corner++]], own);
        for (feosm_index i = 0; i < count; i++)
            found[i] = (evidence){sides[i], a->own.members[i], kind[i]};
    }
    feosm_free(kind);
    feosm_free(sides);
    return found;
}

/* Of the nodes that this rank has read. Those of the file's faces, edges and points count too. */
static feosm_status judge_nodes(assembler *a, const evidence *heard, size_t n_heard)
{
    const feosm_msh *msh = &a->r->msh;
    const feosm_index first = msh->slice.first_node, count = msh->slice.n_nodes;
    evidence *all = FEOSM_NEW(evidence, count, a->err);
    a->on_surface = FEOSM_NEW(uint8_t, count, a->err);
    double n_used = 0;
    for (size_t i = 0; i < n_heard && !a->err->status; i++) {
        all[heard[i].id - first].sides ^= heard[i].sides;
        note_kind(&all[heard[i].id - first].kind, heard[i].kind);
    }
    for (feosm_index i = 0; i < count && !a->err->status; i++) {
        n_used += all[i].kind != 0;
        a->on_surface[i] =
            all[i].sides || all[i].kind == MIXED || feosm_node_set_holds(&a->common, first + i);
    }
    feosm_free(all);
    feosm_ranks_sum(a->r->ranks, &n_used, 1, a->err);
    a->r->share.n_whole_nodes = (feosm_index)n_used;
    return a->err->status;
}

/* For a node that this rank has read. */
static node describe_node(const assembler *a, feosm_index id)
{
    const size_t i = (size_t)(id - a->r->msh.slice.first_node);
    const double *x = a->r->msh.xyz + 3 * i;
    return (node){{x[0], x[1], x[2]}, a->on_surface[i]};
}

static feosm_status fetch_own_nodes(assembler *a)
{
    feosm_route route;
    feosm_share_route_home(a->r, &a->own, &route);
    evidence *found = a->err->status ? NULL : gather_evidence(a);
    evidence *heard = feosm_route_send(&route, found, sizeof *found, a->err);
    feosm_free(found);
    node *told = NULL;
    if (heard && !judge_nodes(a, heard, route.n_received))
        told = FEOSM_NEW(node, route.n_received, a->err);
    for (size_t i = 0; told && i < route.n_received; i++)
        told[i] = describe_node(a, heard[i].id);
    feosm_free(heard);
    a->own_nodes = FEOSM_NEW(node, a->own.count, a->err);
    feosm_route_answer(&route, told, sizeof *told, a->own_nodes, a->err);
    feosm_free(told);
    feosm_route_release(&route);
    return a->err->status;
}

static feosm_status make_room(feosm_msh_elements *list, size_t count, size_t n_corners,
                              feosm_error *err)
{
    *list = (feosm_msh_elements){.shape = FEOSM_NEW(uint8_t, count, err),
                                 .origin = FEOSM_NEW(feosm_index, count, err),
                                 .nodes = FEOSM_NEW(feosm_index, n_corners, err)};
    return err->status;
}

/* Appends the cells for which chosen[cell] == wanted, or all, with number[node] for their nodes. */
static void append(feosm_msh_elements *list, const feosm_msh_elements *from, const uint8_t *chosen,
                   uint8_t wanted, const feosm_index *number)
{
    feosm_msh_elements to = *list;
    const feosm_index *nodes = from->nodes;
    for (feosm_index i = 0; i < from->count; i++) {
        const int n = feosm_shapes[from->shape[i]].n_nodes;
        nodes += n;
        if (chosen && chosen[i] != wanted) continue;
        for (int k = -n; k < 0; k++)
            to.nodes[to.n_corners++] = number[nodes[k]];
        to.shapes |= 1U << from->shape[i];
        to.shape[to.count] = from->shape[i];
        to.origin[to.count++] = from->origin[i];
    }
    *list = to;
}

/* Lists this rank's cells that touch a surface. */
static feosm_status begin_skeleton(assembler *a)
{
    const feosm_msh_elements *cells = a->r->cells;
    uint8_t *on_surface = FEOSM_NEW(uint8_t, a->own.count, a->err);
    a->in_skeleton = FEOSM_NEW(uint8_t, cells->count, a->err);
    size_t count = 0, n_corners = 0;
    for (feosm_index i = 0; on_surface && i < a->own.count; i++)
        on_surface[i] = a->own_nodes[i].on_surface;
    for (feosm_index i = 0, corner = 0; on_surface && a->in_skeleton && i < cells->count; i++) {
        const size_t n = (size_t)feosm_shapes[cells->shape[i]].n_nodes;
        uint8_t touches = 0;
        for (size_t k = 0; k < n; k++)
            touches |= on_surface[cells->nodes[corner++]];
        a->in_skeleton[i] = touches;
        count += touches;
        n_corners += touches * n;
    }
    feosm_free(on_surface);
    if (!make_room(&a->skeleton, count, n_corners, a->err))
        append(&a->skeleton, cells, a->in_skeleton, 1, a->own.members);
    return a->err->status;
}

static feosm_status gather_skeleton(assembler *a)
{
    feosm_share_reader *r = a->r;
    feosm_msh_elements *list = &a->skeleton;
    const int me = feosm_ranks_index(r->ranks), n_ranks = feosm_ranks_count(r->ranks);
    double *brought = FEOSM_NEW(double, n_ranks + 1, a->err); /* then the cells of all ranks */
    if (!brought) return a->err->status;
    brought[me] = list->count;
    brought[n_ranks] = r->cells->count;
    feosm_ranks_sum(r->ranks, brought, n_ranks + 1U, a->err);
    for (int rank = 0; rank < me; rank++)
        r->first_held += (feosm_index)brought[rank];
    r->end_held = r->first_held + list->count;
    r->share.n_whole_cells = (feosm_index)brought[n_ranks];
    feosm_free(brought);

    size_t counts[] = {(size_t)list->count, (size_t)list->count, (size_t)list->n_corners};
    feosm_ranks_gather(r->ranks, &list->shape, &counts[0], sizeof *list->shape, a->err);
    feosm_ranks_gather(r->ranks, &list->origin, &counts[1], sizeof *list->origin, a->err);
    feosm_ranks_gather(r->ranks, &list->nodes, &counts[2], sizeof *list->nodes, a->err);
    r->share.n_common_cells = list->count = (feosm_index)counts[0];
    list->n_corners = (feosm_index)counts[2];
    return a->err->status;
}

static feosm_status gather_common_nodes(assembler *a)
{
    const feosm_msh_slice *slice = &a->r->msh.slice;
    feosm_node_set_add(&a->common, a->skeleton.nodes, (size_t)a->skeleton.n_corners);
    if (feosm_node_set_close(&a->common, a->err)) return a->err->status;
    const feosm_index first = feosm_node_set_number(&a->common, slice->first_node);
    size_t count =
        (size_t)(feosm_node_set_number(&a->common, slice->first_node + slice->n_nodes) - first);
    a->common_nodes = FEOSM_NEW(node, count, a->err);
    for (size_t i = 0; a->common_nodes && i < count; i++)
        a->common_nodes[i] = describe_node(a, a->common.members[first + i]);
    return feosm_ranks_gather(a->r->ranks, &a->common_nodes, &count, sizeof(node), a->err);
}

/* Gives msh its nodes, and fills in their numbers by member of the two sets. */
static feosm_status number_nodes(const assembler *a, feosm_index *of_common, feosm_index *of_own)
{
    feosm_share_reader *r = a->r;
    const size_t most = (size_t)a->common.count + (size_t)a->own.count;
    feosm_free(r->msh.xyz);
    r->msh.xyz = FEOSM_NEW(double, 3 * most, a->err);
    r->node_id = FEOSM_NEW(feosm_index, most, a->err);
    if (a->err->status) return a->err->status;
    feosm_index count = 0;
    for (int part = 0; part < 2; r->msh.part_ends[part++] = count)
        for (feosm_index i = 0; i < a->common.count; i++) {
            if (a->common_nodes[i].on_surface == part) continue;
            memcpy(r->msh.xyz + 3 * (size_t)count, a->common_nodes[i].x, 3 * sizeof(double));
            of_common[i] = count++;
        }
    for (feosm_index i = 0; i < a->own.count; i++) {
        const feosm_index id = a->own.members[i];
        if (feosm_node_set_holds(&a->common, id)) {
            of_own[i] = of_common[feosm_node_set_number(&a->common, id)];
            continue;
        }
        memcpy(r->msh.xyz + 3 * (size_t)count, a->own_nodes[i].x, 3 * sizeof(double));
        r->node_id[count] = id;
        of_own[i] = count++;
    }
    r->msh.node_tags.count = count;
    return FEOSM_OK;
}

static size_t count_corners(const feosm_msh *msh, int dimension)
{
    return (size_t)(dimension ? msh->elements[dimension].n_corners : msh->elements[0].count);
}

static void renumber(const assembler *a, feosm_index *nodes, size_t count,
                     const feosm_index *number)
{
    for (size_t i = 0; i < count; i++)
        if (nodes[i] >= 0) {
            nodes[i] = feosm_node_set_number(&a->common, nodes[i]);
            if (number) nodes[i] = number[nodes[i]];
        }
}

static feosm_status fill_content(assembler *a)
{
    feosm_msh *msh = &a->r->msh;
    feosm_msh_elements *own = a->r->cells, all = {0};
    feosm_index *of_common = FEOSM_NEW(feosm_index, a->common.count, a->err);
    feosm_index *of_own = FEOSM_NEW(feosm_index, a->own.count, a->err);
    if (of_common && of_own && !number_nodes(a, of_common, of_own) &&
        !make_room(&all, (size_t)own->count + (size_t)a->skeleton.count,
                   (size_t)own->n_corners + (size_t)a->skeleton.n_corners, a->err)) {
        for (int d = 0; d < msh->slice.dimension; d++)
            renumber(a, msh->elements[d].nodes, count_corners(msh, d), of_common);
        renumber(a, a->skeleton.nodes, (size_t)a->skeleton.n_corners, NULL);
        append(&all, &a->skeleton, NULL, 0, of_common);
        append(&all, own, a->in_skeleton, 0, of_own);
    }
    feosm_msh_elements_release(own);
    *own = all;
    feosm_free(of_own);
    feosm_free(of_common);
    return a->err->status;
}

feosm_status feosm_share_assemble(feosm_share_reader *r)
{
    assembler a = {r, .err = r->err};
    if (!feosm_node_set_create(r->n_file_nodes, &a.common, a.err) &&
        !feosm_node_set_number_all(r->n_file_nodes, r->cells->nodes, (size_t)r->cells->n_corners,
                                   &a.own, a.err)) {
        for (int d = 0; d < r->msh.slice.dimension; d++)
            feosm_node_set_add(&a.common, r->msh.elements[d].nodes, count_corners(&r->msh, d));
        if (!fetch_own_nodes(&a) && !begin_skeleton(&a) && !gather_skeleton(&a) &&
            !gather_common_nodes(&a))
            fill_content(&a);
    }
    feosm_node_set_release(&a.own);
    feosm_node_set_release(&a.common);
    feosm_msh_elements_release(&a.skeleton);
    feosm_free(a.on_surface);
    feosm_free(a.own_nodes);
    feosm_free(a.common_nodes);
    feosm_free(a.in_skeleton);
    return a.err->status;
}
