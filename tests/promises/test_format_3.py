"""Saved files keep opening. Those in format-3 are never written again; their text is synthetic."""

import json
from pathlib import Path

import pytest

import mmerge_graph as mm

FOLDER = Path(__file__).parent / "format-3"
# What each file gave when it was saved.
SCORES = json.loads((FOLDER / "scores.json").read_text("utf-8"))


def loaded(name):
    return mm.load(FOLDER / f"{name}.json")


@pytest.mark.parametrize("name", SCORES)
def test_a_file_gives_the_scores_that_it_gave(name):
    model = thing.model if isinstance(thing := loaded(name), mm.History) else thing
    for line, score in SCORES[name].items():
        assert mm.log_probability(model, line) == pytest.approx(score, rel=1e-9), line


def test_a_grammar_keeps_its_names_and_its_steps():
    grammar = loaded("grammar")
    # One category is named like a token.
    assert [rule.right for rule in grammar.rules_of("the")] == [("met",), ("helped",)]
    assert [rule.right for rule in grammar.rules_of("The")] == [("the",), ("a",)]
    first = grammar.steps[0]
    assert (first.move, first.items, first.result.name) == ("merge", ("a", "the"), "The")
    assert (len(grammar.steps), len(grammar.stage(0).rules)) == (8, 25)


def test_a_model_keeps_its_intervals_and_its_reading():
    model = loaded("model")
    edge = model.edges[mm.START, 1]
    assert (edge["low"], edge["high"]) == pytest.approx((0.608049353183, 0.852972097789))
    assert model.graph["level"] == 0.9
    assert [token for token, _ in mm.tag(model, "🇩🇪  b")] == ["🇩🇪", " ", " ", "b"]
    assert mm.to_regex(loaded("spaced-model")) == "a,[bc]"


def test_a_pattern_keeps_the_states_that_no_example_visits():
    model = loaded("pattern")
    assert sum(not any(model.nodes[state]["counts"].values()) for state in model.states) == 4
    assert mm.evaluate(model, ["1999-12-31"]).perplexity < float("inf")


def test_a_history_keeps_its_copies_and_its_fractions():
    history = loaded("folded-history")
    assert (len(history.corpus), len(history.steps)) == (5_000, 9_998)
    assert len(history.model.nodes[1]["members"]) == 5_000
    assert loaded("history").model.graph["about"]["reestimated"]
