#include "case/paths.h"

#include "case/law_forms.h"

#include <math.h>

const feosm_path_model feosm_path_models[FEOSM_N_PATHS] = {
    [FEOSM_PATH_RESISTANCE] = {.key = "resistance", .ranges = {FEOSM_NOT_NEGATIVE}},
    [FEOSM_PATH_CONDUCTANCE] = {.key = "conductance", .ranges = {FEOSM_NOT_NEGATIVE}},
    [FEOSM_PATH_PRESSED] = {"pressed",
                            {"pressure", "hardness", "roughness", "slope"},
                            {FEOSM_NOT_NEGATIVE, FEOSM_POSITIVE, FEOSM_POSITIVE, FEOSM_POSITIVE},
                            {"1e6", "1e9", "1e-6", "0.1"}},
    [FEOSM_PATH_GAS] = {"gas",
                        {"conductivity", "gap", "jump_distance"},
                        {FEOSM_NOT_NEGATIVE, FEOSM_NOT_NEGATIVE, FEOSM_NOT_NEGATIVE},
                        {"0.026", "1e-5", NULL}},
    [FEOSM_PATH_RADIATION] = {"radiation",
                              {"emissivity"},
                              {FEOSM_FRACTION, FEOSM_FRACTION},
                              {"[0.8, 0.5]"}},
    [FEOSM_PATH_LAYER] = {"layer",
                          {"thickness", "conductivity"},
                          {FEOSM_NOT_NEGATIVE, FEOSM_POSITIVE},
                          {"1e-4", "3"}}};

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
    for (int i = 0; i < FEOSM_MAX_INPUTS && laws[i]; i++) {
        feosm_point here = *at;
        /* A table of emissivity describes one face. */
        if (path == FEOSM_PATH_RADIATION && laws[i]->table) here.T = i ? at->T2 : at->T1;
        input[i] = feosm_law_checked(laws[i], &here, feosm_path_models[path].ranges[i], err);
    }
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
