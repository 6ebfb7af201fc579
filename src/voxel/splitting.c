/* How much more the image would conduct with each voxel split, without solving that.
 *
 * Any temperatures of the split voxels bound it from above. Let each take its parent's, plus half
 * of the drops to the parent's faces beside it. That adds two sums to the energy: one of the heat
 * that turns in each voxel, and one of the drops along each face that its two sides disagree on. */
#include "voxel/solver.h"

typedef struct {
    const feosm_loading *loading;
    const double *T;
    int axis;             /* along which the drops are */
    float *below, *above; /* by voxel: from its lower face to its centre, and on to its upper */
} pass;

static int position_of(const feosm_voxel_row *row, int axis, int x)
{
    return axis == 0 ? x : axis == 1 ? row->y : row->lattice->slab.first + row->z;
}

static void find_drops(const feosm_voxel_row *row, const void *context)
{
    const pass *p = context;
    const feosm_composite *composite = p->loading->composite;
    const feosm_slab *slab = &row->lattice->slab;
    const uint8_t *labels = feosm_labels_row(composite->labels, row->y, slab->first + row->z);
    const ptrdiff_t stride = row->lattice->stride[p->axis];
    const float *g = row->lattice->g[p->axis];
    const double h = composite->voxel[p->axis], step = p->axis == p->loading->axis;
    const double at_edge = slab->periodic ? step : step / 2;
    double sum = 0;
    for (int x = 0; x < row->lattice->size[0]; x++) {
        const ptrdiff_t i = row->at + x;
        const int position = position_of(row, p->axis, x), last = slab->extent.size[p->axis] - 1;
        double k = composite->conductivity[p->axis][labels[x]];
        double half = k > 0 ? 0.5 * h * h * p->loading->unit / k : 0; /* a resistance */
        double in = g[i] * (p->T[i] - p->T[i - stride] + (position == 0 ? at_edge : step));
        double out =
            g[i + stride] * (p->T[i + stride] - p->T[i] + (position == last ? at_edge : step));
        p->below[i] = (float)(half * in);
        p->above[i] = (float)(half * out);
        sum += half * (out - in) * (out - in) / 4;
    }
    row->sums[0] += sum;
}

/* Over the faces below the voxels [from, to). A split face conducts up to twice as well. */
static double sum_disagreement(const pass *p, int normal, ptrdiff_t from, ptrdiff_t to)
{
    const ptrdiff_t stride = p->loading->lattice->stride[normal];
    const float *g = p->loading->lattice->g[normal];
    double sum = 0;
    for (ptrdiff_t i = from; i < to; i++) {
        double below = p->below[i] - p->below[i - stride],
               above = p->above[i] - p->above[i - stride];
        sum += g[i] * (below * below + above * above) / 4;
    }
    return sum;
}

static void compare_drops(const feosm_voxel_row *row, const void *context)
{
    const pass *p = context;
    const feosm_slab *slab = &row->lattice->slab;
    const ptrdiff_t end = row->at + row->lattice->size[0];
    for (int normal = 0; normal < 3; normal++) {
        const ptrdiff_t stride = row->lattice->stride[normal];
        if (normal == p->axis || stride == 0) continue;
        row->sums[0] +=
            sum_disagreement(p, normal, row->at, end + (normal == 0 && !slab->periodic));
        if (normal > 0 && !slab->periodic &&
            position_of(row, normal, 0) + 1 == slab->extent.size[normal])
            row->sums[0] += sum_disagreement(p, normal, row->at + stride, end + stride);
    }
}

feosm_status feosm_voxel_bound_splitting(feosm_voxel_solver *solver, double *share,
                                         feosm_error *err)
{
    const feosm_lattice *lattice = &solver->lattice;
    pass p = {&solver->loading, solver->cg.T, 0, solver->cg.correction, solver->cg.direction};
    double gain = 0, sums[2][FEOSM_ROW_SUMS];
    for (; p.axis < 3; p.axis++) {
        if (lattice->stride[p.axis] == 0) continue;
        feosm_lattice_run(lattice, find_drops, &p);
        if (feosm_lattice_sum(lattice, sums[0], err) ||
            feosm_lattice_refresh(lattice, p.below, sizeof *p.below, err) ||
            feosm_lattice_refresh(lattice, p.above, sizeof *p.above, err))
            return err->status;
        feosm_lattice_run(lattice, compare_drops, &p);
        if (feosm_lattice_sum(lattice, sums[1], err)) return err->status;
        gain += sums[0][0] + sums[1][0];
    }
    *share = solver->sums.energy > 0 ? gain / solver->sums.energy : 0;
    return FEOSM_OK;
}
