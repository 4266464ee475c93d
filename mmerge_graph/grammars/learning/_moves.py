"""The moves. Each keeps the rules' counts true to one tree for each example."""

from typing import NamedTuple

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.compiling import kernel, subroutine
from mmerge_graph.grammars.learning._numbering import MISSING
from mmerge_graph.grammars.learning._parser import Chart, drop_derivable, set_costs
from mmerge_graph.grammars.learning._rules import (
    START,
    Categories,
    Rules,
    Tally,
    Trie,
    append,
    collect,
    count_up,
    end_rule,
    length_of,
    side_of,
)
from mmerge_graph.grammars.learning._score import score

# MERGE: `other` becomes `category`.
# CHUNK: one or two runs become rules of `category`, which takes their place everywhere.
# ALTERNATE: the same, but only in the gaps that both runs fill.
# INLINE: `category`, which has one rule or one mention, gives way to its right sides.
# PREFIX, SUFFIX: the rules of `other` that begin, or end, with a run become one, with `category`
# for the rest.
KEEP, MERGE, CHUNK, ALTERNATE, INLINE, PREFIX, SUFFIX = range(7)


class Move(NamedTuple):
    """Runs are slices of the rules' symbols. Other moves than MERGE then try to inline `other`."""

    kind: int
    category: int
    other: int
    begin: int
    end: int
    second_begin: int
    second_end: int


FIELDS = len(Move._fields)


class Workspace(NamedTuple):
    rewritten: Rules
    result: Rules
    trie: Trie
    tally: Tally
    chart: Chart
    factorials: Floats


@subroutine()
def _stands_at(symbols: Ints, place: int, run: Ints) -> bool:
    if not len(run) or place + len(run) > len(symbols):
        return False
    offset = 0
    while offset < len(run) and symbols[place + offset] == run[offset]:
        offset += 1
    return offset == len(run)


@subroutine()
def _merge(source: Rules, rules: Rules, kept: int, removed: int) -> None:
    for place in range(length_of(source)):
        rules.symbols[place] = kept if source.symbols[place] == removed else source.symbols[place]
    for rule in range(source.size[0]):
        left = kept if source.left[rule] == removed else source.left[rule]
        end_rule(rules, left, source.uses[rule], source.is_given[rule], source.bounds[rule + 1])


@subroutine()
def _has_twin(rules: Rules, rule: int, begin: int, end: int, run: Ints) -> bool:
    """Whether there is a rule like this one, but with `run` from `begin` to `end`."""
    side = side_of(rules, rule)
    for other in range(rules.size[0]):
        twin = side_of(rules, other)
        if (
            len(twin) == len(side) - (end - begin) + len(run)
            and rules.left[other] == rules.left[rule]
            and _stands_at(twin, begin, run)
            and (begin == 0 or _stands_at(twin, 0, side[:begin]))
            and (end == len(side) or _stands_at(twin, begin + len(run), side[end:]))
        ):
            return True
    return False


@subroutine()
def _replace(side: Ints, run: Ints, category: int) -> tuple[int, int]:
    """Put a category wherever a run stands. Return the new length, and the number of places."""
    length, places, found = len(side), 0, 1
    while found:
        read = written = found = 0
        while read < length:
            if _stands_at(side[:length], read, run):
                side[written] = category
                read += len(run)
                found += 1
            else:
                side[written] = side[read]
                read += 1
            written += 1
        length = written
        places += found
        found = found if len(run) > 1 else 0
    return length, places


@subroutine()
def _chunk(source: Rules, rules: Rules, move: Move) -> None:
    longer = source.symbols[move.begin : move.end]
    shorter = source.symbols[move.second_begin : move.second_end]
    is_category = len(shorter) == 1 and shorter[0] == move.category
    long_uses = short_uses = 0
    for rule in range(source.size[0]):
        side, count, begin = side_of(source, rule), source.uses[rule], length_of(rules)
        end = append(rules, begin, side)
        for turn in range(0 if source.is_given[rule] else 1 if is_category else 2):
            run, twin, places = shorter if turn else longer, longer if turn else shorter, 0
            if move.kind == CHUNK:
                length, places = _replace(rules.symbols[begin:end], run, move.category)
                end = begin + length
            else:
                for place in range(len(side)):
                    after = place + len(run)
                    if _stands_at(side, place, run) and _has_twin(source, rule, place, after, twin):
                        rules.symbols[begin + place] = move.category
                        end, places = append(rules, begin + place + 1, side[after:]), 1
                        break
            long_uses += 0 if turn else places * count
            short_uses += places * count if turn else 0
            if places and move.kind == ALTERNATE:
                break
        end_rule(rules, source.left[rule], count, source.is_given[rule], end)
    end_rule(rules, move.category, long_uses, 0, append(rules, length_of(rules), longer))
    end_rule(rules, move.category, short_uses, 0, append(rules, length_of(rules), shorter))


@subroutine()
def _inline(source: Rules, rules: Rules, category: int) -> None:
    sides = own = 0
    for rule in range(source.size[0]):
        if source.left[rule] == category:
            sides, own = sides + 1, rule
    for rule in range(source.size[0]):
        side, is_mentioned = side_of(source, rule), False
        for symbol in side:
            is_mentioned = is_mentioned or symbol == category
        is_multiplied = is_mentioned and sides > 1
        for choice in range(0 if is_multiplied else own, own + 1):
            if source.left[choice] != category or source.left[rule] == category:
                continue
            end = length_of(rules)
            for place in range(len(side)):
                run = (
                    side_of(source, choice) if side[place] == category else side[place : place + 1]
                )
                end = append(rules, end, run)
            count = source.uses[choice if is_multiplied else rule]
            end_rule(rules, source.left[rule], count, source.is_given[rule], end)


@subroutine()
def _factor(source: Rules, rules: Rules, move: Move) -> None:
    run, is_suffix, uses = source.symbols[move.begin : move.end], move.kind == SUFFIX, 0
    for rule in range(source.size[0]):
        side, left = side_of(source, rule), source.left[rule]
        rest = len(side) - len(run)
        is_free = left == move.other and rest > 0 and not source.is_given[rule]
        if is_free and _stands_at(side, rest if is_suffix else 0, run):
            side, left = side[:rest] if is_suffix else side[len(run) :], move.category
            uses += source.uses[rule]
        end = append(rules, length_of(rules), side)
        end_rule(rules, left, source.uses[rule], source.is_given[rule], end)
    begin = length_of(rules)
    rules.symbols[begin if is_suffix else begin + len(run)] = move.category
    append(rules, begin + 1 if is_suffix else begin, run)
    end_rule(rules, move.other, uses, 0, begin + len(run) + 1)


@subroutine()
def _rewrite(source: Rules, rules: Rules, move: Move) -> None:
    rules.size[0] = 0
    if move.kind == KEEP or move.kind == MERGE:
        _merge(source, rules, move.category, move.other)
    elif move.kind == CHUNK or move.kind == ALTERNATE:
        _chunk(source, rules, move)
    elif move.kind == INLINE:
        _inline(source, rules, move.category)
    else:
        _factor(source, rules, move)


@subroutine()
def is_free(categories: Categories, tally: Tally, category: int) -> bool:
    """Whether a category is a phrase that the search has made, and may take away."""
    is_kept = category == START or categories.is_named[category] or tally.is_given[category]
    return tally.sides[category] > 0 and not is_kept


@subroutine()
def may_inline(rules: Rules, categories: Categories, tally: Tally, category: int) -> bool:
    """Whether a category has one rule or one mention, and writing it out adds little."""
    if not is_free(categories, tally, category):
        return False
    sides, mentions = int(tally.sides[category]), int(tally.mentions[category])
    room = 2 * length_of(rules)
    if sides == 1:
        return mentions * len(side_of(rules, tally.last_rule[category])) <= room
    longest = 0
    for rule in range(rules.size[0] if mentions == 1 else 0):
        for symbol in side_of(rules, rule):
            if symbol == category:
                longest = len(side_of(rules, rule))
    return mentions == 1 and sides * longest <= room


@subroutine()
def _tidying(rules: Rules, categories: Categories, tally: Tally) -> Move:
    """The move that takes away a category that only stands for something else, if there is one."""
    for category in range(len(categories.words)):
        if tally.sides[category] != 1 or rules.is_given[tally.last_rule[category]]:
            continue
        side = side_of(rules, tally.last_rule[category])
        if is_free(categories, tally, category):
            if len(side) == 1 or tally.mentions[category] == 1:
                return Move(INLINE, category, MISSING, 0, 0, 0, 0)
        elif len(side) == 1 and is_free(categories, tally, side[0]):
            return Move(MERGE, category, side[0], 0, 0, 0, 0)
    return Move(KEEP, MISSING, MISSING, 0, 0, 0, 0)


@subroutine()
def _widens(rules: Rules, move: Move) -> bool:
    """Whether a move may add to the language. No other can make a rule derivable."""
    if move.kind != CHUNK or move.second_end:
        return MERGE <= move.kind <= ALTERNATE
    is_old = False
    for rule in range(rules.size[0]):
        is_old = is_old or rules.left[rule] == move.category
    return is_old


@kernel()
def try_moves(
    rules: Rules,
    categories: Categories,
    moves: Ints,
    weight: float,
    space: Workspace,
    scores: Floats,
) -> None:
    """Score each move, with all that it makes needless gone. The last result stays in `space`."""
    result, tally, symbols = space.result, space.tally, len(categories.words)
    for number in range(len(scores)):
        fields = moves[number * FIELDS :]
        move = Move(fields[0], fields[1], fields[2], fields[3], fields[4], fields[5], fields[6])
        source, may_derive = rules, _widens(rules, move)
        inlined = MISSING if move.kind == MERGE else move.other
        while True:
            _rewrite(source, space.rewritten, move)
            collect(space.rewritten, result, space.trie, symbols)
            count_up(result, tally, symbols)
            space.chart.work[0] += 2 * length_of(source) + symbols
            source, dropped = result, 0
            if inlined != MISSING and may_inline(result, categories, tally, inlined):
                move, inlined = Move(INLINE, inlined, MISSING, 0, 0, 0, 0), MISSING
                continue
            if may_derive:
                set_costs(result, tally, space.chart)
                dropped = drop_derivable(result, space.trie, space.chart, symbols)
            may_derive, inlined = False, MISSING
            move = _tidying(result, categories, tally)
            if dropped:
                move = Move(KEEP, MISSING, MISSING, 0, 0, 0, 0)
            elif move.kind == KEEP:
                break
        scores[number] = score(
            result, categories, tally, space.trie.nodes, space.factorials, weight
        )
