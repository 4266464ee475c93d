"""Two groups: error rate and power by simulation, and p-values against every permutation."""

import math
from itertools import combinations

import pytest
from chains import individuals, walks

import mmerge_graph as mm
from mmerge_graph.statistics import permutation

SHIFTED = {("a",): {"a": 0.11, "b": 0.45, "c": 0.31, mm.END: 0.13}}


@pytest.fixture
def few_permutations(monkeypatch):
    monkeypatch.setattr(permutation, "_MOST_PERMUTATIONS", 399)
    monkeypatch.setattr("mmerge_graph.statistics.intervals.RESAMPLES", 100)


def on_bigrams(a, b, **choices):
    return mm.contrast(a, b, model=mm.ngram_model(a + b, 2), **choices)


def gap(found, source, target):
    return next(one for one in found if (one.source_label, one.target_label) == (source, target))


@pytest.mark.slow
@pytest.mark.parametrize("sample", [walks, individuals])
def test_like_groups_differ_one_time_in_twenty(sample, few_permutations):
    results = [on_bigrams(sample(12, 2 * seed), sample(40, 2 * seed + 1)) for seed in range(150)]
    alarms = sum(min(one.p_value for one in (found, *found)) <= 0.05 for found in results)
    assert 2 <= alarms <= 14


@pytest.mark.slow
def test_a_shifted_edge_is_found_and_its_interval_holds_the_shift(few_permutations):
    results = (on_bigrams(walks(300, seed), walks(300, 99 - seed, SHIFTED)) for seed in range(20))
    gaps = [gap(found, "a", "b") for found in results]
    assert sum(one.p_value <= 0.05 for one in gaps) >= 18
    assert sum(one.interval[0] <= -0.15 <= one.interval[1] for one in gaps) >= 17


@pytest.mark.slow
def test_an_edge_is_not_blamed_because_one_group_visits_its_state_more(few_permutations):
    alarms = 0
    for seed in range(40):
        few = [["p", *tokens] for tokens in individuals(15, seed)]
        many = [["q", *tokens] for tokens in individuals(15, 99 - seed)] + [["q"]] * 200
        alarms += gap(on_bigrams(few, many), "a", "b").p_value <= 0.05
    assert alarms <= 4


def test_the_p_value_of_one_choice_is_that_of_all_permutations():
    a, b = ["go x"] * 6 + ["go y"], ["go x"] * 2 + ["go y"] * 5
    counts = [sum(line == "go x" for line in group) for group in combinations(a + b, 7)]
    exact = sum(abs(count - 4) >= 2 for count in counts) / len(counts)
    assert on_bigrams(a, b).p_value == pytest.approx(exact, abs=0.01)


def test_a_difference_within_a_state_is_an_output():
    a, b = ["go x"] * 40 + ["go y"] * 10, ["go x"] * 10 + ["go y"] * 40
    found = mm.contrast(a, b, model=mm.merge(a + b, start="bigram", states=2).model)
    assert found.p_value < 0.001 and all(edge.p_value == 1 for edge in found.edges)
    assert {(one.target, one.a, one.b) for one in found.outputs} == {
        ("x", 0.8, 0.2),
        ("y", 0.2, 0.8),
    }


def test_a_state_that_one_group_never_visits_has_no_probability():
    edge = gap(on_bigrams(["go x"] * 9, ["go y"] * 9), "x", "END")
    assert (edge.a, edge.interval, edge.p_value) == (1, (-1, 1), 1) and math.isnan(edge.b)


def test_the_result_depends_on_the_seed_alone():
    a, b = walks(20, 0), walks(20, 1)
    first, again, other = (on_bigrams(a, b, seed=seed).p_value for seed in (None, None, 1))
    assert first == again != other


def test_groups_are_split_into_tokens_alike():
    found = mm.contrast(["stay"] * 9, ["stay put"] * 9)
    assert {token for _, tokens in found.model.nodes(data="outputs") for token in tokens} == {
        "stay",
        "put",
    }


def test_rejected_sequences_are_left_out_with_a_warning(caplog):
    found = mm.contrast(["a b"] * 6, ["a b"] * 5 + ["b a"], model=mm.ngram_model(["a b"], 2))
    assert found.sequences == (6, 5) and "rejects 1 of the 6" in caplog.text


@pytest.mark.slow
def test_high_achievers_go_from_discussion_to_consensus(shared):
    columns = {"case_column": "Actor", "activity_column": "Action", "group_column": "Achiever"}
    log = mm.read_corpus(shared / "corpora/behaviour/regulation.csv", **columns)
    found = mm.contrast(log, model=mm.ngram_model(log, 2))
    top = found.edges[0]
    assert (found.names, top.source_label, top.target_label) == (
        ("High", "Low"),
        "discuss",
        "consensus",
    )
    assert top.a / top.b == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize(
    ("b", "choices", "message"),
    [
        ([], {}, "group 'b' is empty"),
        (["a b"], {}, "1 sequence, too few"),
        (None, {}, "needs two groups"),
        (["a b"] * 5, {"names": "xy"}, "two different names"),
        (["b a"] * 5, {"model": mm.ngram_model(["a b"], 2)}, "accepts no sequence of group 'b'"),
        (["a b"] * 5, {"model": "model.json"}, "needs a MarkovModel"),
        (["a b"] * 5, {"seed": -1}, "whole number"),
    ],
)
def test_bad_input_is_explained(b, choices, message):
    with pytest.raises(mm.MergeError, match=message):
        mm.contrast(["a b"] * 5, b, **choices)
