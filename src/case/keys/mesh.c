/* [mesh], and [accuracy], which refines it. */
#include "case/keys/sections.h"

#include <string.h>

void feosm_read_mesh(feosm_reader *r, const feosm_node *table)
{
    if (!feosm_read_table(r, table,
                          FEOSM_NAMES("file", "numbers", "scale", "size", "refine", "fast",
                                      "axisymmetric", "order", "voxel", "surfaces")))
        return;
    feosm_setup *setup = r->setup;
    const feosm_node *file = feosm_read_required(r, table, "file", "\"part.msh\"");
    setup->mesh.path = feosm_read_path(r, file);
    setup->image.given = feosm_path_is_image(setup->mesh.path);
    setup->mesh.where = feosm_read_where(r, file);
    setup->mesh.scale = feosm_read_number(r, feosm_node_find(table, "scale"), FEOSM_POSITIVE, 1);
    setup->mesh.scale_given = feosm_node_find(table, "scale");
    setup->mesh.size = feosm_read_number(r, feosm_node_find(table, "size"), FEOSM_POSITIVE, 0);
    setup->mesh.refine = (int)feosm_read_whole(r, feosm_node_find(table, "refine"), 0, 12, 0);
    setup->mesh.fast = feosm_read_flag(r, feosm_node_find(table, "fast"), false);
    setup->mesh.axisymmetric = feosm_read_flag(r, feosm_node_find(table, "axisymmetric"), false);
    setup->mesh.order = (int)feosm_read_whole(r, feosm_node_find(table, "order"), 1, 2,
                                              setup->accuracy.tolerance ? 2 : 1);

    const feosm_node *numbers = feosm_node_find(table, "numbers");
    if (!feosm_read_table(r, numbers, NULL)) return;
    setup->mesh.numbers = FEOSM_POOL_NEW(r->pool, feosm_value, numbers->count, r->err);
    for (const feosm_node *number = numbers->first; number && !r->err->status;
         number = number->next)
        setup->mesh.numbers[setup->mesh.n_numbers++] =
            (feosm_value){number->key, feosm_read_number(r, number, FEOSM_FINITE, 0)};
}

static void read_estimate(feosm_reader *r, const feosm_node *node,
                          feosm_accuracy_settings *accuracy)
{
    if (!node || (node->kind == FEOSM_NODE_STRING && !strcmp(node->text, "auto"))) return;
    if (node->kind != FEOSM_NODE_BOOLEAN)
        feosm_node_refuse(node, r->err, "must be true or false, without quotes, or \"auto\"");
    accuracy->estimate = node->number ? FEOSM_ESTIMATE_ALWAYS : FEOSM_ESTIMATE_NEVER;
    if (accuracy->tolerance && accuracy->estimate == FEOSM_ESTIMATE_NEVER)
        feosm_node_refuse(node, r->err,
                          "is false, but a tolerance is met by estimating; remove one of the two");
}

void feosm_read_accuracy(feosm_reader *r, const feosm_node *table)
{
    feosm_accuracy_settings *accuracy = &r->setup->accuracy;
    feosm_read_table(r, table, FEOSM_NAMES("estimate", "tolerance", "max_unknowns"));
    accuracy->where = table ? feosm_read_where(r, table) : r->setup->file;
    accuracy->tolerance = feosm_read_tolerance(r, feosm_node_find(table, "tolerance"), 0);
    accuracy->max_unknowns =
        (feosm_index)feosm_read_whole(r, feosm_node_find(table, "max_unknowns"), 1, 2e9, 2e6);
    read_estimate(r, feosm_node_find(table, "estimate"), accuracy);
}
