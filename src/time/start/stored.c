#include "time/start/stored.h"

#include "base/file.h"
#include "base/text.h"
#include "mesh/element/vtk_cell.h"
#include "time/start/vtu.h"

#include <string.h>

static const double ZERO_CELSIUS = 273.15; /* K */

/* The arrays of one file. */
enum { POINTS, TEMPERATURE, CONNECTIVITY, OFFSETS, TYPES, REGION, CELSIUS, CONVERGED, N_ARRAYS };
static const char *const ARRAYS[N_ARRAYS][2] = {
    {"Points", NULL},         {"PointData", "temperature"}, {"Cells", "connectivity"},
    {"Cells", "offsets"},     {"Cells", "types"},           {"CellData", "region"},
    {"FieldData", "celsius"}, {"FieldData", "converged"}};

typedef struct {
    double *values[N_ARRAYS];
    size_t count[N_ARRAYS];
} piece;

typedef struct {
    const feosm_setup *setup;
    const feosm_options *options;
    feosm_stored_field *field;
} reader;

/* Makes an array that holds `count` items hold `more` as well. */
static void extend(void *address, feosm_index count, size_t more, size_t size, feosm_error *err)
{
    size_t capacity = (size_t)count;
    feosm_reserve(address, &capacity, capacity + more + 1, size, err);
}

static char *path_beside(const char *path, const char *name, size_t length, feosm_error *err)
{
    const char *slash = strrchr(path, '/');
    return feosm_string_format(err, "%.*s%.*s", slash ? (int)(slash - path) + 1 : 0, path,
                               (int)length, name);
}

/* What to add to the file's temperatures for kelvin. Older files leave that to their summary. */
static double kelvin_offset(const reader *r, const feosm_vtu *vtu, const piece *p, feosm_error *err)
{
    if (p->count[CELSIUS]) return p->values[CELSIUS][0] != 0 ? ZERO_CELSIUS : 0;
    const char name[] = "summary.json", key[] = "\"temperature_unit\":";
    char *path = path_beside(vtu->path, name, sizeof name, err), *summary = NULL;
    size_t size = 0;
    feosm_error missing = {0};
    if (path &&
        feosm_file_read(path, NULL, SIZE_MAX / 2, &summary, &size, &missing) == FEOSM_ERROR_SYSTEM)
        feosm_error_set(err, missing.status, "%s", missing.message);
    const char *unit = summary ? strstr(summary, key) : NULL;
    double offset = r->setup->kelvin_offset;
    if (unit)
        offset = unit[strlen(key) + strspn(unit + strlen(key), " \"")] == 'C' ? ZERO_CELSIUS : 0;
    else
        feosm_tell(
            r->options, FEOSM_WARNING,
            "%s: neither %s nor a summary.json beside it gives its unit, so its temperatures are "
            "taken to be in %s, like the case's",
            vtu->where, r->setup->time.initial_file, offset != 0 ? "C" : "K");
    feosm_free(summary);
    feosm_free(path);
    return offset;
}

static bool add_points(feosm_stored_field *field, const piece *p, double shift)
{
    feosm_mesh *mesh = &field->mesh;
    bool sound = true;
    for (size_t i = 0; i < p->count[TEMPERATURE]; i++, mesh->n_nodes++) {
        field->T[mesh->n_nodes] = p->values[TEMPERATURE][i] + shift;
        sound = sound && isfinite(field->T[mesh->n_nodes]);
        for (size_t k = 0; k < 3; k++) {
            double x = mesh->xyz[3 * (size_t)mesh->n_nodes + k] = p->values[POINTS][3 * i + k];
            sound = sound && fabs(x) < 1e100;
            mesh->low[k] = fmin(mesh->low[k], x);
            mesh->high[k] = fmax(mesh->high[k], x);
        }
    }
    return sound;
}

/* Call it before add_points. */
static bool add_cells(feosm_mesh *mesh, const piece *p, int version)
{
    feosm_elements *cells = &mesh->cells;
    size_t first = 0;
    for (size_t i = 0; i < p->count[TYPES]; i++, cells->count++) {
        double type = p->values[TYPES][i], end = p->values[OFFSETS][i];
        if (!(fabs(type) <= UINT8_MAX && end > (double)first &&
              end <= fmin((double)p->count[CONNECTIVITY], (double)first + FEOSM_MAX_NODES)))
            return false;
        if (cells->count == 0) cells->start[0] = 0;
        feosm_index *nodes = cells->nodes + cells->start[cells->count];
        int n_points = 0;
        while (first < (size_t)end) {
            double point = p->values[CONNECTIVITY][first++];
            if (!(point >= 0 && point < (double)p->count[TEMPERATURE])) return false;
            nodes[n_points++] = mesh->n_nodes + (feosm_index)point;
        }
        feosm_shape shape = feosm_vtk_cell_read((int)type, version, n_points, nodes);
        if (shape == FEOSM_SHAPES) return false;
        const feosm_shape_info *info = &feosm_shapes[shape];
        if (cells->count == 0) mesh->order = info->order;
        if (info->order != mesh->order) return false;
        if (info->dimension > mesh->dimension) mesh->dimension = info->dimension; /* or a sheet */
        double tag = i < p->count[REGION] ? p->values[REGION][i] : 0;
        cells->label[cells->count] = fabs(tag) <= FEOSM_INDEX_MAX ? (feosm_index)tag : 0;
        cells->shape[cells->count] = (uint8_t)shape;
        cells->start[cells->count + 1] = cells->start[cells->count] + info->n_nodes;
    }
    return true;
}

static feosm_status add_piece(const reader *r, const feosm_vtu *vtu, const piece *p,
                              feosm_error *err)
{
    feosm_mesh *mesh = &r->field->mesh;
    feosm_elements *cells = &mesh->cells;
    if (!p->values[TEMPERATURE])
        return feosm_vtu_refuse(vtu, "has no \"temperature\" at its points", err);
    feosm_index corners = cells->count ? cells->start[cells->count] : 0;
    size_t n_points = p->count[TEMPERATURE], n_cells = p->count[TYPES];
    if (p->count[POINTS] != 3 * n_points || p->count[OFFSETS] != n_cells ||
        n_points + p->count[CONNECTIVITY] > (size_t)(FEOSM_INDEX_MAX - corners - mesh->n_nodes))
        return feosm_vtu_refuse(vtu, "is damaged or cut short", err);
    if (p->count[CONVERGED] && p->values[CONVERGED][0] == 0)
        feosm_tell(r->options, FEOSM_WARNING, "%s: %s is from a run that did not converge",
                   vtu->where, r->setup->time.initial_file);
    double shift = kelvin_offset(r, vtu, p, err) - r->setup->kelvin_offset;
    extend(&mesh->xyz, mesh->n_nodes, n_points, 3 * sizeof(double), err);
    extend(&r->field->T, mesh->n_nodes, n_points, sizeof(double), err);
    extend(&cells->shape, cells->count, n_cells, sizeof(uint8_t), err);
    extend(&cells->label, cells->count, n_cells, sizeof(feosm_index), err);
    extend(&cells->start, cells->count, n_cells, sizeof(feosm_index), err);
    extend(&cells->nodes, corners, p->count[CONNECTIVITY], sizeof(feosm_index), err);
    if (err->status || (add_cells(mesh, p, vtu->version) && add_points(r->field, p, shift)))
        return err->status;
    return feosm_vtu_refuse(vtu, "has cells or numbers that are not valid", err);
}

static feosm_status read_piece(const reader *r, const feosm_vtu *vtu, feosm_error *err)
{
    piece p = {0};
    for (int i = 0; i < N_ARRAYS; i++)
        p.values[i] = feosm_vtu_array(vtu, ARRAYS[i][0], ARRAYS[i][1], &p.count[i], err);
    if (!err->status) add_piece(r, vtu, &p, err);
    for (int i = 0; i < N_ARRAYS; i++)
        feosm_free(p.values[i]);
    return err->status;
}

static feosm_status read_pieces(const reader *r, const feosm_vtu *list, feosm_error *err)
{
    for (const char *tag = list->bytes; !err->status && (tag = feosm_vtu_tag(tag + 1, "<Piece"));) {
        size_t length = 0;
        const char *name = feosm_vtu_attribute(tag, "Source", &length);
        if (!name) return read_piece(r, list, err);
        char *path = path_beside(list->path, name, length, err);
        feosm_vtu vtu = {0};
        if (path && !feosm_vtu_open(path, list->where, &vtu, err)) read_piece(r, &vtu, err);
        feosm_free(vtu.bytes);
        feosm_free(path);
    }
    return err->status;
}

feosm_status feosm_stored_read(const feosm_setup *setup, const feosm_options *options,
                               feosm_stored_field *field, feosm_error *err)
{
    *field = (feosm_stored_field){
        .mesh = {.low = {INFINITY, INFINITY, INFINITY}, .high = {-INFINITY, -INFINITY, -INFINITY}}};
    feosm_vtu vtu;
    if (!feosm_vtu_open(setup->time.initial_file, setup->time.initial_where, &vtu, err) &&
        !read_pieces(&(reader){setup, options, field}, &vtu, err) && field->mesh.cells.count == 0)
        feosm_vtu_refuse(&vtu, "has no cells", err);
    feosm_free(vtu.bytes);
    return err->status;
}

void feosm_stored_release(feosm_stored_field *field)
{
    feosm_free(field->mesh.xyz);
    feosm_free(field->mesh.cells.shape);
    feosm_free(field->mesh.cells.label);
    feosm_free(field->mesh.cells.start);
    feosm_free(field->mesh.cells.nodes);
    feosm_free(field->T);
    *field = (feosm_stored_field){0};
}
