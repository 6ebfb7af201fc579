/* Cases written to a temporary folder, and loaded from there. */
#ifndef FEOSM_TESTS_SAMPLE_H
#define FEOSM_TESTS_SAMPLE_H

#include "check.h"

#include "case/plan.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Line 1 of most cases. */
#define MESH "mesh.file = 'a.msh'\n"

typedef struct {
    feosm_document *document;
    feosm_plan *plan;
    feosm_setup *setup; /* of the first run */
    feosm_error err;
    char told[4096]; /* the last warning or notice */
} sample;

/* For cmocka_run_group_tests. */
int sample_enter_folder(void **state);
int sample_leave_folder(void **state);

void sample_write(const char *path, const char *bytes, size_t size);

/* Each releases what `s` held. `settings` are keys and values in turn, then NULL; or NULL. */
feosm_status sample_load(sample *s, const char *path, const char *const *settings);
FEOSM_PRINTF(2, 3) feosm_status sample_read(sample *s, const char *format, ...);
void sample_release(sample *s);

/* Replaces the setup. */
const feosm_setup *sample_run(sample *s, int point, int run);

#define CHECK_READS(s, ...) CHECK_OK(sample_read(&(s), __VA_ARGS__), (s).err)

/* A text, and words of the message that refuses it. */
typedef struct {
    const char *text, *words[2];
} refusal;

void check_refusal(feosm_status status, const feosm_error *err, const refusal *expected);

#endif
