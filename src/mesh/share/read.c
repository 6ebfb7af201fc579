#include "mesh/share/read.h"

#include "mesh/build/build.h"
#include "mesh/corners.h"
#include "mesh/share/steps.h"

#include <math.h>
#include <sys/stat.h>

/* Whoever then reads the whole file says what is wrong with it, if anything is. */
static feosm_status decline(feosm_error *err)
{
    return FEOSM_BAD_INPUT(err, "this mesh cannot be read in shares");
}

static feosm_status read_slice(feosm_share_reader *r, const feosm_mesh_source *source,
                               const double above[2], const feosm_options *options)
{
    struct stat file = {0};
    r->msh.slice = (feosm_msh_slice){feosm_ranks_index(r->ranks), feosm_ranks_count(r->ranks),
                                     .above = {above[0], above[1]}};
    if (stat(source->path, &file) || !S_ISREG(file.st_mode)) return decline(r->err);
    if (feosm_msh_load(source->path, NULL, options, &r->msh, r->err)) return r->err->status;
    r->cells = &r->msh.elements[r->msh.slice.dimension];
    r->n_file_nodes = r->msh.node_tags.count;
    double sizes[] = {(double)file.st_size, -(double)file.st_size, r->n_file_nodes,
                      -r->n_file_nodes};
    if (feosm_ranks_max(r->ranks, sizes, 4, r->err)) return r->err->status;
    bool same = sizes[0] == -sizes[1] && sizes[2] == -sizes[3];
    return same && r->n_file_nodes > 0 ? FEOSM_OK : decline(r->err);
}

static feosm_status find_kinds(feosm_share_reader *r)
{
    const feosm_msh *msh = &r->msh;
    feosm_keys kinds = {0};
    r->kind = FEOSM_NEW(feosm_index, msh->origin_keys.count, r->err);
    for (feosm_index i = 0; i < msh->origin_keys.count && !r->err->status; i++) {
        const feosm_origin *origin = &msh->origins[i];
        if (origin->dimension != msh->slice.dimension) continue;
        uint64_t key = origin->n_tags ? feosm_corners_hash(msh->physical_tags + origin->first_tag,
                                                           origin->n_tags)
                                      : 2 * (uint64_t)i;
        r->kind[i] = feosm_keys_add(&kinds, key, r->err);
    }
    r->n_kinds = kinds.count;
    feosm_keys_release(&kinds);
    return r->err->status;
}

/* The build puts the cells in a new order, so those that this rank brought to the skeleton are
 * known again by their nodes. */
static feosm_msh_elements note_held(const feosm_share_reader *r)
{
    const feosm_msh_elements *cells = r->cells;
    feosm_msh_elements held = {.count = r->end_held - r->first_held};
    feosm_index first = 0;
    for (feosm_index i = 0; i < r->end_held; i++)
        *(i < r->first_held ? &first : &held.n_corners) += feosm_shapes[cells->shape[i]].n_nodes;
    held.shape = feosm_duplicate(cells->shape + r->first_held, held.count, 1, r->err);
    held.nodes = feosm_duplicate(cells->nodes + first, held.n_corners, sizeof first, r->err);
    return held;
}

static feosm_status mark_held(const feosm_share_reader *r, const feosm_msh_elements *held,
                              const feosm_mesh *mesh)
{
    feosm_share *share = mesh->share;
    feosm_keys keys = {0};
    uint8_t *near = FEOSM_NEW(uint8_t, mesh->n_nodes, r->err);
    share->held = FEOSM_NEW(uint8_t, share->n_common_cells, r->err);
    feosm_index *nodes = held->nodes, count = 0;
    for (feosm_index i = 0; i < held->count && !r->err->status; i++) {
        const int n = feosm_shapes[held->shape[i]].n_nodes;
        for (int k = 0; k < n; k++)
            near[nodes[k] = r->msh.node_number[nodes[k]]] = 1;
        feosm_keys_add(&keys, feosm_corners_hash(nodes, n), r->err);
        nodes += n;
    }
    for (feosm_index cell = 0; cell < share->n_common_cells && !r->err->status; cell++) {
        const feosm_index *start = mesh->cells.start + cell, *own = mesh->cells.nodes + start[0];
        count += share->held[cell] =
            near[own[0]] &&
            feosm_keys_find(&keys, feosm_corners_hash(own, start[1] - start[0])) >= 0;
    }
    feosm_keys_release(&keys);
    feosm_free(near);
    return count == held->count ? r->err->status : decline(r->err);
}

static feosm_status identify_nodes(const feosm_share_reader *r, feosm_mesh *mesh)
{
    feosm_share *share = mesh->share;
    const feosm_index *number = r->msh.node_number, *ends = r->msh.part_ends;
    share->node_id = FEOSM_NEW(feosm_index, mesh->n_nodes, r->err);
    for (feosm_index i = 0; share->node_id && i < mesh->n_file_nodes; i++) {
        if (number[i] < 0) continue;
        share->n_surface_nodes += i < ends[0];
        share->n_common_nodes += i < ends[1];
        share->node_id[number[i]] = i < ends[1] ? number[i] : ends[1] + r->node_id[i];
    }
    share->n_ids = ends[1] + r->n_file_nodes;
    mesh->n_file_nodes = r->n_file_nodes;
    return r->err->status;
}

static feosm_status count_groups(feosm_mesh *mesh, feosm_error *err)
{
    double *n_cells = FEOSM_NEW(double, mesh->n_labels, err);
    if (!n_cells) return err->status;
    for (feosm_index cell = 0; cell < mesh->cells.count; cell++)
        if (feosm_mesh_holds(mesh, cell)) n_cells[mesh->cells.label[cell]]++;
    feosm_ranks_sum(mesh->share->ranks, n_cells, (size_t)mesh->n_labels, err);
    mesh->measure = NAN;
    for (feosm_group *group = mesh->groups; group < mesh->groups + mesh->n_groups; group++) {
        if (group->dimension != mesh->dimension) continue;
        group->measure = NAN;
        group->n_elements = 0;
        for (feosm_index i = 0; i < group->n_labels; i++)
            group->n_elements += (feosm_index)n_cells[group->labels[i]];
    }
    feosm_free(n_cells);
    return err->status;
}

/* The ordinary build, which keeps the skeleton's nodes, and with them its cells, ahead of the rest.
 * A file that repeats cells has misled the search for its outside. */
static feosm_status build(feosm_share_reader *r, const feosm_mesh_source *source,
                          const feosm_options *options, feosm_mesh **out)
{
    const feosm_index count = r->cells->count;
    feosm_msh_elements held = note_held(r);
    if (r->share.n_common_cells == 0) decline(r->err);
    if (!r->err->status && !feosm_mesh_build(&r->msh, source, options, out, r->err)) {
        feosm_mesh *mesh = *out;
        if (mesh->flaw || mesh->cells.count != count) decline(r->err);
        mesh->share = feosm_duplicate(&r->share, 1, sizeof r->share, r->err);
        if (!r->err->status && !mark_held(r, &held, mesh) && !identify_nodes(r, mesh) &&
            !count_groups(mesh, r->err))
            feosm_mesh_connect_share(mesh, r->err);
    }
    feosm_msh_elements_release(&held);
    return r->err->status;
}

feosm_status feosm_mesh_read_share(const feosm_mesh_source *source, const double above[2],
                                   const feosm_options *options, feosm_mesh **out, feosm_error *err)
{
    *out = NULL;
    if (feosm_mesh_needs_gmsh(source->path) || feosm_source_is_curved(source) ||
        source->n_numbers || source->size > 0 || !(source->scale > 0 && isfinite(source->scale)))
        return FEOSM_OK;
    /* A rank that has failed before would take a later refusal for the reason. */
    if (feosm_ranks_agree(options->ranks, err)) return err->status;
    feosm_share_reader r = {options->ranks, .share = {options->ranks, .read_in_shares = true},
                            .err = err};
    if (!read_slice(&r, source, above, options) && !find_kinds(&r) && !feosm_share_migrate(&r) &&
        !feosm_share_assemble(&r))
        build(&r, source, options, out);
    feosm_msh_release(&r.msh);
    feosm_free(r.kind);
    feosm_free(r.node_id);
    if (!feosm_ranks_agree(r.ranks, err)) return FEOSM_OK;
    feosm_mesh_destroy(*out);
    *out = NULL;
    if (err->status != FEOSM_ERROR_INPUT) return err->status;
    feosm_error_clear(err);
    return feosm_ranks_agree(r.ranks, err);
}
