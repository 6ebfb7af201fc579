#include "accuracy/lines.h"

#include "base/machine.h"
#include "base/vector.h"
#include "fem/conduction.h"
#include "fem/element.h"
#include "linalg/envelope.h"

#include <string.h>

/* A cell is thin if its corners come this much nearer together than they lie apart. Its nodes are
 * then tied if they are within the second number times that nearest distance. */
static const double THIN = 0.25, TIED = 1.3;
/* Lines are sought only if this share of a sample of the cells is twice as thin as that. */
static const double WORTH_LINES = 0.005;
enum { SAMPLES = 1000 };
/* Ties that make a wider envelope than this form no lines, and are left to the diagonal. */
enum { WIDEST = 40 };

struct feosm_lines {
    const feosm_model *model;
    feosm_index *row;  /* by unknown; -1 off the lines */
    feosm_index *dof;  /* by row */
    feosm_index *ties; /* pairs of rows: those of each cell in turn, and then of the links */
    size_t n_ties, room;
    size_t *first_tie; /* [cells + 1] */
    int n_words;
    uint64_t *tied; /* [n_words] by cell: a bit for each of its pairs of nodes */
    feosm_matrix matrix;
    feosm_envelope factor;
    double damping; /* 0 unless there is a factor */
    double *work;
};

void feosm_lines_destroy(feosm_lines *lines)
{
    if (!lines) return;
    feosm_envelope_release(&lines->factor);
    feosm_matrix_release(&lines->matrix);
    feosm_free(lines->row);
    feosm_free(lines->dof);
    feosm_free(lines->ties);
    feosm_free(lines->tied);
    feosm_free(lines->first_tie);
    feosm_free(lines->work);
    feosm_free(lines);
}

static void tie(feosm_lines *lines, const feosm_index dofs[2], feosm_error *err)
{
    const size_t k = lines->n_ties;
    if (2 * k + 2 > lines->room &&
        feosm_reserve(&lines->ties, &lines->room, 2 * k + 2, sizeof *lines->ties, err))
        return;
    for (size_t i = 0; i < 2; i++) {
        if (lines->row[dofs[i]] < 0) lines->dof[lines->row[dofs[i]] = lines->matrix.n++] = dofs[i];
        lines->ties[2 * k + i] = lines->row[dofs[i]];
    }
    lines->n_ties++;
}

static double square_between(const feosm_mesh *mesh, feosm_index a, feosm_index b)
{
    double d[3];
    feosm_subtract(feosm_corner_position(mesh, a), feosm_corner_position(mesh, b), d);
    return feosm_dot(d, d);
}

/* The square of the least distance between corners; 0 unless that is within `share` of the most. */
static double find_thickness(const feosm_mesh *mesh, feosm_index cell, double share)
{
    const feosm_index first = mesh->cells.start[cell];
    double least = INFINITY, most = 0;
    for (int a = 1; a < feosm_shapes[mesh->cells.shape[cell]].n_corners; a++)
        for (int b = 0; b < a; b++) {
            double square = square_between(mesh, first + a, first + b);
            least = square < least ? square : least;
            most = square > most ? square : most;
        }
    return least > share * share * most ? 0 : least;
}

static bool has_thin_cells(const feosm_mesh *mesh)
{
    const int64_t count = mesh->cells.count < SAMPLES ? mesh->cells.count : SAMPLES;
    double thin = 0;
    for (int64_t i = 0; i < count; i++)
        thin += find_thickness(mesh, (feosm_index)(i * mesh->cells.count / count), THIN / 2) > 0;
    return thin >= WORTH_LINES * (double)count;
}

static uint64_t *tied_in(const feosm_lines *lines, feosm_index cell)
{
    return lines->tied + (size_t)cell * lines->n_words;
}

/* Fixed nodes are put far from all others. */
static void find_ties(const feosm_lines *lines, feosm_index cell)
{
    const feosm_model *model = lines->model;
    const feosm_index first = model->mesh->cells.start[cell];
    const double reach = TIED * TIED * find_thickness(model->mesh, cell, THIN);
    double x[FEOSM_MAX_NODES][3], d[3];
    uint64_t *tied = tied_in(lines, cell);
    for (int a = 0, pair = 0; reach > 0 && a < model->mesh->cells.start[cell + 1] - first; a++) {
        memcpy(x[a], feosm_corner_position(model->mesh, first + a), sizeof x[a]);
        if (model->fixed[model->dofs.of_corner[first + a]]) x[a][0] = NAN;
        for (int b = 0; b < a; b++, pair++) {
            feosm_subtract(x[a], x[b], d);
            if (feosm_dot(d, d) <= reach) tied[pair / 64] |= UINT64_C(1) << pair % 64;
        }
    }
}

static void tie_cell(feosm_lines *lines, feosm_index cell, feosm_error *err)
{
    const feosm_index *dofs = lines->model->dofs.of_corner + lines->model->mesh->cells.start[cell];
    for (int word = 0, a = 1; word < lines->n_words; word++)
        for (uint64_t left = tied_in(lines, cell)[word]; left; left &= left - 1) {
            const int pair = 64 * word + __builtin_ctzll(left);
            while (feosm_pair_index(a + 1, 0) <= pair)
                a++;
            tie(lines, (feosm_index[]){dofs[a], dofs[pair - feosm_pair_index(a, 0)]}, err);
        }
}

static int count_words(const feosm_elements *cells)
{
    int most = 0;
    for (feosm_index cell = 0; cell < cells->count; cell++)
        if (cells->start[cell + 1] - cells->start[cell] > most)
            most = cells->start[cell + 1] - cells->start[cell];
    return (feosm_pair_index(most, 0) + 63) / 64;
}

/* Whether two terms of a link are one node on its two sides, of which one is on a line. */
static bool crosses(const feosm_lines *lines, const feosm_term *a, const feosm_term *b,
                    feosm_index dofs[2])
{
    const feosm_model *model = lines->model;
    dofs[0] = a->dof;
    dofs[1] = b->dof;
    return model->mesh->cells.nodes[a->corner] == model->mesh->cells.nodes[b->corner] &&
           dofs[0] != dofs[1] && !model->fixed[dofs[0]] && !model->fixed[dofs[1]] &&
           (lines->row[dofs[0]] >= 0 || lines->row[dofs[1]] >= 0);
}

static void tie_links(feosm_lines *lines, feosm_error *err)
{
    const feosm_links *links = &lines->model->links;
    feosm_index dofs[2];
    for (const feosm_link *link = links->links; link < links->links + links->count; link++)
        for (feosm_index a = link->start; a < link->end; a++)
            for (feosm_index b = link->start; b < a; b++)
                if (crosses(lines, &links->terms[a], &links->terms[b], dofs)) tie(lines, dofs, err);
}

static feosm_status analyse(feosm_lines *lines, feosm_error *err)
{
    feosm_matrix *matrix = &lines->matrix;
    const feosm_cliques ties = {(feosm_index)lines->n_ties, 2, .members = lines->ties};
    if (feosm_matrix_pattern(matrix->n, &ties, 1, matrix, err)) return err->status;
    matrix->value = FEOSM_NEW(double, matrix->start[matrix->n], err);
    lines->work = FEOSM_NEW(double, matrix->n, err);
    if (err->status) return err->status;
    return feosm_envelope_create(matrix, WIDEST, &lines->factor, err);
}

feosm_status feosm_lines_create(const feosm_model *model, feosm_lines **out, feosm_error *err)
{
    *out = NULL;
    if (!has_thin_cells(model->mesh)) return FEOSM_OK;
    feosm_lines *lines = *out = FEOSM_NEW(feosm_lines, 1, err);
    if (!lines) return err->status;
    const feosm_index n_cells = model->mesh->cells.count;
    *lines = (feosm_lines){model, feosm_indices_create(model->dofs.count, -1, err),
                           FEOSM_NEW(feosm_index, model->dofs.count, err),
                           .first_tie = FEOSM_NEW(size_t, n_cells + 1, err),
                           .n_words = count_words(&model->mesh->cells)};
    lines->tied = FEOSM_NEW(uint64_t, (size_t)n_cells * lines->n_words, err);
    const feosm_index n_searched = err->status ? 0 : n_cells;
#pragma omp parallel for schedule(dynamic, 1024) if (model->dofs.count > FEOSM_PARALLEL_WORK)
    for (feosm_index cell = 0; cell < n_searched; cell++)
        find_ties(lines, cell);
    for (feosm_index cell = 0; cell < n_cells && !err->status; cell++) {
        tie_cell(lines, cell, err);
        lines->first_tie[cell + 1] = lines->n_ties;
    }
    if (!err->status && lines->n_ties) tie_links(lines, err);
    if (!err->status && lines->n_ties) analyse(lines, err);
    if (err->status) {
        feosm_lines_destroy(lines);
        *out = NULL;
    }
    return err->status;
}

static void add_entry(const feosm_lines *lines, feosm_index a, feosm_index b, double value)
{
    const feosm_matrix *matrix = &lines->matrix;
    matrix->value[feosm_matrix_find(matrix, a, b)] += value;
    if (a != b) matrix->value[feosm_matrix_find(matrix, b, a)] += value;
}

typedef struct {
    const feosm_lines *lines;
    feosm_physics *physics;
    double *conductance; /* by tie of a cell */
} weighing;

static void weigh_ties(const weighing *w, const feosm_block *block, feosm_temperature T)
{
    const feosm_lines *lines = w->lines;
    double kappa[FEOSM_BLOCK_CELLS];
    uint64_t wanted[(FEOSM_MAX_PAIRS + 63) / 64] = {0};
    feosm_pairs room;
    feosm_pairs_begin(&room, wanted);
    for (feosm_index i = 0; i < block->count; i++)
        for (int word = 0; word < lines->n_words; word++)
            wanted[word] |= tied_in(lines, block->cells[i])[word];
    feosm_block_conductivity(block, w->physics, T, kappa);
    for (feosm_index i = 0; i < block->count; i++) {
        const size_t *first = &lines->first_tie[block->cells[i]];
        if (first[0] == first[1]) continue;
        const double *weights = feosm_block_weights(block, i, &room);
        double *next = w->conductance + first[0];
        for (int word = 0; word < lines->n_words; word++)
            for (uint64_t left = tied_in(lines, block->cells[i])[word]; left; left &= left - 1)
                *next++ = kappa[i] * weights[64 * word + __builtin_ctzll(left)];
    }
}

static void weigh_patch(const feosm_patch *patch, const void *context)
{
    for (int b = 0; b < patch->part->n_blocks; b++)
        weigh_ties(context, &patch->part->blocks[b], patch->T);
}

static feosm_status add_cells(const feosm_lines *lines, feosm_operator *op,
                              const feosm_solution *state, feosm_error *err)
{
    const size_t count = lines->first_tie[lines->model->mesh->cells.count];
    const weighing w = {lines, op->physics, FEOSM_NEW(double, count, err)};
    if (!w.conductance) return err->status;
    feosm_patches_scatter(&op->patches, state, true);
    feosm_patches_run(&op->patches, weigh_patch, &w);
    for (size_t k = 0; k < count; k++)
        add_entry(lines, lines->ties[2 * k], lines->ties[2 * k + 1], -w.conductance[k]);
    feosm_free(w.conductance);
    return FEOSM_OK;
}

/* A link counts as a conductance, but as none much greater than that of the cells beside it. */
static void add_link(const feosm_lines *lines, const feosm_smoother *smoother, size_t l)
{
    const feosm_links *links = &lines->model->links;
    const feosm_link *link = &links->links[l];
    const double conductance = link->area / fmax(smoother->resistance[l], smoother->compliance[l]);
    feosm_index dofs[2];
    for (const feosm_term *a = links->terms + link->start; a < links->terms + link->end; a++) {
        feosm_index row = lines->row[a->dof];
        if (row < 0) continue;
        add_entry(lines, row, row, conductance * a->coefficient * a->coefficient);
        for (const feosm_term *b = links->terms + link->start; b < a; b++)
            if (crosses(lines, a, b, dofs) && lines->row[dofs[1]] >= 0)
                add_entry(lines, row, lines->row[dofs[1]],
                          conductance * a->coefficient * b->coefficient);
    }
}

feosm_status feosm_lines_factor(feosm_lines *lines, feosm_operator *op, const feosm_solution *state,
                                const feosm_smoother *smoother, feosm_error *err)
{
    if (!lines || !lines->factor.value) return FEOSM_OK;
    const feosm_matrix *matrix = &lines->matrix;
    const size_t n_entries = (size_t)matrix->start[matrix->n];
    memset(matrix->value, 0, n_entries * sizeof *matrix->value);
    add_cells(lines, op, state, err);
    if (feosm_ranks_sum(op->ranks, matrix->value, n_entries, err)) return err->status;
    for (feosm_index row = 0; row < matrix->n; row++)
        add_entry(lines, row, row, smoother->damping / smoother->inverse[lines->dof[row]]);
    for (size_t l = 0; l < lines->model->links.count; l++)
        add_link(lines, smoother, l);
    lines->damping = feosm_envelope_factor(&lines->factor, matrix) ? smoother->damping : 0;
    return err->status;
}

void feosm_lines_relax(const feosm_lines *lines, const double *heat, double *dT)
{
    if (!lines || lines->damping == 0) return;
    for (feosm_index row = 0; row < lines->matrix.n; row++)
        lines->work[row] = heat[lines->dof[row]];
    feosm_envelope_solve(&lines->factor, lines->work);
    for (feosm_index row = 0; row < lines->matrix.n; row++)
        dT[lines->dof[row]] += lines->damping * lines->work[row];
}
