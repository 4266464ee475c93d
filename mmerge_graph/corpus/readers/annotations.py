"""Timed annotations of a recording: the labels of one tier, in order of time, are one sequence."""

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.corpus.lines import Document, Source, quoted, quoted_list
from mmerge_graph.corpus.part import Part, Request, warn_of_twins
from mmerge_graph.corpus.readers.events.columns import has_cases
from mmerge_graph.corpus.readers.tables import positions
from mmerge_graph.corpus.readers.tables.table import Table, place_among
from mmerge_graph.corpus.readers.timed import elan, labels, raven, textgrid
from mmerge_graph.corpus.readers.timed.tier import Mark, Tier
from mmerge_graph.corpus.reading import DESIGN, single_spaced

_OF_TIMIT = (".phn", ".wrd")
_OF_LOGS = ("case_column", "time_column", *DESIGN)


def recognises(document: Document, request: Request) -> bool:
    """Whether the file is Praat's, ELAN's or Raven's, or its rows are spans of time with labels."""
    if textgrid.recognises(document) or elan.is_eaf(document):
        return True
    names = list(filter(None, map(request.reading.named, _OF_LOGS)))
    if table := raven.table_in(document):
        return not any(map(table.find_all, names))
    if table := elan.table_in(document):
        return not any(map(table.find_all, names)) and not has_cases(table)
    if any(map(request.insists_on, _OF_LOGS)) or request.knows_line(document.head(1)[0]):
        return False
    if request.reading.tokens == "characters":
        return False
    if elan.has_rows(document):
        return not positions.are_asked_for(document, request)
    return not request.insists_on("column") and labels.recognises(document)


def read(document: Document, request: Request) -> Part:
    """A sequence for each recording. A file that has one names it."""
    guess = ""
    if textgrid.recognises(document):
        # Praat fills the time between labels with blank intervals.
        tiers = [Tier(tier.name, _labelled(tier.marks)) for tier in textgrid.tiers(document)]
    elif elan.is_eaf(document) or document.ending == ".eaf":
        tiers = elan.eaf_tiers(document)
    elif table := raven.table_in(document):
        tiers = raven.tiers(table)
    elif table := elan.table_in(document):
        tiers = elan.column_tiers(table)
    elif elan.has_rows(document):
        tiers, guess = elan.row_tiers(document), "ELAN's export"
    else:
        tiers, guess = labels.tiers(document), "timed labels" * (document.ending not in _OF_TIMIT)
    if guess and request.format == "auto" and not request.expects("annotations"):
        document.say_read_as(guess)
    return _sequences(document, tiers, request, document.label)


def read_table(table: Table, request: Request) -> Part:
    """A selection table that is a data frame."""
    return _sequences(table, raven.tiers(table), request, "")


def _sequences(source: Source, tiers: list[Tier], request: Request, label: str) -> Part:
    every = _chosen(source, tiers, request).marks
    marks = _labelled(every)
    source.left_out(len(every) - len(marks), "annotation", "with no label")
    recordings: dict[str, list[str]] = {mark.recording or label: [] for mark in marks}
    for mark in sorted(marks, key=lambda mark: mark.time):
        token = request.reading.normalize(single_spaced(mark.label))
        recordings[mark.recording or label].append(token)
    # In phonetic alphabets, short labels differ by case alone.
    tokens = dict.fromkeys(one for own in recordings.values() for one in own if len(one) > 2)
    warn_of_twins(source, "labels", tokens)
    if not recordings and request.reading.keep_empty:
        recordings = {label: []}
    return Part(list(recordings.values()), {"names": list(recordings)})


def _labelled(marks: list[Mark]) -> list[Mark]:
    return [mark for mark in marks if mark.label.strip()]


def _chosen(source: Source, tiers: list[Tier], request: Request) -> Tier:
    """The tier that is named or numbered, or else the first that has labels."""
    names = [tier.name for tier in tiers]
    choice = "activity_column" if request.insists_on("activity_column") else "column"
    if name := getattr(request.reading, choice) or request.reading.activity_column:
        if (place := place_among(names, name, by_position=True)) is not None:
            return tiers[place]
        if request.insists_on(choice) or sum(not tier.is_measured for tier in tiers) > 1:
            names = [tier.name for tier in tiers if not tier.is_measured]
            cure = f"Choose {option(choice)} from: {quoted_list(names)}"
            cure = cure if any(names) else f"Drop {option(choice)}"
            raise MergeError(
                f"{source.name} has no tier or column of labels {quoted(name)}. {cure}."
            )
    tiers = [tier for tier in tiers if not tier.is_measured]
    first, *others = [tier for tier in tiers if _labelled(tier.marks)] or [*tiers, Tier("", [])][:1]
    if others:
        source.remark(
            f"took the labels of {quoted(first.name)}; {option('column')} picks one of "
            f"the others: {quoted_list([tier.name for tier in others])}."
        )
    return first
