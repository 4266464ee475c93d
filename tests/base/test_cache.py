"""Compiling as a guest: in the user's process, and on a disk that may fail."""

import errno
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mmerge_graph as mm
from mmerge_graph.base.compiling import Kernel
from mmerge_graph.base.native import cache, machine

SCALES = (1,)
SCORING = """
import mmerge_graph as mm
print(mm.__file__, mm.evaluate(mm.ngram_model(["a b"], 2), ["a b"] * 20_000).tokens)
"""


def doubled(number):
    return 2 * number


def tripled(number):
    return 3 * number


def first_call(number=21):
    return Kernel(doubled).sized(math.inf)(number)


def started(code, **environment):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-c", code], env=os.environ | environment, **pipes)


@pytest.fixture
def folder(monkeypatch):
    monkeypatch.setenv("MMERGE_CACHE_DIR", str(Path("cache").resolve()))
    cache._remark_once.cache_clear()
    return Path("cache")


def test_code_is_kept_for_each_choice_of_types(folder, monkeypatch):
    assert (first_call(), first_call(0.25)) == (42, 0.5)
    monkeypatch.delattr(machine, "_object_code")
    assert (first_call(), first_call(0.25)) == (42, 0.5) and Kernel.can_compile


def scaled(number):
    return doubled(number) * SCALES[0] + math.sqrt(number)


def test_kept_code_is_found_without_translating_and_is_never_stale(folder, monkeypatch):
    def call():
        return Kernel(scaled).sized(math.inf)(4)

    assert call() == 10
    with monkeypatch.context() as patch:
        patch.delattr(machine, "translate")
        assert call() == 10 and Kernel.can_compile
    monkeypatch.setitem(globals(), "SCALES", (5,))
    assert call() == 42
    monkeypatch.setitem(globals(), "doubled", tripled)
    assert call() == 62


def test_the_folder_may_be_chosen_under_numba_s_name(monkeypatch):
    monkeypatch.delenv("MMERGE_CACHE_DIR", raising=False)
    monkeypatch.setenv("NUMBA_CACHE_DIR", "older")
    assert first_call() == 42 and list(Path("older").iterdir())


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda kept: kept[:-9], lambda kept: kept[:99] + b"x" + kept[100:]]
)
def test_a_damaged_file_is_made_again(folder, damage, caplog):
    first_call()
    (file,) = folder.iterdir()
    whole = file.read_bytes()
    file.write_bytes(damage(whole))
    assert first_call() == 42 and file.read_bytes() == whole
    assert not caplog.text


def test_a_full_disk_costs_a_remark_and_leaves_nothing(folder, monkeypatch, caplog):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert first_call() == first_call() == 42
    assert caplog.text.count("could not be kept") == 1 and not list(folder.iterdir())


@pytest.mark.slow
def test_an_install_with_nowhere_to_cache_still_runs():
    # Files in the folders' places block even the administrator, whom permissions do not.
    package = shutil.copytree(
        Path(mm.__file__).parent, "mmerge_graph", ignore=shutil.ignore_patterns("__pycache__")
    )
    for blocked in (Path(package, "base/native/__pycache__"), Path("home")):
        blocked.touch()
    nowhere = {"XDG_CACHE_HOME": "home", "MMERGE_CACHE_DIR": "", "NUMBA_CACHE_DIR": ""}
    output, remarks = started(SCORING, **nowhere).communicate()
    assert output.split() == [str(Path("mmerge_graph/__init__.py").resolve()), "40000"]
    assert "MMERGE_CACHE_DIR" in remarks


@pytest.mark.slow
def test_two_first_runs_at_once_leave_one_file(folder):
    for run in [started(SCORING) for _ in range(2)]:
        output, remarks = run.communicate()
        assert output.endswith(" 40000\n") and not remarks
    assert len(list(folder.iterdir())) == 1


@pytest.mark.slow
def test_the_user_s_own_numba_code_still_compiles(folder):
    pytest.importorskip("numba")
    code = f"""{SCORING}
import sys, threading
print("numba" in sys.modules, threading.active_count())
from numba.experimental import jitclass
@jitclass
class Box:
    content: int
    def __init__(self):
        self.content = 3
print(Box().content, mm.evaluate(mm.ngram_model(["a b"], 2), ["a b"] * 20_000).tokens)
"""
    output, remarks = started(code).communicate()
    assert output.splitlines()[1:] == ["False 1", "3 40000"], remarks
