"""What may follow the search: refining its result, and re-estimating the counts."""

from dataclasses import replace

from mmerge_graph.base.arrays import Ints, renumber
from mmerge_graph.merging.constraints import Phase, make_phase
from mmerge_graph.merging.criteria import Criterion
from mmerge_graph.merging.history import History
from mmerge_graph.merging.refinement import MANY_GROUPS, refined, score_of
from mmerge_graph.merging.search import Search
from mmerge_graph.merging.tree import MergeTree

_DETOUR_SWEEPS = 3


def with_refinement(history: History, phases: list[Phase], criterion: Criterion) -> History:
    """Refine the result, within the constraint that was in force when it was reached."""
    tree, grouping, size = history.tree, history.result_grouping, history.result_size
    merges = tree.start.states - size
    in_force = tree.steps[merges - 1].constraint if merges else phases[0].name
    phase = next((phase for phase in phases if phase.name == in_force), phases[0])
    is_free = phase.name == "none" and not history.negatives
    if history.approximate and is_free and size <= min(MANY_GROUPS, merges):
        choices = grouping, _detour(tree, size, criterion)
        grouping = max(choices, key=lambda choice: score_of(tree.start, choice, criterion))
    classes = phase.classify(tree.start.grouped(grouping), lambda: tree.graph(grouping))
    of_members = classes[renumber(grouping)[1]]
    better = refined(tree.start, grouping, criterion, of_members, negatives=history.negatives)
    return replace(history, refinement=better)


def with_reestimation(history: History) -> History:
    """Average the result's counts over the corpus's paths. With negatives, no path is added."""
    from mmerge_graph.reestimation.reestimate import reestimated

    assert history.corpus is not None
    counts, widen = history.result_counts, not history.negatives
    return replace(history, result=reestimated(counts, history.corpus, history.dev, widen=widen))


def _detour(tree: MergeTree, size: int, criterion: Criterion) -> Ints:
    """Refine the stage of twice the size, so that the last merges rest on no early guess."""
    larger = refined(tree.start, tree.grouping(2 * size), criterion, sweeps=_DETOUR_SWEEPS)
    search = Search(MergeTree(tree.start.grouped(larger)), criterion)
    search.run([make_phase("none")], size)
    leaders, group = renumber(larger)
    return leaders[search.tree.grouping(size)][group]
