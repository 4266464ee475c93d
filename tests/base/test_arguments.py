"""A wrong kind of argument, or an absurd number, gets a short message from every function."""

import inspect
import math

import pytest

import mmerge_graph as mm

CORPUS = ["a b", "a c", "a b a c", "b a", "c a"]
MODEL = mm.ngram_model(CORPUS, 2)
GOOD = {"model": MODEL, "thing": MODEL, "graph": MODEL, "a": MODEL, "b": MODEL, "order": 2}
GOOD |= {"corpus": CORPUS, "source": CORPUS, "train": CORPUS, "tokens": "a b", "prefix": "a"}
GOOD |= {"path": "out.json", "grammar": MODEL, "trees": [["a", "b"]]}
# `explore` needs no argument, and would start a server.
NAMES = [name for name in mm.__all__ if inspect.isfunction(getattr(mm, name)) and name != "explore"]


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("wrong", [None, object(), 3.5], ids=["None", "object", "number"])
def test_a_wrong_kind_of_argument_is_refused(name, wrong):
    function = getattr(mm, name)
    first, *rest = inspect.signature(function).parameters.values()
    needed = [first.name, *(one.name for one in rest if one.default is one.empty)]
    good = {"a": 1, "b": 2} if name in ("contract", "merge_loss") else {}
    good |= {"a": CORPUS, "b": CORPUS} if name == "contrast" else {}
    for spoiled in needed:
        with pytest.raises(mm.MergeError, match=r"^.{20,300}$"):
            function(**{one: (GOOD | good)[one] for one in needed} | {spoiled: wrong})


@pytest.mark.parametrize("number", [1e308, 1e-320, 10**400, math.inf, math.nan, -1, "2"])
@pytest.mark.parametrize(
    "call",
    [
        lambda number: mm.learn(CORPUS, prior_weight=number),
        lambda number: mm.learn_grammar(CORPUS, prior_weight=number),
        lambda number: mm.merge(CORPUS, criterion="bayesian", prior_weight=number),
        lambda number: mm.merge(CORPUS, memory=number),
        lambda number: mm.smooth(MODEL, smoothing="additive", pseudocount=number),
        lambda number: mm.sample(MODEL, number),
    ],
)
def test_an_absurd_number_is_refused(call, number):
    with pytest.raises(mm.MergeError, match=r"^.{20,200}$"):
        call(number)


@pytest.mark.slow
@pytest.mark.parametrize("number", [1e-100, 1e100])
def test_the_most_extreme_numbers_that_are_taken_work(number):
    assert len(mm.merge(CORPUS, criterion="bayesian", prior_weight=number).model.states) == 1
    assert mm.viterbi(mm.learn(CORPUS, prior_weight=number), "a b").fails_at is None
    smoothed = mm.smooth(MODEL, smoothing="additive", pseudocount=number)
    assert math.isfinite(mm.evaluate(smoothed, ["c c z"]).perplexity)
