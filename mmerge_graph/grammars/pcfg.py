"""Rules as text that nltk reads: a grammar's own, or a model's as a regular grammar."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import NamedTuple

import networkx as nx
import numpy as np

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.symbols import END, START
from mmerge_graph.base.text import printable
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.predictors import without_smoothing
from mmerge_graph.model.graph import MarkovModel, ModelLike, check_intact, model_of
from mmerge_graph.model.names import numbered, state_names

# The first line of rules whose tokens hold control codes, which a terminal would obey.
ESCAPES = "# Control codes and backslashes in tokens are written as \\uXXXX."


class _Line(NamedTuple):
    left: str
    right: list[str]
    probability: float


def to_pcfg(model: ModelLike | Grammar) -> str:
    """A grammar's rules with their probabilities, for ``nltk.PCFG.fromstring``.

    A graph becomes a right-linear grammar. ``S`` is the start, ``Q7`` emits the token of state 7,
    and ``After7`` chooses the next state. A state with the name Noun gives ``Noun`` and
    ``AfterNoun``. Only the empty sequence needs an empty rule, which some of nltk's parsers refuse.

    Parameters
    ----------
    model : Grammar, MarkovModel or History
        In names, what nltk cannot read is replaced. In tokens, control codes are spelled out.

    Returns
    -------
    str
        A rule on each line. `from_pcfg` reads it back.

    Examples
    --------
    >>> model = mm.ngram_model(["ab", "abab"], 2)
    >>> model.nodes[1]["name"] = "Opening"
    >>> print(mm.to_pcfg(model))
    S -> Opening [1.0]
    Opening -> 'a' AfterOpening [1.0]
    AfterOpening -> Q2 [1.0]
    Q2 -> 'b' After2 [0.333333333333]
    Q2 -> 'b' [0.666666666667]
    After2 -> Opening [1.0]
    """
    model = without_smoothing(model)
    lines = _of_grammar(model) if isinstance(model, Grammar) else _of_graph(model_of(model))
    text = [
        " ".join([left, "->", *right, f"[{_decimal(probability)}]"])
        for left, right, probability in lines
        if probability
    ]
    if controls := {sign for sign in set("".join(text)) - {"\t"} if printable(sign) != sign}:
        escapes = {ord(sign): f"\\u{ord(sign):04x}" for sign in controls | {"\\"}}
        text = [ESCAPES, *(line.translate(escapes) for line in text)]
    return "\n".join(text)


def _of_grammar(grammar: Grammar) -> Iterator[_Line]:
    names = _nonterminals({category: category.name for category in grammar.categories})
    for rule in grammar.rules:
        right = [_quoted(item) if isinstance(item, str) else names[item] for item in rule.right]
        yield _Line(names[rule.left], right, rule.probability)


def _of_graph(model: MarkovModel) -> Iterator[_Line]:
    check_intact(model)
    model = numbered(model)
    if len(nx.ancestors(model, END)) <= len(model.states):
        raise MergeError(
            "Some of this model's sequences never end, as its examples were cut off, and a grammar "
            "cannot say that. Learn it from sequences that are not censored."
        )
    given = state_names(model)
    wishes: dict[Hashable, str] = {START: "S"}
    for state in model.states:
        wishes[state] = given.get(state, f"Q{state}")
    wishes |= {(state,): f"After{given.get(state, state)}" for state in model.states}
    names = _nonterminals(wishes)
    for target, edge in model.succ[START].items():
        yield _Line("S", [] if target is END else [names[target]], edge["weight"])
    for state in model.states:
        onward = {to: edge["weight"] for to, edge in model.succ[state].items() if to is not END}
        going_on = sum(onward.values())
        ending = model.edges[state, END]["weight"] if model.has_edge(state, END) else 0
        for token, probability in model.nodes[state]["outputs"].items():
            yield _Line(names[state], [_quoted(token), names[state,]], probability * going_on)
            yield _Line(names[state], [_quoted(token)], probability * ending)
        for target, weight in onward.items():
            yield _Line(names[state,], [names[target]], weight / going_on)


def _nonterminals(wishes: Mapping[Hashable, str]) -> dict[Hashable, str]:
    """Names that nltk reads, all different. One that it reads already has the first claim."""
    plain = {key: _readable(wish) for key, wish in wishes.items()}
    names: dict[Hashable, str] = {}
    taken: set[str] = set()
    for key in sorted(plain, key=lambda key: plain[key] != wishes[key]):
        names[key] = next(name for name in _spellings(plain[key], len(plain)) if name not in taken)
        taken.add(names[key])
    return names


def _readable(name: str) -> str:
    """nltk takes letters, decimal digits and a few signs. So NP₁ becomes NP1."""
    signs = unicodedata.normalize("NFKC", name)
    kept = "".join(s if s.isalpha() or s.isdecimal() or s in "/^<>-" else "_" for s in signs)
    return re.sub(r"^[-^<>]|(?<=-)>", "_", kept) or "_"


def _spellings(name: str, most: int) -> Iterable[str]:
    yield name
    yield from (f"{name}_{number}" for number in range(2, most + 2))


def _decimal(probability: float) -> str:
    """nltk reads no exponent."""
    return np.format_float_positional(probability, 12, fractional=False, trim="0")


def _quoted(token: str) -> str:
    if "'" in token and '"' in token:
        raise MergeError(
            f"nltk's grammars cannot spell the token {token!r:.60}, which has both kinds of quote. "
            "Replace it in the corpus."
        )
    return f'"{token}"' if "'" in token else f"'{token}'"
