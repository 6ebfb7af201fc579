/* The flows through fixed boundaries and perfect contacts are read from the residual at their
 * nodes. A rough correction leaves a residual at the fine nodes beside those, which makes these
 * flows wrong to first order. Read with the coarse basis, to which it is orthogonal, they are right
 * to second. */
#ifndef FEOSM_ACCURACY_FLOWS_H
#define FEOSM_ACCURACY_FLOWS_H

#include "accuracy/transfer.h"
#include "fem/operator.h"

/* Mends the flows of a snapshot of `state`, which is a solution of the transfer's fine model.
 * Collective. */
feosm_status feosm_flows_read_coarsely(const feosm_transfer *transfer, feosm_operator *op,
                                       feosm_solution *state, const feosm_snapshot *snapshot,
                                       feosm_error *err);

#endif
