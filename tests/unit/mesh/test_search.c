#include "maker.h"

#include "base/vector.h"
#include "mesh/check/check.h"
#include "mesh/facets.h"
#include "mesh/search/facing.h"
#include "mesh/search/locate.h"
#include "mesh/search/uncovered.h"

/* Two blocks that meet at x = 1, or stand `gap` apart, with 3 and 5 divisions times `fineness`. */
static feosm_mesh *make_pair(feosm_shape first, feosm_shape second, double gap, int fineness,
                             void (*bend)(double *))
{
    maker *m = maker_create();
    maker_add(m, (maker_block){first, 3 * fineness, 1, 0, 0.15, bend});
    maker_add(m, (maker_block){second, 5 * fineness, 2, 1 + gap, 0.15, bend});
    return maker_finish(m);
}

static const feosm_shape PAIRS[][2] = {{FEOSM_TRIANGLE, FEOSM_QUADRANGLE},
                                       {FEOSM_TETRAHEDRON, FEOSM_TETRAHEDRON},
                                       {FEOSM_HEXAHEDRON, FEOSM_TETRAHEDRON},
                                       {FEOSM_PRISM, FEOSM_PYRAMID}};
enum { N_PAIRS = sizeof PAIRS / sizeof *PAIRS };

/* x + 1 becomes the radius of a quarter ring. */
static void roll(double x[3])
{
    double radius = x[0] + 1, angle = x[1] * FEOSM_PI / 2;
    x[0] = radius * cos(angle);
    x[1] = radius * sin(angle);
}

typedef struct {
    feosm_facet facets[2][800];
    feosm_index count[2];
} face_pair;

/* In falling order, since the lists may be in any. */
static face_pair list_faces(const feosm_mesh *mesh, int first, int second)
{
    face_pair faces = {0};
    for (int s = 0; s < 2; s++) {
        feosm_index label = maker_group(mesh, mesh->dimension - 1, s ? second : first)->labels[0];
        for (feosm_index f = mesh->n_faces - 1; f >= 0; f--)
            if (mesh->face_label[f] == label) faces.facets[s][faces.count[s]++] = mesh->faces[f];
    }
    return faces;
}

typedef struct {
    feosm_index facet[2];
    feosm_facing_sample at;
} facing_point;

typedef struct {
    size_t count;
    facing_point *points; /* the caller frees them */
    double distance;
} quadrature;

static feosm_facing facing_of(const feosm_mesh *mesh, const face_pair *faces, double reach)
{
    feosm_facing facing;
    feosm_error err = {0};
    CHECK_OK(feosm_facing_find(mesh, faces->facets[0], faces->count[0], faces->facets[1],
                               faces->count[1], (feosm_gaps){.reach = reach}, &facing, &err),
             err);
    return facing;
}

static quadrature overlap_of(const feosm_mesh *mesh, const face_pair *faces)
{
    feosm_facing facing = facing_of(mesh, faces, 1e-9);
    quadrature all = {.distance = facing.narrowest};
    size_t capacity = 0;
    feosm_error err = {0};
    for (size_t p = 0; p < facing.count; p++) {
        const feosm_index *pair = facing.pieces[p].facet;
        feosm_element sides[2];
        feosm_facing_sample samples[FEOSM_MAX_SAMPLES];
        for (int s = 0; s < 2; s++)
            feosm_mesh_side(mesh, faces->facets[s][pair[s]].cell[0],
                            faces->facets[s][pair[s]].side[0], &sides[s]);
        int count = feosm_facing_sample_piece(sides, &facing.pieces[p], samples);
        CHECK_OK(feosm_reserve(&all.points, &capacity, all.count + count, sizeof *all.points, &err),
                 err);
        for (int i = 0; i < count; i++)
            all.points[all.count++] = (facing_point){{pair[0], pair[1]}, samples[i]};
    }
    feosm_free(facing.pieces);
    return all;
}

/* The largest relative error, among the corners of one face, of the integral of the basis. */
static double share_error(const feosm_mesh *mesh, const face_pair *faces, int s,
                          const quadrature *overlap)
{
    double worst = 0;
    for (feosm_index f = 0; f < faces->count[s]; f++) {
        feosm_element side;
        feosm_sample samples[FEOSM_MAX_SAMPLES];
        feosm_mesh_side(mesh, faces->facets[s][f].cell[0], faces->facets[s][f].side[0], &side);
        int n_samples = feosm_element_sample(&side, FEOSM_RULE_FINE, samples);
        for (int a = 0; a < feosm_shapes[side.shape].n_nodes; a++) {
            double share = 0, sum = 0;
            for (int i = 0; i < n_samples; i++)
                share += samples[i].weight * samples[i].N[a];
            for (const facing_point *p = overlap->points; p < overlap->points + overlap->count; p++)
                sum += p->facet[s] == f ? p->at.weight * p->at.N[s][a] : 0;
            worst = fmax(worst, fabs(sum / share - 1));
        }
    }
    return worst;
}

static void flat_overlaps_are_exact(void **state)
{
    (void)state;
    for (int i = 0; i < 2 * N_PAIRS; i++) {
        feosm_mesh *mesh = make_pair(PAIRS[i / 2][0], PAIRS[i / 2][1], 0, 1, NULL);
        face_pair faces = list_faces(mesh, i % 2 ? 12 : 21, i % 2 ? 21 : 12);
        quadrature overlap = overlap_of(mesh, &faces);
        double square = 0;
        for (const facing_point *p = overlap.points; p < overlap.points + overlap.count; p++) {
            CHECK(p == overlap.points || p[-1].facet[0] <= p->facet[0]);
            double y[2] = {0, 0};
            for (int s = 0; s < 2; s++) {
                feosm_element side;
                const feosm_facet *facet = &faces.facets[s][p->facet[s]];
                feosm_mesh_side(mesh, facet->cell[0], facet->side[0], &side);
                for (int a = 0; a < feosm_shapes[side.shape].n_nodes; a++)
                    y[s] += p->at.N[s][a] * side.x[a][1];
                CHECK_NEAR(y[s], p->at.x[1], 1e-13);
            }
            square += p->at.weight * y[0] * y[1];
        }
        CHECK_NEAR(square, 1.0 / 3, 1e-12);
        for (int s = 0; s < 2; s++)
            CHECK_NEAR(share_error(mesh, &faces, s, &overlap), 0, 1e-11);
        feosm_free(overlap.points);
        feosm_mesh_destroy(mesh);
    }
}

static void slide_in_plane(double x[3])
{
    x[1] += 0.3;
}

static void slide(double x[3])
{
    x[1] += 0.3;
    x[2] += 0.5;
}

static void only_the_shared_part_counts(void **state)
{
    (void)state;
    maker *m = maker_create();
    maker_add(m, (maker_block){.shape = FEOSM_HEXAHEDRON, .n = 2, .group = 1});
    maker_add(m, (maker_block){FEOSM_TETRAHEDRON, 3, 2, 1, 0.2, slide});
    feosm_mesh *mesh = maker_finish(m);
    face_pair faces = list_faces(mesh, 12, 21);
    quadrature overlap = overlap_of(mesh, &faces);
    double area = 0;
    for (size_t i = 0; i < overlap.count; i++)
        area += overlap.points[i].at.weight;
    CHECK_NEAR(area, 0.7 * 0.5, 1e-13);
    feosm_free(overlap.points);
    feosm_mesh_destroy(mesh);
}

static void the_rest_of_a_facet_is_found(void **state)
{
    (void)state;
    for (int i = 0; i < N_PAIRS; i++) {
        maker *m = maker_create();
        maker_add(m, (maker_block){PAIRS[i][0], 3, 1, 0, 0.2, NULL});
        maker_add(m, (maker_block){PAIRS[i][1], 7, 2, 1, 0.2, i ? slide : slide_in_plane});
        feosm_mesh *mesh = maker_finish(m);
        face_pair faces = list_faces(mesh, 12, 21);
        feosm_facing facing = facing_of(mesh, &faces, 1e-9);
        double area = 0;
        for (feosm_index f = 0; f < faces.count[0]; f++) {
            feosm_pieces covers = {0}, rest = {0};
            feosm_error err = {0};
            feosm_element side;
            feosm_sample samples[FEOSM_MAX_SAMPLES];
            feosm_mesh_side(mesh, faces.facets[0][f].cell[0], faces.facets[0][f].side[0], &side);
            for (size_t p = 0; p < facing.count; p++)
                if (facing.pieces[p].facet[0] == f)
                    feosm_pieces_add(&covers, &facing.pieces[p].piece, &err);
            CHECK_OK(feosm_facet_uncovered(&side, covers.items, covers.count, &rest, &err), err);
            for (size_t p = 0; p < rest.count; p++)
                for (int k =
                         feosm_piece_sample(&side, &rest.items[p], FEOSM_RULE_STANDARD, samples);
                     k-- > 0;)
                    area += samples[k].weight;
            feosm_free(covers.items);
            feosm_free(rest.items);
        }
        CHECK_NEAR(area, 1 - 0.7 * (i ? 0.5 : 1), 1e-10);
        feosm_free(facing.pieces);
        feosm_mesh_destroy(mesh);
    }
}

/* The joint is a quarter of a cylinder of radius 2, whose measure is pi. */
static void curved_overlaps_converge_at_second_order(void **state)
{
    (void)state;
    for (int i = 0; i < N_PAIRS; i++) {
        double error[2];
        for (int level = 0; level < 2; level++) {
            feosm_mesh *mesh = make_pair(PAIRS[i][0], PAIRS[i][1], 0, 1 + 2 * level, roll);
            face_pair faces = list_faces(mesh, 21, 12);
            quadrature overlap = overlap_of(mesh, &faces);
            error[level] = FEOSM_PI;
            for (size_t p = 0; p < overlap.count; p++)
                error[level] -= overlap.points[p].at.weight;
            feosm_free(overlap.points);
            feosm_mesh_destroy(mesh);
        }
        CHECK_THAT(fabs(error[0]) < 0.1 && log(fabs(error[0] / error[1])) / log(3) > 1.8,
                   "pair %d: errors %g, %g", i, error[0], error[1]);
    }
}

static void faces_apart_give_their_distance(void **state)
{
    (void)state;
    for (int i = 0; i < N_PAIRS; i++) {
        feosm_mesh *mesh = make_pair(PAIRS[i][0], PAIRS[i][1], 0.01, 1, NULL);
        face_pair near = list_faces(mesh, 12, 21), alike = list_faces(mesh, 12, 22);
        CHECK(overlap_of(mesh, &near).count == 0 && overlap_of(mesh, &alike).count == 0);
        CHECK_NEAR(overlap_of(mesh, &near).distance, 0.01, 1e-14);
        CHECK_NEAR(overlap_of(mesh, &alike).distance, 1.01, 1e-14);
        feosm_mesh_destroy(mesh);
    }
}

/* Also frees the mesh. Returns -1 if cells overlap. */
static int count_unjoined(feosm_mesh *mesh, bool coupled)
{
    feosm_unjoined *unjoined = NULL;
    feosm_error err = {0};
    uint8_t *sides = FEOSM_NEW(uint8_t, mesh->cells.count, &err);
    for (feosm_index f = 0; coupled && f < mesh->n_faces; f++)
        sides[mesh->faces[f].cell[0]] |= 1U << mesh->faces[f].side[0];
    int count = 0;
    if (feosm_mesh_check(mesh, "", sides, &unjoined, &count, &err)) CHECK_SAYS(err, "overlap");
    for (int i = 0; i < count; i++)
        CHECK(mesh->cells.label[unjoined[i].cell[0]] != mesh->cells.label[unjoined[i].cell[1]]);
    feosm_free(unjoined);
    feosm_free(sides);
    feosm_mesh_destroy(mesh);
    return err.status ? -1 : count;
}

static void roll_thinly(double x[3])
{
    x[0] *= 1e-4;
    roll(x);
}

static void unjoined_bodies_are_found_and_not_imagined(void **state)
{
    (void)state;
    for (int i = 0; i < N_PAIRS; i++) {
        const feosm_shape a = PAIRS[i][0], b = PAIRS[i][1];
        assert_int_equal(count_unjoined(make_pair(a, b, 0, 1, NULL), false), 1);
        assert_int_equal(count_unjoined(make_pair(a, b, 0, 2, roll), false), 1);
        assert_int_equal(count_unjoined(make_pair(a, b, 0, 1, NULL), true), 0);
        assert_int_equal(count_unjoined(make_pair(a, b, 0.01, 1, NULL), false), 0);
        maker *m = maker_create();
        maker_add(m, (maker_block){a, 4, 1, .bend = roll_thinly});
        assert_int_equal(count_unjoined(maker_finish(m), false), 0);
    }
}

static void shrink(double x[3])
{
    for (int k = 0; k < 3; k++)
        x[k] = k == 2 ? 0 : 0.4 + 0.05 * x[k];
}

static void shrink_in_space(double x[3])
{
    for (int k = 0; k < 3; k++)
        x[k] = 0.4 + 0.05 * x[k];
}

/* A thin bar through the block, with no node inside it. */
static void stretch(double x[3])
{
    x[0] = 41 * x[0] - 5;
    x[1] = 0.4 + 0.01 * x[1];
    x[2] *= 0.3;
}

static void overlapping_bodies_are_refused(void **state)
{
    (void)state;
    for (int i = 0; i < N_PAIRS; i++) {
        const feosm_shape a = PAIRS[i][0], b = PAIRS[i][1];
        for (int depth = 0; depth < 4; depth++) {
            double gap = -(double[]){0.004, 0.1, 0.6, 1}[depth];
            assert_int_equal(count_unjoined(make_pair(a, b, gap, 1, NULL), true), -1);
        }
        assert_int_equal(count_unjoined(make_pair(a, b, -0.1, 2, roll), true), -1);
        assert_int_equal(count_unjoined(make_pair(a, b, -1e-6, 1, NULL), true), 0);
        void (*const places[])(double *) = {i ? shrink_in_space : shrink, stretch, NULL};
        for (int k = 0; k < 3; k++) {
            maker *m = maker_create();
            maker_add(m, (maker_block){.shape = a, .n = 5, .group = 1});
            maker_add(
                m, (maker_block){.shape = a, .n = k == 2 ? 5 : 1, .group = 2, .bend = places[k]});
            assert_int_equal(count_unjoined(maker_finish(m), false), -1);
        }
    }
}

/* Turns the layer of cells between x = 1/2 and 3/4 inside out. */
static void fold(double x[3])
{
    if (fabs(x[0] - 0.5) < 1e-9) x[0] = 0.8;
}

static void folds_are_refused(void **state)
{
    (void)state;
    for (feosm_shape shape = FEOSM_TRIANGLE; shape <= FEOSM_PRISM; shape++) {
        maker *m = maker_create();
        maker_add(m, (maker_block){.shape = shape, .n = 4, .group = 1, .bend = fold});
        assert_int_equal(count_unjoined(maker_finish(m), false), -1);
    }
}

static feosm_location locate(const feosm_mesh *mesh, const double *x, const feosm_index *ranks)
{
    feosm_location found;
    feosm_error err = {0};
    CHECK_OK(feosm_mesh_locate(mesh, x, 1, ranks, &found, &err), err);
    return found;
}

static void points_are_located(void **state)
{
    (void)state;
    uint64_t seed = 3;
    for (int i = 0; i < N_PAIRS; i++) {
        feosm_mesh *mesh = make_pair(PAIRS[i][0], PAIRS[i][1], 0, 1, NULL);
        double depth = mesh->dimension - 2;
        for (int trial = 0; trial < 50; trial++) {
            double x[3] = {2 * maker_random(&seed), maker_random(&seed),
                           depth * maker_random(&seed)};
            feosm_location found = locate(mesh, x, NULL);
            feosm_element cell;
            feosm_mesh_cell(mesh, found.cell, &cell);
            for (int c = 0; c < 3 * feosm_shapes[cell.shape].n_nodes; c++)
                x[c % 3] -= found.N[c / 3] * cell.x[c / 3][c % 3];
            CHECK(found.inside && found.distance == 0 && feosm_dot(x, x) < 1e-24);
        }
        for (int group = 1; group <= 2; group++) {
            feosm_index ranks[8] = {0},
                        label = maker_group(mesh, mesh->dimension, group)->labels[0];
            ranks[label] = -1;
            CHECK(mesh->cells.label[locate(mesh, (double[]){1, 0.4, 0.3 * depth}, ranks).cell] ==
                  label);
        }
        feosm_location outside = locate(mesh, (double[]){2.003, 1.004, 0.5 * depth}, NULL);
        CHECK(!outside.inside);
        CHECK_NEAR(outside.distance, 0.005, 1e-13);
        feosm_mesh_destroy(mesh);
    }
}

static void a_curved_boundary_holds_its_true_points(void **state)
{
    (void)state;
    for (int i = 0; i < N_PAIRS; i++) {
        feosm_mesh *mesh = make_pair(PAIRS[i][0], PAIRS[i][1], 0, 1, roll);
        for (int step = 0; step <= 20; step++) {
            double z = 0.43 * (mesh->dimension - 2), on[3] = {2, step / 20.0, z},
                   off[3] = {2.2, on[1], z};
            roll(on);
            roll(off);
            CHECK(locate(mesh, on, NULL).inside && !locate(mesh, off, NULL).inside);
        }
        feosm_mesh_destroy(mesh);
    }
}

/* A block of n^3 hexahedra has 3 n^2 (n + 1) facets, 6 n^2 outside, and 12 at an inner node. */
static void facets_are_listed_once(void **state)
{
    (void)state;
    maker *m = maker_create();
    maker_add(m, (maker_block){.shape = FEOSM_HEXAHEDRON, .n = 4, .group = 1});
    feosm_mesh *mesh = maker_finish(m);
    uint8_t centre[125];
    for (size_t node = 0; node < 125; node++)
        centre[node] = feosm_distance(&mesh->xyz[3 * node], (double[]){0.5, 0.5, 0.5}) == 0;
    feosm_facet *lists[3];
    feosm_index counts[3];
    feosm_error err = {0};
    CHECK_OK(feosm_mesh_list_facets(mesh, NULL, &lists[0], &counts[0], &err), err);
    CHECK_OK(feosm_mesh_list_outside(mesh, &lists[1], &counts[1], &err), err);
    CHECK_OK(feosm_mesh_list_facets(mesh, centre, &lists[2], &counts[2], &err), err);
    CHECK(counts[0] == 240 && counts[1] == 96 && counts[2] == 12);
    for (int i = 0; i < 3; i++)
        feosm_free(lists[i]);
    feosm_mesh_destroy(mesh);
}

static feosm_status search_all_ways(void *context, feosm_error *err)
{
    face_pair faces = list_faces(context, 12, 21);
    feosm_facing facing = {0};
    feosm_location found;
    if (!feosm_mesh_locate(context, (double[]){5, 5, 0}, 1, NULL, &found, err))
        feosm_facing_find(context, faces.facets[0], faces.count[0], faces.facets[1], faces.count[1],
                          (feosm_gaps){.reach = 1e-9}, &facing, err);
    feosm_free(facing.pieces);
    return err->status;
}

static void searches_report_running_out_of_memory(void **state)
{
    (void)state;
    feosm_mesh *mesh = make_pair(FEOSM_TRIANGLE, FEOSM_TRIANGLE, 0, 2, NULL);
    check_allocation_failures(search_all_ways, mesh);
    feosm_mesh_destroy(mesh);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(flat_overlaps_are_exact),
                                       cmocka_unit_test(only_the_shared_part_counts),
                                       cmocka_unit_test(curved_overlaps_converge_at_second_order),
                                       cmocka_unit_test(faces_apart_give_their_distance),
                                       cmocka_unit_test(unjoined_bodies_are_found_and_not_imagined),
                                       cmocka_unit_test(the_rest_of_a_facet_is_found),
                                       cmocka_unit_test(overlapping_bodies_are_refused),
                                       cmocka_unit_test(folds_are_refused),
                                       cmocka_unit_test(points_are_located),
                                       cmocka_unit_test(a_curved_boundary_holds_its_true_points),
                                       cmocka_unit_test(facets_are_listed_once),
                                       cmocka_unit_test(searches_report_running_out_of_memory)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
