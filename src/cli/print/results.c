#include "cli/print/results.h"

#include "cli/print/analysis.h"
#include "cli/print/impedance.h"
#include "cli/print/labels.h"
#include "cli/print/run.h"
#include "cli/print/runs.h"
#include "cli/print/tensor.h"
#include "cli/print/transient.h"
#include "cli/terminal.h"

#include <stdio.h>
#include <string.h>

enum { MOST_RUNS_IN_FULL = 4, MOST_FAILURES = 5 };

static void print_heading(const feosm_results *results)
{
    const feosm_run *run = results->runs[0];
    cli_label title;
    if (cli_fit(title.text, results->title, CLI_LABEL_WIDTH)) puts(title.text);
    int fewest = run->unknowns, most = run->unknowns;
    for (int i = 0; i < results->n_runs; i++) {
        if (results->runs[i]->unknowns < fewest) fewest = results->runs[i]->unknowns;
        if (results->runs[i]->unknowns > most) most = results->runs[i]->unknowns;
    }
    printf("%s, %d",
           run->dimension == 3 ? "3D"
           : run->axisymmetric ? "Axisymmetric"
                               : "Plane 2D",
           fewest);
    if (most > fewest) printf(" to %d", most);
    printf(" unknowns, %d subdomain%s\n", run->subdomains, cli_plural(run->subdomains));
}

void cli_print_results(const feosm_results *results, const char *folder)
{
    cli_grid grid = {0};
    bool cell = cli_has_tensor(results->runs[0]);
    print_heading(results);
    if (results->n_runs > MOST_RUNS_IN_FULL || (results->n_swept && results->n_runs > 1)) {
        (cell ? cli_print_tensors : cli_print_runs)(&grid, results);
        cli_print_peaks_of_runs(&grid, results);
        cli_print_impedance_of_runs(&grid, results);
    } else {
        for (int i = 0; i < results->n_runs; i++) {
            (cell ? cli_print_tensor : cli_print_run)(&grid, results, results->runs[i]);
            cli_print_transient(&grid, results, results->runs[i]);
            cli_print_impedance(&grid, results->runs[i]);
        }
    }
    if (results->n_rectifications > 0) cli_print_rectification(&grid, results);
    cli_print_derived(&grid, results);
    cli_print_sensitivities(&grid, results);
    cli_print_search(&grid, results);
    printf("\nResults are in %s/ (summary.json, results.csv%s%s)\n", folder,
           cli_has_impedance(results->runs[0]) ? ", .cir for SPICE" : "",
           results->runs[0]->field ? ", fields for ParaView" : "");
    const char *quote = strpbrk(folder, " \t\"$&()*;<>?[\\`|") ? "'" : "";
    printf("For pictures, run: fe-osm-report %s%s%s\n", quote, folder, quote);
}

void cli_print_remains(const feosm_results *results)
{
    cli_grid grid = {0};
    cli_print_search(&grid, results);
}

void cli_print_failures(const feosm_results *results)
{
    char text[sizeof(feosm_error) + sizeof(cli_label)];
    int count = 0;
    for (int i = 0; i < results->n_runs; i++) {
        const feosm_run *run = results->runs[i];
        if (run->converged || count++ >= MOST_FAILURES) continue;
        snprintf(text, sizeof text, "run %s%s: %s", cli_name_run(results, run).text,
                 cli_missed_tolerance(run) ? "" : " did not converge", run->failure);
        cli_say("error", text);
    }
    snprintf(text, sizeof text, "%d runs in all did not converge; summary.json says why", count);
    if (count > MOST_FAILURES) cli_say("error", text);
    cli_print_search_failure(results);
}
