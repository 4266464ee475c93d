"""Whatever `sample` prints, `score` reads back to the same tokens."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mmerge_graph as mm
from mmerge_graph.base.text import printable
from mmerge_graph.cli.main import main
from mmerge_graph.corpus.read import read_held_out, read_sequence
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.corpus.writing import lines_of

tokens = st.text('a1 ,"/[]\t\n\x1b\ufeff\u00a0\u0301東', max_size=3) | st.sampled_from(
    ["a/NN", "<rare>"]
)
readings = st.sampled_from(
    [
        Reading(),
        Reading(keep_empty=True),
        Reading("characters"),
        Reading(split_punctuation=True),
        Reading(format="tagged"),
        Reading(format="wide", separator=","),
        Reading(format="log", separator="\t"),
        Reading(format="column", column="a"),
    ]
)


@pytest.mark.slow
@settings(max_examples=200)
@given(st.lists(st.lists(tokens, max_size=3), min_size=1, max_size=4), readings)
def test_lines_are_read_back_as_they_were_meant(sequences, reading):
    vocabulary = {token for tokens in sequences for token in tokens}
    lines = lines_of(sequences, reading, vocabulary)
    assert all(printable(cell) == cell for line in lines for cell in line.split("\t"))
    file = io.BytesIO("".join(line + "\n" for line in lines).encode())
    assert read_held_out(file, reading, vocabulary).sequences == sequences


def test_a_listed_line_is_one_sequence_too():
    assert read_sequence('["a b", "c"]', Reading(), {"a b", "c"}) == ["a b", "c"]


@pytest.mark.parametrize(
    ("corpus", "prefix", "line"),
    [
        (["a b", "c"], "a", "a b"),
        ([["a b", "c"], ["c"]], '["a b"]', '["a b", "c"]'),
    ],
)
def test_samples_begin_with_the_prefix_and_are_accepted(capsys, corpus, prefix, line):
    mm.save(mm.trivial_model(corpus), "model.json")
    assert main(["sample", "model.json", "--count", "3", "--prefix", prefix]) == 0
    printed = capsys.readouterr().out
    assert printed.splitlines() == [line] * 3
    Path("samples.txt").write_text(printed)
    assert main(["score", "model.json", "samples.txt", "--smoothing", "none", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["unknown"] == 0


@pytest.mark.slow
def test_redirected_output_is_utf8_whatever_the_code_page():
    mm.save(mm.trivial_model(["東 é"]), "model.json")
    command = [sys.executable, "-m", "mmerge_graph", "sample", "model.json", "--count", "1"]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert printed.decode().splitlines() == ["東 é"]
