/* With B the links' jumps and a their areas, D dT + B' a dq = heat and Rc dq - B dT = misfit. Then
 * (Rc + B D^-1 B' a) dq = misfit + B D^-1 heat, which is diagonal where meshes match and like a
 * mass matrix elsewhere. Nothing is divided by Rc, which may be 0. */
#include "accuracy/smoother.h"

#include "base/machine.h"

#include <math.h>
#include <string.h>

/* Conjugate gradients gain a digit in two or three steps on a mass matrix. */
enum { MAX_STEPS = 100 };

static void find_compliances(feosm_smoother *s)
{
    const feosm_links *links = &s->model->links;
#pragma omp parallel for if (links->n_terms > FEOSM_PARALLEL_WORK)
    for (size_t l = 0; l < links->count; l++) {
        const feosm_link *link = &links->links[l];
        for (const feosm_term *t = links->terms + link->start; t < links->terms + link->end; t++)
            s->compliance[l] += link->area * t->coefficient * t->coefficient * s->inverse[t->dof];
    }
}

feosm_status feosm_smoother_create(const feosm_model *model, const double *diagonal, double damping,
                                   const double *resistance, feosm_smoother *smoother,
                                   feosm_error *err)
{
    const size_t n_links = model->links.count;
    *smoother = (feosm_smoother){model,
                                 resistance,
                                 .reduction = FEOSM_SMOOTHER_EXACT,
                                 .damping = damping,
                                 .inverse = FEOSM_UNSET(double, model->dofs.count, err),
                                 .compliance = FEOSM_NEW(double, n_links, err),
                                 .work = FEOSM_NEW(double, 4 * n_links, err)};
    if (err->status) return err->status;
#pragma omp parallel for if (model->dofs.count > FEOSM_PARALLEL_WORK)
    for (feosm_index dof = 0; dof < model->dofs.count; dof++)
        smoother->inverse[dof] =
            model->fixed[dof] || !(diagonal[dof] > 0) ? 0 : damping / diagonal[dof];
    find_compliances(smoother);
    return FEOSM_OK;
}

void feosm_smoother_release(feosm_smoother *smoother)
{
    feosm_free(smoother->inverse);
    feosm_free(smoother->compliance);
    feosm_free(smoother->work);
    *smoother = (feosm_smoother){0};
}

void feosm_smoother_jumps(const feosm_smoother *s, const double *T, double *jumps)
{
    const feosm_link *links = s->model->links.links;
    const feosm_term *terms = s->model->links.terms;
#pragma omp parallel for if (s->model->links.n_terms > FEOSM_PARALLEL_WORK)
    for (size_t l = 0; l < s->model->links.count; l++) {
        double jump = 0;
        for (feosm_index t = links[l].start; t < links[l].end; t++)
            jump += terms[t].coefficient * T[terms[t].dof];
        jumps[l] = jump;
    }
}

void feosm_smoother_drain(const feosm_smoother *s, size_t l, double q, double *heat)
{
    const feosm_link *links = s->model->links.links;
    const feosm_term *terms = s->model->links.terms;
    for (feosm_index t = links[l].start; t < links[l].end; t++)
        if (!s->model->fixed[terms[t].dof])
            heat[terms[t].dof] -= links[l].area * terms[t].coefficient * q;
}

/* dT -= D^-1 B' a dq */
static void pull(const feosm_smoother *s, const double *dq, double *dT)
{
    const feosm_link *links = s->model->links.links;
    const feosm_term *terms = s->model->links.terms;
    for (size_t l = 0; l < s->model->links.count; l++) {
        const double heat = links[l].area * dq[l];
        for (feosm_index t = links[l].start; t < links[l].end; t++)
            dT[terms[t].dof] -= s->inverse[terms[t].dof] * terms[t].coefficient * heat;
    }
}

/* Returns the curvature along `direction`. `dT` is 0 at the links, and is left so. */
static double apply(const feosm_smoother *s, const double *relaxation, const double *direction,
                    double *image, double *dT)
{
    const feosm_link *links = s->model->links.links;
    const feosm_term *terms = s->model->links.terms;
    double curvature = 0;
    pull(s, direction, dT);
    feosm_smoother_jumps(s, dT, image);
    for (size_t l = 0; l < s->model->links.count; l++) {
        image[l] = relaxation[l] == 0 ? 0 : s->resistance[l] * direction[l] - image[l];
        curvature += links[l].area * direction[l] * image[l];
    }
    for (size_t t = 0; t < s->model->links.n_terms; t++)
        dT[terms[t].dof] = 0;
    return curvature;
}

/* Fills dq from the right-hand side in `rest`. `zeros` is that `dT`. */
static void find_fluxes(const feosm_smoother *s, double *rest, double *dq, double *zeros)
{
    const feosm_link *links = s->model->links.links;
    const size_t count = s->model->links.count;
    double *direction = s->work + count, *image = direction + count, *relaxation = image + count;
    for (size_t l = 0; l < count; l++) {
        /* 0 for a link that is open, or shut between fixed temperatures */
        double diagonal = s->resistance[l] + s->compliance[l];
        relaxation[l] = diagonal > 0 ? 1 / diagonal : 0;
        if (relaxation[l] == 0) rest[l] = 0;
        dq[l] = direction[l] = 0;
    }
    double first = 0, last = INFINITY;
    for (int step = 0; step < MAX_STEPS; step++) {
        double size = 0;
        for (size_t l = 0; l < count; l++)
            size += links[l].area * rest[l] * rest[l] * relaxation[l];
        if (step == 0) first = size;
        if (!(size > s->reduction * s->reduction * first)) break;
        for (size_t l = 0; l < count; l++)
            direction[l] = rest[l] * relaxation[l] + size / last * direction[l];
        last = size;
        double curvature = apply(s, relaxation, direction, image, zeros);
        if (!(curvature > 0)) break;
        for (size_t l = 0; l < count; l++) {
            dq[l] += size / curvature * direction[l];
            rest[l] -= size / curvature * image[l];
        }
    }
}

void feosm_smoother_solve(const feosm_smoother *s, const double *heat, const double *misfit,
                          double *dT, double *dq)
{
    const feosm_links *links = &s->model->links;
    const feosm_term *terms = links->terms;
    const feosm_index n = s->model->dofs.count;
    double *rest = s->work;
    for (size_t t = 0; t < links->n_terms; t++)
        dT[terms[t].dof] = heat ? s->inverse[terms[t].dof] * heat[terms[t].dof] : 0;
    feosm_smoother_jumps(s, dT, rest);
    for (size_t l = 0; misfit && l < links->count; l++)
        rest[l] += misfit[l];
    for (size_t t = 0; t < links->n_terms; t++)
        dT[terms[t].dof] = 0;
    find_fluxes(s, rest, dq, dT);
#pragma omp parallel for if (n > FEOSM_PARALLEL_WORK)
    for (feosm_index dof = 0; dof < n; dof++)
        dT[dof] = heat ? s->inverse[dof] * heat[dof] : 0;
    pull(s, dq, dT);
}
