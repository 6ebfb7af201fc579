/* Which columns of a sheet hold the temperature and the value. */
#ifndef FEOSM_CASE_COLUMNS_H
#define FEOSM_CASE_COLUMNS_H

#include "case/csv.h"
#include "case/sheet.h"

/* Sets columns[0] for the temperature and columns[1] for the value, counted from 0. Fails if they
 * are in doubt, or if a heading names another unit of temperature. */
feosm_status feosm_columns_choose(const feosm_sheet *sheet, const char *path,
                                  const feosm_csv_form *form, int columns[2], feosm_error *err);

#endif
