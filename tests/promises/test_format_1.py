"""Saved files keep opening. Those in format-1 are never written again; their text is synthetic."""

import json
import math
from pathlib import Path

import pytest

import mmerge_graph as mm

FOLDER = Path(__file__).parent / "format-1"
# What each file gave when it was saved.
SCORES = json.loads((FOLDER / "scores.json").read_text("utf-8"))


@pytest.mark.parametrize("kind", SCORES)
def test_a_file_gives_the_scores_that_it_gave(kind):
    assert json.loads((FOLDER / f"{kind}.json").read_text("utf-8"))["kind"] == kind
    thing = mm.load(FOLDER / f"{kind}.json")
    model = thing.model if isinstance(thing, mm.History) else thing
    assert {line: mm.log_probability(model, line) for line in SCORES[kind]} == pytest.approx(
        SCORES[kind], rel=1e-9
    )


def test_the_model_is_the_last_stage_of_figure_1():
    model = mm.load(FOLDER / "model.json")
    total = sum(mm.log_probability(model, line) for line in ("ab", "ac", "abac"))
    assert math.exp(total) == pytest.approx(27 / 4096)
    assert [model.nodes[state]["members"] for state in model.states] == [(1, 3, 5, 7), (2, 4, 6, 8)]


@pytest.mark.slow
def test_the_history_is_whole_and_can_go_on():
    history = mm.load(FOLDER / "history.json")
    assert (history.stopped, history.model.graph["about"]["refined"]) == ("dev", True)
    assert {step.constraint for step in history.steps} == {"unigram", "none"}
    for states, scores in history.dev_scores.items():
        again = mm.evaluate(history.at(states), history.dev)
        assert again.perplexity == pytest.approx(scores.perplexity)
    assert len(mm.merge(None, start=history, states=1).steps) == len(history.steps) + 2
    mm.report(history, "report.html")
