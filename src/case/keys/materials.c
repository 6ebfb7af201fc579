/* [materials]. */
#include "case/keys/sections.h"
#include "case/keys/selection.h"

#include <math.h>

static const char CONDUCTIVITY[] = "W/(m K)";
static const char TENSOR[] =
    "[kx, ky], [kx, ky, kz], or a symmetric 2 x 2 or 3 x 3 matrix by rows; "
    "a table against T is written { table = [[T, value], ...] }";

/* An image may have voids. */
static feosm_range conducting(const feosm_reader *r)
{
    return r->setup->image.given ? FEOSM_NOT_NEGATIVE : FEOSM_POSITIVE;
}

/* Constants may differ by rounding; formulas must be written alike. */
static bool same_law(const feosm_law *a, const feosm_law *b)
{
    if (a->variables || b->variables) return feosm_law_same(a, b);
    return fabs(a->value - b->value) <= 1e-12 * fabs(a->value);
}

static void read_matrix(feosm_reader *r, const feosm_node *rows, feosm_material *material)
{
    int n = rows->count;
    for (int i = 0; i < n && feosm_read_array(r, rows->items[i], n, n, TENSOR); i++)
        for (int j = 0; j < n; j++)
            material->conductivity[i][j] =
                feosm_read_law(r, rows->items[i]->items[j],
                               FEOSM_PROPERTY(CONDUCTIVITY, i == j ? conducting(r) : FEOSM_FINITE));
    for (int i = 0; i < n; i++)
        for (int j = 0; j < i && !r->err->status; j++) {
            if (!same_law(material->conductivity[i][j], material->conductivity[j][i]))
                feosm_node_refuse(
                    rows->items[i]->items[j], r->err,
                    "is not symmetric: write row %d, column %d just as row %d, column "
                    "%d; or, for a table against T, write { table = [...] }",
                    i + 1, j + 1, j + 1, i + 1);
            material->conductivity[i][j] = material->conductivity[j][i];
        }
}

static void read_conductivity(feosm_reader *r, const feosm_node *node, feosm_material *material)
{
    if (!node || node->kind != FEOSM_NODE_ARRAY) {
        material->conductivity[0][0] =
            feosm_read_law(r, node, FEOSM_PROPERTY(CONDUCTIVITY, conducting(r)));
        return;
    }
    if (!feosm_read_array(r, node, 2, 3, TENSOR)) return;
    material->tensor_size = node->count;
    if (node->count == 3 && r->setup->mesh.axisymmetric && !feosm_node_find(node->parent, "axes"))
        feosm_read_tell(r, FEOSM_NOTICE, node,
                        "has three directions, which an axisymmetric case takes as (r, z, unused): "
                        "the second is along the axis, and no heat flows around it; give two, "
                        "[kr, kz]");
    if (node->first->kind == FEOSM_NODE_ARRAY)
        read_matrix(r, node, material);
    else
        for (int i = 0; i < node->count; i++)
            material->conductivity[i][i] =
                feosm_read_law(r, node->items[i], FEOSM_PROPERTY(CONDUCTIVITY, conducting(r)));
}

static const feosm_law *read_capacity(feosm_reader *r, const feosm_node *table, const char *key,
                                      const char *unit)
{
    const feosm_node *node = feosm_node_find(table, key);
    if (!node && (r->setup->time.transient || r->setup->impedance.n_times))
        feosm_node_refuse(table, r->err,
                          "has no %s; with %s, give each material a density (kg/m3) and a "
                          "specific_heat (J/(kg K))",
                          key, r->setup->time.transient ? "[time]" : "impedance.times");
    return feosm_read_law(r, node, FEOSM_PROPERTY(unit, FEOSM_POSITIVE));
}

static void read_melting(feosm_reader *r, const feosm_node *table, feosm_material *material)
{
    if (!feosm_read_table(r, table, FEOSM_NAMES("from", "to", "latent_heat"))) return;
    if (!feosm_node_find(table->parent, "density"))
        feosm_node_refuse(table, r->err,
                          "needs the material's density, as latent_heat is in J/kg; add, for "
                          "example, density = 800");
    const feosm_law *from = feosm_read_law(r, feosm_read_required(r, table, "from", "316"),
                                           (feosm_quantity){.range = FEOSM_FINITE});
    const feosm_law *to = feosm_read_law(r, feosm_read_required(r, table, "to", "318"),
                                         (feosm_quantity){.range = FEOSM_FINITE});
    material->melting.from = from;
    material->melting.to = to;
    material->melting.latent_heat =
        feosm_read_law(r, feosm_read_required(r, table, "latent_heat", "2e5"),
                       (feosm_quantity){.range = FEOSM_NOT_NEGATIVE});
    if (from && to && !(from->value < to->value))
        feosm_node_refuse(table, r->err,
                          "goes from %.15g to %.15g, but `to` must be the higher; give a pure "
                          "substance a narrow range, such as 0.1 K",
                          from->value, to->value);
}

static void read_material(feosm_reader *r, const feosm_node *table, feosm_material *material)
{
    read_conductivity(r, feosm_read_required(r, table, "conductivity", "1.5"), material);
    feosm_read_axes(r, feosm_node_find(table, "axes"), material);
    material->source = feosm_read_law(r, feosm_node_find(table, "source"), FEOSM_LOAD("W/m3"));
    material->power = feosm_read_law(r, feosm_node_find(table, "power"), FEOSM_LOAD("W"));
    material->reaction = feosm_read_law(r, feosm_node_find(table, "reaction"),
                                        FEOSM_PROPERTY("W/(m3 K)", FEOSM_FINITE));
    read_melting(r, feosm_node_find(table, "melting"), material);
    material->density = read_capacity(r, table, "density", "kg/m3");
    material->specific_heat = read_capacity(r, table, "specific_heat", "J/(kg K)");
    material->initial = feosm_read_law(r, feosm_node_find(table, "initial"), FEOSM_TEMPERATURE);
    material->exact = feosm_read_law(r, feosm_node_find(table, "exact"), FEOSM_TEMPERATURE);
}

static void read_sheet(feosm_reader *r, const feosm_node *table, const feosm_node *solids,
                       feosm_material *sheet)
{
    const feosm_node *between = feosm_node_find(table, "between");
    const feosm_node *thickness = feosm_read_required(r, table, "thickness", "35e-6");
    sheet->group = (feosm_reference){table->key, feosm_read_where(r, table)};
    if (feosm_node_find(solids, table->key))
        feosm_node_refuse(
            table, r->err,
            "has the name of a material, and results could not tell the two apart; "
            "rename one of the groups, or choose the sheet's faces with `where` or `between`");
    if (feosm_read_selection(r, table) && between)
        feosm_node_refuse(
            between, r->err,
            "cannot go with `where` or `region`, which choose outside faces; keep one");
    feosm_read_sides(r, between, true, sheet->between);
    sheet->thickness = feosm_read_named(
        r, thickness, feosm_read_formula(r, thickness, FEOSM_USES_POSITION, FEOSM_POSITIVE));
    read_material(r, table, sheet);
}

#define PROPERTIES                                                                                 \
    "conductivity", "axes", "source", "power", "reaction", "density", "specific_heat", "melting",  \
        "initial", "exact"

void feosm_read_materials(feosm_reader *r, const feosm_node *solids, const feosm_node *sheets)
{
    feosm_setup *setup = r->setup;
    if (!feosm_read_table(r, solids, NULL)) solids = NULL;
    if (!feosm_read_table(r, sheets, NULL)) sheets = NULL;
    setup->materials = FEOSM_POOL_NEW(r->pool, feosm_material,
                                      feosm_node_count(solids) + feosm_node_count(sheets), r->err);
    const char *const *keys = FEOSM_NAMES(PROPERTIES, "values");
    for (const feosm_node *node = feosm_node_first(solids); feosm_read_table(r, node, keys);
         node = node->next) {
        feosm_material *material = &setup->materials[setup->n_materials++];
        material->group = feosm_read_material_name(r, node);
        read_material(r, node, material);
    }
    keys = FEOSM_NAMES("thickness", PROPERTIES, "between", "where", "region");
    for (const feosm_node *node = feosm_node_first(sheets); feosm_read_table(r, node, keys);
         node = node->next) {
        setup->n_sheets++;
        read_sheet(r, node, solids, &setup->materials[setup->n_materials++]);
    }
}
