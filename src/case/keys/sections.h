/* Each of these reads one table of a case, which may be NULL, into the reader's setup. */
#ifndef FEOSM_CASE_KEYS_SECTIONS_H
#define FEOSM_CASE_KEYS_SECTIONS_H

#include "case/keys/laws.h"
#include "case/keys/parameters.h"

void feosm_read_time(feosm_reader *r, const feosm_node *table);
void feosm_read_impedance(feosm_reader *r, const feosm_node *table);
void feosm_read_accuracy(feosm_reader *r, const feosm_node *table);
void feosm_read_solver(feosm_reader *r, const feosm_node *table);
void feosm_read_probes(feosm_reader *r, const feosm_node *table);

/* These come after the first three, in this order. */
void feosm_read_mesh(feosm_reader *r, const feosm_node *table);
void feosm_read_materials(feosm_reader *r, const feosm_node *solids, const feosm_node *sheets);
void feosm_read_boundaries(feosm_reader *r, const feosm_node *table);
void feosm_read_contacts(feosm_reader *r, const feosm_node *table);

/* `between`, which names two regions, or else `faces`. */
void feosm_read_sides(feosm_reader *r, const feosm_node *node, bool regions,
                      feosm_reference sides[2]);

/* A part of a material, whose conductivity has been read. */
void feosm_read_axes(feosm_reader *r, const feosm_node *node, feosm_material *material);

/* This comes last. */
void feosm_read_homogenization(feosm_reader *r, const feosm_node *table);

/* Refuses the studies that cannot go with it, before they ask for keys of their own. */
void feosm_check_homogenization(feosm_reader *r);

/* What [mesh] and [materials] say of an image. It comes last. */
void feosm_read_image(feosm_reader *r, const feosm_node *mesh);

/* Reads them all. Notes go to `options`, which may be NULL. NULL on failure. */
feosm_setup *feosm_setup_create(feosm_cache *cache, const feosm_overrides *overrides,
                                const feosm_options *options, feosm_error *err);

#endif
