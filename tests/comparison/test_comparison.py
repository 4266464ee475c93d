"""Comparisons: each column against a count by hand, or against another function."""

import json
import random
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from support import FIGURE_1

import mmerge_graph as mm
from mmerge_graph.cli.main import main
from mmerge_graph.comparison.figures import Match, all_rows
from mmerge_graph.comparison.matching import _improved, smallest_size
from mmerge_graph.comparison.scores import paired_interval
from mmerge_graph.comparison.topology import Join, Topology, Use, topology
from mmerge_graph.comparison.wording import verdict
from mmerge_graph.model.counts import Counts


def orders(count, seed):
    chance = random.Random(seed)
    slots = ["we you they", "want need like", "a the", "red big old new", "car hat dog cup pen"]
    return [[chance.choice(slot.split()) for slot in slots] for _ in range(count)]


TRAIN, TEST = orders(40, 0), [*orders(30, 1), ["we", "want", "peace"]]


@pytest.fixture(scope="module")
def comparison():
    return mm.compare(TRAIN, TEST)


@pytest.mark.slow
def test_rows_agree_with_the_models_scored_alone(comparison):
    graph = comparison.rows[3].graph
    models = [*(mm.kneser_ney(TRAIN, n) for n in (1, 2, 3)), graph, mm.language_model(TRAIN)]
    models.append(mm.learn(TRAIN))
    baseline = mm.evaluate(models[2], TEST).perplexity_known
    for row, model in zip(comparison.rows, models, strict=True):
        assert row.train_perplexity == pytest.approx(mm.evaluate(model, TRAIN).perplexity)
        assert row.test_perplexity == pytest.approx(mm.evaluate(model, TEST).perplexity_known)
        assert row.difference == pytest.approx(row.test_perplexity - baseline)
    for row in comparison.rows[:4]:
        accepted = [mm.log_probability(row.graph, tokens) > -np.inf for tokens in TEST]
        assert row.accepted == pytest.approx(np.mean(accepted))
    assert (comparison.sequences, comparison.tokens, comparison.unknown) == (31, 153, 1)


@pytest.mark.slow
def test_merging_finds_the_slots_and_the_verdict_says_so(comparison):
    merged = comparison.rows[3]
    assert (merged.states, merged.edges, merged.parameters) == (5, 6, 6 + 17)
    assert merged.interval[0] < merged.difference < merged.interval[1] < 0
    assert "better than the trigram model (beyond chance)" in verdict(comparison)[0]
    assert {"want", "need", "like"} in [set(join.tokens) for join in comparison.relation.joins]
    (point,) = (point for point in comparison.curve if point.states == 5)
    assert point.test_perplexity == pytest.approx(merged.test_perplexity)


@pytest.mark.slow
def test_nothing_is_chosen_on_the_test_corpus(comparison):
    other = mm.compare(TRAIN, [["car", "the", "we"]])
    for one, two in zip(all_rows(comparison), all_rows(other), strict=True):
        assert (one.parameters, one.train_perplexity) == (two.parameters, two.train_perplexity)
    assert "too few test sequences" in verdict(other)[0]


def test_a_match_is_a_small_graph_that_is_as_good(comparison):
    assert [match.model for match in comparison.matches] == ["bigram", "trigram"]
    for match, ngram in zip(comparison.matches, comparison.rows[1:], strict=False):
        assert match.row.states == len(match.row.graph.states) <= 5
        scored = mm.evaluate(match.row.graph, TEST).perplexity_known
        assert match.row.test_perplexity == pytest.approx(scored)
        assert scored < ngram.test_perplexity


@pytest.mark.slow
def test_the_table_and_both_pictures_show_a_match_or_that_there_is_none(comparison):
    one = replace(comparison, matches=(comparison.matches[0], Match("trigram", None, None)))
    assert "none found" in repr(one)
    for view in ("graphs", "curves"):
        mm.draw(one, "picture.svg", view=view)
        for text in repr(one), Path("picture.svg").read_text("utf-8"):
            assert "bigram match" in text
            assert re.search("No graph was found that matches the trigram|no trigram match", text)


@pytest.mark.parametrize("least", [1, 2, 3, 7, 16, 17, 60, 200])
def test_the_search_comes_close_to_the_least_size_in_few_tries(least):
    tried = set()
    found = smallest_size(lambda size: tried.add(size) or np.log(size / least), 256)
    assert least <= found <= 1.25 * least and len(tried) <= 8


def test_the_search_gives_up_where_growing_gains_too_little():
    tried = set()
    assert smallest_size(lambda size: tried.add(size) or -1 - 1 / size, 256) is None
    assert len(tried) == 2


def test_a_stage_is_reestimated_from_its_own_paths():
    history = mm.merge(orders(300, 0) + orders(5, 0) * 9, start="bigram")
    stage, improved = history.at(5), _improved(history, 5).to_model()
    for state in stage.states:
        for token, count in stage.nodes[state]["counts"].items():
            assert improved.nodes[state]["counts"][token] == pytest.approx(count, rel=0.05)


def test_a_model_with_classes_is_scored_on_the_same_tokens():
    model = Counts.from_model(mm.ngram_model(FIGURE_1, 2)).with_unseen({2: "0z"}).to_model()
    comparison = mm.compare(FIGURE_1, FIGURE_1, models=model)
    expected = mm.evaluate(model, FIGURE_1).perplexity
    assert comparison.rows[-1].test_perplexity == pytest.approx(expected)
    assert mm.compare(FIGURE_1, ["a z"], models=model).unknown == 1


@pytest.mark.slow
def test_the_interval_is_scipys():
    chance = np.random.default_rng(5)
    lengths = chance.integers(3, 20, 300)
    own = -lengths * chance.uniform(2, 4, 300)
    other = own + chance.normal(-0.5, 1, 300)

    def difference(own, other, lengths):
        return np.exp(-own.sum() / lengths.sum()) - np.exp(-other.sum() / lengths.sum())

    low, high = stats.bootstrap(
        (own, other, lengths), difference, paired=True, method="percentile", random_state=1
    ).confidence_interval
    assert paired_interval(own, other, lengths, np.ones(300)) == pytest.approx(
        (low, high), abs=(high - low) / 15
    )


def test_topology_by_hand():
    assert topology(mm.ngram_model(FIGURE_1, 2)) == Topology(5 / 3, 0, 2, 2, 1.0, 1.0, 0)
    assert topology(mm.trivial_model(FIGURE_1)) == Topology(1.0, 0, 8, 1, 8 / 9, 1.0, 3)
    assert topology(mm.ngram_model(FIGURE_1, 1)) == Topology(2.0, 1, 1, 1, 1.0, 3.0, 0)


def test_joins_and_splits_by_hand():
    train = ["a x b", "a x b", "a x c", "d x e"]
    model = mm.trivial_model(train)
    for pair in [(1, 4), (1, 7), (2, 5), (2, 8), (3, 6), (3, 9)]:
        model = mm.contract(model, *pair)
    relation = mm.compare(train, train, models=model).relation
    assert relation.joins == (Join(3, 3, ("b", "c"), 2),)
    (split,) = relation.splits
    assert split.token == "x"
    assert split.uses == (Use(2, 3, ("a",), ("b", "c")), Use(11, 1, ("d",), ("e",)))


def test_given_models_bring_their_reading():
    shouted = [" ".join(tokens).upper() for tokens in TRAIN]
    corpus = mm.read_corpus(shouted, lower=True)
    history = mm.merge(corpus, start="bigram", states=5)
    models = [history, mm.smooth(history.model, "additive"), mm.kneser_ney(corpus, 5)]
    rows = mm.compare(shouted, shouted, models=models, order=2).rows
    assert [row.name for row in rows] == ["unigram", "bigram", "model 1", "model 2", "model 3"]
    assert rows[3].test_perplexity == pytest.approx(mm.evaluate(models[1], TRAIN).perplexity)


def test_a_notebook_shows_the_table_with_names_as_text():
    shown = mm.compare(FIGURE_1, FIGURE_1, models={"<b>": mm.merge(FIGURE_1)})._repr_html_()
    assert "<td>&lt;b&gt;</td>" in shown and "<b>" not in shown


@pytest.mark.parametrize(
    ("test", "choices", "message"),
    [
        ([], {}, "empty"),
        (["x y"], {}, "test corpus shares no token"),
        (FIGURE_1, {"dev": ["x y"]}, "dev corpus shares no token"),
        (FIGURE_1, {"order": 0}, "whole number"),
        (FIGURE_1, {"order": 99}, "up to order"),
        (FIGURE_1, {"models": "model.json"}, "mm.load"),
        (FIGURE_1, {"models": [mm.ngram_model(["a b"], 2)]}, "differ in 1 token, such as 'c'"),
        (FIGURE_1, {"models": {"bigram": mm.ngram_model(FIGURE_1, 2)}}, "Two rows"),
    ],
)
def test_bad_input_is_explained(test, choices, message):
    with pytest.raises(mm.MergeError, match=message):
        mm.compare(FIGURE_1, test, **choices)


@pytest.fixture
def command():
    for name, corpus in (("train.txt", TRAIN), ("test.txt", TEST)):
        Path(name).write_text("\n".join(map(" ".join, corpus)))
    return ["compare", "train.txt", "--test", "test.txt"]


@pytest.mark.slow
def test_the_command_fits_one_screen(command, capsys):
    assert main(command) == 0
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) <= 29 and max(map(len, lines)) <= 100
    assert lines[0].startswith("merged graph:") and lines[1].startswith("language model:")


@pytest.mark.slow
def test_the_command_takes_saved_models_and_writes_everything(command, capsys):
    mm.save(mm.merge(mm.read_corpus("train.txt", lower=True), states=9), "nine.json")
    extras = ["--models", "nine.json", "--json", "-o", "page.html", "-o", "graphs.svg"]
    assert main(command + extras) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["rows"][-1]["name"], result["rows"][-1]["states"]) == ("nine.json", 9)
    assert result["curve"] and result["relation"]["joins"] and result["rows"][0]["topology"]
    assert all("nine.json" in Path(name).read_text() for name in ("page.html", "graphs.svg"))


@pytest.mark.parametrize(("text", "message"), [("", "no sequences"), ("x y\n", "shares no token")])
def test_the_command_explains_a_useless_test_file(command, capsys, text, message):
    Path("test.txt").write_text(text)
    assert main(command) == 1
    assert message in capsys.readouterr().err
