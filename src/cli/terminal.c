#include "cli/terminal.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

/* In seconds. Short work shows no progress, and a log gets fewer lines the longer the work is. */
#define SCREEN_DELAY 0.5
#define SCREEN_PERIOD 0.1
#define LOG_PERIOD 2.0
#define LOG_SLOWING 1.1

enum { WIDEST = 200 };

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

cli_terminal cli_terminal_create(bool quiet)
{
    const char *kind = getenv("TERM");
    bool interactive = isatty(STDERR_FILENO) && !(kind && !strcmp(kind, "dumb"));
    return (cli_terminal){.quiet = quiet,
                          .interactive = interactive,
                          .started = now(),
                          .due = interactive ? SCREEN_DELAY : LOG_PERIOD};
}

static char printable(char c)
{
    return (unsigned char)c < ' ' || c == 0x7F ? '?' : c;
}

int cli_fit(char *out, const char *text, int width)
{
    int count = 0;
    char *cut = out;
    for (; *text && count < width; count++) {
        if (count == width - 3) cut = out;
        *out++ = printable(*text++);
        for (int more = 0; more < 3 && (*text & 0xC0) == 0x80; more++)
            *out++ = *text++;
    }
    *out = '\0';
    if (*text) memcpy(cut, "...", 4);
    return count;
}

void cli_say(const char *label, const char *text)
{
    char line[2 * sizeof(feosm_error)];
    snprintf(line, sizeof line, "%s: %s", label, text);
    for (char *c = line; *c; c++)
        if (*c != '\n' && *c != '\t') *c = printable(*c);
    fprintf(stderr, "%s\n", line);
}

void cli_terminal_clear(cli_terminal *terminal)
{
    if (terminal->line_open) fputs("\r\033[K", stderr);
    terminal->line_open = false;
}

/* Leaves room for the time, so that the line never wraps. */
static int progress_width(void)
{
    struct winsize size;
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) || size.ws_col < 20) return 68;
    return size.ws_col < WIDEST ? size.ws_col - 12 : WIDEST;
}

static void show_progress(cli_terminal *terminal, const char *text)
{
    double elapsed = now() - terminal->started;
    if (elapsed < terminal->due) return;
    char line[4 * WIDEST + 1];
    cli_fit(line, text, terminal->interactive ? progress_width() : WIDEST);
    fprintf(stderr, terminal->interactive ? "\r[%.0f s] %s\033[K" : "[%.0f s] %s\n", elapsed, line);
    terminal->line_open = terminal->interactive;
    terminal->due =
        terminal->interactive ? elapsed + SCREEN_PERIOD : LOG_SLOWING * elapsed + LOG_PERIOD;
}

void cli_terminal_show(void *context, feosm_level level, const char *text)
{
    cli_terminal *terminal = context;
    if (terminal->quiet && level != FEOSM_WARNING) return;
    if (level == FEOSM_PROGRESS) {
        show_progress(terminal, text);
        return;
    }
    cli_terminal_clear(terminal);
    cli_say(level == FEOSM_WARNING ? "warning" : "note", text);
}

feosm_status cli_fail(feosm_error *err, feosm_status status, const char *format, ...)
{
    if (err->status) return err->status;
    va_list args;
    va_start(args, format);
    vsnprintf(err->message, sizeof err->message, format, args);
    va_end(args);
    return err->status = status;
}
