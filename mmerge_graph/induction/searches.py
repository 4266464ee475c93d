"""The table of `learn`'s searches, and running them in turn."""

from collections.abc import Callable, Iterable

from mmerge_graph.base.progress import task
from mmerge_graph.induction.automata import automaton_candidates, category_candidates
from mmerge_graph.induction.candidates import Candidate, Problem
from mmerge_graph.induction.greedy import merging_candidates
from mmerge_graph.induction.patterns.candidates import has_format, pattern_candidates
from mmerge_graph.induction.repair import repaired_candidates
from mmerge_graph.induction.sharing import widened_candidates
from mmerge_graph.induction.splitting import splitting_candidates

# A search is given the problem and all that those before it found.
SEARCHES: list[Callable[[Problem, list[Candidate]], Iterable[Candidate]]] = [
    pattern_candidates,
    merging_candidates,
    automaton_candidates,
    category_candidates,
    splitting_candidates,
    repaired_candidates,
    widened_candidates,
]


def all_candidates(problem: Problem) -> list[Candidate]:
    found: list[Candidate] = []
    with task("Learning", len(SEARCHES)) as advance:
        for search in SEARCHES:
            found += list(search(problem, found))
            advance(1)
            if _is_settled(problem, found):
                break
    return found


def _is_settled(problem: Problem, found: list[Candidate]) -> bool:
    """Whether a pattern with classes has beaten a rival, or describes what has a plain format.

    In a format's fields, the other searches would find only the habits of its letters; and in a
    short list, only where two words happen to share a letter.
    """
    if found and problem.prior.favours_lists and problem.prior.choices:
        return True
    if all(one.is_pattern for one in found):
        return any(one.is_format for one in found) and has_format(problem)
    return problem.most_probable(found).is_format
