#include "fem/part.h"

#include "base/machine.h"
#include "fem/element.h"

#include <limits.h>
#include <stdlib.h>

/* Blocks that find no free colour share the last one, and run one after another. */
enum { LAST_COLOUR = 31 };

static int kind_of(const feosm_model *model, feosm_index cell)
{
    return feosm_model_region_of(model, cell) * FEOSM_SHAPES + model->mesh->cells.shape[cell];
}

/* Cuts `count` cells of one kind, from position `first` of the part's cells, into blocks. `used`
 * counts the nodes and the weights handed out so far. */
static void add_blocks(feosm_part *part, int kind, feosm_index first, feosm_index count,
                       size_t used[2])
{
    int n = feosm_shapes[kind % FEOSM_SHAPES].n_nodes;
    for (feosm_index done = 0; done < count; done += FEOSM_BLOCK_CELLS) {
        feosm_block *block = &part->blocks[part->n_blocks++];
        *block = (feosm_block){.region = kind / FEOSM_SHAPES,
                               .shape = kind % FEOSM_SHAPES,
                               .n_nodes = n,
                               .n_pairs = n * (n - 1) / 2,
                               .count = count - done < FEOSM_BLOCK_CELLS ? count - done
                                                                         : FEOSM_BLOCK_CELLS,
                               .cells = part->cells + first + done,
                               .nodes = part->nodes + used[0],
                               .weights = part->weights + used[1]};
        used[0] += (size_t)block->count * block->n_nodes;
        used[1] += (size_t)block->count * block->n_pairs;
    }
}

/* Sorts the cells by region and shape, keeping their order otherwise. */
static feosm_status make_blocks(feosm_part *part, const feosm_part_source *source, feosm_error *err)
{
    int lowest = INT_MAX, highest = 0;
    for (feosm_index i = 0; i < source->n_cells; i++) {
        int kind = kind_of(part->model, source->cells[i]);
        lowest = kind < lowest ? kind : lowest;
        highest = kind > highest ? kind : highest;
    }
    int n_kinds = source->n_cells ? highest - lowest + 1 : 0;
    feosm_index *next = FEOSM_NEW(feosm_index, n_kinds, err);
    if (!next) return err->status;
    for (feosm_index i = 0; i < source->n_cells; i++)
        next[kind_of(part->model, source->cells[i]) - lowest]++;
    size_t n_blocks = 0, n_corners = 0, n_weights = 0;
    for (int kind = 0; kind < n_kinds; kind++) {
        size_t n = (size_t)feosm_shapes[(lowest + kind) % FEOSM_SHAPES].n_nodes;
        n_blocks += (next[kind] + FEOSM_BLOCK_CELLS - 1) / FEOSM_BLOCK_CELLS;
        n_corners += next[kind] * n;
        n_weights += next[kind] * n * (n - 1) / 2;
    }
    part->blocks = FEOSM_NEW(feosm_block, n_blocks, err);
    part->cells = FEOSM_NEW(feosm_index, source->n_cells, err);
    part->nodes = FEOSM_NEW(feosm_index, n_corners, err);
    part->weights = FEOSM_NEW(double, n_weights, err);
    size_t used[2] = {0, 0};
    for (int kind = 0; kind < n_kinds && !err->status; kind++) {
        feosm_index count = next[kind];
        next[kind] = part->n_cells;
        add_blocks(part, lowest + kind, part->n_cells, count, used);
        part->n_cells += count;
    }
    for (feosm_index i = 0; i < source->n_cells && !err->status; i++)
        part->cells[next[kind_of(part->model, source->cells[i]) - lowest]++] = source->cells[i];
    feosm_free(next);
    return err->status;
}

typedef struct {
    feosm_index count;
    size_t capacity;
    feosm_index *corners; /* one for each node, in the order met */
} met_nodes;

static inline feosm_status meet(met_nodes *met, const feosm_numbering *numbering,
                                feosm_index corner, feosm_index *local, feosm_error *err)
{
    if (local[numbering->of_corner[corner]] >= 0) return FEOSM_OK;
    if (feosm_reserve(&met->corners, &met->capacity, met->count + 1U, sizeof corner, err))
        return err->status;
    local[numbering->of_corner[corner]] = met->count;
    met->corners[met->count++] = corner;
    return FEOSM_OK;
}

/* Numbers the nodes as the cells meet them, which keeps the mesh's locality, the fixed ones last.
 */
static feosm_status number_nodes(feosm_part *part, const feosm_part_source *source,
                                 feosm_index *local, feosm_error *err)
{
    const feosm_model *model = part->model;
    const feosm_index *start = model->mesh->cells.start, *number = source->numbering->of_corner;
    met_nodes met = {0};
    for (feosm_index i = 0; i < source->n_cells; i++)
        for (feosm_index c = start[source->cells[i]]; c < start[source->cells[i] + 1]; c++)
            if (meet(&met, source->numbering, c, local, err)) goto done;
    for (size_t i = 0; i < source->n_extra; i++)
        if (meet(&met, source->numbering, source->extra[i], local, err)) goto done;
    part->dof = FEOSM_NEW(feosm_index, met.count, err);
    if (!part->dof) goto done;
    for (int fixed = 0; fixed < 2; fixed++) {
        part->n_free = part->n;
        for (feosm_index i = 0; i < met.count; i++) {
            feosm_index dof = model->dofs.of_corner[met.corners[i]];
            if (model->fixed[dof] != fixed) continue;
            local[number[met.corners[i]]] = part->n;
            part->dof[part->n++] = dof;
        }
    }
    feosm_index *node = part->nodes;
    for (feosm_index i = 0; i < part->n_cells; i++)
        for (feosm_index c = start[part->cells[i]]; c < start[part->cells[i] + 1]; c++)
            *node++ = local[number[c]];
done:
    feosm_free(met.corners);
    return err->status;
}

/* Sums measures by node for one region or boundary at a time. */
typedef struct {
    feosm_index count;
    feosm_index *slot; /* by node: 1 + its position in the two lists, or 0 */
    feosm_index *nodes;
    double *measure;
} lumper;

static inline void lump(lumper *sums, int n, const feosm_index *nodes, const double *shares)
{
    for (int a = 0; a < n; a++) {
        if (!sums->slot[nodes[a]]) {
            sums->nodes[sums->count] = nodes[a];
            sums->measure[sums->count] = 0;
            sums->slot[nodes[a]] = ++sums->count;
        }
        sums->measure[sums->slot[nodes[a]] - 1] += shares[a];
    }
}

static feosm_status take_nodal(lumper *sums, int owner, feosm_nodal_weights *nodal,
                               feosm_error *err)
{
    nodal->owner = owner;
    nodal->count = sums->count;
    nodal->nodes = feosm_duplicate(sums->nodes, sums->count, sizeof *sums->nodes, err);
    nodal->measure = feosm_duplicate(sums->measure, sums->count, sizeof *sums->measure, err);
    while (sums->count > 0)
        sums->slot[sums->nodes[--sums->count]] = 0;
    return err->status;
}

static feosm_status measure_cells(feosm_part *part, lumper *sums, feosm_error *err)
{
    part->regions = FEOSM_NEW(feosm_nodal_weights, part->n_blocks, err);
    for (int b = 0; b < part->n_blocks && !err->status; b++) {
        const feosm_block *block = &part->blocks[b];
        feosm_nodal_weights *nodal = &part->regions[part->n_regions];
        if (nodal->n_elements == 0) {
            nodal->elements = block->cells;
            nodal->element_nodes = block->nodes;
        }
        nodal->n_elements += block->count;
        for (feosm_index i = 0; i < block->count; i++) {
            double shares[FEOSM_MAX_NODES];
            feosm_element_weights(part->model, block->cells[i], NULL,
                                  block->weights + i * block->n_pairs, shares);
            lump(sums, block->n_nodes, block->nodes + i * block->n_nodes, shares);
        }
        if (b + 1 == part->n_blocks || block[1].region != block->region)
            take_nodal(sums, block->region, &part->regions[part->n_regions++], err);
    }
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
    lumper sums = {0, FEOSM_NEW(feosm_index, part->n, err), FEOSM_NEW(feosm_index, part->n, err),
                   FEOSM_NEW(double, part->n, err)};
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
    feosm_free(sums.slot);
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
    if (make_blocks(part, source, err) || number_nodes(part, source, local, err) ||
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
