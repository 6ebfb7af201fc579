/* A case file, and the runs that it asks for. */
#ifndef FEOSM_CASE_PLAN_H
#define FEOSM_CASE_PLAN_H

#include "case/analysis.h"
#include "case/setup.h"

/* The TOML of a case, with any keys set since. */
typedef struct feosm_document feosm_document;

/* Checks the encoding and the syntax alone, so that a later feosm_document_set can complete it. */
feosm_status feosm_document_load(const char *path, feosm_document **out, feosm_error *err);
void feosm_document_destroy(feosm_document *document); /* accepts NULL */

/* As feosm_case_set and feosm_case_set_parameter. On failure the document is unchanged. */
feosm_status feosm_document_set(feosm_document *document, const char *key, const char *value,
                                feosm_error *err);
feosm_status feosm_document_set_parameter(feosm_document *document, const char *name, double value,
                                          feosm_error *err);

typedef struct {
    const char *title;            /* "" if none */
    const char *temperature_unit; /* "K" or "C" */
    int n_runs;                   /* at each point; at least 1 */
    const char **runs;            /* their names */
    int n_points;                 /* combinations in [sweep], its last key fastest; 1 without it */
    int n_swept;
    const char **swept; /* names of the parameters in [sweep] */
    bool mesh_varies;   /* [mesh] differs between runs or points */
    bool fields;        /* output.fields */

    /* The name is NULL without [rectification]. It is spelt as in [boundaries]. */
    feosm_reference rectification_boundary;
    int forward, reverse; /* positions in runs */

    feosm_analysis analysis;

    struct feosm_plan_storage *storage;
} feosm_plan;

/* Checks every key, and the values of every run. Borrows document, which must not change while the
 * plan lives. Warnings go to `options`. On failure *out is NULL. */
feosm_status feosm_plan_create(const feosm_document *document, const feosm_options *options,
                               feosm_plan **out, feosm_error *err);
void feosm_plan_destroy(feosm_plan *plan); /* accepts NULL */

/* The setup borrows plan. On failure *out is NULL. */
feosm_status feosm_plan_setup(const feosm_plan *plan, int point, int run, feosm_setup **out,
                              feosm_error *err);
/* The same for a variant. */
feosm_status feosm_plan_vary(const feosm_plan *plan, const feosm_variant *variant,
                             feosm_setup **out, feosm_error *err);

#endif
