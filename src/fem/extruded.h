/* The integrals of quadratic quadrangles, hexahedra and prisms.
 *
 * Such a cell keeps its metric (fem/metric.h) at each point of the standard rule, times the point's
 * weight. Sums over its nodes are taken along its line and then over its base, which is several
 * times as fast as by pairs of nodes. Each lane is a cell. */
#ifndef FEOSM_FEM_EXTRUDED_H
#define FEOSM_FEM_EXTRUDED_H

#include "fem/kernel.h"
#include "fem/medium.h"

/* The basis at the rule's points, of which base and line have as many as they have nodes. */
typedef struct {
    feosm_shape shape;
    const feosm_extrusion *extrusion;
    double L[2][3][3];                                       /* value or slope, point, node */
    double B[3][FEOSM_MAX_SIDE_NODES][FEOSM_MAX_SIDE_NODES]; /* likewise, with two slopes */
    double weight[3][FEOSM_MAX_SIDE_NODES];
    double N[3][FEOSM_MAX_SIDE_NODES][FEOSM_MAX_NODES]; /* the cell's own, by the same points */
} feosm_extruded_rule;

void feosm_extruded_rule_make(feosm_shape shape, feosm_extruded_rule *rule);

/* How many numbers a cell keeps. */
static inline int feosm_extruded_size(feosm_shape shape)
{
    const feosm_shape_info *info = &feosm_shapes[shape];
    return info->n_nodes * info->dimension * (info->dimension + 1) / 2;
}

/* As feosm_element_weights, but with those numbers for the weights. */
void feosm_extruded_weights(const feosm_model *model, const feosm_index *cells, feosm_index count,
                            const feosm_medium *medium, double *metrics, double *shares);

/* Selects the pairs of nodes that have a bit in `pairs`, by feosm_pair_index. All bits set select
 * all. */
uint64_t feosm_extruded_select(const feosm_extruded_rule *rule, const uint64_t *pairs);

/* These three take the numbers of each lane's cell, and may read LANES more. */

/* Fills gain[a] with the sum of w_ab (T_b - T_a). */
void feosm_extruded_gains(const feosm_extruded_rule *rule, const double *const metrics[LANES],
                          const lanes *T, lanes *gain);
/* Fills sum[a] with the sum of the weights w_ab. */
void feosm_extruded_diagonal(const feosm_extruded_rule *rule, const double *const metrics[LANES],
                             lanes *sum);
/* Fills the weights w_ab of each cell in turn: at least those that are selected. */
void feosm_extruded_pairs(const feosm_extruded_rule *rule, const double *const metrics[LANES],
                          uint64_t selected, double *weights);

#endif
