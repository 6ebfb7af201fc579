/* [time] and [impedance]. */
#include "case/keys/parameters.h"
#include "case/keys/sections.h"
#include "case/limits.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Times that differ by this share are the same but for rounding. */
static const double SAME_TIME = 1e-12;

/* So that a decade after 1e-5 is 1e-4, and not its neighbour. */
static double to_14_digits(double value)
{
    char text[32];
    snprintf(text, sizeof text, "%.14g", value);
    return strtod(text, NULL);
}

static int read_decades(feosm_reader *r, const feosm_node *table, double **times)
{
    if (!feosm_read_table(r, table, FEOSM_NAMES("from", "to", "per_decade"))) return 0;
    double from =
        feosm_read_number(r, feosm_read_required(r, table, "from", "1e-6"), FEOSM_POSITIVE, 1);
    double to = feosm_read_number(r, feosm_read_required(r, table, "to", "10"), FEOSM_POSITIVE, 1);
    double per_decade =
        feosm_read_number(r, feosm_read_required(r, table, "per_decade", "5"), FEOSM_POSITIVE, 1);
    double count = 1 + ceil(per_decade * (log10(to) - log10(from)) - 1e-9);
    if (to < from)
        feosm_node_refuse(table, r->err, "runs backwards, from %g s to %g s; swap the two", from,
                          to);
    if (count > FEOSM_MAX_TIMES)
        feosm_node_refuse(table, r->err,
                          "gives %.7g times, more than the limit of %d; lower per_decade", count,
                          FEOSM_MAX_TIMES);
    if (r->err->status || !(*times = FEOSM_POOL_NEW(r->pool, double, count, r->err))) return 0;
    for (int i = 0; i < count; i++)
        (*times)[i] = i + 1 < count ? to_14_digits(from * pow(10, i / per_decade)) : to;
    return (int)count;
}

/* One time, a list, or decades. Returns their count. */
static int read_times(feosm_reader *r, const feosm_node *node, feosm_range range, double **times)
{
    if (!node) return 0;
    if (node->kind == FEOSM_NODE_TABLE) return read_decades(r, node, times);
    bool is_list = node->kind == FEOSM_NODE_ARRAY;
    int count = is_list ? node->count : 1;
    if (count > FEOSM_MAX_TIMES)
        feosm_node_refuse(node, r->err, "has more times than the limit of %d; list fewer",
                          FEOSM_MAX_TIMES);
    double *list = *times = FEOSM_POOL_NEW(r->pool, double, count, r->err);
    for (int i = 0; i < count && !r->err->status; i++) {
        const feosm_node *item = is_list ? node->items[i] : node;
        list[i] = feosm_read_number(r, item, range, 0);
        if (i > 0 && list[i] <= list[i - 1] * (1 + SAME_TIME))
            feosm_node_refuse(item, r->err,
                              "has %.15g s after %.15g s; list each time once, in rising order, "
                              "with decimal points",
                              list[i], list[i - 1]);
    }
    return r->err->status ? 0 : count;
}

static void read_reports(feosm_reader *r, const feosm_node *node, feosm_time_settings *time)
{
    time->n_reports = read_times(r, node, FEOSM_NOT_NEGATIVE, &time->reports);
    if (time->n_reports == 0) return;
    double *last = &time->reports[time->n_reports - 1];
    if (fabs(*last - time->end) <= SAME_TIME / 2 * time->end) *last = time->end;
    if (*last > time->end)
        feosm_node_refuse(node, r->err,
                          "asks for %.15g s, but the run ends at %.15g s; leave out the later "
                          "times, or raise time.end",
                          *last, time->end);
}

static void read_step(feosm_reader *r, const feosm_node *table, feosm_time_settings *time)
{
    const feosm_node *step = feosm_node_find(table, "step");
    const feosm_node *tolerance = feosm_node_find(table, "tolerance");
    time->tolerance = feosm_read_tolerance(r, tolerance, 1e-3);
    time->step = feosm_read_number(r, step, FEOSM_POSITIVE, 0);
    if (time->step == 0) return;
    if (tolerance)
        feosm_read_tell(
            r, FEOSM_WARNING, tolerance,
            "does not choose the steps, as time.step fixes them; remove one of the two");

    /* Rounding must not add a sliver of a step. */
    double n_steps = fmax(1, ceil(time->end / time->step - 1e-6));
    if (n_steps <= FEOSM_MAX_STEPS)
        time->n_steps = (int)n_steps;
    else
        feosm_node_refuse(step, r->err,
                          "gives %.7g steps, more than the limit of %d; lengthen it, or remove it "
                          "to have the steps chosen",
                          n_steps, FEOSM_MAX_STEPS);
}

static void check_steady(feosm_reader *r, const feosm_node *steady)
{
    if (steady->kind == FEOSM_NODE_TABLE)
        feosm_parameters_check_names(r, steady);
    else if (steady->kind != FEOSM_NODE_BOOLEAN || !steady->number)
        feosm_node_refuse(steady, r->err,
                          "must be true, or the parameters of the steady state, as in "
                          "{ steady = { P = 0 } }");
}

static void read_initial(feosm_reader *r, const feosm_node *node, feosm_time_settings *time)
{
    time->initial_where = feosm_read_where(r, node);
    if (!node || node->kind != FEOSM_NODE_TABLE) {
        time->initial = feosm_read_law(r, node, FEOSM_TEMPERATURE);
        return;
    }
    if (!feosm_read_table(r, node, FEOSM_NAMES("steady", "file"))) return;
    if (node->count != 1)
        feosm_node_refuse(node, r->err,
                          "needs just one of steady = true and file = \"old/solution.vtu\"");
    else if (!strcmp(node->first->key, "steady"))
        check_steady(r, node->first);
    else
        time->initial_file = feosm_read_path(r, node->first);
}

static bool each_material_has_initial(const feosm_node *materials)
{
    for (const feosm_node *material = feosm_node_first(materials); material;
         material = material->next)
        if (!feosm_node_find(material, "initial")) return false;
    return feosm_node_count(materials) > 0;
}

void feosm_read_time(feosm_reader *r, const feosm_node *table)
{
    feosm_time_settings *time = &r->setup->time;
    if (!feosm_read_table(
            r, table,
            FEOSM_NAMES("end", "step", "tolerance", "report", "initial", "scheme", "output_every")))
        return;
    time->transient = true;
    time->where = feosm_read_where(r, table);
    time->end = feosm_read_number(r, feosm_read_required(r, table, "end", "60"), FEOSM_POSITIVE, 1);
    read_step(r, table, time);
    read_reports(r, feosm_node_find(table, "report"), time);
    if (!each_material_has_initial(feosm_node_find(table->parent, "materials")))
        feosm_read_required(r, table, "initial", "300");
    read_initial(r, feosm_node_find(table, "initial"), time);
    time->scheme =
        feosm_read_choice(r, feosm_node_find(table, "scheme"), FEOSM_NAMES("bdf2", "euler"));
    time->output_every =
        (int)feosm_read_whole(r, feosm_node_find(table, "output_every"), 1, INT_MAX, 0);
}

static void read_heated(feosm_reader *r, const feosm_node *node,
                        feosm_impedance_settings *impedance)
{
    if (!feosm_read_array(
            r, node, 1, FEOSM_MAX_HEATED,
            "[\"die1\", \"die2\"], with the names of 1 to 1000 regions or boundaries"))
        return;
    feosm_reference *heated = FEOSM_POOL_NEW(r->pool, feosm_reference, node->count, r->err);
    for (int i = 0; i < node->count && !r->err->status; i++) {
        heated[i] = feosm_read_reference(r, node->items[i]);
        for (int j = 0; j < i && !r->err->status; j++)
            if (!strcmp(heated[i].name, heated[j].name))
                feosm_node_refuse(node->items[i], r->err, "names \"%.300s\" twice; remove one",
                                  heated[i].name);
    }
    impedance->heated = heated;
    impedance->n_heated = node->count;
}

void feosm_read_impedance(feosm_reader *r, const feosm_node *table)
{
    if (!feosm_read_table(r, table, FEOSM_NAMES("heated", "times"))) return;
    feosm_impedance_settings *impedance = &r->setup->impedance;
    impedance->where = feosm_read_where(r, table);
    read_heated(r, feosm_read_required(r, table, "heated", "[\"die\"]"), impedance);
    impedance->n_times =
        read_times(r, feosm_node_find(table, "times"), FEOSM_POSITIVE, &impedance->times);
}
