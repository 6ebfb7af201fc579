/* A solved run, and a small change of one of its parameters. */
#ifndef FEOSM_STUDY_SENSITIVITY_NUDGE_H
#define FEOSM_STUDY_SENSITIVITY_NUDGE_H

#include "case/plan.h"
#include "study/workspace.h"

typedef struct {
    const feosm_plan *plan;
    feosm_variant variant;
    feosm_workspace *workspace; /* holds the run's solution, or its time steps */
    feosm_results *results;     /* keep the names in the runs */
    const feosm_run *run;
    /* It is a trial of a search. Then a run that sets a parameter itself does not depend on it. */
    bool trial;
} feosm_solved;

typedef struct {
    const feosm_varied *varied;
    feosm_given from; /* the parameter, as it is in the solved run */
    double step;
    /* Of each node of the mesh, and then of each end of its marks; NULL if the mesh stays put. */
    double *velocity;
} feosm_nudge;

/* The setup with `offset` added to the parameter. On failure *out is NULL. */
static inline feosm_status feosm_nudge_setup(const feosm_solved *solved, const feosm_nudge *nudge,
                                             double offset, feosm_setup **out, feosm_error *err)
{
    feosm_given given = nudge->from;
    given.value += offset;
    feosm_variant variant = feosm_variant_with(solved->variant, given);
    return feosm_plan_vary(solved->plan, &variant, out, err);
}

#endif
