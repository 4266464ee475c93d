"""A kernel's source, statement by statement, as LLVM's text. Subroutines are written out in place.

Kernels may use assignment, ``if``, ``while``, ``for`` over a ``range`` or an array, ``break``,
``continue`` and ``return``; arithmetic but for ``**``, comparisons and logic; items and slices of
flat arrays, tuples, their module's constants, the functions in `expressions.py`, and subroutines.
A variable keeps its first type, and is assigned on every path to where it is read. A function
returns a value on every path or on none. Anything else is refused, with `UnsupportedError`.

A named tuple can stand in for an array that is only read: its subroutines ``compiled_item`` and
``compiled_rest`` then give ``t[i]`` and ``t[i:]``.

What depends on the data is the kernel's duty, and is tested by `checks.py`: an index is inside its
array, only a literal one is negative, and whole numbers fit 64 bits.
"""

import ast
import builtins
import functools
from collections.abc import Callable, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from mmerge_graph.base.native.code import ONE, ZERO, Code
from mmerge_graph.base.native.expressions import Expressions, with_constants
from mmerge_graph.base.native.source import assigned_names, definition_of
from mmerge_graph.base.native.values import (
    INT,
    Array,
    Number,
    UnsupportedError,
    expect,
    leaves,
    mapped,
    packed,
)

_ITEM_TYPES = [np.dtype(name) for name in ("?", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "f", "d")]
# No variable can have this name, so the result is kept under it.
_RESULT = "return"

# The names that are assigned on every path to a point; None where no path leads there.
Known = frozenset[str] | None


def translate(code: Code, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Write a function for arguments like these, and give the numbers that it returns, if any."""
    places = count()

    def received(argument: Any) -> Number | Array:
        (type,), _, _ = packed((argument,))
        if not isinstance(type, np.dtype):
            return Number(type, code.argument(next(places), type))
        if type not in _ITEM_TYPES:
            raise UnsupportedError(f"A kernel takes no array of {type}.")
        address = code.argument(next(places), Array(type, "", ZERO).pointer_type)
        return Array(type, address, Number(INT, code.argument(next(places), INT)))

    result = _Call(code, function, mapped(received, arguments), ()).result()
    for place, number in enumerate(() if result is None else leaves(result)):
        if not isinstance(number, Number):
            raise UnsupportedError(f"{function.__name__} is a kernel, and may only return numbers")
        code.set_result(place, number)
    return result


class _Loop(NamedTuple):
    top: str
    done: str
    exits: list[Known]


class _Call(Expressions):
    """One call of a function, as it is written out."""

    def __init__(
        self,
        code: Code,
        function: Callable[..., Any],
        arguments: Sequence[Any],
        callers: tuple[Callable[..., Any], ...],
    ) -> None:
        self._code, self._function, self._callers = code, function, callers
        self._definition = definition_of(function)
        self._locals = assigned_names(self._definition)
        names = [parameter.arg for parameter in self._definition.args.args]
        if len(names) != len(arguments):
            raise UnsupportedError(f"{function.__name__} takes {len(names)} arguments")
        self._arguments = dict(zip(names, arguments, strict=True))
        self._variables: dict[str, Any] = {}
        self._known: Known = frozenset()
        self._loops: list[_Loop] = []
        self._returns: list[Known] = []
        (self._exit,) = code.labels(1)
        for name in sorted(self._locals & self._arguments.keys()):
            self._set(name, self._arguments[name])

    def result(self) -> Any:
        self._block(self._definition.body)
        self._code.jump(self._exit, self._exit)
        if _RESULT not in self._variables:
            return None
        known = _common(self._known, *self._returns)
        if known is not None and _RESULT not in known:
            raise UnsupportedError(f"{self._definition.name} returns a value on some paths only")
        return self._code.read(self._variables[_RESULT])

    def _block(self, statements: list[ast.stmt]) -> None:
        outer = self._code.origin
        for statement in statements:
            self._code.origin = origin = f"in {self._definition.name}: line {statement.lineno}"
            try:
                self._statement(statement)
            except UnsupportedError as error:
                error.add_note(f"{origin}: {ast.unparse(statement):.70}")
                raise
        self._code.origin = outer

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
                array = self._array(owner)
                index = self._index(array, place)
                result = code.operate(type(operator), code.load(array, index), self._number(value))
                code.store(array, index, result)
            case ast.AugAssign(target, operator, value):
                self._assign(target, self._value(ast.BinOp(target, operator, value)))
            case ast.If(test, body, otherwise):
                self._if(test, body, otherwise)
            case ast.While(test, body, []):
                is_endless = isinstance(test, ast.Constant) and bool(test.value)
                self._loop(lambda: self._number(test), lambda: self._block(body), is_endless)
            case ast.For(target, ast.Call(ast.Name(name), limits, []), body, []) if (
                self._get(name) is range and 1 <= len(limits) <= 3
            ):
                self._count(target, [self._whole(limit) for limit in limits], body, lambda n: n)
            case ast.For(target, items, body, []):
                array = self._array(items)
                self._count(target, [array.length], body, functools.partial(code.load, array))
            case ast.Continue():
                self._leave(self._loops[-1].top, [])
            case ast.Break():
                self._leave(self._loops[-1].done, self._loops[-1].exits)
            case ast.Return(value):
                if value:
                    self._set(_RESULT, self._value(value))
                self._leave(self._exit, self._returns)
            case _:
                raise UnsupportedError("this kind of statement")

    def _leave(self, label: str, exits: list[Known]) -> None:
        self._code.jump(label)
        exits.append(self._known)
        self._known = None

    def _if(self, test: ast.expr, body: list[ast.stmt], otherwise: list[ast.stmt]) -> None:
        yes, no, done = self._code.labels(3)
        self._code.branch(self._number(test), yes, no)
        before = self._known
        self._block(body)
        self._code.jump(done, no)
        after_body, self._known = self._known, before
        self._block(otherwise)
        self._code.jump(done, done)
        self._known = _common(after_body, self._known)

    def _loop(self, test: Callable[[], Number], body: Callable[[], None], is_endless: bool) -> None:
        top, inside, done = self._code.labels(3)
        self._code.jump(top, top)
        self._code.branch(test(), inside, done)
        self._loops.append(_Loop(top, done, [] if is_endless else [self._known]))
        body()
        self._known = _common(*self._loops.pop().exits)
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
        if step != ONE:
            code.fail_if(code.test(ast.Eq, step, ZERO), ValueError, "a range's step is 0")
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

        self._loop(goes_on, one_round, is_endless=False)

    def _assign(self, target: ast.expr, value: Any) -> None:
        match target:
            case ast.Name(name):
                self._set(name, value)
            case ast.Tuple(targets) if len(targets) == len(expect(tuple, value)):
                for part, part_value in zip(targets, value, strict=True):
                    self._assign(part, part_value)
            case ast.Subscript(owner, place):
                array = self._array(owner)
                self._code.store(array, self._index(array, place), expect(Number, value))
            case _:
                raise UnsupportedError("this kind of assignment")

    def _set(self, name: str, value: Any) -> None:
        if name == "_":
            return
        if name not in self._variables:
            self._variables[name] = self._code.variable(value)
        self._code.write(self._variables[name], value)
        if self._known is not None:
            self._known |= {name}

    def _get(self, name: str) -> Any:
        if name in self._locals:
            if name not in (self._variables if self._known is None else self._known):
                raise UnsupportedError(f"{name} may be read before it is assigned")
            return self._code.read(self._variables[name])
        if name in self._arguments:
            return self._arguments[name]
        for names in (self._function.__globals__, vars(builtins)):
            if name in names:
                return with_constants(names[name])
        raise UnsupportedError(f"{name} is not defined")

    def _subroutine(self, function: Callable[..., Any], arguments: list[Any]) -> Any:
        callers = (*self._callers, self._function)
        if function in callers:
            raise UnsupportedError(f"{function.__name__} calls itself")
        return _Call(self._code, function, arguments, callers).result()


def _common(*paths: Known) -> Known:
    """What is known where paths meet."""
    reached = [known for known in paths if known is not None]
    return frozenset.intersection(*reached) if reached else None
