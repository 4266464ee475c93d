"""The parser, against sums that are worked out the slow way, and against nltk."""

import itertools
import math
import pickle
from collections import Counter, defaultdict

import networkx as nx
import nltk
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import grammar_of

import mmerge_graph as mm
from mmerge_graph.grammars import chart
from mmerge_graph.grammars.parse import parse

SHORT = [s for size in range(4) for s in itertools.product("ab", repeat=size)]
AWKWARD = {
    "left recursion": {"S": "a | a | S b | S S"},
    "unit cycles": {"S": "A | a | S", "A": "B | b S | S", "B": "A | b"},
    "empty phrases": {"S": "A B | A a A", "A": " | | a | B B", "B": " | b | b"},
    "always empty": {"S": "E a E | E", "E": " | | E E"},
    "hidden left recursion": {"S": "A S b | a | a", "A": " | | b"},
    "right recursion": {"S": "a S | b A | b", "A": "S | a"},
    "only the empty sequence": {"S": ""},
}


@st.composite
def grammars(draw):
    sides = st.lists(st.sampled_from("aabbSAB"), max_size=3).map(" ".join)
    ending = st.sampled_from(["a", "b", "", "a b"])
    rules = {name: [draw(ending)] * 4 + draw(st.lists(sides, max_size=3)) for name in "SAB"}
    return grammar_of(**{name: "|".join(own) for name, own in rules.items()})


def slowly(grammar, add):
    """Each short sequence's total, by expanding all rules again until nothing changes."""
    totals = {category: {} for category in grammar.categories}
    for _ in range(2000):
        new = {category: defaultdict(float) for category in totals}
        for rule in grammar.rules:
            begun = {(): rule.probability}
            for item in rule.right:
                parts = {(item,): 1} if isinstance(item, str) else totals[item]
                longer = defaultdict(float)
                for (head, p), (tail, q) in itertools.product(begun.items(), parts.items()):
                    if len(head + tail) <= 3:
                        longer[head + tail] = add([longer[head + tail], p * q])
                begun = longer
            for tokens, p in begun.items():
                new[rule.left][tokens] = add([new[rule.left][tokens], p])
        if all(p <= totals[c].get(s, 0) * (1 + 1e-11) for c in new for s, p in new[c].items()):
            break
        totals = new
    return totals[grammar.start]


def check_against_slow_sums(grammar):
    sums, best = slowly(grammar, sum), slowly(grammar, max)
    for tokens in SHORT:
        assert math.exp(mm.log_probability(grammar, tokens)) == pytest.approx(sums.get(tokens, 0))
        found = parse(grammar, tokens)
        assert math.exp(found.log_probability) == pytest.approx(best.get(tokens, 0))
        assert (found.tree is None) == (tokens not in best) == (found.fails_at is not None)
        if found.tree is not None:
            check_tree(found, grammar, tokens)


def check_tree(found, grammar, tokens):
    tree, labels = found.tree, dict(found.tree.nodes(data="label"))
    assert nx.is_arborescence(tree) and labels[0] == grammar.start
    assert list(nx.dfs_preorder_nodes(tree, 0)) == list(range(len(tree)))
    rules = {node: rule for node, rule in tree.nodes(data="rule") if rule}
    for node, (begin, end) in tree.nodes(data="span"):
        below = [labels[each] for each in nx.dfs_preorder_nodes(tree, node) if each not in rules]
        assert below == list(tokens[begin:end])
    assert tree.nodes[0]["span"] == (0, len(tokens))
    for node, rule in rules.items():
        assert rule in grammar.rules_of(labels[node])
        assert rule.right == tuple(labels[child] for child in tree.succ[node])
    total = sum(math.log(rule.probability) for rule in rules.values())
    assert found.log_probability == pytest.approx(total)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_grammars_have_exact_probabilities_and_best_trees(name):
    check_against_slow_sums(grammar_of(**AWKWARD[name]))


@pytest.mark.slow
@settings(max_examples=60)
@given(grammars())
def test_so_do_random_grammars(grammar):
    check_against_slow_sums(grammar)


@settings(max_examples=40)
@given(grammars(), st.sampled_from([None, "kneser-ney", "additive"]), st.sampled_from(SHORT))
def test_predictions_sum_to_one_and_multiply_to_the_probability(grammar, smoothing, tokens):
    model = mm.smooth(grammar, smoothing) if smoothing else grammar
    total = mm.log_probability(model, tokens)
    assert total > -math.inf or not smoothing
    assume(total > -math.inf)
    product = 1.0
    for place, token in enumerate([*tokens, mm.END]):
        prediction = mm.predict(model, tokens[:place])
        assert sum(prediction.values()) == pytest.approx(1)
        product *= prediction.get(token, prediction[mm.UNKNOWN])
    assert product == pytest.approx(math.exp(total))


@pytest.mark.parametrize("prefix", [None, "a", "b a"])
@pytest.mark.parametrize("name", ["unit cycles", "empty phrases", "hidden left recursion"])
def test_samples_come_as_often_as_they_are_probable(name, prefix):
    grammar, head = grammar_of(**AWKWARD[name]), (prefix or "").split()
    given = math.prod(mm.predict(grammar, head[:place])[t] for place, t in enumerate(head))
    drawn = Counter(map(tuple, mm.sample(grammar, 2000, seed=1, prefix=prefix)))
    assert all(mm.log_probability(grammar, tokens) > -math.inf for tokens in drawn)
    for tokens in (tokens for tokens in SHORT if list(tokens[: len(head)]) == head):
        share = math.exp(mm.log_probability(grammar, tokens)) / given
        assert drawn[tokens] / 2000 == pytest.approx(share, abs=4 * math.sqrt(share / 2000))


def test_nltk_gives_the_same_probabilities():
    grammar = grammar_of(
        S="NP VP", VP="V NP|V NP|VP PP", NP="ann|it's|the N|NP PP", PP="with NP", V="saw", N="a|b|b"
    ).renamed({"NP": "noun→phrase", "PP": "noun_phrase", "V": "'"})
    theirs = nltk.PCFG.fromstring(mm.to_pcfg(grammar))
    assert len(theirs.productions()) == len(grammar.rules)
    for line in ["ann saw it's", "ann saw the a with the b with ann", "the b with ann saw ann"]:
        trees = [tree.prob() for tree in nltk.InsideChartParser(theirs).parse(line.split())]
        assert mm.log_probability(grammar, line) == pytest.approx(math.log(sum(trees)))
        assert parse(grammar, line).log_probability == pytest.approx(math.log(max(trees)))


@pytest.mark.parametrize(
    ("line", "fails_at", "expected", "message"),
    [
        ("a a b a", 3, ["b"], "It fails at token 4, 'a': expected 'b'."),
        ("a b b", 2, [mm.END], "It fails at token 3, 'b': expected the end."),
        ("a a", 2, ["b", "a"], "It ends too early: expected 'b' or 'a'."),
        ("", 0, ["a"], "It ends too early: expected 'a'."),
        ("a S b", 1, ["b", "a"], "It fails at token 2, 'S': expected 'b' or 'a'."),
    ],
)
def test_a_rejected_sentence_says_where_and_why(line, fails_at, expected, message):
    grammar = grammar_of(S="a b | a b | a S b")
    found, (surprise,) = parse(grammar, line), mm.surprises(grammar, [line.split()])
    assert (found.tree, found.log_probability, str(found)) == (None, -math.inf, message)
    assert (found.fails_at, found.expected) == (surprise.fails_at, surprise.expected)
    assert (found.fails_at, found.expected) == (fails_at, expected)
    assert surprise.perplexity < math.inf


@pytest.mark.slow
@pytest.mark.parametrize("rules", ["a S | b", "S b | a", "a S b | a b"])
def test_long_sequences_take_linear_work_and_no_recursion(rules, monkeypatch):
    monkeypatch.setattr(chart, "MOST_WORK", 30_000)
    depth = 1500
    tokens = ["a"] * (depth if "a S" in rules else 1) + ["b"] * (depth if "S b" in rules else 1)
    grammar = grammar_of(S=rules)
    found = parse(grammar, tokens)
    phrases = len(found.tree) - len(tokens)
    assert phrases >= depth and str(found).count("[S") == phrases
    assert found.log_probability == pytest.approx(phrases * math.log(0.5))
    assert mm.log_probability(grammar, tokens) == pytest.approx(found.log_probability)


def test_ambiguous_sentences_sum_over_all_their_trees():
    grammar = grammar_of(S="a | a | a | S S")
    for size in 2, 9, 40:
        trees = math.comb(2 * size - 2, size - 1) / size
        each = size * math.log(3 / 4) + (size - 1) * math.log(1 / 4)
        assert mm.log_probability(grammar, ["a"] * size) == pytest.approx(each + math.log(trees))
        check_tree(parse(grammar, ["a"] * size), grammar, ["a"] * size)


def test_a_parse_that_was_long_all_but_impossible_is_not_lost():
    grammar = grammar_of(S="A x | B y", A="a | " + "a A |" * 98 + "a A", B="a B" + "| a" * 99)
    expected = math.log(0.5 * 0.99) + 399 * math.log(0.01)
    assert mm.log_probability(grammar, ["a"] * 400 + ["y"]) == pytest.approx(expected)


def test_too_many_parses_are_refused(monkeypatch):
    monkeypatch.setattr(chart, "MOST_WORK", 5_000)
    with pytest.raises(mm.MergeError, match=r"too many parses.*Split long sequences"):
        parse(grammar_of(S="a | a | S S"), ["a"] * 100)


def test_a_grammar_that_seldom_ends_still_gives_samples_within_the_limit():
    grammar = grammar_of(S="a | S S | S S")
    assert all(len(tokens) <= 30 for tokens in mm.sample(grammar, 20, seed=0, max_length=30))


def test_a_grammar_and_its_predictor_can_be_pickled():
    grammar = grammar_of(S="a b | a S b")
    for model in (grammar, mm.smooth(grammar)):
        score = mm.log_probability(model, "a a b b")
        assert mm.log_probability(pickle.loads(pickle.dumps(model)), "a a b b") == score


def test_sampling_ends_where_a_rule_that_gives_no_token_has_nearly_all_the_probability():
    drawn = mm.sample(mm.from_pcfg("S -> S [1] | a [1e-12] | b [3e-12]"), 400, seed=0)
    assert drawn.count(["a"]) + drawn.count(["b"]) == 400 and 70 < drawn.count(["a"]) < 130
    endless = mm.from_pcfg("S -> S a [1] | b [1e-12]")
    assert mm.sample(endless, max_length=3) == [["b", "a", "a"]]


def test_parse_gives_a_graphs_path_and_names_what_it_cannot_take():
    history, grammar = mm.merge(["a b", "a c"], states=2), grammar_of(S="a b")
    assert parse(history, "a c") == parse(history.model, "a c") == mm.viterbi(history.model, "a c")
    with pytest.raises(mm.MergeError, match="a sequence second, not a MarkovModel"):
        parse(grammar, history.model)
    with pytest.raises(mm.MergeError, match="a grammar or a graph first, not a str"):
        parse("a b", grammar)
