/* [contacts]. */
#include "case/contact_paths.h"
#include "case/keys/sections.h"
#include "case/keys/selection.h"

#include <math.h>

void feosm_read_sides(feosm_reader *r, const feosm_node *node, bool regions,
                      feosm_reference sides[2])
{
    if (!feosm_read_array(r, node, 2, 2, "[\"first\", \"second\"], with the names of two groups"))
        return;
    for (int k = 0; k < 2; k++)
        sides[k] = (regions ? feosm_read_region : feosm_read_reference)(r, node->items[k]);
}

static feosm_quantity input_quantity(const feosm_contact *contact, feosm_path path, int input,
                                     int face)
{
    const feosm_path_model *model = &feosm_path_models[path];
    return (feosm_quantity){model->units[input],
                            contact->reach > 0 ? FEOSM_OF_GAP : FEOSM_OF_CONTACT,
                            model->ranges[input], false, face};
}

/* A table of emissivity describes one face. */
static void read_emissivities(feosm_reader *r, const feosm_node *node, const feosm_contact *contact)
{
    bool is_pair = node && node->kind == FEOSM_NODE_ARRAY;
    if (is_pair && !feosm_read_array(r, node, 2, 2, "[e1, e2], or one value for both faces"))
        return;
    for (int k = 0; k < 2; k++)
        contact->paths->inputs[FEOSM_PATH_RADIATION][k] =
            feosm_read_law(r, is_pair ? node->items[k] : node,
                           input_quantity(contact, FEOSM_PATH_RADIATION, k, k + 1));
}

static void read_path(feosm_reader *r, const feosm_node *node, feosm_path path,
                      const feosm_contact *contact)
{
    const feosm_law **laws = contact->paths->inputs[path];
    const feosm_path_model *model = &feosm_path_models[path];
    if (!model->inputs[0]) {
        laws[0] = feosm_read_law(r, node, input_quantity(contact, path, 0, 0));
        return;
    }
    if (!feosm_read_table(r, node, model->inputs)) return;
    for (int i = 0; model->inputs[i]; i++) {
        const feosm_node *input =
            model->examples[i] ? feosm_read_required(r, node, model->inputs[i], model->examples[i])
                               : feosm_node_find(node, model->inputs[i]);
        if (path == FEOSM_PATH_RADIATION)
            read_emissivities(r, input, contact);
        else
            laws[i] = feosm_read_law(r, input, input_quantity(contact, path, i, 0));
    }
}

/* Notes what a path reads, and whether it always shorts the contact or never conducts. */
static void add_path(feosm_reader *r, feosm_contact *contact, feosm_path path)
{
    const feosm_law **laws = contact->paths->inputs[path];
    unsigned uses = 0;
    for (int i = 0; i < FEOSM_MAX_INPUTS; i++)
        uses |= feosm_law_uses(laws[i]);
    const feosm_point warm = {.T1 = 300, .T2 = 300};
    double R = uses ? NAN : feosm_path_resistance(contact->paths, path, &warm, 1, 1, r->err);
    contact->perfect |= R == 0;
    if (R >= FEOSM_INSULATING) return;
    contact->insulating = false;
    contact->uses |= uses | (path == FEOSM_PATH_RADIATION ? FEOSM_USES_T : 0);
    contact->uses_conductivity |= path == FEOSM_PATH_PRESSED;
}

static void read_paths(feosm_reader *r, const feosm_node *table, feosm_contact *contact)
{
    contact->paths = FEOSM_POOL_NEW(r->pool, feosm_contact_paths, 1, r->err);
    if (!contact->paths) return;
    contact->paths->kelvin_offset = r->setup->kelvin_offset;
    contact->insulating = true;
    bool any = false;
    for (feosm_path path = 0; path < FEOSM_N_PATHS; path++) {
        const feosm_node *node = feosm_node_find(table, feosm_path_models[path].key);
        read_path(r, node, path, contact);
        any = any || node;
        if (node && !r->err->status) add_path(r, contact, path);
    }
    if (!any)
        feosm_node_refuse(table, r->err,
                          "says nothing of how heat crosses; add resistance (0 is perfect), "
                          "conductance, pressed, gas, radiation or layer");
}

static void refuse_both(feosm_reader *r, const feosm_node *table, const char *first,
                        const char *second, const char *reason)
{
    const feosm_node *node = feosm_node_find(table, second);
    if (node && feosm_node_find(table, first))
        feosm_node_refuse(node, r->err, "cannot go with `%s`; %s", first, reason);
}

static void read_reach(feosm_reader *r, const feosm_node *node, feosm_contact *contact)
{
    contact->reach = feosm_read_number(r, node, FEOSM_POSITIVE, 0);
    if (node && !contact->faces[0].name)
        feosm_node_refuse(node, r->err,
                          "needs the two walls of the gap; add faces = [\"a\", \"b\"]");
}

static void read_contact(feosm_reader *r, const feosm_node *table, feosm_contact *contact)
{
    contact->group = (feosm_reference){table->key, feosm_read_where(r, table)};
    refuse_both(r, table, "resistance", "conductance",
                "each is the inverse of the other, so keep one");
    refuse_both(r, table, "between", "faces",
                "keep `between` for regions that share nodes, or `faces` for parts meshed apart");
    feosm_read_sides(r, feosm_node_find(table, "between"), true, contact->between);
    feosm_read_sides(r, feosm_node_find(table, "faces"), false, contact->faces);
    read_reach(r, feosm_node_find(table, "reach"), contact);
    read_paths(r, table, contact);
    contact->source = feosm_read_law(r, feosm_node_find(table, "source"), FEOSM_LOAD("W/m2"));
}

void feosm_read_contacts(feosm_reader *r, const feosm_node *table)
{
    if (!feosm_read_table(r, table, NULL)) return;
    feosm_setup *setup = r->setup;
    const char *keys[FEOSM_N_PATHS + 5] = {[FEOSM_N_PATHS] = "between", "faces", "reach", "source"};
    for (int path = 0; path < FEOSM_N_PATHS; path++)
        keys[path] = feosm_path_models[path].key;
    setup->contacts = FEOSM_POOL_NEW(r->pool, feosm_contact, table->count, r->err);
    for (const feosm_node *node = table->first; feosm_read_table(r, node, keys); node = node->next)
        read_contact(r, node, &setup->contacts[setup->n_contacts++]);
}
