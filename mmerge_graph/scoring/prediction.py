"""Scoring one sequence, predicting the next token, and sampling."""

import math
import random
from typing import Any

from mmerge_graph.base.errors import MergeError, check_whole
from mmerge_graph.base.progress import log
from mmerge_graph.base.symbols import END, UNKNOWN, Symbol
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.corpus import encode
from mmerge_graph.corpus.read import SequenceLike, read_sequence
from mmerge_graph.model.graph import ModelLike, model_of
from mmerge_graph.scoring.predictor import Predictor, Scorable
from mmerge_graph.scoring.smoothing import smooth
from mmerge_graph.scoring.unsmoothed import OutsideError, Unsmoothed


class _Default(int):
    """A number that the caller did not choose."""


MAX_LENGTH: int = _Default(1000)
_DRAWS_PER_SEQUENCE = 200
_MOST_SAMPLES = 100_000_000


def as_predictor(model: ModelLike | Scorable, smoothing: str | None = None) -> Predictor:
    """A predictor as it is, and a graph or a grammar with this smoothing."""
    if isinstance(model, Scorable):
        return model._predictor(smoothing)
    return Unsmoothed(model_of(model)) if smoothing is None else smooth(model, smoothing)


def log_probability(
    model: ModelLike | Scorable, tokens: SequenceLike, *, censored: bool = False
) -> float:
    """The natural log probability of a sequence, summed over all paths or parses.

    Parameters
    ----------
    model
        A graph, history or grammar, which is not smoothed; or a predictor.
    tokens
        A line of text, or a list of tokens.
    censored
        Whether the sequence was cut off, so that the probability is that of beginning with these
        tokens. It always is in a model whose training sequences were all censored.

    Returns
    -------
    float
        ``-inf`` outside the model's language.

    Examples
    --------
    >>> model = mm.ngram_model(["a b", "a c"], 2)
    >>> round(mm.log_probability(model, "a b"), 3), mm.log_probability(model, ["b"])
    (-0.693, -inf)
    >>> mm.log_probability(model, "a"), mm.log_probability(model, "a", censored=True)
    (-inf, 0.0)
    """
    predictor = as_predictor(model)
    stream = encode([read_sequence(tokens, predictor.reading, predictor.index)], predictor.index)
    return math.fsum(predictor.log_probabilities(stream)[predictor.events(stream, bool(censored))])


def predict(model: ModelLike | Scorable, prefix: SequenceLike) -> dict[str | Symbol, float]:
    """The probability of each next token.

    Parameters
    ----------
    model
        A graph, history or grammar, which refuses a prefix outside its language; or a predictor,
        such as ``smooth(model)``, which takes any.
    prefix
        A line of text, or a list of tokens.

    Returns
    -------
    dict
        Each known token, `END` and `UNKNOWN` with its probability, the most probable first. Where
        every training sequence was cut off after this prefix, what follows is `UNKNOWN`.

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
    model: ModelLike | Scorable,
    count: int = 1,
    *,
    seed: int | None = None,
    max_length: int = MAX_LENGTH,
    prefix: SequenceLike | None = None,
) -> list[list[str]]:
    """Random sequences of known tokens.

    Where a graph was learned from dates, one that the calendar lacks is drawn again.

    Parameters
    ----------
    model
        A graph, history, grammar or predictor.
    count
        How many.
    seed
        The same seed gives the same sequences.
    max_length
        A longer sequence is drawn again, so that every result is in the model's language. Only
        where 200 draws in a row are too long is one cut short, with a warning.
        A model of censored sequences need never end, so its samples are cut off too: at this
        length if it is given, and else, if they do not end, at its training sequences' mean length.
    prefix
        How each sequence begins. The rest has the model's probability given that beginning.

    Returns
    -------
    list of token lists

    Examples
    --------
    >>> mm.sample(mm.ngram_model(["a b", "a c"], 2), 3, seed=4)
    [['a', 'b'], ['a', 'c'], ['a', 'b']]
    >>> mm.sample(mm.ngram_model(["a b c", "d b e"], 3), prefix="d")
    [['d', 'b', 'e']]
    >>> endless = mm.ngram_model(mm.read_corpus(["a b a"], censored=True), 2)
    >>> mm.sample(endless), mm.sample(endless, max_length=4)
    ([['a', 'b', 'a']], [['a', 'b', 'a', 'b']])
    """
    check_whole("The count", count, 0)
    if count > _MOST_SAMPLES:
        raise MergeError(
            f"So many sequences would fill memory. Ask for {_MOST_SAMPLES:,} or fewer."
        )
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
    context, room = predictor.after(beginning), max_length - len(beginning)
    if (observed := predictor.observed_length) is None:
        rests = [_complete(predictor, beginning, context, rng, room) for _ in range(count)]
        if any(len(rest) > room for rest in rests):
            log.warning(f"Some sequences were cut at {max_length} tokens. Raise the length limit.")
        return [beginning + rest[:room] for rest in rests]
    # Drawing again would lose the sequences that reach a state from which none ended.
    cut = observed if max_length is MAX_LENGTH else room
    longest = max(room, cut) if predictor.has_ends else cut
    rests = [predictor.draw(context, rng, longest + 1) for _ in range(count)]
    return [beginning + (rest if len(rest) <= longest else rest[:cut]) for rest in rests]


def _complete(
    predictor: Predictor, beginning: list[str], context: Any, rng: random.Random, room: int
) -> list[str]:
    """The first possible draw that ends within `room` tokens, or else the last."""
    for _ in range(_DRAWS_PER_SEQUENCE):
        tokens = predictor.draw(context, rng, room + 1)
        if len(tokens) <= room and predictor.is_possible(beginning + tokens):
            break
    return tokens


def _read_prefix(prefix: SequenceLike, predictor: Predictor) -> list[str]:
    tokens = read_sequence(prefix, predictor.reading, predictor.index)
    # A line loses the space at its end, but a prefix of characters goes on after it.
    is_open = isinstance(prefix, str) and prefix.endswith(" ") and tokens[-1:] not in ([], [" "])
    has_spaces = predictor.reading.tokens == "characters" and " " in predictor.index
    return tokens + [" "] * (is_open and has_spaces)
