"""Among grammars of one language, the one that a textbook would print.

The score finds the language, but it saves symbols where a reader would not: it writes
``S → NP ran | NP slept``. Every rewriting here keeps the language exactly as it is.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise, product

from mmerge_graph.grammars.budget import Budget, OutOfWorkError
from mmerge_graph.grammars.draft import HOLE, Draft, Rules, summed
from mmerge_graph.grammars.moves import chunk, classify, include, inline
from mmerge_graph.grammars.proposals import LONGEST_RUN, shifts
from mmerge_graph.grammars.tidying import without_needless_categories

Pairs = tuple[tuple[str, str], ...]

# In fewer examples than this, tokens come together by chance.
_FEWEST_WITH_A_PAIR = 4


def as_in_a_textbook(draft: Draft, pairs: Pairs, budget: Budget) -> Draft:
    """The draft with its words in classes, and rewritten while that makes it less awkward."""
    draft, before = with_word_classes(draft), None
    with suppress(OutOfWorkError):
        while draft is not before:
            found = [before := draft]
            for rewritten in _rewritings(draft):
                budget.spend(8 * draft.size)
                found.append(with_word_classes(without_needless_categories(rewritten)))
            draft = min(found, key=lambda one: awkwardness(one, pairs))
    return _with_predicate(draft)


def awkwardness(draft: Draft, pairs: Pairs) -> float:
    """The boxes in the railroad diagrams of a draft's phrases, and more for what reads badly."""
    phrases = _phrases(draft)
    total = -len(phrases) / 2  # A phrase that saves nothing is still worth a name.
    for category, sides in phrases.items():
        total += _boxes(sides)
        for side in sides:
            total += len(side) / 8
            total += (len(side) > 1 and side[0] in phrases) / 16  # Trees should lean to the right.
            total += 4 * (side[0] == side[-1] == category)  # It is ambiguous.
        total += 3 * _has_dangling_end(draft, category)
    return total + 2 * broken_pairs(draft, pairs)


def _has_dangling_end(draft: Draft, category: str) -> bool:
    """Whether it is like ``A → the | the Adjective``, whose adjective belongs to what follows."""
    first, *others = sorted(draft.alternatives[category], key=len)
    is_word = len(first) == 1 and (first not in draft.alternatives or draft.is_word_class(first))
    return is_word and bool(others) and all(s[0] == first and category not in s for s in others)


def broken_pairs(draft: Draft, pairs: Pairs) -> int:
    """How often a rule holds one token of a pair without the other."""
    return sum((one in rule) != (other in rule) for one, other in pairs for rule in draft.rules)


def paired_tokens(examples: Rules) -> Pairs:
    """Tokens that come and go together, as brackets do, and so belong in one rule."""
    found: dict[tuple[float, ...], list[str]] = {}
    for token, total in Counter("".join(examples)).items():
        shares = tuple(one.count(token) / total for one in examples)
        if len(set(shares)) > 1 and len(shares) - shares.count(0) >= _FEWEST_WITH_A_PAIR:
            found.setdefault(shares, []).append(token)
    return tuple(pair for tokens in found.values() for pair in pairwise(tokens))


def _phrases(draft: Draft) -> dict[str, list[str]]:
    alternatives = draft.alternatives.items()
    return {left: list(sides) for left, sides in alternatives if not draft.is_word_class(left)}


def _boxes(sides: list[str]) -> int:
    """The arcs of the smallest automaton of some strings: equal beginnings and ends count once."""
    rests: dict[str, set[str]] = {}
    for side in sides:
        for cut in range(len(side)):
            rests.setdefault(side[:cut], set()).add(side[cut:])
    return sum(len({rest[0] for rest in state}) for state in set(map(frozenset, rests.values())))


def _rewritings(draft: Draft) -> Iterator[Draft]:
    yield from shifts(draft)
    phrases = _phrases(draft)
    runs = [
        side[begin : begin + length]
        for sides in phrases.values()
        for side in sides
        for length in range(2, LONGEST_RUN + 1)
        for begin in range(len(side) - length + 1)
    ]
    yield from (chunk(draft, run) for run in dict.fromkeys(runs) if runs.count(run) > 1)
    for category, sides in phrases.items():
        if len(sides) == 1 and category != draft.start:
            yield inline(draft, category)
            yield include(draft, category, sides[0])
        if category != draft.start and _has_dangling_end(draft, category):
            yield _multiplied_out(draft, category)
        for side in sides:
            if side[0] == side[-1] == category:
                yield _unrolled(draft, category, side)


def _multiplied_out(draft: Draft, category: str) -> Draft:
    """Each rule that calls a category, with every choice of its rules. The counts are rough."""
    choices = {category: draft.alternatives[category]}
    if any(rule.count(category) > 2 for rule in draft.rules):
        return draft
    rules = (
        ("".join(parts), count)
        for rule, count in draft.rules.items()
        if rule[0] != category
        for parts in product(*(choices.get(symbol, symbol) for symbol in rule))
    )
    return draft.then(summed(rules))


def _unrolled(draft: Draft, category: str, side: str) -> Draft:
    """``A → A , A | x`` becomes ``A → B | B , A`` and ``B → x``."""
    item, sides = draft.fresh, draft.alternatives[category]
    joins = sides[side]
    rules = {category + item: max(1, sum(sides.values()) - 2 * joins)}
    rules[category + item + side[1:]] = joins
    for rule, count in draft.rules.items():
        if rule != category + side:
            rules[item + rule[1:] if rule[0] == category else rule] = count
    return draft.then(rules)


def with_word_classes(draft: Draft, may_mix: bool = False) -> Draft:
    """Words, and classes of words, that fill the very same gaps of the phrases become one class.

    If they `may_mix`, they stay beside phrases as in ``Item → 1 | 2 | [ List ]``. But they never
    do in ``N → cat | dog | big N``, whose saving would buy a recursion that the examples lack.
    """
    phrases = _phrases(draft)
    gaps: dict[str, set[str]] = {}
    for rule in draft.rules:
        for place, symbol in enumerate(rule if rule[0] in phrases else ""):
            if symbol not in phrases:
                gaps.setdefault(symbol, set()).add(rule[:place] + HOLE + rule[place + 1 :])
    classes: dict[frozenset[str], str] = {}
    for word, filled in gaps.items():
        classes[frozenset(filled)] = classes.get(frozenset(filled), "") + word
    for category, sides in phrases.items() if may_mix else ():
        if not any(category in (side[0], side[-1]) for side in sides):
            classes.pop(frozenset([category + HOLE]), None)
    if not (words := next((words for words in classes.values() if len(words) > 1), "")):
        return draft
    classed = classify(
        draft, words, spared={rule for rule in draft.rules if rule[0] not in phrases}
    )
    for word in words:
        if word in draft.alternatives:
            classed = inline(classed, word)
    return with_word_classes(without_needless_categories(classed), may_mix)


def _with_predicate(draft: Draft) -> Draft:
    """Where every sentence begins with one kind of phrase, what follows is a phrase too."""
    start, predicate = draft.start, draft.fresh
    sides = draft.alternatives[start]
    subject, *others = {side[0] for side in sides}
    lengths = [len(side) for side in sides]
    if others or subject not in _phrases(draft) or min(lengths) < 2 or lengths == [2]:
        return draft
    rules = [(start + subject + predicate, sum(sides.values()))]
    rules += [(predicate + r[2:] if r[0] == start else r, n) for r, n in draft.rules.items()]
    return draft.then(summed(rules))
