/* The copies that subdomains hold of the unknowns on their interfaces. */
#ifndef FEOSM_SCHWARZ_INTERFACE_COPIES_H
#define FEOSM_SCHWARZ_INTERFACE_COPIES_H

#include "fem/physics.h"

typedef struct {
    feosm_index dof, subdomain;
    feosm_index cell, corner; /* the subdomain's best conductor there */
    double kappa;             /* its typical conductivity */
} feosm_copy;

typedef struct {
    const feosm_model *model;
    const feosm_index *subdomain; /* by cell */
    uint8_t *shared;              /* by node: a free unknown there has several copies; or NULL */
    size_t count;
    feosm_copy *copies; /* by unknown; of each, the best conductor first */
} feosm_copies;

/* Lists those of the unknowns that are shared, or lie on a contact of matching meshes. */
feosm_status feosm_copies_list(const feosm_physics *physics, const feosm_index *subdomain,
                               int n_subdomains, feosm_copies *copies, feosm_error *err);
void feosm_copies_release(feosm_copies *copies);

/* The best copy of a listed unknown, at this corner. */
const feosm_copy *feosm_copies_best(const feosm_copies *copies, feosm_index corner);

/* Makes one side of a link, which has one term a side, lean on a copy. */
void feosm_copies_attach(const feosm_copies *copies, const feosm_copy *copy, feosm_links *links,
                         size_t link, int side);

#endif
