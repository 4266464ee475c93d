"""The best predictor of a corpus with few token types, of any size.

There each token has many states, and a sampler that moves a few positions at a time is stuck
where it starts. So it starts from the hidden machine that predicts held-out sequences best.
"""

import math

import numpy as np

from mmerge_graph.base.progress import Advance, task
from mmerge_graph.corpus.weighted import Weighted
from mmerge_graph.model.counts import Counts
from mmerge_graph.reestimation.conversion import graph_of
from mmerge_graph.reestimation.machine import DenseMachine
from mmerge_graph.reestimation.online import Trainer
from mmerge_graph.reestimation.priors import OpenPrior
from mmerge_graph.reestimation.reestimate import PROGRESS_STEPS, drawn
from mmerge_graph.reestimation.sampler import Sampler, Shape, mean
from mmerge_graph.reestimation.search import DENSE, SPARSE, HiddenSearch, best_of, shuffled
from mmerge_graph.reestimation.thinning import thinned

# These bound the cost: about fifteen seconds, on so many positions, with so many states.
_WORK, _SAMPLE, _FIRST_SIZE, _LARGEST_SIZE = 2.2e9, 80_000, 72, 128
# Arcs that emit need a square of edges for each token.
_MOST_TYPES, _MOST_TYPES_FOR_ARCS = 100, 32


def has_few_types(examples: Weighted) -> bool:
    """Whether `machine_graph` can train on a corpus: one with many tokens of each type.

    A machine's states emit the end mark, so it would learn cut-offs as ends.
    """
    types = len(examples.rows.vocabulary)
    is_ample = 1 < types <= _MOST_TYPES and len(examples.stream) >= 100 * max(types, 10)
    return is_ample and not examples.is_censored.any()


def machine_graph(examples: Weighted) -> Counts:
    """The best machine that is found, as a graph with its counts averaged over paths."""
    rng = np.random.default_rng(0)
    with task("Searching for hidden states", PROGRESS_STEPS) as advance:
        machine = _best_machine(examples, rng, advance)
    shape = Shape(machine.size + 1, len(examples.rows.vocabulary), machine=True, arcs=machine.arcs)
    path = Trainer(examples, rng).path(machine)
    sampler = Sampler(examples.stream, path + 1, shape, examples.weights)
    with task("Re-estimating", PROGRESS_STEPS) as advance:
        samples = list(drawn(sampler, OpenPrior(shape, rng, slack=0.0), 0.5, advance))
    return graph_of(thinned(mean(samples), sampler), shape, examples)


def _best_machine(examples: Weighted, rng: np.random.Generator, advance: Advance) -> DenseMachine:
    """Try states that emit and arcs that emit, and then regrow the better machine."""
    length, types = min(len(examples.stream), _SAMPLE), len(examples.rows.vocabulary)
    training, held_out = shuffled(examples, rng, length - length // 10, length // 10)

    def score(machine: DenseMachine, likelihood: float) -> float:
        # Akaike charges a nat a parameter, but a search overfits more than one fit does.
        penalised = likelihood - 1.5 * machine.parameters
        # That penalty is only a guess, so held-out sequences weigh more.
        measured = tester.counted(machine, beam=100, smoothing=0.005)[1]
        return 0.3 * penalised + 0.7 * measured * training.choices / held_out.choices

    def largest(arcs: bool) -> int:
        """So that there are at most four possible edges for each token."""
        return min(math.isqrt(4 * len(training.stream) // (types if arcs else 1)), _LARGEST_SIZE)

    def first(arcs: bool) -> int:
        return min(_FIRST_SIZE, math.isqrt(len(training.stream)) // 2, largest(arcs))

    search = HiddenSearch(training, score, rng, _WORK, advance)
    tester = Trainer(held_out, rng, search.spend)
    kinds = [False, True][: 1 + (types <= _MOST_TYPES_FOR_ARCS)]
    best = best_of(*(search.fresh(first(arcs), arcs, SPARSE) for arcs in kinds))
    arcs = best.machine.arcs
    best = best_of(best, search.fresh(first(arcs), arcs, DENSE))
    return search.regrown(best, largest(arcs)).machine
