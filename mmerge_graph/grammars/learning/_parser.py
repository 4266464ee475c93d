"""The search's Viterbi parser, which takes strings of words or of categories.

The search parses with tens of thousands of grammars, so it cannot wait for `chart.py` to prepare
its tables for each. This is a bottom-up chart parser that works from right to left.
"""

import math
from typing import NamedTuple

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.compiling import kernel, subroutine
from mmerge_graph.grammars.learning._numbering import MISSING, look_up
from mmerge_graph.grammars.learning._rules import (
    START,
    Rules,
    Tally,
    Trie,
    collect,
    count_up,
    side_of,
)

NO_PARSE, NO_ROOM = -1, -2
# What each symbol before a rule's last child costs, so that ties go to trees that branch right.
_LEAN = 1e-7
# The count of a given rule that no example uses yet.
_UNUSED = 0.5


class Items(NamedTuple):
    """Matched beginnings of right sides. One whose node is a symbol is a whole constituent."""

    node: Ints
    cost: Floats
    before: Ints  # the item that it extends, or completes; none for the string's own symbols
    last: Ints  # the constituent that extends it, or the rule that completes it
    link: Ints  # on the agenda, the next item with the same end; in the chart, its end
    size: Ints


class Chart(NamedTuple):
    agenda: Items  # for the position in hand
    items: Items
    waiting: Ints  # for each end, its first item on the agenda
    best: Ints  # for each node, its latest item
    constituents: Ints
    offsets: Ints  # those at position `p` are from ``offsets[p + 1]`` up to ``offsets[p]``
    rule_cost: Floats
    stack: Ints
    used: Ints  # a derivation's rules, each before its children
    parent: Ints
    work: Ints


@subroutine()
def _add(items: Items, node: int, cost: float, before: int, last: int, link: int) -> int:
    """The new item's number. When there is no room, the last item is overwritten."""
    item = min(items.size[0], len(items.node) - 1)
    items.node[item] = node
    items.cost[item] = cost
    items.before[item] = before
    items.last[item] = last
    items.link[item] = link
    items.size[0] = item + 1
    return item


@subroutine()
def _push(chart: Chart, end: int, node: int, cost: float, before: int, last: int) -> None:
    if chart.agenda.size[0] < len(chart.agenda.node):
        chart.waiting[end] = _add(chart.agenda, node, cost, before, last, chart.waiting[end])


@subroutine()
def set_costs(rules: Rules, tally: Tally, chart: Chart) -> None:
    for rule in range(rules.size[0]):
        total = tally.total[rules.left[rule]] + 2 * _UNUSED
        chart.rule_cost[rule] = math.log(total / max(float(rules.uses[rule]), _UNUSED))


@subroutine()
def _settle(rules: Rules, trie: Trie, chart: Chart, end: int) -> None:
    """Move the best items with this end from the agenda to the chart, and complete their rules."""
    agenda, items, first = chart.agenda, chart.items, chart.items.size[0]
    while chart.waiting[end] != MISSING and items.size[0] < len(items.node):
        entry = chart.waiting[end]
        chart.waiting[end] = agenda.link[entry]
        node, cost = agenda.node[entry], agenda.cost[entry]
        rival = chart.best[node]
        is_current = first <= rival < items.size[0] and items.node[rival] == node
        if is_current and items.cost[rival] <= cost:
            continue
        item = _add(items, node, cost, agenda.before[entry], agenda.last[entry], end)
        chart.best[node] = item
        rule = trie.first_rule[node]
        while rule != MISSING:
            if chart.rule_cost[rule] < math.inf:
                _push(chart, end, rules.left[rule], cost + chart.rule_cost[rule], item, rule)
            rule = trie.next_rule[rule]


@subroutine()
def best_parse(
    rules: Rules, trie: Trie, chart: Chart, symbols: int, category: int, string: Ints
) -> int:
    """The item of the likeliest derivation of a string from a category, if there is one."""
    items, length, constituents, whole = chart.items, len(string), 0, NO_PARSE
    items.size[0] = chart.offsets[length] = chart.offsets[length + 1] = 0
    for end in range(length + 1):
        chart.waiting[end] = MISSING
    for begin in range(length - 1, -1, -1):
        chart.agenda.size[0] = 0
        _push(chart, begin + 1, string[begin], 0.0, MISSING, MISSING)
        end, furthest = begin, begin + 1
        while end < furthest:
            end += 1
            first = items.size[0]
            _settle(rules, trie, chart, end)
            for item in range(first, items.size[0]):
                node = items.node[item]
                if chart.best[node] != item:
                    continue
                if node < symbols:
                    chart.constituents[constituents] = item
                    constituents += 1
                    if node == category and end - begin == length:
                        whole = item
                cost = items.cost[item] + _LEAN * (end - begin)
                chart.work[0] += 2 + chart.offsets[end] - chart.offsets[end + 1]
                for child in chart.constituents[chart.offsets[end + 1] : chart.offsets[end]]:
                    longer = look_up(trie.nodes, node, items.node[child])
                    if longer != MISSING:
                        _push(
                            chart, items.link[child], longer, cost + items.cost[child], item, child
                        )
                        furthest = max(furthest, items.link[child])
            if max(items.size[0], chart.agenda.size[0]) == len(items.node):
                return NO_ROOM
        chart.offsets[begin] = constituents
    return whole


@subroutine()
def read_derivation(chart: Chart, symbols: int, top: int, size: int) -> int:
    """Write a derivation's rules into `used` from `size` on, and return where they end."""
    items, stack, depth = chart.items, chart.stack, 2
    stack[0], stack[1] = top, MISSING
    while depth:
        depth -= 2
        item = stack[depth]
        if items.before[item] == MISSING:
            continue
        if size == len(chart.used):
            return NO_ROOM
        chart.used[size], chart.parent[size] = items.last[item], stack[depth + 1]
        item = items.before[item]
        while items.node[item] >= symbols:
            stack[depth], stack[depth + 1] = items.last[item], size
            item = items.before[item]
            depth += 2
        stack[depth], stack[depth + 1] = item, size
        depth += 2
        size += 1
    return size


@subroutine()
def drop_derivable(rules: Rules, trie: Trie, chart: Chart, symbols: int) -> int:
    """Pass the count of each rule that the others derive to those. Return how many there were."""
    dropped = 0
    for rule in range(rules.size[0]):
        if rules.is_given[rule]:
            continue
        cost, chart.rule_cost[rule] = chart.rule_cost[rule], math.inf
        top = best_parse(rules, trie, chart, symbols, rules.left[rule], side_of(rules, rule))
        size = read_derivation(chart, symbols, top, 0) if top >= 0 else NO_PARSE
        if size < 0:
            chart.rule_cost[rule] = cost
            continue
        for used in chart.used[:size]:
            rules.uses[used] += rules.uses[rule]
        rules.uses[rule] = 0
        dropped += 1
    return dropped


@kernel()
def parse_all(
    source: Rules,
    strings: Rules,
    symbols: int,
    rules: Rules,
    trie: Trie,
    tally: Tally,
    chart: Chart,
    outcomes: Ints,
) -> int:
    """Parse the right sides of `strings`. Each gets its derivation's end, or why it has none."""
    collect(source, rules, trie, symbols)
    count_up(rules, tally, symbols)
    set_costs(rules, tally, chart)
    size = 0
    for string in range(strings.size[0]):
        top = best_parse(rules, trie, chart, symbols, START, side_of(strings, string))
        outcomes[string] = read_derivation(chart, symbols, top, size) if top >= 0 else top
        size = max(size, outcomes[string])
    return size
