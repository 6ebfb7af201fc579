#include "fem/part.h"

#include "base/machine.h"
#include "fem/element.h"

#include <limits.h>
#include <stdlib.h>

/* Blocks that find no free colour share the last one, and run one after another. */
enum { LAST_COLOUR = 31 };

/* A kind of cell is its region, its shape and what it keeps, in that order. */
enum { KINDS_IN_REGION = FEOSM_KEEPINGS * FEOSM_SHAPES };

static feosm_keeping straight_cells_keep(const feosm_model *model, const feosm_material *material,
                                         bool few_points)
{
    if (model->mesh->order == 1 || model->axisymmetric) return FEOSM_KEEPS_ALL;
    bool by_potential = !material->thickness && !material->tensor_size &&
                        feosm_conductivity_uses(material) == FEOSM_USES_T;
    if (by_potential || feosm_material_is_uniform(material)) return FEOSM_KEEPS_CORNERS;
    return few_points ? FEOSM_KEEPS_SAMPLES : FEOSM_KEEPS_ALL;
}

/* Fills kinds[source->n_cells], and their range. */
static void find_kinds(const feosm_model *model, const feosm_setup *setup,
                       const feosm_part_source *source, int *kinds, int range[2])
{
    int region = -1, lowest = INT_MAX, highest = -1;
    feosm_keeping straight = FEOSM_KEEPS_ALL;
    for (feosm_index i = 0; i < source->n_cells; i++) {
        feosm_index cell = source->cells[i];
        if (region != feosm_model_region_of(model, cell)) {
            region = feosm_model_region_of(model, cell);
            straight = straight_cells_keep(model, &setup->materials[region], source->few_points);
        }
        kinds[i] = region * KINDS_IN_REGION + FEOSM_KEEPINGS * model->mesh->cells.shape[cell];
        if (straight != FEOSM_KEEPS_ALL && feosm_quadratic_is_straight(model->mesh, cell))
            kinds[i] += (int)straight;
        lowest = kinds[i] < lowest ? kinds[i] : lowest;
        highest = kinds[i] > highest ? kinds[i] : highest;
    }
    range[0] = source->n_cells ? lowest : 0;
    range[1] = highest + 1;
}

static feosm_block empty_block(int kind)
{
    feosm_block block = {.region = kind / KINDS_IN_REGION,
                         .shape = kind % KINDS_IN_REGION / FEOSM_KEEPINGS,
                         .keeps = kind % FEOSM_KEEPINGS};
    block.n_nodes = feosm_shapes[block.shape].n_nodes;
    block.n_pairs = block.n_nodes * (block.n_nodes - 1) / 2;
    const int n = feosm_shapes[block.shape].n_corners;
    if (block.keeps != FEOSM_KEEPS_ALL)
        block.n_weights = (block.keeps == FEOSM_KEEPS_SAMPLES ? n : 1) * n * (n - 1) / 2;
    else
        block.n_weights =
            feosm_shape_extrusion(block.shape) ? feosm_extruded_size(block.shape) : block.n_pairs;
    return block;
}

/* Cuts the part's next `count` cells, of one kind, into blocks. `used` counts the nodes and the
 * weights handed out so far. */
static void add_blocks(feosm_part *part, int kind, feosm_index count, size_t used[2])
{
    for (feosm_index left = count; left > 0; left -= FEOSM_BLOCK_CELLS) {
        feosm_block *block = &part->blocks[part->n_blocks++];
        *block = empty_block(kind);
        block->extruded = part->rules[block->shape];
        block->count = left < FEOSM_BLOCK_CELLS ? left : FEOSM_BLOCK_CELLS;
        block->cells = part->cells + part->n_cells;
        block->nodes = part->nodes + used[0];
        block->weights = part->weights + used[1];
        part->n_cells += block->count;
        used[0] += (size_t)block->count * block->n_nodes;
        used[1] += (size_t)block->count * block->n_weights;
    }
}

static void make_rule(feosm_part *part, feosm_shape shape, feosm_error *err)
{
    if (part->rules[shape] || !feosm_shape_extrusion(shape)) return;
    part->rules[shape] = FEOSM_NEW(feosm_extruded_rule, 1, err);
    if (part->rules[shape]) feosm_extruded_rule_make(shape, part->rules[shape]);
}

/* Makes the blocks for counts[kind - range[0]] cells, and leaves there where each kind begins. */
static feosm_status lay_out(feosm_part *part, const int range[2], feosm_index *counts,
                            feosm_error *err)
{
    size_t n_blocks = 0, n_cells = 0, n_corners = 0, n_weights = 0, used[2] = {0, 0};
    for (int kind = range[0]; kind < range[1]; kind++) {
        size_t count = (size_t)counts[kind - range[0]];
        n_blocks += (count + FEOSM_BLOCK_CELLS - 1) / FEOSM_BLOCK_CELLS;
        n_cells += count;
        n_corners += count * empty_block(kind).n_nodes;
        n_weights += count * empty_block(kind).n_weights;
    }
    part->blocks = FEOSM_NEW(feosm_block, n_blocks, err);
    part->cells = FEOSM_NEW(feosm_index, n_cells, err);
    part->nodes = FEOSM_UNSET(feosm_index, n_corners, err);
    part->weights = FEOSM_UNSET(double, n_weights + LANES, err); /* kernels read past the end */
    for (int kind = range[0]; kind < range[1] && !err->status; kind++) {
        feosm_index count = counts[kind - range[0]];
        counts[kind - range[0]] = part->n_cells;
        if (count > 0) make_rule(part, empty_block(kind).shape, err);
        add_blocks(part, kind, count, used);
    }
    return err->status;
}

/* Sorts the cells by kind, keeping their order otherwise. */
static feosm_status make_blocks(feosm_part *part, const feosm_setup *setup,
                                const feosm_part_source *source, feosm_error *err)
{
    int *kinds = FEOSM_NEW(int, source->n_cells, err), range[2];
    if (!kinds) return err->status;
    find_kinds(part->model, setup, source, kinds, range);
    feosm_index *next = FEOSM_NEW(feosm_index, range[1] - range[0], err);
    for (feosm_index i = 0; next && i < source->n_cells; i++)
        next[kinds[i] - range[0]]++;
    if (next && !lay_out(part, range, next, err))
        for (feosm_index i = 0; i < source->n_cells; i++)
            part->cells[next[kinds[i] - range[0]]++] = source->cells[i];
    feosm_free(next);
    feosm_free(kinds);
    return err->status;
}

/* Lists a corner for each node, in the order met, and returns their count. No branch depends on
 * whether a node is new, which cannot be foreseen. `met` has room for one more. */
static feosm_index meet_nodes(const feosm_part *part, const feosm_part_source *source,
                              feosm_index *local, feosm_index *met)
{
    const feosm_index *start = part->model->mesh->cells.start;
    const feosm_index *number = source->numbering->of_corner;
    feosm_index count = 0;
    for (feosm_index i = 0; i < source->n_cells; i++)
        for (feosm_index c = start[source->cells[i]], end = start[source->cells[i] + 1]; c < end;
             c++) {
            met[count] = c;
            count += local[number[c]] < 0;
            local[number[c]] = 0;
        }
    for (size_t i = 0; i < source->n_extra; i++) {
        met[count] = source->extra[i];
        count += local[number[source->extra[i]]] < 0;
        local[number[source->extra[i]]] = 0;
    }
    return count;
}

/* Numbers the nodes as the cells meet them, which keeps the mesh's locality, the fixed ones last.
 */
static feosm_status number_nodes(feosm_part *part, const feosm_part_source *source,
                                 feosm_index *local, feosm_error *err)
{
    const feosm_model *model = part->model;
    const feosm_index *start = model->mesh->cells.start, *number = source->numbering->of_corner;
    size_t most = source->n_extra;
    for (int b = 0; b < part->n_blocks; b++)
        most += (size_t)part->blocks[b].count * part->blocks[b].n_nodes;
    if (most > (size_t)source->numbering->count) most = (size_t)source->numbering->count;
    feosm_index *met = FEOSM_UNSET(feosm_index, most + 1, err);
    if (!met) return err->status;
    feosm_index count = meet_nodes(part, source, local, met);
    part->dof = FEOSM_UNSET(feosm_index, count, err);
    for (int fixed = 0; fixed < 2 && part->dof; fixed++) {
        part->n_free = part->n;
        for (feosm_index i = 0; i < count && part->n < count; i++) {
            feosm_index dof = model->dofs.of_corner[met[i]];
            if (model->fixed[dof] != fixed) continue;
            local[number[met[i]]] = part->n;
            part->dof[part->n++] = dof;
        }
    }
    feosm_index *node = part->nodes;
    for (feosm_index i = 0; i < part->n_cells; i++)
        for (feosm_index c = start[part->cells[i]], end = start[part->cells[i] + 1]; c < end; c++)
            *node++ = local[number[c]];
    feosm_free(met);
    return err->status;
}

/* Sums measures by node for one region or boundary at a time. */
typedef struct {
    feosm_index count;
    uint8_t *listed;    /* by node */
    double *measure;    /* likewise */
    feosm_index *nodes; /* those that are listed, with room for one more */
} lumper;

static inline void lump(lumper *sums, int n, const feosm_index *nodes, const double *shares)
{
    lumper own = *sums;
    for (int a = 0; a < n; a++) {
        feosm_index node = nodes[a];
        own.nodes[own.count] = node;
        own.count += !own.listed[node];
        own.listed[node] = 1;
        own.measure[node] += shares[a];
    }
    sums->count = own.count;
}

static feosm_status take_nodal(lumper *sums, int owner, feosm_nodal_weights *nodal,
                               feosm_error *err)
{
    nodal->owner = owner;
    nodal->count = sums->count;
    nodal->nodes = feosm_duplicate(sums->nodes, sums->count, sizeof *sums->nodes, err);
    nodal->measure = FEOSM_UNSET(double, sums->count, err);
    for (feosm_index i = 0; i < sums->count && nodal->measure; i++) {
        feosm_index node = sums->nodes[i];
        nodal->measure[i] = sums->measure[node];
        sums->measure[node] = sums->listed[node] = 0;
    }
    sums->count = 0;
    return err->status;
}

void feosm_block_weigh(const feosm_model *model, const feosm_block *block,
                       const feosm_medium *medium, double *shares)
{
    (block->keeps == FEOSM_KEEPS_CORNERS   ? feosm_element_corner_weights
     : block->keeps == FEOSM_KEEPS_SAMPLES ? feosm_sampled_weights
                                           : feosm_element_weights)(
        model, block->cells, block->count, medium, block->weights, shares);
}

static void weigh_block(const feosm_model *model, const feosm_block *block, double *shares)
{
    enum { RUN = 256 };
#pragma omp parallel for if (block->count == FEOSM_BLOCK_CELLS)
    for (feosm_index i = 0; i < block->count; i += RUN) {
        const feosm_block slice = feosm_block_slice(block, i, RUN);
        feosm_block_weigh(model, &slice, NULL, shares + (size_t)i * block->n_nodes);
    }
}

static feosm_status measure_cells(feosm_part *part, lumper *sums, feosm_error *err)
{
    part->regions = FEOSM_NEW(feosm_nodal_weights, part->n_blocks, err);
    feosm_index most = 0;
    for (int b = 0; b < part->n_blocks; b++)
        if (part->blocks[b].count * part->blocks[b].n_nodes > most)
            most = part->blocks[b].count * part->blocks[b].n_nodes;
    double *shares = FEOSM_NEW(double, most, err);
    for (int b = 0; b < part->n_blocks && !err->status; b++) {
        const feosm_block *block = &part->blocks[b];
        feosm_nodal_weights *nodal = &part->regions[part->n_regions];
        if (nodal->n_elements == 0) {
            nodal->elements = block->cells;
            nodal->element_nodes = block->nodes;
        }
        nodal->n_elements += block->count;
        weigh_block(part->model, block, shares);
        lump(sums, block->count * block->n_nodes, block->nodes, shares);
        if (b + 1 == part->n_blocks || block[1].region != block->region)
            take_nodal(sums, block->region, &part->regions[part->n_regions++], err);
    }
    feosm_free(shares);
    return err->status;
}

static feosm_status measure_boundary(feosm_part *part, const feosm_part_source *source,
                                     const feosm_index *local, const feosm_surface *whole,
                                     int owner, lumper *sums, feosm_error *err)
{
    const feosm_model *model = part->model;
    size_t count = 0;
    for (feosm_index f = 0; f < whole->count; f++)
        count += source->cell_part[whole->facets[f].cell[0]] == source->id;
    if (count == 0) return FEOSM_OK;
    feosm_nodal_weights *nodal = &part->boundaries[part->n_boundaries++];
    feosm_index *facets = FEOSM_NEW(feosm_index, count, err);
    feosm_index *nodes = FEOSM_NEW(feosm_index, feosm_mesh_side_width(model->mesh) * count, err);
    nodal->elements = facets;
    nodal->element_nodes = nodes;
    if (err->status) return err->status;
    for (feosm_index f = 0; f < whole->count; f++) {
        if (source->cell_part[whole->facets[f].cell[0]] != source->id) continue;
        int n = feosm_facet_corners(model->mesh, &whole->facets[f], 0, nodes);
        for (int k = 0; k < n; k++)
            nodes[k] = local[source->numbering->of_corner[nodes[k]]];
        double shares[FEOSM_MAX_NODES];
        feosm_surface_lump(model, whole, f, shares);
        lump(sums, n, nodes, shares);
        facets[nodal->n_elements++] = f;
        nodes += n;
    }
    return take_nodal(sums, owner, nodal, err);
}

/* Heat at points and along curves has nodes, but no elements. */
static feosm_status measure_spots(feosm_part *part, const feosm_part_source *source,
                                  const feosm_index *local, int owner, lumper *sums,
                                  feosm_error *err)
{
    const feosm_model_boundary *boundary = &part->model->boundaries[owner];
    for (const feosm_spot *s = boundary->spots; s < boundary->spots + boundary->n_spots; s++)
        if (source->cell_part[s->cell] == source->id)
            lump(sums, 1, &local[source->numbering->of_corner[s->corner]], &s->measure);
    return sums->count ? take_nodal(sums, owner, &part->boundaries[part->n_boundaries++], err)
                       : FEOSM_OK;
}

static feosm_status measure(feosm_part *part, const feosm_setup *setup,
                            const feosm_part_source *source, const feosm_index *local,
                            feosm_error *err)
{
    const feosm_model *model = part->model;
    lumper sums = {0, FEOSM_NEW(uint8_t, part->n, err), FEOSM_NEW(double, part->n, err),
                   FEOSM_NEW(feosm_index, part->n + 1U, err)};
    part->boundaries = FEOSM_NEW(feosm_nodal_weights, setup->n_boundaries + model->n_heaters, err);
    if (!err->status) measure_cells(part, &sums, err);
    for (int b = 0; b < setup->n_boundaries && !err->status; b++)
        if (model->boundaries[b].spots)
            measure_spots(part, source, local, b, &sums, err);
        else if (feosm_boundary_has_load(&setup->boundaries[b]))
            measure_boundary(part, source, local, &model->boundaries[b].surface, b, &sums, err);
    for (int i = 0; i < model->n_heaters && !err->status; i++)
        measure_boundary(part, source, local, &model->heaters[i].surface, setup->n_boundaries + i,
                         &sums, err);
    feosm_free(sums.measure);
    feosm_free(sums.nodes);
    feosm_free(sums.listed);
    return err->status;
}

static int compare_blocks(const void *left, const void *right)
{
    const feosm_block *a = left, *b = right;
    if (a->colour != b->colour) return a->colour - b->colour;
    return (a->cells > b->cells) - (a->cells < b->cells);
}

static feosm_status colour_blocks(feosm_part *part, feosm_error *err)
{
    if (part->n_cells < FEOSM_PARALLEL_WORK) return FEOSM_OK;
    uint32_t *colours_at = FEOSM_NEW(uint32_t, part->n, err);
    if (!colours_at) return err->status;
    for (feosm_block *block = part->blocks; block < part->blocks + part->n_blocks; block++) {
        uint32_t taken = 0;
        for (feosm_index i = 0; i < block->count * block->n_nodes; i++)
            taken |= colours_at[block->nodes[i]];
        while (block->colour < LAST_COLOUR && taken >> block->colour & 1)
            block->colour++;
        for (feosm_index i = 0; i < block->count * block->n_nodes; i++)
            colours_at[block->nodes[i]] |= 1U << block->colour;
        if (block->colour >= part->n_colours && block->colour < LAST_COLOUR)
            part->n_colours = block->colour + 1;
    }
    qsort(part->blocks, (size_t)part->n_blocks, sizeof *part->blocks, compare_blocks);
    feosm_free(colours_at);
    return FEOSM_OK;
}

feosm_status feosm_part_create(const feosm_model *model, const feosm_setup *setup,
                               const feosm_part_source *source, feosm_index *local,
                               feosm_part **out, feosm_error *err)
{
    feosm_part *part = *out = FEOSM_NEW(feosm_part, 1, err);
    if (!part) return err->status;
    part->model = model;
    if (make_blocks(part, setup, source, err) || number_nodes(part, source, local, err) ||
        measure(part, setup, source, local, err) || colour_blocks(part, err)) {
        feosm_part_destroy(part);
        *out = NULL;
    }
    return err->status;
}

static void release_nodal(feosm_nodal_weights *all, int count)
{
    for (int i = 0; i < count; i++) {
        feosm_free(all[i].nodes);
        feosm_free(all[i].measure);
    }
    feosm_free(all);
}

void feosm_part_destroy(feosm_part *part)
{
    if (!part) return;
    if (part->loads) part->destroy_loads(part->loads);
    for (int b = 0; b < part->n_boundaries; b++) {
        feosm_free(part->boundaries[b].elements);
        feosm_free(part->boundaries[b].element_nodes);
    }
    release_nodal(part->regions, part->n_regions);
    release_nodal(part->boundaries, part->n_boundaries);
    for (int shape = 0; shape < FEOSM_SHAPES; shape++)
        feosm_free(part->rules[shape]);
    feosm_free(part->blocks);
    feosm_free(part->cells);
    feosm_free(part->nodes);
    feosm_free(part->weights);
    feosm_free(part->dof);
    feosm_free(part);
}

void feosm_part_run(const feosm_part *part, void (*kernel)(const feosm_block *block, void *context),
                    void *context)
{
    int first = 0;
    for (int colour = 0; colour < part->n_colours; colour++) {
        int end = first;
        while (end < part->n_blocks && part->blocks[end].colour == colour)
            end++;
#pragma omp parallel for schedule(dynamic) if (end - first > 1)
        for (int b = first; b < end; b++)
            kernel(&part->blocks[b], context);
        first = end;
    }
    for (int b = first; b < part->n_blocks; b++)
        kernel(&part->blocks[b], context);
}
