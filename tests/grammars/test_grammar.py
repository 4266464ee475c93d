"""The grammar as people read it: its text, names, networks and steps."""

import copy
import math
import pickle

import networkx as nx
import nltk
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import grammar_of, stepwise

import mmerge_graph as mm
from mmerge_graph.grammars.learning.naming import name_categories
from mmerge_graph.grammars.networks import rules_along
from mmerge_graph.grammars.rules import Category

ENGLISH = {
    "S": "NP VP",
    "Det": "the | the | a",
    "NP": "Det N | Det N that VP",
    "N": "cat | dog | dog",
    "VP": "saw NP | ran",
}


def numbered(*categories):
    """Counted rules from lists of right sides, where a digit after # is a category."""
    counts = {}
    for left, sides in enumerate(categories):
        for side in sides:
            right = tuple(int(w[1:]) if w[0] == "#" and w[1:] else w for w in side.split())
            counts[left, right] = counts.get((left, right), 0) + 1
    return counts


def names_of(counts):
    sides = {}
    for (left, right), count in counts.items():
        sides.setdefault(left, {})[right] = count
    return name_categories(sides, {}, [t for _, right in counts for t in right if type(t) is str])


def test_rules_print_in_reading_order_with_word_classes_last():
    assert str(grammar_of(**ENGLISH)).splitlines() == [
        "S   → NP VP",
        "NP  → Det N | Det N that VP",
        "VP  → ran | saw NP",
        "Det → the | a",
        "N   → dog | cat",
    ]
    assert grammar_of(S="a|a|b S|").text(probabilities=True, width=24).splitlines() == [
        "S → ε [0.25] | a [0.5]",
        "  | b S [0.25]",
    ]


def test_no_token_prints_like_a_category_or_a_sign_of_the_notation():
    tokens = ("Start", "|", "→", "ε", "sign in", "'a'", "\x1b[0m")
    start = Category(name_categories({}, {}, ["S", *tokens])[0])
    grammar = mm.Grammar({(start, ("S", start, *tokens)): 1, (start, ("S",)): 1}, start)
    assert grammar.start != "S0" and grammar.start not in grammar.vocabulary
    assert str(grammar.renamed({"S0": "S"})) == (
        "S → 'S' | 'S' S Start '|' '→' 'ε' 'sign in' \"'a'\" \\x1b[0m"
    )


@pytest.mark.parametrize(
    ("categories", "names"),
    [
        ([["#1 #2"], ["a", "a", "the"], ["dog", "cat", "cat"]], ["The", "Cat"]),
        (
            [["#1 x"], ["#2 #3", "#2 #3", "bob"], ["the", "an"], ["hen", "fox"]],
            ["AnFox", "An", "Fox"],
        ),
        ([["#1 #1"], ["( )", "( #1 )"]], ["Parens"]),
        ([["[ #1 ]"], ["1", "2", "#1 , #1"]], ["DigitList"]),
        ([["#1 #2"], ["NOUN", "NOUN", "PRON"], ["+", "-"]], ["Noun", "Plus"]),
        ([["#1 #2"], ["Ann", "Bob"], ["猫", "犬"]], ["AnnEtc", "犬Etc"]),
        ([["#1 #2"], ["it", "it", "he"], ["it", "it", "him"]], ["It", "Him"]),
    ],
)
def test_names_tell_the_content(categories, names):
    found = names_of(numbered(*categories))
    assert [found[number] for number in range(len(categories))] == ["S", *names]


@pytest.mark.slow
@settings(max_examples=50)
@given(st.lists(st.lists(st.text(max_size=30), min_size=2, max_size=3, unique=True), max_size=6))
def test_names_are_short_distinct_words_and_no_tokens(classes):
    counts = {(left, (word,)): 1 for left, words in enumerate(classes, 1) for word in words}
    counts[0, (9, 9)] = counts[9, tuple(range(1, len(classes) + 1))] = counts[9, ("x", "y")] = 1
    names = names_of(counts).values()
    assert len(set(names).difference(*classes)) == len(classes) + 2
    assert all(name.split() == [name] and len(name) <= 21 for name in names)


@pytest.fixture
def learned():
    nouns = grammar_of(S="the Cat | the Cat | a Cat", Cat="cat | cat | dog")
    both = grammar_of(S="The Cat | The Cat | The Cat", Cat="cat | cat | dog", The="the | the | a")
    return stepwise(
        grammar_of(S="the cat | the dog | a cat"),
        ("merge", ("cat", "dog"), "Cat", 2.0, nouns),
        ("merge", ("the", "a"), "The", 1.0, both),
        ("inline", (Category("The"),), None, 0.75, nouns),
    )


def test_the_steps_lead_from_the_examples_to_the_rules(learned):
    assert [(str(step), step.gain) for step in learned.steps] == [
        ("Merge 'cat' and 'dog' into Cat", 2),
        ("Merge 'the' and 'a' into The", 1),
        ("Inline", 0.75),
    ]
    assert str(learned.stage(0)) == "S → a cat | the cat | the dog"
    assert str(learned.stage(2)) == "S   → The Cat\nThe → the | a\nCat → cat | dog"
    assert learned.stage(3) == learned
    with pytest.raises(mm.MergeError, match="0 to 3"):
        learned.stage(4)
    for twin in pickle.loads(pickle.dumps(learned)), copy.deepcopy(learned.steps).grammar:
        assert (twin, twin.steps) == (learned, learned.steps)


def test_renaming_reaches_the_steps_and_keeps_the_probabilities(learned):
    renamed = learned.renamed({learned.start: "Cat", "Cat": "The"})
    assert str(renamed.stage(2)) == "Cat  → The′ The\nThe′ → the | a\nThe  → cat | dog"
    assert str(learned).startswith("S ")
    assert mm.log_probability(renamed, "a dog") == pytest.approx(math.log(1 / 9))


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ({"Cats": "N"}, "Did you mean 'Cat'"),
        ({"Cat": "S"}, "both be called S"),
        ({"Cat": "a noun"}, "without spaces"),
        ({"Cat": ""}, "without spaces"),
        ({"Cat": "|"}, "sign of the printed rules"),
        ({3: "N"}, "Unknown category 3"),
        (["N"], "dict"),
    ],
)
def test_bad_names_are_refused(learned, names, cause):
    with pytest.raises(mm.MergeError, match=cause):
        learned.renamed(names)


@settings(max_examples=60)
@given(st.lists(st.lists(st.sampled_from("abcSA"), max_size=3).map(" ".join), max_size=10))
def test_the_ways_through_a_network_are_its_rules(sides):
    grammar = grammar_of(S="|".join(["a", *sides]), A="a")
    network = grammar.networks["S"]
    assert isinstance(network, nx.DiGraph) and all(a < b for a, b in network.edges)
    found = sorted(rules_along(network), key=str)
    own = sorted(grammar.rules_of("S"), key=str)
    assert [rule.right for rule in found] == [rule.right for rule in own]
    assert [rule.probability for rule in found] == pytest.approx([r.probability for r in own])


def test_a_network_shares_what_its_rules_share():
    grammar = grammar_of(S="the N | a N | the big N | a big N", N="cat | dog")
    network, (_, noun) = grammar.networks[grammar.start], grammar.categories
    states = [(network.nodes[n]["calls"], network.nodes[n]["outputs"]) for n in (1, 2, 3)]
    assert states == [(None, {"a": 0.5, "the": 0.5}), (None, {"big": 1}), (noun, {})]
    assert len(network) == 5 and "S" not in grammar.networks


def test_a_flat_models_rules_bear_its_states_names():
    model = nx.relabel_nodes(mm.ngram_model(["the cat ran", "a cat"], 2), {1: "S", 2: "a noun"})
    model.nodes[3]["name"] = model.nodes[4]["name"] = "Verb"
    theirs = nltk.PCFG.fromstring(mm.to_pcfg(model))
    assert {"S", "S_2", "a_noun", "Verb", "Verb_2"} < {str(r.lhs()) for r in theirs.productions()}
    (tree,) = nltk.ViterbiParser(theirs).parse(["the", "cat"])
    assert tree.prob() == pytest.approx(math.exp(mm.log_probability(model, "the cat")))


@pytest.mark.parametrize(
    "use",
    [
        mm.to_regex,
        mm.hmm_arrays,
        mm.to_pydot,
        lambda grammar: mm.viterbi(grammar, "a"),
        lambda grammar: mm.contract(grammar, 1, 2),
        lambda grammar: mm.difference(grammar, grammar),
        lambda grammar: mm.retrace(grammar, ["a"]),
        lambda grammar: mm.merge(["a"], start=grammar),
        lambda grammar: mm.with_intervals(grammar, ["a"] * 20),
    ],
)
def test_what_takes_only_graphs_says_so(use):
    with pytest.raises(mm.MergeError, match="not a Grammar: learn a flat graph"):
        use(grammar_of(S="a"))
