"""A study's design: each sequence's group and individual, and whether it was cut off."""

from collections.abc import Callable, Iterable
from typing import Any

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.corpus.lines import Document, quoted
from mmerge_graph.corpus.part import folded
from mmerge_graph.corpus.reading import DESIGN, tidy
from mmerge_graph.corpus.request import Request

_YES = "1 1.0 yes y true t x censored cut-off truncated incomplete ja wahr oui vrai sí si sim"
_NO = "0 0.0 no n false f uncensored complete completed nein falsch non faux não"
_ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(["", *_NO.split()], False)


def labels_in(
    choice: str, cells: Iterable[tuple[int, str]], error: Callable[[int, str], MergeError]
) -> list[Any]:
    """What a column's cells say. Each comes with its row, for the `error`."""
    labels: list[Any] = []
    for row, cell in cells:
        label = tidy(cell)
        if choice == "censored" and folded(label) not in _ANSWERS:
            cure = "Write yes or 1 where a sequence was cut off, and no or 0 where it ended."
            raise error(row, f"{quoted(label)} is no answer for {option(choice)}. {cure}")
        labels.append(_ANSWERS[folded(label)] if choice == "censored" else label)
    return labels


def design_of(
    values: dict[str, list[tuple[int, str]]], document: Document, request: Request, lack: str
) -> dict[str, list[Any]]:
    """A `Corpus`'s labels from each record's line and value, where a record may lack a key."""
    design = {}
    for choice, cells in values.items():
        lacking = [line for line, cell in cells if not cell.strip()]
        if not lacking or (choice == "censored" and len(lacking) < len(cells)):
            design[DESIGN[choice]] = labels_in(choice, cells, document.error)
        elif request.insists_on(choice):
            key = quoted(request.reading.named(choice) or "")
            raise document.error(lacking[0], f"{lack} {key}. Check {option(choice)}.")
    return design
