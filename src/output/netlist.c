#include "output/netlist.h"

#include "study/impedance/ladders.h"
#include "study/results/listing.h"
#include "study/results/results.h"

#include <ctype.h>
#include <stdio.h>

typedef struct {
    char text[48];
} label;

/* The branch of that name in a run's table, with its count of parts. */
typedef struct {
    const feosm_result_table *table;
    int branch, n;
} impedance;

static int nth_child(const feosm_result_table *table, int parent, int index)
{
    int child = feosm_result_first(table, parent);
    while (index-- > 0)
        child = table->entries[child].next;
    return child;
}

static int pair_of(const impedance *z, int heated, int sensed)
{
    return nth_child(z->table, nth_child(z->table, z->branch, heated), sensed);
}

/* Returns the count of the list's values; 0 if there is no such list. */
static int read_stages(const impedance *z, int pair, const char *path, double *values)
{
    int count = 0;
    for (int i = feosm_result_first(z->table, feosm_result_find(z->table, pair, path)); i >= 0;
         i = z->table->entries[i].next)
        values[count++] = z->table->entries[i].value;
    return count;
}

/* SPICE ignores case, reserves names such as 0 and gnd, and takes few characters. The number keeps
 * the parts apart whatever is left of their names. */
static label pin_of(const impedance *z, int part)
{
    label pin;
    snprintf(pin.text, sizeof pin.text, "p%d_%.32s", part + 1,
             z->table->entries[nth_child(z->table, z->branch, part)].key);
    for (char *c = pin.text; *c; c++)
        *c = isalnum((unsigned char)*c) ? (char)tolower(*c) : '_';
    return pin;
}

/* Without times, the ladder is one resistor. */
static feosm_foster ladder_of(const impedance *z, int heated, int sensed)
{
    const int pair = pair_of(z, heated, sensed);
    feosm_foster ladder = {0};
    ladder.R[0] = feosm_result_value(z->table, feosm_result_child(z->table, pair, "steady"));
    read_stages(z, pair, "foster.R", ladder.R);
    ladder.count = read_stages(z, pair, "foster.tau", ladder.tau);
    if (ladder.count == 0) ladder.count = 1;
    return ladder;
}

/* Adds the stages whose R has a sign, as positive elements in series from node NAME_0 down to
 * `ground`. */
static void add_chain(const feosm_foster *ladder, double sign, const char *name, const char *ground,
                      feosm_text *text, feosm_error *err)
{
    int n = 0;
    for (int k = 0; k < ladder->count; k++) {
        const double R = sign * ladder->R[k];
        if (R <= 0) continue;
        feosm_text_add(text, err, "R%s_%d %s_%d %s_%d %.10g\n", name, n, name, n, name, n + 1, R);
        if (ladder->tau[k] > 0)
            feosm_text_add(text, err, "C%s_%d %s_%d %s_%d %.10g\n", name, n, name, n, name, n + 1,
                           ladder->tau[k] / R);
        n++;
    }
    feosm_text_add(text, err, "V%s %s_%d %s 0\n", name, name, n, ground);
}

/* A copy of the heated part's power flows through two chains, and the sensed part gains the
 * difference of their voltages, between nodes sN_K and sN_K+1. */
static void add_mutual(const impedance *z, int heated, int sensed, int k, feosm_text *text,
                       feosm_error *err)
{
    const feosm_foster ladder = ladder_of(z, heated, sensed);
    label chains[2];
    feosm_text_add(text, err, "* from %s\n", pin_of(z, heated).text);
    for (int c = 0; c < 2; c++) {
        char *name = chains[c].text;
        snprintf(name, sizeof chains[c].text, "%s%d_%d", c ? "less" : "more", heated + 1,
                 sensed + 1);
        feosm_text_add(text, err, "F%s 0 %s_0 Vpower%d 1\n", name, name, heated + 1);
        add_chain(&ladder, c ? -1 : 1, name, "0", text, err);
    }
    feosm_text_add(text, err, "E%d_%d s%d_%d s%d_%d %s_0 %s_0 1\n", heated + 1, sensed + 1,
                   sensed + 1, k, sensed + 1, k + 1, chains[0].text, chains[1].text);
}

static void add_branch(const impedance *z, int part, feosm_text *text, feosm_error *err)
{
    const label pin = pin_of(z, part);
    feosm_text_add(text, err, "*\n* The rise of %s\nVpower%d %s s%d_0 0\n", pin.text, part + 1,
                   pin.text, part + 1);
    for (int heated = 0, k = 0; heated < z->n; heated++)
        if (heated != part) add_mutual(z, heated, part, k++, text, err);
    const feosm_foster ladder = ladder_of(z, part, part);
    label own;
    snprintf(own.text, sizeof own.text, "own%d", part + 1);
    feosm_text_add(text, err, "* from itself\nVto%s s%d_%d %s_0 0\n", own.text, part + 1, z->n - 1,
                   own.text);
    add_chain(&ladder, 1, own.text, "ambient", text, err);
}

static void add_cauer(const impedance *z, int part, feosm_text *text, feosm_error *err)
{
    feosm_cauer ladder = {0};
    read_stages(z, pair_of(z, part, part), "cauer.R", ladder.R);
    ladder.count = read_stages(z, pair_of(z, part, part), "cauer.C", ladder.C);
    const label pin = pin_of(z, part);
    feosm_text_add(text, err, "\n* One part alone, as a Cauer ladder\n.subckt cauer_%s n0 n%d\n",
                   pin.text, ladder.count);
    for (int k = 0; k < ladder.count; k++)
        feosm_text_add(text, err, "C%d n%d n%d %.10g\nR%d n%d n%d %.10g\n", k, k, ladder.count,
                       ladder.C[k], k, k, k + 1, ladder.R[k]);
    feosm_text_add(text, err, ".ends cauer_%s\n", pin.text);
}

static void add_all(const impedance *z, const char *unit, feosm_text *text, feosm_error *err)
{
    const int first_time = feosm_result_find(z->table, pair_of(z, 0, 0), "time.0");
    feosm_text_add(text, err,
                   "* Thermal impedance, by fe-osm. Use it with .include.\n"
                   "* 1 A into a pin is 1 %s more in that part. 1 V over the last pin is a rise of "
                   "its\n* mean temperature by 1 K over the steady state.\n",
                   unit);
    if (first_time != FEOSM_NO_ENTRY)
        feosm_text_add(text, err, "* It holds for times from %g s on.\n",
                       feosm_result_value(z->table, first_time));
    else
        feosm_text_add(text, err, "* It is steady only: the case gives no impedance.times.\n");
    feosm_text_add(text, err, "\n.subckt impedance");
    for (int part = 0; part < z->n; part++)
        feosm_text_add(text, err, "\n+ %s", pin_of(z, part).text);
    feosm_text_add(text, err, "\n+ ambient\n");
    for (int part = 0; part < z->n; part++)
        add_branch(z, part, text, err);
    feosm_text_add(text, err, ".ends impedance\n");
    for (int part = 0; part < z->n && first_time != FEOSM_NO_ENTRY; part++)
        add_cauer(z, part, text, err);
}

feosm_status feosm_netlist_add(feosm_text *text, const feosm_run *run, feosm_error *err)
{
    const feosm_result_table *table = feosm_run_table_of(run);
    impedance z = {table, feosm_result_child(table, FEOSM_ROOT, "impedance"), 0};
    for (int i = feosm_result_first(table, z.branch); i >= 0; i = table->entries[i].next)
        z.n++;
    if (z.n) add_all(&z, feosm_run_flow_unit(run), text, err);
    return err->status;
}
