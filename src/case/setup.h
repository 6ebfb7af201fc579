/* One run of a case, with its parameters filled in and its values checked. It knows no mesh.
 *
 * All runs of a plan list the same materials, boundaries, contacts and probes, in file order. A law
 * that the case leaves out is NULL. Each `where` is a place such as "wall.toml:14". */
#ifndef FEOSM_CASE_SETUP_H
#define FEOSM_CASE_SETUP_H

#include "case/image.h"
#include "formula/law.h"

#define FEOSM_STEFAN_BOLTZMANN 5.670374419e-8 /* W/(m2 K4) */

/* A physical group's name or number, as the case spells it. */
typedef struct {
    const char *name, *where;
} feosm_reference;

typedef struct feosm_setup feosm_setup;
typedef struct feosm_axes feosm_axes;

/* A name that the case uses, and for which the mesh may need a group that its file lacks. */
typedef struct feosm_selection {
    enum { FEOSM_SELECT_MATERIAL, FEOSM_SELECT_REGION, FEOSM_SELECT_FACETS } kind;
    feosm_reference group;      /* of cells, it may be a pattern */
    const feosm_law *condition; /* on the corners of outside facets; NULL for none */
    const char *text;           /* of the condition */
    feosm_reference region;     /* that the facets belong to; the name is NULL for any */
    struct feosm_selection *next;
} feosm_selection;

typedef struct {
    feosm_selection *first, *last; /* the materials come first */
    uint64_t hash;                 /* tells them from those of another run */
} feosm_selections;

typedef struct {
    feosm_reference group;
    int tensor_size; /* 0: a scalar, in conductivity[0][0]; else the 2 or 3 rows given */
    const feosm_law *conductivity[3][3]; /* W/(m K), symmetric */
    /* Of a sheet, whose other laws are those of its bulk material; NULL for a solid. */
    const feosm_law *thickness; /* m, of position */
    feosm_reference between[2]; /* the regions that it lies between; or NULL names */
    const feosm_axes *axes;     /* that a tensor is given in; NULL for x, y and z */
    const feosm_law *source;    /* W/m3 */
    const feosm_law *power;     /* W (W/m in plane 2D), spread evenly; adds to source */
    const feosm_law *reaction;  /* W/(m3 K) */
    const feosm_law *density, *specific_heat; /* both there in a transient and for Zth(t) */
    const feosm_law *exact;                   /* of position and time */
    const feosm_law *initial;                 /* of position; overrides any form of time.initial */
    /* All there, with the density, or all NULL. They are constant, with from < to; J/kg. */
    struct {
        const feosm_law *from, *to, *latent_heat;
    } melting;
} feosm_material;

typedef struct {
    feosm_reference group;
    const feosm_law *temperature; /* of position and time; excludes the loads below */
    const feosm_law *heat_flux;   /* W/m2, inward */
    const feosm_law *heat_flow;   /* W (W/m in plane 2D), inward, spread evenly */
    const feosm_law *convection_h, *convection_ambient;
    const feosm_law *emissivity, *radiation_ambient;
} feosm_boundary;

typedef struct feosm_contact_paths feosm_contact_paths;

typedef struct {
    feosm_reference group;      /* the table's name, which need not be a group */
    feosm_reference between[2]; /* names are NULL if not given */
    feosm_reference faces[2];   /* likewise */
    double reach;            /* m: `faces` are coupled across a drawn gap up to this wide; or 0 */
    const feosm_law *source; /* W/m2, made half in each face */
    bool perfect;            /* the resistance is the constant 0 */
    bool insulating;         /* the conductance is the constant 0 */
    unsigned uses;           /* FEOSM_USES_ flags of all its paths */
    bool uses_conductivity;  /* a path reads k1 and k2 */
    bool periodic;           /* the last of a periodic mesh: it joins opposite sides perfectly */
    feosm_contact_paths *paths;
} feosm_contact;

/* Stands for the resistance of a contact that conducts nothing, m2 K/W. */
#define FEOSM_INSULATING 1e60

/* The resistance of all paths in parallel, in [0, FEOSM_INSULATING], between faces of
 * conductivities k1 and k2. A value out of its range fails as bad input. */
double feosm_contact_resistance(const feosm_contact *contact, const feosm_point *at, double k1,
                                double k2, feosm_error *err);

/* Its derivative, as the point and the parameters move `along`, and the conductivities by dk1 and
 * dk2. The caller moves T with T1 and T2. 0 where the contact insulates. */
double feosm_contact_resistance_derivative(const feosm_contact *contact, const feosm_point *at,
                                           double k1, double k2, const feosm_direction *along,
                                           double dk1, double dk2);

/* Lists the laws whose tables go by the temperature of face 0 or 1, or by the mean of the two.
 * Returns their count. */
enum { FEOSM_CONTACT_LAWS = 13, FEOSM_BOTH_FACES = 2 };
int feosm_contact_laws(const feosm_contact *contact, int face,
                       const feosm_law *laws[FEOSM_CONTACT_LAWS]);

typedef struct {
    const char *name, *where;
    int n_coordinates; /* 2 or 3; the rest of x is 0 */
    double x[3];       /* m */
} feosm_probe;

typedef struct {
    bool transient;
    const char *where;
    double end;       /* s */
    double step;      /* s; 0 if the steps are chosen to meet the tolerance */
    int n_steps;      /* 0 likewise; the last is shorter when step does not divide end */
    double tolerance; /* a share of the run's range of temperature */
    int n_reports;
    double *reports; /* s, rising, from 0 to end */

    /* One of these three is there, or none if each material has its own `initial`. */
    const feosm_law *initial;  /* of position */
    const feosm_setup *steady; /* the steady problem to solve at t = 0, on the same mesh */
    const char *initial_file;  /* from the working directory */
    const char *initial_where;

    enum { FEOSM_BDF2, FEOSM_EULER } scheme;
    int output_every; /* 0 if the case does not say */
} feosm_time_settings;

typedef struct {
    const char *where;
    int n_heated; /* 0 without [impedance] */
    feosm_reference *heated;
    int n_times;   /* 0 for the steady matrix alone */
    double *times; /* s, positive and rising */
} feosm_impedance_settings;

typedef struct {
    const char *where; /* of [accuracy]; the file alone without that table */
    enum { FEOSM_ESTIMATE_AUTO, FEOSM_ESTIMATE_ALWAYS, FEOSM_ESTIMATE_NEVER } estimate;
    double tolerance; /* 0 for no refinement */
    feosm_index max_unknowns;
} feosm_accuracy_settings;

typedef struct {
    const char *where; /* NULL without [homogenization] */
    enum { FEOSM_PERIODIC, FEOSM_PLATES } boundary;
    double temperature;               /* at which all laws are evaluated, in the case's unit */
    const feosm_law *temperature_law; /* the same, for its derivative; NULL if not given */
    unsigned axes;                    /* bit k asks for axis k; 0 for all that the cell has */
    const char *axes_where;
} feosm_homogenization_settings;

/* The first name of each enumeration is its default. */
typedef struct {
    const char *where; /* of [solver]; the file alone without that table */
    enum { FEOSM_OSM, FEOSM_MONOLITHIC } method;
    enum { FEOSM_FROZEN, FEOSM_PICARD } linearization;
    enum { FEOSM_SCALED, FEOSM_STANDARD } transmission;
    enum { FEOSM_P_OPTIMIZED, FEOSM_P_ASYMPTOTIC, FEOSM_P_GIVEN } parameter;
    double p; /* when given */
    enum { FEOSM_ALTERNATING, FEOSM_PARALLEL } order;
    enum { FEOSM_ACCELERATE_AUTO, FEOSM_ACCELERATE_NONE, FEOSM_ACCELERATE_ANDERSON } acceleration;
    int subdomains; /* 0: auto */
    enum { FEOSM_LINEAR_AUTO, FEOSM_LINEAR_CHOLMOD, FEOSM_LINEAR_AMG, FEOSM_LINEAR_BUILTIN } linear;
    enum { FEOSM_START_AUTO, FEOSM_START_RANDOM } start;
    uint64_t seed;
    double tolerance; /* K */
    int max_sweeps;   /* in each time step */
} feosm_solver_settings;

struct feosm_setup {
    const char *file;     /* the case file, for messages */
    double kelvin_offset; /* added to a temperature to give kelvin: 0 or 273.15 */
    int n_parameters;
    feosm_value *parameters; /* all of them, in file order */

    struct {
        const char *path;  /* from the working directory */
        const char *where; /* of mesh.file */
        int n_numbers;
        feosm_value *numbers;
        double scale;
        bool scale_given; /* else a CAD file's own unit takes its place */
        double size;      /* of the largest cells that Gmsh makes, m; 0 by default */
        bool fast;
        feosm_selections selections;
        bool axisymmetric;
        int order;  /* 1 or 2 */
        int refine; /* how often the cells are halved */
    } mesh;
    feosm_image_settings image;

    int n_materials, n_boundaries, n_contacts, n_probes;
    int n_sheets; /* the last of the materials */
    feosm_material *materials;
    feosm_boundary *boundaries;
    feosm_contact *contacts;
    feosm_probe *probes;
    feosm_time_settings time;
    feosm_impedance_settings impedance;
    feosm_homogenization_settings homogenization;
    feosm_accuracy_settings accuracy;
    feosm_solver_settings solver;

    struct feosm_setup_storage *storage; /* owns the laws and strings */
};

/* Fills rates[n_parameters] with the derivative of each parameter by this one, for a direction. */
void feosm_setup_parameter_rates(const feosm_setup *setup, int parameter, double *rates);

static inline bool feosm_setup_is_periodic(const feosm_setup *setup)
{
    return setup->homogenization.where && setup->homogenization.boundary == FEOSM_PERIODIC;
}

/* The steady state that a transient starts from, or else that of its loads at t = 0. Its
 * impedances are about that. Borrows all that the setup points to. */
static inline feosm_setup feosm_setup_at_rest(const feosm_setup *setup)
{
    feosm_setup steady = setup->time.steady ? *setup->time.steady : *setup;
    steady.time = (feosm_time_settings){0};
    steady.impedance = setup->impedance;
    return steady;
}

/* For two setups of one plan. */
bool feosm_setup_same_mesh(const feosm_setup *a, const feosm_setup *b);

void feosm_setup_destroy(feosm_setup *setup); /* accepts NULL */

#endif
