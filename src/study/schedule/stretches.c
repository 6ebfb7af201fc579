#include "study/schedule/stretches.h"

#include "mesh/mesh.h"
#include "time/stepper.h"

/* Work is counted in steady solves that start from the one before. Beginning a stretch costs about
 * two more. The first cut is made at this much work, and the count of stretches doubles each time
 * that the work has grown fourfold, so their beginnings take an ever smaller share. */
static const double LEAST_WORK = 16;
/* Refining to a tolerance, an impedance and a unit cell each take at least this much. */
static const double ANALYSIS_WORK = 8;

feosm_variant feosm_stretches_variant(const feosm_plan *plan, feosm_variant variant, int index)
{
    variant.point = plan->mesh_varies ? index / plan->n_runs : index % plan->n_points;
    variant.run = plan->mesh_varies ? index % plan->n_runs : index / plan->n_points;
    return variant;
}

/* A run may write over the field that the runs start from, so that is read once. A script that does
 * more than can be seen may disturb a copy of itself. An image keeps all threads busy. */
static bool must_stay_whole(const feosm_setup *first, feosm_error *err)
{
    return first->time.initial_file || first->image.given ||
           !feosm_mesh_is_self_contained(first->mesh.path, err);
}

static void cut_between_meshes(const feosm_plan *plan, feosm_stretches *out, feosm_error *err)
{
    feosm_setup *before = NULL;
    for (int index = 0; index < plan->n_points * plan->n_runs && !err->status; index++) {
        const feosm_variant at = feosm_stretches_variant(plan, (feosm_variant){0}, index);
        feosm_setup *setup = NULL;
        if (!feosm_plan_vary(plan, &at, &setup, err) && before &&
            !feosm_setup_same_mesh(before, setup))
            out->start[out->count++] = index;
        feosm_setup_destroy(before);
        before = setup;
    }
    feosm_setup_destroy(before);
}

static double work_of(const feosm_setup *setup)
{
    bool analyses =
        setup->accuracy.tolerance > 0 || setup->impedance.n_heated || setup->homogenization.where;
    return (setup->time.transient ? feosm_stepper_likely_steps(&setup->time) : 1) *
           (analyses ? ANALYSIS_WORK : 1);
}

static void cut_evenly(int n_runs, double work, feosm_stretches *out)
{
    int count = 1;
    for (; work >= LEAST_WORK && count < n_runs; work /= 4)
        count = 2 * count < n_runs ? 2 * count : n_runs;
    for (; out->count < count; out->count++)
        out->start[out->count] = (int)((int64_t)n_runs * out->count / count);
}

feosm_status feosm_stretches_cut(const feosm_plan *plan, const feosm_setup *first,
                                 feosm_stretches *out, feosm_error *err)
{
    const int n_runs = plan->n_points * plan->n_runs;
    *out = (feosm_stretches){1, FEOSM_NEW(int, n_runs + 1, err)};
    if (!out->start) return err->status;
    if (n_runs > 1 && !must_stay_whole(first, err)) {
        if (plan->mesh_varies)
            cut_between_meshes(plan, out, err);
        else
            cut_evenly(n_runs, n_runs * work_of(first), out);
    }
    out->start[out->count] = n_runs;
    return err->status;
}
