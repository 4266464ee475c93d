"""Saved files keep opening. Those in format-2 are never written again; their text is synthetic."""

import json
from pathlib import Path

import pytest

import mmerge_graph as mm

FOLDER = Path(__file__).parent / "format-2"
# What each file gave when it was saved.
SCORES = json.loads((FOLDER / "scores.json").read_text("utf-8"))


@pytest.mark.slow
@pytest.mark.parametrize("name", SCORES)
def test_a_file_gives_the_scores_that_it_gave(name):
    thing = mm.load(FOLDER / f"{name}.json")
    model = thing.model if isinstance(thing, mm.History) else thing
    scores = {line: mm.log_probability(model, line) for line in SCORES[name]}
    assert scores == pytest.approx(SCORES[name], rel=1e-9)


@pytest.mark.slow
def test_classes_unseen_edges_names_and_labels_are_whole():
    model, retraced = (mm.load(FOLDER / f"{name}.json") for name in ("model", "retraced-history"))
    for graph in model, retraced.model:
        assert graph.nodes[1]["name"] == "First"
        assert max(len(counts) for _, counts in graph.nodes(data="counts")) == 20_902
        assert 0 in [count for *_, count in graph.edges(data="count")]
    assert model.nodes["Dash"]["counts"] == {"-": 16}


def test_a_history_keeps_its_result_and_its_negatives():
    history = mm.load(FOLDER / "history.json")
    assert history.model.graph["about"]["reestimated"]
    further = mm.merge(None, start=history)
    assert further.stopped == "negatives"
    assert mm.viterbi(further.model, "me me").fails_at is not None


@pytest.mark.slow
@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("name", ["model", "history"])
def test_a_file_migrates_to_the_same_thing_in_format_3(name, version):
    old = FOLDER.with_name(f"format-{version}") / f"{name}.json"
    mm.save(mm.load(old), "new.json")
    before, after = (json.loads(Path(file).read_text("utf-8")) for file in (old, "new.json"))
    assert (before.pop("version"), after["version"]) == (version, 4)
    assert is_within(before, after)


def is_within(old, new):
    """Whether a value has only gained fields."""
    if isinstance(old, dict):
        return all(is_within(value, new[field]) for field, value in old.items())
    return old == new
