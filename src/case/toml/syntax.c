#include "case/toml/syntax.h"

#include "base/characters.h"
#include "case/limits.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static int line_of(const char *text, const char *at)
{
    int line = 1;
    for (; text < at; text++)
        line += *text == '\n';
    return line;
}

/* Returns what follows the string that begins at `at`. */
static char *skip_string(char *at)
{
    const char triple[] = {*at, *at, *at, '\0'}, quote = *at;
    bool multiline = feosm_prefix_length(at, triple);
    for (at += multiline ? 3 : 1; *at && (multiline || *at != '\n'); at++) {
        if (quote == '"' && *at == '\\' && at[1])
            at++;
        else if (multiline ? feosm_prefix_length(at, triple) > 0 : *at == quote)
            return at + (multiline ? strspn(at, triple) : 1);
    }
    return at;
}

static const char *explain_character(const char *at)
{
    static const char *const QUOTES[] = {"\u201C", "\u201D", "\u201E", "\u2018",
                                         "\u2019", "\u00AB", "\u00BB"};
    for (size_t i = 0; i < sizeof QUOTES / sizeof *QUOTES; i++)
        if (feosm_prefix_length(at, QUOTES[i]))
            return "curly quotes are not TOML; type straight ones (\"), in a plain-text editor";
    if (feosm_minus_length(at)) return "a dash stands for a minus sign; type a plain - instead";
    return "a character outside ASCII needs quotes; write such a name as "
           "[materials.\"b\u00E9ton\"]";
}

/* What has been seen outside strings and comments. */
typedef struct {
    char open[FEOSM_MAX_NESTING]; /* brackets and braces */
    int depth, dots;
    char previous; /* the last character other than a blank */
} context;

static bool names_a_table(const char *bracket)
{
    const char *name = bracket + 1 + (bracket[1] == '[');
    while (feosm_space_length(name))
        name += feosm_space_length(name);
    return isalnum((unsigned char)*name) || (unsigned char)*name >= 0x80 ||
           (*name && strchr("_-\"'", *name));
}

static const char *screen_character(context *seen, const char *c)
{
    bool opens = *c == '[' || *c == '{', closes = *c == ']' || *c == '}';
    if ((unsigned char)*c >= 0x80) return explain_character(c);
    if (*c == '[' && seen->depth == 0 && seen->previous == '\n' && !names_a_table(c))
        return "a name must follow the [ that begins a table, as in [materials.copper]";
    if (seen->previous == '=' && (closes || *c == ',' || *c == '\n'))
        return "a value must follow the =, on the same line";
    if (isdigit((unsigned char)*c) && !strchr("=,.[{\n", seen->previous) && c[-1] == ' ')
        return "a blank comes before a digit; write numbers without blanks, part items by commas, "
               "and put a formula or a name with spaces in quotes";
    if (closes && seen->depth > 0 && seen->open[--seen->depth] != (*c == ']' ? '[' : '{'))
        return "the brackets do not match; close each [ with ], and each { with }";
    seen->dots = strchr("=,\n", *c) ? 0 : seen->dots + (*c == '.');
    if (seen->dots > FEOSM_MAX_NESTING || (opens && seen->depth == FEOSM_MAX_NESTING))
        return "keys or arrays are nested deeper than the limit; flatten them";
    if (opens) seen->open[seen->depth++] = *c;
    return NULL;
}

/* toml++ recurses once for each part of a dotted key, and its checks of some other slips are only
 * assertions. This finds them first, and moves *at to the place. */
static const char *screen(char **at)
{
    context seen = {.previous = '\n'};
    for (char *c = *at; *c;) {
        *at = c;
        memset(c, ' ', feosm_space_length(c));
        if (*c == ' ' || *c == '#') {
            c = *c == '#' ? strchrnul(c, '\n') : c + 1;
            continue;
        }
        const char *cause = screen_character(&seen, c);
        if (cause) return cause;
        seen.previous = *c;
        c = *c == '"' || *c == '\'' ? skip_string(c) : c + 1;
    }
    return NULL;
}

static bool has_between_digits(const char *line, char mark)
{
    for (const char *c = strchr(line, mark); c; c = strchr(c + 1, mark))
        if (c > line && isdigit((unsigned char)c[-1]) && isdigit((unsigned char)c[1])) return true;
    return false;
}

static bool has_bare_point(const char *value)
{
    for (const char *c = strchr(value, '.'); c; c = strchr(c + 1, '.'))
        if (c > value && !isdigit((unsigned char)c[-1]) != !isdigit((unsigned char)c[1]))
            return true;
    return false;
}

static const char *suggest(const char *line, const char *cause)
{
    const char *equals = strchr(line, '='), *value = equals ? equals : "";
    bool quoted = strpbrk(value, "\"'");
    if (strstr(cause, "redefine") || strstr(cause, "cannot insert"))
        return "give each key and each [table] only once";
    if (strchr(line, '\\'))
        return "a backslash begins an escape inside double quotes, so write a path with forward "
               "slashes, or in single quotes";
    if (strstr(line, "\u201D") || strstr(line, "\u201C") || strstr(line, "\u2019"))
        return "curly quotes do not close a string; type straight ones (\")";
    if (strstr(cause, "inline table"))
        return "keep { ... } on one line, with commas only between its keys";
    if (strstr(cause, "array")) return "separate the items by commas, and close each [";
    if (!quoted && has_between_digits(value, ','))
        return "write numbers with a decimal point, not a comma";
    if (!quoted && has_bare_point(value))
        return "a number needs a digit on each side of its point, as in 0.5 or 5.0, and a formula "
               "or a path needs quotes";
    return "write key = value, with a formula, a word or a name with spaces in quotes, numbers "
           "without units, and comments after #";
}

static void add_remedy(const char *text, feosm_syntax_fault *fault)
{
    for (int line = 1; line < fault->line && strchr(text, '\n'); line++)
        text = strchr(text, '\n') + 1;
    char line[1024];
    snprintf(line, sizeof line, "%.*s", (int)strcspn(text, "#\n"), text);
    const char *remedy = suggest(line, fault->cause);
    size_t length = strnlen(fault->cause, sizeof fault->cause / 2);
    fault->cause[0] = 'e';
    snprintf(fault->cause + length, sizeof fault->cause - length, "; %s", remedy);
}

feosm_node *feosm_syntax_parse(char *text, const char *origin, feosm_tree *tree,
                               feosm_syntax_fault *fault, feosm_error *err)
{
    *fault = (feosm_syntax_fault){0};
    char *at = text;
    const char *cause = screen(&at);
    if (cause) {
        fault->line = line_of(text, at);
        snprintf(fault->cause, sizeof fault->cause, "%s", cause);
        return NULL;
    }
    feosm_node *root = feosm_adapter_parse(text, origin, tree, fault, err);
    if (feosm_prefix_length(fault->cause, "Error while parsing")) add_remedy(text, fault);
    return root;
}
