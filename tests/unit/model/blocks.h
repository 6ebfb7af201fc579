/* Models of two blocks, "g1" and "g2", with a contact between them. */
#ifndef FEOSM_TESTS_BLOCKS_H
#define FEOSM_TESTS_BLOCKS_H

#include "mesh/maker.h"
#include "model/model.h"

/* A setup without values, which a model does not read. It must stay where it was filled. */
typedef struct {
    feosm_setup setup;
    feosm_material materials[2];
    feosm_boundary exterior;
    feosm_contact contact;
} blocks_case;

/* The contact couples the faces "g12" and "g21" if `apart`, and else is all that the blocks share.
 * The one boundary is "exterior". */
void blocks_case_fill(blocks_case *c, bool apart);

/* One unit block with n divisions, n even, whose half beyond x = 1/2 is "g2". */
feosm_mesh *blocks_matching(feosm_shape shape, int n);
/* Two unit blocks that meet at x = 1, with 2 and 3 divisions. Each is moved by its `bend`. */
feosm_mesh *blocks_apart(const feosm_shape shapes[2], double jog, void (*first_bend)(double *),
                         void (*second_bend)(double *));
/* Frees a linear mesh and returns the quadratic one, if `order` is 2. */
feosm_mesh *blocks_of_order(feosm_mesh *mesh, int order);

feosm_model *blocks_model(const feosm_mesh *mesh, const blocks_case *c);

#endif
