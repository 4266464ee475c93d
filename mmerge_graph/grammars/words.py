"""Words' classes, under a graph or a grammar: in one sequence, and in all."""

from collections.abc import Hashable
from typing import Any

from mmerge_graph.corpus.read import SequenceLike, read_sequence
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.parse import parse_tokens
from mmerge_graph.grammars.predictors import without_smoothing
from mmerge_graph.grammars.rules import is_word
from mmerge_graph.model.categories import Categories, categories_of
from mmerge_graph.model.graph import ModelLike, check_intact, model_of, reading_of
from mmerge_graph.scoring.tagging import Tagger


def tag(model: ModelLike | Grammar, tokens: SequenceLike) -> list[tuple[str, Any]]:
    """Each token with its state on the best path, or with its category in the best tree.

    A sequence that the model rejects is read with smoothing, so that an unknown token gets the
    state or the word class that fits its place.

    Parameters
    ----------
    model : MarkovModel, History or Grammar
        A history stands for its result.
    tokens : str or list of str
        A line of text, or a list of tokens.

    Returns
    -------
    list of (token, tag)
        A tag is a state, or None if the graph has no state. Under a grammar it is the name of the
        category just above the token.

    Examples
    --------
    >>> mm.tag(mm.merge(["a b", "a c", "a b a c"], states=2), "a c a z")
    [('a', 1), ('c', 2), ('a', 1), ('z', 2)]
    >>> mm.tag(mm.from_pcfg(["S -> N V", "N -> we | fish", "V -> fish | swim"]), "fish wug")
    [('fish', 'N'), ('wug', 'V')]
    """
    if isinstance(model := without_smoothing(model), Grammar):
        sequence = read_sequence(tokens, model.reading, model._exact.index)
        return list(zip(sequence, category_names(model, sequence), strict=True))
    tagger = Tagger(model := model_of(model))
    sequence = read_sequence(tokens, reading_of(model), tagger.trellis.emitters)
    return list(zip(sequence, tagger.states(sequence), strict=True))


def category_names(grammar: Grammar, tokens: list[str]) -> list[str]:
    """The name of the category above each token."""
    tree = parse_tokens(grammar, tokens, may_guess=True).tree
    assert tree is not None
    below = (number for number, node in tree.nodes.items() if "rule" not in node)
    return [tree.nodes[parent]["label"].name for number in below for parent in tree.pred[number]]


def categories(model: ModelLike | Grammar) -> Categories:
    """The word classes: the words that one state emits, or that one category becomes on its own.

    Parameters
    ----------
    model : MarkovModel, History or Grammar
        A history stands for its result.

    Returns
    -------
    Categories
        ``words`` maps each class to its words' counts, and ``ambiguous`` each word that has
        several classes to their counts. A class is a state, or a category's name.

    Examples
    --------
    >>> found = mm.categories(mm.merge(["fish swim", "we fish"], states=4))
    >>> found.words[1], found.ambiguous
    ({'fish': 1}, {'fish': {1: 1, 4: 1}})
    """
    words: dict[Hashable, dict[Any, Any]] = {}
    if isinstance(model := without_smoothing(model), Grammar):
        for rule in model.rules:
            if is_word(rule.right):
                words.setdefault(rule.left.name, {})[rule.right[0]] = rule.count
    else:
        check_intact(model := model_of(model))
        words = {state: dict(model.nodes[state]["counts"]) for state in model.states}
    return categories_of(words)
