#include "fem/quadrature/adaptive.h"

#include "base/machine.h"
#include "formula/enclose.h"

#include <stdlib.h>
#include <string.h>

/* Where a jump crosses a box, its rule is off by about this share of what the bounds allow, with
 * either sign, so that such errors add as squares. Measured on discs and spheres. */
static const double CHANCE = 0.1;

/* The kinds of error: of a rule's degree, where the law is too steep for the bounds to vouch for
 * any rule, and where it jumps or kinks. Misfits add with their signs, where those are known, and
 * as squares; the others go by chance. */
enum { MISFIT, STEEPNESS, BREAKS, N_KINDS };

/* Each aim starts as a multiple of the tolerance, and yields as the square of the cuts made beyond
 * the free ones, which take some 10 microseconds each. A break at a point costs a few dozen cuts,
 * so it is met far better than asked; along a curve or a surface no count of them would do. */
static const struct {
    double start, free_cuts;
} AIMS[N_KINDS] = {[MISFIT] = {1, 30000}, [STEEPNESS] = {1, 30000}, [BREAKS] = {1e-3, 1000}};

/* A cut that tells nothing leaves both halves with the whole's doubt, and a clean one only one.
 * Smaller gains than this come from the skew of a box, and following them makes needles. */
static const double WORTH_A_CUT = 1.6;

/* Of the time: a few thousand roundings, and less than a pulse that a formula can spell. */
static const double SLIVER = 1e-12;

/* A box reaches the axis if its least radius is this share of its largest. */
static const double ON_AXIS = 1e-6;

/* Beside the whole, a box that holds at most this is dropped. */
static const double NOTHING = 1e-13;

/* A law is not resolved by an element where its peak exceeds its mean by this factor, unless that
 * is on a flank below the highest peak by as much. A Gaussian of radius half the element's size is
 * not, and one of twice its size is. */
static const double PEAKED = 2;

enum {
    RUN = 64,        /* neighbouring elements that are judged together while the law is smooth */
    PROBES = 3,      /* of those, the first, the largest and the last are sampled */
    PART_POINTS = 3, /* the fewest that integrate the basis of a cut tetrahedron */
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
    double excess;               /* the misfit with its sign; 0 in a run */
    double peak;
    double next;          /* the integral by the next rule; NaN until it is known */
    double rough, misfit; /* the error from what samples may miss, and from the rule's degree */
    bool broken;          /* the law may jump or kink in it */
    bool judged;
} leaf;

struct feosm_quadrature {
    feosm_support support;
    const feosm_law *law;
    double tolerance;
    size_t n_runs, n_leaves, leaf_room;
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
        r->low[k] = low[k] < r->low[k] ? low[k] : r->low[k];
        r->high[k] = high[k] > r->high[k] ? high[k] : r->high[k];
    }
    r->measure += measure;
    r->probes[PROBES - 1] = element;
    return measure;
}

/* From its first element on. */
static void complete_run(const feosm_support *support, feosm_index count, run *r)
{
    double largest = -1;
    for (feosm_index i = 0, element = r->probes[0]; i < count; i++) {
        if (i > 0) element = feosm_support_next(support, element);
        double measure = add_to_run(support, element, r);
        if (measure > largest) {
            r->probes[1] = element;
            largest = measure;
        }
    }
}

static feosm_status list_runs(feosm_quadrature *q, feosm_error *err)
{
    const feosm_support *support = &q->support;
    const feosm_index count = support->surface ? support->surface->count
                                               : support->model->regions[support->region].n_cells;
    const feosm_index n_runs = (count + RUN - 1) / RUN;
    q->runs = FEOSM_NEW(run, n_runs, err);
    if (!q->runs) return err->status;
    q->n_runs = (size_t)n_runs;
    for (feosm_index i = 0, element = -1; i < count; i++) {
        element = feosm_support_next(support, element);
        if (i % RUN == 0)
            q->runs[i / RUN] = (run){{element},
                                     {INFINITY, INFINITY, INFINITY},
                                     .high = {-INFINITY, -INFINITY, -INFINITY}};
    }
#pragma omp parallel for if (count > FEOSM_PARALLEL_WORK / 8)
    for (feosm_index r = 0; r < n_runs; r++)
        complete_run(support, r + 1 < n_runs ? RUN : count - r * RUN, &q->runs[r]);
    return FEOSM_OK;
}

feosm_status feosm_quadrature_create(const feosm_support *support, const feosm_law *law,
                                     double tolerance, feosm_quadrature **out, feosm_error *err)
{
    feosm_quadrature *q = *out = FEOSM_NEW(feosm_quadrature, 1, err);
    if (!q) return err->status;
    *q = (feosm_quadrature){.support = *support,
                            .law = law,
                            .tolerance = tolerance,
                            .report = {.from = NAN, .to = NAN}};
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

/* Gives the leaf its measure, and bounds on its positions and times. */
static void enclose(const feosm_quadrature *q, leaf *c, feosm_point *low, feosm_point *high)
{
    if (!c->run) {
        feosm_cube cube;
        feosm_support_cube(&q->support, c->element, c->cube, &cube);
        c->measure = feosm_subcell_measure(&c->box, &cube);
        feosm_subcell_hull(&c->box, &cube, low, high);
        return;
    }
    *low = (feosm_point){.t = c->box.from[FEOSM_TIME_AXIS]};
    *high = (feosm_point){.t = c->box.to[FEOSM_TIME_AXIS]};
    memcpy(low->x, c->run->low, sizeof low->x);
    memcpy(high->x, c->run->high, sizeof high->x);
    c->measure = c->run->measure * (high->t > low->t ? high->t - low->t : 1);
}

static feosm_moments integrate_with(const feosm_quadrature *q, feosm_subcell box, int points,
                                    const feosm_cube *cube)
{
    feosm_moments moments = {.law = q->law};
    box.points = points;
    feosm_subcell_integrate(&box, cube, &moments);
    return moments;
}

/* Compares the leaf's rule with the next one. */
static void sample_box(const feosm_quadrature *q, leaf *c)
{
    feosm_cube cube;
    feosm_support_cube(&q->support, c->element, c->cube, &cube);
    double own =
        isnan(c->next) ? integrate_with(q, c->box, c->box.points, &cube).integral : c->next;
    feosm_moments next = integrate_with(q, c->box, c->box.points + 1, &cube);
    c->excess = own - next.integral;
    c->misfit = fabs(c->excess);
    c->next = next.integral;
    c->size = next.size;
    c->peak = fmax(c->peak, next.peak);
}

/* Hulls leave out their faces, so 1/r is merely huge beside the axis. It is to count as singular,
 * since the weight 2 pi r makes it harmless. */
static feosm_enclosure enclose_law(const feosm_quadrature *q, feosm_point low,
                                   const feosm_point *high)
{
    feosm_enclosure range = feosm_law_enclose(q->law, &low, high);
    if (!q->support.model->axisymmetric || range.rough == 0 || low.x[0] > ON_AXIS * high->x[0])
        return range;
    low.x[0] = 0;
    feosm_enclosure closed = feosm_law_enclose(q->law, &low, high);
    return isinf(closed.high - closed.low) ? closed : range;
}

static feosm_enclosure enclose_box(const feosm_quadrature *q, const feosm_subcell *box,
                                   const feosm_cube *cube)
{
    feosm_point low, high;
    feosm_subcell_hull(box, cube, &low, &high);
    return enclose_law(q, low, &high);
}

/* The probes speak for a run, over which the law spans `width`. Their misfit counts for more if
 * they see less than their share of that. */
static void sample_run(const feosm_quadrature *q, leaf *c, double width)
{
    double seen = 0;
    feosm_cube cube;
    c->size = 0;
    for (int i = 0; i < PROBES; i++) {
        feosm_support_cube(&q->support, c->run->probes[i], 0, &cube);
        cube.piece = NULL;
        double own = integrate_with(q, c->box, c->box.points, &cube).integral;
        feosm_moments next = integrate_with(q, c->box, c->box.points + 1, &cube);
        double scale = c->measure / feosm_subcell_measure(&c->box, &cube);
        if (!isfinite(scale)) continue; /* on the axis */
        c->misfit = fmax(c->misfit, scale * fabs(own - next.integral));
        c->size += scale * next.size / PROBES;
        feosm_enclosure range = enclose_box(q, &c->box, &cube);
        seen = fmax(seen, range.high - range.low);
    }
    double share = width / pow(RUN, 1.0 / cube.dimension);
    if (seen < share)
        c->misfit =
            seen > 0 ? fmin(c->misfit * share / seen, c->measure * width) : c->measure * width;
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
    feosm_point low, high;
    enclose(q, c, &low, &high);
    feosm_enclosure range = enclose_law(q, low, &high);
    double width = range.high - range.low, least = fmax(0, fmax(range.low, -range.high));
    c->bound = c->measure * fmax(-range.low, range.high);
    c->size = c->measure * least;
    c->peak = least;
    c->rough = c->measure > 0 ? c->measure * range.rough : 0;
    c->misfit = c->excess = 0;
    c->broken =
        c->rough > 0 && feosm_law_walk(q->law, &(feosm_law_box){.low = &low, .high = &high}).breaks;
    c->judged = true;
    if (!(isinf(width) ? is_sliver(c) : 2 * range.rough < width)) return;
    if (c->run)
        sample_run(q, c, width);
    else
        sample_box(q, c);
    if (isinf(c->rough)) c->rough = c->size;
}

static leaf *add_leaf(feosm_quadrature *q, leaf c, feosm_error *err)
{
    if (feosm_reserve(&q->leaves, &q->leaf_room, q->n_leaves + 1, sizeof c, err)) return NULL;
    c.judged = false;
    c.next = NAN;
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

static void cut(const leaf *c, int axis, double place, feosm_subcell halves[2])
{
    halves[0] = halves[1] = c->box;
    halves[0].to[axis] = halves[1].from[axis] = place;
}

/* A moment just beside a break that the whole box meets at once, or NaN. Two such cuts leave the
 * break in a sliver, where its derivative finds it. */
static double beside_break(const feosm_quadrature *q, const leaf *c, const feosm_cube *cube)
{
    feosm_point low, high;
    feosm_subcell_hull(&c->box, cube, &low, &high);
    double moment = feosm_law_next_break(q->law, &low, &high, FEOSM_JUMPS_AND_KINKS);
    if (moment - 2 * SLIVER * moment > low.t) return moment - SLIVER * moment;
    return moment + 2 * SLIVER * moment < high.t ? moment + SLIVER * moment : NAN;
}

/* How much of the law's range in a box causes the leaf's error. */
static double doubt(const feosm_quadrature *q, const leaf *c, const feosm_subcell *box,
                    const feosm_cube *cube)
{
    feosm_enclosure range = enclose_box(q, box, cube);
    return c->rough > c->misfit ? range.rough : range.high - range.low;
}

/* Cuts where that gains most, by the bounds, or else along the longest axis. Returns false if
 * rounding forbids every cut. */
static bool cut_best(const feosm_quadrature *q, const leaf *c, feosm_subcell halves[2])
{
    feosm_cube cube;
    feosm_support_cube(&q->support, c->element, c->cube, &cube);
    double span = q->report.to - q->report.from,
           moment = c->broken && span > 0 ? beside_break(q, c, &cube) : NAN;
    if (!isnan(moment)) {
        cut(c, FEOSM_TIME_AXIS, moment, halves);
        return true;
    }
    double whole = doubt(q, c, &c->box, &cube), best = WORTH_A_CUT * whole, longest = 0;
    int chosen = -1, fallback = -1;
    for (int axis = 0; axis < FEOSM_AXES; axis++) {
        double place = cutting_place(c, axis);
        if (!(c->box.from[axis] < place && place < c->box.to[axis])) continue;
        cut(c, axis, place, halves);
        double first = doubt(q, c, &halves[0], &cube), second = doubt(q, c, &halves[1], &cube);
        /* Beside a singular line, the cut to make is one that frees a half of it. */
        double sum =
            isinf(first) != isinf(second) && isinf(whole) ? fmin(first, second) : first + second;
        if (sum < best) chosen = axis;
        best = fmin(best, sum);
        double length =
            (c->box.to[axis] - c->box.from[axis]) / (axis == FEOSM_TIME_AXIS ? span : 1);
        if (length > longest) fallback = axis;
        longest = fmax(longest, length);
    }
    if (chosen < 0) chosen = fallback;
    if (chosen >= 0) cut(c, chosen, cutting_place(c, chosen), halves);
    return chosen >= 0;
}

/* Returns whether it cut a box. */
static bool refine(feosm_quadrature *q, size_t i, feosm_error *err)
{
    leaf *c = &q->leaves[i];
    bool smooth = c->misfit > c->rough;
    if (smooth && c->box.points < (c->run ? PART_POINTS : FEOSM_MOST_POINTS)) {
        c->box.points++;
        c->judged = false;
        return false;
    }
    if (c->run) {
        scatter_run(q, i, err);
        return false;
    }
    feosm_subcell halves[2];
    c->box.points = c->box.points > PART_POINTS ? c->box.points - 1 : PART_POINTS;
    if (!cut_best(q, c, halves)) {
        c->rough = c->misfit = c->excess = 0;
        return false;
    }
    c->box = halves[0];
    c->next = NAN;
    c->judged = false;
    leaf *other = add_leaf(q, *c, err);
    if (other) other->box = halves[1];
    return true;
}

static void errors_of(const leaf *c, double errors[N_KINDS])
{
    errors[MISFIT] = c->broken ? 0 : c->misfit;
    errors[STEEPNESS] = c->broken ? 0 : c->rough;
    errors[BREAKS] = c->broken ? c->rough + c->misfit : 0;
}

typedef struct {
    double size, error[N_KINDS], worst[N_KINDS];
    size_t crossed; /* elements that a break crosses, and that are not cut yet */
} totals;

static totals add_up(const feosm_quadrature *q)
{
    totals sum = {0};
    double excess = 0, of_runs = 0;
    for (const leaf *c = q->leaves; c < q->leaves + q->n_leaves; c++) {
        double errors[N_KINDS];
        errors_of(c, errors);
        sum.size += c->size;
        excess += c->broken ? 0 : c->excess;
        of_runs += c->run ? errors[MISFIT] : 0;
        sum.crossed += c->broken && !c->run && c->box.points < PART_POINTS;
        for (int k = 0; k < N_KINDS; k++) {
            sum.error[k] += errors[k] * errors[k];
            sum.worst[k] = errors[k] > sum.worst[k] ? errors[k] : sum.worst[k];
        }
    }
    sum.error[MISFIT] = sqrt(sum.error[MISFIT]) + fabs(excess) + of_runs;
    for (int k = STEEPNESS; k < N_KINDS; k++)
        sum.error[k] = CHANCE * sqrt(sum.error[k]);
    return sum;
}

/* Gives the least error of each kind that is worth refining; NaN where the aim is met. Returns
 * whether any is not. */
static bool find_open(const totals *sum, double tolerance, size_t cuts, size_t crossed,
                      double least[N_KINDS])
{
    bool any = false;
    for (int k = 0; k < N_KINDS; k++) {
        double effort = (double)cuts / (AIMS[k].free_cuts + (double)crossed / 2);
        bool open = sum->error[k] > tolerance * sum->size * (AIMS[k].start + effort * effort);
        least[k] = open ? sum->worst[k] / ROUND : NAN;
        any = any || open;
    }
    return any;
}

static totals refine_to_tolerance(feosm_quadrature *q, feosm_error *err)
{
    for (size_t cuts = 0, crossed = 0;;) {
#pragma omp parallel for schedule(dynamic, 32) if (q->n_leaves > 256)
        for (size_t i = 0; i < q->n_leaves; i++)
            if (!q->leaves[i].judged) judge(q, &q->leaves[i]);
        totals sum = add_up(q);
        double least[N_KINDS], errors[N_KINDS];
        if (sum.crossed > crossed) crossed = sum.crossed;
        if (!find_open(&sum, q->tolerance, cuts, crossed, least) || cuts > MOST_CUTS + 4 * crossed)
            return sum;
        for (size_t i = q->n_leaves; i-- > 0;) {
            errors_of(&q->leaves[i], errors);
            bool open = false;
            for (int k = 0; k < N_KINDS; k++)
                open = open || errors[k] >= least[k];
            if (open) cuts += refine(q, i, err);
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
    const leaf *end = q->leaves + q->n_leaves, *highest = q->leaves;
    for (const leaf *c = q->leaves; c < end; c++)
        if (c->peak > highest->peak) highest = c;
    for (const leaf *first = q->leaves, *c = first; first < end; first = c) {
        double own = 0, measure = 0, peak = 0;
        for (; c < end && c->element == first->element; c++) {
            own += c->size;
            measure += c->measure;
            peak = fmax(peak, c->peak);
        }
        if (!first->run && own > 0 && peak * measure > PEAKED * own &&
            PEAKED * peak > highest->peak)
            q->report.unresolved += own / size;
    }
    feosm_cube cube;
    feosm_support_cube(&q->support, highest->element, highest->cube, &cube);
    q->report.peak_at = integrate_with(q, highest->box, highest->box.points, &cube).peak_at;
}

feosm_status feosm_quadrature_adapt(feosm_quadrature *quadrature, double from, double to,
                                    feosm_error *err)
{
    feosm_quadrature *q = quadrature;
    if (q->report.from == from && q->report.to == to) return FEOSM_OK;
    q->report = (feosm_quadrature_report){.from = from, .to = to, .peak_at.t = to};
    feosm_subcell whole = {{0, 0, 0, from}, {0, 0, 0, to}, FEOSM_FEWEST_POINTS};
    for (int k = 0; k < feosm_support_dimension(&q->support); k++)
        whole.to[k] = 1;
    q->n_leaves = 0;
    for (const run *r = q->runs; r < q->runs + q->n_runs && !err->status; r++)
        add_leaf(q, (leaf){.box = whole, .run = r, .element = r->probes[0]}, err);
    totals sum = err->status ? (totals){0} : refine_to_tolerance(q, err);
    if (err->status) {
        q->report.from = NAN;
        return err->status;
    }
    double error = sum.error[MISFIT] + sum.error[STEEPNESS] + sum.error[BREAKS];
    q->report.error = error > 0 ? error / sum.size : 0;
    if (q->n_leaves == 0) return FEOSM_OK;
    qsort(q->leaves, q->n_leaves, sizeof *q->leaves, compare_leaves);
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
