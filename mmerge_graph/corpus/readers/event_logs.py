"""Event logs in tables: a row is an event, and a case's events are a sequence."""

import functools
from collections import Counter
from itertools import islice

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.readers import conll
from mmerge_graph.corpus.readers.events.cases import Cases
from mmerge_graph.corpus.readers.events.columns import choose_columns, find_log, no_log
from mmerge_graph.corpus.readers.part import Part
from mmerge_graph.corpus.readers.request import Request
from mmerge_graph.corpus.readers.tables import positions
from mmerge_graph.corpus.readers.tables.table import Table
from mmerge_graph.corpus.reading import tidy


def recognises(document: Document, request: Request) -> bool:
    """Whether the file is named as a table, or a header names the columns above rows as wide."""
    if _is_numbered(document, request):
        return True
    table = find_log(document, request.reading)
    if document.is_table and (request.expects("log") or not request.reading.separator):
        return table is not None or not (
            all(map(request.knows_line, document.head(20))) or conll.recognises(document, request)
        )
    if table is None:
        return False
    lines = list(islice(document, table.line - 1, table.last_line + 20))
    height = table.last_line - table.line + 1
    width = len(table.names) if height > 1 else lines[0].count(table.delimiter) + 1
    counts = [line.count(table.delimiter) + 1 for line in lines[height:] if line.strip()]
    return counts.count(width) > len(counts) / 2 or min(counts, default=0) >= max(width, 3)


def read(document: Document, request: Request) -> Part:
    """The log under the first header that names a case column and an activity column."""
    if _is_numbered(document, request):
        numbered = positions.numbered_table(document)
        positions.say_whether_headed(numbered)
        return read_table(numbered, request, document.label)
    table = find_log(document, request.reading) or no_log(document, request.reading)
    if table is None:
        cure = f"For one sequence a row, give {option('format', 'text')}, "
        cure += f"and {option('separator')} if need be."
        raise MergeError(f"{document.name} has no header of columns. Add one. {cure}")
    return read_table(table.with_row_names(), request, document.label)


def _is_numbered(document: Document, request: Request) -> bool:
    return bool(request.reading.activity_column) and positions.are_asked_for(document, request)


def read_table(table: Table, request: Request, label: str = "") -> Part:
    """Cases in order of first appearance, and their events in order of time.

    A table with no column of cases is one case, which `label` names.
    """
    columns = choose_columns(table, request)
    needed = [*columns.case[:1], columns.activity, *columns.time]
    groups_at = table.chosen("group_column", request)
    name_of = functools.cache(tidy)

    def case_of(row: list[str]) -> str:
        if len(columns.case) == 1:
            return name_of(row[columns.case[0]])
        return "/".join(filter(None, (name_of(row[at]) for at in columns.case))) or label

    cases = Cases(table, request)
    events: dict[str, list[int]] = {}
    groups, left_out = [], set()
    for number, row in table.rows():
        if columns.lifecycle is not None and not cases.keeps(row[columns.lifecycle]):
            left_out.add(case_of(row))
            continue
        for place in needed:
            if not row[place].strip():
                raise table.empty_cell(number, place)
        event = cases.add(number, row[columns.activity], *[row[at] for at in columns.time])
        events.setdefault(case_of(row), []).append(event)
        if groups_at is not None:
            groups.append((number, name_of(row[groups_at])))
    cases.report_lifecycle(len(left_out - events.keys()))
    ordered = cases.ordered(list(events.values()), may_run_backwards=True)
    if groups_at is None or not events:
        return cases.part(ordered, list(events))
    pieces = [
        (piece, name, group)
        for name, case in zip(events, ordered, strict=True)
        for group, piece in _by_group(table, case, groups, groups_at).items()
    ]
    if divided := sum(count > 1 for count in Counter(name for _, name, _ in pieces).values()):
        log.warning(
            f"{table.name}: {counted(divided, 'case')} had events in several groups, "
            "and gave a sequence to each."
        )
    sequences, names, in_groups = map(list, zip(*pieces, strict=True))
    return cases.part(sequences, names)._replace(groups=in_groups)


def _by_group(
    table: Table, case: list[int], groups: list[tuple[int, str]], place: int
) -> dict[str, list[int]]:
    """A case's events in each group. A case of one group need not name it in every row."""
    pieces: dict[str, list[int]] = {}
    for event in case:
        pieces.setdefault(groups[event][1], []).append(event)
    if "" not in pieces:
        return pieces
    if len(pieces) != 2:
        raise table.empty_cell(groups[pieces[""][0]][0], place)
    return {max(pieces): case}
