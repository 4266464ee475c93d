"""The baseline against KenLM's figures, and against the formula written out."""

import math
import random
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import FIGURE_1, corpora

import mmerge_graph as mm

# Test perplexity at orders 2, 3 and 5, by `lmplz --discount_fallback` and `query`.
KENLM = {
    ("appointments", ".closed"): (25.953, 19.710, 19.370),
    ("flights", ".closed"): (18.730, 15.611, 15.117),
    ("meetings", ".closed"): (67.411, 66.935, 66.716),
    ("web", ".closed"): (64.768, 65.090, 65.074),
    ("appointments", ""): (27.951, 21.273, 20.969),
    ("flights", ""): (19.011, 15.924, 15.427),
    ("meetings", ""): (95.337, 93.437, 93.199),
    ("web", ""): (183.739, 181.928, 181.897),
    ("meetings-large", ""): (75.505, 67.591, 67.406),
}


@pytest.mark.slow
@pytest.mark.parametrize(("name", "kind"), KENLM)
def test_perplexity_is_kenlms(shared, name, kind):
    folder = shared / "corpora" / name
    train, test = (mm.read_corpus(folder / f"{part}{kind}.txt") for part in ("train", "test"))
    found = [mm.evaluate(mm.kneser_ney(train, order), test).perplexity_known for order in (2, 3, 5)]
    assert found == pytest.approx(KENLM[name, kind], rel=1e-3)


def by_the_formula(corpus, order, context, token):
    lines = [("<s>", *tokens, "</s>") for tokens in corpus]
    seen = Counter(
        line[end - n : end]
        for line in lines
        for end in range(2, len(line) + 1)
        for n in range(1, min(order, end) + 1)
    )
    counts = {gram: sum(longer[1:] == gram for longer in seen) or n for gram, n in seen.items()}
    probability = 1 / (sum(len(gram) == 1 for gram in seen) + 1)
    for n in range(min(order, len(context) + 1)):
        t = Counter(count for gram, count in counts.items() if len(gram) == n + 1)
        d = [0, 0.5, 1, 1.5]
        if t[1] and t[2] and t[3]:
            y = t[1] / (t[1] + 2 * t[2])
            estimate = [k - (k + 1) * y * t[k + 1] / t[k] for k in (1, 2, 3)]
            d = [0, *estimate] if min(estimate) > 0 else d
        before = context[len(context) - n :]
        after = {gram[-1]: count for gram, count in counts.items() if gram[:-1] == before}
        if after:
            own = after.get(token, 0)
            freed = sum(d[min(count, 3)] for count in after.values())
            probability = (own - d[min(own, 3)] + freed * probability) / sum(after.values())
    return probability


@pytest.mark.slow
@given(corpora(6, 6, 1), st.integers(1, 9), st.lists(st.sampled_from("abcz"), max_size=6))
def test_scores_follow_the_formula(corpus, order, tokens):
    line = ("<s>", *tokens, "</s>")
    expected = sum(
        math.log(by_the_formula(corpus, order, line[:at], line[at])) for at in range(1, len(line))
    )
    assert mm.log_probability(mm.kneser_ney(corpus, order), tokens) == pytest.approx(expected)


def test_order_two_is_the_smoothed_bigram_graph():
    # Synthetic, and large enough that neither falls back on fixed discounts.
    chance = random.Random(0)
    corpus = [[f"w{int(300 ** chance.random())}" for _ in range(6)] for _ in range(200)]
    graph, baseline = mm.smooth(mm.ngram_model(corpus, 2)), mm.kneser_ney(corpus, 2)
    for line in ("w1 w2", "w9 w9 w1", "w1 z w3"):
        assert mm.log_probability(baseline, line) == pytest.approx(mm.log_probability(graph, line))


def test_a_small_corpus_falls_back_and_says_so(caplog):
    mm.kneser_ney(FIGURE_1, 3)
    assert "0.5, 1 and 1.5 stand in" in caplog.text


@pytest.mark.parametrize("order", [0, -1, 2.5, "3", True])
def test_a_bad_order_is_refused(order):
    with pytest.raises(mm.MergeError, match="order must be a whole number"):
        mm.kneser_ney(FIGURE_1, order)
