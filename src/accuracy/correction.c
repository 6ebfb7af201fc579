/* Conjugate directions, preconditioned by the sum of the coarse solver and a smoother. Every
 * direction keeps the links' equations, so only heat is left to balance. */
#include "accuracy/correction.h"

#include "accuracy/anisotropy.h"
#include "accuracy/smoother.h"
#include "base/machine.h"

#include <string.h>

/* Well-shaped cells settle in 2 to 6 steps. Beyond the first limit a factor of the richer space is
 * cheaper. */
enum { MOST_TO_SETTLE = 30, MAX_STEPS = 60 };
/* So many unknowns tell the energy of rounding. */
enum { NOISE_SAMPLES = 10000 };
/* It has settled when the steps to come would add less than this share to the correction's energy.
 * What varies only along the weak axis of a cell hardly shows in the first gains, so the steps go
 * on to that share over the anisotropy, if the limit allows. */
static const double TAIL = 0.05;
/* The first step gains far more than the second, so the rate is taken for at least this. */
static const double LIKELY_RATE = 0.5;
/* Asked of the coarse solver as a preconditioner, and at the end, where flows depend on it. */
static const double ROUGH = 1, CLOSE = 0.05;
/* What a time step leaves unbalanced stays in the part for all later ones. */
static const double CLOSE_IN_A_STEP = 1e-3;
/* Asked of the smoother, where no link is stiff. */
static const double ROUGH_LINKS = 0.1;
/* Likewise where some are, but a misfit counts only with its square. */
static const double LINKS_FOR_ENERGIES = 0.01;

/* A vector is by unknown, and then by link: T and q, or heat and misfit. */
typedef struct {
    feosm_solver *solver;
    const feosm_transfer *transfer;
    feosm_operator *op;
    feosm_solution *state;
    const double *load; /* of linearised equations, about a state that then stays; or NULL */
    double shift;
    double *u, *q; /* what is corrected */
    bool energies; /* are all that is read from that */
    feosm_smoother smoother;
    size_t n, length;
    bool any_stiff;
    double anisotropy;
    double *residual, *fluxes;       /* the second is work space by link */
    double *direction[2], *image[2]; /* the newest, and the one before */
    double *coarse_heat, *coarse_T;
    feosm_error *err;
} corrector;

static void add(size_t count, double factor, const double *x, double *y)
{
#pragma omp parallel for if (count > FEOSM_PARALLEL_WORK)
    for (size_t i = 0; i < count; i++)
        y[i] += factor * x[i];
}

/* Whether a link's flux cannot be had from its jump: its resistance is next to nothing, or it is
 * small and the coarse links hold other jumps than the fine ones do. */
static bool is_stiff(const corrector *c, size_t l)
{
    const feosm_model *model = c->op->model;
    bool apart = model->contacts[model->links.links[l].owner].apart;
    return !(c->state->resistance[l] > (apart ? 1 : 1e-6) * c->smoother.compliance[l]);
}

/* Fills `change` from the coarse solver's answer to the residual, mends the jumps of stiff links,
 * and if it `smooths` adds the smoother's answer. */
static feosm_status precondition(corrector *c, double reduction, bool smooths, double *change,
                                 double *work)
{
    const feosm_model *model = c->op->model;
    double *misfit = work + c->n;
    if (c->any_stiff) { /* heat that a flux would carry across is none of the coarse solver's
                           business */
        feosm_smoother_solve(&c->smoother, c->residual, NULL, work, c->fluxes);
        memcpy(work, c->residual, c->n * sizeof *work);
        for (size_t l = 0; l < model->links.count; l++)
            if (is_stiff(c, l)) feosm_smoother_drain(&c->smoother, l, c->fluxes[l], work);
    }
    feosm_transfer_restrict(c->transfer, c->any_stiff ? work : c->residual, c->coarse_heat);
    if (feosm_solver_respond(c->solver, c->shift, c->coarse_heat, NULL, reduction, c->coarse_T,
                             NULL, c->err))
        return c->err->status;
    feosm_transfer_prolong(c->transfer, c->coarse_T, change);
    for (size_t i = 0; i < c->op->prescribed.count; i++)
        change[c->op->prescribed.nodes[i].dof] = 0;
    if (smooths) feosm_lines_relax(c->transfer->lines, c->any_stiff ? work : c->residual, change);
    feosm_smoother_jumps(&c->smoother, change, misfit);
    for (size_t l = 0; l < model->links.count; l++) {
        change[c->n + l] = is_stiff(c, l) ? 0 : misfit[l] / c->state->resistance[l];
        if (!is_stiff(c, l)) misfit[l] = 0;
    }
    if (!smooths && !c->any_stiff) return FEOSM_OK;
    feosm_smoother_add(&c->smoother, smooths ? c->residual : NULL, misfit, change, c->fluxes);
    add(model->links.count, 1, c->fluxes, change + c->n);
    return FEOSM_OK;
}

static feosm_status apply_jacobian(const corrector *c, const double *dT, const double *dq,
                                   double *image)
{
    return feosm_operator_derivative(c->op, c->state, (feosm_change){.T = dT}, dq, image,
                                     image + c->n, c->err);
}

static feosm_status take_residual(const corrector *c)
{
    if (!c->load)
        return feosm_operator_residual(c->op, c->state, c->residual, c->residual + c->n, c->err);
    apply_jacobian(c, c->u, c->q, c->residual);
    add(c->length, 1, c->load, c->residual);
    return c->err->status;
}

static void move(const corrector *c, double length, const double *direction)
{
    add(c->n, length, direction, c->u);
    add(c->length - c->n, length, direction + c->n, c->q);
}

/* Cancels the misfit in `heat`, which is by unknown and then by link, by adding to q[link]. */
static void mend_fluxes(const corrector *c, double *q, double *heat)
{
    for (size_t l = 0; l < c->length - c->n; l++) {
        if (is_stiff(c, l) || isinf(c->state->resistance[l])) continue;
        double more = heat[c->n + l] / c->state->resistance[l];
        q[l] += more;
        feosm_smoother_drain(&c->smoother, l, more, heat);
    }
}

/* Fills image = J direction by a secant, which costs half of the exact derivative; a direction is
 * about as long as its step. A resistance that follows T leaves a misfit, which more flux mends. */
static feosm_status differentiate(corrector *c, double *direction, double *image)
{
    if (c->load) {
        apply_jacobian(c, direction, direction + c->n, image);
    } else {
        move(c, 1, direction);
        feosm_operator_residual(c->op, c->state, image, image + c->n, c->err);
        move(c, -1, direction);
        add(c->n, -1, c->residual, image);
    }
    mend_fluxes(c, direction + c->n, image);
    return c->err->status;
}

/* Moves the state by the smoother's answer to the residual: all of it, or only the fluxes. */
static void smooth_state(const corrector *c, bool fluxes_only)
{
    double *change = c->image[1];
    feosm_smoother_solve(&c->smoother, c->residual, c->residual + c->n, change, change + c->n);
    if (fluxes_only) memset(change, 0, c->n * sizeof *change);
    move(c, 1, change);
}

/* Sums over the unknowns, of the new direction d, the one before it b, their images Jd and Jb, and
 * the residual r. */
typedef struct {
    double d_r, b_r, d_Jd, d_Jb, b_Jd, b_Jb;
} products;

static products multiply_range(const corrector *c, size_t first, size_t end)
{
    const double *d = c->direction[1], *Jd = c->image[1], *b = c->direction[0], *Jb = c->image[0];
    double d_r = 0, b_r = 0, d_Jd = 0, d_Jb = 0, b_Jd = 0, b_Jb = 0;
#pragma omp simd reduction(+ : d_r, b_r, d_Jd, d_Jb, b_Jd, b_Jb)
    for (size_t i = first; i < end; i++) {
        d_r += d[i] * c->residual[i];
        b_r += b[i] * c->residual[i];
        d_Jd += d[i] * Jd[i];
        d_Jb += d[i] * Jb[i];
        b_Jd += b[i] * Jd[i];
        b_Jb += b[i] * Jb[i];
    }
    return (products){d_r, b_r, d_Jd, d_Jb, b_Jd, b_Jb};
}

static products multiply(const corrector *c)
{
    enum { RANGES = 16 };
    products parts[RANGES], sum = {0};
#pragma omp parallel for if (c->n > FEOSM_PARALLEL_WORK)
    for (size_t k = 0; k < RANGES; k++)
        parts[k] = multiply_range(c, c->n * k / RANGES, c->n * (k + 1) / RANGES);
    for (const products *p = parts; p < parts + RANGES; p++)
        sum = (products){sum.d_r + p->d_r,   sum.b_r + p->b_r,   sum.d_Jd + p->d_Jd,
                         sum.d_Jb + p->d_Jb, sum.b_Jd + p->b_Jd, sum.b_Jb + p->b_Jb};
    return sum;
}

/* Takes `share` of the direction before out of the new one, and goes `length` along that. */
static void advance(const corrector *c, double share, double length)
{
    double *d = c->direction[1], *Jd = c->image[1], *u = c->u, *residual = c->residual;
    const double *b = c->direction[0], *Jb = c->image[0];
#pragma omp parallel for simd if (parallel : c->n > FEOSM_PARALLEL_WORK)
    for (size_t i = 0; i < c->n; i++) {
        u[i] += length * (d[i] -= share * b[i]);
        residual[i] += length * (Jd[i] -= share * Jb[i]);
    }
    for (size_t i = c->n; i < c->length; i++)
        c->q[i - c->n] += length * (d[i] -= share * b[i]);
}

/* One step of steepest descent, made conjugate to the last. Returns the energy that it gains. */
static double step(corrector *c, bool first, double noise)
{
    double *direction = c->direction[1], *image = c->image[1], *before = c->direction[0],
           *its_image = c->image[0];
    if (precondition(c, ROUGH, true, direction, image) || differentiate(c, direction, image))
        return NAN;
    if (first) { /* there is none before it, and its share is 0 */
        c->direction[0] = direction;
        c->image[0] = image;
    }
    const products p = multiply(c);
    double share = first ? 0 : p.b_Jd / p.b_Jb, slope = p.d_r - share * p.b_r;
    /* A direction that is lost in the rounding of T has no image to speak of. */
    double curvature = p.d_Jd - share * p.d_Jb;
    double length = fabs(slope) <= noise || curvature == 0 ? 0 : -slope / curvature;
    advance(c, share, length);
    memcpy(c->direction, (double *[]){direction, before}, sizeof c->direction);
    memcpy(c->image, (double *[]){image, its_image}, sizeof c->image);
    return length * slope;
}

/* The gains fall about geometrically, which tells what is left. */
static bool descend(corrector *c)
{
    double gains[MAX_STEPS], total = 0, noise = 0;
    const size_t stride = c->n / NOISE_SAMPLES + 1;
    for (size_t dof = 0; dof < c->n; dof += stride)
        if (c->smoother.inverse[dof] > 0)
            noise += 1e-28 * (double)stride * c->u[dof] * c->u[dof] / c->smoother.inverse[dof];
    bool settled = false;
    for (int k = 0; k < (settled ? MAX_STEPS : MOST_TO_SETTLE); k++) {
        total += gains[k] = step(c, k == 0, noise);
        if (fabs(gains[k]) <= noise) return true;
        if (!(gains[k] > 0)) return settled && isfinite(gains[k]);
        if (k == 0) continue;
        double rate =
            fmax(gains[k] / gains[k - 1], k > 1 ? sqrt(gains[k] / gains[k - 2]) : LIKELY_RATE);
        const double allowed = TAIL * (1 - rate) * total;
        if (c->anisotropy * gains[k] * rate < allowed) return true;
        settled = settled || gains[k] * rate < allowed;
    }
    return settled;
}

/* The diagonal is doubled, which makes a step of the smoother alone stable. */
static feosm_status make_smoother(corrector *c)
{
    const double *diagonal = feosm_operator_diagonal(c->op, c->state, c->err);
    if (!diagonal || feosm_smoother_create(c->op->model, diagonal, 0.5, c->state->resistance,
                                           &c->smoother, c->err))
        return c->err->status;
    double stiffest = 1;
    for (size_t l = 0; l < c->length - c->n; l++) {
        c->any_stiff = c->any_stiff || is_stiff(c, l);
        double share = c->state->resistance[l] / c->smoother.compliance[l];
        if (share < stiffest) stiffest = share;
    }
    /* The misfit that a rough solve leaves is mended by a flux, which is small if Rc is not. */
    if (!c->any_stiff)
        c->smoother.reduction = ROUGH_LINKS * stiffest;
    else if (c->energies)
        c->smoother.reduction = LINKS_FOR_ENERGIES;
    feosm_lines_factor(c->transfer->lines, c->op, c->state, &c->smoother, c->err);
    c->anisotropy =
        feosm_anisotropy_find(c->op->physics, c->state, feosm_lines_are_ready(c->transfer->lines));
    return c->err->status;
}

/* A flow is read from the residual, and is only right to second order once the coarse solver finds
 * nothing more in that; so it has the last word. */
static feosm_status finish(corrector *c)
{
    if (precondition(c, c->op->physics->step.T_old ? CLOSE_IN_A_STEP : CLOSE, false,
                     c->direction[0], c->image[0]))
        return c->err->status;
    move(c, 1, c->direction[0]);
    if (c->any_stiff && !take_residual(c)) smooth_state(c, true);
    return c->err->status;
}

static feosm_status begin(corrector *c)
{
    const size_t n_links = c->op->model->links.count;
    const size_t n_coarse = (size_t)c->transfer->coarse->dofs.count;
    c->n = (size_t)c->op->model->dofs.count;
    c->length = c->n + n_links;
    /* One by one, they fit into the room that the solve has left. */
    c->residual = FEOSM_UNSET(double, c->length, c->err);
    for (int k = 0; k < 2; k++) {
        c->direction[k] = FEOSM_UNSET(double, c->length, c->err);
        c->image[k] = FEOSM_UNSET(double, c->length, c->err);
    }
    c->coarse_heat = FEOSM_UNSET(double, n_coarse, c->err);
    c->coarse_T = FEOSM_NEW(double, n_coarse, c->err);
    c->fluxes = FEOSM_NEW(double, n_links, c->err);
    return c->err->status;
}

static feosm_status end(corrector *c)
{
    feosm_smoother_release(&c->smoother);
    feosm_free(c->residual);
    for (int k = 0; k < 2; k++) {
        feosm_free(c->direction[k]);
        feosm_free(c->image[k]);
    }
    feosm_free(c->coarse_heat);
    feosm_free(c->coarse_T);
    feosm_free(c->fluxes);
    return c->err->status;
}

/* As a part without loads is, whose impedance alone is asked for. */
static bool is_balanced(const corrector *c)
{
    for (size_t i = 0; i < c->length; i++)
        if (c->residual[i] != 0) return false;
    return true;
}

/* Returns whether it has settled. */
static bool correct(corrector *c)
{
    if (take_residual(c)) return false;
    if (is_balanced(c)) return true;
    if (!c->smoother.model) make_smoother(c);
    if (c->err->status || !c->smoother.inverse || !c->smoother.compliance) return false;
    if (c->length > c->n) {
        smooth_state(c, false);
        if (take_residual(c)) return false;
        mend_fluxes(c, c->q, c->residual);
    }
    return descend(c) && (c->energies || !finish(c));
}

void feosm_correction_start(const feosm_solver *solver, const feosm_transfer *transfer,
                            feosm_solution *state)
{
    const feosm_transfer *t = transfer;
    const feosm_solution *coarse = feosm_solver_show(solver).solution;
    for (feosm_index dof = 0; dof < t->coarse->dofs.count; dof++)
        state->level[t->fine->body[t->twin[dof]]] = coarse->level[t->coarse->body[dof]];
    feosm_transfer_prolong(t, coarse->u, state->u);
    memset(state->q, 0, t->fine->links.count * sizeof *state->q);
}

feosm_status feosm_correction_solve(feosm_solver *solver, const feosm_transfer *transfer,
                                    feosm_operator *op, feosm_solution *state, bool *settled,
                                    feosm_error *err)
{
    if (feosm_solution_expect(feosm_solver_show(solver).solution, op->physics, err))
        return err->status;
    feosm_operator_fix(op, state);
    corrector c = {solver, transfer, op, state, .u = state->u, .q = state->q, .err = err};
    *settled = !begin(&c) && correct(&c);
    return end(&c);
}

feosm_status feosm_correction_respond(feosm_solver *solver, const feosm_transfer *transfer,
                                      feosm_operator *op, feosm_solution *state,
                                      const feosm_linear_task *task, bool *settled,
                                      feosm_error *err)
{
    corrector c = {solver,    transfer, op, state, .shift = task->shift, .energies = task->energies,
                   .err = err};
    op->physics->shift = task->shift;
    *settled = !begin(&c);
    for (size_t k = 0; k < (size_t)task->count && *settled; k++) {
        c.load = task->loads + k * c.length;
        c.u = task->x + k * c.length;
        c.q = c.u + c.n;
        *settled = correct(&c);
    }
    op->physics->shift = 0;
    return end(&c);
}
