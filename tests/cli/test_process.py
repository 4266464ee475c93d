"""What only a whole process shows: hash seeds, signals, pipes, imports and caches."""

import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import FIGURE_1

import mmerge_graph as mm
from mmerge_graph.cli.main import _is_closed_pipe
from mmerge_graph.corpus.synthetic import appointment_dialogues

pytestmark = pytest.mark.slow

MMERGE = [sys.executable, "-m", "mmerge_graph"]


def python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


def test_the_same_bytes_under_any_hash_seed():
    code = """
import mmerge_graph as mm
corpus = ["the cat sat", "a dog sat", "the dog ran off", "a cat ran"]
history = mm.merge(corpus, constraints="bigram,unigram,none", dev=corpus, states=4, refine=True)
mm.save(history, "history.json")
print(open("history.json").read(), mm.to_regex(history.at(5)), mm.sample(history.model, 5, seed=1))
"""
    assert len({python(code, PYTHONHASHSEED=seed).stdout for seed in "123"}) == 1


def test_a_toy_corpus_needs_no_compiler_and_help_no_library():
    heavy = {"numba", "llvmlite", "matplotlib", "scipy", "networkx"}
    loaded = f"import sys; print({heavy} & set(sys.modules))"
    toy = f"import mmerge_graph as mm; mm.merge({FIGURE_1}, dev={FIGURE_1}, refine=True); "
    assert python(toy + loaded).stdout == "{'networkx'}\n"
    helping = "from mmerge_graph.cli.main import main; main([]); "
    assert python(helping + loaded).stdout.endswith("set()\n")


def test_a_closed_pipe_is_quiet():
    mm.save(mm.trivial_model(FIGURE_1), "model.json")
    command = [*MMERGE, "sample", "model.json", "--count", "50000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_keeps_the_merges_and_says_how_to_go_on():
    Path("train.txt").write_text("\n".join(appointment_dialogues(20, seed=0)))
    code = f"""
import os, signal
from mmerge_graph.cli.main import main
from mmerge_graph.merging.search import Search
signal.signal(signal.SIGINT, signal.default_int_handler)
Search._contract = lambda *_: os.kill(os.getpid(), {signal.SIGINT})
print(main(["merge", "train.txt", "-o", "model.json"]))
"""
    done = python(code)
    assert done.stdout == "130\n"
    assert "--start model.interrupted.json" in done.stderr and "Traceback" not in done.stderr
    steps = mm.load("model.interrupted.json").steps
    assert steps and steps == mm.merge("train.txt").steps[: len(steps)]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("module", ["argparse", "numpy", "charset_normalizer"])
def test_ctrl_c_during_an_import_prints_no_traceback(module):
    Path("train.txt").write_bytes(b"caf\xe9\n")
    code = f"""
import os, signal, sys

class Interrupter:
    def find_spec(self, name, *_):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise ImportError("as compiled modules do") from None

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupter())
sys.argv = ["mmerge", "ngram", "train.txt"]
import mmerge_graph.__main__ as program
program.run_and_exit()
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "mmerge: Interrupted.\n")


@pytest.mark.parametrize(
    ("platform", "file", "is_closed"),
    [("win32", None, True), ("win32", "a?.json", False), ("linux", None, False)],
)
def test_windows_calls_a_closed_pipe_an_invalid_argument(monkeypatch, platform, file, is_closed):
    error = OSError(errno.EINVAL, "Invalid argument", file)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        assert _is_closed_pipe(error) == is_closed
