#include "time/control.h"

#include "base/vector.h"
#include "time/melt.h"

/* The error over h^p T^(p). It tends to 1/3 for one decaying mode under BDF2 and to 1/2 under
 * Euler; tests/system/test_steps.py holds the rest to series solutions. */
static const double ERROR_CONSTANT = 0.6;
/* A longer step is taken if it is likely to use no more than this share of the allowed error. */
static const double SAFETY = 0.8;
/* The tolerance is taken of the run's range, but of no more than this many times the present
 * departure from the start, nor of less than this share of that range. So the hot skin under a
 * short pulse does not excuse errors in the slow warming that follows. */
static const double DEPARTURES = 4, LEAST_SHARE = 0.05;
/* The share of a foreseen range that is trusted, since one long step gives it only roughly. */
static const double TRUSTED = 0.5;
/* Where T climbs in stairs, the mesh itself is off by one. The steps may be too, at this tolerance
 * (the default) or above; below it they have to follow each stair more and more closely. */
static const double ONE_STAIR = 1e-3;
/* The share of the tolerance by which a step may miss a law, beside its own error. */
static const double FOR_LAWS = 0.3;
/* The shortest step, over the time or over a millionth of the run: some hundred roundings. */
static const double SHORTEST = 1e-13;
/* Steps are of equal length once a stop is this near; and so many after a jump are first order,
 * since the first may hold a jump of T. */
enum { LANDING_STEPS = 4, OPENING_STEPS = 2, MOST_GROWTH = 4 };

/* The kinds of unknowns. What is measured of each is followed by the highest stair. */
enum { FREE, MELTING, FIXED, STAIR, MEASURES };

/* A source that reads T can take one long implicit step anywhere. */
static bool has_feedback(const feosm_setup *setup)
{
    bool has = false;
    for (int r = 0; r < setup->n_materials; r++) {
        const feosm_material *m = &setup->materials[r];
        has = has || m->reaction || feosm_law_reads_T(m->source) || feosm_law_reads_T(m->power);
    }
    for (int b = 0; b < setup->n_boundaries; b++)
        has = has || feosm_law_reads_T(setup->boundaries[b].heat_flux) ||
              feosm_law_reads_T(setup->boundaries[b].heat_flow);
    for (int c = 0; c < setup->n_contacts; c++)
        has = has || feosm_law_reads_T(setup->contacts[c].source);
    return has;
}

/* Quadratic cells pass a jump of a fixed temperature on to their other nodes at once, which no step
 * can follow. Their fastest mode has a rate of about 200 kappa/(rho c h^2), and a step this short
 * misses it by less than the tolerance. */
static double find_instant(const feosm_physics *physics, double T, feosm_error *err)
{
    const feosm_mesh *mesh = physics->model->mesh;
    double least = INFINITY;
    for (feosm_index cell = 0; mesh->order == 2 && cell < mesh->cells.count; cell++) {
        feosm_element element;
        feosm_mesh_cell(mesh, cell, &element);
        double h = INFINITY;
        for (int a = 0; a < feosm_shapes[feosm_shapes[element.shape].linear].n_nodes; a++)
            for (int b = 0; b < a; b++)
                h = fmin(h, feosm_distance(element.x[a], element.x[b]));
        const feosm_properties *own =
            &physics->properties[feosm_model_region_of(physics->model, cell)];
        feosm_point at = feosm_physics_point(physics, element.x[0], T);
        least = fmin(least, h * h * feosm_capacity(own->given, &at) / own->typical);
    }
    feosm_ranks_choose(feosm_mesh_ranks(mesh), -least, &least, sizeof least, err);
    return isfinite(least) ? least * sqrt(physics->setup->time.tolerance) / 200 : 0;
}

feosm_status feosm_control_begin(feosm_control *control, const feosm_physics *physics,
                                 const feosm_forcing *forcing, const feosm_region_nodes *melt,
                                 feosm_interval initial, feosm_error *err)
{
    const feosm_model *model = physics->model;
    double end = physics->setup->time.end;
    *control = (feosm_control){.physics = physics,
                               .forcing = forcing,
                               .melt = melt,
                               .kind = FEOSM_NEW(uint8_t, model->dofs.count, err),
                               .foresees = !has_feedback(physics->setup),
                               .initial = initial,
                               .range = initial,
                               .size = end,
                               .instant = find_instant(physics, initial.low, err),
                               .opening = end};
    if (!control->kind || err->status) return err->status;
    for (size_t i = 0; i < melt->count; i++)
        control->kind[melt->nodes[i].dof] = MELTING;
    for (feosm_index dof = 0; dof < model->dofs.count; dof++)
        if (model->fixed[dof]) control->kind[dof] = FIXED;
    return FEOSM_OK;
}

static bool is_opening(const feosm_control *control)
{
    return control->since_jump < OPENING_STEPS;
}

static double shortest_step(const feosm_control *control, double time)
{
    return SHORTEST * fmax(time, 1e-6 * control->physics->setup->time.end);
}

/* The length that gives the storage the weight 1.5/size, so that all steps of a size share one
 * factor. For BDF2 that weight is 1/h + 1/(h + before). */
static double length_for(double size, int order, double before)
{
    double rate = 1.5 / size, product = rate * before;
    return order == 1 ? 1 / rate : (2 - product + sqrt(product * product + 4)) / (2 * rate);
}

static bool follows_laws(const feosm_control *control, feosm_step_end last, feosm_step_end end)
{
    return !feosm_forcing_unresolved(control->forcing, feosm_time_after(last.time), end.moment,
                                     FOR_LAWS * control->physics->setup->time.tolerance);
}

/* Ends a step at a kink of a law, if it holds just one. */
static bool cut_at_kink(const feosm_control *control, feosm_step_end last, feosm_step_end *end)
{
    double kink =
        feosm_forcing_next_break(control->forcing, feosm_time_after(last.time), FEOSM_KINKS);
    if (!feosm_time_is_before(kink, end->moment) ||
        feosm_forcing_next_break(control->forcing, feosm_time_after(kink), FEOSM_KINKS) <
            end->moment)
        return false;
    *end = (feosm_step_end){.time = kink, .moment = kink, .order = end->order};
    return true;
}

feosm_step_end feosm_control_propose(feosm_control *control, feosm_step_end last, double length)
{
    const feosm_time_settings *time = &control->physics->setup->time;
    if (last.time >= control->stop.time)
        control->stop = feosm_steps_next_stop(time, control->forcing, last);
    int order = time->scheme == FEOSM_BDF2 && !is_opening(control) ? 2 : 1;
    double left = control->stop.moment - last.moment, shortest = shortest_step(control, last.time);
    for (;; control->size /= 2) {
        control->size = fmax(fmin(control->size, 2 * time->end), shortest);
        double step = length_for(control->size, order, length), count = ceil(left / step - 0.01);
        feosm_step_end end = control->stop;
        if (count > 1) {
            double moment = last.moment + (count <= LANDING_STEPS ? left / count : step);
            end = (feosm_step_end){.time = moment, .moment = moment};
        }
        end.order = order;
        if (control->size <= shortest || follows_laws(control, last, end) ||
            (cut_at_kink(control, last, &end) && follows_laws(control, last, end)))
            return end;
    }
}

/* The order p of the estimate, which right after a jump has no earlier step to go by. */
static int estimate_order(const feosm_control *control)
{
    return control->physics->setup->time.scheme == FEOSM_BDF2 && control->since_jump > 0 ? 2 : 1;
}

static double width_of_hull(feosm_interval a, feosm_interval b)
{
    return fmax(a.high, b.high) - fmin(a.low, b.low);
}

static double allowed_error(const feosm_control *control, feosm_interval now)
{
    const feosm_physics *physics = control->physics;
    double run = width_of_hull(control->range, now);
    double scale =
        fmin(run, fmax(DEPARTURES * width_of_hull(control->initial, now), LEAST_SHARE * run));
    if (physics->step.time <= control->foreseen.until)
        scale = fmax(scale, TRUSTED * control->foreseen.range);
    return fmax(physics->setup->time.tolerance * scale, physics->setup->solver.tolerance);
}

double feosm_control_error(feosm_control *control, const double *T, feosm_interval range,
                           feosm_error *err)
{
    const feosm_physics *physics = control->physics;
    const feosm_step *step = &physics->step;
    bool second = estimate_order(control) == 2;
    double ratio = second ? (step->time - step->start) / (step->start - step->before) : 0;
    const double *T_old = step->T_old, *T_older = second ? step->T_older : T_old;
    double off[MEASURES] = {[STAIR] = control->melt->count ? feosm_melt_stair(physics, T) : 0};
    for (feosm_index dof = 0; dof < physics->model->dofs.count; dof++) {
        double distance = fabs(T[dof] - T_old[dof] - ratio * (T_old[dof] - T_older[dof]));
        if (distance > off[control->kind[dof]]) off[control->kind[dof]] = distance;
    }
    feosm_ranks_max(feosm_mesh_ranks(physics->model->mesh), off, MEASURES, err);
    if (!is_opening(control)) off[FREE] = fmax(off[FREE], off[FIXED]);
    double allowed = allowed_error(control, range);
    control->fixed_jumps = control->since_jump == 0 && off[FIXED] > allowed;
    double stairs = fmin(physics->setup->time.tolerance / ONE_STAIR, 1) * off[STAIR];
    /* Between unequal steps, the distance is h (h + h_before) T''/2. A shorter step gets no credit
     * for that, since all of the bend may lie in it. */
    double constant = ERROR_CONSTANT * fmax(2 * ratio / (1 + ratio), 1);
    return constant * fmax(off[FREE] / allowed, off[MELTING] / fmax(allowed, stairs));
}

/* The power of two by which to change a step that had this error, if that goes as h^power. */
static double change_for(double error, double power)
{
    return exp2(floor(log2(SAFETY / error) / power));
}

void feosm_control_accept(feosm_control *control, feosm_step_end end, double error,
                          feosm_interval range)
{
    /* A step that a stop cut short says nothing against the size. */
    const feosm_step *step = &control->physics->step;
    double likely = 1.5 / step->rate[0] * change_for(error, estimate_order(control));
    for (int growth = 1;
         growth < MOST_GROWTH && !control->rejected && likely >= 1.99 * control->size; growth *= 2)
        control->size *= 2;
    if (control->since_jump == 0) control->opening = fmax(likely, control->size);
    control->range = (feosm_interval){fmin(control->range.low, range.low),
                                      fmax(control->range.high, range.high)};
    control->rejected = 0;
    /* A change that the shortest step cannot follow is a jump too. One that goes on is a steep
     * ramp, which the estimate of second order tells from a runaway. */
    control->too_fast = error > 1 ? control->too_fast + 1 : 0;
    bool jump = end.jump || (error > 1 && control->too_fast <= OPENING_STEPS);
    control->since_jump = jump ? 0 : control->since_jump + 1;
    if (jump) control->size = control->opening;
}

bool feosm_control_reject(feosm_control *control, double error, feosm_interval range)
{
    const feosm_step *step = &control->physics->step;
    double least = control->fixed_jumps && isfinite(error) ? control->instant : 0;
    if (control->size <= fmax(least, shortest_step(control, step->start))) return false;
    double seen = width_of_hull(control->initial, range);
    if (control->foresees && isfinite(error) && control->since_jump == 0 &&
        step->time > control->foreseen.until) {
        control->foreseen.range = seen;
        control->foreseen.until = step->time;
    }
    /* If the last cut did not suffice, the step is still far too long to show its order. */
    double power = estimate_order(control) / (control->rejected++ ? 2.0 : 1);
    while (control->size > 3 / step->rate[0])
        control->size /= 2;
    control->size *= isfinite(error) ? fmax(fmin(change_for(error, power), 0.5), 0x1p-10) : 0.25;
    control->size = fmax(control->size, least);
    return true;
}
