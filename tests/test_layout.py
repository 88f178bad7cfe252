import ast
import graphlib
import tomllib

import pytest

import dfsp
from dfsp.runtime.compiling.cache import PACKAGES_BEHIND_KERNELS
from support import ROOT

# A package may import only from lower layers, and from the siblings listed.
LAYERS = {
    "core": 0,
    "runtime": 1,
    "models": 2,
    "heuristics": 2,
    "solving": 3,
    "io": 3,
    "instances": 3,
    "study": 4,
    "report": 4,
    "page": 5,
    "cli": 6,
}
SIBLINGS = {("io", "instances"), ("solving", "io"), ("report", "study")}


def modules():
    for package in LAYERS:
        folder = ROOT / package if (ROOT / package).is_dir() else ROOT / "dfsp" / package
        for file in folder.rglob("*.py"):
            parts = file.relative_to(folder.parent).with_suffix("").parts
            yield ".".join(("dfsp", *parts)).removesuffix(".__init__"), file


FILES = dict(modules())


def imports(source):
    """Yield our modules that a source imports anywhere, inside functions too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in FILES)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                names = f"{node.module}.{alias.name}", node.module
                yield from [name for name in names if name in FILES][:1]


IMPORTS = {name: set(imports(file.read_text(encoding="utf-8"))) for name, file in FILES.items()}


@pytest.mark.parametrize("package", LAYERS)
def test_imports_point_one_way(package):
    members = [name for name in FILES if name.split(".")[1] == package]
    imported = {other.split(".")[1] for name in members for other in IMPORTS[name]}
    assert "core" in imported
    for other in imported - {package}:
        assert LAYERS[other] < LAYERS[package] or (package, other) in SIBLINGS


def test_no_modules_import_each_other_in_a_circle():
    assert "dfsp.report.plans.gantt_image" in IMPORTS["dfsp.report.plans.gantt"]
    assert set(graphlib.TopologicalSorter(IMPORTS).static_order()) == set(FILES)


def test_no_subfolders_import_each_other_in_a_circle():
    def subfolder(name):
        return ".".join(name.split(".")[:3]) if name.count(".") > 2 else None

    graph = {}
    for name, imported in IMPORTS.items():
        if own := subfolder(name):
            graph.setdefault(own, set()).update({*map(subfolder, imported)} - {own, None})
    assert "dfsp.heuristics.kernels" in graph["dfsp.heuristics.search"]
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(graph)


def test_the_cache_key_covers_all_that_a_kernel_can_import():
    reached = [name for name, file in FILES.items() if b"\n@kernel" in file.read_bytes()]
    for name in reached:
        reached += IMPORTS[name] - set(reached)
    assert {name.split(".")[1] for name in reached} == set(PACKAGES_BEHIND_KERNELS)


def test_every_folder_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {name for name, file in FILES.items() if file.name == "__init__.py"}
    assert set(listed) == {"dfsp", *folders}


def test_every_public_name_loads():
    assert [getattr(dfsp, name).__name__ for name in dfsp.__all__] == dfsp.__all__
