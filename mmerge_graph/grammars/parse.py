"""A sequence's most probable tree, or the place where it has none."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple, overload

from mmerge_graph.base.display import Pictured
from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.symbols import END, Symbol
from mmerge_graph.base.text import show_token
from mmerge_graph.corpus.corpus import encode
from mmerge_graph.corpus.read import SequenceLike, read_sequence
from mmerge_graph.grammars.chart import Agenda, Column, Found, Item
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.guessing import Chart, guessed
from mmerge_graph.grammars.predictors import without_smoothing
from mmerge_graph.grammars.rules import Rule
from mmerge_graph.grammars.trees import Node, Tree, tree_of
from mmerge_graph.model.graph import ModelLike
from mmerge_graph.model.paths import Path, viterbi
from mmerge_graph.scoring.predictor import Predictor, Scorable


@dataclass(frozen=True)
class Parse(Pictured):
    """A sequence's most probable parse. It prints as its tree, or says why there is none.

    Attributes
    ----------
    tree
        A DiGraph, or None where the grammar rejects the sequence and is not smoothed.
    log_probability
        The natural log probability of this tree; ``-inf`` where there is none. The function
        `log_probability` sums over all trees.
    fails_at
        The position of the first token that cannot come there, the sequence's length where it
        cannot end there, and None where it is in the language. Smoothing does not change it.
    expected
        The likeliest tokens at that position, with `END` where the sequence could have ended.
    tokens
        The sequence.
    """

    tree: Tree | None
    log_probability: float
    fails_at: int | None
    expected: list[str | Symbol]
    tokens: list[str]

    @property
    def guessed(self) -> list[Rule]:
        """The tree's rules that the grammar lacks. Their count is 0."""
        nodes = self.tree.nodes.values() if self.tree else ()
        return [node["rule"] for node in nodes if node.get("guessed")]

    def __str__(self) -> str:
        if self.tree is not None or self.fails_at is None:
            guesses = "; ".join(dict.fromkeys(map(str, self.guessed)))
            return str(self.tree) + f"\nGuessed: {guesses}" * bool(guesses)
        *others, last = (
            "the end" if token is END else f"'{show_token(str(token))}'" for token in self.expected
        )
        expected = f"{', '.join(others)} or {last}" if others else last
        if self.fails_at == len(self.tokens):
            return f"It ends too early: expected {expected}."
        culprit = show_token(self.tokens[self.fails_at])
        return f"It fails at token {self.fails_at + 1:,}, '{culprit}': expected {expected}."


@overload
def parse(grammar: Grammar | Predictor, tokens: SequenceLike) -> Parse: ...
@overload
def parse(grammar: ModelLike, tokens: SequenceLike, *, censored: bool = False) -> Path: ...
def parse(grammar: object, tokens: SequenceLike, *, censored: bool = False) -> Parse | Path:
    """A sequence's most probable tree under a grammar, or its path through a graph.

    Parameters
    ----------
    grammar : Grammar, smoothed grammar, MarkovModel or History
        ``smooth(grammar)`` gives every sequence a tree. Where the grammar's own rules fail, it
        guesses the classes of words, and the rules that are missing. A likelier guess also replaces
        a tree that needs a rule which was seen only once.
    tokens : str or list of str
        The sequence.
    censored : bool
        For a graph: whether the sequence was cut off, so that its path need not reach `END`.

    Returns
    -------
    Parse or Path
        Both have ``log_probability`` and ``fails_at``. A grammar's parse has a ``tree``, what was
        ``expected`` where it fails, and the rules that were ``guessed``. A path has ``states``.

    References
    ----------
    A. Stolcke (1995). An efficient probabilistic context-free parsing algorithm that computes
    prefix probabilities. Computational Linguistics 21(2).

    Examples
    --------
    >>> grammar = mm.from_pcfg(["S -> NP saw NP", "NP -> Bob | the N", "N -> cat | dog | fox"])
    >>> print(mm.parse(grammar, "Bob saw the cat"))
    [S [NP Bob] saw [NP the [N cat]]]
    >>> print(mm.parse(grammar, "Bob saw the wug"))
    It fails at token 4, 'wug': expected 'cat', 'dog' or 'fox'.
    >>> print(mm.parse(mm.smooth(grammar), "Bob saw the wug"))
    [S [NP Bob] saw [NP the [N wug]]]
    Guessed: N → wug
    >>> mm.parse(mm.ngram_model(["a b", "a c"], 2), "a c").states
    [1, 3]
    """
    if isinstance(grammar, ModelLike):
        return viterbi(grammar, tokens, censored=censored)
    if censored:
        raise MergeError("Only a graph can parse a censored sequence: a tree needs the whole.")
    own = without_smoothing(grammar)
    if not isinstance(own, Grammar):
        cure = "Give a graph as it is: tag smooths it where needed." * isinstance(own, Predictor)
        raise MergeError(
            f"parse needs a grammar or a graph first, not a {type(own).__name__}. "
            + (cure or "Make one with learn_grammar, from_pcfg or learn.")
        )
    if isinstance(tokens, Scorable | ModelLike):
        raise MergeError(
            f"parse needs a sequence second, not a {type(tokens).__name__}: give a sentence as "
            "text, or a list of tokens."
        )
    sequence = read_sequence(tokens, own.reading, own._exact.index)
    return parse_tokens(own, sequence, may_guess=own is not grammar)


def parse_tokens(grammar: Grammar, sequence: list[str], may_guess: bool) -> Parse:
    """The parse of a sequence that has been read already."""
    found = (_parse_or_guess if may_guess else _parse)(grammar, sequence)
    if found.tree is not None:
        found.tree.graph["categories"] = grammar.categories
    return found


def _parse(grammar: Grammar, sequence: list[str]) -> Parse:
    exact, tables = grammar._exact, grammar._exact.tables
    stream = encode([sequence], exact.index).tolist()
    column = Column.first(tables, tables.maximising)
    for position, token in enumerate(stream):
        if not (column := column.read(token)).items:
            expected = exact.likeliest(exact.after(sequence[:position]))
            return Parse(None, -math.inf, position, expected, sequence)
    ((item, score),) = column.items.items()
    whole = tables.best_ending(tables.arcs[item[0]][tables.stop])
    top = Node(whole, [Node()])
    _trace_back(column, item, top, [*stream, tables.begin])
    tree = tree_of(grammar.start, top.reversed_children[2] if sequence else None, tables)
    return Parse(tree, score + whole.source.best, None, [], sequence)


def _parse_or_guess(grammar: Grammar, sequence: list[str]) -> Parse:
    found, exact = Parse(None, -math.inf, None, [], sequence), grammar._exact
    with suppress(MergeError):  # The sequence has too many parses for the exact parser.
        found = _parse(grammar, sequence)
    if found.tree is not None and not _rests_on_one_use(found.tree):
        return found
    if sequence:
        stream = encode([sequence], exact.index)[:-1].tolist()
        root, score = Chart(exact.smoothed_rules, sequence, stream).best()
    else:
        root = Node(guessed(exact.tables, exact.tables.number[grammar.start], ()))
        score = -math.log(sum(rule.count for rule in grammar.rules_of(grammar.start)) + 1)
    guess = replace(found, tree=tree_of(grammar.start, root, exact.tables), log_probability=score)
    is_likelier = bool(guess.guessed) and score > found.log_probability
    return guess if found.tree is None or is_likelier else found


def _rests_on_one_use(tree: Tree) -> bool:
    """Whether a phrase's rule was seen only once. A rule that was not seen may then do better."""
    rules = (node["rule"] for node in tree.nodes.values() if "rule" in node)
    return any(rule.count <= 1 and len(rule.right) > 1 for rule in rules)


def _trace_back(column: Column, item: Item, node: Node, stream: Sequence[int]) -> None:
    """Give a node the children that its item has read, by finding again the moves that won."""
    tables, waiting = column.tables, [(column, item, node)]
    while waiting:
        column, item, parent = waiting.pop()
        assert column.before
        column, child = column.before, Node()
        symbol = stream[column.position]  # The mark that begins a sequence is at position -1.
        for move in _best_moves(symbol, column, item):
            for rule in tables.unit_chain(move.symbol, move.upper):
                child = Node(rule, [child])
            holder = parent if move.ending is None else Node(tables.best_ending(move.ending))
            holder.reversed_children.append(child)
            if move.source:
                waiting.append((move.column, move.source, holder))
            child = holder


class _Move(NamedTuple):
    """A symbol that began at a column is read, as `upper`, by an item or as a rule's first."""

    symbol: int
    column: Column
    upper: int
    source: Item | None
    ending: int | None  # the state where that ends a rule


def _best_moves(token: int, column: Column, goal: Item) -> list[_Move]:
    """The best way from a token to an item of the next column. All moves but the last end rules."""
    tables, final = column.tables, column.weights.final
    agenda, came_by, arrivals = Agenda(token, column), dict[Found, _Move](), []
    for (symbol, begun), inner in agenda:
        for (state, origin), score, source, upper in begun.moves(symbol):
            if (state, origin) == goal:
                arrivals.append((inner + score, _Move(symbol, begun, upper, source, None)))
            if state in final and origin.position >= goal[1].position:
                found, whole = (tables.left[state], origin), inner + score + final[state]
                if found not in agenda.scores:
                    agenda.add(found, -math.inf)
                if whole > agenda.scores[found]:
                    agenda.scores[found] = whole
                    came_by[found] = _Move(symbol, begun, upper, source, state)
    moves = [max(arrivals, key=lambda arrival: arrival[0])[1]]
    while (found := (moves[-1].symbol, moves[-1].column)) in came_by:
        moves.append(came_by[found])
    return moves[::-1]
