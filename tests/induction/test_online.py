"""`learn(start=)`: a graph takes in new examples. All data is synthetic."""

import json
import math
import random
from collections import Counter
from itertools import product
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from support import corpora, merged_models

import mmerge_graph as mm
from mmerge_graph.cli.main import main

ORDERS = ["INV-0412", "INV-9377", "INV-1285", "INV-6004"]
CODES = ["AB-1234", "XK-9921", "QT-0457", "LM-7310", "ZR-5568", "PD-2089", "HW-6143"]
ANIMALS = ["the cat sleeps", "the dog sleeps", "a cat runs", "a dog runs", "the cat runs"]


def accepts(model, tokens):
    return mm.log_probability(model, tokens) > -math.inf


def emitted(model):
    return sum((Counter(model.nodes[state]["counts"]) for state in model.states), Counter())


def assert_extends(new, old, examples):
    assert all(accepts(new, tokens) for tokens in examples)
    for state in old.states:
        counts = old.nodes[state]["counts"]
        assert all(new.nodes[state]["counts"][token] >= counts[token] for token in counts)
    assert all(new.edges[a, b]["count"] >= count for a, b, count in old.edges(data="count"))
    added = Counter(token for tokens in examples for token in tokens)
    assert emitted(new) == pytest.approx(emitted(old) + added)


@pytest.mark.slow
@settings(max_examples=25)
@given(merged_models(), corpora(least_tokens=1), corpora())
def test_counts_rise_by_the_new_examples_and_no_negative_gets_in(model, examples, others):
    negatives = [one for one in others if one not in examples and not accepts(model, one)]
    new = mm.learn(examples, start=model, negatives=negatives or None)
    assert_extends(new, model, examples)
    assert not any(accepts(new, one) for one in negatives)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "expression"),
    [
        (["ab", "abab"], ["ababab"], "(ab)+"),
        (["ab", "abab"], ["abc"], "(ab)+c?"),
        (ORDERS, ["ORD-1234"], "(INV|ORD)-[0-9]{4}"),
        (ORDERS, ["n/a"], "INV-[0-9]{4}|n/a"),
        (ORDERS, ["AB12", "XY99", "KL05", "QR71"], "INV-[0-9]{4}|[A-Z]{2}[0-9]{2}"),
        (ANIMALS, ["the fox sleeps"], "(a|the) (cat|dog|fox) (runs|sleeps)"),
        (ANIMALS, ["the big dog runs"], "(a|the) (big )?(cat|dog) (runs|sleeps)"),
    ],
)
def test_a_small_model_changes_as_a_person_would_change_it(old, new, expression):
    assert mm.to_regex(mm.learn(new, start=mm.learn(old))) == expression


@pytest.mark.slow
def test_one_odd_trace_is_an_exception_and_many_are_a_rule():
    middles = [" ".join(steps) for steps in product(["read", "write", "seek"], repeat=4)]
    normal = random.Random(0).choices([f"open {one} close" for one in middles], k=2_000)
    model, odd = mm.ngram_model(normal, 2), [f"open {one} fail close" for one in middles]

    def taken_in(new):
        return sum(accepts(new, one) for one in odd)

    assert taken_in(one_more := mm.learn(odd[:1], start=model)) == 1
    assert mm.difference(model, one_more).only_b == [odd[0].split()]
    assert taken_in(mm.learn(odd[1:2], start=one_more)) == 2
    assert taken_in(mm.learn(odd[:60], start=model)) == len(odd)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["saved", "smoothed", "history", "re-estimated", "named"])
def test_every_form_of_a_graph_is_a_start(form):
    model = mm.learn(ANIMALS, reestimate=form == "re-estimated")
    model = nx.relabel_nodes(model, {1: "Determiner"}) if form == "named" else model
    mm.save(model, "model.json")
    forms = {"smoothed": mm.smooth(model), "history": mm.retrace(model, ANIMALS)}
    start = mm.load("model.json") if form == "saved" else forms.get(form, model)
    new = mm.learn(lines := ["a fox runs", "the dog runs away"], start=start)
    assert_extends(new, model, [line.split() for line in lines])
    mm.save(new, "new.json")
    assert mm.difference(mm.load("new.json"), mm.retrace(new, ANIMALS + lines)).same


def test_a_pattern_keeps_its_fields_and_its_calendar():
    model = mm.learn(["14-Mar-2021", "31-Dec-1999", "30-Jul-2010", "31-Jan-2024", "22-Feb-2003"])
    new = mm.learn(["n/a"], start=model)
    assert_extends(new, model, [list("n/a")])
    assert mm.difference(new, model).only_a == [list("n/a")]
    assert mm.difference(new, model).only_b == []
    assert not any("".join(one).startswith("31-Feb") for one in mm.sample(new, 200, seed=0))


def test_a_model_without_ends_takes_in_beginnings():
    model = mm.ngram_model(mm.read_corpus(["a b a"], censored=True), 2)
    new = mm.learn(["a b c"], start=model)
    assert not new.pred[mm.END]
    assert accepts(new, "a b c") and accepts(new, "a b a b")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"states": 3}, "cannot go with states"),
        ({"dev": ["ab"]}, "cannot go with dev"),
        ({"reestimate": True}, "cannot go with reestimate"),
        ({"negatives": ["abab"]}, "start accepts the counter-example 'abab'"),
        ({"start": "model.json"}, "mm.load"),
        ({"start": mm.kneser_ney(["a b"], 2)}, "needs a graph"),
    ],
)
def test_what_cannot_be_done_is_named(keywords, message):
    with pytest.raises(mm.MergeError, match=message):
        mm.learn(["abc"], **{"start": mm.ngram_model(["ab", "abab"], 2)} | keywords)


def test_the_command_reads_new_lines_as_the_start_read_its_own(capsys):
    Path("old.txt").write_text("Log in,Pay\nLog in,Search,Pay\n")
    Path("new.txt").write_text("LOG IN,QUIT\n")
    assert main(["learn", "old.txt", "--separator", ",", "--lower", "-o", "old.json"]) == 0
    capsys.readouterr()
    assert main(["learn", "new.txt", "--start", "old.json", "-o", "new.json", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["regex"]
    assert_extends(mm.load("new.json"), mm.load("old.json"), [["log in", "quit"]])
    assert main(["learn", "new.txt", "--start", "old.json", "--history", "run.json"]) != 0
    assert "--history" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("old", "new", "expression"),
    [
        (CODES, "1234-AB", "1234-AB|[A-Z]{2}-[0-9]{4}"),
        (ORDERS, "INV-12345", "INV-[0-9]{4,}"),
        (["a/b", "cd/ef", "gh/k", "xyz/q", "mn/op", "rs/tuv", "w/jl"], "a/c/e", "[a-z]+(/[a-z]+)+"),
        (["ab", "ac"], "abac", "(a[bc])+"),
    ],
)
def test_another_layout_makes_no_loop_through_a_pattern(old, new, expression):
    assert mm.to_regex(mm.learn([new], start=mm.learn(old))) == expression


def test_a_date_in_another_layout_leaves_the_dates_as_they_were():
    old = mm.learn(["31.01.2024", "15.03.2023", "07.11.2022", "28.02.2021", "01.12.2020"])
    for new in "2019-02-02", "31.01.2024 10:15":
        model = mm.learn([new], start=old)
        assert nx.is_directed_acyclic_graph(model) and mm.parse(model, new).fails_at is None
