"""ELAN's own files, and its two exports: a row for each annotation, or a column for each tier."""

import re
from itertools import dropwhile, islice, takewhile

from mmerge_graph.base.errors import MergeError
from mmerge_graph.corpus.lines import Document, Source, quoted, share
from mmerge_graph.corpus.readers.tables.delimited import Delimited, possible_tables
from mmerge_graph.corpus.readers.tables.positions import headerless
from mmerge_graph.corpus.readers.tables.table import Row, cell_at, key_of
from mmerge_graph.corpus.readers.timed.tier import Mark, Tier, time_of

_TIME = re.compile(r"(\d{1,4}:){0,3}\d{1,12}([.,]\d{1,9})?")
_TWO_TIMES = re.compile(r'[\t,;]"?\d[\d:.,]*"?[\t,;]"?\d')
_EXACT_TIME = re.compile(r"(\d\d:\d\d:)?\d+[.,]\d{3}")
# The words of a heading depend on ELAN's language, and its unit does not.
_OF_TIME = re.compile(r"(?i).* (hh:mm:ss\.ms|ss\.msec|msec|PAL|NTSC).*|(Begin|End) Time|Duration")
_OF_FILE = re.compile(r"file(name|path)?|datei(pfad)?|fichier")
_MEDIA_NOTE = re.compile(r'"?#?file:/')
_ROWS_SAMPLED = 50


def is_eaf(document: Document) -> bool:
    return any("<ANNOTATION_DOCUMENT" in line[:1000] for line in document.head(5))


def eaf_tiers(document: Document) -> list[Tier]:
    """The tiers. An annotation with no time of its own follows its parent, or the one before it."""
    from xml.etree import ElementTree

    if "<!DOCTYPE" in document:
        raise MergeError(f"{document.name} has a DOCTYPE, which may declare entities. Remove it.")
    try:
        root = ElementTree.fromstring("\n".join(document).lstrip())
    except ElementTree.ParseError as error:
        raise document.error(error.position[0], "not XML. Save it again in ELAN.") from None
    slots = {one.get("TIME_SLOT_ID"): one.get("TIME_VALUE", "") for one in root.iter("TIME_SLOT")}
    tiers = [(tier, tier.findall("ANNOTATION/*")) for tier in root.iter("TIER")]
    parents = {tier.get("TIER_ID"): tier.get("PARENT_REF") for tier, _ in tiers}
    # A place is a time, and then a rank within each subdivision.
    places: dict[str | None, tuple[float, ...]] = {}
    for _, annotations in sorted(tiers, key=lambda pair: _depth(pair[0].get("TIER_ID"), parents)):
        time = 0.0
        following = {one.get("PREVIOUS_ANNOTATION"): one for one in annotations}
        for first in (one for one in annotations if "PREVIOUS_ANNOTATION" not in one.attrib):
            if _TIME.fullmatch(value := slots.get(first.get("TIME_SLOT_REF1"), "")):
                time = _seconds(value)
            parent, one = places.get(first.get("ANNOTATION_REF", ""), (time,)), first
            for rank in range(len(annotations)):
                places[name := one.get("ANNOTATION_ID", "")] = (*parent, rank)
                if name not in following:
                    break
                one = following[name]
    found = []
    for tier, annotations in tiers:
        annotations.sort(key=lambda one: places.get(one.get("ANNOTATION_ID"), ()))
        labels = (one.findtext("ANNOTATION_VALUE", "") for one in annotations)
        found.append(Tier(tier.get("TIER_ID", ""), [Mark(*pair) for pair in enumerate(labels)]))
    return found


def _depth(name: str | None, parents: dict[str | None, str | None]) -> int:
    depth = 0
    while name and depth <= len(parents):
        name, depth = parents.get(name), depth + 1
    return depth


def table_in(document: Document) -> Delimited | None:
    """The export with a column for each tier."""
    if not any(re.search(r"(?i)Begin Time|ss\.ms| - msec", line) for line in document.head(10)):
        return None
    return next((one for one in possible_tables(document, 3) if _times(one)[1:]), None)


def _times(table: Delimited) -> list[int]:
    return [at for at, name in enumerate(table.names) if _OF_TIME.fullmatch(name)]


def column_tiers(table: Delimited) -> list[Tier]:
    keys, times = list(map(key_of, table.names)), _times(table)
    files = [at for at, key in enumerate(keys) if _OF_FILE.fullmatch(key)]
    labels = [at for at in range(len(keys)) if at not in times + files]
    rows = list(table.rows(ragged=True))
    if keys[0] == "tier" and times[-1] + 1 in labels:  # Someone has put a header above the rows.
        return _by_name(table, rows, times, files)
    tiers = []
    for at in labels:
        marks = [_mark(table, row, times[0], at, files) for row in rows if cell_at(row[1], at)]
        tiers.append(Tier(table.names[at], marks))
    return tiers


def has_rows(document: Document) -> bool:
    """Whether each line has a tier's name, times as ELAN writes them, and a label."""
    if share(_TWO_TIMES.search, [line[:300] for line in document.head(_ROWS_SAMPLED)]) <= 0.5:
        return False
    try:
        rows = [row for _, row in _rows(document, _ROWS_SAMPLED)]
    except MergeError:
        return False
    times = _time_columns(rows)
    if len(times) < 2 or not times[0] or len({row[0] for row in rows}) == len(rows) > 2:
        return False
    spans = [[_seconds(row[at]) for at in times] for row in rows]
    is_exact = all(_EXACT_TIME.fullmatch(row[at]) for row in rows for at in times[:2])
    third = len(times) // 3
    has_durations = len(times) % 3 == 0 and all(
        span[2 * third] >= 0.01 and abs(span[0] + span[2 * third] - span[third]) < 0.002
        for span in spans
    )
    lacks_participant = times[0] > 1 and not any(row[1] for row in rows)
    is_long = max(span[-2] for span in spans) >= 100 or ":" in rows[0][times[0]]
    are_spans = all(span[0] <= span[third or len(times) // 2] + 0.002 for span in spans)
    return are_spans and (
        lacks_participant or is_exact or (has_durations and (is_long or times[0] > 1))
    )


def row_tiers(document: Document) -> list[Tier]:
    rows = _rows(document, None)
    cells = [row for _, row in rows[:_ROWS_SAMPLED]]
    files = [at for at, cell in enumerate(cells[0]) if cell.lower().endswith(".eaf")]
    return _by_name(document, rows, _time_columns(cells), files)


def _rows(document: Document, most: int | None) -> list[Row]:
    """The rows below any titles and notes on the media."""
    rows = dropwhile(lambda row: sum(map(bool, row[1])) < 3, headerless(document).rows(ragged=True))
    plain = (row for row in rows if not _MEDIA_NOTE.match(row[1][0]))
    return [(at, list(map(str.strip, cells))) for at, cells in islice(plain, most)]


def _time_columns(rows: list[list[str]]) -> list[int]:
    """The run of times after up to three names. The last cell is a label, though it be a number."""
    widest = max(rows, key=len) if rows else []
    cells = takewhile(lambda cell: not cell.lower().endswith(".eaf"), widest)
    places = range(len(list(cells)) - 1)
    are_times = [all(_TIME.fullmatch(cell_at(row, at)) for row in rows) for at in places]
    first = are_times.index(True) if True in are_times[:4] else len(places)
    return list(takewhile(are_times.__getitem__, places[first:]))


def _by_name(source: Source, rows: list[Row], times: list[int], files: list[int]) -> list[Tier]:
    marks: dict[str, list[Mark]] = {}
    for row in rows:
        marks.setdefault(row[1][0], []).append(_mark(source, row, times[0], times[-1] + 1, files))
    return [Tier(*pair) for pair in marks.items()]


def _mark(source: Source, row: Row, time: int, label: int, files: list[int]) -> Mark:
    number, cells = row
    if not _TIME.fullmatch(begin := cell_at(cells, time)):
        raise source.error(number, f"{quoted(begin)} is no time. Export the file again.")
    return Mark(_seconds(begin), cell_at(cells, label), cell_at(cells, files[0]) if files else "")


def _seconds(time: str) -> float:
    """Frames after a third colon only need to keep their order."""
    parts = list(map(time_of, time.split(":")))
    units = (3600, 60, 1, 0.001) if len(parts) == 4 else (3600, 60, 1)[-len(parts) :]
    return sum(part * unit for part, unit in zip(parts, units, strict=True))
