"""The difference of two models' languages."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from mmerge_graph.base.display import Pictured
from mmerge_graph.base.errors import check_whole
from mmerge_graph.base.progress import log, task
from mmerge_graph.base.text import show_token
from mmerge_graph.language.automata import language_graph
from mmerge_graph.language.differences.machines import Alphabet, Machine, simulators
from mmerge_graph.language.differences.shares import exact_share, sampled
from mmerge_graph.language.differences.shortest import Search
from mmerge_graph.language.subsets import Budget, OverLimit
from mmerge_graph.model.graph import MarkovModel, ModelLike, model_of, reading_of

# Each computation may take this many steps, and more for each edge and output of the two graphs.
MOST_STEPS, STEPS_PER_PART = 1_000_000, 8
_MOST_NAMED = 3


@dataclass(frozen=True)
class Difference(Pictured):
    """What `difference` found. `draw` shows it.

    Attributes
    ----------
    same
        Whether the two accept the same sequences. It is never a guess: it is None where the limit
        was reached before either was proved.
    only_a, only_b
        The shortest few sequences that only `a`, or only `b`, accepts.
    share_a, share_b
        The share of `a`'s probability that `b` accepts, and of `b`'s that `a` accepts.
    estimates
        The names of those fields that the limit left inexact. Such a share comes from samples. Such
        a list holds only sequences that one model accepts alone, but may miss some.
    a, b
        The two models.

    Examples
    --------
    >>> found = mm.difference(mm.learn(["ab", "abab"]), mm.trivial_model(["ab"]), count=1)
    >>> found.same, found.only_a, found.only_b
    (False, [['a', 'b', 'a', 'b']], [])
    """

    same: bool | None
    only_a: list[list[str]]
    only_b: list[list[str]]
    share_a: float
    share_b: float
    estimates: tuple[str, ...]
    a: MarkovModel = field(repr=False, compare=False)
    b: MarkovModel = field(repr=False, compare=False)

    @property
    def verdict(self) -> str:
        """One sentence on how the two languages relate."""
        if self.same is None:
            return "No difference was found, but the limit was reached before that was proved."
        if self.same:
            return "A and B accept the same sequences."
        for name, other, found in (("a", "B", self.only_a), ("b", "A", self.only_b)):
            if not found and f"only_{name}" not in self.estimates:
                return f"{other} accepts all that {name.upper()} does, and more."
        if not (self.only_a and self.only_b):
            return "A and B differ."
        return "A and B each accept sequences that the other does not."

    def show_share(self, name: str) -> str:
        """The share of ``"a"`` or ``"b"`` in writing, which is never a false 0% or 100%."""
        share: float = getattr(self, f"share_{name}")
        if f"share_{name}" in self.estimates:
            return "an unknown share" if math.isnan(share) else f"about {share:.0%}"
        if share == 0 or not getattr(self, f"only_{name}"):
            return f"{share:.0%}"
        text = f"{share:.1%}"
        return {"0.0%": "under 0.1%", "100.0%": "over 99.9%"}.get(text, text)


def difference(a: ModelLike, b: ModelLike, *, count: int = 5) -> Difference:
    """Whether two graphs accept the same sequences, and what each accepts alone.

    Parameters
    ----------
    a, b
        Graphs, or histories for their results.
    count
        The most sequences to list for each. They come shortest first, and then by their tokens.

    Returns
    -------
    Difference
        Where exactness would take over a million steps (more for large graphs), its ``estimates``
        names what is not exact.

    References
    ----------
    De Wulf, Doyen, Henzinger and Raskin (2006). Antichains: a new algorithm for checking
    universality of finite automata. CAV 2006.

    Examples
    --------
    >>> corpus = ["a b", "a c", "a b a c"]
    >>> found = mm.difference(mm.ngram_model(corpus, 2), mm.merge(corpus, states=2).model, count=2)
    >>> found.same, found.only_a, found.only_b
    (False, [], [['a', 'c', 'a', 'b'], ['a', 'c', 'a', 'c']])
    >>> found.share_a, round(found.share_b, 3)
    (1.0, 0.857)
    """
    check_whole("count", count, 1)
    a, b = model_of(a), model_of(b)
    models = language_graph(a), language_graph(b)
    alphabet = Alphabet(*models)
    if reading_of(a).tokens != reading_of(b).tokens and any(len(t) > 1 for t in alphabet.block_of):
        log.warning(
            "One model reads words and the other characters; tokens are compared as they are."
        )
    one, other = (Machine(model, alphabet.block_of) for model in models)
    with task("Comparing languages", 2) as advance:
        first = _side(one, other, alphabet, int(count))
        advance(1)
        second = _side(other, one, alphabet, int(count))
        advance(1)
    estimates = [f"{n}_{side}" for side, of in (("a", first), ("b", second)) for n in of.estimates]
    same = False if first.only or second.only else None if estimates else True
    names = tuple(sorted(estimates + ["same"] * (same is None)))
    return Difference(same, first.only, second.only, first.share, second.share, names, a, b)


def what_went(before: MarkovModel, after: MarkovModel, rejected: Collection[Sequence[str]]) -> str:
    """A sentence on what a model lost, besides the sequences that it was told to reject.

    >>> before, after = mm.trivial_model(["ab", "ac", "ad"]), mm.trivial_model(["ab"])
    >>> what_went(before, after, [["a", "d"]])
    'That also took away “ac”.'
    """
    told = {tuple(tokens) for tokens in rejected}
    change = difference(before, after, count=len(told) + _MOST_NAMED + 1)
    lost = [
        f"“{show_sequence(before, one, 40)}”" for one in change.only_a if tuple(one) not in told
    ]
    if len(lost) > _MOST_NAMED or "only_a" in change.estimates:
        share = replace(change, share_a=1 - change.share_a).show_share("a")
        lost[_MOST_NAMED:] = [f"others, in all {share} of the model's probability"]
    if not lost:
        return "Nothing else was taken away."
    return f"That also took away {' and '.join(filter(None, [', '.join(lost[:-1]), lost[-1]]))}."


def show_sequence(model: MarkovModel, tokens: list[str], limit: int | None = None) -> str:
    """A sequence as a line of the model's corpus, visible even where it is empty or blank."""
    line = reading_of(model).join(tokens)
    if line != line.strip() and reading_of(model).tokens == "characters":
        line = line.replace(" ", "␣")
    return show_token(line, limit) if tokens else "(the empty sequence)"


class _Side(NamedTuple):
    only: list[list[str]]
    share: float
    estimates: list[str]


def _side(one: Machine, other: Machine, alphabet: Alphabet, count: int) -> _Side:
    steps = MOST_STEPS + STEPS_PER_PART * (one.size + other.size)
    able = simulators(one, other, Budget(steps))
    only: list[list[str]] = []
    estimates = []
    try:
        # Proving that there is none is cheapest in a search for one.
        only += Search(one, other, alphabet, able, 1, Budget(steps))
        if not only:
            return _Side([], 1.0, [])
        for tokens in Search(one, other, alphabet, able, count, Budget(steps * 2)):
            only += [tokens] * (tokens != only[0])
    except OverLimit:
        estimates.append("only")
    try:
        # The chain is larger than the search, so it is no use where that came to nothing.
        share = exact_share(one, other, able, Budget(steps)) if only else math.nan
    except OverLimit:
        share = math.nan
    if math.isnan(share):
        estimates.append("share")
        samples = list(sampled(one, other, alphabet, Budget(steps)))
        share = sum(accepted for _, accepted in samples) / len(samples) if samples else share
        if "only" in estimates:
            rejected = (tokens for tokens, accepted in samples if not accepted)
            found = {tuple(tokens) for tokens in (*only, *rejected)}
            only = [[*tokens] for tokens in sorted(found, key=lambda t: (len(t), t))[:count]]
    return _Side(only, share, estimates)
