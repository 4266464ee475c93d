"""Saved files come back whole, and damaged ones are refused."""

import json
import os
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FIGURE_1, grammar_of, same_counts, stepwise

import mmerge_graph as mm

any_corpus = st.lists(st.lists(st.text(min_size=1, max_size=3), max_size=4), min_size=1, max_size=4)
any_value = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["", "a", "end"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.just("a"), inner),
    max_leaves=3,
)


def reloaded(thing):
    mm.save(thing, "first.json")
    twin = mm.load("first.json")
    mm.save(twin, "second.json")
    assert Path("first.json").read_bytes() == Path("second.json").read_bytes()
    return twin


@pytest.mark.slow
@settings(max_examples=40)
@given(corpus=any_corpus, start=st.sampled_from(["trivial", "bigram"]), refine=st.booleans())
def test_models_and_histories_come_back_whole(corpus, start, refine):
    history = mm.merge(corpus, start=start, dev=corpus, refine=refine)
    twin = reloaded(history)
    assert (twin.steps, twin.dev_scores) == (history.steps, history.dev_scores)
    assert twin.corpus == history.corpus
    assert all(same_counts(*stages) for stages in zip(twin, history, strict=True))
    for model in (twin.model, reloaded(history.model)):
        assert same_counts(model, history.model)
        assert model.graph == history.model.graph


def test_a_smoothed_model_keeps_its_scores():
    predictor = mm.smooth(mm.merge(FIGURE_1, states=2).model, "additive", pseudocount=0.3)
    assert mm.predict(reloaded(predictor), "b z") == mm.predict(predictor, "b z")


def test_a_model_remembers_how_its_text_was_read():
    model = reloaded(mm.ngram_model(mm.read_corpus(["Ab", "aB"], lower=True), 2))
    assert mm.log_probability(model, "AB") == 0


def chunked():
    listed = grammar_of(Start="a b | a b | a a b b | S c |")
    merged = grammar_of(Start="a b | a b | a b | a Start b | C C |", C="S | c")
    return stepwise(listed, ("chunk", ("a", "b"), "Start", 1.5, merged), about={"a": 1})


def with_bounds(model):
    for *_, edge in model.edges(data=True):
        edge.update(low=edge["weight"] / 3, high=1.0)
    model.graph["level"] = 0.9
    return model


def test_a_grammar_comes_back_whole():
    grammar = chunked().renamed({"Start": "c"})
    twin = reloaded(grammar)
    assert (twin, twin.rules, twin.about) == (grammar, grammar.rules, {"a": 1})
    assert twin.steps == grammar.steps and twin.stage(0) == grammar.stage(0) != grammar
    predictor = mm.smooth(grammar, "additive", pseudocount=0.3)
    assert mm.predict(reloaded(predictor), "a z") == mm.predict(predictor, "a z")


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ([["S", [["A"]], 1]], "A is used, but has no rule"),
        ([["S", [["S"], "a"], 1]], "S never ends"),
        ([["S", ["a"], 0]], "count 0"),
        ([["S", ["a"], 1], ["S", ["a"], 2]], "twice"),
        ([["S", [4], 1]], "4 is no token"),
    ],
)
def test_a_damaged_grammar_is_named(rules, cause):
    mm.save(grammar_of(S="a"), "file.json")
    content = json.loads(Path("file.json").read_text("utf-8")) | {"rules": rules}
    Path("file.json").write_text(json.dumps(content))
    with pytest.raises(mm.MergeError, match=cause):
        mm.load("file.json")


def test_intervals_are_kept_only_where_every_edge_has_one():
    model = with_bounds(nx.relabel_nodes(mm.ngram_model(FIGURE_1, 2), {1: "end"}))
    twin = reloaded(model)
    assert dict(twin.edges) == dict(model.edges) and twin.graph["level"] == 0.9
    model.edges[mm.START, "end"]["low"] = 2
    with pytest.raises(mm.MergeError, match="must be probabilities"):
        mm.save(model, "file.json")
    del model.edges[mm.START, "end"]["low"]
    assert not any(low for *_, low in reloaded(model).edges(data="low"))


SAVED = sorted(Path(__file__).parent.parent.glob("promises/format-2/*.json"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "file", [one for one in SAVED if one.stem != "scores"], ids=lambda f: f.stem
)
@pytest.mark.parametrize(
    "spelling",
    [{"parse_int": float}, {"parse_float": lambda text: json.loads(text.removesuffix(".0"))}],
    ids=["4.0 for 4", "4 for 4.0"],
)
def test_the_spelling_of_a_number_changes_nothing(file, spelling):
    mm.save(mm.load(file), "file.json")
    text = Path("file.json").read_text("utf-8")
    Path("file.json").write_text(json.dumps(json.loads(text, **spelling)))
    mm.save(mm.load("file.json"), "file.json")
    before, after = (
        json.loads(each, parse_float=str) | {"about": 0}
        for each in (text, Path("file.json").read_text("utf-8"))
    )
    assert before == after


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_one_count_with_a_decimal_point_keeps_the_perplexity(version):
    model = mm.merge(FIGURE_1, states=2).model
    mm.save(model, "file.json")
    text = Path("file.json").read_text("utf-8").replace('"version": 4', f'"version": {version}')
    for whole, pointed in ("[1, 2, 4]", "[1, 2, 4.0]"), ('"a": 4', '"a": 4.0'):
        assert whole in text
        Path("file.json").write_text(text.replace(whole, pointed))
        assert mm.evaluate(mm.load("file.json"), FIGURE_1) == mm.evaluate(model, FIGURE_1)


@pytest.mark.parametrize(
    "use", [lambda m: mm.save(m, "file.json"), lambda m: mm.evaluate(m, ["a"])]
)
def test_an_edited_model_is_refused(use):
    model = mm.merge(FIGURE_1, states=2).model
    model.nodes[2]["outputs"] = {"z": 1.0}
    with pytest.raises(mm.MergeError, match="as_model"):
        use(model)


def places(value):
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


@pytest.mark.slow
@pytest.mark.parametrize(
    "make",
    [
        lambda: mm.merge(FIGURE_1, states=2).model,
        lambda: mm.merge(["a b", "a"], dev=["a b"], refine=True),
        lambda: mm.smooth(mm.ngram_model(FIGURE_1, 2)),
        lambda: with_bounds(mm.ngram_model(["a"], 2)),
        lambda: chunked(),
    ],
    ids=["model", "history", "predictor", "intervals", "grammar"],
)
@settings(max_examples=150)
@given(data=st.data())
def test_an_edited_file_is_refused_or_usable(make, data):
    mm.save(make(), "file.json")
    content = json.loads(Path("file.json").read_text("utf-8"))
    spots = list(places(content))
    holder, key = spots[data.draw(st.integers(0, len(spots) - 1))]
    if data.draw(st.booleans()):
        holder[key] = data.draw(any_value)
    else:
        del holder[key]
    Path("file.json").write_text(json.dumps(content))
    try:
        thing = mm.load("file.json")
    except mm.MergeError as error:
        assert "file.json" in str(error)
    else:
        model = thing.model if isinstance(thing, mm.History) else thing
        assert sum(mm.predict(model, []).values()) == pytest.approx(1)
        if isinstance(thing, mm.Grammar):
            assert str(thing.steps) is not None and mm.evaluate(thing, ["a b"]).perplexity > 0


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda text: text[: len(text) // 2], r"cut short.*line \d+"),
        (lambda text: text.replace('"version": 4', '"version": 5'), "newer release.*Upgrade"),
        (lambda text: text.replace("[1, 2, 4]", "[1, 2, 5]"), "State 2 is entered 5 times"),
        (lambda text: text.replace("[1, 2, 4]", "[1, 9, 4]"), r"edge \[1, 9, 4\]"),
        (lambda text: "a b\n", "not a saved model"),
        (lambda text: "[" * 100_000, "not a saved model"),
    ],
)
def test_damage_is_named(edit, cause):
    mm.save(mm.merge(FIGURE_1, states=2).model, "file.json")
    Path("file.json").write_text(edit(Path("file.json").read_text("utf-8")))
    with pytest.raises(mm.MergeError, match=cause):
        mm.load("file.json")


def test_a_failed_write_leaves_the_old_file_whole(monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    Path("model.json").write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(mm.MergeError, match="No space"):
        mm.save(mm.trivial_model(FIGURE_1), "model.json")
    assert [(file.name, file.read_text()) for file in Path().iterdir()] == [("model.json", "old")]


def test_a_token_that_looks_like_the_joint_of_two_rows_stays_whole():
    corpus = [["], [", "a"], ["a"]]
    mm.save(mm.merge(corpus), "history.json")
    assert mm.load("history.json").corpus.sequences == corpus
    assert mm.load("history.json").steps == mm.merge(corpus).steps
