"""Where the search starts: flat trees, with the words in coarser or finer classes."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mmerge_graph.base.arrays import Ints, renumber
from mmerge_graph.base.evidence import dirichlet_evidence
from mmerge_graph.corpus.read import read_corpus
from mmerge_graph.grammars.learning.forest import PHRASE, ROOT, Forest
from mmerge_graph.grammars.learning.lexicon import EDGE, Lexicon
from mmerge_graph.grammars.learning.problem import OPEN, Problem
from mmerge_graph.merging.criteria import LIKELIHOOD
from mmerge_graph.merging.descent import Descent
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.starts import start_counts

# In a small sample of real text the evidence would put all words in one class, from which nothing
# can be learned. So classes are no larger than this on average, unless there are enough of them.
_CLASS_SIZE, _ENOUGH_CLASSES = 8, 40
_SWEEPS = 4
# The likeliest of 16 sizes is tried, and those so many sizes finer. Few sentences leave more doubt.
_FINER, _FINER_FOR_FEW, _FEW_SENTENCES = (0, 2), (0, 2, 4, 1), 30


def starts(problem: Problem, lexicon: Lexicon) -> Iterator[Forest]:
    """The first trees, the most promising first."""
    alone = np.arange(len(problem.tokens))
    pooled = np.where(lexicon.is_repeated, alone, len(alone))
    framed = [_framed(problem, lexicon, one) for one in [*_clusterings(problem, pooled), alone]]
    seen = set()
    for grouping in [*framed, pooled, alone]:
        for forest in _labelled(problem, grouping):
            if (key := renumber(forest.label)[1].tobytes()) not in seen:
                seen.add(key)
                yield forest


def listing(problem: Problem) -> Forest:
    """The trees that generalise least: whatever is not named is a category of its own."""
    trees = problem.trees
    is_open = (trees.label == OPEN) | (trees.word >= 0) & ~trees.is_given
    keys = np.where(trees.word >= 0, trees.word, len(problem.tokens) + np.arange(len(trees.word)))
    return replace(trees, label=np.where(is_open, problem.named + keys, trees.label))


def _labelled(problem: Problem, grouping: Ints) -> Iterator[Forest]:
    """The trees with the words in these classes, and phrases by their first or their last word."""
    trees, first_phrase = problem.trees, problem.named + len(grouping) + 1
    is_open, is_word = trees.label == OPEN, trees.word >= 0
    label = np.where(is_open & is_word, problem.named + grouping[trees.word * is_word], trees.label)
    children = np.flatnonzero(trees.parent != ROOT)
    # The phrase before a sentence's stop goes by that stop.
    following = np.zeros_like(label)
    following[trees.parent[children]] = np.where(is_word, label, 0)[children]
    following = following[trees.parent]
    for order in children[::-1], children:
        edge = np.zeros_like(label)
        edge[trees.parent[order]] = np.where(is_word, label, 0)[order]
        phrase = first_phrase + np.where(trees.is_given, edge, following)
        yield replace(trees, label=np.where(is_open & (trees.word == PHRASE), phrase, label))


def _framed(problem: Problem, lexicon: Lexicon, grouping: Ints) -> Ints:
    """Words that come once share a class if they lie alike between repeated words."""
    framed, firsts = grouping.copy(), dict[tuple[int, ...], int]()
    for sentence in problem.sentences:
        repeated = [(at, grouping[w]) for at, w in enumerate(sentence) if lexicon.is_repeated[w]]
        for (begin, left), (end, right) in pairwise([(-1, EDGE), *repeated, (len(sentence), EDGE)]):
            for at in range(begin + 1, end):
                frame = left, at - begin, end - at, right
                framed[sentence[at]] = firsts.setdefault(frame, sentence[at])
    return framed


def _clusterings(problem: Problem, pooled: Ints) -> Iterator[Ints]:
    """The likeliest classes of the class bigram model (Brown et al. 1992), and finer ones."""
    spelled = list(map(str, pooled.tolist()))
    counts = start_counts(read_corpus([[spelled[w] for w in one] for one in problem.sentences]), 2)
    fewest = min(max(1, counts.states // _CLASS_SIZE), _ENOUGH_CLASSES)
    sizes = sorted({round(size) for size in np.geomspace(fewest, counts.states, 16)}, reverse=True)
    descent = Descent(counts, LIKELIHOOD, _SWEEPS)
    cuts = list(descent.cuts(sizes, largest_refined=0))
    best = max(range(len(cuts)), key=lambda cut: round(_evidence(counts.grouped(cuts[cut])), 7))
    words = np.array([-1, *(int(counts.vocabulary[token]) for token in counts.outputs.columns)])
    # Neighbours cannot tell a question mark from a full stop.
    may_join = ~np.array([*problem.is_stop, True])
    steps = _FINER_FOR_FEW if len(problem.sentences) < _FEW_SENTENCES else _FINER
    for cut in dict.fromkeys(max(best - finer, 0) for finer in steps):
        labels, grouping = descent.refined(cuts[cut]), np.arange(len(pooled) + 1)
        for label in np.unique(labels[1:]):
            members = words[(labels == label) & may_join[words]]
            grouping[members] = members[:1]
        yield grouping[:-1]


def _evidence(counts: Counts) -> float:
    """The log probability of the classes, and of the pairs of words given those."""
    total = math.lgamma(counts.size) - len(counts.vocabulary) * math.log(counts.states)
    for (rows, _, amounts), width in (counts.transitions, counts.size), (counts.outputs, 0):
        for row in np.split(amounts, np.flatnonzero(np.diff(rows)) + 1):
            total += dirichlet_evidence(row.tolist(), width or len(row))
    return total
