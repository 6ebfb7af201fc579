/* Cuts a set of cells into pieces with METIS. */
#ifndef FEOSM_SCHWARZ_INTERFACE_SPLIT_H
#define FEOSM_SCHWARZ_INTERFACE_SPLIT_H

#include "model/model.h"

/* Fills piece[count] for cells[count]. No piece is empty unless the cells are too few. */
feosm_status feosm_cells_split(const feosm_model *model, const feosm_index *cells,
                               feosm_index count, int n_pieces, feosm_index *piece,
                               feosm_error *err);

#endif
