/* Binds heat at physical points, and along the physical curves of a 3D mesh.
 *
 * They are located as probes are, so they need not lie on nodes, and any finer mesh finds them. */
#include "model/build/steps.h"

#include "base/vector.h"
#include "mesh/element/basis.h"
#include "mesh/search/locate.h"

#include <string.h>

/* A stretch of curve lies in one cell if neither end is further from it than this share of its
 * length. Others are halved, at most so many times. */
static const double WITHIN = 0.05;
enum { MOST_HALVINGS = 10 };

typedef struct {
    size_t count, capacity;
    feosm_mark *items;
} marks;

static void add_mark(marks *list, const feosm_mark *mark, feosm_error *err)
{
    if (!feosm_reserve(&list->items, &list->capacity, list->count + 1, sizeof *mark, err))
        list->items[list->count++] = *mark;
}

static void point_on(const feosm_mark *mark, double s, double x[3])
{
    for (int k = 0; k < 3; k++)
        x[k] = mark->x[0][k] + s * (mark->x[1][k] - mark->x[0][k]);
}

/* Of each mark's middle. The caller frees them. */
static feosm_location *locate(const feosm_model *model, const marks *list, feosm_error *err)
{
    double *xyz = FEOSM_NEW(double, 3 * list->count, err);
    feosm_location *found = FEOSM_NEW(feosm_location, list->count, err);
    for (size_t i = 0; xyz && i < list->count; i++)
        point_on(&list->items[i], 0.5, xyz + 3 * i);
    if (!err->status)
        feosm_mesh_locate(model->mesh, xyz, (int)list->count, model->label_region, found, err);
    feosm_free(xyz);
    return found;
}

static bool lies_in(const feosm_element *cell, const feosm_mark *mark, double off)
{
    double N[FEOSM_MAX_NODES], limit = off + WITHIN * feosm_distance(mark->x[0], mark->x[1]);
    return mark->dimension == 0 || (feosm_element_locate(cell, mark->x[0], N) <= limit &&
                                    feosm_element_locate(cell, mark->x[1], N) <= limit);
}

/* Adds the integrals of a cell's basis functions along a mark. */
static void add_spots(const feosm_model *model, feosm_index cell, const feosm_element *element,
                      const feosm_mark *mark, feosm_model_boundary *boundary, size_t *capacity,
                      feosm_error *err)
{
    double N[2][FEOSM_MAX_NODES], x[3];
    double measure = mark->dimension ? feosm_distance(mark->x[0], mark->x[1]) : 1;
    for (int g = 0; g < 2; g++) {
        point_on(mark, FEOSM_GAUSS[g], x);
        feosm_element_locate(element, x, N[g]);
    }
    boundary->measure += measure;
    for (int a = 0; a < feosm_shapes[element->shape].n_nodes; a++) {
        double mean = (N[0][a] + N[1][a]) / 2;
        if (fabs(mean) > 1e-13 && !feosm_reserve(&boundary->spots, capacity, boundary->n_spots + 1,
                                                 sizeof(feosm_spot), err))
            boundary->spots[boundary->n_spots++] =
                (feosm_spot){cell, model->mesh->cells.start[cell] + a, measure * mean};
    }
}

static void add_halves(marks *list, const feosm_mark *mark, feosm_error *err)
{
    for (int end = 0; end < 2; end++) {
        feosm_mark half = *mark;
        point_on(mark, 0.5, half.x[end]);
        add_mark(list, &half, err);
    }
}

static void refuse_outside(const feosm_model_builder *b, const feosm_reference *name,
                           const feosm_mark *mark, double distance)
{
    feosm_error_set(b->err, FEOSM_ERROR_INPUT,
                    "%s: \"%s\" is %.3g m outside %s at (%g, %g, %g), so its heat has nowhere to "
                    "go; move it into the body",
                    name->where, name->name, distance, b->model->mesh->path, mark->x[0][0],
                    mark->x[0][1], mark->x[0][2]);
}

/* Leaves `list` empty. */
static void place_marks(const feosm_model_builder *b, const feosm_reference *name, marks *list,
                        feosm_model_boundary *boundary)
{
    size_t capacity = 0;
    for (int round = 0; list->count && !b->err->status; round++) {
        feosm_location *found = locate(b->model, list, b->err);
        marks halves = {0};
        for (size_t i = 0; i < list->count && !b->err->status; i++) {
            const feosm_mark *mark = &list->items[i];
            feosm_element cell;
            feosm_mesh_cell(b->model->mesh, found[i].cell, &cell);
            /* A chord may leave the body where its curve does not. */
            if (!b->parent && round == 0 && !found[i].inside &&
                found[i].distance > feosm_distance(mark->x[0], mark->x[1]) / 4)
                refuse_outside(b, name, mark, found[i].distance);
            else if (round == MOST_HALVINGS || lies_in(&cell, mark, found[i].distance))
                add_spots(b->model, found[i].cell, &cell, mark, boundary, &capacity, b->err);
            else
                add_halves(&halves, mark, b->err);
        }
        feosm_free(found);
        feosm_free(list->items);
        *list = halves;
    }
    feosm_free(list->items);
    *list = (marks){0};
}

static feosm_status check_keys(const feosm_boundary *given, const char *kind, feosm_error *err)
{
    const feosm_reference *name = &given->group;
    if (given->temperature || given->heat_flux || given->convection_h || given->emissivity ||
        !given->heat_flow)
        return FEOSM_BAD_INPUT(err,
                               "%s: \"%s\" is a Physical %s, which has no area, so it takes a "
                               "heat_flow and nothing else; for any other condition, draw it "
                               "with its real size, and to read its temperature use [probes]",
                               name->where, name->name, kind);
    if (feosm_law_uses(given->heat_flow) & FEOSM_USES_POSITION)
        return FEOSM_BAD_INPUT(err,
                               "%s cannot depend on x, y or z on a Physical %s; give each part "
                               "of it a group and a heat_flow of its own",
                               feosm_law_where(given->heat_flow), kind);
    return FEOSM_OK;
}

const feosm_group *feosm_model_find_marked(const feosm_model_builder *b, const char *name)
{
    const feosm_group *group = NULL;
    int dimension = b->model->mesh->dimension - 1;
    while (dimension >= 0 && !(group = feosm_lookup_find(&b->lookup, dimension, name)))
        dimension--;
    return group && dimension < b->model->mesh->dimension - 1 ? group : NULL;
}

feosm_status feosm_model_bind_spots(feosm_model_builder *b, const feosm_boundary *given,
                                    feosm_model_boundary *boundary)
{
    const feosm_mesh *mesh = b->model->mesh;
    const feosm_reference *name = &given->group;
    const feosm_group *group = boundary->group = feosm_lookup_require(
        &b->lookup, feosm_model_find_marked(b, name->name)->dimension, name, "boundary", b->err);
    if (!group || check_keys(given, group->dimension ? "Curve" : "Point", b->err))
        return b->err->status;
    marks list = {0};
    for (size_t i = 0; i < mesh->n_marks; i++)
        if (mesh->marks[i].dimension == group->dimension && mesh->marks[i].tag == group->tag)
            add_mark(&list, &mesh->marks[i], b->err);
    place_marks(b, name, &list, boundary);
    if (!b->err->status && !(boundary->measure > 0))
        return FEOSM_BAD_INPUT(b->err, "%s: \"%s\" has no nodes in %s; save the whole mesh again",
                               name->where, name->name, mesh->path);
    if (!b->err->status)
        feosm_tell(
            b->options, FEOSM_WARNING,
            "%s: \"%s\" takes its heat %s, where the true temperature is infinite, so the "
            "temperature there depends on the mesh and grows as that is refined. A few "
            "cells away it is right; to know it there too, draw the source with its real size",
            name->where, name->name, group->dimension ? "along a line" : "at a point");
    return b->err->status;
}
