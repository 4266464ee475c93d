"""States in the user's own tokens: what each emits, and which histories lead to it."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable
from functools import cache
from itertools import accumulate, islice
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Ints, Mask
from mmerge_graph.base.symbols import END, START
from mmerge_graph.corpus.corpus import index_of
from mmerge_graph.language.classes import class_name
from mmerge_graph.model.graph import MarkovModel, State, vocabulary_of
from mmerge_graph.model.names import state_names
from mmerge_graph.statistics.histories import Histories, Past, find_histories, history_text
from mmerge_graph.statistics.walks import random_walks

_TOKENS_IN_A_LABEL, _LONGEST_TOKEN = 3, 16
# A label leaves out the rest, once its tokens have this share.
_NEARLY_ALL = 0.99
# A token that a state emits less often than this is a stray, or one member of a class.
_MAIN_SHARE = 0.25
_STEPS_PER_EDGE, _MOST_STEPS, _CUES = 300, 15_000, 40
_MOST_HISTORIES = 3
# A history belongs to a state if it leads there more than this many times as often as elsewhere.
# Where such histories cover under half of its visits, the next odds are tried.
_ODDS = (4, 1, 0.25, 0)
# A history is named only if it explains this share of a state's visits.
_NOTICEABLE = 0.08
_DISCOUNT_PER_PART = 0.95


def state_labels(model: MarkovModel) -> dict[State, str]:
    """Each node's name or main tokens, with its number where several nodes would read alike.

    >>> state_labels(mm.ngram_model(["a x", "b x"], 3))
    {START: 'START', 1: 'a', 2: 'x #2', 3: 'b', 4: 'x #4', END: 'END'}
    """
    names = state_names(model)
    labels = {
        state: names.get(state) or _tokens_text(node["outputs"]) or str(state)
        for state, node in model.nodes.items()
    }
    uses = Counter(labels.values())
    return {
        state: label if uses[label] == 1 or state in (START, END) else f"{label} #{state}"
        for state, label in labels.items()
    }


def _tokens_text(outputs: dict[str, float]) -> str:
    if not outputs:
        return ""
    if name := class_name(outputs):
        return name
    tokens = list(islice(outputs, _TOKENS_IN_A_LABEL))
    for size, share in enumerate(accumulate(map(outputs.__getitem__, tokens)), 1):
        if share >= _NEARLY_ALL:
            return "/".join(tokens[:size])
    return "/".join(tokens) + "/…"


def state_histories(
    model: MarkovModel, only: Container[State] | None = None
) -> dict[State, tuple[Past, ...]]:
    """For each state that shares a main token with another, the histories that lead to it.

    Each ends in that token, and the commonest comes first. They are the shortest that tell the
    state from the token's others, or that come nearest to it. A state that takes whatever the
    others' histories leave has none.

    They are read off a fixed sample of walks, so a state that is hardly ever visited has no entry.
    Nor has any in a pattern with classes of characters, whose fields are told by their places.

    >>> state_histories(mm.ngram_model(["a x b", "c x d"], 3))
    {2: (('a', 'x'),), 5: (('c', 'x'),)}
    """
    homes: dict[str, list[State]] = defaultdict(list)
    for state, node in model.nodes.items():
        for token, probability in node["outputs"].items():
            if probability >= _MAIN_SHARE:
                homes[token].append(state)
    shared = {token: states for token, states in homes.items() if len(states) > 1}
    wanted = {state for states in shared.values() for state in states}
    wanted = {state for state in wanted if only is None or state in only}
    if not wanted or any(class_name(model.nodes[state]["outputs"]) for state in model.states):
        return {}
    vocabulary = sorted(vocabulary_of(model))
    place, index = {state: place for place, state in enumerate(model)}, index_of(vocabulary)
    steps = min(_STEPS_PER_EDGE * model.number_of_edges(), _MOST_STEPS)
    stream, path = random_walks(model, index, steps)
    is_shared = np.isin(stream, [index[token] for token in shared])
    histories = find_histories(stream, vocabulary, is_shared, 1, _CUES)
    counts = histories.counts(is_shared)

    @cache
    def telling(state: State) -> _Telling:
        return _telling(histories, counts, is_shared & (path == place[state]))

    def is_the_rest(state: State) -> bool:
        rivals = {one for states in shared.values() if state in states for one in states} - {state}
        return all(telling(one).clarity > telling(state).clarity for one in rivals)

    return {
        state: () if is_the_rest(state) else tuple(map(histories.spelled, telling(state).chosen))
        for state in sorted(wanted, key=place.__getitem__)
        if telling(state).chosen
    }


def histories_text(histories: Iterable[Past]) -> str:
    """What comes before a state's token, with long tokens cut short.

    >>> histories_text([("C", "H"), (START, "H"), ("a", ..., "H")])
    'after C | START | a …'
    """
    texts = dict.fromkeys(history_text(history[:-1], _LONGEST_TOKEN) for history in histories)
    return "after " + " | ".join(texts) if texts else "otherwise"


class _Telling(NamedTuple):
    chosen: list[int]
    # 0 unless they cover nearly all of the state's visits and hardly any other's; then 1 if they
    # have a gap, and otherwise 2.
    clarity: int


def _telling(histories: Histories, counts: Ints, is_own: Mask) -> _Telling:
    """The few histories that cover most of a state's visits, and little else."""
    visits, pairs = np.count_nonzero(is_own), np.flatnonzero(is_own[histories.places])
    if not len(pairs):
        return _Telling([], 0)
    candidates, holders, hits = np.unique(histories.holders[pairs], False, True, True)
    places, misses = histories.places[pairs], counts[candidates] - hits
    discounts = _DISCOUNT_PER_PART ** histories.parts[candidates]
    for odds in _ODDS:
        is_left, chosen = is_own.copy(), list[int]()
        while len(chosen) < _MOST_HISTORIES:
            gains = np.bincount(holders, is_left[places]) - odds * misses
            best = int(np.argmax(gains * discounts))
            if gains[best] < _NOTICEABLE * visits:
                break
            chosen.append(int(candidates[best]))
            is_left[places[holders == best]] = False
        if (left := np.count_nonzero(is_left) / visits) < 0.5:
            break
    if odds != _ODDS[0] or left >= 2 * _NOTICEABLE:
        return _Telling(chosen, 0)
    return _Telling(chosen, 1 if any(... in histories.spelled(one) for one in chosen) else 2)
