#include "case/keys/analysis/measurements.h"

#include "case/keys/analysis/formulas.h"
#include "case/keys/analysis/readings.h"

#include <string.h>

/* Times of a file and of the case that differ by this share are the same but for rounding. */
static const double SAME_TIME = 1e-9;

static bool begins_with(const char *text, const char *start)
{
    return !strncmp(text, start, strlen(start));
}

static const char *unit_of(const feosm_result_formula *formula)
{
    static const char *const BY_START[][2] = {{"probes.", "K"},
                                              {"peaks.probes.", "K"},
                                              {"energy.", "J"},
                                              {"impedance.", "K/W"},
                                              {"effective_conductivity.", "W/(m K)"}};
    static const char *const BY_PART[][2] = {
        {".probes.", "K"}, {".T_m", "K"},     {".T1_mean", "K"},  {".T2_mean", "K"},
        {".source", "W"},  {".storage", "W"}, {".heat_flow", "W"}};
    if (formula->law->op != FEOSM_OP_PARAMETER) return "";
    const char *path = formula->inputs[0].path, *last = strrchr(path, '.');
    if (!last) return "";
    if (begins_with(path, "peaks.") && !strcmp(last, ".time")) return "s";
    for (size_t i = 0; i < sizeof BY_START / sizeof *BY_START; i++)
        if (begins_with(path, BY_START[i][0])) return BY_START[i][1];
    for (size_t i = 0; i < sizeof BY_PART / sizeof *BY_PART; i++)
        if (strstr(path, BY_PART[i][0])) return BY_PART[i][1];
    return "";
}

static void read_run(feosm_reader *r, const feosm_plan *plan, const feosm_node *table,
                     feosm_measurement *m)
{
    const feosm_node *node = feosm_node_find(table, "run");
    const char *name = feosm_read_string(r, node, plan->runs[0]);
    while (m->variant.run < plan->n_runs && strcmp(plan->runs[m->variant.run], name) != 0)
        m->variant.run++;
    if (m->variant.run == plan->n_runs)
        feosm_node_refuse(node, r->err, "is \"%.100s\", which is not in [runs] (%s)", name,
                          feosm_node_hint(feosm_read_section(r, "runs"), name, r->err).text);
    if (!node && m->formula.by_run)
        feosm_node_refuse(table, r->err,
                          "does not say in which of the runs %s was measured; add run = \"%s\" or "
                          "the like",
                          m->formula.text, plan->runs[0]);
}

static int read_condition(feosm_reader *r, const feosm_plan *plan, const feosm_node *node,
                          const char *name)
{
    int parameter = feosm_read_parameter(r, node, name);
    for (int i = 0; i < plan->analysis.n_sought; i++)
        if (plan->analysis.sought[i].parameter == parameter)
            feosm_node_refuse(
                node, r->err,
                "gives values to \"%s\", which is to be fitted; name a parameter that "
                "the experiment set",
                name);
    return parameter;
}

static void read_conditions(feosm_reader *r, const feosm_plan *plan, const feosm_node *table,
                            feosm_measurement *m)
{
    const feosm_node *at = feosm_node_find(table, "at");
    if (feosm_read_table(r, at, NULL) && at->count > FEOSM_MAX_SOUGHT)
        feosm_node_refuse(at, r->err, "has more keys than the limit of %d", FEOSM_MAX_SOUGHT);
    for (const feosm_node *node = feosm_node_first(at); node && !r->err->status; node = node->next)
        m->variant = feosm_variant_with(
            m->variant, (feosm_given){read_condition(r, plan, node, node->key),
                                      feosm_read_number(r, node, FEOSM_FINITE, 0), true});
    for (int i = 0; i < plan->n_swept && plan->n_points > 1; i++)
        if (!feosm_node_find(at, plan->swept[i]) && strcmp(m->of_name, plan->swept[i]) != 0)
            feosm_node_refuse(table, r->err,
                              "does not say at which point of [sweep] it was measured; add at = { "
                              "%s = ... }, or of = \"%s\" for a curve over that parameter",
                              plan->swept[i], plan->swept[i]);
}

static bool has_curve(const feosm_result_formula *formula)
{
    for (int i = 0; i < formula->n_inputs; i++)
        if (formula->inputs[i].timed) return true;
    return false;
}

static void read_argument(feosm_reader *r, const feosm_plan *plan, const feosm_node *table,
                          feosm_measurement *m)
{
    const feosm_node *of = feosm_node_find(table, "of"), *time = feosm_node_find(table, "time");
    bool single = feosm_node_find(table, "value"), transient = feosm_read_section(r, "time");
    m->of_name = single ? "" : feosm_read_string(r, of, "t");
    m->of = single                    ? FEOSM_OF_NOTHING
            : strcmp(m->of_name, "t") ? read_condition(r, plan, of, m->of_name)
                                      : FEOSM_OF_TIME;
    m->time = feosm_read_number(r, time, FEOSM_FINITE, NAN);
    if (time && m->of == FEOSM_OF_TIME)
        feosm_node_refuse(time, r->err, "has no effect on a curve in time; remove it");
    if (has_curve(&m->formula) || (!time && m->of != FEOSM_OF_TIME)) return;
    if (transient)
        feosm_node_refuse(
            table, r->err,
            "gives times, but \"%.200s\" has no curve in time; name a result under "
            "probes, regions, boundaries or contacts, or give one value without a time",
            m->formula.text);
    if (time) feosm_node_refuse(time, r->err, "is given, but the case is steady; add [time]");
    if (m->of == FEOSM_OF_TIME)
        feosm_node_refuse(table, r->err,
                          "goes by time, but the case is steady; add [time], or name the parameter "
                          "that its rows go by, as in of = \"power\"");
}

static void check_time(feosm_reader *r, const feosm_measurement *m, const feosm_setup *setup,
                       double time, int line)
{
    double end = setup->time.end;
    if (!setup->time.transient && !(time > 0))
        feosm_error_set(r->err, FEOSM_ERROR_INPUT,
                        "%s has an impedance at t = %.9g s (%s%s%.0d); give only times above 0, or "
                        "leave the others out with window = [first, last]",
                        m->label, time, m->origin, line ? ":" : "", line);
    if (setup->time.transient && (time < 0 || time > end * (1 + SAME_TIME)))
        feosm_error_set(
            r->err, FEOSM_ERROR_INPUT,
            "%s has a value at t = %.9g s (%s%s%.0d), outside the run, which goes from 0 "
            "to %.9g s; change time.end, check the unit of the times (time_unit = "
            "\"ms\"), or leave such rows out with window = [0, %.9g]",
            m->label, time, m->origin, line ? ":" : "", line, end, end);
}

/* The run of each row must be valid, and last until the row's time. */
static void check_rows(feosm_reader *r, const feosm_plan *plan, const feosm_measurement *m)
{
    feosm_setup *setup = NULL;
    for (const feosm_datum *d = m->data; d < m->data + m->count && !r->err->status; d++) {
        if (!setup || m->of >= 0) {
            feosm_variant variant = m->variant;
            if (m->of >= 0)
                variant = feosm_variant_with(variant, (feosm_given){m->of, d->argument, true});
            feosm_setup_destroy(setup);
            feosm_error own = {0};
            if (feosm_plan_vary(plan, &variant, &setup, &own))
                feosm_error_set(r->err, own.status, "%s (for the data of %s%s%.0d)", own.message,
                                m->origin, d->line ? ":" : "", d->line);
        }
        double time = m->of == FEOSM_OF_TIME ? d->argument : m->time;
        if (setup && !isnan(time)) check_time(r, m, setup, time, d->line);
    }
    feosm_setup_destroy(setup);
}

static bool has_one_source(feosm_reader *r, const feosm_node *table)
{
#define ANY "result", "sigma", "run", "at", "time", "unit"
#define CURVE ANY, "of", "of_unit", "time_unit", "window"
    if (!feosm_read_table(r, table,
                          FEOSM_NAMES("value", "table", "file", "column", "decimal", CURVE)))
        return false;
    bool value = feosm_node_find(table, "value"), rows = feosm_node_find(table, "table");
    if (value + rows + !!feosm_node_find(table, "file") != 1)
        feosm_node_refuse(table, r->err,
                          "needs just one of value = 305.2, file = \"name.csv\" and table = [[t, "
                          "value], ...]");
    if (value) feosm_read_table(r, table, FEOSM_NAMES("value", ANY));
    if (rows) feosm_read_table(r, table, FEOSM_NAMES("table", CURVE));
    return !r->err->status;
#undef CURVE
#undef ANY
}

void feosm_read_measurement(feosm_reader *r, const feosm_plan *plan, const feosm_node *table,
                            feosm_measurement *m)
{
    if (!has_one_source(r, table)) return;
    m->label = feosm_pool_keep(r->pool, feosm_node_label(table, r->err), r->err);
    m->formula =
        feosm_read_result(r, plan, feosm_read_required(r, table, "result", "\"probes.top\""));
    if (!m->formula.law) return;
    m->unit = unit_of(&m->formula);
    m->sigma = feosm_read_number(r, feosm_node_find(table, "sigma"), FEOSM_POSITIVE, 0);
    read_run(r, plan, table, m);
    read_argument(r, plan, table, m);
    read_conditions(r, plan, table, m);
    if (!r->err->status) feosm_read_readings(r, table, m);
    if (!r->err->status) check_rows(r, plan, m);
}
