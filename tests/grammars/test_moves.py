"""The search's parts, against the languages that drafts derive by brute force."""

import math
from collections import Counter
from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st

from mmerge_graph.grammars.budget import Budget
from mmerge_graph.grammars.derivations import Deriver, subtrees
from mmerge_graph.grammars.draft import ROOT, Draft, listing
from mmerge_graph.grammars.proposals import Survey, shifts
from mmerge_graph.grammars.splitting import upsets
from mmerge_graph.grammars.textbook import as_in_a_textbook, paired_tokens
from mmerge_graph.grammars.tidying import tidied, without_needless_categories

TOKENS, LONGEST = "\2\3\4", 5


def language(draft):
    """The probability of the likeliest derivation of each short string."""
    best = {token: {token: 1.0} for token in TOKENS} | {one: {} for one in draft.alternatives}
    before = None
    while before != best:
        before = {symbol: dict(strings) for symbol, strings in best.items()}
        for category, sides in draft.alternatives.items():
            for side, count in sides.items():
                partial = {"": count / sum(sides.values())}
                for symbol in side:
                    pairs = product(partial.items(), best[symbol].items())
                    longer = [(p * q, a + b) for (a, p), (b, q) in pairs if len(a + b) <= LONGEST]
                    partial = {string: p for p, string in sorted(longer)}
                for string, p in partial.items():
                    best[category][string] = max(p, best[category].get(string, 0))
    return best[draft.start]


@st.composite
def walks(draw):
    """Some examples, and a draft that a few moves make of them."""
    examples = Counter(draw(st.lists(st.text(TOKENS, min_size=1, max_size=LONGEST), min_size=3)))
    draft = listing(examples, len(TOKENS))
    for _ in range(draw(st.integers(1, 5))):
        survey = Survey(draft, 1.0)
        proposals = survey.joins(9) + survey.chunks(5) + survey.inclusions(3) + survey.inlinings(2)
        choices = [move(draft) for _, move in proposals] + [*shifts(draft), draft]
        draft = tidied(choices[draw(st.integers(0, len(choices) - 1))], Budget())
    return examples, draft


@given(walks())
@settings(max_examples=60)
def test_moves_keep_the_examples_and_balance_the_counts(walk):
    examples, draft = walk
    for one in [draft, *upsets(draft, examples, Budget())]:
        written, expanded = Counter(), Counter()
        for rule, count in one.rules.items():
            expanded[rule[0]] += count
            written.update(rule[1:] * count)
        assert expanded.pop(ROOT) == examples.total()
        assert written == expanded + Counter("".join(examples.elements()))
        assert min(one.rules.values()) > 0
    assert examples.keys() <= language(draft).keys()


@given(walks())
@settings(max_examples=40)
def test_the_parser_finds_the_likeliest_derivation(walk):
    _, draft = walk
    deriver, expected = Deriver.of_all(draft, Budget()), language(draft)
    totals = {left: sum(sides.values()) for left, sides in draft.alternatives.items()}
    for string in (s for n in range(1, 5) for s in map("".join, product(TOKENS, repeat=n))):
        tree = deriver.tree(draft.start, string)
        shares = [draft.rules[r] / totals[r[0]] for r, _ in subtrees(tree)] if tree else [0]
        assert math.isclose(math.prod(shares), expected.get(string, 0), rel_tol=1e-4)


@given(walks())
@settings(max_examples=60)
def test_rewriting_keeps_the_language_and_taking_apart_never_widens_it(walk):
    examples, draft = walk
    strings = language(draft).keys()
    for same in [as_in_a_textbook(draft, paired_tokens(examples), Budget()), *shifts(draft)]:
        assert language(same).keys() == strings
    for upset in upsets(draft, examples, Budget()):
        assert examples.keys() <= language(without_needless_categories(upset)).keys() <= strings


def test_the_score_of_a_small_grammar():
    draft = Draft({ROOT + "S": 3, "Sab": 3, "SaSb": 1}, ord("T"))
    assert math.isclose(math.exp(draft.evidence), 1 / 2 * 2 / 3 * 3 / 4 * 1 / 5)
    # S, a and b are written twice and the end three times, with three bits, in either order.
    symbols = 2 * 2 * 2 * 6 * math.factorial(3) / math.factorial(12)
    assert math.isclose(math.exp(-draft.description), symbols / 2**3 * 2)
