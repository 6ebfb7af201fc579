/* Turns the differences between runs into a bound on the error of each result. */
#ifndef FEOSM_STUDY_ACCURACY_BOUNDS_H
#define FEOSM_STUDY_ACCURACY_BOUNDS_H

#include "accuracy/evidence.h"
#include "time/steps.h"

/* Two runs that differ in their steps alone. */
typedef struct {
    const feosm_run *one, *other; /* NULL if there are none */
    double *gains; /* by moment: the change between them, over the error that it tells */
} feosm_restepping;

/* A run, and the same problem solved in other ways. */
typedef struct {
    const feosm_run *run;
    const feosm_run *plain,
        *richer;                   /* differ in their meshes alone; a steady run is its own plain */
    feosm_restepping restepped[2]; /* their errors add up to that of the run's steps */
    const double *least_steps;     /* by entry: a floor under that error */
    const feosm_steps *steps;      /* of the run */
    const feosm_model *model;      /* likewise */
    int n_moments;
    const feosm_evidence *moments; /* at each of the run's reports, at its end, and for its peaks */
} feosm_reruns;

typedef struct {
    double error;          /* NaN for an entry that is no quantity; infinite if it diverges */
    feosm_reading reading; /* all zero unless it is read at a point */
    bool sudden;           /* it is a peak that a jump of temperature makes */
    bool exempt;           /* it is a peak that a tolerance passes over */
    int moment;            /* whose evidence bears on it */
} feosm_bound;

/* A share is an error over the scale of its kind, such as the largest flow or the range of
 * temperature. Results that diverge or are exempt have none. */
typedef struct {
    int count;
    feosm_bound *of; /* by entry of the run's table */
    double range;    /* of temperature */
    double worst;    /* share of all results */
    int worst_entry;

    double cells, steps, shape; /* the worst shares that come of each */
    /* Those of the cells again, less what is local to a reading: of results that follow the field's
     * energy, of temperatures, and of results that come from other fields. */
    double flows, temperatures, others;
} feosm_bounds;

/* The caller frees bounds->of. */
feosm_status feosm_bounds_find(const feosm_reruns *reruns, feosm_bounds *bounds, feosm_error *err);

#endif
