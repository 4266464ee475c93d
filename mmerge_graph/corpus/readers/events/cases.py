"""Events become sequences: filtered by their lifecycle, and put in order of time."""

import functools

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.lines import quoted
from mmerge_graph.corpus.readers.events.times import Source, TimeColumn
from mmerge_graph.corpus.readers.part import Part, folded, warn_of_twins
from mmerge_graph.corpus.readers.request import Request
from mmerge_graph.corpus.reading import single_spaced


def transition_of(cell: str) -> str:
    """A lifecycle's value in its usual spelling. An event that has none is complete."""
    word = folded(single_spaced(cell))
    return {"": "complete", "completed": "complete", "started": "start"}.get(word, word)


class Cases:
    """Collects a log's events. A case is a list of the numbers that `add` gives them."""

    def __init__(self, source: Source, request: Request) -> None:
        self._name, self._request = source.name, request
        self._times = TimeColumn(source)
        self._activities: list[str] = []
        self._transitions: dict[str, str] = {}
        self._token = functools.cache(lambda cell: request.reading.normalize(single_spaced(cell)))
        lifecycle = request.reading.lifecycle
        self._wanted = lifecycle and transition_of(lifecycle)

    def keeps(self, transition: str) -> bool:
        """Whether events with this value of the lifecycle are wanted."""
        if transition not in self._transitions:
            self._transitions[transition] = transition_of(transition)
        return self._wanted in (None, self._transitions[transition])

    def add(self, line: int, activity: str, *time: str) -> int:
        """Take an event with no time, with one, or with a date and a clock."""
        self._times.add(line, *time)
        self._activities.append(self._token(activity))
        return len(self._activities) - 1

    def report_lifecycle(self, emptied: int) -> None:
        """Say what the lifecycle held, and how many cases its filter left with no event."""
        found = sorted(set(self._transitions.values()))
        listed = ", ".join(map(quoted, found[:6]))
        if self._wanted is None and len(found) > 1:
            log.warning(
                f"{self._name}: took the events of each lifecycle stage ({listed}), so activities "
                f"repeat. --lifecycle {'complete' if 'complete' in found else 'STAGE'} takes one."
            )
        elif self._wanted and found and self._wanted not in found:
            cause = f"{self._name} has no event with the lifecycle {quoted(self._wanted)}."
            raise MergeError(f"{cause} Choose --lifecycle from: {listed}.")
        elif self._wanted and emptied:
            log.warning(
                f"{self._name}: left out {counted(emptied, 'case')} with no "
                f"{quoted(self._wanted)} event."
            )

    def ordered(self, cases: list[list[int]]) -> list[list[int]]:
        """The cases in order of time. One with an event that has no time stays as it is."""
        return self._times.ordered(cases, self._request.reading.dates)

    def part(self, cases: list[list[int]], names: list[str]) -> Part:
        """The cases' activities."""
        warn_of_twins(self._name, "cases", names)
        warn_of_twins(self._name, "activities", dict.fromkeys(self._activities))
        sequences = [[self._activities[event] for event in case] for case in cases]
        return Part(sequences, names if all(names) else None)
