/* Passes on the messages of a study, without repeating what each of its runs would say again. */
#ifndef FEOSM_STUDY_MESSAGES_H
#define FEOSM_STUDY_MESSAGES_H

#include "base/memory.h"

enum { FEOSM_MESSAGES_REMEMBERED = 256 };

typedef struct {
    feosm_options options; /* for the study to use; they point here, so do not move this */
    const feosm_options *caller;
    int count;
    uint64_t told[FEOSM_MESSAGES_REMEMBERED]; /* hashes, in a ring */
} feosm_messages;

void feosm_messages_begin(feosm_messages *messages, const feosm_options *caller);

/* True the first time that it is asked about a subject. */
bool feosm_messages_is_new(feosm_messages *messages, const char *subject);

#endif
