"""Timed annotations of a recording: the labels of one tier, in order of time, are one sequence."""

from operator import itemgetter

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.lines import Document, quoted, quoted_list
from mmerge_graph.corpus.readers.design import DESIGN
from mmerge_graph.corpus.readers.part import Part, warn_of_twins
from mmerge_graph.corpus.readers.request import Request
from mmerge_graph.corpus.readers.tables.table import Table, place_among
from mmerge_graph.corpus.readers.timed import labels, raven, textgrid
from mmerge_graph.corpus.readers.timed.tier import Tier
from mmerge_graph.corpus.reading import single_spaced

_OF_TIMIT = (".phn", ".wrd")


def recognises(document: Document, request: Request) -> bool:
    """Whether the file is Praat's or Raven's, or its rows are spans of time with labels."""
    if textgrid.recognises(document):
        return True
    of_logs = ("case_column", "time_column", *DESIGN)
    if table := raven.table_in(document):
        names = filter(None, map(request.reading.named, of_logs))
        return not any(map(table.find_all, names))
    if any(map(request.insists_on, of_logs)):
        return False
    if request.insists_on("column") or request.knows_line(document.head(1)[0]):
        return False
    return request.reading.tokens != "characters" and labels.recognises(document)


def read(document: Document, request: Request) -> Part:
    """One sequence, which is named after the file."""
    if textgrid.recognises(document):
        # Praat fills the time between labels with blank intervals.
        tiers = [Tier(name, _labelled(marks)) for name, marks in textgrid.tiers(document)]
    elif table := raven.table_in(document):
        tiers = raven.tiers(table)
    else:
        tiers = labels.tiers(document)
        if (
            request.format == "auto"
            and document.ending not in _OF_TIMIT
            and not request.expects("annotations")
        ):
            overruling = f"{option('format', 'text')} overrules that"
            log.warning(f"{document.name}: read as timed labels; {overruling}.")
    part = _sequence(document.name, tiers, request)
    return (
        part._replace(labels={"names": [document.label]}) if part.items and document.label else part
    )


def read_table(table: Table, request: Request) -> Part:
    """A selection table that is a data frame."""
    return _sequence(table.name, raven.tiers(table), request)


def _sequence(source: str, tiers: list[Tier], request: Request) -> Part:
    every = _chosen(source, tiers, request).marks
    marks = sorted(_labelled(every), key=itemgetter(0))
    if blanks := len(every) - len(marks):
        log.warning(f"{source}: left out {counted(blanks, 'annotation')} with no label.")
    tokens = [request.reading.normalize(single_spaced(label)) for _, label in marks]
    # In phonetic alphabets, short labels differ by case alone.
    warn_of_twins(source, "labels", (token for token in dict.fromkeys(tokens) if len(token) > 2))
    return Part([tokens] if tokens or request.reading.keep_empty else [])


def _labelled(marks: list[tuple[float, str]]) -> list[tuple[float, str]]:
    return [mark for mark in marks if mark[1].strip()]


def _chosen(source: str, tiers: list[Tier], request: Request) -> Tier:
    """The tier that is named or numbered, or else the first that has labels."""
    names = [tier.name for tier in tiers]
    choice = "activity_column" if request.insists_on("activity_column") else "column"
    if name := getattr(request.reading, choice) or request.reading.activity_column:
        if (place := place_among(names, name, by_position=True)) is not None:
            return tiers[place]
        if request.insists_on(choice) or len(tiers) > 1:
            cure = f"Choose {option(choice)} from: {quoted_list(names)}"
            cure = cure if any(names) else f"Drop {option(choice)}"
            raise MergeError(f"{source} has no tier or column of labels {quoted(name)}. {cure}.")
    first, *others = [tier for tier in tiers if _labelled(tier.marks)] or [*tiers, Tier("", [])][:1]
    if others:
        log.warning(
            f"{source}: took the labels of {quoted(first.name)}; {option('column')} picks one of "
            f"the others: {quoted_list([tier.name for tier in others])}."
        )
    return first
