"""The package's floors: no import runs upwards or in a circle, wherever in a file it stands."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import dcopbench

ROOT = Path(dcopbench.__file__).parent
# From the bottom up. A part imports only itself and the floors below its own.
FLOORS = [
    {"model", "scratch", "stopwatch"},
    {"formats", "plugins"},
    {"jit"},
    {"engine", "store"},
    {"tables"},
    {"solvers", "catalog"},
    {"solving", "config"},
    {"analysis"},
    {"sweeps", "drawing"},
    {"validation", "ranking"},
    {"api"},
    {"__init__"},
    {"starters"},
    {"cli"},
    {"__main__"},
]


def module_at(parts):
    path = ROOT.joinpath(*parts)
    found = (file for file in (path / "__init__.py", path.with_suffix(".py")) if file.is_file())
    return next(found, None)


def imported_by(file):
    package = ("dcopbench", *file.relative_to(ROOT).parent.parts)
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            names = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            base += tuple(node.module.split(".")) if node.module else ()
            names = [(*base, alias.name) for alias in node.names]
        else:
            continue
        for top, *parts in names:
            if top == "dcopbench" and (module := module_at(parts) or module_at(parts[:-1])):
                yield str(module.relative_to(ROOT))


IMPORTS = {str(file.relative_to(ROOT)): set(imported_by(file)) for file in ROOT.rglob("*.py")}


def part_of(module):
    return Path(Path(module).parts[0]).stem


def test_no_import_runs_in_a_circle():
    assert "engine/compiled/delivery.py" in IMPORTS["engine/network.py"]  # Inside a function.
    TopologicalSorter(IMPORTS).prepare()  # Its error names the circle.


def test_no_import_runs_upwards():
    floor = {part: height for height, parts in enumerate(FLOORS) for part in parts}
    assert not set(map(part_of, IMPORTS)) - set(floor), "give each part a floor"
    upwards = [
        (module, other)
        for module, others in IMPORTS.items()
        for other in others
        if part_of(other) != part_of(module) and floor[part_of(other)] >= floor[part_of(module)]
    ]
    assert not upwards
