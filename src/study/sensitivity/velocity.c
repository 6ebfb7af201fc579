#include "study/sensitivity/velocity.h"

#include "base/ranks.h"
#include "base/vector.h"
#include "study/sensitivity/extension.h"
#include "study/sensitivity/skeleton.h"

#include <string.h>

/* The surfaces should move by this share of a cell: far more than quadratic cells miss them by, and
 * too little to take one for another. The parameter changes by no more than the last share. */
static const double AIMED_SHIFT = 0.05, MOST_SHIFT = 0.3, MOST_STEP = 1e-2;
/* The surfaces need no more cells than this to be known well. */
static const double ENOUGH_CELLS = 5e4;
enum { MOST_TRIES = 4 };

typedef struct {
    const feosm_solved *solved;
    const feosm_nudge *nudge;
    feosm_skeleton own;
    feosm_keys nodes; /* of the skeleton; they number the motions */
    feosm_node_motion *motions;
    size_t n_marks; /* 0 unless the case puts heat at points or along curves */
    double *mark_velocity;
} survey;

static bool same_numbers(const feosm_setup *a, const feosm_setup *b)
{
    for (int i = 0; i < a->mesh.n_numbers; i++)
        if (a->mesh.numbers[i].value != b->mesh.numbers[i].value) return false;
    return true;
}

/* With quadratic cells, and at the run's own scale. NULL on failure. */
static feosm_mesh *mesh_at(const survey *s, double offset, feosm_error *err)
{
    const feosm_workspace *workspace = s->solved->workspace;
    const feosm_mesh *own = workspace->model->mesh;
    feosm_options silent = workspace->messages.options;
    silent.message = NULL;
    feosm_setup *setup = NULL;
    feosm_mesh *mesh = NULL;
    if (feosm_nudge_setup(s->solved, s->nudge, offset, &setup, err)) return NULL;
    /* Marks, and the borders that `where` makes, lie where the cells put them. */
    bool as_own = workspace->derived || s->n_marks || setup->mesh.selections.first;
    double coarser = as_own ? 0 : pow(own->cells.count / ENOUGH_CELLS, 1.0 / own->dimension);
    if (!as_own) { /* Gmsh's cells are coarser than the run's already. */
        coarser = ldexp(coarser, -setup->mesh.refine);
        setup->mesh.refine = 0;
    }
    setup->mesh.scale = workspace->setup->mesh.scale;
    setup->mesh.order = 2;
    if (feosm_mesh_load_for(setup, coarser > 1 ? coarser : 0, &silent, &mesh, err) ==
        FEOSM_ERROR_INPUT) {
        /* Curved cells may be inverted where the straight ones of the run are not. */
        feosm_error_clear(err);
        setup->mesh.order = own->order;
        feosm_mesh_load_for(setup, 0, &silent, &mesh, err);
    }
    feosm_setup_destroy(setup);
    return mesh;
}

/* Adds what one piece asks of one of its nodes. Returns how far the piece has shifted, in cells. */
static double follow(survey *s, const feosm_skeleton_piece *piece, int node,
                     const feosm_skeleton moved[2], double span)
{
    const double *x = &s->own.mesh->xyz[3 * (size_t)piece->nodes[node]];
    feosm_node_motion *motion =
        &s->motions[feosm_keys_find(&s->nodes, (uint64_t)piece->nodes[node])];
    double shift = 0;
    motion->node = piece->nodes[node];
    for (int side = 0; side < 2; side++) {
        feosm_foot foot;
        double way[3];
        if (!feosm_skeleton_match(&s->own, piece, node, &moved[side], &foot)) return INFINITY;
        feosm_subtract(foot.x, x, way);
        shift = fmax(shift, sqrt(feosm_dot(way, way)) / foot.cell_size);
        for (int i = 0; i < 3; i++) {
            motion->rate[i] += (side ? way[i] : -way[i]) / span;
            for (int j = 0; j < 3; j++)
                motion->across[i][j] += foot.across[i][j] / 2;
        }
    }
    return shift;
}

/* Gmsh lists them in the order of the geometry. Returns whether both meshes have as many. */
static bool follow_marks(const survey *s, feosm_mesh *const meshes[2], double span)
{
    if (s->n_marks && (meshes[0]->n_marks != s->n_marks || meshes[1]->n_marks != s->n_marks))
        return false;
    for (size_t i = 0; i < 6 * s->n_marks; i++)
        s->mark_velocity[i] = (meshes[1]->marks[i / 6].x[i / 3 % 2][i % 3] -
                               meshes[0]->marks[i / 6].x[i / 3 % 2][i % 3]) /
                              span;
    return true;
}

/* Fills the motions from the geometry at two offsets. Returns the largest shift, in cells. */
static double compare(survey *s, const double offsets[2], feosm_error *err)
{
    feosm_mesh *meshes[2] = {NULL, NULL};
    feosm_skeleton moved[2] = {{0}, {0}};
    double shift = 0;
    for (int side = 0; side < 2 && !err->status; side++)
        if ((meshes[side] = mesh_at(s, offsets[side], err)))
            feosm_skeleton_trace(meshes[side], &moved[side], err);
    if (!err->status && !follow_marks(s, meshes, offsets[1] - offsets[0])) shift = INFINITY;
    memset(s->motions, 0, (size_t)s->nodes.count * sizeof *s->motions);
    for (size_t i = 0; i < s->own.count && !err->status && isfinite(shift); i++)
        for (int node = 0; node < s->own.pieces[i].n_nodes; node++)
            shift = fmax(shift, follow(s, &s->own.pieces[i], node, moved, offsets[1] - offsets[0]));
    for (int side = 0; side < 2; side++) {
        feosm_skeleton_release(&moved[side]);
        feosm_mesh_destroy(meshes[side]);
    }
    return shift;
}

/* Both ways, unless the geometry cannot be meshed on one side. */
static double compare_around(survey *s, double step, feosm_error *err)
{
    const double ways[][2] = {{-step, step}, {0, step}, {-step, 0}};
    double shift = INFINITY;
    for (int i = 0; i < 3 && isinf(shift) && !err->status; i++) {
        feosm_error own = {0};
        shift = compare(s, ways[i], &own);
        if (feosm_ranks_agree(s->solved->workspace->messages.options.ranks, &own)) shift = INFINITY;
        if (own.status == FEOSM_ERROR_SYSTEM || i == 2) *err = own;
        if (!own.status) break;
    }
    return shift;
}

static void measure(survey *s, feosm_error *err)
{
    const feosm_mesh *mesh = s->own.mesh;
    double size = feosm_distance(mesh->low, mesh->high), value = fabs(s->nudge->from.value);
    double cell = pow(mesh->measure / fmin(mesh->cells.count, ENOUGH_CELLS), 1.0 / mesh->dimension);
    /* The first guess takes the parameter for a length. */
    double unit = s->solved->workspace->setup->mesh.scale, step = AIMED_SHIFT * cell / unit;
    if (value > 0) step = fmin(MOST_STEP * value, step * fmax(1, value * unit / size));
    for (int i = 0; i < MOST_TRIES && !err->status; i++) {
        double shift = compare_around(s, step, err);
        if (shift <= MOST_SHIFT) return;
        step *= fmax(AIMED_SHIFT / shift, 0.03);
    }
    feosm_error_set(err, FEOSM_ERROR_INPUT,
                    "%s: the shape of %s jumps at %s = %.9g, or gains or loses a group, so results "
                    "have no derivative by it there; use [sweep] for such a parameter",
                    s->nudge->varied->label, mesh->path, s->nudge->varied->name,
                    s->nudge->from.value);
}

static size_t count_marks(const feosm_model *model)
{
    for (int b = 0; b < model->n_boundaries; b++)
        if (model->boundaries[b].n_spots) return model->mesh->n_marks;
    return 0;
}

/* The node at each end of the marks, or -1. It has to go with them, as the temperature has a kink
 * there. The caller frees the list. */
static feosm_index *find_marked_nodes(survey *s, feosm_error *err)
{
    const feosm_mesh *mesh = s->own.mesh;
    size_t count = 2 * s->n_marks;
    feosm_index *nodes = feosm_indices_create(count, -1, err);
    feosm_location *found = FEOSM_NEW(feosm_location, count, err);
    double *xyz = FEOSM_NEW(double, 3 * count, err);
    for (size_t i = 0; xyz && i < 3 * count; i++)
        xyz[i] = mesh->marks[i / 6].x[i / 3 % 2][i % 3];
    if (count && !err->status) feosm_mesh_locate(mesh, xyz, (int)count, NULL, found, err);
    for (size_t i = 0; i < count && !err->status; i++) {
        const feosm_index *start = &mesh->cells.start[found[i].cell];
        for (int a = 0; a < start[1] - start[0]; a++)
            if (fabs(found[i].N[a] - 1) < 1e-9) nodes[i] = mesh->cells.nodes[start[0] + a];
        if (nodes[i] >= 0) feosm_keys_add(&s->nodes, (uint64_t)nodes[i], err);
    }
    feosm_free(xyz);
    feosm_free(found);
    return nodes;
}

static void follow_numbers(const feosm_solved *solved, feosm_nudge *nudge, feosm_error *err)
{
    const feosm_model *model = solved->workspace->model;
    const feosm_mesh solid = feosm_mesh_solid(model->mesh), *mesh = &solid;
    survey s = {.solved = solved,
                .nudge = nudge,
                .n_marks = count_marks(model),
                .mark_velocity = nudge->velocity + 3 * (size_t)mesh->n_nodes};
    feosm_skeleton_trace(mesh, &s.own, err);
    for (size_t i = 0; i < s.own.count && !err->status; i++)
        for (int node = 0; node < s.own.pieces[i].n_nodes; node++)
            feosm_keys_add(&s.nodes, (uint64_t)s.own.pieces[i].nodes[node], err);
    feosm_index *marked = find_marked_nodes(&s, err);
    s.motions = FEOSM_NEW(feosm_node_motion, s.nodes.count, err);
    if (!err->status) measure(&s, err);
    for (size_t i = 0; i < 2 * s.n_marks && !err->status; i++) {
        const double *v = &s.mark_velocity[3 * i];
        if (marked[i] >= 0)
            s.motions[feosm_keys_find(&s.nodes, (uint64_t)marked[i])] = (feosm_node_motion){
                marked[i], {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {v[0], v[1], v[2]}};
    }
    feosm_free(marked);
    if (!err->status) feosm_velocity_extend(mesh, s.motions, s.nodes.count, nudge->velocity, err);
    feosm_free(s.motions);
    feosm_keys_release(&s.nodes);
    feosm_skeleton_release(&s.own);
}

feosm_status feosm_velocity_find(const feosm_solved *solved, feosm_nudge *nudge, feosm_error *err)
{
    const feosm_setup *own = solved->workspace->setup;
    const feosm_mesh *mesh = solved->workspace->model->mesh;
    feosm_setup *setup = NULL;
    if (feosm_nudge_setup(solved, nudge, nudge->step, &setup, err)) return err->status;
    double growth = (setup->mesh.scale / own->mesh.scale - 1) / nudge->step;
    bool reshapes = !same_numbers(own, setup);
    bool reselects = setup->mesh.selections.hash != own->mesh.selections.hash;
    feosm_setup_destroy(setup);
    if (!reshapes && growth == 0 && reselects)
        return FEOSM_BAD_INPUT(
            err,
            "%s: %s moves a `where`, which takes whole facets, so results have "
            "no derivative by it; use [sweep], or draw that edge in a .geo script "
            "and pass it in mesh.numbers",
            nudge->varied->label, nudge->varied->name);
    if (!reshapes && growth == 0) return FEOSM_OK;
    nudge->velocity = FEOSM_NEW(double, 3 * (size_t)mesh->n_nodes + 6 * mesh->n_marks, err);
    if (nudge->velocity && reshapes) follow_numbers(solved, nudge, err);
    for (size_t i = 0; i < 3 * (size_t)mesh->n_nodes && !err->status; i++)
        nudge->velocity[i] += growth * mesh->xyz[i];
    for (size_t i = 0; i < 6 * mesh->n_marks && !err->status; i++)
        nudge->velocity[3 * (size_t)mesh->n_nodes + i] +=
            growth * mesh->marks[i / 6].x[i / 3 % 2][i % 3];
    return err->status;
}
