/* An optimized Schwarz method on an operator: its subdomains, and what its sweeps keep between
 * them. A monolithic solve is the case of one subdomain. Under MPI calls that take `err` are
 * collective.
 */
#ifndef FEOSM_SCHWARZ_SCHWARZ_H
#define FEOSM_SCHWARZ_SCHWARZ_H

#include "schwarz/coarse/coarse.h"
#include "schwarz/transmission.h"

typedef struct {
    feosm_decomposition dd;
    feosm_solution
        solution; /* its levels are those of the iterate; the rest is as last collected */
    feosm_tuning tuning;
    int n_colours;
    int *chosen; /* workspace for a list of subdomains */
    bool has_coarse;
    feosm_coarse coarse;
    double *shares; /* by node, of its unknown's heat; found when first needed in a run or a step */
    double factor_seconds; /* only ever added to */
    int linear_sweeps;     /* likewise: those on linearised equations */
} feosm_schwarz;

/* Divides an operator from feosm_operator_begin into patches, for about n_systems solves. Borrows
 * the operator. Release it even after a failure. */
feosm_status feosm_schwarz_create(feosm_operator *op, int n_systems, const feosm_options *options,
                                  feosm_schwarz *schwarz, feosm_error *err);
void feosm_schwarz_release(feosm_schwarz *schwarz);

/* Follows feosm_operator_prepare. Evaluates the resistances that do not respond. */
feosm_status feosm_schwarz_prepare(feosm_schwarz *schwarz, bool new_run, feosm_error *err);

/* How the subdomains are to be solved in the sweeps that follow. */
typedef enum {
    FEOSM_PICARD_SWEEPS,
    FEOSM_PLAIN_SWEEPS,
    FEOSM_LINEAR_SWEEPS /* by a fixed linear map, as Anderson's and Krylov's methods want */
} feosm_sweep_kind;
void feosm_schwarz_choose_solves(feosm_schwarz *schwarz, feosm_sweep_kind kind);

/* The name of the subdomains' linear method, or "mixed". */
const char *feosm_schwarz_linear_name(const feosm_schwarz *schwarz);

#endif
