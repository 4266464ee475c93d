"""A grammar's brackets against those of gold trees."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log, task
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.treebank import Phrase, leaves, read_trees
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.parse import parse_tokens
from mmerge_graph.grammars.predictors import without_smoothing
from mmerge_graph.scoring.predictor import Predictor

Brackets = set[tuple[int, int]]

_STOP = re.compile(r"[.!?…。！？'\"”’]+|PUNCT")


@dataclass(frozen=True)
class TreeScores:
    """Unlabelled bracket scores, each from 0 to 1.

    Attributes
    ----------
    precision, recall, f1
        The share of the grammar's brackets that are gold, the share of the gold ones that it has,
        and their harmonic mean.
    parsed
        The share of the sentences that the grammar's own rules accept.
    left, right
        The F1 of trees that always branch to the left, or to the right. In the latter, a final
        stop belongs to the whole sentence.
    sentences
        The number of gold trees.
    """

    precision: float
    recall: float
    f1: float
    parsed: float
    left: float
    right: float
    sentences: int

    def __str__(self) -> str:
        baseline = max(self.left, self.right)
        return (
            f"Bracket F1 {self.f1:.1%} (precision {self.precision:.1%}, recall {self.recall:.1%}) "
            f"on {counted(self.sentences, 'sentence')}, of which {self.parsed:.0%} are accepted.\n"
            f"Left branching has {self.left:.1%}, and right branching {self.right:.1%}."
            + " The grammar is no better."
            * (self.f1 <= baseline and self.f1 < 1)
        )


def evaluate_trees(grammar: Grammar | Predictor, trees: Any, *, smooth: bool = True) -> TreeScores:
    """How well a grammar's brackets agree with gold trees, beside two baselines.

    A bracket is a span of two or more tokens, the whole sentence included. Labels are ignored, a
    span counts once, and punctuation counts like any token. Counts are summed over all sentences.

    Parameters
    ----------
    grammar : Grammar
        It may be smoothed already.
    trees : path, lines, nltk trees or nested lists
        The gold trees, in any form that `learn_grammar` takes.
    smooth : bool
        Whether to parse as the smoothed grammar does. If not, a rejected sentence has no brackets.

    Returns
    -------
    TreeScores
        With ``precision``, ``recall``, ``f1``, the share ``parsed`` by its own rules, and the F1
        of ``left`` and ``right`` branching, all from 0 to 1; and the number of ``sentences``.

    References
    ----------
    E. Black and others (1991). A procedure for quantitatively comparing the syntactic coverage of
    English grammars. DARPA Speech and Natural Language Workshop.

    Examples
    --------
    >>> grammar = mm.from_pcfg(["S -> NP VP", "NP -> the dog | the cat", "VP -> ran | saw NP"])
    >>> gold = ["((the dog) (saw (the cat)))", "((the wug) ran)", "((the dog) saw (the dog))"]
    >>> print(mm.evaluate_trees(grammar, gold))
    Bracket F1 94.7% (precision 90.0%, recall 100.0%) on 3 sentences, of which 67% are accepted.
    Left branching has 63.2%, and right branching 63.2%.
    """
    own = without_smoothing(grammar)
    if not isinstance(own, Grammar):
        raise MergeError(
            f"evaluate_trees needs a Grammar first, not a {type(own).__name__}: make one with "
            "learn_grammar or from_pcfg."
        )
    known = set(own.vocabulary)
    phrases = read_trees(trees, own.reading, known)
    sentences, gold = [tuple(leaves(tree)) for tree in phrases], list(map(_brackets, phrases))
    if all(len(brackets) < 2 for brackets in gold):
        log.warning("No gold tree has a phrase inside its sentence. Are these trees?")
    if known.isdisjoint(token for tokens in sentences for token in tokens):
        log.warning("The grammar knows no token of the trees. Has one words, and one tags?")

    @cache
    def parsed(tokens: tuple[str, ...]) -> tuple[Brackets, bool]:
        found = parse_tokens(own, list(tokens), may_guess=smooth or own is not grammar)
        spans = [node["span"] for node in found.tree.nodes.values()] if found.tree else []
        return {span for span in spans if span[1] - span[0] > 1}, found.fails_at is None

    with task("Parsing", len(sentences)) as advance:
        for tokens in sentences:
            parsed(tokens)
            advance(1)
    ours, accepted = zip(*map(parsed, sentences), strict=True)
    left = [{(0, end) for end in range(2, len(tokens) + 1)} for tokens in sentences]
    right = list(map(_right_branching, sentences))
    return TreeScores(
        *_scores(gold, ours),
        parsed=sum(accepted) / len(gold),
        left=_scores(gold, left)[2],
        right=_scores(gold, right)[2],
        sentences=len(gold),
    )


def _right_branching(tokens: Sequence[str]) -> Brackets:
    """A final stop hangs from the root, as in treebanks. Else no inner bracket could be right."""
    end = len(tokens)
    while end > 1 and _STOP.fullmatch(tokens[end - 1]):
        end -= 1
    spans = {(0, len(tokens)), *((begin, end) for begin in range(1, end))}
    return {(begin, end) for begin, end in spans if end - begin > 1}


def _brackets(tree: Phrase) -> Brackets:
    found: Brackets = set()

    def end_of(part: Phrase | str, begin: int) -> int:
        if isinstance(part, str):
            return begin + 1
        end = begin
        for inner in part.parts:
            end = end_of(inner, end)
        found.update([(begin, end)] * (end - begin > 1))
        return end

    end_of(tree, 0)
    return found


def _scores(gold: Sequence[Brackets], found: Sequence[Brackets]) -> tuple[float, float, float]:
    """Precision, recall and F1."""
    both = sum(len(one & other) for one, other in zip(gold, found, strict=True))
    wanted, offered = sum(map(len, gold)), sum(map(len, found))
    return both / max(offered, 1), both / max(wanted, 1), 2 * both / max(wanted + offered, 1)
