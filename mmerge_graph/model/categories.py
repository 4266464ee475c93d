"""States as word categories. A word may belong to several."""

from dataclasses import dataclass

from mmerge_graph.model.graph import ModelLike, check_intact, model_of


@dataclass(frozen=True)
class Categories:
    """The words of each state, and the states of each word that has several.

    Attributes
    ----------
    words
        State to word to count, the busiest state and the most frequent word first. The unseen
        members of a class come last, with the count 0.
    ambiguous
        Word to state to count, for words that were seen in several states. The word with most uses
        outside its main state comes first.
    """

    words: dict[int, dict[str, int]]
    ambiguous: dict[str, dict[int, int]]


def categories(model: ModelLike) -> Categories:
    """The word categories of a model: all words that one state emits form one.

    Examples
    --------
    >>> found = mm.categories(mm.merge(["fish swim", "we fish"], states=4).model)
    >>> found.words[1], found.ambiguous
    ({'fish': 1}, {'fish': {1: 1, 4: 1}})
    """
    check_intact(model := model_of(model))
    words = {state: dict(model.nodes[state]["counts"]) for state in model.states}
    homes: dict[str, dict[int, int]] = {}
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
