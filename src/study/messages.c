#include "study/messages.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>

static uint64_t hash_of(const char *text)
{
    uint64_t hash = 0xcbf29ce484222325U; /* FNV-1a */
    for (const char *c = text; *c; c++)
        hash = (hash ^ (unsigned char)*c) * 0x100000001b3U;
    return hash;
}

static bool is_new(feosm_messages *messages, uint64_t subject)
{
    for (int i = 0; i < messages->count && i < FEOSM_MESSAGES_REMEMBERED; i++)
        if (messages->told[i] == subject) return false;
    messages->told[messages->count++ % FEOSM_MESSAGES_REMEMBERED] = subject;
    return true;
}

void feosm_messages_pass(feosm_messages *messages, const feosm_message *message)
{
    const feosm_options *caller = messages->caller;
    if (messages->hold)
        messages->hold(caller->context, message);
    else if (!message->subject || is_new(messages, message->subject))
        caller->message(caller->context, message->level, message->text);
}

/* A workspace may have been lent the options of another, so it is they that lead to the ring. */
void feosm_messages_warn(const feosm_messages *messages, const char *subject, const char *format,
                         ...)
{
    if (!messages->options.message) return;
    char text[sizeof((feosm_error){0}.message)];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    feosm_messages_pass(messages->options.context,
                        &(feosm_message){FEOSM_WARNING, text, hash_of(subject)});
}

static void pass_message(void *context, feosm_level level, const char *text)
{
    feosm_messages_pass(context,
                        &(feosm_message){level, text, level == FEOSM_PROGRESS ? 0 : hash_of(text)});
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

static void defer(void *context, feosm_level level, const char *text)
{
    feosm_deferred *deferred = context;
    feosm_error lack = {0};
    char *copy = level == FEOSM_PROGRESS ? NULL : feosm_string_copy(text, &lack);
    if (copy && !feosm_reserve(&deferred->list, &deferred->capacity, deferred->count + 1,
                               sizeof *deferred->list, &lack)) {
        deferred->list[deferred->count++] = (struct feosm_deferred_message){level, copy};
        return;
    }
    feosm_free(copy);
    feosm_tell(&deferred->real, level, "%s", text);
}

static bool ask_real(void *context)
{
    const feosm_options *real = &((feosm_deferred *)context)->real;
    return real->interrupted(real->context);
}

void feosm_deferred_begin(feosm_deferred *deferred, const feosm_options *real,
                          feosm_options *options)
{
    *options = deferred->real = *real;
    options->context = deferred;
    if (real->message) options->message = defer;
    if (real->interrupted) options->interrupted = ask_real;
}

void feosm_deferred_release(feosm_deferred *deferred, const feosm_options *options)
{
    for (size_t i = 0; i < deferred->count; i++) {
        if (options) feosm_tell(options, deferred->list[i].level, "%s", deferred->list[i].text);
        feosm_free(deferred->list[i].text);
    }
    feosm_free(deferred->list);
    *deferred = (feosm_deferred){0};
}
