#include "linalg/dissection.h"

#include "base/machine.h"
#include "base/vector.h"
#include "linalg/tasks.h"

#include <float.h>
#include <string.h>

enum {
    LEAF = 16,    /* pieces up to this size are not cut */
    MEDIUM = 200, /* from this size on, cuts in two directions are compared, */
    LARGE = 8000, /* and from this size on, in MOST_DIRECTIONS */
    MOST_DIRECTIONS = 4,
    MOST_SAMPLES = 255, /* points that stand for a piece in its median and its axes */
    DEEPEST = 96        /* below this level pieces are simply halved, which bounds the stack */
};

/* The side that a row is on. PLACED rows are in a separator, and so out of the graph. */
enum { LEFT, RIGHT, PLACED };

typedef struct {
    float x, y;  /* in the plane, within the unit disc */
    float reach; /* no neighbour is farther, rounding included */
    feosm_index row;
} point;

/* Points with cosine x + sine y > offset are on the right. */
typedef struct {
    float cosine, sine, offset;
} line;

/* Pieces are ranges of `points`. No edge joins two pieces, so tasks never share an entry. */
typedef struct {
    feosm_index n;
    const feosm_index *start, *column;
    point *points, *spare;
    uint8_t *side;        /* by row */
    feosm_index *crossed; /* by row: its edges that cross the cut and are not yet covered */
    feosm_index *border;  /* by position: rows near the cut; once a piece is ordered, `ends` */
    feosm_index *order;   /* by position; a stack until the piece is ordered */
} dissection;

/* Sets `axis` to the unit vector toward the point farthest from the first, leaving out the part
 * along `across`, and returns that distance. */
static double find_axis(const double *xyz, feosm_index n, const double *across, double *axis)
{
    double farthest = 0;
    for (feosm_index i = 1; i < n; i++) {
        double d[3];
        feosm_subtract(xyz + 3 * (size_t)i, xyz, d);
        double along = feosm_dot(d, across);
        for (int k = 0; k < 3; k++)
            d[k] -= along * across[k];
        if (feosm_dot(d, d) <= farthest) continue;
        farthest = feosm_dot(d, d);
        memcpy(axis, d, sizeof d);
    }
    for (int k = 0; k < 3 && farthest > 0; k++)
        axis[k] /= sqrt(farthest);
    return sqrt(farthest);
}

static void place_points(const dissection *d, const double *xyz, feosm_index n)
{
    double none[3] = {0}, u[3] = {0}, v[3] = {0};
    double size = find_axis(xyz, n, none, u), scale = size > 0 ? 1 / size : 0;
    find_axis(xyz, n, u, v);
    for (feosm_index i = 0; i < n; i++) {
        double r[3];
        feosm_subtract(xyz + 3 * (size_t)i, xyz, r);
        d->points[i] =
            (point){(float)(scale * feosm_dot(r, u)), (float)(scale * feosm_dot(r, v)), 0, i};
    }
    for (feosm_index i = 0; i < n; i++) {
        float longest = 0;
        for (feosm_index k = d->start[i]; k < d->start[i + 1]; k++) {
            const point *other = d->points + d->column[k];
            float dx = other->x - d->points[i].x, dy = other->y - d->points[i].y;
            longest = dx * dx + dy * dy > longest ? dx * dx + dy * dy : longest;
        }
        d->points[i].reach = sqrtf(longest) + 16 * FLT_EPSILON;
    }
}

static inline float height(const point *p, line cut)
{
    return cut.cosine * p->x + cut.sine * p->y - cut.offset;
}

/* The line with this unit normal that halves the samples. */
FEOSM_VECTORISED static line halving_line(const point *samples, int count, float cosine, float sine)
{
    line cut = {cosine, sine, 0};
    float heights[MOST_SAMPLES], median = -FLT_MAX;
    for (int i = 0; i < count; i++)
        heights[i] = height(samples + i, cut);
    for (int i = 0; i < count; i++) {
        int below = 0;
        for (int j = 0; j < count; j++)
            below += heights[j] < heights[i];
        median = 2 * below < count && heights[i] > median ? heights[i] : median;
    }
    cut.offset = median;
    return cut;
}

/* The angle of the direction in which the samples spread most. */
static float principal_angle(const point *samples, int count)
{
    double x = 0, y = 0, xx = 0, xy = 0, yy = 0;
    for (int i = 0; i < count; i++) {
        double dx = samples[i].x - samples->x, dy = samples[i].y - samples->y;
        x += dx;
        y += dy;
        xx += dx * dx;
        xy += dx * dy;
        yy += dy * dy;
    }
    return atan2f((float)(2 * (count * xy - x * y)), (float)(count * (xx - yy) - x * x + y * y)) /
           2;
}

/* Gives each row of a piece its side, and lists those that may have a neighbour across. Returns the
 * number on the right. */
static feosm_index mark_sides(const dissection *d, feosm_index first, feosm_index count, line cut,
                              feosm_index *n_border)
{
    const point *points = d->points + first;
    feosm_index *border = d->border + first, n_right = 0, n_near = 0;
    uint8_t *side = d->side;
    for (feosm_index i = 0; i < count; i++) {
        const point p = points[i];
        float h = height(&p, cut);
        side[p.row] = h > 0;
        n_right += h > 0;
        border[n_near] = p.row;
        n_near += fabsf(h) <= p.reach;
    }
    *n_border = n_near;
    return n_right;
}

static inline feosm_index count_crossings(const dissection *d, feosm_index row)
{
    feosm_index count = 0;
    for (feosm_index k = d->start[row]; k < d->start[row + 1]; k++)
        count += (d->side[d->column[k]] ^ d->side[row]) == 1;
    return count;
}

/* Rows along a cut for each pair of rows that it parts; infinite if it is too lopsided. */
static double cut_cost(const dissection *d, feosm_index first, feosm_index count, line cut)
{
    feosm_index n_border = 0, n_right = mark_sides(d, first, count, cut, &n_border), length = 0;
    if (n_right <= count / 8 || count - n_right <= count / 8) return HUGE_VAL;
    for (feosm_index i = 0; i < n_border; i++)
        length += count_crossings(d, d->border[first + i]) > 0;
    return length / ((double)n_right * (count - n_right));
}

/* Cells may be stretched, so the cut across a piece's longest axis need not be the best. */
static line choose_cut(const dissection *d, feosm_index first, feosm_index count)
{
    point samples[MOST_SAMPLES];
    int n_samples = count < MEDIUM ? 15 : count < LARGE ? 47 : MOST_SAMPLES;
    if (count < 2 * n_samples) n_samples = count;
    for (int i = 0; i < n_samples; i++)
        samples[i] = d->points[first + (int64_t)count * (2 * i + 1) / (2 * n_samples)];
    float angle = principal_angle(samples, n_samples);
    line best = halving_line(samples, n_samples, cosf(angle), sinf(angle));
    if (count < MEDIUM) return best;
    double least = cut_cost(d, first, count, best);
    int n_directions = count < LARGE ? 2 : MOST_DIRECTIONS;
    for (int k = 1; k < n_directions; k++) {
        angle += (float)FEOSM_PI / (float)n_directions;
        line cut = halving_line(samples, n_samples, cosf(angle), sinf(angle));
        double cost = cut_cost(d, first, count, cut);
        if (cost >= least) continue;
        least = cost;
        best = cut;
    }
    return best;
}

/* Marks the sides of a piece, and returns the length of its border. Points that no line parts are
 * halved in the order of their rows. */
static feosm_index bisect(const dissection *d, feosm_index first, feosm_index count, int level)
{
    feosm_index n_border = 0;
    feosm_index n_right = mark_sides(d, first, count, choose_cut(d, first, count), &n_border);
    if (n_right > count / 8 && count - n_right > count / 8 && level < DEEPEST) return n_border;
    for (feosm_index i = 0; i < count; i++) {
        d->border[first + i] = d->points[first + i].row;
        d->side[d->points[first + i].row] = i < count / 2 ? LEFT : RIGHT;
    }
    return count;
}

/* Moves a row into the separator, and stacks the rows that this leaves with one crossing edge. */
static feosm_index *place_row(const dissection *d, feosm_index row, feosm_index *top)
{
    for (feosm_index k = d->start[row]; k < d->start[row + 1]; k++) {
        feosm_index other = d->column[k];
        if ((d->side[other] ^ d->side[row]) == 1 && --d->crossed[other] == 1) *top++ = other;
    }
    d->side[row] = PLACED;
    d->crossed[row] = 0;
    return top;
}

/* Covers the crossing edges with separator rows. Where a row has one such edge, taking its other
 * end is always best (Karp and Sipser). In a mesh of triangles these edges form chains and fans,
 * for which that rule alone finds the smallest cover. */
static void cover_cut(const dissection *d, feosm_index first, feosm_index n_border)
{
    const feosm_index *border = d->border + first;
    feosm_index *stack = d->order + first, *top = stack;
    for (feosm_index i = 0; i < n_border; i++) {
        d->crossed[border[i]] = count_crossings(d, border[i]);
        if (d->crossed[border[i]] == 1) *top++ = border[i];
    }
    for (feosm_index next = 0; next < n_border;) {
        if (top == stack) {
            if (d->crossed[border[next]] > 0) top = place_row(d, border[next], top);
            next++;
            continue;
        }
        feosm_index row = *--top;
        for (feosm_index k = d->start[row]; d->crossed[row] > 0; k++)
            if ((d->side[d->column[k]] ^ d->side[row]) == 1) top = place_row(d, d->column[k], top);
    }
}

/* Rearranges a piece into left, right and separator, each in its former order. */
static void sort_by_side(const dissection *d, feosm_index first, feosm_index count,
                         feosm_index *n_left, feosm_index *n_right)
{
    point *points = d->points + first, *spare = d->spare + first;
    feosm_index *placed = d->order + first + count, left = 0, right = 0;
    for (feosm_index i = 0; i < count; i++) {
        const feosm_index row = points[i].row;
        const uint8_t side = d->side[row];
        spare[right] = points[i];
        points[left] = points[i];
        left += side == LEFT;
        right += side == RIGHT;
        if (side == PLACED) *--placed = row;
    }
    memcpy(points + left, spare, (size_t)right * sizeof *points);
    *n_left = left;
    *n_right = right;
}

static void end_front(const dissection *d, feosm_index first, feosm_index end, int n_children)
{
    memset(d->border + first, 0, (size_t)(end - first) * sizeof *d->border);
    d->border[end - 1] = 1 + n_children;
}

static void dissect(const dissection *d, feosm_index first, feosm_index count, int level)
{
    if (count == 0) return;
    if (count <= LEAF) {
        for (feosm_index i = first; i < first + count; i++)
            d->order[i] = d->points[i].row;
        end_front(d, first, first + count, 0);
        return;
    }
    feosm_index n_left = 0, n_right = 0;
    cover_cut(d, first, bisect(d, first, count, level));
    sort_by_side(d, first, count, &n_left, &n_right);
    if (n_left + n_right == count) { /* a front needs a row, even between pieces that lie apart */
        d->order[first + count - 1] = d->points[first + count - 1].row;
        d->side[d->order[first + count - 1]] = PLACED;
        n_right--;
    }
    end_front(d, first + n_left + n_right, first + count, (n_left > 0) + (n_right > 0));
    if (count > FEOSM_PARALLEL_WORK) {
#pragma omp task
        dissect(d, first, n_left, level + 1);
    } else {
        dissect(d, first, n_left, level + 1);
    }
    dissect(d, first + n_left, n_right, level + 1);
}

static void dissect_all(void *context)
{
    const dissection *d = context;
    dissect(d, 0, d->n, 0);
}

feosm_status feosm_dissection_order(const feosm_matrix *pattern, const double *xyz,
                                    feosm_index *order, feosm_index *ends, feosm_error *err)
{
    const feosm_index n = pattern->n;
    dissection d = {
        .n = n, .start = pattern->start, .column = pattern->column, .border = ends, .order = order};
    d.points = FEOSM_NEW(point, n, err);
    d.spare = FEOSM_NEW(point, n, err);
    d.side = FEOSM_NEW(uint8_t, n, err);
    d.crossed = FEOSM_NEW(feosm_index, n, err);
    if (err->status) goto done;
    place_points(&d, xyz, n);
    feosm_tasks_run(dissect_all, &d, n > FEOSM_PARALLEL_WORK);
done:
    feosm_free(d.crossed);
    feosm_free(d.side);
    feosm_free(d.spare);
    feosm_free(d.points);
    return err->status;
}
