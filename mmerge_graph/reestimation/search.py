"""The search for hidden states: train a machine, merge it down, split it, and train it again.

Where states share tokens, a sequence has many paths and any one of them misleads, so training
sums over all of them. The caller's score chooses among the machines.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.progress import Advance
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.weighted import Weighted
from mmerge_graph.reestimation.machine import DenseMachine
from mmerge_graph.reestimation.online import Trainer
from mmerge_graph.reestimation.reestimate import PROGRESS_STEPS

# The schedules' memories suit this many tokens. On fewer, they are shorter.
_FULL_LENGTH = 32_000
# In nats. A merge that loses less is made without a trial, and a round that gains less has failed.
_NEGLIGIBLE_LOSS = 10.0
_PATIENCE = 3
# In nats a token: a machine that scores this much less is clearly worse.
CLEAR_LOSS = 0.002


class Schedule(NamedTuple):
    """The memory in tokens at the first and the last pass of training, and the smoothing."""

    first_memory: float
    last_memory: float
    passes: int
    smoothing: float


# Without smoothing, stepwise EM drives rare transitions to zero, which suits only a sparse machine.
# Training from a random start needs more noise than training after a split.
SPARSE, DENSE = Schedule(800, 4_000, 28, 0.0), Schedule(500, 2_000, 40, 0.07)
_AFTER_SPLIT = Schedule(1_200, 4_000, 28, 0.0), Schedule(800, 2_500, 28, 0.05)


class Fit(NamedTuple):
    """A machine, its score, and the smoothing with which it was trained."""

    score: float
    machine: DenseMachine
    smoothing: float = 0.0


def best_of(*fits: Fit) -> Fit:
    return max(fits, key=lambda fit: fit.score)


class HiddenSearch:
    """Trains machines on a shuffled corpus, within a budget of work.

    `score` scores a machine's expected counts, given their log likelihood.
    """

    def __init__(
        self,
        examples: Weighted,
        score: Callable[[DenseMachine, float], float],
        rng: np.random.Generator,
        budget: float,
        advance: Advance,
    ) -> None:
        self.trainer, self._score, self._rng = Trainer(examples, rng, self.spend), score, rng
        types = len(examples.rows.vocabulary)
        self._frequencies = np.bincount(examples.stream, examples.weights, types + 1)
        self._budget, self._advance, self._spent, self._last_cost = budget, advance, 0.0, 0.0

    def fresh(self, size: int, arcs: bool, schedule: Schedule) -> Fit:
        """The best machine that one of this size, drawn at random, leads to."""
        return self._annealed(
            DenseMachine.random(size, arcs, self._frequencies, self._rng), schedule
        )

    def grown(self, machine: DenseMachine, largest: int, turn: int = 0) -> Fit:
        """The best machine that splitting this one leads to."""
        size = min(int(1.5 * machine.size) + 8, largest)
        return self._annealed(machine.split(size, self._rng), _AFTER_SPLIT[turn])

    def regrown(self, best: Fit, largest: int) -> Fit:
        """Split the best machine again and again, while that gains and the budget lasts."""
        failures, turn = 0, int(best.smoothing > 0)
        while failures < _PATIENCE and self.can_go_on:
            fit = self.grown(best.machine, largest, turn)
            has_failed = fit.score <= best.score + _NEGLIGIBLE_LOSS
            failures, turn = (failures + 1, 1 - turn) if has_failed else (0, turn)
            best = best_of(best, fit)
        return best

    @property
    def can_go_on(self) -> bool:
        """Whether most of another round fits into the budget."""
        return self._spent + self._last_cost / 2 < self._budget

    def spend(self, work: float) -> None:
        before, self._spent = self._spent, self._spent + work
        steps = [
            min(int(PROGRESS_STEPS * spent / self._budget), PROGRESS_STEPS)
            for spent in (before, self._spent)
        ]
        self._advance(steps[1] - steps[0])

    def _annealed(self, machine: DenseMachine, schedule: Schedule) -> Fit:
        before, scale = self._spent, min(self.trainer.length / _FULL_LENGTH, 1) ** 0.5
        for memory in np.geomspace(schedule.first_memory, schedule.last_memory, schedule.passes):
            machine = self.trainer.trained(machine, memory * scale, smoothing=schedule.smoothing)
        fit = self._pruned(machine)._replace(smoothing=schedule.smoothing)
        self._last_cost = self._spent - before
        return fit

    def _pruned(self, machine: DenseMachine) -> Fit:
        """The best of machines that are each a tenth smaller, until one is clearly worse."""
        trainer = self.trainer
        best = fit = self._converged(machine.merged(machine.size, _NEGLIGIBLE_LOSS))
        while (size := fit.machine.size) > 1:
            machine = fit.machine.merged(size - max(round(size / 10), 1), _NEGLIGIBLE_LOSS)
            for passes in 1, 6:  # One that scores worse may only need more training.
                for _ in range(passes):
                    machine = trainer.trained(machine, trainer.length / 12)
                fit = self._converged(machine)
                if fit.score > best.score - CLEAR_LOSS * trainer.choices:
                    break
            else:
                break
            best = best_of(best, fit)
        return best

    def _converged(self, machine: DenseMachine) -> Fit:
        for share in 1 / 6, 1 / 2:
            machine = self.trainer.trained(machine, share * self.trainer.length, beam=4)
        machine, likelihood = self.trainer.counted(machine, beam=10)
        return Fit(self._score(machine, likelihood), machine)


def shuffled(examples: Weighted, rng: np.random.Generator, *lengths: int) -> list[Weighted]:
    """Parts of a shuffled corpus, one after another, of so many positions at most."""
    whole = examples.taken(rng.permutation(len(examples.copies)))
    cuts = np.minimum(np.cumsum([0, *lengths]), len(whole.stream) - 1)

    def part(begin: int, end: int) -> Weighted:
        stream: Ints = np.append(whole.stream[begin:end], whole.stream[-1])
        copies = whole.weights[begin : end + 1][stream == stream[-1]]
        return Weighted(Corpus.from_stream(stream, whole.rows.vocabulary), copies)

    return [*map(part, cuts[:-1], cuts[1:])]
