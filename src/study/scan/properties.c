#include "study/scan/properties.h"

#include "study/cell_state.h"

#include "base/text.h"

#include <string.h>

static feosm_status set_voxel(const feosm_setup *setup, feosm_extent extent, double voxel[3],
                              feosm_error *err)
{
    const feosm_image_settings *image = &setup->image;
    if (image->n_sizes > 1 && image->n_sizes < extent.dimension)
        return FEOSM_BAD_INPUT(err, "%s: mesh.voxel has two sizes, but %s is 3D; give [dx, dy, dz]",
                               image->voxel_where, setup->mesh.path);
    voxel[1] = image->voxel[0];
    for (int d = 0; d < extent.dimension; d++)
        voxel[feosm_extent_axis(extent, d)] = image->voxel[d];
    return FEOSM_OK;
}

static double conductivity_along(const feosm_setup *setup, const feosm_material *material,
                                 int direction, int dimension, feosm_error *err)
{
    const feosm_point at = feosm_cell_state(setup);
    int row = material->tensor_size ? direction : 0;
    const feosm_law *law = material->conductivity[row][row];
    if (material->tensor_size && material->tensor_size < dimension) {
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s: the conductivity of \"%s\" has two directions, but %s is 3D; give "
                        "[kx, ky, kz]",
                        material->group.where, material->group.name, setup->mesh.path);
        return 0;
    }
    if (feosm_law_uses(law) & FEOSM_USES_POSITION)
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s reads the position, which cannot go with an image; divide the material "
                        "into several, by its values",
                        feosm_law_where(law));
    for (int j = 0; material->tensor_size && j < dimension; j++)
        if (j != row && !feosm_law_is_zero(material->conductivity[row][j]))
            feosm_error_set(err, FEOSM_ERROR_INPUT,
                            "%s is off the diagonal, which cannot go with an image, whose faces "
                            "conduct along x, y and z alone; give [kx, ky, kz], or use a mesh",
                            feosm_law_where(material->conductivity[row][j]));
    return feosm_law_checked(law, &at, FEOSM_NOT_NEGATIVE, err);
}

static int find_material(const feosm_setup *setup, const feosm_reference *name, feosm_error *err)
{
    const char *names[FEOSM_LABELS];
    char hint[1024];
    for (int m = 0; m < setup->n_materials; m++) {
        names[m] = setup->materials[m].group.name;
        if (!strcmp(names[m], name->name)) return m;
    }
    feosm_name_hint(name->name, names, (size_t)setup->n_materials, hint, sizeof hint);
    feosm_error_set(err, FEOSM_ERROR_INPUT, "%s: \"%s\" is not in [materials] (%s)", name->where,
                    name->name, hint);
    return 0;
}

static double mean_conductivity(const feosm_composite *composite, int material, int dimension)
{
    return (composite->conductivity[0][material] + composite->conductivity[1][material] +
            composite->conductivity[2][material]) /
           dimension;
}

static feosm_status add_contact(const feosm_setup *setup, int c, int dimension,
                                feosm_image_properties *p, double *resistance, feosm_error *err)
{
    const feosm_contact *contact = &setup->contacts[c];
    const feosm_point at = feosm_cell_state(setup);
    int n = setup->n_materials, a = find_material(setup, &contact->between[0], err);
    int b = find_material(setup, &contact->between[1], err);
    if (err->status) return err->status;
    if (a == b)
        return FEOSM_BAD_INPUT(
            err,
            "%s: contact \"%s\" is between \"%s\" and itself, but an image has no "
            "joints inside a material; give the two sides different values",
            contact->group.where, contact->group.name, contact->between[0].name);
    if (contact->uses & FEOSM_USES_POSITION)
        return FEOSM_BAD_INPUT(err,
                               "%s: contact \"%s\" reads the position, which cannot go with an "
                               "image; give it one value",
                               contact->group.where, contact->group.name);
    p->pair[c] = a < b ? a * n + b : b * n + a;
    for (int other = 0; other < c; other++)
        if (p->pair[other] == p->pair[c])
            return FEOSM_BAD_INPUT(
                err, "%s: contacts \"%s\" and \"%s\" join the same materials; keep one",
                contact->group.where, contact->group.name, setup->contacts[other].group.name);
    double k1 = mean_conductivity(&p->composite, a, dimension);
    double k2 = mean_conductivity(&p->composite, b, dimension);
    double Rc = k1 > 0 && k2 > 0 ? feosm_contact_resistance(contact, &at, k1, k2, err) : 0;
    resistance[a * n + b] = resistance[b * n + a] = Rc < FEOSM_INSULATING ? Rc : INFINITY;
    return err->status;
}

feosm_status feosm_image_properties_find(const feosm_setup *setup, feosm_extent extent,
                                         feosm_image_properties *properties, feosm_error *err)
{
    int n = setup->n_materials;
    *properties = (feosm_image_properties){.composite.n_materials = n};
    feosm_pool *pool = &properties->pool;
    double(*k)[FEOSM_LABELS] = feosm_pool_keep(pool, feosm_allocate(3, sizeof *k, err), err);
    double *resistance = FEOSM_POOL_NEW(pool, double, n *n, err);
    properties->pair = FEOSM_POOL_NEW(pool, int, setup->n_contacts, err);
    if (err->status || set_voxel(setup, extent, properties->composite.voxel, err))
        return err->status;
    properties->composite.resistance = resistance;
    for (int axis = 0; axis < 3; axis++)
        properties->composite.conductivity[axis] = k[axis];
    for (int m = 0; m < n; m++)
        for (int d = 0; d < extent.dimension && !err->status; d++)
            k[feosm_extent_axis(extent, d)][m] =
                conductivity_along(setup, &setup->materials[m], d, extent.dimension, err);
    for (int c = 0; c < setup->n_contacts && !err->status; c++)
        add_contact(setup, c, extent.dimension, properties, resistance, err);
    return err->status;
}
