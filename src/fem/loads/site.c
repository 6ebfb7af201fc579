#include "fem/loads/site.h"

#include "base/machine.h"

#include <string.h>

/* Threads integrate this many elements at a time; one then adds them up, in a fixed order. */
enum { BATCH = 2048 };

void feosm_weights_release(feosm_weights *weights)
{
    feosm_free(weights->sums);
    feosm_mass_release(&weights->mass);
    weights->sums = NULL;
}

static void release_site(feosm_site *site)
{
    for (int k = 0; site->weights && site->rise_before && k < site->n_terms; k++) {
        feosm_weights_release(&site->weights[k]);
        feosm_free(site->rise_before[k]);
    }
    feosm_mass_release(&site->mass);
    feosm_element_runs_release(&site->elements);
    feosm_free(site->weights);
    feosm_free(site->rise_before);
    feosm_free(site->supply);
    feosm_free(site->T_old);
    feosm_free(site->values);
    feosm_free(site->sum);
}

/* The physics may be gone by now. */
static void destroy_sites(struct feosm_part_loads *loads)
{
    for (int s = 0; s < loads->count; s++)
        release_site(&loads->sites[s]);
    feosm_free(loads);
}

feosm_status feosm_sites_create(feosm_part *part, const feosm_physics *physics, feosm_error *err)
{
    if (part->loads) destroy_sites(part->loads);
    int count = part->n_regions + part->n_boundaries;
    part->loads = feosm_allocate(1, sizeof *part->loads + count * sizeof(feosm_site), err);
    part->destroy_loads = destroy_sites;
    for (int s = 0; s < count && !err->status; s++) {
        bool region = s < part->n_regions;
        const feosm_nodal_weights *nodal =
            region ? &part->regions[s] : &part->boundaries[s - part->n_regions];
        feosm_load *load =
            &physics->terms->loads[nodal->owner + (region ? 0 : physics->terms->n_regions)];
        if (region) load->measure = physics->properties[nodal->owner].measure;
        part->loads->sites[part->loads->count++] = (feosm_site){
            .part = part,
            .nodal = nodal,
            .load = load,
            .n_terms = load->n_terms,
            .weights = FEOSM_NEW(feosm_weights, load->n_terms, err),
            .rise_before = FEOSM_NEW(double *, load->n_terms, err),
            .supply =
                load->kinds & 1U << FEOSM_SUPPLY ? FEOSM_NEW(double, nodal->count, err) : NULL};
    }
    if (!err->status) part->loads->terms = physics->terms;
    return err->status;
}

/* One sum of integrals over the site's elements. */
typedef struct {
    const feosm_load_term *term; /* NULL for a factor of 1 */
    int rule;
    double rate;
    const feosm_direction *along;
} integral;

static void integrate_element(const feosm_site *site, const integral *what, feosm_index element,
                              feosm_moments *moments)
{
    const feosm_support *support = &site->load->support;
    if (what->term) {
        bool lumped = what->term->kind != FEOSM_SUPPLY && support->model->mesh->order == 1;
        feosm_quadrature_integrate(what->term->rules[what->rule], element, lumped, moments);
        return;
    }
    for (int which = 0; which < feosm_support_cubes(support, element); which++) {
        feosm_cube cube;
        feosm_support_cube(support, element, which, &cube);
        feosm_subcell_integrate(&FEOSM_WHOLE_CUBE, &cube, moments);
    }
}

/* Room for the integrals of a batch of elements. */
typedef struct {
    double *vectors;
    feosm_moments *moments;
} workspace;

/* Adds those of `count` elements of a run, from `first` on. */
static void integrate_batch(const feosm_site *site, feosm_physics *physics, const integral *what,
                            const feosm_weights *weights, int r, feosm_index first, int count,
                            const workspace *room)
{
    const feosm_element_run *run = &site->elements.runs[r];
    const int n = run->n_nodes, size = feosm_mass_size(&weights->mass, run);
    double *kept = weights->mass.kept ? weights->mass.kept[r] + (size_t)first * size : NULL;
    memset(room->vectors, 0, (size_t)count * n * sizeof *room->vectors);
#pragma omp parallel for schedule(dynamic, 16) if (count > 64)
    for (int e = 0; e < count; e++) {
        double matrix[FEOSM_MAX_PAIRS + FEOSM_MAX_NODES];
        if (kept) memset(matrix, 0, (size_t)size * sizeof *matrix);
        room->moments[e] = (feosm_moments){.along = what->along,
                                           .vector = weights->sums ? room->vectors + e * n : NULL,
                                           .matrix = kept ? matrix : NULL};
        integrate_element(site, what, site->nodal->elements[run->first + first + e],
                          &room->moments[e]);
        for (int k = 0; kept && k < size; k++)
            kept[e * size + k] += what->rate * matrix[k];
    }
    for (int e = 0; e < count; e++)
        if (isnan(room->moments[e].peak))
            feosm_site_refuse(site, physics, what->term, room->moments[e].peak_at);
    for (int i = 0; weights->sums && i < count * n; i++)
        weights->sums[run->members[(size_t)first * n + i]] += what->rate * room->vectors[i];
}

static void measure_points(const feosm_site *site, const feosm_element_run *run, double *kept)
{
#pragma omp parallel for if (run->count > 256)
    for (feosm_index e = 0; e < run->count; e++) {
        feosm_cube cube;
        feosm_points at;
        double measures[FEOSM_BATCH];
        feosm_support_cube(&site->load->support, site->nodal->elements[run->first + e], 0, &cube);
        feosm_whole_place(run->rule, &cube, &at, measures);
        memcpy(kept + (size_t)e * at.count, measures, (size_t)at.count * sizeof *kept);
    }
}

static feosm_status integrate(const feosm_site *site, feosm_physics *physics, const integral *what,
                              const feosm_weights *weights, feosm_error *err)
{
    const size_t most = site->nodal->n_elements < BATCH ? site->nodal->n_elements : BATCH;
    const workspace room = {FEOSM_UNSET(double, most *FEOSM_MAX_NODES, err),
                            FEOSM_UNSET(feosm_moments, most, err)};
    for (int r = 0; r < site->elements.count && !err->status; r++) {
        const feosm_element_run *run = &site->elements.runs[r];
        const bool at_points = feosm_mass_keeps_points(&weights->mass, run);
        if (at_points) measure_points(site, run, weights->mass.kept[r]);
        for (feosm_index first = 0; !at_points && first < run->count; first += BATCH)
            integrate_batch(site, physics, what, weights, r, first,
                            run->count - first < BATCH ? run->count - first : BATCH, &room);
    }
    feosm_free(room.moments);
    feosm_free(room.vectors);
    return err->status;
}

static feosm_status list_elements(feosm_site *site, feosm_error *err)
{
    if (!site->elements.runs && feosm_element_runs_list(site->part, site->nodal,
                                                        &site->load->support, &site->elements, err))
        feosm_element_runs_release(&site->elements);
    return err->status;
}

static bool needs_entries(const feosm_site *site, const feosm_load_term *term)
{
    return site->part->model->mesh->order > 1 && site->nodal->n_elements > 0 &&
           (term->factors.response || term->kind == FEOSM_STORAGE);
}

static feosm_status make_mass(feosm_site *site, feosm_physics *physics, feosm_error *err)
{
    feosm_weights weights = {0};
    if (list_elements(site, err) ||
        feosm_mass_create(&site->elements, site->nodal->count, true, &weights.mass, err) ||
        integrate(site, physics, &(integral){.rate = 1}, &weights, err)) {
        feosm_weights_release(&weights);
        return err->status;
    }
    site->mass = weights.mass;
    feosm_mass_finish(&site->mass);
    return FEOSM_OK;
}

feosm_status feosm_site_make_weights(feosm_site *site, feosm_physics *physics, int k,
                                     const feosm_direction *along, feosm_weights *weights,
                                     feosm_error *err)
{
    const feosm_load_term *term = &site->load->terms[k];
    const feosm_step *step = &site->load->step;
    feosm_weights_release(weights);
    weights->sums = FEOSM_NEW(double, site->nodal->count, err);
    if (!list_elements(site, err) && needs_entries(site, term))
        feosm_mass_create(&site->elements, site->nodal->count, false, &weights->mass, err);
    const double *rates = feosm_term_moves(term, step) ? step->rate : (const double[]){1, 0};
    for (int rule = 0; rule < 2 && rates[rule] != 0 && !err->status; rule++)
        integrate(site, physics, &(integral){term, rule, rates[rule], along}, weights, err);
    if (!err->status && weights->mass.kept) feosm_mass_finish(&weights->mass);
    return err->status;
}

feosm_status feosm_site_weigh(feosm_site *site, feosm_physics *physics, feosm_load_kind kind,
                              feosm_error *err)
{
    for (int k = 0; k < site->n_terms && !err->status; k++) {
        const feosm_load_term *term = &site->load->terms[k];
        if (term->kind != kind) continue;
        if (!isfinite(term->factor)) {
            feosm_point at;
            feosm_term_factor(site->load, term, &at, NULL);
            memcpy(at.x, feosm_part_position(site->part, site->nodal->nodes[0]), sizeof at.x);
            feosm_site_refuse(site, physics, term, at);
        }
        if (kind != FEOSM_SUPPLY && !site->values)
            site->values = FEOSM_NEW(double, site->nodal->count, err);
        if (kind != FEOSM_SUPPLY && !site->sum)
            site->sum = FEOSM_NEW(double, site->nodal->count, err);
        if (!err->status && needs_entries(site, term) && !site->mass.kept)
            make_mass(site, physics, err);
        const feosm_law *space = term->factors.space;
        if (!err->status && space &&
            (!site->weights[k].sums || feosm_law_uses(space) & FEOSM_USES_TIME))
            feosm_site_make_weights(site, physics, k, NULL, &site->weights[k], err);
    }
    if (kind == FEOSM_STORAGE) site->stores = !err->status;
    return err->status;
}

bool feosm_site_store(feosm_site *site, feosm_physics *physics)
{
    if (site->stores) return feosm_site_has(site, FEOSM_STORAGE);
    feosm_error err = {0};
    if (!feosm_site_weigh(site, physics, FEOSM_STORAGE, &err))
        return feosm_site_store(site, physics);
    feosm_error_set(&physics->mistake, err.status, "%s", err.message);
    return false;
}

void feosm_site_add(const feosm_site *site, feosm_weights weights, double factor,
                    const double *values, double *sum)
{
    if (values && weights.mass.kept) {
        feosm_mass_apply(&weights.mass, factor, values, sum);
        return;
    }
    feosm_index count = site->nodal->count;
#pragma omp parallel for if (count > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < count; i++)
        sum[i] += factor * (weights.sums[i] * (values ? values[i] : 1));
}

void feosm_site_check(const feosm_site *site, feosm_physics *physics, feosm_load_kind kind,
                      const feosm_point *at)
{
    const feosm_load *load = site->load;
    for (const feosm_load_input *input = load->inputs; input < load->inputs + load->n_inputs;
         input++)
        if (input->kind == kind) feosm_physics_value(physics, input->law, at, input->range, 0);
}

void feosm_site_refuse(const feosm_site *site, feosm_physics *physics, const feosm_load_term *term,
                       feosm_point at)
{
    const feosm_load *load = site->load;
    for (const feosm_load_input *input = load->inputs; input < load->inputs + load->n_inputs;
         input++)
        if (input->kind == term->kind && !feosm_law_reads_T(input->law))
            feosm_law_checked(input->law, &at, input->range, &physics->mistake);
    feosm_error_set(
        &physics->mistake, FEOSM_ERROR_INPUT,
        "%s cannot be integrated near (%g, %g, %g) at t = %g; look for a factor that is "
        "not finite there, or that switches more than 100000 times in a step",
        feosm_law_where(term->given), at.x[0], at.x[1], at.x[2], at.t);
}
