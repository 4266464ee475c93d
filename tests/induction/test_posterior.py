"""The whole posterior, against the manual's account of it worked out on the graph itself."""

import itertools
import math
import random
import string
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import corpora

import mmerge_graph as mm
from mmerge_graph.corpus.weighted import Weighted
from mmerge_graph.induction.candidates import Problem
from mmerge_graph.induction.prior import Prior
from mmerge_graph.induction.searches import all_candidates

SHARE, DIGITS = 0.45, frozenset(string.digits)


def urn(counts, least):
    """The log probability of drawing the counts one by one from Pólya's urn."""
    each, total, drawn = max(least, 1 / len(counts)), 0.0, 0
    for count in counts.values():
        for before in range(count):
            total += math.log((before + each) / (drawn + len(counts) * each))
            drawn += 1
    return total


def table_score(rows, fee, pointer):
    """Rows with the same keys go alone or share. The digits choose their own pseudocount."""
    groups = {}
    for state, row in rows.items():
        groups.setdefault(frozenset(row), []).append(state)

    def score(keys, states, least):
        alone = sum(urn(rows[state], least) - fee(state) for state in states)
        pooled = {key: sum(rows[state][key] for state in states) for key in keys}
        fees = fee(states[0]) + sum(min(fee(one), pointer(one, len(groups))) for one in states[1:])
        return max(alone, urn(pooled, least) - fees)

    return max(
        sum(
            max(score(keys, states, one) for one in ([0, 1 / 3, 3] if keys == DIGITS else [least]))
            for keys, states in groups.items()
        )
        for least in (1 / 3, 3)
    )


def expected(model, corpus, weight, negatives=()):
    """For models whose sets are plain lists or the digits, and that take every edge."""
    types = len({token for tokens in corpus for token in tokens})
    size, rich, spelling = (
        len(model.states) + 1,
        max(0, 1 - 4 / (types + 1)),
        math.log(min(types, 3) + 1),
    )
    outputs = {state: model.nodes[state]["counts"] for state in model.states}
    moves = {
        state: {target: edge["count"] for target, edge in model[state].items()}
        for state in [mm.START, *model.states]
    }

    def naming(options):
        return weight * SHARE * math.log(options)

    def before(state):
        others = set(model.predecessors(state)) - {state}
        return (
            others.pop()
            if state is not mm.END and len(others) == 1 and mm.START not in others
            else None
        )

    def repeats(state):
        return (
            bool(before(state))
            and len(outputs[state]) > 1
            and outputs[state].keys() == outputs[before(state)].keys()
        )

    def edge_fee(source, target):
        if (source != target and repeats(target)) or (
            repeats(source) and target in moves[before(source)]
        ):
            return 0
        if source == target or (source, target) == (mm.START, mm.END):
            return naming(2)
        if before(target):
            return naming(size)
        return weight * (SHARE + (1 - SHARE) * rich) * math.log(size)

    def set_fee(state):
        if outputs[state].keys() == DIGITS:
            return naming(256)
        width = len(outputs[state])
        named = min(width, types + 1 - width)
        fee = weight * (width * SHARE * spelling + rich * named * math.log((types + 1) / named))
        return fee + (width - 1) * min(weight, 2) * spelling

    def pointer(state, sets):
        if len(outputs[state]) == 1:
            return math.inf
        return (
            naming(2)
            if repeats(state)
            else naming(sets + 1) + (1 - rich) * min(weight, 2) * spelling
        )

    score = table_score(
        moves,
        lambda state: sum(edge_fee(state, t) for t in moves[state]),
        lambda _, sets: naming(sets + 1),
    )
    score += table_score(outputs, set_fee, pointer)
    # All paths, in the place of those that were counted.
    if all(0 not in row.values() for row in outputs.values()):
        rows = [*moves.values(), *outputs.values()]
        score -= sum(n * math.log(n / sum(row.values())) for row in rows for n in row.values())
        score += sum(mm.log_probability(model, tokens) for tokens in corpus)
    alphabet = {token for tokens in [*corpus, *negatives] for token in tokens}
    for negative in negatives:
        strings = [*itertools.product(alphabet, repeat=len(negative))]
        rejected = sum(mm.log_probability(model, list(one)) == -math.inf for one in strings)
        score -= math.log(max(rejected / len(strings), 0.1))
    return score


def problem_of(corpus, weight, negatives=(), choices=0):
    examples = Weighted.of(mm.read_corpus(corpus))
    return Problem(examples, Prior(len(examples.rows.vocabulary), weight, choices), None, negatives)


@pytest.mark.slow
@settings(max_examples=40)
@given(
    corpora(least_tokens=1),
    st.sampled_from([0.5, 1.0, 3.0]),
    st.sampled_from([3, 12]),
    st.randoms(use_true_random=False),
)
def test_any_graph_of_words(corpus, weight, types, rng):
    corpus = [[f"w{rng.randrange(types)}" for _ in tokens] for tokens in corpus * 2]
    negatives = [one for one in (["w0"], ["w1", "w0"]) if one not in corpus][: rng.randrange(3)]
    problem = problem_of(corpus, weight, negatives)
    start = problem.start(None)
    labels = np.array([0, *(rng.randint(1, 5) for _ in range(start.counts.states))])
    candidate = problem.candidate(start, labels)
    wanted = expected(candidate.counts.to_model(), corpus, weight, negatives)
    assert candidate.log_posterior == pytest.approx(wanted)


@pytest.mark.slow
def test_every_candidate_of_a_toy_whichever_search_found_it(engine):
    corpus = [list(one) for one in ["aa", "bb", "aca", "bcb", "acca", "bccb", "accca", "bcccb"]]
    plain = [one for one in all_candidates(problem_of(corpus, 1.0)) if not one.counts.has_unseen]
    assert {"merging", "folding"} <= {one.start.search for one in plain}
    for one in plain:
        assert one.log_posterior == pytest.approx(expected(one.counts.to_model(), corpus, 1.0))


def test_a_pattern_with_a_class():
    rng = random.Random(0)
    corpus = [
        ["#", *rng.choices(string.digits, k=3), "-", *rng.choices("012", k=2)] for _ in range(6)
    ]
    problem = problem_of(corpus, 1.0)
    path = np.tile([1, 2, 3, 4, 5, 6, 7, 0], 6)
    pattern = problem.along("", "", path, dict.fromkeys([2, 3, 4, 6, 7], DIGITS))
    assert pattern.log_posterior == pytest.approx(expected(pattern.counts.to_model(), corpus, 1.0))


def test_letters_that_are_listed_pay_for_being_part_of_a_class_and_for_being_seen_once():
    corpus = [list(one) for one in ["kx", "kx", "ky", "mx", "qy"]]
    candidate = problem_of(corpus, 1.0).along("", "", np.tile([1, 2, 0], 5))
    seen_once = sum(count == 1 for count in Counter(np.ravel(corpus)).values())
    fees = (1 - 4 / 6) * (2 * 5 + 8 * seen_once)
    wanted = expected(candidate.counts.to_model(), corpus, 1.0) - fees
    assert candidate.log_posterior == pytest.approx(wanted)


def test_a_list_of_words_costs_its_letters():
    corpus = mm.read_corpus([list("red"), list("blue")])
    problem = Problem(Weighted.of(corpus), Prior.of(corpus, 1.0, 0))
    wanted = urn({"red": 1, "blue": 1}, 3) - 2.5 * 7 - 2
    assert problem.candidate(problem.start(None)).log_posterior == pytest.approx(wanted)


def test_states_beyond_thirty_pay_by_the_token():
    corpus = [[f"w{place}" for place in range(34)]] * 2
    problem = problem_of(corpus, 1.0, choices=70)
    candidate = problem.candidate(problem.start(2))
    wanted = expected(candidate.counts.to_model(), corpus, 1.0) - 4 * 0.008 * 70
    assert candidate.log_posterior == pytest.approx(wanted)
