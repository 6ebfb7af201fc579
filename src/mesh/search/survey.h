/* The former name of check/survey.h. */
#include "mesh/check/survey.h"
