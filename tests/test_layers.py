"""Imports run one way through the layers."""

import ast
from pathlib import Path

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


def imports(node, function=None):
    """Each imported module's dotted name, with the function that imports it."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Import):
            yield from ((alias.name, function) for alias in child.names)
        elif isinstance(child, ast.ImportFrom):
            assert child.level == 0, "imports are absolute"
            yield from ((f"{child.module}.{alias.name}", function) for alias in child.names)
        yield from imports(child, child.name if isinstance(child, ast.FunctionDef) else function)


@pytest.mark.parametrize("module", MODULES, ids=str)
def test_a_module_imports_only_from_its_own_layer_and_earlier_ones(module):
    own = module.parts[0]
    for name, function in imports(ast.parse((PACKAGE / module).read_text("utf-8"))):
        package, layer, *_ = [*name.split("."), None]
        is_display_hook = layer == "drawing" and str(function).startswith("_repr_")
        if package == "mmerge_graph" and layer != own and not is_display_hook:
            assert LEVEL[layer] < LEVEL[own], f"{module} imports {name}"
