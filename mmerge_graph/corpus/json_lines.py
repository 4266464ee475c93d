"""JSON Lines: on each line a list of tokens, or an object with one under ``tokens``."""

import functools
import json
import re
from itertools import accumulate

from mmerge_graph.corpus.document import Document
from mmerge_graph.corpus.part import Part
from mmerge_graph.corpus.reading import Reading

MAX_NESTING = 100

# Numbers are tokens as they are spelled, so that 1.0 and 1.00 differ as they do in text.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str)
_OPENING = re.compile(r'\[\s*("[^"]*"\s*[,\]]|-?\d+\s*,)|\{\s*"[^"]*"\s*:')
_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"?')
_SURROGATE = re.compile("[\ud800-\udfff]")
_CURE = 'Write one list of tokens on each line, such as ["a", "b"].'


def looks_like_json_lines(document: Document) -> bool:
    """Whether the lines are lists with something in them, and not strings of brackets."""
    head = document.head(20)
    bracketed = [line for line in head if line[0] + line[-1] in ("[]", "{}")]
    return len(bracketed) >= len(head) / 2 and any(map(_OPENING.match, bracketed))


def read_json_lines(document: Document, reading: Reading) -> Part:
    """The lists, with their tokens kept whole."""
    normalize = functools.cache(reading.normalize)
    return Part([list(map(normalize, _tokens(document, *line))) for line in document.filled()])


def _tokens(document: Document, number: int, line: str) -> list[str]:
    if line.count("[") + line.count("{") > MAX_NESTING and _too_deep(line):
        raise document.error(number, f"nested over {MAX_NESTING} deep, the limit. {_CURE}")
    try:
        value = _DECODER.decode(line)
    except json.JSONDecodeError as error:
        raise document.error(number, f"not JSON at column {error.colno}. {_CURE}") from None
    tokens = value.get("tokens") if isinstance(value, dict) else value
    if not isinstance(tokens, list) or not set(map(type, tokens)) <= {str}:
        raise document.error(number, f"not a list of strings. {_CURE}")
    if "\\u" in line and _SURROGATE.search("".join(tokens)):
        raise document.error(number, "half of a surrogate pair, which is not text. Remove it.")
    return tokens


def _too_deep(line: str) -> bool:
    brackets = re.finditer(r"[][{}]", _STRING.sub("", line))
    depths = accumulate(1 if bracket[0] in "[{" else -1 for bracket in brackets)
    return any(depth > MAX_NESTING for depth in depths)
