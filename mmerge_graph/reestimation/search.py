"""The best predictor of a corpus with few token types, of any size.

There each token has many states, and a sampler that moves a few positions at a time is stuck
where it starts. So machines are trained from chance, merged down, split and trained again.
"""

import math
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.progress import Advance, task
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.model.counts import Counts
from mmerge_graph.reestimation.conversion import graph_of
from mmerge_graph.reestimation.machine import Machine
from mmerge_graph.reestimation.online import Trainer
from mmerge_graph.reestimation.priors import OpenPrior
from mmerge_graph.reestimation.reestimate import STEPS, drawn
from mmerge_graph.reestimation.sampler import Sampler, Shape, mean
from mmerge_graph.reestimation.thinning import thinned

_MOST_TYPES, _MOST_TYPES_FOR_ARCS = 100, 32
_LEAST_TOKENS_PER_TYPE, _LEAST_TOKENS, _SAMPLE_TOKENS = 100, 1_000, 80_000
_WORK = 2.2e9
_FULL_LENGTH = 32_000  # On fewer tokens, memories are shorter.
_FIRST_SIZE, _LARGEST_SIZE, _GROWTH, _SHRINKING = 72, 128, 1.5, 0.9
_EDGES_PER_TOKEN = 4  # the most possible edges that a machine may have
# Merges that lose fewer nats are made without a trial.
_HARMLESS = 10.0
_PATIENCE = 3
# In nats. Akaike charges 1, but a search among many machines overfits more than one fit does.
_PRICE = 1.5
# That price is only a guess, so held-out sequences have the larger say.
_HELD_OUT_SHARE, _HELD_OUT_SAY, _HELD_OUT_LEAK = 0.1, 0.7, 0.005
_SAMPLING_EFFORT = 0.5


class Schedule(NamedTuple):
    """Memories in tokens at the start and the end of training, the passes between, and the leak."""

    hot: float
    warm: float
    passes: int
    leak: float


# Without a leak, chance weeds out the edges of a sparse machine. A denser one needs them back.
_WEEDING, _LEAKING = Schedule(800, 4_000, 28, 0.0), Schedule(500, 2_000, 40, 0.07)
_AGAIN = Schedule(1_200, 4_000, 28, 0.0), Schedule(800, 2_500, 28, 0.05)


class Fit(NamedTuple):
    """A machine, and the log likelihood that it can be expected to give new data."""

    score: float
    machine: Machine
    leak: float = 0.0  # with which it was trained


def has_few_types(corpus: Corpus) -> bool:
    """Whether `machine_graph` suits a corpus."""
    types = len(corpus.vocabulary)
    enough = max(_LEAST_TOKENS_PER_TYPE * types, _LEAST_TOKENS)
    return 1 < types <= _MOST_TYPES and corpus.token_count >= enough


def machine_graph(corpus: Corpus) -> Counts:
    """The best machine that is found, as a graph with its counts averaged over paths."""
    chance = np.random.default_rng(0)
    with task("Searching for hidden states", STEPS) as advance:
        machine = _Search(corpus.stream, chance, _WORK, advance).best()
    whole = Trainer(corpus.stream, chance, lambda _: None)
    whole.counted(machine, 10)
    shape = Shape(machine.size + 1, len(corpus.vocabulary), machine=True, arcs=machine.arcs)
    sampler = Sampler(corpus.stream, whole.path + 1, shape)
    with task("Re-estimating", STEPS) as advance:
        prior = OpenPrior(shape, chance, 0.0)
        samples = list(drawn(sampler, prior, _SAMPLING_EFFORT, advance))
    return graph_of(thinned(mean(samples), sampler), shape, corpus)


class _Search:
    def __init__(
        self, stream: Ints, chance: np.random.Generator, work: float, advance: Advance
    ) -> None:
        sequences = np.split(stream, np.flatnonzero(stream == stream[-1])[:-1] + 1)
        sample = np.concatenate([sequences[at] for at in chance.permutation(len(sequences))])
        sample, end = sample[:-1][:_SAMPLE_TOKENS], stream[-1]
        cut = int(len(sample) * (1 - _HELD_OUT_SHARE))
        self._trainer, self._held_out = (
            Trainer(np.append(part, end), chance, self._spend) for part in np.split(sample, [cut])
        )
        self._frequencies = np.bincount(np.append(sample, end))
        self._chance, self._advance, self._spent, self._work = chance, advance, 0.0, work

    def best(self) -> Machine:
        """Try states that emit and arcs that emit, and then regrow the better machine."""
        kinds = [False, True][: 1 + (len(self._frequencies) <= _MOST_TYPES_FOR_ARCS + 1)]
        best = max((self._fresh(arcs, _WEEDING) for arcs in kinds), key=_score)
        before = self._spent
        best = max(best, self._fresh(best.machine.arcs, _LEAKING), key=_score)
        failures, cost, turn = 0, self._spent - before, int(best.leak > 0)
        largest = self._largest(best.machine.arcs)
        while failures < _PATIENCE and self._spent + cost / 2 < self._work:
            before, size = self._spent, min(int(_GROWTH * best.machine.size) + 8, largest)
            fit = self._annealed(best.machine.split(size, self._chance), _AGAIN[turn])
            if fit.score > best.score + _HARMLESS:
                failures = 0
            else:
                failures, turn = failures + 1, 1 - turn
            best, cost = max(best, fit, key=_score), self._spent - before
        return best.machine

    def _largest(self, arcs: bool) -> int:
        squares = len(self._frequencies) - 1 if arcs else 1
        return min(math.isqrt(_EDGES_PER_TOKEN * self._trainer.length // squares), _LARGEST_SIZE)

    def _fresh(self, arcs: bool, schedule: Schedule) -> Fit:
        size = min(_FIRST_SIZE, math.isqrt(self._trainer.length) // 2, self._largest(arcs))
        return self._annealed(Machine.random(size, arcs, self._frequencies, self._chance), schedule)

    def _annealed(self, machine: Machine, schedule: Schedule) -> Fit:
        scale = min(self._trainer.length / _FULL_LENGTH, 1) ** 0.5
        for memory in np.geomspace(schedule.hot, schedule.warm, schedule.passes):
            machine = self._trainer.trained(machine, memory * scale, leak=schedule.leak)
        return self._pruned(machine)._replace(leak=schedule.leak)

    def _pruned(self, machine: Machine) -> Fit:
        """The best of ever smaller machines."""
        fits = [self._settled(machine.merged(machine.size, _HARMLESS))]
        while (last := fits[-1].machine).size > 1:
            smaller = last.merged(int(_SHRINKING * last.size), _HARMLESS)
            fits.append(self._settled(self._trainer.trained(smaller, self._trainer.length / 12)))
            if fits[-1].score < max(map(_score, fits)) - self._trainer.length / 500:
                break
        return max(fits, key=_score)

    def _settled(self, machine: Machine) -> Fit:
        for share in 1 / 6, 1 / 2:
            machine = self._trainer.trained(machine, share * self._trainer.length, 4)
        machine, likelihood = self._trainer.counted(machine, 10)
        guessed = likelihood - _PRICE * machine.parameters
        measured = self._held_out.counted(machine, 100, _HELD_OUT_LEAK)[1]
        measured *= self._trainer.length / self._held_out.length
        return Fit(guessed + _HELD_OUT_SAY * (measured - guessed), machine)

    def _spend(self, work: float) -> None:
        before, self._spent = self._spent, self._spent + work
        steps = [min(int(STEPS * spent / self._work), STEPS) for spent in (before, self._spent)]
        self._advance(steps[1] - steps[0])


def _score(fit: Fit) -> float:
    return fit.score
