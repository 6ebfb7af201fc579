#include "time/start/transfer.h"

#include "mesh/search/locate.h"

/* Points are located so many at a time, as a location is large. */
enum { BATCH = 1 << 16 };

/* The stored field may jump at a contact, and its mesh may draw a curved one elsewhere. So a node
 * on a contact is sought at these shares of the way to the centre of its cell, until it is in the
 * same stored material as that centre. Other nodes are sought where they are. */
static const double INWARD[] = {1, 0.5, 0.1, 1e-3};
enum { N_INWARD = sizeof INWARD / sizeof *INWARD };

typedef struct {
    const feosm_stored_field *field;
    const feosm_model *model;
    const feosm_setup *setup;
    const feosm_region_node *nodes;
    uint8_t *on_contact; /* by unknown */
    double *xyz;
    feosm_location *found;
} transfer;

static int points_of(const transfer *t, const feosm_region_node *node)
{
    if (t->setup->materials[node->region].initial) return 0;
    return t->on_contact[node->dof] ? 1 + N_INWARD : 1;
}

/* The node itself, and then the points on the way in. */
static int place_points(const transfer *t, const feosm_region_node *node, double *xyz)
{
    const double *x = feosm_dof_position(t->model, node->dof);
    int n = points_of(t, node);
    double centre[3] = {0};
    if (n > 1) feosm_cell_centre(t->model->mesh, node->cell, centre);
    for (int i = 0; i < n; i++)
        for (int k = 0; k < 3; k++)
            xyz[3 * i + k] = x[k] + (i ? INWARD[i - 1] * (centre[k] - x[k]) : 0);
    return n;
}

static double read_node(const transfer *t, const feosm_region_node *node,
                        const feosm_location *found, feosm_error *err)
{
    const feosm_mesh *stored = &t->field->mesh;
    const double *x = feosm_dof_position(t->model, node->dof);
    if (!found->inside)
        feosm_error_set(
            err, FEOSM_ERROR_INPUT,
            "%s: %s does not cover the mesh: (%g, %g, %g) in \"%s\" is %.3g m outside it, as it "
            "spans (%g, %g, %g) to (%g, %g, %g). Check mesh.scale, or give that material "
            "its own `initial`",
            t->setup->time.initial_where, t->setup->time.initial_file, x[0], x[1], x[2],
            t->setup->materials[node->region].group.name, found->distance, stored->low[0],
            stored->low[1], stored->low[2], stored->high[0], stored->high[1], stored->high[2]);
    feosm_index cell = found->cell;
    for (int i = 1; i < points_of(t, node); i++)
        if (stored->cells.label[found[i].cell] == stored->cells.label[found[1].cell])
            cell = found[i].cell;
    feosm_element element;
    double N[FEOSM_MAX_NODES];
    feosm_mesh_cell(stored, cell, &element);
    feosm_element_locate(&element, x, N);
    const feosm_index *points = stored->cells.nodes + stored->cells.start[cell];
    double first = t->field->T[points[0]], T = first;
    for (int a = 1; a < feosm_shapes[element.shape].n_nodes; a++)
        T += N[a] * (t->field->T[points[a]] - first);
    return isfinite(T) ? T : first;
}

/* Returns the entry after the last that it has done. */
static size_t transfer_batch(const transfer *t, size_t first, size_t count, double *T,
                             feosm_error *err)
{
    size_t end = first;
    int n = 0;
    for (; end < count && n + 1 + N_INWARD <= BATCH; end++)
        n += place_points(t, &t->nodes[end], t->xyz + 3 * (size_t)n);
    feosm_mesh_locate(&t->field->mesh, t->xyz, n, NULL, t->found, err);
    const feosm_location *found = t->found;
    for (size_t i = first; i < end && !err->status; found += points_of(t, &t->nodes[i++]))
        if (points_of(t, &t->nodes[i])) T[i] = read_node(t, &t->nodes[i], found, err);
    return end;
}

feosm_status feosm_stored_transfer(const feosm_stored_field *field, const feosm_model *model,
                                   const feosm_setup *setup, const feosm_region_nodes *nodes,
                                   double *T, feosm_error *err)
{
    if (field->mesh.dimension != model->mesh->dimension)
        return FEOSM_BAD_INPUT(err,
                               "%s: %s does not cover the mesh, as it is %dD and the mesh %dD; "
                               "name a field of this part",
                               setup->time.initial_where, setup->time.initial_file,
                               field->mesh.dimension, model->mesh->dimension);
    size_t batch = nodes->count < BATCH / (1 + N_INWARD) ? nodes->count * (1 + N_INWARD) : BATCH;
    transfer t = {field,
                  model,
                  setup,
                  nodes->nodes,
                  FEOSM_NEW(uint8_t, model->dofs.count, err),
                  FEOSM_NEW(double, 3 * batch, err),
                  FEOSM_NEW(feosm_location, batch, err)};
    for (size_t i = 0; i < model->links.n_terms && !err->status; i++)
        t.on_contact[model->links.terms[i].dof] = 1;
    for (size_t i = 0; i < nodes->count && !err->status; i++)
        if (nodes->nodes[i].next >= 0) t.on_contact[nodes->nodes[i].dof] = 1;
    for (size_t done = 0; done < nodes->count && !err->status;)
        done = transfer_batch(&t, done, nodes->count, T, err);
    feosm_free(t.on_contact);
    feosm_free(t.xyz);
    feosm_free(t.found);
    return err->status;
}
