#include "study/impedance/ladders.h"

#include <math.h>

double feosm_foster_value(const feosm_foster *foster, double t)
{
    double Z = 0;
    for (int k = 0; k < foster->count; k++)
        Z -= foster->R[k] * expm1(-t / foster->tau[k]);
    return Z;
}

typedef long double column[FEOSM_MOST_STAGES];

/* Makes columns[k] a unit vector at right angles to those before it. Returns the square of the
 * length that was left. */
static long double orthonormalise(column *columns, int k, int n)
{
    long double *v = columns[k], square = 0;
    for (int j = 0; j < 2 * k; j++) {
        const long double *w = columns[j % k];
        long double overlap = 0;
        for (int i = 0; i < n; i++)
            overlap += v[i] * w[i];
        for (int i = 0; i < n; i++)
            v[i] -= overlap * w[i];
    }
    for (int i = 0; i < n; i++)
        square += v[i] * v[i];
    for (int i = 0; i < n; i++)
        v[i] /= sqrtl(square);
    return square;
}

/* Z(s) = b' (s + D^2)^-1 b, with D = diag(tau^-1/2) and b = (R/tau)^1/2. Golub and Kahan's steps
 * from b make D bidiagonal, which is the form of a Cauer ladder: the squares of its entries are
 * 1/(R_k C_k) and 1/(R_k C_k+1). Unlike a continued fraction of polynomials, this keeps its digits
 * over many decades of tau. */
feosm_cauer feosm_cauer_from_foster(const feosm_foster *foster)
{
    const int n = foster->count;
    feosm_cauer cauer = {.count = n};
    column nodes[FEOSM_MOST_STAGES], branches[FEOSM_MOST_STAGES];
    long double R = 1;
    for (int k = 0; k < n; k++) {
        for (int i = 0; i < n; i++)
            nodes[k][i] = (k ? branches[k - 1][i] : sqrtl(foster->R[i])) / sqrtl(foster->tau[i]);
        const long double C = 1 / (R * orthonormalise(nodes, k, n));
        for (int i = 0; i < n; i++)
            branches[k][i] = nodes[k][i] / sqrtl(foster->tau[i]);
        R = 1 / (C * orthonormalise(branches, k, n));
        cauer.C[k] = (double)C;
        cauer.R[k] = (double)R;
    }
    return cauer;
}
