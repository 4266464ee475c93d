"""What a grammar is learned from, in numbers: examples, and whatever the user knows besides.

All knowledge becomes given nodes of the first trees, so the search needs no case for any of it.
"""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

from mmerge_graph.corpus.brackets import tag_of
from mmerge_graph.corpus.treebank import Phrase, leaves
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.learning._rules import START
from mmerge_graph.grammars.learning.forest import PHRASE, ROOT, STUB, Forest, Node, Sentence
from mmerge_graph.grammars.learning.naming import start_name
from mmerge_graph.grammars.parse import parse
from mmerge_graph.grammars.rules import Category, Item, Right, category_named, is_word
from mmerge_graph.grammars.trees import Tree

Tokens = tuple[str, ...]

# In place of a label: each start of the search chooses one.
OPEN = -1


@dataclass(frozen=True, eq=False)
class Problem:
    tokens: Sequence[str]  # the words by their numbers
    is_stop: Sequence[bool]  # whether a word is punctuation that only ends sentences
    sentences: Sequence[Sentence]  # all distinct examples that are not empty
    examples: Mapping[Sentence, int]  # those whose trees are to be found, with their copies
    negatives: Sequence[Sentence]
    empty: int  # the copies of the empty sequence
    stop: int | None  # the stop that ends every example: it tells nothing, and so is left out
    trees: Forest  # the given ones, and a flat one for each of the `examples`
    # The categories that keep their numbers: the start, the user's names, and then the tokens
    # that stand in the user's rules, each as a class that takes no other word.
    names: Sequence[Item | None]

    @property
    def named(self) -> int:
        return len(self.names)

    def is_category(self, label: int) -> bool:
        """Whether the user named a label."""
        return label < self.named and isinstance(self.names[label], Category)

    def is_literal(self, label: int) -> bool:
        return label < self.named and isinstance(self.names[label], str)


def problem_of(
    examples: Mapping[Tokens, int],
    negatives: Iterable[Sequence[str]],
    trees: Mapping[Phrase, int],
    classes: Mapping[str, Sequence[str]],
    start: Grammar | None,
) -> Problem:
    """Number everything, in an order that does not depend on the order of the examples."""
    sentences = sorted({*examples, *(tuple(leaves(tree)) for tree in trees)} - {()})
    rules = [(rule.left, rule.right) for rule in start.rules] if start else []
    rules += [(category_named(name), (word,)) for name in sorted(classes) for word in classes[name]]
    tokens = sorted({*chain(*sentences), *(t for _, r in rules for t in r if isinstance(t, str))})
    planter = _Planter(tokens, rules, list(trees), start)
    for left, right in rules:
        planter.plant_rule(left, right)
    planter.learn_neighbours(sentences)
    for tree in sorted(trees, key=repr):
        planter.plant_tree(tree, trees[tree])
    free = {}
    for example, copies in sorted(examples.items()):
        if start and (parsed := parse(start, example).tree):
            planter.plant_parse(parsed, copies)
        else:
            free[example] = copies
    empty = free.pop((), 0)
    inner = {token for sentence in sentences for token in sentence[: max(1, len(sentence) - 1)]}
    stops = {token for token in tokens if token not in inner and _is_punctuation(token)}
    ends = set() if trees or start else {example[-1] for example in free}
    if stop := min(ends) if len(ends) == 1 and ends <= stops else None:
        sentences = [sentence[:-1] for sentence in sentences]
        free = {example[:-1]: copies for example, copies in free.items()}
        negatives = [one[:-1] for one in negatives if one and one[-1] == stop]
    for example, copies in free.items():
        planter.plant_example(example, copies, stops if ends & stops and not stop else None)

    def numbered(sentence: Sequence[str]) -> Sentence:
        return tuple(map(planter.words.__getitem__, sentence))

    # No draft derives the empty sequence, or a token that it lacks.
    possible = (one for one in negatives if one and all(token in planter.words for token in one))
    return Problem(
        tokens,
        [token in stops for token in tokens],
        list(map(numbered, sentences)),
        {numbered(example): copies for example, copies in free.items()},
        sorted(map(numbered, possible)),
        empty,
        planter.words[stop] if stop else None,
        Forest.of(planter.nodes),
        planter.names,
    )


def _is_punctuation(token: str) -> bool:
    return all(unicodedata.category(character) == "Po" for character in token)


def _phrases(tree: Phrase) -> Iterator[Phrase]:
    yield tree
    for part in tree.parts:
        if isinstance(part, Phrase):
            yield from _phrases(part)


class _Planter:
    """Writes rules, trees and examples as nodes."""

    def __init__(
        self,
        tokens: Sequence[str],
        rules: Sequence[tuple[Category, Right]],
        trees: Sequence[Phrase],
        start: Grammar | None,
    ) -> None:
        self.words = {token: number for number, token in enumerate(tokens)}
        self.nodes: list[Node] = []
        labelled = [(Category(p.label), p.parts) for t in trees for p in _phrases(t) if p.label]
        phrases = {left for left, right in rules if not is_word(right)}
        phrases |= {left for left, parts in labelled if len(parts) > 1 or type(parts[0]) is not str}
        given = {left for left, _ in chain(rules, labelled)}
        roots = {Category(tree.label) for tree in trees if tree.label and not tag_of(tree)}
        whole = start.start if start else min(roots) if len(roots) == 1 else None
        if phrases and not whole:
            whole = Category(start_name({*tokens, *(one.name for one in given)}))
        self._classes = given - phrases - {whole}
        written = (item for left, right in rules if left not in self._classes for item in right)
        literals = sorted({item for item in written if isinstance(item, str)})
        self.names: list[Item | None] = [whole, *sorted(given - {whole}), *literals]
        self._numbers = {name: number for number, name in enumerate(self.names)}
        members: dict[Item | Phrase, set[int]] = {}
        for left, right in chain(rules, labelled):
            if left in self._classes:
                members.setdefault(right[0], set()).add(self._numbers[left])
        # The classes that each word may start in.
        self._choices = {t: sorted(members.get(t, [self._numbers.get(t, OPEN)])) for t in tokens}
        self._neighbours: Counter[tuple[int, int]] = Counter()

    def _add(self, label: int, parent: int, word: int, copies: int, is_given: bool = True) -> int:
        self.nodes.append(Node(label, parent, word, copies, is_given))
        return len(self.nodes) - 1

    def plant_rule(self, left: Category, right: Right) -> None:
        if left in self._classes:
            self._add(self._numbers[left], ROOT, self.words[str(right[0])], 0)
            return
        top = self._add(self._numbers[left], ROOT, PHRASE, 0)
        for item in right:
            word = self.words[item] if isinstance(item, str) else STUB
            self._add(self._numbers[item], top, word, 0)

    def plant_parse(self, tree: Tree, copies: int) -> None:
        waiting = [(0, ROOT)]
        while waiting:
            node, parent = waiting.pop()
            label, children = tree.nodes[node]["label"], sorted(tree.succ[node], reverse=True)
            word = tree.nodes[children.pop()]["label"] if label in self._classes else label
            top = self._add(self._numbers[label], parent, self.words.get(word, PHRASE), copies)
            waiting += [(child, top) for child in children]

    def learn_neighbours(self, sentences: Sequence[Tokens]) -> None:
        """Count which classes follow which, where the words leave no doubt."""
        for sentence in sentences:
            choices = [[START], *map(self._choices.__getitem__, sentence), [START]]
            pairs = (a + b for a, b in pairwise(choices) if len(a) == len(b) == 1)
            self._neighbours.update((one, other) for one, other in pairs)

    def _tags(self, sentence: Sequence[str]) -> Iterator[int]:
        """Each word's class. Of several, it first gets the one that best fits its neighbours."""
        before, seen = START, self._neighbours
        for own, following in pairwise([*map(self._choices.__getitem__, sentence), [START]]):
            if len(own) > 1:
                fit = [
                    (seen[before, a] + 1) * (sum(seen[a, b] for b in following) + 1) for a in own
                ]
                own = [own[fit.index(max(fit))]]
            yield (before := own[0])

    def plant_tree(self, tree: Phrase, copies: int) -> None:
        tags = self._tags(leaves(tree))

        def plant(part: Phrase | str, parent: int) -> None:
            if isinstance(part, str):
                self._add(next(tags), parent, self.words[part], copies)
            elif (name := Category(part.label) if part.label else None) in self._classes:
                next(tags)
                self._add(self._numbers[name], parent, self.words[str(part.parts[0])], copies)
            else:
                label = self._numbers[name] if name else START if parent == ROOT else OPEN
                top = self._add(label, parent, PHRASE, copies)
                for child in part.parts:
                    plant(child, top)

        is_whole = not tree.label or Category(tree.label) == self.names[START]
        plant(tree if is_whole else Phrase(None, (tree,)), ROOT)

    def plant_example(self, example: Tokens, copies: int, stops: set[str] | None) -> None:
        """A flat tree. Where sentences have `stops`, all before the stop is a phrase."""
        top = body = self._add(START, ROOT, PHRASE, copies, False)
        if stops:
            body = self._add(OPEN, top, PHRASE, copies, False)
        for token, tag in zip(example, self._tags(example), strict=True):
            parent = top if stops and token in stops else body
            self._add(tag, parent, self.words[token], copies, False)
