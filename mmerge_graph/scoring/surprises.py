"""A score for each sequence, to find the odd ones."""

import math
from dataclasses import dataclass

import numpy as np

from mmerge_graph.corpus.corpus import encode
from mmerge_graph.corpus.read import CorpusLike, read_held_out
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.model.paths import Trellis
from mmerge_graph.scoring.prediction import as_predictor
from mmerge_graph.scoring.predictor import Predictor
from mmerge_graph.scoring.shapes import Shapes, is_of_values

# A step of a shape is the place to point at if it is less probable than this.
_RARE_STEP = 0.2


@dataclass(frozen=True)
class Surprise:
    """How surprising one sequence is. Positions count from 0; the last is the sequence's end.

    Attributes
    ----------
    index, name, tokens
        The sequence's place in the corpus, its name (such as a case id) if it has one, and itself.
    log_probability, perplexity
        Its natural log probability, and its perplexity over its tokens and its end.
    weakest_at
        The position that was least expected.
    fails_at
        The position where it leaves a graph's language, or None where it does not.
    """

    index: int
    name: str | None
    tokens: list[str]
    log_probability: float
    perplexity: float
    weakest_at: int
    fails_at: int | None


def surprises(
    model: MarkovModel | Predictor, corpus: CorpusLike, *, smoothing: str | None = "kneser-ney"
) -> list[Surprise]:
    """Every sequence's score, most surprising first.

    Sequences outside a graph's language come first. Within either group the highest perplexity
    does, so that length alone makes no sequence odd.

    A model of values, one that emits classes of characters, ranks by shape before perplexity: first
    come the values whose layout of digits, letters and signs is rarest, whatever their digits are.

    Examples
    --------
    >>> model = mm.ngram_model(["a b", "a b", "a c"], 2)
    >>> [(odd.tokens, odd.fails_at) for odd in mm.surprises(model, ["a b", "a c", "a a"])]
    [(['a', 'a'], 1), (['a', 'c'], None), (['a', 'b'], None)]
    """
    predictor = as_predictor(model, smoothing)
    trellis = None if isinstance(model, Predictor) else Trellis(model)
    shapes = Shapes(model) if isinstance(model, MarkovModel) and is_of_values(model) else None
    held_out = read_held_out(corpus, predictor.reading, predictor.index)
    scores = predictor.log_probabilities(encode(held_out.sequences, predictor.index))
    ends = np.cumsum([len(tokens) + 1 for tokens in held_out])
    found, rarities = [], []
    for index, (tokens, own) in enumerate(zip(held_out, np.split(scores, ends[:-1]), strict=True)):
        total, weakest_at, rarity = math.fsum(own), int(np.argmin(own)), 1.0
        if shapes:
            rarity, place, step = shapes.weakest(tokens)
            weakest_at = place if step < _RARE_STEP else weakest_at
        rarities.append(rarity)
        found.append(
            Surprise(
                index,
                held_out.names[index] if held_out.names else None,
                tokens,
                log_probability=total,
                perplexity=math.exp(-total / len(own)),
                weakest_at=weakest_at,
                fails_at=trellis.best_path(tokens).fails_at if trellis else None,
            )
        )
    return sorted(
        found, key=lambda one: (one.fails_at is None, rarities[one.index], -one.perplexity)
    )
