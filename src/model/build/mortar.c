/* Links two faces by a mortar method (Bernardi, Maday and Patera).
 *
 * Each node of the finer face weighs both temperatures with its multiplier, over the part where the
 * two face each other. Both sides use the same points, so heat is conserved. A node that is fixed
 * or barely covered would over-constrain a tie: it hands its multiplier to a neighbour. */
#include "model/build/steps.h"

#include "mesh/element/basis.h"
#include "mesh/keys.h"
#include "model/build/multipliers.h"
#include "model/links.h"

#include <math.h>
#include <string.h>

/* The least covered fraction of its support at which a node keeps a link of its own. */
static const double WELL_COVERED = 0.3;
/* Below this covered fraction of a facet, a multiplier with negative values might have no area. */
static const double WHOLLY_COVERED = 0.995;

/* The integral of one node's multiplier against one basis function of either face. */
typedef struct {
    feosm_index next; /* of the same node, or -1 */
    feosm_index sector, facet[2];
    feosm_term term;
} entry;

typedef struct {
    double support, area, moment[3], volume; /* integrals of its multiplier; the last, of a gap */
    bool fixed;
    feosm_index entries; /* the first */
    feosm_index n_entries;
    feosm_index owner; /* the node whose link holds its multiplier */
    feosm_index link;
} node;

typedef struct {
    feosm_model *model;
    feosm_model_contact *contact;
    int owner;
    const uint8_t *held;          /* by unknown */
    const feosm_surface *face[2]; /* the finer, then the coarser; on matching meshes the same */
    const feosm_gap *gap; /* NULL unless it is drawn; the integrals are then on its mid-surface */
    int width;
    feosm_index *node_at; /* [width] by facet of face[0] */
    feosm_index n_nodes;
    node *nodes;
    entry *entries;
    size_t n_entries, capacity;
    feosm_error *err;
} mortar;

/* Which of its cells a facet of face s lies on. */
static int which_cell(const mortar *m, int s)
{
    return m->contact->apart ? 0 : s;
}

static int facet_corners(const mortar *m, int s, feosm_index f, feosm_index *corners)
{
    return feosm_facet_corners(m->model->mesh, &m->face[s]->facets[f], which_cell(m, s), corners);
}

static void facet_element(const mortar *m, int s, feosm_index f, feosm_element *element)
{
    const feosm_facet *facet = &m->face[s]->facets[f];
    if (m->gap)
        feosm_gap_middle(m->gap, s ^ m->contact->finer, f, element);
    else
        feosm_mesh_side(m->model->mesh, facet->cell[0], facet->side[0], element);
}

/* A node is an unknown of the finer face, or on matching meshes a pair of sectors. */
static feosm_status list_nodes(mortar *m)
{
    const feosm_model *model = m->model;
    const feosm_index *dof = model->dofs.of_corner, *sector = model->sectors.of_corner;
    size_t size = (size_t)m->width * m->face[0]->count, capacity = 0;
    feosm_keys keys = {0};
    m->node_at = feosm_indices_create(size, -1, m->err);
    for (feosm_index f = 0; f < m->face[0]->count && !m->err->status; f++) {
        feosm_index near[FEOSM_MAX_SIDE_NODES], far[FEOSM_MAX_SIDE_NODES] = {0};
        double shares[FEOSM_MAX_NODES];
        int n = facet_corners(m, 0, f, near);
        if (!m->contact->apart) facet_corners(m, 1, f, far);
        feosm_facet_positive_shares(model, &m->face[0]->facets[f], shares);
        for (int k = 0; k < n; k++) {
            uint64_t key = m->contact->apart
                               ? (uint64_t)dof[near[k]]
                               : (uint64_t)sector[near[k]] << 32 | (uint64_t)sector[far[k]];
            feosm_index i = m->node_at[(size_t)m->width * f + k] =
                feosm_keys_add(&keys, key, m->err);
            if (i < 0 || feosm_reserve(&m->nodes, &capacity, i + 1U, sizeof(node), m->err)) break;
            if (i == m->n_nodes)
                m->nodes[m->n_nodes++] =
                    (node){.fixed = m->held[dof[near[k]]], .entries = -1, .owner = i, .link = -1};
            m->nodes[i].support += shares[k];
        }
    }
    feosm_keys_release(&keys);
    return m->err->status;
}

/* The integrals over one pair of facets, by multiplier. */
typedef struct {
    feosm_index facet[2];
    bool alike; /* they are one facet, so only the first is summed */
    feosm_element elements[2];
    feosm_wall walls[2]; /* of a gap */
    feosm_multipliers multipliers;
    double weights[FEOSM_MAX_SIDE_NODES][2][FEOSM_MAX_SIDE_NODES];
} facet_pair;

static void add_sample(mortar *m, facet_pair *pair, const feosm_facing_sample *sample)
{
    double values[FEOSM_MAX_SIDE_NODES];
    feosm_multipliers_evaluate(&pair->multipliers, sample->xi, sample->N[0], values);
    const double measure = sample->weight * feosm_model_circumference(m->model, sample->x);
    double distance = m->gap ? feosm_gap_width(pair->walls, sample->xi, sample->opposite) : 0;
    for (int a = 0; a < feosm_shapes[pair->elements[0].shape].n_nodes; a++) {
        if (values[a] == 0) continue;
        const double weight = measure * values[a];
        node *at = &m->nodes[m->node_at[(size_t)m->width * pair->facet[0] + a]];
        at->area += weight;
        at->volume += weight * distance;
        for (int k = 0; k < 3; k++)
            at->moment[k] += weight * sample->x[k];
        for (int s = 0; s < (pair->alike ? 1 : 2); s++)
            for (int b = 0; b < feosm_shapes[pair->elements[s].shape].n_nodes; b++)
                pair->weights[a][s][b] += weight * sample->N[s][b];
    }
}

/* Moves the pair's weights to the entries of its nodes. */
static void add_entries(mortar *m, facet_pair *pair)
{
    int n_multipliers = feosm_shapes[pair->elements[0].shape].n_nodes;
    for (int s = 0; s < 2; s++) {
        feosm_index corners[FEOSM_MAX_SIDE_NODES];
        feosm_index cell = m->face[s]->facets[pair->facet[s]].cell[which_cell(m, s)];
        int n = facet_corners(m, s, pair->facet[s], corners);
        if (feosm_reserve(&m->entries, &m->capacity, m->n_entries + (size_t)n_multipliers * n,
                          sizeof(entry), m->err))
            return;
        for (int a = 0; a < n_multipliers; a++)
            for (int b = 0; b < n; b++) {
                node *at = &m->nodes[m->node_at[(size_t)m->width * pair->facet[0] + a]];
                if (pair->weights[a][s][b] == 0) continue;
                m->entries[m->n_entries] =
                    (entry){.next = at->entries,
                            .sector = m->model->sectors.of_corner[corners[b]],
                            .facet = {pair->facet[0], pair->facet[1]},
                            .term = feosm_term_at(m->model, cell, corners[b],
                                                  pair->weights[a][s][b], s ^ m->contact->finer)};
                at->entries = (feosm_index)m->n_entries++;
                at->n_entries++;
                pair->weights[a][s][b] = 0;
            }
    }
}

/* The pieces from `first` to `end` are all that lie on one facet of the finer face. */
static void integrate_facing(mortar *m, const feosm_facing_piece *first,
                             const feosm_facing_piece *end)
{
    facet_pair pair = {.facet = {first->facet[0]}};
    facet_element(m, 0, pair.facet[0], &pair.elements[0]);
    const feosm_shape_info *info = &feosm_shapes[pair.elements[0].shape];
    bool fixed[FEOSM_MAX_SIDE_NODES];
    for (int a = 0; a < info->n_nodes; a++)
        fixed[a] = m->nodes[m->node_at[(size_t)m->width * pair.facet[0] + a]].fixed;
    double covered = 0;
    for (const feosm_facing_piece *p = first; p < end; p++)
        covered += feosm_piece_reference_measure(&p->piece, info->dimension);
    pair.multipliers = feosm_multipliers_choose(
        &pair.elements[0], fixed, m->model->axisymmetric,
        covered < WHOLLY_COVERED * feosm_reference_measure(info->n_corners));
    for (const feosm_facing_piece *p = first; p < end && !m->err->status; p++) {
        feosm_facing_sample samples[FEOSM_MAX_SAMPLES];
        facet_element(m, 1, pair.facet[1] = p->facet[1], &pair.elements[1]);
        for (int s = 0; m->gap && s < 2; s++)
            feosm_gap_wall(m->gap, s ^ m->contact->finer, pair.facet[s], &pair.walls[s]);
        for (int i = 0, n = feosm_facing_sample_piece(pair.elements, p, samples); i < n; i++)
            add_sample(m, &pair, &samples[i]);
        if (p + 1 == end || p[1].facet[1] != p->facet[1]) add_entries(m, &pair);
    }
}

/* A facet whose two cells share all their unknowns there carries no flux of its own. */
static void integrate_matching(mortar *m, feosm_index f)
{
    feosm_index near[FEOSM_MAX_SIDE_NODES], far[FEOSM_MAX_SIDE_NODES];
    int n = facet_corners(m, 0, f, near), n_shared = 0;
    facet_corners(m, 1, f, far);
    for (int k = 0; k < n; k++)
        n_shared += m->model->dofs.of_corner[near[k]] == m->model->dofs.of_corner[far[k]];
    if (n_shared == n) return;
    facet_pair pair = {.facet = {f, f}, .alike = true};
    facet_element(m, 0, f, &pair.elements[0]);
    pair.multipliers = feosm_multipliers_choose(&pair.elements[0], NULL, false, false);
    feosm_rule_point points[FEOSM_MAX_SAMPLES];
    int count = feosm_rule_points(pair.elements[0].shape, FEOSM_RULE_STANDARD, points);
    feosm_sample at[FEOSM_MAX_SAMPLES];
    feosm_element_sample_values(&pair.elements[0], FEOSM_RULE_STANDARD, at);
    for (int i = 0; i < count; i++) {
        feosm_facing_sample sample;
        sample.weight = at[i].weight;
        memcpy(sample.xi, points[i].xi, sizeof sample.xi);
        memcpy(sample.x, at[i].x, sizeof sample.x);
        memcpy(sample.N[0], at[i].N, FEOSM_MAX_SIDE_NODES * sizeof(double));
        add_sample(m, &pair, &sample);
    }
    for (int a = 0; a < n; a++)
        memcpy(pair.weights[a][1], pair.weights[a][0], sizeof pair.weights[a][0]);
    add_entries(m, &pair);
}

/* The covered fraction of its support, lowered for a fixed node. */
static double merit(const node *at)
{
    if (!(at->support > 0)) return 0;
    return fmax(at->area, 0) / at->support * (at->fixed ? 0.1 * WELL_COVERED : 1);
}

/* A node of little merit takes the link of its best neighbour, or that neighbour's own choice. */
static void hand_over(mortar *m)
{
    node *nodes = m->nodes;
    for (feosm_index f = 0; f < m->face[0]->count; f++) {
        const feosm_index *at = &m->node_at[(size_t)m->width * f];
        for (int a = 0; a < m->width && at[a] >= 0; a++)
            for (int b = 0; b < m->width && at[b] >= 0 && merit(&nodes[at[a]]) < WELL_COVERED; b++)
                if (merit(&nodes[at[b]]) > 1.5 * merit(&nodes[nodes[at[a]].owner]))
                    nodes[at[a]].owner = at[b];
    }
    for (feosm_index i = 0; i < m->n_nodes; i++) {
        while (nodes[nodes[i].owner].owner != nodes[i].owner)
            nodes[i].owner = nodes[nodes[i].owner].owner;
        node *from = &nodes[i], *to = &nodes[from->owner];
        if (to == from || from->entries < 0) continue;
        feosm_index last = from->entries;
        while (m->entries[last].next >= 0)
            last = m->entries[last].next;
        m->entries[last].next = to->entries;
        to->entries = from->entries;
        to->n_entries += from->n_entries;
        to->area += from->area;
        to->volume += from->volume;
        for (int k = 0; k < 3; k++)
            to->moment[k] += from->moment[k];
    }
}

/* Adds up a node's entries by side and sector, in that order. Returns the count of sums. */
static size_t sum_entries(const mortar *m, const node *at, uint64_t *keys, feosm_term *sums,
                          const entry **largest)
{
    size_t count = 0;
    *largest = &m->entries[at->entries];
    for (feosm_index i = at->entries; i >= 0; i = m->entries[i].next) {
        const entry *e = &m->entries[i];
        const uint64_t key = (uint64_t)e->term.side << 32 | (uint64_t)e->sector;
        size_t k = 0;
        for (size_t j = 0; j < count; j++)
            k += keys[j] < key;
        if (k < count && keys[k] == key) {
            sums[k].coefficient += e->term.coefficient;
        } else {
            for (size_t j = count++; j > k; j--) {
                keys[j] = keys[j - 1];
                sums[j] = sums[j - 1];
            }
            keys[k] = key;
            sums[k] = e->term;
        }
        if (e->term.coefficient > (*largest)->term.coefficient) *largest = e;
    }
    return count;
}

/* Takes the place, the size and the regions from the facets of an entry. */
static feosm_link describe_link(const mortar *m, const node *at, const entry *e,
                                const double *extents)
{
    const feosm_mesh *mesh = m->model->mesh;
    feosm_link link = {.owner = m->owner,
                       .area = at->area,
                       .distance = fmax(at->volume / at->area, 0),
                       .extent = extents[e->facet[0]]};
    for (int k = 0; k < 3; k++)
        link.x[k] = at->moment[k] / at->area;
    for (int s = 0; s < 2; s++) {
        const feosm_facet *facet = &m->face[s]->facets[e->facet[s]];
        link.region[s ^ m->contact->finer] =
            feosm_model_region_of(m->model, facet->cell[which_cell(m, s)]);
        if (s == 0 || m->contact->apart) link.h = fmax(link.h, feosm_facet_size(mesh, facet));
        if (s == m->contact->finer) feosm_facet_normal(mesh, facet, link.normal);
    }
    return link;
}

static bool has_link(const mortar *m, feosm_index i)
{
    return m->nodes[i].owner == i && m->nodes[i].area > 0;
}

/* Fills a node's link, whose terms are from `start` on. */
static void make_link(const mortar *m, const node *at, const double *extents, uint64_t *keys,
                      feosm_term *terms, feosm_link *link)
{
    const entry *largest = NULL;
    const feosm_index start = link->start;
    const size_t count = sum_entries(m, at, keys + start, terms += start, &largest);
    double total[2] = {0, 0};
    for (size_t k = 0; k < count; k++)
        total[terms[k].side] += terms[k].coefficient;
    for (size_t k = 0; k < count; k++)
        terms[k].coefficient /= terms[k].side ? -total[1] : total[0];
    *link = describe_link(m, at, largest, extents);
    link->start = start;
    link->end = start + (feosm_index)count;
}

/* Threads make a batch of links at a time, each with room for as many terms as it has entries. */
static feosm_status add_links(mortar *m)
{
    enum { BATCH = 1024 };
    double *extents = feosm_surface_extents(m->model->mesh, m->face[0], m->err);
    feosm_link *links = FEOSM_NEW(feosm_link, BATCH, m->err);
    uint64_t *keys = NULL;
    feosm_term *terms = NULL;
    size_t capacity[2] = {0, 0};
    for (feosm_index first = 0; first < m->n_nodes && !m->err->status; first += BATCH) {
        const feosm_index count = m->n_nodes - first < BATCH ? m->n_nodes - first : BATCH;
        size_t room = 0;
        for (feosm_index i = 0; i < count; i++) {
            links[i].start = (feosm_index)room;
            room += has_link(m, first + i) ? (size_t)m->nodes[first + i].n_entries : 0;
        }
        if (feosm_reserve(&keys, &capacity[0], room, sizeof *keys, m->err) ||
            feosm_reserve(&terms, &capacity[1], room, sizeof *terms, m->err))
            break;
#pragma omp parallel for schedule(dynamic, 64) if (m->n_nodes > BATCH)
        for (feosm_index i = 0; i < count; i++)
            if (has_link(m, first + i))
                make_link(m, &m->nodes[first + i], extents, keys, terms, &links[i]);
        for (feosm_index i = 0; i < count; i++) {
            if (!has_link(m, first + i)) continue;
            m->nodes[first + i].link = (feosm_index)m->model->links.count;
            feosm_links_add(&m->model->links, links[i], terms + links[i].start,
                            (size_t)(links[i].end - links[i].start), m->err);
        }
    }
    feosm_free(terms);
    feosm_free(keys);
    feosm_free(links);
    feosm_free(extents);
    return m->err->status;
}

static void set_link_at(const mortar *m, feosm_index f, feosm_index position)
{
    const feosm_index *at = &m->node_at[(size_t)m->width * f];
    for (int k = 0; k < m->width && at[k] >= 0; k++)
        m->contact->link_at[FEOSM_MAX_SIDE_NODES * (size_t)position + k] =
            m->nodes[m->nodes[at[k]].owner].link;
}

static void link_apart(mortar *m, const feosm_facing *facing)
{
    const feosm_facing_piece *pieces = facing->pieces;
    for (size_t first = 0, end = 0; first < facing->count; first = end) {
        while (end < facing->count && pieces[end].facet[0] == pieces[first].facet[0])
            end++;
        integrate_facing(m, pieces + first, pieces + end);
    }
    if (m->err->status || !m->nodes) return;
    hand_over(m);
    feosm_surface *covered = &m->contact->surface;
    covered->facets = FEOSM_NEW(feosm_facet, m->face[0]->count, m->err);
    if (!covered->facets || add_links(m)) return;
    for (size_t i = 0; i < facing->count; i++) {
        if (i > 0 && pieces[i].facet[0] == pieces[i - 1].facet[0]) continue;
        set_link_at(m, pieces[i].facet[0], covered->count);
        covered->facets[covered->count++] = m->face[0]->facets[pieces[i].facet[0]];
    }
}

static void link_matching(mortar *m)
{
    /* A triangle has three multipliers, each against six functions on two sides. */
    feosm_reserve(&m->entries, &m->capacity, 36 * (size_t)m->face[0]->count, sizeof(entry), m->err);
    for (feosm_index f = 0; f < m->face[0]->count && !m->err->status; f++)
        integrate_matching(m, f);
    if (m->err->status || add_links(m)) return;
    for (feosm_index f = 0; f < m->face[0]->count; f++)
        set_link_at(m, f, f);
}

feosm_status feosm_model_link_faces(feosm_model_builder *b, int owner, feosm_model_contact *faces,
                                    const feosm_facing *facing, const uint8_t *held)
{
    mortar m = {.model = b->model,
                .contact = faces,
                .owner = owner,
                .held = held,
                .width = feosm_mesh_side_width(b->model->mesh),
                .err = b->err};
    if (m.contact->reach > 0) m.gap = &b->gaps[owner];
    for (int s = 0; s < 2; s++)
        m.face[s] =
            m.contact->apart ? &m.contact->faces[s ^ m.contact->finer] : &m.contact->surface;
    m.contact->link_at =
        feosm_indices_create(FEOSM_MAX_SIDE_NODES * (size_t)m.face[0]->count, -1, b->err);
    if (m.contact->link_at && !list_nodes(&m)) {
        if (m.contact->apart)
            link_apart(&m, facing);
        else
            link_matching(&m);
    }
    feosm_free(m.entries);
    feosm_free(m.nodes);
    feosm_free(m.node_at);
    return b->err->status;
}

feosm_status feosm_model_link_mortar(feosm_model_builder *b, int contact)
{
    return feosm_model_link_faces(b, contact, &b->model->contacts[contact], &b->facing[contact],
                                  b->model->fixed);
}
