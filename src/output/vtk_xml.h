/* What all of VTK's XML files share: the opening, and arrays stored as raw appended data. A file is
 * its opening, the tags of its kind around the declared arrays, and then their data. */
#ifndef FEOSM_OUTPUT_VTK_XML_H
#define FEOSM_OUTPUT_VTK_XML_H

#include "base/file.h"

typedef enum { FEOSM_FLOAT64, FEOSM_FLOAT32, FEOSM_INT32, FEOSM_UINT8 } feosm_vtk_number;
typedef enum { FEOSM_POINT_DATA, FEOSM_CELL_DATA, FEOSM_POINTS, FEOSM_CELLS } feosm_vtk_section;

/* Puts `count` tuples, from the one numbered `first`, into `tuples`. */
typedef void feosm_vtk_fill(const void *source, size_t first, size_t count, void *tuples);

typedef struct {
    feosm_vtk_section section;
    const char *name;
    feosm_vtk_number type;
    int components;
    size_t count;         /* of tuples */
    const void *source;   /* the values, or what `fill` makes them from */
    feosm_vtk_fill *fill; /* NULL, or for an array that is never whole in memory */
} feosm_vtk_array;

enum { FEOSM_VTK_MOST_ARRAYS = 16 };

typedef struct {
    int count;
    /* In the order of their sections. The first is shown by default. */
    feosm_vtk_array items[FEOSM_VTK_MOST_ARRAYS];
} feosm_vtk_arrays;

static inline void feosm_vtk_add(feosm_vtk_arrays *list, feosm_vtk_array item)
{
    list->items[list->count++] = item;
}

/* Opens <VTKFile> with a type such as "UnstructuredGrid". */
void feosm_vtk_begin(feosm_writer *writer, const char *type, feosm_error *err);

/* The sections of a piece; or of a parallel file, which only names the arrays of its pieces. */
void feosm_vtk_declare(feosm_writer *writer, const feosm_vtk_arrays *list, bool parallel,
                       feosm_error *err);

/* Appends the arrays' data, unless `list` is NULL, and closes <VTKFile>. */
void feosm_vtk_end(feosm_writer *writer, const feosm_vtk_arrays *list, feosm_error *err);

#endif
