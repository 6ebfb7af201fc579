/* Decimal numbers, read several times faster than by strtod and to the same bits. */
#ifndef FEOSM_MESH_MSH_DECIMAL_H
#define FEOSM_MESH_MSH_DECIMAL_H

#include <stddef.h>

/* Reads the number that begins `text`, and returns its length; 0 if there is none. */
size_t feosm_decimal_parse(const char *text, double *value);

#endif
