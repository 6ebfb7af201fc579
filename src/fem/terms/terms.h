/* The loads of a run, each written as a sum of terms scale * time(t) * space(x) * response(T).
 *
 * Sources, reaction, fluxes, convection, radiation and heat capacity differ only in the law that is
 * separated. In a response, T is held within the range that laws may be evaluated in, and T1 is the
 * temperature itself. */
#ifndef FEOSM_FEM_TERMS_TERMS_H
#define FEOSM_FEM_TERMS_TERMS_H

#include "fem/quadrature/adaptive.h"
#include "fem/step.h"
#include "fem/terms/enthalpy.h"
#include "formula/separate.h"

typedef enum {
    FEOSM_SUPPLY,   /* heat gained, from a law that does not read T */
    FEOSM_EXCHANGE, /* heat gained, from one that does */
    FEOSM_STORAGE   /* heat capacity */
} feosm_load_kind;

typedef struct {
    feosm_load_kind kind;
    feosm_product factors;
    const feosm_law *given; /* to name it in messages */
    bool total;             /* in W, to be spread evenly */
    double factor;          /* scale and time together, for this step */

    /* Of a factor in space: over this step and the last if it moves; else, the first alone. The
     * third looks at a moving one at an instant. */
    feosm_quadrature *rules[3];
    feosm_enthalpy enthalpy; /* of storage with a response */
    bool warned;
} feosm_load_term;

/* A law as the case gives it, with the range that it must keep to. */
typedef struct {
    const feosm_law *law;
    feosm_range range;
    feosm_load_kind kind;
} feosm_load_input;

/* All that acts on one region, boundary or heater. */
typedef struct {
    feosm_support support;
    double measure;            /* of a region, set it before feosm_load_prepare */
    const feosm_law *capacity; /* of a region, whole */
    int n_inputs, n_terms;
    feosm_load_input inputs[6];
    size_t room;
    feosm_load_term *terms;
    unsigned kinds;  /* bit k: some term is of kind k */
    feosm_step step; /* that it was last prepared for */
} feosm_load;

typedef struct feosm_terms {
    int n_regions, count;
    feosm_load *loads; /* by region, then by boundary of the setup, then by heater */
    feosm_pool pool;
} feosm_terms;

/* Borrows model and setup. On failure *out is NULL. */
feosm_status feosm_terms_create(const feosm_model *model, const feosm_setup *setup,
                                feosm_terms **out, feosm_error *err);
void feosm_terms_destroy(feosm_terms *terms); /* accepts NULL */

/* The heat that warms a region from T = `from` to at->T, J/m3. It needs no preparation. */
double feosm_terms_enthalpy(const feosm_terms *terms, int region, const feosm_point *at,
                            double from);

/* Finds each term's factor and rules for a step. Cheap if it has them. */
feosm_status feosm_load_prepare(feosm_load *load, const feosm_step *step, feosm_error *err);

/* Whether a term's factor in space is integrated over the step's time too. */
bool feosm_term_moves(const feosm_load_term *term, const feosm_step *step);

/* A term's factor, or its derivative if `along` is not NULL. Otherwise as feosm_step_weigh. */
double feosm_term_factor(const feosm_load *load, const feosm_load_term *term, feosm_point *at,
                         const feosm_direction *along);

static const feosm_step FEOSM_INSTANT = {0};

/* What a law counts for in a step: rate[0] times its integral over this one, plus rate[1] times
 * that over the last. Stored heat enters by the same formula, so it gains just what the law
 * delivers. Gives the derivative if `along` is not NULL. Where the law is not finite, returns NaN
 * and moves at->t there. */
double feosm_step_weigh(const feosm_step *step, const feosm_law *law, feosm_point *at,
                        const feosm_direction *along);

#endif
