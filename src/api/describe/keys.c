#include "api/describe/keys.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The path is absolute, since the case may be saved anywhere. */
void feosm_draft_opening(feosm_description *d)
{
    const char *given = d->mesh->path;
    char *folder = given[0] == '/' ? NULL : getcwd(NULL, 0);
    char *path =
        feosm_string_format(d->err, "%s%s%s", folder ? folder : "", folder ? "/" : "", given);
    FEOSM_ADD(d, "# A starter case. Every value is an example: replace it with your own.\n"
                 "# Units are SI. A value may also be a formula in quotes, of x, y, z, t and T.\n\n"
                 "temperature_unit = \"K\"  # or \"C\"\n\n[mesh]\nfile = ");
    if (path) feosm_text_add_json(&d->text, d->err, path);
    FEOSM_ADD(d, "  # may be relative to this file\n");
    feosm_free(path);
    free(folder);
}

/* A group goes by its number if it has no name, or if a mesh gives that to another too. */
void feosm_draft_name(feosm_description *d, int g, bool as_key)
{
    static const char BARE[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";
    const feosm_group *group = &d->mesh->groups[g];
    char number[16];
    snprintf(number, sizeof number, "%d", group->tag);
    bool ambiguous = !d->mesh->cad && feosm_described_has_namesake(d, g);
    const char *name = group->name[0] && !ambiguous ? group->name : number;
    if (as_key && !name[strspn(name, BARE)])
        FEOSM_ADD(d, "%s", name);
    else
        feosm_text_add_json(&d->text, d->err, name);
}

void feosm_draft_conditions(feosm_description *d)
{
    FEOSM_ADD(d,
              "\n# A boundary that is not listed is insulated. In place of `temperature`, it may "
              "have any of:\n"
              "#   heat_flux = 1000  # W/m2, inward\n"
              "#   heat_flow = 10  # W, inward\n"
              "#   convection = { h = 10, ambient = 300 }\n"
              "#   radiation = { emissivity = 0.8, ambient = 300 }\n");
}
