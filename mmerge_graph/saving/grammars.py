"""A grammar as plain JSON values. A token is text, and a category is its name in a list."""

import dataclasses

from mmerge_graph.base.errors import MergeError
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.grammars.grammar import Grammar, counts_of, undo
from mmerge_graph.grammars.predictors import SmoothedGrammar
from mmerge_graph.grammars.rules import Category, Item, Right, RuleCounts, Step, category_named
from mmerge_graph.saving.fields import Data, Kind, field, items, optional, typed
from mmerge_graph.saving.models import reading_from_data
from mmerge_graph.scoring.predictor import Predictor
from mmerge_graph.scoring.smoothing import smooth


def grammar_to_data(grammar: Grammar) -> Data:
    if not isinstance(grammar.about, dict) or not isinstance(grammar.reading, Reading):
        raise MergeError(
            "Cannot save: a grammar's about must be a dict, and its reading a model's."
        )
    return {
        "about": grammar.about,
        "reading": dataclasses.asdict(grammar.reading),
        "start": grammar.start.name,
        "rules": _rules_to_data(counts_of(grammar)),
        "steps": [
            {
                "move": step.move,
                "items": right_to_data(step.items),
                "result": step.result and step.result.name,
                "gain": float(step.gain),
                "removed": _rules_to_data(step.removed),
                "added": _rules_to_data(step.added),
            }
            for step in grammar.steps
        ],
    }


def grammar_from_data(data: Data) -> Grammar:
    counts, steps = _rules(data, "rules"), list(map(_step, items(data, "steps", dict)))
    start, about = category_named(field(data, "start", str)), optional(data, "about", dict)
    undo(counts, steps)
    return Grammar(counts, start, steps, reading_from_data(data), about)


def smoothed_grammar_to_data(predictor: SmoothedGrammar[Grammar]) -> Data:
    settings = {"smoothing": predictor.method, "pseudocount": predictor.pseudocount}
    return settings | grammar_to_data(predictor.grammar)


def smoothed_grammar_from_data(data: Data) -> Predictor:
    method, pseudocount = field(data, "smoothing", str), field(data, "pseudocount", float)
    return smooth(grammar_from_data(data), method, pseudocount=pseudocount)


GRAMMAR_KINDS: dict[str, Kind] = {
    "grammar": (Grammar, grammar_to_data, grammar_from_data),
    "smoothed-grammar": (SmoothedGrammar, smoothed_grammar_to_data, smoothed_grammar_from_data),
}


def right_to_data(right: Right) -> list[str | list[str]]:
    return [item if isinstance(item, str) else [item.name] for item in right]


def _rules_to_data(counts: RuleCounts) -> list[list[object]]:
    return [[left.name, right_to_data(right), count] for (left, right), count in counts.items()]


def _step(data: Data) -> Step:
    result = optional(data, "result", str)
    return Step(
        field(data, "move", str),
        tuple(map(_item, field(data, "items", list))),
        None if result is None else category_named(result),
        _rules(data, "removed"),
        _rules(data, "added"),
        field(data, "gain", float),
    )


def _rules(data: Data, name: str) -> RuleCounts:
    counts: dict[tuple[Category, Right], float] = {}
    for row in items(data, name, list):
        if len(row) != 3 or not isinstance(row[1], list):
            raise MergeError(f"The rule {row!r:.60} is not [category, items, count].")
        rule = category_named(row[0]), tuple(map(_item, row[1]))
        if rule in counts:
            raise MergeError(f"The rule {row!r:.60} is there twice.")
        count = typed(row[2], float, "Each rule's count")
        counts[rule] = int(count) if count.is_integer() else count
    return counts


def _item(value: object) -> Item:
    match value:
        case str():
            return value
        case [name]:
            return category_named(name)
    raise MergeError(f"{value!r:.60} is no token, and no list of one category's name.")
