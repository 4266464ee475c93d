"""A model's language as a short regular expression, by eliminating states one at a time."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.symbols import END, START
from mmerge_graph.language.automata import Automaton, automaton_of, minimal
from mmerge_graph.language.counting import repeated, with_counts
from mmerge_graph.language.expressions import EMPTY, Expression, choice, one_of, sequence, star
from mmerge_graph.language.runs import runs
from mmerge_graph.model.graph import MarkovModel, State, check_intact
from mmerge_graph.model.names import numbered

MOST_STATES, MOST_EDGES, MOST_CHARACTERS = 200, 500, 20_000

_BEAM, _BEAM_STATES = 6, 16
_LEEWAY = 1.25
_ENTRY, _EXIT = -(2**31), 2**31

Arcs = dict[tuple[int, int], Expression]


def to_regex(model: MarkovModel, *, separator: str | None = None) -> str:
    """An expression for which `re.fullmatch` accepts exactly the model's language.

    Tokens are joined by `separator`: by default nothing where all are single characters, else a
    space. A model of over 200 states or 500 edges is refused, and so is one whose expression would
    pass 20,000 characters.

    Examples
    --------
    >>> mm.to_regex(mm.merge(["a b", "a c", "a b a c"], states=2).model)
    '(a[bc])+'
    >>> mm.to_regex(mm.ngram_model(["1 + 1", "1"], 2), separator=" ")
    '1( \\\\+ 1)*'
    >>> mm.to_regex(mm.trivial_model(["a" * length for length in range(3, 8)]))
    'a{3,7}'
    """
    model = numbered(model)
    check_intact(model)
    tokens = {token for node in model.nodes.values() for token in node["outputs"]}
    if separator is None:
        separator = "" if all(len(token) == 1 for token in tokens) else " "
    expressions, by_runs = [], None
    small = len(model.states) <= MOST_STATES and model.number_of_edges() <= MOST_EDGES
    if small and sum(len(token) for token in tokens if len(token) > 1) <= MOST_CHARACTERS:
        expressions = [_shortest(_arcs(form)) for form in _forms(automaton_of(model, separator))]
        by_runs = None if separator else _shortest(_arcs_by_runs(model))
    texts = [with_counts(expression) for expression in expressions if expression is not None]
    # A pattern reads best field by field, even where that is a little longer.
    if by_runs and all(len(with_counts(by_runs)) <= _LEEWAY * len(text) for text in texts):
        return with_counts(by_runs)
    if not texts:
        raise MergeError(
            f"This model is too large for a regular expression (the limits are {MOST_STATES} "
            f"states, {MOST_EDGES} edges and {MOST_CHARACTERS:,} characters). "
            "Merge it further, or ask for its grammar."
        )
    return min(texts, key=len)


def _forms(automaton: Automaton) -> Iterator[Automaton]:
    """Automata of one language. Any of them may give the shortest expression."""
    most_states = len({state for arc in automaton.arcs for state in arc}) + 10
    if forwards := minimal(automaton, most_states):
        yield forwards
    if backwards := minimal(automaton.reversed(), most_states):
        yield backwards.reversed()
    yield automaton


def _arcs(automaton: Automaton) -> Arcs:
    arcs = {arc: one_of(label) for arc, label in sorted(automaton.arcs.items())}
    arcs |= {(_ENTRY, state): EMPTY for state in sorted(automaton.initial)}
    return arcs | {(state, _EXIT): EMPTY for state in sorted(automaton.final)}


def _arcs_by_runs(model: MarkovModel) -> Arcs:
    """The graph with an arc for each run of like states; none unless some run is of a set."""
    found = runs(model)
    if not any(run.states[1:] and len(model.nodes[run.states[0]]["outputs"]) > 1 for run in found):
        return {}
    # Run `n` is entered at `-n` and left at `n`.
    home: dict[State, int] = {START: _ENTRY, END: -_EXIT}
    arcs, inner = {}, set()
    for number, run in enumerate(found, 1):
        tokens = one_of(frozenset(model.nodes[run.states[0]]["outputs"]))
        arcs[-number, number] = repeated(tokens, run.lengths, run.is_open)
        home |= dict.fromkeys(run.states, number)
        inner |= {*pairwise(run.states), *zip(run.states, run.states, strict=True)}
    ways: dict[int, set[int]] = {}
    for source, target in model.edges - inner:
        ways.setdefault(home[source], set()).add(-home[target])
    return arcs | dict.fromkeys(_skips(ways), EMPTY)


def _skips(ways: dict[int, set[int]]) -> Iterator[tuple[int, int]]:
    """Empty arcs for each place's ways on. One that has all of another's ways goes through it.

    An optional field is then skipped in one place, and what follows it is written once.
    """
    hubs: list[int] = []
    for source in sorted(ways, key=lambda place: (len(ways[place]), -place)):
        hub = next((one for one in reversed(hubs) if ways[one] <= ways[source]), None)
        targets = ways[source] if hub is None else ways[source] - ways[hub] | {hub}
        yield from ((source, target) for target in sorted(targets))
        if len(ways[source]) > 1 and source != _ENTRY:
            hubs.append(source)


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
