"""A kernel's expressions as LLVM's text."""

import ast
import functools
import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from types import ModuleType
from typing import Any

from mmerge_graph.base.native.code import MINUS_ONE, ZERO, Code
from mmerge_graph.base.native.values import (
    FLOAT,
    INT,
    Array,
    Number,
    UnsupportedError,
    constant,
    expect,
    mapped,
)

_OF_ONE_NUMBER: dict[Any, Callable[[Code, Number], Number]] = {
    abs: lambda code, value: code.absolute(value),
    bool: lambda code, value: code.truth(value),
    int: lambda code, value: code.truncated(value),
    float: lambda code, value: code.widened(value, FLOAT),
    math.exp: lambda code, value: code.call("exp", value),
    math.log: lambda code, value: code.call("log", value),
    math.sqrt: lambda code, value: code.call("sqrt", value),
}


class Expressions(ABC):
    """The values of expressions, given those of names and of subroutines."""

    _code: Code

    @abstractmethod
    def _get(self, name: str) -> Any: ...

    @abstractmethod
    def _subroutine(self, function: Callable[..., Any], arguments: list[Any]) -> Any: ...

    def _number(self, expression: ast.expr) -> Number:
        return expect(Number, self._value(expression))

    def _whole(self, expression: ast.expr) -> Number:
        return self._code.widened(self._number(expression), INT)

    def _array(self, expression: ast.expr) -> Array:
        return expect(Array, self._value(expression))

    def _value(self, expression: ast.expr) -> Any:
        code, value_of, number = self._code, self._value, self._number
        match expression:
            case ast.Constant(value):
                return constant(value)
            case ast.Name(name):
                return self._get(name)
            case ast.Attribute(owner, name):
                holder = value_of(owner)
                if isinstance(holder, ModuleType) or name in getattr(holder, "_fields", ()):
                    return with_constants(getattr(holder, name))
            case ast.Tuple(parts):
                return tuple(map(value_of, parts))
            case ast.Subscript(owner, ast.Slice(begin, end, None)):
                holder = value_of(owner)
                if hasattr(holder, "compiled_rest") and begin and not end:
                    return self._subroutine(holder.compiled_rest, [holder, self._whole(begin)])
                array = expect(Array, holder)
                first = self._bound(array, begin) if begin else ZERO
                return code.slice(array, first, self._bound(array, end) if end else array.length)
            case ast.Subscript(owner, place):
                holder = value_of(owner)
                if hasattr(holder, "compiled_item"):
                    return self._subroutine(holder.compiled_item, [holder, self._whole(place)])
                if not isinstance(holder, tuple):
                    return code.load(expect(Array, holder), self._index(holder, place))
                if type(holder).__getitem__ is not tuple.__getitem__:
                    raise UnsupportedError("a tuple with an indexing of its own")
                if (index := _literal(place)) is not None and -len(holder) <= index < len(holder):
                    return holder[index]
            case ast.BinOp(left, operator, right):
                return code.operate(type(operator), number(left), number(right))
            case ast.UnaryOp(ast.Not(), operand):
                return code.compare(ast.Eq, number(operand), ZERO)
            case ast.UnaryOp(ast.USub(), operand):
                return code.operate(ast.Mult, number(operand), MINUS_ONE)
            case ast.UnaryOp(ast.Invert(), operand):
                return code.operate(ast.BitXor, number(operand), MINUS_ONE)
            case ast.BoolOp(operator, [head, *tail]):
                known = number(head)
                rest = ast.BoolOp(operator, tail) if len(tail) > 1 else tail[0]
                if isinstance(operator, ast.And):
                    return code.choose(known, lambda: number(rest), lambda: known)
                return code.choose(known, lambda: known, lambda: number(rest))
            case ast.Compare(left, operators, rights):
                return self._chain(number(left), list(zip(operators, rights, strict=True)))
            case ast.IfExp(test, yes, no):
                return code.choose(number(test), lambda: value_of(yes), lambda: value_of(no))
            case ast.Call(callee, arguments, []):
                return self._call(value_of(callee), [value_of(part) for part in arguments])
        raise UnsupportedError(f"the expression {ast.unparse(expression)}")

    def _index(self, array: Array, place: ast.expr) -> Number:
        if (index := _literal(place)) is not None and index < 0:
            return self._code.operate(ast.Add, array.length, constant(index))
        if isinstance(place, ast.UnaryOp) and isinstance(place.op, ast.USub) and index is None:
            raise UnsupportedError("only a literal index may count from the end")
        return self._whole(place)

    def _bound(self, array: Array, place: ast.expr) -> Number:
        index = self._index(array, place)
        return index if _literal(place) is None else self._code.most(index, ZERO)

    def _chain(self, left: Number, links: list[tuple[ast.cmpop, ast.expr]]) -> Any:
        (operator, expression), *rest = links
        right = self._number(expression)
        holds = self._code.compare(type(operator), left, right)
        if not rest:
            return holds
        return self._code.choose(holds, lambda: self._chain(right, rest), lambda: ZERO)

    def _call(self, function: Any, arguments: list[Any]) -> Any:
        code = self._code
        if inspect.isfunction(function):
            return self._subroutine(function, arguments)
        if function is len and len(arguments) == 1:
            return expect(Array, arguments[0]).length
        if function in (min, max) and len(arguments) > 1:
            numbers = [expect(Number, argument) for argument in arguments]
            return functools.reduce(code.least if function is min else code.most, numbers)
        if callable(function) and function in _OF_ONE_NUMBER and len(arguments) == 1:
            return _OF_ONE_NUMBER[function](code, expect(Number, arguments[0]))
        if hasattr(function, "_make") and len(function._fields) == len(arguments):
            return function._make(arguments)
        raise UnsupportedError(f"this call of {getattr(function, '__name__', 'a value')}")


def with_constants(value: Any) -> Any:
    """One of a module's values, with its numbers in LLVM's spelling."""
    return mapped(lambda part: constant(part) if isinstance(part, int | float) else part, value)


def _literal(expression: ast.expr) -> int | None:
    match expression:
        case ast.Constant(int(value)):
            return value
        case ast.UnaryOp(ast.USub(), ast.Constant(int(value))):
            return -value
    return None
