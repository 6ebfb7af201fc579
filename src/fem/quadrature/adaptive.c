#include "fem/quadrature/adaptive.h"

#include <stdlib.h>
#include <string.h>

/* A quarter of the 1e-6 that the manual states, for estimates that come out low. */
static const double TOLERANCE = 2.5e-7;

/* Where a jump crosses a box, its rule is off by about this share of what the bounds allow, with
 * either sign, so that such errors add as squares. Measured on discs and spheres. */
static const double CHANCE = 0.1;

/* Beside the whole, a box that holds at most this is dropped. */
static const double NOTHING = 1e-13;

/* A law is not resolved by an element where its peak exceeds its mean by this factor. A Gaussian
 * of radius half the element's size does so; a law that is linear in it does not, in 1D. */
static const double PEAKED = 2;

enum {
    RUN = 64,         /* neighbouring elements that are judged together while the law is smooth */
    PROBES = 3,       /* of those, the first, the largest and the last are sampled */
    PART_POINTS = 3,  /* the fewest that integrate the basis of a cut tetrahedron */
    FREE_CUTS = 1000, /* about 10 ms; beyond them, the aim for jumps yields as their square */
    MOST_CUTS = 1 << 18,
    ROUND = 16 /* each round refines the boxes within this factor of the worst */
};

typedef struct {
    feosm_index probes[PROBES];
    double low[3], high[3], measure;
} run;

/* A box in a cube, or the same whole box in each element of a run. */
typedef struct {
    feosm_subcell box;
    const run *run; /* or NULL */
    feosm_index element;
    int cube;
    double measure, size, bound; /* bound is the most that size can be */
    double peak, peak_time;
    double rough, misfit; /* the error from what samples may miss, and from the rule's degree */
    bool sampled, judged;
} leaf;

struct feosm_quadrature {
    feosm_support support;
    const feosm_law *law;
    size_t n_runs, n_leaves, run_room, leaf_room;
    run *runs;
    leaf *leaves; /* by rising element, once adapted */
    feosm_quadrature_report report;
};

static feosm_index last_element(const leaf *c)
{
    return c->run ? c->run->probes[PROBES - 1] : c->element;
}

static double add_to_run(const feosm_support *support, feosm_index element, run *r)
{
    const feosm_subcell whole = FEOSM_WHOLE_CUBE;
    feosm_cube cube;
    feosm_support_cube(support, element, 0, &cube);
    cube.piece = NULL;
    double low[3], high[3], measure = feosm_subcell_measure(&whole, &cube);
    feosm_cube_hull(&cube, whole.from, whole.to, low, high);
    for (int k = 0; k < 3; k++) {
        r->low[k] = fmin(r->low[k], low[k]);
        r->high[k] = fmax(r->high[k], high[k]);
    }
    r->measure += measure;
    r->probes[PROBES - 1] = element;
    return measure;
}

static feosm_status list_runs(feosm_quadrature *q, feosm_error *err)
{
    const feosm_support *support = &q->support;
    feosm_index left = support->surface ? support->surface->count
                                        : support->model->regions[support->region].n_cells;
    for (feosm_index element = -1; left > 0;) {
        if (feosm_reserve(&q->runs, &q->run_room, q->n_runs + 1, sizeof *q->runs, err)) break;
        run *r = &q->runs[q->n_runs++];
        *r =
            (run){.low = {INFINITY, INFINITY, INFINITY}, .high = {-INFINITY, -INFINITY, -INFINITY}};
        double largest = -1;
        for (int i = 0; i < RUN && left > 0; i++, left--) {
            element = feosm_support_next(support, element);
            double measure = add_to_run(support, element, r);
            if (i == 0) r->probes[0] = element;
            if (measure > largest) r->probes[1] = element;
            largest = fmax(largest, measure);
        }
    }
    return err->status;
}

feosm_status feosm_quadrature_create(const feosm_support *support, const feosm_law *law,
                                     feosm_quadrature **out, feosm_error *err)
{
    feosm_quadrature *q = *out = FEOSM_NEW(feosm_quadrature, 1, err);
    if (!q) return err->status;
    *q = (feosm_quadrature){.support = *support, .law = law, .report = {.from = NAN, .to = NAN}};
    if (list_runs(q, err)) {
        feosm_quadrature_destroy(q);
        *out = NULL;
    }
    return err->status;
}

void feosm_quadrature_destroy(feosm_quadrature *quadrature)
{
    if (!quadrature) return;
    feosm_free(quadrature->runs);
    feosm_free(quadrature->leaves);
    feosm_free(quadrature);
}

const feosm_quadrature_report *feosm_quadrature_result(const feosm_quadrature *quadrature)
{
    return &quadrature->report;
}

static feosm_enclosure enclose(const feosm_quadrature *q, leaf *c)
{
    if (!c->run) {
        feosm_cube cube;
        feosm_support_cube(&q->support, c->element, c->cube, &cube);
        c->measure = feosm_subcell_measure(&c->box, &cube);
        return feosm_subcell_enclose(&c->box, &cube, q->law);
    }
    feosm_point low = {.t = c->box.from[FEOSM_TIME_AXIS]}, high = {.t = c->box.to[FEOSM_TIME_AXIS]};
    memcpy(low.x, c->run->low, sizeof low.x);
    memcpy(high.x, c->run->high, sizeof high.x);
    c->measure = c->run->measure * (high.t > low.t ? high.t - low.t : 1);
    return feosm_law_enclose(q->law, &low, &high);
}

/* Compares the leaf's rule with the next one. */
static void sample(const feosm_quadrature *q, leaf *c)
{
    int count = c->run ? PROBES : 1;
    c->size = 0;
    for (int i = 0; i < count; i++) {
        feosm_cube cube;
        feosm_support_cube(&q->support, c->run ? c->run->probes[i] : c->element, c->cube, &cube);
        feosm_subcell finer = c->box;
        finer.points++;
        feosm_moments own = {.law = q->law}, better = own;
        feosm_subcell_integrate(&c->box, &cube, &own);
        feosm_subcell_integrate(&finer, &cube, &better);
        double scale = c->run ? c->measure / feosm_subcell_measure(&c->box, &cube) : 1;
        c->misfit = fmax(c->misfit, scale * fabs(own.integral - better.integral));
        c->size += scale * better.size / count;
        if (better.peak > c->peak) c->peak_time = better.peak_at.t;
        c->peak = fmax(c->peak, better.peak);
    }
}

/* Bounds can be infinite at a singularity that has an integral. Once the box is a sliver of its
 * element, it is judged by its samples alone. */
static bool is_sliver(const leaf *c)
{
    double share = 1;
    for (int k = 0; k < 3; k++)
        share *= c->box.to[k] > 0 ? c->box.to[k] - c->box.from[k] : 1;
    return share < 1e-3;
}

static void judge(const feosm_quadrature *q, leaf *c)
{
    feosm_enclosure range = enclose(q, c);
    double width = range.high - range.low, least = fmax(0, fmax(range.low, -range.high));
    c->bound = c->measure * fmax(-range.low, range.high);
    c->size = c->measure * least;
    c->peak = least;
    c->peak_time = (c->box.from[FEOSM_TIME_AXIS] + c->box.to[FEOSM_TIME_AXIS]) / 2;
    c->rough = c->measure > 0 ? c->measure * range.rough : 0;
    c->misfit = 0;
    c->sampled = isinf(width) ? is_sliver(c) : 2 * range.rough < width;
    c->judged = true;
    if (c->sampled)
        sample(q, c);
    else if (c->measure > 0)
        c->rough = c->measure * width;
    if (c->sampled && isinf(c->rough)) c->rough = c->size;
}

static leaf *add_leaf(feosm_quadrature *q, leaf c, feosm_error *err)
{
    if (feosm_reserve(&q->leaves, &q->leaf_room, q->n_leaves + 1, sizeof c, err)) return NULL;
    c.judged = false;
    q->leaves[q->n_leaves] = c;
    return &q->leaves[q->n_leaves++];
}

/* Puts each cube of a run in its place. */
static void scatter_run(feosm_quadrature *q, size_t i, feosm_error *err)
{
    leaf c = q->leaves[i];
    feosm_index last = last_element(&c);
    q->leaves[i] = q->leaves[--q->n_leaves];
    for (c.run = NULL; !err->status; c.element = feosm_support_next(&q->support, c.element)) {
        for (c.cube = 0; c.cube < feosm_support_cubes(&q->support, c.element); c.cube++)
            add_leaf(q, c, err);
        if (c.element == last) break;
    }
}

/* A place near the middle that differs from leaf to leaf. Elements of a regular mesh, which a plane
 * cuts all alike, would else all err to the same side. */
static double cutting_place(const leaf *c, int axis)
{
    const double golden = 0.6180339887498949;
    double seed = golden * c->element;
    for (int k = 0; k < 3; k++)
        seed += 1009 * (k + golden) * (c->box.from[k] + golden * c->box.to[k]);
    double share = 0.35 + 0.3 * (seed - floor(seed));
    return c->box.from[axis] + share * (c->box.to[axis] - c->box.from[axis]);
}

static void cut(const leaf *c, int axis, feosm_subcell halves[2])
{
    halves[0] = halves[1] = c->box;
    halves[0].to[axis] = halves[1].from[axis] = cutting_place(c, axis);
}

/* The axis whose cut gains most, by the bounds, or else the longest; -1 if rounding forbids all. */
static int choose_axis(const feosm_quadrature *q, const leaf *c)
{
    feosm_cube cube;
    feosm_support_cube(&q->support, c->element, c->cube, &cube);
    feosm_enclosure whole = feosm_subcell_enclose(&c->box, &cube, q->law);
    bool by_rough = c->sampled && c->rough > c->misfit;
    double best = 1.6 * (by_rough ? whole.rough : whole.high - whole.low), longest = 0;
    int chosen = -1, fallback = -1;
    for (int axis = 0; axis < FEOSM_AXES; axis++) {
        feosm_subcell halves[2];
        cut(c, axis, halves);
        double place = halves[0].to[axis], sum = 0;
        if (axis < FEOSM_TIME_AXIS && axis >= cube.dimension) continue;
        if (!(c->box.from[axis] < place && place < c->box.to[axis])) continue;
        for (int k = 0; k < 2; k++) {
            feosm_enclosure half = feosm_subcell_enclose(&halves[k], &cube, q->law);
            sum += by_rough ? half.rough : half.high - half.low;
        }
        if (sum < best) chosen = axis;
        best = fmin(best, sum);
        double length = c->box.to[axis] - c->box.from[axis];
        if (axis == FEOSM_TIME_AXIS) length /= q->report.to - q->report.from;
        if (length > longest) fallback = axis;
        longest = fmax(longest, length);
    }
    return chosen >= 0 ? chosen : fallback;
}

/* Returns whether it cut a box. */
static bool refine(feosm_quadrature *q, size_t i, feosm_error *err)
{
    leaf *c = &q->leaves[i];
    bool smooth = c->misfit > c->rough;
    if (smooth && c->box.points < FEOSM_MOST_POINTS) {
        c->box.points++;
        c->judged = false;
        return false;
    }
    if (c->run) {
        scatter_run(q, i, err);
        return false;
    }
    int axis = choose_axis(q, c);
    if (axis < 0) {
        c->rough = c->misfit = 0;
        return false;
    }
    feosm_subcell halves[2];
    c->box.points = c->box.points > PART_POINTS ? c->box.points - 1 : PART_POINTS;
    cut(c, axis, halves);
    c->box = halves[0];
    c->judged = false;
    leaf *other = add_leaf(q, *c, err);
    if (other) other->box = halves[1];
    return true;
}

/* The errors of sampled leaves may all have one sign; those of the others go by chance. */
typedef struct {
    double size;
    double error[2], worst[2]; /* by `sampled` */
    size_t n_elements;         /* whole ones among the latter */
} totals;

static double error_of(const leaf *c)
{
    return c->rough + c->misfit;
}

static totals add_up(const feosm_quadrature *q)
{
    totals sum = {0};
    for (const leaf *c = q->leaves; c < q->leaves + q->n_leaves; c++) {
        double error = error_of(c);
        sum.size += c->size;
        sum.error[c->sampled] += c->sampled ? error : error * error;
        sum.worst[c->sampled] = fmax(sum.worst[c->sampled], error);
        sum.n_elements += !c->sampled && !c->run && error > 0 && c->box.points < PART_POINTS;
    }
    sum.error[0] = CHANCE * sqrt(sum.error[0]);
    return sum;
}

static totals refine_to_tolerance(feosm_quadrature *q, feosm_error *err)
{
    size_t cuts = 0, crossed = 0;
    for (;;) {
#pragma omp parallel for schedule(dynamic, 32) if (q->n_leaves > 256)
        for (size_t i = 0; i < q->n_leaves; i++)
            if (!q->leaves[i].judged) judge(q, &q->leaves[i]);
        totals sum = add_up(q);
        if (sum.n_elements > crossed) crossed = sum.n_elements;
        double effort = (double)cuts / (FREE_CUTS + (double)crossed / 2);
        double aim[2] = {TOLERANCE * sum.size * (1 + effort * effort), TOLERANCE * sum.size};
        bool open[2] = {sum.error[0] > aim[0], sum.error[1] > aim[1]};
        if ((!open[0] && !open[1]) || cuts > MOST_CUTS + 4 * crossed) return sum;
        double least = fmax(open[0] ? sum.worst[0] : 0, open[1] ? sum.worst[1] : 0) / ROUND;
        for (size_t i = q->n_leaves; i-- > 0;) {
            const leaf *c = &q->leaves[i];
            if (open[c->sampled] && error_of(c) >= least) cuts += refine(q, i, err);
            if (err->status) return sum;
        }
    }
}

static int compare_leaves(const void *left, const void *right)
{
    const leaf *a = left, *b = right;
    if (a->element != b->element) return a->element < b->element ? -1 : 1;
    if (a->cube != b->cube) return a->cube - b->cube;
    for (int k = 0; k < FEOSM_AXES; k++)
        if (a->box.from[k] != b->box.from[k]) return a->box.from[k] < b->box.from[k] ? -1 : 1;
    return 0;
}

static void find_peaks(feosm_quadrature *q, double size)
{
    const leaf *end = q->leaves + q->n_leaves, *highest = NULL;
    q->report.unresolved = 0;
    for (const leaf *first = q->leaves, *c = first; first < end; first = c) {
        double own = 0, measure = 0;
        const leaf *top = first;
        for (; c < end && c->element == first->element; c++) {
            own += c->size;
            measure += c->measure;
            if (c->peak > top->peak) top = c;
        }
        bool peaked = !first->run && own > 0 && top->peak * measure > PEAKED * own;
        if (peaked) q->report.unresolved += own / size;
        if ((peaked || q->report.to > q->report.from) && (!highest || top->peak > highest->peak))
            highest = top;
    }
    if (!highest) return;
    feosm_cube cube;
    feosm_moments moments = {.law = q->law};
    feosm_support_cube(&q->support, highest->element, highest->cube, &cube);
    feosm_subcell_integrate(&highest->box, &cube, &moments);
    q->report.peak_at = moments.peak_at;
}

feosm_status feosm_quadrature_adapt(feosm_quadrature *quadrature, double from, double to,
                                    feosm_error *err)
{
    feosm_quadrature *q = quadrature;
    if (q->report.from == from && q->report.to == to) return FEOSM_OK;
    q->report = (feosm_quadrature_report){.from = from, .to = to, .peak_at.t = to};
    feosm_subcell whole = {{0, 0, 0, from}, {0, 0, 0, to}, FEOSM_FEWEST_POINTS};
    for (int k = 0; k < q->support.model->mesh->dimension - (q->support.surface != NULL); k++)
        whole.to[k] = 1;
    q->n_leaves = 0;
    for (const run *r = q->runs; r < q->runs + q->n_runs && !err->status; r++)
        add_leaf(q, (leaf){.box = whole, .run = r, .element = r->probes[0]}, err);
    totals sum = err->status ? (totals){0} : refine_to_tolerance(q, err);
    if (err->status) {
        q->report.from = NAN;
        return err->status;
    }
    double error = sum.error[0] + sum.error[1];
    q->report.error = error > 0 ? error / sum.size : 0;
    if (q->n_leaves > 0) qsort(q->leaves, q->n_leaves, sizeof *q->leaves, compare_leaves);
    find_peaks(q, sum.size);
    size_t kept = 0;
    for (size_t i = 0; i < q->n_leaves; i++)
        if (!(q->leaves[i].bound < NOTHING * sum.size)) q->leaves[kept++] = q->leaves[i];
    q->n_leaves = kept;
    return FEOSM_OK;
}

/* Nodal values times each node's measure, shifted so that their sum is the integral. With these
 * weights a field that is linear in space stays exact beside terms that are lumped. */
static void add_lumped(const feosm_subcell *box, const feosm_cube *cube, feosm_moments *moments)
{
    double shares[FEOSM_MAX_CELL_CORNERS] = {0}, values[FEOSM_MAX_CELL_CORNERS];
    double *vector = moments->vector, excess = moments->integral;
    moments->vector = NULL;
    feosm_subcell_integrate(box, cube, moments);
    moments->vector = vector;
    excess -= moments->integral;
    feosm_moments plain = {.vector = shares};
    feosm_subcell_integrate(&FEOSM_WHOLE_CUBE, cube, &plain);
    feosm_subcell_sample_nodes(box, cube, moments->law, moments->along, values);
    int n = feosm_shapes[cube->element.shape].n_nodes;
    for (int a = 0; a < n; a++)
        excess += shares[a] * values[a];
    for (int a = 0; a < n && plain.integral > 0; a++)
        vector[a] += shares[a] * (values[a] - excess / plain.integral);
}

static void add_cube(const feosm_quadrature *q, const leaf *c, feosm_index element, int which,
                     bool lumped, feosm_moments *moments)
{
    feosm_cube cube;
    feosm_support_cube(&q->support, element, which, &cube);
    bool mild = c->rough == 0 && c->box.points <= PART_POINTS;
    if (lumped && mild && feosm_subcell_is_whole(&c->box, &cube))
        add_lumped(&c->box, &cube, moments);
    else
        feosm_subcell_integrate(&c->box, &cube, moments);
    if (moments->along && c->rough > 0) feosm_subcell_add_jumps(&c->box, &cube, moments);
}

void feosm_quadrature_integrate(const feosm_quadrature *quadrature, feosm_index element,
                                bool lumped, feosm_moments *moments)
{
    const feosm_quadrature *q = quadrature;
    size_t first = 0;
    for (size_t end = q->n_leaves; first < end;) {
        size_t middle = (first + end) / 2;
        if (last_element(&q->leaves[middle]) < element)
            first = middle + 1;
        else
            end = middle;
    }
    moments->law = q->law;
    for (size_t i = first; i < q->n_leaves && q->leaves[i].element <= element; i++) {
        const leaf *c = &q->leaves[i];
        int end = c->run ? feosm_support_cubes(&q->support, element) : c->cube + 1;
        for (int which = c->cube; which < end; which++)
            add_cube(q, c, element, which, lumped, moments);
    }
}
