#include "fem/terms/terms.h"

#include "fem/quadrature/whole.h"
#include "fem/terms/capacity.h"
#include "formula/tree.h"

/* By rule: a quarter of the 1e-6 that the manual states, for estimates that come out low; and
 * enough to tell whether the mesh resolves the load. */
static const double TOLERANCES[3] = {2.5e-7, 2.5e-7, 1e-2};

typedef struct {
    feosm_load *load;
    feosm_pool *pool;
    const feosm_law *factor; /* of all terms that are not totals; NULL for 1 */
    feosm_error *err;
} builder;

static const feosm_law *number(const builder *b, double value)
{
    return feosm_law_number(value, b->pool, b->err);
}

static const feosm_law *combine(const builder *b, const feosm_law *left, feosm_op op,
                                const feosm_law *right)
{
    return feosm_law_combine(op, left, right, b->pool, b->err);
}

static const feosm_law *times(const builder *b, const feosm_law *left, const feosm_law *right)
{
    return combine(b, left, FEOSM_OP_MULTIPLY, right);
}

static const feosm_law *scaled(const builder *b, const feosm_law *law)
{
    return law && b->factor ? times(b, b->factor, law) : law;
}

static const feosm_law *input(const builder *b, feosm_load_kind kind, const feosm_law *law,
                              feosm_range range)
{
    if (law) b->load->inputs[b->load->n_inputs++] = (feosm_load_input){law, range, kind};
    return law;
}

/* `form` is a term without its factors. */
static void add_terms(const builder *b, const feosm_law *law, feosm_load_term form)
{
    feosm_load *load = b->load;
    feosm_product products[FEOSM_MOST_PRODUCTS];
    int count = feosm_law_separate(form.total ? law : scaled(b, law), products, b->pool, b->err);
    for (int i = 0; i < count && !b->err->status; i++) {
        if (feosm_reserve(&load->terms, &load->room, load->n_terms + 1U, sizeof form, b->err))
            return;
        form.factors = products[i];
        form.enthalpy.capacity = products[i].response;
        load->terms[load->n_terms++] = form;
        load->kinds |= 1U << form.kind;
    }
}

static void add_heat(const builder *b, const feosm_law *law, bool total)
{
    feosm_load_kind kind = feosm_law_reads_T(law) ? FEOSM_EXCHANGE : FEOSM_SUPPLY;
    add_terms(b, input(b, kind, law, FEOSM_FINITE),
              (feosm_load_term){.kind = kind, .given = law, .total = total});
}

/* Adds coefficient * drive, where the drive may be made of an `ambient`. */
static void add_exchange(const builder *b, const feosm_law *coefficient, feosm_range range,
                         const feosm_law *ambient, const feosm_law *drive)
{
    if (!input(b, FEOSM_EXCHANGE, coefficient, range)) return;
    input(b, FEOSM_EXCHANGE, ambient, FEOSM_FINITE);
    bool by_ambient = feosm_law_uses(ambient) & ~feosm_law_uses(coefficient) & FEOSM_USES_POSITION;
    add_terms(
        b, times(b, coefficient, drive),
        (feosm_load_term){.kind = FEOSM_EXCHANGE, .given = by_ambient ? ambient : coefficient});
}

/* What a black body emits. Odd in T, so that an iterate below absolute zero is pushed back. */
static const feosm_law *emission(const builder *b, const feosm_law *T, double kelvin_offset)
{
    const feosm_law *kelvin = combine(b, T, FEOSM_OP_ADD, number(b, kelvin_offset));
    const feosm_law *cube = combine(b, kelvin, FEOSM_OP_POWER, number(b, 3));
    return times(b, number(b, FEOSM_STEFAN_BOLTZMANN),
                 times(b, cube, combine(b, kelvin, FEOSM_OP_ABS, NULL)));
}

static void add_material(const builder *b, const feosm_material *given)
{
    const feosm_law *T = feosm_law_variable(FEOSM_VARIABLE_T1);
    add_heat(b, given->source, false);
    add_heat(b, given->power, true);
    if (given->reaction)
        add_exchange(b, given->reaction, FEOSM_FINITE, NULL,
                     combine(b, NULL, FEOSM_OP_SUBTRACT, T));
    input(b, FEOSM_STORAGE, given->density, FEOSM_POSITIVE);
    input(b, FEOSM_STORAGE, given->specific_heat, FEOSM_POSITIVE);
    bool by_density = feosm_law_uses(given->density) & FEOSM_USES_POSITION;
    const feosm_law *capacity = feosm_capacity_law(given, b->pool, b->err);
    b->load->capacity = scaled(b, capacity);
    add_terms(b, capacity,
              (feosm_load_term){.kind = FEOSM_STORAGE,
                                .given = by_density ? given->density : given->specific_heat});
}

static void add_boundary(const builder *b, const feosm_boundary *given, double kelvin_offset)
{
    const feosm_law *T = feosm_law_variable(FEOSM_VARIABLE_T1);
    add_heat(b, given->heat_flux, false);
    add_heat(b, given->heat_flow, true);
    if (given->convection_h)
        add_exchange(b, given->convection_h, FEOSM_NOT_NEGATIVE, given->convection_ambient,
                     combine(b, given->convection_ambient, FEOSM_OP_SUBTRACT, T));
    if (given->emissivity)
        add_exchange(b, given->emissivity, FEOSM_FRACTION, given->radiation_ambient,
                     combine(b, emission(b, given->radiation_ambient, kelvin_offset),
                             FEOSM_OP_SUBTRACT, emission(b, T, kelvin_offset)));
}

static builder begin_load(feosm_terms *terms, feosm_support support, feosm_error *err)
{
    feosm_load *load = &terms->loads[terms->count++];
    *load = (feosm_load){.support = support, .step.time = NAN};
    return (builder){load, &terms->pool, .err = err};
}

feosm_status feosm_terms_create(const feosm_model *model, const feosm_setup *setup,
                                feosm_terms **out, feosm_error *err)
{
    feosm_terms *terms = *out = FEOSM_NEW(feosm_terms, 1, err);
    if (!terms) return err->status;
    terms->n_regions = model->n_regions;
    terms->loads =
        FEOSM_NEW(feosm_load, model->n_regions + setup->n_boundaries + model->n_heaters, err);
    const feosm_whole_rules *rules = feosm_whole_rules_make(model->mesh, &terms->pool, err);
    for (int r = 0; r < model->n_regions && !err->status; r++) {
        builder b = begin_load(terms, (feosm_support){model, r, NULL, rules}, err);
        b.factor = setup->materials[r].thickness;
        add_material(&b, &setup->materials[r]);
    }
    for (int i = 0; i < setup->n_boundaries && !err->status; i++) {
        const builder b = begin_load(
            terms, (feosm_support){model, -1, &model->boundaries[i].surface, rules}, err);
        b.load->measure = model->boundaries[i].measure;
        add_boundary(&b, &setup->boundaries[i], setup->kelvin_offset);
    }
    for (int i = 0; i < model->n_heaters && !err->status; i++) {
        const feosm_heater *heater = &model->heaters[i];
        builder b =
            begin_load(terms, (feosm_support){model, heater->region, &heater->surface, rules}, err);
        b.factor = number(&b, heater->share);
        add_heat(&b, setup->contacts[heater->contact].source, false);
    }
    if (err->status) {
        feosm_terms_destroy(terms);
        *out = NULL;
    }
    return err->status;
}

void feosm_terms_destroy(feosm_terms *terms)
{
    if (!terms) return;
    for (int i = 0; i < terms->count; i++) {
        feosm_load *load = &terms->loads[i];
        for (int k = 0; k < load->n_terms; k++) {
            for (int rule = 0; rule < 3; rule++)
                feosm_quadrature_destroy(load->terms[k].rules[rule]);
            feosm_free(load->terms[k].enthalpy.panels);
        }
        feosm_free(load->terms);
    }
    feosm_pool_release(&terms->pool);
    feosm_free(terms->loads);
    feosm_free(terms);
}

double feosm_terms_enthalpy(const feosm_terms *terms, int region, const feosm_point *at,
                            double from)
{
    const feosm_enthalpy whole = {.capacity = terms->loads[region].capacity};
    return feosm_enthalpy_rise(&whole, FEOSM_ALL_NUMBERS, at, from, NULL);
}

static bool lasts(const feosm_step *step)
{
    return step->rate[0] > 0 && step->start < step->time;
}

double feosm_step_weigh(const feosm_step *step, const feosm_law *law, feosm_point *at,
                        const feosm_direction *along)
{
    if (!(feosm_law_uses(law) & FEOSM_USES_TIME) || !lasts(step))
        return along ? feosm_law_derivative(law, at, along) : feosm_law_value(law, at);
    feosm_line line = {.law = law, .at = *at, .axis = FEOSM_ALONG_TIME, .along = along};
    double sum = step->rate[0] * feosm_line_integrate(&line, step->start, step->time);
    if (step->rate[1] != 0)
        sum += step->rate[1] * feosm_line_integrate(&line, step->before, step->start);
    *at = line.at;
    return line.failed ? NAN : sum;
}

bool feosm_term_moves(const feosm_load_term *term, const feosm_step *step)
{
    return term->kind != FEOSM_STORAGE && lasts(step) &&
           feosm_law_uses(term->factors.space) & FEOSM_USES_TIME;
}

double feosm_term_factor(const feosm_load *load, const feosm_load_term *term, feosm_point *at,
                         const feosm_direction *along)
{
    const feosm_step *step = term->kind == FEOSM_STORAGE ? &FEOSM_INSTANT : &load->step;
    const feosm_law *scale = term->factors.scale, *time = term->factors.time;
    *at = (feosm_point){.t = load->step.time};
    double a = scale ? feosm_law_constant(scale) : 1;
    double b = time ? feosm_step_weigh(step, time, at, NULL) : 1;
    double product = along ? feosm_law_derivative(scale, at, along) * b +
                                 a * feosm_step_weigh(step, time, at, along)
                           : a * b;
    return term->total && load->measure > 0 ? product / load->measure : product;
}

static feosm_status adapt(const feosm_load *load, feosm_load_term *term, int rule, double from,
                          double to, feosm_error *err)
{
    if (!term->rules[rule] && feosm_quadrature_create(&load->support, term->factors.space,
                                                      TOLERANCES[rule], &term->rules[rule], err))
        return err->status;
    return feosm_quadrature_adapt(term->rules[rule], from, to, err);
}

static feosm_status adapt_rules(const feosm_load *load, feosm_load_term *term, feosm_error *err)
{
    const feosm_step *step = &load->step;
    if (!feosm_term_moves(term, step)) {
        double time = feosm_law_uses(term->factors.space) & FEOSM_USES_TIME ? step->time : 0;
        return adapt(load, term, 0, time, time, err);
    }
    feosm_quadrature *last = term->rules[0];
    if (last && feosm_quadrature_result(last)->to == step->start) {
        term->rules[0] = term->rules[1];
        term->rules[1] = last;
    }
    if (adapt(load, term, 0, step->start, step->time, err) ||
        (step->rate[1] != 0 && adapt(load, term, 1, step->before, step->start, err)) ||
        term->warned)
        return err->status;
    double peak = feosm_quadrature_result(term->rules[0])->peak_at.t;
    return adapt(load, term, 2, peak, peak, err);
}

static bool is_same_step(const feosm_step *a, const feosm_step *b)
{
    return a->time == b->time && a->start == b->start && a->before == b->before &&
           a->rate[0] == b->rate[0] && a->rate[1] == b->rate[1];
}

feosm_status feosm_load_prepare(feosm_load *load, const feosm_step *step, feosm_error *err)
{
    if (is_same_step(&load->step, step)) return FEOSM_OK;
    load->step = *step;
    for (int k = 0; k < load->n_terms && !err->status; k++) {
        feosm_load_term *term = &load->terms[k];
        term->factor = feosm_term_factor(load, term, &(feosm_point){.t = 0}, NULL);
        if (term->factors.space) adapt_rules(load, term, err);
    }
    if (err->status) load->step.time = NAN;
    return err->status;
}
