#include "voxel/loading.h"

/* A row of faces with what the cell's edges and the gradient do to it. */
typedef struct {
    feosm_face_walk walk;
    ptrdiff_t at, stride; /* of the voxel above the first face; to that below */
    int axis, position;   /* along the axis in the whole image, if that is not x */
    int end;              /* the position of the last face */
    double per_unit;
    bool periodic, loaded;
} loaded_row;

typedef struct {
    double g, length, step; /* length in voxels; the gradient's part of the difference */
} loaded_face;

static inline loaded_row begin_row(const feosm_loading *loading, int axis, int y, int z)
{
    const feosm_slab *slab = &loading->lattice->slab;
    return (loaded_row){.walk = feosm_face_walk_begin(loading->composite, axis, y, slab->first + z),
                        .at = feosm_lattice_at(loading->lattice, 0, y, z),
                        .stride = loading->lattice->stride[axis],
                        .axis = axis,
                        .position = axis == 1 ? y : slab->first + z,
                        .end = slab->extent.size[axis],
                        .per_unit = 1 / loading->unit,
                        .periodic = slab->periodic,
                        .loaded = axis == loading->axis};
}

/* A plate is half a voxel away, and the other edges of its cell insulate. */
static inline loaded_face next_face(loaded_row *row, int x)
{
    double g = feosm_face_conductance(&row->walk, x) * row->per_unit, step = row->loaded;
    int position = row->axis == 0 ? x : row->position;
    if (row->periodic || (position > 0 && position < row->end)) return (loaded_face){g, 1, step};
    return (loaded_face){2 * g * step, 0.5, 0.5 * step};
}

static inline double difference(const loaded_row *row, const double *T, int x, loaded_face face)
{
    return T[row->at + x] - T[row->at + x - row->stride] + face.step;
}

static bool has_axis(const feosm_lattice *lattice, int axis)
{
    return lattice->stride[axis] != 0;
}

static void connect_faces(const feosm_loading *loading, int axis, int y, int z)
{
    loaded_row row = begin_row(loading, axis, y, z);
    if (row.periodic && row.end == 1) return; /* these join each voxel to itself */
    float *g = loading->lattice->g[axis] + row.at;
    for (int x = 0; x < row.walk.row.count; x++) {
        double value = next_face(&row, x).g;
        g[x] = value < FEOSM_NEGLIGIBLE ? 0 : (float)value;
    }
}

static void connect_row(const feosm_voxel_row *row, const void *context)
{
    for (int axis = 0; axis < 3; axis++)
        if (has_axis(row->lattice, axis)) connect_faces(context, axis, row->y, row->z);
    if (has_axis(row->lattice, 1) && row->y + 1 == row->lattice->size[1])
        connect_faces(context, 1, row->y + 1, row->z);
    if (row->z + 1 == row->lattice->size[2]) connect_faces(context, 2, row->y, row->z + 1);
}

void feosm_loading_connect(const feosm_loading *loading)
{
    feosm_lattice_run(loading->lattice, connect_row, loading);
}

typedef struct {
    const feosm_loading *loading;
    double *T, *heat;
} pass;

static void start_row(const feosm_voxel_row *row, const void *context)
{
    const pass *p = context;
    const feosm_slab *slab = &row->lattice->slab;
    const int axis = p->loading->axis, last = slab->extent.size[axis] - 1;
    const float *below = row->lattice->g[axis] + row->at,
                *above = below + row->lattice->stride[axis];
    const double at_edge = slab->periodic ? 1 : 0.5;
    double energy = 0;
    for (int x = 0; x < row->lattice->size[0]; x++) {
        int position = axis == 0 ? x : axis == 1 ? row->y : slab->first + row->z;
        double out = below[x] * (position == 0 ? at_edge : 1);
        double in = above[x] * (position == last ? at_edge : 1);
        p->T[row->at + x] = 0;
        p->heat[row->at + x] = in - out;
        energy += 0.5 * (in + out);
    }
    row->sums[0] += energy;
}

feosm_status feosm_loading_start(const feosm_loading *loading, double *T, double *heat,
                                 double *energy, feosm_error *err)
{
    double sums[FEOSM_ROW_SUMS];
    pass p = {.loading = loading};
    p.T = T;
    p.heat = heat;
    feosm_lattice_run(loading->lattice, start_row, &p);
    feosm_lattice_sum(loading->lattice, sums, err);
    *energy = sums[0];
    return err->status;
}

enum { FLOW, ENERGY = FLOW + 3, NEGLECTED, TEMPERATURE };

static void measure_faces(const pass *p, int axis, int y, int z, double *sums)
{
    loaded_row row = begin_row(p->loading, axis, y, z);
    int count = row.walk.row.count - (axis == 0 && row.periodic);
    double flow = 0, energy = 0, neglected = 0;
    for (int x = 0; x < count; x++) {
        loaded_face face = next_face(&row, x);
        double jump = difference(&row, p->T, x, face);
        if (face.g < FEOSM_NEGLIGIBLE) {
            neglected += face.g * jump * jump;
            continue;
        }
        flow += face.g * jump * face.length;
        energy += face.g * jump * jump;
    }
    sums[FLOW + axis] += flow;
    sums[ENERGY] += energy;
    sums[NEGLECTED] += neglected;
}

static void measure_row(const feosm_voxel_row *row, const void *context)
{
    const pass *p = context;
    const feosm_slab *slab = &row->lattice->slab;
    const feosm_composite *composite = p->loading->composite;
    int y = row->y, z = row->z;
    for (int axis = 0; axis < 3; axis++)
        if (has_axis(row->lattice, axis)) measure_faces(p, axis, y, z, row->sums);
    if (!slab->periodic && p->loading->axis == 1 && y + 1 == slab->extent.size[1])
        measure_faces(p, 1, y + 1, z, row->sums);
    if (!slab->periodic && slab->first + z + 1 == slab->extent.size[2])
        measure_faces(p, 2, y, z + 1, row->sums);
    const uint8_t *labels = feosm_labels_row(composite->labels, y, slab->first + z);
    double sum = 0;
    for (int x = 0; x < row->lattice->size[0]; x++)
        sum += composite->conductivity[p->loading->axis][labels[x]] > 0 ? p->T[row->at + x] : 0;
    row->sums[TEMPERATURE] += sum;
}

feosm_status feosm_loading_measure(const feosm_loading *loading, double *T,
                                   feosm_loading_sums *sums, feosm_error *err)
{
    const feosm_composite *composite = loading->composite;
    double all[FEOSM_ROW_SUMS], conducting = 0;
    if (feosm_lattice_refresh(loading->lattice, T, sizeof *T, err)) return err->status;
    feosm_lattice_run(loading->lattice, measure_row, &(pass){loading, T, NULL});
    if (feosm_lattice_sum(loading->lattice, all, err)) return err->status;
    for (int m = 0; m < composite->n_materials; m++)
        if (composite->conductivity[loading->axis][m] > 0)
            conducting += composite->labels->voxels[m];
    *sums = (feosm_loading_sums){all[ENERGY],
                                 all[NEGLECTED],
                                 {all[FLOW], all[FLOW + 1], all[FLOW + 2]},
                                 conducting > 0 ? all[TEMPERATURE] / conducting : 0};
    return FEOSM_OK;
}

void feosm_loading_add_flows(const feosm_loading *loading, const double *T, int axis, int y, int z,
                             int from, int to, double scale, float *flows)
{
    for (int side = 0; side < 2; side++) {
        loaded_row row = begin_row(loading, axis, y + side * (axis == 1), z + side * (axis == 2));
        int ahead = side * (axis == 0);
        for (int x = 0; x < to + ahead; x++) {
            loaded_face face = next_face(&row, x);
            if (x >= from + ahead)
                flows[3 * (ptrdiff_t)(x - from - ahead)] +=
                    (float)(0.5 * scale * face.g * difference(&row, T, x, face));
        }
    }
}
