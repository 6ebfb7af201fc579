#include "linalg/frontal/columns.h"

#include "base/machine.h"
#include "linalg/frontal/front.h"

#include <string.h>

/* The kernels always read PANEL columns, and weigh those that are not there with 0. */
enum { TILE = FEOSM_TILE, PANEL = 4 };
static const double PRESENT[2 * PANEL] = {1, 1, 1, 1};
static const double BELOW[2 * TILE] = {0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1};

/* Added and taken away, it clears entries that would be subnormal, and so slow, as floats. */
static const double NEGLIGIBLE = 1e-20;

/* The processor does not foresee reads that come in short bursts, so the solves ask so many
 * values ahead, which may be past the end. */
enum { AHEAD = 1024, CACHE_LINE = 64 };

static inline void prefetch(const float *values, ptrdiff_t ahead)
{
    const uintptr_t first = (uintptr_t)values + (size_t)ahead * sizeof *values;
    for (size_t k = 0; k < sizeof *values * PANEL * TILE; k += CACHE_LINE)
        __builtin_prefetch((const void *)(first + k)); // NOLINT(performance-no-int-to-ptr)
}

static inline int panel_width(const feosm_front *front, int j)
{
    return front->width - j < PANEL ? front->width - j : PANEL;
}

static inline size_t panel_size(const feosm_front *front, int j)
{
    return (size_t)TILE * (size_t)(panel_width(front, j) * (feosm_front_tiles(front) - j / TILE));
}

feosm_status feosm_columns_allocate(const feosm_front_tree *tree, feosm_diagonals *diagonals,
                                    feosm_error *err)
{
    diagonals->inverse = FEOSM_NEW(double, (size_t)tree->n + PANEL, err);
    diagonals->scale = FEOSM_NEW(double, tree->n, err);
    for (feosm_branch *b = tree->branches; b < tree->branches + tree->n_branches; b++) {
        for (feosm_index s = b->first; s <= b->root; s++)
            for (int j = 0; j < tree->fronts[s].width; j += PANEL)
                b->n_values += panel_size(&tree->fronts[s], j);
        b->vectors = FEOSM_NEW(double, b->n_vectors, err);
        const size_t beyond = (size_t)PANEL * TILE;
        b->values = FEOSM_UNSET(float, b->n_values + beyond, err);
        if (b->values) memset(b->values + b->n_values, 0, beyond * sizeof *b->values);
    }
    return err->status;
}

FEOSM_KERNEL double sum_of(const double *lanes)
{
    return ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6])) +
           ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]));
}

FEOSM_VECTORISED_WIDE
static float *store(const feosm_front *front, const double *matrix, float *values,
                    const feosm_diagonals *diagonals)
{
    const int tiles = feosm_front_tiles(front);
    for (int j = 0; j < front->width; j++) {
        const int stride = TILE * panel_width(front, j - j % PANEL);
        const double root = matrix[feosm_front_entry((unsigned)j, (unsigned)j)];
        const double *below = BELOW + TILE - 1 - j % TILE;
        float *out = values + TILE * (j % PANEL);
        double lost[TILE] = {0};
        for (int r = j / TILE; r < tiles; r++, out += stride, below = BELOW + TILE) {
            const double *column = matrix + feosm_tile_start(r) + (size_t)TILE * (size_t)j;
#pragma omp simd
            for (int i = 0; i < TILE; i++) {
                double entry = column[i];
                entry = ((below[i] != 0 ? entry : 0) * root + NEGLIGIBLE) - NEGLIGIBLE;
                out[i] = (float)entry;
                lost[i] += entry - out[i];
            }
        }
        const double inverse = diagonals->inverse[front->first + j] = 1 / (1 + sum_of(lost));
        diagonals->scale[front->first + j] = inverse * root * root;
        if (j % PANEL == PANEL - 1 || j == front->width - 1)
            values += panel_size(front, j - j % PANEL);
    }
    return values;
}

float *feosm_columns_store(const feosm_front *front, const double *matrix, float *values,
                           const feosm_diagonals *diagonals)
{
    return store(front, matrix, values, diagonals);
}

typedef struct {
    const feosm_diagonals *diagonals;
    double *x;
} solving;

static inline double *vector_of(const feosm_front_tree *tree, const feosm_front *front)
{
    return tree->branches[front->branch].vectors + front->vector;
}

/* Solves with the panel of L that begins at column j. y keeps its solution times the diagonal. */
FEOSM_KERNEL void forward_panel(const feosm_front *front, int j, const float *l,
                                const double *inverse, double *y)
{
    const int count = panel_width(front, j), end = TILE * feosm_front_tiles(front);
    const double *present = PRESENT + PANEL - count;
    double x[PANEL];
    for (int c = 0; c < PANEL; c++) {
        x[c] = y[j + c];
        for (int k = 0; k < c; k++)
            x[c] -= l[TILE * k + j % TILE + c] * x[k];
        x[c] *= inverse[j + c] * present[c];
    }
    for (int r = j - j % TILE; r < end; r += TILE, l += TILE * count) {
        prefetch(l, AHEAD);
#pragma omp simd
        for (int i = 0; i < TILE; i++)
            y[r + i] -= (l[i] * x[0] + l[TILE + i] * x[1]) +
                        (l[2 * TILE + i] * x[2] + l[3 * TILE + i] * x[3]);
    }
}

/* Likewise with L', once the later rows of y are solved. */
FEOSM_KERNEL void backward_panel(const feosm_front *front, int j, const float *l,
                                 const double *inverse, const double *given, double *y)
{
    const int count = panel_width(front, j), end = TILE * feosm_front_tiles(front);
    const double *present = PRESENT + PANEL - count;
    const float *tile = l + panel_size(front, j);
    double sum[PANEL][TILE] = {{0}}, x[PANEL];
    for (int r = end - TILE; r >= j - j % TILE; r -= TILE) {
        tile -= TILE * count;
        prefetch(tile, -AHEAD);
#pragma GCC unroll 4
        for (int c = 0; c < PANEL; c++)
#pragma omp simd
            for (int i = 0; i < TILE; i++)
                sum[c][i] += tile[TILE * c + i] * y[r + i];
    }
    for (int c = PANEL - 1; c >= 0; c--) {
        x[c] = given[c] - sum_of(sum[c]);
        for (int k = PANEL - 1; k > c; k--)
            x[c] -= l[TILE * c + j % TILE + k] * x[k];
        x[c] *= inverse[j + c] * present[c];
    }
    for (int c = 0; c < PANEL; c++)
        y[j + c] += x[c];
}

/* Adds what is left of a front's vector to its parent's, and leaves it zero for the next. */
static inline void pass_up(const feosm_front_tree *tree, const feosm_front *front)
{
    const feosm_index *places = feosm_front_rows(tree, front);
    double *y = vector_of(tree, front), *parent = vector_of(tree, &tree->fronts[front->parent]);
    for (int i = front->width; i < front->height; i++) {
        parent[places[i - front->width]] += y[i];
        y[i] = 0;
    }
}

FEOSM_VECTORISED_WIDE
static bool forward(const feosm_front_tree *tree, feosm_branch *branch, void *context)
{
    const solving *job = context;
    const float *l = branch->values;
    memset(branch->vectors, 0, branch->n_vectors * sizeof *branch->vectors);
    for (feosm_index s = branch->root, c = s;
         branch->n_children && (c = feosm_front_child(tree, s, c)) >= 0;)
        pass_up(tree, &tree->fronts[c]);
    for (feosm_index s = branch->first; s <= branch->root; s++) {
        const feosm_front front = tree->fronts[s];
        const feosm_index *order = tree->order + front.first;
        double *y = branch->vectors + front.vector;
        for (int j = 0; j < front.width; j++) {
            __builtin_prefetch(&job->x[feosm_front_row_ahead(tree, front.first + j, 3)]);
            y[j] += job->x[order[j]];
        }
        for (int j = 0; j < front.width; l += panel_size(&front, j), j += PANEL)
            forward_panel(&front, j, l, job->diagonals->inverse + front.first, y);
        for (int j = 0; j < front.width; j++) {
            job->x[order[j]] = y[j] * job->diagonals->scale[front.first + j];
            y[j] = 0;
        }
        if (s < branch->root) pass_up(tree, &front);
    }
    return true;
}

FEOSM_VECTORISED_WIDE
static bool backward(const feosm_front_tree *tree, feosm_branch *branch, void *context)
{
    const solving *job = context;
    const float *l = branch->values + branch->n_values;
    for (feosm_index s = branch->root; s >= branch->first; s--) {
        const feosm_front front = tree->fronts[s];
        const feosm_index *order = tree->order + front.first, *places = branch->rows + front.rows;
        const double *parent =
            front.parent < 0 ? NULL : vector_of(tree, &tree->fronts[front.parent]);
        double *y = branch->vectors + front.vector;
        memset(y, 0, (size_t)feosm_front_tiles(&front) * TILE * sizeof *y);
        for (int i = front.width; parent && i < front.height; i++)
            y[i] = parent[places[i - front.width]];
        for (int j = (front.width - 1) / PANEL * PANEL; j >= 0; j -= PANEL) {
            double given[PANEL];
            for (int c = 0; c < PANEL; c++)
                given[c] = job->x[order[j + c < front.width ? j + c : j]];
            l -= panel_size(&front, j);
            backward_panel(&front, j, l, job->diagonals->inverse + front.first, given, y);
        }
        for (int j = 0; j < front.width; j++) {
            __builtin_prefetch(&job->x[feosm_front_row_ahead(tree, front.first + j, -3)]);
            job->x[order[j]] = y[j];
        }
    }
    return true;
}

void feosm_columns_solve(const feosm_front_tree *tree, const feosm_diagonals *diagonals, double *x)
{
    solving job = {diagonals, x};
    feosm_front_tree_climb(tree, forward, &job);
    feosm_front_tree_descend(tree, backward, &job);
}
