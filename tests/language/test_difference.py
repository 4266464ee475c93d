"""The difference of two models, against brute force and against values worked out by hand."""

import itertools
import math
import random
import re

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FIGURE_1, merged_models

import mmerge_graph as mm
from mmerge_graph.language.automata import automaton_of, minimal
from mmerge_graph.language.differences import difference as limits
from mmerge_graph.model.graph import build_model


def graph(outputs, edges):
    """A model with even probabilities. 0 is the start as a source, and the end as a target."""
    counts = {state: dict.fromkeys(tokens, 1) for state, tokens in enumerate(outputs, 1)}
    model = build_model(counts, [(a or mm.START, b or mm.END, 1) for a, b in set(edges)])
    return mm.as_model(model, ignore_counts=True)


def row(*outputs):
    return graph(outputs, itertools.pairwise([0, *range(1, len(outputs) + 1), 0]))


def tangle(seed, states, edges):
    """A highly nondeterministic model of two letters."""
    chance = random.Random(seed)
    more = [(chance.randint(0, states), chance.randint(0, states)) for _ in range(edges)]
    outputs = chance.choices(["a", "b", "ab"], k=states)
    return graph(outputs, [*itertools.pairwise([0, *range(1, states + 1), 0]), *more])


def late_a(distance, split=False):
    """[ab]*a[ab]{distance}, whose deterministic automaton has 2^distance states."""
    loop = ["a", "b"] if split else ["ab"]
    heads = range(1, len(loop) + 2)
    edges = [(a, b) for a in [0, *heads[:-1]] for b in heads]
    tail = itertools.pairwise([*range(heads[-1], heads[-1] + distance + 1), 0])
    return graph([*loop, "a", *["ab"] * distance], [*edges, *tail])


def language(model, longest):
    """Each sequence up to a length with its probability, by walking every path."""
    found, column = {}, {((), mm.START): 1.0}
    for _ in range(longest + 1):
        longer = {}
        for (tokens, state), chance in column.items():
            for target, edge in model.succ[state].items():
                if target is mm.END:
                    found[tokens] = found.get(tokens, 0) + chance * edge["weight"]
                for token, output in model.nodes[target]["outputs"].items():
                    key = (*tokens, token), target
                    longer[key] = longer.get(key, 0) + chance * edge["weight"] * output
        column = longer
    return found


def accepts(model, tokens):
    return mm.viterbi(model, tokens).fails_at is None


def check_against_brute_force(a, b, longest):
    found = mm.difference(a, b)
    ours, theirs = language(a, longest), language(b, longest)
    sides = (ours, theirs, found.only_a, found.share_a), (theirs, ours, found.only_b, found.share_b)
    for one, other, only, share in sides:
        alone = sorted(one.keys() - other.keys(), key=lambda tokens: (len(tokens), tokens))
        assert [tuple(tokens) for tokens in only if len(tokens) <= longest] == alone[:5]
        least = sum(one[tokens] for tokens in one.keys() & other.keys())
        assert least - 1e-9 <= share <= 1 - sum(one[tokens] for tokens in alone) + 1e-9
    assert all(accepts(a, tokens) and not accepts(b, tokens) for tokens in found.only_a)
    assert found.same is (minimal(automaton_of(a, ""), 999) == minimal(automaton_of(b, ""), 999))
    assert found.estimates == ()


@pytest.mark.slow
@settings(max_examples=40)
@given(merged_models(), merged_models())
def test_merged_models_agree_with_brute_force(a, b):
    check_against_brute_force(a, b, 4)


@pytest.mark.slow
@settings(max_examples=120)
@given(st.integers(0, 999), st.integers(1, 5), st.integers(0, 12), st.integers(0, 3))
def test_close_tangles_agree_with_brute_force(seed, states, edges, more):
    check_against_brute_force(
        tangle(seed, states, edges), tangle(seed, states + more // 3, edges + more), 7
    )


def test_shares_worked_out_by_hand():
    # Each a is the last with a chance of 1/2, so even lengths have 1/4 + 1/16 + ... = 1/3.
    any_length, even = (
        graph("a", [(0, 1), (1, 1), (1, 0)]),
        graph("aa", [(0, 1), (1, 2), (2, 1), (2, 0)]),
    )
    found = mm.difference(any_length, even, count=2)
    assert (found.share_a, found.share_b) == (pytest.approx(1 / 3, abs=1e-11), 1)
    assert (found.only_a, found.only_b) == ([["a"], ["a"] * 3], [])
    assert found.verdict == "A accepts all that B does, and more."


def test_the_share_of_very_long_sequences():
    stay = 10**6
    edges = [(mm.START, 1, 1), (1, 1, stay), (1, mm.END, 1)]
    long, even = (
        build_model({1: {"a": stay + 1}}, edges),
        graph("aa", [(0, 1), (1, 2), (2, 1), (2, 0)]),
    )
    found = mm.difference(long, even)
    assert found.share_a == pytest.approx(stay / (2 * stay + 1), abs=1e-9) and not found.estimates


def test_the_empty_sequence_and_named_states():
    with_empty = nx.relabel_nodes(mm.trivial_model([[], ["a"]]), {1: "letter"})
    found = mm.difference(with_empty, mm.trivial_model([["a"]]))
    assert (found.same, found.only_a, found.only_b, found.share_a) == (False, [[]], [], 0.5)


@pytest.mark.slow
def test_a_large_class_costs_no_more_steps_than_a_small_one(monkeypatch):
    monkeypatch.setattr(limits, "MOST_STEPS", 300)
    han = [chr(0x4E00 + n) for n in range(20_000)]
    found = mm.difference(row(han, han, han), row(han, han, han[1:]), count=2)
    assert found.only_a == [[han[0]] * 3, [han[0], han[1], han[0]]] and not found.estimates
    assert found.share_a == pytest.approx(19_999 / 20_000)
    assert minimal(automaton_of(row(han, han[1:]), ""), 9).arcs[1, 2] == set(han[1:])


def test_equal_languages_whose_automata_would_blow_up():
    assert mm.difference(late_a(40), late_a(40, split=True)).same is True
    assert mm.difference(tangle(1, 300, 300), tangle(1, 300, 300)).same is True


@pytest.mark.slow
def test_ngram_graphs_of_a_corpus(dialogues):
    bigram, trigram = (mm.ngram_model(dialogues.corpus, order) for order in (2, 3))
    found = mm.difference(bigram, trigram)
    samples = mm.sample(bigram, 400, seed=0)
    share = sum(accepts(trigram, tokens) for tokens in samples[:400]) / 400
    assert found.share_a == pytest.approx(share, abs=0.07) and 0.05 < share < 0.95
    assert (len(found.only_a), found.only_b, found.estimates) == (5, [], ())


def test_past_the_limit_nothing_false_is_said(monkeypatch):
    a, b = late_a(9), late_a(10)
    exact = mm.difference(a, b)
    monkeypatch.setattr(limits, "MOST_STEPS", 8_000)
    rough = mm.difference(a, b)
    assert not exact.estimates and {"share_a", "share_b"} <= set(rough.estimates)
    assert rough.share_a == pytest.approx(exact.share_a, abs=0.06) and rough.same is False
    assert all(accepts(a, tokens) and not accepts(b, tokens) for tokens in rough.only_a)
    assert rough.show_share("a").startswith("about")
    monkeypatch.setattr(limits, "MOST_STEPS", 0)
    monkeypatch.setattr(limits, "STEPS_PER_PART", 0)
    unproved = mm.difference(a, late_a(9, split=True))
    assert unproved.same is None and "same" in unproved.estimates and math.isnan(unproved.share_a)


@pytest.mark.parametrize(
    ("other", "keywords", "message"),
    [("a b", {}, "needs a MarkovModel"), (row("a"), {"count": 0}, "1 or more")],
)
def test_refusals(other, keywords, message):
    with pytest.raises(mm.MergeError, match=re.escape(message)):
        mm.difference(mm.trivial_model(FIGURE_1), other, **keywords)
