"""The search's kernels, against brute force and against the score as the manual writes it."""

import math
from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mmerge_graph as mm
from mmerge_graph.grammars.learning.draft import Drafter
from mmerge_graph.grammars.learning.problem import problem_of
from mmerge_graph.grammars.learning.splitting import perturbations
from mmerge_graph.grammars.learning.starts import listing

LONGEST = 5


def rules_in(draft):
    """Each rule's count. Categories are numbers, and words are letters."""
    left, count, _, bounds, symbols, _ = (array.tolist() for array in draft.rules)
    rules = {
        (left[r], tuple(symbols[bounds[r] : bounds[r + 1]])): count[r] for r in range(len(left))
    }
    assert len(rules) == len(left)
    words = ((label, *entry) for label, members in draft.classes.items() for entry in members)
    return rules | {(label, ("abc"[word],)): uses for label, word, uses in words}


def language(draft):
    """The short strings that a draft derives."""
    rules = rules_in(draft)
    strings = {word: {word} for word in "abc"} | {left: set() for left, _ in rules}
    size = 0
    while size != (size := sum(map(len, strings.values()))):
        for left, right in rules:
            found = {""}
            for item in right:
                found = {a + b for a in found for b in strings[item] if len(a + b) <= LONGEST}
            strings[left] |= found
    return strings[0]


@st.composite
def walks(draw):
    """Some examples, and the drafts that a few moves make of them."""
    lines = draw(st.lists(st.text("abc", min_size=1, max_size=LONGEST), min_size=3))
    examples = Counter(map(tuple, [*lines, "abc"]))
    drafter = Drafter(problem_of(examples, [], {}, {}, None), 1.0)
    drafts = [drafter.draft(listing(drafter.problem))]
    for _ in range(draw(st.integers(1, 6))):
        if moves := drafter.successors(drafts[-1]):
            drafts.append(drafter.moved(drafts[-1], draw(st.sampled_from(moves))[1]))
    return examples, drafter, drafts


@pytest.mark.slow
@given(walks())
@settings(max_examples=60)
def test_moves_only_widen_the_language_and_taking_apart_only_narrows_it(walk):
    examples, drafter, drafts = walk
    languages = list(map(language, drafts))
    assert languages[0] == set(map("".join, examples))
    assert all(map(set.issubset, languages, languages[1:]))
    for forest in perturbations(drafter.forest(drafts[-1]), 1):
        assert languages[0] <= language(drafter.draft(forest)) <= languages[-1]


@pytest.mark.slow
@given(walks())
@settings(max_examples=60)
def test_the_counts_are_those_of_one_tree_for_each_example(walk):
    examples, drafter, drafts = walk
    forests = perturbations(drafter.forest(drafts[-1]), 1)
    for draft in [*drafts, *map(drafter.draft, forests)]:
        written, expanded = Counter({0: examples.total()}), Counter()
        for (left, right), count in rules_in(draft).items():
            assert count > 0
            expanded[left] += count
            written.update(right * count)
        assert written == expanded + Counter(word for one in examples.elements() for word in one)


@pytest.mark.slow
@given(walks())
@settings(max_examples=40)
def test_the_parser_derives_just_the_language(walk):
    _, drafter, drafts = walk
    strings = [one for length in range(1, LONGEST + 1) for one in product(range(3), repeat=length)]
    derived = drafter.derived(drafts[-1], strings)
    assert {"".join("abc"[word] for word in one) for one in derived} == language(drafts[-1])


@pytest.mark.slow
@given(walks())
@settings(max_examples=30)
def test_the_trees_are_as_likely_as_those_of_the_exact_parser(walk):
    examples, drafter, drafts = walk
    rules, forest = rules_in(drafts[-1]), drafter.forest(drafts[-1])
    grammar = mm.from_pcfg(
        [
            f"C{left} -> {' '.join(repr(i) if type(i) is str else f'C{i}' for i in right)} "
            f"[{count / sum(n for (other, _), n in rules.items() if other == left):.12f}]"
            for (left, right), count in sorted(rules.items(), key=lambda rule: rule[0][0])
        ]
    )
    chances = {str(rule): rule.probability for rule in grammar.rules}
    found = 0.0
    for node, below in enumerate(forest.children()):
        right = " ".join(f"C{forest.label[one]}" for one in below) or "abc"[forest.word[node]]
        found += math.log(chances[f"C{forest.label[node]} → {right}"])
    best = sum(mm.parse(grammar, list(one)).log_probability for one in examples)
    assert math.isclose(found, best, abs_tol=1e-4)


@pytest.mark.slow
@given(walks())
@settings(max_examples=30)
def test_a_move_scores_as_its_result_does(walk):
    _, drafter, drafts = walk
    for likely, move in drafter.successors(drafts[-1]):
        after = drafter.moved(drafts[-1], move)
        # Only the end of a merged class is judged afterwards.
        if np.array_equal(after.categories.dangling, drafts[-1].categories.dangling):
            assert math.isclose(likely, after.score, abs_tol=1e-5)
        assert math.isclose(
            after.word_score, sum(map(drafter.lexicon.score, after.classes.values()))
        )


@pytest.mark.slow
def test_every_engine_finds_the_same(engine):
    learned = mm.learn_grammar(["ab", "aabb", "aaabbb"], negatives=["aab"])
    assert str(learned) == "S → a b | a S b"
