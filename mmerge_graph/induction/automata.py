"""Candidates from the most probable deterministic automaton."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.compiling import SMALL_WORK
from mmerge_graph.induction._arcs import OPEN
from mmerge_graph.induction.beam import BeamSearch
from mmerge_graph.induction.candidates import Candidate, Problem
from mmerge_graph.induction.greedy import descent
from mmerge_graph.induction.prefixes import prefix_tree

_BUDGET = 150_000_000


def automaton_candidates(problem: Problem) -> Iterator[Candidate]:
    """The best automaton, and what merging makes of it, if the corpus is simple enough."""
    prior = problem.prior
    # Each type needs an arc, and each arc a reading of the corpus.
    if not 0 < 10 * prior.types * (problem.distinct_tokens + 100 * prior.types) <= _BUDGET:
        return
    budget = SMALL_WORK if problem.is_toy else _BUDGET
    automaton = BeamSearch(prefix_tree(problem.sequences), prior, budget).run()
    if automaton is None:
        return
    best = problem.most_probable(
        _on_states(problem, automaton.table, pool) for pool in (True, False)
    )
    # The states that one automaton state became share their choices: they pay for them once, and
    # are quicker to read. Over a rich alphabet that credit fades, since an automaton prices rare
    # tokens too differently to be ranked against other models.
    shared = automaton.log_posterior - prior.size_fee(best.counts.states / 2)
    credit = (1 - prior.richness) * max(shared - best.log_posterior, 0.0)
    yield from descent(problem, replace(best, log_posterior=best.log_posterior + credit))


def _on_states(problem: Problem, table: Ints, pool_all: bool) -> Candidate:
    """The model with a state for each automaton state and token that enters it.

    Tokens that enter from the same states can share one, and the language stays the same. So do the
    probabilities where they enter from just one; without `pool_all`, only those are pooled.
    """
    arcs = table.tolist()
    sources: dict[tuple[int, int], list[int]] = defaultdict(list)
    for source, token in np.argwhere(table != OPEN).tolist():
        sources[arcs[source][token], token].append(source)
    pools: dict[object, int] = {}
    labels = {}
    for (target, token), entering in sources.items():
        is_pooled = pool_all or len(entering) == 1
        pool = target, tuple(entering), None if is_pooled else token
        labels[target, token] = pools.setdefault(pool, len(pools) + 1)

    path = []
    for sequence in problem.sequences:
        state = 0
        for token in sequence:
            state = arcs[state][token]
            path.append(labels[state, token])
        path.append(0)
    return problem.along("prefix tree", "folding", np.array(path))
