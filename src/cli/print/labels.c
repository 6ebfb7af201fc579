#include "cli/print/labels.h"

#include "cli/terminal.h"
#include "study/results/results.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

double cli_parameter(const feosm_run *run, const char *name)
{
    for (int i = 0; i < run->n_parameters; i++)
        if (!strcmp(run->parameters[i].name, name)) return run->parameters[i].value;
    return NAN;
}

cli_label cli_name_run(const feosm_results *results, const feosm_run *run)
{
    char text[2 * sizeof(cli_label)];
    size_t at = (size_t)snprintf(text, sizeof text, "%.200s", run->name);
    for (int i = 0; i < results->n_swept && at < sizeof text; i++)
        at += (size_t)snprintf(text + at, sizeof text - at, "%s%s = %g%s", i ? ", " : " (",
                               results->swept[i], cli_parameter(run, results->swept[i]),
                               i + 1 == results->n_swept ? ")" : "");
    cli_label name;
    cli_fit(name.text, text, CLI_LABEL_WIDTH);
    return name;
}

bool cli_missed_tolerance(const feosm_run *run)
{
    return !run->converged && feosm_result_child(feosm_run_table_of(run), FEOSM_ROOT,
                                                 "estimated_error") != FEOSM_NO_ENTRY;
}

const char *cli_name_failure(const feosm_run *run)
{
    return cli_missed_tolerance(run) ? "TOLERANCE NOT MET" : "NOT CONVERGED";
}
