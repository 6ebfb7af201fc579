/* The $PhysicalNames section, which is text in every file. */
#include "mesh/msh/sections.h"

#include <iconv.h>
#include <stdlib.h>
#include <string.h>

enum { NAME_SIZE = 3 * FEOSM_MAX_NAME + 1 };

static bool convert(const char *encoding, const char *to, char *text, char *out, size_t room)
{
    iconv_t converter = iconv_open(to, encoding);
    if ((intptr_t)converter == -1) return false;
    size_t left = strlen(text);
    bool converted = iconv(converter, &text, &left, &out, &room) != (size_t)-1;
    *out = '\0';
    iconv_close(converter);
    return converted;
}

/* Gmsh copies a name's bytes from the script, so one that is not UTF-8 is taken as Windows-1252. */
static char *copy_as_utf8(char *text, feosm_error *err)
{
    bool ascii = true;
    for (char *c = text; *c; c++) {
        if ((unsigned char)*c < ' ' || *c == 0x7F) *c = ' ';
        ascii = ascii && (unsigned char)*c < 0x80;
    }
    char converted[NAME_SIZE];
    if (ascii || convert("UTF-8", "UTF-16LE", text, converted, NAME_SIZE - 1))
        return feosm_string_copy(text, err);
    if (convert("WINDOWS-1252", "UTF-8", text, converted, NAME_SIZE - 1))
        return feosm_string_copy(converted, err);
    for (char *c = text; *c; c++)
        if ((unsigned char)*c >= 0x80) *c = '?';
    return feosm_string_copy(text, err);
}

/* The name is what the outer quotes hold; without quotes, the first word. */
static char *unquote(char *line)
{
    char *last = strrchr(line, '"');
    if (line[0] == '"' && last != line) {
        *last = '\0';
        return line + 1;
    }
    line[strcspn(line, " \t\r")] = '\0';
    return line[0] == '"' ? NULL : line;
}

static void read_name(feosm_reader *reader)
{
    feosm_scanner *in = &reader->in;
    feosm_msh *msh = reader->msh;
    feosm_msh_name name = {.dimension = -1, .tag = feosm_scan_int(in)};
    int next = feosm_scan_peek(in);
    if (next == '-' || (next >= '0' && next <= '9')) { /* version 2.0 may leave out the dimension */
        name.dimension = name.tag;
        name.tag = feosm_scan_int(in);
        if (name.dimension < 0 || name.dimension > 3)
            feosm_scan_fail(in, "a group has dimension %d; give 0 to 3", name.dimension);
    }
    name.tag = abs(name.tag);
    char line[2 * FEOSM_MAX_NAME];
    feosm_scan_peek(in);
    uint64_t number = in->line;
    feosm_scan_line(in, line, sizeof line);
    char *text = unquote(line);
    if (!text || strlen(text) > FEOSM_MAX_NAME) {
        in->line = number;
        feosm_scan_fail(in,
                        "the name of group %d has no closing quote within the limit of %d bytes; "
                        "close or shorten it",
                        name.tag, FEOSM_MAX_NAME);
        return;
    }
    if (feosm_reserve(&msh->names, &msh->name_capacity, msh->n_names + 1, sizeof name, in->err))
        return;
    name.text = copy_as_utf8(text, in->err);
    msh->names[msh->n_names++] = name;
}

void feosm_read_names(feosm_reader *reader)
{
    reader->in.binary = false;
    for (uint64_t left = feosm_scan_size(&reader->in, 4); left && feosm_reader_ok(reader); left--)
        read_name(reader);
}
