#include "study/results/results.h"

#include "study/results/listing.h"

#include <math.h>
#include <string.h>

/* Each begins with what the caller sees. */
typedef struct {
    feosm_run run;
    feosm_result_table table;
    feosm_snapshot start; /* without regions if there is none */
    int slot;
    bool finished;
    size_t step_capacity, record_capacity;
} owned_run;

typedef struct {
    feosm_results results;
    feosm_result_table table;
    int n_converged;
    owned_run **slots; /* by point and then run; NULL until begun */
    char **names;      /* sorted */
    size_t n_names, name_capacity;
} owned_results;

static const char *keep_name(owned_results *own, const char *text, feosm_error *err)
{
    size_t low = 0;
    for (size_t high = own->n_names; low < high;) {
        size_t middle = (low + high) / 2;
        int order = strcmp(text, own->names[middle]);
        if (order == 0) return own->names[middle];
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    if (feosm_reserve(&own->names, &own->name_capacity, own->n_names + 1, sizeof(char *), err))
        return NULL;
    char *copy = feosm_string_copy(text, err);
    if (!copy) return NULL;
    memmove(own->names + low + 1, own->names + low, (own->n_names++ - low) * sizeof(char *));
    return own->names[low] = copy;
}

const char *feosm_results_name(feosm_results *results, const char *text, feosm_error *err)
{
    const char *name = NULL;
#pragma omp critical(feosm_results)
    name = keep_name((owned_results *)results, text, err);
    return name;
}

int feosm_results_count(const feosm_results *results)
{
    int count = 0;
#pragma omp critical(feosm_results)
    count = results->n_runs;
    return count;
}

feosm_status feosm_results_create(const feosm_plan *plan, feosm_results **out, feosm_error *err)
{
    owned_results *own = FEOSM_NEW(owned_results, 1, err);
    feosm_results *results = *out = (feosm_results *)own;
    if (!own) return err->status;
    results->n_planned = plan->n_points * plan->n_runs;
    own->slots = FEOSM_NEW(owned_run *, results->n_planned, err);
    results->runs = FEOSM_NEW(feosm_run *, results->n_planned, err);
    results->rectifications = FEOSM_NEW(feosm_rectification, plan->n_points, err);
    results->swept = FEOSM_NEW(const char *, plan->n_swept, err);
    results->title = feosm_results_name(results, plan->title, err);
    results->temperature_unit = feosm_results_name(results, plan->temperature_unit, err);
    if (plan->rectification_boundary.name)
        results->rectification_boundary =
            feosm_results_name(results, plan->rectification_boundary.name, err);
    for (; results->n_swept < plan->n_swept && !err->status; results->n_swept++)
        results->swept[results->n_swept] =
            feosm_results_name(results, plan->swept[results->n_swept], err);
    feosm_result_put(&own->table, FEOSM_ROOT, "rectification", FEOSM_LIST, 0, err);
    if (err->status) {
        feosm_results_destroy(results);
        *out = NULL;
    }
    return err->status;
}

feosm_result_table *feosm_run_table(feosm_run *run)
{
    return &((owned_run *)run)->table;
}

const feosm_result_table *feosm_run_table_of(const feosm_run *run)
{
    return &((const owned_run *)run)->table;
}

feosm_result_table *feosm_results_table(feosm_results *results)
{
    return &((owned_results *)results)->table;
}

const feosm_result_table *feosm_results_table_of(const feosm_results *results)
{
    return &((const owned_results *)results)->table;
}

static void release_snapshot(feosm_snapshot *step)
{
    feosm_free(step->regions);
    feosm_free(step->boundaries);
    feosm_free(step->contacts);
    feosm_free(step->probes);
    *step = (feosm_snapshot){0};
}

void feosm_run_restart(feosm_run *run)
{
    for (int i = 0; i < run->n_steps; i++)
        release_snapshot(&run->steps[i]);
    release_snapshot(&((owned_run *)run)->start);
    feosm_free(run->failure);
    feosm_result_table_release(feosm_run_table(run));
    run->n_steps = run->n_records = run->sweeps = run->factorizations = 0;
    run->failure = NULL;
    run->last = NULL;
    run->converged = false;
}

void feosm_run_swap(feosm_run *run, feosm_run *like)
{
    owned_run *own = (owned_run *)run, *other = (owned_run *)like, before = *own;
    *own = *other;
    *other = before;
    own->slot = before.slot;
}

void feosm_run_destroy(feosm_run *run)
{
    if (!run) return;
    feosm_run_restart(run);
    feosm_free(run->steps);
    feosm_free(run->records);
    feosm_free(run->parameters);
    feosm_free(run->field);
    feosm_free(run);
}

feosm_run *feosm_results_run(feosm_results *results, const feosm_plan *plan, int point,
                             int position)
{
    owned_run *own = ((owned_results *)results)->slots[point * plan->n_runs + position];
    return own && own->finished ? &own->run : NULL;
}

feosm_run *feosm_run_create_like(const feosm_run *run, feosm_error *err)
{
    feosm_run *like = (feosm_run *)FEOSM_NEW(owned_run, 1, err);
    if (!like) return NULL;
    *like = (feosm_run){
        .name = run->name,
        .point = run->point,
        .n_parameters = run->n_parameters,
        .parameters = feosm_duplicate(run->parameters, run->n_parameters, sizeof(feosm_value), err),
        .axisymmetric = run->axisymmetric,
        .transient = run->transient};
    if (like->parameters) return like;
    feosm_run_destroy(like);
    return NULL;
}

void feosm_results_destroy(feosm_results *results)
{
    owned_results *own = (owned_results *)results;
    if (!own) return;
    for (int i = 0; own->slots && i < results->n_planned; i++)
        feosm_run_destroy((feosm_run *)own->slots[i]);
    feosm_result_table_release(&own->table);
    for (size_t i = 0; i < own->n_names; i++)
        feosm_free(own->names[i]);
    feosm_free(own->names);
    feosm_free(own->slots);
    feosm_free(results->swept);
    feosm_free(results->rectifications);
    feosm_free(results->runs);
    feosm_free(own);
}

feosm_run *feosm_results_begin_run(feosm_results *results, const feosm_plan *plan, int point,
                                   int position, const feosm_setup *setup, feosm_error *err)
{
    int slot = point * plan->n_runs + position;
    owned_run *own = ((owned_results *)results)->slots[slot] = FEOSM_NEW(owned_run, 1, err);
    if (!own) return NULL;
    own->slot = slot;
    feosm_run *run = &own->run;
    run->name = feosm_results_name(results, plan->runs[position], err);
    run->point = point;
    run->transient = setup->time.transient;
    run->axisymmetric = setup->mesh.axisymmetric;
    run->parameters = FEOSM_NEW(feosm_value, setup->n_parameters, err);
    for (; run->n_parameters < setup->n_parameters && !err->status; run->n_parameters++) {
        const feosm_value *given = &setup->parameters[run->n_parameters];
        run->parameters[run->n_parameters] =
            (feosm_value){feosm_results_name(results, given->name, err), given->value};
    }
    return err->status ? NULL : run;
}

feosm_snapshot *feosm_run_add_step(feosm_run *run, feosm_snapshot shape, feosm_error *err)
{
    if (feosm_reserve(&run->steps, &((owned_run *)run)->step_capacity, run->n_steps + 1U,
                      sizeof shape, err))
        return NULL;
    shape.regions = feosm_allocate(shape.n_regions, sizeof *shape.regions + sizeof(double), err);
    for (int r = 0; shape.regions && r < shape.n_regions; r++)
        feosm_snapshot_liquid_fractions(&shape)[r] = NAN;
    shape.boundaries = FEOSM_NEW(feosm_boundary_result, shape.n_boundaries, err);
    shape.contacts = FEOSM_NEW(feosm_contact_result, shape.n_contacts, err);
    shape.probes = FEOSM_NEW(feosm_value, shape.n_probes, err);
    feosm_snapshot *step = &run->steps[run->n_steps++];
    *step = shape;
    run->last = step;
    return err->status ? NULL : step;
}

void feosm_run_keep_start(feosm_run *run)
{
    ((owned_run *)run)->start = run->steps[--run->n_steps];
    run->last = NULL;
}

const feosm_snapshot *feosm_run_start(const feosm_run *run)
{
    const feosm_snapshot *start = &((const owned_run *)run)->start;
    return start->regions ? start : NULL;
}

feosm_status feosm_run_add_record(feosm_run *run, feosm_sweep_record record, feosm_error *err)
{
    if (!feosm_reserve(&run->records, &((owned_run *)run)->record_capacity, run->n_records + 1U,
                       sizeof record, err))
        run->records[run->n_records++] = record;
    return err->status;
}

static double flow_error(const feosm_run *run, int boundary)
{
    const feosm_result_table *table = feosm_run_table_of(run);
    int entry = feosm_result_child(table, FEOSM_ROOT, "boundaries");
    entry = feosm_result_child(table, entry, run->last->boundaries[boundary].name);
    return feosm_result_error(table, feosm_result_child(table, entry, "heat_flow"));
}

static void compare_runs(feosm_results *results, const owned_run *forward, const owned_run *reverse,
                         int boundary, feosm_error *err)
{
    if (!forward || !reverse || !forward->finished || !reverse->finished) return;
    feosm_rectification pair = {&forward->run, &reverse->run,
                                forward->run.last->boundaries[boundary].heat_flow,
                                reverse->run.last->boundaries[boundary].heat_flow, NAN};
    const double errors[] = {flow_error(pair.forward, boundary),
                             flow_error(pair.reverse, boundary)};
    /* A run that only missed its tolerance has errors, and its flow is good to within them. */
    if ((pair.forward->converged || errors[0] >= 0) && (pair.reverse->converged || errors[1] >= 0))
        pair.ratio = fabs(pair.forward_flow) / fabs(pair.reverse_flow);
    feosm_result_table *table = feosm_results_table(results);
    int list = feosm_result_child(table, FEOSM_ROOT, "rectification");
    int item = feosm_result_item(table, list, results->n_rectifications, FEOSM_BRANCH, 0, err);
    feosm_rectification_list(&pair, results->rectification_boundary, errors, table, item, err);
    results->rectifications[results->n_rectifications++] = pair;
}

feosm_status feosm_results_finish_run(feosm_results *results, const feosm_plan *plan,
                                      feosm_run *run, int boundary, feosm_error *err)
{
    owned_results *all = (owned_results *)results;
    owned_run *own = (owned_run *)run;
    own->finished = true;
    int at = 0;
#pragma omp critical(feosm_results)
    at = results->n_runs++;
    for (; at > 0 && ((owned_run *)results->runs[at - 1])->slot > own->slot; at--)
        results->runs[at] = results->runs[at - 1];
    results->runs[at] = run;
    all->n_converged += run->converged;
    results->converged = all->n_converged == results->n_planned;

    feosm_error listing = {0}; /* a run that an error cut short is listed too */
    feosm_run_list(run, &own->table, &listing);
    feosm_effort_list(run, &own->table, &listing);
    int position = own->slot % plan->n_runs;
    owned_run **siblings = all->slots + (own->slot - position);
    if (results->rectification_boundary && (position == plan->forward || position == plan->reverse))
        compare_runs(results, siblings[plan->forward], siblings[plan->reverse], boundary, &listing);
    if (!err->status) *err = listing;
    return err->status;
}
