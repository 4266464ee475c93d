"""The phrase rules' part of the log posterior. `lexicon.py` has the word classes' part.

The prices are in nats. They were fitted on synthetic sets of about a dozen sentences; with more
examples the evidence outweighs them.
"""

import math

from mmerge_graph.base.arrays import Floats
from mmerge_graph.base.compiling import subroutine
from mmerge_graph.grammars.learning._numbering import (
    MISSING,
    Numbering,
    clear,
    look_up,
    next_number,
    number,
)
from mmerge_graph.grammars.learning._rules import START, Categories, Rules, Tally, side_of

# The weight of the nats that it takes to write the symbols down.
_SYMBOLS = 0.91
# For each call that closes a loop.
_RECURSION = 4.0
# For a rule of one symbol, unless the user has named its category.
_UNIT = 2.3
_TRIFLE = 0.01
# Earned by rules such as "the N | the A N", which end alike, since a phrase has one head.
_SHARED_END = 1.6
# Nothing else tells "a red hat" from "a scarf red" where these words come once. It is earned only
# once, or rules would be copied to earn it.
_MODIFIER = 4.0
# For each mention of a phrase that ends as no sentence does, such as "saw the".
_DANGLING = 0.8
# A given rule cannot be chunked. Under the code of the others, it would shrink only by lumping all
# its categories together. So each of its symbols has one price. A category's price grows with the
# logarithm of the number of rules, so that a few trees do not merge for no reason.
_GIVEN_SYMBOL = 2.6


@subroutine()
def _log_factorial(table: Floats, n: int) -> float:
    if n < len(table):
        return float(table[n])
    return (n + 0.5) * math.log(n) - n + 0.5 * math.log(2 * math.pi) + 1 / (12 * n)


@subroutine()
def _evidence(rules: Rules, tally: Tally, symbols: int, factorials: Floats) -> float:
    """The log probability of the counts, under a Dirichlet(1) prior on each category's rules."""
    evidence = 0.0
    for rule in range(rules.size[0]):
        evidence += _log_factorial(factorials, rules.uses[rule])
    for category in range(symbols):
        if tally.sides[category]:
            others = tally.sides[category] - 1
            evidence += _log_factorial(factorials, others)
            evidence -= _log_factorial(factorials, tally.total[category] + others)
    return evidence


@subroutine()
def _code_length(tally: Tally, symbols: int, end_marks: int, factorials: Floats) -> float:
    """The nats of an adaptive code for the learned rules' symbols. Their names are free."""
    nats, written, kinds = -_log_factorial(factorials, end_marks), end_marks, 0
    for symbol in range(symbols):
        mentions = tally.mentions[symbol] - tally.given_mentions[symbol]
        if mentions:
            kinds += 1
            written += mentions
            nats -= _log_factorial(factorials, mentions)
    nats += _log_factorial(factorials, written + kinds)
    return nats - 2 * _log_factorial(factorials, kinds)


@subroutine()
def _shape_price(rules: Rules, rule: int, categories: Categories, tally: Tally) -> float:
    left, side = rules.left[rule], side_of(rules, rule)
    # Ties go against left recursion, and against a phrase that opens as sentences close.
    is_odd = side[0] == left or (categories.words[side[0]] and not categories.dangling[side[0]])
    is_unit = len(side) == 1 and not categories.is_named[left]
    price = _UNIT if is_unit else _TRIFLE if is_odd else 0.0
    if left != START:
        price += (
            _DANGLING * categories.dangling[side[-1]] * tally.mentions[left] / tally.sides[left]
        )
    return price


@subroutine()
def _loops(rules: Rules, tally: Tally, symbols: int) -> int:
    """The learned calls that lead back to a category above: a depth-first search's back edges."""
    # For each category: the one that called it, and the rule and the place that it has come to.
    caller, rule, place = tally.scratch, tally.scratch[symbols:], tally.scratch[2 * symbols :]
    for symbol in range(symbols):
        rule[symbol], place[symbol] = tally.last_rule[symbol], MISSING
    loops, category, caller[START], place[START] = 0, START, MISSING, 0
    while category != MISSING:
        if rule[category] == MISSING:
            category = caller[category]
        elif place[category] == len(side_of(rules, rule[category])):
            rule[category], place[category] = tally.rule_before[rule[category]], 0
        else:
            called = side_of(rules, rule[category])[place[category]]
            place[category] += 1
            if place[called] == MISSING:
                caller[called], place[called], category = category, 0, called
            elif rule[called] != MISSING:
                loops += 1 - rules.is_given[rule[category]]
    return loops


@subroutine()
def _shared_ends(rules: Rules, ends: Numbering, symbols: int) -> int:
    """The learned rules that end like one of their category with a symbol less, or just one."""
    clear(ends, 3 * rules.size[0], symbols)
    shared = 0
    for is_counting in range(2):
        for rule in range(rules.size[0]):
            side, left = side_of(rules, rule), rules.left[rule]
            if rules.is_given[rule] or side[0] == left:
                continue
            end, new = number(ends, left, side[-1]), next_number(ends)
            # Rules of one length count once: the second round marks them with odd numbers.
            if (
                number(ends, end, 2 * len(side) + is_counting) == new
                and is_counting
                and len(side) > 1
            ):
                shared += (
                    max(look_up(ends, end, 2 * len(side) - 2), look_up(ends, end, 2)) != MISSING
                )
    return shared


@subroutine()
def _has_modifier(rules: Rules, categories: Categories, tally: Tally) -> bool:
    """Whether there are rules "D N" and "D A N", where D's words repeat and A's come once."""
    for rule in range(rules.size[0]):
        side = side_of(rules, rule)
        if rules.is_given[rule] or len(side) < 3 or categories.rare[side[-3]]:
            continue
        if categories.rare[side[-2]] < max(categories.words[side[-2]], 2):
            continue
        other = tally.last_rule[rules.left[rule]] if categories.words[side[-1]] > 1 else MISSING
        while other != MISSING:
            shorter, same = side_of(rules, other), 0
            if len(shorter) == len(side) - 1 and shorter[-1] == side[-1]:
                while same < len(side) - 2 and shorter[same] == side[same]:
                    same += 1
                if same == len(side) - 2:
                    return True
            other = tally.rule_before[other]
    return False


@subroutine()
def score(
    rules: Rules,
    categories: Categories,
    tally: Tally,
    ends: Numbering,
    factorials: Floats,
    weight: float,
) -> float:
    """The evidence, less the weighted description."""
    description, learned, symbols = 0.0, 0, len(categories.words)
    for rule in range(rules.size[0]):
        if rules.is_given[rule]:
            description += _GIVEN_SYMBOL * len(side_of(rules, rule))
        else:
            learned += 1
            description += _shape_price(rules, rule, categories, tally)
    description += _RECURSION * _loops(rules, tally, symbols)
    if not categories.is_named[START]:
        # Given trees loop in many ways, but that a phrase is a whole sentence needs evidence.
        description += _RECURSION * tally.given_mentions[START]
    description -= _SHARED_END * _shared_ends(rules, ends, symbols)
    description -= _MODIFIER * _has_modifier(rules, categories, tally)
    for category in range(symbols):
        if tally.sides[category] and tally.is_given[category]:
            # The order of a category's rules says nothing, and so costs nothing.
            description += math.log(rules.size[0] / 2)
            description -= _log_factorial(factorials, tally.sides[category])
    description += _SYMBOLS * _code_length(tally, symbols, learned, factorials)
    return _evidence(rules, tally, symbols, factorials) - weight * description
