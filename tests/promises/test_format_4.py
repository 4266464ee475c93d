"""Saved files keep opening. Those in format-4 are never written again; their text is synthetic."""

import json
from pathlib import Path

import pytest

import mmerge_graph as mm

FOLDER = Path(__file__).parent / "format-4"
# What each file gave when it was saved.
SCORES = json.loads((FOLDER / "scores.json").read_text("utf-8"))
CENSORED = [True, False, True, False, True, True, False, False]


def loaded(name):
    return mm.load(FOLDER / f"{name}.json")


@pytest.mark.parametrize("name", SCORES)
def test_a_file_gives_the_scores_that_it_gave(name):
    for line, score in SCORES[name].items():
        assert mm.log_probability(loaded(name), line) == pytest.approx(score, rel=1e-9), line


def test_a_model_keeps_its_cut_offs_and_its_reading():
    model = loaded("model")
    assert [model.nodes[state].get("censored") for state in model.states] == [3, 1, None]
    reading = model.graph["reading"]
    assert (reading.censored, reading.individual_column) == ("lost", "person")
    assert mm.parse(loaded("collapsed-model"), "a a b b a").states == [1, 2, 1]


@pytest.mark.parametrize(
    "name", ["endless-model", "smoothed-model", "kneser-ney", "language-model"]
)
def test_a_model_without_ends_samples_as_much_as_it_saw(name):
    assert {len(tokens) for tokens in mm.sample(loaded(name), 10, seed=0)} == {3}


def test_a_history_keeps_the_design_of_its_study():
    corpus = loaded("history").corpus
    assert corpus.censored == CENSORED
    assert corpus.individuals == ["ann", "ann", "bo", "bo", "cy", "cy", "di", "ed"]
    copied = loaded("folded-history").corpus
    assert (copied.censored[::40_000], copied.individuals[::40_000]) == (
        CENSORED,
        corpus.individuals,
    )
