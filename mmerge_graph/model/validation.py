"""A user's own graph becomes a model, once it is shown to be one."""

import json
import math
import numbers
from collections.abc import Callable, Hashable, Mapping
from itertools import product
from typing import Any

import networkx as nx

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.base.symbols import END, START, Symbol
from mmerge_graph.base.text import printable
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.model.expected_counts import Amounts, expected_counts
from mmerge_graph.model.graph import (
    TOLERANCE,
    UNSEEN_EDGE,
    DiGraph,
    HasModel,
    MarkovModel,
    State,
    build_model,
    edited,
    output_probabilities,
    visits,
)
from mmerge_graph.model.members import ManyMembers, Members, members_from_list, united

# How far probabilities that were rounded, such as three times 0.333, may be from a sum of 1.
_ROUNDING = 0.002
_LARGEST_COUNT = 2**40


def as_model(graph: DiGraph, *, ignore_counts: bool = False) -> MarkovModel:
    """Check a directed graph, and make a new model of it.

    Parameters
    ----------
    graph
        Built by hand, an edited model, or an export that networkx read. Its ends are `START` and
        `END`, or those names as strings. Where every node has ``counts`` and every edge a
        ``count``, probabilities follow from them; a count of 0 is dropped, unless it has the
        probability that a model gives to the unseen.
    ignore_counts
        Use the nodes' ``outputs`` and the edges' ``weight``, as for a graph without counts. The
        model gets the counts that a large sample would have. A state's only edge needs no weight.

    Returns
    -------
    MarkovModel
        Nodes keep their numbers if all are numbered from 1, and else keep a ``name``.

    Examples
    --------
    >>> import networkx as nx
    >>> graph = nx.DiGraph([(mm.START, "coin")])
    >>> graph.add_node("coin", outputs={"heads": 0.5, "tails": 0.5})
    >>> graph.add_weighted_edges_from([("coin", "coin", 0.75), ("coin", mm.END, 0.25)])
    >>> model = mm.as_model(graph)
    >>> model.nodes[1]["name"], model.edges[1, 1]["weight"], model.edges[1, 1]["count"]
    ('coin', 0.75, 300000)
    """
    return _converted(graph, ignore_counts, may_overrule=True)


def without_losing_edits(graph: DiGraph) -> MarkovModel:
    """`as_model`, but edited probabilities that the counts would overrule are refused."""
    return _converted(graph, False, may_overrule=False)


def _converted(graph: DiGraph, ignore_counts: bool, may_overrule: bool) -> MarkovModel:
    graph = graph.model if isinstance(graph, HasModel) else graph
    if not isinstance(graph, nx.DiGraph) or graph.is_multigraph():
        raise MergeError(f"This needs a networkx DiGraph, not a {type(graph).__name__}.")
    states = _numbered(graph)
    emitting = [node for node, state in states.items() if not isinstance(state, Symbol)]
    has_counts = (
        not ignore_counts
        and all("counts" in graph.nodes[node] for node in emitting)
        and all("count" in edge for _, _, edge in graph.edges(data=True))
    )
    amounts = _amounts(graph, states, has_counts)
    shares = _end_censored(amounts, graph, states, has_counts)
    _check_paths(amounts, states)
    if has_counts and _is_balanced(amounts):
        outputs, edges = _whole(amounts) if _is_whole(amounts) else amounts
    else:
        emitted = {state: output_probabilities(own) for state, own in amounts.outputs.items()}
        weights = {edge: _or_unseen(amount) for edge, amount in amounts.edges.items()}
        outputs, edges = expected_counts(Amounts(emitted, weights))
    members = {states[node]: _members(graph, node, states[node]) for node in emitting}
    censored = {}
    for state, share in shares.items():
        stops = edges.pop((state, END))
        cut = stops * share
        censored[state] = max(round(cut), 1) if isinstance(stops, int) else cut
        if stops > censored[state]:
            edges[state, END] = stops - censored[state]
    triples = [(source, target, count) for (source, target), count in edges.items()]
    model = build_model(outputs, triples, members, _reading(graph), censored=censored)
    for node in emitting:
        if str(node) != str(states[node]) or "name" in graph.nodes[node]:
            model.nodes[states[node]]["name"] = graph.nodes[node].get("name", node)
    if has_counts and not _is_balanced(amounts):
        log.warning(
            "These counts are not those of any corpus, as they do not balance. Their proportions "
            f"were kept, in the counts expected of {visits(model, START):,} sequences."
        )
    elif has_counts and (node := _overruled(graph, states, model)) is not None:
        cause = f"{_state(node)} has probabilities that its counts do not give."
        if not may_overrule:
            raise edited(cause)
        log.warning(
            f"{cause} The counts were used: pass ignore_counts=True to use the probabilities."
        )
    return model


def _numbered(graph: DiGraph) -> dict[Hashable, Any]:
    """The state that each node becomes."""
    states: dict[Hashable, State] = {}
    for end in (START, END):
        found = [node for node in graph if isinstance(node, str | Symbol) and str(node) == end.name]
        if len(found) != 1:
            raise MergeError(
                f"The graph needs one node that is mm.{end} or {end.name!r}. "
                "In a subgraph, keep both ends and a path between them."
            )
        if any(_table(graph, found[0], name) for name in ("outputs", "counts")):
            raise MergeError(f"{end} emits nothing: move its outputs to a state of their own.")
        states[found[0]] = end
    others = [node for node in graph if node not in states]
    own = [int(name) for name in map(str, others) if name.isdecimal() and len(name) < 10]
    numbering = own if len(set(own) - {0}) == len(others) else range(1, len(others) + 1)
    return states | dict(zip(others, numbering, strict=True))


def _amounts(graph: DiGraph, states: dict[Hashable, Any], counts: bool) -> Amounts:
    """The graph's counts or its probabilities, less the zeros that stand for nothing unseen."""
    amounts = Amounts({}, {})
    on_node, on_edge = ("counts", "count") if counts else ("outputs", "weight")
    for node, state in states.items():
        edges = graph.succ[node]
        only = 1 if len(edges) == 1 else None
        leaving = {target: edge.get(on_edge, only) for target, edge in edges.items()}
        kept = _checked(node, "edge to", on_edge, leaving, counts)
        if counts:
            kept |= _unseen(leaving, {to: edges[to].get("weight") for to in edges}, _or_unseen)
        for target, amount in kept.items():
            if state is END or states[target] is START:
                raise MergeError("No edge may leave END or enter START: remove those that do.")
            amounts.edges[state, states[target]] = amount
        if not isinstance(state, Symbol):
            tokens = _table(graph, node, on_node)
            outputs = _checked(node, "token", "count" if counts else "probability", tokens, counts)
            if counts:
                outputs |= _unseen(tokens, _table(graph, node, "outputs"), lambda count: count + 1)
            if not outputs:
                example = {"a": 3, "b": 1} if counts else {"a": 0.75, "b": 0.25}
                raise MergeError(f"{_state(node)} emits nothing: give it {on_node}={example}.")
            amounts.outputs[state] = outputs
    return amounts


def _end_censored(
    amounts: Amounts, graph: DiGraph, states: dict[Hashable, Any], counts: bool
) -> dict[State, float]:
    """Count cut-offs as ends, so that the counts balance. Returns their share of those ends."""
    shares = {}
    for node, state in states.items():
        given = {"censored": graph.nodes[node].get("censored", 0)}
        if state is not END and (found := _checked(node, "attribute", "value", given, True)):
            left = 1 if counts else max(graph.out_degree(node, "count"), 1)
            cut = found["censored"] / left
            amounts.edges[state, END] = amounts.edges.get((state, END), 0) + cut
            shares[state] = cut / amounts.edges[state, END]
    return shares


def _unseen(
    counts: Mapping[Any, Any], stated: Mapping[Any, Any], padded: Callable[[float], float]
) -> dict[Any, float]:
    """The counts of 0 that stand for something unseen, and not for something struck out.

    They do where a stated probability is that of a padded 0, beside that of a count above 0.
    A state that no example visits has only such counts, all with one probability.
    """
    if all(counts.values()):
        return {}
    units: tuple[set[float], set[float]] = set(), set()
    for key, count in counts.items():
        if isinstance(probability := stated.get(key), float) and probability > 0:
            units[count > 0].add(float(f"{probability / padded(count):.6g}"))
    zeros = {key: 0.0 for key, count in counts.items() if not count}
    if len(zeros) == len(counts):
        return zeros if units[0] == {float(f"{1 / len(zeros) / padded(0):.6g}")} else {}
    return zeros if any(math.isclose(a, b, rel_tol=1e-4) for a, b in product(*units)) else {}


def _or_unseen(count: float) -> float:
    return count or UNSEEN_EDGE


def _checked(
    node: Hashable, item: str, what: str, amounts: Mapping[Any, Any], counts: bool
) -> dict[Any, float]:
    largest = _LARGEST_COUNT if counts else 1 + _ROUNDING
    for key, amount in amounts.items():
        is_number = isinstance(amount, numbers.Real) and not isinstance(amount, bool)
        if not is_number or not 0 <= amount <= largest:
            found = f"no {what}" if amount is None else f"the {what} {_shown(amount)}"
            raise MergeError(
                f"{_state(node)}: its {item} {_shown(key)} has {found}. "
                f"Give it a number from 0 to {int(largest):,}."
            )
    total = math.fsum(amounts.values())
    if amounts and not counts and abs(total - 1) > _ROUNDING:
        parts = "outputs" if item == "token" else "edges' weights"
        raise MergeError(f"{_state(node)}: its {parts} sum to {total:.6g}. Make them sum to 1.")
    return {key: float(amount) for key, amount in amounts.items() if amount}


def _table(graph: DiGraph, node: Hashable, name: str) -> Mapping[str, Any]:
    table = _decoded(graph.nodes[node].get(name, {}))
    if not isinstance(table, Mapping) or not all(isinstance(token, str) for token in table):
        raise MergeError(f"{_state(node)}: {name} must be a dict from strings to numbers.")
    return table


def _decoded(value: Any) -> Any:
    """GraphML and GEXF hold a table or a list as JSON text."""
    try:
        return json.loads(value) if isinstance(value, str) else value
    except (ValueError, RecursionError):
        return value


def _check_paths(amounts: Amounts, states: dict[Hashable, Any]) -> None:
    used: DiGraph = nx.DiGraph(list(amounts.edges))
    used.add_nodes_from(states.values())
    reached, ending = nx.descendants(used, START), nx.ancestors(used, END)
    for node, state in reversed(states.items()):
        if state is not END and state not in ending:
            raise MergeError(f"{_state(node)} has no path to END: add an edge, or remove it.")
        if not isinstance(state, Symbol) and state not in reached:
            raise MergeError(f"{_state(node)} has no path from START: add an edge, or remove it.")


def _is_balanced(amounts: Amounts) -> bool:
    """Whether each state is entered, emits and is left equally often."""
    emitted = {state: sum(tokens.values()) for state, tokens in amounts.outputs.items()}
    leaving, entering = amounts.totals(0), amounts.totals(1)
    slack = 0 if _is_whole(amounts) else TOLERANCE
    return all(
        abs(count - leaving[state]) <= slack * leaving[state]
        for state in emitted
        for count in (emitted[state], entering[state])
    )


def _is_whole(amounts: Amounts) -> bool:
    return all(count % 1 == 0 for count in amounts.values())


def _whole(amounts: Amounts) -> Amounts:
    def whole(counts: Mapping[Any, float]) -> dict[Any, float]:
        return {key: int(count) for key, count in counts.items()}

    outputs = {state: whole(tokens) for state, tokens in amounts.outputs.items()}
    return Amounts(outputs, whole(amounts.edges))


def _members(graph: DiGraph, node: Hashable, state: int) -> Members:
    given = _decoded(graph.nodes[node].get("members", ()))
    members = given if isinstance(given, ManyMembers) else members_from_list(given)
    if members is None:
        raise MergeError(f"{_state(node)}: members must be a list of state numbers, or left out.")
    return united([members]) if members and str(node) == str(state) else (state,)


def _reading(graph: DiGraph) -> Reading:
    # An export keeps it on the start node, as GEXF has no place for a graph's own attributes.
    exported = graph.nodes[START.name].get("reading", {}) if START.name in graph else {}
    reading = _decoded(graph.graph.get("reading", exported))
    try:
        return reading if isinstance(reading, Reading) else Reading(**reading)
    except TypeError:
        raise MergeError("The graph's reading is not one that a model has: remove it.") from None


def _overruled(graph: DiGraph, states: dict[Hashable, Any], model: MarkovModel) -> Hashable | None:
    """The first node whose stated probabilities are not the model's."""
    for node, state in states.items():
        outputs, edges = model.nodes[state]["outputs"], model.succ[state]
        stated = [
            (own, outputs.get(token, 0)) for token, own in _table(graph, node, "outputs").items()
        ] + [
            (edge.get("weight"), edges.get(states[target], {}).get("weight", 0))
            for target, edge in graph.succ[node].items()
        ]
        if any(isinstance(own, int | float) and not abs(own - new) <= 1e-6 for own, new in stated):
            return node
    return None


def _shown(value: object) -> str:
    return printable(repr(value), 40)


def _state(node: Hashable) -> str:
    return f"State {_shown(node)}"
