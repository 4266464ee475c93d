"""What a comparison says about graphs: their shape, and how a merged one relates to n-grams."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import networkx as nx

from mmerge_graph.base.symbols import END, START, Symbol
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.model.paths import Trellis

_NEIGHBOURS_KEPT = 5


@dataclass(frozen=True)
class Topology:
    """The shape of a graph.

    Attributes
    ----------
    branching
        The mean number of edges that leave an emitting state.
    self_loops
        The number of states with an edge to themselves.
    components, largest_component
        The number of strongly connected components of emitting states, and the largest one's size.
    determinism
        The share of states, `START` included, where the next token decides the next state.
    outputs_per_state
        The mean number of tokens that a state emits.
    split_tokens
        The number of tokens that several states emit.
    """

    branching: float
    self_loops: int
    components: int
    largest_component: int
    determinism: float
    outputs_per_state: float
    split_tokens: int


@dataclass(frozen=True)
class Join:
    """A merged state that holds several `tokens`, each a state of the bigram graph.

    `count` is its visits, and `trigram_states` the number of pairs of tokens that lead to it.
    """

    state: int
    count: int
    tokens: tuple[str, ...]
    trigram_states: int


@dataclass(frozen=True)
class Use:
    """One of a token's states, with the commonest tokens `before` and `after` it there."""

    state: int
    count: int
    before: tuple[str | Symbol, ...]
    after: tuple[str | Symbol, ...]


@dataclass(frozen=True)
class Split:
    """A token that has one state in the bigram graph, and several `uses` in the merged one."""

    token: str
    count: int
    uses: tuple[Use, ...]


@dataclass(frozen=True)
class Relation:
    """What the merged graph of the row named `model` joins and splits, most frequent first."""

    model: str
    joins: tuple[Join, ...]
    splits: tuple[Split, ...]


def topology(model: MarkovModel) -> Topology:
    """Measure a graph."""
    states = model.states
    sources: list[int | Symbol] = [START, *states]
    outputs = dict(model.nodes(data="counts"))
    emitters = Counter(token for tokens in outputs.values() for token in tokens)
    sizes = [len(part) for part in nx.strongly_connected_components(model) if part - {START, END}]

    def is_deterministic(state: int | Symbol) -> bool:
        shared = [t for after in model.succ[state] for t in outputs[after] if emitters[t] > 1]
        return len(shared) == len(set(shared))

    return Topology(
        branching=sum(len(model.succ[state]) for state in states) / max(len(states), 1),
        self_loops=nx.number_of_selfloops(model),
        components=len(sizes),
        largest_component=max(sizes, default=0),
        determinism=sum(map(is_deterministic, sources)) / len(sources),
        outputs_per_state=emitters.total() / max(len(states), 1),
        split_tokens=sum(count > 1 for count in emitters.values()),
    )


def relation(name: str, model: MarkovModel, corpus: Corpus) -> Relation:
    """Set a graph against the n-gram graphs, along the training corpus's Viterbi paths."""
    before, after = _neighbours(model, corpus)
    tokens_of: dict[int, Counter[str]] = defaultdict(Counter)
    states_of: dict[str, Counter[int]] = defaultdict(Counter)
    for (token, state), seen in before.items():
        tokens_of[state][token] = states_of[token][state] = seen.total()

    def join(state: int, tokens: Counter[str]) -> Join:
        ranked = tuple(token for token, _ in tokens.most_common())
        return Join(state, tokens.total(), ranked, sum(len(before[t, state]) for t in tokens))

    def use(token: str, state: int, count: int) -> Use:
        return Use(state, count, _commonest(before[token, state]), _commonest(after[token, state]))

    joins = [join(state, tokens) for state, tokens in tokens_of.items() if len(tokens) > 1]
    splits = [
        Split(token, states.total(), tuple(use(token, *pair) for pair in states.most_common()))
        for token, states in states_of.items()
        if len(states) > 1
    ]
    # A frequent word with one stray companion makes a dull join, so the first token does not count.
    joins.sort(key=lambda join: tokens_of[join.state][join.tokens[0]] - join.count)
    splits.sort(key=lambda split: split.uses[0].count - split.count)
    return Relation(name, tuple(joins), tuple(splits))


_Neighbours = dict[tuple[str, int], Counter[str | Symbol]]


def _neighbours(model: MarkovModel, corpus: Corpus) -> tuple[_Neighbours, _Neighbours]:
    """What comes before, and what after, each token in each state."""
    trellis = Trellis(model)
    before: _Neighbours = defaultdict(Counter)
    after: _Neighbours = defaultdict(Counter)
    distinct = corpus.distinct.changed()
    cases = zip(distinct, distinct.is_censored.tolist(), corpus.copies.tolist(), strict=True)
    for tokens, is_censored, repeats in cases:
        line: list[str | Symbol] = [START, *tokens, END]
        for at, state in enumerate(trellis.best_path(tokens, is_censored).states):
            before[tokens[at], state][line[at]] += repeats
            after[tokens[at], state][line[at + 2]] += repeats
    return before, after


def _commonest(seen: Counter[str | Symbol]) -> tuple[str | Symbol, ...]:
    return tuple(token for token, _ in seen.most_common(_NEIGHBOURS_KEPT))
