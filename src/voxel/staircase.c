/* The normal is the gradient, at the face's centre, of the difference between the indicators of its
 * two materials, smoothed by a Gaussian. So a third material bends it little. */
#include "voxel/staircase.h"

#include "base/machine.h"

#include <math.h>
#include <string.h>

/* In voxels. Less follows the steps; more rounds off small particles. */
static const double SMOOTHING = 1.5;

/* The Gaussian is cut off past three times its width, and its rows are padded for vectors. */
enum { REACH = FEOSM_LAYER_MARGIN, TAPS = 2 * REACH, LANES = 16 };

struct feosm_staircase {
    const feosm_labels *labels;
    size_t *start; /* by row of faces, into shares */
    float *shares;
};

/* Weights are whole numbers, so that a flat surface has exactly no slope along itself. With this
 * peak, a sum along one axis fits 16 bits and one along two fits 32. */
enum { PEAK = 4096 };

/* For the voxels from -REACH on, about a voxel's centre ([0]) and about its low face ([1]). */
typedef struct {
    int16_t value[2][TAPS], slope[2][TAPS];
} gaussian;

static gaussian make_gaussian(void)
{
    gaussian w = {0};
    for (int on_face = 0; on_face < 2; on_face++)
        for (int k = !on_face; k < TAPS; k++) {
            double distance = k - REACH + 0.5 * on_face;
            double value = PEAK * exp(-0.5 * distance * distance / (SMOOTHING * SMOOTHING));
            w.value[on_face][k] = (int16_t)lround(value);
            w.slope[on_face][k] = (int16_t)lround(distance * value);
        }
    return w;
}

/* The rows of labels around a row of faces, by z and then y. */
typedef struct {
    int axis, first_y, end_y;
    const uint8_t *rows[TAPS][TAPS];
} neighbourhood;

/* The compiler does not find these vectors by itself. */
typedef uint8_t bytes __attribute__((vector_size(LANES)));
typedef int16_t words __attribute__((vector_size(2 * LANES)));

FEOSM_VECTORISED
static void find_gradient(const gaussian *w, const neighbourhood *near, int x, uint8_t below,
                          uint8_t above, double gradient[3])
{
    const int on_x = near->axis == 0, on_y = near->axis == 1, on_z = near->axis == 2;
    int16_t levels[TAPS][LANES], risings[TAPS][LANES];
    for (int k = 0; k < TAPS; k++) {
        words level = {0}, rising = {0};
        for (int j = near->first_y; j < near->end_y; j++) {
            bytes row;
            memcpy(&row, near->rows[k][j] + x - REACH, sizeof row);
            /* A comparison that holds gives -1. */
            words indicator = __builtin_convertvector((row == below) - (row == above), words);
            level += w->value[on_y][j] * indicator;
            rising += w->slope[on_y][j] * indicator;
        }
        memcpy(levels[k], &level, sizeof level);
        memcpy(risings[k], &rising, sizeof rising);
    }
    int32_t sum[3][LANES];
#pragma omp simd
    for (int i = 0; i < LANES; i++) {
        int32_t along_x = 0, along_y = 0, along_z = 0;
#pragma GCC unroll 10
        for (int k = 0; k < TAPS; k++) {
            along_x += w->value[on_z][k] * levels[k][i];
            along_y += w->value[on_z][k] * risings[k][i];
            along_z += w->slope[on_z][k] * levels[k][i];
        }
        sum[0][i] = along_x;
        sum[1][i] = along_y;
        sum[2][i] = along_z;
    }
    gradient[0] = gradient[1] = gradient[2] = 0;
    for (int i = 0; i < TAPS; i++) {
        gradient[0] += (double)w->slope[on_x][i] * sum[0][i];
        gradient[1] += (double)w->value[on_x][i] * sum[1][i];
        gradient[2] += (double)w->value[on_x][i] * sum[2][i];
    }
}

/* Layers as thin as a voxel may smooth out to nothing, and then the face is taken as it is. */
static float share_of(const double gradient[3], const double voxel[3], int axis)
{
    double square = 0;
    for (int a = 0; a < 3; a++) {
        double slope = gradient[a] * voxel[axis] / voxel[a];
        square += slope * slope;
    }
    return square == 0 ? 1 : (float)fmax(FEOSM_LEAST_SHARE, fabs(gradient[axis]) / sqrt(square));
}

static void fill_row(const feosm_labels *labels, const gaussian *w, const double voxel[3],
                     const feosm_face_row *row, float *shares)
{
    bool flat = labels->slab.extent.dimension == 2;
    neighbourhood near = {.axis = row->axis,
                          .first_y = flat ? REACH : row->axis != 1,
                          .end_y = flat ? REACH + 1 : TAPS};
    for (int k = 0; k < TAPS; k++)
        for (int j = near.first_y; j < near.end_y; j++)
            near.rows[k][j] = feosm_labels_row(labels, row->y + j - REACH, row->z + k - REACH);
    for (int x = 0; x < row->count; x++) {
        if (row->below[x] == row->above[x]) continue;
        double gradient[3];
        find_gradient(w, &near, x, row->below[x], row->above[x], gradient);
        *shares++ = share_of(gradient, voxel, row->axis);
    }
}

/* Rows of faces are numbered by z, y and axis, with room for one more in y and z. */
static size_t number_of(const feosm_slab *slab, const feosm_face_row *row)
{
    size_t rows = (size_t)slab->extent.size[1] + 1;
    return 3 * ((size_t)(row->z - slab->first) * rows + (size_t)row->y) + (size_t)row->axis;
}

/* It has no faces where the number is unused. */
static feosm_face_row row_numbered(const feosm_labels *labels, size_t number)
{
    const feosm_slab *slab = &labels->slab;
    size_t rows = (size_t)slab->extent.size[1] + 1;
    int axis = (int)(number % 3), y = (int)(number / 3 % rows), z = (int)(number / 3 / rows);
    if ((y == slab->extent.size[1] && axis != 1) || (z == slab->count && axis != 2))
        return (feosm_face_row){0};
    return feosm_face_row_at(labels, axis, y, slab->first + z);
}

static void count_faces(feosm_staircase *s, size_t n_rows)
{
#pragma omp parallel for if (n_rows > FEOSM_PARALLEL_WORK)
    for (size_t r = 0; r < n_rows; r++) {
        feosm_face_row row = row_numbered(s->labels, r);
        int count = 0;
        for (int x = 0; x < row.count; x++)
            count += row.below[x] != row.above[x];
        s->start[r + 1] = (size_t)count;
    }
    for (size_t r = 0; r < n_rows; r++)
        s->start[r + 1] += s->start[r];
}

static void fill_shares(feosm_staircase *s, size_t n_rows, const double voxel[3],
                        const feosm_options *options, feosm_error *err)
{
    enum { ROWS_BETWEEN_POLLS = 1 << 15 };
    const gaussian w = make_gaussian();
    for (size_t first = 0; first < n_rows && !feosm_poll(options, err);
         first += ROWS_BETWEEN_POLLS) {
        size_t end = first + ROWS_BETWEEN_POLLS < n_rows ? first + ROWS_BETWEEN_POLLS : n_rows;
#pragma omp parallel for schedule(dynamic, 64) if (s->start[end] - s->start[first] > 1000)
        for (size_t r = first; r < end; r++) {
            if (s->start[r] == s->start[r + 1]) continue;
            feosm_face_row row = row_numbered(s->labels, r);
            fill_row(s->labels, &w, voxel, &row, s->shares + s->start[r]);
        }
    }
}

feosm_status feosm_staircase_create(const feosm_labels *labels, const double voxel[3],
                                    const feosm_options *options, feosm_staircase **out,
                                    feosm_error *err)
{
    feosm_staircase *s = FEOSM_NEW(feosm_staircase, 1, err);
    *out = NULL;
    if (!s) return err->status;
    size_t n_rows =
        3 * ((size_t)labels->slab.extent.size[1] + 1) * ((size_t)labels->slab.count + 1);
    s->labels = labels;
    s->start = FEOSM_NEW(size_t, n_rows + 1, err);
    if (s->start) {
        count_faces(s, n_rows);
        s->shares = FEOSM_NEW(float, s->start[n_rows], err);
    }
    if (s->shares) fill_shares(s, n_rows, voxel, options, err);
    if (err->status)
        feosm_staircase_destroy(s);
    else
        *out = s;
    return err->status;
}

void feosm_staircase_destroy(feosm_staircase *staircase)
{
    if (!staircase) return;
    feosm_free(staircase->start);
    feosm_free(staircase->shares);
    feosm_free(staircase);
}

const float *feosm_staircase_shares(const feosm_staircase *staircase, const feosm_face_row *row)
{
    return staircase->shares + staircase->start[number_of(&staircase->labels->slab, row)];
}
