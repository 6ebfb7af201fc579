#include "study/messages.h"

bool feosm_messages_is_new(feosm_messages *messages, const char *subject)
{
    uint64_t hash = 0xcbf29ce484222325U; /* FNV-1a */
    for (const char *c = subject; *c; c++)
        hash = (hash ^ (unsigned char)*c) * 0x100000001b3U;
    for (int i = 0; i < messages->count && i < FEOSM_MESSAGES_REMEMBERED; i++)
        if (messages->told[i] == hash) return false;
    messages->told[messages->count++ % FEOSM_MESSAGES_REMEMBERED] = hash;
    return true;
}

static void pass_message(void *context, feosm_level level, const char *text)
{
    feosm_messages *messages = context;
    if (level == FEOSM_PROGRESS || feosm_messages_is_new(messages, text))
        messages->caller->message(messages->caller->context, level, text);
}

static bool pass_question(void *context)
{
    const feosm_options *caller = ((feosm_messages *)context)->caller;
    return caller->interrupted(caller->context);
}

void feosm_messages_begin(feosm_messages *messages, const feosm_options *caller)
{
    *messages = (feosm_messages){.options = *caller, .caller = caller};
    messages->options.context = messages;
    if (caller->message) messages->options.message = pass_message;
    if (caller->interrupted) messages->options.interrupted = pass_question;
}
