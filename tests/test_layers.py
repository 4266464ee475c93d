"""Imports run one way through the layers."""

import ast
import functools
from pathlib import Path

import networkx as nx
import pytest

import mmerge_graph as mm

PACKAGE = Path(mm.__file__).parent
LAYERS = [
    "base",
    "corpus",
    "model",
    "language",
    "scoring",
    "reestimation",
    "merging",
    "induction",
    "grammars ensemble",
    "statistics",
    "comparison",
    "saving exporting",
    "drawing",
    "pages",
    "cli",
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names.split()}
MODULES = sorted(path.relative_to(PACKAGE) for path in PACKAGE.glob("*/**/*.py"))


@functools.cache
def imports(module):
    """The dotted name of all that a module imports, in functions and for type checkers too."""
    found = []
    for node in ast.walk(ast.parse((PACKAGE / module).read_text("utf-8"))):
        if isinstance(node, ast.Import):
            found += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            found += [f"{node.module}.{alias.name}" for alias in node.names]
    return found


@pytest.mark.parametrize("module", MODULES, ids=str)
def test_a_module_imports_only_from_its_own_layer_and_earlier_ones(module):
    own = module.parts[0]
    for name in imports(module):
        package, layer, *_ = [*name.split("."), None]
        if package == "mmerge_graph" and layer != own:
            assert LEVEL[layer] < LEVEL[own], f"{module} imports {name}"


def test_no_modules_import_each_other():
    names = {".".join([PACKAGE.name, *module.with_suffix("").parts]): module for module in MODULES}
    graph = nx.DiGraph(
        (name, imported)
        for name, module in names.items()
        for dotted in imports(module)
        for imported in {dotted, dotted.rpartition(".")[0]} & names.keys()
    )
    assert len(graph) > 100
    assert [part for part in nx.strongly_connected_components(graph) if len(part) > 1] == []
