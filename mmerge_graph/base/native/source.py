"""Finding a function's syntax."""

import ast
import functools
import linecache
from collections.abc import Callable
from typing import Any

from mmerge_graph.base.native.values import UnsupportedError


@functools.cache
def definition_of(function: Callable[..., Any]) -> ast.FunctionDef:
    """The syntax of a function of a module, whose parameters are plain and have no defaults."""
    file, name = function.__code__.co_filename, function.__qualname__
    linecache.lazycache(file, function.__globals__)  # for a zipped package
    definition = _definitions(file).get(function.__code__.co_firstlineno)
    if definition is None or definition.name != function.__code__.co_qualname:
        raise UnsupportedError(f"{name} is not a plain `def` at the top level of a module")
    given = definition.args
    if given.posonlyargs or given.vararg or given.kwonlyargs or given.kwarg or given.defaults:
        raise UnsupportedError(f"{name} has a default, `*` or `/` among its parameters")
    return definition


@functools.cache
def assigned_names(definition: ast.FunctionDef) -> frozenset[str]:
    """The names that a function assigns to."""
    names = (node for node in ast.walk(definition) if isinstance(node, ast.Name))
    return frozenset(name.id for name in names if isinstance(name.ctx, ast.Store))


@functools.cache
def _definitions(file: str) -> dict[int, ast.FunctionDef]:
    """A file's functions by their first lines, since a name can be used twice."""
    if not (lines := linecache.getlines(file)):
        raise OSError(f"the source of {file} is missing")
    statements = ast.parse("".join(lines)).body
    functions = (node for node in statements if isinstance(node, ast.FunctionDef))
    return {
        min([node.lineno, *(d.lineno for d in node.decorator_list)]): node for node in functions
    }
