"""`learn` on synthetic sequences that were cut off, and the languages of such models."""

import math
import random
import re
from collections import Counter
from itertools import product

import pytest

import mmerge_graph as mm


def observed(count, length, hazard):
    """Runs of ``a`` have even lengths. A sequence that does not end in time is cut off."""
    rng, lines = random.Random(0), []
    for _ in range(count):
        line = ""
        while len(line) < length and (not line or rng.random() >= hazard):
            line += rng.choice(["aa", "b"])
        lines.append(list(line[:length]))
    return mm.Corpus(lines, censored=[len(line) == length for line in lines])


@pytest.mark.slow
@pytest.mark.parametrize("hazard", [0, 0.15])
def test_a_cut_off_is_no_end_and_the_language_is_found(hazard):
    corpus = observed(60, 9, hazard)
    model = mm.learn(corpus)
    assert len(model.states) == 3
    assert model.in_degree(mm.END, "count") == Counter(corpus.censored)[False]
    language, expression = "(aa|b)+" if hazard else "(aa|b)*a?", mm.to_regex(model)
    for text in ("".join(one) for length in range(7) for one in product("ab", repeat=length)):
        is_right = bool(re.fullmatch(language, text))
        assert bool(re.fullmatch(expression, text)) == is_right
        assert (mm.log_probability(model, list(text)) > -math.inf) == is_right
    change = mm.difference(model, mm.ngram_model(corpus, 2), count=1)
    assert (change.only_a, change.only_b) == ([], [["a", "b"]] if not hazard else [["a"]])
    assert mm.difference(mm.retrace(model, corpus), model).same


@pytest.mark.parametrize(
    "settings", [{"states": 5}, {"reestimate": True}, {"dev": observed(5, 12, 0)}], ids=min
)
def test_no_setting_makes_an_end_of_a_cut_off(settings):
    assert not mm.learn(observed(12, 9, 0), **settings).pred[mm.END]


def test_a_state_from_which_nothing_ended_is_outside_the_language():
    corpus = mm.Corpus([list("ab"), list("accc"), list("ad")], censored=[False, True, True])
    assert mm.to_regex(model := mm.ngram_model(corpus, 2)) == "ab"
    assert mm.difference(model, mm.trivial_model(["ab"])).same


def test_negatives_need_some_ends():
    with pytest.raises(mm.MergeError, match="every example was cut off"):
        mm.learn(observed(5, 5, 0), negatives=[list("abab")])
