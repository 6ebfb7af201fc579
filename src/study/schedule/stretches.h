/* The order of a plan's runs, and where it is cut into stretches.
 *
 * The runs of a stretch share a solver, and each starts from those before. A stretch takes nothing
 * from any other, so several can be solved side by side. The cuts do not depend on the thread
 * count, and so the results do not. */
#ifndef FEOSM_STUDY_SCHEDULE_STRETCHES_H
#define FEOSM_STUDY_SCHEDULE_STRETCHES_H

#include "case/plan.h"

typedef struct {
    int count;
    int *start; /* [count + 1] in the order of the runs */
} feosm_stretches;

/* The point and the run at a place in the order. A run's points come together, since each is a good
 * start for the next, unless that would mean meshing again. */
feosm_variant feosm_stretches_variant(const feosm_plan *plan, feosm_variant variant, int index);

/* `first` is the setup of the first run. The caller frees `start` whatever the status. */
feosm_status feosm_stretches_cut(const feosm_plan *plan, const feosm_setup *first,
                                 feosm_stretches *out, feosm_error *err);

#endif
