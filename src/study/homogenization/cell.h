/* What is known of a cell once it is solved, whether it is a mesh or an image. */
#ifndef FEOSM_STUDY_HOMOGENIZATION_CELL_H
#define FEOSM_STUDY_HOMOGENIZATION_CELL_H

enum { FEOSM_NO_MATRIX = -1, FEOSM_GUESS_MATRIX = -2 };

typedef struct {
    int dimension;
    double size[3]; /* m */
    unsigned axes;  /* bit j: column j of k was solved for */
    double k[3][3]; /* the mean flux along i over the gradient imposed along j, W/(m K) */

    const double *fraction; /* by material; what they leave of 1 is void */
    const double *area;     /* by contact: its true area over the cell's volume, 1/m */
    /* What the contacts add to the resistivity that a uniform flux along each axis meets: the
     * integral of Rc n_i^2 over them, over the volume. NaN if it is not known. */
    double in_series[3];
    /* The material that surrounds the other of two. A guess takes the one called "matrix", or else
     * the larger. */
    int matrix;
} feosm_cell;

#endif
