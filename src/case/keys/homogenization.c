/* [homogenization], and what cannot go with it. */
#include "case/contact_paths.h"
#include "case/keys/sections.h"

#include <string.h>

static const double ROOM_TEMPERATURE = 300; /* K */

static void read_axes(feosm_reader *r, const feosm_node *node, feosm_homogenization_settings *cell)
{
    if (!feosm_read_array(r, node, 1, 3, "[\"x\"] or [\"x\", \"z\"]")) return;
    cell->axes_where = feosm_read_where(r, node);
    for (const feosm_node *item = node->first; item; item = item->next) {
        unsigned axis = 1U << feosm_read_choice(r, item, FEOSM_NAMES("x", "y", "z"));
        if (cell->axes & axis) feosm_node_refuse(node, r->err, "names an axis twice; remove one");
        cell->axes |= axis;
    }
}

static bool reads_temperature(const feosm_setup *setup)
{
    unsigned uses = 0;
    for (int m = 0; m < setup->n_materials; m++)
        for (int k = 0; k < 9; k++)
            uses |= feosm_law_uses(setup->materials[m].conductivity[k / 3][k % 3]);
    for (int c = 0; c < setup->n_contacts; c++)
        uses |= setup->contacts[c].uses;
    return uses & (FEOSM_USES_T | FEOSM_USES_MEANS);
}

static void read_temperature(feosm_reader *r, const feosm_node *table,
                             feosm_homogenization_settings *cell)
{
    const feosm_node *node = feosm_node_find(table, "temperature");
    double offset = r->setup->kelvin_offset;
    cell->temperature = feosm_read_number(r, node, FEOSM_FINITE, ROOM_TEMPERATURE - offset);
    cell->temperature_law = feosm_read_formula(r, node, 0, FEOSM_FINITE);
    if (cell->temperature + offset < 0)
        feosm_node_refuse(node, r->err, "is %g, below absolute zero; check temperature_unit",
                          cell->temperature);
    if (!node && !r->err->status && reads_temperature(r->setup))
        feosm_read_tell(r, FEOSM_NOTICE, table,
                        "has no temperature, so laws of T are evaluated at 300 K (26.85 C)");
}

static void refuse(feosm_reader *r, const feosm_node *node, const char *reason)
{
    if (node && (node->kind != FEOSM_NODE_TABLE || node->count))
        feosm_node_refuse(node, r->err,
                          "cannot go with [homogenization], %s; remove one of the two", reason);
}

/* In each table of a section. */
static void refuse_key(feosm_reader *r, const char *section, const char *key, const char *reason)
{
    for (const feosm_node *table = feosm_node_first(feosm_read_section(r, section)); table;
         table = table->next)
        refuse(r, feosm_node_find(table, key), reason);
}

static void refuse_others(feosm_reader *r)
{
    static const char UNHEATED[] = "as a conductivity is measured on a cell that makes no heat";
    static const char MANY_FIELDS[] = "as a cell has one field for each axis, of no set size";
    refuse(r, feosm_read_section(r, "boundaries"), "which sets the cell's boundaries itself");
    refuse(r, feosm_read_section(r, "probes"), MANY_FIELDS);
    if (r->setup->mesh.axisymmetric)
        refuse(r, feosm_node_find(feosm_read_section(r, "mesh"), "axisymmetric"),
               "as rings do not fill space by repeating");
    refuse_key(r, "materials", "source", UNHEATED);
    refuse_key(r, "materials", "power", UNHEATED);
    refuse_key(r, "materials", "reaction", UNHEATED);
    refuse_key(r, "materials", "exact", MANY_FIELDS);
    refuse_key(r, "contacts", "source", UNHEATED);
    refuse_key(r, "sheets", "source", UNHEATED);
    refuse_key(r, "sheets", "power", UNHEATED);
    refuse_key(r, "sheets", "reaction", UNHEATED);
    refuse_key(r, "sheets", "exact", MANY_FIELDS);
}

/* Opposite sides are joined as any two faces are: by a contact. */
static void add_periodic_contact(feosm_reader *r)
{
    feosm_setup *setup = r->setup;
    feosm_contact *contacts = FEOSM_POOL_NEW(r->pool, feosm_contact, setup->n_contacts + 1, r->err);
    feosm_contact_paths *paths = FEOSM_POOL_NEW(r->pool, feosm_contact_paths, 1, r->err);
    if (r->err->status) return;
    paths->inputs[FEOSM_PATH_RESISTANCE][0] = feosm_law_number(0, r->pool, r->err);
    if (setup->n_contacts) memcpy(contacts, setup->contacts, setup->n_contacts * sizeof *contacts);
    contacts[setup->n_contacts++] =
        (feosm_contact){.group = {"opposite sides", setup->homogenization.where},
                        .perfect = true,
                        .periodic = true,
                        .paths = paths};
    setup->contacts = contacts;
}

void feosm_check_homogenization(feosm_reader *r)
{
    if (!feosm_read_section(r, "homogenization")) return;
    refuse(r, feosm_read_section(r, "time"), "which finds a steady property");
    refuse(r, feosm_read_section(r, "impedance"), "which finds a steady property");
    refuse(r, feosm_read_section(r, "rectification"), "whose cell conducts alike both ways");
}

void feosm_read_homogenization(feosm_reader *r, const feosm_node *table)
{
    if (!feosm_read_table(r, table, FEOSM_NAMES("boundary", "temperature", "axes"))) return;
    feosm_homogenization_settings *cell = &r->setup->homogenization;
    cell->where = feosm_read_where(r, table);
    cell->boundary =
        feosm_read_choice(r, feosm_node_find(table, "boundary"), FEOSM_NAMES("periodic", "plates"));
    read_axes(r, feosm_node_find(table, "axes"), cell);
    read_temperature(r, table, cell);
    refuse_others(r);
    if (cell->boundary == FEOSM_PERIODIC && !feosm_path_is_image(r->setup->mesh.path))
        add_periodic_contact(r);
}
