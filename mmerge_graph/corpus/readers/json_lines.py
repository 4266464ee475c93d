"""JSON Lines: on each line a list of tokens, or an object with one under ``tokens``."""

import functools
import json
import re
from collections.abc import Iterable
from itertools import accumulate, repeat
from typing import Any

from mmerge_graph.base.errors import option
from mmerge_graph.corpus.lines import PILED_ACCENTS, Document, find_piled_accents, quoted
from mmerge_graph.corpus.part import Part, Request
from mmerge_graph.corpus.readers.tables.table import design_of
from mmerge_graph.corpus.reading import DESIGN

MAX_NESTING = 100

# Numbers are tokens as they are spelled, so that 1.0 and 1.00 differ as they do in text.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str)
_OPENING = re.compile(r'\[\s*("[^"]*"\s*[,\]]|-?\d+\s*,)|\{\s*"[^"]*"\s*:')
_ARRAY = re.compile(r"\[\s*[\[{]")
_INDENTED = re.compile(r'\[(\[("[^"]*"|-?\d+)[,\]]|\{"tokens":)')
_NO_BREAK_SPACES = str.maketrans("\u00a0\u2007\u202f", "   ")
_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"?')
_SURROGATE = re.compile("[\ud800-\udfff]")


def recognises(document: Document, request: Request) -> bool:
    """Whether the lines are lists with something in them, and not strings of brackets."""
    head = document.head(20)
    if document.is_table:
        return all(request.or_listed(line) != line for line in head)
    if head[0] == "[" and _INDENTED.match("".join(head[:4])):
        return True
    bracketed = [line for line in head if line[0] + line[-1] in ("[]", "{}")]
    return len(bracketed) >= len(head) / 2 and any(
        _OPENING.match(line, line.startswith("[[")) or request.or_listed(line) not in (line, [])
        for line in bracketed
    )


def read(document: Document, request: Request) -> Part:
    """The lists, with their tokens kept whole. One JSON array of them will do as well."""
    records: Iterable[tuple[int, Any]]
    if _ARRAY.match("".join(document.head(2))):
        first, _ = next(document.filled())
        records = zip(repeat(first), _decode(document, 1, "\n".join(document)))
    else:
        records = ((number, _decode(document, number, line)) for number, line in document.filled())

    @functools.cache
    def token(text: str) -> str:
        if request.knows(text):
            return text
        return request.reading.normalize(text.translate(_NO_BREAK_SPACES))

    key = request.reading.column
    items: list[str | list[str]] = []
    keys = {choice: name for choice in DESIGN if (name := request.reading.named(choice))}
    cells: dict[str, list[tuple[int, str]]] = {choice: [] for choice in keys}
    for number, record in records:
        for choice, name in keys.items():
            value = record.get(name) if isinstance(record, dict) else None
            label = str(value) if isinstance(value, str | bool) else ""
            cells[choice].append((number, _tokens(document, number, [label])[0]))
        if isinstance(record, dict) and key in record:
            record = record[key]
            if isinstance(record, str):
                items += _tokens(document, number, [record])
                continue
        elif request.insists_on("column"):
            raise document.error(number, f"no key {quoted(key or '')}. Check {option('column')}.")
        items.append(list(map(token, _tokens(document, number, record))))
    return Part(items, design_of(cells, document, request, "no value under the key"))


def _cure() -> str:
    keyed = f"name a key as {option('column')}"
    return f'Write one list of tokens on each line, such as ["a", "b"], or {keyed}.'


def _decode(document: Document, number: int, text: str) -> Any:
    if text.count("[") + text.count("{") > MAX_NESTING and _too_deep(text):
        raise document.error(number, f"nested over {MAX_NESTING} deep, the limit. {_cure()}")
    try:
        return _DECODER.decode(text)
    except json.JSONDecodeError as error:
        cause = f"not JSON at column {error.colno}."
        raise document.error(number + error.lineno - 1, f"{cause} {_cure()}") from None


def _tokens(document: Document, number: int, record: object) -> list[str]:
    tokens = record.get("tokens") if isinstance(record, dict) else record
    if not isinstance(tokens, list) or not set(map(type, tokens)) <= {str}:
        raise document.error(number, f"a sequence is not a list of strings. {_cure()}")
    spelled = " ".join(tokens)  # Escapes hid these from the checks of the file's text.
    if find_piled_accents(spelled) >= 0:
        raise document.error(number, PILED_ACCENTS)
    if _SURROGATE.search(spelled):
        raise document.error(number, "half of a surrogate pair, which is not text. Remove it.")
    return tokens


def _too_deep(text: str) -> bool:
    brackets = re.finditer(r"[][{}]", _STRING.sub("", text))
    depths = accumulate(1 if bracket[0] in "[{" else -1 for bracket in brackets)
    return any(depth > MAX_NESTING for depth in depths)
