#include "study/run/warnings.h"

#include "fem/tensor.h"

/* A sheet is thick if T would drop through it by this share of its whole range. */
static const double THICK = 0.01;

typedef struct {
    double low, high;
} interval;

static const interval NOTHING = {INFINITY, -INFINITY};

static interval join(interval range, double low, double high)
{
    return (interval){fmin(range.low, low), fmax(range.high, high)};
}

static void check_tables(feosm_workspace *workspace, const feosm_law *const *laws, size_t count,
                         interval range)
{
    double slack = 10 * workspace->setup->solver.tolerance;
    for (size_t i = 0; i < count; i++) {
        const double *knots = NULL;
        int n = feosm_law_knots(laws[i], &knots);
        if (n == 0 || (range.low >= knots[0] - slack && range.high <= knots[n - 1] + slack))
            continue;
        feosm_messages_warn(
            &workspace->messages, feosm_law_where(laws[i]),
            "%s is a table from T = %g to %g, but T ranges from %g to %g there; beyond its "
            "ends the table is held constant, so extend it",
            feosm_law_where(laws[i]), knots[0], knots[n - 1], range.low, range.high);
    }
}

static void check_region(feosm_workspace *workspace, const feosm_run *run, int r)
{
    const feosm_material *given = &workspace->setup->materials[r];
    interval range = NOTHING;
    for (int i = 0; i < run->n_steps; i++)
        range = join(range, run->steps[i].regions[r].T_min, run->steps[i].regions[r].T_max);
    for (int row = 0; row < 3; row++)
        check_tables(workspace, given->conductivity[row], 3, range);
    const feosm_law *laws[] = {given->source, given->power, given->reaction, given->density,
                               given->specific_heat};
    check_tables(workspace, laws, run->transient ? 5 : 3, range);

    /* A manufactured solution may be negative, and a step in time may undershoot a little. */
    double kelvin = range.low + workspace->setup->kelvin_offset;
    if (!given->exact && kelvin < -0.05 * (range.high - range.low) - 1e-3)
        feosm_messages_warn(
            &workspace->messages, "absolute zero",
            "%s: \"%s\" reaches %g K, below absolute zero; check temperature_unit, and the "
            "signs of sources and fluxes",
            given->group.where, given->group.name, kelvin);
}

/* What a sheet's thickness would resist, where the case gives it no contact: the drop in T through
 * it, averaged over the heat that crosses. */
static double drop_through(const feosm_workspace *workspace, int region)
{
    const feosm_model *model = workspace->model;
    const feosm_solution *solution = feosm_solver_show(workspace->solver).solution;
    const feosm_model_region *sheet = &model->regions[region];
    feosm_physics physics = *workspace->physics; /* what is only looked at cannot fail a run */
    double heat = 0, sum = 0;
    for (feosm_index i = 0; i < 2 * sheet->n_cells; i++) {
        feosm_facet facet = feosm_sheet_facet(model->mesh, sheet->first_cell + i / 2, i % 2);
        feosm_index corners[2][FEOSM_MAX_SIDE_NODES];
        if (facet.cell[0] < 0) continue;
        bool bonded = true;
        feosm_facet_corners(model->mesh, &facet, 0, corners[0]);
        for (int k = feosm_facet_corners(model->mesh, &facet, 1, corners[1]); k-- > 0;)
            bonded &= model->dofs.of_corner[corners[0][k]] == model->dofs.of_corner[corners[1][k]];
        if (!bonded) continue;
        double flux[3], normal[3], k[3][3], shares[FEOSM_MAX_NODES];
        feosm_point at = feosm_physics_point(
            &physics, feosm_corner_position(model->mesh, corners[0][0]),
            feosm_solution_T(solution, model, model->dofs.of_corner[corners[0][0]]));
        feosm_solution_flux(solution, &physics, facet.cell[0], flux);
        feosm_facet_normal(model->mesh, &facet, normal);
        feosm_properties_tensor(&physics.properties[region], &at, k);
        double q = fabs(feosm_dot(flux, normal)), area = feosm_facet_lump(model, &facet, shares);
        heat += area * q;
        sum += area * q * q * feosm_law_value(physics.properties[region].given->thickness, &at) /
               feosm_quadratic_form(k, normal, normal);
    }
    return heat > 0 ? sum / heat : 0;
}

static void check_sheet(feosm_workspace *workspace, const feosm_snapshot *last, int region)
{
    const feosm_material *given = &workspace->setup->materials[region];
    interval range = NOTHING;
    for (int r = 0; r < last->n_regions; r++)
        range = join(range, last->regions[r].T_min, last->regions[r].T_max);
    double drop = drop_through(workspace, region);
    if (drop > THICK * (range.high - range.low) + 10 * workspace->setup->solver.tolerance)
        feosm_messages_warn(
            &workspace->messages, feosm_law_where(given->thickness),
            "%s: sheet \"%s\" has one temperature through its thickness, but the heat that "
            "crosses it would make a drop of about %.2g K; count that by a contact between "
            "the sheet and the solid, with layer = { thickness, conductivity }, or mesh "
            "the layer",
            given->group.where, given->group.name, drop);
}

static void check_boundary(feosm_workspace *workspace, const feosm_run *run, int b)
{
    const feosm_boundary *given = &workspace->setup->boundaries[b];
    interval range = NOTHING;
    for (int i = 0; i < run->n_steps; i++)
        range = join(range, run->steps[i].boundaries[b].T_min, run->steps[i].boundaries[b].T_max);
    const feosm_law *laws[] = {given->heat_flux,    given->heat_flow,
                               given->convection_h, given->convection_ambient,
                               given->emissivity,   given->radiation_ambient};
    check_tables(workspace, laws, sizeof laws / sizeof(const feosm_law *), range);
}

/* Widens the range of each face of a contact, and that of their mean. */
static void join_faces(interval ranges[FEOSM_BOTH_FACES + 1], double T1, double T2)
{
    const double T[] = {T1, T2, (T1 + T2) / 2};
    for (int face = 0; face <= FEOSM_BOTH_FACES; face++)
        ranges[face] = join(ranges[face], T[face], T[face]);
}

/* Goes by each link's temperatures in the end, and by their means before. */
static feosm_status check_contacts(feosm_workspace *workspace, const feosm_run *run,
                                   feosm_error *err)
{
    const feosm_model *model = workspace->model;
    interval(*ranges)[FEOSM_BOTH_FACES + 1] =
        feosm_allocate((size_t)model->n_contacts, sizeof *ranges, err);
    if (!ranges) return err->status;
    for (int c = 0; c < model->n_contacts; c++) {
        ranges[c][0] = ranges[c][1] = ranges[c][FEOSM_BOTH_FACES] = NOTHING;
        for (int i = 0; i < run->n_steps; i++)
            join_faces(ranges[c], run->steps[i].contacts[c].T1_mean,
                       run->steps[i].contacts[c].T2_mean);
    }
    const feosm_solution *solution = feosm_solver_show(workspace->solver).solution;
    for (size_t l = 0; l < model->links.count; l++) {
        double T[2];
        feosm_solution_faces(solution, model, &model->links.links[l], T);
        join_faces(ranges[model->links.links[l].owner], T[0], T[1]);
    }
    for (int c = 0; c < model->n_contacts; c++)
        for (int face = 0; face <= FEOSM_BOTH_FACES; face++) {
            const feosm_law *laws[FEOSM_CONTACT_LAWS];
            int count = feosm_contact_laws(&workspace->setup->contacts[c], face, laws);
            check_tables(workspace, laws, (size_t)count, ranges[c][face]);
            check_tables(workspace, &workspace->setup->contacts[c].source, 1, ranges[c][face]);
        }
    feosm_free(ranges);
    return FEOSM_OK;
}

feosm_status feosm_warnings_tell(feosm_workspace *workspace, const feosm_run *run, feosm_error *err)
{
    if (!run->last) return FEOSM_OK;
    for (int r = 0; r < workspace->setup->n_materials; r++)
        check_region(workspace, run, r);
    for (int r = 0; r < workspace->setup->n_materials && run->n_steps; r++)
        if (workspace->setup->materials[r].thickness)
            check_sheet(workspace, &run->steps[run->n_steps - 1], r);
    for (int b = 0; b < workspace->setup->n_boundaries; b++)
        check_boundary(workspace, run, b);
    return check_contacts(workspace, run, err);
}
