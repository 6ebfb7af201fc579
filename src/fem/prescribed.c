#include "fem/prescribed.h"

#include "model/unknowns.h"

#include <stdlib.h>

enum { RANGE_SAMPLES = 64 };
static const double ROOM_TEMPERATURE = 293.15; /* K */

static void widen(feosm_interval *range, double T)
{
    if (!isfinite(T)) return;
    if (T < range->low) range->low = T;
    if (T > range->high) range->high = T;
}

static int compare_nodes(const void *left, const void *right)
{
    const feosm_fixed_node *a = left, *b = right;
    if (a->dof != b->dof) return a->dof < b->dof ? -1 : 1;
    return a->boundary != b->boundary ? a->boundary - b->boundary : a->region - b->region;
}

/* `latest` holds, by unknown, 1 + the position of its last entry. */
static feosm_status list_facet(const feosm_model *model, const feosm_facet *facet, int boundary,
                               feosm_index *latest, feosm_prescribed *list, feosm_error *err)
{
    for (int which = 0; which < 2 && facet->cell[which] >= 0; which++) {
        feosm_index corners[FEOSM_MAX_SIDE_NODES];
        for (int k = 0, n = feosm_facet_corners(model->mesh, facet, which, corners); k < n; k++) {
            feosm_fixed_node node = {model->dofs.of_corner[corners[k]], boundary,
                                     feosm_model_region_of(model, facet->cell[which]), .T = 0};
            if (latest[node.dof] && !compare_nodes(&node, &list->nodes[latest[node.dof] - 1]))
                continue;
            if (feosm_reserve(&list->nodes, &list->capacity, list->count + 1, sizeof node, err))
                return err->status;
            list->nodes[list->count++] = node;
            latest[node.dof] = (feosm_index)list->count;
        }
    }
    return FEOSM_OK;
}

feosm_status feosm_prescribed_list(const feosm_model *model, feosm_prescribed *prescribed,
                                   feosm_error *err)
{
    feosm_index *latest = FEOSM_NEW(feosm_index, model->dofs.count, err);
    for (int b = 0; b < model->n_boundaries; b++) {
        const feosm_model_boundary *boundary = &model->boundaries[b];
        for (feosm_index f = 0; boundary->fixed && f < boundary->surface.count && !err->status; f++)
            list_facet(model, &boundary->surface.facets[f], b, latest, prescribed, err);
    }
    if (prescribed->count)
        qsort(prescribed->nodes, prescribed->count, sizeof *prescribed->nodes, compare_nodes);
    feosm_free(latest);
    return err->status;
}

static feosm_status check_conductivity(feosm_physics *physics, int region, const feosm_point *at,
                                       feosm_error *err)
{
    if (!isnan(feosm_properties_conductivity(&physics->properties[region], at))) return FEOSM_OK;
    double tensor[3][3];
    feosm_error_clear(&physics->fault);
    feosm_physics_tensor(physics, region, at, tensor);
    const feosm_error *found = physics->fault.status ? &physics->fault : &physics->mistake;
    return FEOSM_BAD_INPUT(err, "%s", found->message);
}

/* The entries of one unknown. */
static void evaluate_node(feosm_fixed_node *first, const feosm_fixed_node *end,
                          feosm_physics *physics, feosm_interval *by_region, feosm_error *err)
{
    const double *x = feosm_dof_position(physics->model, first->dof);
    feosm_interval values = {INFINITY, -INFINITY};
    for (const feosm_fixed_node *node = first; node < end && !err->status; node++) {
        feosm_point at = feosm_physics_point(physics, x, 0);
        at.T = feosm_law_checked(physics->setup->boundaries[node->boundary].temperature, &at,
                                 FEOSM_FINITE, err);
        widen(&values, at.T);
        widen(&by_region[node->region], at.T);
    }
    for (feosm_fixed_node *node = first; node < end; node++) {
        node->T = (values.low + values.high) / 2;
        node->clashes = values.high - values.low > 1e-6 * (1 + fabs(node->T));
    }
}

static feosm_status evaluate_nodes(feosm_prescribed *prescribed, feosm_physics *physics,
                                   feosm_interval *by_region, const feosm_options *options,
                                   feosm_error *err)
{
    feosm_fixed_node *nodes = prescribed->nodes;
    bool warned = false;
    for (size_t first = 0, end = 0; first < prescribed->count && !err->status; first = end) {
        while (end < prescribed->count && nodes[end].dof == nodes[first].dof)
            end++;
        evaluate_node(nodes + first, nodes + end, physics, by_region, err);
        if (err->status || warned || !nodes[first].clashes) continue;
        const feosm_reference *a = &physics->setup->boundaries[nodes[first].boundary].group;
        const double *x = feosm_dof_position(physics->model, nodes[first].dof);
        feosm_tell(options, FEOSM_WARNING,
                   "%s: boundaries \"%s\" and \"%s\" meet at (%g, %g, %g) with different "
                   "temperatures; the mean is used there, and their heat flows grow without limit "
                   "as the mesh is refined",
                   a->where, a->name,
                   physics->setup->boundaries[nodes[end - 1].boundary].group.name, x[0], x[1],
                   x[2]);
        warned = true;
    }
    return err->status;
}

static void add_ambient(const feosm_physics *physics, int boundary, const feosm_law *law,
                        feosm_interval *range)
{
    const feosm_mesh *mesh = physics->model->mesh;
    const feosm_surface *surface = &physics->model->boundaries[boundary].surface;
    feosm_index count = feosm_law_uses(law) & FEOSM_USES_POSITION ? surface->count : law != NULL;
    for (feosm_index f = 0; f < count; f++) {
        feosm_index corners[FEOSM_MAX_SIDE_NODES];
        feosm_facet_corners(mesh, &surface->facets[f], 0, corners);
        feosm_point at = feosm_physics_point(physics, feosm_corner_position(mesh, corners[0]),
                                             ROOM_TEMPERATURE - physics->setup->kelvin_offset);
        widen(range, feosm_law_value(law, &at));
    }
}

static void add_initial(const feosm_physics *physics, feosm_interval *by_region)
{
    const feosm_model *model = physics->model;
    const feosm_elements *cells = &model->mesh->cells;
    for (feosm_index cell = 0; cell < cells->count; cell++)
        for (feosm_index corner = cells->start[cell]; corner < cells->start[cell + 1]; corner++)
            widen(&by_region[feosm_model_region_of(model, cell)],
                  physics->step.T_old[model->dofs.of_corner[corner]]);
}

/* A load is followed to a thousand times the absolute temperature or a thousandth of it, and the
 * place where it ends is found to the last bit. */
enum { DOUBLINGS = 10, HALVINGS = 60 };

/* The bounds of a law anywhere in the mesh, during the steps that the present one reads. */
static feosm_interval bounds_at(const feosm_physics *physics, const feosm_law *law,
                                feosm_interval T)
{
    const feosm_mesh *mesh = physics->model->mesh;
    feosm_point low = feosm_physics_point(physics, mesh->low, T.low);
    feosm_point high = feosm_physics_point(physics, mesh->high, T.high);
    if (physics->step.rate[0] > 0) low.t = fmin(physics->step.before, high.t);
    return feosm_law_bounds(law, &low, &high);
}

static bool drives(const feosm_physics *physics, const feosm_law *law, double T, int way)
{
    if (!law) return false;
    feosm_interval heat = bounds_at(physics, law, (feosm_interval){T, T});
    return way < 0 ? heat.low < 0 : heat.high > 0;
}

/* Whether some load drives a place at temperature T further down (way = -1) or up (1). */
static bool is_driven(const feosm_physics *physics, double T, int way)
{
    const feosm_setup *setup = physics->setup;
    bool driven = false;
    for (int b = 0; b < setup->n_boundaries && !driven; b++)
        driven = drives(physics, setup->boundaries[b].heat_flux, T, way) ||
                 drives(physics, setup->boundaries[b].heat_flow, T, way);
    for (int r = 0; r < setup->n_materials && !driven; r++)
        driven = drives(physics, setup->materials[r].source, T, way) ||
                 drives(physics, setup->materials[r].power, T, way);
    for (int c = 0; c < setup->n_contacts && !driven; c++)
        driven = drives(physics, setup->contacts[c].source, T, way);
    return driven;
}

/* The maximum principle: T passes the end of the given range only as far as some load drives it,
 * such as a cooler down to its base temperature. A steady run has no capacity to guide an iterate
 * that lands where such a load is held constant, so there the reach is left open. */
static double follow_loads(const feosm_physics *physics, double end, int way)
{
    if (isinf(end) || !is_driven(physics, end, way)) return end;
    double zero = -physics->setup->kelvin_offset, past = end;
    if (!physics->setup->time.transient || end <= zero) return way * HUGE_VAL;
    for (int i = 0; i < DOUBLINGS && end == past; i++) {
        past = zero + ldexp(end - zero, way);
        if (is_driven(physics, past, way)) end = past;
    }
    if (end == past) return way * HUGE_VAL;
    for (int i = 0; i < HALVINGS; i++) {
        double middle = (end + past) / 2;
        *(is_driven(physics, middle, way) ? &end : &past) = middle;
    }
    return past;
}

static feosm_interval find_reach(const feosm_physics *physics, feosm_interval given)
{
    const feosm_setup *setup = physics->setup;
    const feosm_interval everywhere = FEOSM_ALL_NUMBERS;
    given.low = fmin(given.low, physics->reached.low);
    given.high = fmax(given.high, physics->reached.high);
    for (int i = 0; i < 2 * setup->n_boundaries; i++) {
        const feosm_boundary *boundary = &setup->boundaries[i / 2];
        const feosm_law *ambient =
            i % 2 ? boundary->convection_ambient : boundary->radiation_ambient;
        feosm_interval range = ambient ? bounds_at(physics, ambient, everywhere) : given;
        given = (feosm_interval){fmin(given.low, range.low), fmax(given.high, range.high)};
    }
    for (int r = 0; r < setup->n_materials; r++)
        if (!feosm_law_is_zero(setup->materials[r].reaction)) return everywhere;
    return (feosm_interval){follow_loads(physics, given.low, -1),
                            follow_loads(physics, given.high, 1)};
}

static feosm_status check_nodes(const feosm_prescribed *prescribed, feosm_physics *physics,
                                feosm_error *err)
{
    for (size_t i = 0; i < prescribed->count && !err->status; i++) {
        const feosm_fixed_node *node = &prescribed->nodes[i];
        if (!(physics->properties[node->region].uses & FEOSM_USES_T)) continue;
        feosm_point at =
            feosm_physics_point(physics, feosm_dof_position(physics->model, node->dof), node->T);
        check_conductivity(physics, node->region, &at, err);
    }
    return err->status;
}

/* A material that is given two temperatures has to conduct at all between them. */
static feosm_status check_range(feosm_physics *physics, int region, feosm_interval range,
                                feosm_error *err)
{
    const feosm_properties *properties = &physics->properties[region];
    if (!properties->of_T_only || !properties->uses || range.low > range.high) return FEOSM_OK;
    for (int i = 0; i <= RANGE_SAMPLES && !err->status; i++) {
        feosm_point at = {.T = range.low + (range.high - range.low) * i / RANGE_SAMPLES};
        check_conductivity(physics, region, &at, err);
    }
    return err->status;
}

/* Tries the middle of the range first, and then further and further from it. */
static feosm_status choose_typical(feosm_physics *physics, int region, feosm_interval range,
                                   feosm_error *err)
{
    feosm_properties *properties = &physics->properties[region];
    feosm_point at = {.t = physics->step.time};
    feosm_cell_centre(physics->model->mesh, physics->model->regions[region].first_cell, at.x);
    double middle = (range.low + range.high) / 2;
    for (int i = 0; i < RANGE_SAMPLES; i++) {
        at.T = middle + (i == 0 ? 0 : (i % 2 ? 1 : -1) * pow(1.2, i));
        double kappa = feosm_properties_conductivity(properties, &at);
        if (isnan(kappa)) continue;
        properties->typical = kappa;
        return FEOSM_OK;
    }
    at.T = middle;
    return check_conductivity(physics, region, &at, err);
}

feosm_status feosm_prescribed_evaluate(feosm_prescribed *prescribed, feosm_physics *physics,
                                       bool new_run, const feosm_options *options, feosm_error *err)
{
    const feosm_setup *setup = physics->setup;
    feosm_interval *by_region = FEOSM_NEW(feosm_interval, setup->n_materials, err),
                   all = {INFINITY, -INFINITY};
    if (!by_region) return err->status;
    for (int r = 0; r < setup->n_materials; r++)
        by_region[r] = all;
    evaluate_nodes(prescribed, physics, by_region, options, err);
    if (new_run && physics->step.T_old) {
        add_initial(physics, by_region);
        feosm_unknowns_widen(physics->model, by_region, (size_t)setup->n_materials, err);
    }
    for (int r = 0; r < setup->n_materials; r++) {
        widen(&all, by_region[r].low);
        widen(&all, by_region[r].high);
    }
    for (int b = 0; b < setup->n_boundaries; b++) {
        add_ambient(physics, b, setup->boundaries[b].convection_ambient, &all);
        add_ambient(physics, b, setup->boundaries[b].radiation_ambient, &all);
    }
    for (int r = 0; setup->homogenization.where && r < setup->n_materials; r++) {
        widen(&by_region[r], setup->homogenization.temperature);
        all = by_region[r];
    }
    const feosm_interval given = all;
    if (all.low > all.high)
        widen(&all, physics->step.T_old ? physics->step.T_old[0]
                                        : ROOM_TEMPERATURE - setup->kelvin_offset);
    prescribed->low = all.low;
    prescribed->high = all.high;
    feosm_physics_reach(physics, find_reach(physics, setup->time.transient ? given : all));
    check_nodes(prescribed, physics, err);
    for (int r = 0; new_run && r < setup->n_materials && !err->status; r++)
        if (!check_range(physics, r, by_region[r], err)) choose_typical(physics, r, all, err);
    feosm_free(by_region);
    return err->status;
}

void feosm_prescribed_derivative(const feosm_prescribed *prescribed, const feosm_physics *physics,
                                 const double *parameters, double *dT)
{
    const feosm_fixed_node *nodes = prescribed->nodes;
    for (size_t first = 0, end = 0; first < prescribed->count; first = end) {
        feosm_point at =
            feosm_physics_point(physics, feosm_dof_position(physics->model, nodes[first].dof), 0);
        feosm_interval values = {INFINITY, -INFINITY}, rates = {0, 0};
        for (; end < prescribed->count && nodes[end].dof == nodes[first].dof; end++) {
            const feosm_law *law = physics->setup->boundaries[nodes[end].boundary].temperature;
            double T = feosm_law_value(law, &at);
            double rate =
                feosm_law_derivative(law, &at, &(feosm_direction){.parameters = parameters});
            if (T < values.low) rates.low = rate;
            if (T >= values.high) rates.high = rate;
            widen(&values, T);
        }
        dT[nodes[first].dof] = (rates.low + rates.high) / 2;
    }
}
