#include "accuracy/lines.h"

#include "accuracy/ties.h"
#include "fem/conduction.h"
#include "linalg/envelope.h"

#include <string.h>

/* Ties that make a wider envelope than this form no lines, and are left to the diagonal. */
enum { WIDEST = 40 };
/* The cells are taken in two halves, side by side, so that any count of threads sums alike. */
enum { HALVES = 2 };

struct feosm_lines {
    const feosm_model *model;
    feosm_flattening *flattenings; /* by cell */
    feosm_tie_cache caches[HALVES];
    feosm_envelope envelope;
    double *values; /* of the envelope; NULL if that is too wide */
    double damping; /* 0 unless they hold a factor */
};

void feosm_lines_destroy(feosm_lines *lines)
{
    if (!lines) return;
    feosm_envelope_release(&lines->envelope);
    feosm_free(lines->flattenings);
    feosm_free(lines->values);
    feosm_free(lines);
}

static void tie_cells(feosm_lines *lines, int half, feosm_pattern *pattern, feosm_error *err)
{
    const feosm_model *model = lines->model;
    const int64_t count = model->mesh->cells.count;
    feosm_pattern own;
    feosm_pattern_create(model->dofs.count, &own, err);
    for (feosm_index cell = (feosm_index)(count * half / HALVES);
         cell < count * (half + 1) / HALVES && own.first && own.couplings; cell++) {
        const feosm_index *dofs = model->dofs.of_corner + model->mesh->cells.start[cell];
        lines->flattenings[cell] = feosm_cell_flattening(model->mesh, cell);
        const feosm_ties *ties = feosm_ties_of(&lines->caches[half], lines->flattenings[cell]);
        for (int k = 0; k < ties->count; k++) {
            const feosm_index a = dofs[ties->nodes[k][0]], b = dofs[ties->nodes[k][1]];
            if (!(model->fixed[a] | model->fixed[b])) feosm_pattern_couple(&own, a, b, err);
        }
    }
    *pattern = own;
}

/* Whether two terms of a link are one free node on its two sides. */
static bool crosses(const feosm_model *model, const feosm_term *a, const feosm_term *b)
{
    return model->mesh->cells.nodes[a->corner] == model->mesh->cells.nodes[b->corner] &&
           a->dof != b->dof && !model->fixed[a->dof] && !model->fixed[b->dof];
}

static bool is_tied(const feosm_pattern patterns[HALVES], feosm_index dof)
{
    return patterns[0].first[dof] || patterns[1].first[dof];
}

/* A line goes on through a contact. */
static void tie_links(const feosm_model *model, feosm_pattern patterns[HALVES], feosm_error *err)
{
    const feosm_links *links = &model->links;
    for (const feosm_link *link = links->links; link < links->links + links->count; link++)
        for (const feosm_term *a = links->terms + link->start; a < links->terms + link->end; a++)
            for (const feosm_term *b = links->terms + link->start; b < a; b++)
                if (crosses(model, a, b) &&
                    (is_tied(patterns, a->dof) || is_tied(patterns, b->dof)))
                    feosm_pattern_couple(patterns, a->dof, b->dof, err);
}

static void find_lines(feosm_lines *lines, feosm_error *err)
{
    const feosm_model *model = lines->model;
    const feosm_envelope *e = &lines->envelope;
    feosm_pattern patterns[HALVES] = {0};
#pragma omp parallel for if (model->dofs.count > FEOSM_PARALLEL_WORK)
    for (int half = 0; half < HALVES; half++)
        tie_cells(lines, half, &patterns[half], err);
    if (!err->status) tie_links(model, patterns, err);
    if (!err->status)
        feosm_envelope_create(model->dofs.count, patterns, HALVES, &lines->envelope, err);
    for (int half = 0; half < HALVES; half++)
        feosm_pattern_release(&patterns[half]);
    if (!err->status && e->n > 0 && e->start[e->n] <= (size_t)WIDEST * (size_t)e->n)
        lines->values = FEOSM_UNSET(double, e->start[e->n], err);
}

feosm_status feosm_lines_create(const feosm_model *model, feosm_lines **out, feosm_error *err)
{
    *out = NULL;
    if (!feosm_mesh_has_thin_cells(model->mesh)) return FEOSM_OK;
    feosm_lines *lines = FEOSM_NEW(feosm_lines, 1, err);
    if (!lines) return err->status;
    lines->model = model;
    lines->flattenings = FEOSM_UNSET(feosm_flattening, model->mesh->cells.count, err);
    if (!err->status) find_lines(lines, err);
    if (err->status)
        feosm_lines_destroy(lines);
    else
        *out = lines;
    return err->status;
}

static void add_block(const feosm_lines *lines, feosm_tie_cache *cache, feosm_physics *physics,
                      const feosm_patch *patch, const feosm_block *block, double *values)
{
    const feosm_model *model = lines->model;
    uint64_t wanted[(FEOSM_MAX_PAIRS + 63) / 64] = {0}, any = 0;
    for (feosm_index i = 0; i < block->count; i++) {
        const feosm_ties *ties = feosm_ties_of(cache, lines->flattenings[block->cells[i]]);
        for (int word = 0; 64 * word < block->n_pairs; word++)
            any |= wanted[word] |= ties->pairs[word];
    }
    if (!any) return;
    double kappa[FEOSM_BLOCK_CELLS];
    feosm_pairs room;
    feosm_pairs_begin(&room, block, wanted);
    feosm_block_conductivity(block, physics, patch->T, kappa);
    for (feosm_index i = 0; i < block->count; i++) {
        const feosm_ties *ties = feosm_ties_of(cache, lines->flattenings[block->cells[i]]);
        const feosm_index *dofs = model->dofs.of_corner + model->mesh->cells.start[block->cells[i]];
        const double *weights = ties->count ? feosm_block_weights(block, i, &room) : NULL;
        for (int k = 0; k < ties->count; k++) {
            const int a = ties->nodes[k][0], b = ties->nodes[k][1];
            feosm_envelope_add(&lines->envelope, values, dofs[a], dofs[b],
                               -kappa[i] * weights[a * (a - 1) / 2 + b]);
        }
    }
}

/* Fills the values with the conduction between tied nodes, and with a smoother's diagonal. */
static feosm_status add_cells(feosm_lines *lines, feosm_operator *op, const feosm_solution *state,
                              const feosm_smoother *smoother, feosm_error *err)
{
    const feosm_envelope *e = &lines->envelope;
    const feosm_patches *patches = &op->patches;
    const size_t count = e->start[e->n];
    double *values[HALVES] = {lines->values, FEOSM_UNSET(double, count, err)};
    if (!values[1]) return err->status;
#pragma omp parallel for if (patches->count > 1)
    for (int half = 0; half < HALVES; half++) {
        memset(values[half], 0, count * sizeof(double));
        for (int p = patches->count * half / HALVES; p < patches->count * (half + 1) / HALVES;
             p++) {
            const feosm_patch *patch = &patches->patch[p];
            feosm_patch_scatter(patch, state, true);
            for (int b = 0; b < patch->part->n_blocks; b++)
                add_block(lines, &lines->caches[half], op->physics, patch, &patch->part->blocks[b],
                          values[half]);
        }
    }
#pragma omp parallel for if (count > FEOSM_PARALLEL_WORK)
    for (size_t k = 0; k < count; k++)
        values[0][k] += values[1][k];
    feosm_free(values[1]);
    if (feosm_ranks_sum(op->ranks, lines->values, count, err)) return err->status;
#pragma omp parallel for if (e->n > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < e->n; i++)
        lines->values[e->start[i + 1] - 1] = smoother->damping / smoother->inverse[e->order[i]];
    return FEOSM_OK;
}

/* A link counts as a conductance, but as none much greater than that of the cells beside it. */
static void add_link(const feosm_lines *lines, const feosm_smoother *smoother, size_t l)
{
    const feosm_links *links = &lines->model->links;
    const feosm_link *link = &links->links[l];
    const double conductance = link->area / fmax(smoother->resistance[l], smoother->compliance[l]);
    for (const feosm_term *a = links->terms + link->start; a < links->terms + link->end; a++)
        for (const feosm_term *b = links->terms + link->start; b <= a; b++)
            if (a == b || crosses(lines->model, a, b))
                feosm_envelope_add(&lines->envelope, lines->values, a->dof, b->dof,
                                   conductance * a->coefficient * b->coefficient);
}

feosm_status feosm_lines_factor(feosm_lines *lines, feosm_operator *op, const feosm_solution *state,
                                const feosm_smoother *smoother, feosm_error *err)
{
    if (!lines || !lines->values) return FEOSM_OK;
    lines->damping = 0;
    if (add_cells(lines, op, state, smoother, err)) return err->status;
    for (size_t l = 0; l < lines->model->links.count; l++)
        add_link(lines, smoother, l);
    if (feosm_envelope_factor(&lines->envelope, lines->values)) lines->damping = smoother->damping;
    return FEOSM_OK;
}

bool feosm_lines_are_ready(const feosm_lines *lines)
{
    return lines && lines->damping > 0;
}

void feosm_lines_relax(const feosm_lines *lines, const double *heat, double *dT)
{
    if (feosm_lines_are_ready(lines))
        feosm_envelope_solve(&lines->envelope, lines->values, heat, lines->damping, dT);
}
