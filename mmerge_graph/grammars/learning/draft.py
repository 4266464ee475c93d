"""From trees to their rules and back, and the moves in between."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.grammars.learning._moves import INLINE, KEEP, MERGE, Move
from mmerge_graph.grammars.learning._numbering import MISSING
from mmerge_graph.grammars.learning._parser import NO_PARSE
from mmerge_graph.grammars.learning._rules import Categories, Rules
from mmerge_graph.grammars.learning.engine import Engine, Parses
from mmerge_graph.grammars.learning.forest import PHRASE, Forest, Sentence, rules_of
from mmerge_graph.grammars.learning.lexicon import Lexicon, WordClass
from mmerge_graph.grammars.learning.problem import Problem

_KEEP = np.array(Move(KEEP, MISSING, MISSING, 0, 0, 0, 0))
# How many moves of each family are scored exactly. A draft of over `_SMALL` symbols tries fewer.
_TRIES, _SMALL = np.array([12, 16, 8, 4, 6]), 150
# Rounding makes ties exact, so that the same draft has the same score however it was reached.
_DIGITS = 6


@dataclass(frozen=True, eq=False)
class Draft:
    """The counted rules of some trees. A move on these stands for one at all like nodes."""

    rules: Rules
    categories: Categories
    classes: Mapping[int, WordClass]
    given: Forest  # the user's trees, with their present labels
    weight: float  # of the rules' description
    word_score: float
    score: float = 0.0  # the log posterior


class Drafter:
    """Makes the drafts of one problem."""

    def __init__(self, problem: Problem, weight: float) -> None:
        self.problem, self.weight = problem, weight
        self.engine, self.lexicon = Engine(), Lexicon(problem, weight)
        self._examples = rules_of(problem.examples, problem.examples.values())

    def sampled(self, step: int) -> "Drafter":
        """A drafter that parses only every so many examples, and shares this one's work."""
        examples = dict([*self.problem.examples.items()][::step])
        other = copy.copy(self)
        other.problem = replace(self.problem, examples=examples)
        other._examples = rules_of(examples, examples.values())
        return other

    def draft(self, forest: Forest, share: float = 1.0) -> Draft:
        """The grammar that is read off some trees, with a share of the description's weight."""
        forest, names = forest.renumbered(self.problem.named), self.problem.names
        rules, words = forest.rules(), dict[int, list[tuple[int, int]]]()
        for label, word, count in forest.word_counts():
            words.setdefault(label, []).append((word, count))
        classes = {label: frozenset(counts) for label, counts in words.items()}
        # The spare numbers are for the phrases that a climb makes.
        size = max(forest.label.max(), len(names)) + 12 + len(rules.symbols) // 64
        categories = Categories._make([*np.zeros((3, size), np.int64), np.zeros(size)])
        categories.is_named[: len(names)] = [name is not None for name in names]
        for label, members in classes.items():
            self._describe(categories, label, members)
        self.engine.spend_on_nodes(len(forest.label))
        given, word_score = (
            forest.without(~forest.is_given),
            sum(map(self.lexicon.score, classes.values())),
        )
        return self.moved(
            Draft(rules, categories, classes, given, share * self.weight, word_score), _KEEP
        )

    def _describe(self, categories: Categories, label: int, members: WordClass) -> None:
        categories.words[label] = len(members)
        categories.rare[label] = sum(not self.lexicon.is_repeated[word] for word, _ in members)
        categories.dangling[label] = self.lexicon.dangling(members)

    def reweighted(self, draft: Draft) -> Draft:
        """A draft with the description at its full weight."""
        if draft.weight == self.weight:
            return draft
        return self.moved(replace(draft, weight=self.weight), _KEEP)

    def successors(self, draft: Draft) -> list[tuple[float, Ints]]:
        """The most promising moves, each with about the score that it leads to."""
        share = min(1, (_SMALL / max(len(draft.rules.symbols), 1)) ** 0.4)
        sizes = np.ceil(_TRIES * share).astype(np.int64)
        moves = self.engine.proposals(draft.rules, draft.categories, draft.weight, sizes)
        scores = self.engine.scores(draft.rules, draft.categories, draft.weight, moves).tolist()
        found = []
        for score, move, (kind, kept, removed) in zip(
            scores, moves, moves[:, :3].tolist(), strict=True
        ):
            if kind == MERGE and kept in draft.classes:
                if self.problem.is_literal(kept):
                    continue
                score += self.lexicon.merge_gain(draft.classes[kept], draft.classes[removed])
            found.append((round(draft.word_score + score, _DIGITS), move))
        return found

    def moved(self, draft: Draft, move: Ints) -> Draft:
        """The draft that a move leads to."""
        kind, kept, removed = move[:3].tolist()
        categories, classes = draft.categories, draft.classes
        given, word_score = draft.given, draft.word_score
        if kind == MERGE and len(given.label):
            given = replace(given, label=np.where(given.label == removed, kept, given.label))
        if kind == MERGE and kept in classes:
            word_score += self.lexicon.merge_gain(classes[kept], classes[removed])
            classes, categories = dict(classes), copy.deepcopy(categories)
            classes[kept] = self.lexicon.joined(classes[kept], classes.pop(removed))
            self._describe(categories, kept, classes[kept])
        rules, score = self.engine.moved(draft.rules, categories, draft.weight, move)
        score = round(word_score + score, _DIGITS)
        return Draft(rules, categories, classes, given, draft.weight, word_score, score)

    def carried_over(self, move: Ints, before: Draft, draft: Draft) -> Ints | None:
        """A move of an earlier draft as one of a later draft, if its runs and categories remain."""
        kind, category, other, *bounds = move.tolist()
        alive = {*draft.rules.left.tolist(), *draft.classes}
        if kind == MERGE:
            return move if {category, other} <= alive else None
        if category not in before.rules.left:
            unused = np.flatnonzero(draft.categories.words + draft.categories.is_named == 0)
            category = min({*unused.tolist()} - alive, default=MISSING)
        elif kind == INLINE or category not in alive:
            return None
        text = "".join(map(chr, draft.rules.symbols.tolist()))
        for at in 0, 2:
            run = "".join(map(chr, before.rules.symbols[bounds[at] : bounds[at + 1]].tolist()))
            bounds[at : at + 2] = text.find(run), text.find(run) + len(run)
        return None if min(category, *bounds) < 0 else np.array([kind, category, other, *bounds])

    def forest(self, draft: Draft, favour_repeats: bool = False) -> Forest | None:
        """The given trees, and the others' likeliest ones. None if the chart is too small."""
        rules, ends, used, parent = self._parses(draft, self._examples, favour_repeats)
        if (ends < 0).any():
            return None
        word = np.maximum(rules.symbols[rules.bounds[used]] - len(draft.categories.words), PHRASE)
        copies = np.repeat(self._examples.uses, np.diff(ends, prepend=0))
        parsed = Forest(rules.left[used], parent, word, copies, np.zeros(len(used), bool))
        return draft.given + parsed

    def derived(self, draft: Draft, sentences: Sequence[Sentence]) -> list[Sentence]:
        """Those of some sentences that a draft derives."""
        if not sentences:
            return []
        outcomes = self._parses(draft, rules_of(sentences, [1] * len(sentences))).outcomes
        return [sentences[one] for one in np.flatnonzero(outcomes != NO_PARSE).tolist()]

    def _parses(self, draft: Draft, strings: Rules, favour_repeats: bool = False) -> Parses:
        """Parse with a rule for each word of a class too. Words are numbered after categories."""
        phrases, first_word = draft.rules, len(draft.categories.words)
        entries = ((label, *one) for label, members in draft.classes.items() for one in members)
        label, word, count = np.array(sorted(entries)).T
        counts = np.append(phrases.uses, count)
        rules = Rules(
            np.append(phrases.left, label),
            np.where(counts > 1, counts << 20, counts) if favour_repeats else counts,
            np.append(phrases.is_given, np.ones_like(label)),
            np.append(phrases.bounds, phrases.bounds[-1] + 1 + np.arange(len(label))),
            np.append(phrases.symbols, first_word + word),
            phrases.size + len(label),
        )
        strings = strings._replace(symbols=strings.symbols + first_word)
        return self.engine.parses(rules, strings, first_word + len(self.problem.tokens))
