"""The checked mode: machine code that raises wherever the fast code would depart from Python."""

import ast
import math
import sys

import numpy as np

from mmerge_graph.base.native.code import ZERO, Code
from mmerge_graph.base.native.values import FLOAT, INT, Array, Number, constant

_MAY_OVERFLOW = {ast.Add: "sadd", ast.Sub: "ssub", ast.Mult: "smul"}
_TOO_LARGE = "a whole number needs more than 64 bits"
# For each function: the arguments that it refuses, and what Python raises for them.
_DOMAINS: dict[str, tuple[type[ast.cmpop], float, type[Exception]]] = {
    "log": (ast.LtE, 0.0, ValueError),
    "sqrt": (ast.Lt, 0.0, ValueError),
    "exp": (ast.Gt, math.log(sys.float_info.max), OverflowError),
}


class CheckedCode(Code):
    """Tests indices, divisors, overflow, and the arguments of functions."""

    def load(self, array: Array, index: Number) -> Number:
        self._check_below(index, array.length, IndexError, "an index is negative or too large")
        return super().load(array, index)

    def store(self, array: Array, index: Number, value: Number) -> None:
        self._check_below(index, array.length, IndexError, "an index is negative or too large")
        if array.dtype.kind in "iu" and array.item_type != INT:
            limits = np.iinfo(array.dtype)
            above_least = super().operate(ast.Sub, value, constant(limits.min))
            span = constant(2**limits.bits)
            self._check_below(above_least, span, ValueError, f"a value does not fit {array.dtype}")
        super().store(array, index, value)

    def slice(self, array: Array, begin: Number, end: Number) -> Array:
        is_negative = self.test(ast.Lt, self.least(begin, end), ZERO)
        self.fail_if(is_negative, IndexError, "a slice has a negative bound")
        return super().slice(array, begin, end)

    def operate(self, operator: type[ast.operator], left: Number, right: Number) -> Number:
        if operator is ast.Div:
            self.fail_if(self.test(ast.Eq, right, ZERO), ZeroDivisionError, "division by zero")
        elif operator in (ast.LShift, ast.RShift):
            self._check_below(right, constant(64), ValueError, "a shift is not from 0 to 63")
        elif operator in _MAY_OVERFLOW and left.type == right.type == INT:
            pair = f"{{{INT}, i1}}"
            both = self.intrinsic(pair, f"{_MAY_OVERFLOW[operator]}.with.overflow.i64", left, right)
            self.fail_if(self.compute(f"extractvalue {pair} {both}, 1"), OverflowError, _TOO_LARGE)
            return Number(INT, self.compute(f"extractvalue {pair} {both}, 0"))
        result = super().operate(operator, left, right)
        if operator is ast.LShift:
            undone = super().operate(ast.RShift, result, right)
            self.fail_if(self.test(ast.NotEq, undone, left), OverflowError, _TOO_LARGE)
        return result

    def truncated(self, value: Number) -> Number:
        if value.type == FLOAT:
            self.fail_if(self.test(ast.NotEq, value, value), ValueError, "NaN is no whole number")
            is_large = self.test(ast.GtE, self.absolute(value), constant(2.0**63))
            self.fail_if(is_large, OverflowError, _TOO_LARGE)
        return super().truncated(value)

    def call(self, function: str, value: Number) -> Number:
        if function in _DOMAINS:
            comparison, limit, error = _DOMAINS[function]
            is_outside = self.test(comparison, value, constant(limit))
            self.fail_if(is_outside, error, f"{function} cannot take this number")
        return super().call(function, value)

    def _check_below(self, value: Number, end: Number, error: type[Exception], cause: str) -> None:
        """Without its sign, a negative number is above every end."""
        self.fail_if(self.compute(f"icmp uge {self.widened(value, INT)}, {end.name}"), error, cause)
