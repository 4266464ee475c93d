"""Whatever takes a history or a model takes one of huge counts, and never spells its copies out."""

import json
from pathlib import Path

import networkx as nx
import pytest
from support import same_counts

import mmerge_graph as mm
from mmerge_graph.cli.main import main

TABLE = "path,count\nopen pay ship,90000000\nopen cancel,4000000\nopen pay refund pay ship,7\n"
TOKENS = 3 * 90_000_000 + 2 * 4_000_000 + 5 * 7


@pytest.fixture
def history():
    Path("paths.csv").write_text(TABLE)
    corpus = mm.read_corpus("paths.csv", column="path", count_column="count")
    return mm.merge(corpus, states=4, criterion="bayesian")


@pytest.mark.slow
def test_a_history_is_saved_whole_in_a_small_file(history):
    mm.save(history, "run.json")
    loaded = mm.load("run.json")
    assert Path("run.json").stat().st_size < 5_000 and len(loaded.corpus) == 94_000_007
    for place in (0, 12_345_678, -7, -1):
        assert loaded.steps[place] == history.steps[place]
    assert same_counts(loaded.at(25), history.at(25))
    onward = mm.merge(None, start=loaded, criterion="bayesian")
    assert len(onward.steps) == TOKENS - 1


def test_named_copies_in_any_order_are_saved():
    lines = [["a", "b"], ["c"], ["a", "b"]] * 700
    corpus = mm.Corpus(lines, names=[f"case {n}" for n in range(len(lines))])
    history = mm.merge(corpus, states=2)
    mm.save(history, "run.json")
    loaded = mm.load("run.json")
    assert history.folded and loaded.steps == history.steps and loaded.corpus == corpus


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data.update(corpus=None),
        lambda data: data["corpus"].update(runs=[[0, 5], [3, 1]]),
        lambda data: data["corpus"]["runs"].reverse(),
        lambda data: data["folding"]["constraints"].pop(),
        lambda data: data["states"][0].update(members=[[1, 0, 5]]),
    ],
)
def test_a_damaged_history_is_refused(history, damage):
    mm.save(history, "run.json")
    damage(data := json.loads(Path("run.json").read_text()))
    Path("run.json").write_text(json.dumps(data))
    with pytest.raises(mm.MergeError):
        mm.load("run.json")


def test_members_survive_saving_and_exporting(history):
    mm.save(history.model, "model.json")
    mm.export(history, "model.graphml")
    assert sum(len(own) for _, own in history.model.nodes(data="members")) == TOKENS
    assert same_counts(mm.load("model.json"), history.model)
    assert same_counts(mm.as_model(nx.read_graphml("model.graphml")), history.model)


@pytest.mark.slow
def test_pictures_count_every_merge(history):
    mm.draw(history, "stages.svg", stages=[12, 4])
    assert f"after {TOKENS - 12:,} merges" in Path("stages.svg").read_text("utf-8")
    mm.report(history, "run.html")
    assert f"{TOKENS - 4:,} merges" in Path("run.html").read_text("utf-8")


def test_the_command(history, capsys):
    columns = ["--column", "path", "--count-column", "count"]
    assert not main(["merge", "paths.csv", *columns, "--states", "4", "-o", "model.json"])
    assert f"{TOKENS - 2_000:,}" in capsys.readouterr().out
    assert not main(["show", "model.json", "--json"])
    assert json.loads(capsys.readouterr().out)["nodes"][1]["members"][0] == [1, 3, 90_000_000]


def test_a_model_is_retraced_through_the_copies(history):
    again = mm.retrace(history.model, history.corpus)
    assert len(again.steps) == TOKENS - 4 and same_counts(again.model, history.model)
    bigrams = mm.ngram_model(history.corpus, 2)
    assert same_counts(mm.retrace(bigrams, history.corpus).model, bigrams, numbers=False)


def test_copies_count_in_dev_and_in_a_start_s_corpus(history):
    chosen = mm.merge(history.corpus, dev=history.corpus)
    assert chosen.dev_scores[4].tokens == TOKENS
    other = history.corpus.distinct.repeated([1, 10**8, 2])
    assert mm.merge(other, start=history.model).model.nodes[1]["counts"]["cancel"] == 10**8
