#include "study/canvas.h"

#include "base/machine.h"

#include <string.h>

/* A point of the contacts' grid. */
typedef struct {
    int contact;
    feosm_index dof[2]; /* of the two sides; both of the finer face if they are meshed apart */
    feosm_index link;   /* -1 where the two sides share the node */
    feosm_index nearby; /* a link of the same facet, or -1 */
    feosm_index slot;   /* as in link_at */
} contact_point;

enum { MOST_ARRAYS = 32 };

struct feosm_canvas {
    const feosm_model *model;
    feosm_field field;
    feosm_index *cells, *dofs; /* this rank's; NULL if it has all */
    contact_point *points;
    double *temperature, *heat_flux, *conductivity, *jump, *contact_flux, *resistance, *p;
    int n_arrays;
    void *arrays[MOST_ARRAYS];
};

static void *own(feosm_canvas *canvas, size_t count, size_t size, feosm_error *err)
{
    return canvas->arrays[canvas->n_arrays++] = feosm_allocate(count, size, err);
}
#define OWN(type, count) ((type *)own(canvas, (size_t)(count), sizeof(type), err))

/* Copies this rank's cells, and numbers their points afresh. */
static feosm_status select_cells(feosm_canvas *canvas, const feosm_index *held, feosm_index count,
                                 feosm_error *err)
{
    const feosm_model *model = canvas->model;
    const feosm_elements *all = &model->mesh->cells;
    size_t n_corners = 0;
    for (feosm_index cell = 0; cell < all->count; cell++)
        if (held[cell] >= 0) n_corners += (size_t)(all->start[cell + 1] - all->start[cell]);
    feosm_index *point_of = feosm_indices_create(model->dofs.count, -1, err);
    feosm_index *start = OWN(feosm_index, count + 1), *points = OWN(feosm_index, n_corners);
    uint8_t *shape = OWN(uint8_t, count);
    canvas->cells = OWN(feosm_index, count);
    canvas->dofs = OWN(feosm_index, model->dofs.count);
    feosm_grid *grid = &canvas->field.body;
    *grid = (feosm_grid){.shape = shape, .start = start, .points = points};
    for (feosm_index cell = 0, used = 0; cell < all->count && !err->status; cell++) {
        if (held[cell] < 0) continue;
        for (feosm_index corner = all->start[cell]; corner < all->start[cell + 1]; corner++) {
            feosm_index dof = model->dofs.of_corner[corner];
            if (point_of[dof] < 0) canvas->dofs[point_of[dof] = grid->n_points++] = dof;
            points[used++] = point_of[dof];
        }
        canvas->cells[grid->n_elements] = cell;
        shape[grid->n_elements] = all->shape[cell];
        start[++grid->n_elements] = used;
    }
    feosm_free(point_of);
    return err->status;
}

static feosm_status lay_out_body(feosm_canvas *canvas, const feosm_index *held, feosm_error *err)
{
    const feosm_model *model = canvas->model;
    const feosm_elements *all = &model->mesh->cells;
    feosm_field *field = &canvas->field;
    feosm_index count = 0;
    for (feosm_index cell = 0; cell < all->count; cell++)
        count += held[cell] >= 0;
    field->body =
        (feosm_grid){model->dofs.count, count, NULL, all->shape, all->start, model->dofs.of_corner};
    if (count < all->count && select_cells(canvas, held, count, err)) return err->status;
    double *xyz = OWN(double, 3 * (size_t)field->body.n_points);
    feosm_index *region = OWN(feosm_index, count);
    feosm_index *subdomain = canvas->cells ? OWN(feosm_index, count) : NULL;
    field->temperature = canvas->temperature = OWN(double, field->body.n_points);
    field->heat_flux = canvas->heat_flux = OWN(double, 3 * (size_t)count);
    field->conductivity = canvas->conductivity = OWN(double, count);
    if (err->status) return err->status;
#pragma omp parallel if (count > FEOSM_PARALLEL_WORK)
    {
#pragma omp for nowait
        for (feosm_index i = 0; i < field->body.n_points; i++)
            memcpy(xyz + 3 * (size_t)i,
                   feosm_dof_position(model, canvas->dofs ? canvas->dofs[i] : i), 3 * sizeof *xyz);
#pragma omp for
        for (feosm_index i = 0; i < count; i++) {
            feosm_index cell = canvas->cells ? canvas->cells[i] : i;
            region[i] = model->regions[feosm_model_region_of(model, cell)].group->tag;
            if (subdomain) subdomain[i] = held[cell];
        }
    }
    field->body.xyz = xyz;
    field->region = region;
    field->subdomain = subdomain ? subdomain : held;
    return FEOSM_OK;
}

/* `latest` holds, by unknown of side 1, the last point made there. Returns the count of corners. */
static int add_facet(feosm_canvas *canvas, int c, feosm_index f, feosm_index *latest,
                     feosm_index *points)
{
    const feosm_model *model = canvas->model;
    const feosm_model_contact *contact = &model->contacts[c];
    const feosm_index *link_at = contact->link_at + FEOSM_MAX_SIDE_NODES * (size_t)f;
    feosm_index corners[2][FEOSM_MAX_SIDE_NODES], nearby = -1;
    int n = feosm_facet_corners(model->mesh, &contact->surface.facets[f], 0, corners[0]);
    feosm_facet_corners(model->mesh, &contact->surface.facets[f], !contact->apart, corners[1]);
    for (int k = 0; k < n; k++)
        if (link_at[k] >= 0) nearby = link_at[k];
    for (int k = 0; k < n; k++) {
        const feosm_index *dof = model->dofs.of_corner;
        contact_point point = {c,
                               {dof[corners[0][k]], dof[corners[1][k]]},
                               link_at[k],
                               link_at[k] >= 0 ? link_at[k] : nearby,
                               FEOSM_MAX_SIDE_NODES * f + k};
        feosm_index *known = &latest[point.dof[0]];
        if (*known < 0 || canvas->points[*known].contact != c ||
            canvas->points[*known].dof[1] != point.dof[1])
            canvas->points[ *known = canvas->field.contacts.n_points++] = point;
        points[k] = *known;
    }
    return n;
}

static feosm_status lay_out_contacts(feosm_canvas *canvas, feosm_error *err)
{
    const feosm_model *model = canvas->model;
    feosm_field *field = &canvas->field;
    size_t count = 0;
    for (int c = 0; c < model->n_contacts; c++)
        count += (size_t)model->contacts[c].surface.count;
    if (count == 0) return FEOSM_OK;
    feosm_index *latest = feosm_indices_create(model->dofs.count, -1, err);
    feosm_index *points = OWN(feosm_index, FEOSM_MAX_SIDE_NODES * count);
    feosm_index *start = OWN(feosm_index, count + 1), *owner = OWN(feosm_index, count);
    uint8_t *shape = OWN(uint8_t, count);
    canvas->points = OWN(contact_point, FEOSM_MAX_SIDE_NODES * count);
    field->contacts = (feosm_grid){.shape = shape, .start = start, .points = points};
    field->contact = owner;
    for (int c = 0; c < model->n_contacts && !err->status; c++)
        for (feosm_index f = 0; f < model->contacts[c].surface.count; f++) {
            feosm_index i = field->contacts.n_elements++;
            int n = add_facet(canvas, c, f, latest, points + start[i]);
            start[i + 1] = start[i] + n;
            shape[i] = n == 2 ? FEOSM_LINE : n == 3 ? FEOSM_TRIANGLE : FEOSM_QUADRANGLE;
            owner[i] = c;
        }
    feosm_free(latest);
    feosm_index n_points = field->contacts.n_points;
    double *xyz = OWN(double, 3 * (size_t)n_points);
    field->contacts.xyz = xyz;
    field->jump = canvas->jump = OWN(double, n_points);
    field->contact_flux = canvas->contact_flux = OWN(double, n_points);
    field->resistance = canvas->resistance = OWN(double, n_points);
    field->p = canvas->p = OWN(double, n_points);
    for (feosm_index i = 0; i < n_points && !err->status; i++)
        memcpy(xyz + 3 * (size_t)i, feosm_dof_position(model, canvas->points[i].dof[0]),
               3 * sizeof *xyz);
    return err->status;
}

feosm_status feosm_canvas_create(const feosm_model *model, const feosm_solver_view *view,
                                 feosm_canvas **out, feosm_error *err)
{
    feosm_canvas *canvas = *out = FEOSM_NEW(feosm_canvas, 1, err);
    if (!canvas) return err->status;
    canvas->model = model;
    if (lay_out_body(canvas, view->subdomain, err) || lay_out_contacts(canvas, err)) {
        feosm_canvas_destroy(canvas);
        *out = NULL;
    }
    return err->status;
}

void feosm_canvas_destroy(feosm_canvas *canvas)
{
    if (!canvas) return;
    for (int i = 0; i < canvas->n_arrays; i++)
        feosm_free(canvas->arrays[i]);
    feosm_free(canvas);
}

static void paint_contact_point(feosm_canvas *canvas, const feosm_solver_view *view, feosm_index i)
{
    const feosm_model *model = canvas->model;
    const feosm_solution *solution = view->solution;
    const contact_point *point = &canvas->points[i];
    const double *merged_flux = view->flows->merged_flux[point->contact];
    double T[2] = {0, 0};
    if (point->link >= 0)
        feosm_solution_faces(solution, model, &model->links.links[point->link], T);
    canvas->jump[i] = T[0] - T[1];
    canvas->contact_flux[i] = merged_flux        ? merged_flux[point->slot]
                              : point->link >= 0 ? solution->q[point->link]
                                                 : 0;
    canvas->resistance[i] = point->nearby >= 0 ? solution->resistance[point->nearby] : 0;
    canvas->p[i] = point->nearby >= 0 ? solution->p[point->nearby]
                   : solution->tie_p  ? solution->tie_p[point->dof[0]]
                                      : 0;
}

feosm_field *feosm_canvas_paint(feosm_canvas *canvas, feosm_physics *physics,
                                const feosm_solver_view *view)
{
    const feosm_grid *body = &canvas->field.body;
#pragma omp parallel if (body->n_elements > FEOSM_PARALLEL_WORK / 4)
    {
#pragma omp for nowait
        for (feosm_index i = 0; i < body->n_points; i++)
            canvas->temperature[i] =
                feosm_solution_T(view->solution, canvas->model, canvas->dofs ? canvas->dofs[i] : i);
#pragma omp for
        for (feosm_index i = 0; i < body->n_elements; i++)
            canvas->conductivity[i] =
                feosm_solution_flux(view->solution, physics, canvas->cells ? canvas->cells[i] : i,
                                    canvas->heat_flux + 3 * (size_t)i);
    }
    for (feosm_index i = 0; i < canvas->field.contacts.n_points; i++)
        paint_contact_point(canvas, view, i);
    return &canvas->field;
}
