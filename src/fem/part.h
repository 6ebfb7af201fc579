/* Some cells of a model, with their own numbering of nodes, on which heat balances are evaluated.
 *
 * Conduction in a cell is written as conductances between its pairs of corners, kappa w_ab with
 * w_ab = -integral of grad(N_a) . grad(N_b) and kappa taken at the cell's centre. A uniform
 * temperature then gives no flow, and what one corner gains another loses, both to the last bit.
 * Terms without a gradient are in fem/loads.h. */
#ifndef FEOSM_FEM_PART_H
#define FEOSM_FEM_PART_H

#include "fem/extruded.h"
#include "fem/sampled.h"

enum { FEOSM_BLOCK_CELLS = 2048 };

/* What a cell keeps of its weights. */
typedef enum {
    FEOSM_KEEPS_ALL,     /* of its pairs, or else its metrics; see fem/extruded.h */
    FEOSM_KEEPS_CORNERS, /* a straight quadratic simplex; see fem/quadratic.h */
    FEOSM_KEEPS_SAMPLES, /* the same in a medium that varies; see fem/sampled.h */
    FEOSM_KEEPINGS
} feosm_keeping;

/* Cells of one region and shape. */
typedef struct {
    int region;
    feosm_shape shape;
    int n_nodes, n_pairs; /* in a cell */
    feosm_index count;    /* at most FEOSM_BLOCK_CELLS */
    feosm_index *cells;   /* [count] in the mesh */
    feosm_index *nodes;   /* [count * n_nodes] in the part */
    feosm_keeping keeps;
    const feosm_extruded_rule *extruded; /* of cells that keep their metrics; else NULL */
    int n_weights;                       /* that a cell keeps */
    double *weights;                     /* [count * n_weights] */
    int colour;                          /* blocks of one colour share no node */
} feosm_block;

/* Fills the weights that a block keeps, and shares[count * n_nodes], as feosm_element_weights does.
 */
void feosm_block_weigh(const feosm_model *model, const feosm_block *block,
                       const feosm_medium *medium, double *shares);

/* Up to `most` of a block's cells, from `first` on. */
static inline feosm_block feosm_block_slice(const feosm_block *block, feosm_index first,
                                            feosm_index most)
{
    feosm_block slice = *block;
    slice.count = block->count - first < most ? block->count - first : most;
    slice.cells += first;
    slice.nodes += (size_t)first * block->n_nodes;
    slice.weights += (size_t)first * block->n_weights;
    return slice;
}

/* What the cells from `first` on keep. Lanes past the block's end repeat its last cell. */
static inline void feosm_block_lanes(const feosm_block *block, feosm_index first,
                                     const double *kept[LANES])
{
    for (feosm_index k = 0; k < LANES; k++)
        kept[k] =
            block->weights +
            (size_t)(first + k < block->count ? first + k : block->count - 1) * block->n_weights;
}

/* Room for the weights of pairs, in one block. */
typedef struct {
    uint64_t selected;      /* as feosm_extruded_pairs takes it */
    feosm_index first, end; /* the cells that it holds */
    double weights[LANES * FEOSM_MAX_PAIRS];
} feosm_pairs;

/* `wanted` has a bit for each pair that will be read, or is NULL for all. */
static inline void feosm_pairs_begin(feosm_pairs *room, const feosm_block *block,
                                     const uint64_t *wanted)
{
    room->selected =
        wanted && block->extruded ? feosm_extruded_select(block->extruded, wanted) : UINT64_MAX;
    room->first = room->end = 0;
}

/* The weights of all pairs in a block's cell: those that it keeps, or else some in the room. */
static inline const double *feosm_block_weights(const feosm_block *block, feosm_index i,
                                                feosm_pairs *room)
{
    const double *kept[LANES] = {block->weights + (size_t)i * block->n_weights};
    if (block->keeps != FEOSM_KEEPS_ALL) {
        (block->keeps == FEOSM_KEEPS_CORNERS ? feosm_quadratic_raise : feosm_sampled_raise)(
            feosm_shapes[block->shape].n_corners, kept[0], room->weights);
        return room->weights;
    }
    if (!block->extruded) return kept[0];
    if (i >= room->end || i < room->first) {
        feosm_block_lanes(block, room->first = i, kept);
        feosm_extruded_pairs(block->extruded, kept, room->selected, room->weights);
        room->end = i + LANES;
    }
    return room->weights + (size_t)(i - room->first) * block->n_pairs;
}

/* What a part holds of a region or a boundary. */
typedef struct {
    int owner;
    feosm_index count;
    feosm_index *nodes;
    double *measure; /* the integral of each node's basis function; some are <= 0 at second order */

    /* Its elements lie end to end, each with its nodes in the part. */
    feosm_index n_elements;
    const feosm_index *elements; /* cells of the mesh, or facets of the boundary's surface */
    const feosm_index *element_nodes;
} feosm_nodal_weights;

typedef struct {
    const feosm_model *model;
    feosm_index n, n_free; /* free nodes come first */
    feosm_index *dof;      /* [n] in the model */
    feosm_index n_cells;
    int n_blocks, n_colours;
    feosm_block *blocks; /* by rising colour */
    int n_regions, n_boundaries;
    feosm_nodal_weights *regions,
        *boundaries; /* those with a load; owners past the setup's are heaters */

    /* The blocks' arrays, end to end. */
    feosm_index *cells, *nodes;
    double *weights;
    feosm_extruded_rule *rules[FEOSM_SHAPES]; /* of those that have one */

    /* What fem/loads.h keeps between calls, and how to free it. */
    struct feosm_part_loads *loads;
    void (*destroy_loads)(struct feosm_part_loads *loads);
} feosm_part;

typedef struct {
    const feosm_numbering *numbering;
    feosm_index n_cells;
    const feosm_index *cells;     /* rising */
    const feosm_index *cell_part; /* by cell of the mesh: `id` for these cells alone */
    feosm_index id;
    size_t n_extra;
    const feosm_index *extra; /* corners that get a node even if their cell is not here */
    bool few_points;          /* as in feosm_shortcuts, for all physics that will use the part */
} feosm_part_source;

/* `local` [numbering->count] comes as all -1, and leaves with the part's node for each number it
 * holds. The setup only tells which boundaries have loads, and what conductivities read. On failure
 * *out is NULL. */
feosm_status feosm_part_create(const feosm_model *model, const feosm_setup *setup,
                               const feosm_part_source *source, feosm_index *local,
                               feosm_part **out, feosm_error *err);
void feosm_part_destroy(feosm_part *part); /* accepts NULL */

/* Calls `kernel` on every block, in threads that never share a node. Sums at a node come in the
 * same order for any thread count. */
void feosm_part_run(const feosm_part *part, void (*kernel)(const feosm_block *block, void *context),
                    void *context);

static inline const double *feosm_part_position(const feosm_part *part, feosm_index node)
{
    return feosm_dof_position(part->model, part->dof[node]);
}

/* The arguments of a law at a node. The position is looked up only if `uses` asks for it. */
static inline feosm_point feosm_part_point(const feosm_part *part, const feosm_physics *physics,
                                           unsigned uses, feosm_index node, double T)
{
    if (uses & FEOSM_USES_POSITION)
        return feosm_physics_point(physics, feosm_part_position(part, node), T);
    return (feosm_point){.t = physics->step.time, .T = T};
}

#endif
