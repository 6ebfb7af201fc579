/* The text of a formula into a law. The grammar refuses likely slips, such as 0,5 and T=3. */
#ifndef FEOSM_FORMULA_PARSER_H
#define FEOSM_FORMULA_PARSER_H

#include "formula/tree.h"

enum { FEOSM_MAX_FORMULA_LENGTH = 10000, FEOSM_MAX_PARENTHESES = 100 };

/* The law that a name stands for. NULL means that it has said in `err` why there is none. */
typedef const feosm_law *feosm_name_resolver(void *context, const char *name, feosm_error *err);

/* `where` begins each message. A fault of grammar is reported before an unknown name. The law
 * belongs to `pool`. NULL on failure. */
const feosm_law *feosm_formula_parse(const char *text, const char *where,
                                     feosm_name_resolver *resolve, void *context, feosm_pool *pool,
                                     feosm_error *err);

/* Whether a formula would read all of `text` as one name. */
bool feosm_is_name(const char *text);

#endif
