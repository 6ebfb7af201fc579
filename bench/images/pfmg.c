/* The peer for images: hypre's conjugate gradients, preconditioned by PFMG, on fe-osm's own
 * conductances for pack.toml. Only hypre's setup and solve are timed.
 *
 *   mpirun bench-pfmg PACK.npy periodic|plates K RC RELAXATION RAP SKIP
 *
 * The last three are PFMG's RelaxType, RAPType and SkipRelax. */
#include "base/machine.h"
#include "voxel/loading.h"

#include <HYPRE_struct_ls.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double VOXEL = 1e-6;
/* On the preconditioned residual, over that of the start. The start has more energy than the
 * solution by which fe-osm divides, so this is the looser test. */
static const double TOLERANCE = 1e-6;

static feosm_error err;

static void check(void)
{
    if (!err.status) return;
    fprintf(stderr, "%s\n", err.message);
    exit(1);
}

typedef struct {
    const feosm_lattice *lattice;
    HYPRE_StructGrid grid;
    HYPRE_StructMatrix A;
    HYPRE_StructVector b, x;
} equations;

static void make_grid(equations *e)
{
    const feosm_slab *slab = &e->lattice->slab;
    const int *n = slab->extent.size;
    HYPRE_StructGridCreate(MPI_COMM_WORLD, 3, &e->grid);
    HYPRE_StructGridSetExtents(e->grid, (int[]){0, 0, slab->first},
                               (int[]){n[0] - 1, n[1] - 1, slab->first + slab->count - 1});
    if (slab->periodic) HYPRE_StructGridSetPeriodic(e->grid, (int[]){n[0], n[1], n[2]});
    HYPRE_StructGridAssemble(e->grid);
}

/* The matrix is stored by half, as hypre allows for a symmetric one. */
static void make_equations(equations *e)
{
    HYPRE_StructStencil stencil = NULL;
    make_grid(e);
    HYPRE_StructStencilCreate(3, 4, &stencil);
    for (int k = 0; k < 4; k++)
        HYPRE_StructStencilSetElement(stencil, k, (int[]){-(k == 0), -(k == 1), -(k == 2)});
    HYPRE_StructMatrixCreate(MPI_COMM_WORLD, e->grid, stencil, &e->A);
    HYPRE_StructMatrixSetSymmetric(e->A, 1);
    HYPRE_StructMatrixInitialize(e->A);
    HYPRE_StructVectorCreate(MPI_COMM_WORLD, e->grid, &e->b);
    HYPRE_StructVectorCreate(MPI_COMM_WORLD, e->grid, &e->x);
    HYPRE_StructVectorInitialize(e->b);
    HYPRE_StructVectorInitialize(e->x);
}

static void set_row(equations *e, int y, int z, double *heat, double *values)
{
    const feosm_lattice *l = e->lattice;
    int low[3] = {0, y, l->slab.first + z}, high[3] = {l->size[0] - 1, y, low[2]};
    ptrdiff_t at = feosm_lattice_at(l, 0, y, z);
    for (int x = 0; x < l->size[0]; x++) {
        double *entries = values + 4 * (ptrdiff_t)x;
        entries[3] = 0;
        for (int a = 0; a < 3; a++) {
            bool inside = l->slab.periodic || (a == 0 ? x : low[a]) > 0;
            entries[a] = inside ? -l->g[a][at + x] : 0;
            entries[3] += (double)l->g[a][at + x] + l->g[a][at + x + l->stride[a]];
        }
    }
    HYPRE_StructMatrixSetBoxValues(e->A, low, high, 4, (int[]){0, 1, 2, 3}, values);
    HYPRE_StructVectorSetBoxValues(e->b, low, high, heat + at);
}

static void solve(equations *e, char **choices)
{
    HYPRE_StructSolver cg, pfmg;
    MPI_Barrier(MPI_COMM_WORLD);
    double start = feosm_clock();
    HYPRE_StructPFMGCreate(MPI_COMM_WORLD, &pfmg);
    HYPRE_StructPFMGSetMaxIter(pfmg, 1);
    HYPRE_StructPFMGSetTol(pfmg, 0);
    HYPRE_StructPFMGSetZeroGuess(pfmg);
    HYPRE_StructPFMGSetRelaxType(pfmg, (int)strtol(choices[0], NULL, 10));
    HYPRE_StructPFMGSetRAPType(pfmg, (int)strtol(choices[1], NULL, 10));
    HYPRE_StructPFMGSetSkipRelax(pfmg, (int)strtol(choices[2], NULL, 10));
    HYPRE_StructPCGCreate(MPI_COMM_WORLD, &cg);
    HYPRE_StructPCGSetTol(cg, TOLERANCE);
    HYPRE_StructPCGSetMaxIter(cg, 300);
    HYPRE_StructPCGSetPrecond(cg, HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup, pfmg);
    HYPRE_StructPCGSetup(cg, e->A, e->b, e->x);
    HYPRE_StructPCGSolve(cg, e->A, e->b, e->x);
    double seconds = feosm_clock() - start;
    int iterations = 0;
    HYPRE_StructPCGGetNumIterations(cg, &iterations);
    if (e->lattice->slab.first == 0) printf("seconds %g\niterations %d\n", seconds, iterations);
}

static void compare(const feosm_loading *loading, char **choices)
{
    const feosm_lattice *l = loading->lattice;
    double *T = FEOSM_NEW(double, l->length, &err), *heat = FEOSM_NEW(double, l->length, &err);
    double *values = FEOSM_NEW(double, 4 * l->size[0], &err), energy = 0;
    check();
    feosm_loading_connect(loading);
    feosm_loading_start(loading, T, heat, &energy, &err);
    equations e = {.lattice = l};
    make_equations(&e);
    for (int row = 0; row < l->size[1] * l->size[2]; row++)
        set_row(&e, row % l->size[1], row / l->size[1], heat, values);
    HYPRE_StructMatrixAssemble(e.A);
    HYPRE_StructVectorAssemble(e.b);
    HYPRE_StructVectorAssemble(e.x);
    feosm_free(heat);
    feosm_free(values);

    solve(&e, choices);
    for (int row = 0; row < l->size[1] * l->size[2]; row++) {
        int y = row % l->size[1], z = row / l->size[1];
        HYPRE_StructVectorGetBoxValues(e.x, (int[]){0, y, l->slab.first + z},
                                       (int[]){l->size[0] - 1, y, l->slab.first + z},
                                       T + feosm_lattice_at(l, 0, y, z));
    }
    feosm_loading_sums sums;
    feosm_loading_measure(loading, T, &sums, &err);
    check();
    double scale = loading->unit * VOXEL * VOXEL / feosm_extent_voxels(l->slab.extent);
    if (l->slab.first == 0) printf("conductivity %.15g\n", scale * sums.energy);
    feosm_free(T);
}

int main(int argc, char **argv)
{
    if (argc != 8) return 2;
    MPI_Init(&argc, &argv);
    HYPRE_Init();
    const double k[2] = {1, strtod(argv[3], NULL)}, Rc = strtod(argv[4], NULL);
    const feosm_label_range ranges[2] = {{0, 0, 0}, {1, 1, 1}};
    const feosm_labelling labelling = {2, ranges, !strcmp(argv[2], "periodic"), 1, 0.5};
    feosm_options options = {0};
    feosm_image *image = NULL;
    feosm_labels *labels = NULL;
    feosm_staircase *staircase = NULL;
    feosm_lattice lattice = {0};
    const double voxel[3] = {VOXEL, VOXEL, VOXEL};
    if (!feosm_ranks_start(&options.ranks, &err) &&
        !feosm_image_open(argv[1], NULL, &image, &err) &&
        !feosm_labels_read(image, &labelling, &options, &labels, &err) &&
        !feosm_staircase_create(labels, voxel, &options, &staircase, &err))
        feosm_lattice_init(&lattice, &labels->slab, &err);
    check();
    if (!labels) return 1;
    const feosm_composite composite = {labels, staircase, {VOXEL, VOXEL, VOXEL},
                                       2,      {k, k, k}, (double[]){0, Rc, Rc, 0}};
    compare(&(feosm_loading){&composite, &lattice, 0, k[1] / (VOXEL * VOXEL)}, argv + 5);
    HYPRE_Finalize();
    MPI_Finalize();
    return 0;
}
