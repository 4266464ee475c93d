"""Where the next token depends on more than the last one."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cache
from typing import Any

import numpy as np
from scipy import special

from mmerge_graph.base.arrays import Floats, Ints, Mask, totals
from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.symbols import END, Symbol
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.held_out import check_has_tokens
from mmerge_graph.corpus.read import CorpusLike, read_corpus
from mmerge_graph.model.starts import is_event
from mmerge_graph.statistics.choices import ratio
from mmerge_graph.statistics.design import Design, generator
from mmerge_graph.statistics.deviations import Timeline
from mmerge_graph.statistics.explaining import MOST, explaining_tests
from mmerge_graph.statistics.histories import (
    Past,
    find_histories,
    history_text,
    offsets_in_sequence,
    token_text,
)
from mmerge_graph.statistics.screening import LEAST_COUNT, FisherScreen, Screen, WithinScreen
from mmerge_graph.statistics.tables import ROWS_SHOWN, Display, Tabular, p_text, percents

_FEWEST_CUES, _WORK_FOR_CUES = 20, 20_000_000
_LENGTH_BANDS = 8


@dataclass(frozen=True)
class Finding:
    """A history after which a token is more, or less, likely than after its last token alone.

    ``str`` of it is a sentence.

    Attributes
    ----------
    history
        Tokens in order. The first may be `START`, and ``...`` stands for any tokens, or none.
    next
        A token, or `END`.
    probability, baseline
        How often it follows the history, and how often it follows the history's last token. With
        individuals, the baseline is that of the individuals who have the history.
    count
        How often the history occurs.
    p_value
        Corrected for the number of tests.
    """

    history: Past
    next: str | Symbol
    probability: float
    baseline: float
    count: int
    p_value: float

    def __str__(self) -> str:
        outcome = "the sequence ends" if self.next is END else f"{token_text(self.next)} follows"
        probability, baseline = percents(self.probability, self.baseline)
        return (
            f"after {history_text(self.history)}, {outcome} {probability} of the time; "
            f"after {history_text(self.history[-1:])} in general, {baseline}"
        )


class Findings(Tabular, list[Finding]):
    """What `contexts` returns: a list of findings, strongest first, that prints as a table.

    Attributes
    ----------
    ends_tested
        False where the sequences seem to have been cut to length, so that their ends say nothing.
    individuals
        How many individuals the tests were made within, or None where the corpus has none.
    """

    individuals: int | None = None

    def __init__(
        self,
        findings: Iterable[Finding] = (),
        ends_tested: bool = True,
        individuals: int | None = None,
    ) -> None:
        super().__init__(findings)
        self.ends_tested, self.individuals = ends_tested, individuals

    __iter__ = list.__iter__

    def _document(self) -> dict[str, Any]:
        findings = [
            vars(finding)
            | {
                "history": ["..." if part is ... else str(part) for part in finding.history],
                "next": str(finding.next),
                "sentence": str(finding),
            }
            for finding in self
        ]
        return {
            "findings": findings,
            "ends_tested": self.ends_tested,
            "individuals": self.individuals,
        }

    def _records(self) -> list[list[Any]]:
        rows = (vars(one) | {"history": history_text(one.history, None)} for one in self)
        return [[field.name for field in fields(Finding)], *([*row.values()] for row in rows)]

    def _display(self, limit: int = ROWS_SHOWN) -> Display:
        if self:
            histories = len({finding.history for finding in self})
            cut = f", of which the table has the strongest {limit:,}" * (len(self) > limit)
            sentences = [
                f"History matters in {counted(histories, 'context')}: "
                f"{counted(len(self), 'finding')}{cut}.",
                f"The strongest: {self[0]}.",
            ]
        else:
            sentences = ["No history was found that tells more than its last token does."]
        if self.individuals:
            sentences.append(
                f"Tested within {self.individuals:,} individuals, allowing for habits."
            )
        if not self.ends_tested:
            sentences.append("Ends were not tested: they depend on length more than on tokens.")
        rows = [
            [
                history_text(finding.history),
                token_text(finding.next),
                *percents(finding.probability, finding.baseline),
                f"{finding.count:,}",
                p_text(finding.p_value),
            ]
            for finding in self[:limit]
        ]
        legend = (
            "The baseline is the probability after the last token alone, and the count is the "
            "history's. Each p is corrected for the number of tests."
        ) + " … stands for any tokens." * any(... in finding.history for finding in self[:limit])
        heading = ["after", "next", "probability", "baseline", "count", "p"]
        return Display(sentences, [heading, *rows], legend, 2)


def contexts(corpus: CorpusLike, *, seed: int | None = None) -> Findings:
    """The histories that tell more about the next token than their last token does.

    It tries runs of up to eight tokens, and tokens that came anywhere earlier in the sequence. A
    history is left out where a shorter or a stronger one explains its effect. If one first-order
    chain made the corpus, the list is empty 19 times in 20. Where the corpus has individuals,
    each may have a chain of its own.

    Parameters
    ----------
    corpus
        A corpus, a file, or a list of sequences.
    seed
        For the shuffling. Without one, the result is also the same every time.

    Returns
    -------
    list of Finding
        The strongest first. It prints as a table. Each finding has a ``history``, the ``next``
        token, its ``probability`` and ``baseline``, a ``count`` and a corrected ``p_value``.

    References
    ----------
    Arellano, M. and Bover, O. (1995). Another look at the instrumental variable estimation of
    error-components models. *Journal of Econometrics* 68, 29-51. (The test within individuals.)

    Examples
    --------
    >>> loops = [["x"] * length for length in range(1, 21)]
    >>> corpus = [["a", *loop, "b"] for loop in loops] + [["c", *loop, "d"] for loop in loops]
    >>> found = mm.contexts(corpus)
    >>> found[0].history, found[0].next
    (('a', Ellipsis, 'x'), 'b')
    >>> print(found[0])
    after a … x, b follows 9.5% of the time; after x in general, 4.8%
    """
    rng = generator(seed)
    sequences = read_corpus(corpus)
    check_has_tokens(sequences)
    design = Design.of(sequences)
    design.check_enough("The corpus", "to tell where history matters")
    design.remark_on_lengths()
    stream, vocabulary, weights = design.rows.stream, design.rows.vocabulary, design.weights
    end = len(vocabulary)
    if (most := totals(stream, weights, 0)[:end].max()) < 2 * LEAST_COUNT:
        raise MergeError(
            f"No token occurs more than {counted(most, 'time')}, too few to tell where history "
            "matters. Give more sequences."
        )
    has_outcome = (stream != end) & np.roll(is_event(design.rows), -1)
    ends_tested = not _is_cut_to_length(stream, end, weights * has_outcome)
    is_tested = has_outcome & (ends_tested | (np.roll(stream, -1) != end))
    cues = max(_FEWEST_CUES, _WORK_FOR_CUES // len(stream))
    histories = find_histories(stream, vocabulary, has_outcome, LEAST_COUNT, cues, weights)
    screen: Screen
    if design.individuals is None:
        screen, individuals = FisherScreen(histories, is_tested, rng), None
    else:
        screen, individuals = WithinScreen(histories, is_tested, Timeline(design, rng)), design.size
    tests = explaining_tests(screen)
    tests.sort(key=lambda test: (round(float(screen.scores[test]), 6), test))
    findings = _without_echoes(_findings(screen, tests, has_outcome))
    return Findings(findings, ends_tested, individuals)


def _is_cut_to_length(stream: Ints, end: int, weights: Ints) -> bool:
    """Whether a sequence's length so far predicts its end better than its last token does.

    So it is with recordings of a set length. Every history that tends to come late would then
    seem to bring the end about.
    """
    at = np.flatnonzero(weights)
    is_last, lengths = stream[at + 1] == end, offsets_in_sequence(stream, end)[at]
    if len(np.unique(stream[at][is_last])) <= 1:
        return False

    def tally(kinds: Ints) -> Floats:
        return np.array([np.bincount(kinds, weights[at] * side) for side in (is_last, ~is_last)])

    # Length pays for its parameters and tokens do not, so that length has to win clearly.
    levels = np.linspace(0, 1, _LENGTH_BANDS + 1)
    bands = np.quantile(
        lengths[is_last], levels, method="inverted_cdf", weights=weights[at][is_last]
    )
    by_length, by_token = tally(np.searchsorted(bands, lengths, "right")), tally(stream[at])
    evidence = np.sum(special.betaln(*by_length + 0.5) - special.betaln(0.5, 0.5))
    return bool(evidence > np.sum(special.xlogy(by_token, ratio(by_token, by_token.sum(axis=0)))))


def _findings(screen: Screen, tests: list[int], has_outcome: Mask) -> list[Finding]:
    """The figures count every outcome that was seen, even where ends were not tested."""
    histories = screen.histories
    stream, vocabulary = histories.stream, histories.vocabulary
    uses_of = cache(lambda token: np.flatnonzero(has_outcome & (stream == token)))
    findings = []
    for test in tests:
        history, outcome = screen.history[test], screen.outcome[test]
        uses = uses_of(histories.last[history])
        own, follows = histories.places_among(history, uses), stream[uses + 1] == outcome
        weights = histories.weights[uses[own]]
        findings.append(
            Finding(
                history=histories.spelled(history),
                next=vocabulary[outcome] if outcome < len(vocabulary) else END,
                probability=float(np.average(follows[own], weights=weights)),
                baseline=float(np.average(screen.rates(uses, follows)[own], weights=weights)),
                count=int(weights.sum()),
                p_value=screen.p_value(screen.scores[test]),
            )
        )
    return findings


def _without_echoes(findings: list[Finding]) -> list[Finding]:
    """Where one token rises, others must fall. A fall that one rise accounts for is left out."""
    rises: dict[Past, float] = defaultdict(float)
    for finding in findings:
        rises[finding.history] = max(rises[finding.history], finding.probability - finding.baseline)
    return [
        finding
        for finding in findings
        if not 0 < (finding.baseline - finding.probability) * MOST <= rises[finding.history]
    ]
