/* What is known of a mesh, and the three ways to write it down. */
#ifndef FEOSM_API_DESCRIBE_DESCRIPTION_H
#define FEOSM_API_DESCRIBE_DESCRIPTION_H

#include "mesh/check/survey.h"
#include "output/escape.h"

#include <string.h>

typedef struct {
    const feosm_mesh *mesh;
    const feosm_options *options;
    feosm_survey survey;
    feosm_text text; /* what has been written */
    feosm_error *err;
} feosm_description;

#define FEOSM_ADD(d, ...) feosm_text_add(&(d)->text, (d)->err, __VA_ARGS__)

void feosm_describe_as_text(feosm_description *d);
void feosm_describe_as_json(feosm_description *d);
/* A case that solves as it stands, with example values for the user to replace. */
void feosm_describe_as_case(feosm_description *d);
void feosm_describe_as_cad_case(feosm_description *d);

/* The smallest group that holds a cell, or -1. */
static inline int feosm_described_region(const feosm_description *d, feosm_index cell)
{
    return d->survey.smallest[d->mesh->cells.label[cell]];
}

/* The smallest group that holds a face, or -1. */
static inline int feosm_described_face_group(const feosm_description *d,
                                             const feosm_outer_face *face)
{
    return face->label < 0 ? -1 : d->survey.smallest[face->label];
}

static inline bool feosm_described_has_namesake(const feosm_description *d, int g)
{
    const feosm_group *groups = d->mesh->groups;
    for (int other = 0; other < d->mesh->n_groups; other++)
        if (other != g && groups[other].dimension == groups[g].dimension &&
            !strcmp(groups[other].name, groups[g].name))
            return true;
    return false;
}

static inline const char *feosm_described_role(const feosm_description *d, int g)
{
    const feosm_group *group = &d->mesh->groups[g];
    if (group->n_elements == 0) return "empty";
    if (group->dimension == d->mesh->dimension) return "region";
    if (d->survey.n_inner[g]) return d->survey.n_outer[g] ? "boundary and interface" : "interface";
    return d->survey.n_outer[g] ? "boundary" : "unused";
}

#endif
