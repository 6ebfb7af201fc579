#include "study/accuracy/passes.h"

#include "accuracy/marking.h"

/* The steps, the surfaces and the sweeps may take these shares of the tolerance. The cells get the
 * rest. */
static const double STEPS_SHARE = 0.5, SHAPE_SHARE = 0.25, SWEEPS_SHARE = 0.01;
/* A pass that would have too many unknowns is tried again with this share of the effort. */
static const double LESS_EFFORT = 0.7;
/* A pass that leaves this share of the error has stalled. */
static const double STALL = 0.6;
enum { MAX_TRIES = 8 };

typedef struct {
    const feosm_workspace *first, *before;
    const feosm_estimate *estimate;
    double allowed;    /* the share of error that the cells may make */
    bool stalls;       /* the last pass has gained little, so its error is not where it seemed */
    double most_nodes; /* by max_unknowns */
    feosm_pass *pass;
    feosm_error *err;
} planner;

void feosm_pass_destroy(feosm_pass *pass)
{
    if (!pass) return;
    feosm_workspace_clear(&pass->workspace);
    feosm_mesh_destroy(pass->mesh);
    feosm_free(pass);
}

/* Takes the mesh if it is within the limit. */
static void take(const planner *p, feosm_refinement *refinement)
{
    if (!p->err->status && refinement->mesh->n_nodes <= p->most_nodes) {
        p->pass->mesh = refinement->mesh;
        refinement->mesh = NULL;
    } else {
        p->pass->at_limit = true;
    }
    feosm_refinement_release(refinement);
}

static void keep_cells(const planner *p)
{
    feosm_refinement refinement;
    feosm_mesh_copy(p->before->model->mesh, &refinement, p->err);
    take(p, &refinement);
}

static void bisect(const planner *p)
{
    const feosm_mesh *mesh = p->before->model->mesh;
    const feosm_bounds *bounds = &p->estimate->bounds;
    const feosm_error_map *map = &p->estimate->map;
    double least = p->stalls ? bounds->cells : 0;
    feosm_refinement_goal goal = {fmin(bounds->flows / p->allowed, 1e6),
                                  fmin(fmax(bounds->temperatures, least) / p->allowed, 1e6),
                                  p->allowed * bounds->range / (4 * map->shortfall), 1};
    uint8_t *by_cell = FEOSM_NEW(uint8_t, (size_t)mesh->cells.count + mesh->n_nodes, p->err);
    for (int i = 0; i < MAX_TRIES && !p->err->status && !p->pass->mesh;
         i++, goal.effort *= LESS_EFFORT) {
        feosm_refinement refinement;
        if (!feosm_marking_choose(mesh, map, goal, by_cell, by_cell + mesh->cells.count)) break;
        feosm_mesh_bisect(mesh, by_cell, by_cell + mesh->cells.count, &refinement, p->err);
        take(p, &refinement);
    }
    feosm_free(by_cell);
}

/* The map tells nothing of the other results. */
static void refine(const planner *p)
{
    const feosm_mesh *mesh = p->before->model->mesh;
    if (feosm_mesh_is_simplicial(mesh) && p->estimate->bounds.others <= p->allowed) {
        bisect(p);
        return;
    }
    feosm_refinement refinement;
    feosm_mesh_split(mesh, &refinement, p->err);
    take(p, &refinement);
}

/* The misfit of the surfaces falls as h^(order + 2). */
static void remesh(const planner *p, double excess)
{
    const feosm_setup *setup = p->first->setup;
    const feosm_options *options = &p->pass->workspace.messages.options;
    feosm_refinement made = {0};
    p->pass->size_factor *= fmax(0.4, pow(2 * excess, -1.0 / (setup->mesh.order + 2)));
    feosm_mesh_load_for(setup, p->pass->size_factor, options, &made.mesh, p->err);
    take(p, &made);
}

/* Returns why there is no mesh; NULL if there is one. */
static const char *make_mesh(planner *p, const feosm_pass *last)
{
    const feosm_bounds *bounds = &p->estimate->bounds;
    feosm_setup *setup = &p->pass->setup;
    double tolerance = setup->accuracy.tolerance, cells = bounds->cells;
    bool steps_miss = bounds->steps > STEPS_SHARE * tolerance,
         shape_misses = bounds->shape > SHAPE_SHARE * tolerance;
    p->allowed = tolerance - fmin(bounds->steps, STEPS_SHARE * tolerance) -
                 fmin(bounds->shape, SHAPE_SHARE * tolerance);
    bool cells_matter = cells > p->allowed && !(last && last->at_limit);
    if (steps_miss && setup->time.step > 0 && cells < bounds->steps)
        return "time.step is too long for it; shorten it, or remove it so that the steps are "
               "chosen";
    if (steps_miss && setup->time.step == 0)
        setup->time.tolerance *= fmax(0.02, 0.7 * STEPS_SHARE * tolerance / bounds->steps);
    if (shape_misses && feosm_mesh_needs_gmsh(setup->mesh.path) && p->pass->size_factor > 0.02 &&
        !(last && last->at_limit))
        remesh(p, bounds->shape / (SHAPE_SHARE * tolerance));
    else if (shape_misses && cells < bounds->shape)
        return "the mesh tells too little of its curved surfaces; mesh them more finely, with gmsh "
               "-order 2";
    else if (cells_matter)
        refine(p);
    else if (steps_miss && cells < bounds->steps && setup->time.tolerance > 1e-12)
        keep_cells(p);
    if (p->pass->mesh) return NULL;
    if (!p->pass->at_limit && !(last && last->at_limit)) return FEOSM_NO_GAIN;
    return feosm_mesh_is_simplicial(p->before->model->mesh)
               ? "a finer mesh would exceed accuracy.max_unknowns; raise that, or ask for less"
               : "a finer mesh would exceed accuracy.max_unknowns; raise that, or mesh with "
                 "triangles or "
                 "tetrahedra alone, since other cells can only be refined all at once";
}

feosm_status feosm_pass_create(const feosm_workspace *first, const feosm_pass *last,
                               const feosm_estimate *estimate, feosm_pass **next,
                               const char **reason, feosm_error *err)
{
    feosm_pass *pass = *next = FEOSM_NEW(feosm_pass, 1, err);
    if (!pass) return err->status;
    planner p = {first, last ? &last->workspace : first, estimate, .pass = pass, .err = err};
    const feosm_model *model = p.before->model;
    pass->setup = *p.before->setup;
    if (estimate->bounds.range > 0)
        pass->setup.solver.tolerance = fmin(
            first->setup->solver.tolerance,
            fmax(SWEEPS_SHARE * first->setup->accuracy.tolerance, 1e-13) * estimate->bounds.range);
    pass->error_before = estimate->bounds.worst;
    p.stalls = last && estimate->bounds.worst > STALL * last->error_before;
    pass->size_factor = last ? last->size_factor : 1;
    p.most_nodes =
        (double)first->setup->accuracy.max_unknowns * model->mesh->n_nodes / model->dofs.count;
    feosm_workspace_derive(&pass->workspace, first, NULL);
    *reason = make_mesh(&p, last);
    pass->workspace.derived = pass->mesh;
    if (err->status || *reason || feosm_workspace_set(&pass->workspace, &pass->setup, err)) {
        feosm_pass_destroy(pass);
        *next = NULL;
    }
    return err->status;
}
