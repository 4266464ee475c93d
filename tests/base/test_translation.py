"""Machine code against the interpreter."""

import math
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mmerge_graph.base.compiling import Kernel, bisect

pytestmark = pytest.mark.usefixtures("machine_code")

WHOLE = st.integers(-1000, 1000)
SMALL = st.integers(0, 9)
FRACTION = st.floats(-50, 50)
OFFSET, HALF, SIZES = 7, 0.5, (2, 3)


@pytest.fixture(scope="module", params=["1", "0"], ids=["checked", "unchecked"])
def machine_code(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MMERGE_CHECKED", request.param)
        yield
    assert Kernel.can_compile


class Pair(NamedTuple):
    values: np.ndarray
    scale: float


def whole_numbers(x, y):
    quotient, rest = x // (y or 3), x % (y or -3)
    bits = (x & y) + (x | OFFSET) - (x ^ ~y) + (x << 3) + (y >> 2)
    return quotient, rest, bits, -x * y, abs(x), min(x, y, 4), max(x, y), x / (y or 1)


def fractions(x, n):
    size = abs(x) + HALF
    mixed = 1 if n > 0 else x
    return math.log(size), math.exp(x), math.sqrt(size), int(x), float(n) - x * n, mixed, -x


def logic(x, y):
    return x and y, x or y, not x, 0 < x <= y != 5, x > 2 and y > 2 and x != y, bool(y), x >= y


def loops(start, stop, step):
    total = rounds = 0
    for number in range(start, stop, step or -2):
        stop += 1
        if number % 3 == 0:
            continue
        for _ in range(4):
            total += number
            if total > 40:
                break
        number += 100
    while True:
        rounds += 1
        if rounds > start:
            return total, rounds


def _part(values, begin, end):
    if begin == 3:
        return values[:end], 1
    return values[begin:end], 0


def slices(pair, begin, end):
    part, flag = _part(pair.values, begin, end)
    total = 0.0
    for value in part:
        total += value * pair.scale
    for place in range(len(part) - 1):
        part[place], part[place + 1] = part[place + 1], part[place]
    pair.values[-1] += 1
    ends = len(part[-3:]), len(part[:-2]), len(part[-0:]), SIZES[-1]
    return total, flag, len(pair.values[end:]), bisect(part, 0, len(part), 3), ends


COMPILED = {
    function: Kernel(function).sized(math.inf)
    for function in (whole_numbers, fractions, logic, loops, slices)
}


@pytest.mark.slow
@given(WHOLE, WHOLE, FRACTION, SMALL, SMALL)
def test_numbers_logic_and_loops(x, y, fraction, one, other):
    for function, arguments in (
        (whole_numbers, (x, y)),
        (whole_numbers, (x, one - 4)),
        (fractions, (fraction, x)),
        (logic, (one, other)),
        (loops, (one, 2 * other - 5, x % 7 - 3)),
    ):
        assert COMPILED[function](*arguments) == function(*arguments)


@pytest.mark.slow
@pytest.mark.parametrize("dtype", ["int8", "uint8", "int32", "uint32", "int64", "float32", "float"])
@settings(max_examples=30)
@given(st.lists(st.integers(-100, 100), min_size=1, max_size=8), SMALL, SMALL, st.integers(1, 2))
def test_arrays_of_any_type_and_stride(dtype, numbers, begin, end, stride):
    shift = 150 if dtype.startswith("u") else 0
    ours, theirs = ((np.array(numbers) + shift).astype(dtype) for _ in range(2))
    result = COMPILED[slices](Pair(ours[::stride], 0.25), begin, end)
    assert result == Kernel(slices)._interpreted(Pair(theirs[::stride], 0.25), begin, end)
    assert ours.tolist() == theirs.tolist()
