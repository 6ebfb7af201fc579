#include "case/contact_paths.h"

#include <math.h>

const feosm_path_model feosm_path_models[FEOSM_N_PATHS] = {
    [FEOSM_PATH_RESISTANCE] = {.key = "resistance",
                               .ranges = {FEOSM_NOT_NEGATIVE},
                               .units = {"m2 K/W"}},
    [FEOSM_PATH_CONDUCTANCE] = {.key = "conductance",
                                .ranges = {FEOSM_NOT_NEGATIVE},
                                .units = {"W/(m2 K)"}},
    [FEOSM_PATH_PRESSED] = {"pressed",
                            {"pressure", "hardness", "roughness", "slope"},
                            {FEOSM_NOT_NEGATIVE, FEOSM_POSITIVE, FEOSM_POSITIVE, FEOSM_POSITIVE},
                            {"1e6", "1e9", "1e-6", "0.1"},
                            {"Pa", "Pa", "m", "1"}},
    [FEOSM_PATH_GAS] = {"gas",
                        {"conductivity", "gap", "jump_distance"},
                        {FEOSM_NOT_NEGATIVE, FEOSM_NOT_NEGATIVE, FEOSM_NOT_NEGATIVE},
                        {"0.026", "1e-5", NULL},
                        {"W/(m K)", "m", "m"}},
    [FEOSM_PATH_RADIATION] =
        {"radiation", {"emissivity"}, {FEOSM_FRACTION, FEOSM_FRACTION}, {"[0.8, 0.5]"}, {"1", "1"}},
    [FEOSM_PATH_LAYER] = {"layer",
                          {"thickness", "conductivity"},
                          {FEOSM_NOT_NEGATIVE, FEOSM_POSITIVE},
                          {"1e-4", "3"},
                          {"m", "W/(m K)"}}};

/* Cooper, Mikic and Yovanovich: h = 1.25 ks (m/sigma) (P/H)^0.95. */
static double pressed_conductance(const double *input, double k1, double k2)
{
    double pressure = input[0], hardness = input[1], roughness = input[2], slope = input[3];
    return 1.25 * (2 * k1 * k2 / (k1 + k2)) * (slope / roughness) * pow(pressure / hardness, 0.95);
}

/* Between parallel grey faces, at temperatures in kelvin. */
static double radiative_conductance(const double *emissivity, double T1, double T2)
{
    if (emissivity[0] == 0 || emissivity[1] == 0) return 0;
    return FEOSM_STEFAN_BOLTZMANN * (T1 * T1 + T2 * T2) * (T1 + T2) /
           (1 / emissivity[0] + 1 / emissivity[1] - 1);
}

static double inverse(double conductance)
{
    return conductance > 0 ? 1 / conductance : INFINITY;
}

double feosm_path_resistance(const feosm_contact_paths *paths, feosm_path path,
                             const feosm_point *at, double k1, double k2, feosm_error *err)
{
    const feosm_law *const *laws = paths->inputs[path];
    double input[FEOSM_MAX_INPUTS] = {0}, offset = paths->kelvin_offset;
    for (int i = 0; i < FEOSM_MAX_INPUTS && laws[i]; i++)
        input[i] = feosm_law_checked(laws[i], at, feosm_path_models[path].ranges[i], err);
    switch (path) {
    case FEOSM_PATH_RESISTANCE:
        return input[0];
    case FEOSM_PATH_CONDUCTANCE:
        return inverse(input[0]);
    case FEOSM_PATH_PRESSED:
        /* P/H is the fraction of the area that touches. */
        if (input[0] > input[1])
            feosm_error_set(err, FEOSM_ERROR_INPUT,
                            "%s is %g, above the hardness of %g; give both in Pa",
                            feosm_law_where(laws[0]), input[0], input[1]);
        return inverse(pressed_conductance(input, k1, k2));
    case FEOSM_PATH_GAS:
        return input[0] > 0 ? (input[1] + input[2]) / input[0] : INFINITY;
    case FEOSM_PATH_RADIATION:
        return inverse(
            radiative_conductance(input, fmax(at->T1 + offset, 0), fmax(at->T2 + offset, 0)));
    default:
        return input[0] / input[1];
    }
}

double feosm_contact_resistance(const feosm_contact *contact, const feosm_point *at, double k1,
                                double k2, feosm_error *err)
{
    double total = INFINITY;
    for (feosm_path path = 0; path < FEOSM_N_PATHS; path++) {
        if (!contact->paths->inputs[path][0]) continue;
        double R = feosm_path_resistance(contact->paths, path, at, k1, k2, err);
        total = isinf(total) ? R : total == 0 || R == 0 ? 0 : 1 / (1 / total + 1 / R);
    }
    return total >= 0 && total < FEOSM_INSULATING ? total : FEOSM_INSULATING;
}

/* A path's resistance or its conductance, whichever is finite, and the rate of that. */
typedef struct {
    bool is_resistance;
    double value, rate;
} path_rate;

static path_rate pressed_rate(const double *input, const double *rate, const double *k,
                              const double *dk)
{
    double G = pressed_conductance(input, k[0], k[1]);
    if (G == 0) return (path_rate){false, 0, 0};
    double of_k = (dk[0] * k[1] / k[0] + dk[1] * k[0] / k[1]) / (k[0] + k[1]);
    double of_load = 0.95 * (rate[0] / input[0] - rate[1] / input[1]);
    return (path_rate){false, G, G * (of_k + of_load - rate[2] / input[2] + rate[3] / input[3])};
}

static path_rate radiative_rate(const double *e, const double *de, const double *T,
                                const double *dT)
{
    double sum = T[0] + T[1], squares = T[0] * T[0] + T[1] * T[1], cubes_rate = 0;
    for (int i = 0; i < 2; i++)
        if (T[i] > 0) cubes_rate += (2 * T[i] * sum + squares) * dT[i];
    /* The effective emissivity is e0 e1 / shared. */
    double shared = e[0] + e[1] - e[0] * e[1];
    if (shared == 0) return (path_rate){false, 0, 0};
    double effective_rate = (e[1] * e[1] * de[0] + e[0] * e[0] * de[1]) / (shared * shared);
    return (path_rate){false, radiative_conductance(e, T[0], T[1]),
                       FEOSM_STEFAN_BOLTZMANN *
                           (e[0] * e[1] / shared * cubes_rate + effective_rate * squares * sum)};
}

static path_rate slab_rate(double width, double width_rate, double k, double k_rate)
{
    if (k == 0) return (path_rate){false, 0, width > 0 ? k_rate / width : 0};
    return (path_rate){true, width / k, (width_rate - width / k * k_rate) / k};
}

static path_rate rate_of(const feosm_contact_paths *paths, feosm_path path, const feosm_point *at,
                         const feosm_direction *along, const double *k, const double *dk)
{
    double input[FEOSM_MAX_INPUTS], rate[FEOSM_MAX_INPUTS], offset = paths->kelvin_offset;
    for (int i = 0; i < FEOSM_MAX_INPUTS; i++) {
        input[i] = feosm_law_value(paths->inputs[path][i], at);
        rate[i] = feosm_law_derivative(paths->inputs[path][i], at, along);
    }
    switch (path) {
    case FEOSM_PATH_PRESSED:
        return pressed_rate(input, rate, k, dk);
    case FEOSM_PATH_GAS:
        return slab_rate(input[1] + input[2], rate[1] + rate[2], input[0], rate[0]);
    case FEOSM_PATH_RADIATION:
        return radiative_rate(input, rate,
                              (double[]){fmax(at->T1 + offset, 0), fmax(at->T2 + offset, 0)},
                              (double[]){along->point.T1, along->point.T2});
    case FEOSM_PATH_LAYER:
        return slab_rate(input[0], rate[0], input[1], rate[1]);
    default:
        return (path_rate){path == FEOSM_PATH_RESISTANCE, input[0], rate[0]};
    }
}

double feosm_contact_resistance_derivative(const feosm_contact *contact, const feosm_point *at,
                                           double k1, double k2, const feosm_direction *along,
                                           double dk1, double dk2)
{
    double G = 0, G_rate = 0;
    for (feosm_path path = 0; path < FEOSM_N_PATHS; path++) {
        if (!contact->paths->inputs[path][0]) continue;
        path_rate p =
            rate_of(contact->paths, path, at, along, (double[]){k1, k2}, (double[]){dk1, dk2});
        if (p.is_resistance && p.value == 0) return p.rate; /* it shorts the others */
        G += p.is_resistance ? 1 / p.value : p.value;
        G_rate += p.is_resistance ? -p.rate / p.value / p.value : p.rate;
    }
    return G * FEOSM_INSULATING > 1 ? -G_rate / G / G : 0;
}

int feosm_contact_laws(const feosm_contact *contact, int face,
                       const feosm_law *laws[FEOSM_CONTACT_LAWS])
{
    int count = 0;
    for (int path = 0; path < FEOSM_N_PATHS; path++)
        for (int i = 0; i < FEOSM_MAX_INPUTS && contact->paths->inputs[path][i]; i++)
            if (face == (path == FEOSM_PATH_RADIATION ? i : FEOSM_BOTH_FACES))
                laws[count++] = contact->paths->inputs[path][i];
    return count;
}
