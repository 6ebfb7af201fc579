#include "study/fields.h"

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

struct feosm_fields {
    const feosm_model *model;
    feosm_field field;
    feosm_index *cells, *dofs; /* this rank's; NULL if it has all */
    contact_point *points;
    double *temperature, *heat_flux, *conductivity, *jump, *contact_flux, *resistance, *p;
    int n_arrays;
    void *arrays[MOST_ARRAYS];
};

static void *own(feosm_fields *fields, size_t count, size_t size, feosm_error *err)
{
    return fields->arrays[fields->n_arrays++] = feosm_allocate(count, size, err);
}
#define OWN(type, count) ((type *)own(fields, (size_t)(count), sizeof(type), err))

/* Copies this rank's cells, and numbers their points afresh. */
static feosm_status select_cells(feosm_fields *fields, const feosm_index *held, feosm_index count,
                                 feosm_error *err)
{
    const feosm_model *model = fields->model;
    const feosm_elements *all = &model->mesh->cells;
    size_t n_corners = 0;
    for (feosm_index cell = 0; cell < all->count; cell++)
        if (held[cell] >= 0) n_corners += (size_t)(all->start[cell + 1] - all->start[cell]);
    feosm_index *point_of = feosm_indices_create(model->dofs.count, -1, err);
    feosm_index *start = OWN(feosm_index, count + 1), *points = OWN(feosm_index, n_corners);
    uint8_t *shape = OWN(uint8_t, count);
    fields->cells = OWN(feosm_index, count);
    fields->dofs = OWN(feosm_index, model->dofs.count);
    feosm_grid *grid = &fields->field.body;
    *grid = (feosm_grid){.shape = shape, .start = start, .points = points};
    for (feosm_index cell = 0, used = 0; cell < all->count && !err->status; cell++) {
        if (held[cell] < 0) continue;
        for (feosm_index corner = all->start[cell]; corner < all->start[cell + 1]; corner++) {
            feosm_index dof = model->dofs.of_corner[corner];
            if (point_of[dof] < 0) fields->dofs[point_of[dof] = grid->n_points++] = dof;
            points[used++] = point_of[dof];
        }
        fields->cells[grid->n_elements] = cell;
        shape[grid->n_elements] = all->shape[cell];
        start[++grid->n_elements] = used;
    }
    feosm_free(point_of);
    return err->status;
}

static feosm_status lay_out_body(feosm_fields *fields, const feosm_index *held, feosm_error *err)
{
    const feosm_model *model = fields->model;
    const feosm_elements *all = &model->mesh->cells;
    feosm_field *field = &fields->field;
    feosm_index count = 0;
    for (feosm_index cell = 0; cell < all->count; cell++)
        count += held[cell] >= 0;
    field->body =
        (feosm_grid){model->dofs.count, count, NULL, all->shape, all->start, model->dofs.of_corner};
    if (count < all->count && select_cells(fields, held, count, err)) return err->status;
    double *xyz = OWN(double, 3 * (size_t)field->body.n_points);
    feosm_index *region = OWN(feosm_index, count);
    feosm_index *subdomain = fields->cells ? OWN(feosm_index, count) : NULL;
    field->temperature = fields->temperature = OWN(double, field->body.n_points);
    field->heat_flux = fields->heat_flux = OWN(double, 3 * (size_t)count);
    field->conductivity = fields->conductivity = OWN(double, count);
    if (err->status) return err->status;
#pragma omp parallel if (count > FEOSM_PARALLEL_WORK)
    {
#pragma omp for nowait
        for (feosm_index i = 0; i < field->body.n_points; i++)
            memcpy(xyz + 3 * (size_t)i,
                   feosm_dof_position(model, fields->dofs ? fields->dofs[i] : i), 3 * sizeof *xyz);
#pragma omp for
        for (feosm_index i = 0; i < count; i++) {
            feosm_index cell = fields->cells ? fields->cells[i] : i;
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
static int add_facet(feosm_fields *fields, int c, feosm_index f, feosm_index *latest,
                     feosm_index *points)
{
    const feosm_model *model = fields->model;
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
        if (*known < 0 || fields->points[*known].contact != c ||
            fields->points[*known].dof[1] != point.dof[1])
            fields->points[ *known = fields->field.contacts.n_points++] = point;
        points[k] = *known;
    }
    return n;
}

static feosm_status lay_out_contacts(feosm_fields *fields, feosm_error *err)
{
    const feosm_model *model = fields->model;
    feosm_field *field = &fields->field;
    size_t count = 0;
    for (int c = 0; c < model->n_contacts; c++)
        count += (size_t)model->contacts[c].surface.count;
    if (count == 0) return FEOSM_OK;
    feosm_index *latest = feosm_indices_create(model->dofs.count, -1, err);
    feosm_index *points = OWN(feosm_index, FEOSM_MAX_SIDE_NODES * count);
    feosm_index *start = OWN(feosm_index, count + 1), *owner = OWN(feosm_index, count);
    uint8_t *shape = OWN(uint8_t, count);
    fields->points = OWN(contact_point, FEOSM_MAX_SIDE_NODES * count);
    field->contacts = (feosm_grid){.shape = shape, .start = start, .points = points};
    field->contact = owner;
    for (int c = 0; c < model->n_contacts && !err->status; c++)
        for (feosm_index f = 0; f < model->contacts[c].surface.count; f++) {
            feosm_index i = field->contacts.n_elements++;
            int n = add_facet(fields, c, f, latest, points + start[i]);
            start[i + 1] = start[i] + n;
            shape[i] = n == 2 ? FEOSM_LINE : n == 3 ? FEOSM_TRIANGLE : FEOSM_QUADRANGLE;
            owner[i] = c;
        }
    feosm_free(latest);
    feosm_index n_points = field->contacts.n_points;
    double *xyz = OWN(double, 3 * (size_t)n_points);
    field->contacts.xyz = xyz;
    field->jump = fields->jump = OWN(double, n_points);
    field->contact_flux = fields->contact_flux = OWN(double, n_points);
    field->resistance = fields->resistance = OWN(double, n_points);
    field->p = fields->p = OWN(double, n_points);
    for (feosm_index i = 0; i < n_points && !err->status; i++)
        memcpy(xyz + 3 * (size_t)i, feosm_dof_position(model, fields->points[i].dof[0]),
               3 * sizeof *xyz);
    return err->status;
}

feosm_status feosm_fields_create(const feosm_model *model, const feosm_solver_view *view,
                                 feosm_fields **out, feosm_error *err)
{
    feosm_fields *fields = *out = FEOSM_NEW(feosm_fields, 1, err);
    if (!fields) return err->status;
    fields->model = model;
    if (lay_out_body(fields, view->subdomain, err) || lay_out_contacts(fields, err)) {
        feosm_fields_destroy(fields);
        *out = NULL;
    }
    return err->status;
}

void feosm_fields_destroy(feosm_fields *fields)
{
    if (!fields) return;
    for (int i = 0; i < fields->n_arrays; i++)
        feosm_free(fields->arrays[i]);
    feosm_free(fields);
}

static void paint_contact_point(feosm_fields *fields, const feosm_solver_view *view, feosm_index i)
{
    const feosm_model *model = fields->model;
    const feosm_solution *solution = view->solution;
    const contact_point *point = &fields->points[i];
    const double *merged_flux = view->flows->merged_flux[point->contact];
    double T[2] = {0, 0};
    if (point->link >= 0)
        feosm_solution_faces(solution, model, &model->links.links[point->link], T);
    fields->jump[i] = T[0] - T[1];
    fields->contact_flux[i] = merged_flux        ? merged_flux[point->slot]
                              : point->link >= 0 ? solution->q[point->link]
                                                 : 0;
    fields->resistance[i] = point->nearby >= 0 ? solution->resistance[point->nearby] : 0;
    fields->p[i] = point->nearby >= 0 ? solution->p[point->nearby]
                   : solution->tie_p  ? solution->tie_p[point->dof[0]]
                                      : 0;
}

feosm_field *feosm_fields_fill(feosm_fields *fields, feosm_physics *physics,
                               const feosm_solver_view *view)
{
    const feosm_grid *body = &fields->field.body;
#pragma omp parallel if (body->n_elements > FEOSM_PARALLEL_WORK / 4)
    {
#pragma omp for nowait
        for (feosm_index i = 0; i < body->n_points; i++)
            fields->temperature[i] =
                feosm_solution_T(view->solution, fields->model, fields->dofs ? fields->dofs[i] : i);
#pragma omp for
        for (feosm_index i = 0; i < body->n_elements; i++)
            fields->conductivity[i] =
                feosm_solution_flux(view->solution, physics, fields->cells ? fields->cells[i] : i,
                                    fields->heat_flux + 3 * (size_t)i);
    }
    for (feosm_index i = 0; i < fields->field.contacts.n_points; i++)
        paint_contact_point(fields, view, i);
    return &fields->field;
}
