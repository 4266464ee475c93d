"""The histories that lead to each state of a shared token."""

from pathlib import Path

import mmerge_graph as mm
from mmerge_graph.cli.main import main
from mmerge_graph.model.graph import build_model
from mmerge_graph.statistics.labels import state_histories


def test_two_loops_are_told_apart_by_the_token_before_them():
    outputs = {1: {"a": 2}, 2: {"x": 10}, 3: {"c": 2}, 4: {"x": 10}}
    edges = [(mm.START, 1, 2), (1, 2, 2), (2, 2, 8), (2, mm.END, 2)]
    edges += [(mm.START, 3, 2), (3, 4, 2), (4, 4, 8), (4, mm.END, 2)]
    found = state_histories(build_model(outputs, edges))
    assert found == {2: (("a", ..., "x"),), 4: (("c", ..., "x"),)}


def test_a_history_is_as_long_as_it_must_be():
    found = state_histories(mm.trivial_model(["a x x x"]))
    assert found == {2: (("a", "x"),), 3: (("a", "x", "x"),), 4: (("x", "x", "x"),)}


def test_a_state_that_takes_the_rest_has_no_history(capsys):
    model = mm.ngram_model([f"{token} x" for token in "abcdefgh"], 3)
    for state in range(6, 17, 2):
        model = mm.contract(model, 4, state)
    assert state_histories(model) == {2: (("a", "x"),), 4: ()}
    mm.save(model, Path("model.json"))
    assert main(["show", "model.json"]) == 0
    shown = capsys.readouterr().out
    assert "after a\n" in shown and "otherwise\n" in shown


def test_tokens_with_one_state_each_need_none():
    assert state_histories(mm.ngram_model(["a x b", "c x d"], 2)) == {}
