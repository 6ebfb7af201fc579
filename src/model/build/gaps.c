/* Pairs the faces of contacts across gaps that are drawn at their real width. */
#include "model/build/steps.h"

#include "mesh/search/faces.h"

/* The most that the walls bulge over a facet; 0 if they are flat but for rounding. */
static double find_sag(const feosm_mesh *mesh, const feosm_surface walls[2], feosm_error *err)
{
    double sag = 0;
    for (int s = 0; s < 2 && !err->status; s++) {
        feosm_faces faces;
        feosm_faces_create(mesh, walls[s].facets, walls[s].count, &faces, err);
        for (feosm_index f = 0; f < faces.count && !err->status; f++)
            if (faces.faces[f].sag > 1e-7 * faces.faces[f].size)
                sag = fmax(sag, faces.faces[f].sag);
        feosm_faces_release(&faces);
    }
    return sag;
}

/* Flat facets may sag by more than a clearance is wide, so widths come from quadratic ones. */
static const feosm_mesh *true_shape(feosm_model_builder *b, double sag)
{
    const feosm_mesh *mesh = b->model->mesh;
    if (mesh->order == 2 || sag == 0) return mesh;
    if (!b->raised.mesh && !b->err->status) feosm_mesh_raise(mesh, &b->raised, b->err);
    return b->raised.mesh;
}

feosm_status feosm_model_pair_gap(feosm_model_builder *b, int c)
{
    const feosm_mesh *mesh = b->model->mesh;
    const feosm_model_contact *contact = &b->model->contacts[c];
    const feosm_surface *faces = contact->faces;
    const feosm_reference *names = b->setup->contacts[c].faces;
    const feosm_facing *facing = &b->facing[c];
    const double sag = find_sag(mesh, faces, b->err);
    b->gaps[c] = (feosm_gap){mesh,
                             true_shape(b, sag),
                             {faces[0].facets, faces[1].facets},
                             {faces[0].count, faces[1].count},
                             .reach = contact->reach};
    if (!b->xyz) b->xyz = feosm_duplicate(mesh->xyz, mesh->n_nodes, 3 * sizeof(double), b->err);
    if (b->err->status || feosm_gap_open(&b->gaps[c], b->err) ||
        feosm_gap_pair(&b->gaps[c], contact->finer, b->xyz, &b->facing[c], b->err))
        return b->err->status;
    if (facing->count == 0 && isfinite(facing->narrowest))
        return FEOSM_BAD_INPUT(b->err,
                               "%s: faces \"%s\" and \"%s\" are at least %.4g m apart, beyond the "
                               "reach of %g m; raise it, and note that it is in metres whatever "
                               "mesh.scale is",
                               names->where, names[0].name, names[1].name, facing->narrowest,
                               contact->reach);
    if (facing->count == 0)
        return FEOSM_BAD_INPUT(b->err,
                               "%s: faces \"%s\" and \"%s\" do not face each other; name the two "
                               "walls of the gap",
                               names->where, names[0].name, names[1].name);
    if (facing->found.reach > FEOSM_NEARLY_IN_REACH * contact->reach)
        feosm_tell(b->options, FEOSM_NOTICE,
                   "%s: faces \"%s\" and \"%s\" part by %.3g m and more, and are coupled only "
                   "where they are within the reach of %g m",
                   names->where, names[0].name, names[1].name, facing->found.reach, contact->reach);
    if (facing->found.reach < sag && b->gaps[c].curved->n_surface_facets &&
        (b->setup->contacts[c].uses & FEOSM_USES_DISTANCE))
        feosm_tell(b->options, FEOSM_WARNING,
                   "%s: the gap between \"%s\" and \"%s\" is narrower than their facets sag, and "
                   "%s has only the corners of those, so `distance` may be off by several per "
                   "cent; mesh with gmsh -order 2, or give the width as a number",
                   names->where, names[0].name, names[1].name, mesh->path);
    return FEOSM_OK;
}
