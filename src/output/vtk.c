#include "output/vtk.h"

#include "mesh/element/vtk_cell.h"
#include "output/escape.h"
#include "output/vtk_xml.h"

_Static_assert(sizeof(feosm_index) == 4, "indices are written as Int32");

static void add(feosm_vtk_arrays *list, feosm_vtk_section section, const char *name,
                feosm_vtk_number type, int components, size_t count, const void *values)
{
    feosm_vtk_add(list, (feosm_vtk_array){section, name, type, components, count, values, NULL});
}

static feosm_vtk_arrays body_arrays(const feosm_field *field)
{
    size_t points = (size_t)field->body.n_points, cells = (size_t)field->body.n_elements;
    feosm_vtk_arrays list = {0};
    add(&list, FEOSM_POINT_DATA, "temperature", FEOSM_FLOAT64, 1, points, field->temperature);
    for (int axis = 1; axis < 3; axis++)
        if (field->along[axis].temperature)
            add(&list, FEOSM_POINT_DATA, axis == 1 ? "temperature_y" : "temperature_z",
                FEOSM_FLOAT64, 1, points, field->along[axis].temperature);
    add(&list, FEOSM_CELL_DATA, "heat_flux", FEOSM_FLOAT64, 3, cells, field->heat_flux);
    add(&list, FEOSM_CELL_DATA, "conductivity", FEOSM_FLOAT64, 1, cells, field->conductivity);
    add(&list, FEOSM_CELL_DATA, "region", FEOSM_INT32, 1, cells, field->region);
    add(&list, FEOSM_CELL_DATA, "subdomain", FEOSM_INT32, 1, cells, field->subdomain);
    if (field->error) add(&list, FEOSM_CELL_DATA, "error", FEOSM_FLOAT64, 1, cells, field->error);
    for (int axis = 1; axis < 3; axis++)
        if (field->along[axis].heat_flux)
            add(&list, FEOSM_CELL_DATA, axis == 1 ? "heat_flux_y" : "heat_flux_z", FEOSM_FLOAT64, 3,
                cells, field->along[axis].heat_flux);
    add(&list, FEOSM_POINTS, "points", FEOSM_FLOAT64, 3, points, field->body.xyz);
    return list;
}

static feosm_vtk_arrays contact_arrays(const feosm_field *field)
{
    size_t points = (size_t)field->contacts.n_points, cells = (size_t)field->contacts.n_elements;
    feosm_vtk_arrays list = {0};
    add(&list, FEOSM_POINT_DATA, "jump", FEOSM_FLOAT64, 1, points, field->jump);
    add(&list, FEOSM_POINT_DATA, "heat_flux", FEOSM_FLOAT64, 1, points, field->contact_flux);
    add(&list, FEOSM_POINT_DATA, "resistance", FEOSM_FLOAT64, 1, points, field->resistance);
    add(&list, FEOSM_POINT_DATA, "p", FEOSM_FLOAT64, 1, points, field->p);
    add(&list, FEOSM_CELL_DATA, "contact", FEOSM_INT32, 1, cells, field->contact);
    add(&list, FEOSM_POINTS, "points", FEOSM_FLOAT64, 3, points, field->contacts.xyz);
    return list;
}

/* A grid's elements as VTK has them. */
typedef struct {
    uint8_t *types;
    feosm_index *start, *points; /* NULL if the grid's own serve */
} cell_list;

static feosm_status list_cells(const feosm_grid *grid, cell_list *cells, feosm_error *err)
{
    cells->types = FEOSM_NEW(uint8_t, grid->n_elements, err);
    size_t n_points = 0;
    bool same = true;
    for (feosm_index e = 0; cells->types && e < grid->n_elements; e++) {
        const feosm_vtk_cell *cell = &feosm_vtk_cells[grid->shape[e]];
        cells->types[e] = cell->type;
        n_points += cell->n_points;
        same = same && !cell->node;
    }
    if (same) return err->status;
    if (n_points > FEOSM_INDEX_MAX)
        return FEOSM_BAD_INPUT(err, "the mesh has too many cells for one field file; use more "
                                    "ranks, or set output.fields = false");
    cells->start = FEOSM_NEW(feosm_index, grid->n_elements + 1, err);
    cells->points = FEOSM_NEW(feosm_index, n_points, err);
    for (feosm_index e = 0, used = 0; e < grid->n_elements && !err->status; e++) {
        const feosm_vtk_cell *cell = &feosm_vtk_cells[grid->shape[e]];
        for (int k = 0; k < cell->n_points; k++)
            cells->points[used++] = grid->points[grid->start[e] + (cell->node ? cell->node[k] : k)];
        cells->start[e + 1] = used;
    }
    return err->status;
}

static void write_flag(feosm_writer *writer, const char *name, bool value, feosm_error *err)
{
    feosm_writer_print(writer, err,
                       "  <DataArray type=\"Int32\" Name=\"%s\" NumberOfTuples=\"1\" "
                       "format=\"ascii\">%d</DataArray>\n",
                       name, value);
}

static feosm_status write_grid(const char *path, const feosm_field *field, const feosm_grid *grid,
                               feosm_vtk_arrays list, feosm_error *err)
{
    feosm_writer *writer = NULL;
    cell_list own = {0};
    if (list_cells(grid, &own, err) || feosm_writer_open(path, &writer, err)) goto done;

    const feosm_index *start = own.start ? own.start : grid->start;
    size_t cells = (size_t)grid->n_elements, corners = cells ? (size_t)start[cells] : 0;
    add(&list, FEOSM_CELLS, "connectivity", FEOSM_INT32, 1, corners,
        own.points ? own.points : grid->points);
    add(&list, FEOSM_CELLS, "offsets", FEOSM_INT32, 1, cells, cells ? start + 1 : NULL);
    add(&list, FEOSM_CELLS, "types", FEOSM_UINT8, 1, cells, own.types);

    feosm_vtk_begin(writer, "UnstructuredGrid", err);
    feosm_writer_print(writer, err, "<UnstructuredGrid>\n<FieldData>\n");
    write_flag(writer, "converged", field->converged, err);
    write_flag(writer, "celsius", field->celsius, err);
    feosm_writer_print(writer, err,
                       "</FieldData>\n<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%zu\">\n",
                       grid->n_points, cells);
    feosm_vtk_declare(writer, &list, false, err);
    feosm_writer_print(writer, err, "</Piece>\n</UnstructuredGrid>\n");
    feosm_vtk_end(writer, &list, err);
done:
    feosm_free(own.points);
    feosm_free(own.start);
    feosm_free(own.types);
    return feosm_writer_finish(writer, err);
}

feosm_status feosm_vtk_write_body(const char *path, const feosm_field *field, feosm_error *err)
{
    return write_grid(path, field, &field->body, body_arrays(field), err);
}

feosm_status feosm_vtk_write_contacts(const char *path, const feosm_field *field, feosm_error *err)
{
    return write_grid(path, field, &field->contacts, contact_arrays(field), err);
}

feosm_status feosm_vtk_write_parallel(const char *path, const char *name, const feosm_field *field,
                                      int n_ranks, feosm_error *err)
{
    feosm_writer *writer = NULL;
    if (feosm_writer_open(path, &writer, err)) return err->status;
    feosm_vtk_arrays list = body_arrays(field);
    feosm_vtk_begin(writer, "PUnstructuredGrid", err);
    feosm_writer_print(writer, err, "<PUnstructuredGrid GhostLevel=\"0\">\n");
    feosm_vtk_declare(writer, &list, true, err);
    for (int rank = 0; rank < n_ranks; rank++)
        feosm_writer_print(writer, err, "<Piece Source=\"" FEOSM_VTK_PIECE "\"/>\n", name, rank);
    feosm_writer_print(writer, err, "</PUnstructuredGrid>\n");
    feosm_vtk_end(writer, NULL, err);
    return feosm_writer_finish(writer, err);
}

feosm_status feosm_vtk_write_series(const char *path, const feosm_frame *frames, size_t count,
                                    feosm_error *err)
{
    feosm_writer *writer = NULL;
    if (feosm_writer_open(path, &writer, err)) return err->status;
    feosm_text text = {0};
    for (size_t i = 0; i < count; i++) {
        if (!frames[i].file) continue;
        feosm_text_add(&text, err, "  <DataSet timestep=\"");
        feosm_text_add_number(&text, err, frames[i].time);
        feosm_text_add(&text, err, "\" file=\"%s\"/>\n", frames[i].file);
    }
    feosm_vtk_begin(writer, "Collection", err);
    feosm_writer_print(writer, err, "<Collection>\n");
    feosm_writer_bytes(writer, text.data, text.length, err);
    feosm_writer_print(writer, err, "</Collection>\n");
    feosm_vtk_end(writer, NULL, err);
    feosm_free(text.data);
    return feosm_writer_finish(writer, err);
}
