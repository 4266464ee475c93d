"""Each export, against the program that reads it."""

import csv
import itertools
import json
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FIGURE_1, same_counts

import mmerge_graph as mm
from mmerge_graph.cli.main import main
from mmerge_graph.exporting.formats import FORMATS

AWKWARD = ["=1+1", "'=2", "a b", "a_b", "", "<eps>", '"<&>"', "é\n\x01\uffff", "START", "x;@y"]
CORPUS = [list("abab"), list("acb"), [], list("bba"), list("ca"), list("aacb")]
SEQUENCES = [list(tokens) for size in range(4) for tokens in itertools.product("abc", repeat=size)]
READERS = {
    "model.graphml": nx.read_graphml,
    "MODEL.GEXF": nx.read_gexf,
    "model.gml": nx.read_gml,
    "model.json": lambda name: nx.node_link_graph(
        json.loads(Path(name).read_bytes()), edges="edges"
    ),
}

needs_openfst = pytest.mark.skipif(
    not shutil.which("fstcompile"), reason="needs OpenFst's programs (Debian: libfst-tools)"
)


@pytest.fixture(scope="module")
def model():
    """A model in which a sequence has several paths."""
    model = mm.trivial_model(CORPUS)
    for state in model.states[5:]:
        model = mm.contract(model, state % 4 + 2, state)
    assert any(
        mm.viterbi(model, tokens).log_probability < mm.log_probability(model, tokens) - 0.01
        for tokens in SEQUENCES
    )
    return model


@pytest.mark.slow
@pytest.mark.parametrize("name", READERS)
@settings(max_examples=25)
@given(st.lists(st.lists(st.sampled_from(AWKWARD) | st.text(max_size=3), max_size=4), max_size=3))
def test_networkx_reads_back_the_whole_model(name, more):
    model = mm.merge(mm.read_corpus([["a", "b"], *more], lower=True), states=2).model
    mm.export(model, name)
    back = mm.as_model(READERS[name](name))
    assert same_counts(back, model) and back.graph["reading"] == model.graph["reading"]


@pytest.mark.parametrize("name", ["model.graphml", "MODEL.GEXF", "model.gml"])
@pytest.mark.parametrize("format", ["graphml", "gexf", "gml"])
def test_networkx_writes_again_what_it_read(model, name, format):
    mm.export(model, name)
    getattr(nx, f"write_{format}")(READERS[name](name), "again")
    assert same_counts(mm.as_model(getattr(nx, f"read_{format}")("again")), model)


def openfst(*command, stdin=None):
    return subprocess.run(command, input=stdin, capture_output=True, check=True).stdout


def openfst_log_probability(symbols):
    """The sum over all paths of ``model.fst.txt``, by composition in the log semiring."""
    compiler = "fstcompile", "--arc_type=log64", "--isymbols=model.syms", "--osymbols=model.syms"
    openfst(*compiler, "model.fst.txt", "model.bin")
    arcs = "".join(f"{n} {n + 1} {symbol} {symbol}\n" for n, symbol in enumerate(symbols))
    line = openfst(*compiler, stdin=f"{arcs}{len(symbols)}\n".encode())
    paths = openfst("fstcompose", "-", "model.bin", stdin=line)
    distances = openfst("fstshortestdistance", "--reverse", "--delta=1e-12", stdin=paths).split()
    return -float(distances[1]) if distances else -math.inf


@pytest.mark.slow
@needs_openfst
def test_openfst_gives_the_same_probabilities(model):
    mm.export(model, "model.fst.txt")
    for tokens in SEQUENCES[::2]:
        assert openfst_log_probability(tokens) == pytest.approx(mm.log_probability(model, tokens))


@needs_openfst
def test_openfst_gets_a_symbol_of_its_own_for_every_token(caplog):
    tokens = [*AWKWARD, "😀" * 3000]
    model = mm.ngram_model([tokens, tokens[:3]], 2)
    mm.export(model, "model.fst.txt")
    symbols = Path("model.syms").read_text("utf-8").split()[2::2]
    spelling = dict(zip(sorted(tokens), symbols, strict=True))
    assert len(set(symbols)) == len(tokens) and spelling["a_b"] == "a_b"
    assert openfst_log_probability([spelling[token] for token in tokens]) == pytest.approx(
        math.log(0.5)
    )
    assert "Respelled 5 tokens" in caplog.text


def test_hmmlearn_gives_the_same_probabilities(model):
    hmm = pytest.importorskip("hmmlearn.hmm")
    mm.export(model, "model.npz")
    with np.load("model.npz") as arrays:
        peer = hmm.CategoricalHMM(len(arrays["startprob"]))
        for name in ("startprob", "transmat", "emissionprob"):
            setattr(peer, f"{name}_", arrays[name])
        vocabulary = arrays["vocabulary"].tolist()
    for tokens in SEQUENCES:
        symbols = [[vocabulary.index(token)] for token in tokens] + [[len(vocabulary)]]
        assert peer.score(symbols) == pytest.approx(mm.log_probability(model, tokens))


@pytest.mark.slow
def test_arrays_too_large_for_memory_are_refused():
    with pytest.raises(mm.MergeError, match="fewer states"):
        mm.hmm_arrays(mm.trivial_model([["a"] * 16_000]))


def read_paths(thing, **choices):
    mm.export(thing, "paths", **choices)
    return [line.split("\t") for line in Path("paths").read_text("utf-8").splitlines()]


def test_prefixes_of_the_bit_strings_are_the_coarser_stages():
    lines = ["the cat sat", "a dog sat", "the dog ran", "a cat ran off", "the cat", "a bird sat"]
    history = mm.merge(lines, start="bigram")
    rows = read_paths(history, states=5)
    assert {word: int(count) for _, word, count in rows} == {
        word: " ".join(lines).split().count(word) for word in mm.read_corpus(lines).vocabulary
    }
    paths = {path for path, _, _ in rows}
    assert len(paths) == 5 and sum(2 ** -len(path) for path in paths) == 1
    prefixes = {path[:size] for path in paths for size in range(len(path) + 1)}
    subtrees = [{word for path, word, _ in rows if path.startswith(top)} for top in prefixes]
    for size in range(1, 6):
        stage = history.at(size)
        assert all(set(stage.nodes[state]["counts"]) in subtrees for state in stage.states)
    assert read_paths(history.at(5)) == rows


def test_a_word_with_several_states_has_one_line(caplog):
    rows = read_paths(mm.trivial_model(FIGURE_1))
    assert sorted(row[1:] for row in rows) == [["a", "4"], ["b", "2"], ["c", "2"]]
    assert "3 words with several states" in caplog.text


def read_table(thing, name):
    mm.export(thing, name)
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_tables_hold_figure_1():
    history = mm.merge(FIGURE_1, states=2)
    assert [list(row.values()) for row in read_table(history, "states.csv")] == [
        ["1", "4", "a", "4", "1.0"],
        ["2", "4", "b", "2", "0.5"],
        ["2", "4", "c", "2", "0.5"],
    ]
    edges = read_table(history, "my-edges.csv")
    assert {(row["source"], row["target"]): float(row["weight"]) for row in edges} == {
        ("START", "1"): 1,
        ("1", "2"): 1,
        ("2", "1"): 0.25,
        ("2", "END"): 0.75,
    }
    *_, last = steps = read_table(history, "steps.csv")
    assert (len(steps), last["states"], last["kept"], last["removed"]) == (6, "2", "2", "4")
    assert math.exp(float(last["log_likelihood"])) == pytest.approx(27 / 4096)


def test_no_token_is_a_formula():
    tokens = ["=1+1", "+1", "-1", "@a", " =1", "\t1", "'=1", "'s", "é"]
    cells = [row["token"] for row in read_table(mm.trivial_model([tokens]), "states.csv")]
    assert cells == [f"'{token}" for token in tokens[:-2]] + tokens[-2:]


@pytest.mark.slow
def test_every_format_has_the_same_bytes_under_any_hash_seed():
    of_graphs = [name for name, format in FORMATS.items() if format.write]
    of_grammars = [name for name, format in FORMATS.items() if format.write_grammar]
    code = (
        f"import mmerge_graph as mm; history = mm.merge({[*CORPUS, AWKWARD]!a}, states=5)\n"
        f"for format in {of_graphs}: mm.export(history, format, format=format)\n"
        "grammar = mm.from_pcfg('S -> a S N | N N\\nN -> b | c | d')\n"
        f"for format in {of_grammars}: mm.export(grammar, 'g.' + format, format=format)"
    )
    results = []
    for seed in "12":
        Path(seed).mkdir()
        environment = os.environ | {"PYTHONHASHSEED": seed}
        subprocess.run([sys.executable, "-c", code], cwd=seed, env=environment, check=True)
        results.append({file.name: file.read_bytes() for file in Path(seed).iterdir()})
    assert results[0] == results[1] and b"lastmodified" not in results[0]["gexf"]


@pytest.mark.parametrize(
    ("name", "choices", "message"),
    [
        ("model.xyz", {}, "tells no format"),
        ("model.csv", {}, "which table"),
        ("model.csv", {"format": "edge"}, "Did you mean 'edges'"),
        ("steps.csv", {}, "Only a history"),
        ("model.gexf", {"states": 2}, "Only a history"),
        ("nowhere/model.gexf", {}, "make the folder"),
    ],
)
def test_a_request_that_cannot_be_met_writes_nothing(model, name, choices, message):
    with pytest.raises(mm.MergeError, match=message):
        mm.export(model, name, **choices)
    assert not list(Path().iterdir())


def test_a_predictor_is_no_graph(model):
    with pytest.raises(mm.MergeError, match="predictor"):
        mm.export(mm.smooth(model), "model.gexf")


def test_the_command(capsys):
    mm.save(mm.merge(FIGURE_1), "run.syms")
    saved = Path("run.syms").read_bytes()
    assert main(["export", "run.syms", "--states", "4", "-o", "stage.graphml", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"format": "graphml", "files": ["stage.graphml"]}
    assert len(nx.read_graphml("stage.graphml")) == 6
    assert main(["export", "run.syms", "-o", "run.fst.txt"]) == 1
    assert "is an input" in capsys.readouterr().err and Path("run.syms").read_bytes() == saved


def test_a_grammar_is_written_as_rules_tables_and_networks():
    grammar = mm.from_pcfg("S -> NP '=x' [0.25] | NP S [0.75]\nNP -> 'a' | 'b' | 'S' NP")
    for name in "g.pcfg", "g.cfg", "g.csv", "g.graphml", "g.gexf", "g.gml", "g.json":
        assert mm.export(grammar, name) == [Path(name)]
    assert mm.from_pcfg("g.pcfg").text(probabilities=True) == grammar.text(probabilities=True)
    assert Path("g.cfg").read_text("utf-8").startswith("S -> NP S\nS -> NP '=x'\n")
    assert Path("g.csv").read_text("utf-8").splitlines()[1] == '"S","NP S",75.0,0.75'
    graph = nx.read_graphml("g.graphml")
    assert nx.number_weakly_connected_components(graph) == 2 and graph.nodes["S/1"]["calls"] == "NP"
    assert sorted(weight for *_, weight in graph.out_edges("S/1", "weight")) == [0.25, 0.75]
    with pytest.raises(mm.MergeError, match="grammar cannot be written as hmmlearn"):
        mm.export(grammar, "g.npz")


def test_control_codes_are_spelled_out_in_tables():
    mm.export(mm.trivial_model([["\x1b[2J", "\r=1", "\x9b", "a\tb"]]), "states.csv")
    tokens = [line.split(",")[2] for line in Path("states.csv").read_text("utf-8").splitlines()]
    assert tokens[1:] == [r'"\x1b[2J"', r'"\r=1"', r'"\x9b"', '"a\tb"']
