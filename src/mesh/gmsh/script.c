#include "mesh/gmsh/script.h"

#include "base/file.h"
#include "base/text.h"
#include "mesh/gmsh/assembly.h"
#include "mesh/gmsh/tokens.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_SCRIPT_BYTES = 1 << 30, MAX_SCRIPTS = 1000, MAX_NESTING = 32, MAX_CONSTANTS = 100 };

/* Commands and fields that read a file, which they name next. */
static const char READERS[] = " Include Merge MergeWithBoundingBox ShapeFromFile ";
/* Words whose effect cannot be seen in the files. */
static const char OUTSIDE[] =
    " SystemCall System NonBlockingSystemCall OnelabRun GetEnv Today ListFromFile FileExists "
    "CurrentDirectory CurrentDir CurrentFileName ExternalProcess Cpu Memory TotalMemory ";
/* Statements that make a mesh, and those that change the geometry or its sizes and so outdate one.
 */
static const char MESHING[] = " Mesh RefineMesh RecombineMesh ";
static const char MODELLING[] =
    " Point Line Curve Circle Ellipse Spline BSpline Bezier Plane Ruled Surface Volume Rectangle "
    "Disk "
    "Box Block Sphere Cylinder Cone Torus Wedge Extrude ThruSections BooleanUnion "
    "BooleanDifference "
    "BooleanIntersection BooleanFragments Translate Rotate Dilate Symmetry Background Transfinite "
    "MeshSize Characteristic CreateGeometry ";
/* Merge takes a file for a script unless it knows better. It unpacks or runs the last kinds. */
static const char DATA_FILES[] = " step stp iges igs brep rle sat stl msh vtk unv bdf nas mesh med "
                                 "mmed rmed cgns ply ply2 wrl vrml "
                                 "iv obj off p3d diff dat png jpg jpeg pnm pbm pgm ppm ";
static const char OPAQUE_FILES[] = " gz py exe db ";

typedef enum { DATA, MERGED, SCRIPT } file_kind;

typedef struct {
    bool declared, used;
} number_use;

typedef struct {
    const feosm_mesh_source *source;
    const feosm_options *options;
    feosm_error *err;
    uint64_t hash[2];
    bool uncertain;      /* it may read more than can be seen here */
    bool meshes;         /* it has made a mesh, and not outdated it since */
    bool writes;         /* files of its own */
    bool computes_names; /* of variables */
    int n_scripts, nesting;
    int conditions;   /* open Ifs and Macros */
    number_use *uses; /* by number */
    int n_constants;
    char *constants[MAX_CONSTANTS]; /* declared by DefineConstant */
} study;

typedef struct {
    const char *path, *text;
    feosm_token previous, present;
    feosm_token command; /* the last name in this statement */
    int brackets;        /* how deep inside DefineConstant[] */
} cursor;

static void mix(study *s, const void *bytes, size_t size)
{
    static const uint64_t FACTORS[2] = {0x9E3779B97F4A7C15U, 0xC2B2AE3D27D4EB4FU};
    for (size_t i = 0; i <= size; i++)
        for (int k = 0; k < 2; k++) {
            uint64_t next = i < size ? ((const unsigned char *)bytes)[i] : 256;
            s->hash[k] = (s->hash[k] + next + 1) * FACTORS[k];
            s->hash[k] ^= s->hash[k] >> 31;
        }
}

static void study_file(study *s, const char *path, const char *where, file_kind kind);

/* Takes in a file if it is there, and returns whether it is. Frees the path. */
static bool study_optional(study *s, char *path, file_kind kind)
{
    struct stat info;
    bool there = path && !stat(path, &info) && S_ISREG(info.st_mode);
    mix(s, &there, sizeof there);
    if (there &&
        (info.st_size > MAX_SCRIPT_BYTES || s->n_scripts > MAX_SCRIPTS || s->nesting > MAX_NESTING))
        s->uncertain = true;
    else if (there)
        study_file(s, path, s->source->where, kind);
    feosm_free(path);
    return there;
}

/* Any string may name a file, relative to the script that holds it. A field looks for its file in
 * the working directory. */
static void note_string(study *s, const cursor *c)
{
    feosm_token name = {c->present.text + 1, c->present.length - 2};
    bool written =
        feosm_token_is_among(c->previous, " Save Print ") || feosm_token_is(c->previous, ">");
    s->writes |= written;
    if (written || name.length > 4096) return;
    const char *slash = strrchr(c->path, '/');
    int folder = slash && name.text[0] != '/' ? (int)(slash - c->path) + 1 : 0;
    file_kind kind = feosm_token_is(c->command, "Include")                              ? SCRIPT
                     : feosm_token_is_among(c->command, " Merge MergeWithBoundingBox ") ? MERGED
                                                                                        : DATA;
    bool there = study_optional(
        s, feosm_string_format(s->err, "%.*s%.*s", folder, c->path, (int)name.length, name.text),
        kind);
    if (!there && feosm_token_is_among(c->command, READERS)) s->uncertain = true;
    if (feosm_token_is(c->command, "FileName") && folder)
        study_optional(s, feosm_string_format(s->err, "%.*s", (int)name.length, name.text), DATA);
}

static bool statement_reads(feosm_token from, const char *name)
{
    for (feosm_token t = from; t.length && !feosm_token_is(t, ";"); t = feosm_token_after(t))
        if (feosm_token_is(t, name)) return true;
    return false;
}

static void refuse_assignment(const study *s, const cursor *c, const char *name)
{
    int line = 1;
    for (const char *at = c->text; at < c->present.text; at++)
        line += *at == '\n';
    feosm_error_set(
        s->err, FEOSM_ERROR_INPUT,
        "%s:%d: this assignment overwrites the number \"%s\" that the case gives; write "
        "DefineConstant[ %s = ... ]; instead",
        c->path, line, name, name);
}

static void note_variable(study *s, const cursor *c)
{
    feosm_token next = feosm_token_after(c->present);
    bool assigned = feosm_token_is(next, "=") && next.text[1] != '=';
    bool declared =
        c->brackets == 1 && (feosm_token_is(c->previous, "[") || feosm_token_is(c->previous, ","));
    if (declared && s->n_constants < MAX_CONSTANTS)
        s->constants[s->n_constants++] =
            feosm_string_format(s->err, "%.*s", (int)c->present.length, c->present.text);
    for (int i = 0; i < s->source->n_numbers; i++) {
        const char *name = s->source->numbers[i].name;
        if (!feosm_token_is(c->present, name) || feosm_token_is(c->previous, ".")) continue;
        if (declared)
            s->uses[i].declared = true;
        else if (!assigned)
            s->uses[i].used = true;
        else if (!s->uses[i].used && s->conditions <= 0 && !statement_reads(next, name))
            refuse_assignment(s, c, name);
    }
}

static bool begins_statement(const cursor *c)
{
    return c->previous.length == 0 || feosm_token_is(c->previous, ";") ||
           feosm_token_is(c->previous, ")") || feosm_token_is(c->previous, "}") ||
           feosm_token_is_among(c->previous, " Else EndIf EndFor Return ");
}

static void note_word(study *s, const cursor *c)
{
    feosm_token t = c->present, next = feosm_token_after(t);
    if (feosm_token_is_among(t, READERS) ||
        (feosm_token_is(t, "FileName") && feosm_token_is(next, "="))) {
        if (feosm_token_is(next, "(") || feosm_token_is(next, "=")) next = feosm_token_after(next);
        if (!feosm_token_is_string(next)) s->uncertain = true;
    }
    if (feosm_token_is(t, "Save")) s->writes = true;
    if (feosm_token_is_among(t, OUTSIDE)) s->uncertain = true;
    if (begins_statement(c) && !feosm_token_is(next, ".") && !feosm_token_is(next, "=")) {
        if (feosm_token_is_among(t, MESHING)) s->meshes = true;
        if (feosm_token_is_among(t, MODELLING)) s->meshes = false;
    }
    if (feosm_token_is_among(t, " StringToName S2N ")) s->computes_names = true;
    s->conditions +=
        feosm_token_is_among(t, " If Macro Function ") - feosm_token_is_among(t, " EndIf Return ");
    note_variable(s, c);
}

static void skim(study *s, const char *path, const char *text)
{
    cursor c = {.path = path, .text = text, .previous = {text, 0}, .command = {text, 0}};
    const char *newline = strrchr(text, '\n');
    int n_last = 0; /* statements after it */
    for (c.present = feosm_token_after(c.previous); c.present.length && !s->err->status;
         c.previous = c.present, c.present = feosm_token_after(c.present)) {
        char first = c.present.text[0];
        if (feosm_token_is_string(c.present)) note_string(s, &c);
        if (feosm_token_is_name(c.present)) note_word(s, &c);
        if (feosm_token_is_name(c.present) || first == ';') c.command = c.present;
        if (first == '~') s->computes_names = true;
        if (strchr("[{(", first) && (c.brackets || feosm_token_is(c.previous, "DefineConstant")))
            c.brackets++;
        if (strchr("]})", first) && c.brackets) c.brackets--;
        n_last += first == ';' && (!newline || c.present.text > newline);
    }
    if (n_last > 1)
        feosm_tell(s->options, FEOSM_WARNING,
                   "%s: Gmsh may skip all but the first statement of the last line; end that line "
                   "with a newline",
                   path);
}

static bool has_extension(const char *path, const char *extensions)
{
    const char *dot = strrchr(path, '.');
    char word[8];
    return dot && snprintf(word, sizeof word, " %s ", dot + 1) < (int)sizeof word &&
           strcasestr(extensions, word);
}

/* Gmsh follows a file that it opens or merges with the options in FILE.opt. A STEP assembly may
 * keep its parts in further files. */
static void study_file(study *s, const char *path, const char *where, file_kind kind)
{
    char *bytes = NULL;
    size_t size = 0;
    if (feosm_file_read(path, where, MAX_SCRIPT_BYTES, &bytes, &size, s->err)) return;
    mix(s, bytes, size);
    if ((kind == MERGED && has_extension(path, OPAQUE_FILES)) ||
        (has_extension(path, " step stp ") && strstr(bytes, "DOCUMENT_FILE")))
        s->uncertain = true;
    bool script =
        kind == SCRIPT || (kind == MERGED && bytes[0] != '$' && !has_extension(path, DATA_FILES));
    s->n_scripts += script;
    s->nesting++;
    if (script) skim(s, path, bytes);
    feosm_free(bytes);
    if (kind == MERGED) study_optional(s, feosm_string_format(s->err, "%s.opt", path), MERGED);
    s->nesting--;
}

static void check_number(const study *s, int i)
{
    const feosm_mesh_source *source = s->source;
    const char *name = source->numbers[i].name,
               *where = source->where ? source->where : source->path;
    if (s->uses[i].used) return;
    if (s->uses[i].declared || s->uncertain || s->computes_names) {
        feosm_tell(s->options, FEOSM_WARNING, "%s: %s seems to make no use of the number \"%s\"",
                   where, source->path, name);
        return;
    }
    char hint[1024] = "it declares none";
    if (s->n_constants)
        feosm_name_hint(name, (const char *const *)s->constants, (size_t)s->n_constants, hint,
                        sizeof hint);
    feosm_error_set(s->err, FEOSM_ERROR_INPUT,
                    "%s: %s does not use the number \"%s\" (%s); remove it, or declare it there "
                    "with DefineConstant[ %s = ... ];",
                    where, source->path, name, hint, name);
}

/* What Gmsh is to do after the script. It has the last word, so the script's own settings do not
 * undo it. A script that meshes may stop short of the highest dimension, or skip that by an If. */
static void write_epilogue(const feosm_mesh_source *source, feosm_script *script, feosm_error *err)
{
    feosm_text text = {0};
    if (script->meshes)
        feosm_text_add(
            &text, err, "%s",
            "feosm_volumes[] = Volume{:};\n"
            "If (Mesh.NbTetrahedra + Mesh.NbHexahedra + Mesh.NbPrisms + Mesh.NbPyramids == 0\n"
            "    && (#feosm_volumes[] > 0 || Mesh.NbTriangles + Mesh.NbQuadrangles == 0))\n"
            "  Mesh 3;\nEndIf\n");
    else if (source->size_factor > 0)
        feosm_text_add(
            &text, err,
            "Mesh.CharacteristicLengthFactor = %.17g * Mesh.CharacteristicLengthFactor;\n",
            source->size_factor);
    if (source->size > 0 && script->meshes)
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s makes its mesh itself, so mesh.size would come too late; remove it, or "
                        "the script's Mesh command",
                        source->path);
    if (source->size > 0)
        feosm_text_add(&text, err, "Mesh.CharacteristicLengthMax = %.12g;\n",
                       source->size / source->scale);
    if (feosm_source_is_curved(source))
        feosm_text_add(&text, err, "Mesh.SecondOrderIncomplete = 0;\n%s\n",
                       script->meshes ? "SetOrder 2;" : "Mesh.ElementOrder = 2;");
    script->epilogue = text.data;
}

feosm_status feosm_script_study(const feosm_mesh_source *source, const feosm_cad *cad,
                                const feosm_options *options, feosm_script *script,
                                feosm_error *err)
{
    const char *home = getenv("GMSH_HOME") ? getenv("GMSH_HOME") : getenv("HOME");
    study s = {.source = source,
               .options = options,
               .err = err,
               .uses = FEOSM_NEW(number_use, source->n_numbers, err)};
    if (s.uses) study_file(&s, source->path, source->where, cad ? DATA : MERGED);
    *script = (feosm_script){.cad = cad, .meshes = s.meshes, .writes = s.writes};
    if (home && !err->status)
        study_optional(&s, feosm_string_format(err, "%s/.gmsh-options", home), SCRIPT);
    for (int i = 0; s.uses && i < source->n_numbers && !err->status; i++) {
        check_number(&s, i);
        mix(&s, source->numbers[i].name, strlen(source->numbers[i].name));
        mix(&s, &source->numbers[i].value, sizeof(double));
    }
    if (cad)
        script->epilogue = feosm_assembly_recipe(source, cad, err);
    else
        write_epilogue(source, script, err);
    if (script->epilogue) mix(&s, script->epilogue, strlen(script->epilogue));
    if (source->fast) mix(&s, "fast", 4);
    mix(&s, &source->size_factor, sizeof source->size_factor);
    snprintf(script->digest, FEOSM_DIGEST_SIZE, "%016" PRIx64 "%016" PRIx64, s.hash[0], s.hash[1]);
    if (s.uncertain) script->digest[0] = '\0';
    for (int i = 0; i < s.n_constants; i++)
        feosm_free(s.constants[i]);
    feosm_free(s.uses);
    return err->status;
}
