/* Where a periodic cell meets its neighbours. */
#ifndef FEOSM_MODEL_CELL_SEAMS_H
#define FEOSM_MODEL_CELL_SEAMS_H

#include "model/cell/sides.h"

/* Where the cells of one label at the low end of an axis face those of one label at its high end.
 * The flux may jump from one seam to the next. */
typedef struct {
    int axis;
    feosm_index label[2];
    feosm_surface faces[2]; /* borrowed from the sides */
    int finer;              /* which of them */
    feosm_facing facing;    /* from the finer to the other; empty if the seam is a sliver */
    double measure;
    double fill;       /* that over the measure of the facets that it lies on */
    bool matching;     /* each facet faces one other, whole */
    feosm_index *twin; /* by facet of the finer: the other's that is just like it, or -1 */
} feosm_seam;

typedef struct {
    size_t count, capacity;
    feosm_seam *seams;
} feosm_seams;

/* Appends the seams of one axis. Release them whatever the status. */
feosm_status feosm_seams_add(feosm_seams *seams, const feosm_model *model,
                             const feosm_box_sides *sides, int axis, feosm_error *err);
void feosm_seams_release(feosm_seams *seams);

#endif
