/* Where the surfaces are smooth, the voxels misplace them, which no finer grid on the same
 * staircase would show. So the image is compared with its own even and odd voxels, as two coarser
 * scans of the same specimen. Where the staircase is the real surface, it is compared with each
 * voxel split. */
#include "study/accuracy/image.h"

#include "study/accuracy/report.h"
#include "study/image/cell.h"
#include "study/results/results.h"
#include "study/scan/properties.h"

/* The conductivities along the axes are then right to about 1e-8. */
static const double ROUGH_TOLERANCE = 1e-4;
/* Unasked, voxels are split only up to this many pieces, which take a second or two. */
static const double AFFORDABLE_VOXELS = 1 << 22;
/* On the error that the rate of convergence predicts, and the limits of the whole factor. The least
 * is the usual one for two grids; 2 missed a sphere. The part `coverage` of bench/images checks
 * them. */
static const double SAFETY = 1.5, LEAST_FACTOR = 3, MOST_FACTOR = 10;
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
        &c->workspace->mesh_cache->scan, c->workspace->setup, &quiet, NULL, "", ROUGH_TOLERANCE};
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
static double factor_of_splitting(const comparison *c, feosm_error *err)
{
    const feosm_setup *setup = c->workspace->setup;
    feosm_image_properties properties;
    double least = INFINITY, most = 0;
    if (!feosm_image_properties_find(
            setup, feosm_scan_slab(&c->workspace->mesh_cache->scan)->extent, &properties, err))
        for (int i = 0; i < 3 * setup->n_materials; i++) {
            double k = properties.composite.conductivity[i % 3][i / 3];
            least = k > 0 ? fmin(least, k) : least;
            most = fmax(most, k);
        }
    feosm_pool_release(&properties.pool);
    double order = fmin(8 / M_PI * atan(sqrt(least / most)), 4.0 / 3);
    return within_limits(SAFETY / (1 - exp2(-order)));
}

static double bias_of_normals(const comparison *c)
{
    const feosm_setup *setup = c->workspace->setup;
    const feosm_result_table *table = feosm_run_table_of(c->run);
    if (setup->image.surfaces == FEOSM_VOXEL_SURFACES || setup->n_contacts == 0) return 0;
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

static feosm_status compare(comparison *c, bool splits, feosm_error *err)
{
    if (splits ? solve_other(c, FEOSM_SPLIT_VOXELS, err)
               : solve_other(c, FEOSM_EVEN_VOXELS, err) || solve_other(c, FEOSM_ODD_VOXELS, err) ||
                     solve_other(c, FEOSM_FOURTH_VOXELS, err))
        return err->status;
    set_errors(c, splits ? factor_of_splitting(c, err) : factor_of_halving(c), err);
    return feosm_report_note(
        &c->workspace->messages.options, c->run, err, "%s",
        splits
            ? "the estimated errors are those of solving on these voxels, taken as the real shapes"
            : "the estimated errors compare the image with every second voxel of it; they leave "
              "out the segmentation, necks and gaps finer than a voxel, and whether the "
              "specimen is typical");
}

/* NULL if there is none. */
static const char *find_obstacle(const feosm_setup *setup, feosm_extent extent)
{
    if (setup->image.surfaces == FEOSM_VOXEL_SURFACES)
        return setup->accuracy.estimate == FEOSM_ESTIMATE_AUTO &&
                       ldexp(feosm_extent_voxels(extent), extent.dimension) > AFFORDABLE_VOXELS
                   ? "for an image this large; set accuracy.estimate = true to have it"
                   : NULL;
    for (int a = 0; a < 3; a++)
        if (extent.size[a] >= FEOSM_SHORTEST_SAMPLED) return NULL;
    return "for an image of so few voxels; if they are the real shapes, set mesh.surfaces = "
           "\"voxel\"";
}

feosm_status feosm_image_estimate(feosm_workspace *workspace, feosm_run *run, feosm_error *err)
{
    const feosm_setup *setup = workspace->setup;
    const feosm_options *options = &workspace->messages.options;
    const char *obstacle =
        find_obstacle(setup, feosm_scan_slab(&workspace->mesh_cache->scan)->extent);
    if (obstacle) return feosm_report_note(options, run, err, "no error is estimated %s", obstacle);

    comparison c = {workspace, run, {NULL}};
    compare(&c, setup->image.surfaces == FEOSM_VOXEL_SURFACES, err);
    for (int r = 0; r < FEOSM_RESOLUTIONS; r++)
        feosm_run_destroy(c.others[r]);
    return err->status;
}
