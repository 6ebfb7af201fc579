#include "mesh/check/survey.h"

#include "base/sets.h"
#include "base/vector.h"
#include "mesh/keys.h"
#include "mesh/search/cells.h"

#include <stdlib.h>
#include <string.h>

/* The measure of each regular shape with edges of length 1. */
static const double REGULAR[FEOSM_LINEAR_SHAPES] = {
    1, 0.43301270189221932, 1, 0.11785113019775792, 1, 0.43301270189221932, 0.23570226039551584};

/* Going round the sides meets every edge equally often. */
static double rate_cell(const feosm_element *cell, feosm_quality *quality)
{
    const feosm_shape_info *info = &feosm_shapes[cell->shape];
    double sum = 0;
    int count = 0;
    for (int s = 0; s < info->n_sides; s++)
        for (int k = 0, n = feosm_shapes[info->side_shape[s]].n_corners; k < n; k++, count++) {
            const uint8_t *nodes = info->side_nodes[s];
            double edge = feosm_distance(cell->x[nodes[k]], cell->x[nodes[k ? k - 1 : n - 1]]);
            if (edge < quality->shortest_edge) quality->shortest_edge = edge;
            if (edge > quality->longest_edge) quality->longest_edge = edge;
            sum += edge * edge;
        }
    double square = sum / count;
    double regular = REGULAR[info->linear] * square * (info->dimension == 3 ? sqrt(square) : 1);
    return regular > 0 ? fmin(feosm_element_measure(cell) / regular, 1) : 0;
}

feosm_quality feosm_mesh_rate(const feosm_mesh *mesh)
{
    feosm_quality quality = {.shortest_edge = HUGE_VAL, .worst = HUGE_VAL};
    for (feosm_index i = 0; i < mesh->cells.count; i++) {
        feosm_element cell;
        feosm_sample centre;
        feosm_mesh_cell(mesh, i, &cell);
        double rating = rate_cell(&cell, &quality);
        quality.n_cells[cell.shape]++;
        quality.mean += rating / mesh->cells.count;
        if (rating >= quality.worst) continue;
        quality.worst = rating;
        feosm_element_sample(&cell, FEOSM_RULE_CENTRE, &centre);
        memcpy(quality.worst_at, centre.x, sizeof centre.x);
    }
    return quality;
}

static void survey_groups(const feosm_mesh *mesh, feosm_survey *survey, feosm_error *err)
{
    feosm_index *n_faces = FEOSM_NEW(feosm_index, 2 * (size_t)mesh->n_labels, err);
    if (!n_faces) return;
    for (feosm_index f = 0; f < mesh->n_faces; f++)
        n_faces[2 * mesh->face_label[f] + (mesh->faces[f].cell[1] < 0)]++;
    for (int g = 0; g < mesh->n_groups; g++) {
        const feosm_group *group = &mesh->groups[g];
        for (feosm_index i = 0; i < group->n_labels; i++) {
            feosm_index label = group->labels[i], *smallest = &survey->smallest[label];
            survey->n_inner[g] += n_faces[2 * (size_t)label];
            survey->n_outer[g] += n_faces[2 * (size_t)label + 1];
            if (*smallest < 0 || group->n_elements < mesh->groups[*smallest].n_elements)
                *smallest = g;
        }
        survey->n_regions += group->dimension == mesh->dimension;
    }
    feosm_free(n_faces);
}

static void bound_regions(const feosm_mesh *mesh, feosm_survey *survey, feosm_error *err)
{
    const feosm_box empty = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    feosm_box *by_label = FEOSM_NEW(feosm_box, mesh->n_labels, err);
    survey->boxes = FEOSM_NEW(feosm_box, survey->n_regions, err);
    for (feosm_index label = 0; by_label && label < mesh->n_labels; label++)
        by_label[label] = empty;
    for (feosm_index cell = 0; by_label && cell < mesh->cells.count; cell++) {
        feosm_box box = feosm_cell_box(mesh, cell);
        feosm_box_enclose(&by_label[mesh->cells.label[cell]], &box);
    }
    for (int g = 0; by_label && survey->boxes && g < survey->n_regions; g++) {
        survey->boxes[g] = empty;
        for (feosm_index i = 0; i < mesh->groups[g].n_labels; i++)
            feosm_box_enclose(&survey->boxes[g], &by_label[mesh->groups[g].labels[i]]);
    }
    feosm_free(by_label);
}

static int compare_joints(const void *left, const void *right)
{
    const int *a = ((const feosm_joint *)left)->group, *b = ((const feosm_joint *)right)->group;
    return a[0] != b[0] ? a[0] - b[0] : a[1] - b[1];
}

static void sum_joints(const feosm_mesh *mesh, const feosm_facet *facets, feosm_index count,
                       feosm_survey *survey, feosm_error *err)
{
    feosm_keys pairs = {0};
    size_t capacity = 0;
    for (const feosm_facet *f = facets; f < facets + count; f++) {
        int a = survey->smallest[mesh->cells.label[f->cell[0]]];
        int b = survey->smallest[mesh->cells.label[f->cell[1]]];
        if (a == b || a < 0 || b < 0) continue;
        feosm_joint joint = {{a < b ? a : b, a < b ? b : a}, 0};
        feosm_index j =
            feosm_keys_add(&pairs, (uint64_t)joint.group[0] << 32 | (uint64_t)joint.group[1], err);
        if (j < 0 || feosm_reserve(&survey->joints, &capacity, j + 1U, sizeof joint, err)) break;
        if (j == survey->n_joints) survey->joints[survey->n_joints++] = joint;
        feosm_element side;
        feosm_mesh_side(mesh, f->cell[0], f->side[0], &side);
        survey->joints[j].measure += feosm_element_measure(&side);
    }
    if (survey->joints)
        qsort(survey->joints, survey->n_joints, sizeof(feosm_joint), compare_joints);
    feosm_keys_release(&pairs);
}

feosm_status feosm_survey_make(const feosm_mesh *mesh, feosm_survey *survey, feosm_error *err)
{
    const feosm_elements *cells = &mesh->cells;
    *survey = (feosm_survey){.smallest = feosm_indices_create(mesh->n_labels, -1, err)};
    survey->n_inner = FEOSM_NEW(feosm_index, mesh->n_groups, err);
    survey->n_outer = FEOSM_NEW(feosm_index, mesh->n_groups, err);
    survey->body = feosm_sets_create(mesh->n_nodes, err);
    if (err->status) return err->status;
    survey_groups(mesh, survey, err);
    bound_regions(mesh, survey, err);
    for (feosm_index cell = 0; cell < cells->count; cell++)
        for (feosm_index c = cells->start[cell] + 1; c < cells->start[cell + 1]; c++)
            feosm_sets_join(survey->body, cells->nodes[c - 1], cells->nodes[c]);
    survey->n_bodies = feosm_sets_number(survey->body, mesh->n_nodes);
    if (mesh->flaw || err->status) return err->status;

    feosm_facet *facets = NULL;
    feosm_index count = 0;
    if (!feosm_mesh_list_joints(mesh, &facets, &count, err))
        sum_joints(mesh, facets, count, survey, err);
    feosm_free(facets);
    if (err->status || feosm_mesh_list_outer_faces(mesh, &survey->faces, &survey->n_faces, err))
        return err->status;
    return feosm_mesh_check(mesh, "", NULL, &survey->unjoined, &survey->n_unjoined, err);
}

void feosm_survey_release(feosm_survey *survey)
{
    feosm_free(survey->smallest);
    feosm_free(survey->n_inner);
    feosm_free(survey->n_outer);
    feosm_free(survey->body);
    feosm_free(survey->boxes);
    feosm_free(survey->faces);
    feosm_free(survey->joints);
    feosm_free(survey->unjoined);
    *survey = (feosm_survey){0};
}
