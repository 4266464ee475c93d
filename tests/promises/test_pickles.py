"""What the first release pickled keeps working. It made these from the files in format-1."""

import json
import pickle
from pathlib import Path

import pytest

import mmerge_graph as mm

HERE = Path(__file__).parent
SCORES = json.loads((HERE / "format-1" / "scores.json").read_text("utf-8"))


def unpickled(kind):
    return pickle.loads((HERE / "pickles-1" / f"{kind}.pickle").read_bytes())


@pytest.mark.parametrize("kind", SCORES)
def test_a_pickle_scores_samples_and_saves_as_its_file_does(kind):
    thing, loaded = unpickled(kind), mm.load(HERE / "format-1" / f"{kind}.json")
    model, twin = (one.model if kind == "history" else one for one in (thing, loaded))
    scores = {line: mm.log_probability(model, line) for line in SCORES[kind]}
    assert scores == pytest.approx(SCORES[kind], rel=1e-9)
    assert mm.sample(model, 3, seed=0) == mm.sample(twin, 3, seed=0)
    mm.save(thing, "pickled.json")
    mm.save(loaded, "loaded.json")
    assert Path("pickled.json").read_bytes() == Path("loaded.json").read_bytes()


def test_a_pickled_model_and_history_can_be_merged_and_drawn():
    assert mm.merge(None, start=unpickled("model")).model.states == [1]
    history = mm.merge(None, start=unpickled("history"), states=1, dev=unpickled("history").dev)
    assert len(history.steps) == len(unpickled("history").steps) + 2
    assert mm.to_pydot(unpickled("model")).get_nodes()
