"""Which moves are worth trying. Each is estimated from the rules that it touches.

Runs of symbols that fill the same gap in otherwise equal rules may be of one category: then those
rules become one. A run that is more common than its symbols explain may be a phrase.
"""

import math
from typing import NamedTuple

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.compiling import kernel, subroutine
from mmerge_graph.grammars.learning._moves import (
    ALTERNATE,
    CHUNK,
    FIELDS,
    INLINE,
    MERGE,
    PREFIX,
    SUFFIX,
    Move,
    is_free,
    may_inline,
)
from mmerge_graph.grammars.learning._numbering import (
    MISSING,
    clear,
    next_number,
)
from mmerge_graph.grammars.learning._rules import (
    Categories,
    Rules,
    Tally,
    count_up,
    length_of,
    side_of,
)
from mmerge_graph.grammars.learning._survey import (
    AFTER,
    BEFORE,
    PAIR,
    RUN,
    Survey,
    mixing,
    pair_of,
    reset,
    run_length,
    survey_rule,
    whole_side,
)

# Up to so many categories, any two may merge, even if no rules become one.
_FEW_CATEGORIES = 24
# The numbers that a survey may give out, for each symbol of the rules.
ROOM = 24

# Each family of moves has a shortlist of its own.
CLASSES, JOINS, INCLUSIONS, CHUNKS, RESHAPINGS = range(5)


class Shortlist(NamedTuple):
    """The best moves so far. Family `f` has the places ``bounds[f] : bounds[f + 1]``."""

    moves: Ints
    gains: Floats
    bounds: Ints
    worst: Ints


class _Prices(NamedTuple):
    """What the estimates need to know of the whole draft."""

    weight: float
    symbols: float  # how many are written
    rule: float  # the nats to begin a rule
    symbol: float  # the nats for a typical symbol
    fresh: int  # an unused category, if there is one


@subroutine()
def _offer(shortlist: Shortlist, family: int, gain: float, move: Move) -> None:
    worst = shortlist.worst[family]
    if gain <= shortlist.gains[worst] + 1e-7:
        return
    shortlist.gains[worst] = gain
    fields = shortlist.moves[worst * FIELDS :]
    fields[0], fields[1], fields[2], fields[3], fields[4], fields[5], fields[6] = move
    for place in range(shortlist.bounds[family], shortlist.bounds[family + 1]):
        if shortlist.gains[place] < shortlist.gains[worst] - 1e-7:
            worst = place
    shortlist.worst[family] = worst


@subroutine()
def _naming(survey: Survey, run: int, prices: _Prices) -> float:
    """What a new symbol for a run saves, with a rule to say so."""
    if run_length(survey, run) == 1:
        return -prices.weight * (prices.rule + math.log(prices.symbols) / 2)
    mentions = max(int(survey.free[run]), 1)
    saved = (mentions - 1) * float(survey.gain[run]) - prices.rule
    return prices.weight * (saved - mentions * math.log(prices.symbols / mentions))


@subroutine()
def _offer_joins(
    categories: Categories,
    tally: Tally,
    survey: Survey,
    shortlist: Shortlist,
    pair: int,
    prices: _Prices,
) -> None:
    """The ways to put a pair of runs in one category."""
    one, other, symbols = survey.one[pair], survey.other[pair], len(categories.words)
    gain = survey.gain[pair] + prices.weight * mixing(survey.mentions[one], survey.mentions[other])
    if other < symbols and bool(categories.words[one]) == bool(categories.words[other]):
        is_class = categories.words[one] > 0
        are_named = categories.is_named[one] and categories.is_named[other]
        if is_class:
            merging = gain + mixing(categories.words[one], categories.words[other])
            merging -= mixing(survey.uses[one], survey.uses[other])
        else:
            merging = gain - mixing(tally.total[one], tally.total[other])
        if not are_named:
            # Named categories come first, so it is the other that goes.
            move = Move(MERGE, one, other, 0, 0, 0, 0)
            _offer(shortlist, CLASSES if is_class else JOINS, merging, move)
            if is_class:
                return
    # Either run joins the other's category, or both join a new one.
    loss = mixing(survey.uses[one], survey.uses[other])
    for way in range(3):
        run, second = (one, other) if way == 0 else (other, one)
        category = prices.fresh if way == 2 else second
        if way < 2 and not (second < symbols and tally.sides[second]):
            continue
        if category == MISSING or not survey.free[run] or survey.one[second] == MISSING:
            continue
        likely = gain + _naming(survey, run, prices)
        if way == 2:
            likely += _naming(survey, second, prices)
            if run_length(survey, run) < run_length(survey, second):
                run, second = second, run
        shared, most = survey.mentions[pair], max(survey.mentions[one], survey.mentions[other])
        for kind in range(CHUNK, ALTERNATE + 1 if 0 < shared < most else ALTERNATE):
            begin, end = survey.one[run], survey.other[run]
            move = Move(
                kind, category, MISSING, begin, end, survey.one[second], survey.other[second]
            )
            _offer(shortlist, JOINS, likely - loss, move)


@subroutine()
def _offer_chunks(
    rules: Rules,
    categories: Categories,
    tally: Tally,
    survey: Survey,
    shortlist: Shortlist,
    run: int,
    prices: _Prices,
) -> None:
    """A run as a new phrase. A symbol that always stands beside a phrase may move into it."""
    begin, end, free = survey.one[run], survey.other[run], survey.free[run]
    if free > 1:
        move = Move(CHUNK, prices.fresh, MISSING, begin, end, 0, 0)
        _offer(shortlist, CHUNKS, _naming(survey, run, prices), move)
    for phrase in rules.symbols[begin : end if end - begin == 2 else begin]:
        if free == tally.mentions[phrase] and is_free(categories, tally, phrase):
            gain = prices.weight * (free - tally.sides[phrase]) * prices.symbol
            _offer(shortlist, RESHAPINGS, gain, Move(CHUNK, prices.fresh, phrase, begin, end, 0, 0))


@subroutine()
def _offer_for_rule(
    rules: Rules,
    categories: Categories,
    tally: Tally,
    survey: Survey,
    shortlist: Shortlist,
    rule: int,
    prices: _Prices,
) -> None:
    """A rule's category in place of its right side elsewhere, or the other way round."""
    left, uses, run = rules.left[rule], rules.uses[rule], whole_side(rules, survey, rule)
    others = survey.free[run] - (1 - rules.is_given[rule])
    if others > 0:
        more = max(survey.uses[run] - uses, 0)
        gain = prices.weight * others * (survey.gain[run] - survey.gain[left])
        gain -= mixing(tally.total[left], more) - mixing(uses, more)
        move = Move(CHUNK, left, MISSING, rules.bounds[rule], rules.bounds[rule + 1], 0, 0)
        _offer(shortlist, INCLUSIONS, gain, move)
    if rule == tally.last_rule[left] and may_inline(rules, categories, tally, left):
        copies = (tally.sides[left] - 1) * (tally.mentions[left] + 1) + tally.mentions[left] - 2
        gain = prices.weight * (prices.rule - copies * prices.symbol)
        _offer(shortlist, RESHAPINGS, gain, Move(INLINE, left, MISSING, 0, 0, 0, 0))


@subroutine()
def _surveyed(
    rules: Rules, categories: Categories, weight: float, tally: Tally, survey: Survey
) -> _Prices:
    symbols, length = len(categories.words), length_of(rules) + rules.size[0]
    room = ROOM * length + _FEW_CATEGORIES * _FEW_CATEGORIES
    clear(survey.things, room, symbols)
    survey.fillers[0], live, fresh = 0, 0, MISSING
    for symbol in range(symbols - 1, -1, -1):
        reset(survey, symbol, RUN)
        if tally.mentions[symbol]:
            live += 1
        elif not (categories.words[symbol] or categories.is_named[symbol] or tally.sides[symbol]):
            fresh = symbol
    total = float(length + live)
    prices = _Prices(weight, total, math.log(2 * total / rules.size[0]), math.log(live), fresh)
    for one in range(symbols):
        survey.gain[one] = math.log(total / (tally.mentions[one] + 0.5))
        for other in range(one if tally.mentions[one] and live <= _FEW_CATEGORIES else 0):
            if tally.mentions[other]:
                pair_of(survey, other, one)
    for rule in range(rules.size[0]):
        if len(side_of(rules, rule)):
            survey.is_side[whole_side(rules, survey, rule)] = 1
    for rule in range(rules.size[0]):
        if len(side_of(rules, rule)):
            # Each symbol that is still to come may need thirteen numbers that are not of pairs.
            limit = symbols + room - 13 * (length - rules.bounds[rule] - rule)
            survey_rule(rules, survey, rule, weight, prices.rule, limit)
    return prices


@kernel()
def propose(
    rules: Rules,
    categories: Categories,
    weight: float,
    tally: Tally,
    survey: Survey,
    shortlist: Shortlist,
) -> int:
    """Fill the shortlist, and return the amount of work that it took."""
    count_up(rules, tally, len(categories.words))
    prices = _surveyed(rules, categories, weight, tally, survey)
    for thing in range(len(categories.words), next_number(survey.things)):
        kind = survey.kind[thing]
        if kind == PAIR:
            _offer_joins(categories, tally, survey, shortlist, thing, prices)
        elif prices.fresh == MISSING:
            continue
        elif kind == RUN and survey.free[thing]:
            _offer_chunks(rules, categories, tally, survey, shortlist, thing, prices)
        elif BEFORE <= kind <= AFTER and survey.mentions[thing] > 1:
            gain = weight * ((survey.mentions[thing] - 1) * survey.gain[thing] - prices.rule)
            way, left = PREFIX if kind == BEFORE else SUFFIX, survey.uses[thing]
            move = Move(way, prices.fresh, left, survey.one[thing], survey.other[thing], 0, 0)
            _offer(shortlist, RESHAPINGS, gain, move)
    for rule in range(rules.size[0]):
        if len(side_of(rules, rule)):
            _offer_for_rule(rules, categories, tally, survey, shortlist, rule, prices)
    return 8 * next_number(survey.things)
