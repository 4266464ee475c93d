"""A cut-off end is no event. Each result is checked against a recount or against brute force."""

import math
from collections import Counter
from itertools import combinations, pairwise, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spells import corpus_of, followed
from support import kept_log_likelihood, same_counts

import mmerge_graph as mm
from mmerge_graph.merging import folding
from mmerge_graph.model.graph import has_ends


def steps_of(corpus):
    ends = ([] if cut else [mm.END] for cut in corpus.is_censored)
    lines = ([mm.START, *tokens, *end] for tokens, end in zip(corpus, ends, strict=True))
    return Counter(pair for line in lines for pair in pairwise(line))


@st.composite
def censored_corpora(draw):
    rows = st.tuples(st.text("abc", max_size=4), st.booleans())
    return corpus_of(*zip(("ab", True), *draw(st.lists(rows, max_size=3)), strict=True))


STUDIES = {"all": followed(40, 12), "some": followed(100, 12, hazard=0.05)}
studies = pytest.mark.parametrize("corpus", STUDIES.values(), ids=STUDIES)


@studies
def test_a_chain_has_the_rates_of_the_steps_that_were_seen(corpus):
    model, steps = mm.ngram_model(corpus, 2), steps_of(corpus)
    for token in "abc":
        left = sum(count for (source, _), count in steps.items() if source == token)
        predicted = mm.predict(model, token)
        for outcome in [*"abc", mm.END]:
            assert predicted[outcome] == pytest.approx(steps[token, outcome] / left)
        [state] = mm.viterbi(model, token, censored=True).states
        assert model.mean_stay(state) == pytest.approx(left / (left - steps[token, token]))
    assert has_ends(model) == (not all(corpus.is_censored))
    scores = mm.evaluate(model, corpus, smoothing=None)
    assert scores.log_probability == pytest.approx(kept_log_likelihood(model))
    assert scores.perplexity == pytest.approx(math.exp(-scores.log_probability / steps.total()))
    found = mm.surprises(model, corpus, smoothing=None)
    assert sum(one.log_probability for one in found) == pytest.approx(scores.log_probability)
    assert {one.fails_at for one in found} == {None}


def test_flags_that_are_all_false_change_nothing():
    lines = ["ab", "ac", "abac"]
    flagged = mm.merge(corpus_of(lines, [False] * 3))
    assert flagged.steps == mm.merge(list(map(list, lines))).steps


@pytest.mark.slow
@given(corpus=censored_corpora())
@settings(max_examples=25)
def test_each_merge_is_the_best_by_the_likelihood_of_prefixes(corpus):
    history = mm.merge(corpus, constraints="none")
    for step, (before, after) in zip(history.steps, pairwise(history), strict=True):
        losses = {}
        for pair in combinations(before.states, 2):
            losses[pair] = kept_log_likelihood(before) - kept_log_likelihood(
                mm.contract(before, *pair)
            )
            assert mm.merge_loss(before, *pair) == pytest.approx(losses[pair], abs=1e-9)
        assert step.loss == pytest.approx(min(losses.values()), abs=1e-9)
        assert step.log_likelihood == pytest.approx(kept_log_likelihood(after), abs=1e-9)
        assert same_counts(after, mm.contract(before, step.kept, step.removed))


@given(corpus=censored_corpora(), tokens=st.text("abc", max_size=3))
@settings(max_examples=25)
def test_a_prefix_has_the_sum_of_its_paths(corpus, tokens):
    model, tokens = mm.merge(corpus, states=2).model, list(tokens)
    chances = [
        math.prod(
            model.get_edge_data(*edge, {"weight": 0})["weight"]
            * model.nodes[edge[1]]["outputs"].get(token, 0)
            for edge, token in zip(pairwise([mm.START, *path]), tokens, strict=True)
        )
        for path in product(model.states, repeat=len(tokens))
    ]
    assert math.exp(mm.log_probability(model, tokens, censored=True)) == pytest.approx(sum(chances))
    best = mm.parse(model, tokens, censored=True)
    assert math.exp(best.log_probability) == pytest.approx(max(chances))


@studies
def test_refinement_leaves_no_move_that_gains(corpus, engine):
    history = mm.merge(corpus, start="trigram", states=3, refine=True)
    start, grouping = history.tree.start, history.result_grouping
    for row, home in product(range(1, start.size), set(grouping[1:].tolist())):
        moved = start.grouped(np.where(np.arange(start.size) == row, home, grouping))
        assert moved.log_likelihood <= kept_log_likelihood(history.model) + 1e-9


@studies
def test_a_window_keeps_the_likelihood_true(corpus):
    history = mm.merge(corpus, start="5-gram", states=4, memory=1e-6)
    assert history.approximate
    assert history.steps[-1].log_likelihood == pytest.approx(kept_log_likelihood(history.model))


@pytest.mark.parametrize("criterion", ["likelihood", "bayesian"])
def test_copies_are_joined_with_their_true_losses(criterion, monkeypatch):
    corpus = corpus_of(["ab", "ab", "c", ""] * 4, [True, False, True, True] * 4)
    monkeypatch.setattr(folding, "LEAST_FOLDED", 1)
    history = mm.merge(corpus, criterion=criterion)
    assert history.folded
    for step, (before, after) in zip(history.steps, pairwise(history), strict=True):
        assert step.log_likelihood == pytest.approx(kept_log_likelihood(after))
        pair = {step.kept, step.removed}
        alone = mm.merge(
            None, start=before, criterion=criterion, constraints=lambda _, s, p=pair: s in p or -s
        )
        assert step.loss == pytest.approx(alone.steps[0].loss, abs=1e-9)


@studies
@pytest.mark.parametrize("states", [2, 5])
def test_reestimation_counts_no_cut_off_as_an_end(corpus, states):
    model = mm.merge(corpus, start="trigram", states=states, reestimate=True).model
    cut = sum(count for _, count in model.nodes(data="censored", default=0))
    assert has_ends(model) == (not all(corpus.is_censored))
    assert cut == pytest.approx(sum(corpus.is_censored), rel=0.05)
    assert math.isfinite(mm.evaluate(model, corpus, smoothing=None).perplexity)
    further = mm.merge(None, start=model, states=1).model
    assert has_ends(further) == has_ends(model)


PREDICTORS = {
    "graph": lambda corpus: mm.ngram_model(corpus, 3),
    "history": lambda corpus: mm.merge(corpus, start="trigram", states=3),
    "smoothed": lambda corpus: mm.smooth(mm.ngram_model(corpus, 2)),
    "additive": lambda corpus: mm.smooth(mm.ngram_model(corpus, 2), smoothing="additive"),
    "unigrams": lambda corpus: mm.kneser_ney(corpus, 1),
    "trigrams": lambda corpus: mm.kneser_ney(corpus, 3),
    "language model": mm.language_model,
}


@pytest.mark.slow
@studies
@pytest.mark.parametrize("kind", PREDICTORS)
def test_a_predictor_ends_as_often_as_its_corpus_and_survives_saving(corpus, kind):
    mm.save(made := PREDICTORS[kind](corpus), "model.json")
    model, steps = mm.load("model.json"), steps_of(corpus)
    assert mm.evaluate(model, corpus) == mm.evaluate(made, corpus)
    ending = []
    for tokens in corpus.sequences[:8]:
        chain = [mm.predict(model, tokens[:at]) for at in range(len(tokens))]
        assert [sum(one.values()) for one in chain] == pytest.approx([1] * len(chain))
        total = sum(math.log(one[token]) for one, token in zip(chain, tokens, strict=True))
        assert mm.log_probability(model, tokens, censored=True) == pytest.approx(total)
        ending += [one[mm.END] for one in chain]
    rate = sum(~corpus.is_censored) / steps.total()
    assert np.mean(ending) == pytest.approx(rate, rel=0.4, abs=1e-20)
    samples = mm.sample(model, 5, seed=1)
    assert samples == mm.sample(made, 5, seed=1)
    if all(corpus.is_censored):
        assert set(map(len, samples)) == {12}
        assert len(mm.sample(model, max_length=30)[0]) == 30


def test_samples_keep_the_sequences_that_never_end(caplog):
    model = mm.ngram_model(corpus_of(["ab", "accccc"], [False, True]), 2)
    drawn = Counter(map("".join, mm.sample(model, 200, seed=0)))
    assert drawn.keys() == {"ab", "accc"}
    assert 70 < drawn["ab"] < 130
    assert not caplog.text


def test_nothing_is_known_of_what_follows_a_cut_off():
    model = mm.trivial_model(corpus_of(["ab", "c"], [True, True]))
    assert mm.predict(model, "a b")[mm.UNKNOWN] == 1
    assert sorted(set(map("".join, mm.sample(model, 20, seed=0, max_length=9)))) == ["ab", "c"]
    assert mm.tag(model, "a b c") == [("a", 1), ("b", 2), ("c", 3)]


@studies
def test_a_graph_stays_censored_through_as_model(corpus):
    model = mm.ngram_model(corpus, 2)
    again = mm.as_model(nx.DiGraph(model))
    assert same_counts(again, model)
    assert dict(again.nodes(data="censored")) == dict(model.nodes(data="censored"))
    weights = nx.get_edge_attributes(mm.as_model(model, ignore_counts=True), "weight")
    assert weights == pytest.approx(nx.get_edge_attributes(model, "weight"), abs=1e-4)


def test_a_history_keeps_which_sequences_were_cut_off():
    for copies in 1, 2_000:
        corpus = corpus_of(["ab", "ab", "c"], [True, False, True]).repeated([copies] * 3)
        mm.save(mm.merge(corpus, states=3), "history.json")
        assert mm.load("history.json").corpus.censored == corpus.censored


def test_counter_examples_need_ends():
    with pytest.raises(mm.MergeError, match="all are censored"):
        mm.merge(STUDIES["all"], negatives=["a"])
