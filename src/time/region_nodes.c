#include "time/region_nodes.h"

/* The integrals of the basis functions. Those of quadratic corners are 0 or less, so at second
 * order the cell is shared as the integrals of their squares are. */
static void share_cell(const feosm_model *model, feosm_index cell, double shares[FEOSM_MAX_NODES])
{
    feosm_element element;
    feosm_sample samples[FEOSM_MAX_SAMPLES];
    feosm_mesh_cell(model->mesh, cell, &element);
    const feosm_shape_info *shape = &feosm_shapes[element.shape];
    int n = feosm_element_sample(&element, FEOSM_RULE_STANDARD, samples);
    double measure = 0, sum = 0;
    for (int a = 0; a < shape->n_nodes; a++)
        shares[a] = 0;
    for (const feosm_sample *s = samples; s < samples + n; s++) {
        double weight = s->weight * feosm_model_circumference(model, s->x);
        measure += weight;
        for (int a = 0; a < shape->n_nodes; a++) {
            double part = weight * s->N[a] * (shape->order == 2 ? s->N[a] : 1);
            shares[a] += part;
            sum += part;
        }
    }
    for (int a = 0; a < shape->n_nodes; a++)
        shares[a] *= measure / sum;
}

/* `first` holds, by unknown, its first entry or -1. */
static void add_node(feosm_region_nodes *list, feosm_index *first, feosm_region_node node,
                     feosm_error *err)
{
    if (feosm_reserve(&list->nodes, &list->capacity, list->count + 1, sizeof node, err)) return;
    feosm_index *entry = &first[node.dof];
    while (*entry >= 0 && list->nodes[*entry].region != node.region)
        entry = &list->nodes[*entry].next;
    if (*entry >= 0) {
        list->nodes[*entry].measure += node.measure;
        return;
    }
    *entry = (feosm_index)list->count;
    list->nodes[list->count++] = node;
}

feosm_status feosm_region_nodes_list(const feosm_model *model, const feosm_setup *setup,
                                     bool (*wanted)(const feosm_material *),
                                     feosm_region_nodes *list, feosm_error *err)
{
    const feosm_elements *cells = &model->mesh->cells;
    feosm_index *first = feosm_indices_create((size_t)model->dofs.count, -1, err);
    for (feosm_index cell = 0; cell < cells->count && !err->status; cell++) {
        int region = feosm_model_region_of(model, cell);
        if (wanted && !wanted(&setup->materials[region])) continue;
        double shares[FEOSM_MAX_NODES] = {0};
        if (!wanted || feosm_mesh_holds(model->mesh, cell)) share_cell(model, cell, shares);
        for (feosm_index corner = cells->start[cell]; corner < cells->start[cell + 1]; corner++)
            add_node(list, first,
                     (feosm_region_node){model->dofs.of_corner[corner], region, cell, corner, -1,
                                         shares[corner - cells->start[cell]]},
                     err);
    }
    feosm_free(first);
    return err->status;
}
