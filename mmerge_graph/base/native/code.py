"""One LLVM function that is being written, as text, with Python's meaning for each operation."""

import ast
from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple

from mmerge_graph.base.native.values import (
    FLOAT,
    INT,
    Array,
    Number,
    UnsupportedError,
    constant,
    mapped,
)

MINUS_ONE, ZERO, ONE = map(constant, (-1, 0, 1))

_ARITHMETIC = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul"}
_BITWISE = {
    ast.BitAnd: "and",
    ast.BitOr: "or",
    ast.BitXor: "xor",
    ast.LShift: "shl",
    ast.RShift: "ashr",
}
_COMPARISONS = {
    ast.Eq: ("eq", "oeq"),
    ast.NotEq: ("ne", "une"),
    ast.Lt: ("slt", "olt"),
    ast.LtE: ("sle", "ole"),
    ast.Gt: ("sgt", "ogt"),
    ast.GtE: ("sge", "oge"),
}


class Fault(NamedTuple):
    """What to raise when machine code gives up."""

    error: type[Exception]
    message: str


class Code:
    """Variables are places on the stack, which LLVM's optimiser turns into registers."""

    def __init__(self) -> None:
        self._declarations: dict[str, None] = {}
        self._places: list[str] = []
        self._lines: list[str] = []
        self._numbers = count()
        self.faults: list[Fault] = []
        self.origin = ""  # the statement that is being translated

    def module(self) -> str:
        """The function ``kernel``, whose arguments and results are arrays of words.

        It returns 0, or else the number of a fault, counted from 1.
        """
        head = "define i64 @kernel(i64* noalias %arguments, i64* noalias %results) nounwind {"
        return "\n".join([*self._declarations, head, *self._places, *self._lines, "ret i64 0 }"])

    def compute(self, instruction: str) -> str:
        name = f"%v{next(self._numbers)}"
        self._lines.append(f"{name} = {instruction}")
        return name

    def labels(self, number: int) -> list[str]:
        return [f"b{next(self._numbers)}" for _ in range(number)]

    def jump(self, target: str, then_write: str | None = None) -> None:
        """End a block, and begin another: by default one that nothing leads to."""
        self._lines.append(f"br label %{target}\n{then_write or self.labels(1)[0]}:")

    def branch(self, test: Number, yes: str, no: str) -> None:
        """End a block, and begin the one for `yes`."""
        self._lines.append(f"br i1 {self._truth(test)}, label %{yes}, label %{no}\n{yes}:")

    def fail_if(self, test: str, error: type[Exception], cause: str) -> None:
        """Leave the kernel where a `test` holds, for its caller to raise the error."""
        self.faults.append(Fault(error, f"{cause}, {self.origin}"))
        failed, passed = self.labels(2)
        self._lines.append(f"br i1 {test}, label %{failed}, label %{passed}")
        self._lines.append(f"{failed}:\nret i64 {len(self.faults)}\n{passed}:")

    def choose(self, test: Number, yes: Callable[[], Any], no: Callable[[], Any]) -> Any:
        """One of two values, of which only the chosen one is computed."""
        if_yes, if_no, keep_yes, done = self.labels(4)
        self.branch(test, if_yes, if_no)
        first = yes()
        self.jump(keep_yes, if_no)
        second = no()
        result = self.variable(first if _is_float(first) else second)
        self.write(result, second)
        self.jump(done, keep_yes)
        self.write(result, first)
        self.jump(done, done)
        return self.read(result)

    def variable(self, like: Any) -> Any:
        """A value in which every name is that of a new place."""

        def place(type: str) -> str:
            self._places.append(f"%p{len(self._places)} = alloca {type}")
            return f"%p{len(self._places) - 1}"

        return mapped(lambda part: _renamed(part, lambda type, _: place(type)), like)

    def read(self, variable: Any) -> Any:
        def load(type: str, place: str) -> str:
            return self.compute(f"load {type}, {type}* {place}")

        return mapped(lambda part: _renamed(part, load), variable)

    def write(self, variable: Any, value: Any) -> None:
        is_alike = type(variable) is type(value)
        if is_alike and isinstance(value, tuple) and len(variable) == len(value):
            for place, part in zip(variable, value, strict=True):
                self.write(place, part)
        elif is_alike and isinstance(value, Array) and variable.dtype == value.dtype:
            self._put(value.pointer_type, value.address, variable.address)
            self.write(variable.length, value.length)
        elif is_alike and isinstance(value, Number):
            self._put(variable.type, self.widened(value, variable.type).name, variable.name)
        else:
            raise UnsupportedError("a variable keeps its type")

    def address(self, array: Array, index: Number) -> str:
        where = f"{array.pointer_type} {array.address}, {self.widened(index, INT)}"
        return self.compute(f"getelementptr inbounds {array.item_type}, {where}")

    def load(self, array: Array, index: Number) -> Number:
        item, wide = array.item_type, FLOAT if array.dtype.kind == "f" else INT
        name = self.compute(f"load {item}, {item}* {self.address(array, index)}")
        if item != wide:
            extend = {"f": "fpext", "i": "sext"}.get(array.dtype.kind, "zext")
            name = self.compute(f"{extend} {item} {name} to {wide}")
        return Number(wide, name)

    def store(self, array: Array, index: Number, value: Number) -> None:
        item, wide = array.item_type, FLOAT if array.dtype.kind == "f" else INT
        value = self.widened(self.truth(value) if array.dtype.kind == "b" else value, wide)
        name = value.name
        if item != wide:
            name = self.compute(f"{'fptrunc' if wide == FLOAT else 'trunc'} {value} to {item}")
        self._put(item, name, self.address(array, index))

    def slice(self, array: Array, begin: Number, end: Number) -> Array:
        end = self.least(end, array.length)
        begin = self.least(begin, end)
        return Array(array.dtype, self.address(array, begin), self.operate(ast.Sub, end, begin))

    def argument(self, place: int, type: str) -> str:
        """One word of the function's arguments."""
        return self.compute(f"load {type}, {type}* {self._word('arguments', place, type)}")

    def set_result(self, place: int, value: Number) -> None:
        self._put(value.type, value.name, self._word("results", place, value.type))

    def widened(self, value: Number, type: str) -> Number:
        if value.type == type:
            return value
        if type == INT:
            raise UnsupportedError("a fraction stands where a whole number must")
        return Number(FLOAT, self.compute(f"sitofp {value} to {FLOAT}"))

    def truncated(self, value: Number) -> Number:
        return value if value.type == INT else Number(INT, self.compute(f"fptosi {value} to {INT}"))

    def operate(self, operator: type[ast.operator], left: Number, right: Number) -> Number:
        if operator in (ast.FloorDiv, ast.Mod):
            return self._divide(self.widened(left, INT), self.widened(right, INT), operator)
        if operator in _BITWISE:
            type, name = INT, _BITWISE[operator]
        elif operator is ast.Div:
            type, name = FLOAT, "fdiv"
        elif operator in _ARITHMETIC:
            type = _common_type(left, right)
            name = "f" * (type == FLOAT) + _ARITHMETIC[operator]
        else:
            raise UnsupportedError(f"the operator {operator.__name__}")
        left, right = self.widened(left, type), self.widened(right, type)
        return Number(type, self.compute(f"{name} {left}, {right.name}"))

    def compare(self, operator: type[ast.cmpop], left: Number, right: Number) -> Number:
        return Number(INT, self.compute(f"zext i1 {self.test(operator, left, right)} to {INT}"))

    def truth(self, value: Number) -> Number:
        return self.compare(ast.NotEq, value, ZERO)

    def least(self, first: Number, second: Number) -> Number:
        return self._select(self.test(ast.Lt, second, first), second, first)

    def most(self, first: Number, second: Number) -> Number:
        return self._select(self.test(ast.Gt, second, first), second, first)

    def absolute(self, value: Number) -> Number:
        if value.type == FLOAT:
            return self.call("fabs", value)
        return self.most(value, self.operate(ast.Sub, ZERO, value))

    def call(self, function: str, value: Number) -> Number:
        """Apply one of LLVM's functions of a fraction."""
        return Number(FLOAT, self.intrinsic(FLOAT, f"{function}.f64", self.widened(value, FLOAT)))

    def intrinsic(self, result: str, name: str, *arguments: Number) -> str:
        types = ", ".join(argument.type for argument in arguments)
        self._declarations[f"declare {result} @llvm.{name}({types})"] = None
        return self.compute(f"call {result} @llvm.{name}({', '.join(map(str, arguments))})")

    def test(self, operator: type[ast.cmpop], left: Number, right: Number) -> str:
        """A comparison, as one bit."""
        if operator not in _COMPARISONS:
            raise UnsupportedError(f"the comparison {operator.__name__}")
        type, (of_ints, of_floats) = _common_type(left, right), _COMPARISONS[operator]
        test = f"icmp {of_ints}" if type == INT else f"fcmp {of_floats}"
        return self.compute(f"{test} {self.widened(left, type)}, {self.widened(right, type).name}")

    def _truth(self, value: Number) -> str:
        return self.test(ast.NotEq, value, ZERO)

    def _put(self, type: str, name: str, address: str) -> None:
        self._lines.append(f"store {type} {name}, {type}* {address}")

    def _word(self, words: str, place: int, type: str) -> str:
        address = self.compute(f"getelementptr inbounds i64, i64* %{words}, i64 {place}")
        return self.compute(f"bitcast i64* {address} to {type}*")

    def _select(self, test: str, yes: Number, no: Number) -> Number:
        type = _common_type(yes, no)
        choices = f"{self.widened(yes, type)}, {self.widened(no, type)}"
        return Number(type, self.compute(f"select i1 {test}, {choices}"))

    def _divide(self, left: Number, right: Number, operator: type[ast.operator]) -> Number:
        """Machines round a quotient towards zero, and Python rounds it down."""
        # Either of these would end the process, and a test costs little beside a division.
        self.fail_if(self.test(ast.Eq, right, ZERO), ZeroDivisionError, "division by zero")
        is_least = self.compare(ast.Eq, left, constant(-(2**63)))
        wraps = self.operate(ast.BitAnd, is_least, self.compare(ast.Eq, right, MINUS_ONE))
        self.fail_if(self._truth(wraps), OverflowError, "a quotient needs more than 64 bits")
        rest = Number(INT, self.compute(f"srem {left}, {right.name}"))
        signs_differ = self.compare(ast.Lt, self.operate(ast.BitXor, rest, right), ZERO)
        too_high = self.operate(ast.BitAnd, signs_differ, self.truth(rest))
        if operator is ast.Mod:
            return self.operate(ast.Add, rest, self.operate(ast.Mult, too_high, right))
        quotient = Number(INT, self.compute(f"sdiv {left}, {right.name}"))
        return self.operate(ast.Sub, quotient, too_high)


def _is_float(value: Any) -> bool:
    return isinstance(value, Number) and value.type == FLOAT


def _common_type(left: Number, right: Number) -> str:
    return INT if left.type == right.type == INT else FLOAT


def _renamed(value: Any, rename: Callable[[str, str], str]) -> Number | Array:
    """A like value, whose names a function makes from the old ones and their types."""
    if isinstance(value, Array):
        length = Number(INT, rename(INT, value.length.name))
        return Array(value.dtype, rename(value.pointer_type, value.address), length)
    if isinstance(value, Number):
        return Number(value.type, rename(value.type, value.name))
    raise UnsupportedError("a variable holds numbers, arrays, or tuples of them")
