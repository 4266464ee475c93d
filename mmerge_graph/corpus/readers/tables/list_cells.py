"""Lists that were written into a column's cells: by Python, numpy, JSON, R or a database."""

import re
from collections.abc import Collection

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.corpus.decoration import literal
from mmerge_graph.corpus.lines import Source, quoted
from mmerge_graph.corpus.part import Request
from mmerge_graph.corpus.readers.tables.table import MISSING_VALUES
from mmerge_graph.corpus.reading import Reading, single_spaced

_STRING = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_WRAPPED = re.compile(r"(?:c|list|array)?\((.*)\)|\[(.*)\]|\{(.*)\}|character\(0\)()", re.DOTALL)
_NUMPY_SCALAR = re.compile(rf"({_STRING})|np\.\w+\(({_STRING}|[^()]*)\)")
_ITEM = re.compile(rf"\s*+(?:u?({_STRING})(?:\s*+;)?|([^][(){{}},\s'\"][^][(){{}},]*+))\s*+,?")
_NUMBERS = re.compile(r"[-\d.\s]+")
_OF_STRINGS = re.compile(r"""\s*(c|list|array)?[({\[][\s({\[]*+(u?['"]|np\.)""")
_SEPARATED = re.compile(rf"{_OF_STRINGS.pattern}|\s*\[[^][]*\]\s*$")
_OF_R = re.compile(r'c\(("|\d+, )')
_NOT_TOKENS = ("...", "None", "nan", "null", "NA")
# What stands for a list that is missing.
NO_LIST = frozenset([*MISSING_VALUES, "null", "None"])


def are_printed(lines: list[str]) -> bool:
    """Whether some line is a list of strings as Python prints it."""
    return any(line.startswith(("['", "('", "[np.str_(")) for line in lines)


def with_lists(source: Source, lines: list[str], request: Request) -> list[str | list[str]]:
    """The lines, or their tokens if they are all lists."""
    lists = lists_in(source, dict.fromkeys(lines), request) or {}
    return list(map(lists.get, lines, lines))


def lists_in(
    source: Source, cells: Collection[str], request: Request
) -> dict[str, list[str]] | None:
    """Each cell's tokens, if the cells are lists, and not text that has brackets of its own."""
    reading = request.reading
    if reading.tokens == "characters" or reading.split_punctuation or not cells:
        return None
    lists = _lists(source, cells, request)
    is_listed = _SEPARATED.match if reading.separator else _OF_STRINGS.match
    if lists is None and 2 * sum(map(bool, map(is_listed, cells))) >= len(cells):
        odd = next((one for one in cells if not _is_flat(source, one)), "")
        if odd:
            source.remark(
                f"read what look like lists as text, since {quoted(odd)} is no flat "
                "list. Mend or remove such rows."
            )
    return lists


def _lists(source: Source, cells: Collection[str], request: Request) -> dict[str, list[str]] | None:
    # R writes a list of one token as that token.
    is_r = any(map(_OF_R.match, cells))
    insides = {}
    for cell in cells:
        if match := _WRAPPED.fullmatch(cell.strip()):
            insides[cell] = match[match.lastindex or 0]
        elif not is_r and cell.strip():
            return None
    if is_r or any(map(_OF_STRINGS.match, insides)):
        lists = {cell: _items(source, inside) for cell, inside in insides.items()}
    elif not any(map(request.knows_line, insides)):
        lists = _bare(source, insides, request)
    else:
        return None
    if not lists or None in lists.values():
        return None
    plain = {cell: [cell.strip()] if cell.strip() else [] for cell in cells}
    normalize = request.reading.normalize
    return {cell: list(map(normalize, tokens or ())) for cell, tokens in (plain | lists).items()}


def _is_flat(source: Source, cell: str) -> bool:
    match = _WRAPPED.fullmatch(cell.strip())
    return match is not None and _items(source, match[match.lastindex or 0]) is not None


def _items(source: Source, inside: str) -> list[str] | None:
    """The strings and numbers of a flat list. numpy puts no commas between them."""
    inside = _NUMPY_SCALAR.sub(lambda match: match[1] or match[2], inside).strip()
    items, place = [], 0
    while place < len(inside):
        if (item := _ITEM.match(inside, place)) is None:
            return None
        if item[2] and item[2].split()[0] in _NOT_TOKENS:
            raise _incomplete(source, item[2].split()[0])
        if item[2] and item[2].startswith(":"):
            return None  # A dictionary.
        unescaped = literal(item[1]) if item[1] and "\\" in item[1] else None
        items.append(single_spaced(str(unescaped or item[2] or item[1][1:-1])))
        if not items[-1]:
            raise _incomplete(source, item[1])
        place = item.end()
    return items


def _bare(source: Source, insides: dict[str, str], request: Request) -> dict[str, list[str] | None]:
    """Lists without quotation marks. Unless a separator is given, they need square brackets."""
    separator = request.reading.separator
    for cell, inside in insides.items():
        # With a separator, a list in square brackets may have tokens like open(2).
        is_plain = separator is not None and cell.lstrip().startswith("[")
        if re.search(r"[][]" if is_plain else r"[][(){}]", inside):
            return {}
    if separator is None:
        if not all(cell.lstrip().startswith("[") for cell in insides):
            return {}
        if any("," in inside for inside in insides.values()):
            separator = ","
        elif not all(map(_NUMBERS.fullmatch, filter(None, insides.values()))):
            return {}
    lists = {cell: Reading(separator=separator).split(inside) for cell, inside in insides.items()}
    if any("..." in tokens for tokens in lists.values()):
        raise _incomplete(source, "...")
    if request.reading.separator is None and request.vocabulary is None:
        if max(map(len, lists.values()), default=0) < 2:
            return {}
        source.remark(
            f"took cells like {quoted(next(iter(lists)))} as lists of tokens; "
            f"{option('tokens', 'characters')} reads them as they are typed."
        )
    return dict(lists)


def _incomplete(source: Source, item: str) -> MergeError:
    if item == "...":
        cause = "was cut short when it was written (...). Write the lists again, in full"
    else:
        cause = f"has a missing value ({item}). Remove it, or write a token such as 'gap' there"
    return MergeError(f"{source.name}: a list {cause}.")
