"""Cross-validation, and the rows that are no merged history's."""

import math
import random

import pytest
from chains import walks
from support import grammar_of

import mmerge_graph as mm
from mmerge_graph.statistics.design import Design, generator


def test_each_sequence_is_scored_once_by_a_model_that_never_saw_it():
    corpus = mm.read_corpus([[*tokens, f"own{n}"] for n, tokens in enumerate(walks(23, 0))])
    splits = Design.of(corpus).folds(4, generator(None))
    assert sorted(tokens for _, fold in splits for tokens in fold) == sorted(corpus)
    comparison = mm.compare(corpus, folds=4, models={"own": lambda part: mm.ngram_model(part, 2)})
    assert (comparison.folds, comparison.unknown, comparison.rows[-1].accepted) == (4, 23, 0)
    scores = [mm.evaluate(mm.kneser_ney(part, 2), fold) for part, fold in splits]
    sizes = [one.tokens + one.sequences - one.unknown for one in scores]
    total = sum(n * math.log(one.perplexity_known) for n, one in zip(sizes, scores, strict=True))
    assert comparison.rows[1].test_perplexity == pytest.approx(math.exp(total / sum(sizes)))


@pytest.mark.slow
def test_first_order_is_enough_for_a_first_order_chain():
    for seed in range(5):
        comparison = mm.compare(walks(150, seed), models=[])
        assert comparison.baseline == "bigram"
        assert comparison.verdict.startswith("First order is enough")


def test_a_higher_order_does_not_win_by_smoothing_less():
    comparison = mm.compare(["a b c", "a d e"] * 10, models=[])
    assert comparison.rows[2].interval[1] < 0 and comparison.baseline == "bigram"
    assert "only by smoothing less" in comparison.verdict


def test_the_search_goes_past_the_given_order_to_the_best():
    comparison = mm.compare(["a x y z b", "c x y z d", "a x y e"] * 20, models=[])
    assert comparison.baseline == comparison.rows[-1].name == "5-gram"


@pytest.mark.slow
def test_the_learned_graph_beats_every_order_across_a_loop():
    rng = random.Random(0)
    pairs = rng.choices(["ab", "cd"], k=60)
    corpus = [[first, *"x" * (1 + int(rng.expovariate(0.1))), last] for first, last in pairs]
    comparison = mm.compare(corpus, folds=2)
    assert [row.name for row in comparison.rows[-2:]] == ["merged graph", "learned graph"]
    assert comparison.rows[-1].interval[1] < 0
    assert "the learned graph beats it" in comparison.verdict


@pytest.mark.slow
def test_a_match_has_fewer_states_than_its_ngram_graph():
    comparison = mm.compare(walks(40, 0), walks(20, 1))
    assert comparison.matches[1].row.states < comparison.rows[2].states
    rigid = mm.compare(["a b c"] * 40, ["a b c"])
    assert [match.row for match in rigid.matches] == [None, None]


def test_a_grammar_is_scored_like_any_model():
    grammar, train = grammar_of(S="a b|a S b"), ["a b", "a a b b"]
    test = ["a a a b b b", "a a b", "a b", "a z b"]
    row = mm.compare(train, test, models={"nested": grammar}).rows[-1]
    assert (row.kind, row.parameters, row.accepted) == ("grammar", 2, 0.5)
    assert row.test_perplexity == pytest.approx(mm.evaluate(grammar, test).perplexity_known)


@pytest.mark.parametrize(
    ("corpus", "choices", "message"),
    [
        (["a b " * 200], {}, "1 sequence, too few"),
        (["a b"] * 12, {"folds": 1}, "2 or more"),
        (["a b"] * 12, {"folds": 13}, "at least 13"),
        (["a b"] * 12, {"folds": 3, "test": ["a b"]}, "not both"),
        (["a b"] * 12, {"models": mm.ngram_model(["a b"], 2)}, "already seen the corpus"),
    ],
)
def test_bad_input_is_explained(corpus, choices, message):
    with pytest.raises(mm.MergeError, match=message):
        mm.compare(corpus, **choices)
