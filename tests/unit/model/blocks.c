#include "blocks.h"

#include "mesh/refine/refine.h"

#include "mesh/maker.c" /* NOLINT(bugprone-suspicious-include): each folder links its own support */

void blocks_case_fill(blocks_case *c, bool apart)
{
    *c = (blocks_case){.materials = {{.group = {"g1", "a:1"}}, {.group = {"g2", "a:2"}}},
                       .exterior.group = {"exterior", "a:3"},
                       .contact.group = {"joint", "a:4"}};
    feosm_reference *names = apart ? c->contact.faces : c->contact.between;
    names[0] = (feosm_reference){apart ? "g12" : "g1", "a:5"};
    names[1] = (feosm_reference){apart ? "g21" : "g2", "a:5"};
    c->setup = (feosm_setup){.mesh.where = "a:6",
                             .n_materials = 2,
                             .n_boundaries = 1,
                             .n_contacts = 1,
                             .materials = c->materials,
                             .boundaries = &c->exterior,
                             .contacts = &c->contact};
}

feosm_mesh *blocks_matching(feosm_shape shape, int n)
{
    maker *m = maker_create();
    maker_add(m, (maker_block){.shape = shape, .n = n, .group = 1});
    for (int e = 0; e < m->n_elements; e++)
        for (int a = 0; a < feosm_shapes[shape].n_nodes && m->elements[e].shape == shape; a++)
            if (m->xyz[m->elements[e].nodes[a]][0] > 0.501) m->elements[e].group = 2;
    for (int node = 0; node < m->n_nodes; node++)
        m->xyz[node][1] *= m->xyz[node][1];
    return maker_finish(m);
}

feosm_mesh *blocks_apart(const feosm_shape shapes[2], double jog, void (*first_bend)(double *),
                         void (*second_bend)(double *))
{
    maker *m = maker_create();
    maker_add(m, (maker_block){shapes[0], 2, 1, 0, jog, first_bend});
    maker_add(m, (maker_block){shapes[1], 3, 2, 1, jog, second_bend});
    return maker_finish(m);
}

feosm_mesh *blocks_of_order(feosm_mesh *mesh, int order)
{
    if (order == 1) return mesh;
    feosm_refinement raised;
    feosm_error err = {0};
    CHECK_OK(feosm_mesh_raise(mesh, &raised, &err), err);
    feosm_mesh_destroy(mesh);
    mesh = raised.mesh;
    raised.mesh = NULL;
    feosm_refinement_release(&raised);
    return mesh;
}

feosm_model *blocks_model(const feosm_mesh *mesh, const blocks_case *c)
{
    feosm_model *model = NULL;
    feosm_error err = {0};
    CHECK_OK(feosm_model_create(mesh, &c->setup, NULL, &model, &err), err);
    return model;
}
