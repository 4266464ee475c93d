"""Events become sequences: filtered by their lifecycle, and put in order of time."""

import functools
from typing import Any

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.corpus.lines import Source, quoted, quoted_list
from mmerge_graph.corpus.part import Part, Request, folded, warn_of_twins
from mmerge_graph.corpus.readers.events.times import TimeColumn
from mmerge_graph.corpus.reading import single_spaced

_SPELLINGS = {
    "start": "start|started|starts|begin|began|begins|beginn|onset|state start",
    "complete": "|complete|completed|end|ended|ends|ende|stop|stopped|stops|finish|finished"
    "|offset|state stop",
    # An event that takes no time both starts and ends.
    "point": "point|state point|point event",
}
_STAGES = {word: stage for stage, words in _SPELLINGS.items() for word in words.split("|")}


def transition_of(cell: str) -> str:
    """A lifecycle's value in its usual spelling. An event that has none is complete."""
    word = folded(single_spaced(cell))
    return _STAGES.get(word, word)


class Cases:
    """Collects a log's events. A case is a list of the numbers that `add` gives them."""

    def __init__(self, source: Source, request: Request) -> None:
        self._source = source
        self.times = TimeColumn(source, request.reading.dates)
        self._activities: list[str] = []
        self._transitions: dict[str, str] = {}
        self._token = functools.cache(lambda cell: request.reading.normalize(single_spaced(cell)))
        lifecycle = request.reading.lifecycle
        self._wanted = lifecycle and transition_of(lifecycle)

    def keeps(self, transition: str) -> bool:
        """Whether events with this value of the lifecycle are wanted."""
        if transition not in self._transitions:
            self._transitions[transition] = transition_of(transition)
        stage = self._transitions[transition]
        return self._wanted in (None, stage) or (stage == "point" and self._wanted in _SPELLINGS)

    def add(self, line: int, activity: str, *time: str) -> int:
        """Take an event with no time, with one, or with one in several pieces."""
        self.times.add(line, *time)
        self._activities.append(self._token(activity))
        return len(self._activities) - 1

    def report_lifecycle(self, emptied: int) -> None:
        """Say what the lifecycle held, and how many cases its filter left with no event."""
        found = sorted(set(self._transitions.values()))
        spelled = {folded(cell.strip()): stage for cell, stage in self._transitions.items()}
        listed = quoted_list(sorted({word or "complete" for word in spelled}), 6)
        if self._wanted is None and len(found) > 1:
            # Behaviour is ordered by its onsets, and work by its completion.
            has_stops = "point" in found or any("stop" in one or one == "offset" for one in spelled)
            best = next(one for one in ("start" * has_stops, "complete", *found) if one in found)
            self._source.remark(
                f"took the events of each lifecycle stage ({listed}), so activities "
                f"repeat. {option('lifecycle', best)} takes one."
            )
        elif self._wanted and found and not any(map(self.keeps, self._transitions)):
            cause = f"{self._source.name} has no event with the lifecycle {quoted(self._wanted)}."
            raise MergeError(f"{cause} Choose {option('lifecycle')} from: {listed}.")
        elif self._wanted:
            self._source.left_out(emptied, "case", f"with no {quoted(self._wanted)} event")
        taken = sorted(word for word, stage in spelled.items() if word and stage == self._wanted)
        if len(taken) > 1:
            self._source.remark(f"took {quoted_list(taken)} as one lifecycle stage.")

    def part(self, cases: list[list[int]], names: list[str], design: dict[str, list[Any]]) -> Part:
        """The cases' activities."""
        warn_of_twins(self._source, "cases", names)
        warn_of_twins(self._source, "activities", dict.fromkeys(self._activities))
        sequences = [[self._activities[event] for event in case] for case in cases]
        return Part(sequences, {"names": names, **design})
