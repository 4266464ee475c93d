"""A draft and its trail of moves become a `Grammar` with its steps."""

import functools
from collections.abc import Iterator, Sequence

from mmerge_graph.corpus.reading import Reading
from mmerge_graph.grammars.building import Move, Numbered, NumberedCounts, build_grammar
from mmerge_graph.grammars.draft import FIRST_TOKEN, ROOT, Draft, Trail
from mmerge_graph.grammars.grammar import Grammar

_START = 0


def finished(
    draft: Draft, tokens: Sequence[str], empty: int, weight: float, reading: Reading
) -> Grammar:
    """The grammar of a draft, which also derives the empty sequence if it was seen `empty` times."""
    trails: list[Trail] = [draft.trail]
    while previous := trails[-1].previous:
        trails.append(previous)
    spelling = dict(enumerate(tokens, FIRST_TOKEN))

    @functools.cache
    def numbered(run: str, start: str) -> Numbered:
        return tuple(_START if s == start else spelling.get(ord(s), ord(s)) for s in run)

    def start_of(stage: Draft) -> str:
        """The search's start, unless the empty sequence must be kept out of its other uses."""
        return ROOT if empty and stage.mentions[stage.start] > 1 else stage.start

    def counts(stage: Draft) -> NumberedCounts:
        start = start_of(stage)
        found = {
            (_START if rule[0] == start else ord(rule[0]), numbered(rule[1:], start)): count
            for rule, count in stage.rules.items()
            if rule[0] != ROOT or start == ROOT
        }
        return found | {(_START, ()): empty} if empty else found

    def moves(before: Draft) -> Iterator[Move]:
        for trail in reversed(trails):
            after = Draft(trail, draft.unused)
            result = ord(trail.result) if trail.result else None
            yield Move(
                trail.move,
                numbered(trail.items, start_of(before)),
                _START if trail.result == start_of(after) else result,
                counts(after),
                after.score(weight) - before.score(weight),
            )
            before = after

    first = Draft(trails.pop(), draft.unused)
    about = {
        "method": "learn_grammar",
        "prior_weight": weight,
        "log_posterior": draft.score(weight),
    }
    return build_grammar(counts(first), moves(first), start=_START, reading=reading, about=about)
