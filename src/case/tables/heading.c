#include "case/tables/heading.h"

#include "case/tables/numeral.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static const char OPENING[] = "([{", CLOSING[] = ")]}";

/* Finds the last outer pair of brackets, and copies what it holds without spaces around it. */
static bool read_brackets(const feosm_heading *heading, char inside[sizeof heading->text])
{
    const char *text = heading->text, *end = text + strlen(text);
    while (end > text && !strchr(CLOSING, end[-1]))
        end--;
    int depth = 0;
    for (const char *c = end; c-- > text;) {
        depth += !!strchr(CLOSING, *c) - !!strchr(OPENING, *c);
        if (depth > 0) continue;
        for (c++, end--; c < end && (*c == ' ' || end[-1] == ' ');)
            *c == ' ' ? c++ : end--;
        snprintf(inside, sizeof heading->text, "%.*s", (int)(end - c), c);
        return true;
    }
    return false;
}

bool feosm_heading_has_brackets(const feosm_heading *heading)
{
    char inside[sizeof heading->text];
    return read_brackets(heading, inside);
}

/* Also within timeMs, and at the sign in T°C. */
static bool begins_word(const char *text, const char *c)
{
    if (c == text || strchr(" _/,.:([", c[-1])) return true;
    unsigned char before = (unsigned char)c[-1], here = (unsigned char)*c;
    return (islower(before) && isupper(here)) || (before < 0x80 && here >= 0x80);
}

/* The longest ending that is a unit, as in "P_kW" and "t/ms". */
static feosm_unit read_ending(const char *text, const char *si)
{
    feosm_unit unit = {0};
    for (const char *c = text; *c && !unit.divisor; c++)
        if (begins_word(text, c) || (c == text + 4 && !strncasecmp(text, "time", 4)))
            unit = feosm_unit_read(c, si);
    return unit;
}

feosm_unit feosm_heading_unit(const feosm_heading *heading, const char *si)
{
    char inside[sizeof heading->text];
    feosm_unit unit = {0};
    if (read_brackets(heading, inside)) {
        bool has_words = !strcmp(si, "K") && !strchr(inside, '/'); /* such as "degrees C" */
        unit = has_words ? read_ending(inside, si) : feosm_unit_read(inside, si);
    }
    return unit.divisor ? unit : read_ending(heading->text, si);
}

bool feosm_heading_ends_in_label(const feosm_heading *heading)
{
    const char *text = heading->text;
    size_t n = strlen(text);
    return n > 0 && isalpha((unsigned char)text[n - 1]) && (n == 1 || strchr(" _", text[n - 2])) &&
           !strcasestr(text, "deg") && !strstr(text, "\u00B0");
}

bool feosm_heading_blurs_prefix(const feosm_heading *heading)
{
    const char *text = heading->text;
    bool has_small = false, has_capital_word = false;
    for (const char *c = text; *c; c++) {
        has_small |= islower((unsigned char)*c) != 0;
        has_capital_word |= strspn(c, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") > 2;
        if (begins_word(text, c) && (!strcasecmp(c, "m W") || !strcasecmp(c, "k W") ||
                                     (tolower((unsigned char)*c) == 'm' && c[1] == 'w')))
            return true;
    }
    return strstr(text, "MW") && has_capital_word && !has_small;
}

bool feosm_names_temperature(const char *text)
{
    return !strncasecmp(text, "temp", 4) || (*text == 'T' && !isalpha((unsigned char)text[1]));
}

static bool names_time(const char *text)
{
    static const char *const WORDS[] = {"time",    "runtime",  "date",   "elapsed", "zeit",
                                        "uhrzeit", "messzeit", "tiempo", "tijd",    "czas"};
    for (const char *c = text; *c; c++)
        for (size_t i = 0; i < sizeof WORDS / sizeof *WORDS; i++)
            if (begins_word(text, c) && !strncasecmp(c, WORDS[i], strlen(WORDS[i]))) return true;
    return false;
}

static bool begins_with_word(const char *text, const char *word)
{
    return !strncasecmp(text, word, strlen(word)) && !isalpha((unsigned char)text[strlen(word)]);
}

feosm_heading_kind feosm_heading_classify(const feosm_heading *heading, bool first)
{
    const char *text = heading->text;
    if (feosm_heading_unit(heading, "K").divisor) return FEOSM_HEADS_OTHER;
    feosm_unit unit = feosm_heading_unit(heading, "s");
    bool set_apart = feosm_heading_has_brackets(heading) || strchr(text, '/');
    /* Time in French and in Italian, or else short for temperatures. */
    if (begins_with_word(text, "temps") || begins_with_word(text, "tempo"))
        return unit.divisor ? FEOSM_HEADS_TIME : FEOSM_HEADS_TIME_OR_TEMPERATURE;
    if (begins_with_word(text, "t")) {
        /* T_s may be a surface's temperature, and T (min) or t_min the lowest. */
        bool small = *text == 't', minutes = unit.multiplier == 60;
        if (unit.divisor && (small || set_apart))
            return minutes && !(small && set_apart) ? FEOSM_HEADS_TIME_OR_TEMPERATURE
                                                    : FEOSM_HEADS_TIME;
        return small && (first || !set_apart) ? FEOSM_HEADS_TIME_OR_TEMPERATURE : FEOSM_HEADS_OTHER;
    }
    if (feosm_names_temperature(text)) return FEOSM_HEADS_OTHER;
    if (names_time(text) && (first || unit.divisor || !set_apart)) return FEOSM_HEADS_TIME;
    /* A lone h is a coefficient of heat transfer. */
    bool is_unit = (text[1] || *text == 's') && feosm_unit_read(text, "s").divisor;
    return first && unit.divisor && (set_apart || is_unit) ? FEOSM_HEADS_TIME : FEOSM_HEADS_OTHER;
}

/* Whether the row gives units alone, as its cell above the first column of numbers shows. */
static bool is_row_of_units(const feosm_sheet *sheet, size_t row)
{
    for (int column = 0; column < sheet->rows[row].n_cells; column++) {
        const char *cell = feosm_sheet_cell(sheet, row, column);
        if (*cell && (strchr(OPENING, *cell) || feosm_is_unit(cell))) return true;
        if (*cell && feosm_is_numeral(feosm_sheet_cell(sheet, sheet->first_data, column))) break;
    }
    return false;
}

/* Whether a cell names a time or a temperature, and none is a number, as in "Date,2024-03-01". */
static bool names_argument(const feosm_sheet *sheet, size_t row)
{
    bool named = false;
    for (int column = 0; column < sheet->rows[row].n_cells; column++) {
        const char *cell = feosm_sheet_cell(sheet, row, column);
        if (feosm_resembles_numeral(cell)) return false;
        named |= names_time(cell) || feosm_names_temperature(cell) || begins_with_word(cell, "t");
    }
    return named;
}

size_t feosm_heading_row(const feosm_sheet *sheet)
{
    /* Loggers put up to two rows, of units and of kinds of sample, below the names. */
    enum { MOST_ROWS = 3 };
    size_t nearest = sheet->first_data;
    for (size_t row = nearest, seen = 0; row-- > 0 && seen < MOST_ROWS;) {
        if (sheet->rows[row].n_cells < 2) continue; /* a title, or a rule */
        if (names_argument(sheet, row)) return row;
        seen += !sheet->rows[row].comment;
        if (nearest == sheet->first_data ||
            (nearest == row + 1 && is_row_of_units(sheet, nearest)) ||
            (sheet->rows[nearest].comment && !sheet->rows[row].comment))
            nearest = row;
    }
    return nearest;
}

feosm_heading feosm_heading_read(const feosm_sheet *sheet, size_t row, int column)
{
    feosm_heading heading = {"", 0};
    if (row == sheet->first_data) return heading;
    const char *unit = "";
    heading.line = sheet->rows[row].line;
    if (row + 1 < sheet->first_data && sheet->rows[row + 1].n_cells > 1 &&
        is_row_of_units(sheet, row + 1)) {
        unit = feosm_sheet_cell(sheet, row + 1, column);
        heading.line = sheet->rows[row + 1].line;
    }
    bool bare = *unit && !strchr(OPENING, *unit);
    snprintf(heading.text, sizeof heading.text, "%.90s%s%s%.30s%s",
             feosm_sheet_cell(sheet, row, column), *unit ? " " : "", bare ? "(" : "", unit,
             bare ? ")" : "");
    return heading;
}
