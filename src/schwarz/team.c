/* Shares work on subdomains among threads. */
#include "schwarz/state.h"

#include "base/machine.h"

#include <omp.h>

static bool may_run_beside(const feosm_subdomain *subdomain)
{
    return subdomain->method == FEOSM_CHOLESKY;
}

static bool pays_side_by_side(const feosm_solver *solver, int count, bool threaded)
{
    double total = 0, largest = 0;
    for (int i = 0; i < count; i++) {
        if (!may_run_beside(&solver->subdomains[solver->chosen[i]])) continue;
        double cells = solver->layout.n_cells[solver->chosen[i]];
        total += cells;
        largest = fmax(largest, cells);
    }
    if (solver->setting.ranks || 4 * total < FEOSM_PARALLEL_WORK) return false;
    if (threaded && largest > 2 * FEOSM_PARALLEL_WORK)
        return total >= 2 * omp_get_max_threads() * largest;
    return largest < 0.8 * total;
}

feosm_status feosm_solver_run(feosm_solver *solver, int count, feosm_task *task, void *context,
                              bool threaded, feosm_error *err)
{
    int *chosen = solver->chosen, n_beside = 0;
    if (pays_side_by_side(solver, count, threaded))
        for (int i = 0; i < count; i++) {
            int s = chosen[i];
            if (!may_run_beside(&solver->subdomains[s])) continue;
            chosen[i] = chosen[n_beside];
            chosen[n_beside++] = s;
        }
    if (n_beside) {
#pragma omp parallel for schedule(dynamic)
        for (int i = 0; i < n_beside; i++) {
            feosm_error own;
            feosm_error_clear(&own);
            if (task(solver, &solver->subdomains[chosen[i]], context, &own))
                feosm_error_set(err, own.status, "%s", own.message);
        }
    }
    for (int i = n_beside; i < count && !err->status; i++)
        task(solver, &solver->subdomains[chosen[i]], context, err);
    return err->status;
}
