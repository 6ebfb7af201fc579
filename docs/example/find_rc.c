/* Finds the contact resistance at which a case carries a measured heat flow.
 *
 *     find-rc CASE.toml BOUNDARY FLOW
 *
 * The case must have a parameter Rc. The flow is that of its first run, positive inward. */
#include <feosm.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_SOLVES = 30 };

/* The heat flow through a boundary at this resistance; NaN, with a message, on failure. */
static double flow_at(feosm_case *c, const char *boundary, double Rc)
{
    feosm_error err;
    feosm_results *results = NULL;
    double flow = NAN;
    if (feosm_case_set_parameter(c, "Rc", Rc, &err) || feosm_case_solve(c, NULL, &results, &err)) {
        fprintf(stderr, "%s\n", err.message);
    } else if (!results->runs[0]->converged) {
        fprintf(stderr, "at Rc = %g: %s\n", Rc, results->runs[0]->failure);
    } else {
        const feosm_snapshot *solution = results->runs[0]->last;
        for (int i = 0; i < solution->n_boundaries; i++)
            if (!strcmp(solution->boundaries[i].name, boundary))
                flow = solution->boundaries[i].heat_flow;
        if (isnan(flow)) fprintf(stderr, "the case has no boundary \"%s\"\n", boundary);
    }
    feosm_results_destroy(results);
    return flow;
}

/* Resistances in series add up, so 1/flow is nearly linear in Rc and the secant method needs few
 * steps. Returns NaN, with a message, on failure. */
static double find_resistance(feosm_case *c, const char *boundary, double measured)
{
    double Rc = 1e-3, last_Rc = 0, last_flow = flow_at(c, boundary, 0);
    if (isnan(last_flow)) return NAN;
    for (int solves = 1; solves < MOST_SOLVES && isfinite(Rc) && Rc >= 0; solves++) {
        double flow = flow_at(c, boundary, Rc);
        if (isnan(flow)) return NAN;
        if (fabs(flow / measured - 1) < 1e-7) return Rc;
        double slope = (1 / flow - 1 / last_flow) / (Rc - last_Rc);
        last_Rc = Rc;
        last_flow = flow;
        Rc += (1 / measured - 1 / flow) / slope;
    }
    fprintf(stderr, "no resistance gives a heat flow of %g\n", measured);
    return NAN;
}

int main(int argc, char **argv)
{
    char *end = NULL;
    double measured = argc == 4 ? strtod(argv[3], &end) : 0;
    if (!end || *end || measured == 0) {
        fprintf(stderr, "usage: find-rc CASE.toml BOUNDARY FLOW\n");
        return EXIT_FAILURE;
    }
    feosm_error err;
    feosm_case *c = NULL;
    if (feosm_case_load(argv[1], &c, &err)) {
        fprintf(stderr, "%s\n", err.message);
        return EXIT_FAILURE;
    }
    double Rc = find_resistance(c, argv[2], measured);
    feosm_case_destroy(c);
    if (isnan(Rc)) return EXIT_FAILURE;
    printf("Rc = %.6g m2 K/W\n", Rc);
    return EXIT_SUCCESS;
}
