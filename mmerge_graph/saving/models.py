"""A model as plain JSON values. Only counts are kept, since probabilities follow from them."""

import dataclasses
from collections.abc import Callable, Hashable
from typing import Any

from mmerge_graph.base.errors import MergeError
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.model.counts import BOUNDARY, Counts
from mmerge_graph.model.graph import MarkovModel, is_number, members_of
from mmerge_graph.model.members import Members, members_from_list, members_to_list
from mmerge_graph.model.names import numbered, relabelled, state_numbers
from mmerge_graph.saving.fields import Data, field, items, optional, whole_if_it_is
from mmerge_graph.saving.intervals import add_intervals, intervals_to_data
from mmerge_graph.saving.ranges import from_ranges, to_ranges


def model_to_data(model: MarkovModel) -> Data:
    counts = Counts.from_model(model)
    labels = {number: state for state, number in state_numbers(model).items()}
    plain, about = numbered(model), model.graph.get("about", {})
    if not isinstance(about, dict) or not isinstance(counts.reading, Reading):
        raise MergeError(
            "Cannot save: the graph's 'about' must be a dict, and its 'reading' a model's."
        )
    data = {"about": about, **counts_to_data(counts, {n: members_of(plain, n) for n in labels})}
    for state in data["states"]:
        label = labels[state["state"]]
        if type(label) in (str, int) and not is_number(label):
            state["label"] = label
            del state["name"]
            if (name := model.nodes[label].get("name")) is not None:
                state["name"] = str(name)
    return data | intervals_to_data(plain, data["edges"])


def model_from_data(data: Data) -> MarkovModel:
    model = counts_from_data(data).to_model(members_from_data(data))
    model.graph["about"] = optional(data, "about", dict) or {}
    add_intervals(model, data)
    labels: dict[Hashable, Hashable] = {
        state["state"]: whole_if_it_is(state["label"])
        for state in data["states"]
        if "label" in state
    }
    if not all(isinstance(label, str | int) and not is_number(label) for label in labels.values()):
        raise MergeError("A label must be text, or a whole number that is no state's.")
    if len(set(labels.values())) < len(labels):
        raise MergeError("Two states have the same label.")
    return relabelled(model, labels) if labels else model


def counts_to_data(counts: Counts, members: dict[int, Members] | None = None) -> Data:
    """The fields ``reading``, ``fractional``, ``states``, ``edges`` and ``censored``."""
    numbers = counts.numbers[1:].tolist()
    states: list[Data] = [{"state": number, "counts": {}} for number in numbers]
    for row, token, count in counts.outputs.as_lists():
        states[row - 1]["counts"][counts.vocabulary[token]] = count
    for row, token, _ in counts.unseen.as_lists():
        states[row - 1].setdefault("unseen", []).append(counts.vocabulary[token])
    for state in states:
        if "unseen" in state:
            state["unseen"] = to_ranges(state["unseen"])
        if counts.names and state["state"] in counts.names:
            state["name"] = counts.names[state["state"]]
        if members is not None:
            state["members"] = members_to_list(members[state["state"]])
    sources, targets = ["start", *numbers], ["end", *numbers]
    edges = [[sources[a], targets[b], count] for a, b, count in counts.all_transitions.as_lists()]
    head = {"reading": dataclasses.asdict(counts.reading)}
    censored = [[sources[row], count] for row, _, count in counts.censored.as_lists()]
    return (
        head
        | ({"fractional": True} if counts.is_fractional else {})
        | {"states": states, "edges": edges}
        | ({"censored": censored} if censored else {})
    )


def counts_from_data(data: Data) -> Counts:
    states = items(data, "states", dict)
    # Fractions are smoothed in another way, so the field decides, and not how a number is spelled.
    read = _fraction if optional(data, "fractional", bool) else whole_if_it_is
    outputs = {field(state, "state", int): _outputs(state, read) for state in states}
    if len(outputs) < len(states) or not all(map(is_number, outputs)):
        raise MergeError("Each state needs a number of its own, 1 or more.")
    outputs = dict(sorted(outputs.items()))
    rows: dict[int | str, int] = {number: row for row, number in enumerate(outputs, 1)}
    sources, targets = rows | {"start": BOUNDARY}, rows | {"end": BOUNDARY}
    edges, censored = [], []
    for edge in items(data, "edges", list):
        try:
            source, target, count = edge
            edges.append((sources[source], targets[target], read(count)))
        except (KeyError, TypeError, ValueError):
            raise MergeError(f"The edge {edge!r:.60} is not [state, state, count].") from None
    for cut in optional(data, "censored", list) or []:
        try:
            state, count = cut
            censored.append((sources[state], BOUNDARY, read(count)))
        except (KeyError, TypeError, ValueError):
            raise MergeError(f"In 'censored', {cut!r:.60} is not [state, count].") from None
    names = {state["state"]: field(state, "name", str) for state in states if "name" in state}
    return Counts.checked(outputs, edges, reading_from_data(data), names, censored)


def _fraction(count: Any) -> Any:
    return float(count) if type(count) is int else count


def _outputs(state: Data, read: Callable[[Any], Any]) -> dict[str, float]:
    unseen = from_ranges(optional(state, "unseen", list) or [])
    return dict.fromkeys(unseen, 0) | {
        token: read(count) for token, count in field(state, "counts", dict).items()
    }


def members_from_data(data: Data) -> dict[int, Members] | None:
    states = data["states"]
    if not any("members" in state for state in states):
        return None
    return {state["state"]: _members(state) for state in states}


def _members(state: Data) -> Members:
    members = members_from_list(
        [
            list(map(whole_if_it_is, item)) if isinstance(item, list) else whole_if_it_is(item)
            for item in field(state, "members", list)
        ]
    )
    if members is None:
        raise MergeError("Each of 'members' must be a state's number, or [first, step, count].")
    return members


def reading_from_data(data: Data) -> Reading:
    choices = field(data, "reading", dict)
    for name in sorted(choices.keys() - {known.name for known in dataclasses.fields(Reading)}):
        raise MergeError(f"The reading has an unknown choice, {name!r:.60}.")
    return Reading(**{name: whole_if_it_is(value) for name, value in choices.items()})
