/* Outside facets that are chosen by a condition on their corners, or by their region. */
#include "model/select/steps.h"

#include "base/vector.h"
#include "mesh/facets.h"
#include "mesh/search/axis.h"
#include "model/groups.h"

#include <string.h>

enum { PER_BLOCK = 32 }; /* facets that the bounds of a condition can rule out at once */

/* Of the chosen area: more than this left out at its rim is worth a warning. */
static const double RAGGED = 0.02;

typedef struct {
    feosm_mesh *mesh;
    const feosm_options *options;
    feosm_index n_outside;
    feosm_facet *outside;
    feosm_index *face;    /* by outside facet: its place among the mesh's faces, or -1 */
    feosm_box *blocks;    /* around each PER_BLOCK of them */
    feosm_index *chosen;  /* of them, by the present selection */
    feosm_index n_chosen; /* likewise */
    double decimal;       /* 1 over the place of the 12th digit of the largest coordinate */
    feosm_error *err;
} selector;

static void list_outside(selector *s, bool axisymmetric)
{
    const feosm_mesh *mesh = s->mesh;
    feosm_index count = 0;
    feosm_keys faces = {0};
    feosm_mesh_list_outside(mesh, &s->outside, &count, s->err);
    for (feosm_index f = 0; f < mesh->n_faces && !s->err->status; f++)
        feosm_keys_add(&faces, feosm_facet_key(&mesh->faces[f]), s->err);
    s->face = FEOSM_NEW(feosm_index, count, s->err);
    s->chosen = FEOSM_NEW(feosm_index, count, s->err);
    s->blocks = FEOSM_NEW(feosm_box, count / PER_BLOCK + 1, s->err);
    for (feosm_index f = 0; f < count && !s->err->status; f++) {
        if (axisymmetric && feosm_facet_on_axis(mesh, &s->outside[f])) continue;
        feosm_index i = s->n_outside++, nodes[FEOSM_MAX_SIDE_NODES];
        s->outside[i] = s->outside[f];
        s->face[i] = feosm_keys_find(&faces, feosm_facet_key(&s->outside[i]));
        int n = feosm_side_nodes(mesh, s->outside[i].cell[0], s->outside[i].side[0], nodes);
        feosm_box box = feosm_box_around(mesh->xyz, nodes, n, 1 / s->decimal);
        if (i % PER_BLOCK == 0) s->blocks[i / PER_BLOCK] = box;
        feosm_box_enclose(&s->blocks[i / PER_BLOCK], &box);
    }
    feosm_keys_release(&faces);
}

/* 4.5 mm times 0.001 is not quite 0.0045, so the coordinates may also be read as the short decimals
 * that they stand for. */
static bool holds(const selector *s, const feosm_law *condition, const double x[3])
{
    feosm_point exact = {.x = {x[0], x[1], x[2]}}, rounded = exact;
    if (fabs(feosm_law_value(condition, &exact)) > 0) return true;
    for (int k = 0; k < 3; k++)
        rounded.x[k] = round(x[k] * s->decimal) / s->decimal;
    return fabs(feosm_law_value(condition, &rounded)) > 0;
}

static bool fails_throughout(const feosm_law *condition, const feosm_box *box)
{
    feosm_point low = {.T = 0}, high = low;
    memcpy(low.x, box->low, sizeof low.x);
    memcpy(high.x, box->high, sizeof high.x);
    feosm_enclosure values = feosm_law_enclose(condition, &low, &high);
    return values.low == 0 && values.high == 0;
}

typedef enum { OUT, MOSTLY_IN, IN } placing;

static placing place(const selector *s, const feosm_law *condition, const feosm_element *side)
{
    int n = feosm_shapes[side->shape].n_corners, inside = 0;
    double centre[3] = {0, 0, 0};
    for (int a = 0; a < n; a++) {
        inside += holds(s, condition, side->x[a]);
        for (int k = 0; k < 3; k++)
            centre[k] += side->x[a][k] / n;
    }
    return inside == n ? IN : inside && holds(s, condition, centre) ? MOSTLY_IN : OUT;
}

/* Fills `chosen`, and the measure of the facets in each placing. */
static void choose(selector *s, const feosm_law *condition, const bool *allowed, double *measure)
{
    s->n_chosen = 0;
    for (feosm_index i = 0; i < s->n_outside; i++) {
        if (condition && i % PER_BLOCK == 0 &&
            fails_throughout(condition, &s->blocks[i / PER_BLOCK])) {
            i += PER_BLOCK - 1;
            continue;
        }
        const feosm_facet *facet = &s->outside[i];
        if (allowed && !allowed[s->mesh->cells.label[facet->cell[0]]]) continue;
        feosm_element side;
        feosm_mesh_side(s->mesh, facet->cell[0], facet->side[0], &side);
        placing placed = condition ? place(s, condition, &side) : IN;
        if (placed != OUT) measure[placed] += feosm_element_measure(&side);
        if (placed == IN) s->chosen[s->n_chosen++] = i;
    }
}

static void refuse_empty(const selector *s, const feosm_selection *given, const bool *allowed)
{
    const feosm_mesh *mesh = s->mesh;
    const char *region = given->region.name;
    feosm_box box = {.low = {INFINITY, INFINITY, INFINITY},
                     .high = {-INFINITY, -INFINITY, -INFINITY}};
    for (const feosm_facet *f = s->outside; f < s->outside + s->n_outside; f++) {
        if (allowed && !allowed[mesh->cells.label[f->cell[0]]]) continue;
        feosm_box more = feosm_facet_box(mesh, f);
        feosm_box_enclose(&box, &more);
    }
    if (box.low[0] > box.high[0]) {
        feosm_error_set(s->err, FEOSM_ERROR_INPUT,
                        "%s: \"%s\" selects nothing, as no face of \"%s\" is on the outside of %s; "
                        "name another region",
                        given->group.where, given->group.name, region, mesh->path);
        return;
    }
    double ends[6];
    for (int k = 0; k < 6; k++)
        ends[k] = round((k % 2 ? box.high : box.low)[k / 2] * s->decimal) / s->decimal + 0.0;
    feosm_error_set(s->err, FEOSM_ERROR_INPUT,
                    "%s: where = \"%s\" selects nothing for \"%s\": no outside facet has all its "
                    "corners there. %s%s%s%s spans x = %.9g to %.9g, y = %.9g to %.9g and z = %.9g "
                    "to %.9g; write the condition in these units, which are metres, with some "
                    "slack, and see `fe-osm inspect` for the faces",
                    given->group.where, given->text, given->group.name, region ? "\"" : "",
                    region ? region : "", region ? "\" of " : "", mesh->path, ends[0], ends[1],
                    ends[2], ends[3], ends[4], ends[5]);
}

static feosm_status add_missing_faces(selector *s)
{
    feosm_mesh *mesh = s->mesh;
    size_t needed = (size_t)mesh->n_faces, capacity[2] = {needed, needed};
    for (feosm_index k = 0; k < s->n_chosen; k++)
        needed += s->face[s->chosen[k]] < 0;
    if (needed == capacity[0] ||
        feosm_reserve(&mesh->faces, &capacity[0], needed, sizeof *mesh->faces, s->err) ||
        feosm_reserve(&mesh->face_label, &capacity[1], needed, sizeof(feosm_index), s->err))
        return s->err->status;
    for (const feosm_index *i = s->chosen; i < s->chosen + s->n_chosen; i++) {
        if (s->face[*i] >= 0) continue;
        mesh->faces[mesh->n_faces] = s->outside[*i];
        mesh->face_label[s->face[*i] = mesh->n_faces++] = mesh->n_labels;
    }
    mesh->n_labels++;
    return FEOSM_OK;
}

/* A group holds the successors of its labels too. */
static void add_successors(feosm_group *group, const feosm_index *successor, feosm_error *err)
{
    size_t capacity = (size_t)group->n_labels;
    for (feosm_index i = 0, before = group->n_labels; i < before; i++) {
        feosm_index next = successor[group->labels[i]];
        if (next >= 0 &&
            !feosm_reserve(&group->labels, &capacity, group->n_labels + 1U, sizeof next, err))
            group->labels[group->n_labels++] = next;
    }
}

/* The chosen faces get new labels, as they are now in one more group than the others of theirs. */
static void add_group(selector *s, const char *name, double measure)
{
    feosm_mesh *mesh = s->mesh;
    if (add_missing_faces(s)) return;
    feosm_index first = mesh->n_labels, *successor = feosm_indices_create(first, -1, s->err);
    if (!successor) return;
    for (feosm_index k = 0; k < s->n_chosen; k++) {
        feosm_index *label = &mesh->face_label[s->face[s->chosen[k]]];
        if (successor[*label] < 0) successor[*label] = mesh->n_labels++;
        *label = successor[*label];
    }
    for (int g = 0; g < mesh->n_groups; g++)
        if (mesh->groups[g].dimension == mesh->dimension - 1)
            add_successors(&mesh->groups[g], successor, s->err);
    feosm_free(successor);
    feosm_group *group = feosm_group_add(mesh, mesh->dimension - 1, name, s->err);
    if (!group) return;
    group->n_elements = s->n_chosen;
    group->measure = measure;
    group->labels = FEOSM_NEW(feosm_index, mesh->n_labels - first, s->err);
    for (feosm_index label = first; group->labels && label < mesh->n_labels; label++)
        group->labels[group->n_labels++] = label;
}

/* By label; NULL if the selection names no region. */
static bool *allow_labels(const selector *s, const feosm_reference *name)
{
    const feosm_mesh *mesh = s->mesh;
    const feosm_group *region =
        name->name ? feosm_group_require(mesh, mesh->dimension, name, "region", s->err) : NULL;
    bool *allowed = region ? FEOSM_NEW(bool, mesh->n_labels, s->err) : NULL;
    for (feosm_index i = 0; allowed && i < region->n_labels; i++)
        allowed[region->labels[i]] = true;
    return allowed;
}

static void check_name(const selector *s, const feosm_reference *name)
{
    const feosm_group *other = feosm_group_find(s->mesh, s->mesh->dimension - 1, name->name);
    if (other && other->chosen && !strcmp(other->name, name->name))
        feosm_error_set(s->err, FEOSM_ERROR_INPUT,
                        "%s: the faces of \"%s\" are chosen twice; keep `where` and `region` in "
                        "one of its tables, or rename one",
                        name->where, name->name);
    else if (other && !other->chosen && !other->entity)
        feosm_tell(s->options, FEOSM_NOTICE,
                   "%s: \"%s\" stands for the faces chosen here, not for that group of %s",
                   name->where, name->name, s->mesh->path);
}

static void select_facets(selector *s, const feosm_selection *given)
{
    double measure[IN + 1] = {0};
    bool *allowed = allow_labels(s, &given->region);
    check_name(s, &given->group);
    if (!s->err->status) choose(s, given->condition, allowed, measure);
    if (!s->err->status && s->n_chosen == 0) refuse_empty(s, given, allowed);
    feosm_free(allowed);
    if (s->err->status) return;
    if (measure[MOSTLY_IN] > RAGGED * measure[IN])
        feosm_tell(s->options, FEOSM_WARNING,
                   "%s: the edge of \"%s\" cuts through facets, which are left out, so it is about "
                   "%.0f%% smaller than `where` describes; draw that edge in the geometry, or use "
                   "smaller cells",
                   given->group.where, given->group.name,
                   100 * measure[MOSTLY_IN] / (measure[MOSTLY_IN] + measure[IN]));
    add_group(s, given->group.name, measure[IN]);
}

feosm_status feosm_select_facets(const feosm_setup *setup, const feosm_options *options,
                                 feosm_mesh *mesh, feosm_error *err)
{
    double reach = sqrt(fmax(feosm_dot(mesh->low, mesh->low), feosm_dot(mesh->high, mesh->high)));
    selector s = {
        .mesh = mesh, .options = options, .decimal = pow(10, 12 - ceil(log10(reach))), .err = err};
    for (const feosm_selection *given = setup->mesh.selections.first; given && !err->status;
         given = given->next) {
        if (given->kind != FEOSM_SELECT_FACETS) continue;
        if (!s.outside) list_outside(&s, setup->mesh.axisymmetric);
        if (!err->status) select_facets(&s, given);
    }
    feosm_free(s.chosen);
    feosm_free(s.blocks);
    feosm_free(s.face);
    feosm_free(s.outside);
    return err->status;
}
