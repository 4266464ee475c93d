"""A model's language as a short regular expression, by eliminating states one at a time."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import count, pairwise
from typing import Any

import networkx as nx

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.progress import log
from mmerge_graph.base.symbols import END, START
from mmerge_graph.corpus.reading import RARE
from mmerge_graph.corpus.tokens import has_rare
from mmerge_graph.language.automata import (
    Automaton,
    automaton_of,
    is_ambiguous,
    language_graph,
    minimal,
    spelled_out,
)
from mmerge_graph.language.counting import repeated, with_counts
from mmerge_graph.language.expressions import EMPTY, Expression, choice, one_of, sequence, star
from mmerge_graph.language.runs import runs
from mmerge_graph.language.typed import Typing
from mmerge_graph.language.words import as_list, reading_length
from mmerge_graph.model.graph import (
    MarkovModel,
    ModelLike,
    State,
    build_model,
    model_of,
    reading_of,
    vocabulary_of,
)

MOST_STATES, MOST_EDGES, MOST_CHARACTERS = 200, 500, 20_000

# Several orders of elimination are tried side by side, once few states are left.
_BEAM, _BEAM_STATES = 6, 16
# A pattern reads best field by field, even where that is a little longer.
_LEEWAY = 1.25
# The test for ambiguity follows pairs of states. A separator doubles a model's states.
_MOST_PAIRED = 2 * MOST_STATES + 1
_ENTRY, _EXIT = -(2**31), 2**31

Arcs = dict[tuple[int, int], Expression]
Forms = Callable[[MarkovModel, Automaton, str], Iterator[tuple[Arcs, float]]]


def to_regex(model: ModelLike, *, separator: str | None = None) -> str:
    """An expression for which `re.fullmatch` accepts exactly the model's language.

    It matches each text in only one way, so it never backtracks for long; where such an expression
    would be too large, a warning says so. It also suits ``grep -E`` and JavaScript.

    Parameters
    ----------
    model
        A graph of up to 200 states and 500 edges, or a history for its result.
    separator
        The text between tokens. By default the expression matches lines as the examples were typed,
        and words that are all single characters are written without spaces.

    Returns
    -------
    str
        Without anchors. One of over 20,000 characters is refused.

    References
    ----------
    Brzozowski and McCluskey (1963). Signal flow graph techniques for sequential circuit state
    diagrams. IEEE Transactions on Electronic Computers 12(2).

    Examples
    --------
    >>> mm.to_regex(mm.merge(["a b", "a c", "a b a c"], states=2).model)
    '(a[bc])+'
    >>> mm.to_regex(mm.ngram_model(["1 + 1", "1"], 2), separator=" ")
    '1( \\\\+ 1)*'
    >>> mm.to_regex(mm.trivial_model(["a" * length for length in range(3, 8)]))
    'a{3,7}'
    """
    if not isinstance(separator, str | None):
        raise MergeError(f"The separator must be text, not {separator!r:.60}.")
    text = unambiguous_regex(model := model_of(model), separator=separator)
    if any(has_rare(reading_of(model), node["outputs"]) for node in model.nodes.values()):
        log.warning(
            f"This expression has {RARE} for each rare token, so it does not match the lines that "
            f"had one. Learn without {option('min_count')} to match them all."
        )
    if text is not None:
        return text
    if (text := _regex(model, separator, _own_form)) is None:
        raise MergeError(
            f"This model is too large for a regular expression (the limits are {MOST_STATES} "
            f"states, {MOST_EDGES} edges and {MOST_CHARACTERS:,} characters). "
            "Merge it further, or ask for its grammar."
        )
    log.warning(
        "This expression is ambiguous, because an unambiguous one would be too large. Python and "
        "JavaScript may take very long to refuse a text with it. Use grep -E, or score the text "
        "with the model itself."
    )
    return text


def unambiguous_regex(model: MarkovModel, *, separator: str | None = None) -> str | None:
    """The same as `to_regex`, but None in the place of its warning and of its error for size."""
    return _regex(model, separator, _unambiguous_forms)


def _regex(model: MarkovModel, separator: str | None, forms: Forms) -> str | None:
    model = language_graph(model)
    tokens = vocabulary_of(model)
    is_small = len(model.states) <= MOST_STATES and model.number_of_edges() <= MOST_EDGES
    if not is_small or sum(len(token) for token in tokens if len(token) > 1) > MOST_CHARACTERS:
        return None
    typing = Typing.of(reading_of(model), tokens) if separator is None else Typing(separator)
    model = _in_standard_order(model)
    automaton = automaton_of(model, typing.separator, typing.token)
    found = [
        (with_counts(expression), leeway, expression)
        for arcs, leeway in forms(model, automaton, typing.separator)
        if (expression := _shortest(arcs)) is not None
    ]
    best = min(found, key=lambda one: reading_length(one[0]) / one[1], default=None)
    return best and typing.written(as_list(best[2], best[0]), tokens)


def _in_standard_order(model: MarkovModel) -> MarkovModel:
    """The graph numbered by its shape alone, since the states' numbers break ties."""
    depth = nx.shortest_path_length(model, START)
    keys: dict[State, Any] = {
        state: (depth.get(state, 0), sorted(node["outputs"])) for state, node in model.nodes.items()
    }
    ranks: dict[State, int] = {}
    while True:
        order = sorted(keys.values())
        finer = {state: bisect_left(order, key) for state, key in keys.items()}
        if finer == ranks:
            break
        ranks = finer
        for state in keys:
            sides = (
                sorted(map(ranks.__getitem__, side[state])) for side in (model.succ, model.pred)
            )
            keys[state] = (ranks[state], *sides)
    number: dict[State, Any] = {START: START, END: END}
    number |= zip(sorted(model.states, key=ranks.__getitem__), count(1))
    counts = {number[state]: model.nodes[state]["counts"] for state in model.states}
    edges = [(number[a], number[b], edge["count"]) for a, b, edge in model.edges(data=True)]
    return build_model(counts, edges)


def _own_form(_: MarkovModel, automaton: Automaton, __: str) -> Iterator[tuple[Arcs, float]]:
    yield _arcs(automaton), 1


def _unambiguous_forms(
    model: MarkovModel, automaton: Automaton, separator: str
) -> Iterator[tuple[Arcs, float]]:
    """Graphs with one path for each text, and how much longer each one's expression may be."""
    tokens = frozenset().union(*automaton.arcs.values())
    # Where one token begins another, a text might be cut into tokens in several ways.
    ended = sorted(token + separator for token in tokens if token)
    if any(later.startswith(one) for one, later in pairwise(ended)):
        automaton, model_fits = spelled_out(automaton), False
    else:
        model_fits = not separator
    size = len(automaton.initial.union(*automaton.arcs))
    is_clear = size <= _MOST_PAIRED and not is_ambiguous(automaton)
    if is_clear and model_fits:
        yield _arcs_by_runs(model)
    # Where the model's own graph will do, a much larger one cannot give a shorter expression.
    most_states = size + 10 if is_clear else size + MOST_STATES
    if forwards := minimal(automaton, most_states):
        yield _arcs(forwards), 1
    if backwards := minimal(automaton.reversed(), most_states):
        yield _arcs(backwards.reversed()), 1
    if is_clear and not model_fits:
        yield _arcs(automaton), 1


def _arcs(automaton: Automaton) -> Arcs:
    arcs = {arc: one_of(label) for arc, label in sorted(automaton.arcs.items())}
    arcs |= {(_ENTRY, state): EMPTY for state in sorted(automaton.initial)}
    return arcs | {(state, _EXIT): EMPTY for state in sorted(automaton.final)}


def _arcs_by_runs(model: MarkovModel) -> tuple[Arcs, float]:
    """The graph with an arc for each run of like states."""
    found = runs(model)
    # Run `n` is entered at `-n` and left at `n`.
    home: dict[State, int] = {START: _ENTRY, END: -_EXIT}
    arcs, inner = {}, set()
    for number, run in enumerate(found, 1):
        tokens = one_of(frozenset(model.nodes[run.states[0]]["outputs"]))
        arcs[-number, number] = repeated(tokens, run.lengths, run.is_open)
        home |= dict.fromkeys(run.states, number)
        inner |= {*pairwise(run.states), *zip(run.states, run.states, strict=True)}
    arcs |= dict.fromkeys(sorted((home[a], -home[b]) for a, b in model.edges - inner), EMPTY)
    is_pattern = any(
        one.states[1:] and len(model.nodes[one.states[0]]["outputs"]) > 1 for one in found
    )
    return arcs, _LEEWAY if is_pattern else 1


def _shortest(arcs: Arcs) -> Expression | None:
    """The shortest expression that a beam over orders of elimination finds."""
    beam = [arcs]
    for remaining in range(len({state for arc in arcs for state in arc}) - 2, 0, -1):
        width = _BEAM if remaining <= _BEAM_STATES else 1
        tried = [_without(arcs, state) for arcs in beam for state in _cheapest(arcs)[:width]]
        distinct = {
            frozenset(arcs.items()): arcs for arcs in tried if _size(arcs) <= MOST_CHARACTERS
        }
        beam = sorted(distinct.values(), key=_size)[:width]
    return beam[0].get((_ENTRY, _EXIT)) if beam else None


def _size(arcs: Arcs) -> int:
    return sum(len(expression.text) + 1 for expression in arcs.values())


def _cheapest(arcs: Arcs) -> list[int]:
    """The inner states, by how much text their elimination would copy."""
    ins = Counter(target for source, target in arcs if source != target)
    outs = Counter(source for source, target in arcs if source != target)
    copied = dict.fromkeys(sorted({*ins, *outs, *(state for state, _ in arcs)}), 0)
    for (source, target), expression in arcs.items():
        size = len(expression.text) + 1
        if source == target:
            copied[source] += size * (ins[source] * outs[source] - 1)
        else:
            copied[source] += size * (ins[source] - 1)
            copied[target] += size * (outs[target] - 1)
    return sorted(copied.keys() - {_ENTRY, _EXIT}, key=lambda state: (copied[state], state))


def _without(arcs: Arcs, state: int) -> Arcs:
    loop = star(arcs.get((state, state), EMPTY))
    result = {arc: expression for arc, expression in arcs.items() if state not in arc}
    sources = [source for source, target in arcs if target == state != source]
    targets = [target for source, target in arcs if source == state != target]
    for source in sources:
        for target in targets:
            through = sequence([arcs[source, state], loop, arcs[state, target]])
            direct = result.get((source, target))
            result[source, target] = through if direct is None else choice([direct, through])
    return result
