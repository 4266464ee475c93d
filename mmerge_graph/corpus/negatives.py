"""Negative examples: sequences that a model must reject."""

import re
from itertools import compress

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.text import printable
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.read import CorpusLike, read_held_out, read_sequence
from mmerge_graph.corpus.reading import RARE, Reading, characters
from mmerge_graph.corpus.sentences import has_stop


def read_negatives(
    source: CorpusLike | None, corpus: Corpus, encoding: str | None = None
) -> list[list[str]]:
    """The corpus's own negatives and those of `source`, read like the corpus, each once.

    Of a source that labels some of its rows as negative, only those are taken.

    >>> read_negatives(["ba", "", "ba"], mm.read_corpus(["ab", "abab"]))
    [['b', 'a'], []]
    """
    negatives = corpus.negatives
    if source is not None:
        known = set(corpus.vocabulary)
        given = read_held_out(source, corpus.reading, known, encoding=encoding, may_be_empty=True)
        found = given.negatives or given.sequences
        if given.from_lines and not any(token.startswith("*") for token in known):
            found = [_unstarred(tokens, corpus.reading, known) for tokens in found]
        if given.from_lines and corpus.reading.prose:
            found = _with_stops(found, corpus)
        # Lists of characters leave no sign of how to split a line, and one word would be ignored.
        are_characters = all(len(characters(token)) == 1 for token in known)
        if given.from_lines and not corpus.from_lines and are_characters:
            found = [characters(tokens[0]) if len(tokens) == 1 else tokens for tokens in found]
        negatives = negatives + found
    distinct = dict.fromkeys(map(tuple, negatives))
    # A censored example is only the beginning of a sequence, which need not be one itself.
    for tokens in compress(corpus.distinct, ~corpus.distinct.is_censored) if distinct else ():
        if tuple(tokens) in distinct:
            line = printable(corpus.reading.join(tokens), 80)
            shown = f"'{line}'" if tokens else "The empty sequence"
            cure = "Remove it from one side"
            cure += f", or lower {option('min_count')}" * (RARE in tokens)
            raise MergeError(f"{shown} is both an example and a counter-example. {cure}.")
    return list(map(list, distinct))


def _with_stops(negatives: list[list[str]], corpus: Corpus) -> list[list[str]]:
    """Where every example has a stop, a negative that lacks one would be rejected just for that.

    That is what was meant only if the stop would make it an example.
    """
    examples = set(map(tuple, corpus.distinct))
    stops = sorted({tokens[-1] for tokens in examples if tokens})
    if not all(map(has_stop, stops)):
        return negatives
    found = []
    for tokens in negatives:
        stopped = [[*tokens, stop] for stop in stops if tokens and not has_stop(tokens[-1])]
        found += stopped if stopped and examples.isdisjoint(map(tuple, stopped)) else [tokens]
    return found


def _unstarred(tokens: list[str], reading: Reading, known: set[str]) -> list[str]:
    """A sentence without the star that marks it as bad, with which any model would reject it."""
    line = reading.join(tokens)
    return read_sequence(line[1:], reading, known) if re.match(r"\* ?\w", line) else tokens
