"""Candidates of many states, which only held-out data would choose."""

from mmerge_graph.base.progress import task
from mmerge_graph.induction.candidates import Candidate, Problem
from mmerge_graph.merging.constraints import parse_cascade
from mmerge_graph.merging.refinement import refined
from mmerge_graph.merging.search import Search
from mmerge_graph.merging.selection import spread_sizes
from mmerge_graph.merging.tree import MergeTree

_LONGER_ORDERS, _LARGEST_START = (3, 4), 30_000
_STAGES, _SMALLEST_STAGE, _LARGEST_STAGE = 16, 50, 2_000
_LARGEST_REFINED, _SWEEPS = 200, 4
_MEMORY = 0.2  # in gigabytes


def from_longer_contexts(problem: Problem, found: list[Candidate]) -> list[Candidate]:
    """Stages from starts that are too large for the searches. They often predict best."""
    criterion, tried = problem.criterion, {one.start for one in found}
    least, stages = problem.states or 1, []
    for start in map(problem.start, _LONGER_ORDERS):
        size = start.counts.states
        if start in tried or not least <= size <= _LARGEST_START:
            continue
        search = Search(MergeTree(start.counts), criterion, memory=_MEMORY)
        with task("Merging", size - least) as advance:
            search.run(parse_cascade("auto", size, None), least, advance=advance)
        largest = problem.states or min(size, _LARGEST_STAGE)
        for states in spread_sizes(min(problem.states or _SMALLEST_STAGE, size), largest, _STAGES):
            labels = search.tree.grouping(states)
            if states <= _LARGEST_REFINED:
                labels = refined(start.counts, labels, criterion, sweeps=_SWEEPS)
            stages.append(problem.candidate(start, labels))
    return stages
