"""The report, driven in a real browser."""

import itertools
import math
import random
import re
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from support import FIGURE_1, grammar_of

import mmerge_graph as mm
from mmerge_graph.comparison.tables import score_table
from mmerge_graph.comparison.wording import verdict
from mmerge_graph.corpus.read import read_examples, read_sequence
from mmerge_graph.grammars.parse import parse
from mmerge_graph.model.counts import Counts

pytestmark = pytest.mark.slow


@pytest.fixture
def opened(visit):
    """Opens a thing's report."""

    def open_report(thing):
        mm.report(thing, "report.html")
        return visit(Path("report.html").resolve().as_uri())

    return open_report


def ids(page, selector):
    return {element.get_attribute("id") for element in page.query_selector_all(selector)}


def read(page, text):
    """The page's tokens for a text, and what it makes of them."""
    return page.evaluate("t => [view.stage.split(t), view.stage.read(view.stage.split(t))]", text)


def test_slider_click_search_and_sequence(opened, figure_1):
    page = opened(figure_1)
    marker = float(page.get_attribute("#curve circle", "cx"))
    page.fill("#slider", "5")
    assert "1/64" in page.inner_text("#caption")
    assert float(page.get_attribute("#curve circle", "cx")) > marker
    assert ids(page, "#picture .node") == {"start", "s1", "s2", "s4", "end"}

    page.click("#s2 ellipse", position={"x": 15, "y": 40})
    assert "Outputs (1) b 1.000 (2)" in " ".join(page.inner_text("#details").split())
    assert page.locator(".example").all_inner_texts() == ["a b", "a b a c"]
    page.click("#details button.row:has-text('#1')")
    assert page.inner_text("#details h2") == "State 1"

    page.fill("#search", "c")
    assert ids(page, ".node.marked") == {"s4"}
    page.keyboard.press("Escape")
    page.fill("#sequence", "a b a c")
    assert "Probability 0.125" in page.inner_text("#verdict")
    assert ids(page, ".edge.marked") == {"start-s1", "s1-s2", "s2-s1", "s1-s4", "s4-end"}
    page.fill("#sequence", "a c a b")
    assert "token 3, “a”, cannot come here" in page.inner_text("#verdict")
    page.click("#next")
    assert "Probability 0.04688" in page.inner_text("#verdict")


def test_keyboard_play_pan_and_zoom(opened, figure_1):
    page = opened(figure_1)

    def box():
        return [float(number) for number in page.get_attribute("#picture svg", "viewBox").split()]

    whole = box()
    page.keyboard.press("+")
    zoomed = box()
    page.keyboard.press("Shift+ArrowRight")
    panned = box()
    page.drag_and_drop("#s6", "#s5")
    assert zoomed[2] < whole[2] and zoomed[0] < panned[0] < box()[0]
    page.keyboard.press("0")
    assert box() == whole

    page.focus("#picture")
    while page.evaluate("document.activeElement.id") != "s3":
        page.keyboard.press("Tab")
        assert page.evaluate("document.activeElement.matches('.node')")
    page.keyboard.press("Enter")
    assert page.inner_text("#details h2") == "State 3"
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#caption").startswith("7 states")
    assert page.inner_text("#details h2") == "State 1"

    page.clock.install()
    page.keyboard.press("Space")
    assert page.inner_text("#play") == "Pause"
    page.clock.run_for(20_000)
    assert (page.input_value("#slider"), page.inner_text("#play")) == ("6", "Play")


def test_numbers_agree_with_the_library_on_whole_stages(opened, dialogues):
    history = mm.merge(dialogues.corpus, constraints="none", states=30, refine=True)
    page = opened(history)
    assert "refined" in page.inner_text("#caption")
    page.fill("#slider", "0")
    assert "left out" in page.inner_text("#caption")
    last, outcomes = int(page.get_attribute("#slider", "max")), set()
    for position in (0, last // 2, last - 1, last):
        page.fill("#slider", str(position))
        size = int(re.match(r"\d+", page.inner_text("#caption"))[0])
        model = history.model if position == last else history.at(size)
        for tokens in mm.sample(model, 8, seed=1) + dialogues.dev.sequences[:12]:
            _, result = read(page, " ".join(tokens))
            path = mm.viterbi(model, tokens)
            assert result["sum"] == pytest.approx(mm.log_probability(model, tokens))
            assert result["best"] == pytest.approx(path.log_probability)
            assert result["failsAt"] == path.fails_at
            assert path.fails_at is not None or result["states"] == path.states
            outcomes.add("fails" if math.isinf(result["sum"]) else result["sum"] > result["best"])
    assert outcomes == {"fails", True, False}


@pytest.mark.parametrize(
    "choices",
    [
        {"tokens": "characters"},
        {"lower": True, "split_punctuation": True},
        {"separator": ","},
        {"separator": " | "},
        {"min_count": 2},
    ],
)
def test_typed_text_is_split_as_the_corpus_was(opened, choices):
    corpus = mm.read_corpus(["a b,a", "a c"], **choices)
    page = opened(mm.ngram_model(corpus, 1))
    chance = random.Random(0)
    letters = "aaΣİe\u0301٣19²中😀_'’-.,:!«$+  \t\u00a0\u001f\ufeff\ufe0f\u200d🇩🇪🏽‼"
    lines = ["".join(chance.choices(letters, k=12)) for _ in range(500)]
    lines += ["".join(chance.choices(['"', '"', ",", " ", " | ", "a"], k=9)) for _ in range(500)]
    expected = list(map(corpus.reading.split, lines))
    if "min_count" in choices:
        expected = [[t if t == "a" else "<rare>" for t in tokens] for tokens in expected]
    assert page.evaluate("lines => lines.map((line) => view.stage.split(line))", lines) == expected


def test_typed_prose_is_split_as_the_corpus_was(opened):
    lines = ["The vet met Dr. Lee (a vet).", '"Why?" Lee asked, and paid $3.50...', "¿Qué pasa?"]
    lines += ["Don't go—the dogs' e-mail is 50% off!", "Bill paid the bill; I met Bill."]
    corpus = read_examples(lines)
    page = opened(mm.ngram_model(corpus, 1))
    split = page.evaluate("lines => lines.map((line) => view.stage.split(line))", lines)
    assert split == [read_sequence(line, corpus.reading, corpus.vocabulary) for line in lines]


def assert_scored_as_by_the_library(page, model, lines):
    for line in lines:
        _, result = read(page, line)
        path = mm.viterbi(model, line)
        assert result["sum"] == pytest.approx(mm.log_probability(model, line))
        assert result["best"] == pytest.approx(path.log_probability)
        assert result["failsAt"] == path.fails_at


def details(page):
    return " ".join(page.inner_text("#details").split())


def test_classes_unseen_edges_and_runs(opened):
    lines = ["INV-0412", "INV-9377", "INV-1285", "INV-6004", "INV-21", "INV-830614", "INV-77012"]
    model = mm.learn(lines)
    assert 0 in dict(nx.get_edge_attributes(model, "count")).values()
    page = opened(model)
    assert_scored_as_by_the_library(page, model, [f"INV-{'5' * n}" for n in range(9)] + ["INV-x"])
    picture = {node.get_name() for node in mm.to_pydot(model).get_nodes()}
    assert ids(page, "#picture .node") == picture and len(picture) < len(model)

    page.fill("#sequence", "INV-5555")
    assert ids(page, ".node.marked") == picture
    assert page.locator(".undrawn, .detours path").count() == 0
    state = mm.viterbi(model, "INV-5555").states[5]
    page.click(f"#verdict button:has(small:text-is('#{state}'))")
    outputs, counts = (model.nodes[state][name] for name in ("outputs", "counts"))
    unseen = [token for token in counts if not counts[token]]
    top = next(iter(counts))
    assert f"Outputs (10): 0-9 {top} {outputs[top]:.3f} ({counts[top]})" in details(page)
    assert f"{len(unseen)} unseen, at {outputs[unseen[0]]:.3f} each" in details(page)
    page.click(".run button")
    assert page.inner_text("#details h2") == f"State {mm.viterbi(model, 'INV-5555').states[4]}"


def test_a_class_of_twenty_thousand_makes_a_small_page(opened):
    han = list(map(chr, range(0x4E00, 0x9FA6)))
    counts = Counts.from_model(mm.trivial_model(["中文字"])).with_unseen(dict.fromkeys((1, 3), han))
    page = opened(model := counts.to_model())
    assert Path("report.html").stat().st_size < 400_000
    assert_scored_as_by_the_library(page, model, ["中文字", "龥文一", "中中字", "a文字"])
    page.click("#s1")
    assert "Outputs (20,902): Han 中 0.0001 (1) 20,901 unseen, at 0.00005 each" in details(page)


def test_a_history_whose_result_has_fractional_counts(opened):
    history = mm.merge(FIGURE_1, start="bigram", states=2)
    counts = history.result_counts
    outputs = counts.outputs._replace(values=np.array([4, 3.9996, 0.0004]) / 3)
    transitions = counts.transitions._replace(values=counts.transitions.values / 3)
    history = replace(history, result=replace(counts, outputs=outputs, transitions=transitions))
    page = opened(history)
    page.fill("#slider", "1")
    assert_scored_as_by_the_library(page, history.at(2), ["a c a b"])
    page.click("#next")
    assert "re-estimated" in page.inner_text("#caption")
    assert_scored_as_by_the_library(page, history.model, ["a c a b", "a b", "b"])
    page.click("#s2 ellipse")
    assert "1.3 visits Outputs (2) b 1.000 (1.3) c 0.0001 (0.00013)" in details(page)


def test_named_states(opened):
    model = nx.relabel_nodes(mm.ngram_model(["the cat", "the dog"], 2), {1: "<b>Det", 3: ("N", 2)})
    page = opened(model)
    assert_scored_as_by_the_library(page, model, ["the dog", "dog"])
    page.focus("#s1")
    page.keyboard.press("Enter")
    assert page.inner_text("#details h2") == "State 1: <b>Det" and "#3 ('N', 2)" in details(page)


def test_tokens_stay_text(opened, awkward):
    page = opened(mm.merge([awkward] * 5, start="unigram"))
    page.fill("#sequence", " ".join(awkward))
    expected = [*awkward[:-1], "x" * 39 + "…"]
    assert page.locator("#verdict bdi").all_text_contents() == expected
    page.fill("#search", "</script>")
    page.keyboard.press("Enter")
    assert set(page.locator("#details div.row bdi").all_text_contents()) == set(expected)


def test_a_comparison_has_its_tables_and_graphs(opened, figure_1):
    comparison = mm.compare(FIGURE_1, ["a c a b", "a b"], models={"<b>mine": figure_1})
    page = opened(comparison)
    cells = page.locator("table").first.locator("th, td").all_text_contents()
    assert cells == [cell for row in score_table(comparison) for cell in row]
    assert page.locator(".verdict").all_text_contents() == verdict(comparison)
    assert page.inner_text("#caption").startswith("<b>mine: 2 states")
    assert page.evaluate("[...document.images].filter((image) => image.naturalWidth).length") == 4
    assert "b c" in page.locator("td").all_text_contents()


def test_a_grammars_report_replays_its_steps(opened):
    grammar = mm.learn_grammar(["a b", "a b", "a a b b", "a a a b b b", "a a a a b b b b"])
    page = opened(grammar)
    page.fill("#sequence", "a a b b")
    for steps in range(len(grammar.steps) + 1):
        page.fill("#slider", str(steps))
        stage = grammar.stage(steps)
        assert page.inner_text("#rules").split() == stage.text(width=999).split()
        assert page.locator("#tree text").count() == len(parse(stage, "a a b b").tree)
        assert str(grammar.steps[steps - 1] if steps else "example") in page.inner_text("#caption")
        assert (page.locator("#rules .marked").count() > 0) == (steps > 0)


def test_typing_redraws_no_rules_and_a_line_breaks_between_alternatives(opened):
    page = opened(grammar_of(S=" | ".join(f"a{n} b{n} c{n}" for n in range(90))))
    page.evaluate("window.drawn = document.querySelector('#rules .side')")
    page.fill("#sequence", "a7 b7 x")
    assert page.inner_text("#parse").endswith("Expected “c7”.")
    assert page.evaluate("drawn.isConnected")
    lines = page.eval_on_selector_all(
        ".side", "all => all.map((one) => one.getClientRects().length)"
    )
    assert lines == [1] * 60
    page.click("#rules button")
    assert page.locator(".side").count() == 90


def test_a_grammars_tokens_stay_text(opened, awkward):
    page = opened(mm.learn_grammar([awkward]))
    assert page.locator("#tree .token").all_text_contents() == [*awkward[:-1], "x" * 39 + "…"]


@pytest.mark.parametrize(
    "rules",
    [
        {"S": "a | S S | S b S"},
        {"S": "A b | S", "A": "B | a", "B": "A | S a"},
        {"S": "A A b A | A", "A": " | a | A A A | "},
    ],
    ids=["ambiguous", "cycles", "empty phrases"],
)
def test_the_page_parses_as_the_library_does(opened, rules):
    page = opened(grammar := grammar_of(**rules))
    sentences = [list(one) for n in range(6) for one in itertools.product("ab", repeat=n)]
    reading = (
        "all => all.map((one) => steps.grammar.read(one)).map((r) => [r.sum, r.best, r.failsAt])"
    )
    for tokens, (total, best, fails_at) in zip(
        sentences, page.evaluate(reading, sentences), strict=True
    ):
        found = parse(grammar, tokens)
        assert total == pytest.approx(mm.log_probability(grammar, tokens))
        assert (best, fails_at) == (pytest.approx(found.log_probability), found.fails_at)


def test_a_model_without_ends_scores_prefixes(opened):
    model = mm.ngram_model(mm.read_corpus(["a b a", "a a c"], censored=True), 2)
    assert_scored_as_by_the_library(opened(model), model, ["a b", "a a c", "a c a"])
