"""Among grammars of one language, the one that a reader expects.

The score finds the language, but a dozen sentences do not pay for a predicate, or for a noun phrase
that stands in two places. So a few moves that keep the language are made at a small loss.
"""

from operator import itemgetter

from mmerge_graph.grammars.learning._moves import CHUNK, MERGE, PREFIX, SUFFIX, Move
from mmerge_graph.grammars.learning._numbering import MISSING
from mmerge_graph.grammars.learning.draft import Draft, Drafter

# So many moves may be made, each at a loss of so many nats.
_MOST_MOVES, _MOST_LOSS = 12, 8.0


def as_a_reader_expects(draft: Draft, drafter: Drafter) -> Draft:
    for _ in range(_MOST_MOVES):
        least = draft.score - _MOST_LOSS * draft.weight
        for score, fields in sorted(drafter.successors(draft), key=itemgetter(0), reverse=True):
            move = Move(*fields.tolist())
            if (score > least or move.kind == MERGE) and _is_expected(move, draft):
                draft = drafter.moved(draft, fields)
                break
        else:
            break
    return draft


def _is_expected(move: Move, draft: Draft) -> bool:
    lefts, _, _, bounds, symbols, _ = (array.tolist() for array in draft.rules)
    rules = [(left, symbols[bounds[at] : bounds[at + 1]]) for at, left in enumerate(lefts)]
    run = symbols[move.begin : move.end]

    def gaps(symbol: int) -> list[tuple[int, list[int], list[int]]]:
        places = ((*rule, at) for rule in rules for at, one in enumerate(rule[1]) if one == symbol)
        return sorted((left, side[:at], side[at + 1 :]) for left, side, at in places)

    if move.kind == MERGE:
        # Words that fill the very same gaps are one class.
        return move.other in draft.classes and gaps(move.category) == gaps(move.other)
    sides = [side for left, side in rules if left == move.other]
    if move.kind == SUFFIX:
        # A full stop is written once.
        return draft.categories.dangling[run[0]] > 1 and all(s[-1:] == run and s[1:] for s in sides)
    if move.kind == PREFIX:
        # What follows the subject is a phrase.
        return run[0] not in draft.classes and all(s[:1] == run and s[1:] for s in sides)
    if move.kind != CHUNK or move.category in lefts or move.second_end:
        return False
    if move.other != MISSING:
        # A word that always opens a phrase in several places, as a bracket does, belongs to it.
        return run[0] in draft.classes and len(gaps(move.other)) > 1
    # A run that stands in several places and could end a sentence is a phrase.
    is_part = len(set(run)) > 1 and all(side != run for _, side in rules)
    return is_part and draft.categories.dangling[run[-1]] < 1
