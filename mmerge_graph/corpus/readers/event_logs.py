"""Event logs in tables: a row is an event, and a case's events are a sequence."""

from collections import Counter
from functools import cache
from itertools import islice

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.part import Part, Request
from mmerge_graph.corpus.readers import conll
from mmerge_graph.corpus.readers.events.cases import Cases
from mmerge_graph.corpus.readers.events.columns import choose_columns, find_log, no_log
from mmerge_graph.corpus.readers.tables import positions
from mmerge_graph.corpus.readers.tables.table import Table
from mmerge_graph.corpus.reading import DESIGN, tidy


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
        return read_table(positions.numbered_table(document), request, document.label)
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
    design = table.design(request)
    name_of = cache(tidy)

    def case_of(row: list[str]) -> str:
        if len(columns.case) == 1:
            return name_of(row[columns.case[0]])
        return "/".join(filter(None, (name_of(row[at]) for at in columns.case))) or label

    cases = Cases(table, request)
    events: dict[str, list[int]] = {}
    rows, left_out, activities = [], set(), set()
    for number, row in table.rows():
        if columns.lifecycle is not None and not cases.keeps(row[columns.lifecycle]):
            left_out.add(case_of(row))
            continue
        for place in needed:
            if not row[place].strip():
                raise table.empty_cell(number, place)
        event = cases.add(number, row[columns.activity], *[row[at] for at in columns.time])
        events.setdefault(case_of(row), []).append(event)
        activities.add(row[columns.activity])
        if design:
            rows.append((number, row))
    cases.report_lifecycle(len(left_out - events.keys()))
    table.remark_on_missing(activities, columns.activity)
    cells = {choice: table.answers(rows, choice, place) for choice, place in design.items()}

    def divided(case: list[int], choice: str) -> list[list[int]]:
        """A case's events under each label. A case with one label need not have it in every row."""
        if choice not in cells:
            return [case]
        pieces: dict[str, list[int]] = {}
        for event in case:
            pieces.setdefault(cells[choice][event], []).append(event)
        if "" in pieces and len(pieces) != 2:
            raise table.empty_cell(rows[pieces[""][0]][0], design[choice])
        return [case] if "" in pieces else list(pieces.values())

    # Each individual may number their cases from 1, by a clock of their own.
    found = [own for case in events.values() for own in divided(case, "individual_column")]
    found = cases.times.ordered(found, may_run_backwards=True)
    found = [piece for case in found for piece in divided(case, "group_column")]
    names = [case_of(rows[case[0]][1]) for case in found] if design else list(events)
    if "individual_column" not in design and len(names) > len(events):
        several = counted(sum(count > 1 for count in Counter(names).values()), "case")
        table.remark(f"{several} had events in several groups, and gave a sequence to each.")
    # The greatest cell is the one that is not blank, or the one that says yes.
    labels = {
        DESIGN[choice]: [max(column[event] for event in case) for case in found]
        for choice, column in cells.items()
    }
    return cases.part(found, names, labels)
