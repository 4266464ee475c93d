"""What only a whole process shows: hash seeds, signals, pipes, imports and caches."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import FIGURE_1

import mmerge_graph as mm
from mmerge_graph.corpus.synthetic import appointment_dialogues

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
    loaded = "import sys; print({'numba', 'matplotlib', 'scipy', 'networkx'} & set(sys.modules))"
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


SCORING = """
import mmerge_graph as mm
print(mm.__file__, mm.evaluate(mm.ngram_model(["a b"], 2), ["a b"] * 20_000).tokens)
"""


def test_an_install_with_nowhere_to_cache_still_runs():
    # Files in the folders' places block even the administrator, whom permissions do not.
    package = shutil.copytree(
        Path(mm.__file__).parent, "mmerge_graph", ignore=shutil.ignore_patterns("__pycache__")
    )
    for blocked in (Path(package, "scoring/__pycache__"), Path("home")):
        blocked.touch()
    home = str(Path("home").resolve())
    done = python(SCORING, HOME=home, XDG_CACHE_HOME=home, NUMBA_CACHE_DIR="")
    assert done.stdout.split() == [str(Path("mmerge_graph/__init__.py").resolve()), "40000"]
    assert "NUMBA_CACHE_DIR" in done.stderr


def test_two_first_runs_at_once_say_why_they_wait_and_leave_a_cache():
    cache = {"NUMBA_CACHE_DIR": str(Path("cache").resolve())}
    command = [sys.executable, "-c", SCORING]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    runs = [subprocess.Popen(command, env=os.environ | cache, **pipes) for _ in range(2)]
    outputs, remarks = zip(*(run.communicate() for run in runs), strict=True)
    assert all(output.endswith(" 40000\n") for output in outputs)
    assert "Compiling" in "".join(remarks)
    assert python(SCORING, **cache).stderr == ""
