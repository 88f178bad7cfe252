import ast

import pytest

import dfsp
from support import ROOT

# A package may import only from lower layers, and from the siblings listed.
LAYERS = {
    "core": -1,
    "runtime": 0,
    "models": 1,
    "heuristics": 1,
    "solving": 2,
    "io": 2,
    "instances": 2,
    "study": 3,
    "report": 3,
    "cli": 4,
}
SIBLINGS = {("io", "instances"), ("solving", "instances"), ("report", "study")}


def imported_packages(package):
    folder = ROOT / package if (ROOT / package).is_dir() else ROOT / "dfsp" / package
    for file in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                paths = [f"{prefix}{alias.name}.".split(".") for alias in node.names]
                yield from (path[1] for path in paths if path[0] == "dfsp" and path[1] in LAYERS)


@pytest.mark.parametrize("package", LAYERS)
def test_imports_point_one_way(package):
    imported = set(imported_packages(package))
    assert "core" in imported
    for other in imported - {package}:
        assert LAYERS[other] < LAYERS[package] or (package, other) in SIBLINGS


def test_every_public_name_loads():
    assert [getattr(dfsp, name).__name__ for name in dfsp.__all__] == dfsp.__all__
