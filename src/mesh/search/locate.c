#include "mesh/search/locate.h"

#include "base/vector.h"
#include "mesh/facets.h"
#include "mesh/search/cells.h"
#include "mesh/search/faces.h"
#include "mesh/sheets.h"

/* How far a point may be off a flat boundary, as a fraction of a facet: users type few digits. */
static const double SLACK = 1e-4;

typedef struct {
    const feosm_mesh *mesh;
    const feosm_index *label_rank;
    feosm_faces outside; /* made when a point first lies outside */
    const double *x;
    feosm_box box;
    double rounding; /* distances that differ by less are equal */
    double reach;
    feosm_location *best;
} finder;

static bool ranks_lower(const finder *f, feosm_index cell, feosm_index other)
{
    const feosm_index *label = f->mesh->cells.label, *rank = f->label_rank;
    bool sheet = feosm_cell_is_sheet(f->mesh, cell);
    if (sheet != feosm_cell_is_sheet(f->mesh, other)) return sheet;
    if (!rank || rank[label[cell]] == rank[label[other]]) return cell < other;
    return rank[label[cell]] < rank[label[other]];
}

static void try_cell(void *context, feosm_index cell)
{
    finder *f = context;
    feosm_box box = feosm_cell_box(f->mesh, cell);
    if (feosm_box_gap(&box, &f->box) > f->reach) return;
    feosm_element element;
    feosm_location here = {.cell = cell};
    feosm_mesh_cell(f->mesh, cell, &element);
    here.distance = feosm_element_locate(&element, f->x, here.N);
    if (here.distance > f->reach) return;
    if (here.distance < f->best->distance - f->rounding || ranks_lower(f, cell, f->best->cell))
        *f->best = here;
    f->reach = fmin(f->reach, here.distance + f->rounding);
}

static void try_face(void *context, feosm_index item)
{
    finder *f = context;
    const feosm_face *face = &f->outside.faces[item];
    if (feosm_face_distance(f->mesh, face, f->x) <= face->sag + SLACK * face->size)
        f->best->inside = true;
}

static void try_boundary(finder *f, feosm_error *err)
{
    if (!f->outside.faces) {
        feosm_facet *facets = NULL;
        feosm_index count = 0;
        if (!feosm_mesh_list_outside(f->mesh, &facets, &count, err))
            feosm_faces_create(f->mesh, facets, count, &f->outside, err);
        feosm_free(facets);
    }
    const double reach = 0;
    feosm_box_admit_all(&f->box);
    if (!err->status) feosm_tree_search(&f->outside.tree, &f->box, &reach, try_face, f);
}

feosm_status feosm_mesh_locate(const feosm_mesh *mesh, const double *xyz, int count,
                               const feosm_index *label_rank, feosm_location *locations,
                               feosm_error *err)
{
    feosm_tree tree;
    if (count == 0 || feosm_cell_tree_create(mesh, &tree, err)) return err->status;
    finder f = {.mesh = mesh, .label_rank = label_rank};
    f.rounding = 1e-12 * feosm_distance(mesh->low, mesh->high) +
                 1e-15 * sqrt(feosm_dot(mesh->low, mesh->low));
    for (int i = 0; i < count && !err->status; i++) {
        f.x = &xyz[3 * (size_t)i];
        f.box = feosm_box_at(f.x, 0);
        f.reach = HUGE_VAL;
        f.best = &locations[i];
        *f.best = (feosm_location){.N = {1}, .distance = HUGE_VAL};
        feosm_tree_search(&tree, &f.box, &f.reach, try_cell, &f);
        f.best->inside = f.best->distance <= 2 * f.rounding;
        if (f.best->inside)
            f.best->distance = 0;
        else
            try_boundary(&f, err);
    }
    feosm_faces_release(&f.outside);
    feosm_free(tree.boxes);
    return err->status;
}
