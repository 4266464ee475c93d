"""Constraints divide the states into classes; only states of one class may merge."""

import inspect
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mmerge_graph.base.arrays import Ints, offsets
from mmerge_graph.base.errors import MergeError, check_choice, check_whole
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.model.starts import NGRAM_NAMES, ngram_name, ngram_order

Lexicon = Mapping[str, Iterable[str]]
ClassFunction = Callable[[MarkovModel, int], Hashable]
Constraint = str | ClassFunction
Constraints = Constraint | Sequence[Constraint | tuple[Constraint, int | None]]

# Near the size at which the paper drops its constraint, and small enough to search all pairs fast.
LARGE_MODEL = 2_000


@dataclass(frozen=True)
class Phase:
    """One constraint of a cascade, and when it is dropped."""

    name: str
    classify: Callable[[Counts, Callable[[], MarkovModel]], Ints]  # the class of every row
    until: int | None = None  # the total of merges after which it is dropped
    while_gaining: bool = False  # also drop it when the best merge no longer raises the score
    is_users: bool = False  # a function, and not one of the named constraints


def parse_cascade(constraints: Constraints, states: int, lexicon: Lexicon | None) -> list[Phase]:
    """The phases of a cascade, for a starting model of this many states."""
    if constraints == "auto":
        constraints = f"unigram:{states - LARGE_MODEL},none" if states > LARGE_MODEL else "none"
    if isinstance(constraints, str):
        constraints = constraints.split(",")
    elif callable(constraints):
        constraints = [constraints]
    if not isinstance(constraints, Sequence) or not constraints:
        raise MergeError("Give at least one constraint, such as 'unigram:12500,none' or 'none'.")
    phases = [make_phase(*_with_limit(item), lexicon=lexicon) for item in constraints]
    limits = [phase.until for phase in phases if phase.until is not None]
    if limits != sorted(limits):
        raise MergeError(
            "A cascade's numbers are totals of merges, so they must rise, "
            "as in 'bigram:5000,unigram:12500,none'."
        )
    return phases


def make_phase(
    constraint: Constraint, until: int | None = None, *, lexicon: Lexicon | None = None
) -> Phase:
    """The phase of one named constraint, or of a user's function."""
    if callable(constraint):
        return _own_phase(constraint, until)
    order = ngram_order(str(constraint))
    if order is not None:
        return Phase(ngram_name(order), lambda counts, _: _context_classes(counts, order), until)
    check_choice("constraint", constraint, [*NGRAM_NAMES, "4-gram", "ambiguity", "none"])
    if constraint == "none":
        return Phase("none", lambda counts, _: np.minimum(np.arange(counts.size), 1), until)
    if not lexicon:
        raise MergeError(
            "The ambiguity constraint needs each word's tags: give a lexicon, or a tagged corpus."
        )
    return Phase("ambiguity", lambda counts, _: _ambiguity_classes(counts, lexicon), until)


def _with_limit(item: Constraint | tuple[Constraint, int | None]) -> tuple[Constraint, int | None]:
    if isinstance(item, str):
        name, colon, number = (part.strip() for part in item.partition(":"))
        if colon and not number.isdecimal():
            raise MergeError(f"In {item!r}, write a total of merges after the colon: {name}:12500.")
        return name, int(number) if colon else None
    if callable(item):
        return item, None
    if not isinstance(item, tuple) or len(item) != 2:
        raise MergeError(
            f"{item!r} is no constraint: give a name, a function, or (either, merges)."
        )
    if item[1] is not None:
        check_whole("A constraint's total of merges", item[1], 0)
    return item


def _numbered(keys: Iterable[Hashable]) -> Ints:
    """A class number for each state's key, after class 0 for the boundary alone."""
    numbers: dict[Hashable, int] = {}
    return np.array([0, *(numbers.setdefault(key, len(numbers) + 1) for key in keys)])


def _context_classes(counts: Counts, order: int) -> Ints:
    """States with the same outputs, whose predecessors fall in the same classes one order lower."""
    outputs = counts.output_sets()
    classes = _numbered(outputs[1:])
    targets, sources, _ = counts.transitions.transposed()
    bounds = offsets(targets, counts.size).tolist()
    for _round in range(order - 1):
        before = classes[sources].tolist()
        finer = _numbered(
            (outputs[row], frozenset(before[bounds[row] : bounds[row + 1]]))
            for row in range(1, counts.size)
        )
        if finer.max() == classes.max():
            break
        classes = finer
    return classes


def _ambiguity_classes(counts: Counts, lexicon: Lexicon) -> Ints:
    """States whose words can have the same tags. A word outside the lexicon is its own class."""

    def ambiguity(word: str) -> Hashable:
        tags = lexicon.get(word)
        return word if tags is None else frozenset([tags] if isinstance(tags, str) else tags)

    of_token = [ambiguity(word) for word in counts.vocabulary]
    outputs = counts.output_sets()[1:]
    return _numbered(frozenset(of_token[token] for token in tokens) for tokens in outputs)


def _own_phase(function: ClassFunction, until: int | None) -> Phase:
    try:
        inspect.signature(function).bind("model", "state")
    except (TypeError, ValueError):
        raise MergeError(
            "A constraint function takes (model, state), and returns the state's class."
        ) from None

    def classify(_: Counts, graph: Callable[[], MarkovModel]) -> Ints:
        model = graph()
        keys = [function(model, state) for state in model.states]
        if not all(isinstance(key, Hashable) for key in keys):
            raise MergeError("A state's class must be hashable: return a tuple or a frozenset.")
        return _numbered(keys)

    return Phase(getattr(function, "__name__", "function"), classify, until, is_users=True)
