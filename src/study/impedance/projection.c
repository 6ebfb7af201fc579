#include "study/impedance/projection.h"

#include "linalg/cholesky/dense.h"
#include "linalg/vectors.h"

#include <string.h>

/* How far the solver is to reduce the error of a correction. What one leaves is in the residual
 * that the next one solves for, so they may be rough. */
static const double ROUGH_REDUCTION = 0.03;

/* A vector that is this near to the basis adds only rounding. */
static const double NOTHING_NEW = 1e-10;

/* The kth vector v, and the products that it adds. One block holds all, from `v` on. */
struct feosm_basis_vector {
    double *v, *Jv;
    double *row, *column; /* [k + 1] v' J v_i and v_i' J v */
    double *capacity;     /* [k + 1] v_i' C v; C is symmetric */
    double *heat;         /* [n_parts] b'v */
};

static void add_multiple(size_t n, double factor, const double *x, double *sum)
{
    for (size_t i = 0; i < n; i++)
        sum[i] += factor * x[i];
}

/* The work that a residual does on a vector. A link's misfit counts with its area, and with the
 * sign that makes x' J x the sum of what is lost in cells and contacts: so no mode of the
 * projection grows. */
static double pair(const feosm_projection *p, const double *x, const double *residual)
{
    const feosm_links *links = &p->op->model->links;
    double sum = feosm_vector_dot(p->n, x, residual);
    for (size_t l = 0; l < links->count; l++)
        sum += links->links[l].area * x[p->n + l] * residual[p->n + l];
    return sum;
}

feosm_status feosm_projection_begin(const feosm_solver_view *view, int n_parts,
                                    const double *weights, feosm_projection *p, feosm_error *err)
{
    const feosm_model *model = view->op->model;
    const size_t n = (size_t)model->dofs.count, length = n + model->links.count;
    *p = (feosm_projection){.op = view->op,
                            .solution = view->solution,
                            .n_parts = n_parts,
                            .weights = weights,
                            .n = n,
                            .length = length,
                            .x = FEOSM_NEW(double, length, err),
                            .residual = FEOSM_NEW(double, length, err),
                            .work = FEOSM_NEW(double, n, err),
                            .resistance = FEOSM_NEW(double, model->links.count, err)};
    const feosm_properties *properties = view->op->physics->properties;
    for (size_t l = 0; p->resistance && l < model->links.count; l++) {
        const feosm_link *link = &model->links.links[l];
        p->resistance[l] = link->h / fmax(properties[link->region[0]].typical,
                                          properties[link->region[1]].typical);
    }
    return err->status;
}

void feosm_projection_release(feosm_projection *p)
{
    for (int k = 0; k < p->count; k++)
        feosm_free(p->basis[k].v);
    feosm_free(p->basis);
    feosm_free(p->x);
    feosm_free(p->residual);
    feosm_free(p->work);
    feosm_free(p->resistance);
}

static const double *heat_of(const feosm_projection *p, int part)
{
    return p->weights + (size_t)part * p->n;
}

feosm_status feosm_projection_solve(feosm_projection *p, feosm_solver *solver, int part, double s,
                                    double reduction, feosm_error *err)
{
    return feosm_solver_respond(solver, s, heat_of(p, part), NULL, reduction, p->x, p->x + p->n,
                                err);
}

void feosm_projection_sense(const feosm_projection *p, double *rises)
{
    for (int sensed = 0; sensed < p->n_parts; sensed++)
        rises[sensed] = feosm_vector_dot(p->n, heat_of(p, sensed), p->x);
}

/* Fills p->work with C v. */
static feosm_status apply_capacity(feosm_projection *p, const double *v, feosm_error *err)
{
    return feosm_operator_capacity(p->op, p->solution, v, p->work, err);
}

/* The product in which the basis is orthonormal. A flux counts as the fall of T that it makes over
 * one cell. */
static double overlap(const feosm_projection *p, const double *x, const double *y)
{
    double sum = feosm_vector_dot(p->n, x, y);
    for (size_t i = p->n; i < p->length; i++)
        sum += p->resistance[i - p->n] * x[i] * p->resistance[i - p->n] * y[i];
    return sum;
}

/* Takes the basis out of p->x, twice for rounding. Returns the length that is left; 0 if none. */
static double orthogonalise(feosm_projection *p)
{
    const double before = sqrt(overlap(p, p->x, p->x));
    for (int k = 0; k < 2 * p->count; k++) {
        const double *v = p->basis[k % p->count].v;
        add_multiple(p->length, -overlap(p, v, p->x), v, p->x);
    }
    const double after = sqrt(overlap(p, p->x, p->x));
    return after > NOTHING_NEW * before ? after : 0;
}

feosm_status feosm_projection_extend(feosm_projection *p, feosm_error *err)
{
    const double size = orthogonalise(p);
    const size_t k = (size_t)p->count;
    if (size == 0 || feosm_reserve(&p->basis, &p->capacity, k + 1, sizeof *p->basis, err))
        return err->status;
    double *v = FEOSM_NEW(double, 2 * p->length + 3 * (k + 1) + (size_t)p->n_parts, err);
    if (!v) return err->status;
    double *Jv = v + p->length, *row = Jv + p->length;
    struct feosm_basis_vector *added = &p->basis[p->count++];
    *added =
        (struct feosm_basis_vector){v, Jv, row, row + k + 1, row + 2 * (k + 1), row + 3 * (k + 1)};
    add_multiple(p->length, 1 / size, p->x, v);

    if (feosm_operator_derivative(p->op, p->solution, (feosm_change){.T = v}, v + p->n, Jv,
                                  Jv + p->n, err) ||
        apply_capacity(p, v, err))
        return err->status;
    for (size_t i = 0; i < p->length; i++)
        Jv[i] = -Jv[i]; /* the operator gives gains */
    for (size_t i = 0; i <= k; i++) {
        added->row[i] = pair(p, v, p->basis[i].Jv);
        added->column[i] = pair(p, p->basis[i].v, Jv);
        added->capacity[i] = feosm_vector_dot(p->n, p->basis[i].v, p->work);
    }
    for (int part = 0; part < p->n_parts; part++)
        added->heat[part] = feosm_vector_dot(p->n, heat_of(p, part), v);
    return FEOSM_OK;
}

double *feosm_projection_matrix(const feosm_projection *p, double a, double c, feosm_error *err)
{
    const size_t m = (size_t)p->count;
    double *matrix = FEOSM_NEW(double, m *m, err);
    for (size_t k = 0; matrix && k < m; k++)
        for (size_t i = 0; i <= k; i++) {
            matrix[i * m + k] = a * p->basis[k].row[i] + c * p->basis[k].capacity[i];
            matrix[k * m + i] = a * p->basis[k].column[i] + c * p->basis[k].capacity[i];
        }
    return matrix;
}

double *feosm_projection_sides(const feosm_projection *p, feosm_error *err)
{
    double *sides = FEOSM_NEW(double, p->count * p->n_parts, err);
    for (int part = 0; sides && part < p->n_parts; part++)
        for (int k = 0; k < p->count; k++)
            sides[part * p->count + k] = p->basis[k].heat[part];
    return sides;
}

/* Also leaves b - J x in p->residual. */
feosm_status feosm_projection_respond(feosm_projection *p, int part, double s, feosm_error *err)
{
    double *matrix = feosm_projection_matrix(p, 1, s, err), *sides = feosm_projection_sides(p, err);
    memset(p->x, 0, p->length * sizeof *p->x);
    memset(p->residual, 0, p->length * sizeof *p->residual);
    add_multiple(p->n, 1, heat_of(p, part), p->residual);
    if (matrix && sides && feosm_dense_solve(p->count, matrix, 1, sides + part * p->count, err))
        for (int k = 0; k < p->count; k++) {
            const double amount = sides[part * p->count + k];
            add_multiple(p->length, amount, p->basis[k].v, p->x);
            add_multiple(p->length, -amount, p->basis[k].Jv, p->residual);
        }
    feosm_free(matrix);
    feosm_free(sides);
    return err->status;
}

double feosm_projection_improve(feosm_projection *p, feosm_solver *solver, int part, double s,
                                double shift, feosm_error *err)
{
    if (feosm_projection_respond(p, part, s, err) || apply_capacity(p, p->x, err)) return NAN;
    add_multiple(p->n, -s, p->work, p->residual);
    const double energy = feosm_vector_dot(p->n, heat_of(p, part), p->x);
    if (feosm_solver_respond(solver, shift, p->residual, p->residual + p->n, ROUGH_REDUCTION, p->x,
                             p->x + p->n, err))
        return NAN;
    const double error = fabs(pair(p, p->x, p->residual) / energy);
    feosm_projection_extend(p, err);
    return error;
}
