"""Everything works on models with unseen outputs and edges, with fractions, and with names."""

import json
import math
from collections import Counter
from itertools import product
from pathlib import Path

import networkx as nx
import nltk
import pytest
from support import FIGURE_1, same_counts

import mmerge_graph as mm
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.expected_counts import whole_counts
from mmerge_graph.model.names import numbered

LABELS = {1: "First", 3: 0}


def plain():
    """State 1 emits a, 2 emits b and 3 emits c."""
    return Counts.from_model(mm.ngram_model(FIGURE_1, 2))


def with_unseen():
    return plain().with_unseen({2: "01bc", 3: "z"}).with_unseen_edges([(3, 3), (1, 0), (1, 2)])


def with_fractions():
    outputs = {1: {"a": 4, "b": 0.5}, 2: {"b": 1.5, "c": 2}}
    edges = [(0, 1, 3), (1, 1, 1.25), (1, 2, 3.25), (2, 0, 3), (2, 1, 0.25), (2, 2, 0.25)]
    return Counts.checked(outputs, edges, plain().reading)


KINDS = {
    "unseen": lambda: with_unseen().to_model(),
    "fractions": lambda: with_fractions().to_model(),
    "labels": lambda: nx.relabel_nodes(with_unseen().to_model(), LABELS),
}


@pytest.fixture(params=KINDS)
def model(request):
    return KINDS[request.param]()


def probability(model, tokens):
    """Summed over every path."""
    return sum(
        math.prod(
            model.get_edge_data(*edge, {"weight": 0})["weight"]
            for edge in zip((mm.START, *path), (*path, mm.END), strict=True)
        )
        * math.prod(model.nodes[s]["outputs"].get(t, 0) for s, t in zip(path, tokens, strict=True))
        for path in product(model.states, repeat=len(tokens))
    )


SEQUENCES = [list(text) for text in ("ab", "a", "a0", "azz", "abac", "ba", "abb")]


def test_a_zero_count_adds_one_to_each_count_of_its_state():
    model = with_unseen().to_model()
    assert model.nodes[2]["counts"] == {"b": 2, **dict.fromkeys("01c", 0)}
    assert model.nodes[2]["outputs"] == {"b": 3 / 6, **dict.fromkeys("01c", 1 / 6)}
    assert model.nodes[1]["outputs"] == {"a": 1}


def test_an_unseen_edge_weighs_a_twentieth():
    edges = with_unseen().to_model().succ[1]
    assert {to: edge["count"] for to, edge in edges.items()} == {2: 2, 3: 2, mm.END: 0}
    assert edges[mm.END]["weight"] == pytest.approx(0.05 / 4.05)


def test_fractions_must_balance():
    model = with_fractions().to_model()
    model.nodes[1]["counts"]["a"] += 0.001
    with pytest.raises(mm.MergeError, match="must be equal"):
        mm.save(model, "model.json")


def test_fractions_scale_to_whole_counts_that_balance():
    counts = with_fractions()
    whole, units = whole_counts(counts)
    assert not Counts.from_model(whole.to_model()).is_fractional
    assert whole.transitions.values / units == pytest.approx(counts.transitions.values, rel=1e-4)
    assert whole.outputs.values / units == pytest.approx(counts.outputs.values, rel=1e-4)


def test_scores_grammar_and_arrays_give_the_sum_over_paths(model):
    grammar, arrays = nltk.PCFG.fromstring(mm.to_pcfg(model)), mm.hmm_arrays(model)
    parser, ids = nltk.InsideChartParser(grammar), arrays["vocabulary"].tolist()
    for tokens in SEQUENCES:
        expected = pytest.approx(probability(model, tokens))
        assert math.exp(mm.log_probability(model, tokens)) == expected
        if set(tokens) <= set(ids):
            assert sum(tree.prob() for tree in parser.parse(tokens)) == expected
            belief = arrays["startprob"]
            for token in [*map(ids.index, tokens), len(ids)]:
                belief = (belief * arrays["emissionprob"][:, token]) @ arrays["transmat"]
            assert belief.sum() == expected


def test_paths_and_categories_name_the_models_own_states(model):
    first = next(iter(model.succ[mm.START]))
    assert mm.viterbi(model, "a b a c").states[0] == first
    assert {state for _, state in mm.tag(model, "b q a")} <= set(model.states)
    assert mm.categories(model).words[first] == model.nodes[first]["counts"]


def test_samples_after_a_prefix_have_their_conditional_probabilities(model):
    prefix = "a b"
    for scorer in model, mm.smooth(model):
        drawn = Counter(map(tuple, mm.sample(scorer, 600, seed=0, prefix=prefix, max_length=3)))
        known = [token for token in mm.predict(scorer, []) if isinstance(token, str)]
        endings = (e for n in range(4 - len(prefix.split())) for e in product(known, repeat=n))
        chances = {
            tokens: math.exp(mm.log_probability(scorer, tokens))
            for tokens in ((*prefix.split(), *ending) for ending in endings)
        }
        assert all(chances[tokens] for tokens in drawn)
        total = sum(chances.values())
        assert max(abs(drawn[key] / 600 - p / total) for key, p in chances.items()) < 0.06


def test_a_prefix_may_end_in_a_space_and_must_be_possible():
    model = mm.trivial_model(mm.read_corpus(["a b", "ac"], tokens="characters"))
    assert mm.sample(model, 9, seed=0, prefix="a ") == [["a", " ", "b"]] * 9
    with pytest.raises(mm.MergeError, match="outside the model's language"):
        mm.sample(model, prefix="b")
    with pytest.raises(mm.MergeError, match="length limit"):
        mm.sample(model, prefix="ac", max_length=1)


def test_contraction_and_the_search_agree(model):
    history, stage = mm.merge(None, start=model, constraints="none"), numbered(model)
    for step, reached in zip(history.steps, list(history)[1:], strict=True):
        assert step.loss == pytest.approx(mm.merge_loss(stage, step.kept, step.removed), abs=1e-3)
        stage = mm.contract(stage, step.kept, step.removed)
        assert same_counts(stage, reached)
        assert dict(stage.nodes(data="name")) == dict(reached.nodes(data="name"))
    assert stage.nodes[1]["counts"].keys() == {t for _, own in model.nodes("counts") for t in own}


def test_contraction_keeps_labels_and_joins_names():
    merged = mm.contract(KINDS["labels"](), 0, "First")
    assert merged.states == [2, "First"] and merged.nodes["First"]["name"] == "First+0"


def test_a_run_from_a_model_and_its_own_corpus_starts_at_the_model(model):
    assert same_counts(next(iter(mm.merge(FIGURE_1, start=model))), numbered(model))


def test_another_corpus_keeps_what_was_unseen():
    start = next(iter(mm.merge(["a 0", "a z"], start=with_unseen().to_model())))
    assert start.nodes[2]["counts"] == {"0": 1, "1": 0, "b": 0, "c": 0}
    assert start.edges[3, 3]["count"] == 0


def content(model):
    return dict(model.nodes("counts")), dict(model.nodes("name")), dict(model.edges)


def test_a_retraced_history_ends_in_the_model(model):
    history = mm.retrace(model, FIGURE_1)
    mm.save(history, "history.json")
    assert content(mm.load("history.json").model) == content(numbered(model))
    assert list(history)[-1].states == numbered(model).states


@pytest.mark.parametrize("start", ["trivial", "bigram", "trigram"])
def test_a_state_has_one_number_in_a_model_and_its_retraced_history(start):
    corpus = ["a a a b", "a c d", "e a b", "f f c"]
    model = mm.merge(corpus, start=start, states=4).model
    assert content(list(mm.retrace(model, corpus))[-1]) == content(model)


def test_a_saved_model_comes_back_whole(model):
    mm.save(model, "model.json")
    twin = mm.load("model.json")
    assert dict(twin.nodes(data=True)) == dict(model.nodes(data=True))
    assert repr(dict(twin.edges)) == repr(dict(model.edges))


def test_a_large_class_is_saved_in_short():
    model = plain().with_unseen({2: map(chr, range(0x4E00, 0x9FA6))}).to_model()
    mm.save(model, "model.json")
    assert Path("model.json").stat().st_size < 1000
    assert same_counts(mm.load("model.json"), model)


READERS = {
    "graphml": nx.read_graphml,
    "gexf": nx.read_gexf,
    "gml": nx.read_gml,
    "json": lambda path: nx.node_link_graph(json.loads(Path(path).read_bytes()), edges="edges"),
}


@pytest.mark.parametrize("ending", READERS)
def test_an_export_comes_back_whole(model, ending, caplog):
    mm.export(model, f"model.{ending}")
    assert content(mm.as_model(READERS[ending](f"model.{ending}"))) == content(numbered(model))
    assert not caplog.text


@pytest.mark.parametrize("name", ["states.csv", "edges.csv", "m.paths", "m.fst.txt", "m.npz"])
def test_the_other_exports_are_those_of_the_numbered_model(model, name):
    first = mm.export(model, name)[0].read_bytes()
    assert mm.export(numbered(model), name)[0].read_bytes() == first


def test_word_classes_list_the_corpus_words_with_whole_counts(model):
    lines = mm.export(model, "model.paths")[0].read_text().splitlines()
    assert sorted(line.split("\t")[1:] for line in lines) == [["a", "4"], ["b", "2"], ["c", "2"]]


def test_what_was_struck_out_is_not_taken_for_unseen():
    model = mm.merge(FIGURE_1, states=2).model
    model.nodes[2]["counts"] = {"b": 4, "c": 0}
    model.edges[2, 1]["count"] = 0
    edited = mm.as_model(model)
    assert edited.nodes[2]["outputs"] == {"b": 1} and not edited.has_edge(2, 1)


def test_an_edited_model_keeps_what_was_unseen():
    model = with_unseen().to_model()
    model.remove_node(3)
    edited = mm.as_model(model)
    assert edited.nodes[2]["outputs"] == pytest.approx(model.nodes[2]["outputs"], rel=1e-4)
    assert edited.has_edge(1, mm.END)


@pytest.mark.parametrize("format", ["graphml", "gexf", "gml"])
def test_networkx_writers_point_to_export(format):
    with pytest.raises(mm.MergeError, match=rf"mm\.export\(model, 'model\.{format}'\)"):
        getattr(nx, f"write_{format}")(plain().to_model(), "file")


@pytest.mark.parametrize(
    "edit",
    [
        lambda model: model.add_node(1, members=["one"]),
        lambda model: model.add_node(1, counts={7: 4}),
        lambda model: model.add_node(1, counts={"a": [4], "b": 1}),
        lambda model: model.add_node(1, counts=["a"]),
        lambda model: model.add_edge(mm.END, 1, count=0, weight=1),
        lambda model: model.graph.update(about="mine"),
        lambda model: model.graph.update(reading={}),
        lambda model: nx.relabel_nodes(model, {mm.START: "begin"}, copy=False),
    ],
)
def test_no_file_is_written_that_would_not_load(edit):
    model = plain().to_model()
    edit(model)
    with pytest.raises(mm.MergeError):
        mm.save(model, "model.json")
    assert not Path("model.json").exists()
