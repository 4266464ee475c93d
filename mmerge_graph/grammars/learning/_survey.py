"""The runs of symbols in some rules, and the gaps that they fill.

A gap is a rule with one run taken out. Two runs that fill the same gap may be of one category.
"""

import math
from typing import NamedTuple

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.compiling import subroutine
from mmerge_graph.grammars.learning._numbering import (
    MISSING,
    Numbering,
    look_up,
    next_number,
    number,
)
from mmerge_graph.grammars.learning._rules import Rules, side_of

# Longer runs count only where they are some rule's whole right side.
LONGEST_RUN = 4
# A run is paired with so many others that fill the same gap.
_MOST_FILLERS = 12

# The things that are numbered: a run, a rule's beginning, its end, a gap, a pair of runs, and a
# right side. Single symbols are runs with their own numbers.
RUN, BEFORE, AFTER, _GAP, PAIR, _SIDE = range(6)


class Survey(NamedTuple):
    """What is known of each numbered thing."""

    things: Numbering
    kind: Ints
    one: Ints  # where a run begins, or a pair's first run; a gap's latest filler
    other: Ints  # where a run ends, or a pair's second run
    mentions: Ints  # of a run; the gaps that a pair shares; the rules with a beginning or an end
    free: Ints  # a run's mentions that may be rewritten
    uses: Ints  # of a run; the category of a beginning or an end
    is_side: Ints
    gain: Floats  # the nats that it takes to write a run; what a pair's shared gaps save
    after: Ints  # for each place of the rule in hand, the number of what comes from there on
    filler_run: Ints
    filler_count: Ints
    filler_next: Ints
    fillers: Ints  # one number: how many there are


@subroutine()
def mixing(one: int, other: int) -> float:
    """The nats that it takes to tell apart so many things of one kind and so many of another."""
    if not (one and other):
        return 0.0
    both = one + other
    return one * math.log(both / one) + other * math.log(both / other)


@subroutine()
def _thing(survey: Survey, kind: int, one: int, other: int) -> int:
    new = next_number(survey.things)
    thing = number(survey.things, one, 8 * other + kind)
    if thing == new:
        reset(survey, thing, kind)
    return thing


@subroutine()
def reset(survey: Survey, thing: int, kind: int) -> None:
    survey.kind[thing], survey.one[thing], survey.gain[thing] = kind, MISSING, 0.0
    survey.mentions[thing] = survey.free[thing] = survey.uses[thing] = survey.is_side[thing] = 0


@subroutine()
def pair_of(survey: Survey, one: int, other: int) -> int:
    pair = _thing(survey, PAIR, min(one, other), max(one, other))
    survey.one[pair], survey.other[pair] = min(one, other), max(one, other)
    return pair


@subroutine()
def _fill(
    rules: Rules, survey: Survey, gap: int, run: int, count: int, saved: float, limit: int
) -> None:
    """Note that a run fills a gap, and what joining it with the earlier fillers would save."""
    filler = survey.one[gap]
    for _ in range(_MOST_FILLERS):
        if filler == MISSING or next_number(survey.things) >= limit:
            break
        other = survey.filler_run[filler]
        # Where two runs begin or end alike, a shorter pair says the same.
        if not (
            min(run_length(survey, run), run_length(survey, other)) > 1
            and (
                rules.symbols[survey.one[run]] == rules.symbols[survey.one[other]]
                or rules.symbols[survey.other[run] - 1] == rules.symbols[survey.other[other] - 1]
            )
        ):
            pair = pair_of(survey, run, other)
            survey.gain[pair] += saved + mixing(count, survey.filler_count[filler])
            survey.mentions[pair] += 1
        filler = survey.filler_next[filler]
    filler = survey.fillers[0]
    survey.filler_run[filler], survey.filler_count[filler] = run, count
    survey.filler_next[filler], survey.one[gap] = survey.one[gap], filler
    survey.fillers[0] += 1


@subroutine()
def run_length(survey: Survey, run: int) -> int:
    return 1 if survey.one[run] == MISSING else int(survey.other[run] - survey.one[run])


@subroutine()
def whole_side(rules: Rules, survey: Survey, rule: int) -> int:
    """The run of a rule's whole right side."""
    side = side_of(rules, rule)
    run = int(side[0])
    for symbol in side[1:]:
        run = _thing(survey, RUN, run, symbol)
    return run


@subroutine()
def survey_rule(
    rules: Rules, survey: Survey, rule: int, weight: float, rule_price: float, limit: int
) -> None:
    """Count a rule's runs, its beginnings and its ends, and pair the fillers of its gaps."""
    side, left, count = side_of(rules, rule), rules.left[rule], rules.uses[rule]
    offset, is_open = rules.bounds[rule], 1 - rules.is_given[rule]
    price, survey.after[len(side)] = rule_price, left
    for place in range(len(side) - 1, -1, -1):
        price += survey.gain[side[place]]
        after = survey.after[place] = _thing(survey, AFTER, survey.after[place + 1], side[place])
        survey.one[after], survey.other[after] = offset + place, offset + len(side)
        survey.gain[after], survey.uses[after] = price - rule_price, left
        survey.mentions[after] += is_open if place else 0
    before, written = left, 0.0
    for begin in range(len(side)):
        run, run_price = side[begin], 0.0
        for end in range(begin + 1, len(side) + 1):
            run_price += survey.gain[side[end - 1]]
            is_long = end - begin > LONGEST_RUN
            if is_long:
                run = look_up(survey.things, run, 8 * side[end - 1] + RUN)
                if run == MISSING:
                    break
                if not survey.is_side[run]:
                    continue
            elif end - begin > 1:
                run = _thing(survey, RUN, run, side[end - 1])
            survey.one[run], survey.other[run] = offset + begin, offset + end
            survey.gain[run] = run_price
            survey.mentions[run] += 1
            survey.free[run] += is_open
            survey.uses[run] += count
            if is_open or end - begin == 1:
                gap = _thing(survey, _GAP, before, survey.after[end])
                saved = weight * (price - run_price + survey.gain[side[begin]])
                _fill(rules, survey, gap, run, count, saved, limit)
            if is_long:
                break
        before = _thing(survey, BEFORE, before, side[begin])
        written += survey.gain[side[begin]]
        survey.one[before], survey.other[before] = offset, offset + begin + 1
        survey.gain[before], survey.uses[before] = written, left
        survey.mentions[before] += is_open if begin + 1 < len(side) else 0
    # Categories with a right side in common fill one gap too.
    gap = _thing(survey, _SIDE, whole_side(rules, survey, rule), 0)
    _fill(rules, survey, gap, left, count, weight * price, limit)
