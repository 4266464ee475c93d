"""What the command adds to `merge`."""

import signal
from pathlib import Path

import pytest
from support import FIGURE_1

import mmerge_graph as mm
from mmerge_graph.base import files
from mmerge_graph.cli import merge_options
from mmerge_graph.cli.main import main


@pytest.mark.parametrize("interrupted", ["model.json", "history.json"])
def test_ctrl_c_while_writing_keeps_the_merges(interrupted, monkeypatch, capsys):
    Path("train.txt").write_text("\n".join(FIGURE_1))
    replace = files._replace

    def impatient(target, data):
        if target.name in (interrupted, "model.interrupted.json"):
            signal.raise_signal(signal.SIGINT)
        replace(target, data)

    monkeypatch.setattr(files, "_replace", impatient)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    status = main(["merge", "train.txt", "-o", "model.json", "--history", "history.json"])
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert status == 130 and "--start model.interrupted.json" in capsys.readouterr().err
    assert mm.load("model.interrupted.json").steps == mm.merge(FIGURE_1).steps


@pytest.mark.parametrize(
    ("words", "flags", "is_suggested"),
    [(6000, [], True), (600, [], False), (6000, ["--exact"], False), (6000, ["--memory=1"], False)],
)
def test_less_memory_is_suggested_where_it_would_help(
    words, flags, is_suggested, monkeypatch, capsys
):
    Path("train.txt").write_text(" ".join(map(str, range(words))))
    monkeypatch.setattr(merge_options, "merge", lambda *_, **__: mm.merge(FIGURE_1))
    assert main(["merge", "train.txt", "--start", "bigram", "--states", "100", *flags]) == 0
    assert ("--memory 0.02 --refine" in capsys.readouterr().err) == is_suggested
