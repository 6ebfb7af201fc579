"""Checks the #include lines of src/:  check_includes.py [SRC]

A top folder may use only those that CMakeLists.txt gives it, and the public header. Within each
folder, its modules (x.c with x.h) and its subfolders must not include each other in a circle.
"""
import graphlib
import re
import sys
from collections import defaultdict
from pathlib import Path, PurePosixPath


def read_includes(src):
    """Pairs of paths from src: a file, and one that it includes."""
    for path in sorted(src.rglob("*")):
        if path.suffix in (".c", ".h", ".cpp"):
            for name in re.findall(r'^\s*#\s*include "(.+?)"', path.read_text(), re.MULTILINE):
                beside = path.parent / name
                target = beside.resolve().relative_to(src) if beside.exists() else name
                yield PurePosixPath(path.relative_to(src)), PurePosixPath(target)


def read_allowed(src):
    """For each top folder, all that it may use."""
    allowed = defaultdict(set)
    calls = re.findall(r"^feosm_folder\((\w+)(?: USES ([a-z ]+))?",
                       (src / "CMakeLists.txt").read_text(), re.MULTILINE)
    for name, uses in calls:
        allowed[name] = {name}.union(*(allowed[used] for used in uses.split()))
    allowed["cli"] = allowed["api"]
    return allowed


def layer_faults(includes, allowed):
    for user, used in includes:
        if len(used.parts) > 1 and used.parts[0] not in {user.parts[0], *allowed[user.parts[0]]}:
            yield f"{user} includes {used}, but {user.parts[0]}/ may not use {used.parts[0]}/"


def units(path):
    """The folders that hold a file, from the top down, and last its module."""
    return [f"{folder}/" for folder in reversed(path.parents)][1:] + [str(path.with_suffix(""))]


def circle_faults(includes):
    uses = defaultdict(dict)  # between siblings, with an example of each
    for user, used in includes:
        apart = next(((a, b) for a, b in zip(units(user), units(used)) if a != b), None)
        if apart:
            uses[apart[0]].setdefault(apart[1], f"{user} includes {used}")
    while True:
        try:
            graphlib.TopologicalSorter(uses).prepare()
            return
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
        examples = [uses[a].pop(b) for a, b in zip(circle, circle[1:])]
        yield f"circle {' > '.join(circle)}: {'; '.join(examples)}"


def find_faults(src):
    includes = list(read_includes(src.resolve()))
    return [*layer_faults(includes, read_allowed(src)), *circle_faults(includes)]


if __name__ == "__main__":
    default = Path(__file__).resolve().parents[1] / "src"
    sys.exit("\n".join(find_faults(Path(sys.argv[1]) if sys.argv[1:] else default)) or 0)
