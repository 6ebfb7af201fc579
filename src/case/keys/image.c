/* The keys of [mesh] and [materials] that describe an image, and what cannot go with one. */
#include "case/keys/sections.h"

#include <string.h>
#include <strings.h>

/* A voxel's material is kept in one byte. */
enum { MAX_MATERIALS = 255 };

bool feosm_path_is_image(const char *path)
{
    const char *extension = path ? strrchr(path, '.') : NULL;
    return extension && (!strcasecmp(extension, ".tif") || !strcasecmp(extension, ".tiff") ||
                         !strcasecmp(extension, ".btf") || !strcasecmp(extension, ".npy"));
}

static void read_voxel(feosm_reader *r, const feosm_node *mesh)
{
    feosm_image_settings *image = &r->setup->image;
    const feosm_node *node = feosm_node_find(mesh, "voxel");
    if (!node) {
        feosm_node_refuse(mesh, r->err,
                          "names an image, but has no `voxel`; add a voxel's size in metres, such "
                          "as voxel = 1e-6 or voxel = [1e-6, 1e-6, 2e-6]");
        return;
    }
    bool is_list = node->kind == FEOSM_NODE_ARRAY;
    if (is_list && !feosm_read_array(r, node, 2, 3, "one size in metres, [dx, dy] or [dx, dy, dz]"))
        return;
    image->voxel_where = feosm_read_where(r, node);
    image->n_sizes = is_list ? node->count : 1;
    for (int a = 0; a < 3; a++)
        image->voxel[a] = feosm_read_number(
            r, is_list ? node->items[a < node->count ? a : 0] : node, FEOSM_POSITIVE, 1);
}

static double read_value(feosm_reader *r, const feosm_node *node, double fallback)
{
    if (node && node->kind == FEOSM_NODE_BOOLEAN) return node->number;
    return feosm_read_number(r, node, FEOSM_FINITE, fallback);
}

/* One value, or { from, to }, of which either may be left open. */
static feosm_image_values read_range(feosm_reader *r, const feosm_node *node)
{
    if (node->kind != FEOSM_NODE_TABLE) {
        double value = read_value(r, node, 0);
        if (value != floor(value))
            feosm_node_refuse(node, r->err,
                              "is %g, but an image holds whole numbers; for a range, write "
                              "{ from = 128, to = 255 }",
                              value);
        return (feosm_image_values){.from = value, .to = value};
    }
    feosm_read_table(r, node, FEOSM_NAMES("from", "to"));
    double from = read_value(r, feosm_node_find(node, "from"), -INFINITY);
    double to = read_value(r, feosm_node_find(node, "to"), INFINITY);
    if (!node->count || ceil(from) > floor(to))
        feosm_node_refuse(node, r->err,
                          "holds no value; write a rising range, such as { from = 128, to = 255 }");
    return (feosm_image_values){.from = ceil(from), .to = floor(to)};
}

static void add_range(feosm_reader *r, const feosm_node *node, int material)
{
    feosm_image_settings *image = &r->setup->image;
    feosm_image_values range = read_range(r, node);
    range.material = material;
    for (int i = 0; i < image->n_values && !r->err->status; i++) {
        const feosm_image_values *other = &image->values[i];
        double from = fmax(range.from, other->from), to = fmin(range.to, other->to);
        if (from > to || other->material == material) continue;
        const feosm_reference *owner = &r->setup->materials[other->material].group;
        feosm_node_refuse(node, r->err,
                          "overlaps the values of \"%s\" (%s): both hold %.16g; give each value to "
                          "one material, minding that a range includes both its ends",
                          owner->name, owner->where, isinf(from) ? to : from);
    }
    image->values[image->n_values++] = range;
}

static void read_values(feosm_reader *r, const feosm_node *materials)
{
    int most = 0, m = 0;
    for (const feosm_node *table = feosm_node_first(materials); table; table = table->next)
        most += 1 + feosm_node_count(feosm_node_find(table, "values"));
    r->setup->image.values = FEOSM_POOL_NEW(r->pool, feosm_image_values, most, r->err);
    if (feosm_node_count(materials) > MAX_MATERIALS)
        feosm_node_refuse(materials, r->err,
                          "lists %d materials, but an image may have %d; join those that are alike",
                          materials->count, MAX_MATERIALS);
    for (const feosm_node *table = feosm_node_first(materials); table && !r->err->status;
         table = table->next, m++) {
        const feosm_node *values =
            feosm_read_required(r, table, "values", "{ from = 128, to = 255 }");
        if (values && values->kind != FEOSM_NODE_ARRAY)
            add_range(r, values, m);
        else if (values &&
                 feosm_read_array(r, values, 1, most, "one value, a range, or a list of them"))
            for (const feosm_node *item = values->first; item; item = item->next)
                add_range(r, item, m);
    }
}

static void refuse(feosm_reader *r, const feosm_node *table, const char *key, const char *reason)
{
    const feosm_node *node = feosm_node_find(table, key);
    if (node) feosm_node_refuse(node, r->err, "%s", reason);
}

static void refuse_in_each(feosm_reader *r, const char *section, const char *key,
                           const char *reason)
{
    for (const feosm_node *table = feosm_node_first(feosm_read_section(r, section)); table;
         table = table->next)
        refuse(r, table, key, reason);
}

static void refuse_mesh_keys(feosm_reader *r, const feosm_node *mesh)
{
    static const char UNMESHED[] = "cannot go with an image, which is not meshed; remove it";
    refuse(r, mesh, "numbers", UNMESHED);
    refuse(r, mesh, "size", UNMESHED);
    refuse(r, mesh, "fast", UNMESHED);
    refuse(r, mesh, "refine", UNMESHED);
    refuse(r, r->cache->document->root, "sheets",
           "cannot go with an image, which has no named surfaces; draw the sheet in voxels");
    refuse(r, feosm_read_section(r, "accuracy"), "tolerance",
           "cannot go with an image, whose resolution is that of the scan; remove it");
    if (r->setup->mesh.order != 1)
        refuse(r, mesh, "order", "cannot be 2 for an image, which has one unknown a voxel");
    if (r->setup->mesh.scale != 1)
        refuse(r, mesh, "scale", "cannot go with an image; give `voxel` in metres instead");
    refuse_in_each(r, "contacts", "faces",
                   "cannot go with an image, which has no named faces; name two materials with "
                   "`between`");
    for (const feosm_node *table = feosm_node_first(feosm_read_section(r, "contacts")); table;
         table = table->next)
        feosm_read_required(r, table, "between", "[\"matrix\", \"filler\"]");
    refuse_in_each(r, "materials", "axes",
                   "cannot go with an image, whose materials conduct along x, y and z; give "
                   "conductivity = [kx, ky, kz]");
}

void feosm_read_image(feosm_reader *r, const feosm_node *mesh)
{
    static const char NO_IMAGE[] = "is for an image, but mesh.file is no .tif or .npy; remove it";
    if (r->err->status) return;
    if (!r->setup->image.given) {
        refuse(r, mesh, "voxel", NO_IMAGE);
        refuse(r, mesh, "surfaces", NO_IMAGE);
        refuse_in_each(r, "materials", "values", NO_IMAGE);
        return;
    }
    if (!feosm_read_section(r, "homogenization"))
        refuse(r, mesh, "file",
               "is an image, which gives an effective conductivity and nothing else; add the line "
               "[homogenization], in place of any [boundaries], [time] or [impedance]");
    read_voxel(r, mesh);
    r->setup->image.surfaces =
        feosm_read_choice(r, feosm_node_find(mesh, "surfaces"), FEOSM_NAMES("smooth", "voxel"));
    read_values(r, feosm_read_section(r, "materials"));
    refuse_mesh_keys(r, mesh);
}
