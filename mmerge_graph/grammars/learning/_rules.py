"""Phrase rules as arrays."""

from typing import NamedTuple

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.compiling import subroutine
from mmerge_graph.grammars.learning._numbering import MISSING, Numbering, clear, number

START = 0


class Rules(NamedTuple):
    """Rule `r` rewrites ``left[r]`` as ``symbols[bounds[r] : bounds[r + 1]]``."""

    left: Ints
    uses: Ints
    is_given: Ints  # A user's rule or bracket changes only when its categories merge.
    bounds: Ints
    symbols: Ints
    size: Ints  # one number: how many rules there are


class Categories(NamedTuple):
    """What the rules do not say about each category."""

    is_named: Ints  # by the user
    words: Ints  # the size of a word class, and 0 for a phrase
    rare: Ints  # how many of those words come once
    dangling: Floats  # from 0 for a class that ends sentences, to 1 for one that never does


class Tally(NamedTuple):
    """For each category, but for the last two."""

    sides: Ints
    total: Ints  # of its rules' counts
    mentions: Ints  # on right sides
    given_mentions: Ints
    last_rule: Ints
    is_given: Ints  # whether any given rule has it, on either side
    rule_before: Ints  # for each rule, its category's rule before it
    scratch: Ints


class Trie(NamedTuple):
    """The right sides. The node of a single symbol has the symbol's own number."""

    nodes: Numbering
    first_rule: Ints  # that ends at each node
    next_rule: Ints  # that ends at the same node


@subroutine()
def end_rule(rules: Rules, left: int, count: int, is_given: int, end: int) -> None:
    """Add the rule whose right side has been written up to `end`."""
    rule = rules.size[0]
    rules.left[rule] = left
    rules.uses[rule] = count
    rules.is_given[rule] = is_given
    rules.bounds[rule + 1] = end
    rules.size[0] = rule + 1


@subroutine()
def append(rules: Rules, end: int, run: Ints) -> int:
    """Write some symbols at `end`, and return the new end."""
    for symbol in run:
        rules.symbols[end] = symbol
        end += 1
    return end


@subroutine()
def side_of(rules: Rules, rule: int) -> Ints:
    return rules.symbols[rules.bounds[rule] : rules.bounds[rule + 1]]


@subroutine()
def length_of(rules: Rules) -> int:
    """The number of symbols on all right sides."""
    return int(rules.bounds[rules.size[0]])


@subroutine()
def collect(source: Rules, rules: Rules, trie: Trie, symbols: int) -> None:
    """Copy rules and index them. Equal rules become one; unused ones and ``A → A`` are dropped."""
    clear(trie.nodes, length_of(source), symbols + 1)
    for node in range(symbols + 1 + length_of(source)):
        trie.first_rule[node] = MISSING
    rules.size[0] = 0
    for old in range(source.size[0]):
        side, left, is_given = side_of(source, old), source.left[old], source.is_given[old]
        if not is_given and (not source.uses[old] or (len(side) == 1 and side[0] == left)):
            continue
        node = side[0] if len(side) else symbols
        for symbol in side[1:]:
            node = number(trie.nodes, node, symbol)
        rule = trie.first_rule[node]
        while rule != MISSING and rules.left[rule] != left:
            rule = trie.next_rule[rule]
        if rule == MISSING:
            trie.next_rule[rules.size[0]] = trie.first_rule[node]
            trie.first_rule[node] = rules.size[0]
            end = append(rules, length_of(rules), side)
            end_rule(rules, left, source.uses[old], is_given, end)
        else:
            rules.uses[rule] += source.uses[old]
            rules.is_given[rule] = max(rules.is_given[rule], is_given)


@subroutine()
def count_up(rules: Rules, tally: Tally, symbols: int) -> None:
    for symbol in range(symbols):
        tally.sides[symbol] = tally.total[symbol] = tally.mentions[symbol] = 0
        tally.is_given[symbol] = tally.given_mentions[symbol] = 0
        tally.last_rule[symbol] = MISSING
    tally.mentions[START] = 1
    for rule in range(rules.size[0]):
        left, is_given = rules.left[rule], rules.is_given[rule]
        tally.sides[left] += 1
        tally.total[left] += rules.uses[rule]
        tally.rule_before[rule] = tally.last_rule[left]
        tally.last_rule[left] = rule
        tally.is_given[left] |= is_given
        for symbol in side_of(rules, rule):
            tally.mentions[symbol] += 1
            tally.given_mentions[symbol] += is_given
            tally.is_given[symbol] |= is_given
