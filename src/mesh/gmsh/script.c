/* Skims a .geo script for the files that it reads and the numbers that it uses. */
#include "mesh/gmsh/gmsh.h"

#include "base/file.h"
#include "base/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

enum { MAX_SCRIPT_BYTES = 1 << 30, MAX_SCRIPTS = 1000, MAX_NESTING = 32, MAX_CONSTANTS = 100 };

typedef struct {
    bool declared, used;
} number_use;

typedef struct {
    const feosm_mesh_source *source;
    const feosm_options *options;
    feosm_error *err;
    uint64_t hash[2];
    bool uncertain;      /* it may read more than can be seen here */
    bool computes_names; /* of variables */
    int n_scripts, nesting;
    int conditions;   /* open Ifs and Macros */
    number_use *uses; /* by number */
    int n_constants;
    char *constants[MAX_CONSTANTS]; /* declared by DefineConstant */
} study;

/* A word, a string with its quotes, or one other character; empty at the end. */
typedef struct {
    const char *text;
    size_t length;
} token;

typedef struct {
    const char *path, *text;
    token previous, present;
    int brackets; /* how deep inside DefineConstant[] */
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

static bool is_word(char c)
{
    return isalnum((unsigned char)c) || c == '_';
}

static token after(token t)
{
    const char *at = t.text + t.length;
    for (;;) {
        at += strspn(at, " \t\r\n\f");
        if (at[0] != '/' || (at[1] != '/' && at[1] != '*')) break;
        const char *close = at[1] == '/' ? "\n" : "*/", *end = strstr(at + 2, close);
        at = end ? end + strlen(close) : at + strlen(at);
    }
    const char *end = at + (*at != '\0');
    if (*at == '"' || *at == '\'') {
        const char *close = strchr(end, *at);
        if (close) end = close + 1;
    }
    while (is_word(*at) && is_word(*end))
        end++;
    return (token){at, (size_t)(end - at)};
}

static bool is(token t, const char *text)
{
    return t.length == strlen(text) && !memcmp(t.text, text, t.length);
}

/* `words` has a space before and after each. */
static bool is_among(token t, const char *words)
{
    const char *at = words;
    while (t.length > 1 && (at = memmem(at + 1, strlen(at + 1), t.text, t.length)))
        if (at[-1] == ' ' && at[t.length] == ' ') return true;
    return false;
}

static bool is_string(token t)
{
    return t.length >= 2 && (t.text[0] == '"' || t.text[0] == '\'');
}

static void study_file(study *s, const char *path, const char *where, bool script);

/* Takes in a file if it is there. Gmsh reports one that should be and is not. */
static void study_optional(study *s, char *path, bool script)
{
    struct stat info;
    if (path && !stat(path, &info) && S_ISREG(info.st_mode)) {
        if (info.st_size > MAX_SCRIPT_BYTES || s->n_scripts > MAX_SCRIPTS ||
            s->nesting > MAX_NESTING)
            s->uncertain = true;
        else
            study_file(s, path, s->source->where, script);
    }
    feosm_free(path);
}

/* Any string may name a file, relative to the script that holds it. */
static void note_string(study *s, const cursor *c)
{
    token name = {c->present.text + 1, c->present.length - 2};
    if (is_among(c->previous, " Save Print ") || is(c->previous, ">") || name.length > 4096) return;
    const char *slash = strrchr(c->path, '/');
    int folder = slash && name.text[0] != '/' ? (int)(slash - c->path) + 1 : 0;
    bool script = is(c->previous, "Include") ||
                  (name.length > 4 && !strncasecmp(name.text + name.length - 4, ".geo", 4));
    study_optional(
        s, feosm_string_format(s->err, "%.*s%.*s", folder, c->path, (int)name.length, name.text),
        script);
}

static bool statement_reads(token from, const char *name)
{
    for (token t = from; t.length && !is(t, ";"); t = after(t))
        if (is(t, name)) return true;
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
    token next = after(c->present);
    bool assigned = is(next, "=") && next.text[1] != '=';
    bool declared = c->brackets == 1 && (is(c->previous, "[") || is(c->previous, ","));
    if (declared && s->n_constants < MAX_CONSTANTS)
        s->constants[s->n_constants++] =
            feosm_string_format(s->err, "%.*s", (int)c->present.length, c->present.text);
    for (int i = 0; i < s->source->n_numbers; i++) {
        const char *name = s->source->numbers[i].name;
        if (!is(c->present, name) || is(c->previous, ".")) continue;
        if (declared)
            s->uses[i].declared = true;
        else if (!assigned)
            s->uses[i].used = true;
        else if (!s->uses[i].used && s->conditions <= 0 && !statement_reads(next, name))
            refuse_assignment(s, c, name);
    }
}

static void note_word(study *s, const cursor *c)
{
    token t = c->present, next = after(t);
    if (is_among(t, " Include Merge MergeWithBoundingBox ShapeFromFile ") ||
        (is(t, "FileName") && is(next, "="))) {
        if (is(next, "(") || is(next, "=")) next = after(next);
        if (!is_string(next)) s->uncertain = true;
    }
    if (is_among(t, " SystemCall System NonBlockingSystemCall OnelabRun GetEnv Today ListFromFile "
                    "FileExists CurrentDirectory CurrentDir CurrentFileName "))
        s->uncertain = true;
    if (is_among(t, " StringToName S2N ")) s->computes_names = true;
    s->conditions += is_among(t, " If Macro Function ") - is_among(t, " EndIf Return ");
    note_variable(s, c);
}

static void skim(study *s, const char *path, const char *text)
{
    cursor c = {.path = path, .text = text, .previous = {text, 0}};
    const char *newline = strrchr(text, '\n');
    int n_last = 0; /* statements after it */
    for (c.present = after(c.previous); c.present.length && !s->err->status;
         c.previous = c.present, c.present = after(c.present)) {
        char first = c.present.text[0];
        if (is_string(c.present)) note_string(s, &c);
        if (is_word(first) && !isdigit((unsigned char)first)) note_word(s, &c);
        if (first == '~') s->computes_names = true;
        if (strchr("[{(", first) && (c.brackets || is(c.previous, "DefineConstant"))) c.brackets++;
        if (strchr("]})", first) && c.brackets) c.brackets--;
        n_last += first == ';' && (!newline || c.present.text > newline);
    }
    if (n_last > 1)
        feosm_tell(s->options, FEOSM_WARNING,
                   "%s: Gmsh may skip all but the first statement of the last line; end that line "
                   "with a newline",
                   path);
}

static void study_file(study *s, const char *path, const char *where, bool script)
{
    char *bytes = NULL;
    size_t size = 0;
    if (feosm_file_read(path, where, MAX_SCRIPT_BYTES, &bytes, &size, s->err)) return;
    mix(s, bytes, size);
    s->n_scripts += script;
    s->nesting++;
    if (script) skim(s, path, bytes);
    s->nesting--;
    feosm_free(bytes);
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

/* Gmsh reads these too, unasked. */
static void study_option_files(study *s)
{
    const char *home = getenv("GMSH_HOME") ? getenv("GMSH_HOME") : getenv("HOME");
    study_optional(s, feosm_string_format(s->err, "%s.opt", s->source->path), false);
    if (home) study_optional(s, feosm_string_format(s->err, "%s/.gmsh-options", home), false);
}

feosm_status feosm_script_study(const feosm_mesh_source *source, const feosm_options *options,
                                char digest[FEOSM_DIGEST_SIZE], feosm_error *err)
{
    study s = {.source = source,
               .options = options,
               .err = err,
               .uses = FEOSM_NEW(number_use, source->n_numbers, err)};
    if (s.uses) study_file(&s, source->path, source->where, true);
    if (!err->status) study_option_files(&s);
    for (int i = 0; s.uses && i < source->n_numbers && !err->status; i++) {
        check_number(&s, i);
        mix(&s, source->numbers[i].name, strlen(source->numbers[i].name));
        mix(&s, &source->numbers[i].value, sizeof(double));
    }
    snprintf(digest, FEOSM_DIGEST_SIZE, "%016" PRIx64 "%016" PRIx64, s.hash[0], s.hash[1]);
    if (s.uncertain) digest[0] = '\0';
    for (int i = 0; i < s.n_constants; i++)
        feosm_free(s.constants[i]);
    feosm_free(s.uses);
    return err->status;
}
