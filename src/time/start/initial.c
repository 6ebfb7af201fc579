#include "time/start/initial.h"

#include "fem/terms/terms.h"
#include "time/start/transfer.h"

#include <string.h>

enum { BISECTIONS = 52 }; /* the bits of a double */

static feosm_point point_at(const feosm_model *model, feosm_index dof, double T)
{
    feosm_point at = {.T = T};
    memcpy(at.x, feosm_dof_position(model, dof), sizeof at.x);
    return at;
}

static double read_law(const feosm_model *model, const feosm_law *law, feosm_index dof,
                       feosm_error *err)
{
    feosm_point at = point_at(model, dof, 0);
    return feosm_law_checked(law, &at, FEOSM_FINITE, err);
}

/* The temperature at which the entries of one unknown, from `first` on, hold the heat that they
 * hold at their `own`. */
static double mix(const feosm_physics *physics, const feosm_region_node *nodes, const double *own,
                  feosm_index first)
{
    double low = own[first], high = low;
    for (feosm_index i = first; i >= 0; i = nodes[i].next) {
        low = fmin(low, own[i]);
        high = fmax(high, own[i]);
    }
    for (int n = 0; n < BISECTIONS && low < high; n++) {
        feosm_point at = point_at(physics->model, nodes[first].dof, (low + high) / 2);
        double heat = 0;
        for (feosm_index i = first; i >= 0; i = nodes[i].next)
            heat += nodes[i].measure *
                    feosm_terms_enthalpy(physics->terms, nodes[i].region, &at, own[i]);
        *(heat > 0 ? &high : &low) = at.T;
    }
    return (low + high) / 2;
}

/* Fills `own`, by entry, with what each region is given. */
static feosm_status read_regions(const feosm_physics *physics, const double *steady,
                                 const feosm_region_nodes *list, const feosm_stored_field *stored,
                                 double *own, feosm_error *err)
{
    const feosm_setup *setup = physics->setup;
    if (stored) feosm_stored_transfer(stored, physics->model, setup, list, own, err);
    for (size_t i = 0; i < list->count && !err->status; i++) {
        const feosm_region_node *node = &list->nodes[i];
        const feosm_law *law = setup->materials[node->region].initial;
        if (law || setup->time.initial)
            own[i] = read_law(physics->model, law ? law : setup->time.initial, node->dof, err);
        else if (steady)
            own[i] = steady[node->corner];
    }
    return err->status;
}

feosm_status feosm_initial_find(const feosm_physics *physics, const double *steady,
                                const feosm_stored_field *stored, double *T, feosm_error *err)
{
    const feosm_model *model = physics->model;
    const feosm_law *common = physics->setup->time.initial;
    for (int r = 0; r < model->n_regions; r++)
        if (physics->setup->materials[r].initial) common = NULL;
    for (feosm_index dof = 0; dof < model->dofs.count && !err->status; dof++)
        T[dof] = common ? read_law(model, common, dof, err) : NAN;
    if (common) return err->status;

    feosm_region_nodes list = {0};
    feosm_region_nodes_list(model, physics->setup, NULL, &list, err);
    double *own = FEOSM_NEW(double, list.count, err);
    if (!err->status) read_regions(physics, steady, &list, stored, own, err);
    for (size_t i = 0; i < list.count && !err->status; i++)
        if (isnan(T[list.nodes[i].dof]))
            T[list.nodes[i].dof] = mix(physics, list.nodes, own, (feosm_index)i);
    feosm_free(own);
    feosm_free(list.nodes);
    return err->status;
}
