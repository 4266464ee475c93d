"""The table of `learn`'s searches. They only propose candidates; one score then chooses."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from mmerge_graph.base.progress import task
from mmerge_graph.induction import held_out
from mmerge_graph.induction.candidates import Candidate, Problem
from mmerge_graph.induction.folding import category_candidates, folding_candidates
from mmerge_graph.induction.merging import merging_candidates
from mmerge_graph.induction.patterns.candidates import pattern_candidates
from mmerge_graph.induction.repair import can_repair, repaired
from mmerge_graph.induction.sharing import shared_candidates
from mmerge_graph.induction.splitting import splitting_candidates


class Search(NamedTuple):
    """From the problem, and all that earlier searches found, to more candidates."""

    run: Callable[[Problem, list[Candidate]], Iterable[Candidate]]
    # For a model's `reason`, where the search has starts of its own.
    method: str = ""


def repaired_candidates(problem: Problem, _: list[Candidate]) -> Iterator[Candidate]:
    """The best model without the negatives, narrowed until it rejects them.

    Someone who rules out one wrong sample expects the rest of the model to stay.
    """
    if can_repair(problem):
        free = replace(problem, negatives=(), dev=None)
        best = free.most_probable(all_candidates(free))
        yield from filter(None, [repaired(problem, replace(best, problem=problem))])


SEARCHES = {
    "patterns": Search(pattern_candidates, "taking the {} apart into fields"),
    "merging": Search(merging_candidates, "merging and refining the {} model"),
    "folding": Search(folding_candidates, "folding the {} into an automaton"),
    "categories": Search(category_candidates, "folding the {} into an automaton over categories"),
    "splitting": Search(splitting_candidates, "splitting and training the states of the {} model"),
    "sharing": Search(shared_candidates),
    "repairing": Search(repaired_candidates),
    "contexts": Search(held_out.context_candidates),
    "sampling": Search(held_out.sampling_candidates, "resampling the merged {} model's paths"),
    "machines": Search(held_out.machine_candidates, "training hidden states from a {} start"),
    "averaging": Search(held_out.averaged_candidates),
}


def all_candidates(problem: Problem) -> list[Candidate]:
    found: list[Candidate] = []
    with task("Learning", len(SEARCHES)) as advance:
        for search in SEARCHES.values():
            found += list(search.run(problem, found))
            advance(1)
    return found
