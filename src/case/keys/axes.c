/* The `axes` of a material. */
#include "case/axes.h"
#include "case/keys/sections.h"
#include "formula/tree.h"

/* Returns the FEOSM_USES_ flags of the coordinates. */
static unsigned read_vector(feosm_reader *r, const feosm_node *node, unsigned allowed,
                            const feosm_law *vector[3])
{
    unsigned uses = 0;
    if (!feosm_read_array(r, node, 2, 3, "[x, y] or [x, y, z]")) return uses;
    for (int i = 0; i < node->count; i++) {
        vector[i] = feosm_read_formula(r, node->items[i], allowed, FEOSM_FINITE);
        uses |= feosm_law_uses(vector[i]);
    }
    return uses;
}

static bool is_along_z(const feosm_law *const vector[3])
{
    return feosm_law_is_zero(vector[0]) && feosm_law_is_zero(vector[1]);
}

static void read_cylindrical(feosm_reader *r, const feosm_node *table, feosm_axes *axes)
{
    if (!feosm_read_table(r, table, FEOSM_NAMES("origin", "direction"))) return;
    const feosm_node *direction = feosm_node_find(table, "direction");
    bool axisymmetric = r->setup->mesh.axisymmetric;
    axes->cylindrical = true;
    axes->uses = FEOSM_USES_POSITION;
    read_vector(r, feosm_node_find(table, "origin"), 0, axes->origin);
    read_vector(r, direction, 0, axes->rows[2]);
    if (!direction) axes->rows[2][2] = feosm_law_number(1, r->pool, r->err);
    if (axisymmetric && !direction)
        feosm_node_refuse(table, r->err,
                          "needs a direction in an axisymmetric case: [0, 1, 0] for a part wound "
                          "about the axis of symmetry, or [0, 0, 1] for layers that circle the "
                          "origin within the section");
    if (axisymmetric && is_along_z(axes->rows[2]))
        feosm_read_tell(r, FEOSM_WARNING, direction,
                        "is normal to the section, so the layers circle the origin within it, as "
                        "in a sphere or a torus; the axis of symmetry is [0, 1, 0]");
}

static void read_rows(feosm_reader *r, const feosm_node *rows, feosm_axes *axes)
{
    if (!feosm_read_array(r, rows, 2, 3,
                          "[[1, 1, 0], [-1, 1, 0], [0, 0, 1]], with a direction for each "
                          "conductivity, or { cylindrical = { origin = [0, 0, 0], direction = "
                          "[0, 0, 1] } }"))
        return;
    axes->n_rows = rows->count;
    for (int i = 0; i < rows->count; i++)
        axes->uses |= read_vector(r, rows->items[i], FEOSM_USES_POSITION, axes->rows[i]);
}

/* Whether the first two axes stay in the x-y plane. */
static bool is_plane(const feosm_axes *axes)
{
    if (axes->cylindrical) return is_along_z(axes->rows[2]);
    return feosm_law_is_zero(axes->rows[0][2]) && feosm_law_is_zero(axes->rows[1][2]);
}

void feosm_read_axes(feosm_reader *r, const feosm_node *node, feosm_material *material)
{
    feosm_axes *axes = node ? FEOSM_POOL_NEW(r->pool, feosm_axes, 1, r->err) : NULL;
    if (!axes) return;
    axes->where = feosm_read_where(r, node);
    if (node->kind != FEOSM_NODE_TABLE)
        read_rows(r, node, axes);
    else if (feosm_read_table(r, node, FEOSM_NAMES("cylindrical")))
        read_cylindrical(r, feosm_read_required(r, node, "cylindrical", "{ origin = [0, 0, 0] }"),
                         axes);
    if (!r->err->status && (axes->cylindrical || !axes->uses))
        feosm_axes_check(axes, &(feosm_point){.T = 0}, r->err);
    if (material->tensor_size == 2 && !is_plane(axes))
        feosm_node_refuse(node, r->err,
                          "leaves the x-y plane, but the conductivity has two values; give three, "
                          "%s",
                          axes->cylindrical ? "[radial, around, along]" : "one for each axis");
    if (material->tensor_size == 0)
        feosm_read_tell(r, FEOSM_WARNING, node,
                        "has no effect, as the conductivity is the same in all directions; give "
                        "one for each axis, such as [1, 4, 2]");
    else
        material->axes = axes;
}
