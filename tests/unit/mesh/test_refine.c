#include "maker.h"

#include "base/vector.h"
#include "mesh/corners.h"
#include "mesh/element/basis.h"
#include "mesh/facets.h"
#include "mesh/refine/refine.h"

static feosm_mesh *block(feosm_shape shape, int n, void (*bend)(double x[3]))
{
    maker *m = maker_create();
    maker_add(m, (maker_block){.shape = shape, .n = n, .group = 1, .jog = 0.15, .bend = bend});
    return maker_finish(m);
}

static double measure_facets(const feosm_mesh *mesh, const feosm_facet *facets, feosm_index count)
{
    double sum = 0;
    for (feosm_index f = 0; f < count; f++) {
        feosm_element side;
        feosm_mesh_side(mesh, facets[f].cell[0], facets[f].side[0], &side);
        sum += feosm_element_measure(&side);
    }
    return sum;
}

/* A hanging node would leave inner sides among the outer ones. */
static void check_unit_block(const feosm_mesh *mesh)
{
    feosm_error err = {0};
    feosm_facet *outside = NULL;
    feosm_index count = 0;
    double volume = 0;
    for (feosm_index cell = 0; cell < mesh->cells.count; cell++) {
        feosm_element element;
        feosm_frame frame;
        feosm_mesh_cell(mesh, cell, &element);
        feosm_element_frame(&element, (double[]){0.2, 0.2, 0.2}, &frame);
        CHECK(frame.det > 0);
        volume += feosm_element_measure(&element);
    }
    CHECK_NEAR(volume, 1, 1e-11);
    CHECK_OK(feosm_mesh_list_outside(mesh, &outside, &count, &err), err);
    CHECK_NEAR(measure_facets(mesh, outside, count), 2 * mesh->dimension, 1e-11);
    CHECK_NEAR(measure_facets(mesh, mesh->faces, mesh->n_faces), 2, 1e-11);
    for (feosm_index f = 0; f < mesh->n_faces; f++) {
        feosm_element side;
        feosm_mesh_side(mesh, mesh->faces[f].cell[0], mesh->faces[f].side[0], &side);
        int tag = mesh->face_label[f] == maker_group(mesh, mesh->dimension - 1, 11)->labels[0];
        CHECK_NEAR(side.x[1][0], 1 - tag, 0);
    }
    feosm_free(outside);
}

static feosm_mesh *keep(feosm_mesh *parent, feosm_refinement *refinement)
{
    feosm_mesh *mesh = refinement->mesh;
    refinement->mesh = parent;
    feosm_refinement_release(refinement);
    return mesh;
}

static feosm_mesh *raised(feosm_mesh *mesh)
{
    feosm_refinement r;
    feosm_error err = {0};
    CHECK_OK(feosm_mesh_raise(mesh, &r, &err), err);
    return keep(mesh, &r);
}

static feosm_mesh *split(feosm_mesh *mesh)
{
    feosm_refinement r;
    feosm_error err = {0};
    CHECK_OK(feosm_mesh_split(mesh, &r, &err), err);
    return keep(mesh, &r);
}

/* A few cells at random, and deeply at one node. */
static feosm_mesh *bisected(feosm_mesh *mesh, uint64_t *seed)
{
    feosm_refinement r;
    feosm_error err = {0};
    uint8_t *by_cell = calloc(mesh->cells.count + mesh->n_nodes, 1), *by_node = by_cell;
    CHECK(by_cell);
    by_node += mesh->cells.count;
    for (int i = 0; i < 5; i++)
        by_cell[(int)(maker_random(seed) * mesh->cells.count)] = 3;
    by_node[mesh->cells.nodes[0]] = 9;
    CHECK_OK(feosm_mesh_bisect(mesh, by_cell, by_node, &r, &err), err);
    CHECK(r.first_child[1] >= 10);
    free(by_cell);
    return keep(mesh, &r);
}

static void every_shape_is_raised_and_split(void **state)
{
    (void)state;
    for (int shape = FEOSM_TRIANGLE; shape < FEOSM_LINEAR_SHAPES; shape++) {
        feosm_mesh *linear = split(block(shape, 2, NULL)),
                   *quadratic = raised(block(shape, 2, NULL));
        CHECK(linear->n_nodes == quadratic->n_nodes);
        CHECK(shape == FEOSM_PYRAMID || linear->n_nodes == (linear->dimension == 2 ? 25 : 125));
        check_unit_block(linear);
        check_unit_block(quadratic);
        quadratic = split(quadratic);
        check_unit_block(quadratic);
        feosm_mesh_destroy(linear);
        feosm_mesh_destroy(quadratic);
    }
}

static void bisection_conforms(void **state)
{
    (void)state;
    for (uint64_t trial = 0; trial < 4; trial++) {
        feosm_mesh *mesh = block(trial % 2 ? FEOSM_TETRAHEDRON : FEOSM_TRIANGLE, 3, NULL);
        uint64_t seed = trial;
        if (trial / 2) mesh = raised(mesh);
        for (int pass = 0; pass < 3; pass++)
            check_unit_block(mesh = bisected(mesh, &seed));
        feosm_mesh_destroy(mesh);
    }
}

/* Each makes the faces of a block surfaces of radius 1 and 2. */
static void to_tube(double x[3])
{
    double r = 1 + x[0], angle = x[1];
    x[0] = r * cos(angle);
    x[1] = r * sin(angle);
}

static void to_shell(double x[3])
{
    double way[3] = {1, x[1] - 0.5, x[2] - 0.5}, r = (1 + x[0]) / sqrt(feosm_dot(way, way));
    for (int k = 0; k < 3; k++)
        x[k] = r * way[k];
}

static double largest_miss(const feosm_mesh *mesh, bool sphere)
{
    double miss = 0;
    for (feosm_index f = 0; f < mesh->n_faces; f++) {
        feosm_element side;
        feosm_mesh_side(mesh, mesh->faces[f].cell[0], mesh->faces[f].side[0], &side);
        for (int a = 0; a < feosm_shapes[side.shape].n_nodes; a++) {
            double r = hypot(hypot(side.x[a][0], side.x[a][1]), sphere ? side.x[a][2] : 0);
            miss = fmax(miss, fabs(r - round(r)));
        }
    }
    return miss;
}

/* The chords miss by 1e-2. */
static void new_nodes_lie_on_circles_cylinders_and_spheres(void **state)
{
    (void)state;
    for (int trial = 2 * FEOSM_TRIANGLE; trial < 2 * FEOSM_PYRAMID; trial++) {
        bool sphere = trial % 2, plane = feosm_shapes[trial / 2].dimension == 2;
        if (sphere && plane) continue;
        uint64_t seed = 1;
        feosm_mesh *mesh = raised(block(trial / 2, 5, sphere ? to_shell : to_tube));
        mesh = feosm_mesh_is_simplicial(mesh) ? bisected(mesh, &seed) : split(mesh);
        CHECK_NEAR(largest_miss(mesh, sphere), 0, plane ? 1e-9 : 1e-4);
        feosm_mesh_destroy(mesh);
    }
}

static void to_roof(double x[3])
{
    x[0] += 0.15 * fabs(x[1] - 0.5);
}

static void a_slight_kink_stays_a_kink(void **state)
{
    (void)state;
    for (int shape = FEOSM_QUADRANGLE; shape <= FEOSM_TETRAHEDRON; shape++) {
        maker *m = maker_create();
        maker_add(m, (maker_block){.shape = shape, .n = 6, .group = 1, .bend = to_roof});
        feosm_mesh *mesh = split(raised(maker_finish(m)));
        for (feosm_index f = 0; f < mesh->n_faces; f++) {
            feosm_element side;
            feosm_mesh_side(mesh, mesh->faces[f].cell[0], mesh->faces[f].side[0], &side);
            for (int a = 0; a < feosm_shapes[side.shape].n_nodes; a++)
                CHECK_NEAR(remainder(side.x[a][0] - 0.15 * fabs(side.x[a][1] - 0.5), 1), 0, 1e-12);
        }
        feosm_mesh_destroy(mesh);
    }
}

static feosm_status refine_in_all_ways(void *context, feosm_error *err)
{
    static const uint8_t by_cell[128] = {2}, by_node[512] = {0};
    feosm_refinement r[3] = {{0}};
    if (!feosm_mesh_split(context, &r[0], err) && !feosm_mesh_raise(r[0].mesh, &r[1], err))
        feosm_mesh_bisect(r[1].mesh, by_cell, by_node, &r[2], err);
    for (int i = 0; i < 3; i++)
        feosm_refinement_release(&r[i]);
    return err->status;
}

static void running_out_of_memory_is_reported(void **state)
{
    (void)state;
    feosm_mesh *mesh = block(FEOSM_TRIANGLE, 4, to_tube);
    check_allocation_failures(refine_in_all_ways, mesh);
    feosm_mesh_destroy(mesh);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_shape_is_raised_and_split), cmocka_unit_test(bisection_conforms),
        cmocka_unit_test(new_nodes_lie_on_circles_cylinders_and_spheres),
        cmocka_unit_test(a_slight_kink_stays_a_kink),
        cmocka_unit_test(running_out_of_memory_is_reported)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
