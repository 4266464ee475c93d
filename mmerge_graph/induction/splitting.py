"""Candidates with hidden states, which share tokens: the posterior judges the hidden search."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mmerge_graph.base.arrays import Floats
from mmerge_graph.base.progress import task
from mmerge_graph.corpus.weighted import Weighted
from mmerge_graph.induction.candidates import Candidate, Problem
from mmerge_graph.induction.merging import descended
from mmerge_graph.induction.posterior import log_posterior
from mmerge_graph.model.counts import Cells, Counts
from mmerge_graph.reestimation.machine import DenseMachine
from mmerge_graph.reestimation.online import Trainer
from mmerge_graph.reestimation.reestimate import PROGRESS_STEPS
from mmerge_graph.reestimation.search import CLEAR_LOSS, SPARSE, HiddenSearch, best_of, shuffled

# All of these bound the cost. Training is compiled, and a toy must not wait for that.
_MOST_TYPES, _MOST_STATES, LEAST_TOKENS_TO_TRAIN, _SAMPLE = 200, 64, 300, 30_000
_WORK_PER_TOKEN = 8_000
# In expected counts. A rarer edge or output is taken to be absent.
_LEAST_COUNT = 0.5


def splitting_candidates(problem: Problem, earlier: list[Candidate]) -> Iterator[Candidate]:
    """The best machine that is found, counted along one path, and what merging makes of that."""
    small = [one for one in earlier if one.counts.states <= _MOST_STATES]
    if not small or problem.prior.types > _MOST_TYPES or problem.size < LEAST_TOKENS_TO_TRAIN:
        return
    rng, seed = np.random.default_rng(0), problem.most_probable(small)
    machine, is_promising = _searched(problem, seed, rng)
    trainer = Trainer(problem.examples, rng)

    def counted(machine: DenseMachine) -> Candidate:
        for _ in range(8):
            machine = trainer.counted(_discounted(machine), beam=100)[0]
        path = (1 + trainer.path(_discounted(machine))) * (problem.stream != problem.prior.types)
        return problem.along(seed.start.name, "splitting", path)

    # A machine's states can also stop, so its graph may have a state to spare.
    found = counted(machine)
    while is_promising and found.counts.states > (problem.states or 1):
        smaller = counted(_machine_of(found.seen, 1.0).merged(found.counts.states, 0.0))
        is_better = problem.most_probable([found, smaller]) is smaller
        if not is_better or smaller.counts.states >= found.counts.states:
            break
        found = smaller
    if problem.allows(found.counts):
        yield from descended(found)


def _searched(
    problem: Problem, seed: Candidate, rng: np.random.Generator
) -> tuple[DenseMachine, bool]:
    """The best machine for a sample of the examples, and whether more work on it may pay."""
    [sample] = shuffled(problem.examples, rng, _SAMPLE)
    judge, budget = _MachineScore(problem, sample), _WORK_PER_TOKEN * len(sample.stream)
    first = _machine_of(seed.seen, sample.choices / problem.examples.choices)
    with task("Searching for hidden states", PROGRESS_STEPS) as advance:
        search, largest = HiddenSearch(sample, judge, rng, budget, advance), _MOST_STATES * 3 // 2
        best, bar = search.grown(first, largest), judge(*search.trainer.counted(first, beam=10))
        # Further rounds are slow. They seldom overtake a seed that the first left far ahead, and
        # they gain little where the prior allows no more states.
        is_behind = best.score < bar - 2 * CLEAR_LOSS * sample.choices
        if is_behind or problem.prior.size_cost(best.machine.size + 1):
            return best.machine, False
        size = max(math.isqrt(len(sample.stream)) // 5, 2 * (problem.states or 2))
        best = best_of(best, search.fresh(size, False, SPARSE))
        return search.regrown(best, largest).machine, True


class _MachineScore:
    """The posterior of a machine's expected counts, with the likelihood summed over paths."""

    def __init__(self, problem: Problem, sample: Weighted) -> None:
        choices = problem.prior.choices and sample.choices
        self._problem, self._prior = problem, replace(problem.prior, choices=choices)

    def __call__(self, machine: DenseMachine, likelihood: float) -> float:
        counts = _counts_of(machine, self._problem)
        score = log_posterior(self._prior, counts) + likelihood - counts.log_likelihood
        # Merging can bring a larger model down to a set size, but nothing makes up for a smaller.
        missed = counts.states - (self._problem.states or counts.states)
        return score - (abs(missed) - 99 * min(missed, 0)) * abs(likelihood)


def _machine_of(counts: Counts, share: float) -> DenseMachine:
    """A share of a graph's counts as a machine, whose first state emits the end mark."""
    counts = counts.as_ended()  # A machine only proposes states, so it may take cut-offs for ends.
    edges = np.zeros((counts.size, counts.size))
    edges[counts.transitions[:2]] = share * counts.transitions.values
    outputs = np.zeros((len(counts.vocabulary) + 1, counts.size))
    outputs[counts.outputs.columns, counts.outputs.rows] = share * counts.outputs.values
    starts, outputs[-1, 0] = edges[0].copy(), edges[0].sum()
    edges[0] = 0.0
    return DenseMachine(starts, edges[None], outputs)


def _counts_of(machine: DenseMachine, problem: Problem) -> Counts:
    """The graph of a machine's states that emit tokens. Where one would stop, an edge ends."""
    spoken = machine.outputs[:-1].T
    stopping = machine.outputs[-1] / np.maximum(machine.outputs.sum(axis=0), 1e-9)
    used = np.flatnonzero(spoken.max(axis=1) >= _LEAST_COUNT)
    moves = np.vstack([machine.starts, machine.edges[0][used]])
    edges = np.column_stack([moves @ stopping, (moves * (1 - stopping))[:, used]])
    outputs = np.vstack([np.zeros(problem.prior.types), spoken[used]])

    def cells(matrix: Floats) -> Cells:
        least = np.clip(matrix.max(axis=1, keepdims=True), 1e-9, _LEAST_COUNT)
        rows, columns = np.nonzero(matrix >= least)
        return Cells(rows, columns, matrix[rows, columns])

    like = problem.start(2).counts.as_ended()
    return replace(
        like, numbers=np.arange(len(edges)), transitions=cells(edges), outputs=cells(outputs)
    )


def _discounted(machine: DenseMachine) -> DenseMachine:
    """Each count gives up a little, so that an edge or an output that is not needed goes."""
    return DenseMachine(*(np.maximum(counts - _LEAST_COUNT, counts / 10) for counts in machine))
