"""Parsing under a smoothed grammar: against an exhaustive search, and on what users type."""

import functools
import itertools
import math
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mmerge_graph as mm
from mmerge_graph.cli.main import main
from mmerge_graph.corpus.corpus import encode
from mmerge_graph.grammars import chart, guessing

RULES = """
    S    -> NP VP
    NP   -> Name | Det N | Det Adj N
    VP   -> slept | V NP
    Det  -> the | a
    N    -> dog | cat | park | man | fox
    Name -> Bob | Mary
    V    -> saw | chased | ate
    Adj  -> big | old | red
"""
ENGLISH = mm.from_pcfg(RULES)


@st.composite
def grammars(draw, endings=("a", "b", "a b", "ε")):
    sides = st.lists(st.sampled_from("abSAB"), min_size=1, max_size=3).map(" ".join)
    own = {
        name: [draw(st.sampled_from(endings)), *draw(st.lists(sides, max_size=3))] for name in "SAB"
    }
    return mm.from_pcfg([f"{name} -> {' | '.join(each)}" for name, each in own.items()])


def check_tree(tree, grammar, tokens):
    assert nx.is_arborescence(tree) and tree.nodes[0]["label"] == grammar.start
    for number, node in tree.nodes.items():
        below = [tree.nodes[each] for each in nx.dfs_preorder_nodes(tree, number)]
        assert [each["label"] for each in below if "rule" not in each] == tokens[
            slice(*node["span"])
        ]
        if rule := node.get("rule"):
            assert rule.right == tuple(tree.nodes[child]["label"] for child in tree.succ[number])
            known = [each.right for each in grammar.rules_of(node["label"])]
            assert node.get("guessed", False) == (rule.right not in known)
    assert tree.nodes[0]["span"] == (0, len(tokens))


@pytest.mark.slow
@settings(max_examples=60)
@given(grammars(), st.lists(st.sampled_from("aabbz"), max_size=6))
def test_every_sequence_gets_a_tree_and_an_accepted_one_its_own(grammar, tokens):
    plain, found = mm.parse(grammar, tokens), mm.parse(mm.smooth(grammar), tokens)
    check_tree(found.tree, grammar, tokens)
    assert bool(found.guessed) == (plain.tree is None) and found.fails_at == plain.fails_at
    assert -math.inf < found.log_probability <= 0
    if plain.tree is not None:
        assert (str(found), found.log_probability) == (str(plain), plain.log_probability)


def exhaustive(rules, tokens, stream):
    """The start's best score, by trying every way to cut every span, and every rule for it."""
    tables = rules.tables
    categories = range(tables.top + 1, len(tables.symbols))

    @functools.cache
    def weights(right):
        """Each category's best weight for a right side."""
        states = {}
        for place, item in enumerate(right):
            before, states = states, {}
            for source, symbol, target, weight in zip(
                *(rules.onward if place else rules.opening), strict=True
            ):
                weight += before.get(source, -math.inf) if place else 0
                if symbol in (item, guessing.ANY):
                    weight += rules.as_any[item] * (symbol != item)
                    states[target] = max(states.get(target, -math.inf), weight)
        ends = [
            (to + tables.top, w + states.get(at, -math.inf))
            for at, _, to, w in zip(*rules.closing, strict=True)
        ]
        return {
            left: max((w for to, w in ends if to == left), default=-math.inf) for left in categories
        }

    @functools.cache
    def best(begin, end):
        scores = dict.fromkeys(categories, -math.inf)
        if end == begin + 1:
            scores = {c: rules.new_words.scores(tokens[begin])[c - tables.top] for c in scores}
            scores[stream[begin]] = 0
        for size in range(1, end - begin):
            for cuts in itertools.combinations(range(begin + 1, end), size):
                parts = [best(*span).items() for span in itertools.pairwise([begin, *cuts, end])]
                for choice in itertools.product(*parts):
                    right, inner = zip(*choice, strict=True)
                    for left, weight in weights(right).items():
                        scores[left] = max(scores[left], weight + sum(inner))
        for _ in categories:
            for left, (lower,), source in tables.units:
                scores[left] = max(scores[left], source.best + scores.get(lower, -math.inf))
        return scores

    whole, start = best(0, len(stream)), rules.start + tables.top
    return max(whole[start], *(weights((item,))[start] + w for item, w in whole.items()))


@pytest.mark.slow
@settings(max_examples=25)
@given(grammars(("a", "b", "a b")), st.lists(st.sampled_from("abz"), min_size=1, max_size=4))
def test_no_other_tree_has_a_higher_score(grammar, tokens):
    rules, stream = grammar._exact.smoothed_rules, encode([tokens], grammar._exact.index)[:-1]
    _, score = guessing.Chart(rules, tokens, stream.tolist()).best()
    assert score == pytest.approx(exhaustive(rules, tokens, stream.tolist()))


@pytest.mark.parametrize(
    ("sentence", "guesses"),
    [
        ("Bob saw the wug", "N → wug"),
        ("Zed glorped a blick wug", "Name → Zed; V → glorped; Adj → blick; N → wug"),
        ("Bob ate the saw", "N → saw"),
        ("the big old dog slept", "NP → Det Adj Adj N"),
        ("the dog", "S → NP"),
        ("", "S → ε"),
    ],
)
def test_the_guesses_are_few_and_fit_their_places(sentence, guesses):
    found = mm.parse(mm.smooth(ENGLISH), sentence)
    assert str(found) == f"{found.tree}\nGuessed: {guesses}"


@pytest.mark.parametrize(("uses", "tree"), [(1, "[S [P a b b] c]"), (2, "[S a b b c]")])
def test_a_likelier_guess_replaces_only_a_tree_whose_rule_was_seen_once(uses, tree):
    start, phrase = mm.from_pcfg("S -> P\nP -> a").categories
    counts = {(start, tuple("abbc")): uses, (start, (phrase, "c")): 900}
    counts |= {(phrase, tuple(right)): 10 for right in ("ab", "abbb", "abbbb")}
    grammar = mm.Grammar(counts, start)
    found = mm.parse(mm.smooth(grammar), list("abbc"))
    assert (str(found.tree), found.fails_at) == (tree, None)
    assert str(mm.parse(grammar, list("abbc"))) == "[S a b b c]"
    assert mm.evaluate_trees(grammar, [[list("abb"), "c"]]).parsed == 1


def test_a_rule_that_was_seen_once_stays_where_no_guess_is_likelier():
    trees = ["(S (NP the dog) (VP saw (NP a cat)))", "(S (NP Bob) (VP slept (PP in bed)))"]
    smoothed = mm.smooth(mm.learn_grammar(trees=trees))
    for sentence in "the dog saw a cat", "Bob saw the dog", "a cat slept in bed":
        assert not mm.parse(smoothed, sentence).guessed


def test_a_new_word_goes_to_the_class_of_rare_words_not_to_the_commonest_class():
    start, closed, wide = mm.from_pcfg("S -> Closed | Open\nClosed -> x\nOpen -> x").categories
    counts = {(start, (closed,)): 60, (start, (wide,)): 3}
    counts |= {(closed, (word,)): 20 for word in "abc"} | {(wide, (word,)): 1 for word in "xyz"}
    assert str(mm.parse(mm.smooth(mm.Grammar(counts, start)), "w").tree) == "[S [Open w]]"


def test_where_several_classes_fit_the_spelling_decides():
    rules = ["S -> Name | Number | Plural", "Name -> Ann | Bob", "Number -> 1 | 20"]
    grammar = mm.from_pcfg([*rules, "Plural -> cats | dogs"])
    assert [mm.tag(grammar, word)[0][1] for word in ("Zed", "7", "wugs")] == [
        "Name",
        "Number",
        "Plural",
    ]


def test_a_long_sequence_gets_narrow_phrases(monkeypatch):
    monkeypatch.setattr(guessing, "_MOST_WORK", 1)
    tokens = ("Bob saw the big dog and " * 200).split()
    tree = mm.parse(mm.smooth(ENGLISH), tokens).tree
    assert [node["label"] for node in tree.nodes.values() if "rule" not in node] == tokens
    assert str(tree).count("[Det the] [Adj big] [N dog]") == 200


def test_a_sequence_with_too_many_parses_gets_a_tree(monkeypatch):
    monkeypatch.setattr(chart, "MOST_WORK", 100)
    grammar = mm.from_pcfg("S -> S S | a")
    found = mm.parse(mm.smooth(grammar), ["a"] * 20)
    check_tree(found.tree, grammar, ["a"] * 20)


def test_the_command_and_the_picture_mark_guesses(capsys):
    Path("rules.txt").write_text(RULES)
    mm.save(mm.smooth(ENGLISH), "smoothed.json")
    for words in ["rules.txt", "--smooth"], ["smoothed.json"]:
        assert main(["parse", words[0], "Bob saw the wug", *words[1:], "-o", "tree.dot"]) == 0
        assert capsys.readouterr().out.endswith("[N wug]]]]\tGuessed: N → wug\n")
        assert Path("tree.dot").read_text("utf-8").count("dashed") == 1
    assert main(["parse", "rules.txt", "Bob slept", "--smooth", "-o", "tree.dot"]) == 0
    assert "ashed" not in Path("tree.dot").read_text("utf-8")
