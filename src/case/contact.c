/* Contacts, and the models of their paths for heat. */
#include "case/reader.h"

typedef enum {
    RESISTANCE,
    CONDUCTANCE,
    PRESSURE,
    HARDNESS,
    ROUGHNESS,
    SLOPE,
    GAS_CONDUCTIVITY,
    GAP,
    JUMP_DISTANCE,
    EMISSIVITY_1,
    EMISSIVITY_2,
    THICKNESS,
    LAYER_CONDUCTIVITY
} quantity;

static const struct {
    const char *model, *key, *meaning;
    feosm_range range;
} QUANTITIES[FEOSM_CONTACT_LAWS] = {
    [RESISTANCE] = {NULL, "resistance", NULL, FEOSM_NOT_NEGATIVE},
    [CONDUCTANCE] = {NULL, "conductance", NULL, FEOSM_NOT_NEGATIVE},
    [PRESSURE] = {"pressed", "pressure", "the contact pressure, in Pa", FEOSM_NOT_NEGATIVE},
    [HARDNESS] = {"pressed", "hardness", "the softer side's microhardness, in Pa", FEOSM_POSITIVE},
    [ROUGHNESS] = {"pressed", "roughness", "the combined RMS roughness, in m", FEOSM_POSITIVE},
    [SLOPE] = {"pressed", "slope", "the combined mean slope of the asperities", FEOSM_POSITIVE},
    [GAS_CONDUCTIVITY] = {"gas", "conductivity", "the gas's, in W/(m K)", FEOSM_NOT_NEGATIVE},
    [GAP] = {"gas", "gap", "its width, in m", FEOSM_NOT_NEGATIVE},
    [JUMP_DISTANCE] = {"gas", "jump_distance", NULL, FEOSM_NOT_NEGATIVE},
    [EMISSIVITY_1] = {NULL, NULL, NULL, FEOSM_FRACTION},
    [EMISSIVITY_2] = {NULL, NULL, NULL, FEOSM_FRACTION},
    [THICKNESS] = {"layer", "thickness", "it, in m", FEOSM_NOT_NEGATIVE},
    [LAYER_CONDUCTIVITY] = {"layer", "conductivity", "the layer's, in W/(m K)", FEOSM_POSITIVE}};

struct feosm_contact_paths {
    const feosm_law *laws[FEOSM_CONTACT_LAWS];
    double kelvin_offset;
};

enum { ALLOWED = FEOSM_USES_FIELD | FEOSM_USES_FACES | FEOSM_USES_MEANS };

/* Grey surfaces. A table of emissivity is read at its own face's temperature. */
static double radiative_conductance(const feosm_contact_paths *paths, const feosm_point *at,
                                    feosm_error *err)
{
    double T[2] = {at->T1, at->T2}, sum = -1;
    for (int side = 0; side < 2; side++) {
        const feosm_law *law = paths->laws[EMISSIVITY_1 + side];
        feosm_point face = *at;
        if (law->n_knots) face.T = T[side];
        sum += 1 / feosm_law_checked(law, &face, FEOSM_FRACTION, err);
        T[side] = fabs(T[side] + paths->kelvin_offset);
    }
    return FEOSM_STEFAN_BOLTZMANN * (T[0] * T[0] + T[1] * T[1]) * (T[0] + T[1]) / sum;
}

double feosm_contact_resistance(const feosm_contact *contact, const feosm_point *at, double k1,
                                double k2, feosm_error *err)
{
    const feosm_law *const *laws = contact->paths->laws;
    double v[FEOSM_CONTACT_LAWS];
    for (int i = 0; i < FEOSM_CONTACT_LAWS; i++)
        v[i] = laws[i] && QUANTITIES[i].key
                   ? fabs(feosm_law_checked(laws[i], at, QUANTITIES[i].range, err))
                   : 0;
    double h = v[CONDUCTANCE];
    if (laws[PRESSURE]) /* Cooper, Mikic and Yovanovich */
        h += 1.25 * 2 * k1 * k2 / (k1 + k2) * v[SLOPE] / v[ROUGHNESS] *
             pow(v[PRESSURE] / v[HARDNESS], 0.95);
    if (v[GAS_CONDUCTIVITY] > 0) h += v[GAS_CONDUCTIVITY] / (v[GAP] + v[JUMP_DISTANCE]);
    if (laws[EMISSIVITY_1]) h += radiative_conductance(contact->paths, at, err);
    if (laws[THICKNESS]) h += v[LAYER_CONDUCTIVITY] / v[THICKNESS];
    if (laws[RESISTANCE] && h == 0) return fmin(v[RESISTANCE], FEOSM_INSULATING);
    if (laws[RESISTANCE]) h += 1 / v[RESISTANCE];
    return h > 1 / FEOSM_INSULATING ? 1 / h : FEOSM_INSULATING;
}

int feosm_contact_laws(const feosm_contact *contact, const feosm_law *laws[FEOSM_CONTACT_LAWS])
{
    for (int i = 0; i < FEOSM_CONTACT_LAWS; i++)
        laws[i] = contact->paths->laws[i];
    return FEOSM_CONTACT_LAWS;
}

static void read_pair(feosm_reader *r, const feosm_node *node, feosm_reference pair[2])
{
    node = feosm_read_array(r, node, 2, 2, "[\"first\", \"second\"]");
    for (int side = 0; node && side < 2; side++)
        pair[side] = feosm_read_reference(r, node->children[side]);
}

static void read_radiation(feosm_reader *r, const feosm_node *node, feosm_contact_paths *paths)
{
    node = feosm_read_table(r, node, FEOSM_KEYS("emissivity"));
    node = feosm_read_required(r, node, "emissivity", "those of the two faces, like [0.8, 0.5]");
    bool pair = node && node->kind == FEOSM_NODE_ARRAY;
    if (pair) node = feosm_read_array(r, node, 2, 2, "[0.8, 0.5]");
    for (int side = 0; node && side < 2; side++)
        paths->laws[EMISSIVITY_1 + side] =
            feosm_read_law(r, pair ? node->children[side] : node, ALLOWED, FEOSM_FRACTION);
    paths->kelvin_offset = r->setup->kelvin_offset;
}

static void read_paths(feosm_reader *r, const feosm_node *node, feosm_contact_paths *paths)
{
    feosm_read_table(r, feosm_node_find(node, "pressed"),
                     FEOSM_KEYS("pressure", "hardness", "roughness", "slope"));
    feosm_read_table(r, feosm_node_find(node, "gas"),
                     FEOSM_KEYS("conductivity", "gap", "jump_distance"));
    feosm_read_table(r, feosm_node_find(node, "layer"), FEOSM_KEYS("thickness", "conductivity"));
    for (int i = 0; i < FEOSM_CONTACT_LAWS && !r->err->status; i++) {
        if (!QUANTITIES[i].key) continue;
        const feosm_node *table =
            QUANTITIES[i].model ? feosm_node_find(node, QUANTITIES[i].model) : node;
        if (QUANTITIES[i].meaning)
            feosm_read_required(r, table, QUANTITIES[i].key, QUANTITIES[i].meaning);
        paths->laws[i] = feosm_read_law(r, feosm_node_find(table, QUANTITIES[i].key), ALLOWED,
                                        QUANTITIES[i].range);
    }
    read_radiation(r, feosm_node_find(node, "radiation"), paths);
    if (paths->laws[RESISTANCE] && paths->laws[CONDUCTANCE])
        feosm_reader_refuse(r, node, "has both a resistance and a conductance; keep one");
}

static void classify(feosm_reader *r, const feosm_node *node, feosm_contact *contact)
{
    const feosm_law *const *laws = contact->paths->laws;
    bool any = false;
    for (int i = 0; i < FEOSM_CONTACT_LAWS; i++) {
        contact->uses |= feosm_law_uses(laws[i]);
        any = any || laws[i];
    }
    if (!any)
        feosm_reader_refuse(
            r, node,
            "has no resistance; add one in m2 K/W (0 is perfect), a conductance, or "
            "a model: pressed, gas, radiation or layer");
    if (r->err->status) return;
    bool constant = !contact->uses;
    contact->uses_conductivity = laws[PRESSURE];
    if (laws[EMISSIVITY_1]) contact->uses |= FEOSM_USES_T;
    double Rc = constant ? feosm_contact_resistance(contact, &(feosm_point){.T1 = 300, .T2 = 300},
                                                    1, 1, r->err)
                         : 1;
    contact->perfect = Rc == 0;
    contact->insulating = Rc == FEOSM_INSULATING;
}

void feosm_read_contact(feosm_reader *r, const feosm_node *node, feosm_contact *contact)
{
    contact->group = (feosm_reference){node->key, feosm_reader_place(r, node)};
    node = feosm_read_table(r, node,
                            FEOSM_KEYS("resistance", "conductance", "between", "faces", "pressed",
                                       "gas", "radiation", "layer"));
    contact->paths = FEOSM_READER_NEW(r, feosm_contact_paths, 1);
    if (!node || !contact->paths) return;
    read_pair(r, feosm_node_find(node, "between"), contact->between);
    read_pair(r, feosm_node_find(node, "faces"), contact->faces);
    if (contact->between[0].name && contact->faces[0].name)
        feosm_reader_refuse(
            r, node,
            "has both `between` and `faces`; remove `between`, as the faces fix the "
            "sides");
    read_paths(r, node, contact->paths);
    classify(r, node, contact);
}
