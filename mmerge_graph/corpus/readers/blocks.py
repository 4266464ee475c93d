"""One event on each line, with blank lines between the sequences."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import chain, groupby, islice

from mmerge_graph.corpus.decoration import undecorated
from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.part import Part, Request
from mmerge_graph.corpus.reading import single_spaced

_LINES_SAMPLED = 1000
# A title, or a line of dashes, parts two blocks as a blank line does.
_DIVIDER = re.compile(r"#+ .*|[^\W\d].*:|[-=]{3,}")


def recognises(document: Document, request: Request) -> bool:
    """Whether short lines recur from block to block, unlike sentences, values or strings."""
    reading = request.reading
    blocks = _blocks([line[:200] for line in islice(document, _LINES_SAMPLED)])
    events = list(chain.from_iterable(blocks))
    if request.vocabulary is not None:
        known = sum(request.knows(reading.normalize(event)) for event in events)
        is_plain = any(len(reading.split(one)) > 1 and request.knows_line(one) for one in events)
        return request.expects("blocks") and 2 * known > len(events) > 1 and not is_plain
    is_chosen = reading.keep_empty or reading.separator or reading.tokens == "characters"
    if is_chosen or reading.sentences or len(blocks) < 2 or len(events) < 1.5 * len(blocks):
        return False
    spread = Counter(chain.from_iterable(map(set, blocks)))
    words = [word for event in spread for word in event.split()]
    # Phrases may be the names of events, unless they are made of a few words that come again.
    are_names = len(words) == len(spread) or (
        len(words) <= 2.5 * len(spread)
        and len(set(words)) >= 0.7 * len(words)
        and sum(map(len, words)) >= 3 * len(words)
    )
    are_strings = len(set("".join(spread))) <= 4 and max(map(len, spread)) > 2
    is_shared = sum(spread[event] > 1 for event in events) >= 0.6 * len(events)
    has_stops = any(event[-1] in ".?!。" for event in spread)
    return is_shared and are_names and not are_strings and not has_stops


def read(document: Document, request: Request) -> Part:
    """A sequence for each block."""
    dividers = sum(bool(_DIVIDER.fullmatch(line[:200])) for _, line in document.filled())
    document.left_out(dividers, "line", "of titles or dashes")
    return Part([list(map(request.reading.normalize, block)) for block in _blocks(document)])


def _blocks(lines: Iterable[str]) -> list[list[str]]:
    events = ["" if _DIVIDER.fullmatch(line[:200]) else line for line in map(single_spaced, lines)]
    plain = undecorated(events)
    return [
        list(run) for is_filled, run in groupby(plain.lines if plain else events, bool) if is_filled
    ]
