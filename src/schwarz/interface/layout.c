#include "schwarz/interface/layout.h"

#include "base/sets.h"
#include "base/vector.h"
#include "fem/contacts.h"
#include "mesh/share/deal.h"
#include "schwarz/interface/split.h"
#include "schwarz/robin.h"

/* A contact is tight when its sweeps would keep more than this share of the error. */
static const double TIGHT = 0.3;

bool feosm_layout_may_merge(const feosm_solver_settings *settings)
{
    return settings->subdomains == 0 && settings->transmission == FEOSM_SCALED &&
           settings->parameter == FEOSM_P_OPTIMIZED && settings->order == FEOSM_ALTERNATING &&
           settings->acceleration != FEOSM_ACCELERATE_NONE && settings->start == FEOSM_START_AUTO;
}

static bool is_tight(const feosm_physics *physics, const feosm_link *link, double T)
{
    feosm_robin robin = {.k0 = FEOSM_PI / fmax(link->extent, link->h), .k1 = FEOSM_PI / link->h};
    for (int side = 0; side < 2; side++)
        feosm_link_half_space(physics, link, side, T, &robin.kappa[side], &robin.c[side]);
    feosm_error invalid = {0};
    robin.Rc = feosm_link_resistance(physics, link, (feosm_faces){{T, T}, NULL}, &invalid);
    if (invalid.status) return false;
    for (int side = 0; side < 2; side++) /* the theory of half spaces says little of a sheet */
        if (physics->properties[link->region[side]].given->thickness) return true;
    /* A coarser face does not answer the finer one's short waves, as the theory assumes. */
    if (physics->model->contacts[link->owner].apart &&
        robin.Rc < link->h / fmin(robin.kappa[0], robin.kappa[1]))
        return true;
    return feosm_robin_worst(&robin, feosm_robin_optimal(&robin)) > TIGHT;
}

/* Joins the regions that meet at perfect joints and tight contacts. */
static feosm_status merge_regions(const feosm_physics *physics, const feosm_prescribed *prescribed,
                                  feosm_index *group, feosm_error *err)
{
    const feosm_model *model = physics->model;
    const feosm_elements *cells = &model->mesh->cells;
    feosm_index *met = feosm_indices_create(model->n_bodies, -1, err); /* a region of each body */
    if (!met) return err->status;
    for (feosm_index cell = 0; cell < cells->count; cell++) {
        int region = feosm_model_region_of(model, cell);
        feosm_index *other = &met[model->body[model->dofs.of_corner[cells->start[cell]]]];
        if (*other == region) continue;
        if (*other >= 0) feosm_sets_join(group, *other, region);
        *other = region;
    }
    for (size_t l = 0; l < model->links.count; l++) {
        const feosm_link *link = &model->links.links[l];
        const int *region = link->region;
        if (feosm_sets_find(group, region[0]) != feosm_sets_find(group, region[1]) &&
            is_tight(physics, link, (prescribed->low + prescribed->high) / 2))
            feosm_sets_join(group, region[0], region[1]);
    }
    feosm_free(met);
    return err->status;
}

static feosm_status group_regions(const feosm_physics *physics, const feosm_prescribed *prescribed,
                                  feosm_layout *layout, feosm_error *err)
{
    const feosm_model *model = physics->model;
    const feosm_solver_settings *settings = &physics->setup->solver;
    feosm_index *group = feosm_sets_create(model->n_regions, err);
    if (!group) return err->status;
    /* A unit cell is linear, and its inclusions would all float. */
    if (settings->method == FEOSM_MONOLITHIC ||
        (physics->setup->homogenization.where && feosm_layout_may_merge(settings)))
        for (int r = 0; r < model->n_regions; r++)
            group[r] = 0;
    else if (model->n_regions > 1 && feosm_layout_may_merge(settings))
        merge_regions(physics, prescribed, group, err);
    layout->count = feosm_sets_number(group, model->n_regions - model->n_sheets);
    for (feosm_index cell = 0; cell < feosm_mesh_solid_cells(model->mesh); cell++)
        layout->of_cell[cell] = group[feosm_model_region_of(model, cell)];
    feosm_free(group);
    return err->status;
}

/* Gives each further piece to the subdomain whose pieces are largest. */
static void apportion(const feosm_index *start, int count, int wanted, int *n_pieces)
{
    for (int s = 0; s < count; s++)
        n_pieces[s] = 1;
    for (int total = count; total < wanted && total < start[count]; total++) {
        int best = 0;
        for (int s = 1; s < count; s++)
            if ((int64_t)(start[s + 1] - start[s]) * n_pieces[best] >
                (int64_t)(start[best + 1] - start[best]) * n_pieces[s])
                best = s;
        n_pieces[best]++;
    }
}

static feosm_status split_regions(const feosm_model *model, int wanted, feosm_layout *layout,
                                  feosm_error *err)
{
    feosm_index *cells = NULL, *start = NULL, n_cells = feosm_mesh_solid_cells(model->mesh);
    feosm_index *piece = FEOSM_NEW(feosm_index, n_cells, err);
    int *n_pieces = FEOSM_NEW(int, layout->count, err), total = 0;
    if (err->status ||
        feosm_cells_sort(layout->of_cell, n_cells, layout->count, &cells, &start, err))
        goto done;
    apportion(start, layout->count, wanted, n_pieces);
    for (int s = 0; s < layout->count; total += n_pieces[s++]) {
        feosm_index count = start[s + 1] - start[s];
        if (feosm_cells_split(model, cells + start[s], count, n_pieces[s], piece, err)) goto done;
        for (feosm_index i = 0; i < count; i++)
            layout->of_cell[cells[start[s] + i]] = total + piece[i];
    }
    layout->split = total > layout->count;
    layout->count = total;
done:
    feosm_free(n_pieces);
    feosm_free(piece);
    feosm_free(start);
    feosm_free(cells);
    return err->status;
}

/* A share of a mesh has been dealt out already, by its labels. */
static feosm_status hold_cells(const feosm_mesh *mesh, feosm_ranks *ranks, feosm_layout *layout,
                               feosm_error *err)
{
    feosm_index *held = layout->held = FEOSM_NEW(feosm_index, mesh->cells.count, err);
    if (!held ||
        (!mesh->share && feosm_mesh_deal(mesh, layout->of_cell, layout->count, ranks, held, err)))
        return err->status;
    const int me = feosm_ranks_index(ranks);
    for (feosm_index cell = 0; cell < mesh->cells.count; cell++)
        held[cell] = (mesh->share ? feosm_mesh_holds(mesh, cell) : held[cell] == me)
                         ? layout->of_cell[cell]
                         : -1;
    return FEOSM_OK;
}

static feosm_status describe_subdomains(const feosm_model *model, feosm_ranks *ranks,
                                        feosm_layout *layout, feosm_error *err)
{
    const int count = layout->count;
    double(*sums)[2] = feosm_allocate((size_t)count, sizeof *sums, err); /* cells, and ranks */
    layout->region = feosm_indices_create((size_t)count, model->n_regions, err);
    layout->n_cells = FEOSM_NEW(feosm_index, count, err);
    if (err->status) goto done;
    for (feosm_index cell = 0; cell < model->mesh->cells.count; cell++) {
        int s = layout->of_cell[cell], region = feosm_model_region_of(model, cell);
        layout->n_cells[s] += layout->held[cell] >= 0;
        if (layout->region[s] != region)
            layout->region[s] = layout->region[s] == model->n_regions ? region : -1;
    }
    for (int s = 0; s < count; s++) {
        sums[s][0] = layout->n_cells[s];
        sums[s][1] = layout->n_cells[s] > 0;
    }
    feosm_ranks_sum(ranks, (double *)sums, 2 * (size_t)count, err);
    for (int s = 0; s < count; s++) {
        layout->n_cells[s] = (feosm_index)sums[s][0];
        layout->spread |= sums[s][1] > 1;
    }
done:
    feosm_free(sums);
    return err->status;
}

feosm_status feosm_layout_create(const feosm_physics *physics, const feosm_prescribed *prescribed,
                                 feosm_ranks *ranks, feosm_layout *layout, feosm_error *err)
{
    const feosm_model *model = physics->model;
    const feosm_solver_settings *settings = &physics->setup->solver;
    layout->held = layout->of_cell = FEOSM_NEW(feosm_index, model->mesh->cells.count, err);
    if (!layout->of_cell || group_regions(physics, prescribed, layout, err)) return err->status;
    if (settings->method == FEOSM_OSM && settings->subdomains > layout->count &&
        split_regions(model, settings->subdomains, layout, err))
        return err->status;
    /* A sheet is too thin to be a subdomain, and goes with the solid that carries it. */
    for (feosm_index cell = feosm_mesh_solid_cells(model->mesh); cell < model->mesh->cells.count;
         cell++)
        layout->of_cell[cell] = layout->of_cell[feosm_sheet_carrier(model->mesh, cell)->cell[0]];
    if (ranks && hold_cells(model->mesh, ranks, layout, err)) return err->status;
    return describe_subdomains(model, ranks, layout, err);
}

void feosm_layout_trim(feosm_layout *layout)
{
    if (layout->of_cell != layout->held) feosm_free(layout->of_cell);
    layout->of_cell = NULL;
}

void feosm_layout_release(feosm_layout *layout)
{
    feosm_layout_trim(layout);
    feosm_free(layout->held);
    feosm_free(layout->n_cells);
    feosm_free(layout->region);
    *layout = (feosm_layout){0};
}
