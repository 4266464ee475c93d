"""A kernel's source, statement by statement, as LLVM's text. Subroutines are written out in place.

Kernels may use assignment, ``if``, ``while``, ``for`` over a ``range`` or an array, ``break``,
``continue`` and ``return``; arithmetic but for ``**``, comparisons and logic; items and slices of
flat arrays, tuples, their module's constants, the functions in `_BUILT_IN`, and subroutines. A
variable keeps its first type. No index is checked, and only a literal one may be negative.
"""

import ast
import builtins
import functools
import inspect
import linecache
import math
from collections.abc import Callable, Sequence
from itertools import count
from types import ModuleType
from typing import Any

import numpy as np

from mmerge_graph.base.native.code import ONE, ZERO, Code
from mmerge_graph.base.native.values import (
    FLOAT,
    INT,
    Array,
    Number,
    UnsupportedError,
    constant,
    leaves,
    mapped,
    packed,
)

_MINUS_ONE = constant(-1)
_BUILT_IN: dict[Any, Callable[..., Number]] = {
    len: lambda code, array: array.length,
    min: lambda code, *values: functools.reduce(code.least, values),
    max: lambda code, *values: functools.reduce(code.most, values),
    abs: lambda code, value: code.most(value, code.operate(ast.Sub, ZERO, value)),
    bool: Code.truth,
    int: Code.truncated,
    float: lambda code, value: code.widened(value, FLOAT),
    math.exp: lambda code, value: code.call("exp", value),
    math.log: lambda code, value: code.call("log", value),
    math.sqrt: lambda code, value: code.call("sqrt", value),
}


def translated(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[str, Any]:
    """A function's text for arguments like these, and the numbers that it returns, if any."""
    code, places = Code(), map(constant, count())

    def received(argument: Any) -> Number | Array:
        (type,), _ = packed([argument])
        if not isinstance(type, np.dtype):
            return code.load(code.words("arguments", type), next(places))
        if type.kind not in "biuf" or type in (np.uint64, np.float16) or not type.isnative:
            raise UnsupportedError(f"A kernel takes no array of {type}.")
        words = code.words("arguments", INT)
        address = code.compute(f"load ptr, ptr {code.address(words, next(places))}")
        return Array(type, address, code.load(words, next(places)))

    result = _Call(code, function, mapped(received, arguments)).result()
    for place, number in enumerate(() if result is None else leaves(result)):
        code.store(code.words("results", number.type), constant(place), number)
    return code.module(), result


@functools.cache
def _definitions(file: str) -> dict[str, ast.FunctionDef]:
    statements = ast.parse("".join(linecache.getlines(file))).body
    return {node.name: node for node in statements if isinstance(node, ast.FunctionDef)}


@functools.cache
def _definition(function: Callable[..., Any]) -> tuple[ast.FunctionDef, set[str]]:
    """A function's syntax, and the names that it assigns to."""
    linecache.lazycache(function.__code__.co_filename, function.__globals__)  # for a zipped package
    definition = _definitions(function.__code__.co_filename)[function.__name__]
    names = (node for node in ast.walk(definition) if isinstance(node, ast.Name))
    return definition, {name.id for name in names if isinstance(name.ctx, ast.Store)}


class _Call:
    """One call of a function, as it is written out."""

    def __init__(self, code: Code, function: Callable[..., Any], arguments: Sequence[Any]) -> None:
        self._code, self._function = code, function
        self._definition, assigned = _definition(function)
        names = (parameter.arg for parameter in self._definition.args.args)
        self._arguments = dict(zip(names, arguments, strict=True))
        self._variables: dict[str, Any] = {}
        self._loops: list[tuple[str, str]] = []  # where `continue` and `break` lead
        (self._exit,) = code.labels(1)
        for name in sorted(assigned & self._arguments.keys()):
            self._set(name, self._arguments[name])

    def result(self) -> Any:
        self._block(self._definition.body)
        self._code.jump(self._exit, self._exit)
        return self._get("return") if "return" in self._variables else None

    def _block(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            try:
                self._statement(statement)
            except UnsupportedError as error:
                error.add_note(f"in {self._definition.name}: {ast.unparse(statement):.70}")
                raise

    def _statement(self, statement: ast.stmt) -> None:
        code = self._code
        match statement:
            case ast.Pass() | ast.Expr(ast.Constant()):
                pass
            case ast.Expr(value):
                self._value(value)
            case ast.Assign(targets, value):
                result = self._value(value)
                for target in targets:
                    self._assign(target, result)
            case ast.AnnAssign(target, _, value) if value:
                self._assign(target, self._value(value))
            case ast.AugAssign(ast.Subscript(owner, place), operator, value):
                array = self._value(owner)
                index = self._index(array, place)
                result = code.operate(type(operator), code.load(array, index), self._value(value))
                code.store(array, index, result)
            case ast.AugAssign(target, operator, value):
                self._assign(target, self._value(ast.BinOp(target, operator, value)))
            case ast.If(test, body, otherwise):
                yes, no, done = code.labels(3)
                code.branch(self._value(test), yes, no)
                self._block(body)
                code.jump(done, no)
                self._block(otherwise)
                code.jump(done, done)
            case ast.While(test, body, []):
                self._loop(lambda: self._value(test), lambda: self._block(body))
            case ast.For(target, ast.Call(ast.Name("range"), limits), body, []):
                self._count(target, [self._value(limit) for limit in limits], body, lambda n: n)
            case ast.For(target, items, body, []) if isinstance(array := self._value(items), Array):
                self._count(target, [array.length], body, functools.partial(code.load, array))
            case ast.Continue() | ast.Break():
                code.jump(self._loops[-1][isinstance(statement, ast.Break)])
            case ast.Return(value):
                if value:
                    self._set("return", self._value(value))
                code.jump(self._exit)
            case _:
                raise UnsupportedError("this kind of statement")

    def _loop(self, test: Callable[[], Number], body: Callable[[], None]) -> None:
        top, inside, done = self._code.labels(3)
        self._code.jump(top, top)
        self._code.branch(test(), inside, done)
        self._loops.append((top, done))
        body()
        self._loops.pop()
        self._code.jump(top, done)

    def _count(
        self,
        target: ast.expr,
        limits: list[Number],
        body: list[ast.stmt],
        item: Callable[[Number], Number],
    ) -> None:
        code = self._code
        start, stop, step = [ZERO, *limits, ONE] if len(limits) == 1 else [*limits, ONE][:3]
        counter = code.variable(ZERO)
        code.write(counter, start)

        def goes_on() -> Any:
            now = code.read(counter)
            if step == ONE:
                return code.compare(ast.Lt, now, stop)
            rising, falling = (code.compare(test, now, stop) for test in (ast.Lt, ast.Gt))
            return code.choose(code.compare(ast.Gt, step, ZERO), lambda: rising, lambda: falling)

        def one_round() -> None:
            now = code.read(counter)
            self._assign(target, item(now))
            code.write(counter, Number(INT, code.compute(f"add nsw {now}, {step.name}")))
            self._block(body)

        self._loop(goes_on, one_round)

    def _assign(self, target: ast.expr, value: Any) -> None:
        match target:
            case ast.Name(name):
                self._set(name, value)
            case ast.Tuple(targets):
                for part, part_value in zip(targets, value, strict=True):
                    self._assign(part, part_value)
            case ast.Subscript(owner, place):
                array = self._value(owner)
                self._code.store(array, self._index(array, place), value)
            case _:
                raise UnsupportedError("this kind of assignment")

    def _set(self, name: str, value: Any) -> None:
        if name == "_":
            return
        if name not in self._variables:
            self._variables[name] = self._code.variable(value)
        self._code.write(self._variables[name], value)

    def _get(self, name: str) -> Any:
        if name in self._variables:
            return self._code.read(self._variables[name])
        if name in self._arguments:
            return self._arguments[name]
        for names in (self._function.__globals__, vars(builtins)):
            if name in names:
                return _global(names[name])
        raise UnsupportedError(f"{name} is read above its first assignment")

    def _value(self, expression: ast.expr) -> Any:
        code, value_of = self._code, self._value
        match expression:
            case ast.Constant(value):
                return constant(value)
            case ast.Name(name):
                return self._get(name)
            case ast.Attribute(owner, name):
                holder = value_of(owner)
                if not isinstance(holder, tuple | ModuleType):
                    raise UnsupportedError(f"the attribute {name}")
                return _global(getattr(holder, name))
            case ast.Tuple(parts):
                return tuple(map(value_of, parts))
            case ast.Subscript(owner, ast.Slice(begin, end, None)):
                array = value_of(owner)
                first = self._index(array, begin) if begin else ZERO
                return code.slice(array, first, self._index(array, end) if end else array.length)
            case ast.Subscript(owner, place):
                if isinstance(array := value_of(owner), tuple):
                    return array[ast.literal_eval(place)]
                return code.load(array, self._index(array, place))
            case ast.BinOp(left, operator, right):
                return code.operate(type(operator), value_of(left), value_of(right))
            case ast.UnaryOp(ast.Not(), operand):
                return code.compare(ast.Eq, value_of(operand), ZERO)
            case ast.UnaryOp(ast.USub(), operand):
                return code.operate(ast.Mult, value_of(operand), _MINUS_ONE)
            case ast.UnaryOp(ast.Invert(), operand):
                return code.operate(ast.BitXor, value_of(operand), _MINUS_ONE)
            case ast.BoolOp(operator, [head, *tail]):
                left = value_of(head)
                rest = ast.BoolOp(operator, tail) if len(tail) > 1 else tail[0]
                if isinstance(operator, ast.And):
                    return code.choose(left, lambda: value_of(rest), lambda: left)
                return code.choose(left, lambda: left, lambda: value_of(rest))
            case ast.Compare(left, operators, rights):
                return self._chain(value_of(left), list(zip(operators, rights, strict=True)))
            case ast.IfExp(test, yes, no):
                return code.choose(value_of(test), lambda: value_of(yes), lambda: value_of(no))
            case ast.Call(callee, arguments, []):
                return self._call(value_of(callee), [value_of(part) for part in arguments])
        raise UnsupportedError(f"the expression {ast.unparse(expression)}")

    def _index(self, array: Array, place: ast.expr) -> Number:
        match place:
            case ast.UnaryOp(ast.USub(), ast.Constant(back)):
                return self._code.operate(ast.Sub, array.length, constant(back))
        index: Number = self._value(place)
        return index

    def _chain(self, left: Number, links: list[tuple[ast.cmpop, ast.expr]]) -> Any:
        (operator, expression), *rest = links
        right = self._value(expression)
        holds = self._code.compare(type(operator), left, right)
        if not rest:
            return holds
        return self._code.choose(holds, lambda: self._chain(right, rest), lambda: ZERO)

    def _call(self, function: Any, arguments: list[Any]) -> Any:
        if function in _BUILT_IN:
            return _BUILT_IN[function](self._code, *arguments)
        if hasattr(function, "_make"):
            return function._make(arguments)
        if not inspect.isfunction(function):
            raise UnsupportedError(f"a call of {function!r}")
        return _Call(self._code, function, arguments).result()


def _global(value: Any) -> Any:
    return constant(value) if isinstance(value, int | float) else value
