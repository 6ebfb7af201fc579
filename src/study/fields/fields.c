#include "study/fields/fields.h"

#include "base/machine.h"

#include <string.h>

/* A point of the contacts' grid. */
typedef struct {
    int contact;
    feosm_index dof[2]; /* of the two sides; both of the finer face if they are meshed apart */
    feosm_index link;   /* -1 where the two sides share the node, and at a bare corner */
    feosm_index nearby; /* a link of the same facet, or -1 */
    feosm_index slot;   /* as in link_at */
    int n_around;       /* the triangles that it is a bare corner of */
} contact_point;

enum { MOST_ARRAYS = 32 };

struct feosm_fields {
    const feosm_model *model;
    feosm_field field;
    feosm_index *cells, *dofs; /* by element and by point; NULL if the body is the whole mesh */
    contact_point *points;
    double *temperature, *heat_flux, *conductivity, *error, *jump, *contact_flux, *resistance, *p;
    int n_arrays;
    void *arrays[MOST_ARRAYS];
};

static void *own(feosm_fields *fields, size_t count, size_t size, feosm_error *err)
{
    return fields->arrays[fields->n_arrays++] = feosm_allocate(count, size, err);
}
#define OWN(type, count) ((type *)own(fields, (size_t)(count), sizeof(type), err))

/* The elements that stand for a cell: itself, or the halves of a quadratic pyramid. */
typedef struct {
    int count;
    feosm_shape shape;
    const uint8_t *nodes; /* of the cell, for each element in turn; NULL for its own order */
} cell_pieces;

static cell_pieces pieces_of(feosm_shape shape)
{
    static const uint8_t HALVES[] = {0, 1, 2, 4, 5,  8,  13, 7, 11, 9,
                                     0, 2, 3, 4, 13, 10, 6,  7, 12, 11};
    return shape == FEOSM_PYRAMID14 ? (cell_pieces){2, FEOSM_TETRAHEDRON10, HALVES}
                                    : (cell_pieces){1, shape, NULL};
}

/* Copies this rank's cells as `count` elements, and numbers their points afresh. */
static feosm_status select_cells(feosm_fields *fields, const feosm_index *held, feosm_index count,
                                 feosm_error *err)
{
    const feosm_model *model = fields->model;
    const feosm_elements *all = &model->mesh->cells;
    size_t n_corners = 0;
    for (feosm_index cell = 0; cell < all->count; cell++) {
        cell_pieces pieces = pieces_of(all->shape[cell]);
        if (held[cell] >= 0)
            n_corners += (size_t)(pieces.count * feosm_shapes[pieces.shape].n_nodes);
    }
    feosm_index *point_of = feosm_indices_create(model->dofs.count, -1, err);
    feosm_index *start = OWN(feosm_index, count + 1), *points = OWN(feosm_index, n_corners);
    uint8_t *shape = OWN(uint8_t, count);
    fields->cells = OWN(feosm_index, count);
    fields->dofs = OWN(feosm_index, model->dofs.count);
    feosm_grid *grid = &fields->field.body;
    *grid = (feosm_grid){.shape = shape, .start = start, .points = points};
    for (feosm_index cell = 0, used = 0; cell < all->count && !err->status; cell++) {
        if (held[cell] < 0) continue;
        cell_pieces pieces = pieces_of(all->shape[cell]);
        for (int piece = 0, n = feosm_shapes[pieces.shape].n_nodes; piece < pieces.count; piece++) {
            for (int a = 0; a < n; a++) {
                int node = pieces.nodes ? pieces.nodes[piece * n + a] : a;
                feosm_index dof = model->dofs.of_corner[all->start[cell] + node];
                if (point_of[dof] < 0) fields->dofs[point_of[dof] = grid->n_points++] = dof;
                points[used++] = point_of[dof];
            }
            fields->cells[grid->n_elements] = cell;
            shape[grid->n_elements] = (uint8_t)pieces.shape;
            start[++grid->n_elements] = used;
        }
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
    bool whole = true;
    for (feosm_index cell = 0; cell < all->count; cell++) {
        int n = held[cell] >= 0 ? pieces_of(all->shape[cell]).count : 0;
        count += n;
        whole = whole && n == 1;
    }
    field->body =
        (feosm_grid){model->dofs.count, count, NULL, all->shape, all->start, model->dofs.of_corner};
    if (!whole && select_cells(fields, held, count, err)) return err->status;
    double *xyz = OWN(double, 3 * (size_t)field->body.n_points);
    feosm_index *region = OWN(feosm_index, count);
    feosm_index *subdomain = fields->cells ? OWN(feosm_index, count) : NULL;
    field->temperature = fields->temperature = OWN(double, field->body.n_points);
    field->heat_flux = fields->heat_flux = OWN(double, 3 * (size_t)count);
    field->conductivity = fields->conductivity = OWN(double, count);
    fields->error = fields->cells ? OWN(double, count) : NULL;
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

/* A quadratic triangle has its links at the middles of its edges, and its corners are bare. */
static bool has_linked_middles(const feosm_fields *fields, const feosm_index middle[3])
{
    const contact_point *points = fields->points;
    return points[middle[0]].link >= 0 && points[middle[1]].link >= 0 &&
           points[middle[2]].link >= 0;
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
                               FEOSM_MAX_SIDE_NODES * f + k,
                               0};
        feosm_index *known = &latest[point.dof[0]];
        if (*known < 0 || fields->points[*known].contact != c ||
            fields->points[*known].dof[1] != point.dof[1])
            fields->points[ *known = fields->field.contacts.n_points++] = point;
        points[k] = *known;
    }
    for (int k = 0; k < 3 && n == 6 && has_linked_middles(fields, points + 3); k++) {
        contact_point *point = &fields->points[points[k]];
        point->n_around += point->link < 0 && (contact->apart || point->dof[0] != point->dof[1]);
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
            const feosm_facet *facet = &model->contacts[c].surface.facets[f];
            shape[i] =
                feosm_shapes[model->mesh->cells.shape[facet->cell[0]]].side_shape[facet->side[0]];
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

/* Gives each bare corner the mean of the planes through the middles of its triangles' edges. */
static void paint_bare_corners(const feosm_fields *fields, double *values)
{
    const feosm_grid *grid = &fields->field.contacts;
    for (feosm_index e = 0; e < grid->n_elements; e++) {
        if (grid->shape[e] != FEOSM_TRIANGLE6) continue;
        const feosm_index *corner = grid->points + grid->start[e], *middle = corner + 3;
        if (!has_linked_middles(fields, middle)) continue;
        double sum = values[middle[0]] + values[middle[1]] + values[middle[2]];
        for (int k = 0; k < 3; k++) {
            int n_around = fields->points[corner[k]].n_around;
            if (n_around) values[corner[k]] += (sum - 2 * values[middle[(k + 1) % 3]]) / n_around;
        }
    }
}

feosm_field *feosm_fields_fill(feosm_fields *fields, feosm_physics *physics,
                               const feosm_solver_view *view, const double *cell_error)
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
    paint_bare_corners(fields, fields->jump);
    paint_bare_corners(fields, fields->contact_flux);
    for (feosm_index i = 0; cell_error && fields->cells && i < body->n_elements; i++)
        fields->error[i] = cell_error[fields->cells[i]];
    fields->field.error = cell_error && fields->cells ? fields->error : cell_error;
    return &fields->field;
}
