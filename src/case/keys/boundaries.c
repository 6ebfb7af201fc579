/* [boundaries]. */
#include "case/keys/sections.h"
#include "case/keys/selection.h"

#define LOADS "heat_flux", "heat_flow", "convection", "radiation"

static void read_convection(feosm_reader *r, const feosm_node *table, feosm_boundary *boundary)
{
    if (!feosm_read_table(r, table, FEOSM_NAMES("h", "ambient"))) return;
    boundary->convection_h = feosm_read_law(r, feosm_read_required(r, table, "h", "25"),
                                            FEOSM_PROPERTY("W/(m2 K)", FEOSM_NOT_NEGATIVE));
    boundary->convection_ambient =
        feosm_read_law(r, feosm_read_required(r, table, "ambient", "300"), FEOSM_LOAD("K"));
}

static void read_radiation(feosm_reader *r, const feosm_node *table, feosm_boundary *boundary)
{
    if (!feosm_read_table(r, table, FEOSM_NAMES("emissivity", "ambient"))) return;
    boundary->emissivity = feosm_read_law(r, feosm_read_required(r, table, "emissivity", "0.8"),
                                          FEOSM_PROPERTY("1", FEOSM_FRACTION));
    const feosm_node *ambient = feosm_read_required(r, table, "ambient", "300");
    const feosm_law *law = feosm_read_law(r, ambient, FEOSM_LOAD("K"));
    if (law && !law->variables && law->value + r->setup->kelvin_offset < 0)
        feosm_node_refuse(ambient, r->err, "is %g, below absolute zero; check temperature_unit",
                          law->value);
    boundary->radiation_ambient = law;
}

static void read_boundary(feosm_reader *r, const feosm_node *table, feosm_boundary *boundary)
{
    boundary->group = (feosm_reference){table->key, feosm_read_where(r, table)};
    const feosm_node *temperature = feosm_node_find(table, "temperature");
    for (const char *const *load = FEOSM_NAMES(LOADS); temperature && *load; load++)
        if (feosm_node_find(table, *load))
            feosm_node_refuse(feosm_node_find(table, *load), r->err,
                              "cannot act where the temperature is fixed; remove one of the two");
    feosm_read_selection(r, table);
    boundary->temperature = feosm_read_law(r, temperature, FEOSM_TEMPERATURE);
    boundary->heat_flux =
        feosm_read_law(r, feosm_node_find(table, "heat_flux"), FEOSM_LOAD("W/m2"));
    boundary->heat_flow = feosm_read_law(r, feosm_node_find(table, "heat_flow"), FEOSM_LOAD("W"));
    read_convection(r, feosm_node_find(table, "convection"), boundary);
    read_radiation(r, feosm_node_find(table, "radiation"), boundary);
}

void feosm_read_boundaries(feosm_reader *r, const feosm_node *table)
{
    if (!feosm_read_table(r, table, NULL)) return;
    feosm_setup *setup = r->setup;
    const char *const *keys = FEOSM_NAMES("temperature", LOADS, "where", "region");
    setup->boundaries = FEOSM_POOL_NEW(r->pool, feosm_boundary, table->count, r->err);
    for (const feosm_node *node = table->first; feosm_read_table(r, node, keys); node = node->next)
        read_boundary(r, node, &setup->boundaries[setup->n_boundaries++]);
}
