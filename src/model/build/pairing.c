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

static feosm_status find_from(feosm_model_builder *b, int c, int face, feosm_facing *facing)
{
    const feosm_model_contact *contact = &b->model->contacts[c];
    const feosm_surface *own = &contact->faces[face], *other = &contact->faces[!face];
    feosm_free(facing->pieces);
    if (contact->reach > 0) return feosm_gap_pair(&b->gaps[c], face, b->xyz, facing, b->err);
    return feosm_facing_find(b->model->mesh, own->facets, own->count, other->facets, other->count,
                             contact->gaps, facing, b->err);
}

static feosm_status find_facing(feosm_model_builder *b, int c)
{
    return find_from(b, c, b->model->contacts[c].finer, &b->facing[c]);
}

/* Pieces tile only the face that they were projected onto, so the coarser needs its own. */
const feosm_facing *feosm_model_facing(feosm_model_builder *b, int c, int face)
{
    if (face == b->model->contacts[c].finer) return &b->facing[c];
    return !b->back[c].pieces && find_from(b, c, face, &b->back[c]) ? NULL : &b->back[c];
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
                   "they are within %.3g m; if all should conduct, move them together, or add "
                   "`reach`",
                   names->where, names[0].name, names[1].name, widest, reach);
        contact->gaps.reach = reach;
        find_facing(b, c);
    } else if (widest > closed) {
        feosm_tell(b->options, FEOSM_NOTICE,
                   "%s: faces \"%s\" and \"%s\" are %.3g m apart; the gap adds nothing to the "
                   "contact's resistance, unless it has `reach` and a law of `distance`",
                   names->where, names[0].name, names[1].name, widest);
    }
    contact->derived_gaps = (feosm_gaps){contact->gaps.reach, INHERITED * facing->found.low,
                                         INHERITED * facing->found.high};
    return b->err->status;
}

feosm_status feosm_model_pair_faces(feosm_model_builder *b)
{
    b->facing = FEOSM_NEW(feosm_facing, b->model->n_contacts, b->err);
    b->back = FEOSM_NEW(feosm_facing, b->model->n_contacts, b->err);
    b->gaps = FEOSM_NEW(feosm_gap, b->model->n_contacts, b->err);
    for (int c = 0; c < b->model->n_contacts && !b->err->status; c++) {
        feosm_model_contact *contact = &b->model->contacts[c];
        const feosm_reference *names = b->setup->contacts[c].faces;
        if (contact->reach > 0) feosm_model_pair_gap(b, c);
        if (!contact->apart || contact->reach > 0) continue;
        contact->derived_gaps = contact->gaps;
        if (find_facing(b, c) || (!b->parent && close_gaps(b, c))) break;
        if (b->facing[c].count == 0)
            return FEOSM_BAD_INPUT(
                b->err,
                "%s: faces \"%s\" and \"%s\" do not face each other: their least "
                "distance is %.3g m; name two boundaries that lie against each "
                "other, or add `reach` to couple them across a gap",
                names->where, names[0].name, names[1].name, b->facing[c].narrowest);
    }
    return b->err->status;
}
