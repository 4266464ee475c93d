"""A model as plain JSON values. Only counts are kept, since probabilities follow from them."""

import dataclasses

from mmerge_graph.base.errors import MergeError
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.model.counts import BOUNDARY, Counts
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.saving.fields import Data, field, items, optional

Members = dict[int, tuple[int, ...]]


def model_to_data(model: MarkovModel) -> Data:
    counts = Counts.from_model(model)
    members = {state: model.nodes[state].get("members", (state,)) for state in model.states}
    return {"about": model.graph.get("about", {}), **counts_to_data(counts, members)}


def model_from_data(data: Data) -> MarkovModel:
    model = counts_from_data(data).to_model(members_from_data(data))
    model.graph["about"] = optional(data, "about", dict) or {}
    return model


def counts_to_data(counts: Counts, members: Members | None = None) -> Data:
    """The fields ``reading``, ``states`` and ``edges``."""
    numbers = counts.numbers[1:].tolist()
    states: list[Data] = [{"state": number, "counts": {}} for number in numbers]
    for row, token, count in counts.outputs.as_lists():
        states[row - 1]["counts"][counts.vocabulary[token]] = count
    if members is not None:
        for state in states:
            state["members"] = list(members[state["state"]])
    sources, targets = ["start", *numbers], ["end", *numbers]
    edges = [[sources[a], targets[b], count] for a, b, count in counts.transitions.as_lists()]
    return {"reading": dataclasses.asdict(counts.reading), "states": states, "edges": edges}


def counts_from_data(data: Data) -> Counts:
    states = items(data, "states", dict)
    outputs = {field(state, "state", int): field(state, "counts", dict) for state in states}
    if len(outputs) < len(states) or min(outputs, default=1) < 1:
        raise MergeError("Each state needs a number of its own, 1 or more.")
    outputs = dict(sorted(outputs.items()))
    rows: dict[int | str, int] = {number: row for row, number in enumerate(outputs, 1)}
    sources, targets = rows | {"start": BOUNDARY}, rows | {"end": BOUNDARY}
    edges = []
    for edge in items(data, "edges", list):
        try:
            source, target, count = edge
            edges.append((sources[source], targets[target], count))
        except (KeyError, TypeError, ValueError):
            raise MergeError(f"The edge {edge!r:.60} is not [state, state, count].") from None
    return Counts.checked(outputs, edges, reading_from_data(data))


def members_from_data(data: Data) -> Members | None:
    states = data["states"]
    if not any("members" in state for state in states):
        return None
    return {state["state"]: tuple(items(state, "members", int)) for state in states}


def reading_from_data(data: Data) -> Reading:
    choices = field(data, "reading", dict)
    for name in sorted(choices.keys() - {known.name for known in dataclasses.fields(Reading)}):
        raise MergeError(f"The reading has an unknown choice, {name!r:.60}.")
    return Reading(**choices)
