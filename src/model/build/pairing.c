/* Decides across which gaps two faces that were meshed apart conduct.
 *
 * The limit follows the size of the faces and not that of their facets, so that a finer mesh never
 * couples less. */
#include "model/build/steps.h"

#include "base/vector.h"
#include "model/links.h"

/* Fractions of the two faces' sizes together. A gap is closed up to the first, beyond twice the
 * narrowest: so a clearance conducts throughout, and a recess beside touching parts does not. No
 * gap above the second is: it is what the coarsest mesh cannot tell from rounding. */
static const double CLOSED = 1e-4, WIDEST = 1e-3;
/* Gaps are measured along the normals of the finer face, which may change sides on refinement. */
static const double INHERITED = 1.2;

static double mean_facet_size(const feosm_mesh *mesh, const feosm_surface *surface)
{
    double sum = 0;
    for (feosm_index f = 0; f < surface->count; f++)
        sum += feosm_facet_size(mesh, &surface->facets[f]);
    return sum / surface->count;
}

/* The diagonal of the bounding box. */
static double face_size(const feosm_mesh *mesh, const feosm_surface *surface)
{
    feosm_box box = feosm_facet_box(mesh, surface->facets);
    for (feosm_index f = 1; f < surface->count; f++) {
        feosm_box more = feosm_facet_box(mesh, &surface->facets[f]);
        feosm_box_enclose(&box, &more);
    }
    return feosm_distance(box.low, box.high);
}

static feosm_status find_facing(feosm_model_builder *b, int c, feosm_gaps allowed)
{
    feosm_model_contact *contact = &b->model->contacts[c];
    const feosm_surface *finer = &contact->faces[contact->finer],
                        *coarser = &contact->faces[!contact->finer];
    feosm_free(b->facing[c].pieces);
    contact->gaps = allowed;
    return feosm_facing_find(b->model->mesh, finer->facets, finer->count, coarser->facets,
                             coarser->count, allowed, &b->facing[c], b->err);
}

static feosm_status pair_afresh(feosm_model_builder *b, int c)
{
    feosm_model_contact *contact = &b->model->contacts[c];
    const feosm_reference *names = b->setup->contacts[c].faces;
    const feosm_facing *facing = &b->facing[c];
    double size = face_size(b->model->mesh, &contact->faces[0]) +
                  face_size(b->model->mesh, &contact->faces[1]);
    if (find_facing(b, c, (feosm_gaps){.reach = WIDEST * size})) return b->err->status;
    double reach = 2 * facing->narrowest + CLOSED * size, widest = facing->found.reach;
    if (widest > reach) {
        feosm_tell(b->options, FEOSM_WARNING,
                   "%s: faces \"%s\" and \"%s\" part by %.3g m and more, and conduct only where "
                   "they are within %.3g m; if all should conduct, move them together, or give "
                   "the open part a contact of its own",
                   names->where, names[0].name, names[1].name, widest, reach);
        find_facing(b, c, (feosm_gaps){.reach = reach});
    } else if (widest > CLOSED * size) {
        feosm_tell(b->options, FEOSM_NOTICE,
                   "%s: faces \"%s\" and \"%s\" are %.3g m apart; the gap adds nothing to the "
                   "contact's resistance",
                   names->where, names[0].name, names[1].name, widest);
    }
    contact->derived_gaps = (feosm_gaps){contact->gaps.reach, INHERITED * facing->found.low,
                                         INHERITED * facing->found.high};
    return b->err->status;
}

feosm_status feosm_model_pair_faces(feosm_model_builder *b)
{
    const feosm_mesh *mesh = b->model->mesh;
    b->facing = FEOSM_NEW(feosm_facing, b->model->n_contacts, b->err);
    for (int c = 0; c < b->model->n_contacts && !b->err->status; c++) {
        feosm_model_contact *contact = &b->model->contacts[c];
        const feosm_reference *names = b->setup->contacts[c].faces;
        if (!contact->apart) continue;
        contact->finer =
            mean_facet_size(mesh, &contact->faces[1]) < mean_facet_size(mesh, &contact->faces[0]);
        if (b->parent) contact->derived_gaps = b->parent->contacts[c].derived_gaps;
        if (b->parent ? find_facing(b, c, contact->derived_gaps) : pair_afresh(b, c)) break;
        if (b->facing[c].count == 0)
            return FEOSM_BAD_INPUT(
                b->err,
                "%s: faces \"%s\" and \"%s\" do not face each other: their least "
                "distance is %.3g m; name two boundaries that lie against each "
                "other, or move the parts together",
                names->where, names[0].name, names[1].name, b->facing[c].narrowest);
    }
    return b->err->status;
}
