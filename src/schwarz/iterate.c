#include "schwarz/iterate.h"

#include "fem/contacts.h"
#include "schwarz/interface/ties.h"

void feosm_schwarz_scatter(feosm_schwarz *schwarz, bool with_u)
{
    feosm_patches_scatter(&schwarz->dd.op->patches, &schwarz->solution, with_u);
    feosm_interface_rebase(&schwarz->dd.interface, &schwarz->solution);
}

void feosm_schwarz_relevel(feosm_schwarz *schwarz)
{
    const feosm_model *model = schwarz->dd.op->model;
    if (!schwarz->dd.any_floating) return;
    /* Bodies are numbered in the order of their first unknowns. */
    for (feosm_index dof = 0, body = 0; body < model->n_bodies; dof++) {
        if (model->body[dof] != body) continue;
        if (schwarz->dd.floating[body]) schwarz->solution.level[body] += schwarz->solution.u[dof];
        body++;
    }
    feosm_schwarz_scatter(schwarz, false);
}

feosm_status feosm_schwarz_publish(feosm_schwarz *schwarz, feosm_error *err)
{
    feosm_decomposition *dd = &schwarz->dd;
    for (int s = 0; s < dd->layout.count && !err->status; s++)
        feosm_interface_publish(&dd->interface, s, dd->x + dd->subdomains[s].patch->offset,
                                dd->op->ranks, err);
    return err->status;
}

feosm_status feosm_schwarz_observe(feosm_schwarz *schwarz, feosm_error *err)
{
    feosm_interface *interface = &schwarz->dd.interface;
    if (feosm_schwarz_publish(schwarz, err)) return err->status;
    for (size_t l = 0; l < interface->links.count; l++)
        feosm_interface_temperatures(interface, (feosm_index)l, interface->states[l].T);
    return FEOSM_OK;
}

static feosm_status update_resistances(feosm_schwarz *schwarz, feosm_error *err)
{
    feosm_physics *physics = schwarz->dd.op->physics;
    feosm_interface *interface = &schwarz->dd.interface;
    if (physics->reads_means &&
        feosm_patches_measure(&schwarz->dd.op->patches, &schwarz->solution, err))
        return err->status;
    for (size_t l = 0; l < physics->model->links.count; l++) {
        const feosm_link *link = &physics->model->links.links[l];
        if (!feosm_link_responds(physics, link)) continue;
        const double *T = interface->states[l].T;
        feosm_error invalid;
        invalid.status = FEOSM_OK;
        double Rc = feosm_link_resistance(
            physics, link, (feosm_faces){{T[0], T[1]}, schwarz->solution.T_mean}, &invalid);
        if (invalid.status)
            feosm_error_set(&physics->fault, invalid.status, "%s", invalid.message);
        else
            interface->resistance[l] = Rc;
    }
    return FEOSM_OK;
}

feosm_status feosm_schwarz_tune(feosm_schwarz *schwarz, feosm_error *err)
{
    feosm_interface *interface = &schwarz->dd.interface;
    if (update_resistances(schwarz, err)) return err->status;
    if (feosm_interface_reduce(interface)) {
        feosm_interface_rebase(interface, &schwarz->solution);
        feosm_schwarz_publish(schwarz, err);
    }
    feosm_transmission_tune(interface, schwarz->dd.op->physics, &schwarz->tuning);
    return err->status;
}

/* The unknown whose best copy a trace holds, if it is the first of a tie; else -1. */
static feosm_index tied_unknown(const feosm_interface *interface, feosm_index trace)
{
    const feosm_term *term = feosm_interface_term(interface, interface->start[trace]);
    bool best =
        interface->links.links[interface->traces[trace].link].owner == FEOSM_TIE && !term->side;
    return best ? term->dof : -1;
}

/* Of an unknown's copies, takes that in the best conductor, where a difference costs most heat. */
feosm_status feosm_schwarz_gather(const feosm_schwarz *schwarz, double *by_unknown,
                                  feosm_error *err)
{
    const feosm_interface *interface = &schwarz->dd.interface;
    feosm_patches_gather(&schwarz->dd.op->patches, schwarz->dd.x, by_unknown, err);
    for (feosm_index i = 0; i < interface->n_traces; i++)
        if (tied_unknown(interface, i) >= 0)
            by_unknown[tied_unknown(interface, i)] = interface->face[i][0];
    return err->status;
}

const feosm_flows *feosm_schwarz_collect(feosm_schwarz *schwarz, feosm_error *err)
{
    feosm_operator *op = schwarz->dd.op;
    feosm_interface *interface = &schwarz->dd.interface;
    feosm_solution *solution = &schwarz->solution;
    if (feosm_schwarz_observe(schwarz, err) || feosm_schwarz_tune(schwarz, err) ||
        feosm_schwarz_gather(schwarz, solution->u, err) ||
        feosm_patches_measure(&op->patches, solution, err) ||
        feosm_patches_tally(&op->patches, op->physics, solution, err))
        return NULL;
    feosm_interface_agree(interface);
    for (size_t l = 0; l < op->model->links.count; l++) {
        solution->q[l] = interface->flux[l];
        solution->resistance[l] = interface->resistance[l];
        solution->p[l] = interface->states[l].p;
    }
    for (feosm_index i = 0; i < interface->n_traces; i++)
        if (tied_unknown(interface, i) >= 0)
            solution->tie_p[tied_unknown(interface, i)] =
                interface->states[interface->traces[i].link].p;
    return feosm_heat_flows_compute(op->heat_flows, op->physics, solution);
}
