"""What the command adds to `merge`."""

import signal
from pathlib import Path

import pytest
from support import FIGURE_1

import mmerge_graph as mm
from mmerge_graph.base import files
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
