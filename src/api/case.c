#include "api/call.h"
#include "output/store.h"

struct feosm_case {
    feosm_document *document;
    feosm_study *study;
};

const char *feosm_version(void)
{
    return FEOSM_VERSION;
}

feosm_status feosm_case_load(const char *path, feosm_case **out, feosm_error *err)
{
    feosm_call call;
    feosm_case *c = feosm_call_begin(&call, NULL, err) ? NULL : FEOSM_NEW(feosm_case, 1, err);
    if (c && !feosm_document_load(path, &c->document, err)) feosm_study_create(&c->study, err);
    *out = err->status ? NULL : c;
    if (!*out) feosm_case_destroy(c);
    return feosm_call_end(&call, err);
}

void feosm_case_destroy(feosm_case *c)
{
    if (!c) return;
    feosm_study_destroy(c->study);
    feosm_document_destroy(c->document);
    feosm_free(c);
}

feosm_status feosm_case_set(feosm_case *c, const char *key, const char *value, feosm_error *err)
{
    feosm_call call;
    if (!feosm_call_begin(&call, NULL, err)) feosm_document_set(c->document, key, value, err);
    return feosm_call_end(&call, err);
}

feosm_status feosm_case_set_parameter(feosm_case *c, const char *name, double value,
                                      feosm_error *err)
{
    feosm_call call;
    if (!feosm_call_begin(&call, NULL, err))
        feosm_document_set_parameter(c->document, name, value, err);
    return feosm_call_end(&call, err);
}

feosm_status feosm_case_check(feosm_case *c, const feosm_options *options, char **text,
                              feosm_error *err)
{
    feosm_call call;
    feosm_plan *plan = NULL;
    *text = NULL;
    if (!feosm_call_begin(&call, options, err) &&
        !feosm_plan_create(c->document, &call.options, &plan, err))
        feosm_study_check(c->study, plan, &call.options, text, err);
    feosm_plan_destroy(plan);
    if (feosm_call_end(&call, err)) {
        feosm_free(*text);
        *text = NULL;
    }
    return err->status;
}

void feosm_results_withdraw(const feosm_options *options, const char *reason)
{
    if (options && options->output_folder && *options->output_folder &&
        feosm_ranks_index(options->ranks) == 0)
        feosm_store_withdraw(options->output_folder, reason);
}

static feosm_status open_store(const feosm_plan *plan, const feosm_options *options,
                               feosm_store **store, feosm_error *err)
{
    if (!options->output_folder) return FEOSM_OK;
    if (!*options->output_folder)
        return FEOSM_BAD_INPUT(err,
                               "the output folder has no name; give \".\" for the current one");
    return feosm_store_open(options->output_folder, plan, options->ranks, store, err);
}

feosm_status feosm_case_solve(feosm_case *c, const feosm_options *options, feosm_results **out,
                              feosm_error *err)
{
    feosm_call call;
    feosm_plan *plan = NULL;
    feosm_store *store = NULL;
    *out = NULL;
    feosm_results_withdraw(options, NULL);
    if (!feosm_call_begin(&call, options, err) &&
        !feosm_plan_create(c->document, &call.options, &plan, err))
        open_store(plan, &call.options, &store, err);
    if (!feosm_ranks_agree(call.options.ranks, err)) {
        feosm_observer observer = store ? feosm_store_observer(store) : (feosm_observer){0};
        feosm_study_solve(c->study, plan, &call.options, &observer, out, err);
    }
    /* The summary must tell of a failure on any rank. */
    feosm_ranks_agree(call.options.ranks, err);
    if (store)
        feosm_store_close(store, *out, err);
    else
        feosm_results_withdraw(options, err->message);
    feosm_plan_destroy(plan);
    return feosm_call_end(&call, err);
}
