#include "fem/loads/mass.h"

/* ---- The runs ---- */

static void list_blocks(const feosm_part *part, const feosm_nodal_weights *nodal,
                        const feosm_support *support, feosm_element_runs *runs)
{
    for (const feosm_block *b = part->blocks; b < part->blocks + part->n_blocks; b++)
        if (b->region == nodal->owner)
            runs->runs[runs->count++] =
                (feosm_element_run){(feosm_index)(b->cells - nodal->elements),
                                    b->count,
                                    b->n_nodes,
                                    runs->members + (b->nodes - nodal->element_nodes),
                                    feosm_whole_rule_of(support->rules, b->shape, 2),
                                    b->keeps != FEOSM_KEEPS_ALL,
                                    b->colour < part->n_colours ? b->colour : -1};
}

static int count_nodes(const feosm_nodal_weights *nodal, const feosm_support *support,
                       feosm_index e)
{
    return feosm_shapes[feosm_support_shape(support, nodal->elements[e])].n_nodes;
}

static void list_facets(const feosm_nodal_weights *nodal, const feosm_support *support,
                        feosm_element_runs *runs)
{
    const feosm_index *members = runs->members;
    for (feosm_index e = 0; e < nodal->n_elements; e++) {
        const int n = count_nodes(nodal, support, e);
        if (e == 0 || n != runs->runs[runs->count - 1].n_nodes)
            runs->runs[runs->count++] = (feosm_element_run){e, 0, n, members, .colour = -1};
        runs->runs[runs->count - 1].count++;
        members += n;
    }
}

feosm_status feosm_element_runs_list(const feosm_part *part, const feosm_nodal_weights *nodal,
                                     const feosm_support *support, feosm_element_runs *runs,
                                     feosm_error *err)
{
    size_t n_members = 0;
    for (feosm_index e = 0; e < nodal->n_elements; e++)
        n_members += (size_t)count_nodes(nodal, support, e);
    const feosm_index most =
        support->surface || nodal->n_elements < part->n_blocks ? nodal->n_elements : part->n_blocks;
    *runs = (feosm_element_runs){.runs = FEOSM_NEW(feosm_element_run, most, err),
                                 .members = FEOSM_UNSET(feosm_index, n_members, err)};
    feosm_index *position = FEOSM_UNSET(feosm_index, part->n, err);
    if (err->status) goto done;
    for (feosm_index i = 0; i < nodal->count; i++)
        position[nodal->nodes[i]] = i;
    for (size_t i = 0; i < n_members; i++)
        runs->members[i] = position[nodal->element_nodes[i]];
    if (support->surface)
        list_facets(nodal, support, runs);
    else
        list_blocks(part, nodal, support, runs);
done:
    feosm_free(position);
    return err->status;
}

void feosm_element_runs_release(feosm_element_runs *runs)
{
    feosm_free(runs->runs);
    feosm_free(runs->members);
    *runs = (feosm_element_runs){0};
}

/* ---- Their matrices ---- */

feosm_status feosm_mass_create(const feosm_element_runs *runs, feosm_index n_nodes, bool uniform,
                               feosm_mass *mass, feosm_error *err)
{
    *mass = (feosm_mass){runs, uniform, FEOSM_NEW(double *, runs->count, err),
                         FEOSM_NEW(double, n_nodes, err)};
    for (int r = 0; r < runs->count && !err->status; r++) {
        const size_t count = (size_t)runs->runs[r].count * feosm_mass_size(mass, &runs->runs[r]);
        mass->kept[r] = FEOSM_NEW(double, count + LANES, err); /* kernels read past the end */
    }
    return err->status;
}

void feosm_mass_release(feosm_mass *mass)
{
    for (int r = 0; mass->kept && r < mass->runs->count; r++)
        feosm_free(mass->kept[r]);
    feosm_free(mass->kept);
    feosm_free(mass->diagonal);
    *mass = (feosm_mass){0};
}

typedef struct {
    const feosm_mass *mass;
    double factor;
    const double *values;
    double *sum;
    const feosm_index *rows;
    feosm_matrix *matrix;
} job;

/* Calls `task` on each run, in threads that never share a node. */
static void for_each_run(const job *work, void (*task)(const job *work, int run))
{
    const feosm_element_runs *all = work->mass->runs;
    for (int first = 0, end = 1; first < all->count; first = end++) {
        const int colour = all->runs[first].colour;
        while (colour >= 0 && end < all->count && all->runs[end].colour == colour)
            end++;
        if (end - first == 1) {
            task(work, first);
            continue;
        }
#pragma omp parallel for schedule(dynamic)
        for (int r = first; r < end; r++)
            task(work, r);
    }
}

/* Each lane is a cell, and those past the run's end repeat its last. */
KERNEL void apply_at_points(const feosm_element_run *run, int n, const double *kept,
                            const job *work)
{
    const int n_points = feosm_whole_count(run->rule);
    double N[FEOSM_BATCH * FEOSM_MAX_NODES];
    feosm_whole_basis(run->rule, N);
    for (feosm_index first = 0; first < run->count; first += LANES) {
        const feosm_index *members[LANES];
        const double *own[LANES];
        UNROLLED (int k = 0; k < LANES; k++) {
            const size_t e = (size_t)(first + k < run->count ? first + k : run->count - 1);
            members[k] = run->members + e * n;
            own[k] = kept + e * n_points;
        }
        lanes values[FEOSM_MAX_NODES], amounts[FEOSM_BATCH], product[FEOSM_MAX_NODES];
        gather_lanes(members, n, work->values, values);
        load_lanes(own, 0, n_points, amounts);
        WHOLLY_UNROLLED (int a = 0; a < n; a++)
            product[a] = (lanes){0};
        for (int q = 0; q < n_points; q++) {
            lanes parts[3] = {0};
            WHOLLY_UNROLLED (int a = 0; a < n; a++)
                parts[a % 3] += N[q * n + a] * values[a];
            amounts[q] *= work->factor * (parts[0] + parts[1] + parts[2]);
        }
        for (int q = 0; q < n_points; q++)
            WHOLLY_UNROLLED (int a = 0; a < n; a++)
                product[a] += N[q * n + a] * amounts[q];
        for (int k = 0; k < LANES && first + k < run->count; k++)
            UNROLLED (int a = 0; a < n; a++)
                work->sum[members[k][a]] += product[a][k];
    }
}

/* Fills W values for a straight simplex of n corners and of measure 1. Its entries are whole
 * multiples of 1/180 in a triangle, and of 1/420 in a tetrahedron. */
KERNEL void multiply_straight(int n, const double *values, double *product)
{
    static const int OPPOSITE[6] = {4, 3, 5, 1, 0, 2}; /* edges, in a tetrahedron */
    const double *middles = values + n, unit = n == 3 ? 1.0 / 180 : 1.0 / 420;
    double of_corners = 0, of_middles = 0, beside[4] = {0};
    UNROLLED (int i = 0; i < n; i++)
        of_corners += values[i];
    UNROLLED (int e = 0; e < n * (n - 1) / 2; e++) {
        of_middles += middles[e];
        beside[FEOSM_EDGE_ENDS[e][0]] += middles[e];
        beside[FEOSM_EDGE_ENDS[e][1]] += middles[e];
    }
    UNROLLED (int i = 0; i < n; i++)
        product[i] = unit * (n == 3 ? 7 * values[i] - of_corners - 4 * of_middles + 4 * beside[i]
                                    : 5 * values[i] + of_corners - 6 * of_middles + 2 * beside[i]);
    UNROLLED (int e = 0; e < n * (n - 1) / 2; e++) {
        const double ends = values[FEOSM_EDGE_ENDS[e][0]] + values[FEOSM_EDGE_ENDS[e][1]];
        product[n + e] = unit * (16 * (of_middles + middles[e]) +
                                 (n == 3 ? 4 * ends - 4 * of_corners
                                         : 2 * ends - 6 * of_corners - 8 * middles[OPPOSITE[e]]));
    }
}

/* Twice as fast as by points, the first of which has the same share of each cell. */
KERNEL void apply_straight(const feosm_element_run *run, int n, const double *kept, const job *work)
{
    const int n_points = feosm_whole_count(run->rule), n_nodes = n * (n + 1) / 2;
    const feosm_index *members = run->members;
    double factor = 0;
    for (int q = 0; q < n_points; q++)
        factor += work->factor * (kept[q] / kept[0]);
    for (feosm_index e = 0; e < run->count; e++, members += n_nodes, kept += n_points) {
        double values[10], product[10];
        UNROLLED (int a = 0; a < n_nodes; a++)
            values[a] = work->values[members[a]];
        multiply_straight(n, values, product);
        UNROLLED (int a = 0; a < n_nodes; a++)
            work->sum[members[a]] += factor * kept[0] * product[a];
    }
}

KERNEL void apply_entries(const feosm_element_run *run, int n, const double *entries,
                          const job *work)
{
    const feosm_index *members = run->members;
    for (feosm_index e = 0; e < run->count; e++, members += n) {
        double values[FEOSM_MAX_NODES], product[FEOSM_MAX_NODES];
        UNROLLED (int a = 0; a < n; a++, entries += a) {
            values[a] = work->values[members[a]];
            double sum = entries[a] * values[a];
            UNROLLED (int b = 0; b < a; b++) {
                sum += entries[b] * values[b];
                product[b] += entries[b] * values[a];
            }
            product[a] = sum;
        }
        UNROLLED (int a = 0; a < n; a++)
            work->sum[members[a]] += work->factor * product[a];
    }
}

FEOSM_VECTORISED_WIDE
static void apply_run(const job *work, int r)
{
    const feosm_element_run *run = &work->mass->runs->runs[r];
    const double *kept = work->mass->kept[r];
    if (!feosm_mass_keeps_points(work->mass, run))
        FOR_NODE_COUNT(apply_entries, run, kept, work);
    else if (run->straight && run->n_nodes == 6)
        apply_straight(run, 3, kept, work);
    else if (run->straight)
        apply_straight(run, 4, kept, work);
    else if (run->n_nodes == 9)
        apply_at_points(run, 9, kept, work);
    else if (run->n_nodes == 27)
        apply_at_points(run, 27, kept, work);
    else
        FOR_NODE_COUNT(apply_at_points, run, kept, work);
}

void feosm_mass_apply(const feosm_mass *mass, double factor, const double *values, double *sum)
{
    for_each_run(&(job){mass, factor, values, .sum = sum}, apply_run);
}

static void add_diagonal(const job *work, int r)
{
    const feosm_element_run *run = &work->mass->runs->runs[r];
    const feosm_index *members = run->members;
    const int n = run->n_nodes, size = feosm_mass_size(work->mass, run);
    const bool at_points = feosm_mass_keeps_points(work->mass, run);
    double N[FEOSM_BATCH * FEOSM_MAX_NODES];
    if (at_points) feosm_whole_basis(run->rule, N);
    for (const double *kept = work->mass->kept[r]; members < run->members + run->count * n;
         kept += size)
        for (int a = 0; a < n; a++) {
            double entry = at_points ? 0 : kept[a * (a + 3) / 2];
            for (int q = 0; at_points && q < size; q++)
                entry += kept[q] * N[q * n + a] * N[q * n + a];
            work->sum[*members++] += entry;
        }
}

void feosm_mass_finish(const feosm_mass *mass)
{
    for_each_run(&(job){mass, .sum = mass->diagonal}, add_diagonal);
}

/* Returns those that an element keeps, or else the room, filled. */
static const double *entries_of(const feosm_mass *mass, int r, feosm_index e, double *room)
{
    const feosm_element_run *run = &mass->runs->runs[r];
    const size_t size = (size_t)feosm_mass_size(mass, run);
    const double *kept = mass->kept[r] + (size_t)e * size;
    if (!feosm_mass_keeps_points(mass, run)) return kept;
    double amounts[FEOSM_BATCH] = {0};
    memcpy(amounts, kept, size * sizeof *kept);
    memset(room, 0, (size_t)(run->n_nodes * (run->n_nodes + 1) / 2) * sizeof *room);
    feosm_whole_distribute(run->rule, amounts, NULL, room);
    return room;
}

static void assemble_run(const job *work, int r)
{
    const feosm_element_run *run = &work->mass->runs->runs[r];
    const feosm_index *members = run->members;
    feosm_matrix *matrix = work->matrix;
    for (feosm_index e = 0; e < run->count; e++, members += run->n_nodes) {
        double room[FEOSM_MAX_PAIRS + FEOSM_MAX_NODES];
        const double *entries = entries_of(work->mass, r, e, room);
        for (int a = 0; a < run->n_nodes; a++)
            for (int b = 0; b <= a; b++, entries++) {
                const feosm_index i = work->rows[members[a]], j = work->rows[members[b]];
                if (i >= matrix->n || j >= matrix->n) continue;
                const double entry =
                    *entries * (work->values[members[a]] * work->values[members[b]]);
                matrix->value[feosm_matrix_find(matrix, i, j)] += entry;
                if (a != b) matrix->value[feosm_matrix_find(matrix, j, i)] += entry;
            }
    }
}

void feosm_mass_assemble(const feosm_mass *mass, const double *scale, const feosm_index *rows,
                         feosm_matrix *matrix)
{
    for_each_run(&(job){mass, .values = scale, .rows = rows, .matrix = matrix}, assemble_run);
}
