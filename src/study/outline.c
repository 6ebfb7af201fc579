#include "study/outline.h"

#include "model/groups.h"
#include "model/unknowns.h"
#include "study/image/image.h"

/* The unit of a measure of so many dimensions. */
static const char *unit_of(const feosm_model *model, int dimension)
{
    static const char *const units[] = {"", "m", "m2", "m3"};
    return units[dimension + model->axisymmetric];
}

static void add_boundary(feosm_text *text, const feosm_workspace *workspace, int b,
                         feosm_error *err)
{
    const feosm_model_boundary *boundary = &workspace->model->boundaries[b];
    feosm_group_name name = feosm_group_name_of(boundary->group);
    feosm_boundary given = {.group.name = name.text};
    if (b < workspace->setup->n_boundaries) given = workspace->setup->boundaries[b];
    feosm_text_add(
        text, err, "boundary  %s: %.6g %s%s%s%s%s%s%s\n", given.group.name, boundary->measure,
        boundary->spots ? boundary->group->dimension ? "m" : "points"
                        : unit_of(workspace->model, workspace->model->mesh->dimension - 1),
        given.temperature ? ", fixed temperature" : "", given.heat_flux ? ", heat flux" : "",
        given.heat_flow ? ", heat flow" : "", given.convection_h ? ", convection" : "",
        given.emissivity ? ", radiation" : "", boundary->insulated ? ", insulated" : "");
}

typedef struct {
    double measure;
    int region[2];
} contact_extent;

static void add_contacts(feosm_text *text, const feosm_workspace *workspace, feosm_error *err)
{
    const feosm_model *model = workspace->model;
    const feosm_setup *setup = workspace->setup;
    contact_extent *of_links = FEOSM_NEW(contact_extent, model->n_contacts, err);
    if (!of_links) return;
    for (size_t l = 0; l < model->links.count; l++) {
        const feosm_link *link = &model->links.links[l];
        if (!model->contacts[link->owner].apart && l < model->n_inner_links) continue;
        of_links[link->owner] = (contact_extent){of_links[link->owner].measure + link->area,
                                                 {link->region[0], link->region[1]}};
    }
    for (int c = 0; c < model->n_contacts; c++) {
        const feosm_model_contact *contact = &model->contacts[c];
        contact_extent extent = of_links[c];
        if (setup->contacts[c].periodic) continue;
        for (feosm_index f = 0; !contact->apart && f < contact->surface.count; f++) {
            double shares[FEOSM_MAX_NODES];
            extent.measure += feosm_facet_lump(model, &contact->surface.facets[f], shares);
            for (int side = 0; side < 2; side++)
                extent.region[side] =
                    feosm_model_region_of(model, contact->surface.facets[f].cell[side]);
        }
        feosm_text_add(text, err, "contact   %s: %.6g %s, from %s to %s, %s%s\n",
                       setup->contacts[c].group.name, extent.measure,
                       unit_of(model, model->mesh->dimension - 1),
                       setup->materials[extent.region[0]].group.name,
                       setup->materials[extent.region[1]].group.name,
                       setup->contacts[c].perfect ? "perfect" : "with resistance",
                       contact->reach > 0 ? ", across a gap"
                       : contact->apart   ? ", meshed apart"
                                          : "");
    }
    feosm_free(of_links);
}

static void add_study(feosm_text *text, const feosm_plan *plan, const feosm_time_settings *time,
                      feosm_error *err)
{
    feosm_text_add(text, err, "runs      ");
    for (int i = 0; i < plan->n_runs; i++)
        feosm_text_add(text, err, "%s%s", i ? ", " : "", plan->runs[i]);
    if (plan->n_swept) feosm_text_add(text, err, "; at %d points of ", plan->n_points);
    for (int i = 0; i < plan->n_swept; i++)
        feosm_text_add(text, err, "%s%s", i ? ", " : "", plan->swept[i]);
    if (time->transient && time->step == 0)
        feosm_text_add(text, err, "; steps chosen to a tolerance of %g up to t = %g s",
                       time->tolerance, time->end);
    else if (time->transient)
        feosm_text_add(text, err, "; %d steps to t = %g s", time->n_steps, time->end);
    else
        feosm_text_add(text, err, "; steady");
    feosm_text_add(text, err, "; temperatures in %s\n", plan->temperature_unit);
}

static void add_analysis(feosm_text *text, const feosm_analysis *analysis, feosm_error *err)
{
    for (int i = 0; i < analysis->n_derived; i++)
        feosm_text_add(text, err, "derived   %s\n", analysis->derived[i].name);
    for (int i = 0; i < analysis->n_sensitive; i++)
        feosm_text_add(text, err, "%s%s%s", i ? ", " : "sensitive to ", analysis->sensitive[i].name,
                       i + 1 == analysis->n_sensitive ? "\n" : "");
    for (const feosm_varied *v = analysis->sought; v && v < analysis->sought + analysis->n_sought;
         v++)
        feosm_text_add(text, err, "%s  %s: from %g, between %g and %g\n",
                       analysis->n_measurements ? "fit     " : "optimize", v->name, v->start,
                       v->low, v->high);
    for (int i = 0; i < analysis->n_measurements; i++) {
        const feosm_measurement *m = &analysis->measurements[i];
        const feosm_datum *first = m->data, *last = m->data + m->count - 1;
        feosm_text_add(text, err, "data      %s: ", m->formula.text);
        if (m->of == FEOSM_OF_NOTHING)
            feosm_text_add(text, err, "%g\n", first->value);
        else
            feosm_text_add(text, err, "%d rows, from %g at %s = %g to %g at %g\n", m->count,
                           first->value, m->of_name, first->argument, last->value, last->argument);
    }
}

void feosm_outline_add(feosm_text *text, const feosm_plan *plan, const feosm_workspace *workspace,
                       feosm_error *err)
{
    const feosm_model *model = workspace->model;
    const feosm_setup *setup = workspace->setup;
    if (*plan->title) feosm_text_add(text, err, "%s\n", plan->title);
    feosm_text_add(text, err, "mesh      %s: ", setup->mesh.path);
    feosm_workspace_describe(workspace, text, err);
    feosm_text_add(text, err, "\n");
    if (setup->image.given) {
        feosm_image_outline(workspace, text, err);
        add_study(text, plan, &setup->time, err);
        add_analysis(text, &plan->analysis, err);
        return;
    }
    for (int r = 0; r < model->n_regions; r++)
        feosm_text_add(text, err, "%-10s%s: %.6g %s, %d cells\n",
                       setup->materials[r].thickness ? "sheet" : "material",
                       setup->materials[r].group.name, workspace->physics->properties[r].measure,
                       unit_of(model, model->regions[r].group->dimension),
                       model->regions[r].n_cells);
    for (int b = 0; b < model->n_boundaries; b++)
        add_boundary(text, workspace, b, err);
    add_contacts(text, workspace, err);
    if (setup->homogenization.where)
        feosm_text_add(text, err, "cell      %s, at %g %s\n",
                       feosm_setup_is_periodic(setup) ? "periodic" : "between plates",
                       setup->homogenization.temperature, plan->temperature_unit);
    for (int i = 0; i < setup->n_probes; i++)
        feosm_text_add(
            text, err, "probe     %s: in %s\n", setup->probes[i].name,
            setup->materials[feosm_model_region_of(model, workspace->probes[i].cell)].group.name);
    add_study(text, plan, &setup->time, err);
    add_analysis(text, &plan->analysis, err);
    feosm_solver_view view = feosm_solver_show(workspace->solver);
    feosm_text_add(
        text, err, "solver    %d unknowns, %s, %d subdomain%s, %s\n", feosm_unknowns_count(model),
        workspace->physics->nonlinear && !setup->homogenization.where ? "nonlinear" : "linear",
        view.n_subdomains, view.n_subdomains == 1 ? "" : "s", view.linear);
}
