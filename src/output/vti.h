/* VTK's files for the fields of an image. Names that go inside them must need no escaping. */
#ifndef FEOSM_OUTPUT_VTI_H
#define FEOSM_OUTPUT_VTI_H

#include "study/scan/field.h"

/* Writes NAME.vti, or if ranks share the image, a piece each and NAME.pvti. Returns the name of
 * that file, which the caller frees; NULL on failure. Collective. */
char *feosm_vti_write(const char *folder, const char *name, const feosm_image_field *field,
                      feosm_ranks *ranks, feosm_error *err);

#endif
