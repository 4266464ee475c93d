"""Pictures and exports of long stays and of censored sequences."""

import math
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hmmlearn.hmm import CategoricalHMM
from spells import corpus_of, followed

import mmerge_graph as mm
from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs.detail import Detail
from mmerge_graph.drawing.graphs.labels import cells_of
from mmerge_graph.drawing.graphs.models import picture
from mmerge_graph.statistics.labels import state_labels

STUDY = followed(300, 60, stays=dict.fromkeys(["FE", "HE", "job", "none", "school", "work"], 0.96))


def texts(panel):
    labels = [*(node.label for node in panel.nodes), *(link.label for link in panel.links)]
    return [cell.text for label in [*labels, *panel.caption] for cell in cells_of(label)]


@pytest.mark.slow
def test_a_chain_of_six_states_shows_every_edge_and_intervals_that_differ():
    ended = STUDY.sequences
    model = mm.with_intervals(mm.ngram_model(ended, 2), ended)
    panel = picture(model, Detail())
    assert len(panel.links) == model.number_of_edges() == 48
    intervals = [text.split("–") for text in texts(panel) if "–" in text]
    assert len(intervals) == 48
    assert all(float(low) < float(high) for low, high in intervals)


def test_a_censored_chain_has_no_end_and_shows_its_stays():
    model = mm.ngram_model(STUDY, 2)
    shown = texts(picture(model, Detail(), sequence=["FE"] * 7 + ["HE"] * 2))
    assert "End" not in shown
    assert {f"mean stay {model.mean_stay(state):.1f}" for state in model.states} <= set(shown)
    assert any("“FE ×7 HE HE”" in text for text in shown)
    assert any(text.startswith("Censored: every sequence") for text in shown)


def test_runs_of_characters_and_short_stays_are_left_alone():
    shown = texts(picture(mm.ngram_model(["1000", "10"], 2), Detail(), sequence="1000"))
    assert any("“1000”" in text for text in shown)
    assert not any("stay" in text or "Censored" in text for text in shown)


@pytest.mark.parametrize("hazard", [0, 0.05])
@pytest.mark.parametrize("limits", [{}, {"max_states": 1}, {"max_edges": 7}, {"around": "b"}])
def test_a_part_of_a_censored_model_has_only_its_own_edges(hazard, limits):
    model = mm.ngram_model(followed(30, 12, hazard), 6)
    panel = picture(
        model, Detail(limits.get("max_states"), limits.get("max_edges")), limits.get("around")
    )
    names = {node.name for node in panel.nodes}
    assert ("end" in names) == bool(hazard)
    assert panel.links
    for link in panel.links:
        assert {link.tail, link.head} <= names
        if link.head == "end" and not link.look.dashed:
            assert model.has_edge(int(link.tail[1:]), mm.END)


def test_a_state_is_named_for_the_token_that_it_nearly_always_emits():
    def name(*counts):
        tokens = [
            token for token, n in zip(["work", "FE", "HE"], counts, strict=True) for _ in range(n)
        ]
        return state_labels(mm.ngram_model([tokens], 1))[1]

    assert [name(999, 1, 0), name(600, 399, 1), name(90, 6, 4)] == ["work", "work/FE", "work/FE/HE"]


def test_an_emoji_keeps_its_joiners():
    assert style.visible("after 👩‍❤️‍👨 a\u200db") == "after 👩‍❤️‍👨 a\\u200db"


def test_exports_keep_the_censoring():
    model = mm.ngram_model(corpus_of(["aab", "abac"], [True, True]), 2)
    mm.export(model, "model.graphml")
    again = mm.as_model(nx.read_graphml("model.graphml"))
    assert dict(again.nodes(data="censored")) == dict(model.nodes(data="censored"))
    assert mm.predict(again, "a b") == mm.predict(model, "a b")

    arrays = mm.hmm_arrays(model)
    peer = CategoricalHMM(len(arrays["startprob"]), n_features=4)
    peer.startprob_, peer.transmat_ = arrays["startprob"], arrays["transmat"]
    peer.emissionprob_ = arrays["emissionprob"]
    assert peer.score(np.array([[0], [1], [0], [2]])) == pytest.approx(math.log(2 / 4 * 1 / 4))

    mm.export(model, "model.fst.txt", format="openfst")
    finals = re.findall(r"^(\d+)\t0$", Path("model.fst.txt").read_text(), re.MULTILINE)
    assert finals == ["0", "1", "2", "3"]
