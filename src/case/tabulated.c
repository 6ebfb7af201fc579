/* Laws given as tables, in the case or in a file. */
#include "case/encoding.h"
#include "case/reader.h"

#include <string.h>

static const feosm_table *read_file(feosm_reader *r, const feosm_node *node, const char *path)
{
    for (const feosm_table_file *file = *r->files; file; file = file->next)
        if (!strcmp(file->path, path)) return &file->table;
    feosm_table_file *file = FEOSM_NEW(feosm_table_file, 1, r->err);
    if (!file) return NULL;
    file->path = feosm_string_copy(path, r->err);
    const char *place = feosm_reader_place(r, node);
    char *text = r->err->status ? NULL : feosm_text_read(path, place, r->err);
    if (text) feosm_csv_read(text, path, r->setup->kelvin_offset ? "C" : "K", &file->table, r->err);
    feosm_free(text);
    if (r->err->status) {
        feosm_table_files_destroy(file);
        return NULL;
    }
    file->next = *r->files;
    *r->files = file;
    return &file->table;
}

void feosm_table_files_destroy(feosm_table_file *files)
{
    while (files) {
        feosm_table_file *next = files->next;
        feosm_free(files->table.rows);
        feosm_free(files->path);
        feosm_free(files);
        files = next;
    }
}

static feosm_table read_rows(feosm_reader *r, const feosm_node *node)
{
    feosm_table table = {0};
    node = feosm_read_array(r, node, 1, SIZE_MAX, "[[300, 2.5], [400, 2.1]]");
    table.rows = node ? FEOSM_READER_NEW(r, feosm_table_row, node->count) : NULL;
    for (; table.rows && table.count < node->count; table.count++) {
        const feosm_node *row =
            feosm_read_array(r, node->children[table.count], 2, 2, "[300, 2.5]");
        if (!row) break;
        table.rows[table.count] =
            (feosm_table_row){feosm_read_number(r, row->children[0], FEOSM_FINITE, 0),
                              feosm_read_number(r, row->children[1], FEOSM_FINITE, 0), row->line};
    }
    return table;
}

/* The rows may rise or fall. Any other order is more likely a typing mistake than a wish. */
static void take_rows(feosm_reader *r, const feosm_table *table, const char *path,
                      feosm_range range, feosm_law *law)
{
    size_t count = table->count, kept = 0;
    double *T = FEOSM_READER_NEW(r, double, 2 * count), *values = T ? T + count : NULL;
    bool falling = T && table->rows[0].T > table->rows[count - 1].T;
    for (size_t i = 0; T && i < count && !r->err->status; i++) {
        const feosm_table_row *row = &table->rows[falling ? count - 1 - i : i];
        if (kept && row->T == T[kept - 1] && row->value == values[kept - 1]) continue;
        const char *cause = kept && row->T == T[kept - 1] ? "has a second value; keep one"
                            : kept && row->T < T[kept - 1]
                                ? "is out of order; correct it, or sort the rows by temperature"
                            : feosm_range_holds(range, row->value) ? NULL
                            : range == FEOSM_POSITIVE
                                ? "has a value that is not positive; correct it"
                                : "has a value out of range; correct it";
        if (cause)
            feosm_error_set(r->err, FEOSM_ERROR_INPUT, "%s: at %s:%d, T = %g %s", law->where, path,
                            row->line, row->T, cause);
        T[kept] = row->T;
        values[kept++] = row->value;
    }
    *law = (feosm_law){law->where, FEOSM_USES_T, law->in_contact, 0, NULL, (int)kept, T, values};
}

void feosm_read_tabulated(feosm_reader *r, const feosm_node *node, feosm_range range,
                          feosm_law *law)
{
    if (!feosm_read_table(r, node, FEOSM_KEYS("table", "file"))) return;
    if (node->count != 1) feosm_reader_refuse(r, node, "needs either `table` or `file`; give one");
    const feosm_node *file = feosm_node_find(node, "file");
    const char *path = feosm_read_path(r, file);
    feosm_table rows = read_rows(r, feosm_node_find(node, "table"));
    const feosm_table *table = path ? read_file(r, file, path) : &rows;
    if (table && table->count && !r->err->status)
        take_rows(r, table, path ? path : r->document->path, range, law);
}
