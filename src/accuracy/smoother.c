/* With B the links' jumps and a their areas, D dT + B' a dq = heat and Rc dq - B dT = misfit. Then
 * (Rc + B D^-1 B' a) dq = misfit + B D^-1 heat, which is diagonal where meshes match and like a
 * mass matrix elsewhere. Nothing is divided by Rc, which may be 0. */
#include "accuracy/smoother.h"

#include <math.h>
#include <string.h>

/* Conjugate gradients gain a digit in two or three steps on a mass matrix. */
enum { MAX_STEPS = 100 };
static const double REDUCTION = 1e-9;

double feosm_link_jump(const feosm_model *model, const feosm_link *link, const double *T)
{
    double jump = 0;
    for (const feosm_term *t = &model->links.terms[link->start]; t < &model->links.terms[link->end];
         t++)
        jump += t->coefficient * T[model->dofs.of_corner[t->corner]];
    return jump;
}

void feosm_link_drain(const feosm_model *model, const feosm_link *link, double q, double *heat)
{
    for (const feosm_term *t = &model->links.terms[link->start]; t < &model->links.terms[link->end];
         t++) {
        feosm_index dof = model->dofs.of_corner[t->corner];
        if (!model->fixed[dof]) heat[dof] -= link->area * t->coefficient * q;
    }
}

feosm_status feosm_smoother_create(const feosm_model *model, const double *diagonal,
                                   const double *resistance, feosm_smoother *smoother,
                                   feosm_error *err)
{
    *smoother =
        (feosm_smoother){model, resistance, FEOSM_NEW(double, model->dofs.count, err),
                         FEOSM_NEW(double, model->links.count, err),
                         FEOSM_NEW(double, 3 * model->links.count + model->dofs.count, err)};
    if (err->status) return err->status;
    for (feosm_index dof = 0; dof < model->dofs.count; dof++)
        smoother->inverse[dof] = model->fixed[dof] || !(diagonal[dof] > 0) ? 0 : 1 / diagonal[dof];
    for (size_t l = 0; l < model->links.count; l++) {
        const feosm_link *link = &model->links.links[l];
        for (const feosm_term *t = &model->links.terms[link->start];
             t < &model->links.terms[link->end]; t++)
            smoother->compliance[l] += link->area * t->coefficient * t->coefficient *
                                       smoother->inverse[model->dofs.of_corner[t->corner]];
    }
    return FEOSM_OK;
}

void feosm_smoother_release(feosm_smoother *smoother)
{
    feosm_free(smoother->inverse);
    feosm_free(smoother->compliance);
    feosm_free(smoother->work);
    *smoother = (feosm_smoother){0};
}

/* dT -= D^-1 B' a dq */
static void pull(const feosm_smoother *s, const double *dq, double *dT)
{
    const feosm_links *links = &s->model->links;
    for (size_t l = 0; l < links->count; l++)
        for (feosm_index t = links->links[l].start; t < links->links[l].end; t++) {
            feosm_index dof = s->model->dofs.of_corner[links->terms[t].corner];
            dT[dof] -= s->inverse[dof] * links->links[l].area * links->terms[t].coefficient * dq[l];
        }
}

/* The inverse of the diagonal; 0 for a link that is open, or shut between fixed temperatures. */
static double relaxation(const feosm_smoother *s, size_t l)
{
    double sum = s->resistance[l] + s->compliance[l];
    return sum > 0 ? 1 / sum : 0;
}

/* Returns the curvature along `direction`. */
static double apply(const feosm_smoother *s, const double *direction, double *image)
{
    const feosm_links *links = &s->model->links;
    double *dT = s->work + 3 * links->count, curvature = 0;
    pull(s, direction, dT);
    for (size_t l = 0; l < links->count; l++) {
        image[l] = relaxation(s, l) == 0 ? 0
                                         : s->resistance[l] * direction[l] -
                                               feosm_link_jump(s->model, &links->links[l], dT);
        curvature += links->links[l].area * direction[l] * image[l];
    }
    for (size_t t = 0; t < links->n_terms; t++)
        dT[s->model->dofs.of_corner[links->terms[t].corner]] = 0;
    return curvature;
}

void feosm_smoother_solve(const feosm_smoother *smoother, const double *heat, const double *misfit,
                          double *dT, double *dq)
{
    const feosm_links *links = &smoother->model->links;
    double *rest = smoother->work, *direction = rest + links->count,
           *image = direction + links->count;
    for (feosm_index dof = 0; dof < smoother->model->dofs.count; dof++)
        dT[dof] = smoother->inverse[dof] * heat[dof];
    for (size_t l = 0; l < links->count; l++) {
        rest[l] = relaxation(smoother, l) == 0
                      ? 0
                      : misfit[l] + feosm_link_jump(smoother->model, &links->links[l], dT);
        dq[l] = direction[l] = 0;
    }
    double first = 0, last = INFINITY;
    for (int step = 0; step < MAX_STEPS; step++) {
        double size = 0;
        for (size_t l = 0; l < links->count; l++)
            size += links->links[l].area * rest[l] * rest[l] * relaxation(smoother, l);
        if (step == 0) first = size;
        if (!(size > REDUCTION * REDUCTION * first)) break;
        for (size_t l = 0; l < links->count; l++)
            direction[l] = rest[l] * relaxation(smoother, l) + size / last * direction[l];
        last = size;
        double curvature = apply(smoother, direction, image);
        if (!(curvature > 0)) break;
        for (size_t l = 0; l < links->count; l++) {
            dq[l] += size / curvature * direction[l];
            rest[l] -= size / curvature * image[l];
        }
    }
    pull(smoother, dq, dT);
}
