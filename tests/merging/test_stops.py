"""Where a run stops, how it goes on, and what it refuses."""

import math

import pytest
from support import FIGURE_1, same_counts

import mmerge_graph as mm
from mmerge_graph.corpus.synthetic import appointment_dialogues
from mmerge_graph.merging.search import Search
from mmerge_graph.model.graph import build_model

TRAIN, DEV = appointment_dialogues(12, seed=0), appointment_dialogues(12, seed=1)


def test_the_threshold_is_the_highest_log_perplexity_allowed():
    stage_d = math.log10(64) / 8
    history = mm.merge(FIGURE_1, threshold=stage_d)
    assert (len(history.model.states), history.stopped) == (3, "threshold")
    assert len(mm.merge(FIGURE_1, threshold=stage_d - 1e-6).model.states) == 4


@pytest.mark.parametrize(
    ("settings", "states", "stopped"),
    [
        ({}, 1, "exhausted"),
        ({"states": 8}, 8, "states"),
        ({"constraints": "unigram"}, 3, "exhausted"),
        ({"constraints": "unigram:2"}, 6, "constraints"),
        ({"constraints": "unigram", "states": 2}, 3, "exhausted"),
        ({"constraints": "unigram:100,none", "states": 2}, 2, "states"),
    ],
)
def test_the_result_says_why_it_stopped(settings, states, stopped):
    history = mm.merge(FIGURE_1, **settings)
    assert (len(history.model.states), history.stopped) == (states, stopped)


@pytest.mark.slow
@pytest.mark.parametrize("smoothing", ["kneser-ney", "additive"])
def test_dev_chooses_a_stage_as_good_as_any(smoothing):
    history = mm.merge(TRAIN, start="bigram", dev=DEV, smoothing=smoothing)
    scores = [mm.evaluate(stage, DEV, smoothing=smoothing).perplexity_known for stage in history]
    chosen = mm.evaluate(history.model, DEV, smoothing=smoothing).perplexity_known
    assert chosen == pytest.approx(min(scores), rel=0.005)
    assert history.stopped == "dev"
    assert same_counts(history.best(DEV, smoothing=smoothing), history.model)


def test_an_interrupted_run_goes_on_to_the_same_result(monkeypatch):
    cascade = "bigram,unigram:250,none"
    record = Search._record

    def interrupt(search, *arguments):
        if len(search.tree.steps) > 200:
            raise KeyboardInterrupt
        return record(search, *arguments)

    with monkeypatch.context() as patch, pytest.raises(mm.Interrupted) as stop:
        patch.setattr(Search, "_record", interrupt)
        mm.merge(TRAIN, constraints=cascade)
    assert stop.value.history.stopped == "interrupted"
    mm.save(stop.value.history, "so-far.json")
    resumed = mm.merge(TRAIN, start=mm.load("so-far.json"), constraints=cascade)
    assert resumed.steps == mm.merge(TRAIN, constraints=cascade).steps


def test_a_model_of_another_corpus_is_counted_again():
    model = mm.merge(FIGURE_1, states=2).model
    start = mm.merge(["a c a c a b"], start=model).at(states=2)
    assert start.nodes[2]["counts"] == {"c": 2, "b": 1}
    with pytest.raises(mm.MergeError, match=r"Sequence 2 .* outside"):
        mm.merge(["a b", "b a"], start=model)


def test_a_model_whose_counts_do_not_add_up_is_refused():
    model = mm.ngram_model(FIGURE_1, 2)
    model.edges[1, 2]["count"] = 10**6
    with pytest.raises(mm.MergeError, match=r"entered.*as_model"):
        mm.merge(None, start=model)


@pytest.mark.parametrize("corpus", [[[]], [[], []], [["a"]], [[], [], [], ["a", "a"]]])
def test_the_smallest_corpora(corpus):
    model = mm.merge(corpus, dev=corpus, refine=True).model
    assert all(math.isfinite(mm.log_probability(model, tokens)) for tokens in corpus)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"constraints": "unigarm"}, "Did you mean 'unigram'"),
        ({"constraints": "unigram:lots"}, "total of merges"),
        ({"constraints": "bigram:9,unigram:3"}, "must rise"),
        ({"constraints": "ambiguity"}, "lexicon"),
        ({"constraints": lambda state: 0}, r"\(model, state\)"),
        ({"constraints": []}, "at least one"),
        ({"start": "bigramm"}, "Did you mean 'bigram'"),
        ({"states": 0}, "1 or more"),
        ({"states": 2.5}, "whole number"),
        ({"states": 9}, "only 8 states"),
        ({"threshold": -1}, "0 or more"),
        ({"criterion": "bayes"}, "bayesian"),
        ({"smoothing": "laplace"}, "additive"),
        ({"dev": ["x y"]}, "shares no token"),
        ({"memory": 0}, "above 0"),
    ],
)
def test_bad_settings_name_their_cause(settings, cause):
    with pytest.raises(mm.MergeError, match=cause):
        mm.merge(FIGURE_1, **settings)


def test_going_on_says_where_it_breaks_with_the_history(caplog):
    bayesian = mm.merge(FIGURE_1, criterion="bayesian", prior_weight=3, states=5)
    mm.merge(None, start=bayesian, criterion="bayesian", prior_weight=3)
    assert not caplog.text
    mm.merge(None, start=bayesian)
    assert "bayesian criterion, with a prior weight of 3" in caplog.text
    mm.merge(None, start=mm.merge(FIGURE_1, dev=["a b a b"]))
    assert "from its last stage, of 1 state" in caplog.text


def test_a_state_that_no_example_visits_merges_first_and_for_nothing():
    edges = [(mm.START, 2, 2), (2, 3, 2), (3, mm.END, 2), (mm.START, 1, 0), (1, mm.END, 0)]
    model = build_model({1: {"b": 0}, 2: {"a": 2}, 3: {"b": 2}}, edges)
    steps = mm.merge(None, start=model).steps
    assert [(step.kept, step.removed) for step in steps] == [(1, 3), (1, 2)] and not steps[0].loss
    kept_apart = mm.merge(None, start=model, negatives=[["a"], ["b", "b"]], states=2, refine=True)
    assert mm.viterbi(kept_apart.model, "b").states == [1]
