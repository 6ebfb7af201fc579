/* The former name of locate.h. */
#include "mesh/search/locate.h"
