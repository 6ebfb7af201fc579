/* The fields of a solution, made piece by piece so that they are never whole in memory. */
#include "voxel/solver.h"

#include <math.h>
#include <string.h>

/* The part of a row that a stretch of voxels covers. */
typedef struct {
    int from, to, y, z;
    const uint8_t *labels;
} row_part;

static row_part part_at(const feosm_voxel_solver *solver, size_t first, size_t count)
{
    const size_t nx = (size_t)solver->lattice.size[0], ny = (size_t)solver->lattice.size[1];
    size_t from = first % nx;
    int y = (int)(first / nx % ny), z = (int)(first / nx / ny);
    return (row_part){
        (int)from, (int)(from + count < nx ? from + count : nx), y, z,
        feosm_labels_row(solver->loading.composite->labels, y, solver->lattice.slab.first + z)};
}

static size_t length_of(row_part part)
{
    return (size_t)(part.to - part.from);
}

static bool is_void(const feosm_composite *composite, int material)
{
    return composite->conductivity[0][material] + composite->conductivity[1][material] +
               composite->conductivity[2][material] ==
           0;
}

void feosm_voxel_temperatures(const feosm_voxel_solver *solver, size_t first, size_t count,
                              double offset, float *T)
{
    const feosm_slab *slab = &solver->lattice.slab;
    const int axis = solver->loading.axis;
    const double per_step = 1.0 / slab->extent.size[axis];
    const double shift = 0.5 - (slab->periodic ? solver->sums.mean : 0);
    for (size_t done = 0; done < count;) {
        row_part part = part_at(solver, first + done, count - done);
        const double *row = solver->cg.T + feosm_lattice_at(&solver->lattice, 0, part.y, part.z);
        for (int x = part.from; x < part.to; x++) {
            int position = axis == 0 ? x : axis == 1 ? part.y : slab->first + part.z;
            T[done++] = is_void(solver->loading.composite, part.labels[x])
                            ? NAN
                            : (float)(offset + 0.5 - (position + row[x] + shift) * per_step);
        }
    }
}

void feosm_voxel_fluxes(const feosm_voxel_solver *solver, size_t first, size_t count, float *fluxes)
{
    const feosm_loading *loading = &solver->loading;
    const feosm_extent extent = solver->lattice.slab.extent;
    memset(fluxes, 0, 3 * count * sizeof *fluxes);
    for (size_t done = 0; done < count;) {
        row_part part = part_at(solver, first + done, count - done);
        for (int d = 0; d < extent.dimension; d++) {
            int axis = feosm_extent_axis(extent, d);
            double scale =
                loading->unit * loading->composite->voxel[axis] / extent.size[loading->axis];
            feosm_loading_add_flows(loading, solver->cg.T, axis, part.y, part.z, part.from, part.to,
                                    scale, fluxes + 3 * done + d);
        }
        done += length_of(part);
    }
}

void feosm_voxel_materials(const feosm_voxel_solver *solver, size_t first, size_t count,
                           uint8_t *materials)
{
    for (size_t done = 0; done < count;) {
        row_part part = part_at(solver, first + done, count - done);
        memcpy(materials + done, part.labels + part.from, length_of(part));
        done += length_of(part);
    }
}
