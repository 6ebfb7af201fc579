/* Cases on the unit square, whose halves are the materials a and b, in a temporary folder. */
#ifndef FEOSM_TESTS_STRIP_H
#define FEOSM_TESTS_STRIP_H

#include "bound_case.h"

/* For cmocka_run_group_tests. */
int strip_enter_folder(void **state);
int strip_leave_folder(void **state);

void strip_write(const char *path, const char *text);

/* Takes the TOML that follows the mesh and the materials' conductivity, density and specific heat,
 * which are all 1. The sides x = 0 and x = 1 are the boundaries left and right. */
bound_case strip_load(const char *toml);

#endif
