#include "study/herald.h"

bool feosm_herald_is_news(feosm_herald *herald, const char *subject)
{
    uint64_t hash = 0xcbf29ce484222325U; /* FNV-1a */
    for (const char *c = subject; *c; c++)
        hash = (hash ^ (unsigned char)*c) * 0x100000001b3U;
    for (int i = 0; i < herald->count && i < FEOSM_HERALD_MEMORY; i++)
        if (herald->told[i] == hash) return false;
    herald->told[herald->count++ % FEOSM_HERALD_MEMORY] = hash;
    return true;
}

static void pass_message(void *context, feosm_level level, const char *text)
{
    feosm_herald *herald = context;
    if (level == FEOSM_PROGRESS || feosm_herald_is_news(herald, text))
        herald->caller->message(herald->caller->context, level, text);
}

static bool pass_question(void *context)
{
    const feosm_options *caller = ((feosm_herald *)context)->caller;
    return caller->interrupted(caller->context);
}

void feosm_herald_begin(feosm_herald *herald, const feosm_options *caller)
{
    *herald = (feosm_herald){.options = *caller, .caller = caller};
    herald->options.context = herald;
    if (caller->message) herald->options.message = pass_message;
    if (caller->interrupted) herald->options.interrupted = pass_question;
}
