"""How sure each edge's probability is."""

import numbers
from copy import deepcopy

import numpy as np
from scipy import special

from mmerge_graph.base.arrays import Floats
from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.progress import log
from mmerge_graph.base.symbols import START
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.read import CorpusLike, read_held_out
from mmerge_graph.model.graph import (
    MarkovModel,
    ModelLike,
    censored_in,
    check_intact,
    model_of,
    reading_of,
    visits,
    vocabulary_of,
)
from mmerge_graph.statistics.choices import Choices, count_choices, ratio
from mmerge_graph.statistics.design import Design, generator
from mmerge_graph.statistics.hidden import NO_DOUBT, Doubt, fitted

RESAMPLES = 2_000


def with_intervals(
    model: ModelLike, corpus: CorpusLike, *, level: float = 0.95, seed: int | None = None
) -> MarkovModel:
    """A copy of a model whose edges have ``low`` and ``high``: an interval for the probability.

    Whole sequences are resampled, or whole individuals where the corpus has them, so only those
    need be independent. The graph's shape is taken as given. Where the tokens do not show which
    path a sequence took, the intervals are wider to allow for it.

    Parameters
    ----------
    model, corpus
        A graph, and the sequences to count on it: usually those that it was learned from.
    level
        How often an interval should hold the true probability. The copy has it as
        ``graph["level"]``.
    seed
        For the resampling. Without one, the result is also the same every time.

    Returns
    -------
    MarkovModel
        The copy. Each interval is for its edge alone.

    References
    ----------
    Korn, E. L. and Graubard, B. I. (1998). Confidence intervals for proportions with small expected
    number of positive counts estimated from survey data. *Survey Methodology* 24, 193-201. (The
    effective sample size.)

    Examples
    --------
    >>> corpus = ["a b"] * 30 + ["a c"] * 70
    >>> edge = mm.with_intervals(mm.ngram_model(corpus, 2), corpus).edges[1, 2]
    >>> edge["weight"], round(edge["low"], 2), round(edge["high"], 2)
    (0.3, 0.22, 0.4)
    """
    model = model_of(model)
    check_intact(model)
    if not isinstance(level, numbers.Real) or not 0 < level < 1:
        raise MergeError(f"The level must lie between 0 and 1, such as 0.95, not {level!r}.")
    rng = generator(seed)
    sequences = read_held_out(corpus, reading_of(model), vocabulary_of(model))
    is_own, design = _was_learned_from(model, sequences), Design.of(sequences)
    design.check_enough("The corpus", "for intervals")
    design.remark_on_lengths()
    choices, lattice = count_choices(model, design, ["the corpus"])
    choices.design.check_enough("What the model accepts of the corpus", "for intervals")
    result = deepcopy(model)
    result.graph.update(level=float(level), resampled=design.noun)
    choices, doubt = fitted(choices, lattice)
    lows, highs = probability_intervals(choices, float(level), rng, doubt)
    for edge, low, high in zip(choices.edges, lows.tolist(), highs.tolist(), strict=False):
        # A weight that was counted along other paths is another estimate from the same data.
        weight = [model.edges[edge]["weight"]] * is_own
        result.edges[edge].update(low=min([low, *weight]), high=max([high, *weight]))
    return result


def _was_learned_from(model: MarkovModel, corpus: Corpus) -> bool:
    sizes = visits(model, START), sum(visits(model, state) for state in model.states)
    is_own = [*map(round, sizes)] == [len(corpus), corpus.token_count]
    cut = corpus.copies @ corpus.distinct.is_censored
    if is_own and cut != round(sum(censored_in(model).values())):
        log.warning(
            "The model and its corpus disagree on which sequences were cut off, so probabilities "
            f"may lie outside their intervals. Make the model with the same {option('censored')}."
        )
        return False
    return is_own


def probability_intervals(
    choices: Choices, level: float, rng: np.random.Generator, doubt: Doubt = NO_DOUBT
) -> tuple[Floats, Floats]:
    """Wilson's interval for each choice, from the number of independent visits that it is worth.

    The resamples' own quantiles would be too narrow for a rare edge, and a single point for an
    edge that was always or never taken. So they give only the variance.
    """
    share, chances = np.nan_to_num(choices.probabilities), choices.chances
    visitors = (choices.copies @ choices.visits.minimum(1))[choices.sources]
    # Where a few units make most of the visits, they count as few.
    equals = ratio(chances**2, (choices.copies @ choices.visits.power(2))[choices.sources])
    quantile = (1 + max(level, 1e-9)) / 2
    normal = special.ndtri(quantile)
    student = special.stdtrit(np.maximum(visitors - 1, 1), quantile)
    variance = _bootstrap_variance(choices, rng, doubt) * equals / np.maximum(equals - 1, 0.1)
    worth = ratio(share * (1 - share), variance) * (normal / student) ** 2
    worth[(variance <= 1e-12) & (share * (1 - share) > 1e-9)] = np.inf
    # At worst each unit repeats one choice, and at best all visits are independent.
    inflation = np.ones(len(share))
    inflation[doubt.columns] = doubt.inflation
    worth = np.clip(worth, np.minimum(equals, visitors) / inflation, chances / inflation)

    centre = share * worth + normal**2 / 2
    reach = normal * np.sqrt(share * (1 - share) * worth + normal**2 / 4)
    low, high = ((centre + side * reach) / (worth + normal**2) for side in (-1, 1))
    return np.clip(low.round(12), 0, share), np.clip(high.round(12), share, 1)


def _bootstrap_variance(choices: Choices, rng: np.random.Generator, doubt: Doubt) -> Floats:
    squares, defined = np.zeros((2, len(choices.sources)))
    for weights in choices.design.resamples(RESAMPLES, len(squares), rng):
        chances = (choices.visits.T @ weights)[choices.sources]
        shares = ratio(choices.taken.T @ weights, chances, np.nan)
        errors = np.nan_to_num(shares - choices.probabilities[:, None])
        errors[doubt.columns] = doubt.gain @ errors[doubt.columns]
        squares += np.sum(errors**2, axis=1)
        defined += np.count_nonzero(chances, axis=1)
    return ratio(squares, defined)
