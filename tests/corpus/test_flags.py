"""The reading flags, through the command."""

import inspect
import json
from pathlib import Path

import mmerge_graph as mm
from mmerge_graph.cli.main import build_parser, main


def test_every_keyword_is_a_flag():
    flags = vars(build_parser("merge").parse_args(["merge", "corpus.txt"]))
    assert set(inspect.signature(mm.read_corpus).parameters) - set(flags) == {"source"}


def test_scoring_needs_only_the_flags_that_differ_from_training(capsys):
    Path("train.csv").write_text("Fall;Was;Zeit\n1;Café;2\n1;Tee;1\n", "utf-8")
    Path("test.csv").write_text("Nr;Was;Zeit\n1;CAFÉ;2\n1;tee;1\n", "cp1252")
    columns = "--case-column Fall --activity-column Was --time-column Zeit"
    assert main(f"merge train.csv --states 2 --lower {columns} -o model.json".split()) == 0
    capsys.readouterr()
    score = "score model.json test.csv --case-column Nr --smoothing none --json"
    assert main(score.split()) == 1
    assert "--encoding cp1252" in capsys.readouterr().err
    assert main(f"{score} --encoding cp1252".split()) == 0
    assert json.loads(capsys.readouterr().out)["perplexity"] == 1


def test_a_lexicon_file_steers_the_ambiguity_constraint():
    Path("train.txt").write_text("The cat\nA dog\n")
    Path("tags.txt").write_text("the/D\nA/D\nCat/N\ndog/N\n")
    command = "merge train.txt --lower --constraints ambiguity --lexicon tags.txt -o model.json"
    assert main(command.split()) == 0
    outputs = [set(tokens) for _, tokens in mm.load("model.json").nodes(data="outputs") if tokens]
    assert outputs == [{"the", "a"}, {"cat", "dog"}]
