/* Recognises an MSH file, and hands each of its sections to a reader. */
#include "mesh/msh/sections.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>

static const char RESAVE[] = "open it in Gmsh and export it as MSH 4.1";

static bool begins_with(feosm_scanner *in, const char *bytes)
{
    return feosm_scan_fetch(in, strlen(bytes)) && !memcmp(in->at, bytes, strlen(bytes));
}

static const char CAD[] = "is CAD geometry, not a mesh; let its name end in .step or .brep";

static void check_beginning(feosm_scanner *in)
{
    static const struct {
        const char *bytes, *complaint;
    } FOREIGN[] = {
        {"\xFF\xFE", "is UTF-16 text; save it as UTF-8"},
        {"\xFE\xFF", "is UTF-16 text; save it as UTF-8"},
        {"\x1F\x8B", "is compressed; unpack it with gunzip"},
        {"PK\x03\x04", "is a zip archive; unpack it"},
        {"version https://git-lfs", "is a Git LFS pointer; fetch the mesh with git lfs pull"},
        {"(", "looks like a Fluent mesh, not Gmsh's MSH; export the mesh in Gmsh's format"},
        {"MESH", "looks like a GiD mesh, not Gmsh's MSH; export the mesh in Gmsh's format"},
        {"ISO-10303", CAD},
        {"DBRep_DrawableShape", CAD},
        {"CASCADE Topology", CAD},
        {"$NOD", "is MSH version 1; open it in Gmsh and export it as MSH 4.1"}};
    if (begins_with(in, "\xEF\xBB\xBF")) in->at += 3;
    int first = feosm_scan_peek(in);
    const char *complaint =
        first == EOF ? "is empty; save the mesh again"
        : first == '$'
            ? NULL
            : "is not in Gmsh's MSH format, which begins with $MeshFormat; "
              "export it from Gmsh as MSH 4.1, or name a script *.geo or a CAD file *.step";
    for (size_t i = 0; i < sizeof FOREIGN / sizeof *FOREIGN; i++)
        if (begins_with(in, FOREIGN[i].bytes)) complaint = FOREIGN[i].complaint;
    if (complaint) feosm_error_set(in->err, FEOSM_ERROR_INPUT, "%s %s", in->name, complaint);
}

static void read_byte_order(feosm_scanner *in)
{
    feosm_scan_line(in, NULL, 0);
    in->binary = in->binary_file = true;
    in->swapped = false;
    int one = feosm_scan_int(in);
    in->swapped = one != 1;
    if (one != 1 && one != 1 << 24)
        feosm_scan_fail(in, "the mark of the byte order is damaged; save the mesh again");
}

static void read_format(feosm_reader *reader)
{
    feosm_scanner *in = &reader->in;
    feosm_msh *msh = reader->msh;
    double number = 0;
    in->binary = in->binary_file = false;
    feosm_scan_reals(in, 1, &number);
    int binary = feosm_scan_int(in), width = feosm_scan_int(in);
    int version = number >= 2 && number < 3 ? 2 : number == 4 ? 40 : number == 4.1 ? 41 : 0;
    if (!version)
        feosm_scan_fail(in, "this is MSH version %g, not 2.0 to 2.2, 4.0 or 4.1; %s", number,
                        RESAVE);
    if (msh->version && msh->version != version)
        feosm_scan_fail(in, "the file changes to MSH version %g; merge meshes in Gmsh", number);
    if (binary != 0 && binary != 1)
        feosm_scan_fail(in, "file type %d is neither 0 (text) nor 1 (binary); %s", binary, RESAVE);
    if (binary && width != 8 && !(version == 41 && width == 4))
        feosm_scan_fail(in, "binary numbers of %d bytes cannot be read; %s", width, RESAVE);
    if (msh->slice.count && !(binary && version == 41))
        feosm_scan_fail(in, "only a binary MSH 4.1 can be read in slices");
    if (!feosm_reader_ok(reader)) return;
    msh->version = version;
    reader->size_width = width;
    reader->tag_width = version == 41 ? width : 4;
    snprintf(msh->format, sizeof msh->format, "MSH %.1f %s", number, binary ? "binary" : "ASCII");
    if (binary) read_byte_order(in);
}

static void note_periodicity(feosm_reader *reader)
{
    if (reader->msh->version == 2) reader->in.binary = false;
    if (feosm_scan_size(&reader->in, reader->tag_width) > 0) reader->msh->periodic = true;
}

static void read_solid_volumes(feosm_reader *reader)
{
    feosm_scanner *in = &reader->in;
    feosm_msh *msh = reader->msh;
    in->binary = false;
    for (uint64_t left = feosm_scan_size(in, 4); left && feosm_reader_ok(reader); left--)
        if (!feosm_reserve(&msh->solid_volumes, &msh->volume_capacity, msh->n_solid_volumes + 1,
                           sizeof(double), in->err))
            feosm_scan_reals(in, 1, &msh->solid_volumes[msh->n_solid_volumes++]);
}

/* Returns whether the section was read up to its end marker. */
static bool read_section(feosm_reader *reader, const char *name)
{
    bool old = reader->msh->version == 2;
    bool nodes = !strcmp(name, "Nodes"), elements = !strcmp(name, "Elements");
    if (!strcmp(name, "MeshFormat")) {
        read_format(reader);
    } else if (!strcmp(name, "PhysicalNames")) {
        feosm_read_names(reader);
    } else if (!strcmp(name, "FeosmSolidVolumes")) {
        read_solid_volumes(reader);
    } else if (!reader->msh->version) {
        if (nodes || elements)
            feosm_scan_fail(&reader->in, "$%s comes before any $MeshFormat; %s", name, RESAVE);
        return false;
    } else if (old && (nodes || !strcmp(name, "ParametricNodes"))) {
        feosm_read_nodes_2(reader, !nodes);
    } else if (nodes) {
        feosm_read_nodes_4(reader);
    } else if (elements) {
        (old ? feosm_read_elements_2 : feosm_read_elements_4)(reader);
    } else if (!old && (!strcmp(name, "Entities") || !strcmp(name, "PartitionedEntities"))) {
        feosm_read_entities_4(reader, name[0] == 'P');
    } else {
        if (!strcmp(name, "Periodic")) note_periodicity(reader);
        return false;
    }
    return true;
}

static void read_sections(feosm_reader *reader)
{
    feosm_scanner *in = &reader->in;
    char word[FEOSM_WORD_SIZE];
    while (feosm_reader_ok(reader) && feosm_scan_peek(in) != EOF) {
        feosm_scan_word(in, word);
        if (word[0] == '$') feosm_scan_line(in, NULL, 0);
        if (word[0] != '$' || !strncmp(word, "$End", 4)) {
            /* Like Gmsh, overlook remarks between sections; but not records that lost theirs. */
            if (word[0] == '$' || (word[0] >= '0' && word[0] <= '9'))
                feosm_scan_fail(in, "\"%.40s\" is outside every section; save the mesh again",
                                word);
            feosm_scan_line(in, NULL, 0);
            continue;
        }
        memcpy(in->section, word + 1, strlen(word));
        in->binary = in->binary_file;
        if (read_section(reader, in->section))
            feosm_scan_end(in);
        else
            feosm_scan_skip_section(in);
    }
}

feosm_status feosm_msh_read(FILE *file, uint64_t size, const char *name,
                            const feosm_options *options, feosm_msh *msh, feosm_error *err)
{
    feosm_reader reader = {
        .in = {.file = file, .name = name, .file_size = size, .options = options, .err = err},
        .msh = msh};
    if (feosm_scan_begin(&reader.in)) return err->status;
    check_beginning(&reader.in);
    read_sections(&reader);
    if (!msh->version)
        feosm_error_set(err, FEOSM_ERROR_INPUT, "%s has no $MeshFormat; %s", name, RESAVE);
    feosm_free(reader.in.buffer);
    return err->status;
}

feosm_status feosm_msh_load(const char *path, const char *where, const feosm_options *options,
                            feosm_msh *msh, feosm_error *err)
{
    struct stat info;
    FILE *file = fopen(path, "rbe");
    int cause = !file || fstat(fileno(file), &info) ? errno : S_ISDIR(info.st_mode) ? EISDIR : 0;
    if (file && !cause)
        feosm_msh_read(file, (uint64_t)info.st_size, path, options, msh, err);
    else
        feosm_error_set(err, cause == ENOMEM ? FEOSM_ERROR_SYSTEM : FEOSM_ERROR_INPUT,
                        "%s%scannot read the mesh %s: %s; check the path", where ? where : "",
                        where ? ": " : "", path, strerror(cause));
    if (file) fclose(file);
    return err->status;
}
