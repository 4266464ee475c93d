"""The models behind the page: the learned one, and the run of merges made by hand."""

import zlib
from bisect import bisect_left
from dataclasses import replace
from functools import lru_cache

import numpy as np

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.text import counted
from mmerge_graph.induction.learn import learn
from mmerge_graph.induction.posterior import log_posterior
from mmerge_graph.induction.prior import Prior
from mmerge_graph.merging.history import History
from mmerge_graph.merging.merge import merge
from mmerge_graph.merging.negatives import accepted
from mmerge_graph.merging.origin import origin
from mmerge_graph.merging.tree import MergeTree, Step
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.pages.live.material import Material, Sequences
from mmerge_graph.pages.live.setup import Setup

MOST_STATES = 2_000  # of a start: every pair's loss is worked out at each step
# A search that removes more states leaves the rest too far apart to keep their places.
_MOST_GAPS = 12


@lru_cache(maxsize=8)
def learned(material: Material) -> MarkovModel:
    return learn(material.corpus, **material.learning)


@lru_cache(maxsize=4)
def beginning(material: Material, start: str) -> History:
    """A run with no merge yet."""
    history = origin(material.corpus, learned(material) if start == "learned" else start)
    counts = history.tree.start
    if counts.states > MOST_STATES:
        raise MergeError(
            f"The {start} model has {counted(counts.states, 'state')}, and merging by hand takes "
            f"{MOST_STATES:,}. Start from the learned model, or give fewer examples."
        )
    if wrong := admitted(counts, material.negatives):
        raise MergeError(
            f"The {start} model already accepts “{material.shown(wrong[0])}”. "
            "Start from the trivial model."
        )
    return replace(history, negatives=material.negatives)


def admitted(counts: Counts, negatives: Sequences) -> Sequences:
    """The negatives that a model accepts."""
    verdicts = accepted(counts, negatives) if negatives else []
    return tuple(tokens for tokens, verdict in zip(negatives, verdicts, strict=True) if verdict)


def checksum(counts: Counts) -> int:
    """This differs where a state's number may have come to mean something else."""
    arrays = (counts.numbers, *counts.transitions, *counts.outputs)
    return zlib.crc32(np.concatenate(arrays).tobytes())


def run_of(material: Material, setup: Setup) -> tuple[History, Setup]:
    """The user's merges, and the setup as far as it holds for these examples.

    The run ends before the first merge that admits a negative. The setup keeps the merges after
    it, so that taking the negative away brings them back.
    """
    first = beginning(material, setup.start)
    if setup.basis != (basis := checksum(first.tree.start)):
        setup = replace(setup.without_merges(), basis=basis)
    history = _replayed(first, setup.kept, setup.removed)
    return history, replace(setup, position=min(setup.position, len(history.steps)))


def up_to(history: History, merges: int) -> History:
    return replace(history, tree=replace(history.tree, steps=history.tree.steps[:merges]))


def finished(material: Material, setup: Setup) -> Setup:
    """The setup after the search has gone on from its stage, at the highest posterior found."""
    history, setup = run_of(material, setup)
    tree = merge(None, start=up_to(history, setup.position), constraints="none").tree
    scores = posteriors(material, tree)
    best = max(range(setup.position, len(scores)), key=scores.__getitem__)
    tidied = tuple(at for at in setup.tidied if at <= setup.position)
    return replace(
        setup,
        kept=tuple(step.kept for step in tree.steps),
        removed=tuple(step.removed for step in tree.steps),
        position=best,
        tidied=(*tidied, best) if best - setup.position > _MOST_GAPS else tidied,
        pair=(),
    )


@lru_cache(maxsize=4)
def posteriors(material: Material, tree: MergeTree) -> list[float]:
    """The log posterior of each stage, up to a constant."""
    prior = Prior(len(material.corpus.vocabulary), material.prior_weight)
    return [round(log_posterior(prior, tree.counts(size)), 9) for size in tree.sizes]


@lru_cache(maxsize=4)
def _replayed(first: History, kept: tuple[int, ...], removed: tuple[int, ...]) -> History:
    counts, steps = first.tree.start, []
    before = counts.log_likelihood
    for pair in zip(kept, removed, strict=True):
        if not 0 < pair[0] < pair[1] or not np.isin(pair, counts.numbers).all():
            raise MergeError(f"States {pair[0]} and {pair[1]} cannot merge. Start again.")
        counts = counts.grouped(np.where(counts.numbers == pair[1], pair[0], counts.numbers))
        after = counts.log_likelihood
        steps.append(Step(*pair, "none", before - after, after))
        before = after
    tree = replace(first.tree, steps=tuple(steps))
    # Merging only widens the language, so the stages that accept a negative are the last ones.
    sound = bisect_left(
        tree.sizes, True, key=lambda size: bool(admitted(tree.counts(size), first.negatives))
    )
    return up_to(replace(first, tree=tree), sound - 1)
