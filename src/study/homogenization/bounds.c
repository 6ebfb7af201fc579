#include "study/homogenization/bounds.h"

#include "study/cell_state.h"

#include "case/axes.h"
#include "fem/tensor.h"

#include <strings.h>

/* Fractions that sum to 1 within this leave no void. */
static const double ROUNDING = 1e-6;
/* A cell whose axes differ by more than this ratio holds no round inclusions. */
static const double ISOTROPIC = 1.25;

double feosm_cell_void(const feosm_cell *cell, const feosm_setup *setup)
{
    double rest = 1;
    for (int m = 0; m < setup->n_materials - setup->n_sheets; m++)
        rest -= cell->fraction[m];
    return rest > ROUNDING ? rest : 0;
}

/* Returns whether the conductivity is the same everywhere. A plane cell's has no coupling to z. */
static bool find_conductivity(const feosm_cell *cell, const feosm_setup *setup, int material,
                              double k[3][3])
{
    const feosm_material *given = &setup->materials[material];
    const feosm_point at = feosm_cell_state(setup);
    unsigned uses = given->axes ? given->axes->uses : 0;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            const feosm_law *law = i < given->tensor_size && j < given->tensor_size
                                       ? given->conductivity[i][j]
                                   : i == j ? given->conductivity[0][0]
                                            : NULL;
            k[i][j] = feosm_law_value(law, &at);
            uses |= feosm_law_uses(law);
        }
    if (given->axes && (given->axes->cylindrical || !feosm_axes_turn(given->axes, &at, k)))
        return false;
    for (int i = 0; i < 2 && cell->dimension == 2; i++)
        k[i][2] = k[2][i] = 0;
    return !(uses & FEOSM_USES_POSITION);
}

/* Whether heat has other ways than through the materials and across their joints. */
static bool has_other_paths(const feosm_setup *setup)
{
    for (int c = 0; c < setup->n_contacts; c++)
        if (setup->contacts[c].reach > 0) return true;
    return setup->n_sheets > 0;
}

/* Entry (i, i) of the inverse; infinite in a void. */
static double resistivity(double k[3][3], int i)
{
    int a = (i + 1) % 3, b = (i + 2) % 3;
    return k[i][i] > 0 ? (k[a][a] * k[b][b] - k[a][b] * k[b][a]) / feosm_determinant(k) : INFINITY;
}

/* A uniform flux and a uniform gradient are both admissible fields, so their energies are bounds.
 */
void feosm_cell_list_wiener(const feosm_cell *cell, const feosm_setup *setup,
                            feosm_result_table *table, int branch, feosm_error *err)
{
    double series[3] = {0}, lower[3] = {0}, upper[3] = {0}, k[3][3];
    if (has_other_paths(setup)) return;
    for (int m = 0; m < setup->n_materials; m++) {
        if (!find_conductivity(cell, setup, m, k)) return;
        for (int i = 0; i < cell->dimension && cell->fraction[m] > 0; i++) {
            upper[i] += cell->fraction[m] * k[i][i];
            series[i] += cell->fraction[m] * resistivity(k, i);
        }
    }
    for (int i = 0; i < cell->dimension && feosm_cell_void(cell, setup) == 0; i++)
        lower[i] = 1 / (series[i] + cell->in_series[i]);
    int wiener = feosm_result_branch(table, branch, "wiener", err);
    feosm_result_list(table, wiener, "lower", FEOSM_NUMBER, lower, cell->dimension, err);
    feosm_result_list(table, wiener, "upper", FEOSM_NUMBER, upper, cell->dimension, err);
}

static bool is_isotropic(const feosm_cell *cell)
{
    double least = INFINITY, most = 0;
    for (int i = 0; i < cell->dimension; i++) {
        if (!(cell->axes >> i & 1)) continue;
        least = fmin(least, cell->k[i][i]);
        most = fmax(most, cell->k[i][i]);
    }
    return most <= ISOTROPIC * least;
}

static int find_matrix(const feosm_cell *cell, const feosm_setup *setup)
{
    if (cell->matrix != FEOSM_GUESS_MATRIX) return cell->matrix;
    for (int m = 0; m < 2; m++)
        if (!strcasecmp(setup->materials[m].group.name, "matrix")) return m;
    return cell->fraction[1] > cell->fraction[0];
}

/* The one contact that has a resistance: -1 if there is none, and n_contacts if several. */
static int find_skin(const feosm_setup *setup)
{
    int skin = -1;
    for (int c = 0; c < setup->n_contacts; c++)
        if (!setup->contacts[c].perfect) skin = skin < 0 ? c : setup->n_contacts;
    return skin;
}

/* Maxwell's formula, in which an inclusion of radius a and its skin count as one of conductivity
 * k/(1 + k Rc/a). The radius is that of the ball with the same area for its volume. */
void feosm_cell_list_hasselman_johnson(const feosm_cell *cell, const feosm_setup *setup,
                                       feosm_result_table *table, int branch, feosm_error *err)
{
    if (setup->n_materials != 2 || feosm_cell_void(cell, setup) > 0 || has_other_paths(setup) ||
        !is_isotropic(cell))
        return;
    int matrix = find_matrix(cell, setup), skin = find_skin(setup), d = cell->dimension;
    double k[2][3][3];
    for (int m = 0; m < 2; m++)
        if (setup->materials[m].tensor_size || !find_conductivity(cell, setup, m, k[m])) return;
    if (matrix == FEOSM_NO_MATRIX || skin == setup->n_contacts ||
        (skin >= 0 && setup->contacts[skin].uses & FEOSM_USES_POSITION))
        return;
    double host = k[matrix][0][0], guest = k[!matrix][0][0], f = cell->fraction[!matrix];
    double radius = skin < 0 ? NAN : d * f / cell->area[skin];
    if (!(host > 0 && f > 0)) return;
    if (skin >= 0 && guest > 0) {
        const feosm_point at = feosm_cell_state(setup);
        double Rc = feosm_contact_resistance(&setup->contacts[skin], &at, host, guest, err);
        guest /= 1 + guest * Rc / radius;
    }
    double beta = (guest - host) / (guest + (d - 1) * host);
    int estimate = feosm_result_branch(table, branch, "hasselman_johnson", err);
    feosm_result_put(table, estimate, "conductivity", FEOSM_NUMBER,
                     host * (1 + (d - 1) * f * beta) / (1 - f * beta), err);
    feosm_result_word(table, estimate, "matrix", setup->materials[matrix].group.name, err);
    feosm_result_put(table, estimate, "radius", FEOSM_NUMBER, radius, err);
}
