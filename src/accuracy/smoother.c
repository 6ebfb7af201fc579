/* With B the links' jumps and a their areas, D dT + B' a dq = heat and Rc dq - B dT = misfit. Then
 * (Rc + B D^-1 B' a) dq = misfit + B D^-1 heat, which is diagonal where meshes match and like a
 * mass matrix elsewhere. Nothing is divided by Rc, which may be 0. */
#include "accuracy/smoother.h"

#include "base/machine.h"

#include <math.h>
#include <string.h>

/* Conjugate gradients gain a digit in two or three steps on a mass matrix. */
enum { MAX_STEPS = 100 };

/* `numbers` is by unknown, and 0 until one has become an end. */
static void copy_links(feosm_smoother *s, feosm_index *numbers)
{
    const feosm_links *links = &s->model->links;
    for (size_t l = 0; l < links->count; l++) {
        const feosm_link *link = &links->links[l];
        s->start[l + 1] = s->start[l] + link->end - link->start;
        s->area[l] = link->area;
        for (feosm_index t = s->start[l]; t < s->start[l + 1]; t++) {
            const feosm_term *term = &links->terms[link->start + t - s->start[l]];
            if (!numbers[term->dof]) {
                s->ends[s->n_ends] = term->dof;
                numbers[term->dof] = ++s->n_ends;
            }
            s->end_of[t] = numbers[term->dof] - 1;
            s->coefficient[t] = term->coefficient;
            s->give[t] = link->area * term->coefficient * s->inverse[term->dof];
            s->compliance[l] += s->give[t] * term->coefficient;
        }
    }
}

feosm_status feosm_smoother_create(const feosm_model *model, const double *diagonal, double damping,
                                   const double *resistance, feosm_smoother *smoother,
                                   feosm_error *err)
{
    const size_t n_links = model->links.count, n_terms = model->links.n_terms;
    *smoother = (feosm_smoother){model,
                                 resistance,
                                 .reduction = FEOSM_SMOOTHER_EXACT,
                                 .damping = damping,
                                 .inverse = FEOSM_UNSET(double, model->dofs.count, err),
                                 .compliance = FEOSM_NEW(double, n_links, err),
                                 .ends = FEOSM_UNSET(feosm_index, n_terms, err),
                                 .start = FEOSM_NEW(feosm_index, n_links + 1, err),
                                 .end_of = FEOSM_UNSET(feosm_index, n_terms, err),
                                 .coefficient = FEOSM_UNSET(double, n_terms, err),
                                 .give = FEOSM_UNSET(double, n_terms, err),
                                 .area = FEOSM_UNSET(double, n_links, err),
                                 .work = FEOSM_UNSET(double, 4 * n_links + n_terms, err)};
    if (err->status) return err->status;
#pragma omp parallel for if (model->dofs.count > FEOSM_PARALLEL_WORK)
    for (feosm_index dof = 0; dof < model->dofs.count; dof++)
        smoother->inverse[dof] =
            model->fixed[dof] || !(diagonal[dof] > 0) ? 0 : damping / diagonal[dof];
    feosm_index *numbers = FEOSM_NEW(feosm_index, n_terms ? model->dofs.count : 0, err);
    if (numbers) copy_links(smoother, numbers);
    feosm_free(numbers);
    return err->status;
}

void feosm_smoother_release(feosm_smoother *smoother)
{
    feosm_free(smoother->inverse);
    feosm_free(smoother->compliance);
    feosm_free(smoother->ends);
    feosm_free(smoother->start);
    feosm_free(smoother->end_of);
    feosm_free(smoother->coefficient);
    feosm_free(smoother->give);
    feosm_free(smoother->area);
    feosm_free(smoother->work);
    *smoother = (feosm_smoother){0};
}

/* Work space by end. */
static double *room_at_ends(const feosm_smoother *s)
{
    return s->work + 4 * s->model->links.count;
}

/* jumps = B T, with T by end. */
static void find_jumps(const feosm_smoother *s, const double *T, double *jumps)
{
    for (size_t l = 0; l < s->model->links.count; l++) {
        double jump = 0;
        for (feosm_index t = s->start[l]; t < s->start[l + 1]; t++)
            jump += s->coefficient[t] * T[s->end_of[t]];
        jumps[l] = jump;
    }
}

void feosm_smoother_jumps(const feosm_smoother *s, const double *T, double *jumps)
{
    double *at_ends = room_at_ends(s);
    for (feosm_index i = 0; i < s->n_ends; i++)
        at_ends[i] = T[s->ends[i]];
    find_jumps(s, at_ends, jumps);
}

void feosm_smoother_drain(const feosm_smoother *s, size_t l, double q, double *heat)
{
    for (feosm_index t = s->start[l]; t < s->start[l + 1]; t++) {
        const feosm_index dof = s->ends[s->end_of[t]];
        if (!s->model->fixed[dof]) heat[dof] -= s->area[l] * s->coefficient[t] * q;
    }
}

/* Returns -D^-1 B' a dq, by end. */
static const double *pull(const feosm_smoother *s, const double *dq)
{
    double *dT = memset(room_at_ends(s), 0, (size_t)s->n_ends * sizeof *dT);
    for (size_t l = 0; l < s->model->links.count; l++) {
        const double q = dq[l];
        for (feosm_index t = s->start[l]; t < s->start[l + 1]; t++)
            dT[s->end_of[t]] -= s->give[t] * q;
    }
    return dT;
}

/* Returns the curvature along `direction`. */
static double apply(const feosm_smoother *s, const double *relaxation, const double *direction,
                    double *image)
{
    double curvature = 0;
    find_jumps(s, pull(s, direction), image);
    for (size_t l = 0; l < s->model->links.count; l++) {
        image[l] = relaxation[l] == 0 ? 0 : s->resistance[l] * direction[l] - image[l];
        curvature += s->area[l] * direction[l] * image[l];
    }
    return curvature;
}

/* Fills dq from the right-hand side in `rest`. */
static void find_fluxes(const feosm_smoother *s, double *rest, double *dq)
{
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
            size += s->area[l] * rest[l] * rest[l] * relaxation[l];
        if (step == 0) first = size;
        if (!(size > s->reduction * s->reduction * first)) break;
        for (size_t l = 0; l < count; l++)
            direction[l] = rest[l] * relaxation[l] + size / last * direction[l];
        last = size;
        double curvature = apply(s, relaxation, direction, image);
        if (!(curvature > 0)) break;
        for (size_t l = 0; l < count; l++) {
            dq[l] += size / curvature * direction[l];
            rest[l] -= size / curvature * image[l];
        }
    }
}

/* Fills dq, and adds to dT what that takes from it. */
static void solve_links(const feosm_smoother *s, const double *heat, const double *misfit,
                        double *dT, double *dq)
{
    double *rest = s->work, *at_ends = room_at_ends(s);
    for (feosm_index i = 0; i < s->n_ends; i++)
        at_ends[i] = heat ? s->inverse[s->ends[i]] * heat[s->ends[i]] : 0;
    find_jumps(s, at_ends, rest);
    for (size_t l = 0; misfit && l < s->model->links.count; l++)
        rest[l] += misfit[l];
    find_fluxes(s, rest, dq);
    const double *fall = pull(s, dq);
    for (feosm_index i = 0; i < s->n_ends; i++)
        dT[s->ends[i]] += fall[i];
}

void feosm_smoother_solve(const feosm_smoother *s, const double *heat, const double *misfit,
                          double *dT, double *dq)
{
    const feosm_index n = s->model->dofs.count;
#pragma omp parallel for if (n > FEOSM_PARALLEL_WORK)
    for (feosm_index dof = 0; dof < n; dof++)
        dT[dof] = heat ? s->inverse[dof] * heat[dof] : 0;
    solve_links(s, heat, misfit, dT, dq);
}

void feosm_smoother_add(const feosm_smoother *s, const double *heat, const double *misfit,
                        double *dT, double *dq)
{
    const feosm_index n = heat ? s->model->dofs.count : 0;
#pragma omp parallel for if (n > FEOSM_PARALLEL_WORK)
    for (feosm_index dof = 0; dof < n; dof++)
        dT[dof] += s->inverse[dof] * heat[dof];
    solve_links(s, heat, misfit, dT, dq);
}
