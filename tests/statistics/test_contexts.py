"""Where history matters: planted effects are found, and chance ones are not."""

import math
import pickle
import random

import numpy as np
import pytest
from chains import ENDLESS, walks
from scipy import stats

import mmerge_graph as mm
from mmerge_graph.statistics.exact import log_fisher, log_stratified
from mmerge_graph.statistics.histories import find_histories

TO_C = {"a": 0.2, "b": 0.05, "c": 0.6, mm.END: 0.15}


def holds(history, past):
    """Whether the tokens so far, from START on, end in a history."""
    if ... not in history:
        return tuple(past[-len(history) :]) == history
    *cue, _, last = history
    earlier = [tuple(past[at : at + len(cue)]) for at in range(len(past) - len(cue))]
    return past[-1] == last and tuple(cue) in earlier


def followers(history, corpus):
    lines = ([mm.START, *tokens, mm.END] for tokens in corpus)
    return [line[n] for line in lines for n in range(2, len(line)) if holds(history, line[:n])]


def test_histories_hold_where_a_plain_search_says():
    corpus = mm.read_corpus([[], *walks(25, 0)])
    stream = corpus.stream
    histories = find_histories(stream, corpus.vocabulary, stream != 3, 2, 3)
    assert set(histories.forms) >= {0, 1, 2, 3, 4}
    for history in range(len(histories.forms)):
        found = [[*"abc", mm.END][token] for token in stream[histories.positions(history) + 1]]
        assert found == followers(histories.spelled(history), corpus)


@pytest.mark.slow
def test_a_first_order_chain_seldom_gives_a_finding():
    assert 1 <= sum(bool(mm.contexts(walks(60, seed))) for seed in range(60)) <= 7


@pytest.mark.slow
def test_sequences_that_were_cut_to_length_give_none_either():
    results = [mm.contexts(walks(200, seed, ENDLESS, longest=8)) for seed in range(6)]
    assert sum(map(bool, results)) <= 1 and not any(found.ends_tested for found in results)
    assert "Ends were not tested" in repr(results[0])


@pytest.mark.slow
def test_a_second_order_effect_is_found_without_its_extensions():
    results = [mm.contexts(walks(300, seed, {("a", "b"): TO_C})) for seed in range(6)]
    assert all((("a", "b"), "c") in [(f.history, f.next) for f in found] for found in results)
    assert sum(len(finding.history) > 2 for found in results for finding in found) <= 1


@pytest.mark.slow
def test_histories_that_only_the_baseline_sets_apart_are_left_out():
    rising = {"a": 0.1, "b": 0.1, "c": 0.65, mm.END: 0.15}
    found = mm.contexts(walks(3000, 0, {("b", "b"): rising}))
    assert [(finding.history, finding.next) for finding in found] == [(("b", "b"), "c")]


@pytest.mark.slow
def test_a_third_order_effect_is_not_put_down_to_two_tokens():
    found = mm.contexts(walks(1500, 0, {("c", "a", "b"): TO_C}))
    assert (found[0].history, found[0].next) == (("c", "a", "b"), "c")
    assert ("a", "b") not in [finding.history for finding in found]


def test_an_end_that_depends_on_history_is_found():
    found = mm.contexts(walks(300, 0, {("a", "b"): {"a": 0.2, "b": 0.1, "c": 0.15, mm.END: 0.55}}))
    assert (found[0].history, found[0].next) == (("a", "b"), mm.END)


def test_a_first_token_that_decides_the_last_is_two_findings():
    rng = random.Random(0)
    pairs = rng.choices(["pq", "rs"], k=200)
    corpus = [[first, *"x" * (1 + int(rng.expovariate(0.2))), last] for first, last in pairs]
    found = [(f.history, f.next) for f in mm.contexts(corpus) if f.next in "qs"]
    assert sorted(found, key=str) == [(("p", ..., "x"), "q"), (("r", ..., "x"), "s")]


def test_a_first_token_is_told_from_its_later_uses():
    corpus = [[*tokens, "stop", tokens[0].upper()] for tokens in walks(200, 0)]
    found = {(finding.history, finding.next) for finding in mm.contexts(corpus)}
    assert found == {((mm.START, token, ..., "stop"), token.upper()) for token in "abc"}


@pytest.mark.slow
def test_the_figures_of_real_songs_are_plain_counts(shared):
    corpus = mm.read_corpus(shared / "corpora/behaviour/finch-normal.txt")
    found = mm.contexts(corpus)
    assert "after C H, B follows 98% of the time; after H in general, 64%" in map(str, found)
    assert [f.p_value for f in found] == sorted(f.p_value for f in found)
    for finding in found:
        own, others = followers(finding.history, corpus), followers(finding.history[-1:], corpus)
        assert finding.count == len(own)
        assert finding.probability == pytest.approx(own.count(finding.next) / len(own))
        assert finding.baseline == pytest.approx(others.count(finding.next) / len(others))
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize("table", [(30, 50, 100, 400), (0, 40, 90, 300), (5, 5, 6, 900)])
def test_the_quick_test_is_just_above_scipys(table):
    hits, draws, successes, total = table
    law = stats.hypergeom(total, successes, draws)
    exact = math.log(2 * min(law.cdf(hits), law.sf(hits - 1)))
    arrays = [np.array([number]) for number in table]
    assert exact - 1e-9 <= log_fisher(*arrays)[0] <= exact + 0.02
    assert log_stratified(hits, *arrays[1:]) == pytest.approx(exact)


def test_strata_add_up_as_independent_tables():
    first, second = stats.hypergeom(20, 8, 9), stats.hypergeom(30, 25, 12)
    tail = sum(first.pmf(hits) * second.sf(16 - hits) for hits in range(9))
    margins = np.array([[9, 12], [8, 25], [20, 30]])
    assert log_stratified(17, *margins) == pytest.approx(math.log(2 * tail))


@pytest.mark.parametrize(
    ("corpus", "message"),
    [([], "empty"), (["a b " * 500], "1 sequence, too few"), (["a b", "c d"] * 3, "3 times")],
)
def test_too_little_data_is_explained(corpus, message):
    with pytest.raises(mm.MergeError, match=message):
        mm.contexts(corpus)
