#include "strip.h"

#include <stdio.h>
#include <unistd.h>

static const char MESH[] =
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
    "$PhysicalNames\n4\n2 1 \"a\"\n2 2 \"b\"\n1 3 \"left\"\n1 4 \"right\"\n$EndPhysicalNames\n"
    "$Nodes\n6\n1 0 0 0\n2 0.5 0 0\n3 1 0 0\n4 0 1 0\n5 0.5 1 0\n6 1 1 0\n$EndNodes\n"
    "$Elements\n4\n1 3 2 1 1 1 2 5 4\n2 3 2 2 2 2 3 6 5\n3 1 2 3 3 1 4\n4 1 2 4 4 3 "
    "6\n$EndElements\n";
static char folder[] = "/tmp/fe-osm-test-XXXXXX";

void strip_write(const char *path, const char *text)
{
    FILE *file = fopen(path, "w");
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

int strip_enter_folder(void **state)
{
    (void)state;
    if (!mkdtemp(folder) || chdir(folder)) return 1;
    strip_write("strip.msh", MESH);
    return 0;
}

int strip_leave_folder(void **state)
{
    (void)state;
    (void)remove("strip.msh");
    (void)remove("case.toml");
    (void)remove("old.vtu");
    return rmdir(folder);
}

bound_case strip_load(const char *toml)
{
    char text[4096];
    (void)snprintf(
        text, sizeof text,
        "mesh.file = 'strip.msh'\n"
        "materials.a.conductivity = 1\nmaterials.a.density = 1\nmaterials.a.specific_heat = 1\n"
        "materials.b.conductivity = 1\nmaterials.b.density = 1\nmaterials.b.specific_heat = 1\n%s",
        toml);
    strip_write("case.toml", text);
    return bound_case_load("case.toml", "strip.msh", 1);
}
