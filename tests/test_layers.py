"""Imports point one way only, and the commands without a window load no graphics."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import ccfdesk
from tests.drawings import case

LAYERS = ["model", "engine", "analysis", "present", "formats", "figures", "report", "desk", "cli"]
# Within a layer too, a folder or a file imports only from those before it.
FOLDERS = {
    "analysis": "timing ccf review solve explain architecture methods sil lopa doubts judge"
    " differences justification assessment scenario scenario_cuts project revisions"
    " shared_designs improve",
    "desk": "display kit state forms views dialogs canvas inspector files docks equipment"
    " pages frame app",
}
GRAPHICS = ("PySide6", "matplotlib")
PACKAGE = Path(ccfdesk.__file__).parent


def imports(layer):
    for path in [*PACKAGE.glob(f"{layer}.py"), *(PACKAGE / layer).rglob("*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((path.name, prefix + alias.name) for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_a_layer_imports_only_those_before_it(layer):
    barred = tuple(f"ccfdesk.{later}" for later in LAYERS[LAYERS.index(layer) + 1 :])
    barred += GRAPHICS if layer in LAYERS[:5] else ()
    found = list(imports(layer))
    assert found
    assert [(file, name) for file, name in found if name.startswith(barred)] == []


@pytest.mark.parametrize("layer", FOLDERS)
def test_a_folder_imports_only_those_before_it(layer):
    order = FOLDERS[layer].split()
    present = {path.stem for path in (PACKAGE / layer).iterdir() if not path.name.startswith("_")}
    assert present <= set(order)
    for at, folder in enumerate(order):
        barred = tuple(f"ccfdesk.{layer}.{later}." for later in order[at + 1 :])
        found = imports(f"{layer}/{folder}")
        assert [(file, name) for file, name in found if f"{name}.".startswith(barred)] == []


def test_no_modules_import_each_other_in_a_circle():
    """Late imports and those for type checking count too."""
    paths = {
        ".".join(p.relative_to(PACKAGE.parent).with_suffix("").parts): p
        for p in PACKAGE.rglob("*.py")
    }
    needs = {name: set() for name in paths}
    for name, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                named = {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
                needs[name] |= named & paths.keys()
    assert len(list(TopologicalSorter(needs).static_order())) == len(paths)


@pytest.mark.parametrize("command", ["analyse", "sweep"])
def test_figures_need_no_graphics(command):
    words = [sys.executable, "-X", "importtime", "-m", "ccfdesk", command, case("core/office")]
    loaded = subprocess.run(words, capture_output=True, check=True, cwd=PACKAGE.parent).stderr
    assert b"numpy" in loaded
    assert [name for name in (*GRAPHICS, "typst") if name.encode() in loaded] == []


def test_the_window_opens_without_numpy():
    program = (
        "import sys, ccfdesk.cli; from ccfdesk.desk.app import Desk, prepare; prepare();"
        " Desk().new_window();"
        " sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
