"""Classes of words. A word may belong to several."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Categories:
    """The words of each class, and the classes of each word that has several.

    A class is a graph's state, or the name of a grammar's category.

    Attributes
    ----------
    words
        Class to word to count, the busiest class and the most frequent word first. Members that
        were never seen come last, with the count 0.
    ambiguous
        Word to class to count, for words that were seen in several. The word with most uses
        outside its main class comes first.
    """

    words: dict[Any, dict[str, int]]
    ambiguous: dict[str, dict[Any, int]]


def categories_of(words: dict[Any, dict[str, int]]) -> Categories:
    """The classes in order, and the words that they share."""
    homes: dict[str, dict[Any, int]] = {}
    uses = [
        (count, state, word) for state in words for word, count in words[state].items() if count
    ]
    for count, state, word in sorted(uses, key=lambda use: -use[0]):
        homes.setdefault(word, {})[state] = count
    elsewhere = {
        word: sum(counts.values()) - max(counts.values()) for word, counts in homes.items()
    }
    ambiguous = sorted(filter(elsewhere.get, homes), key=lambda word: (-elsewhere[word], word))
    busiest = sorted(words, key=lambda state: -sum(words[state].values()))
    return Categories(
        {state: words[state] for state in busiest}, {word: homes[word] for word in ambiguous}
    )
