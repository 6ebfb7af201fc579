#include "sample.h"

#include <dirent.h>
#include <stdio.h>
#include <unistd.h>

int sample_enter_folder(void **state)
{
    static char folder[] = "/tmp/fe-osm-case-XXXXXX";
    *state = mkdtemp(folder);
    return !*state || chdir(folder);
}

int sample_leave_folder(void **state)
{
    DIR *folder = opendir(*state);
    if (!folder) return 1;
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder))
        unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
    return chdir("/") || rmdir(*state);
}

void sample_write(const char *path, const char *bytes, size_t size)
{
    unlink(path); /* quicker than truncating */
    FILE *file = fopen(path, "wb");
    CHECK(file && fwrite(bytes, 1, size, file) == size && !fclose(file));
}

static void remember(void *context, feosm_level level, const char *text)
{
    (void)level;
    sample *s = context;
    snprintf(s->told, sizeof s->told, "%s", text);
}

feosm_status sample_load(sample *s, const char *path, const char *const *settings)
{
    sample_release(s);
    const feosm_options options = {.message = remember, .context = s};
    feosm_document_load(path, &s->document, &s->err);
    for (; settings && *settings && !s->err.status; settings += 2)
        feosm_document_set(s->document, settings[0], settings[1], &s->err);
    if (!s->err.status && !feosm_plan_create(s->document, &options, &s->plan, &s->err))
        feosm_plan_setup(s->plan, 0, 0, &s->setup, &s->err);
    return s->err.status;
}

feosm_status sample_read(sample *s, const char *format, ...)
{
    char *text = NULL;
    va_list args;
    va_start(args, format);
    int length = vasprintf(&text, format, args);
    va_end(args);
    CHECK(length >= 0);
    sample_write("a.toml", text, (size_t)length);
    free(text);
    return sample_load(s, "a.toml", NULL);
}

void sample_release(sample *s)
{
    feosm_setup_destroy(s->setup);
    feosm_plan_destroy(s->plan);
    feosm_document_destroy(s->document);
    memset(s, 0, sizeof *s);
}

const feosm_setup *sample_run(sample *s, int point, int run)
{
    feosm_setup_destroy(s->setup);
    CHECK_OK(feosm_plan_setup(s->plan, point, run, &s->setup, &s->err), s->err);
    return s->setup;
}

void check_refusal(feosm_status status, const feosm_error *err, const refusal *expected)
{
    CHECK_THAT(status == FEOSM_ERROR_INPUT, "status %d for: %s", status, expected->text);
    for (size_t i = 0; i < COUNT(expected->words) && expected->words[i]; i++)
        CHECK_SAYS(*err, expected->words[i]);
}
