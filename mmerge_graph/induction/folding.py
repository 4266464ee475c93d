"""Candidates from the most probable deterministic automaton, over tokens or over categories."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.compiling import SMALL_WORK
from mmerge_graph.corpus.corpus import index_of
from mmerge_graph.induction._arcs import OPEN
from mmerge_graph.induction.beam import BeamSearch
from mmerge_graph.induction.candidates import Candidate, Problem
from mmerge_graph.induction.merging import descended
from mmerge_graph.induction.prefixes import prefix_tree

# In nodes of the prefix tree that are read: about a third of a second.
_BUDGET = 150_000_000
# Over categories, the search is for small grammars. It gets a tenth of the work.
_MOST_CATEGORIES = 20
# The search's own score knows only that negatives are rejected, so the posterior gets a choice.
_FINALISTS_WITH_NEGATIVES = 16


def folding_candidates(problem: Problem, _: list[Candidate]) -> Iterator[Candidate]:
    """The best automaton, and what merging makes of it, if the budget reaches one."""
    if found := _folded(problem, list(range(problem.prior.types)), 1):
        yield from descended(problem.most_probable(found))


def category_candidates(problem: Problem, earlier: list[Candidate]) -> Iterator[Candidate]:
    """Automata over the categories of the best model that gives each token one state.

    Such a model must use one state for the subject and for the object, and so loops.
    """
    if problem.most_probable(earlier).start.search == "patterns":
        return  # It has the characters' categories, and keeps their places.
    if partitions := [one for one in earlier if one.start is problem.start(2)]:
        best = problem.most_probable(partitions)
        if 1 < best.counts.states <= min(_MOST_CATEGORIES, problem.prior.types - 1):
            categories = best.seen.outputs.transposed().columns - 1
            yield from _folded(problem, categories.tolist(), 0.1)


def _folded(problem: Problem, letter_of: list[int], effort: float) -> list[Candidate]:
    """The best automaton that reads each token as a letter, in the forms that it can take."""
    letters, index = max(letter_of, default=-1) + 1, index_of(problem.vocabulary)
    # Each letter needs an arc, and each arc a reading of the corpus.
    if not 0 < 10 * letters * (problem.size + 100 * letters) <= effort * _BUDGET:
        return []
    examples = problem.examples
    sequences, ends = Counter[tuple[int, ...]](), Counter[tuple[int, ...]]()
    for row, copies, is_cut in zip(
        examples.encoded, examples.copies.tolist(), examples.is_censored, strict=True
    ):
        sequences[word := tuple(map(letter_of.__getitem__, row))] += copies
        ends[word] += 0 if is_cut else copies
    # The search has a table with a place for each count, and only the proportions steer it.
    unit = examples.choices // (100 * problem.size + 10_000) + 1
    weights = {word: (-(-n // unit), -(-ends[word] // unit)) for word, n in sequences.items()}
    negatives = {
        tuple(letter_of[index[token]] for token in one)
        for one in problem.negatives
        if all(token in index for token in one)
    }
    # A few tokens can pay only for a small automaton, and a toy must not wait for the compiler.
    size = problem.size + sum(map(len, negatives))
    budget = int(effort * min(_BUDGET, SMALL_WORK / 10 + size**4 / 100))
    prior = replace(problem.prior, types=letters)
    wanted = _FINALISTS_WITH_NEGATIVES if negatives else 1
    automata = BeamSearch(prefix_tree(weights, negatives), prior, budget, wanted).run()
    found = [_on_states(problem, one.table, letter_of) for one in automata]
    return [one for form in found for one in form if problem.allows(one.counts)]


def _on_states(problem: Problem, table: Ints, letter_of: list[int]) -> list[Candidate]:
    """The model with a state for each automaton state and letter that enters it.

    Letters that enter from the same states share one, which leaves the language the same. Where
    letters are categories, there is also the model whose states emit them whole.
    """
    arcs = table.tolist()
    sources: dict[tuple[int, int], list[int]] = defaultdict(list)
    for source, letter in np.argwhere(table != OPEN).tolist():
        sources[arcs[source][letter], letter].append(source)
    pools: dict[object, int] = {}
    labels = {}
    onward: dict[int, set[int]] = defaultdict(set)
    for (target, letter), entering in sources.items():
        labels[target, letter] = pools.setdefault((target, tuple(entering)), len(pools) + 1)
        for source in entering:
            onward[source].add(labels[target, letter])

    path = []
    for sequence, is_cut in zip(
        problem.examples.encoded, problem.examples.is_censored, strict=True
    ):
        state = 0
        for token in sequence:
            state = arcs[state][letter_of[token]]
            path.append(labels[state, letter_of[token]])
        path.append(0)
        onward[state] |= set() if is_cut else {0}
    homes = {0: 0} | {label: state for (state, _), label in labels.items()}
    edges = [
        (label, after)
        for label, state in homes.items()
        for after in onward[state]
        if label or after
    ]
    is_plain = len(set(letter_of)) == len(letter_of)
    plain = problem.along("prefix tree", "folding" if is_plain else "categories", np.array(path))
    along = partial(problem.along, plain.start.name, plain.start.search, np.array(path))
    if is_plain:
        return [plain, along(edges=edges)]

    whole: dict[int, list[str]] = defaultdict(list)
    for (_, letter), label in labels.items():
        words = zip(problem.vocabulary, letter_of, strict=True)
        whole[label] += [word for word, own in words if own == letter]
    return [plain, along(whole), along(whole, edges), along(edges=edges)]
