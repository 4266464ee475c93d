"""Classes, runs, literal text and names in pictures."""

import html
import itertools
import re
from string import ascii_lowercase as LOWER
from string import ascii_uppercase as UPPER
from string import digits as DIGITS

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mmerge_graph as mm
from mmerge_graph.drawing.graphs.folding import fold
from mmerge_graph.model.graph import build_model
from mmerge_graph.model.paths import Trellis

HEX = DIGITS + "abcdef"
GUID = ["{", *itertools.chain(*(((HEX, n, n), "-") for n in (8, 4, 4, 4))), (HEX, 12, 12), "}"]


def words(label):
    return [html.unescape(text) for text in re.findall(r">([^<>]+)</", label)]


def centre(node):
    return complex(*map(float, node.get("pos").strip('"').split(",")))


def as_read(picture):
    """The boxes' first lines, from the top left."""
    boxes = [node for node in picture.get_nodes() if node.get("shape") == "box"]
    boxes.sort(key=lambda node: (-centre(node).imag, centre(node).real))
    return [words(node.get("label"))[0] for node in boxes]


@pytest.mark.parametrize(
    ("alternatives", "expected"),
    [
        ([GUID], "{|0-9a-f ×8|-|" + "0-9a-f ×4|-|" * 3 + "0-9a-f ×12|}"),
        ([["20", ("012", 1, 1), (DIGITS, 1, 1), " ", ("AP", 1, 1), "M"]], "20|0-2|0-9|␣|[A P]|M"),
        ([[(LOWER, 1, None), "@", (LOWER, 3, 8), ".", ["org", "net"]]], "a-z ×1+|@|a-z ×3-8|.|net"),
        ([[(DIGITS, 5, 5)], ["INV-", (UPPER, 2, 2)]], "INV-|A-Z ×2|0-9 ×5"),
        ([[(DIGITS, 1, 1), "\u00a0", ("ACGT", 9, 9)]], "0-9|\\\\xa0|[A C G T] ×9"),
        ([[(DIGITS, 2, 2), ":"] * 12], "|".join(["0-9 ×2|:"] * 12)),
    ],
    ids=["guid", "time", "mail", "mixed", "blank", "lines"],
)
def test_a_pattern_is_whole_and_reads_like_text(pattern, alternatives, expected):
    picture = mm.to_pydot(pattern(*alternatives))
    assert "|".join(as_read(picture)) == expected and picture.get_label() is None
    assert max(centre(node).real for node in picture.get_nodes()) < 1450


def test_a_choice_lists_its_texts_with_their_shares():
    days = mm.ngram_model([list(day) for day in ["Sun", "Sat", "Sat", "Sat"]], 2)
    assert [box.texts for box in fold(days).folds.values()] == [{"at": 0.75, "un": 0.25}]


def test_a_path_is_marked_through_boxes_and_all_states_come_on_request(pattern):
    model = pattern([(DIGITS, 5, 5)], ["INV-", (UPPER, 1, 3)])
    picture = mm.to_pydot(model, sequence="INV-AB")
    parts = [*picture.get_nodes(), *picture.get_edges()]
    marked = {part.get("id").strip('"') for part in parts if "#c24e00" in part.get("color")}
    assert marked == {"s6", "s10", "start-s6", "s6-s10", "s10-end"}
    assert len(as_read(mm.to_pydot(model, max_states=12))) == 12
    assert "5 of 12 states and 6 of 16 edges" in mm.to_pydot(model, max_states=1).get_label()


@st.composite
def tangles(draw):
    """A row of states with a few more edges, of which some are unseen."""
    outputs = draw(st.lists(st.sampled_from(["a", "a", "b", "c", "ab"]), min_size=1, max_size=9))
    ends = st.integers(0, len(outputs))
    edges = dict.fromkeys(draw(st.lists(st.tuples(ends, ends), max_size=4)), 0)
    edges |= dict.fromkeys(itertools.pairwise([0, *range(1, len(outputs) + 1), 0]), 1)
    for cut in draw(st.lists(st.integers(1, len(outputs)), max_size=2)):
        if cut < len(outputs):
            edges.pop((cut, cut + 1), None)
            edges |= {(cut, 0): 1, (0, cut + 1): 1}
    seen = [(a or mm.START, b or mm.END, n) for (a, b), n in edges.items()]
    return dict(enumerate(outputs, 1)), seen


@pytest.mark.slow
@settings(max_examples=150)
@given(tangles())
def test_boxes_spell_exactly_the_language(walked, tangle):
    model = walked(*tangle)
    folding, longest = fold(model), 5

    def spellings(box):
        found, tokens = folding.folds.get(box), model.nodes[box]["outputs"]
        if not found or found.texts:
            return found.texts if found else tokens
        more = range(found.run.lengths[-1], longest + 1) if found.run.is_open else ()
        lengths = {n for n in (*found.run.lengths, *more) if n <= longest}
        return ["".join(text) for n in lengths for text in itertools.product(tokens, repeat=n)]

    waiting = [(mm.START, "")]
    reached = set(waiting)
    for box, text in waiting:
        for target in folding.graph.succ[box]:
            tails = [""] if target is mm.END else spellings(target)
            new = {(target, text + tail) for tail in tails if len(text + tail) <= longest} - reached
            reached |= new
            waiting += new
    texts = ("".join(t) for n in range(longest + 1) for t in itertools.product("abc", repeat=n))
    trellis = Trellis(model)
    accepted = {text for text in texts if trellis.best_path(text).fails_at is None}
    assert {text for box, text in reached if box is mm.END} == accepted


@settings(max_examples=20)
@given(tangles())
def test_no_two_boxes_overlap(walked, tangle):
    model = walked(tangle[0] | {1: DIGITS}, tangle[1])
    for one, two in itertools.combinations(mm.to_pydot(model).get_nodes(), 2):
        apart = centre(one) - centre(two)
        width, height = (36 * (float(one.get(n)) + float(two.get(n))) for n in ("width", "height"))
        assert abs(apart.real) > width or abs(apart.imag) > height


def test_the_papers_toys_keep_their_circles():
    for model in (mm.trivial_model(["a a a a b"]), mm.learn(["ab", "abab"])):
        assert {node.get("shape") for node in mm.to_pydot(model).get_nodes()} == {"circle"}


def test_states_go_by_the_names_that_users_give_them(figure_1):
    named = nx.relabel_nodes(figure_1.model, {1: "<Determiner>", 2: 0})
    labels = [words(node.get("label")) for node in mm.to_pydot(named).get_nodes()]
    assert labels[1] == ["a", "<Determiner>"] and "0" in labels[2]
    for around, state in (("<Determiner>", "s1"), (0, "s2"), ("c", "s2")):
        nodes = mm.to_pydot(named, around=around).get_nodes()
        assert [node.get_name() for node in nodes if "#c24e00" in node.get("color")] == [state]


def test_fractional_counts_are_rounded():
    edges = [(mm.START, 1, 100 / 3), (1, 1, 1 / 30), (1, mm.END, 100 / 3)]
    source = mm.to_pydot(build_model({1: {"a": 1001 / 30}}, edges)).to_string()
    assert "33 visits" in source and "0.033 times" in source


def test_states_that_no_example_visits_are_folded_too():
    seen = [(mm.START, 1, 90), (1, mm.END, 90)]
    unseen = [(mm.START, 2, 0), (2, 3, 0), (3, mm.END, 0)]
    counts = {1: dict.fromkeys(DIGITS, 9), 2: {"n": 0}, 3: {"o": 0}}
    assert sorted(as_read(mm.to_pydot(build_model(counts, seen + unseen)))) == ["0-9", "no"]
