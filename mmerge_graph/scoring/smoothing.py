"""Smoothing, so that a graph gives every sequence a probability above zero.

Both methods keep part of each edge's count, and hand the rest to all states. One state is added,
which emits only the unknown token and has no edge of its own.
"""

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, offsets, sums
from mmerge_graph.base.errors import MergeError, check_choice, check_positive
from mmerge_graph.base.text import counted
from mmerge_graph.model.counts import BOUNDARY, Cells, Counts
from mmerge_graph.model.graph import UNSEEN_EDGE, ModelLike
from mmerge_graph.scoring._forward import SparseRows, Tables, token_probabilities
from mmerge_graph.scoring.beliefs import Belief, HiddenStates
from mmerge_graph.scoring.discounts import FALLBACK_DISCOUNTS, discount_of, estimate_discounts
from mmerge_graph.scoring.fractions import discounted_edges, spread_outputs
from mmerge_graph.scoring.predictor import NEVER, Predictor, Scorable

METHODS = ("kneser-ney", "additive")

# A state that pools tokens seen once is the likely home of new ones. Its share for them is kept as
# small as an n-gram model's, so that both kinds' perplexities on known tokens can be compared.
_UNKNOWN_PER_RARE_TOKEN = 0.01
_ENOUGH_SINGLETONS = 1_000


def smooth(
    model: ModelLike | Scorable,
    method: str = "kneser-ney",
    *,
    smoothing: str | None = None,
    pseudocount: float = 1.0,
) -> Predictor:
    """A predictor that also reads unseen edges and unknown tokens.

    Parameters
    ----------
    model
        A graph, a history for its result, or a grammar. A grammar shares each prediction with the
        smoothed bigram graph that it implies, which goes on alone outside the grammar's language.
    smoothing
        ``"kneser-ney"``, the default, discounts each edge, and hands the freed mass to states by
        their number of distinct incoming edges; on the bigram graph that is the modified
        Kneser-Ney bigram model. It also discounts the outputs of a re-estimated graph.
        ``"additive"`` adds `pseudocount` to every possible edge.
    method
        The older name of `smoothing`.
    pseudocount
        For additive smoothing.

    Returns
    -------
    Predictor

    References
    ----------
    Chen and Goodman (1998). An empirical study of smoothing techniques for language modeling.
    Harvard University, TR-10-98.

    Examples
    --------
    >>> model = mm.ngram_model(["a b", "a c"], 2)
    >>> mm.log_probability(model, "b a"), round(mm.log_probability(mm.smooth(model), "b a"), 2)
    (-inf, -6.5)
    >>> mm.smooth(model, smoothing="additive")
    <Predictor of 3 states, additive smoothing>
    """
    if isinstance(model, Predictor):
        raise MergeError("A predictor is smoothed already: use it as it is, or give a graph.")
    if smoothing is not None and method not in (smoothing, "kneser-ney"):
        raise MergeError("method is the older name of smoothing: give only smoothing.")
    check_choice("smoothing", method := method if smoothing is None else smoothing, METHODS)
    if isinstance(model, Scorable):
        return model._predictor(method, pseudocount)
    return Smoothed(Counts.from_model(model), method, pseudocount)


class Smoothed(HiddenStates):
    """A smoothed graph."""

    def __init__(self, counts: Counts, method: str, pseudocount: float = 1.0) -> None:
        check_choice("smoothing", method, METHODS)
        check_positive("The pseudocount", pseudocount)
        self.counts, self.method, self.pseudocount = counts, method, float(pseudocount)
        self._describe(counts)
        if method == "additive":
            kept, freed, fallback = _additive(counts, pseudocount)
        elif counts.is_fractional:
            kept, freed, fallback = discounted_edges(counts)
        else:
            kept, freed, fallback = _kneser_ney(counts)
        sources, targets, crossings = counts.all_transitions
        weights = np.full(len(sources), UNSEEN_EDGE)
        weights[crossings > 0] = kept
        # A state that no example leaves has no counts to free, and must still lead anywhere.
        freed = freed + UNSEEN_EDGE * (counts.departures == 0)
        totals = sums(sources, weights, counts.size) + freed
        if not self.has_ends:
            fallback[BOUNDARY] = NEVER
            fallback /= fallback.sum()
        bounds = offsets(sources, counts.size + 1)
        edges = SparseRows(bounds, np.ascontiguousarray(targets), weights / totals[sources])
        self.tables = Tables(edges, np.append(freed / totals, 1.0), fallback, _emitters(counts))

    def __repr__(self) -> str:
        return f"<Predictor of {counted(self.counts.states, 'state')}, {self.method} smoothing>"

    def log_probabilities(self, stream: Ints) -> Floats:
        return np.log(token_probabilities(self.tables, stream, len(self.vocabulary)))

    @property
    def _emitters(self) -> SparseRows:
        return self.tables.emitters

    def _arriving(self, context: Belief, wanted: Ints | slice) -> Floats:
        edges, backoff, fallback, _ = self.tables
        belief = np.zeros(len(backoff))
        belief[context[0]] = context[1]
        flow = belief[self.counts.all_transitions.rows] * edges.values
        direct = np.bincount(edges.columns, flow, len(belief))
        arriving: Floats = direct + np.sum(belief * backoff) * fallback
        return arriving[wanted]


def _kneser_ney(counts: Counts) -> tuple[Floats, Floats, Floats]:
    """What each edge keeps, what each state hands on, and each state's share of that."""
    sources, targets, crossings = counts.transitions
    freed = _discounted(crossings)
    incoming = np.bincount(targets, minlength=counts.size + 1)
    spared = _discounted(incoming)
    fallback = (incoming - spared + spared.mean()) / len(targets)
    return crossings - freed, sums(sources, freed, counts.size), fallback


def _discounted(counts: Ints) -> Floats:
    """What each count gives up."""
    discounts = estimate_discounts(counts)
    # Estimates from a small graph can leave a frequent edge with less than a rare one.
    if discounts is None or not 1 - discounts[0] < 2 - discounts[1] < 3 - discounts[2]:
        # Near the trivial model almost every count is 1, which still settles a single discount.
        once, twice = np.count_nonzero(counts == 1), np.count_nonzero(counts == 2)
        single = float(once / (once + 2 * twice + 1))
        discounts = (single, single, single) if once >= _ENOUGH_SINGLETONS else FALLBACK_DISCOUNTS
    return discount_of(counts, discounts)


def _additive(counts: Counts, pseudocount: float) -> tuple[Floats, Floats, Floats]:
    choices = counts.size + 1
    added = np.full(counts.size, pseudocount * (counts.size + counts.has_ends), dtype=np.float64)
    return counts.transitions.values, added, np.full(choices, 1 / choices)


def _emitters(counts: Counts) -> SparseRows:
    """The states that emit each token, then the end mark, then the unknown token."""
    states, tokens, emissions = counts.outputs
    is_rare = sums(tokens, emissions)[tokens] < 1.5 if counts.is_fractional else emissions == 1
    rare = sums(states, emissions * is_rare, counts.size)
    unknown_share = _UNKNOWN_PER_RARE_TOKEN * np.maximum(rare - 1, 0) / np.maximum(counts.visits, 1)
    emitted = spread_outputs(counts) if counts.is_fractional else counts.emissions()
    tokens, states, probabilities = Cells(*emitted).transposed()
    known = probabilities * (1 - unknown_share[states])
    open_states = np.flatnonzero(unknown_share)
    bounds = offsets(tokens, len(counts.vocabulary))
    return SparseRows(
        np.append(bounds, [len(tokens) + 1, len(tokens) + len(open_states) + 2]),
        np.concatenate([states, [BOUNDARY], open_states, [counts.size]]),
        np.concatenate([known, [1.0], unknown_share[open_states], [1.0]]),
    )
