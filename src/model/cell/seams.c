#include "model/cell/seams.h"

#include "base/vector.h"
#include "model/links.h"

#include <string.h>

/* An inclusion's outline is a different polygon on each side, which leaves slivers where it faces
 * the matrix. They fill less than this of their facets. */
static const double SLIVER = 0.15;
/* Nodes match within this fraction of a facet. */
static const double SAME_PLACE = 1e-7;

/* A copy of the cells along both sides of an axis, with those of the high end moved by a period.
 * Its cell f, or n + f after the n of the low end, stands for a side's facet f. */
typedef struct {
    feosm_mesh mesh;
    feosm_facet *facets;
} neighbours;

static void copy_side(neighbours *copy, const feosm_mesh *mesh, const feosm_surface *side, int axis,
                      double shift, feosm_index *number)
{
    feosm_elements *cells = &copy->mesh.cells;
    feosm_index first_node = copy->mesh.n_nodes;
    for (const feosm_facet *f = side->facets; f < side->facets + side->count; f++) {
        feosm_index cell = cells->count++, used = cells->start[cell];
        for (feosm_index corner = mesh->cells.start[f->cell[0]];
             corner < mesh->cells.start[f->cell[0] + 1]; corner++) {
            feosm_index *node = &number[mesh->cells.nodes[corner]];
            if (*node < first_node) {
                double *x = copy->mesh.xyz + 3 * (size_t)(*node = copy->mesh.n_nodes++);
                memcpy(x, feosm_corner_position(mesh, corner), 3 * sizeof *x);
                x[axis] += shift;
            }
            cells->nodes[used++] = *node;
        }
        cells->start[cell + 1] = used;
        cells->shape[cell] = mesh->cells.shape[f->cell[0]];
        copy->facets[cell] = (feosm_facet){{cell, -1}, {f->side[0]}};
    }
}

static feosm_status copy_neighbours(neighbours *copy, const feosm_mesh *mesh,
                                    const feosm_surface sides[2], int axis, feosm_error *err)
{
    size_t n_cells = 0, n_corners = 0;
    for (int end = 0; end < 2; end++)
        for (feosm_index f = 0; f < sides[end].count; f++, n_cells++)
            n_corners += feosm_shapes[mesh->cells.shape[sides[end].facets[f].cell[0]]].n_nodes;
    copy->mesh = (feosm_mesh){.dimension = mesh->dimension,
                              .order = mesh->order,
                              .xyz = FEOSM_NEW(double, 3 * n_corners, err),
                              .cells = {.shape = FEOSM_NEW(uint8_t, n_cells, err),
                                        .start = FEOSM_NEW(feosm_index, n_cells + 1, err),
                                        .nodes = FEOSM_NEW(feosm_index, n_corners, err)}};
    memcpy(copy->mesh.low, mesh->low, sizeof mesh->low);
    memcpy(copy->mesh.high, mesh->high, sizeof mesh->high);
    copy->facets = FEOSM_NEW(feosm_facet, n_cells, err);
    feosm_index *number = feosm_indices_create(mesh->n_nodes, -1, err);
    for (int end = 0; end < 2 && !err->status; end++)
        copy_side(copy, mesh, &sides[end], axis, end * (mesh->low[axis] - mesh->high[axis]),
                  number);
    feosm_free(number);
    return err->status;
}

static void release_neighbours(neighbours *copy)
{
    feosm_free(copy->mesh.xyz);
    feosm_free(copy->mesh.cells.shape);
    feosm_free(copy->mesh.cells.start);
    feosm_free(copy->mesh.cells.nodes);
    feosm_free(copy->facets);
}

/* The facets of one label on a side. */
typedef struct {
    feosm_index label;
    feosm_surface surface, copied;
    feosm_box box; /* around the copy */
    double size;   /* of a mean facet */
} stretch;

static stretch find_stretch(const feosm_mesh *mesh, const neighbours *copy,
                            const feosm_surface *side, feosm_index offset, feosm_index first)
{
    const feosm_index *label = mesh->cells.label;
    stretch s = {.label = label[side->facets[first].cell[0]],
                 .surface.facets = side->facets + first,
                 .copied.facets = copy->facets + offset + first};
    s.box = feosm_facet_box(&copy->mesh, s.copied.facets);
    feosm_index n = 0;
    for (; first + n < side->count && label[s.surface.facets[n].cell[0]] == s.label; n++) {
        feosm_box box = feosm_facet_box(&copy->mesh, &s.copied.facets[n]);
        feosm_box_enclose(&s.box, &box);
        s.size += feosm_facet_size(mesh, &s.surface.facets[n]);
    }
    s.surface.count = s.copied.count = n;
    s.size /= n;
    return s;
}

static bool is_same_facet(const feosm_mesh *mesh, const feosm_facet *a, const feosm_facet *b)
{
    feosm_element sides[2];
    feosm_mesh_side(mesh, a->cell[0], a->side[0], &sides[0]);
    feosm_mesh_side(mesh, b->cell[0], b->side[0], &sides[1]);
    double tolerance = SAME_PLACE * feosm_facet_size(mesh, a);
    int n = feosm_shapes[sides[0].shape].n_nodes, same = 0;
    for (int i = 0; i < n * n && sides[0].shape == sides[1].shape; i++)
        same += feosm_distance(sides[0].x[i / n], sides[1].x[i % n]) <= tolerance;
    return same == n;
}

/* The fill is taken from the side where it is larger. */
static void measure_seam(feosm_seam *seam, const feosm_mesh *copy, const feosm_surface *faces[2],
                         feosm_error *err)
{
    uint8_t *met = FEOSM_NEW(uint8_t, faces[0]->count + faces[1]->count, err);
    double whole[2] = {0, 0}, matched = 0;
    seam->twin = feosm_indices_create(faces[0]->count, -1, err);
    for (size_t i = 0; !err->status && i < seam->facing.count; i++) {
        const feosm_facing_piece *p = &seam->facing.pieces[i];
        const feosm_facet *pair[2] = {&faces[0]->facets[p->facet[0]],
                                      &faces[1]->facets[p->facet[1]]};
        feosm_element side;
        for (int s = 1; s >= 0; s--) {
            uint8_t *seen = &met[s * faces[0]->count + p->facet[s]];
            feosm_mesh_side(copy, pair[s]->cell[0], pair[s]->side[0], &side);
            if (!*seen) whole[s] += feosm_element_measure(&side);
            *seen = 1;
        }
        double measure = feosm_piece_flat_measure(&side, &p->piece);
        seam->measure += measure;
        if (!is_same_facet(copy, pair[0], pair[1])) continue;
        matched += measure;
        seam->twin[p->facet[0]] = p->facet[1];
    }
    seam->fill = seam->measure / fmin(whole[0], whole[1]);
    seam->matching = matched >= (1 - 10 * SAME_PLACE) * seam->measure;
    feosm_free(met);
}

static void release_seam(const feosm_seam *seam)
{
    feosm_free(seam->facing.pieces);
    feosm_free(seam->twin);
}

static void add_seam(feosm_seams *seams, const feosm_mesh *copy, int axis, const stretch *low,
                     const stretch *high, feosm_error *err)
{
    double gap = 2 * FEOSM_ON_SIDE * (copy->high[axis] - copy->low[axis]);
    if (feosm_box_gap(&low->box, &high->box) > gap) return;
    feosm_seam seam = {axis,
                       {low->label, high->label},
                       {low->surface, high->surface},
                       .finer = high->size < low->size};
    const feosm_surface *faces[2] = {&(seam.finer ? high : low)->copied,
                                     &(seam.finer ? low : high)->copied};
    feosm_facing_find(copy, faces[0]->facets, faces[0]->count, faces[1]->facets, faces[1]->count,
                      (feosm_gaps){gap, -gap, gap}, &seam.facing, err);
    if (seam.facing.count) measure_seam(&seam, copy, faces, err);
    if (!(seam.measure > 0) || err->status ||
        feosm_reserve(&seams->seams, &seams->capacity, seams->count + 1, sizeof seam, err))
        release_seam(&seam);
    else
        seams->seams[seams->count++] = seam;
}

/* A thin seam is all that joins two parts, unless each of them also meets itself. */
static bool is_sliver(const feosm_seams *seams, const feosm_seam *seam)
{
    int continued = 0;
    if (seam->fill >= SLIVER || seam->label[0] == seam->label[1]) return false;
    for (const feosm_seam *s = seams->seams; s < seams->seams + seams->count; s++)
        continued += s->axis == seam->axis && s->label[0] == s->label[1] &&
                     (s->label[0] == seam->label[0] || s->label[0] == seam->label[1]);
    return continued == 2 || seam->fill < SAME_PLACE;
}

feosm_status feosm_seams_add(feosm_seams *seams, const feosm_model *model,
                             const feosm_box_sides *sides, int axis, feosm_error *err)
{
    const feosm_surface *at = sides->at[axis];
    neighbours copy;
    size_t first = seams->count;
    copy_neighbours(&copy, model->mesh, at, axis, err);
    for (feosm_index i = 0; i < at[0].count && !err->status;) {
        stretch low = find_stretch(model->mesh, &copy, &at[0], 0, i);
        for (feosm_index j = 0; j < at[1].count && !err->status;) {
            stretch high = find_stretch(model->mesh, &copy, &at[1], at[0].count, j);
            add_seam(seams, &copy.mesh, axis, &low, &high, err);
            j += high.surface.count;
        }
        i += low.surface.count;
    }
    for (size_t s = first; s < seams->count; s++)
        if (is_sliver(seams, &seams->seams[s])) seams->seams[s].facing.count = 0;
    release_neighbours(&copy);
    return err->status;
}

void feosm_seams_release(feosm_seams *seams)
{
    for (size_t s = 0; s < seams->count; s++)
        release_seam(&seams->seams[s]);
    feosm_free(seams->seams);
}
