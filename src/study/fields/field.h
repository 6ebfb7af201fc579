/* The fields of one solution, laid out for writing. */
#ifndef FEOSM_STUDY_FIELDS_FIELD_H
#define FEOSM_STUDY_FIELDS_FIELD_H

#include "base/memory.h"

/* Points and elements. Shapes and node order are those of mesh/element/shape.h. */
typedef struct {
    feosm_index n_points, n_elements;
    const double *xyz;        /* [3 * n_points] m */
    const uint8_t *shape;     /* [n_elements] */
    const feosm_index *start; /* [n_elements + 1] into points */
    const feosm_index *points;
} feosm_grid;

typedef struct {
    int step; /* 0 in a steady run, and for the initial state */
    double time;
    bool converged, celsius;

    /* This rank's cells. Points are doubled on contacts with resistance and nowhere else. A
     * quadratic pyramid, which VTK lacks, is given as two tetrahedra. */
    feosm_grid body;
    const double *temperature;    /* by point */
    const double *heat_flux;      /* [3] by cell, W/m2 */
    const double *conductivity;   /* by cell, W/(m K); of a tensor, the mean of its diagonal */
    const feosm_index *region;    /* by cell: the physical group's number */
    const feosm_index *subdomain; /* by cell, from 0 */
    const double *error; /* by cell: how much of the estimated error arises there, K; or NULL */

    /* A unit cell has a field for each axis. The first is above, and the rest are here, or NULL. */
    struct {
        const double *temperature, *heat_flux;
    } along[3];

    /* All contacts, whole on every rank; empty if there are none. */
    feosm_grid contacts;
    const double *jump;         /* by point: T1 - T2 */
    const double *contact_flux; /* by point: from side 1 to side 2, W/m2 */
    const double *resistance;   /* by point, m2 K/W */
    const double *p;            /* by point: the local Robin parameter */
    const feosm_index *contact; /* by element: position among the case's contacts, from 0 */
} feosm_field;

#endif
