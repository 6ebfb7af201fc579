/* fe-osm: heat conduction in composites by an optimized Schwarz method.
 *
 * Load a case, change it, solve it, read the results. No function prints or exits: each returns a
 * status and leaves a message in `err`. Units are SI; temperatures are in the case's unit.
 * One case must not be used by two threads at once. */
#ifndef FEOSM_H
#define FEOSM_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define FEOSM_API __attribute__((visibility("default")))
#else
#define FEOSM_API
#endif

/* ---- Errors and options ---- */

typedef enum {
    FEOSM_OK = 0,
    FEOSM_ERROR_SYSTEM = 1, /* memory, disk, a missing program, an interrupt */
    FEOSM_ERROR_INPUT = 2   /* the case, a table or the mesh */
} feosm_status;

typedef struct {
    feosm_status status;
    char message[2048]; /* UTF-8: the place, the cause and the remedy */
} feosm_error;

typedef enum { FEOSM_PROGRESS, FEOSM_NOTICE, FEOSM_WARNING } feosm_level;

/* The processes that mpirun started. */
typedef struct feosm_ranks feosm_ranks;

/* All zero, or a NULL pointer, gives the defaults. */
typedef struct {
    const char *output_folder; /* NULL: write no files */
    int threads;               /* 0: one for each core */
    feosm_ranks *ranks;        /* NULL: this process alone */
    void (*message)(void *context, feosm_level level, const char *text);
    bool (*interrupted)(void *context); /* polled during long work; true ends it with an error */
    void *context;
} feosm_options;

/* ---- Results. Flows are in W/m in plane 2D, else in W. ---- */

typedef struct {
    const char *name;
    double value;
} feosm_value;

typedef struct {
    const char *name;
    double measure, T_min, T_mean, T_max;
    double source;  /* heat made inside, less the reaction term */
    double storage; /* rate at which heat is stored */
} feosm_region_result;

typedef struct {
    const char *name;
    double measure, T_min, T_mean, T_max;
    double heat_flow; /* positive inward */
    bool insulated;   /* no temperature and no load is given */
} feosm_boundary_result;

typedef struct {
    const char *name;
    double measure, T1_mean, T2_mean;
    double heat_flow;    /* positive from side 1 to side 2 */
    double resistance;   /* measure over the integral of the conductance, m2 K/W */
    double p_min, p_max; /* range of the local Robin parameter */
} feosm_contact_result;

/* The steady solution, or one time step. */
typedef struct {
    double time;
    int sweeps;
    double balance; /* net of all flows, sources and storage, over the largest of them */
    int n_regions, n_boundaries, n_contacts, n_probes;
    feosm_region_result *regions;
    feosm_boundary_result *boundaries;
    feosm_contact_result *contacts;
    feosm_value *probes;
    double error_L2, error_max; /* against `exact`; NaN without it */
} feosm_snapshot;

typedef struct {
    int step, sweep; /* step is 0 in a steady run; sweeps count from 1 in each step */
    double change;   /* largest change of T, K */
    double residual; /* unbalanced heat over the largest flow; NaN where not evaluated */
    double error;    /* largest nodal error against `exact` in a steady run; else NaN */
} feosm_sweep_record;

typedef struct {
    double mesh, setup, factor, sweeps, results, output, total;
} feosm_seconds;

typedef struct {
    const char *name;
    int point; /* index of the point of [sweep]; 0 without one */
    int n_parameters;
    feosm_value *parameters;
    bool converged;
    const char *failure; /* why it did not converge and what to try; NULL if it did */
    const char *field;   /* file that holds the fields, in the output folder; NULL if none */
    int dimension;
    bool axisymmetric, transient;
    const char *linear;                     /* "cholmod", "amg", or "mixed" */
    int nodes, cells, unknowns, subdomains; /* unknowns counts doubled and fixed nodes */
    int sweeps, factorizations;             /* summed over the time steps */
    double predicted_factor; /* error reduction in a plain sweep; NaN without an interface */
    double observed_factor;  /* mean reduction of the change in a sweep; NaN if too few */
    int n_steps;
    feosm_snapshot *steps;      /* one in a steady run */
    const feosm_snapshot *last; /* the last of them */
    int n_records;
    feosm_sweep_record *records;
    feosm_seconds seconds;
} feosm_run;

typedef struct {
    const feosm_run *forward, *reverse;
    double forward_flow, reverse_flow;
    double ratio; /* |forward flow| / |reverse flow| */
} feosm_rectification;

/* Owns all that it points to, and outlives its case. Read only. */
typedef struct {
    const char *title;            /* "" if none */
    const char *temperature_unit; /* "K" or "C" */
    bool converged;               /* every planned run finished and converged */
    int n_planned;                /* runs that the case asks for */
    int n_swept;
    const char **swept; /* names of the parameters in [sweep] */
    int n_runs;
    feosm_run **runs; /* the finished ones: in file order within each point of [sweep] */
    int n_rectifications;
    feosm_rectification *rectifications;
    const char *rectification_boundary; /* NULL if none */
} feosm_results;

/* ---- Cases ---- */

typedef struct feosm_case feosm_case;

FEOSM_API const char *feosm_version(void);

/* Reads a TOML case. On failure *out is NULL. */
FEOSM_API feosm_status feosm_case_load(const char *path, feosm_case **out, feosm_error *err);
FEOSM_API void feosm_case_destroy(feosm_case *c); /* accepts NULL */

/* Replaces or adds a dotted key. `value` is TOML text; a bare word is a string. */
FEOSM_API feosm_status feosm_case_set(feosm_case *c, const char *key, const char *value,
                                      feosm_error *err);
/* Gives a number to one of the case's [parameters]. */
FEOSM_API feosm_status feosm_case_set_parameter(feosm_case *c, const char *name, double value,
                                                feosm_error *err);

/* Solves every run. The mesh is kept for the next call. A run that does not converge is no error:
 * see `converged`. After an error *out holds the runs that finished, or is NULL; destroy it either
 * way. */
FEOSM_API feosm_status feosm_case_solve(feosm_case *c, const feosm_options *options,
                                        feosm_results **out, feosm_error *err);
FEOSM_API void feosm_results_destroy(feosm_results *results); /* accepts NULL */

/* For a case that fails before it is solved: keeps an earlier summary.json in the output folder
 * from passing for its own, by replacing it with one that gives `reason`. feosm_case_solve does so
 * itself. */
FEOSM_API void feosm_results_withdraw(const feosm_options *options, const char *reason);

/* ---- Reports as text, to be released with free() ---- */

/* Makes every check that comes before solving, and says what would be solved. */
FEOSM_API feosm_status feosm_case_check(feosm_case *c, const feosm_options *options, char **text,
                                        feosm_error *err);
/* Describes a .msh or .geo file. */
FEOSM_API feosm_status feosm_mesh_inspect(const char *path, bool json, const feosm_options *options,
                                          char **text, feosm_error *err);
/* Drafts a commented case for a .msh or .geo file. */
FEOSM_API feosm_status feosm_case_draft(const char *mesh_path, const feosm_options *options,
                                        char **text, feosm_error *err);

/* ---- Clusters ---- */

/* Starts MPI if mpirun launched several copies of this process; otherwise *out is NULL. Every rank
 * then makes the same calls and gets the same results, or the same error. */
FEOSM_API feosm_status feosm_ranks_start(feosm_ranks **out, feosm_error *err);
FEOSM_API int feosm_ranks_index(const feosm_ranks *ranks); /* 0 for NULL */
/* Gives every rank the first error among them. Call it after work that may fail on one alone. */
FEOSM_API feosm_status feosm_ranks_agree(feosm_ranks *ranks, feosm_error *err);
FEOSM_API void feosm_ranks_stop(feosm_ranks *ranks); /* accepts NULL */

#ifdef __cplusplus
}
#endif
#endif
