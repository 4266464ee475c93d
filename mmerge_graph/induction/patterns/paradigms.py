"""Completing a few words by analogy: ``talked``, from ``walk walks walked talk talks``."""

from collections.abc import Collection
from itertools import combinations

import networkx as nx

# One shared ending, such as a last letter, is chance.
_LEAST_SHARED = 2


def completed(words: Collection[str]) -> tuple[str, ...]:
    """The words, and each stem with the endings of the stems that are inflected like it."""
    endings: dict[str, set[str]] = {}
    for word in words:
        for length in range(1, len(word) + 1):
            endings.setdefault(word[:length], set()).add(word[length:])
    stems = sorted(stem for stem, own in endings.items() if len(own) >= _LEAST_SHARED)
    alike = nx.Graph(
        (one, other)
        for one, other in combinations(stems, 2)
        if len({ending[:1] for ending in endings[one] & endings[other]}) >= _LEAST_SHARED
        and not other.startswith(one)
    )
    groups = nx.connected_components(alike)
    new = {
        stem + end for group in groups for stem in group for one in group for end in endings[one]
    }
    return (*words, *sorted(new.difference(words)))
