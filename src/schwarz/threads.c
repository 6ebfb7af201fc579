#include "schwarz/threads.h"

#include "base/machine.h"

#include <omp.h>

static bool may_run_beside(const feosm_subdomain *subdomain)
{
    return subdomain->factor.method != FEOSM_MULTIGRID;
}

static bool pays_side_by_side(const feosm_decomposition *dd, const int *chosen, int count,
                              bool threaded)
{
    double total = 0, largest = 0;
    for (int i = 0; i < count; i++) {
        if (!may_run_beside(&dd->subdomains[chosen[i]])) continue;
        double cells = dd->layout.n_cells[chosen[i]];
        total += cells;
        largest = fmax(largest, cells);
    }
    if (dd->layout.spread || 4 * total < FEOSM_PARALLEL_WORK) return false;
    if (threaded && largest > 2 * FEOSM_PARALLEL_WORK)
        return total >= 2 * omp_get_max_threads() * largest;
    return largest < 0.8 * total;
}

feosm_status feosm_subdomains_run(const feosm_decomposition *dd, int *chosen, int count,
                                  feosm_task *task, bool threaded, feosm_error *err)
{
    int n_beside = 0;
    if (pays_side_by_side(dd, chosen, count, threaded))
        for (int i = 0; i < count; i++) {
            int s = chosen[i];
            if (!may_run_beside(&dd->subdomains[s])) continue;
            chosen[i] = chosen[n_beside];
            chosen[n_beside++] = s;
        }
    if (n_beside) {
#pragma omp parallel for schedule(dynamic)
        for (int i = 0; i < n_beside; i++) {
            feosm_error own;
            feosm_error_clear(&own);
            if (task(dd, &dd->subdomains[chosen[i]], &own))
                feosm_error_set(err, own.status, "%s", own.message);
        }
    }
    for (int i = n_beside; i < count && !err->status; i++)
        task(dd, &dd->subdomains[chosen[i]], err);
    return err->status;
}
