"""A grammar's networks, trees and steps."""

import itertools
import math
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import grammar_of, stepwise

import mmerge_graph as mm
from mmerge_graph.drawing.grammars import views
from mmerge_graph.drawing.grammars.listings import stage_panel
from mmerge_graph.drawing.graphs.detail import Detail
from mmerge_graph.drawing.graphs.labels import cells_of
from mmerge_graph.drawing.views import Request
from mmerge_graph.grammars.rules import Category

NESTED = stepwise(
    grammar_of(S="a b | a b | a a b b"),
    ("chunk", ("a", "b"), "S", 2.5, grammar_of(S="a b | a b | a b | a S b")),
)
sides = st.lists(
    st.lists(st.sampled_from(["a", "bb", "S", "Long"]), max_size=4).map(" ".join), max_size=7
)


def texts(svg):
    return [each.text for each in ElementTree.fromstring(svg).findall(".//{*}text")]


def check_apart(sheet):
    for one, other in itertools.combinations(sheet.mounts[0].panel.nodes, 2):
        apart, reach = one.centre - other.centre, (one.size + other.size) / 2
        assert abs(apart.real) >= reach.real - 1e-6 or abs(apart.imag) >= reach.imag - 1e-6


def ways(panel, at):
    """What is read along each way from a point, with the product of the figures beside it."""

    def is_here(point):
        return abs(point - at) < 1e-6

    for link in (link for link in panel.links if is_here(link.controls[0])):
        share = float(link.label.text) if link.label else 1
        rest = [((), 1)] if link.tip else ways(panel, link.controls[-1])
        yield from ((items, share * p) for items, p in rest)
    for node in (node for node in panel.nodes if is_here(node.centre - node.size.real / 2)):
        cells = [cell.text for cell in cells_of(node.label)]
        for word, share in zip(cells[::2], cells[1::2] or [1], strict=True):
            rest = ways(panel, node.centre + node.size.real / 2)
            yield from (((word, *items), float(share) * p) for items, p in rest)


@settings(max_examples=60)
@given(sides)
def test_the_ways_along_the_tracks_are_the_rules(own):
    grammar = grammar_of(S="|".join(["a", *own]), Long="a")
    sheet = views.network(grammar.networks["S"], Request())
    panel = sheet.mounts[0].panel
    found = list(ways(panel, panel.links[0].controls[0]))
    rules = {tuple(map(str, rule.right)): rule.probability for rule in grammar.rules_of("S")}
    assert len(found) == len(rules) and dict(found) == pytest.approx(rules, abs=0.015)
    check_apart(sheet)


@settings(max_examples=30)
@given(sides)
def test_a_tree_has_its_tokens_in_order_on_one_line(own):
    grammar = grammar_of(S="|".join(["a"] * 9 + own), Long="a | bb | a Long |")
    tokens = max(mm.sample(grammar, 20, seed=0, max_length=9), key=len)
    sheet = views.sentence(grammar, Request(sequence=tokens))
    nodes = [node for node in sheet.mounts[0].panel.nodes if node.name.startswith("n")]
    leaves = sorted((n for n in nodes if n.look.form == "bare"), key=lambda n: n.centre.real)
    assert [leaf.label.text for leaf in leaves] == tokens
    assert len({leaf.centre.imag for leaf in leaves}) <= 1
    check_apart(sheet)


def test_a_stage_marks_what_the_next_step_takes():
    panel = stage_panel(NESTED, 0)
    assert [n.label.text for n in panel.nodes if n.look.role.startswith("marked")] == ["a", "b"]
    assert panel.caption[-1].text == "Next: chunk a b into S"
    assert "+2.5" in stage_panel(NESTED, 1).caption[-1].text


def test_a_large_grammar_says_what_is_left_out():
    rules = {f"C{n}": "|".join(f"w{n}{m} x" for m in range(9)) for n in range(30)}
    grammar = grammar_of(S=" ".join(rules), **rules)
    shown = set(views.networks(grammar, Request()).texts())
    assert {"3 more rules", "18 more", "Shown: 18 of 31 categories, the most used."} < shown
    whole = set(views.networks(grammar, Request(Detail(31, 9))).texts())
    assert set(grammar.vocabulary) < whole
    near = set(views.networks(grammar, Request(around="w72")).texts())
    assert "C7" in near and "C8" not in near


@pytest.mark.slow
@pytest.mark.parametrize(
    ("thing", "text"),
    [
        (NESTED, "0.25"),
        (NESTED.networks, "0.25"),
        (NESTED.networks["S"], "0.25"),
        (NESTED.steps, "Next: chunk a b into S"),
        (mm.parse(NESTED, "a a b b").tree, "S"),
        (mm.parse(NESTED, "a a"), "(end)"),
    ],
    ids=["grammar", "networks", "network", "steps", "tree", "rejected"],
)
def test_each_draws_itself_in_a_notebook_and_as_tikz(thing, text):
    assert text in texts(thing._repr_svg_())
    mm.draw(thing, "picture.tex")
    assert text in Path("picture.tex").read_text("utf-8")


def test_awkward_tokens_stay_text(awkward):
    tokens, start = awkward[:-1], Category("S")
    grammar = mm.Grammar({(start, tuple(tokens[:8])): 1, (start, tuple(tokens[8:])): 1}, start)
    for view in "networks", "rules":
        mm.draw(grammar.renamed({"S": "<b>&"}), "picture.svg", view=view)
        assert {*tokens, "<b>&"} <= set(texts(Path("picture.svg").read_text("utf-8")))


@pytest.mark.slow
def test_what_cannot_be_drawn_is_refused_and_left_to_its_text():
    deep = mm.parse(NESTED, ["a"] * 400 + ["b"] * 400)
    assert deep.log_probability > -math.inf and deep._repr_svg_() is None
    assert deep.tree.subgraph([1, 2])._repr_svg_() is None
    for keywords, cause in [
        ({"view": "tree"}, "needs a sentence"),
        ({"stages": [2]}, "from 0 to 1"),
        ({"around": "z"}, "no category or token 'z'"),
    ]:
        with pytest.raises(mm.MergeError, match=cause):
            mm.draw(NESTED, "picture.svg", **keywords)
