"""A model as a probabilistic regular grammar."""

from collections.abc import Iterator

import numpy as np

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.symbols import END, START
from mmerge_graph.model.graph import MarkovModel, check_intact
from mmerge_graph.model.names import numbered


def to_pcfg(model: MarkovModel) -> str:
    """A right-linear grammar with the model's probabilities, for ``nltk.PCFG.fromstring``.

    ``S`` is the start, ``Q7`` emits the token of state 7, and ``After7`` chooses the next state.
    Only the empty sequence needs an empty rule, which not all of nltk's parsers can follow.

    Examples
    --------
    >>> print(mm.to_pcfg(mm.ngram_model(["ab", "abab"], 2)))
    S -> Q1 [1.0]
    Q1 -> 'a' After1 [1.0]
    After1 -> Q2 [1.0]
    Q2 -> 'b' After2 [0.333333333333]
    Q2 -> 'b' [0.666666666667]
    After2 -> Q1 [1.0]
    """
    check_intact(model)
    return "\n".join(
        " ".join([left, "->", *right, f"[{_decimal(probability)}]"])
        for left, right, probability in _rules(numbered(model))
        if probability
    )


def _rules(model: MarkovModel) -> Iterator[tuple[str, list[str], float]]:
    for target, edge in model.succ[START].items():
        yield "S", [] if target is END else [f"Q{target}"], edge["weight"]
    for state in model.states:
        onward = {to: edge["weight"] for to, edge in model.succ[state].items() if to is not END}
        going_on = sum(onward.values())
        ending = model.edges[state, END]["weight"] if model.has_edge(state, END) else 0
        for token, probability in model.nodes[state]["outputs"].items():
            yield f"Q{state}", [_quoted(token), f"After{state}"], probability * going_on
            yield f"Q{state}", [_quoted(token)], probability * ending
        for target, weight in onward.items():
            yield f"After{state}", [f"Q{target}"], weight / going_on


def _decimal(probability: float) -> str:
    """nltk reads no exponent."""
    return np.format_float_positional(probability, 12, fractional=False, trim="0")


def _quoted(token: str) -> str:
    if "\n" in token or ("'" in token and '"' in token):
        raise MergeError(
            f"nltk's grammars cannot spell the token {token!r:.60}, which has a line break or both "
            "kinds of quote. Replace it in the corpus."
        )
    return f'"{token}"' if "'" in token else f"'{token}'"
