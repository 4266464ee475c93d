"""A head start: tokens with like neighbours form classes.

This is the class bigram model of `merge`, but counts above the typical one grow only as their
logarithm. Where a word can stand then matters more than how often it does, and so a popular city
stays among the cities.
"""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from mmerge_graph.base.arrays import Floats, Numbers
from mmerge_graph.base.evidence import dirichlet_evidence
from mmerge_graph.grammars.draft import ROOT, Rules

# So many of the commonest tokens start in classes of their own, and the others join those.
_SEEDS = 120
# In a small sample of real text the evidence would put all words in one class, from which nothing
# can be learned. So classes are no larger than this on average, unless there are enough of them.
_CLASS_SIZE, _ENOUGH_CLASSES = 8, 40


def word_classes(examples: Rules) -> list[list[str]]:
    """The likeliest classes of two tokens or more, and then ever finer ones."""
    model = _ClassBigrams(examples)
    found = [(model.evidence(), model.classes()) for model in model.ever_coarser()][::-1]
    best = max(range(len(found)), key=lambda place: round(found[place][0], 7))
    return [classes for _, classes in found[best:] if classes]


def _xlogx(values: Numbers) -> Floats:
    return values * np.log(np.maximum(values, 1e-9))


def _pooling(one: Numbers, other: Numbers) -> Floats:
    """What the sum of x log x gains when counts are added up."""
    return _xlogx(one + other) - _xlogx(one) - _xlogx(other)


class _ClassBigrams:
    """Tokens in classes, and how much each class follows each. Class 0 is the boundary."""

    def __init__(self, examples: Rules) -> None:
        self._tokens = [ROOT, *(token for token, _ in Counter("".join(examples)).most_common())]
        number = {token: place for place, token in enumerate(self._tokens)}
        pairs = Counter(pairwise(map(number.__getitem__, ROOT.join(["", *examples, ""]))))
        self._firsts, self._seconds = np.array(list(pairs)).T
        counts = np.array(list(pairs.values()))
        typical = np.median(counts)
        self._weights = typical * np.log2(1 + counts / typical)
        self._class = np.minimum(np.arange(len(self._tokens)), _SEEDS)

    def _table(self) -> Floats:
        size = self._class.max() + 1
        cells = self._class[self._firsts] * size + self._class[self._seconds]
        return np.bincount(cells, self._weights, size * size).reshape(size, size).astype(float)

    def classes(self) -> list[str]:
        """The classes, without the tokens whose neighbours say too little about them."""
        table, support = self._table(), np.zeros(len(self._tokens))
        for rows, tokens, others in (
            (table, self._firsts, self._seconds),
            (table.T, self._seconds, self._firsts),
        ):
            # How much better a token's fellows foretell its neighbours than all tokens do.
            own, other, usual = self._class[tokens], self._class[others], rows.sum(0) / rows.sum()
            cells = np.unique(tokens * len(rows) + other, return_inverse=True)[1]
            alike = rows[own, other] - np.bincount(cells, self._weights)[cells]
            fellows = rows.sum(1)[own] - np.bincount(tokens, self._weights)[tokens]
            ratios = (alike + usual[other]) / (fellows + 1) / usual[other]
            support += np.bincount(tokens, self._weights * np.log(ratios))
        # With a single neighbour, a token is bound to fit some class by chance.
        support[np.bincount(self._firsts) == 1] /= 2
        members: dict[int, str] = {}
        for token in np.flatnonzero(support.round(7) > math.log(len(table))):
            members[self._class[token]] = members.get(self._class[token], "") + self._tokens[token]
        return [tokens for tokens in members.values() if len(tokens) > 1]

    def evidence(self) -> float:
        """The log probability of the classes, and of the pairs of tokens given those."""
        table, uses = self._table(), np.bincount(self._firsts, self._weights)
        total = math.lgamma(len(table)) - len(self._tokens) * math.log(len(table) - 1)
        for number, row in enumerate(table):
            words = uses[self._class == number].tolist()
            total += dirichlet_evidence(row[row > 0].tolist(), len(row))
            total += dirichlet_evidence(words, len(words))
        return total

    def ever_coarser(self) -> Iterator["_ClassBigrams"]:
        """Itself, with about an eighth fewer classes each time."""
        fewest = min(max(1, len(self._tokens) // _CLASS_SIZE), _ENOUGH_CLASSES)
        while True:
            for _ in range(3):
                if not self._exchange():
                    break
            yield self
            if (size := int(self._class.max())) <= fewest:
                return
            self._merge(max(1, size // 8))

    def _merge(self, pairs: int) -> None:
        """Merge the pairs of classes that lose least, each class at most once."""
        table = self._table()
        gains = np.zeros_like(table)
        for rows in (table, table.T):
            totals = rows.sum(axis=1)
            gains += [_pooling(row[row > 0], rows[:, row > 0]).sum(axis=1) for row in rows]
            gains -= _pooling(totals[:, None], totals)
        kept, removed = np.triu_indices(len(table), 1)
        target, taken = np.arange(len(table)), {0}
        for pair in np.argsort(-gains[kept, removed].round(7), kind="stable"):
            if len(taken) > 2 * pairs:
                break
            if taken.isdisjoint(both := (kept[pair], removed[pair])):
                taken.update(both)
                target[removed[pair]] = kept[pair]
        self._class = np.unique(target[self._class], return_inverse=True)[1]

    def _exchange(self) -> bool:
        """Move each token to the class that suits it best. Say whether any moved."""
        table, classes, before = self._table(), self._class, self._class.copy()
        size = len(table)
        for token in range(1, len(classes)):
            if np.count_nonzero(classes == (own := classes[token])) == 1:
                continue
            first, second = self._firsts == token, self._seconds == token
            loop = self._weights[first & second].sum()
            after, ahead = first & ~second, second & ~first
            out = np.bincount(classes[self._seconds[after]], self._weights[after], size)
            into = np.bincount(classes[self._firsts[ahead]], self._weights[ahead], size)
            table[own] -= out
            table[:, own] -= into
            table[own, own] -= loop
            gains = _pooling(table[:, out > 0], out[out > 0]).sum(axis=1)
            gains += _pooling(table.T[:, into > 0], into[into > 0]).sum(axis=1)
            gains -= _pooling(table.sum(axis=1) + into, out.sum())
            gains -= _pooling(table.sum(axis=0) + out, into.sum())
            own = classes[token] = 1 + gains[1:].round(7).argmax()
            table[own] += out
            table[:, own] += into
            table[own, own] += loop
        return bool((classes != before).any())
