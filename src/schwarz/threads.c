#include "schwarz/threads.h"

#include "base/machine.h"

#include <omp.h>

static bool pays_side_by_side(const feosm_decomposition *dd, const int *chosen, int count,
                              bool threaded)
{
    double total = 0, largest = 0;
    for (int i = 0; i < count; i++) {
        double cells = dd->layout.n_cells[chosen[i]];
        total += cells;
        largest = fmax(largest, cells);
    }
    if (dd->layout.spread || 4 * total < FEOSM_PARALLEL_WORK) return false;
    if (threaded && largest > 2 * FEOSM_PARALLEL_WORK)
        return total >= 2 * omp_get_max_threads() * largest;
    return largest < 0.8 * total;
}

feosm_status feosm_subdomains_run(const feosm_decomposition *dd, const int *chosen, int count,
                                  feosm_task *task, bool threaded, feosm_error *err)
{
    if (!pays_side_by_side(dd, chosen, count, threaded)) {
        for (int i = 0; i < count && !err->status; i++)
            task(dd, &dd->subdomains[chosen[i]], err);
        return err->status;
    }
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < count; i++) {
        feosm_error own;
        feosm_error_clear(&own);
        if (task(dd, &dd->subdomains[chosen[i]], &own))
            feosm_error_set(err, own.status, "%s", own.message);
    }
    return err->status;
}
