/* Finds outer facets that lie against each other. */
#include "mesh/search/search.h"

#include "base/machine.h"
#include "base/vector.h"
#include "mesh/corners.h"
#include "mesh/facets.h"
#include "mesh/search/exterior.h"

#include <string.h>

/* Flat facets touch when they are within this fraction of their size. */
static const double SLACK = 1e-3;

enum { BATCH = 16 };

typedef struct {
    const feosm_exterior *exterior;
    const feosm_plate *plate;
    double reach;
    feosm_index partner; /* a cell, or -1 */
} probe;

typedef struct {
    const feosm_exterior *exterior;
    feosm_box box;
    double reach; /* negative once a plate is found in the box */
} batch;

/* Whether the centre of `plate` lies on `other`. Facets of curved bodies stand a little apart or
 * cut into each other; the faces of a notch and of a thin wall look alike, but do not touch. */
static bool lies_on(const feosm_exterior *exterior, const feosm_plate *plate,
                    const feosm_plate *other)
{
    if (feosm_dot(plate->normal, other->normal) > FEOSM_OPPOSED || plate->cell == other->cell)
        return false;
    double way[3], tight = SLACK * fmin(plate->size, other->size);
    feosm_subtract(plate->centre, other->centre, way);
    double height = feosm_dot(way, other->normal), margin = tight + plate->bulge + other->bulge;
    if (fabs(height) > margin) return false;
    double distance = feosm_plate_distance(exterior, other, plate->centre);
    if (distance > fabs(height) + 1e-2 * margin) return false;
    if (height > tight)
        return !feosm_corners_shared(plate->nodes, plate->n_nodes, other->nodes, other->n_nodes);
    feosm_element cell;
    double N[FEOSM_MAX_NODES];
    feosm_mesh_cell(exterior->mesh, other->cell, &cell);
    return feosm_element_locate(&cell, plate->centre, N) <= (height < 0 ? 1e-4 : 2) * tight;
}

static void try_plate(void *context, feosm_index item)
{
    probe *p = context;
    if (!lies_on(p->exterior, p->plate, &p->exterior->plates[item])) return;
    p->partner = p->exterior->plates[item].cell;
    p->reach = -1;
}

static feosm_index find_partner(const feosm_exterior *exterior, const feosm_plate *plate)
{
    probe p = {.exterior = exterior, .plate = plate, .partner = -1};
    feosm_box box = feosm_box_at(plate->centre, plate->bulge);
    for (int k = 0; k < 3; k++)
        box.low[k + 3] = box.high[k + 3] = plate->normal[k];
    feosm_box_oppose(&box);
    feosm_tree_search(&exterior->tree, &box, &p.reach, try_plate, &p);
    return p.partner;
}

static void try_batch(void *context, feosm_index item)
{
    batch *b = context;
    feosm_box box = feosm_plate_box(b->exterior, &b->exterior->plates[item]);
    if (feosm_box_gap(&box, &b->box) == 0) b->reach = -1;
}

/* Most of a surface has nothing opposite it, which one search shows for a whole batch of plates. */
static void find_partners(const feosm_exterior *exterior, feosm_index first, feosm_index *partner)
{
    feosm_index end = exterior->count - first < BATCH ? exterior->count : first + BATCH;
    batch b = {.exterior = exterior, .box = feosm_tree_bound(&exterior->tree, first, end)};
    feosm_box_oppose(&b.box);
    feosm_tree_search(&exterior->tree, &b.box, &b.reach, try_batch, &b);
    for (feosm_index i = first; i < end; i++)
        partner[i] = b.reach < 0 ? find_partner(exterior, &exterior->plates[i]) : -1;
}

static feosm_status make_exterior(const feosm_mesh *mesh, const feosm_facet *ignored,
                                  feosm_index n_ignored, feosm_exterior *exterior, feosm_error *err)
{
    feosm_facet *facets = NULL;
    feosm_index count = 0, kept = 0;
    uint8_t *sides = FEOSM_NEW(uint8_t, mesh->cells.count, err); /* a bit for each ignored one */
    if (sides && !feosm_mesh_list_outside(mesh, &facets, &count, err)) {
        for (feosm_index f = 0; f < n_ignored; f++)
            sides[ignored[f].cell[0]] |= 1U << ignored[f].side[0];
        for (feosm_index f = 0; f < count; f++)
            if (!n_ignored || !(sides[facets[f].cell[0]] >> facets[f].side[0] & 1))
                facets[kept++] = facets[f];
        feosm_exterior_create(mesh, facets, kept, SLACK, exterior, err);
    }
    feosm_free(facets);
    feosm_free(sides);
    return err->status;
}

static void list_examples(const feosm_exterior *exterior, const feosm_index *partner,
                          feosm_touch **touches, int *count, feosm_error *err)
{
    const feosm_index *label = exterior->mesh->cells.label;
    feosm_keys pairs = {0};
    size_t capacity = 0;
    for (feosm_index i = 0; i < exterior->count && !err->status; i++) {
        if (partner[i] < 0) continue;
        feosm_index cell = exterior->plates[i].cell;
        bool turned = label[partner[i]] < label[cell];
        feosm_touch touch = {.cell = {turned ? partner[i] : cell, turned ? cell : partner[i]}};
        memcpy(touch.x, exterior->plates[i].centre, sizeof touch.x);
        uint64_t pair = (uint64_t)label[touch.cell[0]] << 32 | (uint64_t)label[touch.cell[1]];
        if (feosm_keys_add(&pairs, pair, err) == *count &&
            !feosm_reserve(touches, &capacity, *count + 1U, sizeof touch, err))
            (*touches)[(*count)++] = touch;
    }
    feosm_keys_release(&pairs);
}

feosm_status feosm_mesh_find_touches(const feosm_mesh *mesh, const feosm_facet *ignored,
                                     feosm_index n_ignored, feosm_touch **touches, int *count,
                                     feosm_error *err)
{
    feosm_exterior exterior = {0};
    *touches = NULL;
    *count = 0;
    feosm_index *partner = make_exterior(mesh, ignored, n_ignored, &exterior, err)
                               ? NULL
                               : FEOSM_NEW(feosm_index, exterior.count, err);
    if (partner) {
#pragma omp parallel for schedule(dynamic, 64) if (exterior.count > FEOSM_PARALLEL_WORK)
        for (feosm_index first = 0; first < exterior.count; first += BATCH)
            find_partners(&exterior, first, partner);
        list_examples(&exterior, partner, touches, count, err);
    }
    feosm_free(partner);
    feosm_exterior_release(&exterior);
    return err->status;
}
