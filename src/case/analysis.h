/* What a case asks about its results: [derived], [sensitivity], [fit] and [optimize].
 *
 * A parameter is known by its position in [parameters], and a run by its position in [runs]. Each
 * `label` is a place and a key, such as "wall.toml:14: derived.R", and begins a message. */
#ifndef FEOSM_CASE_ANALYSIS_H
#define FEOSM_CASE_ANALYSIS_H

#include "case/limits.h"
#include "formula/law.h"

/* A number that takes the place of a parameter's definition. */
typedef struct {
    int parameter;
    double value;
    bool firm; /* it also overrides [sweep] and [runs] */
} feosm_given;

/* One run of a plan, with some parameters given. Of two for one parameter, the later counts. */
typedef struct {
    int point, run;
    int n_given;
    feosm_given given[2 * FEOSM_MAX_SOUGHT + 2];
} feosm_variant;

enum { FEOSM_OWN_RUN = -1, FEOSM_NO_PARAMETER = -1 };

/* A number that a formula reads from a run. */
typedef struct {
    int run;          /* or FEOSM_OWN_RUN: the one that the formula is evaluated for */
    int parameter;    /* or FEOSM_NO_PARAMETER, for a result */
    const char *path; /* of the result; else the parameter's name */
    const char *label;
    bool timed; /* it has a value at any time: in each step, or along an impedance */
} feosm_input;

/* Derived results and rectification.ratio are spelt out in it, so it reads neither. */
typedef struct {
    const char *text, *label;
    const feosm_law *law; /* its parameters are the inputs */
    int n_inputs;
    feosm_input *inputs;
    bool by_run; /* its value depends on which run is its own */
} feosm_result_formula;

typedef struct {
    const char *name;
    feosm_result_formula formula;
} feosm_derived;

typedef struct {
    const char *name, *label;
    int parameter;
    double low, high, start; /* only of one that is sought */
} feosm_varied;

typedef struct {
    double argument, value;
    int line; /* 0 if there is none */
} feosm_datum;

enum { FEOSM_OF_NOTHING = -1, FEOSM_OF_TIME = -2 };

/* One table of [[fit.data]], in the case's units. */
typedef struct {
    feosm_result_formula formula;
    const char *label, *origin; /* origin is the file that has the data */
    const char *unit;           /* "K" for any temperature, "W", ...; "" if it is not known */
    feosm_variant variant;      /* its run, with the parameters of `at` */
    int of;                     /* what the arguments are: a parameter, or one of the above */
    const char *of_name;        /* "t", the parameter's name, or "" */
    double time;                /* at which a transient is read if not OF_TIME; NaN for its end */
    double sigma;               /* 0 if it is to come from the residuals */
    int count;
    feosm_datum *data;
} feosm_measurement;

typedef struct {
    feosm_result_formula excess; /* by how much it is broken; its text is the whole condition */
    bool equality;
} feosm_constraint;

typedef struct {
    int n_derived, n_sensitive;
    feosm_derived *derived;
    feosm_varied *sensitive;

    /* The parameters of [fit] or of [optimize]; a case has at most one of the two. */
    const char *label;
    int n_sought, max_evaluations;
    feosm_varied *sought;

    int n_measurements; /* 0 without [fit] */
    feosm_measurement *measurements;

    feosm_result_formula objective; /* its law is NULL without [optimize] */
    bool maximize;
    int n_constraints;
    feosm_constraint *constraints;
} feosm_analysis;

static inline feosm_variant feosm_variant_with(feosm_variant variant, feosm_given given)
{
    variant.given[variant.n_given++] = given;
    return variant;
}

#endif
