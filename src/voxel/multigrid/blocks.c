#include "voxel/multigrid/blocks.h"

#include "base/machine.h"
#include "voxel/stencil.h"

#include <math.h>

enum { MOST_VOXELS = 8, MOST_FACES = 12, PLACE_BITS = 32 };

/* The voxels of a block, from its first, and the faces inside it. */
typedef struct {
    int n_voxels, n_faces;
    ptrdiff_t offset[MOST_VOXELS];
    struct {
        int low, high, axis;
    } faces[MOST_FACES];
} block_shape;

typedef struct {
    const feosm_lattice *lattice;
    int size[3], count[3]; /* of a block; of blocks */
    block_shape
        shapes[8];      /* bit a is set for the last block along axis a, which may be cut short */
    uint32_t *place[3]; /* by block along each axis: its bits of a place */
    feosm_index *nodes; /* by voxel */
    uint8_t *n_groups;  /* by block */
    feosm_index *row_first; /* the first node of each row of blocks */
    uint32_t *home;         /* by node: its block */
} blocking;

/* Each halving goes along the axis that is then coupled most strongly, and quarters that coupling.
 * The first few make a block; the others give the bits of its place. */
static void plan_halvings(blocking *b, const double coupling[3], int order[PLACE_BITS])
{
    const feosm_extent extent = b->lattice->slab.extent;
    double strength[3] = {coupling[0], coupling[1], coupling[2]}, length[3] = {1, 1, 1};
    for (int k = 0, in_block = 0; k < PLACE_BITS;) {
        int axis = -1;
        for (int a = 0; a < 3; a++) /* a near tie goes to the axis that is first in memory */
            if (length[a] < extent.size[a] && (axis < 0 || strength[a] > 1.01 * strength[axis]))
                axis = a;
        axis = axis < 0 ? 0 : axis;
        strength[axis] /= 4;
        length[axis] *= 2;
        if (k == 0 && in_block++ < extent.dimension && length[axis] <= FEOSM_TILE)
            b->size[axis] *= 2;
        else
            order[k++] = axis;
    }
}

static void find_places(blocking *b, const int order[PLACE_BITS], feosm_error *err)
{
    for (int a = 0; a < 3; a++) {
        b->place[a] = FEOSM_NEW(uint32_t, b->count[a], err);
        for (int i = 0; b->place[a] && i < b->count[a]; i++) {
            uint32_t position = (uint32_t)(i + (a == 2 ? b->lattice->slab.first / b->size[2] : 0));
            for (int bit = 0; bit < PLACE_BITS; bit++) {
                if (order[bit] != a) continue;
                b->place[a][i] |= (position & 1) << bit;
                position >>= 1;
            }
        }
    }
}

static block_shape make_shape(const feosm_lattice *lattice, const int n[3])
{
    block_shape shape = {.n_voxels = n[0] * n[1] * n[2]};
    const int step[3] = {1, n[0], n[0] * n[1]};
    for (int a = 0; a < 3; a++)
        for (int v = 0; v < shape.n_voxels; v++) {
            int position = v / step[a] % n[a];
            shape.offset[v] += position * lattice->stride[a];
            if (position == 0) continue;
            shape.faces[shape.n_faces].low = v - step[a];
            shape.faces[shape.n_faces].high = v;
            shape.faces[shape.n_faces++].axis = a;
        }
    return shape;
}

static void lay_out(blocking *b, const double coupling[3], feosm_error *err)
{
    const int *voxels = b->lattice->size;
    int order[PLACE_BITS];
    plan_halvings(b, coupling, order);
    for (int a = 0; a < 3; a++)
        b->count[a] = (voxels[a] + b->size[a] - 1) / b->size[a];
    for (int last = 0; last < 8; last++) {
        int n[3];
        for (int a = 0; a < 3; a++)
            n[a] = last >> a & 1 ? voxels[a] - (b->count[a] - 1) * b->size[a] : b->size[a];
        b->shapes[last] = make_shape(b->lattice, n);
    }
    find_places(b, order, err);
}

typedef struct {
    const block_shape *shape;
    ptrdiff_t at;
} block;

static inline block block_at(const blocking *b, int i, int j, int k)
{
    int last = (i + 1 == b->count[0]) | (j + 1 == b->count[1]) << 1 | (k + 1 == b->count[2]) << 2;
    return (block){&b->shapes[last],
                   feosm_lattice_at(b->lattice, i * b->size[0], j * b->size[1], k * b->size[2])};
}

/* Goes through the faces, and joins the groups on their two sides where that is good enough. A
 * group is a set of bits. `mass` begins as each voxel's diagonal, and becomes its group's sum. */
static void join_groups(const block_shape *shape, const float *g, float *mass, unsigned *group)
{
    for (int f = 0; f < shape->n_faces; f++) {
        int low = shape->faces[f].low, high = shape->faces[f].high;
        unsigned one = group[low], other = group[high];
        if (one == other || g[f] == 0) continue;
        float between = 0, sum = mass[low] + mass[high];
        for (int e = 0; e < shape->n_faces; e++) {
            unsigned ends = 1U << shape->faces[e].low | 1U << shape->faces[e].high;
            between += (ends & one) && (ends & other) ? g[e] : 0;
        }
        if (between < FEOSM_STRONG_ENOUGH * mass[low] * (mass[high] / sum)) continue;
        for (int v = 0; v < shape->n_voxels; v++)
            if ((one | other) >> v & 1) {
                group[v] = one | other;
                mass[v] = sum;
            }
    }
}

/* Numbers the groups of a block from 0, and returns their count. */
static int split_block(const blocking *b, block here)
{
    const block_shape *shape = here.shape;
    feosm_stencil stencil = feosm_stencil_at(b->lattice, here.at);
    feosm_index *nodes = b->nodes + here.at;
    float mass[MOST_VOXELS], g[MOST_FACES], heaviest = 0, weakest = INFINITY;
    unsigned group[MOST_VOXELS];
    for (int v = 0; v < shape->n_voxels; v++) {
        mass[v] = feosm_stencil_diagonal(stencil, shape->offset[v]);
        heaviest = mass[v] > heaviest ? mass[v] : heaviest;
        group[v] = 1U << v;
    }
    for (int f = 0; f < shape->n_faces; f++) {
        g[f] = b->lattice->g[shape->faces[f].axis][here.at + shape->offset[shape->faces[f].high]];
        weakest = g[f] < weakest ? g[f] : weakest;
    }
    bool whole = 2 * weakest > FEOSM_STRONG_ENOUGH * heaviest;
    if (!whole) join_groups(shape, g, mass, group);
    int count = 0;
    for (int v = 0; v < shape->n_voxels; v++) {
        int first = whole ? 0 : __builtin_ctz(group[v]);
        if (mass[v] > 0)
            nodes[shape->offset[v]] = first == v ? count++ : nodes[shape->offset[first]];
    }
    return count;
}

static feosm_status split_blocks(blocking *b, feosm_coarse_graph *graph, feosm_error *err)
{
    int n_rows = b->count[1] * b->count[2];
    b->n_groups = feosm_allocate((size_t)n_rows, (size_t)b->count[0], err);
    b->row_first = FEOSM_NEW(feosm_index, (size_t)n_rows + 1, err);
    if (err->status) return err->status;
#pragma omp parallel for schedule(dynamic, 16) if (b->lattice->length > FEOSM_PARALLEL_WORK)
    for (int row = 0; row < n_rows; row++) {
        int sum = 0;
        for (int i = 0; i < b->count[0]; i++) {
            int count = split_block(b, block_at(b, i, row % b->count[1], row / b->count[1]));
            b->n_groups[(size_t)row * (size_t)b->count[0] + (size_t)i] = (uint8_t)count;
            sum += count;
        }
        b->row_first[row + 1] = sum;
    }
    for (int row = 0; row < n_rows; row++)
        b->row_first[row + 1] += b->row_first[row];
    graph->count = b->row_first[n_rows];
    return FEOSM_OK;
}

static feosm_status number_nodes(blocking *b, feosm_coarse_graph *graph, feosm_error *err)
{
    b->home = FEOSM_NEW(uint32_t, graph->count, err);
    graph->place = FEOSM_NEW(uint32_t, graph->count, err);
    if (err->status) return err->status;
#pragma omp parallel for if (b->lattice->length > FEOSM_PARALLEL_WORK)
    for (int row = 0; row < b->count[1] * b->count[2]; row++) {
        int j = row % b->count[1], k = row / b->count[1];
        feosm_index next = b->row_first[row];
        for (int i = 0; i < b->count[0]; i++) {
            block here = block_at(b, i, j, k);
            uint32_t number = (uint32_t)row * (uint32_t)b->count[0] + (uint32_t)i;
            for (int v = 0; v < here.shape->n_voxels; v++) {
                feosm_index *node = &b->nodes[here.at + here.shape->offset[v]];
                if (*node != FEOSM_LEFT_OUT) *node += next;
            }
            for (int n = 0; n < b->n_groups[number]; n++, next++) {
                b->home[next] = number;
                graph->place[next] = b->place[0][i] | b->place[1][j] | b->place[2][k];
            }
        }
    }
    return FEOSM_OK;
}

static feosm_status link_ranks(const blocking *b, feosm_coarse_graph *graph, feosm_error *err)
{
    const feosm_lattice *lattice = b->lattice;
    size_t layer = (size_t)lattice->stride[2];
    feosm_index *end = b->nodes + lattice->length - layer;
    const feosm_coarse_border border = {
        {b->nodes + layer, end - layer}, {b->nodes, end}, {layer, layer}, {layer, layer}};
    if (feosm_lattice_refresh(lattice, b->nodes, sizeof *b->nodes, err)) return err->status;
    return feosm_coarse_graph_link(graph, &border, err);
}

static size_t most_edges(const void *context, feosm_index node)
{
    (void)context, (void)node;
    return 6 * (size_t)MOST_VOXELS;
}

static void fill_row(const void *context, feosm_coarse_row *row)
{
    const blocking *b = context;
    uint32_t number = b->home[row->node], across = (uint32_t)b->count[0], rows = number / across;
    block here = block_at(b, (int)(number % across), (int)(rows % (uint32_t)b->count[1]),
                          (int)(rows / (uint32_t)b->count[1]));
    ptrdiff_t members[MOST_VOXELS] = {0};
    int n_members = 0;
    for (int v = 0; v < here.shape->n_voxels; v++) {
        members[n_members] = here.at + here.shape->offset[v];
        n_members += b->nodes[members[n_members]] == row->node;
    }
    for (int side = 0; side < 6; side++) {
        ptrdiff_t stride = b->lattice->stride[side / 2], step = side % 2 ? stride : -stride;
        const float *g = b->lattice->g[side / 2] + (side % 2 ? stride : 0);
        for (int m = 0; m < n_members; m++)
            feosm_coarse_row_add(row, b->nodes[members[m] + step], g[members[m]]);
    }
}

feosm_status feosm_blocks_coarsen(const feosm_lattice *lattice, const double coupling[3],
                                  feosm_index *nodes, feosm_coarse_graph *graph, feosm_error *err)
{
    const feosm_slab *slab = &lattice->slab;
    blocking b = {.lattice = lattice, .size = {1, 1, 1}, .nodes = nodes};
    *graph = (feosm_coarse_graph){.ranks = slab->ranks, .sides = {slab->sides[0], slab->sides[1]}};
#pragma omp parallel for if (lattice->length > 10 * (size_t)FEOSM_PARALLEL_WORK)
    for (size_t i = 0; i < lattice->length; i++)
        nodes[i] = FEOSM_LEFT_OUT;
    lay_out(&b, coupling, err);
    if (!err->status && !split_blocks(&b, graph, err) && !number_nodes(&b, graph, err) &&
        !link_ranks(&b, graph, err))
        feosm_coarse_graph_connect(graph, &(feosm_coarse_source){&b, most_edges, fill_row}, err);
    for (int a = 0; a < 3; a++)
        feosm_free(b.place[a]);
    feosm_free(b.n_groups);
    feosm_free(b.row_first);
    feosm_free(b.home);
    return err->status;
}
