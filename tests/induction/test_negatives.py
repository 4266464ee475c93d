"""`learn` with counter-examples."""

import itertools
import json
import math
import random
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import corpora, merged_models

import mmerge_graph as mm
from mmerge_graph.cli.main import main
from mmerge_graph.induction.complement import accepted_shares
from mmerge_graph.model.counts import Counts


def accepts(model, tokens):
    return mm.log_probability(model, list(tokens)) > -math.inf


def strings(alphabet, length):
    return map("".join, itertools.product(alphabet, repeat=length))


@pytest.mark.slow
@settings(max_examples=25)
@given(corpora(least_tokens=1), corpora(), st.sampled_from([1.0, 30.0]))
def test_no_model_and_no_stage_accepts_one(corpus, others, weight):
    negatives = [one for one in others if one not in corpus]
    model = mm.learn(corpus, negatives=negatives, prior_weight=weight)
    assert all(accepts(model, one) for one in corpus)
    for stage in [model, *mm.retrace(model, corpus)]:
        assert not any(accepts(stage, one) for one in negatives)


@pytest.mark.slow
@pytest.mark.parametrize("language", ["(?!.*aaa).*", "a*b*a*b*"], ids=["Tomita 4", "Tomita 7"])
def test_negatives_show_a_rule_that_forbids(language):
    chance = random.Random(0)
    pool = ["".join(chance.choices("ab", k=chance.randint(0, 10))) for _ in range(600)]
    right = [list(one) for one in pool if re.fullmatch(language, one)]
    wrong = [list(one) for one in pool if not re.fullmatch(language, one)]
    model = mm.learn(right[:50], negatives=wrong[:50])
    for length in range(9):
        for one in strings("ab", length):
            assert accepts(model, one) == bool(re.fullmatch(language, one)), one


@pytest.mark.slow
@settings(max_examples=25)
@given(merged_models())
def test_the_shares_of_accepted_strings_agree_with_brute_force(model):
    expected = [sum(accepts(model, one) for one in strings("abcd", n)) / 4**n for n in range(4)]
    assert accepted_shares(Counts.from_model(model), 4, 3) == pytest.approx(expected)


@pytest.mark.slow
def test_a_negative_takes_only_its_own_kind_with_it():
    sentences = [
        "the dog sleeps",
        "a cat sees the dog",
        "the dogs sleep",
        "the cats see a dog",
        "a dog runs",
        "the cats run",
        "the cat sleeps",
        "the dog sees the cats",
        "an owl sleeps",
        "the dog chases an owl",
    ]
    free, steered = mm.learn(sentences), mm.learn(sentences, negatives=["the cat run"])
    changes = mm.difference(free, steered, count=100)
    assert changes.only_b == []
    assert sorted(map(" ".join, changes.only_a)) == ["a cat run", "an cat run", "the cat run"]


def test_lines_are_split_like_a_corpus_of_lists():
    model = mm.learn([list("ab"), list("abab")], negatives=["ababab"])
    assert mm.to_regex(model) == "ab(ab)?"


def test_a_size_that_cannot_be_met_is_named():
    with pytest.raises(mm.MergeError, match=r"No model of 1 state .* Ask for 2"):
        mm.learn(["ab", "abab"], negatives=["ba"], states=1)


def test_the_command_takes_a_file_of_negatives_or_negative_rows(capsys):
    Path("right.txt").write_text("ab\nabab\n")
    Path("wrong.txt").write_text("ababab\n")
    Path("both.txt").write_text("3 2\n1 2 a b\n1 4 a b a b\n0 6 a b a b a b\n")
    for arguments in ["right.txt", "--negatives", "wrong.txt"], ["both.txt"]:
        assert main(["learn", *arguments, "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["regex"] == "ab(ab)?"
