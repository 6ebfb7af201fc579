/* Decides across which gaps two faces that were meshed apart conduct.
 *
 * The limit follows the size of the faces and not that of their facets, so that a finer mesh never
 * couples less. */
#include "model/build/steps.h"

/* Beyond twice the narrowest gap, faces conduct across this fraction of the widest that they may.
 * So a clearance conducts throughout, and a recess beside parts that touch does not. */
static const double CLOSED = 0.1;
/* Gaps are measured along the normals of the finer face, which may change sides on refinement. */
static const double INHERITED = 1.2;

static feosm_status find_facing(feosm_model_builder *b, int c)
{
    const feosm_model_contact *contact = &b->model->contacts[c];
    const feosm_surface *finer = &contact->faces[contact->finer],
                        *coarser = &contact->faces[!contact->finer];
    feosm_free(b->facing[c].pieces);
    return feosm_facing_find(b->model->mesh, finer->facets, finer->count, coarser->facets,
                             coarser->count, contact->gaps, &b->facing[c], b->err);
}

static feosm_status close_gaps(feosm_model_builder *b, int c)
{
    feosm_model_contact *contact = &b->model->contacts[c];
    const feosm_reference *names = b->setup->contacts[c].faces;
    const feosm_facing *facing = &b->facing[c];
    double closed = CLOSED * contact->gaps.reach;
    double reach = 2 * facing->narrowest + closed, widest = facing->found.reach;
    if (widest > reach) {
        feosm_tell(b->options, FEOSM_WARNING,
                   "%s: faces \"%s\" and \"%s\" part by %.3g m and more, and conduct only where "
                   "they are within %.3g m; if all should conduct, move them together, or give "
                   "the open part a contact of its own",
                   names->where, names[0].name, names[1].name, widest, reach);
        contact->gaps.reach = reach;
        find_facing(b, c);
    } else if (widest > closed) {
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
    b->facing = FEOSM_NEW(feosm_facing, b->model->n_contacts, b->err);
    for (int c = 0; c < b->model->n_contacts && !b->err->status; c++) {
        feosm_model_contact *contact = &b->model->contacts[c];
        const feosm_reference *names = b->setup->contacts[c].faces;
        if (!contact->apart) continue;
        contact->derived_gaps = contact->gaps;
        if (find_facing(b, c) || (!b->parent && close_gaps(b, c))) break;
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
