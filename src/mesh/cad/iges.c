/* IGES is made of 80-column lines, with the letter of their section in column 73. */
#include "mesh/cad/formats.h"

#include <stdlib.h>
#include <string.h>

enum { COLUMNS = 72, GLOBAL_SIZE = 32 * COLUMNS, UNITS_FIELD = 14, SOLID_ENTITY = 186 };

/* By the units flag. Flag 3 goes by the name in the next field. */
static const struct {
    const char *name;
    double metres;
} UNITS[] = {{"", 0},          {"IN", 0.0254},   {"MM", 1e-3}, {"", 0},
             {"FT", 0.3048},   {"MI", 1609.344}, {"M", 1},     {"KM", 1e3},
             {"MIL", 2.54e-5}, {"UM", 1e-6},     {"CM", 1e-2}, {"UIN", 2.54e-8}};
enum { N_UNITS = sizeof UNITS / sizeof *UNITS };

/* Past a field and its separator. A string is written as its length, H, and the letters. */
static const char *next_field(const char *at, char separator)
{
    char *end = NULL;
    long length = strtol(at, &end, 10);
    if (*end == 'H' && length > 0) at = end + 1 + strnlen(end + 1, (size_t)length);
    const char *next = strchr(at, separator);
    return next ? next + 1 : "";
}

static double read_unit(const char *global)
{
    char separator = ',';
    if (!strncmp(global, "1H", 2) && global[2]) separator = global[2];
    for (int field = 1; field < UNITS_FIELD; field++)
        global = next_field(global, separator);
    long flag = strtol(global, NULL, 10);
    if (flag != 3) return flag >= 0 && flag < N_UNITS ? UNITS[flag].metres : 0;
    char *name = NULL;
    size_t length = (size_t)strtol(next_field(global, separator), &name, 10);
    for (int i = 0; i < N_UNITS && *name == 'H'; i++)
        if (strlen(UNITS[i].name) == length && !strncmp(name + 1, UNITS[i].name, length))
            return UNITS[i].metres;
    return 0;
}

void feosm_iges_read(const char *text, feosm_cad *cad)
{
    char global[GLOBAL_SIZE + 1] = "";
    size_t used = 0;
    cad->has_surfaces = true;
    for (const char *line = text; *line; line += strspn(line, "\r\n")) {
        size_t length = strcspn(line, "\r\n");
        if (length > COLUMNS && line[COLUMNS] == 'G' && used < GLOBAL_SIZE) {
            memcpy(global + used, line, COLUMNS);
            used += COLUMNS;
        }
        if (length > COLUMNS && line[COLUMNS] == 'D' && strtol(line, NULL, 10) == SOLID_ENTITY)
            cad->has_surfaces = false;
        line += length;
    }
    cad->unit = read_unit(global);
}
