"""Expressions against Python's `re`, and grammars against nltk's parser."""

import math
import re
from itertools import product

import nltk
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FIGURE_1, merged_models

import mmerge_graph as mm

AWKWARD = ["9:15", "a.b", "(", "[x]", "\\", "^", "-", "]", "a|b", "$", "é", "中", "\t", "it's", " "]


@pytest.mark.slow
@settings(max_examples=150)
@given(model=merged_models(most_states=7), separator=st.sampled_from(["", " ", ", "]))
def test_the_expression_accepts_exactly_the_language(model, separator):
    expression = re.compile(mm.to_regex(model, separator=separator))
    known = mm.smooth(model).vocabulary
    sequences = [tokens for length in range(4) for tokens in product(known, repeat=length)]
    for tokens in [*sequences, *mm.sample(model, 10, seed=0)]:
        accepted = mm.viterbi(model, tokens).fails_at is None
        assert bool(expression.fullmatch(separator.join(tokens))) == accepted


@pytest.mark.parametrize(
    ("corpus", "order", "expected"),
    [
        (["ab", "abab"], 2, "(ab)+"),
        (["ab", "aabb"], 2, "a+b+"),
        (["", "aa"], 2, "a*"),
        (["ad", "abd", "acd"], 2, "a[bc]?d"),
        (["good morning", "good night"], 2, "good (morning|night)"),
        ([[]], 2, ""),
    ],
)
def test_expressions_are_short(corpus, order, expected):
    assert mm.to_regex(mm.ngram_model(corpus, order)) == expected


@pytest.mark.slow
@settings(max_examples=60)
@given(st.sets(st.text("ab", max_size=7), min_size=1, max_size=8))
def test_counts_keep_a_finite_language(words):
    expression = mm.to_regex(mm.ngram_model([list(word) for word in words], 8))
    strings = ("".join(one) for length in range(9) for one in product("ab", repeat=length))
    assert {one for one in strings if re.fullmatch(expression, one)} == words


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["a" * 9], "a{9}"),
        (["a" * length for length in range(3, 8)], "a{3,7}"),
        (["www"], "www"),
        (["ab-" * 5], "(ab-){5}"),
        (["Mon", "Sun", "Tues"], "Mon|Sun|Tues"),
    ],
)
def test_counts_and_lists_are_written_where_they_read_better(words, expected):
    assert mm.to_regex(mm.trivial_model([list(word) for word in words])) == expected


def test_figure_1_ends_in_the_papers_expression():
    assert mm.to_regex(mm.merge(FIGURE_1, states=2).model) == "(a[bc])+"


@pytest.mark.filterwarnings("error")
def test_tokens_are_escaped():
    for tokens in (AWKWARD, [token for token in AWKWARD if len(token) == 1], list("&|~-[")):
        expression = mm.to_regex(mm.ngram_model([[token] for token in tokens], 1))
        assert all(re.fullmatch(expression, token) for token in tokens)
        assert not any(re.fullmatch(expression, text) for text in ["a", "axb", "x", "", "_"])


@pytest.mark.slow
def test_a_long_chain_is_within_the_limits():
    word = "abcdefghij" * 20
    assert mm.to_regex(mm.trivial_model([word])) == word
    prefixes = mm.merge([word[:n] for n in range(1, 60)], constraints="9-gram").model
    assert re.fullmatch(mm.to_regex(prefixes), word[:41])


def test_a_large_model_is_refused():
    with pytest.raises(mm.MergeError, match="too large"):
        mm.to_regex(mm.trivial_model(["a" * 201]))


@pytest.mark.slow
@settings(max_examples=40)
@given(model=merged_models())
def test_nltk_gives_each_sequence_the_same_probability(model):
    parser = nltk.ChartParser(grammar := nltk.PCFG.fromstring(mm.to_pcfg(model)))
    chance = {(rule.lhs(), rule.rhs()): rule.prob() for rule in grammar.productions()}
    for tokens in mm.sample(model, 3, seed=0, max_length=4):
        total = sum(
            math.prod(chance[rule.lhs(), rule.rhs()] for rule in tree.productions())
            for tree in parser.parse(tokens)
        )
        assert total == pytest.approx(math.exp(mm.log_probability(model, tokens)))


def test_the_grammar_keeps_awkward_tokens_and_tiny_probabilities():
    model = mm.ngram_model([[*AWKWARD, '"', "#"], *[["a"]] * 30_000], 2)
    rules = nltk.PCFG.fromstring(mm.to_pcfg(model)).productions()
    terminals = {symbol for rule in rules for symbol in rule.rhs() if isinstance(symbol, str)}
    assert terminals == {*AWKWARD, '"', "#", "a"}
    with pytest.raises(mm.MergeError, match="both kinds of quote"):
        mm.to_pcfg(mm.trivial_model([["'\""]]))
