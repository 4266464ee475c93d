"""Candidates by best-first merging from n-gram starts, then refinement."""

from collections.abc import Iterator

from mmerge_graph.learning.induction.candidates import Candidate, Problem, Start
from mmerge_graph.merging.constraints import parse_cascade
from mmerge_graph.merging.refinement import refined
from mmerge_graph.merging.search import Search
from mmerge_graph.merging.selection import spread_sizes
from mmerge_graph.merging.tree import MergeTree


def merged_candidates(problem: Problem) -> Iterator[Candidate]:
    tokens = problem.corpus.token_count
    orders: list[int | None] = [2, 3, None] if tokens < 150 else [2]
    if problem.states and problem.states > problem.prior.types:
        orders = [None]
    for order in orders:
        yield from _stages(problem, problem.start(order))


def _stages(problem: Problem, start: Start) -> Iterator[Candidate]:
    search = Search(MergeTree(start.counts), memory=0.05)
    search.run(parse_cascade("none", start.counts.states, None), problem.states)
    tree = search.tree
    largest = problem.states or min(tree.sizes[0], 100)
    stages = [
        problem.candidate("merging", start, tree.grouping(size), "none")
        for size in spread_sizes(tree.sizes[-1], largest, 24)
    ]
    yield from stages
    best = max(stages, key=lambda stage: stage.log_posterior)
    yield problem.candidate("merging", start, refined(start.counts, best.labels), "none")
