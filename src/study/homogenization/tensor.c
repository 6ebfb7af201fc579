#include "study/homogenization/tensor.h"

#include "study/homogenization/bounds.h"

/* Plates that hold back more than this share of sideways flow are worth a warning. */
static const double OBLIQUE = 0.02;
/* Jacobi's method converges quadratically; a 3 x 3 matrix takes five or six rounds. */
enum { JACOBI_ROUNDS = 12 };

unsigned feosm_cell_axes(const feosm_setup *setup, int dimension, feosm_error *err)
{
    const feosm_homogenization_settings *settings = &setup->homogenization;
    unsigned all = (1U << dimension) - 1;
    if (settings->axes & ~all)
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s: homogenization.axes names \"z\", but %s is 2D; remove it. Along z the "
                        "conductivity is the mean of the materials', by their fractions",
                        settings->axes_where, setup->mesh.path);
    return settings->axes ? settings->axes & all : all;
}

static void complete(const feosm_cell *cell, double k[3][3])
{
    for (int i = 0; i < cell->dimension; i++)
        for (int j = 0; j < cell->dimension; j++) {
            bool row = cell->axes >> i & 1, column = cell->axes >> j & 1;
            k[i][j] = row && column ? (cell->k[i][j] + cell->k[j][i]) / 2
                      : column      ? cell->k[i][j]
                      : row         ? cell->k[j][i]
                                    : NAN;
        }
}

/* Turns axes p and q so that a[p][q] vanishes. The rows of `axes` turn with them. */
static void rotate(int n, double a[3][3], double axes[3][3], int p, int q)
{
    if (a[p][q] == 0) return;
    double angle = atan(2 * a[p][q] / (a[p][p] - a[q][q])) / 2, c = cos(angle), s = sin(angle);
    for (int pass = 0; pass < 3; pass++)
        for (int k = 0; k < n; k++) {
            double *x = pass == 0 ? &a[p][k] : pass == 1 ? &a[k][p] : &axes[p][k];
            double *y = pass == 0 ? &a[q][k] : pass == 1 ? &a[k][q] : &axes[q][k];
            double turned = c * *x + s * *y;
            *y = c * *y - s * *x;
            *x = turned;
        }
    a[p][q] = a[q][p] = 0;
}

/* The largest first. Overwrites k. */
static void list_principal(int n, double k[3][3], feosm_result_table *table, int branch,
                           feosm_error *err)
{
    double axes[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (int round = 0; round < JACOBI_ROUNDS; round++)
        for (int q = 1; q < n; q++)
            for (int p = 0; p < q; p++)
                rotate(n, k, axes, p, q);
    int list = feosm_result_put(table, branch, "principal", FEOSM_LIST, 0, err);
    for (int place = 0; place < n; place++) {
        int largest = 0;
        for (int i = 1; i < n; i++)
            if (k[i][i] > k[largest][largest]) largest = i;
        int item = feosm_result_item(table, list, place, FEOSM_BRANCH, 0, err);
        feosm_result_put(table, item, "conductivity", FEOSM_CONDUCTIVITY, k[largest][largest], err);
        feosm_result_list(table, item, "direction", FEOSM_NUMBER, axes[largest], n, err);
        k[largest][largest] = -INFINITY;
    }
}

static void warn_of_plates(int n, double k[3][3], const feosm_setup *setup,
                           const feosm_options *options)
{
    double largest = 0, oblique = 0;
    for (int i = 0; i < n; i++) {
        largest = fmax(largest, k[i][i]);
        for (int j = 0; j < i; j++)
            oblique = fmax(oblique, fabs(k[i][j]));
    }
    if (oblique > OBLIQUE * largest && largest > 1e-30)
        feosm_tell(options, FEOSM_WARNING,
                   "%s: this cell drives heat sideways, which the insulated sides between plates "
                   "hold back, so the tensor is the specimen's and not the material's; for that, "
                   "use boundary = \"periodic\"",
                   setup->homogenization.where);
}

static void warn_of_table(const feosm_law *law, const feosm_setup *setup,
                          const feosm_options *options)
{
    const double *knots = NULL, T = setup->homogenization.temperature;
    int n = feosm_law_knots(law, &knots);
    if (n > 0 && (T < knots[0] || T > knots[n - 1]))
        feosm_tell(options, FEOSM_WARNING,
                   "%s is a table from T = %g to %g, but the cell is at %g; beyond its ends the "
                   "table is held constant, so extend it",
                   feosm_law_where(law), knots[0], knots[n - 1], T);
}

static void warn_of_tables(const feosm_setup *setup, const feosm_options *options)
{
    for (int i = 0; i < 9 * setup->n_materials; i++)
        warn_of_table(setup->materials[i / 9].conductivity[i / 3 % 3][i % 3], setup, options);
    for (int c = 0; c < setup->n_contacts; c++)
        for (int face = 0; face <= FEOSM_BOTH_FACES; face++) {
            const feosm_law *laws[FEOSM_CONTACT_LAWS];
            for (int i = feosm_contact_laws(&setup->contacts[c], face, laws); i-- > 0;)
                warn_of_table(laws[i], setup, options);
        }
}

static void list_phases(const feosm_cell *cell, const feosm_setup *setup, feosm_result_table *table,
                        int branch, feosm_error *err)
{
    int fractions = feosm_result_branch(table, branch, "fractions", err);
    for (int m = 0; m < setup->n_materials; m++)
        feosm_result_put(table, fractions, setup->materials[m].group.name, FEOSM_PROPERTY,
                         cell->fraction[m], err);
    feosm_result_put(table, branch, "unmeshed", FEOSM_PROPERTY, feosm_cell_void(cell, setup), err);
    int areas = feosm_result_branch(table, branch, "specific_areas", err);
    for (int c = 0; c < setup->n_contacts; c++)
        if (!setup->contacts[c].periodic)
            feosm_result_put(table, areas, setup->contacts[c].group.name, FEOSM_PROPERTY,
                             cell->area[c], err);
}

feosm_status feosm_cell_list(const feosm_cell *cell, const feosm_setup *setup,
                             const feosm_options *options, feosm_result_table *table,
                             feosm_error *err)
{
    const feosm_homogenization_settings *settings = &setup->homogenization;
    int n = cell->dimension;
    double k[3][3] = {{0}};
    complete(cell, k);
    warn_of_tables(setup, options);
    if (settings->boundary == FEOSM_PLATES) warn_of_plates(n, k, setup, options);
    int rows = feosm_result_put(table, FEOSM_ROOT, "effective_conductivity", FEOSM_LIST, 0, err);
    for (int i = 0; i < n; i++) {
        int row = feosm_result_item(table, rows, i, FEOSM_LIST, 0, err);
        for (int j = 0; j < n; j++)
            feosm_result_item(table, row, j, isnan(k[i][j]) ? FEOSM_NUMBER : FEOSM_CONDUCTIVITY,
                              k[i][j], err);
    }
    int branch = feosm_result_branch(table, FEOSM_ROOT, "homogenization", err);
    feosm_result_word(table, branch, "boundary",
                      settings->boundary == FEOSM_PLATES ? "plates" : "periodic", err);
    feosm_result_put(table, branch, "temperature", FEOSM_NUMBER, settings->temperature, err);
    feosm_result_list(table, branch, "size", FEOSM_NUMBER, cell->size, n, err);
    list_phases(cell, setup, table, branch, err);
    if (cell->axes == (1U << n) - 1) list_principal(n, k, table, branch, err);
    feosm_cell_list_wiener(cell, setup, table, branch, err);
    feosm_cell_list_hasselman_johnson(cell, setup, table, branch, err);
    return err->status;
}
