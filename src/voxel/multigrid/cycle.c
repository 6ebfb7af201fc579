/* The voxels are smoothed by red-black Gauss-Seidel. Across a periodic edge of odd length two of
 * one colour meet, but see each other only as ghosts, so the order of the work never matters. */
#include "voxel/multigrid/cycle.h"

#include "base/machine.h"
#include "voxel/multigrid/blocks.h"
#include "voxel/multigrid/levels.h"
#include "voxel/stencil.h"

#include <float.h>

struct feosm_cycle {
    const feosm_lattice *lattice;
    feosm_index *nodes; /* by voxel */
    feosm_levels *levels;
};

feosm_status feosm_cycle_create(const feosm_lattice *lattice, const double coupling[3],
                                const feosm_options *options, feosm_cycle **out, feosm_error *err)
{
    feosm_cycle *cycle = FEOSM_NEW(feosm_cycle, 1, err);
    *out = NULL;
    if (!cycle) return err->status;
    feosm_coarse_graph graph = {0};
    *cycle = (feosm_cycle){lattice, FEOSM_NEW(feosm_index, lattice->length, err), NULL};
    if (cycle->nodes && !feosm_blocks_coarsen(lattice, coupling, cycle->nodes, &graph, err))
        feosm_levels_create(&graph, lattice->slab.extent, options, &cycle->levels, err);
    feosm_coarse_graph_release(&graph);
    if (err->status)
        feosm_cycle_destroy(cycle);
    else
        *out = cycle;
    return err->status;
}

void feosm_cycle_destroy(feosm_cycle *cycle)
{
    if (!cycle) return;
    feosm_levels_destroy(cycle->levels);
    feosm_free(cycle->nodes);
    feosm_free(cycle);
}

enum { RED, BLACK };

typedef struct {
    const double *heat;
    float *T;
    int colour;
    const feosm_index *nodes;
    float *coarse_heat;
    const float *coarse_T;
} pass;

/* 0 or 1: the first voxel of a row that has this colour. */
FEOSM_KERNEL int first_of(const feosm_voxel_row *row, int colour)
{
    return (row->y + row->z + row->lattice->slab.first + colour) & 1;
}

/* A void has no heat and no conductance; FLT_MIN makes that 0 over something. */
FEOSM_KERNEL float warming(feosm_stencil s, ptrdiff_t i, float heat)
{
    return heat / (feosm_stencil_diagonal(s, i) + FLT_MIN);
}

/* Relaxes the red voxels from T = 0. */
FEOSM_VECTORISED
static void start_row(const feosm_voxel_row *row, const void *context)
{
    const pass *p = context;
    const feosm_stencil s = feosm_stencil_at(row->lattice, row->at);
    const double *heat = p->heat + row->at;
    float *T = p->T + row->at;
    const int n = row->lattice->size[0], black = first_of(row, BLACK);
#pragma omp simd
    for (int i = 0; i < n; i++)
        T[i] = (float)((i ^ black) & 1) * warming(s, i, (float)heat[i]);
}

FEOSM_VECTORISED
static void relax_row(const feosm_voxel_row *row, const void *context)
{
    const pass *p = context;
    const int first = first_of(row, p->colour);
    const feosm_stencil s = feosm_stencil_at(row->lattice, row->at + first);
    const double *heat = p->heat + row->at + first;
    float *T = p->T + row->at + first;
    const ptrdiff_t count = (row->lattice->size[0] + 1 - first) / 2;
#pragma omp simd
    for (ptrdiff_t k = 0; k < count; k++)
        T[2 * k] += warming(s, 2 * k, (float)heat[2 * k] + feosm_stencil_inflow(s, T, 2 * k));
}

FEOSM_VECTORISED
static void restrict_row(const feosm_voxel_row *row, const void *context)
{
    enum { PIECE = 256 };
    const pass *p = context;
    for (int done = 0; done < row->lattice->size[0]; done += PIECE) {
        const ptrdiff_t at = row->at + done;
        const feosm_stencil s = feosm_stencil_at(row->lattice, at);
        const double *heat = p->heat + at;
        const float *T = p->T + at;
        const feosm_index *nodes = p->nodes + at;
        const int left = row->lattice->size[0] - done, n = left < PIECE ? left : PIECE;
        float residual[PIECE], *coarse = p->coarse_heat;
#pragma omp simd
        for (int i = 0; i < n; i++)
            residual[i] = (float)heat[i] + feosm_stencil_inflow(s, T, i);
        for (int i = 0; i < n; i++)
            if (nodes[i] != FEOSM_LEFT_OUT) coarse[nodes[i]] += residual[i];
    }
}

static void correct_row(const feosm_voxel_row *row, const void *context)
{
    const pass *p = context;
    const feosm_index *nodes = p->nodes + row->at;
    const float *coarse = p->coarse_T;
    float *T = p->T + row->at;
    for (int i = 0; i < row->lattice->size[0]; i++)
        if (nodes[i] != FEOSM_LEFT_OUT) T[i] += FEOSM_OVERCORRECTION * coarse[nodes[i]];
}

static void update(const feosm_cycle *cycle, feosm_row_work *work, pass p, int colour,
                   feosm_error *err)
{
    p.colour = colour;
    feosm_lattice_run(cycle->lattice, work, &p);
    feosm_lattice_refresh(cycle->lattice, p.T, sizeof *p.T, err);
}

feosm_status feosm_cycle_apply(feosm_cycle *cycle, const double *heat, float *T, feosm_error *err)
{
    pass p = {.heat = heat, .nodes = cycle->nodes};
    p.T = T;
    update(cycle, start_row, p, RED, err);
    update(cycle, relax_row, p, BLACK, err);
    p.coarse_heat = feosm_levels_clear_heat(cycle->levels);
    feosm_lattice_run(cycle->lattice, restrict_row, &p);
    p.coarse_T = feosm_levels_solve(cycle->levels, err);
    update(cycle, correct_row, p, RED, err);
    update(cycle, relax_row, p, BLACK, err);
    update(cycle, relax_row, p, RED, err);
    return err->status;
}
