/* A case file, bound to its mesh as far as its physics. */
#ifndef FEOSM_TESTS_BOUND_CASE_H
#define FEOSM_TESTS_BOUND_CASE_H

#include "check.h"

#include "case/plan.h"
#include "fem/physics.h"

typedef struct {
    feosm_document *document;
    feosm_plan *plan;
    feosm_setup *setup;
    feosm_mesh *mesh;
    feosm_model *model;
    feosm_physics *physics;
} bound_case;

static inline bound_case bound_case_load(const char *toml, const char *mesh, int order)
{
    bound_case c = {0};
    feosm_error err = {0};
    const feosm_mesh_source source = {.path = mesh, .scale = 1, .order = order};
    CHECK_OK(feosm_document_load(toml, &c.document, &err), err);
    CHECK_OK(feosm_plan_create(c.document, NULL, &c.plan, &err), err);
    CHECK_OK(feosm_plan_setup(c.plan, 0, 0, &c.setup, &err), err);
    CHECK_OK(feosm_mesh_load(&source, NULL, &c.mesh, &err), err);
    CHECK_OK(feosm_model_create(c.mesh, c.setup, NULL, &c.model, &err), err);
    CHECK_OK(feosm_physics_create(c.model, c.setup, &c.physics, &err), err);
    return c;
}

static inline void bound_case_release(bound_case *c)
{
    feosm_physics_destroy(c->physics);
    feosm_model_destroy(c->model);
    feosm_mesh_destroy(c->mesh);
    feosm_setup_destroy(c->setup);
    feosm_plan_destroy(c->plan);
    feosm_document_destroy(c->document);
}

#endif
