"""Letting states whose tokens largely agree share one set, as the cities after two words do."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from mmerge_graph.induction.candidates import Candidate, Problem
from mmerge_graph.induction.posterior import log_evidence

_MOST_STATES = 60  # for the cost
# Sets are tried as one if at least this share of the smaller is in the larger.
_LEAST_OVERLAP = 0.25


class _Category(NamedTuple):
    """Some rows that emit the same tokens, and how often they were seen to."""

    rows: tuple[int, ...]
    tokens: frozenset[str]
    seen: Counter[str]


def shared_candidates(problem: Problem, found: list[Candidate]) -> Iterator[Candidate]:
    """The best candidate again, where widening promises to raise its posterior."""
    best = problem.most_probable(found)
    if best.counts.states <= _MOST_STATES and (wider := _widened(problem, best)) is not best:
        yield wider


def _widened(problem: Problem, best: Candidate) -> Candidate:
    categories = _categories(best)
    edges = [(source, target) for source, target, _ in best.counts.unseen_edges.as_lists()]
    while True:
        for old, new in _widenings(problem, categories):
            after = [one for one in categories if one not in old] + [new]
            wider = best.allowing({row: one.tokens for one in after for row in one.rows}, edges)
            if problem.allows(wider.counts):
                best, categories = wider, after
                break
        else:
            return best


def _categories(candidate: Candidate) -> list[_Category]:
    counts: dict[int, Counter[str]] = {}
    for row, token, count in candidate.counts.all_outputs.as_lists():
        counts.setdefault(row, Counter())[candidate.counts.vocabulary[token]] = count
    categories: dict[frozenset[str], _Category] = {}
    for row, own in counts.items():
        rows, tokens, seen = categories.get(frozenset(own), ((), frozenset(own), Counter[str]()))
        categories[tokens] = _Category((*rows, row), tokens, seen + own)
    return list(categories.values())


def _widenings(
    problem: Problem, categories: list[_Category]
) -> list[tuple[list[_Category], _Category]]:
    """Ways to replace some categories by a wider one, from the one that gains most."""
    prior, ways = problem.prior, []
    for one, other in combinations(categories, 2):
        smaller = min(len(one.tokens), len(other.tokens))
        if len(one.tokens & other.tokens) >= _LEAST_OVERLAP * smaller:
            both = _Category(
                one.rows + other.rows, one.tokens | other.tokens, one.seen + other.seen
            )
            ways.append(([one, other], both))

    def score(one: _Category) -> float:
        cost = prior.set_cost(one.tokens) + (len(one.rows) - 1) * prior.choice_cost(len(categories))
        return log_evidence([*one.seen.values()], len(one.tokens)) - cost

    gains = [score(new) - sum(map(score, old)) for old, new in ways]
    return [ways[at] for at in sorted(range(len(ways)), key=lambda at: -gains[at]) if gains[at] > 0]
