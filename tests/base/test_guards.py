"""Where machine code cannot do as Python does, it is refused, raises, or is not used."""

import importlib.util
import math
import subprocess
import sys
import textwrap

import numpy as np
import pytest

from mmerge_graph.base.compiling import Kernel
from mmerge_graph.base.native import machine
from mmerge_graph.base.native.values import UnsupportedError

PRELUDE = """\
import math, numpy as np
from typing import NamedTuple
n, TABLE = 5, np.arange(3)
class Span(NamedTuple):
    begin: int
    end: int = 0
    @property
    def size(self): return 1
def plus(a, b=1): return a + b
def doubling(function):
    def wrapper(a): return 2 * function(a)
    return wrapper
@doubling
def wrapped(a): return a
def twice_defined(a): return 1
first = twice_defined
def twice_defined(a): return 2
def under_test(values, x):
"""


@pytest.fixture(autouse=True)
def _own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("MMERGE_CACHE_DIR", str(tmp_path / "cache"))


def compiled(body, tmp_path):
    file = tmp_path / "kernels.py"
    file.write_text(PRELUDE + textwrap.indent(body, "    "))
    spec = importlib.util.spec_from_file_location("kernels", file)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return Kernel(module.under_test).sized(math.inf)


REFUSED = {
    "if x: return 1": "some paths only",
    "if x: return\nreturn 1": "some paths only",
    "for v in values:\n  return v": "some paths only",
    "while True:\n  if x: break\n  return 1": "some paths only",
    "if x: y = 1\nreturn y": "y may be read before",
    "for i in range(x): pass\nreturn i": "i may be read before",
    "y = n\nn = 2": "n may be read before",
    "return values[-x]": "only a literal index",
    "y = 0\ny += values[0] / 2": "a fraction stands",
    "y = (1, (2, 3))\ny = ((1, 2), 3)": "keeps its type",
    "y = Span(1, 2)\ny = (1, 2)": "keeps its type",
    "for i in range(x / 2): pass": "a fraction stands",
    "for v in (1, 2): pass": "expected: array",
    "for i in range(x): pass\nelse: pass": "this kind of statement",
    "return min(values)": "this call of min",
    "return math.log(x, 2)": "this call of log",
    "return np.zeros(3)": "this call of zeros",
    "return Span(1)": "this call of Span",
    "return Span(1, 2).size": "the expression",
    "return (1, 2)[x]": "the expression",
    "return TABLE[x]": "expected: array",
    "if values: pass": "expected: number",
    "values += 1": "expected: number",
    "return values": "only return numbers",
    "return x ** 2": "the operator Pow",
    "return x + 18446744073709551616": "64 bits",
    "return plus(x)": "has a default",
    "return wrapped(x)": "not a plain",
    "return under_test(values, x)": "calls itself",
}


@pytest.mark.parametrize(("body", "cause"), REFUSED.items())
def test_what_cannot_be_translated_faithfully_is_refused(body, cause, tmp_path):
    with pytest.raises(UnsupportedError, match=cause) as refusal:
        compiled(body, tmp_path)(np.arange(3), 1)
    assert "under_test" in "".join([str(refusal.value), *getattr(refusal.value, "__notes__", [])])


@pytest.mark.parametrize(
    ("body", "result"),
    [
        ("if x: y = 4\nelse: return 0\nreturn y", 4),
        ("while True:\n  y = x\n  if y: break\nreturn y", 1),
        ("for v in values:\n  if not v: continue\n  else: y = v\n  return y\nreturn 0", 1),
        ("return first(x), twice_defined(x)", (1, 2)),
    ],
)
def test_their_faithful_neighbours_are_not(body, result, tmp_path):
    assert compiled(body, tmp_path)(np.arange(3), 1) == result


@pytest.mark.parametrize(
    ("body", "good", "bad", "error"),
    [
        ("return values[x]", 2, 3, IndexError),
        ("return values[x]", 0, -1, IndexError),
        ("values[1:][x] = 1", 1, 2, IndexError),
        ("return values[:x][-2]", 2, 1, IndexError),
        ("return len(values[x:])", 9, -1, IndexError),
        ("values[0] = x", 255, 256, ValueError),
        ("values[0] -= x", 0, 1, ValueError),
        ("return 1 / x", 1, 0, ZeroDivisionError),
        ("return x * x", 2**31, 2**32, OverflowError),
        ("return 1 << x", 62, 63, OverflowError),
        ("return 1 >> x", 63, 64, ValueError),
        ("return int(x)", 1e18, math.inf, OverflowError),
        ("return int(x)", 0.5, math.nan, ValueError),
        ("return math.log(x)", 1, 0, ValueError),
        ("return math.sqrt(x)", 0, -1, ValueError),
        ("return math.exp(x)", 709, 710, OverflowError),
    ],
)
def test_the_checked_mode_raises_and_names_the_line(body, good, bad, error, tmp_path, monkeypatch):
    monkeypatch.setenv("MMERGE_CHECKED", "1")
    kernel, values = compiled(body, tmp_path), np.arange(3, dtype=np.uint8)
    kernel(values, good)
    with pytest.raises(error, match=f"in under_test: line {PRELUDE.count(chr(10)) + 1}"):
        kernel(values, bad)


@pytest.mark.parametrize(
    ("body", "x", "error"),
    [
        ("return 1 // x", 0, ZeroDivisionError),
        ("return 1 % x", 0, ZeroDivisionError),
        ("return x // -1", -(2**63), OverflowError),
        ("for i in range(0, 3, x): pass", 0, ValueError),
    ],
)
def test_what_would_end_the_process_raises_even_unchecked(body, x, error, tmp_path, monkeypatch):
    monkeypatch.setenv("MMERGE_CHECKED", "0")
    with pytest.raises(error):
        compiled(body, tmp_path)(np.arange(3), x)


@pytest.mark.parametrize("step", ["parse_assembly", "check_jit_execution", "create_mcjit_compiler"])
def test_where_llvm_fails_kernels_are_interpreted_once(step, tmp_path, monkeypatch, caplog):
    def fail(*_):
        raise RuntimeError("out of order\nand more")

    monkeypatch.setattr(Kernel, "can_compile", True)
    monkeypatch.setattr(machine.llvm, step, fail)
    values = np.arange(3)
    for _ in range(2):
        compiled("values[0] += x", tmp_path)(values, 5)
    assert values[0] == 10
    assert caplog.text.count("cannot run here (out of order)") == 1


OBSTACLES = {
    "no llvmlite": "sys.modules['llvmlite'] = None",
    # Linux's PR_SET_MDWE, by which systemd's MemoryDenyWriteExecute forbids new executable memory.
    "no executable memory": """
if sys.platform != "linux" or ctypes.CDLL(None).prctl(65, *map(ctypes.c_ulong, (1, 0, 0, 0))):
    sys.exit(77)""",
}


@pytest.mark.slow
@pytest.mark.parametrize("obstacle", OBSTACLES)
def test_a_process_that_cannot_compile_warns_once_and_gets_the_result(obstacle):
    code = f"""import ctypes, sys
{OBSTACLES[obstacle]}
import mmerge_graph as mm
from mmerge_graph.base import compiling
compiling.SMALL_WORK = 0
history = mm.merge(["a b", "a c", "a b a c"], states=2)
print(len(history.steps), round(mm.evaluate(history.model, ["a b"]).tokens))
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True)
    if run.returncode == 77:
        pytest.skip("needs Linux 6.3 or later")
    assert run.stdout.split() == [b"6", b"2"], run.stderr
    assert len(run.stderr.splitlines()) == 1 and b"cannot run here" in run.stderr
