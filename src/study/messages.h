/* Passes on the messages of a study, without repeating what each of its runs would say again. */
#ifndef FEOSM_STUDY_MESSAGES_H
#define FEOSM_STUDY_MESSAGES_H

#include "base/memory.h"

enum { FEOSM_MESSAGES_REMEMBERED = 256 };

typedef struct {
    feosm_level level;
    const char *text;
    uint64_t subject; /* a hash. Only the first message on a subject is told; 0 for none. */
} feosm_message;

typedef struct {
    feosm_options options; /* for the study to use; they point here, so do not move this */
    const feosm_options *caller;
    /* If set, it takes every message in place of the caller, with the caller's context. */
    void (*hold)(void *context, const feosm_message *message);
    int count;
    uint64_t told[FEOSM_MESSAGES_REMEMBERED]; /* subjects, in a ring */
} feosm_messages;

void feosm_messages_begin(feosm_messages *messages, const feosm_options *caller);

/* What is told through `options` is its own subject, but for progress, which has none. */
void feosm_messages_pass(feosm_messages *messages, const feosm_message *message);

/* Warns unless a run has warned of this subject, in whatever words. */
void feosm_messages_warn(const feosm_messages *messages, const char *subject, const char *format,
                         ...) __attribute__((format(printf, 3, 4)));

/* Keeps back the messages of a solve that may yet be replaced. Starts as all zero. */
typedef struct {
    feosm_options real;
    size_t count, capacity;
    struct feosm_deferred_message {
        feosm_level level;
        char *text;
    } * list;
} feosm_deferred;

/* Makes `options` add to `deferred`, which must not move, until they are set back. Progress, and
 * the question of an interrupt, go to `real`. */
void feosm_deferred_begin(feosm_deferred *deferred, const feosm_options *real,
                          feosm_options *options);
/* Tells them, unless `options` is NULL, and leaves it all zero. */
void feosm_deferred_release(feosm_deferred *deferred, const feosm_options *options);

#endif
