"""What holds for every kind of predictor."""

import json
import math
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FIGURE_1, corpora

import mmerge_graph as mm

KINDS = {
    "smoothed": lambda corpus: mm.smooth(mm.merge(corpus).at(states=min(3, tokens_in(corpus)))),
    "additive": lambda corpus: mm.smooth(mm.ngram_model(corpus, 3), "additive"),
    "unigram": lambda corpus: mm.kneser_ney(corpus, 1),
    "4-gram": lambda corpus: mm.kneser_ney(corpus, 4),
    "language model": mm.language_model,
}
SEQUENCES = st.lists(st.sampled_from("abcdz"), max_size=6)


def tokens_in(corpus):
    return mm.read_corpus(corpus).token_count


def chain(predictor, tokens):
    """A sequence's log probability, one prediction at a time. Each must sum to 1."""
    total = 0.0
    for at, token in enumerate([*tokens, mm.END]):
        predicted = mm.predict(predictor, tokens[:at])
        assert math.fsum(predicted.values()) == pytest.approx(1, abs=1e-12)
        total += math.log(predicted.get(token, predicted[mm.UNKNOWN]))
    return total


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=15)
@given(corpus=corpora(6, 6, 1), lines=st.lists(SEQUENCES, min_size=1, max_size=3))
def test_predictions_sum_to_one_and_chain_up(kind, corpus, lines):
    predictor = KINDS[kind](corpus)
    chains = [chain(predictor, tokens) for tokens in lines]
    assert [mm.log_probability(predictor, tokens) for tokens in lines] == pytest.approx(chains)
    assert mm.evaluate(predictor, lines).log_probability == pytest.approx(sum(chains))
    assert min(mm.predict(predictor, lines[0]).values()) > 0


@settings(max_examples=30)
@given(corpora(5, 4, 2))
def test_an_unsmoothed_graph_chains_up_within_its_language(corpus):
    graph = mm.merge(corpus, states=2).model
    for tokens in corpus:
        assert chain(graph, tokens) == pytest.approx(mm.log_probability(graph, tokens))


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_samples_follow_the_predictions(kind):
    predictor = KINDS[kind](FIGURE_1)
    samples = mm.sample(predictor, 300, seed=1)
    assert samples[:5] == mm.sample(predictor, 5, seed=1)
    firsts = Counter(tokens[0] if tokens else mm.END for tokens in samples)
    predicted = mm.predict(predictor, [])
    unknown = predicted.pop(mm.UNKNOWN)
    for token, probability in predicted.items():
        assert firsts[token] / 300 == pytest.approx(probability / (1 - unknown), abs=0.1)


def varied_corpus():
    chance = np.random.default_rng(0)
    return [[f"W{n}" for n in chance.zipf(1.3, chance.integers(6)) % 40] for _ in range(50)]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_saving_keeps_every_score_and_every_byte(kind):
    corpus = mm.read_corpus(varied_corpus(), lower=True)
    predictor = KINDS[kind](corpus)
    mm.save(predictor, "one.json")
    loaded = mm.load("one.json")
    mm.save(loaded, "two.json")
    assert Path("one.json").read_bytes() == Path("two.json").read_bytes()
    lines = ["W1 w2 w1", "new W3", "w5"]
    assert mm.evaluate(loaded, lines) == mm.evaluate(predictor, lines)
    assert mm.evaluate(loaded, lines).unknown == 1


def places(value, path=()):
    """The path of each field, and of the first and the last item of each list."""
    yield path
    if isinstance(value, dict):
        for key in value.keys() - {"reading"}:
            yield from places(value[key], (*path, key))
    elif isinstance(value, list) and value:
        for at in {0, len(value) - 1}:
            yield from places(value[at], (*path, at))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["4-gram", "language model"])
def test_a_damaged_file_is_refused_or_is_still_a_distribution(kind):
    mm.save(KINDS[kind](varied_corpus()), "whole.json")
    whole = json.loads(Path("whole.json").read_text())
    if "parts" in whole:
        whole["parts"] = [max(whole["parts"], key=lambda part: len(part["cuts"]))]
        assert whole["parts"][0]["cuts"]
    refused = 0
    for *path, last in filter(None, places(whole)):
        for damage in (None, -1, 0, 2, 10**30, 1e308, "x", [], {}):
            data = parent = json.loads(json.dumps(whole))
            for key in path:
                parent = parent[key]
            parent[last] = damage
            Path("damaged.json").write_text(json.dumps(data))
            try:
                predictor = mm.load("damaged.json")
            except mm.MergeError as error:
                assert "damaged.json" in str(error)
                refused += 1
            else:
                tokens = ["W1", "new", "W2"]
                assert mm.log_probability(predictor, tokens) == pytest.approx(
                    chain(predictor, tokens)
                )
    assert refused > 100


@pytest.mark.parametrize(
    ("prefix", "message"),
    [
        ("x a", "from token 1, 'x'. .* fits there: 'a'.$"),
        ("a a b", "from token 2, 'a'. .* fits there: 'h', 'b', 'c', 'd', 'e' and 2 more.$"),
        ("a b c", "from token 3, 'c'. Leave out .* must end there.$"),
    ],
)
def test_a_rejected_prefix_is_told_where_it_fails_and_what_fits(prefix, message):
    model = mm.ngram_model([["a", last] for last in "bcdefghh"], 2)
    with pytest.raises(mm.MergeError, match=message):
        mm.sample(model, prefix=prefix)


def test_a_counted_corpus_is_scored_without_its_copies():
    model, lines = mm.ngram_model(["a b", "a c"], 2), ["a b", "a z c"]
    few = mm.evaluate(model, [lines[0]] * 3 + [lines[1]])
    many = mm.evaluate(model, mm.read_corpus(lines).repeated([3 * 10**7, 10**7]))
    assert (many.sequences, many.tokens, many.unknown) == (4 * 10**7, 9 * 10**7, 10**7)
    assert many.perplexity == pytest.approx(few.perplexity)
    assert many.perplexity_known == pytest.approx(few.perplexity_known)
