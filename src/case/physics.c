/* Materials and boundaries. */
#include "case/reader.h"

#include <string.h>

static const feosm_law *read_key(feosm_reader *r, const feosm_node *table, const char *key,
                                 feosm_range range)
{
    return feosm_read_law(r, feosm_node_find(table, key), FEOSM_USES_FIELD, range);
}

static bool is_same(const feosm_node *a, const feosm_node *b)
{
    if (a->kind != b->kind || a->count != b->count || a->number != b->number ||
        (a->kind == FEOSM_NODE_STRING && strcmp(a->text, b->text) != 0))
        return false;
    for (size_t i = 0; i < a->count; i++)
        if (!is_same(a->children[i], b->children[i])) return false;
    return true;
}

static bool are_equal_constants(const feosm_law *a, const feosm_law *b)
{
    return a && b && !a->uses && !b->uses &&
           fabs(a->constant - b->constant) <= 1e-12 * fabs(a->constant);
}

static void read_matrix(feosm_reader *r, const feosm_node *node, feosm_material *material)
{
    size_t n = node->count;
    for (size_t i = 0; i < n; i++) {
        const feosm_node *row =
            feosm_read_array(r, node->children[i], n, n,
                             "the other rows of a square matrix; a table of T is written "
                             "{ table = [[T, value], ...] }");
        for (size_t j = 0; row && j < n; j++)
            material->conductivity[i][j] = feosm_read_law(r, row->children[j], FEOSM_USES_FIELD,
                                                          i == j ? FEOSM_POSITIVE : FEOSM_FINITE);
        for (size_t j = 0; row && j < i && !r->err->status; j++)
            if (!is_same(row->children[j], node->children[j]->children[i]) &&
                !are_equal_constants(material->conductivity[i][j], material->conductivity[j][i]))
                feosm_reader_refuse(r, node,
                                    "is not symmetric; write the same on both sides of the "
                                    "diagonal, or a table of T as { table = [[T, value], ...] }");
    }
}

static void read_conductivity(feosm_reader *r, const feosm_node *node, feosm_material *material)
{
    if (!node || node->kind != FEOSM_NODE_ARRAY) {
        material->conductivity[0][0] = feosm_read_law(r, node, FEOSM_USES_FIELD, FEOSM_POSITIVE);
        return;
    }
    if (!feosm_read_array(r, node, 2, 3,
                          "[kx, ky, kz], or a matrix by rows; a table of T is written { table = "
                          "[[T, value], ...] }"))
        return;
    material->tensor_size = (int)node->count;
    if (node->children[0]->kind == FEOSM_NODE_ARRAY) {
        read_matrix(r, node, material);
        return;
    }
    for (size_t i = 0; i < node->count; i++)
        material->conductivity[i][i] =
            feosm_read_law(r, node->children[i], FEOSM_USES_FIELD, FEOSM_POSITIVE);
}

void feosm_read_material(feosm_reader *r, const feosm_node *node, feosm_material *material)
{
    material->group = (feosm_reference){node->key, feosm_reader_place(r, node)};
    node = feosm_read_table(r, node,
                            FEOSM_KEYS("conductivity", "source", "power", "reaction", "density",
                                       "specific_heat", "exact"));
    read_conductivity(r, feosm_read_required(r, node, "conductivity", "it, in W/(m K)"), material);
    material->source = read_key(r, node, "source", FEOSM_FINITE);
    material->power = read_key(r, node, "power", FEOSM_FINITE);
    material->reaction = read_key(r, node, "reaction", FEOSM_FINITE);
    material->density = read_key(r, node, "density", FEOSM_POSITIVE);
    material->specific_heat = read_key(r, node, "specific_heat", FEOSM_POSITIVE);
    material->exact = feosm_read_law(r, feosm_node_find(node, "exact"),
                                     FEOSM_USES_POSITION | FEOSM_USES_TIME, FEOSM_FINITE);
    if (!r->setup->time.transient) return;
    feosm_read_required(r, node, "density", "it, in kg/m3: a transient needs it");
    feosm_read_required(r, node, "specific_heat", "it, in J/(kg K): a transient needs it");
}

/* A coefficient and an ambient temperature. */
static void read_exchange(feosm_reader *r, const feosm_node *node, const char *key,
                          feosm_range range, const feosm_law **coefficient,
                          const feosm_law **ambient)
{
    node = feosm_read_table(r, node, FEOSM_KEYS(key, "ambient"));
    feosm_read_required(r, node, key, "it");
    feosm_read_required(r, node, "ambient", "the temperature of the surroundings");
    *coefficient = read_key(r, node, key, range);
    *ambient = read_key(r, node, "ambient", FEOSM_FINITE);
}

void feosm_read_boundary(feosm_reader *r, const feosm_node *node, feosm_boundary *boundary)
{
    boundary->group = (feosm_reference){node->key, feosm_reader_place(r, node)};
    node = feosm_read_table(
        r, node, FEOSM_KEYS("temperature", "heat_flux", "heat_flow", "convection", "radiation"));
    const feosm_node *temperature = feosm_node_find(node, "temperature");
    if (temperature && node->count > 1)
        feosm_reader_refuse(r, node,
                            "has a temperature and a load, which would have no effect; keep one");
    boundary->temperature =
        feosm_read_law(r, temperature, FEOSM_USES_POSITION | FEOSM_USES_TIME, FEOSM_FINITE);
    boundary->heat_flux = read_key(r, node, "heat_flux", FEOSM_FINITE);
    boundary->heat_flow = read_key(r, node, "heat_flow", FEOSM_FINITE);
    read_exchange(r, feosm_node_find(node, "convection"), "h", FEOSM_NOT_NEGATIVE,
                  &boundary->convection_h, &boundary->convection_ambient);
    const feosm_node *radiation = feosm_node_find(node, "radiation");
    read_exchange(r, radiation, "emissivity", FEOSM_FRACTION, &boundary->emissivity,
                  &boundary->radiation_ambient);
    const feosm_law *ambient = boundary->radiation_ambient;
    if (ambient && !ambient->uses && ambient->constant + r->setup->kelvin_offset < 0)
        feosm_reader_refuse(r, radiation,
                            "has an ambient below absolute zero; check temperature_unit");
}
