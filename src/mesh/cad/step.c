/* The unit of a STEP file, and the names of its solids. Gmsh has names only for products of a
 * single solid, and cannot tell two solids with one bounding box apart.
 *
 * A product's definition leads to its parts, through NEXT_ASSEMBLY_USAGE_OCCURRENCE, and to its own
 * shape, through SHAPE_DEFINITION_REPRESENTATION. That shape's solids may stand in a further one,
 * joined to it by SHAPE_REPRESENTATION_RELATIONSHIP. */
#include "mesh/cad/formats.h"

#include "mesh/cad/records.h"

#include <math.h>
#include <stdlib.h>

/* Limits for a file whose references run in a circle. */
enum { MAX_DEPTH = 64, MAX_STEPS = 10000000 };

typedef struct {
    feosm_index first; /* of the links that lead on from this record, or -1 */
    feosm_index next;  /* of a link: the one after it */
    feosm_index to;    /* of a link */
    int visit;         /* of a shape: the last product that has taken its solids */
    bool is_part;      /* of a product or a shape: something leads to it */
} node;

typedef struct {
    feosm_records records;
    node *nodes; /* by record */
    int n_visits, n_steps;
    feosm_cad *cad;
    feosm_error *err;
} assembly;

static const char *follow(const assembly *a, const char *value, int position)
{
    return feosm_record_at(&a->records, feosm_record_item(value, position));
}

static feosm_index position_of(const assembly *a, const char *value, int position)
{
    return feosm_record_position(&a->records, feosm_record_item(value, position));
}

/* ---- The unit ---- */

static double read_si_unit(const char *unit)
{
    static const struct {
        const char *name;
        double factor;
    } PREFIXES[] = {{"$", 1},          {".KILO.", 1e3},   {".DECI.", 1e-1}, {".CENTI.", 1e-2},
                    {".MILLI.", 1e-3}, {".MICRO.", 1e-6}, {".NANO.", 1e-9}};
    for (size_t i = 0; i < sizeof PREFIXES / sizeof *PREFIXES; i++)
        if (feosm_record_is(feosm_record_item(unit, 0), PREFIXES[i].name))
            return PREFIXES[i].factor;
    return 0;
}

/* An inch is a measure, such as 25.4, of another unit. */
static double read_unit(const assembly *a, const char *unit)
{
    double factor = 1;
    for (int depth = 0; depth < MAX_DEPTH && *unit; depth++) {
        const char *si = feosm_record_part(unit, "SI_UNIT(");
        if (*si) return factor * read_si_unit(si);
        const char *measure = follow(a, feosm_record_part(unit, "CONVERSION_BASED_UNIT("), 1);
        if (*measure == '(') measure = feosm_record_part(measure, "MEASURE_WITH_UNIT(");
        const char *value = feosm_record_item(measure, 0);
        factor *= strtod(*feosm_record_item(value, 0) ? feosm_record_item(value, 0) : value, NULL);
        unit = follow(a, measure, 1);
    }
    return 0;
}

static double unit_of_shape(const assembly *a, const char *shape)
{
    const char *units = feosm_record_part(follow(a, shape, 2), "GLOBAL_UNIT_ASSIGNED_CONTEXT(");
    for (const char *item = feosm_record_item(feosm_record_item(units, 0), 0); *item;
         item = feosm_record_next(item)) {
        const char *unit = feosm_record_at(&a->records, item);
        double metres = *feosm_record_part(unit, "LENGTH_UNIT(") ? read_unit(a, unit) : 0;
        if (metres > 0 && isfinite(metres)) return metres;
    }
    return 0;
}

/* ---- The assembly ---- */

static void add_link(assembly *a, feosm_index link, feosm_index from, feosm_index to)
{
    if (from < 0 || to < 0) return;
    a->nodes[link].to = to;
    a->nodes[link].next = a->nodes[from].first;
    a->nodes[from].first = link;
    a->nodes[to].is_part = true;
}

/* Backwards, so that each record's links are in the file's order. */
static void link_records(assembly *a)
{
    const char **values = a->records.values;
    for (feosm_index i = 0; i < a->records.numbers.count; i++)
        a->nodes[i].first = -1;
    for (feosm_index i = a->records.numbers.count - 1; i >= 0; i--)
        if (feosm_record_is(values[i], "NEXT_ASSEMBLY_USAGE_OCCURRENCE("))
            add_link(a, i, position_of(a, values[i], 3), position_of(a, values[i], 4));
        else if (feosm_record_is(values[i], "SHAPE_DEFINITION_REPRESENTATION("))
            add_link(a, i, position_of(a, follow(a, values[i], 0), 2),
                     position_of(a, values[i], 1));
    for (feosm_index i = a->records.numbers.count - 1; i >= 0; i--) {
        if (!feosm_record_is(values[i], "SHAPE_REPRESENTATION_RELATIONSHIP(")) continue;
        feosm_index ends[2] = {position_of(a, values[i], 2), position_of(a, values[i], 3)};
        bool reversed = ends[0] >= 0 && !a->nodes[ends[0]].is_part;
        add_link(a, i, ends[reversed], ends[!reversed]);
    }
}

static const char *read_name(assembly *a, const char *value)
{
    const char *name = feosm_record_string(value, &a->cad->pool, a->err);
    return name && !feosm_cad_is_placeholder(name) ? name : "";
}

static bool goes_on(assembly *a, int depth)
{
    return depth < MAX_DEPTH && a->n_steps++ < MAX_STEPS && !a->err->status;
}

static void add_solids(assembly *a, feosm_index shape, const char *part, int depth)
{
    feosm_cad *cad = a->cad;
    const char *value = a->records.values[shape];
    if (a->nodes[shape].visit == a->n_visits) return;
    a->nodes[shape].visit = a->n_visits;
    for (const char *item = feosm_record_item(feosm_record_item(value, 1), 0);
         *item && goes_on(a, depth); item = feosm_record_next(item)) {
        const char *solid = feosm_record_at(&a->records, item);
        cad->has_surfaces |= feosm_record_is(solid, "SHELL_BASED_SURFACE_MODEL(");
        if (!feosm_record_is(solid, "MANIFOLD_SOLID_BREP(") &&
            !feosm_record_is(solid, "BREP_WITH_VOIDS(") && !feosm_record_is(solid, "FACETED_BREP("))
            continue;
        if (feosm_reserve(&cad->solids, &cad->capacity, cad->n_solids + 1, sizeof *cad->solids,
                          a->err))
            return;
        cad->solids[cad->n_solids++] =
            (feosm_cad_solid){part, read_name(a, feosm_record_item(solid, 0))};
        if (cad->unit == 0) cad->unit = unit_of_shape(a, value);
    }
    for (feosm_index link = a->nodes[shape].first; link >= 0 && goes_on(a, depth);
         link = a->nodes[link].next)
        add_solids(a, a->nodes[link].to, part, depth + 1);
}

/* Its parts come before its own solids. A lone solid's name is that of the last step in modelling
 * it as often as not, so the product's is better. */
static void add_product(assembly *a, feosm_index definition, int depth)
{
    const char **values = a->records.values;
    const feosm_index first = a->nodes[definition].first;
    for (feosm_index link = first; link >= 0 && goes_on(a, depth); link = a->nodes[link].next)
        if (feosm_record_is(values[link], "NEXT_")) add_product(a, a->nodes[link].to, depth + 1);
    const char *product = follow(a, follow(a, values[definition], 2), 2);
    const char *name = read_name(a, feosm_record_item(product, 1));
    if (!name[0]) name = read_name(a, feosm_record_item(product, 0));
    size_t before = a->cad->n_solids;
    a->n_visits++;
    for (feosm_index link = first; link >= 0 && goes_on(a, depth); link = a->nodes[link].next)
        if (!feosm_record_is(values[link], "NEXT_")) add_solids(a, a->nodes[link].to, name, depth);
    if (a->cad->n_solids == before + 1 && name[0]) a->cad->solids[before].body = "";
}

void feosm_step_read(const char *text, feosm_cad *cad, feosm_error *err)
{
    assembly a = {.cad = cad, .err = err};
    if (!feosm_records_index(text, &a.records, err))
        a.nodes = FEOSM_NEW(node, a.records.numbers.count, err);
    if (a.nodes) link_records(&a);
    for (feosm_index i = 0; a.nodes && i < a.records.numbers.count && !err->status; i++) {
        const char *value = a.records.values[i];
        if (!a.nodes[i].is_part && (feosm_record_is(value, "PRODUCT_DEFINITION(") ||
                                    feosm_record_is(value, "PRODUCT_DEFINITION_WITH_")))
            add_product(&a, i, 0);
    }
    for (feosm_index i = 0; a.nodes && i < a.records.numbers.count && cad->unit == 0; i++)
        if (feosm_record_is(a.records.values[i], "ADVANCED_BREP_SHAPE_REPRESENTATION("))
            cad->unit = unit_of_shape(&a, a.records.values[i]);
    feosm_free(a.nodes);
    feosm_records_release(&a.records);
}
