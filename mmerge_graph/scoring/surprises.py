"""A score for each sequence, to find the odd ones."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cache, partial

import numpy as np

from mmerge_graph.base.symbols import Symbol
from mmerge_graph.corpus.corpus import encode
from mmerge_graph.corpus.read import CorpusLike, read_held_out
from mmerge_graph.model.graph import ModelLike, model_of
from mmerge_graph.scoring.prediction import as_predictor
from mmerge_graph.scoring.predictor import Predictor, Scorable
from mmerge_graph.scoring.shapes import Shapes, is_of_values
from mmerge_graph.scoring.unsmoothed import Exact

# A step of a shape is the place to point at if it is less probable than this.
_RARE_STEP = 0.2


Expected = list[str | Symbol]


class _OnFirstUse:
    """A field that may be given as a function, which is called when the field is first read.

    A language model predicts a whole vocabulary far more slowly than it scores a sequence, and
    most callers read only the first few surprises.
    """

    def __get__(self, surprise: object, _: type | None = None) -> Expected:
        if surprise is None:
            return ()  # type: ignore[return-value]  # The default, which may not be a list.
        state = vars(surprise)
        if "expected" not in state:  # Older pickles have no function either.
            state["expected"] = state.get("_expect", list)()
            state.pop("_expect", None)
        expected: Expected = state["expected"]
        return expected

    def __set__(self, surprise: object, value: Expected | Callable[[], Expected]) -> None:
        vars(surprise).update({"_expect": value} if callable(value) else {"expected": list(value)})


@dataclass(frozen=True)
class Surprise:
    """How surprising one sequence is. Positions count from 0; the last is the sequence's end.

    Attributes
    ----------
    index, name, tokens
        The sequence's place in the corpus, its name (such as a case id) if it has one, and itself.
    log_probability, perplexity
        Its natural log probability, and its perplexity over its tokens and its end, if it has one.
    weakest_at
        The position that was least expected.
    fails_at
        The position where it leaves a graph's or a grammar's language, or None where it does not.
    expected
        The likeliest tokens at `fails_at`, or else at `weakest_at`: up to five, the likeliest
        first, with `END` where the sequence could have ended.
    """

    index: int
    name: str | None
    tokens: list[str]
    log_probability: float
    perplexity: float
    weakest_at: int
    fails_at: int | None
    expected: _OnFirstUse = _OnFirstUse()

    def __getstate__(self) -> dict[str, object]:
        return {each.name: getattr(self, each.name) for each in fields(self)}


def surprises(
    model: ModelLike | Scorable, corpus: CorpusLike, *, smoothing: str | None = "kneser-ney"
) -> list[Surprise]:
    """Every sequence's score, most surprising first.

    Sequences outside the model's language come first. Within either group the highest perplexity
    does, so that length alone makes no sequence odd.

    A model of values, one that emits classes of characters, ranks by shape before perplexity: first
    come the values whose layout of digits, letters and signs is rarest, whatever their digits are.

    Parameters
    ----------
    model
        A graph, history, grammar or predictor.
    corpus
        A corpus, a file or a list of sequences, read as the training corpus was.
    smoothing
        As for `evaluate`.

    Returns
    -------
    list of Surprise

    Examples
    --------
    >>> model = mm.ngram_model(["a b", "a b", "a c"], 2)
    >>> [(odd.tokens, odd.fails_at) for odd in mm.surprises(model, ["a b", "a c", "a a"])]
    [(['a', 'a'], 1), (['a', 'c'], None), (['a', 'b'], None)]
    >>> mm.surprises(model, ["a a"])[0].expected
    ['b', 'c']
    """
    predictor, plain = as_predictor(model, smoothing), as_predictor(model)
    graph = None if isinstance(model, Scorable) else model_of(model)
    shapes = Shapes(graph) if graph is not None and is_of_values(graph) else None
    held_out = read_held_out(corpus, predictor.reading, predictor.index)
    stream = encode(held_out.sequences, predictor.index)
    ends = np.flatnonzero(stream == len(predictor.vocabulary))
    is_complete = predictor.events(stream, held_out.is_censored)[ends].tolist()
    scores = np.split(predictor.log_probabilities(stream), ends[:-1] + 1)
    found, rarities = [], []
    explain = cache(partial(_explained, plain))
    for index, tokens in enumerate(held_out):
        own = scores[index][: len(tokens) + is_complete[index]]
        total, weakest_at, rarity = math.fsum(own), int(np.argmin(own)) if len(own) else 0, 1.0
        if shapes and is_complete[index]:
            rarity, place, step = shapes.weakest(tokens)
            weakest_at = place if step < _RARE_STEP else weakest_at
        rarities.append(rarity)
        fails_at, expected = explain(tuple(tokens), len(own), weakest_at)
        found.append(
            Surprise(
                index,
                held_out.names[index] if held_out.names else None,
                tokens,
                log_probability=total,
                perplexity=math.exp(-total / max(len(own), 1)),
                weakest_at=weakest_at,
                fails_at=fails_at,
                expected=expected,
            )
        )
    return sorted(
        found, key=lambda one: (one.fails_at is None, rarities[one.index], -one.perplexity)
    )


def _explained(
    plain: Predictor, tokens: tuple[str, ...], events: int, weakest_at: int
) -> tuple[int | None, Expected | Callable[[], Expected]]:
    """Where a sequence fails, and what is expected there, or else at its weakest place."""
    if not isinstance(plain, Exact):
        prefix = list(tokens[:weakest_at])
        return None, lambda: plain.likeliest(plain.after(prefix))
    context = weakest = plain.begin()
    for place, token in enumerate(encode([tokens], plain.index)[:events].tolist()):
        weakest = context if place == weakest_at else weakest
        before, context = context, plain.advance(context, token)
        if not plain.is_alive(context):
            return place, plain.likeliest(before)
    return None, plain.likeliest(weakest)
