/* Where the surfaces are smooth, the voxels misplace them, which no finer grid on the same
 * staircase would show. So the image is compared with its own even and odd voxels, as two coarser
 * scans of the same specimen. Where the staircase is the real surface, the solver has bounded what
 * splitting each voxel would change. */
#include "study/accuracy/image.h"

#include "study/accuracy/report.h"
#include "study/homogenization/tensor.h"
#include "study/image/cell.h"
#include "study/results/results.h"
#include "study/scan/properties.h"

#include <string.h>

/* The conductivities along the axes are then right to about 1e-8. */
static const double ROUGH_TOLERANCE = 1e-4;
/* On the error that the rate of convergence predicts, and the limits of the whole factor. The least
 * is the usual one for two grids; 2 missed a sphere. The part `coverage` of bench/images checks
 * them. */
static const double SAFETY = 1.5, LEAST_FACTOR = 3, MOST_FACTOR = 10;
static const double SAFETY_OF_A_BOUND = 1.1;
/* On stretched voxels the staircase's normals are biased at any resolution. A disc's conductivity
 * is then off by up to this share for each unit by which their aspect ratio exceeds 1. */
static const double BIAS_OF_STRETCHING = 0.012;

typedef struct {
    feosm_workspace *workspace;
    feosm_run *run;
    feosm_run *others[FEOSM_RESOLUTIONS]; /* NULL where not solved */
} comparison;

static feosm_status solve_other(comparison *c, feosm_resolution resolution, feosm_error *err)
{
    feosm_options quiet = c->workspace->messages.options;
    feosm_tell(&quiet, FEOSM_PROGRESS, "%s: estimating the error", c->run->name);
    quiet.message = NULL;
    const feosm_image_task task = {
        &c->workspace->mesh_cache->scan, c->workspace->setup, &quiet, NULL, "",
        .tolerance = ROUGH_TOLERANCE};
    feosm_run *other = c->others[resolution] = feosm_run_create_like(c->run, err);
    if (feosm_ranks_agree(quiet.ranks, err) ||
        feosm_image_cell_solve(&task, resolution, other, err))
        return err->status;
    return other->converged ? FEOSM_OK : FEOSM_BAD_INPUT(err, "%s", other->failure);
}

static double trace_of(const feosm_run *run)
{
    const feosm_result_table *table = feosm_run_table_of(run);
    int rows = feosm_result_child(table, FEOSM_ROOT, "effective_conductivity");
    double sum = 0;
    for (int i = 0; feosm_result_at(table, rows, i) != FEOSM_NO_ENTRY; i++)
        sum += fmax(0, feosm_result_value(
                           table, feosm_result_at(table, feosm_result_at(table, rows, i), i)));
    return sum;
}

static double within_limits(double factor)
{
    return fmin(fmax(factor, LEAST_FACTOR), MOST_FACTOR);
}

/* If each halving of the voxel changes the result `rate` times less than the one before, what is
 * left is the last change over rate - 1. A change that the two samplings disagree on is only noise.
 */
static double factor_of_halving(const comparison *c)
{
    double even = trace_of(c->others[FEOSM_EVEN_VOXELS]),
           odd = trace_of(c->others[FEOSM_ODD_VOXELS]);
    double change = (even + odd) / 2 - trace_of(c->run);
    double rate = (trace_of(c->others[FEOSM_FOURTH_VOXELS]) - (even + odd) / 2) / change;
    if (-change <= 2 * fabs(even - odd) || rate <= 0) return LEAST_FACTOR;
    return rate > 1 ? within_limits(SAFETY / (rate - 1)) : MOST_FACTOR;
}

/* The slowest convergence is where two materials meet crosswise at an edge: of the order
 * (8/pi) atan(sqrt(k1/k2)), but that of a void's edge is already 4/3. */
static double factor_of_splitting(const feosm_workspace *workspace, feosm_error *err)
{
    const feosm_setup *setup = workspace->setup;
    feosm_image_properties properties;
    double least = INFINITY, most = 0;
    if (!feosm_image_properties_find(setup, feosm_scan_slab(&workspace->mesh_cache->scan)->extent,
                                     &properties, err))
        for (int i = 0; i < 3 * setup->n_materials; i++) {
            double k = properties.composite.conductivity[i % 3][i / 3];
            least = k > 0 ? fmin(least, k) : least;
            most = fmax(most, k);
        }
    feosm_pool_release(&properties.pool);
    double order = fmin(8 / M_PI * atan(sqrt(least / most)), 4.0 / 3);
    return fmin(SAFETY_OF_A_BOUND / (1 - exp2(-order)), MOST_FACTOR);
}

static double bias_of_normals(const comparison *c)
{
    const feosm_setup *setup = c->workspace->setup;
    const feosm_result_table *table = feosm_run_table_of(c->run);
    if (setup->n_contacts == 0) return 0;
    double least = INFINITY, most = 0;
    int sides = feosm_result_find(table, FEOSM_ROOT, "image.voxel");
    for (int i = feosm_result_first(table, sides); i >= 0; i = table->entries[i].next) {
        least = fmin(least, table->entries[i].value);
        most = fmax(most, table->entries[i].value);
    }
    return BIAS_OF_STRETCHING * fmax(most / least - 1, 0);
}

/* An error of second order changes five times as much at every fourth voxel as at every second.
 * That stands in where the latter change is small by chance. */
static void set_errors(const comparison *c, double factor, feosm_error *err)
{
    feosm_result_table *table = feosm_run_table(c->run);
    double noise = ROUGH_TOLERANCE * ROUGH_TOLERANCE * trace_of(c->run), bias = bias_of_normals(c);
    for (int entry = 0, count = table->count; entry < count && !err->status; entry++) {
        if (!feosm_entry_is_quantity(&table->entries[entry])) continue;
        double change = table->entries[entry].kind == FEOSM_CONDUCTIVITY ? noise : 0;
        for (int r = 0; r < FEOSM_RESOLUTIONS; r++) {
            if (!c->others[r]) continue;
            const feosm_result_table *other = feosm_run_table_of(c->others[r]);
            double value =
                feosm_result_value(other, feosm_result_match(other, FEOSM_ROOT, table, entry));
            change = fmax(change, fabs(value - table->entries[entry].value) /
                                      (r == FEOSM_FOURTH_VOXELS ? 5 : 1));
        }
        bool biased = table->entries[entry].kind == FEOSM_CONDUCTIVITY;
        feosm_result_set_error(
            table, entry, factor * change + biased * bias * fabs(table->entries[entry].value), err);
    }
}

static feosm_status compare_with_samples(feosm_workspace *workspace, feosm_run *run,
                                         feosm_error *err)
{
    comparison c = {workspace, run, {NULL}};
    if (!solve_other(&c, FEOSM_EVEN_VOXELS, err) && !solve_other(&c, FEOSM_ODD_VOXELS, err) &&
        !solve_other(&c, FEOSM_FOURTH_VOXELS, err))
        set_errors(&c, factor_of_halving(&c), err);
    for (int r = 0; r < FEOSM_RESOLUTIONS; r++)
        feosm_run_destroy(c.others[r]);
    if (err->status) return err->status;
    return feosm_report_note(
        &workspace->messages.options, run, err,
        "the estimated errors compare the image with every second voxel of it; they leave "
        "out the segmentation, necks and gaps finer than a voxel, and whether the "
        "specimen is typical");
}

/* The tensor's change is positive semidefinite, so its diagonal bounds all else. An axis that was
 * not solved for is taken to be like the others. */
static feosm_status bound_by_splitting(const feosm_workspace *workspace, feosm_run *run,
                                       feosm_error *err)
{
    feosm_result_table *table = feosm_run_table(run);
    const unsigned axes = feosm_cell_axes(workspace->setup, run->dimension, err);
    const double factor = factor_of_splitting(workspace, err);
    double diagonal[3] = {0}, sum = 0;
    for (int i = 0; i < run->dimension; i++)
        if (axes >> i & 1) sum += diagonal[i] = factor * workspace->splitting[i];
    const double noise = ROUGH_TOLERANCE * ROUGH_TOLERANCE * trace_of(run);
    const int rows = feosm_result_child(table, FEOSM_ROOT, "effective_conductivity");
    for (int entry = 0, count = table->count; entry < count; entry++) {
        const feosm_entry *e = &table->entries[entry];
        if (!feosm_entry_is_quantity(e)) continue;
        double error = !strcmp(e->key, "conductivity") ? sum : 0; /* a principal one */
        if (table->entries[e->parent].parent == rows) {
            int i = table->entries[e->parent].key[0] - '0', j = e->key[0] - '0';
            error = sqrt((axes >> i & 1 ? diagonal[i] : sum) * (axes >> j & 1 ? diagonal[j] : sum));
        }
        feosm_result_set_error(table, entry, e->kind == FEOSM_CONDUCTIVITY ? error + noise : 0,
                               err);
    }
    return feosm_report_note(
        &workspace->messages.options, run, err,
        "the estimated errors are those of solving on these voxels, taken as the real shapes");
}

feosm_status feosm_image_estimate(feosm_workspace *workspace, feosm_run *run, feosm_error *err)
{
    if (workspace->setup->image.surfaces == FEOSM_VOXEL_SURFACES)
        return bound_by_splitting(workspace, run, err);
    const feosm_extent extent = feosm_scan_slab(&workspace->mesh_cache->scan)->extent;
    for (int a = 0; a < 3; a++)
        if (extent.size[a] >= FEOSM_SHORTEST_SAMPLED)
            return compare_with_samples(workspace, run, err);
    return feosm_report_note(&workspace->messages.options, run, err,
                             "no error is estimated for an image of so few voxels; if they are the "
                             "real shapes, set mesh.surfaces = \"voxel\"");
}
