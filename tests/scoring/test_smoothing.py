"""Smoothing, evaluation, and what is built on them."""

import math
from collections import Counter
from itertools import pairwise, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FIGURE_1, merged_models

import mmerge_graph as mm
from mmerge_graph.scoring.tagging import Tagger


def additive_path(model, states, tokens):
    """One path's probability under add-one smoothing, which has a state for unknown tokens."""
    probability = 1
    for source, target in pairwise([mm.START, *states, mm.END]):
        count = model.get_edge_data(source, target, {"count": 0})["count"]
        probability *= (count + 1) / (model.out_degree(source, "count") + len(model.states) + 2)
    for state, token in zip(states, tokens, strict=True):
        counts = model.nodes[state]["counts"]
        unknown = 0.01 * max(list(counts.values()).count(1) - 1, 0) / sum(counts.values())
        probability *= model.nodes[state]["outputs"].get(token, 0) * (1 - unknown)
    return probability


@pytest.mark.slow
@settings(max_examples=50)
@given(model=merged_models(), data=st.data())
def test_additive_smoothing_equals_a_sum_over_paths(engine, model, data):
    predictor = mm.smooth(model, "additive")
    tokens = data.draw(st.permutations(predictor.vocabulary * 2))[:4]
    paths = product(model.states, repeat=len(tokens))
    expected = sum(additive_path(model, states, tokens) for states in paths)
    assert mm.log_probability(predictor, tokens) == pytest.approx(math.log(expected))


def test_a_state_with_many_edges_is_scored_like_any_other(engine):
    model = mm.ngram_model([["hub", f"w{number}", "hub"] for number in range(30)], 2)
    tokens = ["hub", "w7", "hub", "hub", "w29"]
    states = [mm.tag(model, [token])[0][1] for token in tokens]
    expected = math.log(additive_path(model, states, tokens))
    assert mm.log_probability(mm.smooth(model, "additive"), tokens) == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "kenlm", "unknown"),
    [("appointments", 27.951, 490), ("flights", 19.011, 110), ("web", 183.739, 1892)],
)
def test_the_smoothed_bigram_graph_equals_kenlm(shared, name, kenlm, unknown):
    folder = shared / "corpora" / name
    scores = mm.evaluate(mm.ngram_model(folder / "train.txt", 2), folder / "test.txt")
    assert scores.perplexity_known == pytest.approx(kenlm, rel=1e-3)
    assert scores.unknown == unknown


def test_the_measures_count_what_they_say():
    scores = mm.evaluate(mm.trivial_model(FIGURE_1), FIGURE_1, smoothing=None)
    assert scores.log_perplexity == pytest.approx(math.log10(27) / 8)
    assert scores.perplexity == scores.perplexity_known == pytest.approx(27 ** (1 / 11))
    assert mm.evaluate(mm.trivial_model(FIGURE_1), ["b a"], smoothing=None).perplexity == math.inf


def test_a_corpus_of_unknown_tokens_gets_a_warning(caplog):
    assert mm.evaluate(mm.trivial_model(FIGURE_1), ["x y"]).unknown == 2
    assert "knows none" in caplog.text


def test_predict_outside_the_language_points_to_smooth():
    with pytest.raises(mm.MergeError, match="smooth"):
        mm.predict(mm.trivial_model(FIGURE_1), "b")


@pytest.mark.parametrize("prepare", [lambda model: model, mm.smooth])
def test_samples_follow_the_probabilities(prepare):
    model = prepare(mm.merge(FIGURE_1 * 20, states=2).model)
    drawn = Counter(map(tuple, mm.sample(model, 2000, seed=3)))
    for tokens, count in drawn.most_common(3):
        steps = [mm.predict(model, tokens[:length]) for length in range(len(tokens) + 1)]
        pairs = zip(steps, [*tokens, mm.END], strict=True)
        expected = math.prod(step[token] / (1 - step[mm.UNKNOWN]) for step, token in pairs)
        assert count / 2000 == pytest.approx(expected, abs=0.03)
    assert mm.sample(model, 5, seed=1) == mm.sample(model, 5, seed=1) != mm.sample(model, 5, seed=2)


def test_the_length_limit_redraws_and_cuts_only_if_it_must(caplog):
    model = mm.ngram_model(["ababab"], 2)
    assert mm.sample(model, 20, seed=0, max_length=3) == [["a", "b"]] * 20
    assert "cut" not in caplog.text
    assert mm.sample(model, seed=0, max_length=1) == [["a"]]
    assert "cut" in caplog.text


@pytest.mark.slow
@given(model=merged_models(), data=st.data())
def test_the_smoothed_path_is_the_best_one(model, data):
    smoothed = mm.smooth(model)
    tokens = data.draw(st.permutations(smoothed.vocabulary * 2))[:4]
    edges, backoff, fallback, emitters = smoothed.tables
    row = {state: place for place, state in enumerate(model.states, 1)}

    def entry(rows, number, column):
        span = slice(*rows.offsets[number : number + 2])
        return dict(zip(rows.columns[span], rows.values[span], strict=True)).get(column, 0)

    def probability(states):
        rows = [row[state] for state in states]
        moves = [entry(edges, a, b) + backoff[a] * fallback[b] for a, b in pairwise([0, *rows, 0])]
        pairs = zip(tokens, rows, strict=True)
        return math.prod(moves) * math.prod(entry(emitters, smoothed.index[t], r) for t, r in pairs)

    best = max(map(probability, product(model.states, repeat=len(tokens))))
    assert probability(Tagger(model).smoothed.best_path(tokens).states) == pytest.approx(best)


def test_surprises_put_failures_first_and_agree_with_log_probability():
    model = mm.ngram_model(["a b"] * 5 + ["a c"], 2)
    found = mm.surprises(model, ["a b", "a c", "a b b"])
    assert [(one.index, one.fails_at, one.weakest_at) for one in found[:2]] == [
        (2, 2, 2),
        (1, None, 1),
    ]
    for one in found:
        assert one.log_probability == pytest.approx(
            mm.log_probability(mm.smooth(model), one.tokens)
        )


def test_smoothing_has_an_older_name():
    history = mm.merge(["a b", "a c"], states=2)
    scores = mm.evaluate(history.model, ["b a"], smoothing="additive")
    for name in ("smoothing", "method"):
        assert mm.evaluate(mm.smooth(history, **{name: "additive"}), ["b a"]) == scores
    with pytest.raises(mm.MergeError, match="give only smoothing"):
        mm.smooth(history, "additive", smoothing="kneser-ney")
