"""Corpora and independent recounts that several test modules use."""

import math
from collections import Counter
from fractions import Fraction

from hypothesis import strategies as st

import mmerge_graph as mm
from mmerge_graph.grammars.grammar import counts_of
from mmerge_graph.grammars.rules import Category, Step

FIGURE_1 = ["a b", "a c", "a b a c"]


def corpora(longest=4, most=3, least_tokens=0):
    """Small corpora, with empty and repeated sequences."""
    sequences = st.lists(
        st.lists(st.sampled_from("abcd"), max_size=longest), min_size=1, max_size=most
    )
    repeated = st.tuples(sequences, st.integers(0, 1)).map(lambda x: x[0] + x[0][: x[1]])
    return repeated.filter(lambda corpus: sum(map(len, corpus)) >= least_tokens)


def exact_likelihood(model):
    """The corpus's probability along its kept paths, as a fraction."""
    likelihood = Fraction(1)
    for state in [mm.START, *model.states]:
        edges = [edge["count"] for edge in model.succ[state].values()]
        for counts in (edges, model.nodes[state]["counts"].values()):
            likelihood *= Fraction(math.prod(n**n for n in counts), sum(counts) ** sum(counts))
    return likelihood


def kept_log_likelihood(model):
    total = sum(edge["count"] * math.log(edge["weight"]) for *_, edge in model.edges(data=True))
    for _, node in model.nodes(data=True):
        total += sum(n * math.log(node["outputs"][token]) for token, n in node["counts"].items())
    return total


def bayesian_score(model, prior):
    def rising(base, count):
        return math.lgamma(base + count) - math.lgamma(base)

    edges = [n for a, b, n in model.edges(data="count") if (a, b) != (mm.START, mm.END)]
    total = sum(rising(prior.concentration, count) - prior.edge_fee for count in edges)
    for state in model.states:
        counts = model.nodes[state]["counts"].values()
        total += sum(rising(prior.concentration, count) - prior.output_fee for count in counts)
        total -= 2 * rising(prior.mass, sum(counts)) + prior.state_fee
    return total


def same_counts(one, other, numbers=True):
    """Whether two models are equal; without `numbers`, up to a renumbering in order."""

    def content(model):
        name = {state: state if numbers else place for place, state in enumerate(sorted(model))}
        nodes = {name[state]: counts for state, counts in model.nodes(data="counts")}
        edges = {(name[a], name[b]): edge for a, b, edge in model.edges(data=True)}
        return nodes, edges, dict(model.nodes(data="members")) if numbers else None

    return content(one) == content(other)


@st.composite
def merged_models(draw, most_states=4):
    """Small models of any shape, from random merges."""
    model = mm.trivial_model(draw(corpora(longest=5, most=4)))
    size = draw(st.integers(1, most_states))
    while len(model.states) > size:
        model = mm.contract(model, *draw(st.permutations(model.states))[:2])
    return model


def grammar_of(**rules):
    """The first category is the start. An alternative that is written twice has the count 2."""
    counts = Counter(
        (Category(name), tuple(Category(word) if word in rules else word for word in side.split()))
        for name, sides in rules.items()
        for side in sides.split("|")
    )
    return mm.Grammar(counts, Category(next(iter(rules))))


def stepwise(first, *moves, about=None):
    """A grammar with steps, each a move, its items, result and gain, and the next grammar."""
    before, steps = counts_of(first), []
    for move, items, result, gain, grammar in moves:
        after = counts_of(grammar)
        removed, added = dict(before.items() - after.items()), dict(after.items() - before.items())
        removed, added = (dict(sorted(one.items(), key=str)) for one in (removed, added))
        steps.append(Step(move, items, result and Category(result), removed, added, gain))
        before = after
    return mm.Grammar(before, first.start, steps, about=about)
