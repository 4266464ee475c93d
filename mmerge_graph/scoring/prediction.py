"""Scoring one sequence, predicting the next token, and sampling."""

import math
import random

from mmerge_graph.base.errors import MergeError, check_whole
from mmerge_graph.base.progress import log
from mmerge_graph.base.symbols import END, UNKNOWN, Symbol
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.corpus import encode
from mmerge_graph.corpus.read import SequenceLike, read_sequence
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.scoring.predictor import Predictor, Scorable
from mmerge_graph.scoring.smoothing import smooth
from mmerge_graph.scoring.unsmoothed import OutsideError, Unsmoothed

MAX_LENGTH = 1000
_DRAWS_PER_SEQUENCE = 200


def as_predictor(model: MarkovModel | Scorable, smoothing: str | None = None) -> Predictor:
    """A predictor as it is, and a graph or a grammar with this smoothing."""
    if isinstance(model, Scorable):
        return model._predictor(smoothing)
    return Unsmoothed(model) if smoothing is None else smooth(model, smoothing)


def log_probability(model: MarkovModel | Scorable, tokens: SequenceLike) -> float:
    """The natural log probability of a sequence, summed over all paths or parses.

    A graph or a grammar is taken as it is, and gives ``-inf`` outside its language.

    Examples
    --------
    >>> model = mm.ngram_model(["a b", "a c"], 2)
    >>> round(mm.log_probability(model, "a b"), 3), mm.log_probability(model, ["b"])
    (-0.693, -inf)
    """
    predictor = as_predictor(model)
    sequence = read_sequence(tokens, predictor.reading, predictor.index)
    return math.fsum(predictor.log_probabilities(encode([sequence], predictor.index)))


def predict(model: MarkovModel | Scorable, prefix: SequenceLike) -> dict[str | Symbol, float]:
    """The probability of each next token, `END` and `UNKNOWN` included, most probable first.

    A graph or a grammar refuses a prefix outside its language; ``smooth(model)`` takes any.

    Examples
    --------
    >>> mm.predict(mm.ngram_model(["a b", "a c"], 2), "a")
    {'b': 0.5, 'c': 0.5, 'a': 0.0, END: 0.0, UNKNOWN: 0.0}
    """
    predictor = as_predictor(model)
    tokens = read_sequence(prefix, predictor.reading, predictor.index)
    try:
        context = predictor.after(tokens)
    except OutsideError as error:
        raise MergeError(f"{error} To go on after any prefix, use mm.smooth(model).") from None
    outcomes: list[str | Symbol] = [*predictor.vocabulary, END, UNKNOWN]
    pairs = zip(outcomes, predictor.distribution(context).tolist(), strict=True)
    return dict(sorted(pairs, key=lambda pair: -pair[1]))


def sample(
    model: MarkovModel | Scorable,
    count: int = 1,
    *,
    seed: int | None = None,
    max_length: int = MAX_LENGTH,
    prefix: SequenceLike | None = None,
) -> list[list[str]]:
    """Random sequences of known tokens. The same `seed` gives the same sequences.

    A sequence longer than `max_length` is drawn again, so that every result is in the model's
    language. Only where 200 draws in a row are too long is one cut short, with a warning.

    With a `prefix`, each sequence begins so, and has the model's probability given that beginning.

    Examples
    --------
    >>> mm.sample(mm.ngram_model(["a b", "a c"], 2), 3, seed=4)
    [['a', 'b'], ['a', 'c'], ['a', 'b']]
    >>> mm.sample(mm.ngram_model(["a b c", "d b e"], 3), prefix="d")
    [['d', 'b', 'e']]
    """
    check_whole("The count", count, 0)
    check_whole("The length limit", max_length, 0)
    if seed is not None:
        check_whole("The seed", seed, 0)
    predictor = as_predictor(model)
    rng = random.Random(seed if seed is None else int(seed))
    beginning = [] if prefix is None else _read_prefix(prefix, predictor)
    if len(beginning) > max_length:
        raise MergeError(
            f"The prefix has {counted(len(beginning), 'token')}, over the length limit of "
            f"{max_length:,}. Raise the limit."
        )
    context = predictor.after(beginning)
    sequences = []
    for _ in range(count):
        for _ in range(_DRAWS_PER_SEQUENCE):
            tokens = beginning + predictor.draw(context, rng, max_length + 1 - len(beginning))
            if len(tokens) <= max_length:
                break
        sequences.append(tokens)
    if any(len(tokens) > max_length for tokens in sequences):
        log.warning(f"Some sequences were cut at {max_length} tokens. Raise the length limit.")
    return [tokens[:max_length] for tokens in sequences]


def _read_prefix(prefix: SequenceLike, predictor: Predictor) -> list[str]:
    tokens = read_sequence(prefix, predictor.reading, predictor.index)
    # A line loses the space at its end, but a prefix of characters goes on after it.
    is_open = isinstance(prefix, str) and prefix.endswith(" ") and tokens[-1:] not in ([], [" "])
    has_spaces = predictor.reading.tokens == "characters" and " " in predictor.index
    return tokens + [" "] * (is_open and has_spaces)
