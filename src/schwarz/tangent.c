#include "schwarz/tangent.h"

#include "fem/contacts.h"
#include "fem/stiffness.h"
#include "model/unknowns.h"
#include "schwarz/iterate.h"
#include "schwarz/kirchhoff.h"
#include "schwarz/sweep.h"

#include <string.h>

/* The staleness at which a factor is made anew. Krylov's method makes up for the rest. */
static const double STALE = 1.5;

/* A step holds each flux times its trace's xi, in kelvin. At a junction a trace may have no terms
 * left, and then its flux plays no part. */
static double flux_of(const feosm_trace *trace, double step)
{
    return trace->xi > 0 ? step / trace->xi : 0;
}

/* Makes the sweeps work on the linearised equations from `step`, which may be NULL for none: with
 * their residual, or without it. */
static feosm_status enter(feosm_tangent *tangent, const double *step, bool with_residual,
                          feosm_error *err)
{
    feosm_decomposition *dd = &tangent->schwarz->dd;
    feosm_interface *interface = &dd->interface;
    const feosm_physics *physics = dd->op->physics;
    size_t n_nodes = dd->op->patches.n_nodes;
    dd->linearised = true;
    dd->heat = with_residual ? tangent->heat : NULL;
    dd->x = step ? memcpy(tangent->x, step, dd->n * sizeof *step)
                 : memset(tangent->x, 0, dd->n * sizeof *step);
    interface->q = dd->x + n_nodes;
    for (feosm_index i = 0; i < interface->n_traces; i++)
        interface->q[i] =
            flux_of(&interface->traces[i], interface->q[i]) + (with_residual ? tangent->q[i] : 0);
    for (size_t l = 0; l < interface->links.count; l++) {
        interface->base_gap[l] = with_residual ? tangent->gap[l] : 0;
        interface->extra_gap[l] = with_residual ? tangent->extra[l] : 0;
    }
    if (feosm_schwarz_publish(tangent->schwarz, err) || !step ||
        (physics->reads_means &&
         feosm_patches_average(&dd->op->patches, dd->x, tangent->d_mean, err)))
        return err->status;
    for (size_t l = 0; l < physics->model->links.count; l++) {
        const feosm_link *link = &physics->model->links.links[l];
        if (!feosm_link_responds(physics, link)) continue;
        const double *T = interface->states[l].T;
        feosm_faces faces = {{T[0], T[1]}, tangent->schwarz->solution.T_mean};
        feosm_faces change = {.T_mean = tangent->d_mean};
        feosm_interface_faces(interface, (feosm_index)l, change.T);
        interface->extra_gap[l] -=
            tangent->flux[l] * feosm_link_resistance_derivative(physics, link, faces, change, NULL);
    }
    return FEOSM_OK;
}

static feosm_status leave(feosm_tangent *tangent, feosm_error *err)
{
    feosm_decomposition *dd = &tangent->schwarz->dd;
    dd->linearised = false;
    dd->x = dd->op->patches.u;
    dd->interface.q = dd->x + dd->op->patches.n_nodes;
    feosm_interface_rebase(&dd->interface, &tangent->schwarz->solution);
    return err->status;
}

/* Fills `out` with where one sweep leads: from a step without the residual, or from none with it.
 */
static feosm_status sweep_from(feosm_tangent *tangent, const double *step, double *out,
                               feosm_error *err)
{
    feosm_decomposition *dd = &tangent->schwarz->dd;
    size_t n_nodes = dd->op->patches.n_nodes;
    tangent->schwarz->linear_sweeps++;
    if (!enter(tangent, step, !step, err) && !feosm_schwarz_exchange(tangent->schwarz, true, err)) {
        memcpy(out, dd->x, n_nodes * sizeof *out);
        for (feosm_index i = 0; i < dd->interface.n_traces; i++)
            out[n_nodes + i] =
                (dd->interface.q[i] - (step ? 0 : tangent->q[i])) * dd->interface.traces[i].xi;
    }
    return leave(tangent, err);
}

/* A sweep maps an error e to (1 - M^-1 J) e. */
static feosm_status apply(void *context, const double *x, double *y, feosm_error *err)
{
    feosm_tangent *tangent = context;
    sweep_from(tangent, x, y, err);
    for (size_t i = 0; i < tangent->map.n; i++)
        y[i] = x[i] - y[i];
    return err->status;
}

feosm_status feosm_tangent_precondition(feosm_tangent *tangent, double *step, feosm_error *err)
{
    return sweep_from(tangent, NULL, step, err);
}

feosm_status feosm_tangent_create(feosm_schwarz *schwarz, feosm_tangent *tangent, feosm_error *err)
{
    const feosm_decomposition *dd = &schwarz->dd;
    *tangent = (feosm_tangent){schwarz, .map = {dd->n, dd->op->ranks, apply, tangent}};
    tangent->flux = FEOSM_NEW(double, dd->op->model->links.count, err);
    tangent->heat = FEOSM_NEW(double, dd->op->patches.n_nodes, err);
    tangent->q = FEOSM_NEW(double, dd->interface.n_traces, err);
    tangent->gap = FEOSM_NEW(double, dd->interface.links.count, err);
    tangent->extra = FEOSM_NEW(double, dd->interface.links.count, err);
    tangent->x = FEOSM_UNSET(double, dd->n, err);
    tangent->d_mean = FEOSM_NEW(double, dd->op->model->n_regions, err);
    return err->status;
}

void feosm_tangent_release(feosm_tangent *tangent)
{
    feosm_free(tangent->flux);
    feosm_free(tangent->heat);
    feosm_free(tangent->q);
    feosm_free(tangent->gap);
    feosm_free(tangent->extra);
    feosm_free(tangent->x);
    feosm_free(tangent->d_mean);
}

/* The flux that a link would carry with the resistance Rc, between two half spaces. Linearising
 * about it is Newton's method on (gap - Rc q)/(Rc + xi), which stays tame from Rc = 0 to infinity.
 */
static double flux_with(const feosm_interface *interface, size_t l, double Rc)
{
    const feosm_robin *robin = &interface->states[l].robin;
    double xi = feosm_robin_xi(robin, 0, robin->k0) + feosm_robin_xi(robin, 1, robin->k0);
    return (feosm_interface_gap(interface, (feosm_index)l) + xi * interface->flux[l]) / (Rc + xi);
}

bool feosm_tangent_freeze(feosm_tangent *tangent, bool thorough, feosm_error *err)
{
    feosm_interface *interface = &tangent->schwarz->dd.interface;
    feosm_sweep sweep = {.thorough = thorough, .stale = STALE};
    if (feosm_schwarz_freeze(tangent->schwarz, &sweep, err)) return false;
    feosm_interface_agree(interface);
    for (size_t l = 0; l < interface->model->links.count; l++)
        tangent->flux[l] = flux_with(interface, l, interface->resistance[l]);
    return !sweep.singular;
}

feosm_status feosm_tangent_take_residual(feosm_tangent *tangent, feosm_error *err)
{
    feosm_schwarz *schwarz = tangent->schwarz;
    feosm_interface *interface = &schwarz->dd.interface;
    const feosm_patches *patches = &schwarz->dd.op->patches;
    feosm_physics *physics = schwarz->dd.op->physics;
    for (const feosm_patch *p = patches->patch; p < patches->patch + patches->count; p++)
        feosm_patch_inflow(p, physics, tangent->heat + p->offset);
    memcpy(tangent->q, interface->q, (size_t)interface->n_traces * sizeof *tangent->q);
    if (feosm_schwarz_publish(schwarz, err) ||
        (physics->reads_means && feosm_patches_measure(patches, &schwarz->solution, err)))
        return err->status;
    feosm_interface_agree(interface);
    for (size_t l = 0; l < interface->links.count; l++)
        tangent->gap[l] = feosm_interface_gap(interface, (feosm_index)l);
    for (size_t l = 0; l < physics->model->links.count; l++) {
        const feosm_link *link = &physics->model->links.links[l];
        if (!feosm_link_responds(physics, link)) continue;
        feosm_faces faces = {.T_mean = schwarz->solution.T_mean};
        feosm_interface_temperatures(interface, (feosm_index)l, faces.T);
        double Rc = feosm_link_resistance(physics, link, faces, &physics->fault);
        tangent->extra[l] = (interface->resistance[l] - Rc) * flux_with(interface, l, Rc);
    }
    return FEOSM_OK;
}

/* The copies of an unknown share its heat by their conductance. */
static feosm_status find_shares(feosm_schwarz *schwarz, feosm_error *err)
{
    const feosm_operator *op = schwarz->dd.op;
    const feosm_patch *end = op->patches.patch + op->patches.count;
    double *total = FEOSM_NEW(double, op->model->dofs.count, err);
    double *shares = schwarz->shares = total ? FEOSM_NEW(double, op->patches.n_nodes, err) : NULL;
    for (const feosm_patch *p = op->patches.patch; shares && p < end; p++) {
        feosm_stiffness_diagonal(p->part, op->physics, p->T, shares + p->offset);
        for (feosm_index i = 0; i < p->part->n; i++)
            total[p->part->dof[i]] += shares[p->offset + i];
    }
    if (shares) feosm_unknowns_sum(op->model, op->ranks, total, err);
    for (const feosm_patch *p = op->patches.patch; shares && p < end; p++)
        for (feosm_index i = 0; i < p->part->n_free; i++)
            shares[p->offset + i] /= total[p->part->dof[i]];
    feosm_free(total);
    return err->status;
}

static feosm_status share_heat(feosm_tangent *tangent, const double *heat, feosm_error *err)
{
    feosm_schwarz *schwarz = tangent->schwarz;
    const feosm_patches *patches = &schwarz->dd.op->patches;
    const bool copied = schwarz->dd.interface.tied || schwarz->dd.op->ranks;
    if (copied && !schwarz->shares && find_shares(schwarz, err)) return err->status;
    for (const feosm_patch *p = patches->patch; p < patches->patch + patches->count; p++)
        for (size_t i = 0, node = p->offset; i < (size_t)p->part->n_free; i++, node++)
            tangent->heat[node] =
                heat[p->part->dof[i]] * (schwarz->shares ? schwarz->shares[node] : 1);
    return err->status;
}

feosm_status feosm_tangent_take_assembled(feosm_tangent *tangent, const double *heat,
                                          const double *misfit, feosm_error *err)
{
    const feosm_interface *interface = &tangent->schwarz->dd.interface;
    memset(tangent->q, 0, (size_t)interface->n_traces * sizeof *tangent->q);
    for (size_t l = 0; l < interface->links.count; l++) {
        tangent->gap[l] = 0;
        tangent->extra[l] = misfit && l < interface->model->links.count ? misfit[l] : 0;
    }
    return share_heat(tangent, heat, err);
}

feosm_status feosm_tangent_assemble(feosm_tangent *tangent, const double *step, double *dT,
                                    double *dq, feosm_error *err)
{
    feosm_interface *interface = &tangent->schwarz->dd.interface;
    if (!enter(tangent, step, true, err) && !feosm_schwarz_gather(tangent->schwarz, dT, err) &&
        dq) {
        feosm_interface_agree(interface);
        memcpy(dq, interface->flux, interface->model->links.count * sizeof *dq);
    }
    return leave(tangent, err);
}

feosm_status feosm_tangent_advance(feosm_tangent *tangent, const double *step, double share,
                                   feosm_error *err)
{
    feosm_decomposition *dd = &tangent->schwarz->dd;
    for (int s = 0; s < dd->layout.count && !err->status; s++) {
        const feosm_patch *patch = dd->subdomains[s].patch;
        const feosm_properties *kirchhoff = feosm_subdomain_kirchhoff(dd, &dd->subdomains[s]);
        for (feosm_index i = 0; i < patch->part->n; i++)
            patch->work[i] = share * step[patch->offset + i];
        if (kirchhoff) feosm_kirchhoff_scale(patch, kirchhoff, 1, patch->work);
        feosm_subdomain_advance(dd, &dd->subdomains[s], patch->work, err);
    }
    for (feosm_index i = 0; i < dd->interface.n_traces; i++)
        dd->interface.q[i] +=
            share * flux_of(&dd->interface.traces[i], step[dd->op->patches.n_nodes + i]);
    /* Each copy of an unknown has followed its own material's laws, but they stand for one T. */
    feosm_schwarz *schwarz = tangent->schwarz;
    if (dd->interface.tied && !err->status && !feosm_schwarz_publish(schwarz, err) &&
        !feosm_schwarz_gather(schwarz, schwarz->solution.u, err))
        feosm_schwarz_scatter(schwarz, true);
    return err->status;
}
