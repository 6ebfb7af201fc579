#include "fem/loads/site.h"

#include "base/machine.h"

#include <string.h>

/* Threads integrate this many elements at a time; one then adds them up, in a fixed order. */
enum { BATCH = 1024 };

static void release_site(feosm_site *site)
{
    for (int k = 0; site->weights && site->rise_before && k < site->n_terms; k++) {
        feosm_free(site->weights[k].sums);
        feosm_free(site->weights[k].entries);
        feosm_free(site->rise_before[k]);
    }
    feosm_matrix_release(&site->mass);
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

/* The site's elements, with their nodes by position in the site. The caller frees both arrays. */
static feosm_cliques list_elements(const feosm_site *site, feosm_error *err)
{
    const feosm_nodal_weights *nodal = site->nodal;
    feosm_index *position = FEOSM_NEW(feosm_index, site->part->n, err), *members = NULL;
    feosm_index *start = FEOSM_NEW(feosm_index, nodal->n_elements + 1, err);
    if (err->status) goto done;
    for (feosm_index e = 0; e < nodal->n_elements; e++)
        start[e + 1] =
            start[e] +
            feosm_shapes[feosm_support_shape(&site->load->support, nodal->elements[e])].n_nodes;
    for (feosm_index i = 0; i < nodal->count; i++)
        position[nodal->nodes[i]] = i;
    members = FEOSM_NEW(feosm_index, start[nodal->n_elements], err);
    for (feosm_index i = 0; members && i < start[nodal->n_elements]; i++)
        members[i] = position[nodal->element_nodes[i]];
done:
    feosm_free(position);
    return (feosm_cliques){nodal->n_elements, 0, start, members};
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

static void add_element(const feosm_site *site, int n, const feosm_index *nodes,
                        const feosm_moments *moments, double rate, feosm_weights weights)
{
    for (int a = 0; weights.sums && a < n; a++)
        weights.sums[nodes[a]] += rate * moments->vector[a];
    for (int a = 0; weights.entries && a < n; a++)
        for (int b = 0; b < n; b++)
            weights.entries[feosm_matrix_find(&site->mass, nodes[a], nodes[b])] +=
                rate * moments->matrix[a > b ? a * n + b : b * n + a];
}

static feosm_status integrate(const feosm_site *site, feosm_physics *physics,
                              const feosm_cliques *elements, const integral *what,
                              feosm_weights weights, feosm_error *err)
{
    int most = 0, batch = elements->count < BATCH ? elements->count : BATCH;
    for (feosm_index e = 0; e < elements->count; e++)
        if (elements->start[e + 1] - elements->start[e] > most)
            most = elements->start[e + 1] - elements->start[e];
    size_t stride = most + (weights.entries ? most * most : 0);
    double *numbers = FEOSM_NEW(double, stride *batch, err);
    feosm_moments *moments = FEOSM_NEW(feosm_moments, batch, err);
    for (feosm_index first = 0; first < elements->count && !err->status; first += batch) {
        int count = elements->count - first < batch ? elements->count - first : batch;
        memset(numbers, 0, stride * count * sizeof *numbers);
#pragma omp parallel for schedule(dynamic, 16) if (count > 64)
        for (int e = 0; e < count; e++) {
            double *own = numbers + stride * e;
            moments[e] = (feosm_moments){
                .along = what->along, .vector = own, .matrix = weights.entries ? own + most : NULL};
            integrate_element(site, what, site->nodal->elements[first + e], &moments[e]);
        }
        for (int e = 0; e < count; e++) {
            const feosm_index *start = elements->start + first + e;
            if (isnan(moments[e].peak))
                feosm_site_refuse(site, physics, what->term, moments[e].peak_at);
            add_element(site, start[1] - start[0], elements->members + start[0], &moments[e],
                        what->rate, weights);
        }
    }
    feosm_free(moments);
    feosm_free(numbers);
    return err->status;
}

static bool needs_entries(const feosm_site *site, const feosm_load_term *term)
{
    return site->part->model->mesh->order > 1 && site->nodal->n_elements > 0 &&
           (term->factors.response || term->kind == FEOSM_STORAGE);
}

static feosm_status make_mass(feosm_site *site, feosm_physics *physics, feosm_error *err)
{
    feosm_matrix *mass = &site->mass;
    feosm_cliques elements = list_elements(site, err);
    if (!err->status && !feosm_matrix_pattern(site->nodal->count, &elements, 1, mass, err))
        mass->value = FEOSM_NEW(double, mass->start[mass->n], err);
    if (!err->status)
        integrate(site, physics, &elements, &(integral){.rate = 1},
                  (feosm_weights){NULL, mass->value}, err);
    if (err->status) feosm_matrix_release(mass);
    feosm_free(elements.start);
    feosm_free(elements.members);
    return err->status;
}

feosm_status feosm_site_make_weights(const feosm_site *site, feosm_physics *physics, int k,
                                     const feosm_direction *along, feosm_weights *weights,
                                     feosm_error *err)
{
    const feosm_load_term *term = &site->load->terms[k];
    const feosm_step *step = &site->load->step;
    feosm_free(weights->sums);
    feosm_free(weights->entries);
    *weights = (feosm_weights){.sums = FEOSM_NEW(double, site->nodal->count, err)};
    if (needs_entries(site, term))
        weights->entries = FEOSM_NEW(double, site->mass.start[site->mass.n], err);
    feosm_cliques elements = list_elements(site, err);
    const double *rates = feosm_term_moves(term, step) ? step->rate : (const double[]){1, 0};
    for (int rule = 0; rule < 2 && rates[rule] != 0 && !err->status; rule++)
        integrate(site, physics, &elements, &(integral){term, rule, rates[rule], along}, *weights,
                  err);
    feosm_free(elements.start);
    feosm_free(elements.members);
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
        if (!err->status && needs_entries(site, term) && !site->mass.value)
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

feosm_weights feosm_site_weights(const feosm_site *site, int term)
{
    if (site->load->terms[term].factors.space) return site->weights[term];
    return (feosm_weights){site->nodal->measure, site->mass.value};
}

void feosm_site_add(const feosm_site *site, feosm_weights weights, double factor,
                    const double *values, double *sum)
{
    const feosm_matrix *pattern = &site->mass;
    feosm_index count = site->nodal->count;
#pragma omp parallel for if (count > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < count; i++) {
        double row = 0;
        if (!values || !weights.entries)
            row = weights.sums[i] * (values ? values[i] : 1);
        else
            for (feosm_index k = pattern->start[i]; k < pattern->start[i + 1]; k++)
                row += weights.entries[k] * values[pattern->column[k]];
        sum[i] += factor * row;
    }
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
