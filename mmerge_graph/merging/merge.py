"""Model merging, from a corpus to a history."""

import math
import numbers
from dataclasses import replace

from mmerge_graph.base.errors import MergeError, check_choice, check_positive, check_whole
from mmerge_graph.base.progress import log, task
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.read import CorpusLike, read_corpus
from mmerge_graph.merging.constraints import Constraints, Lexicon, Phase, parse_cascade
from mmerge_graph.merging.criteria import named_criterion
from mmerge_graph.merging.finishing import with_reestimation, with_refinement
from mmerge_graph.merging.folding import Folding, is_repetitive
from mmerge_graph.merging.history import STOPS, History
from mmerge_graph.merging.origin import Start, origin
from mmerge_graph.merging.search import Search
from mmerge_graph.merging.selection import read_dev, score_stages
from mmerge_graph.merging.steering import check_size_met, with_negatives
from mmerge_graph.merging.tree import MergeTree
from mmerge_graph.merging.window import DEFAULT_MEMORY
from mmerge_graph.model.copies import Copies
from mmerge_graph.scoring.evaluation import log_perplexity
from mmerge_graph.scoring.smoothing import METHODS


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `merge`. Its `history` holds the merges made so far.

    Examples
    --------
    >>> try:
    ...     history = mm.merge(["a b", "a c"])
    ... except mm.Interrupted as stop:
    ...     mm.save(stop.history, "so-far.json")  # later: start=mm.load("so-far.json")
    """

    def __init__(self, history: History) -> None:
        super().__init__(history)
        self.history = history


def merge(
    corpus: CorpusLike | None,
    *,
    start: Start = "trivial",
    constraints: Constraints = "auto",
    criterion: str = "likelihood",
    states: int | None = None,
    threshold: float | None = None,
    dev: CorpusLike | None = None,
    smoothing: str = "kneser-ney",
    refine: bool = False,
    exact: bool = False,
    lexicon: Lexicon | None = None,
    prior_weight: float = 1.0,
    memory: float = DEFAULT_MEMORY,
    negatives: CorpusLike | None = None,
    reestimate: bool = False,
    tokens: str = "auto",
) -> History:
    """Keep merging the allowed pair of states that loses least.

    With no stop, the run goes on until no merge is allowed.

    Parameters
    ----------
    corpus
        A corpus, a file, or a list of sequences. It may be None where `start` has the counts.
    start
        ``"trivial"``, an n-gram model (``"bigram"``, ``"trigram"``, ``"4-gram"``, ...), a model, or
        a history to go on with. A model of another corpus is counted again along Viterbi paths,
        and forgets what this corpus does not use, so it is no way to add examples.
        Unseen outputs and edges stay with their states, and play no part in the losses.
    constraints
        ``"unigram"``, ``"bigram"``, ``"trigram"``, ``"4-gram"``, ..., ``"ambiguity"``, ``"none"``,
        or a function ``(model, state) -> class`` that is asked once, when it takes effect. In a
        cascade such as ``"bigram:5000,unigram:12500,none"`` or ``[(function, 5000), "none"]``, a
        number is the total of merges after which that constraint is dropped. ``"auto"`` is
        ``unigram`` down to 2,000 states, then ``none``.
    criterion
        ``"likelihood"``, or ``"bayesian"``, which also rewards a smaller model.
    states
        Stop at this many emitting states.
    threshold
        Stop before the training log perplexity, along the kept paths, passes this.
    dev
        Held-out data. The result is the stage that predicts it best under `smoothing`.
    smoothing
        ``"kneser-ney"`` or ``"additive"``, for scoring `dev`.
    refine
        Move starting states between the result's states, to undo greedy mistakes.
    exact
        Refuse a search that needs more than `memory`, rather than use a window.
    lexicon
        Each word's tags, for the ambiguity constraint. A tagged corpus brings its own.
    prior_weight
        How strongly the Bayesian criterion generalises.
    memory
        The gigabytes that the table of losses may take. For word classes with `refine`, 0.02 is
        about as good and much quicker.
    negatives
        Sequences that no stage and no result may accept, read like the corpus. Each step is the
        best merge that admits none. Those that the corpus's file marks are added to them, and a
        history that is gone on with keeps its own.
    reestimate
        Average the result's counts over the corpus's paths. They become fractions.
    tokens
        ``"words"`` or ``"characters"``: what lines are split into, where the guess is wrong.

    Returns
    -------
    History
        Every step and stage. Its ``model`` is the result.

    References
    ----------
    Brants (1996). Better language models with model merging. EMNLP.

    Stolcke and Omohundro (1994). Best-first model merging for hidden Markov model induction.
    ICSI, TR-94-003.

    Examples
    --------
    The paper's Figure 1:

    >>> history = mm.merge(["a b", "a c", "a b a c"], states=2)
    >>> [(step.kept, step.removed) for step in history.steps]
    [(1, 3), (1, 5), (2, 6), (4, 8), (1, 7), (2, 4)]

    With ``a b a b`` as a counter-example, two states are out of reach:

    >>> history = mm.merge(["a b", "a c", "a b a c"], negatives=["a b a b", "a", "b"])
    >>> len(history.model.states), history.stopped
    (3, 'negatives')
    """
    check_choice("smoothing", smoothing, METHODS)
    check_positive("The memory, in gigabytes,", memory)
    if corpus is not None and tokens != "auto":
        corpus = read_corpus(corpus, tokens=tokens)
    if isinstance(start, str) and start == "trivial" and corpus is not None:
        history = _from_trivial(corpus, constraints, lexicon, criterion, prior_weight, states)
    else:
        history = origin(corpus, start)
    counts = history.tree.start
    if reestimate and history.corpus is None:
        raise MergeError("Re-estimation needs the corpus: give it as well as the start.")
    history = with_negatives(history, negatives)
    phases = _phases(history, constraints, lexicon)
    judge = named_criterion(criterion, prior_weight, counts.token_count, len(counts.vocabulary))
    _warn_of_breaks(history, criterion, prior_weight)
    _check_states(states, history.tree.sizes[-1])
    floor = _least_log_likelihood(threshold, history.tree)
    held_out = None if dev is None else read_dev(dev, counts)
    history = replace(history, criterion=criterion, prior_weight=float(prior_weight))
    history = replace(history, smoothing=smoothing, dev_scores={}, refinement=None)

    search = Search(history.tree, judge, memory=memory, exact=exact, negatives=history.negatives)

    def so_far(stopped: str) -> History:
        approximate = history.approximate or search.approximate
        return replace(
            history, tree=search.tree, stopped=stopped, approximate=approximate, dev=held_out
        )

    try:
        with task("Merging", max(history.tree.sizes[-1] - (states or 1), 0)) as advance:
            result = so_far(search.run(phases, states, floor, advance))
        check_size_met(result, states)
        _warn_of_shortfalls(result, states)
        if held_out is not None:
            scores = score_stages(result.tree, held_out, smoothing)
            result = replace(result, stopped="dev", dev_scores=scores)
        result = with_refinement(result, phases, judge) if refine else result
        return with_reestimation(result) if reestimate else result
    except KeyboardInterrupt:
        raise Interrupted(so_far("interrupted")) from None


def _from_trivial(
    source: CorpusLike,
    constraints: Constraints,
    lexicon: Lexicon | None,
    criterion: str,
    prior_weight: float,
    states: int | None,
) -> History:
    """The trivial model; or where most of it would be copies, the merges that join those."""
    corpus = read_corpus(source)
    if not is_repetitive(corpus):
        return origin(corpus, "trivial")
    tokens = corpus.token_count
    _check_states(states, tokens)
    named_criterion(criterion, prior_weight, tokens, len(corpus.vocabulary))
    phases = parse_cascade(constraints, tokens, corpus.lexicon if lexicon is None else lexicon)
    folding = Folding(Copies.of(corpus), criterion, float(prior_weight))
    folding = folding.planned(phases, int(states or 1))
    if not folding.merges:
        return origin(corpus, "trivial")
    tree = folding.tree(folding.merges)
    return History(
        tree, "states", "trivial", criterion, prior_weight, corpus=corpus, folding=folding
    )


def _phases(history: History, constraints: Constraints, lexicon: Lexicon | None) -> list[Phase]:
    """The cascade, less the constraints that were already dropped. Totals are the tree's."""
    if lexicon is None and history.corpus is not None:
        lexicon = history.corpus.lexicon
    phases = [
        replace(phase, until=phase.until and max(phase.until - history.folded, 0))
        for phase in parse_cascade(constraints, history.sizes[0], lexicon)
    ]
    names = [phase.name for phase in phases]
    last = history.steps[-1].constraint if history.steps else None
    return phases[names.index(last) :] if last in names else phases


def _warn_of_breaks(history: History, criterion: str, prior_weight: float) -> None:
    """Say where going on with a history is not what it may seem."""
    last = history.tree.sizes[-1]
    if history.result_size != last or history.refinement is not None:
        log.warning(
            f"A history goes on from its last stage, of {counted(last, 'state')}. "
            "To go on from its chosen or refined result, start from that model."
        )
    if history.steps and (history.criterion, history.prior_weight) != (criterion, prior_weight):
        log.warning(
            f"The history was merged by the {history.criterion} criterion, with a prior weight of "
            f"{history.prior_weight:g}. Give those again, or its losses will be of two kinds."
        )


def _check_states(states: int | None, size: int) -> None:
    if states is None:
        return
    check_whole("The number of states", states, 1)
    if states > size:
        raise MergeError(
            f"The start has only {counted(size, 'state')}, and merging cannot make "
            f"{states:,}. Ask for fewer, or choose a larger start."
        )


def _least_log_likelihood(threshold: float | None, tree: MergeTree) -> float:
    if threshold is None:
        return -math.inf
    if not isinstance(threshold, numbers.Real) or not threshold >= 0:
        raise MergeError(f"The threshold is a log perplexity, 0 or more, not {threshold!r}.")
    tokens = tree.start.token_count
    initial = log_perplexity(tree.start.log_likelihood, tokens)
    if initial - 1e-9 > threshold:
        log.warning(f"The start's log perplexity, {initial:.4f}, is already above the threshold.")
    # A stage exactly at the threshold is allowed, whatever the rounding.
    return -(min(threshold, 1e100) + 1e-10) * tokens * math.log(10)


def _warn_of_shortfalls(history: History, states: int | None) -> None:
    if history.approximate:
        log.warning(
            "The result is approximate: to stay within its memory, the search kept a window of "
            "the most frequent states."
        )
    if states is not None and history.stopped in ("exhausted", "constraints"):
        log.warning(
            f"Stopped at {counted(history.tree.sizes[-1], 'state')}, not {states:,}: "
            f"{STOPS[history.stopped]}. End the constraints with 'none' to go on."
        )
