"""The best predictor that merging can give: an average of merged models that back off."""

from dataclasses import dataclass

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.progress import log
from mmerge_graph.corpus.corpus import Corpus, index_of
from mmerge_graph.corpus.held_out import check_has_tokens, read_unseen, set_aside
from mmerge_graph.corpus.read import CorpusLike, read_corpus
from mmerge_graph.ensemble.fitting import Parameters, Parts, default_parameters, fit, mixture_of
from mmerge_graph.ensemble.parts import grown
from mmerge_graph.model.starts import is_event
from mmerge_graph.scoring.backoff import BackedOff
from mmerge_graph.scoring.mixture import Mixture, counts_of

# Fitting takes at most this many held-out tokens, and this many states and levels over them all.
_MOST_FITTED = 20_000
_MOST_CELLS = 80_000_000
_RUN = 250


def language_model(
    corpus: CorpusLike, *, dev: CorpusLike | None = None, tokens: str = "auto"
) -> Mixture:
    """Train the best predictor that merging can give.

    It averages several merged models, grown from different starts. Each backs off through smaller
    stages of its own history. Re-estimated graphs join them.

    Parameters
    ----------
    corpus
        A corpus, a file, or a list of sequences.
    dev
        Held-out data, on which discounts and weights are fitted. It adds no counts. Without it
        they are fitted on a part of the corpus, and the models are then grown again on all of it.
    tokens
        ``"words"`` or ``"characters"``: what lines are split into, where the guess is wrong.

    Returns
    -------
    Predictor

    Examples
    --------
    >>> lm = mm.language_model(["a b", "a c", "a b a c", "a b"], dev=["a b a b"])
    >>> list(mm.predict(lm, "a"))[:2]
    ['b', 'c']
    """
    training = read_corpus(corpus, tokens=tokens)
    check_has_tokens(training)
    if dev is not None:
        held_out = read_unseen(dev, training, "dev")
        parts = grown(training, training, "Merging")
        return mixture_of(parts, _fitted(parts, held_out))
    if split := set_aside(training):
        parameters = _fitted(grown(split[0], training, "Merging most of the corpus"), split[1])
        return mixture_of(grown(training, training, "Merging"), parameters)
    log.warning("The corpus is too small to hold a part out, so nothing is fitted on it.")
    parts = grown(training, training, "Merging")
    return mixture_of(parts, default_parameters(parts))


@dataclass(frozen=True)
class Part:
    """One merged model of the average, and the numbers of states that it backs off through."""

    weight: float
    states: int
    cuts: list[int]


@dataclass(frozen=True)
class Summary:
    """What a language model is made of, the heaviest part first."""

    parameters: int
    parts: list[Part]


def summary(model: Mixture) -> Summary:
    """Describe a language model."""
    parts = []
    for weight, part in zip(model.weights.tolist(), model.parts, strict=True):
        sizes = part.levels.sizes[1:-1] if isinstance(part, BackedOff) else []
        parts.append(Part(weight, counts_of(part).states, [size - 1 for size in sizes]))
    return Summary(model.parameters, sorted(parts, key=lambda part: -part.weight))


def _fitted(parts: Parts, held_out: Corpus) -> Parameters:
    counts = parts.levels[0].counts
    stream = held_out.encoded(index_of(counts.vocabulary))
    cells = sum(
        len(one) * np.diff(one.layout.emitters.offsets)[stream].sum() for one in parts.levels
    )
    share = min(_MOST_FITTED / len(stream), _MOST_CELLS / cells)
    is_scored, kept = is_event(held_out), _thinned(stream, share)
    is_scored &= counts.has_ends | (stream != len(counts.vocabulary))
    return fit(parts, stream[kept], is_scored[kept])


def _thinned(stream: Ints, share: float) -> Ints:
    """The positions of evenly spread runs of sequences, about this share of an encoded corpus."""
    places = np.arange(len(stream))
    if share >= 1:
        return places
    starts = np.maximum.accumulate(places * (np.roll(stream, 1) == stream[-1]))
    # A very long sequence is taken in pieces.
    runs = np.where(places - starts < 4 * _RUN, starts, places) // _RUN
    return np.append(places[runs * share % 1 < share], places[-1])
