"""The architecture's rules."""

import ast
import importlib
import pickle
import subprocess
import sys
from collections import defaultdict
from graphlib import TopologicalSorter

import pytest

import ledchips
from ledchips.chips import parts

MAY_IMPORT = {
    "hdl": {"ledchips"},
    "sim": {"ledchips", "ledchips_sim"},
    "boards": {"ledchips", "ledchips_boards"},
}


def nodes(root, folder):
    for path in (root / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            yield path, node


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_point_one_way(root, folder):
    imported = {
        name.partition(".")[0]
        for _, node in nodes(root, folder)
        if isinstance(node, ast.Import | ast.ImportFrom)
        for name in (getattr(node, "module", None) or "", *(alias.name for alias in node.names))
    }
    assert {name for name in imported if name.startswith("ledchips")} <= MAY_IMPORT[folder]


ROAD = [
    "signals",
    "capture",
    "stimulus",
    "models",
    "rules",
    "picture",
    "detection",
    "playback",
    "kit",
    "suite",
    "formal",
    "showcase",
    "watching",
]


def test_each_stretch_of_the_road_imports_only_from_those_before_it(root):
    package = root / "sim/ledchips_sim"
    assert {path.stem for path in package.iterdir() if path.stem[0] != "_"} == {*ROAD, "py"}
    for path, node in nodes(root, "sim"):
        inside = path.relative_to(package).parts[:-1]
        if isinstance(node, ast.ImportFrom) and inside and node.level == len(inside) + 1:
            assert ROAD.index(node.module.split(".")[0]) <= ROAD.index(inside[0]), path


@pytest.mark.parametrize("folder", [*MAY_IMPORT, "cli"])
def test_only_a_chips_own_files_know_its_name(root, folder):
    names = {name for part in parts() for name in (part.name.lower(), part.module)}
    knowing = {
        path.relative_to(root).as_posix()
        for path, node in nodes(root, folder)
        if str(getattr(node, "value", getattr(node, "id", ""))).lower() in names
    }
    assert {path for path in knowing if not path.startswith("hdl/ledchips/chips/")} <= {
        "hdl/ledchips/__init__.py"
    }


@pytest.mark.parametrize("folder", [*MAY_IMPORT, "cli"])
def test_no_code_tells_a_chips_kind_by_its_latch(root, folder):
    asking = {
        path.name
        for path, node in nodes(root, folder)
        if isinstance(node, ast.Call) and ast.unparse(node).endswith(".has(Role.LATCH)")
    }
    assert asking == set()


@pytest.mark.parametrize("package", ["ledchips", "ledchips_sim", "ledchips_boards", "ledchips_cli"])
def test_every_public_name_is_there(package):
    module = importlib.import_module(package)
    assert [name for name in module.__all__ if not hasattr(module, name)] == []


def test_no_modules_import_each_other_in_a_circle(root):
    """Even by an import inside a function. A package may import its own modules, and they it."""
    imports = defaultdict(set)
    for path, node in nodes(root, "sim"):
        if (
            isinstance(node, ast.ImportFrom)
            and node.level
            and node.module
            and path.stem != "__init__"
        ):
            imports[path].add(path.parents[node.level - 1] / f"{node.module.replace('.', '/')}.py")
    order = list(TopologicalSorter(imports).static_order())
    models = root / "sim/ledchips_sim/models"
    assert order.index(models / "rtl/run.py") < order.index(models / "player.py")


@pytest.mark.parametrize("package", ["ledchips", "ledchips.panel", "ledchips_sim"])
def test_dir_lists_the_names_that_are_not_imported_yet(package):
    script = f"import {package} as p; print(set(p.__all__) - set(dir(p)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_every_parts_class_is_listed_and_goes_to_another_process():
    classes = [*ledchips.CHIPS, *ledchips.RELATIVES]
    assert {chip.__name__ for chip in classes} <= set(dir(ledchips))
    classes += [ledchips.ICND2019.Config, ledchips.ICND2019.Level.V2_75]
    script = "import pickle, sys; pickle.dump(pickle.load(sys.stdin.buffer), sys.stdout.buffer)"
    back = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(classes))
    assert pickle.loads(back) == classes
