"""The moves that change a draft. Each keeps the counts true to some parse of the examples."""

from collections import Counter
from collections.abc import Callable, Container

from mmerge_graph.grammars.draft import ROOT, Draft, Rules, summed


def merge(draft: Draft, kept: str, removed: str) -> Draft:
    """Two categories become one."""
    if kept not in draft.alternatives:
        return draft
    return draft.then(merged(draft.rules, kept, removed))


def merged(rules: Rules, kept: str, removed: str) -> Rules:
    return summed((rule.replace(removed, kept), count) for rule, count in rules.items())


def chunk(draft: Draft, run: str) -> Draft:
    """A run of symbols becomes a new category wherever it stands."""
    return include(draft, draft.fresh, run)


def include(draft: Draft, category: str, run: str) -> Draft:
    """A run becomes a rule of a category, which takes its place everywhere."""
    rules, total = _replaced(draft.rules, run, category)
    uses = total
    while uses and category in run:
        rules, uses = _replaced(rules, run, category)
        total += uses
    return _with_rule(draft, rules, category, run, total)


def extend(draft: Draft, category: str, run: str) -> Draft:
    """The same, but only where that makes a rule equal to another."""
    rules, uses = _replaced_where_equal(draft.rules, run, category, category)
    return _with_rule(draft, rules, category, run, uses)


def group(draft: Draft, one: str, other: str) -> Draft:
    """Two runs become the rules of a new category, which takes their place everywhere."""
    category = draft.fresh
    shorter, longer = sorted((one, other), key=len)
    draft = chunk(draft, longer)
    rules = dict(draft.rules)
    own = {category + longer: rules.pop(category + longer, 0)}
    rules, uses = _replaced(rules, shorter, category)
    return _with_rule(draft, rules | +Counter(own), category, shorter, uses)


def alternate(draft: Draft, one: str, other: str) -> Draft:
    """The same, but only in the gaps that both fill."""
    category = draft.fresh
    rules, uses = _replaced_where_equal(draft.rules, one, category, other)
    return extend(_with_rule(draft, rules, category, one, uses), category, other)


def classify(draft: Draft, tokens: str, spared: Container[str] = ()) -> Draft:
    """Some tokens become a class of words, in all rules but the `spared`."""
    table, category = dict.fromkeys(map(ord, tokens), draft.fresh), draft.fresh
    rules = []
    for rule, count in draft.rules.items():
        if (classed := rule.translate(table)) != rule and rule not in spared:
            rules += [(category + token, count) for token in rule if ord(token) in table]
            rule = classed
        rules.append((rule, count))
    return draft.then(summed(rules))


def inline(draft: Draft, category: str) -> Draft:
    """A category with one rule, or one use, gives way to its right sides."""
    if len(draft.alternatives.get(category, "")) != 1 != draft.mentions[category]:
        return draft
    return draft.then(inlined(draft.rules, category))


def inlined(rules: Rules, category: str) -> Rules:
    sides = [(rule[1:], count) for rule, count in rules.items() if rule[0] == category]
    found = []
    for rule, count in rules.items():
        if category not in rule:
            found.append((rule, count))
        elif rule[0] != category:
            for side, uses in sides:
                found.append((rule.replace(category, side), uses if len(sides) > 1 else count))
    return summed(found)


def hoist(draft: Draft, category: str, symbol: str, at_end: bool) -> Draft:
    """The symbol that always ends a category, or begins it, moves out to where that is used."""
    joined = category + symbol if at_end else symbol + category
    rules = []
    for rule, count in draft.rules.items():
        side = rule[1:].replace(category, joined)
        if rule[0] == category:
            side = side[:-1] if at_end else side[1:]
        rules.append((rule[0] + side, count))
    return draft.then(summed(rules))


def absorb(draft: Draft, category: str, symbol: str, at_end: bool) -> Draft:
    """The symbol that always follows a category, or precedes it, moves into its rules."""
    joined = category + symbol if at_end else symbol + category
    rules = []
    for rule, count in draft.rules.items():
        side = rule[1:]
        if rule[0] == category:
            side = side + symbol if at_end else symbol + side
        rules.append((rule[0] + side.replace(joined, category), count))
    return draft.then(summed(rules))


def with_examples(draft: Draft, examples: Rules) -> Draft:
    """More examples become rules of the start, with each token that has only one class in it."""
    classes = {r[1]: r[0] for r in draft.rules if draft.is_word_class(r[0])}
    table = {ord(token): one for token, one in classes.items() if draft.mentions[token] == 1}
    rules = list(draft.rules.items())
    for example, count in examples.items():
        rules += [(ROOT + draft.start, count), (draft.start + example.translate(table), count)]
        rules += [(classes[token] + token, count) for token in example if ord(token) in table]
    return draft.then(summed(rules))


def below_the_start(draft: Draft, move: Callable[[Draft], Draft]) -> Draft:
    """A move that leaves whole sentences as they are, although it replaces the start elsewhere."""
    root = ROOT + draft.start
    after = move(draft)
    moved = ROOT + after.start
    if moved == root or after.start + draft.start not in after.rules:
        return after
    rules = summed([*after.rules.items(), (root, draft.rules[root])])
    rules[after.start + draft.start] -= rules.pop(moved)
    return after.then(rules) if rules[after.start + draft.start] else draft


def loosen(draft: Draft, rare: int) -> Draft:
    """The start's rules of `rare` uses or fewer give way to free sequences of their symbols.

    Symbols that begin several of those rules form a category apart.
    """
    start = draft.start
    opening, piece, pieces = (chr(draft.unused + number) for number in range(3))
    loose = {side: n for side, n in draft.alternatives[start].items() if n <= rare and side[1:]}
    firsts = Counter(side[0] for side in loose)
    rules = [(r, n) for r, n in draft.rules.items() if r[0] != start or r[1:] not in loose]
    for side, count in loose.items():
        if firsts[side[0]] > rare:
            rules += [(start + opening + pieces, count), (opening + side[0], count)]
            side = side[1:]
        else:
            rules.append((start + pieces, count))
        rules += [(piece + symbol, count) for symbol in side]
        rules += [(pieces + piece + pieces, count)] * (len(side) - 1) + [(pieces + piece, count)]
    return draft.then(summed(rules))


def _with_rule(draft: Draft, rules: Rules, category: str, run: str, uses: int) -> Draft:
    if not uses:
        return draft
    rules[category + run] = rules.get(category + run, 0) + uses
    return draft.then(rules)


def _replaced_where_equal(rules: Rules, run: str, category: str, twin: str) -> tuple[Rules, int]:
    """As `_replaced`, at the places where another rule has `twin` and is otherwise the same."""
    found, uses = [], 0
    for rule, count in rules.items():
        place = rule.find(run, 1)
        while place > 0:
            before, after = rule[:place], rule[place + len(run) :]
            if before + twin + after in rules and before + after != category:
                rule, uses = before + category + after, uses + count
                break
            place = rule.find(run, place + 1)
        found.append((rule, count))
    return summed(found), uses


def _replaced(rules: Rules, run: str, category: str) -> tuple[Rules, int]:
    """The rules with a category in place of a run, and how often the examples use those places."""
    found, uses = [], 0
    for rule, count in rules.items():
        if places := rule.count(run, 1):
            uses += places * count
            rule = rule[0] + rule[1:].replace(run, category)
        found.append((rule, count))
    return summed(found), uses
